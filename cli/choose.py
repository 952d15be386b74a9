"""Choose one row of a front by LINMAP, TOPSIS, Shannon entropy and GRA."""

import argparse
from typing import TYPE_CHECKING

from .exits import DONE
from .rank import add_table, direction, free_name, percent_columns, read_columns, save, show_frame

if TYPE_CHECKING:
    import pandas as pd

    from ..postprocess.decision.choice import Choice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_table(parser, "FRONT.csv")


def run(options: argparse.Namespace) -> int:
    from ..cases import InputError
    from ..postprocess import choose
    from .display import show_notes

    table, columns = read_columns(options, for_front=True)
    entries, criteria = columns.entries(table), list(columns.maximise)
    entries.index = table.lines
    blank = entries[criteria].isna()
    if blank.any(axis=1).all():
        raise InputError(
            f"{table.path}: every row has a blank in {', '.join(blank.columns[blank.any()])}; "
            "name the columns to compare with --criteria"
        )
    if lines := list(map(str, entries.index[blank.any(axis=1)])):
        show_notes([f"left out for a blank criterion: line {', '.join(lines)}"])
    entries = entries.dropna(subset=criteria)
    choice = choose(entries[criteria], list(columns.maximise.values()))

    print("Criteria, with their entropy weights:")
    for name, weight in zip(criteria, choice.entropy_weights, strict=True):
        print(f"  {weight:.3f}  {name}, {direction(columns.maximise[name])}")
    scored = _with_scores(entries, choice)
    if not columns.labels:
        scored.insert(0, free_name("line", scored), scored.index)
    show_frame(scored, percent_columns(table, columns))
    print()
    for method, row in (choice.picks | {"Recommended": choice.recommended}).items():
        labels = [f"{name} {entries[name].iloc[row]}" for name in columns.labels]
        print(f"{method}: {', '.join([*labels, f'line {entries.index[row]}'])}")
    save(scored, options.out)
    return DONE


def _with_scores(entries: "pd.DataFrame", choice: "Choice") -> "pd.DataFrame":
    picks = [
        " ".join(method for method, picked in choice.picks.items() if picked == row)
        for row in range(len(entries))
    ]
    scores = {**choice.scores, "deviation": choice.deviation, "pick": picks}
    return entries.assign(**{free_name(name, entries): score for name, score in scores.items()})
