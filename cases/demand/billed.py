"""A year of demand from bills: the built-in building, shaped to each one."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..messages import dotted, warning
from ..reading.bills import Bills, read_bills
from ..reading.cures import with_tried_cures
from ..reading.meaning.words import says
from ..reading.refusals import Question
from ..reading.source import Source, count
from ..schema import CARRIERS, Demand
from ..schema.demand import MeterOptions
from ..schema.meter import ReadingOptions
from .bill_calendar import Stretch, stretches
from .bill_shape import with_mean, with_peak
from .degree_days import fit_weather

Loads = dict[str, np.ndarray]
"""By carrier: kW, days × steps."""

# Assumed: an R² below this is doubtful, and a share of the bills above this is worth a warning.
_GOOD_FIT, _NOTABLE_SHARE = 0.7, 0.05
_MISSED_PEAK = 0.011  # a little more than a bill's own rounding


def read_all_bills(demand: Demand) -> dict[str, Bills]:
    """By carrier; those with years first, as the first one sets the case's year."""
    return with_tried_cures(_read_all_bills, demand)


def _read_all_bills(demand: Demand) -> dict[str, Bills]:
    found: dict[str, Bills] = {}
    errors: list[InputError] = []
    # Beside a demand file, the keys of [demand] describe that file.
    shared = demand.model_dump(include={"year"} if demand.file else set(MeterOptions.model_fields))
    for carrier, meter in demand.billed.items():
        keys = shared | meter.model_dump(exclude_defaults=True)
        options = ReadingOptions(
            **{k: v for k, v in keys.items() if k in ReadingOptions.model_fields}
        )
        source = Source(Path(str(meter.bills)), options, dotted(("demand", carrier)))
        own = meter.model_copy(update={"cumulative": keys.get("cumulative")})
        try:
            found[carrier] = read_bills(source, carrier, own, shared.get("unit"), demand.start)
        except InputError as error:
            errors.append(error)
    if errors:
        # A question comes alone, so that its cures can be tried.
        problems = dict.fromkeys(problem for error in errors for problem in error.problems)
        raise next((e for e in errors if isinstance(e, Question)), InputError(*problems))
    return dict(sorted(found.items(), key=lambda item: not item[1].has_years))


