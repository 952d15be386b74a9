"""Doing nothing, the recommended plant and each option, side by side on the same footing."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ...cases import Case
from ...cases.futures.tree import futures_of
from ..money.accounts import Accounts, mean_accounts
from ..money.baseline import BaselinePlant
from ..money.capital import new_price
from ..money.finance import Investment, investment
from ..money.life import Life
from ..plans.words import plan_words, steps
from .built import plant_words
from .result import Result

TABLE, RECORD = "options.csv", "options/options.json"
_COLUMNS = (
    "option", "investment", "cost", "emissions_kg", "npv", "irr", "payback_years", "unmet_kwh",
    "unmet_hours", "discounted_payback_years", "basis", "plant", "notes",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Standing:
    """A plant's year, on the days that were optimised or through the real ones."""

    case: Case
    sizes: dict[str, float]
    accounts: Accounts
    cost: float
    emissions_kg: float
    unmet_kwh: float = 0.0
    unmet_hours: float = 0.0
    life: Life | None = None
    """With stages. The other figures are then those of the mean year."""
    futures: "tuple[Standing, ...]" = ()
    """With futures. The other figures are then the expected ones."""

    @classmethod
    def of(
        cls, case: Case, sizes: dict[str, float], accounts: Accounts, life: Life | None = None
    ) -> Self:
        return cls(case, sizes, accounts, accounts.cost, accounts.emissions_kg, life=life)

    @classmethod
    def mean(cls, case: Case, futures: "Sequence[Standing]") -> Self:
        chances, keys = (
            futures_of(case).probabilities,
            ("cost", "emissions_kg", "unmet_kwh", "unmet_hours"),
        )
        figures = np.dot(chances, [[getattr(own, key) for key in keys] for own in futures]).tolist()
        accounts = mean_accounts([own.accounts for own in futures], chances)
        return cls(case, futures[0].sizes, accounts, *figures, futures=tuple(futures))  # type: ignore[misc]

    @classmethod
    def of_point(cls, result: Result, number: int) -> Self:
        if result.futures:
            return cls.mean(result.case, [cls.of_point(own, number) for own in result.futures])
        life = result.lives[number] if result.lives else None
        return cls.of(result.case, result.solutions[number].sizes, result.accounts[number], life)

    @classmethod
    def of_baseline(cls, case: Case, usual: BaselinePlant) -> Self:
        if usual.futures:
            return cls.mean(case, [cls.of_baseline(case, own) for own in usual.futures])
        return cls.of(usual.case, usual.sizes, usual.accounts, usual.life)

    def replayed(self, replay: dict[str, Any] | None) -> "Standing | None":
        """None without a replay's record, or with one that has no accounts."""
        if not replay or "accounts" not in replay:
            return None
        if self.futures:
            real = map(Standing.replayed, self.futures, replay["futures"])
            return Standing.mean(self.case, list(filter(None, real)))
        stages = (Accounts(**stage["accounts"]) for stage in replay.get("stages", ()))
        return replace(
            self,
            life=self.life and self.life.with_accounts(stages),
            accounts=Accounts(**replay["accounts"]),
            cost=replay["cost"],
            emissions_kg=replay["emissions_kg"],
            unmet_kwh=sum(own["kwh"] for own in replay["unmet"].values()),
            unmet_hours=replay["unmet_hours"],
        )

    @property
    def outlay(self) -> float:
        """To build it now."""
        if self.futures:
            return float(
                np.dot(futures_of(self.case).probabilities, [f.outlay for f in self.futures])
            )
        if self.life:
            return self.life.spent(0)
        units = self.case.units
        return sum(new_price(units[n], s) for n, s in self.sizes.items() if not units[n].existing)

    def against(self, usual: "Standing") -> Investment:
        if self.futures:
            each = list(map(Standing.against, self.futures, usual.futures))
            return Investment.mean(each, futures_of(self.case).probabilities)
        if self.life and usual.life:
            return self.life.against(usual.life)
        return investment(self.case, self.sizes, self.accounts, usual)

    def figures(self, usual: "Standing | None") -> dict[str, Any]:
        """Those of `options.csv`, and the running total of its discounted gains."""
        own = {
            "investment": self.outlay,
            "cost": self.cost,
            "emissions_kg": self.emissions_kg,
            "unmet_kwh": self.unmet_kwh,
            "unmet_hours": self.unmet_hours,
        }
        if usual is None:
            return own
        worth = self.against(usual)
        return own | worth.figures() | {"gains": worth.table()["cumulative_discounted"].tolist()}


def accounts_record(accounts: Accounts, refill: float) -> dict[str, Any]:
    """For `Standing.replayed`. Putting back what was taken from stores counts as fuel."""
    return asdict(accounts) | {"costs": accounts.costs | {"fuel": accounts.costs["fuel"] + refill}}


def standings(
    result: Result, replay: dict[str, Any] | None = None, usual_replay: dict[str, Any] | None = None
) -> tuple[Standing, Standing | None, bool]:
    """The recommended plant and the baseline; and whether they are those of these two replays."""
    plant, usual = Standing.of_point(result, result.recommended), result.baseline
    before = Standing.of_baseline(result.case, usual) if usual else None
    real, real_before = plant.replayed(replay), before and before.replayed(usual_replay)
    return (
        (real, real_before, True)
        if real and (real_before or not before)
        else (plant, before, False)
    )


def plant_of(standing: Standing, stated: Case) -> str:
    """What it builds and takes out. `stated` has the names by which like units go together."""
    if standing.futures:
        return _in_all_futures(standing, stated)
    if standing.life:
        return plan_words(stated, standing.life)
    new = {
        n: s
        for n, s in standing.sizes.items()
        if n in stated.units and not stated.units[n].existing
    }
    words = [plant_words(new, stated)] * any(new.values())
    gone = [
        n for n, u in stated.units.items() if u.existing and u.flows and not standing.sizes.get(n)
    ]
    return "; ".join(words + [f"without {', '.join(gone)}"] * bool(gone)) or "nothing new"


def _in_all_futures(standing: Standing, stated: Case) -> str:
    """What they do not share is left open."""
    first, *others = dict.fromkeys(plant_of(own, stated) for own in standing.futures)
    if not others:
        return first
    if not standing.futures[0].life:
        return "what each future needs"
    plans = [steps(stated, own.life) for own in standing.futures if own.life]
    parting = min(y for plan in plans for y in plan if any(p.get(y) != plan[y] for p in plans))
    shared = [f"{year}: {deeds}" for year, deeds in sorted(plans[0].items()) if year < parting]
    return ". ".join([*shared, f"From {parting}: what suits each future"])


def options_table(record: dict[str, Any]) -> pd.DataFrame:
    rows = [
        row | {"basis": record["basis"], "notes": "; ".join(row["notes"])} for row in record["rows"]
    ]
    return pd.DataFrame(rows).reindex(columns=list(_COLUMNS))
