"""Wear that grows with use. It is priced in the optimisation, and gives a lifetime."""

from ..base import NonNegative, Positive, Table


class StackAgeing(Table):
    """A cell's voltage falls while it runs, at a rate that is linear in the load."""

    allowed_drop_mv: Positive
    """The fall at which the stack is replaced."""
    idle_uv_per_hour: NonNegative
    """The rate, taken to zero load."""
    full_uv_per_hour: NonNegative
    """The rate at full load."""
    replacement_cost: NonNegative
    """Per kW."""


class StoreAgeing(Table):
    cycles: Positive
    """How many times its size the store can give before it is replaced."""
    replacement_cost: NonNegative
    """Per kWh of size."""
