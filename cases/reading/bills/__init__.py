"""A table of bills: the days, the energy and the peak of each."""

from .amounts import Bills
from .choice import read_bills
from .dating import holds_bills

__all__ = ["Bills", "holds_bills", "read_bills"]
