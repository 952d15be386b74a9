"""Show what is read from a case's files, and the days that will be optimised."""

import argparse
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import CASE_HELP, add_overrides
from .exits import DONE

if TYPE_CHECKING:
    import numpy as np

    from ..cases import Case, Horizon
    from ..cases.reading import Reading
    from ..cases.reading.bills import Bills
    from ..cases.schema import Grid
    from ..cases.schema.meter import SeriesFile

_DAYS_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    add_overrides(parser)


def run(options: argparse.Namespace) -> int:
    from ..cases import build_horizon, build_year, load_case
    from ..cases.demand.billed import read_all_bills
    from ..cases.demand.metered import read_demand
    from ..cases.futures.tree import each_future
    from ..cases.messages import is_warning
    from ..cases.reading import series_reading
    from ..cases.weather.hourly import COMMON_YEAR

    whole = load_case(options.case, options.overrides)
    case, measured = each_future(whole)[0], None
    if case.demand and case.demand.has_files:
        measured = read_demand(case.demand, case.carrier_names)
    year = build_year(case, measured)
    horizon = build_horizon(case, year)

    readings: dict[str, Reading] = {}
    if measured:
        readings |= {f"demand.{name}": reading for name, reading in measured.readings.items()}
    dates = list(map(date.fromisoformat, year.labels)) if year else COMMON_YEAR
    zone = year.timezone if year else None
    readings |= {name: series_reading(f, dates, zone) for name, f in _series_files(case).items()}
    print(f"Case: {case.name}")
    _show_sources(case)
    repairs = _show_files(readings, year, measured.to_complete if measured else {})
    for carrier, bills in (read_all_bills(case.demand) if case.demand else {}).items():
        _show_bills(carrier, bills)
    _show_weather(year or horizon)
    _show_rates(case, year or horizon)
    _show_demand(year, horizon)
    _show_days(horizon)
    if case.stages:
        _show_stages(case, horizon)
    if whole.has_futures:
        _show_futures(whole, horizon := build_horizon(whole))
    notes = dict.fromkeys(horizon.notes)
    if plain := [note for note in notes if note not in repairs and not is_warning(note)]:
        print("\nNotes:", *plain, sep="\n  ")
    if doubts := list(filter(is_warning, notes)):
        print("", *doubts, sep="\n")
    return DONE


def _show_stages(case: "Case", horizon: "Horizon") -> None:
    from ..cases.stages.staging import staging_of
    from .display import amount, show_table

    staging, rows = staging_of(case), []
    for period, days in zip(staging.periods, horizon.years, strict=True):
        limit, demand = period.stated.emission_limit, map(days.demand, horizon.carriers)
        mwh = (amount(days.annual(kw) / 1000) for kw in demand)
        rows.append(
            (str(period.year), str(days.days), *mwh, amount(limit.tonnes) if limit else "-")
        )
    print("\nThe above is the first stage. All the stages:\n")
    show_table(("Stage", "Days", *(f"{c}, MWh" for c in horizon.carriers), "Limit, t"), rows, (0,))


def _show_futures(case: "Case", horizon: "Horizon") -> None:
    from ..cases.futures.tree import futures_of
    from ..cases.messages import dotted
    from .display import amount, show_table

    futures, rows = futures_of(case), []
    for number, days in enumerate(horizon.futures):
        mwh = (amount(days.annual(days.demand(carrier)) / 1000) for carrier in horizon.carriers)
        drawn = (f"{value:.4g}" for value in futures.draws[number].values())
        chance = f"{futures.probabilities[number]:.3g}"
        rows.append((futures.names[number], chance, str(days.days), *mwh, *drawn))
    print("\nThe above is the first future. All the futures:\n")
    demands = (f"{carrier}, MWh" for carrier in horizon.carriers)
    show_table(
        ("Future", "Probability", "Days", *demands, *map(dotted, futures.draws[0])), rows, (0,)
    )


