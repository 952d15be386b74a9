"""What a case says about itself in every run."""

import re
from typing import Any

import numpy as np
from pydantic import BaseModel

from ..catalogue.used import catalogue_notes
from ..messages import dotted
from ..schema import CARRIERS, Case, SolarUnit
from .template import inline

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")


def case_notes(case: Case, series: dict[str, np.ndarray]) -> list[str]:
    """The case's own `notes`, and what it left to be assumed."""
    notes = [filled_in(note, case) for note in case.notes]
    notes += catalogue_notes(case)
    if (demand := case.demand) and demand.building:
        notes += _demand_notes(case, series)
    return notes + [
        f"{dotted(('units', name))}: tilt has no effect, as [[days]] give irradiance on the panels"
        for name, unit in case.units.items()
        if case.days and isinstance(unit, SolarUnit) and unit.tilt
    ]


def _demand_notes(case: Case, series: dict[str, np.ndarray]) -> list[str]:
    assert case.demand is not None
    if not (unbilled := [name for name in CARRIERS if name not in case.demand.from_bills]):
        return []
    if stated := case.demand.annual_mwh:
        missing = [carrier for carrier in unbilled if carrier not in stated]
        return [f"demand.annual_mwh has no {carrier}, so that demand is 0" for carrier in missing]
    loads = {carrier: series[f"demand.{carrier}"] for carrier in unbilled}
    totals = ", ".join(
        f"{name} = {kw.mean() * 24 * len(kw) / 1000:.0f}" for name, kw in loads.items()
    )
    return [
        f"the {case.demand.building} has the size of the US DOE reference building; in this "
        f"weather, demand.annual_mwh = {{ {totals} }}"
    ]


def filled_in(note: str, case: Case) -> str:
    """Each `{key}` becomes the case's value. Braces round anything else stay as they are."""

    def replace(match: re.Match[str]) -> str:
        try:
            return _text(case, match[1].split(".")) or "none"
        except KeyError:
            return match[0]

    return "".join(c if c.isprintable() else " " for c in _PLACEHOLDER.sub(replace, note))


def _text(value: Any, keys: list[str]) -> str | None:
    if value is None:
        return None
    if not keys:
        return value if isinstance(value, str) else inline(value)
    key, *rest = keys
    if isinstance(value, BaseModel):
        own = {"units": value.stated_units} if isinstance(value, Case) else {}
        return _text((dict(value) | own)[key], rest)
    if not isinstance(value, dict):
        raise KeyError(key)
    if key != "*":
        return _text(value.get(key), rest)
    parts = []
    for name, item in value.items():
        try:
            if (text := _text(item, rest)) is not None:
                parts.append(f"{name} {text}")
        except KeyError:
            continue  # a key of another kind of unit
    return ", ".join(parts)
