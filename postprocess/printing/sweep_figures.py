"""A study's figures against one varied key as lines, and over two as maps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ..sweeps.grid import Axis, Grid, Quantity, in_currency
from .latex import numbers
from .style import (
    LETTER_MM,
    WIDE_MM,
    Legend,
    in_magnitude,
    line_look,
    panels,
    plain_ticks,
    wrapped,
)

# Light enough for black figures throughout.
_SHADES = ListedColormap(colormaps["Blues"](np.linspace(0.03, 0.52, 128)))
_DIGIT_MM = 1.35
_TICKS_MM = 12  # beside each panel


@dataclass(frozen=True)
class Slice:
    """Two axes of the grid, with one value held on each of the others."""

    grid: Grid
    across: Axis
    down: Axis
    held: Mapping[str, str]

    @property
    def title(self) -> str:
        """The values that are held, where there were others."""
        held = [own for own in self.grid.axes if own.column in self.held and len(own.labels) > 1]
        return "; ".join(own.phrase(self.held[own.column]) for own in held)

    def values(self, own: Quantity) -> tuple[np.ndarray, str]:
        """And their heading, with the unit that they are in."""
        values = own.factor * self.grid.values(own.column, self.across, self.down, self.held)
        currencies = list(self.grid.rows(self.held)["currency"])
        divisor, unit = in_magnitude(values, in_currency(own.unit, currencies))
        return values / divisor, f"{own.title} ({unit})"

    def with_values(self, quantities: Sequence[Quantity]) -> list[Quantity]:
        """Without the units that nothing here builds."""
        rows = self.grid.rows(self.held)
        return [own for own in quantities if own in self.grid.totals or rows[own.column].any()]


def slices(grid: Grid, across: Axis, down: Axis, scenario: str) -> Iterator[Slice]:
    """One for each mix of the other keys and cases at which a run was solved."""
    others = [own for own in grid.axes if own not in (across, down)]
    choices = ([scenario] if own is grid.scenarios else own.labels for own in others)
    for values in product(*choices):
        held = {own.column: value for own, value in zip(others, values, strict=True)}
        if len(grid.rows(held)):
            yield Slice(grid, across, down, held)


def line_figure(cut: Slice, quantities: Sequence[Quantity], width_mm: float) -> Figure:
    across, down, columns = cut.across, cut.down, _columns(quantities, width_mm)
    panel_mm = width_mm / columns - _TICKS_MM
    heading = down.heading if down in cut.grid.keys else ""
    legend = Legend(list(down.labels.values()), width_mm, cut.title, heading)
    figure, axes = panels(width_mm, len(quantities), columns, _height(panel_mm), legend.height_mm)
    x, count = np.array(across.numbers or range(len(across.labels))), len(down.labels)
    for own, shown in zip(axes, quantities, strict=True):
        values, title = cut.values(shown)
        for number, y in enumerate(values):
            # Nothing lies between two texts, so their marks stand side by side with no line.
            aside = 0 if across.numbers else 0.5 * (number - (count - 1) / 2) / count
            own.plot(x + aside, y, clip_on=False, **line_look(number, bool(across.numbers)))
        if shown.column == "npv" and np.nan_to_num(values).min() < 0:
            own.axhline(0, color="grey", linewidth=0.5, zorder=0)
        if shown in cut.grid.sizes:
            own.set_ylim(0, 1.06 * np.nanmax(values))
        own.set_title(wrapped(title, panel_mm))
        plain_ticks(own, "y", 4)
        if across.numbers:
            plain_ticks(own, "x", max(int(panel_mm / 10), 3))
        else:
            _name_ticks(own, across, panel_mm)
    figure.supxlabel(wrapped(across.heading, 0.85 * width_mm))
    legend.draw(figure, axes[0].lines[:count])
    return figure


def map_figure(cut: Slice, quantities: Sequence[Quantity], width_mm: float) -> Figure:
    """Each cell has its figure if that fits, or else the map has a scale. × is a failed run."""
    across, down, columns = cut.across, cut.down, _columns(quantities, width_mm)
    names = [wrapped(label, 20) for label in down.labels.values()]
    left_mm = 7 + LETTER_MM * max(len(line) for name in names for line in name.split("\n"))
    panel_mm = (width_mm - left_mm) / columns - 3
    each_mm = min(max(8 + 4.6 * len(names), 28), 70)
    title = wrapped(cut.title, 0.85 * width_mm)
    above_mm = 4 * len(title.splitlines())
    figure, axes = panels(width_mm, len(quantities), columns, each_mm, above_mm)
    height_mm = 25.4 * figure.get_figheight()
    row_mm = ((height_mm - 10 - above_mm) / math.ceil(len(axes) / columns) - 8) / len(names)
    failed = np.isnan(cut.grid.values("cost", across, down, cut.held))
    maps = [cut.values(own) for own in quantities]
    cells = [[text.replace(",", "") for text in numbers(values.ravel())] for values, _ in maps]
    longest = max(len(text) for texts in cells for text in texts)
    fits = panel_mm / len(across.labels) >= _DIGIT_MM * longest + 0.3 and row_mm >= 2.4
    for number, (own, (values, heading)) in enumerate(zip(axes, maps, strict=True)):
        texts = np.reshape(cells[number], values.shape)
        y, x = (np.arange(count + 1) - 0.5 for count in values.shape)
        shades = _SHADES if fits else "Blues"
        mesh = own.pcolormesh(x, y, values, cmap=shades, edgecolors="white", linewidth=0.4)
        for (row, column), text in np.ndenumerate(texts):
            if failed[row, column] or fits:
                text = "×" if failed[row, column] else text
                own.text(column, row, text, ha="center", va="center_baseline", fontsize=6)
        if not fits:
            scale = figure.colorbar(mesh, ax=own, aspect=18, pad=0.03)
            plain_ticks(scale.ax, "y", 4)
            if scale.solids:
                scale.solids.set(rasterized=False, edgecolor="face")
        own.set_title(wrapped(heading, panel_mm))
        _name_ticks(own, across, max(panel_mm - 13 * (not fits), 5))
        step = math.ceil(3 / max(row_mm, 0.1))
        own.set_yticks(range(0, len(names), step), names[::step])
        own.tick_params(length=0, labelleft=number % columns == 0)
        own.spines[:].set_visible(False)
    figure.supxlabel(wrapped(across.heading, 0.85 * width_mm))
    figure.supylabel(wrapped(down.heading, 0.85 * height_mm))
    if title:
        figure.suptitle(title)
    return figure


def _columns(quantities: Sequence[Quantity], width_mm: float) -> int:
    if width_mm >= WIDE_MM:
        return min(len(quantities), 4 if len(quantities) in (4, 7, 8) or len(quantities) > 9 else 3)
    return 1 if len(quantities) <= 3 else 2


def _height(panel_mm: float) -> float:
    return min(max(0.5 * panel_mm + 14, 30), 45) if panel_mm < 60 else 38


def _name_ticks(axes: Axes, across: Axis, panel_mm: float) -> None:
    """Labels that would touch are turned, and if they still would, some are left out."""
    labels, each_mm = list(across.labels.values()), panel_mm / len(across.labels)
    longest_word = max(len(word) for label in labels for word in label.split() or [""])
    is_turned = longest_word * LETTER_MM + 0.8 > each_mm
    labels = [wrapped(label, 36 if is_turned else each_mm) for label in labels]
    step = math.ceil(3 / each_mm) if is_turned else 1
    axes.set_xticks(range(0, len(labels), step), labels[::step], rotation=90 * is_turned)
    axes.set_xlim(-0.5, len(labels) - 0.5)
