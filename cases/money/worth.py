"""What each kind of cost weighs over the project's life.

The cash flows in `postprocess.money` reach the same sums year by year, by other formulas.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..schema import Case, Finance, SizedUnit
from ..schema.finance import Bonus, PricePath, by_year
from .vintage import Vintage


def recovery_factor(interest_rate: float, years: float) -> float:
    """The share of a capital sum that repays it in equal yearly instalments."""
    if interest_rate == 0:
        return 1 / years
    return interest_rate / -math.expm1(-years * math.log1p(interest_rate))


def _annuity(rate: float, years: float) -> float:
    return 1 / recovery_factor(rate, years) if years > 0 else 0.0


def year_shares(finance: Finance) -> np.ndarray:
    """Each year's part of today's value of a constant flow over the `period`. They total 1."""
    worth = np.array([_annuity(finance.interest_rate, end) for end in year_ends(finance).tolist()])
    return np.asarray(np.diff(worth) / (worth[-1] - worth[0]))


def year_ends(finance: Finance) -> np.ndarray:
    """From year 0, held within the `period`."""
    return np.clip(np.arange(finance.whole_years + 1.0), *finance.period)


def period_share(finance: Finance) -> float:
    """The `period`'s part of today's value of a constant flow over the project's life."""
    before, by_end, whole = (
        _annuity(finance.interest_rate, years) for years in (*finance.period, finance.years)
    )
    return (by_end - before) / whole


def levels(finance: Finance, rise: float | None, path: PricePath | None = None) -> np.ndarray:
    """A price in each year, over the stated one."""
    growth = 1.0 + (finance.inflation if rise is None else rise)
    return np.asarray(growth ** np.arange(finance.whole_years) * by_year(path, finance.whole_years))