class BilledYear:
    """`shapes` are the building's own loads, and `warmth` each day's mean temperature."""

    def __init__(
        self, demand: Demand, dates: Sequence[date], shapes: Loads, warmth: np.ndarray | None
    ) -> None:
        self.demand, self.dates, self.shapes, self.warmth = demand, dates, shapes, warmth
        self.notes: list[str] = []

    def loads(self, bills: dict[str, Bills], metered: Loads) -> Loads:
        """The carriers that have bills, and those that are split out of them."""
        meters = self.demand.billed
        known, split = dict(metered), dict[str, np.ndarray]()
        for carrier in sorted(bills, key=lambda name: bool(meters[name].includes)):
            since = len(self.notes)
            known[carrier], parts = self._shaped(carrier, bills[carrier], known)
            split |= {name: kw + split.get(name, 0) for name, kw in parts.items()}
            path = bills[carrier].source.path  # a report shows these, and needs no folder names
            self.notes[since:] = [note.replace(str(path), path.name) for note in self.notes[since:]]
        return {carrier: known[carrier] for carrier in bills} | split

    def _shaped(self, carrier: str, bills: Bills, known: Loads) -> tuple[np.ndarray, Loads]:
        """Until the end, all is in kW as billed."""
        meter, found = self.demand.billed[carrier], list(bills.notes)
        spans = stretches(
            self.demand, bills, self.dates, found, self.warmth, self._shape_name(carrier)
        )
        self.notes += [self._summary(carrier, bills, spans), *found]
        includes: dict[str, float] = {str(k): v for k, v in (meter.includes or {}).items()}
        beside = np.zeros(self.shapes["electricity"].shape)
        for name in sorted(includes.keys() & known.keys()):
            beside += known[name] / includes[name]
            note = f"all of the {name} demand, ÷ {includes[name]:g}, is taken out of these bills"
            self.notes.append(bills.source.about(note))
        means = np.array([span.mean_kw - beside[span.rows].mean() for span in spans])
        for span, mean in zip(spans, means, strict=True):
            if mean < -1e-9 * span.mean_kw:
                cause = f"this bill is less than what {bills.source.table}.includes takes out of it"
                raise bills.source.error(cause, span.line)
        means = np.maximum(means, 0)
        shares = self._weather_shares(bills, spans, means, [n for n in includes if n not in known])
        if carrier == "electricity":
            self.notes += self._counted_twice(bills, spans, means, known)
        parts = {name: self._spread(name, spans, means * share) for name, share in shares.items()}
        rest = means * np.maximum(1 - sum(shares.values()), 0)
        own = self._spread(self._shape_name(carrier), spans, rest)
        whole = own + sum(parts.values())
        peaked = self._with_peaks(bills, spans, whole, beside)
        # Each part keeps its share of each step. What is new in an empty step is the carrier's own.
        change = np.divide(peaked, whole, out=np.zeros(whole.shape), where=whole > 0)
        own = np.where(whole > 0, own * change, peaked) * (meter.efficiency or 1)
        return own, {name: kw * change * includes[name] for name, kw in parts.items()}

    def _shape_name(self, carrier: str) -> str:
        meter = self.demand.billed[carrier]
        if meter.shape or carrier in CARRIERS:
            return meter.shape or carrier
        # What is left when the space heat is taken out does not follow the weather.
        if not self.demand.building or meter.includes:
            return "flat"
        named = (name for name in CARRIERS if says(carrier, name))
        whole = getattr(meter, "part_of", None)
        return whole if whole in CARRIERS else next(named, "flat")

    def _spread(self, shape: str, spans: list[Stretch], means: np.ndarray) -> np.ndarray:
        load = np.zeros(self.shapes["electricity"].shape)
        reference = self.shapes.get(shape, load + 1)
        factor = np.average(means, weights=_days(spans)) / (reference.mean() or 1)
        for span, mean in zip(spans, means, strict=True):
            load[span.rows] = with_mean(reference, span.rows, mean, factor)
        return load

    def _with_peaks(
        self, bills: Bills, spans: list[Stretch], load: np.ndarray, beside: np.ndarray
    ) -> np.ndarray:
        load = load.copy()
        for span in spans:
            rows, peak = span.rows, max(span.peak_kw, span.mean_kw)
            if np.isnan(span.peak_kw) or (
                not span.has_peak_day and (load + beside)[rows].max() < peak
            ):
                continue
            load[rows] = with_peak(load[rows], peak, beside[rows])
            if abs((reached := (load + beside)[rows].max()) / span.peak_kw - 1) > _MISSED_PEAK:
                doubt = f"its peak of {span.peak_kw:.4g} kW cannot be met, and is {reached:.4g}"
                self.notes.append(warning(bills.source.about(doubt, span.line)))
        return load

    def _weather_shares(
        self, bills: Bills, spans: list[Stretch], means: np.ndarray, carriers: list[str]
    ) -> Loads:
        if not carriers:
            return {}
        assert self.warmth is not None
        source = bills.source
        if len(spans) < len(carriers) + 2:
            raise source.error(
                f"has too few bills to split by degree days; see {source.table}.includes"
            )
        fit = fit_weather(means, [self.warmth[span.rows] for span in spans], carriers)
        for name, shares in fit.shares.items():
            side = "above" if name == "cooling" else "below"
            share = _share_of_year(shares, spans, means)
            note = source.about(
                f"{share:.0%} of the energy is taken to make {name}, by degree days {side} "
                f"{fit.bases[name]} °C in the case's weather (R² {fit.r_squared:.2f}); "
                f"any {name} that is needed all year stays in the rest"
            )
            if fit.r_squared < _GOOD_FIT or not shares.any():
                note = warning(f"{note}. The bills hardly follow that weather, so check the split")
            self.notes.append(note)
        return fit.shares

    def _counted_twice(
        self, bills: Bills, spans: list[Stretch], means: np.ndarray, known: Loads
    ) -> Iterator[str]:
        """Bills that follow the weather, beside a demand that is added to them."""
        demand = self.demand
        stated = demand.billed["electricity"].includes
        if self.warmth is None or len(spans) < 4 or stated == {}:
            return
        for name, example in (("cooling", "COP"), ("heat", "COP, or 1")):
            is_none = demand.annual_mwh and not demand.annual_mwh.get(name)  # type: ignore[call-overload]
            if name in (stated or ()) or (is_none and name not in {*known, *demand.from_bills}):
                continue
            if name == "heat" and (name in known or name in demand.from_bills):
                continue  # bought apart, so what the electricity makes comes on top of it
            fit = fit_weather(means, [self.warmth[span.rows] for span in spans], [name])
            share = _share_of_year(fit.shares[name], spans, means)
            if share > _NOTABLE_SHARE and fit.r_squared > _GOOD_FIT:
                yield warning(
                    bills.source.about(
                        f"{share:.0%} of the energy follows the need for {name}, which is also a "
                        "demand of its own and may be counted twice; set demand.electricity."
                        f"includes = {{ {name} = {example} }}, or {{}} if the bills hold none"
                    )
                )

    def _summary(self, carrier: str, bills: Bills, spans: list[Stretch]) -> str:
        meter, shape = self.demand.billed[carrier], self._shape_name(carrier)
        used = [span for span in spans if span.line]
        peaks = sum(not np.isnan(span.peak_kw) for span in used)
        hours = (
            "a level load" if shape == "flat" else f"the built-in {self.demand.building}'s {shape}"
        )
        met = (
            "energy and peak"
            if peaks == len(used)
            else f"energy, and the {count(peaks, 'peak')} given"
        )
        note = f"{carrier} is {hours}, shaped to each of {count(len(used), 'bill')}: "
        note += f"its {met}" if peaks else "its energy, so the peaks are a guess"
        if meter.efficiency:
            note += f"; a kWh billed gives {meter.efficiency:g} kWh of {carrier}"
        return bills.source.about(note)


def _days(spans: list[Stretch]) -> np.ndarray:
    return np.array([len(span.rows) for span in spans])


def _share_of_year(shares: np.ndarray, spans: list[Stretch], means: np.ndarray) -> float:
    return float(shares @ (means * _days(spans)) / (means @ _days(spans) or 1))
