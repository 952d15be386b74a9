"""Rank the rows of a table, or a saved study, by AHP weights and grey relational analysis."""

import argparse
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from .exits import DONE

if TYPE_CHECKING:
    import pandas as pd

    from ..cases.reading.tables import Table
    from ..postprocess.decision.columns import Asked, Columns
    from ..postprocess.decision.ranking import Ranking

ROWS_SHOWN = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table(parser, "TABLE.csv")
    add_weighting(parser)


def add_criteria(parser: argparse.ArgumentParser) -> None:
    for flags, text in (
        (("--maximise", "--maximize"), "columns in which higher is better, separated by commas"),
        (("--minimise", "--minimize"), "columns in which lower is better"),
        (("--criteria",), "compare these columns only, in this order, such as npv or cost,ces"),
    ):
        parser.add_argument(*flags, action="append", default=[], metavar="NAMES", help=text)


def asked(options: argparse.Namespace) -> "Asked":
    from ..postprocess.decision.columns import Asked

    weights = getattr(options, "weights", None)
    return Asked(options.maximise, options.minimise, options.criteria, weights)


def add_table(parser: argparse.ArgumentParser, metavar: str) -> None:
    text = "one row an entry, with a header; or a study's folder"
    parser.add_argument("table", type=Path, metavar=metavar, help=text)
    add_criteria(parser)
    parser.add_argument("--sheet", help="the worksheet to read")
    parser.add_argument("--encoding", help="the code page, such as gbk, if it is unclear")
    parser.add_argument("--decimal", choices=(".", ","), help="the decimal mark, if it is unclear")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", help="write the scores here")


def add_weighting(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--ahp", action="append", default=[], metavar="MATRIX",
        help='pairwise judgements: a file, or "1,3,6;1/3,1,2;1/6,1/2,1"; repeat for each person',
    )  # fmt: skip
    add(
        "--weights", metavar="W1,W2,...",
        help="weights in place of --ahp, in order or as NAME=W; npv=1 ranks on NPV alone",
    )  # fmt: skip
    add(
        "--scaling", choices=("ratio", "minmax"), default="ratio",
        help="scale each criterion by its ratio to the best (the default), or by its range",
    )  # fmt: skip


def run(options: argparse.Namespace) -> int:
    from ..postprocess.decision.ahp import weigh
    from ..postprocess.decision.ranking import SCORES, rank

    table, columns = read_columns(options)
    weighting = weigh(list(columns.maximise), options.ahp, options.weights)
    entries = columns.entries(table)
    if not columns.labels:
        entries.insert(0, free_name("line", entries), table.lines)
    names = {name: free_name(name, entries) for name in ("rank", *SCORES) if name in entries}
    weights = {names.get(name, name): weight for name, weight in weighting.weights.items()}
    ungrouped = ("point", "currency") if columns.of_fronts else ("point",)
    ranking = rank(
        entries.rename(columns=names),
        {names.get(name, name): higher for name, higher in columns.maximise.items()},
        replace(weighting, weights=weights),
        [names.get(name, name) for name in columns.labels if name not in ungrouped],
        options.scaling,
        columns.of_fronts,
    )
    percentages = [names.get(name, name) for name in percent_columns(table, columns)]
    show_ranking(ranking, percentages, columns.of_fronts)
    save(ranking.table, options.out)
    return DONE


def read_columns(options: argparse.Namespace, for_front: bool = False) -> "tuple[Table, Columns]":
    from ..cases import InputError
    from ..cases.reading.tables import read_table
    from ..cases.schema.meter import ReadingOptions
    from ..postprocess.decision.columns import pick_columns
    from .display import show_notes

    try:
        how = ReadingOptions(
            sheet=options.sheet, encoding=options.encoding, decimal=options.decimal
        )
    except ValueError:
        raise InputError(f"--encoding {options.encoding}: no such encoding") from None
    is_study = (options.table / "study.json").is_file()
    table = _study_table(options.table) if is_study else read_table(options.table, how)
    show_notes(table.notes)
    if (out := options.out) and out.exists():
        if not out.is_file():
            raise InputError(f"{out}: not a file; give --out a name such as scores.csv")
        inputs = [options.table, *map(Path, getattr(options, "ahp", ()))]
        inputs += [options.table / name for name in ("ranking.csv", "study.json") if is_study]
        if out.resolve() in [path.resolve() for path in inputs] or out.samefile(options.table):
            raise InputError(f"{out}: is an input, and is left as it is; give another --out")
    columns = pick_columns(table, asked(options), for_front)
    if columns.unused:
        show_notes([f"not named, so not compared: {', '.join(columns.unused)}"])
    return table, columns


