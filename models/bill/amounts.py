"""Each such charge is an amount that is the greatest of 0 and a few linear expressions.

A price that falls beyond a limit is not convex. Its tier costs `min(quantity, limit)` times the
fall, so a binary chooses which of the two is paid. Either choice is possible for any dispatch and
never too cheap, so a solver can mend the choice afterwards.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn


class Stage(IntEnum):
    """An amount depends only on those of earlier stages."""

    BILLED_KW = 0
    CHARGES = 1
    MONTHLY_MINIMUM = 2
    YEARLY_MINIMUM = 3


class Fall(NamedTuple):
    """A limit beyond which a price falls, in one month."""

    kind: str
    charge: int
    change: int
    month: int


class Floor(NamedTuple):
    stage: Stage
    amount: pyo.Var
    row: pyo.Constraint
    """The amount less an expression, which is at least 0."""


@dataclass
class Amounts:
    floors: list[Floor] = field(default_factory=list)
    beyond: dict[Fall, pyo.Var] = field(default_factory=dict)
    """1 where the limit is paid for, and 0 where the quantity is."""
    paid: dict[Fall, list[pyo.Var]] = field(default_factory=lambda: defaultdict(list))
    """The sums of money that depend on each choice."""

    def greatest(self, block: pyo.Block, stage: Stage, *expressions: Any) -> pyo.Var:
        if not hasattr(block, "amount"):
            block.amount, block.amount_floor = pyo.VarList(), pyo.ConstraintList()
        amount = block.amount.add()
        amount.bounds = 0, max(0, *map(most, expressions))
        for expression in expressions:
            row = block.amount_floor.add((0, amount - expression, None))
            self.floors.append(Floor(stage, amount, row))
        return amount

    def pay(
        self, block: pyo.Block, fall: Fall, money: Any, if_beyond: bool, bound: Any = None
    ) -> Any:
        """`money`, which is not negative, under one choice, and nothing under the other."""
        other = 1 - self.beyond[fall] if if_beyond else self.beyond[fall]
        bound = most(money) if bound is None else bound
        self.paid[fall].append(self.greatest(block, Stage.CHARGES, money - bound * other))
        return self.paid[fall][-1]


def most(expression: Any) -> float:
    """Of a linear expression in variables that are not negative."""
    form = generate_standard_repn(expression, quadratic=False)
    terms = zip(form.linear_coefs, form.linear_vars, strict=True)
    return float(form.constant + sum(factor * v.ub for factor, v in terms if factor > 0))