@dataclass(frozen=True)
class Weights:
    """What one unit of money at the stated prices adds to the annual cost."""

    finance: Finance

    @classmethod
    def of(cls, case: Case) -> "Weights":
        return cls.on(case.finance)

    @classmethod
    def on(cls, finance: Finance) -> "Weights":
        if finance.size_on == "cash_flows":
            return cls(finance)
        plain = Finance.model_construct(interest_rate=finance.interest_rate, years=finance.years)
        return cls(plain.during(*finance.period))

    def running(self, rise: float | None = None, path: PricePath | None = None) -> float:
        """Of a cost in every year. By default it rises with inflation."""
        return self.of_levels(levels(self.finance, rise, path))

    def of_levels(self, own: np.ndarray) -> float:
        # Measured from the first year, so that a constant price has exactly its own weight.
        level = own[0] + year_shares(self.finance) @ (own - own[0])
        return (1 - self.finance.tax_rate) * float(level)

    @property
    def bill(self) -> float:
        return self.running(self.finance.electricity_escalation, self.finance.electricity_path)

    @property
    def recovery(self) -> float:
        return recovery_factor(self.finance.interest_rate, self.finance.years)

    def capital(self, name: str, unit: SizedUnit) -> float:
        """At today's value, of the price of a new unit: all that follows from buying it."""
        return sum(weight for weight, _ in self.owning(Vintage.for_life(name, unit, self.finance)))

    def owning(self, vintage: Vintage) -> list[tuple[float, SizedUnit]]:
        """Each offer whose price it pays, and what 1 of that price costs at today's value.

        Life that is left at the end is credited at the last price that was paid.
        """
        finance, unit = self.finance, vintage.unit
        life, discount = unit.lifetime_years or finance.years, 1 / (1 + finance.interest_rate)
        real, kept = discount * (1 + finance.inflation), 1 - finance.tax_on_salvage
        first = 0.0 if unit.existing else self._first_purchase(vintage) * real**vintage.start
        weights, offers, offer = {id(unit): first}, {id(unit): unit}, unit
        last_price, worn_out = (
            float(not unit.existing),
            vintage.start + max(life - unit.age_years, 0),
        )
        while worn_out < vintage.end - 1e-9:
            offer = offers.setdefault(id(offer := vintage.offer_at(worn_out)), offer)
            last_price = offer.replacement_share
            paid = last_price * real**worn_out * (1 - finance.tax_rate)
            weights[id(offer)] = weights.get(id(offer), 0.0) + paid
            worn_out += life
        if vintage.stays:
            left = last_price * (worn_out - finance.years) / life * real**finance.years
            sold = finance.salvage_share * (1 + finance.inflation) ** vintage.start
            weights[id(offer)] -= left * kept
            weights[id(unit)] -= sold * (not unit.existing) * discount**finance.years * kept
        return [(float(weight), offers[key]) for key, weight in weights.items()]

    def upkeep(self, vintage: Vintage) -> float:
        """Of a cost in each of the years in which it stands."""
        years = self.finance.during(vintage.start, vintage.end)
        return period_share(years) * Weights(years).running()

    def rebate(self, vintage: Vintage) -> float:
        """At today's value, for each unit of size. What a rebate pays is not written off, and
        earns no credit."""
        finance, unit = self.finance, vintage.unit
        if unit.existing or finance.size_on != "cash_flows":
            return 0.0
        credit = finance.credit_for(vintage.origin) * finance.rebate_lowers_credit
        today = ((1 + finance.inflation) / (1 + finance.interest_rate)) ** vintage.start
        return float(unit.rebate_per_size * self._after_tax(vintage, credit) * today)

    def bonus(self, bonus: Bonus) -> dict[float, float]:
        """A year's bonus is the sum, over these hours, of a price × min(kWh, hours × size).

        By the end of year n, min(n × kWh, cap × size) has been paid for. Summing those by parts
        gives prices that are never negative, since later money is worth less.
        """
        finance = self.finance
        if not bonus.total_hours:
            paid = bonus.price * (1 - finance.tax_rate) * year_shares(finance)[: bonus.years].sum()
            return {bonus.hours_per_year or math.inf: float(paid)}
        ends = np.minimum(np.arange(finance.whole_years) + 1.0, finance.years)[: bonus.years]
        worth = year_shares(finance)[: len(ends)] / np.diff(ends, prepend=0)
        prices: dict[float, float] = {}
        for end, fall in zip(ends.tolist(), -np.diff(worth, append=0), strict=True):
            hours = min(bonus.hours_per_year or math.inf, (bonus.total_hours or math.inf) / end)
            if fall > 1e-9 * worth[0]:
                price = bonus.price * (1 - finance.tax_rate) * end * float(fall)
                prices[hours] = prices.get(hours, 0.0) + price
        return prices

    def _first_purchase(self, vintage: Vintage) -> float:
        """On the day of buying, as are the values below."""
        finance = self.finance
        gain = finance.loan_share * self._loan_gain(finance.whole_years - int(vintage.start))
        return self._after_tax(vintage, finance.credit_for(vintage.origin)) - gain

    def _after_tax(self, vintage: Vintage, credit: float) -> float:
        """What is left of 1 of its price after this share of credit, and its depreciation."""
        written_off = 1 - credit * self.finance.credit_lowers_basis
        return 1 - credit - written_off * self._relief(vintage)

    def _relief(self, vintage: Vintage) -> float:
        """The value of the tax that depreciation saves. The last year takes what is left."""
        finance = self.finance
        shares = vintage.unit.write_offs(finance.depreciation_years or finance.whole_years)
        years = np.minimum(np.arange(len(shares)) + 1, finance.whole_years - vintage.start)
        return finance.tax_rate * float(shares @ (1.0 + finance.interest_rate) ** -years)

    def _loan_gain(self, years_left: int) -> float:
        """The value of borrowing 1, with the tax that its interest saves."""
        finance = self.finance
        own = finance.interest_rate if finance.loan_rate is None else finance.loan_rate
        term = min(finance.loan_years or years_left, years_left)
        instalment, years = recovery_factor(own, term), np.arange(term) + 1
        interest = instalment * (1 - (1.0 + own) ** (years - term - 1))
        paid = instalment - finance.tax_rate * interest
        return 1 - float(paid @ (1.0 + finance.interest_rate) ** -years)
