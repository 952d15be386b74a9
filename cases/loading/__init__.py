"""From case files, their bases and overrides to a checked `Case`, and back to a file."""

from .loader import BUILTIN, FORMAT, builtin_names, load_case, parse_case, read_chain, split_key

__all__ = [
    "BUILTIN", "FORMAT", "builtin_names", "load_case", "parse_case", "read_chain", "split_key",
]  # fmt: skip
