"""What later commands have added to a result folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ...cases import InputError
from .csv_json import read_json
from .options import RECORD
from .real_year import BASELINE, replay_folder
from .result import Result

ANSWER, REGRET, FRESH = "futures.json", "regret.csv", "fresh.csv"
ALTERNATIVES, RANGES, PLANTS = "alternatives.json", "ranges.csv", "alternatives"


@dataclass(frozen=True)
class Extras:
    replays: list[dict[str, Any]]
    sensitivity: dict[str, Any] | None
    comparison: dict[str, Any] | None
    rules: dict[str, Any] | None = None
    baseline_replay: dict[str, Any] | None = None
    options: dict[str, Any] | None = None
    answer: dict[str, Any] | None = None
    """With futures: other plants' regrets, what knowledge is worth, and the fresh draws."""
    alternatives: dict[str, Any] | None = None

    @classmethod
    def read(cls, folder: Path) -> Self:
        replays = [_record(path, "unmet") for path in folder.glob("replay/*/replay.json")]
        study, methods = folder / "sensitivity.json", folder / "compare" / "comparison.json"
        rules = methods.with_name("rules.json")
        return cls(
            sorted(replays, key=lambda replay: replay["point"]),
            _record_if_any(study, "entry_prices"),
            _record_if_any(methods, "runs"),
            _record_if_any(rules, "tanks"),
            read_replay(folder, BASELINE),
            _record_if_any(folder / RECORD, "rows"),
            _record_if_any(folder / ANSWER, "plants"),
            read_alternatives(folder),
        )

    def replay_of(self, point: int) -> dict[str, Any] | None:
        return next((replay for replay in self.replays if replay["point"] == point), None)

    def usual_replay(self, result: Result) -> dict[str, Any] | None:
        """The baseline's. If it is the recommended plant, that one's own."""
        is_recommended = result.baseline and result.baseline.point == result.recommended
        return self.replay_of(result.recommended) if is_recommended else self.baseline_replay


def read_replay(folder: Path, point: int | str) -> dict[str, Any] | None:
    """None unless both of its files are there."""
    path = replay_folder(folder, point) / "replay.json"
    is_whole = path.exists() and path.with_name("dispatch.csv").exists()
    return _record(path, "unmet") if is_whole else None


def read_alternatives(folder: Path) -> dict[str, Any] | None:
    return _record_if_any(folder / ALTERNATIVES, "units")


def sensitivity_table(study: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {"key": record["key"], "value": record[end], "is_factor": record["is_factor"], "plant": how}
        | {name: value for name, value in record[how][end].items() if name != "sizes"}
        | {f"size.{name}": size for name, size in record[how][end].get("sizes", {}).items()}
        for record in study["keys"]
        for how in ("fixed", "resized")
        for end in ("low", "high")
    )


def _record_if_any(path: Path, key: str) -> dict[str, Any] | None:
    return _record(path, key) if path.exists() else None


def _record(path: Path, key: str) -> dict[str, Any]:
    record = read_json(path)
    if not isinstance(record, dict) or not {"point", key} <= record.keys():
        raise InputError(f"{path}: damaged; delete it, or run its command again")
    return record
