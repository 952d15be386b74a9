"""Fronts, and a day's dispatch."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...solvers.solution import Objective
from ..figures import amount
from ..futures.tables import usual_risk
from ..futures.words import risk_header
from ..report.chart_data import unit_colours
from ..results.result import Result
from ..sweeps.grid import in_currency, in_words, quantity
from .style import WIDE_MM, Legend, in_magnitude, line_look, panels, plain_ticks, wrapped

_COLUMNS = {"cost": "cost", "emissions": "emissions_kg", "primary_energy": "primary_energy_kwh"}
_STAR: dict[str, Any] = {"marker": "*", "markersize": 9, "linestyle": "", "markeredgewidth": 0}
_CROSS: dict[str, Any] = {"marker": "x", "markersize": 5, "linestyle": "", "markeredgewidth": 1.2}
_HATCHES = ("/////", ".....", "\\\\\\\\\\", "xxxxx", "-----", "|||||", "+++++", "ooo", "//", "\\\\")
_LEAST_SHARE = 0.15  # of an axis, that a front fills
_TRACE = 1e-5  # of the greatest demand; less is the solver's noise


def front_figure(
    fronts: Mapping[str, Result], width_mm: float, names: Mapping[str, str], title: str = ""
) -> Figure:
    """Cost against CO2, or against primary energy if the case trades that instead."""
    results = list(fronts.values())
    objectives = results[0].case.objectives
    drawn: tuple[Objective, Objective] = (objectives[1], objectives[0])
    columns = _COLUMNS | ({"cost": "risk"} if any(risk_header(r.case) for r in results) else {})
    shown = [quantity(columns[objective], [r.case for r in results], names) for objective in drawn]
    factors = np.array([own.factor for own in shown])
    units = [in_currency(own.unit, [result.case.currency for result in results]) for own in shown]
    points = [
        factors * [[s.value(o) - s.risk_base * (o == "cost") for o in drawn] for s in r.solutions]
        for r in results
    ]
    baselines = {
        number: factors
        * [
            usual_risk(r) if o == "cost" else getattr(r.baseline.accounts, columns[o])
            for o in drawn
        ]
        for number, r in enumerate(results)
        if r.baseline
    }
    usual, cross = names.get("Baseline", "Baseline"), _CROSS
    if len(results) > 1:
        usual, cross = f"{usual} (filled)", {"marker": "o", "linestyle": ""}
    elif baselines and _would_squash(points[0], baselines[0]):
        figures = (f"{amount(v)} {unit}" for v, unit in zip(baselines[0], units, strict=True))
        title, baselines = f"{title}\n{usual}, off the axes: {', '.join(figures)}", {}
    marks = {names.get("Recommended", "Recommended"): _STAR} | ({usual: cross} if baselines else {})
    legend = Legend([*fronts, *marks], width_mm, *title.split("\n"))
    figure, (axes,) = panels(width_mm, 1, 1, min(0.6 * width_mm, 85), legend.height_mm)
    divisors = np.ones(2)
    for place, axis in enumerate((axes.xaxis, axes.yaxis)):
        divisors[place], unit = in_magnitude(np.vstack(points)[:, place], units[place])
        axis.set_label_text(wrapped(f"{shown[place].title} ({unit})", 0.55 * width_mm))
    handles = []
    for number, result in enumerate(results):
        # The points of three objectives lie on a surface, and no line joins them.
        look = line_look(number, is_joined=len(objectives) == 2)
        handles += axes.plot(*(points[number] / divisors).T, **look)
        colour = look["color"] if len(results) > 1 else "black"
        axes.plot(*points[number][result.recommended] / divisors, color=colour, **_STAR)
        if number in baselines:
            mark = {**cross, "marker": look["marker"]} if len(results) > 1 else cross
            axes.plot(*baselines[number] / divisors, color=colour, **mark)
    plain_ticks(axes, "xy", 6)
    legend.draw(figure, [*handles, *(Line2D([], [], color="black", **m) for m in marks.values())])
    return figure


def _would_squash(front: np.ndarray, baseline: np.ndarray) -> bool:
    spans = np.ptp(front, axis=0), np.ptp([*front, baseline], axis=0)
    return len(front) > 1 and bool((spans[0] < _LEAST_SHARE * spans[1]).any())


class _Owner(NamedTuple):
    """Of a flow: a unit, the grid or a cascade."""

    label: str
    look: dict[str, Any]


def dispatch_figure(
    result: Result, point: int, day: int, width_mm: float, names: Mapping[str, str]
) -> Figure:
    """A panel for each carrier, with supply above zero and use below; then the stores' levels."""
    horizon, table = result.horizon, result.solutions[point].dispatch
    table, owners = table[table["day"] == day], _owners(result, names)
    edges = np.linspace(0, 24, horizon.steps_per_day + 1)

    def series(ending: str) -> dict[str, np.ndarray]:
        own = {n: table[f"{n}.{ending}"].to_numpy() for n in owners if f"{n}.{ending}" in table}
        return {n: kw for n, kw in own.items() if np.abs(kw).max() > _TRACE * horizon.peak_kw}

    carriers = {name: series(name) for name in horizon.carriers}
    carriers = {name: flows for name, flows in carriers.items() if flows} or {"electricity": {}}
    levels = [
        (owners[name].label, [_level_before(result, point, day, name), *kwh])
        for name, kwh in series("stored_kwh").items()
    ]
    shown = [name for name in owners if any(name in flows for flows in carriers.values())]
    for name, hatch in zip((name for name in shown if name != "grid"), cycle(_HATCHES)):
        owners[name].look["hatch"] = hatch
    labels = [names.get("demand", "Demand"), *(owners[name].label for name in shown)]
    day_name = names.get(horizon.labels[day], horizon.labels[day])
    legend = Legend(labels, width_mm, f"Point {point}, {day_name}")
    count = len(carriers) + bool(levels)
    columns = 1 if width_mm < WIDE_MM else 3 if count == 3 else 2
    each_mm = 32 if columns == 1 and count > 2 else 45
    figure, axes = panels(width_mm, count, columns, each_mm, legend.height_mm)
    for panel, (carrier, flows) in zip(axes, carriers.items(), strict=False):
        _stack(panel, edges, [(kw, owners[name]) for name, kw in flows.items()])
        if (demand := horizon.demand(carrier)[day]).any():
            for colour, weight in (("white", 2.4), ("black", 1.2)):
                panel.stairs(demand, edges, baseline=None, color=colour, linewidth=weight, zorder=3)
        title = names.get(carrier, in_words(carrier).capitalize())
        panel.set_title(wrapped(f"{title} (kW)", width_mm / columns - 18))
    if levels:
        _draw_levels(axes[-1], edges, levels)
    for panel in axes:
        panel.set(xlim=(0, 24), xticks=range(0, 25, 4))
        plain_ticks(panel, "y", 4)
    hours = "Hours into this day of the outage" if horizon.outage_days[day] else "Hour of the day"
    for panel in axes[-columns:]:
        panel.set_xlabel(hours)
    patches = [Patch(**owners[name].look) for name in shown]
    legend.draw(figure, [Line2D([], [], color="black", linewidth=1.2), *patches])
    return figure


