"""The parts of a search that may be left out. Each costs time at worst, and never a true bound.

`benchmarks/bench.py moves` switches each off in turn, and docs/speed.md has what each is worth.
"""

import os
from collections import Counter
from typing import Literal, get_args

Move = Literal[
    "merged-days", "sketch", "ends-by-lps", "hand-over", "early-hand-over", "rescue",
    "known-plants", "traces", "late-bound", "resize", "lifting", "lp-rounds",
    "search-at-plant", "narrowing", "price-search", "blind-split",
    "day-search", "level-floors", "sum-up", "drop-units", "dive", "dither",
    "cover-cuts", "rins", "nlp", "scip",
]  # fmt: skip
MOVES: tuple[Move, ...] = get_args(Move)

made: Counter[Move] = Counter()
"""How often this process has made each."""


def makes(move: Move) -> bool:
    """Ask where the move is due. False if `TRIGEN_WITHOUT`, a list with commas, names it."""
    if move in os.environ.get("TRIGEN_WITHOUT", "").split(","):
        return False
    made[move] += 1
    return True
