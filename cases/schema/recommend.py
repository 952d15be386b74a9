"""Which point of the front is recommended."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from .base import LARGEST, Number, Table

Pick = Literal[
    "min_cost", "min_emissions", "min_primary_energy", "linmap", "topsis", "entropy", "gra"
]


class PricedChoice(Table):
    """Recommends the point of the front with the least annual cost + price × tonnes of CO2."""

    max_cost_per_tonne: Annotated[Number, Field(ge=0, le=LARGEST)]
    """The most that each further tonne avoided is worth, on top of any carbon price in the cost."""


def _name_or_table(value: Any) -> str:
    return "<table>" if isinstance(value, dict | PricedChoice) else "<name>"


Recommend = Annotated[
    Annotated[Pick, Tag("<name>")] | Annotated[PricedChoice, Tag("<table>")],
    Discriminator(_name_or_table),
]
