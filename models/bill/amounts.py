"""Each such charge is an amount that is the greatest of 0 and a few linear expressions.

A price that falls beyond a limit is not convex. Its tier costs `min(quantity, limit)` times the
fall, so a binary chooses which of the two is paid. Either choice is possible for any dispatch and
never too cheap, so a solver can mend the choice afterwards. Nested limits and credits that pass
between months are stated with the same kind of choice.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn.standard_repn import generate_standard_repn


class Choice(NamedTuple):
    """Which of two sums of money is the lesser, in one month."""

    kind: str
    number: int
    """Of the charge, or of the netted period."""
    tier: int
    month: int


class Floor(NamedTuple):
    stage: int
    """An amount depends only on those of earlier stages."""
    amount: pyo.Var
    row: pyo.Constraint
    """The amount less an expression, which is at least 0."""
    sign: int = 1
    """-1 for the part of an expression that lies below 0."""


@dataclass
class Amounts:
    floors: list[Floor] = field(default_factory=list)
    beyond: dict[Choice, pyo.Var] = field(default_factory=dict)
    """1 where the limit is paid for, and 0 where the quantity is."""
    paid: dict[Choice, list[pyo.Var]] = field(default_factory=lambda: defaultdict(list))
    """The sums of money that depend on each choice."""
    _stages: dict[int, int] = field(default_factory=dict)

    def greatest(self, block: pyo.Block, *expressions: Any) -> pyo.Var:
        amount, stage = self._add(block, *expressions)
        for expression in expressions:
            row = block.amount_floor.add((0, amount - expression, None))
            self.floors.append(Floor(stage, amount, row))
        return amount

    def split(self, block: pyo.Block, expression: Any) -> tuple[pyo.Var, pyo.Var]:
        """Its parts above and below 0. It must never pay to raise both."""
        (above, stage), (below, _) = self._add(block, expression), self._add(block, -expression)
        row = block.amount_floor.add((0, above - below - expression, 0))
        self.floors += [Floor(stage, above, row), Floor(stage, below, row, -1)]
        return above, below

    def pay(
        self, block: pyo.Block, choice: Choice, money: Any, if_beyond: bool, bound: Any = None
    ) -> Any:
        """`money`, which is not negative, under one choice, and nothing under the other."""
        other = 1 - self.beyond[choice] if if_beyond else self.beyond[choice]
        bound = most(money) if bound is None else bound
        self.paid[choice].append(self.greatest(block, money - bound * other))
        return self.paid[choice][-1]

    def lesser(self, block: pyo.Block, choice: Choice, within: Any, beyond: Any) -> Any:
        """Of two sums that are not negative."""
        return self.pay(block, choice, within, False) + self.pay(block, choice, beyond, True)

    def hold(self, block: pyo.Block, excess: Any) -> None:
        """At most 0, as it is under the true choices. This is for the design alone: no plant needs
        a wrong choice, and its search then skips those."""
        if not hasattr(block, "imported") and most(excess) > 0:
            if not hasattr(block, "true_choice"):
                block.true_choice = pyo.ConstraintList()
            block.true_choice.add((None, excess, 0))

    def hold_within(self, block: pyo.Block, choice: Choice, excess: Any) -> None:
        """At most 0, unless the choice is beyond. Every choice may always be beyond."""
        if (room := most(excess)) > 0:
            self.hold(block, excess - room * self.beyond[choice])

    def stage_of(self, *expressions: Any) -> int:
        """The first at which all the amounts in them are known."""
        found = (
            self._stages.get(id(v), -1) for own in expressions for v in identify_variables(own)
        )
        return 1 + max(found, default=-1)

    def _add(self, block: pyo.Block, *expressions: Any) -> tuple[pyo.Var, int]:
        if not hasattr(block, "amount"):
            block.amount, block.amount_floor = pyo.VarList(), pyo.ConstraintList()
        amount = block.amount.add()
        amount.bounds = 0, max(0, *map(most, expressions))
        self._stages[id(amount)] = self.stage_of(*expressions)
        return amount, self._stages[id(amount)]


def most(expression: Any) -> float:
    """Of a linear expression in variables that are not negative."""
    form = generate_standard_repn(expression, quadratic=False)
    terms = zip(form.linear_coefs, form.linear_vars, strict=True)
    return float(form.constant + sum(factor * v.ub for factor, v in terms if factor > 0))


def step_total(block: pyo.Block, flow: str, factors: np.ndarray) -> Any:
    """Of the grid's `imported` or `exported`; 0 if the block has no such flow."""
    variable = block.component(flow)
    steps = [] if variable is None else np.flatnonzero(factors).tolist()
    return pyo.quicksum(float(factors[step]) * variable[step] for step in steps)
