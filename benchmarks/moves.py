"""What each move of the engine is worth: the fixed set again, with that move switched off."""

import os
from typing import Any

from engine_set import SET, trial
from measure import in_processes, print_table

_SLOWER, _WIDER, _DEARER = 1.25, 1.25, 1.005  # as factors: less is taken for noise
_GAP = 0.001


def _without(given: tuple[str, str]) -> dict[str, Any]:
    from trigen.solvers.progress.moves import made

    name, os.environ["TRIGEN_WITHOUT"] = given
    return trial(name) | {"moves": list(made)}


def _changes(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    changes = []
    if after["gap"] > _WIDER * max(before["gap"], _GAP / _WIDER):
        changes.append(f"gap {before['gap']:.2%} to {after['gap']:.2%}")
    if after["seconds"] > _SLOWER * before["seconds"]:
        changes.append(f"{after['seconds'] / before['seconds']:.1f}× the time")
    if (after["dearest"] or float("inf")) > _DEARER * (before["dearest"] or float("inf")):
        changes.append(f"clean end {(after['dearest'] or 0) / before['dearest'] - 1:+.1%}")
    return changes


def report(_: str) -> None:
    """A move is switched off only in the cases that make it. `MOVES`, a list with commas, picks."""
    from trigen.solvers.progress.moves import MOVES

    usual = dict(zip(SET, in_processes(_without, [(name, "") for name in SET]), strict=True))
    rows = [(n, f["days"], f"{f['seconds']:.1f}", f"{f['gap']:.3%}") for n, f in usual.items()]
    print_table(("Case", "Days", "CPU s", "Worst gap"), rows)

    def row(move: str) -> tuple[object, ...]:
        names = [name for name, figures in usual.items() if move in figures["moves"]]
        trials = dict(zip(names, in_processes(_without, [(n, move) for n in names]), strict=True))
        before, after = (sum(own[name]["seconds"] for name in names) for own in (usual, trials))
        worse, better = (
            "; ".join(f"{n}: {', '.join(c)}" for n in names if (c := _changes(one[n], other[n])))
            for one, other in ((usual, trials), (trials, usual))
        )
        return move, len(names), f"{after / before:.2f}" if names else "", worse, better

    moves = os.environ["MOVES"].split(",") if "MOVES" in os.environ else MOVES
    print_table(("Move", "Cases", "Time without", "Worse without", "Worse with"), map(row, moves))
