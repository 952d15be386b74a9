"""What becomes of a folder's files when its result is replaced."""

import hashlib
import math
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from ...cases import Horizon, InputError
from ...cases.schema.case import Method, Rule
from ..printing.record import printed_files
from .csv_json import file_digest, read_json, write_json
from .extras import ALTERNATIVES, ANSWER, FRESH, PLANTS, RANGES, REGRET
from .options import RECORD, TABLE
from .publishing import SUMMARY, Draft
from .real_year import BASELINE
from .result import Result
from .saving import BASELINE_DISPATCH, read_result

REPORT, WORKBOOK = "report.html", "report.xlsx"
_YEAR = r"(?:-f\d+)?(?:-\d+)?"  # which future and stage
_POINT_FILE = re.compile(
    rf"points/\d+/(?:dispatch{_YEAR}|cash_flows|outage|stages|vintages|futures)\.csv"
)
_OF_YEARS = re.compile(
    rf"(?:(?:days|year|(?:baseline|points/\d+)/dispatch){_YEAR}"
    r"|points/\d+/(?:stages|vintages|futures))\.csv"
)
# Keys that change no figure, or whose effect is all in the days.
_WORDS = {"name", "notes", "assumptions", "time_limit", "demand", "weather", "recommend", "options"}
_ADDED = (
    "sensitivity.*", "replay/*/*", "baseline/replay/*", "compare/*", "compare/year/*", TABLE,
    RECORD, "options/*/*", ANSWER, REGRET, FRESH, ALTERNATIVES, RANGES, f"{PLANTS}/**/*",
)  # fmt: skip
_METHODS = "|".join(("baseline", "optimum", *get_args(Method)))
_RULES = "|".join(("baseline", "optimal_dispatch", "optimal_plant", *get_args(Rule)))


def succeed(folder: Path, new: Result, draft: Draft, keep_old: bool = False) -> None:
    """Carry over into the draft what later commands added and is still true; set the rest aside.

    The old result goes with it, so that it can be read there. With `keep_old` it does in any case.
    """
    own = _written_files(folder)
    draft.replaced |= {*own, REPORT}
    draft.outdated |= {name for name, digest in own.items() if _was_edited(folder / name, digest)}
    old = None
    with suppress(InputError):
        old = read_result(folder)
    successors = _successors(old, new) if old else {}
    most = max(len(new.points), len(old.points) if old else 0)
    is_same = successors == {number: number for number in range(most)}
    says_the_same = is_same and old and old.case.recommend == new.case.recommend
    says_the_same = says_the_same and old and old.case.options == new.case.options
    says_the_same = says_the_same and old and _same_baseline(old, new)
    outdated = {WORKBOOK} if not says_the_same and (folder / WORKBOOK).exists() else set()
    outdated |= set() if says_the_same else printed_files(folder)
    stale: set[str] = set()
    carried: dict[Any, Any] = dict(successors)
    if old and successors and _same_baseline(old, new):
        carried[BASELINE] = BASELINE
    for record, tables in _additions(folder):
        files = {record, *tables}
        # The rules stand beside the cheapest plant too.
        needs_cheapest = record.endswith("rules.json") and successors.get(0) != 0
        # The options are run again each time, as their own files may have changed.
        if not (needs_cheapest or record in (RECORD, ANSWER)) and _carried(
            folder, record, tables, carried, draft
        ):
            draft.replaced |= files
        elif _is_automatic(folder, record, tables):
            stale |= files
        else:
            outdated |= files
    draft.replaced |= stale
    if outdated or (keep_old and not is_same):
        draft.outdated |= {*outdated, *stale, *own, REPORT}


def succession_notes(folder: Path, draft: Draft) -> Iterator[str]:
    if draft.set_aside:
        place = "/".join(draft.set_aside[0].split("/")[:2])
        names = [name.removeprefix(f"{place}/") for name in draft.set_aside]
        tops = dict.fromkeys(name.partition("/")[0] for name in names)
        shown = ", ".join(names if len(names) < 5 else tops)
        yield f"set aside in {folder / place}, as not of the new result: {shown}"
    others = [
        name
        for file in sorted(folder.glob("points/*/*"))
        if not _POINT_FILE.fullmatch(name := file.relative_to(folder).as_posix())
    ]
    if others:
        shown = ", ".join(others[:5]) + ", ..." * (len(others) > 5)
        yield f"your own files stay, though their point may now be another plant: {shown}"


