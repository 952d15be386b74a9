"""A plant of fixed sizes through a year in order, on a rolling horizon."""

from .year import Plan, run_year

__all__ = ["Plan", "run_year"]
