"""The files of a result folder."""

import platform
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...cases import Case, Horizon, InputError
from ...cases.loading.loader import saved_case
from ...cases.variants.baseline import Makeup, NoBaseline, released_makeup
from ...solvers.solution import Settings, Solution
from ..audit import Violation, audit, unreadable
from ..money.baseline import BaselinePlant
from .csv_json import file_digest, finite_or_none, read_csv, write_csv, write_json
from .publishing import GENERATOR, SUMMARY, read_marker
from .records import (
    baseline_from,
    baseline_record,
    point_from,
    point_record,
    read_days,
    read_survival,
    survival_record,
    write_days,
)
from .result import Result

FORMAT = 1
BASELINE_DISPATCH = "baseline/dispatch.csv"
_LIBRARIES = ("trigen", "pyomo", "highspy", "pyscipopt", "numpy")


def dispatch_path(folder: Path, number: int) -> Path:
    return folder / "points" / str(number) / "dispatch.csv"


def _outage_path(folder: Path, number: int) -> Path:
    return dispatch_path(folder, number).with_name("outage.csv")


def write_result(result: Result, folder: Path) -> None:
    write_csv(folder / "front.csv", result.table())
    for number, solution in enumerate(result.solutions):
        write_csv(dispatch_path(folder, number), solution.dispatch)
    for number, investment in enumerate(result.investments):
        flows = investment.table().reset_index()
        write_csv(dispatch_path(folder, number).with_name("cash_flows.csv"), flows)
    if result.baseline:
        write_csv(folder / BASELINE_DISPATCH, result.baseline.dispatch)
    for number, survival in enumerate(result.survival):
        write_csv(_outage_path(folder, number), survival.table())
    days = {
        "days": write_days(folder / "days.csv", result.horizon),
        "year": write_days(folder / "year.csv", result.year) if result.year else None,
    }
    tables = sorted(
        [*folder.glob("*.csv"), *folder.glob("points/*/*.csv"), *folder.glob(BASELINE_DISPATCH)]
    )
    digests = {file.relative_to(folder).as_posix(): file_digest(file) for file in tables}
    write_json(folder / SUMMARY, _summary(result) | days | {"digests": digests})


def read_result(folder: str | Path) -> Result:
    """Open a saved front. Raises InputError if it is missing or damaged.

    Args:
        folder: As written by `run_case` or `trigen run`. The case's own files are not needed.
    """
    result = read_unchecked(folder := Path(folder))
    try:
        for number, plant in enumerate(result.solutions):
            if faults := unreadable(result.case, result.horizon, plant):
                raise _damaged(dispatch_path(folder, number), faults[0])
        audit(result.case, result.horizon, result.solutions[0])
    except KeyError as error:
        raise InputError(f"{folder / 'days.csv'}: the column {error} is missing") from None
    if result.year and (
        lost := result.horizon.series.keys() - result.year.series.keys() - {"grid.available"}
    ):
        raise InputError(f"{folder / 'year.csv'}: the column {min(lost)!r} is missing")
    return result


def read_unchecked(folder: Path) -> Result:
    """Its dispatch tables may be damaged."""
    summary = read_summary(folder)
    try:
        points = [
            point_from(record, read_csv(dispatch_path(folder, number)))
            for number, record in enumerate(summary["points"])
        ]
        if not points:
            raise ValueError("it lists no points")
        outage = summary.get("outage")
        case = saved_case(summary["case"], f"{folder / SUMMARY}: case")
        horizon = read_days(folder / "days.csv", summary["days"])
        try:
            doing_nothing = _doing_nothing(folder, summary, case, horizon)
        except KeyError as error:
            if "." not in str(error):
                raise
            raise InputError(f"{folder / 'days.csv'}: the column {error} is missing") from None
        return Result(
            case,
            horizon,
            points,
            Settings(**summary["settings"]),
            read_days(folder / "year.csv", summary["year"]) if summary["year"] else None,
            {key: point_from(record) for key, record in summary["solves"].items()},
            folder,
            [
                read_survival(_outage_path(folder, n), outage, n)
                for n in range(len(points))
                if outage
            ],
            doing_nothing,
        )
    except InputError:
        raise
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ZeroDivisionError,
        NoBaseline,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{folder / SUMMARY}: damaged: {cause}") from None


def read_summary(folder: Path) -> dict[str, Any]:
    return read_marker(folder, SUMMARY, "result", FORMAT)


def _summary(result: Result) -> dict[str, Any]:
    choice = result.choice
    return {
        "format": FORMAT,
        "generator": GENERATOR,
        "picks": result.picks,
        "recommended": result.recommended,
        "premium": asdict(result.premium),
        "baseline": result.baseline and baseline_record(result.baseline),
        **({} if result.baseline else {"no_baseline": result.baseline_or_reason}),
        "fit": asdict(result.fit) if result.fit else None,
        "choice": {
            "deviation": choice.deviation.tolist(),
            "entropy_weights": choice.entropy_weights.tolist(),
            "scores": {method: scores.tolist() for method, scores in choice.scores.items()},
        },
        "criteria": result.criteria,
        "limits": [[limit.key for limit in own] for own in result.limits],
        "finance": [investment.figures() for investment in result.investments],
        **({"outage": survival_record(result.survival)} if result.survival else {}),
        "bounds": [finite_or_none(point.bound) for point in result.points],
        "points": [point_record(point) for point in result.points],
        "solves": {key: point_record(point) for key, point in result.solves.items()},
        "settings": asdict(result.settings),
        "versions": {"python": platform.python_version(), **{n: version(n) for n in _LIBRARIES}},
        "case": result.case.model_dump(mode="json", exclude_none=True),
    }


def _doing_nothing(
    folder: Path, summary: dict[str, Any], case: Case, horizon: Horizon
) -> BaselinePlant | Makeup | str:
    if (record := summary["baseline"]) is None:
        return str(summary.get("no_baseline", "the release that solved this case had none for it"))
    if "makeup" not in record:
        return released_makeup(case, horizon)
    makeup, dispatch = Makeup.from_record(record["makeup"]), read_csv(folder / BASELINE_DISPATCH)
    days = makeup.days(case, horizon.without_trials())
    if faults := unreadable(makeup.case(case), days, Solution(record["sizes"], dispatch, 0, 0)):
        raise _damaged(folder / BASELINE_DISPATCH, faults[0])
    return baseline_from(record, dispatch, case, horizon)


def _damaged(path: Path, fault: Violation) -> InputError:
    return InputError(
        f"{path}: is cut short or was saved by another program ({fault.message}); run the case "
        "again to write it anew"
    )
