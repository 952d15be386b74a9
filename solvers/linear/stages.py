"""The bill's amounts in the order in which they can be worked out."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...models.bill.amounts import Amounts, Choice, Floor
from .linear_rows import LinearRows


class Stage(NamedTuple):
    """Amounts that depend only on earlier stages. Each entry is a row that holds one of them up."""

    columns: np.ndarray
    rows: np.ndarray
    signs: np.ndarray
    paid: dict[Choice, np.ndarray]
    """The columns of what depends on each choice, if the last of them is in this stage."""


def floor_stages(problem: LinearRows, amounts: Amounts) -> list[Stage]:
    floors: dict[int, list[Floor]] = defaultdict(list)
    for floor in amounts.floors:
        floors[floor.stage].append(floor)
    paid: dict[int, dict[Choice, np.ndarray]] = defaultdict(dict)
    for choice, columns in amounts.paid.items():
        paid[amounts.stage_of(*columns) - 1][choice] = problem.columns(columns)
    return [
        Stage(
            problem.columns(floor.amount for floor in of_stage),
            problem.row_numbers(floor.row for floor in of_stage),
            np.array([floor.sign for floor in of_stage]),
            paid[number],
        )
        for number, of_stage in sorted(floors.items())
    ]
