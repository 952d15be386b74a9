"""Each solved goal, saved as it finishes under a fingerprint of all that it depends on."""

import base64
import hashlib
import json
import math
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...postprocess.audit import audit
from ...postprocess.money.baseline import BaselinePlant
from ...postprocess.results.built import GivenPlant
from ...postprocess.results.csv_json import write_json
from ...postprocess.results.records import (
    baseline_from,
    baseline_record,
    dispatch_tables,
    point_from,
    point_record,
)
from ...solvers.solution import Goal, Point, Reach, Settings, Solution, relative_gap

_SCHEME = "2-"
"""Begins each fingerprint. Those without it are of the releases that hashed the defaults too."""
_ROUNDS, _BASELINE, _ALONE, _REACHES = "rounds.json", "baseline", "alone.json", "reaches.json"


def fingerprint(
    case: Case, horizon: Horizon, settings: Settings, year: Horizon | None = None
) -> str:
    """Input files count by the numbers read from them, not by their path or date.

    Outages and hard days do not count, since a run adds to them. Their `year` does.
    """
    left_out = {"demand", "weather", "name", "compare", "time_limit", "recommend", "options"}
    # Without the defaults, so that a key which a later release adds changes no fingerprint.
    stated = case.model_dump(mode="json", exclude=left_out, exclude_defaults=True)
    digest = hashlib.sha256(
        json.dumps([version("trigen"), stated, settings.gap, settings.solver]).encode()
    )
    for days in (days.without_trials() for days in horizon.years):
        for name, values in [*days.series.items(), ("", days.weights), ("", days.months)]:
            digest.update(f"{name}{values.shape}".encode() + values.tobytes())
        digest.update(repr((days.day_before, days.calendar)).encode())
    for days in year.years if year else ():
        digest.update(b"".join(values.tobytes() for values in days.series.values()))
    return _SCHEME + digest.hexdigest()[:24]


def _packed(table: pd.DataFrame) -> dict[str, dict[str, str]]:
    """Each column's bytes: writing a year's numbers as text takes a tenth of a point's solve."""
    columns = {str(name): values.to_numpy() for name, values in table.items()}
    return {
        name: {"type": values.dtype.str, "bytes": base64.b64encode(values.tobytes()).decode()}
        for name, values in columns.items()
    }


def _unpacked(columns: dict[str, Any]) -> pd.DataFrame:
    """Released versions wrote each column as a list."""
    return pd.DataFrame(
        {
            name: own
            if isinstance(own, list)
            else np.frombuffer(base64.b64decode(own["bytes"]), own["type"])
            for name, own in columns.items()
        }
    )


def _tables_record(plant: Solution | BaselinePlant) -> dict[str, Any]:
    first, *later = map(_packed, dispatch_tables(plant))
    return {"dispatch": first, "later_dispatch": later}


def _tables(record: dict[str, Any]) -> list[pd.DataFrame]:
    return list(map(_unpacked, [record["dispatch"], *record.get("later_dispatch", ())]))


