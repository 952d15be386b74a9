"""Terms whose factors follow a series, such as a COP or a capacity, in a window that moves."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...cases import Horizon
from ...models.ledger import Term
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem


class Following:
    def __init__(self, problem: Problem, template: Horizon, past: int) -> None:
        """The problem was built on the `template`, in which each such series is one number."""
        self._problem, self._template, self._past = problem, template, past
        ledger = problem.plant.ledger
        self._columns = {
            place: terms for place, terms in ledger.columns.items() if any(t.follows for t in terms)
        }

    def load(self, series: Mapping[str, np.ndarray], programs: tuple[LinearProgram, ...]) -> None:
        """Into the balances and the totals, which must be the template's."""
        problem, now = self._problem, slice(self._past, None)
        model, tax = problem.plant.model, problem.plant.case.finance.carbon_price_per_tonne / 1000
        for (_, carrier), terms in self._columns.items():
            if carrier not in model.network:
                continue
            rows = problem.row_numbers(list(model.network[carrier].balance.values())[now])
            factors: dict[int, Any] = defaultdict(float)
            for term in terms:
                columns, own = problem.term(term)
                factors[columns[self._past]] += own[now] * self._ratio(term, series)
            for program in programs:
                for first, own in factors.items():
                    program.set_factors(rows, first + np.arange(len(rows)), own)
        for total, term in problem.plant.ledger.following:
            columns, own = problem.term(term)
            change = own[now] * (self._ratio(term, series) - 1)
            problem.factors[total, columns[now]] += change
            problem.factors[0, columns[now]] += tax * change * (total == 1)

    def columns(self, x: np.ndarray, year: Horizon) -> dict[str, np.ndarray]:
        """Of the window's first day, with a row of `x` for each day of the year."""
        today, found = slice(self._past, self._past + year.steps_per_day), {}
        for (owner, quantity), terms in self._columns.items():
            parts = zip(terms, map(self._problem.term, terms), strict=True)
            found[f"{owner}.{quantity}"] = np.sum(
                [
                    own[today] * self._ratio(t, year.series) * x[:, at[today]]
                    for t, (at, own) in parts
                ],
                axis=0,
            )
        return found

    def _ratio(self, term: Term, series: Mapping[str, np.ndarray]) -> Any:
        ratios = (series[name] / self._template.series[name].flat[0] for name in term.follows)
        return np.prod(list(ratios), axis=0)
