"""The app's folder: its case files, the files that they read, and their results."""

import hashlib
import itertools
import os
import re
import threading
from collections.abc import Callable
from pathlib import Path

from ..cases import InputError
from ..cases.editing.edits import value_at, with_key
from ..cases.editing.statements import parsed
from ..cases.files import is_within, read_bytes, read_text, write_atomically
from ..cases.messages import quoted

STATE, RESULTS, _UPLOADS = ".trigen-app", "results", "files"
_NAME = re.compile(r"\w[\w ()+,.-]{0,59}(?<![ .])")
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")  # of Windows
_OTHER_TOML = ("pyproject", "ruff", "Cargo")


class NotFound(LookupError):
    pass


class ChangedOutside(Exception):
    """The file is no longer the one that the page was made from."""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = Path(os.path.realpath(path)), threading.RLock()

    def inside(self, *parts: str) -> Path:
        if not is_within(path := self.path.joinpath(*parts), self.path):
            raise InputError(
                f"{'/'.join(parts)}: leads outside the app's folder, so it is not used"
            )
        return path

    def sites(self) -> dict[str, float]:
        """With the time of each one's last change, the latest first."""
        files = (path for path in self.path.glob("[!.]*.toml") if path.stem not in _OTHER_TOML)
        found = [own for own in files if own.is_file() and is_within(own, self.path)]
        changed = {own.stem: own.stat().st_mtime for own in found if own.name.isprintable()}
        return dict(sorted(changed.items(), key=lambda site: -site[1]))

    def site(self, name: str) -> Path:
        if name not in self.sites():
            raise NotFound(f"There is no site called {quoted(name)} in {self.path}.")
        return self.path / f"{name}.toml"

    def revision(self, name: str) -> str:
        return hashlib.sha256(read_bytes(self.site(name))).hexdigest()[:16]

    def read(self, name: str) -> tuple[str, str]:
        """Its text, and the revision of that."""
        revision = self.revision(name)  # first, so that a change in between is noticed later
        return read_text(self.site(name)), revision

    def change(self, name: str, revision: str, *changes: Callable[[str], str]) -> str:
        """Each is saved before the next is made. Returns the new revision."""
        with self._lock:
            for change in changes:
                text, found = self.read(name)
                new = change(text) if found == revision else text
                if self.revision(name) != revision:
                    raise ChangedOutside
                if new != text:
                    ending = "\r\n" if b"\r\n" in read_bytes(self.site(name)) else "\n"
                    target = Path(os.path.realpath(self.site(name)))
                    write_atomically(target, new.replace("\r\n", "\n").replace("\n", ending))
                revision = self.revision(name)
            return revision

    def create(self, name: str, text: str) -> str:
        """A `name` key in the text follows the file's. Returns the name as it is used."""
        with self._lock:
            path = self._free_site(name := name.strip())
            if value_at(parsed(text), ("name",)) is not None:
                text = with_key(text, ("name",), name)
            write_atomically(path, text)
        return name

    def rename(self, name: str, new: str) -> str:
        with self._lock:
            for other in self.sites():
                if f"{name}.toml" in read_text(self.site(other), errors="replace") and (
                    Path(str(value_at(parsed(self.read(other)[0]), ("base",)))).stem == name
                ):
                    raise InputError(
                        f"{quoted(other)} has this site as its base; change that first"
                    )
            new = self.create(new, self.read(name)[0])
            self.site(name).unlink()
        return new

    def keep_upload(self, name: str, content: bytes) -> str:
        """Its path from the folder. No file is replaced, since another site may read it."""
        plain = re.sub(r"[^\w.()+ -]", "_", re.split(r"[/\\]", name)[-1]).strip(". ")
        stem, dot, ending = (plain or "file").partition(".")
        stem = "_" * bool(_DEVICE.fullmatch(stem)) + stem[:50]
        with self._lock:
            for number in itertools.count(1):
                file = f"{stem}{f'-{number}' * (number > 1)}{dot}{ending[-20:]}"
                path = self.uploads() / file
                if not os.path.lexists(path):
                    write_atomically(path, content)
                is_ours = path.is_file() and not path.is_symlink()
                if is_ours and path.stat().st_size == len(content) and path.read_bytes() == content:
                    break
        return f"{_UPLOADS}/{file}"

    def uploads(self) -> Path:
        return self.inside(_UPLOADS)

    def _free_site(self, name: str) -> Path:
        if not _NAME.fullmatch(name) or _DEVICE.fullmatch(name) or name in _OTHER_TOML:
            raise InputError(
                f"{quoted(name)} cannot be a file's name; use up to 60 letters, digits, spaces "
                "and hyphens"
            )
        if f"{name}.toml".casefold() in (own.name.casefold() for own in self.path.iterdir()):
            raise InputError(f"there is already a site called {quoted(name)}; give another name")
        return self.path / f"{name}.toml"
