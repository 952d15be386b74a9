"""The files of a result folder."""

import platform
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ...cases import Case, Horizon, InputError
from ...cases.futures.risk import with_best_costs
from ...cases.futures.stated import count_of_futures
from ...cases.loading.loader import saved_case
from ...cases.operating import joined_years
from ...cases.stages.stated import stage_years
from ...cases.variants.baseline import Makeup, NoBaseline, released_makeup
from ...solvers.solution import Settings, Solution
from ..audit import Violation, audit, unreadable
from ..futures.result import result_class
from ..futures.tables import point_tables
from ..money.baseline import BaselinePlant
from ..plans.baseline import usual_cases
from .built import GivenPlant
from .csv_json import file_digest, finite_or_none, read_csv, write_csv, write_json
from .publishing import GENERATOR, SUMMARY, read_marker
from .records import (
    baseline_from,
    baseline_record,
    dispatch_tables,
    point_from,
    point_record,
    read_days,
    read_survival,
    run_records,
    survival_record,
    write_days,
)
from .result import Result

FORMAT = 1
BASELINE_DISPATCH = "baseline/dispatch.csv"
_LIBRARIES = ("trigen", "pyomo", "highspy", "pyscipopt", "numpy")


def dispatch_path(folder: Path, number: int) -> Path:
    return folder / "points" / str(number) / "dispatch.csv"


def year_files(case: Case, path: Path) -> list[Path]:
    """The file of each operating year: this one for the first, and then such as
    `dispatch-2030.csv`, `dispatch-f2.csv` for the second future, and `dispatch-f2-2030.csv`."""
    stages = ["", *(f"-{year}" for year in (stage_years(case)[1:] if case.stages else []))]
    futures = ["", *(f"-f{number}" for number in range(2, count_of_futures(case) + 1))]
    return [path.with_stem(path.stem + future + stage) for future in futures for stage in stages]


def write_by_year(case: Case, path: Path, tables: Sequence[pd.DataFrame]) -> None:
    for file, table in zip(year_files(case, path), tables, strict=True):
        write_csv(file, table)


def _outage_path(folder: Path, number: int) -> Path:
    return dispatch_path(folder, number).with_name("outage.csv")


def write_result(result: Result, folder: Path) -> None:
    case = result.case
    write_csv(folder / "front.csv", result.table())
    for number, solution in enumerate(result.solutions):
        write_by_year(case, dispatch_path(folder, number), dispatch_tables(solution))
        for name, table in point_tables(result, number).items():
            write_csv(dispatch_path(folder, number).with_name(name), table)
    for number, investment in enumerate(result.investments):
        flows = investment.table().reset_index()
        write_csv(dispatch_path(folder, number).with_name("cash_flows.csv"), flows)
    if result.baseline:
        write_by_year(case, folder / BASELINE_DISPATCH, dispatch_tables(result.baseline))
    for number, survival in enumerate(result.survival):
        write_csv(_outage_path(folder, number), survival.table())
    days = {
        "days": _write_horizon(case, folder / "days.csv", result.horizon),
        "year": _write_horizon(case, folder / "year.csv", result.year) if result.year else None,
    }
    tables = sorted(
        [*folder.glob("*.csv"), *folder.glob("points/*/*.csv"), *folder.glob("baseline/*.csv")]
    )
    digests = {file.relative_to(folder).as_posix(): file_digest(file) for file in tables}
    write_json(folder / SUMMARY, _summary(result) | days | {"digests": digests})


def _write_horizon(case: Case, path: Path, horizon: Horizon) -> dict[str, Any]:
    first, *later = map(write_days, year_files(case, path), horizon.years)
    return first | {"notes": list(horizon.notes)} | ({"later_stages": later} if later else {})


def _read_horizon(case: Case, path: Path, record: dict[str, Any]) -> Horizon:
    records = zip(year_files(case, path), [record, *record.get("later_stages", ())], strict=True)
    stages = [read_days(*stage) for stage in records]
    return joined_years(case, stages, stages[0].notes)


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
        case = saved_case(summary["case"], f"{folder / SUMMARY}: case")
        points = [
            point_from(record, *map(read_csv, year_files(case, dispatch_path(folder, number))))
            for number, record in enumerate(summary["points"])
        ]
        if not points:
            raise ValueError("it lists no points")
        outage = summary.get("outage")
        if case.has_futures and (plant := points[0].solution):
            case = with_best_costs(case, plant.best_costs or (0.0,) * len(plant.futures))
        horizon = _read_horizon(case, folder / "days.csv", summary["days"])
        try:
            doing_nothing = _doing_nothing(folder, summary, case, horizon)
        except KeyError as error:
            if "." not in str(error):
                raise
            raise InputError(f"{folder / 'days.csv'}: the column {error} is missing") from None
        return result_class(case)(
            case,
            horizon,
            points,
            Settings(**summary["settings"]),
            _read_horizon(case, folder / "year.csv", summary["year"]) if summary["year"] else None,
            {key: point_from(record) for key, record in summary["solves"].items()},
            folder,
            [
                read_survival(_outage_path(folder, n), outage, n)
                for n in range(len(points))
                if outage
            ],
            doing_nothing,
            [own and GivenPlant(**own) for own in summary.get("alone", ())],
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
        **({"alone": [own and asdict(own) for own in result.alone]} if result.alone else {}),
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
    paths, tables = year_files(case, folder / BASELINE_DISPATCH), []
    stages = zip(paths, run_records(record), usual_cases(case), horizon.years, strict=True)
    for path, kept, stage, days in stages:
        makeup, plant = (
            Makeup.from_record(kept["makeup"]),
            Solution(kept["sizes"], read_csv(path), 0, 0),
        )
        if faults := unreadable(
            makeup.case(stage), makeup.days(stage, days.without_trials()), plant
        ):
            raise _damaged(path, faults[0])
        tables.append(plant.dispatch)
    return baseline_from(record, tables, case, horizon)


def _damaged(path: Path, fault: Violation) -> InputError:
    return InputError(
        f"{path}: is cut short or was saved by another program ({fault.message}); run the case "
        "again to write it anew"
    )
