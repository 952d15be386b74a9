"""Each bill's days with its energy and peak."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from ...errors import InputError
from ...messages import quoted, warning
from ...schema.base import LARGEST
from ...schema.demand import Meter
from ..layout import Records
from ..meaning.companions import common_labels, flagged_invalid
from ..meaning.doubts import fuel_as_electricity
from ..meaning.headers import side_named
from ..meaning.units import has_foreign_unit
from ..meaning.words import says
from ..source import Source, count
from .columns import energy_columns, energy_unit, peak_column, peak_unit
from .dating import Dating, days_apart, read_dating
from .periods import Period, between_readings, spans_of

_MAX_KW = 1e9
_FEWEST_RISES = 5  # in a row, for a running total
_ROUNDED_PEAK = 0.99  # of the mean
_ODD_BILL = 5  # times the daily use of any other


@dataclass(frozen=True, eq=False)
class Bills:
    source: Source
    form: str
    meaning: str
    """The columns and units that were read."""
    periods: list[Period]
    """Earliest first."""
    kwh: np.ndarray
    peak_kw: np.ndarray
    """NaN where it is not known."""
    lines: list[int]
    has_years: bool
    notes: tuple[str, ...]

    @property
    def mean_kw(self) -> np.ndarray:
        return self.kwh / [24 * period.days for period in self.periods]


def bills_in(records: Records, carrier: str, meter: Meter, shared_unit: str | None) -> Bills:
    """As billed, times `scale`."""
    source, dating, notes = records.source, read_dating(records), list(records.notes)
    places = energy_columns(records, carrier, meter, dating.columns, notes)
    every = np.ones(len(records.lines), dtype=bool)
    invalid = np.any([flagged_invalid(records, n, every, notes) for n in places], axis=0)
    if invalid.any() and not invalid.all():  # a cancelled bill stands beside its correction
        kept = replace(records.only(np.flatnonzero(~invalid).tolist()), notes=tuple(notes))
        return bills_in(kept, carrier, meter, shared_unit)
    if invalid.any():
        raise source.error("every bill is flagged as invalid")
    units = [energy_unit(records, n, meter, shared_unit, notes) for n in places]
    header = " + ".join(records.names[n] for n in places)
    parts = [u.factor * _numbers(records, n, notes) for n, u in zip(places, units, strict=True)]
    kwh = np.where(np.isnan(parts).all(axis=0), np.nan, meter.scale * np.nansum(parts, axis=0))
    meaning = f"energy in {units[0].name} from {quoted(header)}"
    peaks = np.full(len(kwh), np.nan)
    if (
        place := peak_column(records, carrier, meter, [*dating.columns, *places], header)
    ) is not None:
        unit = peak_unit(records, place, notes)
        # The scale of a volume is its heating value, which a power has in it already.
        factor = unit.factor * (1 if has_foreign_unit(header) else meter.scale)
        peaks = factor * _numbers(records, place, notes)
        meaning += f", peak in {unit.name} from {quoted(records.names[place])}"
    notes += fuel_as_electricity(source, carrier, header, labels := common_labels(records, every))
    is_fuel = (
        says(f"{header} {labels}", "fuel") or units[0].name == "therm" or has_foreign_unit(header)
    )
    is_converted = meter.efficiency or (meter.scale < 1 and not has_foreign_unit(header))
    if says(carrier, "heat") and is_fuel and not is_converted:
        advice = source.setting("efficiency", "the boiler's, or 1 if it is heat")
        notes.append(warning(source.about(f"{quoted(header)} looks like fuel, not heat; {advice}")))

    periods, kwh = _periods(records, dating, kwh, header, meter, notes)
    periods = _filled(records, periods, kwh, notes)
    rows = [period.row for period in periods]
    bills = Bills(
        source, records.sheet.form, meaning + f", × {meter.scale:g}" * (meter.scale != 1), periods,
        kwh[rows], np.where((peaks > 0) & (kwh > 0), peaks, np.nan)[rows],
        [records.lines[row] for row in rows], dating.has_years, (),
    )  # fmt: skip
    _check(bills)
    return replace(bills, notes=tuple(dict.fromkeys([*notes, *_oddities(bills)])))


def _numbers(records: Records, index: int, notes: list[str]) -> np.ndarray:
    source, cells = records.source, records.columns[index]
    try:
        numbers = records.numbers(index)
    except InputError as error:
        # Whoever parts cells by commas does not write decimals with them.
        if "decimals or thousands" not in str(error) or records.sheet.separator != ",":
            raise
        if any("." in cell for cell in cells):
            raise
        numbers, flaws = records.numbers_in(index, [cell.replace(",", "") for cell in cells])
        if flaws.lines.size:
            raise flaws.error(0) from None
        notes.append(source.about(f"commas in {quoted(records.names[index])} set off thousands"))
    for row in np.flatnonzero(numbers < 0)[:1]:
        cause = f"{quoted(cells[row])} in column {quoted(records.names[index])} is below 0"
        raise source.error(f"{cause}; give what the building used", records.lines[row])
    for row in np.flatnonzero(numbers > LARGEST)[:1]:
        raise source.error(f"{quoted(cells[row])} is too large for a building", records.lines[row])
    return numbers


def _periods(
    records: Records, dating: Dating, kwh: np.ndarray, header: str, meter: Meter, notes: list[str]
) -> tuple[list[Period], np.ndarray]:
    """And each row's energy, which is a difference where the rows hold a running total."""
    source, order = records.source, np.argsort(list(map(str, dating.firsts)), kind="stable")
    rises = np.diff(kwh[order])
    is_total = meter.cumulative
    if is_total is None and len(rises) >= _FEWEST_RISES and (rises > 0).all():
        if not (is_total := says(header, "cumulative", "reading")):
            cause = f"{quoted(header)} only rises, like a running total"
            raise source.question(cause, "cumulative", [True, False])
        notes.append(source.about(f"{quoted(header)} is a running total; its differences are used"))
    if is_total:
        for step in np.flatnonzero(rises < 0)[:1]:
            cause = f"the running total in {quoted(header)} falls"
            raise source.error(cause, records.lines[order[step + 1]])
        kwh = np.append(np.nan, rises)[np.argsort(order)]
    if dating.lasts is not None:
        return spans_of(records, dating), kwh
    has_opening = bool(np.isnan(kwh[order[0]]))
    side = "end" if is_total else source.options.stamps or side_named(dating.header)
    if side is None:
        is_read = has_opening or says(dating.header, "reading")
        is_daily = set(days_apart(sorted(dating.firsts))) == {1}
        is_mid_month = not is_daily and any(day.day > 1 for day in dating.firsts)
        side = "end" if is_read or is_mid_month else "start"
        advice = source.setting("stamps", '"start"' if side == "end" else '"end"')
        notes.append(
            source.about(f"each date is taken as the {side} of its bill; if not, {advice}")
        )
    periods = between_readings(records, dating, side == "end", may_skip=bool(is_total))
    if side == "end" and not has_opening:
        notes.append(source.about(f"the first bill is taken to start on {periods[0].first}"))
    return periods[side == "end" and has_opening :], kwh


