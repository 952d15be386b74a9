"""Doing nothing, the recommended plant and each option, side by side on the same footing."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import pandas as pd

from ...cases import Case
from ..money.accounts import Accounts
from ..money.capital import new_price
from ..money.finance import investment
from ..money.life import Life
from ..plans.words import plan_words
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

    @classmethod
    def of(
        cls, case: Case, sizes: dict[str, float], accounts: Accounts, life: Life | None = None
    ) -> Self:
        return cls(case, sizes, accounts, accounts.cost, accounts.emissions_kg, life=life)

    def replayed(self, replay: dict[str, Any] | None) -> "Standing | None":
        """None without a replay's record, or with one that has no accounts."""
        if not replay or "accounts" not in replay:
            return None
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

    def figures(self, usual: "Standing | None") -> dict[str, Any]:
        """Those of `options.csv`, and the running total of its discounted gains."""
        units = self.case.units
        own = {
            "investment": self.life.spent(0)
            if self.life
            else sum(
                new_price(units[n], s) for n, s in self.sizes.items() if not units[n].existing
            ),
            "cost": self.cost,
            "emissions_kg": self.emissions_kg,
            "unmet_kwh": self.unmet_kwh,
            "unmet_hours": self.unmet_hours,
        }
        if usual is None:
            return own
        if self.life and usual.life:
            worth = self.life.against(usual.life)
        else:
            worth = investment(self.case, self.sizes, self.accounts, usual)
        return own | worth.figures() | {"gains": worth.table()["cumulative_discounted"].tolist()}


def accounts_record(accounts: Accounts, refill: float) -> dict[str, Any]:
    """For `Standing.replayed`. Putting back what was taken from stores counts as fuel."""
    return asdict(accounts) | {"costs": accounts.costs | {"fuel": accounts.costs["fuel"] + refill}}


def standings(
    result: Result, replay: dict[str, Any] | None = None, usual_replay: dict[str, Any] | None = None
) -> tuple[Standing, Standing | None, bool]:
    """The recommended plant and the baseline; and whether they are those of these two replays."""
    number, usual = result.recommended, result.baseline
    life = result.lives[number] if result.lives else None
    plant = Standing.of(result.case, result.solutions[number].sizes, result.accounts[number], life)
    before = Standing.of(usual.case, usual.sizes, usual.accounts, usual.life) if usual else None
    real, real_before = plant.replayed(replay), before and before.replayed(usual_replay)
    return (
        (real, real_before, True)
        if real and (real_before or not before)
        else (plant, before, False)
    )


def plant_of(standing: Standing, stated: Case) -> str:
    """What it builds and takes out. `stated` has the names by which like units go together."""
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


def options_table(record: dict[str, Any]) -> pd.DataFrame:
    rows = [
        row | {"basis": record["basis"], "notes": "; ".join(row["notes"])} for row in record["rows"]
    ]
    return pd.DataFrame(rows).reindex(columns=list(_COLUMNS))
