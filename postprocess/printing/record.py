"""The list of the files that were written for print, by which they are told from a user's own."""

from contextlib import suppress
from pathlib import Path

from ...cases import InputError
from ..results.csv_json import read_json

FOLDER, RECORD = "figures", "figures.json"


def read_record(folder: Path) -> tuple[str, dict[str, str]]:
    """A digest of what the figures were drawn from, and each file's own. Empty without a record."""
    with suppress(InputError, LookupError, TypeError, AttributeError):
        record = read_json(folder / RECORD)
        files = {n: digest for n, digest in record["files"].items() if n == Path(n).name != ".."}
        return record["source"], files
    return "", {}


def printed_files(result_folder: Path) -> set[str]:
    """Those in the usual place, relative to the folder of their result or study."""
    files = read_record(result_folder / FOLDER)[1]
    return {f"{FOLDER}/{name}" for name in (*files, RECORD) if files}
