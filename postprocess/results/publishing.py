"""An output folder that one run owns at a time, and whose result is replaced only whole.

A new result is written under `.trigen/draft`, with a list of the moves that put it in place, and
renamed to `.trigen/ready` when whole. If a move fails, as when a spreadsheet holds a file open, all
are undone. Whoever opens the folder next finishes moves that were interrupted.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from filecmp import cmp
from itertools import count, takewhile
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from ...cases import InputError
from .csv_json import read_json, write_json

GENERATOR = "trigen"
SUMMARY = "summary.json"
LOG = "trigen.log"
_PRIVATE = ".trigen"
EARLIER = "earlier"
_PLAN = ".moves.json"
_REPLACED = ".replaced"


@dataclass
class Draft:
    """A new result, and what becomes of the old files. Those that it does not name stay."""

    path: Path
    replaced: set[str] = field(default_factory=set)
    """Trigen's own files, which may go. All names are relative to the folder."""
    outdated: set[str] = field(default_factory=set)
    """Files to set aside. So is any other file that is in the way."""
    set_aside: list[str] = field(default_factory=list)
    """Afterwards: where those now are."""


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
    def replacing(self) -> Iterator[Draft]:
        draft = Draft(self.private / "draft")
        shutil.rmtree(draft.path, ignore_errors=True)
        try:
            draft.path.mkdir()
            yield draft
            write_json(draft.path / _PLAN, self._outgoing(draft))
            draft.path.rename(self.private / "ready")
        finally:
            shutil.rmtree(draft.path, ignore_errors=True)
        _move_into_place(self.path)

    def _outgoing(self, draft: Draft) -> dict[str, str]:
        """Where each old file goes. One that is the same as its successor is not touched."""
        new = set(_files_in(draft.path))
        old = {
            name for name in new | draft.replaced | draft.outdated if _is_there(self.path / name)
        }
        for name in (old & new) - draft.outdated - {self._marker}:
            if (self.path / name).is_file() and cmp(self.path / name, draft.path / name, False):
                (draft.path / name).unlink()
                old.remove(name)
        aside = next(a for n in count(1) if not _is_there(self.path / (a := f"{EARLIER}/{n}")))
        moves = {}
        # The marker goes first and comes last, so that no reader takes a mixture for a result.
        for name in sorted(old, key=lambda name: (name != self._marker, name)):
            if name in draft.replaced - draft.outdated and (self.path / name).is_file():
                moves[name] = f"{_PRIVATE}/ready/{_REPLACED}/{name}"
            else:
                moves[name] = f"{aside}/{name}"
                draft.set_aside.append(moves[name])
        return moves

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
    plan = read_json(ready / _PLAN) if (ready / _PLAN).exists() else {}
    outgoing = [(path / old, path / new) for old, new in plan.items() if _stays_inside(old, new)]
    names = sorted(_files_in(ready), key=lambda name: "/" not in name and name.endswith(".json"))
    done = [(old, new) for old, new in outgoing if _is_there(new)]
    waiting = [(old, new) for old, new in outgoing if _is_there(old) and not _is_there(new)]
    try:
        for old, new in [*waiting, *((ready / name, path / name) for name in names)]:
            new.parent.mkdir(parents=True, exist_ok=True)
            old.replace(new)
            done.append((old, new))
    except OSError as error:
        blocked = new if old.is_relative_to(ready) else old
        for old, new in reversed(done):
            new.replace(old)
        _finish(ready, [new for _, new in outgoing], path)
        cause = f"{error.strerror}; if it is open in a spreadsheet, close it"
        raise OSError(error.errno, f"{cause}. The earlier result is kept", str(blocked)) from None
    _finish(ready, [old for old, _ in outgoing], path)


def _finish(ready: Path, vacated: list[Path], top: Path) -> None:
    # Renamed first, so that a half-removed folder is never taken for one that is ready.
    shutil.rmtree(spent := ready.with_name("spent"), ignore_errors=True)
    shutil.rmtree(ready.rename(spent), ignore_errors=True)
    for file in vacated:
        with suppress(OSError):  # a folder that is not empty stays
            for parent in takewhile(lambda parent: parent != top, file.parents):
                parent.rmdir()


def _files_in(folder: Path) -> list[str]:
    names = (file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    return [name for name in names if not name.startswith(".")]


def _is_there(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _stays_inside(*names: str) -> bool:
    return not any(Path(name).anchor or ".." in Path(name).parts for name in names)