class Checkpoints:
    def __init__(
        self,
        private: Path,
        case: Case,
        horizon: Horizon,
        settings: Settings,
        year: Horizon | None = None,
    ) -> None:
        self.case, self.horizon, self.settings = case, horizon, settings
        self.fingerprint = fingerprint(case, horizon, settings, year)
        self._folder = private / "points" / self.fingerprint

    def others(self) -> list[Path]:
        """The points of runs on other inputs."""
        return [path for path in self._folder.parent.glob("*") if path != self._folder]

    def why_others_are_unused(self) -> str | None:
        if not (others := self.others()):
            return None
        if any(path.name.startswith(_SCHEME) for path in others):
            return "the inputs have changed, so earlier points here are not used"
        return (
            "the points here were solved by an earlier release, whose record of the inputs this "
            "one cannot check, so they are solved again"
        )

    def discard_others(self) -> None:
        for path in self.others():
            shutil.rmtree(path, ignore_errors=True)

    def save(self, point: Point) -> None:
        assert point.solution is not None
        record = point_record(point) | _tables_record(point.solution)
        record["time_limit"] = self.settings.time_limit
        write_json(self._path(point.goal), record, indent=None)

    def load(self, goal: Goal) -> Point | None:
        """None if it is absent or damaged, or if more time now may do better."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            record = json.loads(self._path(goal).read_bytes())
            point = point_from(record, *_tables(record))
            assert point.solution is not None
            had_its_time = not point.message and record["time_limit"] >= self.settings.seconds
            if point.solution.best_costs not in ((), self.case._best_costs):
                return None
            settled = point.status == "optimal" or had_its_time
            if settled and not audit(self.case, self.horizon, point.solution, *goal.limits):
                return point if point.goal == goal else None
        return None

    def save_baseline(self, plant: BaselinePlant) -> None:
        record = baseline_record(plant) | _tables_record(plant)
        write_json(self._folder / _BASELINE, record, indent=None)

    def load_baseline(self) -> BaselinePlant | None:
        """None if it is absent or damaged, or was not within the gap."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            record = json.loads((self._folder / _BASELINE).read_bytes())
            plant = baseline_from(record, _tables(record), self.case, self.horizon)
            is_valid = not any(audit(p.case, p.horizon, p.solution) for p in plant.runs)
            return plant if is_valid and plant.gap <= self.settings.gap else None
        return None

    def of_future(self, number: int, case: Case, horizon: Horizon) -> "Checkpoints":
        own = copy(self)
        own.case, own.horizon, own._folder = case, horizon, self._folder / f"future-{number + 1}"
        return own

    def save_alone(self, plant: GivenPlant) -> None:
        write_json(self._folder / _ALONE, asdict(plant), indent=None)

    def load_alone(self) -> GivenPlant | None:
        """None if it is absent or damaged, or was not within the gap."""
        with suppress(OSError, ValueError, TypeError):
            plant = GivenPlant(**json.loads((self._folder / _ALONE).read_bytes()))
            gap = math.inf if plant.bound is None else relative_gap(plant.cost, plant.bound)
            return plant if gap <= self.settings.gap else None
        return None

    def of_alternatives(self, *question: object) -> "Checkpoints":
        """Those of any other question are removed."""
        name = hashlib.sha256(repr(question).encode()).hexdigest()[:16]
        own = copy(self)
        own._folder = self._folder / f"alternatives-{name}"
        for path in set(self._folder.glob("alternatives-*")) - {own._folder}:
            shutil.rmtree(path, ignore_errors=True)
        return own

    def save_answer(self, point: Point) -> None:
        """To a goal with ranges, whose bound is worth keeping even without a plant."""
        tables = _tables_record(point.solution) if point.solution else {}
        name = hashlib.sha256(repr(point.goal).encode()).hexdigest()[:16]
        write_json(self._folder / f"answer-{name}.json", point_record(point) | tables, indent=None)

    def load_answers(self) -> list[Point]:
        """Unaudited, and without any that are damaged."""
        points = []
        for path in sorted(self._folder.glob("answer-*.json")):
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                record = json.loads(path.read_bytes())
                point = point_from(record, *(_tables(record) if "cost" in record else ()))
                is_infeasible = point.status == "infeasible"  # JSON has no infinity
                points.append(replace(point, bound=math.inf) if is_infeasible else point)
        return points

    def save_reaches(self, reaches: Mapping[str, Reach]) -> None:
        known = {key: reach for key, reach in reaches.items() if math.isfinite(reach.end)}
        write_json(self._folder / _REACHES, known, indent=None)

    def load_reaches(self) -> dict[str, Reach]:
        with suppress(OSError, ValueError, TypeError, AttributeError):
            saved = json.loads((self._folder / _REACHES).read_bytes())
            return {key: Reach(*map(float, reach)) for key, reach in saved.items()}
        return {}

    def save_rounds(self, rounds: list[list[Any]]) -> None:
        """The starts of outages, and the hard days, that each round has added to the horizon."""
        write_json(self._folder / _ROUNDS, rounds, indent=None)

    def load_rounds(self, read: Callable[[Any], Any]) -> list[list[Any]]:
        """Empty if they are absent or damaged; points saved with them are solved again."""
        with suppress(OSError, ValueError, TypeError, LookupError):
            rounds = json.loads((self._folder / _ROUNDS).read_bytes())
            if all(rounds):
                return [list(map(read, added)) for added in rounds]
        return []

    def _path(self, goal: Goal) -> Path:
        caps = "".join(f"-{name}-{cap!r}" for name, cap in goal.caps.items())
        return self._folder / f"{goal.objective}{caps}.json"
