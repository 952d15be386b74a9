"""Keys that are valid, and yet change nothing in this case."""

from collections.abc import Iterator
from difflib import get_close_matches

from pydantic import BaseModel

from ..messages import Place, dotted, hint, warning
from ..money.notes import money_notes
from ..schema import CARRIERS, Case, Converter, FuelBurner, Grid, HeatRecovery, SizedUnit, SolarUnit
from ..schema.demand import FILE_KEYS
from ..schema.grid import Window
from ..schema.rules.futures import Risk
from ..schema.times import weekday_indices
from .raw import table_of


def unused_fuels(case: Case) -> list[str]:
    burners = [*case.units.values(), *case.baseline.units.values()]
    used = {unit.fuel for unit in burners if isinstance(unit, FuelBurner)}
    changes = [*case.options.values(), *case.stages.values(), *case.futures.values()]
    changes += [stage for future in case.futures.values() for stage in future.stages.values()]
    quoted = (table_of(unit) for change in changes for unit in change.units.values())
    used |= {str(unit.get("fuel")) for unit in quoted}
    return [name for name in case.fuels if name not in used]


def fuel_hint(case: Case, name: str) -> str:
    return hint(name, [other for other in case.fuels if other not in unused_fuels(case)])


def idle_key_notes(case: Case) -> Iterator[str]:
    """Only a note where the key may well be left over from a base."""
    for name in unused_fuels(case) if case.units else ():
        note = f"{dotted(('fuels', name))}: no unit burns it, so it has no effect"
        is_slip = len(get_close_matches(name, list(case.fuels), 2)) > 1
        yield warning(note + fuel_hint(case, name)) if is_slip else note
    if case.roof and not any(isinstance(unit, SolarUnit) for unit in case.units.values()):
        yield "roof: has no effect, as no unit stands on it"
    if case.outage and not case.grid:
        yield warning("outage: has no grid to lose, as the case is an island")
    for place, grid in ((("grid",), case.grid), (("baseline", "grid"), case.baseline.grid)):
        if grid and grid.export_price is None:
            keys: tuple[str, ...] = ("no_export_hours", "max_export_kw", "credit_exports")
            yield from _idle(place, grid, keys, "without export_price")
        if grid and not _follows_weekdays(grid):
            yield from map(warning, _idle(place, grid, ("holidays",), "as no period has weekdays"))
    for name, unit in case.stated_units.items():
        yield from _unit_notes(("units", name), unit)
        if not case.finance.tax_rate:
            keys = ("macrs_years", "bonus_depreciation")
            yield from _idle(("units", name), unit, keys, "without finance.tax_rate")
    for name, unit in case.baseline.units.items():
        keys = ("bonus", "rebate_per_size")
        yield from _idle(("baseline", name), unit, keys, "as the baseline earns no incentive")
    for name, network in case.carriers.items():
        if network.import_price is None:
            keys = ("emission_factor", "primary_energy_factor", "per", "price_path")
            yield from _idle(("carriers", name), network, keys, "without import_price")
    limits = {name: own.max_import_kw for name, own in case.imports.items()}
    limits |= {"electricity": case.grid.max_import_kw} if case.grid else {}
    for name in case.redundancy:
        if any(limits.get(own, 0) is None for own in (name, *case.grades_above(name))):
            yield warning(
                f"redundancy: has no effect on {name}, as any amount can be bought in; "
                "for a loss of the grid, use [outage]"
            )
    yield from map(warning, _table_notes(case))
    yield from money_notes(case)


def _table_notes(case: Case) -> Iterator[str]:
    finance, time = case.finance, case.time
    for keys, needed in (
        (("loan_rate", "loan_years"), "loan_share"),
        (("credit_units", "credit_lowers_basis"), "credit_share"),
        (("depreciation_years",), "tax_rate"),
        (("carbon_price_path",), "carbon_price_per_tonne"),
    ):
        if not getattr(finance, needed):
            yield from _idle(("finance",), finance, keys, f"without {needed}")
    if not case.has_futures and case.risk != Risk():
        yield "risk: has no effect, as the case has no futures"
    if case.days:
        of_a_year = tuple(key for key in type(time).model_fields if key != "link_days")
        yield from _idle(("time",), time, of_a_year, "with [[days]]")
    elif time.typical_days == "all":
        yield from _idle(("time",), time, ("extra_days",), "as every day is kept")
    if (demand := case.demand) and not demand.has_files and not demand.billed:
        used = ("timezone", "fill_unmetered", *demand.scales)
        reading = tuple(key for key in FILE_KEYS if key not in used)
        yield from _idle(("demand",), demand, reading, "without a file")
    if (weather := case.weather) and weather.climate:
        yield from _idle(("weather",), weather, ("utc_offset",), "without a file")
    if not case.baseline.enabled:
        yield from _idle(("baseline",), case.baseline, (*CARRIERS, "grid"), "when disabled")
    elif (case.baseline.grid or case.grid) and not case.outage:
        yield from _idle(("baseline",), case.baseline, ("electricity",), "without [outage]")


def _unit_notes(place: Place, unit: SizedUnit) -> Iterator[str]:
    if isinstance(unit, Converter) and unit.has_switching_rules and unit.min_load == 0:
        yield f"{dotted(place)}: start and up/down keys have no effect while min_load is 0"
    if isinstance(unit, SolarUnit) and not unit.tilt:
        yield from map(warning, _idle(place, unit, ("azimuth", "albedo"), "without tilt"))
    if isinstance(unit, HeatRecovery) and unit.heat_efficiency == 0:
        yield from _idle(place, unit, ("vent_heat", "heat_carrier"), "without heat_efficiency")
    if unit.existing:
        yield from _idle(place, unit, ("rebate_per_size",), "on a unit that exists")
    if unit.lifetime_years is None and not getattr(unit, "ageing", None):
        keys = ("replacement_share",)
        yield from map(warning, _idle(place, unit, keys, "without lifetime_years"))


def _idle(place: Place, table: BaseModel, keys: tuple[str, ...], why: str) -> Iterator[str]:
    for key in keys:
        if getattr(table, key) != type(table).model_fields[key].default:
            yield f"{dotted((*place, key))}: has no effect {why}"


def _follows_weekdays(grid: Grid) -> bool:
    charges = grid.demand_charges + grid.energy_charge
    rates = (grid.import_price, grid.export_price, grid.emission_factor, charges)
    windows = [
        w for rate in rates if isinstance(rate, tuple) for w in rate if isinstance(w, Window)
    ]
    return any(
        len(set(weekday_indices(w.weekdays))) < 7 or getattr(w, "weekend_hours", None)
        for w in windows
    )
