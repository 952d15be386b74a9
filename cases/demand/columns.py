"""Which file and columns give each carrier's demand."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..messages import quoted, warning
from ..reading.bills import holds_bills, read_bills
from ..reading.layout import Records, read_records
from ..reading.meaning.carriers import carrier_columns, declared_columns, with_other_registers
from ..reading.meaning.headers import carriers_named
from ..reading.meters import Column
from ..reading.source import Source
from ..schema import CARRIERS, Demand
from ..schema.demand import Meter, MeterOptions
from ..schema.meter import ReadingOptions

# The keys of [demand] that describe the site, and not the demand file.
_SITE_KEYS = {"timezone", "year", "max_gap_hours"}
_ASKED_OF_A_FILE = {*ReadingOptions.model_fields, "cumulative"}


def _meters(
    demand: Demand, carriers: Sequence[str]
) -> Iterator[tuple[str, Meter, Source, str | None]]:
    """Each carrier's own keys laid over those of [demand], its file, and the shared unit."""
    declared = [name for name in carriers if name not in CARRIERS]
    for carrier in dict.fromkeys((*CARRIERS, *declared, *demand.meters)):
        own = demand.meters.get(carrier, Meter())
        if carrier in {*demand.declared, *demand.billed} - demand.meters.keys():
            continue
        if not (file := own.file or demand.file) or own.scale == 0:
            continue
        keys = _SITE_KEYS if own.file and demand.file else set(MeterOptions.model_fields)
        shared = demand.model_dump(include=keys)
        unit = shared.pop("unit", None)
        meter = Meter(
            **shared | own.model_dump(include={*Meter.model_fields}, exclude_defaults=True)
        )
        options = ReadingOptions(**meter.model_dump(include=set(ReadingOptions.model_fields)))
        table = f"demand.{carrier}" if own.file else "demand"
        stated = frozenset(own.model_dump(exclude_defaults=True)) & _ASKED_OF_A_FILE
        overriding = (f"demand.{carrier}" * bool(stated), stated)
        source = Source(Path(file), options, table, demand.building_zone, overriding)
        yield carrier, meter, source, unit


def demand_columns(
    demand: Demand, notes: list[str], carriers: Sequence[str] = CARRIERS
) -> list[Column]:
    records_of, meters = cache(read_records), list(_meters(demand, carriers))
    stated = {c: _stated(records_of(source), m) for c, m, source, _ in meters}
    # A declared name comes first: "steam" would otherwise be taken for heat.
    for carrier, _, source, _ in meters:
        if carrier not in CARRIERS and not stated[carrier]:
            others = [n for c, _, own, _ in meters if own.path == source.path for n in stated[c]]
            is_required = carrier in demand.meters
            stated[carrier] = declared_columns(records_of(source), carrier, is_required, others)
    columns = []
    for carrier, meter, source, unit in meters:
        records, required = records_of(source), carrier in demand.meters
        taken = [n for c, _, other, _ in meters if other.path == source.path for n in stated[c]]
        if not (places := stated[carrier]) and carrier in CARRIERS:
            places = carrier_columns(records, carrier, required, taken)
        if not places:
            continue
        if required or any(records.filled(place).any() for place in places):
            columns.append(Column(carrier, records, places, meter, unit))
        else:
            name = quoted(records.names[places[0]])
            notes.append(source.about(f"{name} is empty, so there is no {carrier} demand"))
    for _, _, source, _ in meters:
        notes += _unused(records_of(source), columns)
        notes += _dropped(demand, records_of(source), columns)
    if not demand.file and not demand.building:
        notes += [
            f"no file is given for {c}, so that demand is 0"
            for c in CARRIERS
            if c not in demand.meters
        ]
    if not columns:
        raise InputError("demand: every carrier is left out")
    return [column._replace(taken=_taken(column.records, columns)) for column in columns]


def refuse_bills(demand: Demand, carriers: Sequence[str]) -> None:
    """For a file that could not be read as a meter's, because it is a table of bills."""
    firsts = {own[2].path: own for own in [*_meters(demand, carriers)][::-1]}
    for carrier, meter, source, unit in firsts.values():
        if not holds_bills(source):
            continue
        cause = (
            "has a row for each week, month or bill, not a meter's readings; give it as "
            f"demand.{carrier}.bills in place of file, beside a demand.building such as "
            '"hotel" to shape its hours'
        )
        try:
            read_bills(source.of_carrier(carrier), carrier, meter, unit)
        except InputError as error:
            cause += f". As bills, it needs more: {str(error).removeprefix(f'{source.path}: ')}"
        raise source.error(cause) from None


def _stated(records: Records, meter: Meter) -> list[int]:
    if isinstance(meter.column, str) and meter.column:
        return with_other_registers(records, records.find(meter.column))
    places = [records.find(name) for name in meter.column or ()]
    if len(set(places)) < len(places):
        raise records.source.error(f"column {quoted(meter.column)} names one column twice")
    return places


def _taken(records: Records, columns: list[Column]) -> list[int]:
    same_file = [c for c in columns if c.records.source.path == records.source.path]
    used = {c.records.names[place] for c in same_file for place in c.positions}
    return [n for n, name in enumerate(records.names) if name in used]


def _left_over(records: Records, columns: list[Column]) -> list[int]:
    taken = _taken(records, columns)
    return [n for n in records.numeric if n not in taken]


def _unused(records: Records, columns: list[Column]) -> list[str]:
    source = records.source
    unused = [quoted(records.names[n]) for n in _left_over(records, columns)]
    listed = ", ".join(unused[:10]) + (", ..." if len(unused) > 10 else "")
    if any(column.records.source.path == source.path for column in columns):
        return [source.about(f"not used: {listed}")] if unused else []
    if not unused:
        raise source.error("has no column of numbers")
    doubt = f"; the file {records.sheet.doubt}" if records.sheet.doubt else ""
    raise source.of_carrier("electricity").question(
        "no header names electricity, heat or cooling",
        "column",
        [records.key_of(n) for n in _left_over(records, columns)[:6]],
        f", or that of heat or cooling{doubt}",
    )


def _dropped(demand: Demand, records: Records, columns: list[Column]) -> Iterator[str]:
    """Heat or cooling that the file holds, and that the user has not chosen to leave out."""
    for place in _left_over(records, columns):
        name = records.names[place]
        for carrier in set(carriers_named(name)) - {"electricity"}:
            own, is_read = demand.meters.get(carrier), any(c.carrier == carrier for c in columns)
            is_settled = own and (own.column or own.scale == 0 or own.file)
            if is_settled or len(carriers_named(name)) > 1 or (is_read and records.sheet.demands):
                continue
            key = "column to a list of the columns to add" if is_read else "file to this file"
            yield warning(
                records.source.about(
                    f"{quoted(name)} looks like {carrier}, and is not used; set "
                    f"demand.{carrier}.{key}" + f", or demand.{carrier}.scale = 0" * (not is_read)
                )
            )