def _filled(
    records: Records, periods: list[Period], kwh: np.ndarray, notes: list[str]
) -> list[Period]:
    """Without the blank rows at either end, such as months that are still to come."""
    source = records.source
    if not (given := [n for n, period in enumerate(periods) if not np.isnan(kwh[period.row])]):
        raise source.error("has no bill with its energy")
    kept = periods[given[0] : given[-1] + 1]
    for period in kept:
        if np.isnan(kwh[period.row]):
            cause = (
                f"the bill for {period} has no energy, which leaves a gap; give it, or an estimate"
            )
            raise source.error(cause, records.lines[period.row])
    if blank := len(periods) - len(kept):
        notes.append(source.about(f"{count(blank, 'row')} without energy left out"))
    return kept


def _check(bills: Bills) -> None:
    for period, mean, peak, line in zip(
        bills.periods, bills.mean_kw, bills.peak_kw, bills.lines, strict=True
    ):
        if mean > _MAX_KW:
            raise bills.source.error("this bill is too large for a building", line)
        if peak < _ROUNDED_PEAK * mean or peak > 24 * period.days * mean:
            cause = "is below its mean of" if peak < mean else "cannot last an hour with a mean of"
            cause = f"the peak of {peak:.4g} kW for {period} {cause} {mean:.4g} kW"
            closing = " to leave the peaks out, or check both units"
            raise bills.source.question(cause, "peak_column", [""], closing, line)
        if period.stop - period.first > timedelta(400):
            raise bills.source.error(f"this bill covers over a year, {period}", line)


def _oddities(bills: Bills) -> list[str]:
    """A slipped decimal mark shows as one bill far above all the others."""
    *others, top = np.argsort(bills.mean_kw)
    if len(others) < 3 or not 0 < _ODD_BILL * bills.mean_kw[others[-1]] < bills.mean_kw[top]:
        return []
    doubt = f"this bill is over {_ODD_BILL} times any other, day for day; check its figure"
    return [warning(bills.source.about(doubt, bills.lines[top]))]
