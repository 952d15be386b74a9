"""A plant of fixed sizes through a year in order, on a rolling horizon."""

from .plan import Plan
from .year import PlannedYear, run_year

__all__ = ["Plan", "PlannedYear", "run_year"]
