"""The equations: Pyomo blocks for the units, their shared pieces, and the plant."""

from .part_load import PartLoadCurve
from .plant import Formulation, Plant, build_plant

__all__ = ["Formulation", "PartLoadCurve", "Plant", "build_plant"]