def _study_table(folder: Path) -> "Table":
    """What its `ranking.csv` holds, or would hold if it were written today."""
    from ..cases import InputError
    from ..cases.reading.tables import Table
    from ..cases.schema.meter import ReadingOptions
    from ..postprocess import read_study
    from ..postprocess.sweeps.entries import with_figures

    if (ranking := with_figures(read_study(folder)).ranking) is None:
        raise InputError(f"{folder}: no case of this study was solved, so it has nothing to rank")
    rows = ranking.table.astype(object).fillna("").map(str).to_numpy().tolist()
    lines = list(range(2, len(rows) + 2))
    return Table(folder, list(ranking.table), rows, lines, ReadingOptions(decimal="."))


def free_name(name: str, taken: Collection[str]) -> str:
    """For a column that would otherwise overwrite another."""
    while name.casefold() in {other.casefold() for other in taken}:
        name += "_"
    return name


def percent_columns(table: "Table", columns: "Columns") -> list[str]:
    return [n for n in columns.maximise if any(text.endswith("%") for text in table.texts(n))]


def direction(higher: bool) -> str:
    return f"{'higher' if higher else 'lower'} is better"


def save(table: "pd.DataFrame", out: Path | None) -> None:
    from ..postprocess.results.csv_json import write_csv

    if out:
        write_csv(out, table)
        print(f"\nWrote {out}")


def show_ranking(
    ranking: "Ranking", percentages: Sequence[str] = (), of_fronts: bool = False
) -> None:
    """Of the numbers of fronts, only the criteria and the NPV are shown."""
    from ..postprocess.decision.front_columns import meaning
    from ..postprocess.decision.ranking import SCORES, WEIGHT_FACTOR
    from ..postprocess.sweeps.entries import TRAITS
    from ..postprocess.sweeps.words import cautions, first_entry
    from .display import show_notes

    table, weighting = ranking.table, ranking.weighting
    hidden = list(SCORES[1:]) if len(ranking.maximise) == 1 and of_fronts else []
    if of_fronts:
        known = {name: own for name in table if (own := meaning(name))}
        percentages = [name for name, own in known.items() if own.unit == "%"]
        hidden += [n for n in (*TRAITS, *known) if n != "npv" and n not in ranking.maximise]
    if of_fronts and {"case", "scenario", "npv", "cost", "currency"} <= set(table):
        hidden += ["currency"] * (table["currency"].nunique() == 1)
        caution = "\n  ".join(cautions(ranking))
        text = f"warning: {caution}\n\n" * bool(caution) + first_entry(ranking)
        print(text.replace("CO₂", "CO2"), end="\n\n")
    ratio = weighting.consistency_ratio
    consistency = "" if ratio is None else f", consistency ratio {ratio:.3f}"
    print(f"Weights: {weighting.source}{consistency}. Scaling: {ranking.scaling}.")
    for name, higher in ranking.maximise.items():
        print(f"  {weighting.weights[name]:.3f}  {name}, {direction(higher)}")
    headings = {"share_first": "first", "share_top_three": "top 3"}
    show_frame(table.drop(columns=hidden, errors="ignore"), [*percentages, *SCORES[1:]], headings)
    print()
    if SCORES[1] not in hidden:
        print(
            f"first, top 3: how often, with each weight from 1/{WEIGHT_FACTOR} to {WEIGHT_FACTOR} "
            "times its value."
        )
    for label, order in ranking.groups.items():
        print(f"By {label}: {_order(order)}")
    show_notes(ranking.notes)


def show_frame(
    table: "pd.DataFrame", percentages: Sequence[str], headings: dict[str, str] | None = None
) -> None:
    from .display import percent, show_table

    def cell(name: str, value: object) -> str:
        if not isinstance(value, float):
            return "-" if value is None else str(value)
        if math.isnan(value):
            return "-"
        if name == "grade":
            return f"{value:.4f}"
        if name in percentages:
            return percent(value)
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"

    shown = table.head(ROWS_SHOWN).to_dict("records")
    print()
    show_table(
        [(headings or {}).get(name, name) for name in table],
        ([cell(*item) for item in row.items()] for row in shown),
        left=[i for i, name in enumerate(table) if table[name].dtype.kind not in "if"],
    )
    if len(table) > ROWS_SHOWN:
        print(f"... and {len(table) - ROWS_SHOWN} more rows, which the CSV file holds")


def _order(order: Sequence[tuple[str, float]]) -> str:
    """Such as `a > b = c (mean grades 0.9, 0.5, 0.5)`."""
    shown = order[:ROWS_SHOWN]
    text = shown[0][0] or "-"
    for (_, before), (value, grade) in pairwise(shown):
        text += f" {'=' if math.isclose(before, grade) else '>'} {value or '-'}"
    more = " ..." * (len(order) > len(shown))
    return f"{text}{more} (mean grades {', '.join(f'{grade:.3f}' for _, grade in shown)})"
