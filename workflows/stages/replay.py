"""A plan through the real year of each of its stages."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd

from ...cases import Case
from ...cases.stages.staging import staging_of
from ...postprocess.money.accounts import Accounts
from ...postprocess.money.life import Life
from ...postprocess.results.options import accounts_record
from ..replayed import Replay, error_of


@dataclass(frozen=True, eq=False)
class StagedReplay(Replay):
    """Its accounts and summary are the whole life's; its year and dispatch the first stage's."""

    stages: tuple[Replay, ...] = ()
    """Each with its running cost alone."""
    estimated: Accounts | None = None
    weights: tuple[tuple[int, float, float], ...] = ()
    """For each stage: its first year, and its shares of the cost and of the time."""

    @classmethod
    def joined(cls, case: Case, stages: Sequence[Replay], life: Life) -> Self:
        """`life` is the plan on its typical days."""
        weights = tuple((p.year, *p.weights[:2]) for p in staging_of(case).periods)
        refills = [
            np.multiply(stage.refill, w[1:]) for stage, w in zip(stages, weights, strict=True)
        ]
        keys: dict[str, Any] = {
            field.name: getattr(stages[0], field.name) for field in fields(Replay)
        } | {
            "accounts": life.with_accounts(stage.accounts for stage in stages).accounts,
            "refill": tuple(np.sum(refills, axis=0).tolist()),
            "without_spare": {c: day for s in stages for c, day in s.without_spare.items()},
            "is_hurried": any(stage.is_hurried for stage in stages),
        }
        return cls(**keys, stages=tuple(stages), estimated=life.accounts, weights=weights)

    def short_days(self) -> list[str]:
        return list(dict.fromkeys(day for stage in self.stages for day in stage.short_days()))

    def tables(self) -> list[pd.DataFrame]:
        return [table for stage in self.stages for table in stage.tables()]

    def summary(self) -> dict[str, Any]:
        assert self.estimated is not None
        summary, stages = super().summary(), [stage.record() for stage in self.stages]
        years, worths, times = zip(*self.weights, strict=True)

        def mean(carrier: str, key: str) -> float:
            return float(np.dot(times, [stage["unmet"][carrier][key] for stage in stages]))

        objectives = [stage["objective"] for stage in stages]
        losses = [found["most_above_best"] for found in objectives if found["name"] == "cost"]
        is_bounded = len(losses) == len(stages) and None not in losses
        return summary | {
            "estimated_cost": self.estimated.cost,
            "estimated_emissions_kg": self.estimated.emissions_kg,
            "cost_error": error_of(self.estimated.cost, summary["cost"]),
            "emissions_error": error_of(self.estimated.emissions_kg, summary["emissions_kg"]),
            "unmet": {
                carrier: {key: mean(carrier, key) for key in ("kwh", "hours")}
                | {"peak_kw": max(stage["unmet"][carrier]["peak_kw"] for stage in stages)}
                for carrier in self.unmet
            },
            "taken_kwh": {},
            "objective": {
                "name": "cost",
                "carbon_price_per_tonne": 0.0,
                "value": summary["cost"],
                "estimate": self.estimated.cost,
                "most_above_best": float(np.dot(worths, losses)) if is_bounded else None,
            },
            "stages": [{"year": year} | stage for year, stage in zip(years, stages, strict=True)],
        }

    def record(self) -> dict[str, Any]:
        summary, times = self.summary(), [time for *_, time in self.weights]
        hours = float(np.dot(times, [stage["unmet_hours"] for stage in summary["stages"]]))
        return summary | {
            "unmet_hours": hours,
            "accounts": accounts_record(self.accounts, self.refill[0]),
        }
