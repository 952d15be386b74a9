"""A future for each whole year of the meter files."""

from typing import Any

from ..demand.metered import whole_years
from ..errors import InputError
from ..schema import Case
from .stated import named_futures


def with_meter_years(case: Case) -> dict[str, Any]:
    """The tables of `[futures]`: each of those that the case names, in each year."""
    place = f"{case.name}: risk.meter_years"
    if case.demand is None or not case.demand.has_files:
        raise InputError(f"{place}: needs a meter file in [demand]")
    starts = whole_years(case.demand, case.carrier_names)
    if isinstance(chosen := case.risk.meter_years, tuple):
        whole = [start.year for start in starts]
        if absent := [year for year in chosen if year not in whole]:
            there = ", ".join(map(str, whole)) or "none"
            raise InputError(f"{place}: {absent[0]} is not among the files' whole years: {there}")
        starts = [start for start in starts if start.year in chosen]
    elif len(starts) < 2:
        raise InputError(
            f"{place}: needs two whole years or more that all the meter files have, with dates, "
            f"and they have {len(starts)}"
        )
    tables = {}
    for name, probability, keys in named_futures(case):
        for start in starts:
            demand = keys.get("demand", {}) | {"start": start.isoformat()}
            own = keys | {"probability": probability / len(starts), "demand": demand}
            tables[f"{name} {start.year}".lstrip()] = own
    return tables