def _written_files(folder: Path) -> dict[str, str | None]:
    """The result's own files, with their digests where the summary has them."""
    names = ["front.csv", "days.csv", SUMMARY]
    try:
        summary = read_json(folder / SUMMARY)
        names += ["year.csv"] * bool(summary["year"])
        names += [BASELINE_DISPATCH] * ("makeup" in (summary["baseline"] or ()))
        for kind, points in (("dispatch", "points"), ("cash_flows", "finance")):
            names += [f"points/{n}/{kind}.csv" for n in range(len(summary[points]))]
        if "outage" in summary:
            names += [f"points/{n}/outage.csv" for n in range(len(summary["points"]))]
        names += list(filter(_OF_YEARS.fullmatch, summary.get("digests", ())))
        return {name: summary.get("digests", {}).get(name) for name in names}
    except (InputError, LookupError, TypeError, AttributeError):
        return {}


def _was_edited(path: Path, digest: str | None) -> bool:
    return bool(digest) and path.is_file() and file_digest(path) != digest


def _is_automatic(folder: Path, record: str, tables: list[str]) -> bool:
    """Whether a run made it unasked, and nobody has edited its table since."""
    with suppress(InputError, LookupError, TypeError):
        digest = read_json(folder / record)["automatic"]
        digests = digest if isinstance(digest, dict) else dict.fromkeys(tables, digest)
        return not any(_was_edited(folder / table, digests[table]) for table in tables)
    return False


def _successors(old: Result, new: Result) -> dict[int, int]:
    """For each old point, the new one with the same plant, run the same way in the same case."""
    cases = [result.case.model_dump(exclude=_WORDS) for result in (old, new)]
    if cases[0] != cases[1] or _digest(old.year or old.horizon) != _digest(new.year or new.horizon):
        return {}
    return {
        before: after
        for before, was in enumerate(old.solutions)
        for after, now in enumerate(new.solutions)
        if was.sizes.keys() == now.sizes.keys()
        if _are_close([was.cost, was.emissions_kg, *was.sizes.values()],
                      [now.cost, now.emissions_kg, *now.sizes.values()])
    }  # fmt: skip


def _same_baseline(old: Result, new: Result) -> bool:
    if old.baseline is None or new.baseline is None:
        return old.baseline is new.baseline
    then, now = old.baseline, new.baseline
    return then.makeup == now.makeup and _are_close([then.accounts.cost], [now.accounts.cost])


def _are_close(these: list[float], those: list[float]) -> bool:
    return all(
        math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-7) for a, b in zip(these, those, strict=True)
    )


def _digest(horizon: Horizon) -> bytes:
    series = (values for year in horizon.years for values in year.series.values())
    return hashlib.sha256(b"".join(values.tobytes() for values in series)).digest()


def _additions(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """Each record that a later command saved, and its tables."""
    names = [
        file.relative_to(folder).as_posix()
        for pattern in _ADDED
        for file in folder.glob(pattern)
        if file.is_file()
    ]
    if f"{PLANTS}/{SUMMARY}" in names and ALTERNATIVES not in names:
        names.append(ALTERNATIVES)  # without their record they cannot be carried over
    kinds = {
        "sensitivity.json": r"sensitivity\.csv",
        "compare/comparison.json": rf"compare/(?:{_METHODS})(?:-\d+)?\.csv",
        "compare/rules.json": rf"compare/year/(?:{_RULES})\.csv",
        RECORD: rf"options(?:/\d+/dispatch{_YEAR})?\.csv",
        ANSWER: r"(?:regret|fresh)\.csv",
        ALTERNATIVES: rf"ranges\.csv|{PLANTS}/.*",
    }
    for name in names:
        if replay := re.fullmatch(r"(replay/\d+|baseline/replay)/replay\.json", name):
            kinds[name] = rf"{replay[1]}/dispatch{_YEAR}\.csv"
        if name in kinds:
            yield name, [table for table in names if re.fullmatch(kinds[name], table)]


def _carried(
    folder: Path, record: str, tables: list[str], successors: dict[int, int], draft: Draft
) -> bool:
    """Under the point's new number."""
    try:
        content = read_json(folder / record)
        number = successors[content["point"]]
    except (InputError, LookupError, TypeError):
        return False

    def renamed(name: str) -> Path:
        return draft.path / re.sub(r"^replay/\d+", f"replay/{number}", name)

    if isinstance(digests := content.get("automatic"), dict):
        content["automatic"] = {
            re.sub(r"^replay/\d+", f"replay/{number}", n): d for n, d in digests.items()
        }
    write_json(renamed(record), content | {"point": number})
    for table in tables:
        renamed(table).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / table, renamed(table))
    return True
