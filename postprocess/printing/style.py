"""The look of every printed figure. Colour is never all that tells two things apart."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

WIDE_MM = 140
"""From this width on, a figure spans two columns of a journal, and its panels go side by side."""
LETTER_MM = 1.45
"""The mean width of a letter of a legend or a tick."""
_TALLEST_MM = 235
_MM_PER_INCH = 25.4

_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#000000",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)  # Okabe-Ito
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5)))
# A letter comes from the first of these that has it. All are TrueType; matplotlib brings DejaVu.
_FONTS = (
    "Arial", "Liberation Sans", "DejaVu Sans", "Microsoft YaHei", "SimHei", "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei", "Droid Sans Fallback", "Arial Unicode MS", "Yu Gothic", "Malgun Gothic",
)  # fmt: skip
_STYLE = {
    "font.size": 8, "axes.titlesize": 8, "axes.titlelocation": "left", "axes.titlepad": 3,
    "figure.titlesize": 8, "figure.labelsize": 8, "xtick.labelsize": 7, "ytick.labelsize": 7,
    "legend.fontsize": 7, "legend.title_fontsize": 7, "legend.frameon": False,
    "legend.columnspacing": 1.2, "legend.handletextpad": 0.5, "legend.handlelength": 2.4,
    "axes.linewidth": 0.5, "xtick.major.width": 0.5, "ytick.major.width": 0.5,
    "xtick.major.size": 2.5, "ytick.major.size": 2.5, "axes.spines.top": False,
    "axes.spines.right": False, "lines.linewidth": 1, "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.8, "hatch.linewidth": 0.35,
    "text.parse_math": False, "pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "trigen",
}  # fmt: skip


@contextmanager
def print_style(notes: list[str]) -> Iterator[None]:
    """Whatever the user's own matplotlib settings are. Its complaints become notes."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = {"font.family": [*(name for name in _FONTS if name in installed), "sans-serif"]}
    with matplotlib.style.context(["default", _STYLE | fonts]):  # noqa: SIM117
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    said = " ".join(str(own.message) for own in caught)
    if lacking := dict.fromkeys(chr(int(code)) for code in re.findall(r"Glyph (\d+)", said)):
        notes.append(
            f"no font here has {''.join(lacking)}, so the PDFs show boxes in their place; "
            "install a font such as WenQuanYi Micro Hei, or give other words with --label"
        )
    if "constrained_layout" in said:
        notes.append("a figure is too crowded to be laid out; give a greater --width")


def panels(
    width_mm: float, count: int, columns: int = 1, each_mm: float = 36, legend_mm: float = 0
) -> tuple[Figure, list[Axes]]:
    """Panels of this height, or less if the page is full. The lowest ones label the shared x."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    height_mm = min(rows * each_mm + legend_mm + 10, _TALLEST_MM)
    size = (width_mm / _MM_PER_INCH, height_mm / _MM_PER_INCH)
    figure = Figure(figsize=size, layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for own in axes[: count - columns]:
        own.tick_params(labelbottom=False)
    return figure, axes


def line_look(number: int, is_joined: bool = True) -> dict[str, Any]:
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "linestyle": _DASHES[number % len(_DASHES)] if is_joined else "",
        "markerfacecolor": "none",
    }


def wrapped(text: str, width_mm: float) -> str:
    """Also without control characters, which an SVG file cannot hold."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(printable, max(int(width_mm / LETTER_MM), 6), max_lines=4)


class Legend:
    """Above the panels, in as many columns as fit."""

    def __init__(self, labels: Sequence[str], width_mm: float, *titles: str) -> None:
        self._labels = [wrapped(label, width_mm - 16) for label in labels]
        self._title = "\n".join(wrapped(title, width_mm - 8) for title in titles if title)
        longest = max(len(line) for label in self._labels for line in label.split("\n"))
        most = max(int((width_mm - 2) / (longest * LETTER_MM + 10)), 1)
        rows = math.ceil(len(labels) / most)
        self._columns = math.ceil(len(labels) / rows)
        breaks = sum(label.count("\n") for label in self._labels)
        self.height_mm = 3.7 * (rows + breaks + len(self._title.splitlines())) + 2

    def draw(self, figure: Figure, handles: Sequence[Artist]) -> None:
        legend = figure.legend(
            handles,
            self._labels,
            title=self._title,
            ncols=self._columns,
            loc="outside upper center",
        )
        legend.get_title().set_multialignment("center")


def in_magnitude(values: ArrayLike, unit: str) -> tuple[float, str]:
    """What to divide by for short ticks, and the unit then, such as `thousand USD/year`."""
    most = np.abs(np.nan_to_num(np.asarray(values, dtype=float))).max(initial=0)
    for least, divisor, word in (
        (1e10, 1e9, "billion"),
        (1e7, 1e6, "million"),
        (1e4, 1e3, "thousand"),
    ):
        if most >= least:
            return divisor, f"{word} {unit}"
    return 1, unit


def plain_ticks(axes: Axes, which: str, most: int = 5) -> None:
    """Whole figures with no offset above the axis."""
    for name in which:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
        axis.set_major_formatter(lambda value, _: f"{round(value, 10) + 0:,.10g}".replace("-", "−"))


def vector_files(figure: Figure) -> dict[str, bytes]:
    """By ending. They carry no date, so the same figure gives the same bytes."""
    files = {}
    for ending, date in (("pdf", "CreationDate"), ("svg", "Date")):
        figure.savefig(content := io.BytesIO(), format=ending, metadata={date: None})
        figure.set_layout_engine("none")  # laid out once, so that both files are alike
        files[ending] = content.getvalue()
    return files