def _series_files(case: "Case") -> "dict[str, SeriesFile]":
    """By the name of their series. A fuel's `per`, or a yield, overrules the header's unit."""
    from ..cases.schema.meter import SeriesFile
    from ..cases.tariffs.rates import series_files

    files = series_files(case)
    for name, table in case.bought.items():
        if isinstance(own := table.stated_price, SeriesFile):
            is_as_written = table.per != "kWh" and own.scale is None
            files[f"price.{name}"] = own.model_copy(update={"scale": 1} if is_as_written else {})
    for name, unit in case.units.items():
        if isinstance(own := getattr(unit, "yields", None), SeriesFile):
            files[f"yield.{name}"] = own.model_copy(update={"scale": own.scale or 1})
    return files


def _show_sources(case: "Case") -> None:
    if case.days:
        print("Demand: typed in [[days]]")
    if case.demand and case.demand.building:
        rest = ", where there is no meter" * case.demand.has_files
        rest += ", shaped to the bills" * bool(case.demand.billed)
        print(f"Demand: the built-in {case.demand.building}{rest}")
    if case.weather:
        print(f"Weather: {case.weather.file or f'the built-in {case.weather.climate}'}")


def _show_files(
    readings: "dict[str, Reading]", year: "Horizon | None", completed: "dict[str, np.ndarray]"
) -> set[str]:
    """Returns the repairs that it showed."""
    from ..cases.messages import quoted

    files: dict[tuple[Path, str], dict[str, Reading]] = {}
    for name, reading in readings.items():
        files.setdefault((reading.path, reading.form), {})[name] = reading
    for (path, form), columns in files.items():
        print(f"\n{path} ({form})")
        for name, reading in columns.items():
            print(f"  {name}: column {quoted(reading.column)}; {reading.meaning}")
            print(f"    {reading.first} to {reading.last} in steps of {reading.step:,} minutes")
            print(f"    {_figures(name, reading, year, completed)}")
        notes = dict.fromkeys(note for reading in columns.values() for note in reading.notes)
        repairs = [note.replace(f"{path}: ", "", 1) for note in notes]
        print("  Repairs:" if repairs else "  No repairs.", *repairs, sep="\n    ")
    return {note for reading in readings.values() for note in reading.notes}


def _show_bills(carrier: str, bills: "Bills") -> None:
    from .display import amount, show_table

    print(f"\n{bills.source.path} ({bills.form})\n  demand.{carrier}.bills: {bills.meaning}")
    rows = [
        (str(period), str(period.days), amount(kwh), amount(mean), amount(peak) if peak > 0 else "")
        for period, kwh, mean, peak in zip(
            bills.periods, bills.kwh, bills.mean_kw, bills.peak_kw, strict=True
        )
    ]
    show_table(("Bill", "Days", "kWh", "Mean kW", "Peak kW"), rows, left=(0,))


def _figures(
    name: str, reading: "Reading", year: "Horizon | None", completed: "dict[str, np.ndarray]"
) -> str:
    from .display import amount

    assert year is not None
    values = reading.values
    if name.startswith("demand."):
        if name.removeprefix("demand.") in completed:
            values = values[~completed[name.removeprefix("demand.")]]
        energy, days = values.sum() * reading.step / 60, len(values)
        span = "the year" if days == year.days else f"the {days} days that it covers"
        return f"{amount(energy)} kWh in {span}, peak {amount(values.max())} kW"
    if name.startswith("price."):  # as the model pays it, whatever unit it is billed in
        values = year.series[name]
    each = "kW" if name.startswith("yield.") else "kWh"
    return f"per {each}: mean {values.mean():.4g}, from {values.min():.4g} to {values.max():.4g}"


