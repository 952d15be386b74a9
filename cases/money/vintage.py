"""What is bought on one day, and kept until another."""

from dataclasses import dataclass
from typing import Self

from ..schema import Finance, SizedUnit


@dataclass(frozen=True, eq=False)
class Vintage:
    """It is renewed whenever it wears out before its `end`. Times are years from the start."""

    origin: str
    """The name that the case gives the unit."""
    unit: SizedUnit
    """One unit, as it is offered on that day. An existing one is only kept."""
    finance: Finance
    """The terms of that day."""
    start: float
    end: float
    later_offers: tuple[tuple[float, SizedUnit], ...] = ()
    """From when each holds. A renewal has the price of its own day."""

    @classmethod
    def for_life(cls, name: str, unit: SizedUnit, finance: Finance) -> Self:
        return cls(unit.origin or name, unit, finance, 0, finance.years)

    @property
    def stays(self) -> bool:
        """Whether it still stands at the project's end."""
        return self.end >= self.finance.years

    def offer_at(self, when: float) -> SizedUnit:
        return [self.unit, *(unit for since, unit in self.later_offers if since <= when + 1e-9)][-1]
