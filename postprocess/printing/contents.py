"""Which figures and tables a result or a study gets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ...cases import Horizon, InputError
from ...cases.messages import hint, quoted
from ..results.result import Result
from ..results.study import Study
from ..sweeps.entries import run_numbers, with_figures
from ..sweeps.grid import Axis, Grid, grid_of
from ..sweeps.words import cautions, outdated
from .plant_figures import dispatch_figure, front_figure
from .style import vector_files
from .sweep_figures import line_figure, map_figure, slices
from .tables import front_tables, options_table, study_tables

_MOST_FRONTS = 8


@dataclass(frozen=True)
class Wishes:
    """The arguments of `figures`."""

    point: int | str | None
    days: Sequence[str]
    against: Sequence[str]
    width_mm: float
    names: Mapping[str, str]


@dataclass
class Contents:
    figures: dict[str, dict[str, bytes]] = field(default_factory=dict)
    """By name, then by the file's ending."""
    tables: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def draw(self, name: str, figures: Iterable[Figure]) -> None:
        """Several figures of one name are numbered."""
        files = [vector_files(figure) for figure in figures]
        for number, own in enumerate(files, 1):
            self.figures[name + f"-{number}" * (len(files) > 1)] = own


def add_result(contents: Contents, result: Result, wishes: Wishes, of: str = "") -> None:
    """`of` names a study's run."""
    if wishes.against:
        raise InputError("--against: goes with a study's folder, which has varied keys")
    contents.cautions += outdated([result])
    point, width, names = result.point_number(wishes.point), wishes.width_mm, wishes.names
    days = [_day(result.horizon, day) for day in wishes.days] or [_usual_day(result.horizon)]
    contents.draw("front", [front_figure({"Front": result}, width, names, of)])
    draw_day = partial(dispatch_figure, result.runs[0], point, width_mm=width, names=names)
    contents.draw("dispatch", map(draw_day, days))
    contents.notes += ["the dispatch is that of the first future"] * bool(result.futures)
    contents.notes += ["the sizes and the dispatch are those of the first stage"] * bool(
        result.case.stages
    )
    name = names.get(result.case.name, result.case.name)
    if of:
        name = of if name in of else f"{name} with {of}"
    contents.tables |= front_tables(result, name, names)
    if (options := result.require_folder() / "options.csv").is_file():
        contents.tables |= options_table(options, result.case, names)


def add_study(contents: Contents, study: Study, wishes: Wishes) -> None:
    """The front and the dispatch are those of the best-ranked entry of the plant asked for."""
    results = study.results()
    study, width = with_figures(study, results), wishes.width_mm
    if study.ranking is None:
        raise InputError(f"{study.folder}: no case of this study was solved")
    grid = grid_of(study, results, wishes.names)
    scenario, keys = _scenario(grid, wishes.point), _keys(grid, wishes.against)
    rows = grid.table if wishes.point is None else grid.rows({"scenario": scenario})
    best, run = rows.iloc[0], run_numbers(study, rows)[0]
    titles = [grid.run_name({"case": case.name} | case.varied) for case in study.cases]
    of_run = Wishes(int(best["point"]), wishes.days, (), width, wishes.names)
    add_result(contents, results[run], of_run, titles[run])
    contents.cautions += cautions(study.ranking)
    contents.notes += [f"{letter} stands for {value}" for letter, value in grid.letters.items()]
    contents.notes.append(
        f"the front and the dispatch are those of rank {best['rank']}, in "
        f"{study.folder / study.cases[run].folder}; give another run's folder for its own"
    )
    contents.tables |= study_tables(grid, study.weighting, scenario, wishes.names)
    if 1 < len(results) <= _MOST_FRONTS:
        fronts = dict(zip(titles, results, strict=True))
        contents.draw("fronts", [front_figure(fronts, width, wishes.names)])
    if not keys:
        return
    lines = keys[1] if len(keys) > 1 else _lines(grid, keys[0], wishes.point)
    for name, draw in (("sweep", line_figure), ("map", map_figure))[: len(keys)]:
        cuts = list(slices(grid, keys[0], lines, scenario))
        for ending, quantities in (("", grid.totals), ("-sizes", grid.sizes)):
            shown = [(cut, own) for cut in cuts if (own := cut.with_values(quantities))]
            contents.draw(name + ending, (draw(cut, own, width) for cut, own in shown))


def _scenario(grid: Grid, point: int | str | None) -> str:
    known = list(grid.scenarios.labels)
    if point in (None, "recommended"):
        return "compromise" if "compromise" in known else known[0]
    if point not in known:
        raise InputError(f"--point: a study has no plant {quoted(point)}{hint(point, known)}")
    return str(point)


def _keys(grid: Grid, against: Sequence[str]) -> list[Axis]:
    known = {own.column: own for own in grid.keys}
    for name in against:
        if name not in known:
            raise InputError(
                f"--against: the study does not vary {quoted(name)}{hint(name, known)}"
            )
    if len(set(against)) != len(against) or len(against) > 2:
        raise InputError("--against: give one key for lines, or two different ones for a map too")
    return [known[name] for name in against] or [k for k in grid.keys if len(k.labels) > 1][:2]


def _lines(grid: Grid, across: Axis, point: int | str | None) -> Axis:
    """What has a line each: another key, the cases if they share a currency, or the scenarios."""
    cases = [grid.cases] * (grid.table["currency"].nunique() == 1)
    others = [own for own in (*grid.keys, *cases) if own is not across and len(own.labels) > 1]
    return others[0] if others else grid.scenarios if point is None else grid.cases


def _usual_day(horizon: Horizon) -> int:
    """The one that stands for the most days; of several, that with the most demand."""
    kw = np.sum([horizon.demand(carrier) for carrier in horizon.carriers], axis=(0, 2))
    return max(range(horizon.days), key=lambda day: (horizon.weights[day], kw[day]))


def _day(horizon: Horizon, day: str) -> int:
    """By its name, or by its number in `dispatch.csv`."""
    known = {str(number): number for number in range(horizon.days)}
    known |= {label.casefold(): n for n, label in reversed(list(enumerate(horizon.labels)))}
    if day.casefold() not in known:
        labels = ", ".join(map(quoted, horizon.labels[:20])) + ", ..." * (horizon.days > 20)
        raise InputError(
            f"--day: {quoted(day)} is not a day that was optimised; give a number from 0 to "
            f"{horizon.days - 1}, or one of {labels}"
        )
    return known[day.casefold()]
