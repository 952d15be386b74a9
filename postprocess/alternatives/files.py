"""The alternatives of a result, and their files in its folder."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...cases import InputError
from ..report import write_report
from ..results.csv_json import file_digest, read_json, write_csv, write_json
from ..results.extras import ALTERNATIVES, PLANTS, RANGES
from ..results.publishing import OutputFolder
from ..results.result import Result
from ..results.saving import write_result
from ..results.succession import succeed, succession_notes
from .ranges import ranges_table


@dataclass(frozen=True, eq=False)
class Alternatives:
    """What the plants that cost little more than the best have in common, and where they differ."""

    result: Result
    """The front that they belong to."""
    plants: Result
    """A few that differ most, as a result of their own. Its point 0 is the best plant."""
    record: dict[str, Any]
    """The content of `alternatives.json`."""
    notes: list[str]

    @property
    def ranges(self) -> pd.DataFrame:
        """One row a unit, with the columns of `ranges.csv`."""
        return ranges_table(self.record["units"])

    @property
    def limit(self) -> float:
        """The most that a plant may cost in a year; with futures, its greatest `risk`."""
        return float(self.record["limit"])

    def __repr__(self) -> str:
        name, count = self.result.case.name, len(self.plants.points)
        return f"<Alternatives of {name!r} within {self.record['within']:g}: {count} plants>"


def write_alternatives(found: Alternatives, folder: OutputFolder) -> list[str]:
    """Into a folder that is held. Returns what was set aside, in words."""
    digest, notes = None, list[str]()
    with suppress(InputError, LookupError, TypeError):
        digest = read_json(folder.path / ALTERNATIVES)["digest"]
    with OutputFolder(folder.path / PLANTS) as inner, inner.replacing() as plants:
        write_result(found.plants, plants.path)
        succeed(inner.path, found.plants, plants)
        write_report(found.plants, plants.path)
        # The old record goes first, so that it never describes the new plants.
        (folder.path / ALTERNATIVES).unlink(missing_ok=True)
    notes += succession_notes(inner.path, plants)
    with folder.replacing() as draft:
        write_csv(draft.path / RANGES, found.ranges)
        record = found.record | {"digest": file_digest(draft.path / RANGES)}
        write_json(draft.path / ALTERNATIVES, record)
        draft.replaced |= {RANGES} if _is_unedited(folder.path / RANGES, digest) else set()
    return notes + [f"{RANGES} is kept as {name}" for name in draft.set_aside]


def _is_unedited(path: Path, digest: str | None) -> bool:
    return path.is_file() and file_digest(path) == digest