def _show_weather(days: "Horizon") -> None:
    sun, air = days.series.get("irradiance"), days.series.get("temperature")
    if sun is None or air is None or not (sun.any() or air.any()):
        return
    print("\nWeather:")
    print(f"  air: mean {_mean(days, air):.1f} °C, from {air.min():.1f} to {air.max():.1f}")
    hour = int((days.weights @ sun).argmax() * days.step_hours)
    print(f"  sun: {days.annual(sun) / 1000:,.0f} kWh/m², most in the hour from {hour:02}:00")


def _mean(days: "Horizon", values: "np.ndarray") -> float:
    return float(days.weights @ values.mean(axis=1) / days.weights.sum())


def _show_rates(case: "Case", days: "Horizon") -> None:
    """As the model has them, whether they were typed, read from a file or taken from a base."""
    import numpy as np

    from ..cases.money.prices import price_of
    from ..cases.tariffs.rates import grids
    from .display import show_table

    rates = {}
    for prefix in grids(case):
        for key in ("import_price", "export_price", "emission_factor"):
            unit = "kg/kWh" if key == "emission_factor" else "per kWh"
            rates[f"{prefix}.{key}", unit] = days.series[f"{prefix}.{key}"]
    for name in case.bought:
        price = price_of(case, days.series, name)
        rates[f"price.{name}", "per kWh"] = price + np.zeros((days.days, days.steps_per_day))
    rows = [
        (*label, *(f"{figure:.4g}" for figure in (_mean(days, own), own.min(), own.max())))
        for label, own in rates.items()
    ]
    if rows:
        print(f"\nRates, in {case.currency}; fuels at their lower heating value:")
        show_table(("Rate", "Unit", "Mean", "Lowest", "Highest"), rows, left=(0, 1))
    for prefix, grid in grids(case).items():
        charges = [f"{key} = {value}" for key, value in _charges(grid).items()]
        if charges:
            print(f"Also in {prefix}:", *charges, sep="\n  ")


def _charges(grid: "Grid") -> dict[str, str]:
    """The tariff's other keys, as a case would state them."""
    from ..cases.reading.refusals import written

    shown = {"import_price", "export_price", "emission_factor", "not_modelled"}
    stated = grid.model_dump(mode="json", exclude=shown, exclude_defaults=True, exclude_none=True)
    return {key: written(value) for key, value in stated.items()}


def _show_demand(year: "Horizon | None", horizon: "Horizon") -> None:
    from .display import amount, show_table

    whole = year or horizon
    span = f", {year.labels[0]} to {year.labels[-1]}" if year else ""
    print(f"\nDemand over {whole.weights.sum():g} days{span}:")
    rows = []
    for carrier in horizon.carriers:
        load, kept = whole.demand(carrier), horizon.demand(carrier)
        day, step = divmod(int(load.argmax()), whole.steps_per_day)
        hour, minute = divmod(round(60 * step * whole.step_hours), 60)
        when = f"{whole.labels[day]} {hour:02}:{minute:02}" if load.any() else ""
        own = (amount(whole.annual(load) / 1000), amount(load.max()), when)
        rows.append((carrier, *own, amount(horizon.annual(kept) / 1000), amount(kept.max())))
    headers = ("Carrier", "MWh", "Peak kW", "At", "Optimised MWh", "Optimised peak kW")
    show_table(headers, rows, left=(0, 3))


def _show_days(horizon: "Horizon") -> None:
    from .display import amount, show_table

    print(f"\nDays to optimise: {horizon.days}, in steps of {60 * horizon.step_hours:g} minutes")
    rows = [
        (label, f"{weight:.4g}", *(amount(horizon.demand(c)[day].max()) for c in horizon.carriers))
        for day, (label, weight) in enumerate(zip(horizon.labels, horizon.weights, strict=True))
    ]
    headers = ("Day", "Weight", *(f"Peak {carrier} kW" for carrier in horizon.carriers))
    show_table(headers, rows[:_DAYS_SHOWN], left=(0,))
    if len(rows) > _DAYS_SHOWN:
        print(f"and {len(rows) - _DAYS_SHOWN} more")
