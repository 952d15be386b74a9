"""Benders decomposition for long horizons. Only sizes, monthly peaks and CO2 link the days."""

from .solver import DecomposedSolver

__all__ = ["DecomposedSolver"]
