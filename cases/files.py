"""Reading the user's text files and the package's own data, and writing a file whole."""

import codecs
import csv
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .errors import InputError

DATA = Path(__file__).parent / "data"
MAX_FILE_MB = 50

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


_confinement: ContextVar[Path | None] = ContextVar("confinement", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Within, a case can read no file but that folder's and the package's own."""
    token = _confinement.set(folder)
    try:
        yield
    finally:
        _confinement.reset(token)


def is_within(path: Path, folder: Path) -> bool:
    """Wherever its links lead."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def read_bytes(path: Path) -> bytes:
    """Unpacked, if it is gzip."""
    folder, own = _confinement.get(), (DATA, DATA.with_name("builtin"))
    if folder and not any(is_within(path, allowed) for allowed in (folder, *own)):
        raise InputError(
            f"{path}: is outside {folder}, the only folder that is read; copy it there"
        )
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
        if path.stat().st_size > MAX_FILE_MB * 1e6:
            raise InputError(f"{path}: larger than the limit of {MAX_FILE_MB} MB")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return _unpacked(path, data) if data.startswith(b"\x1f\x8b") else data


def _unpacked(path: Path, packed: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(packed)) as file:
            data = file.read(MAX_FILE_MB * 10**6 + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: is a gzip file that is damaged or cut short") from None
    if len(data) > MAX_FILE_MB * 1e6:
        raise InputError(f"{path}: unpacked, it is larger than the limit of {MAX_FILE_MB} MB")
    return data


def marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(path: Path, data: bytes, encoding: str, errors: str = "strict") -> str:
    """The text without its byte-order mark, and with every line ending in a line feed."""
    try:
        text = data.decode(encoding, errors)
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(
            f"{path}: line {line}: not {encoding.upper()} text; save the file as UTF-8"
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, errors: str = "strict") -> str:
    """A UTF-8 or UTF-16 file, with or without a byte-order mark."""
    data = read_bytes(path)
    return decode(path, data, marked_encoding(data) or "utf-8", errors)


def data_table(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in `data/`. Its `#` lines hold the credit."""
    lines = read_text(DATA / name).splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
