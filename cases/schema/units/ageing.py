"""Wear that grows with use. It is priced in the optimisation, and gives a lifetime."""

from ..base import PositiveRatio, Ratio, Table, UnitPrice


class StackAgeing(Table):
    """A cell's voltage falls while it runs, at a rate that is linear in the load."""

    allowed_drop_mv: PositiveRatio
    """The fall at which the stack is replaced."""
    idle_uv_per_hour: Ratio
    """The rate, taken to zero load."""
    full_uv_per_hour: Ratio
    """The rate at full load."""
    replacement_cost: UnitPrice
    """Per kW."""


class StoreAgeing(Table):
    """Each kWh that the store gives wears it, and pays its share of the replacement."""

    cycles: PositiveRatio
    """How many times its size the store can give before it is replaced."""
    replacement_cost: UnitPrice
    """Per kWh of size."""
