"""The version, which is stated once, in pyproject.toml."""

from importlib.metadata import version

__version__: str = version("trigen")