def _draw_levels(axes: Axes, edges: np.ndarray, levels: list[tuple[str, list[float]]]) -> None:
    for number, (_, kwh) in enumerate(levels):
        axes.plot(edges, kwh, color="black", linestyle=line_look(number)["linestyle"])
    stores = [wrapped(label, 30) for label, _ in levels]
    axes.legend(axes.lines, stores, ncols=2, loc="upper left", borderpad=0)
    room = 1.05 + 0.3 * np.ceil(len(levels) / 2)  # for that legend
    axes.set(title="Stored (kWh)", ylim=(0, room * axes.dataLim.ymax))


def _owners(result: Result, names: Mapping[str, str]) -> dict[str, _Owner]:
    """A unit has its colour of the report, paler, so that a black hatch shows on it."""
    case = result.case
    colours = (
        {"grid": "#9aa0a6"} | unit_colours(case) | {own.name: "#c3c8cf" for own in case.cascades}
    )
    labels = {"grid": "Bought or sold" if case.imports else "Grid"}
    labels |= {own.name: f"From {own.source} to {own.target}" for own in case.cascades}
    return {
        name: _Owner(
            names.get(name, labels.get(name, in_words(name))),
            {
                "facecolor": tuple(0.55 + 0.45 * np.array(to_rgb(colour))),
                "edgecolor": "#222222",
                "linewidth": 0.3,
            },
        )
        for name, colour in colours.items()
    }


def _stack(axes: Axes, edges: np.ndarray, flows: list[tuple[np.ndarray, _Owner]]) -> None:
    for clip in (np.maximum, np.minimum):
        base = np.zeros(len(edges) - 1)
        for kw, owner in flows:
            if (part := clip(kw, 0)).any():
                axes.stairs(base + part, edges, baseline=base, fill=True, **owner.look)
                base = base + part
    axes.use_sticky_edges = False
    axes.axhline(0, color="black", linewidth=0.5)


def _level_before(result: Result, point: int, day: int, store: str) -> float:
    """kWh as the day begins; NaN where no one day comes before it."""
    horizon, table = result.horizon, result.solutions[point].dispatch
    if (before := horizon.day_before[day]) < 0 or day in horizon.calendar_days:
        return np.nan
    return float(table[f"{store}.stored_kwh"][table["day"] == before].iloc[-1])
