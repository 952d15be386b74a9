"""Reading the user's text files and the package's own data."""

import csv
from pathlib import Path

from .errors import InputError

DATA = Path(__file__).parent / "data"
MAX_FILE_MB = 50


def read_text(path: Path, errors: str = "strict") -> str:
    """A UTF-8 file, with or without a byte-order mark."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
        if path.stat().st_size > MAX_FILE_MB * 1e6:
            raise InputError(f"{path}: larger than the limit of {MAX_FILE_MB} MB")
        return path.read_bytes().decode("utf-8-sig", errors)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}: line {line}: not UTF-8 text; save the file as UTF-8") from None


def data_table(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in `data/`. Its `#` lines hold the credit."""
    lines = read_text(DATA / name).splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
