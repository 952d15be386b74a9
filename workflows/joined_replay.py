"""A plant through the real year of each of its stages, or of each of its futures."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
import pandas as pd

from ..cases import Case
from ..cases.futures.tree import futures_of
from ..cases.stages.staging import staging_of
from ..postprocess.money.accounts import Accounts, mean_accounts
from ..postprocess.money.life import Life
from ..postprocess.results.options import accounts_record
from .replayed import Replay, error_of

Weights = tuple[tuple[int | str, float, float], ...]
"""For each part: its first year or its name, and its shares of the cost and of the CO2."""


@dataclass(frozen=True, eq=False)
class JoinedReplay(Replay):
    """Its accounts and summary are the whole's; its year and dispatch those of the first part."""

    stages: tuple[Replay, ...] = ()
    """Each with its running cost alone."""
    futures: tuple[Replay, ...] = ()
    estimated: Accounts | None = None
    weights: Weights = ()

    @classmethod
    def of_stages(cls, case: Case, stages: Sequence[Replay], life: Life) -> Self:
        """`life` is the plan on its typical days."""
        weights = tuple((p.year, *p.weights[:2]) for p in staging_of(case).periods)
        accounts = life.with_accounts(stage.accounts for stage in stages).accounts
        return cls(**_joined(stages, weights, accounts, life.accounts), stages=tuple(stages))

    @classmethod
    def of_futures(cls, case: Case, parts: Sequence[Replay], estimated: Accounts) -> Self:
        names, chances = futures_of(case).names, futures_of(case).probabilities
        weights = tuple(zip(names, chances, chances, strict=True))
        accounts = mean_accounts([part.accounts for part in parts], chances)
        return cls(**_joined(parts, weights, accounts, estimated), futures=tuple(parts))

    def short_days(self) -> list[str]:
        parts = self.futures or self.stages
        return list(dict.fromkeys(day for part in parts for day in part.short_days()))

    def tables(self) -> list[pd.DataFrame]:
        return [table for part in self.futures or self.stages for table in part.tables()]

    def summary(self) -> dict[str, Any]:
        assert self.estimated is not None
        summary, parts = super().summary(), [own.record() for own in self.futures or self.stages]
        labels, worths, times = zip(*self.weights, strict=True)
        kind, key = ("futures", "future") if self.futures else ("stages", "year")

        def mean(carrier: str, key: str) -> float:
            return float(np.dot(times, [part["unmet"][carrier][key] for part in parts]))

        objectives = [part["objective"] for part in parts]
        losses = [found["most_above_best"] for found in objectives if found["name"] == "cost"]
        is_bounded = len(losses) == len(parts) and None not in losses
        return summary | {
            "estimated_cost": self.estimated.cost,
            "estimated_emissions_kg": self.estimated.emissions_kg,
            "cost_error": error_of(self.estimated.cost, summary["cost"]),
            "emissions_error": error_of(self.estimated.emissions_kg, summary["emissions_kg"]),
            "unmet": {
                carrier: {key: mean(carrier, key) for key in ("kwh", "hours")}
                | {"peak_kw": max(part["unmet"][carrier]["peak_kw"] for part in parts)}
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
            kind: [{key: label} | part for label, part in zip(labels, parts, strict=True)],
        }

    def record(self) -> dict[str, Any]:
        summary, times = self.summary(), [time for *_, time in self.weights]
        parts = summary["futures" if self.futures else "stages"]
        return summary | {
            "unmet_hours": float(np.dot(times, [part["unmet_hours"] for part in parts])),
            "accounts": accounts_record(self.accounts, self.refill[0]),
        }


def _joined(
    parts: Sequence[Replay], weights: Weights, accounts: Accounts, estimated: Accounts
) -> dict[str, Any]:
    refills = [np.multiply(part.refill, own[1:]) for part, own in zip(parts, weights, strict=True)]
    return {field.name: getattr(parts[0], field.name) for field in fields(Replay)} | {
        "accounts": accounts,
        "refill": tuple(np.sum(refills, axis=0).tolist()),
        "without_spare": {c: day for part in parts for c, day in part.without_spare.items()},
        "is_hurried": any(part.is_hurried for part in parts),
        "estimated": estimated,
        "weights": weights,
    }
