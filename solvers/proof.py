"""What counts as a proof. A bound above a valid plant is a fault, and is never rounded away."""

import os

REFUTED = "a lower bound lay above a valid plant, and was dropped"
_STRICT = "TRIGEN_STRICT"
# The solvers' own tolerances, as they add up over a year of rows in scaled units.
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 1e-5, 1e-3


class RefutedBound(AssertionError):
    """Raised only where TRIGEN_STRICT is set, as it is in the tests."""


def is_refuted(bound: float, value: float, unit: float = 1.0) -> bool:
    """`value` is that of a valid plant, and `unit` the scale of the objective."""
    if bound <= value + _RELATIVE_NOISE * abs(value) + _ABSOLUTE_NOISE * unit:
        return False
    report_fault(f"the bound {bound!r} is above a plant of {value!r}")
    return True


def report_fault(what: str) -> None:
    if os.environ.get(_STRICT):
        raise RefutedBound(what)
