"""An output folder that one run owns at a time, and whose result is replaced only whole.

A new result is written under `.trigen/draft` and renamed to `.trigen/ready` when whole. Only then
are its files moved over the old ones. Whoever opens the folder next finishes an interrupted move.
"""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from ...cases import InputError
from .csv_json import read_json

GENERATOR = "trigen"
SUMMARY = "summary.json"
LOG = "trigen.log"
_PRIVATE = ".trigen"
_STALE_LIST = ".stale"


class OutputFolder:
    def __init__(self, path: Path, marker: str = SUMMARY) -> None:
        """`marker` is the JSON file that makes a result of this kind count as finished."""
        self.path, self.private, self._marker = path, path / _PRIVATE, marker
        self._claim = self.private / f"holds-{Path(marker).stem}"
        self._lock = FileLock(self.private / "lock", timeout=0, thread_local=False)

    def open(self) -> Self:
        try:
            self._refuse_if_foreign()
            self.private.mkdir(parents=True, exist_ok=True)
            self._claim.touch()
            self._lock.acquire()
        except Timeout:
            raise InputError(
                f"{self.path}: another run is using this folder; wait for it or give another --out"
            ) from None
        except (PermissionError, NotADirectoryError) as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None
        _move_into_place(self.path)
        return self

    def close(self) -> None:
        self._lock.release()

    def __enter__(self) -> Self:
        return self.open()

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def replacing(self, stale: Sequence[str] = ()) -> Iterator[Path]:
        """A folder to write a result in. `stale` names old files that go even if not rewritten."""
        draft = self.private / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        try:
            draft.mkdir()
            yield draft
            (draft / _STALE_LIST).write_text("\n".join(stale))
            draft.rename(self.private / "ready")
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        _move_into_place(self.path)

    def log(self, message: str) -> None:
        # A full disk is reported by the write that matters.
        with suppress(OSError), (self.path / LOG).open("a", encoding="utf-8") as file:
            file.write(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S%z} {message}\n")

    def _refuse_if_foreign(self) -> None:
        if not self.path.exists():
            return
        if not self.path.is_dir():
            raise InputError(f"{self.path}: is a file, not a folder; give another --out")
        if self._claim.exists() or self._has_our_marker():
            return
        if any(self.private.glob("holds-*")):
            raise InputError(f"{self.path}: holds another kind of result; give another --out")
        if any(entry.name != _PRIVATE for entry in self.path.iterdir()):
            raise InputError(
                f"{self.path}: holds files that Trigen did not write, so it is left alone; give a "
                "new or empty folder with --out"
            )

    def _has_our_marker(self) -> bool:
        """A result that was copied without its hidden folder is still ours."""
        with suppress(OSError, ValueError, AttributeError):
            return json.loads((self.path / self._marker).read_bytes()).get("generator") == GENERATOR
        return False


def read_marker(folder: Path, marker: str, kind: str, newest_format: int) -> dict[str, Any]:
    """The JSON file that makes the folder a finished result or study."""
    finish_publishing(folder)
    if not (path := folder / marker).is_file():
        cause = f"it has no {marker}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder}: not a finished {kind}: {cause}")
    summary = read_json(path)
    if not isinstance(summary, dict) or not isinstance(summary.get("format"), int):
        raise InputError(f"{path}: not the summary of a Trigen {kind}")
    if summary["format"] > newest_format:
        raise InputError(
            f"{path}: format {summary['format']} is newer than this Trigen, which reads format "
            f"{newest_format}; upgrade Trigen"
        )
    return summary


def finish_publishing(path: Path) -> None:
    """For readers: complete a replacement that a killed run left half done."""
    if (path / _PRIVATE / "ready").is_dir():
        try:
            with FileLock(path / _PRIVATE / "lock", timeout=10):
                _move_into_place(path)
        except Timeout:
            raise InputError(f"{path}: another run is replacing this result; try again") from None


def _move_into_place(path: Path) -> None:
    """Safe to repeat from any point at which it was stopped."""
    ready = path / _PRIVATE / "ready"
    if not ready.is_dir():
        return
    # Summaries go first and come last, so that no reader takes a mixture for a result.
    entries = sorted(ready.glob("[!.]*"), key=lambda entry: entry.suffix == ".json")
    if (stale := ready / _STALE_LIST).exists():
        for name in [*(entry.name for entry in reversed(entries)), *stale.read_text().split()]:
            _remove(path / Path(name).name)
        stale.unlink()
    for entry in entries:
        entry.replace(path / entry.name)
    shutil.rmtree(ready)


def _remove(path: Path) -> None:
    if path.name in ("", ".."):
        return
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
