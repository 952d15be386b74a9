"""Tables as LaTeX with booktabs, in which users' text stays text."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_SPELT = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}", "₂": r"\textsubscript{2}", "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}", "×": r"$\times$", "−": "$-$", "–": "--", "€": r"\texteuro{}",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}", "]": "{]}", "*": "{*}",
}  # fmt: skip
_NEEDS = r"% Needs \usepackage[T1]{fontenc} and \usepackage{array,booktabs,longtable}"
_LAST_LATIN = 0x17F
_ROWS_A_PAGE = 40
_LONG_TEXT = 24  # letters
_HEADING = 10


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    unit: str = ""
    is_text: bool = False


def escaped(text: str) -> str:
    spelt = "".join(_SPELT.get(c, c if c.isprintable() else " ") for c in text)
    return spelt if "–" in text else re.sub(r"([-,'])(?=\1)", r"\1{}", spelt)  # no ligatures


def beyond_pdflatex(source: str) -> str:
    """The letters that it has no font for."""
    return "".join(dict.fromkeys(letter for letter in source if ord(letter) > _LAST_LATIN))


def _decimals(values: Iterable[float]) -> int:
    """For three significant digits of the greatest, so that a column's points line up."""
    most = max((abs(value) for value in values if math.isfinite(value)), default=0)
    return min(max(2 - math.floor(math.log10(most)), 0), 4) if most else 0


def numbers(values: Iterable[float], digits: int | None = None, blank: str = "–") -> list[str]:
    own = list(values)
    digits = _decimals(own) if digits is None else digits
    return [
        f"{round(value, digits) + 0:,.{digits}f}".replace("-", "−")
        if math.isfinite(value)
        else blank
        for value in own
    ]


def table(name: str, caption: str, columns: Sequence[Column]) -> str:
    """A float, or a longtable if it would not fit a page. Its label is `tab:NAME`."""
    layout = "@{}" + "".join(map(_alignment, columns)) + "@{}"
    head = [r"\toprule", _row(map(_heading, columns))]
    if any(own.unit for own in columns):
        head.append(_row(escaped(own.unit) for own in columns))
    head.append(r"\midrule")
    rows = [_row(map(escaped, row)) for row in zip(*(own.cells for own in columns), strict=True)]
    title = rf"\caption{{{escaped(caption)}}}\label{{tab:{name}}}"
    small = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    if len(rows) > _ROWS_A_PAGE:
        lines = [
            _NEEDS, rf"\begingroup{small}",
            rf"\begin{{longtable}}{{{layout}}}", rf"{title} \\", *head, r"\endfirsthead", *head,
            r"\endhead", r"\bottomrule", r"\endfoot", *rows, r"\end{longtable}", r"\endgroup",
        ]  # fmt: skip
    else:
        lines = [
            _NEEDS, r"\begin{table}[htbp]", rf"\centering{small}",
            rf"{title}\smallskip", rf"\begin{{tabular}}{{{layout}}}", *head, *rows, r"\bottomrule",
            r"\end{tabular}", r"\end{table}",
        ]  # fmt: skip
    return "\n".join(lines) + "\n"


def preview(tables: Iterable[str], figures: Iterable[str]) -> str:
    """A document that shows every file."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=10mm,includefoot]{geometry}",
        r"\usepackage[T1]{fontenc}",
        r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
        r"\usepackage{array,booktabs,longtable,graphicx}",
        r"\begin{document}",
        *(rf"\input{{{name}}}" for name in tables),
        r"\clearpage\raggedright",
        *(rf"\includegraphics{{{name}.pdf}}" for name in figures),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _alignment(column: Column) -> str:
    if column.is_text and max(map(len, column.cells), default=0) > _LONG_TEXT:
        return r">{\raggedright\arraybackslash}p{36mm}"
    return "l" if column.is_text else "r"


def _heading(column: Column) -> str:
    lines = [
        escaped(line) for line in textwrap.wrap(column.title, _HEADING, break_long_words=False)
    ]
    if len(lines) < 2:
        return "".join(lines)
    side, stacked = "l" if column.is_text else "r", r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
