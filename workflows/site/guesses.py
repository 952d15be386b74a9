"""A site's assumed demand and plant follow what the user does give."""

import re
from pathlib import Path
from typing import Any

from ...cases import Case, Horizon, InputError, build_year, load_case
from ...cases.catalogue.entries import entries
from ...cases.demand.metered import read_demand
from ...cases.editing.edits import assumed_places, value_at, with_key
from ...cases.editing.statements import parsed, statements
from ...cases.files import read_text
from ...cases.loading import BUILTIN
from ...cases.schema import CARRIERS, Demand
from ...postprocess.figures import listed
from .new_site import MAY_ADD_UNITS, MAY_BE_GUESSES

_UNITS = (
    "old_boiler", "old_chiller", "engine", "fuel_cell", "heat_pump", "absorption_chiller", "pv",
    "battery",
)  # fmt: skip
_SPARE = 1.2  # an existing unit's size over the peak
_PV_PER_M2 = 0.2


def with_guesses(path: Path) -> str:
    """The file's text, with its assumed totals, roof and units fitted to its place and to the
    demand that it gives. It is as it was if the case has a fault."""
    text = read_text(path)
    if not ((assumed := assumed_places(text)) or MAY_ADD_UNITS in text):
        return text
    try:
        case = load_case(path)
        if not (case.demand and case.demand.building and case.weather):
            return text
        demand = case.demand
        guessed = [c for c in CARRIERS if ("demand", "annual_mwh", c) in assumed]
        case = case.model_copy(update={"stages": {}, "futures": {}, "risk": type(case.risk)()})
        measured = read_demand(demand, case.carrier_names) if demand.has_files else None
        usual = _mwh(
            build_year(case.model_copy(update={"demand": Demand(building=demand.building)}))
        )
        given = _mwh(build_year(case, measured))
        metered = set(measured.readings if measured else ())
        known = [c for c in CARRIERS if c in metered | demand.from_bills or c not in guessed]
        scale = next((given[c] / usual[c] for c in known if given[c] and usual[c]), 1.0)
        totals = {carrier: _rounded(scale * usual[carrier]) for carrier in guessed}
        # A main meter already holds what the chillers use.
        totals |= {"cooling": 0} if "electricity" in metered and "cooling" in totals else {}
        demand = demand.model_copy(update={"annual_mwh": demand.annual_mwh | totals})
        year = build_year(case.model_copy(update={"demand": demand}), measured)
    except InputError:
        return text
    for carrier, mwh in totals.items():
        text = with_key(text, ("demand", "annual_mwh", carrier), mwh, is_assumed=True)
    roof = case.roof.area_m2 if case.roof else 0
    if ("roof", "area_m2") in assumed:
        building = parsed(read_text(BUILTIN / f"_{demand.building}.toml"))
        roof = _rounded(scale * value_at(building, ("roof", "area_m2")))
        text = with_key(text, ("roof", "area_m2"), roof, is_assumed=True)
    assert year is not None
    return _with_units(text, case, _suited_units(year, roof))


def naming_guesses(case: Case, keys: list[str]) -> Case:
    """For its report, which may reach a client without the case file."""
    named = [f"These are guesses, not the site's own figures: {listed(keys)}."] * bool(keys)
    stated = (own for own in case.assumptions if own != MAY_BE_GUESSES)
    return case.model_copy(update={"assumptions": (*named, *stated)})


def _with_units(text: str, case: Case, suited: dict[str, dict[str, Any]]) -> str:
    assumed, own = assumed_places(text), value_at(parsed(text), ("units",)) or {}
    stated = {line.place for line in statements(text) if line.key and line.place} - assumed
    guessed = _units_among(assumed) - _units_among(stated)
    may_add = MAY_ADD_UNITS in text and "gas" in case.fuels
    for name in (name for name in _UNITS if name in guessed or (may_add and name not in own)):
        keys = suited.get(name, {})
        for key in own.get(name, {}) | keys:
            text = with_key(text, ("units", name, key), keys.get(key), is_assumed=True)
    return text


def _units_among(places: set[tuple[str, ...]]) -> set[str]:
    return {place[1] for place in places if place[0] == "units" and place[1:]}


def _suited_units(year: Horizon, roof_m2: float) -> dict[str, dict[str, Any]]:
    """A boiler and a chiller that stand there, and the catalogue's classes for the demand."""
    power, heat, cooling = (float(year.demand(carrier).max()) for carrier in CARRIERS)
    base_load = float(year.demand("electricity").mean())
    units = {
        "old_boiler": _existing("boiler", _SPARE * heat),
        "old_chiller": _existing("chiller", _SPARE * cooling),
        "engine": _offered("engine", base_load),
        "fuel_cell": _offered("fuel-cell", base_load),
        "heat_pump": _offered("heat-pump", heat),
        "absorption_chiller": _offered("absorption-chiller", min(cooling / 3, base_load)),
        "pv": _offered("pv", _PV_PER_M2 * roof_m2),
        "battery": _offered("battery", 2 * power),
    }
    if units["battery"]:
        units["battery"]["max_size"] = min(_rounded(2 * power), entries()["battery-500"].sizes[1])
    if units["heat_pump"].get("catalogue") == "heat-pump-10":
        units["heat_pump"]["catalogue"] += "-radiators"
    return units


def _offered(family: str, size: float) -> dict[str, Any]:
    """The class that holds the size, or the largest. Empty if all are too large."""
    sizes = {n: own.sizes for n, own in entries().items() if re.fullmatch(rf"{family}-\d+", n)}
    fitting = [name for name, (least, _) in sizes.items() if 0 < size >= least]
    return (
        {"catalogue": next((n for n in fitting if size <= sizes[n][1]), fitting[-1])}
        if fitting
        else {}
    )


def _existing(family: str, size: float) -> dict[str, Any]:
    entry = _offered(family, size)
    return entry and entry | {"existing": True, "size": _rounded(size)}


def _mwh(year: Horizon | None) -> dict[str, float]:
    assert year is not None
    return {carrier: year.annual(year.demand(carrier)) / 1000 for carrier in CARRIERS}


def _rounded(figure: float) -> float:
    return float(f"{figure:.3g}")
