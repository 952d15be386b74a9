"""What the baseline is, and where it is not like the plant that is set against it."""

from collections.abc import Iterator

import numpy as np

from ...cases import Case
from ...cases.futures.tree import each_future, futures_of
from ...cases.messages import dotted
from ...cases.money.released import released_mistakes
from ...cases.schema import ElectricCar
from ...cases.variants.baseline import Makeup
from ..audit.sizes import lacks_redundancy
from ..figures import amount, listed, percent
from ..money.baseline import BaselinePlant
from ..money.capital import new_price
from ..money.life import Life
from ..results.built import built_units
from .drivers import Finding


def description(case: Case, usual: BaselinePlant) -> str:
    if usual.futures:
        first, *others = dict.fromkeys(map(description, each_future(case), usual.futures))
        named = f"In future {futures_of(case).names[0]}, d{first[1:]} Each future has its own."
        return named if others else first
    if usual.life:
        return _through_the_stages(case, usual.life)
    makeup, built = usual.makeup, built_units(case, {n: usual.sizes[n] for n in usual.makeup.kept})
    kept = [f"{name} ({own.figure} {own.after_figure})" for name, own in built.items() if own.size]
    there, new = [], []
    for name, own in makeup.added.items():
        unit = usual.case.units[name]
        price = new_price(unit, usual.sizes[name])
        text = f"a {amount(usual.sizes[name])} kW {name.removeprefix('new_').replace('_', ' ')}"
        if own.existing:
            there.append(text)
        else:
            new.append(f"{text} ({f'{amount(price)} {case.currency}' if price else 'at no price'})")
    bought = [c for c in usual.case.imports if usual.dispatch[f"grid.{c}"].any()]
    bought = ["electricity from the grid"] * bool(usual.case.grid) + bought
    parts = [f"keeps {listed(kept + there)}"] * bool(kept or there)
    parts += [f"adds {listed(new)}{' for what those cannot meet' * bool(kept)}"] * bool(new)
    parts += [f"buys {listed(bought)}"] * bool(bought)
    if fine := usual.accounts.costs.get("fine"):
        parts.append(f"pays fines of {amount(fine)} {case.currency} a year")
    return f"Doing nothing, the site {'; it '.join(parts) or 'needs no plant'}."


def _through_the_stages(case: Case, life: Life) -> str:
    kept, new = [], []
    for vintage, size in life.owned:
        unit, year = vintage.unit, (case.finance.start_year or 0) + int(vintage.start)
        if unit.existing:
            kept.append(f"{vintage.origin} ({amount(size)} {unit.size_unit})")
        else:
            kind = str(getattr(unit, "kind", "")).replace("_", " ")
            new.append(f"{amount(size)} kW of {kind} in {year}")
    parts = [f"keeps {listed(kept)}"] * bool(kept) + [f"adds {listed(new)}"] * bool(new)
    parts += ["renews each unit like for like"] * bool(parts)
    if fines := -life.flows().get("fine", np.zeros(1)).sum():
        parts.append(f"pays {amount(fines)} {case.currency} in fines")
    return f"Doing nothing, the site {'; it '.join(parts) or 'needs no plant'}."


def unkept_rules(case: Case, usual: BaselinePlant) -> Iterator[Finding]:
    """What is asked of the plant, and not of the baseline."""
    if usual.rides_out_outage is False:
        yield Finding(
            "doing nothing fails the outage that the plant must ride out, so the plant's figures "
            "bear the whole cost of that protection",
            "state a standby set as [baseline.electricity], and the baseline buys one too",
            is_warning=True,
        )
    if carriers := list(lacks_redundancy(_redundant(case, usual), usual.horizon, usual.sizes)):
        yield Finding(
            f"doing nothing has no spare unit for {listed(carriers)}, so the plant's figures bear "
            "the whole cost of one",
            "redundancy holds only for the plant",
        )
    limits = {name: case.carriers[name].max_import_kw for name in usual.case.imports}
    if grid := case.baseline.grid or case.grid:
        limits["electricity"] = grid.max_import_kw
    for carrier, limit in limits.items():
        if (
            limit is not None
            and (peak := usual.dispatch[f"grid.{carrier}"].max()) > limit * 1.000001
        ):
            yield Finding(
                f"doing nothing buys up to {amount(peak)} kW of {carrier}, above the limit of "
                f"{amount(limit)} kW, and pays nothing for a larger connection",
                "max_import_kw holds only for the plant",
                is_warning=True,
            )
    if (limit := case.hard_limit_kg) is not None and usual.accounts.emissions_kg > limit * 1.000001:
        yield Finding(
            f"doing nothing emits {amount(usual.accounts.emissions_kg / 1000)} t a year, above the "
            f"limit of {amount(limit / 1000)} t, and pays nothing for that, so the plant's figures "
            "bear the whole cost of keeping it",
            "give emission_limit.fine_per_tonne, and the baseline pays that",
            is_warning=True,
        )


def unlikeness(case: Case, usual: BaselinePlant, gap: float) -> Iterator[Finding]:
    yield from unkept_rules(case, usual)
    copied = {own.like for own in usual.makeup.added.values()}
    for carrier in case.baseline.units:
        if f"baseline.{carrier}" not in copied and usual.makeup.kept:
            fact = f"the existing units need no conventional one beside them for {carrier}"
            yield Finding(fact, f"baseline.{carrier} has no effect, unless it is given a size")
    if usual.gap > gap:
        yield Finding(
            f"doing nothing may cost up to {percent(min(usual.gap, 1), 2)} less than is shown, "
            "which would lower every gain by that sum",
            "raise --time-limit",
            is_warning=True,
        )


def _redundant(case: Case, usual: BaselinePlant) -> Case:
    return usual.case.model_copy(update={"redundancy": case.redundancy})


def released_faults(case: Case, makeup: object) -> Iterator[Finding]:
    """A folder that holds only a `Makeup` has a baseline of one boiler and one chiller."""
    cure = "its figures are shown as they were saved: run the case again"
    yield from (Finding(fact, cure, is_warning=True) for fact in released_mistakes(case))
    if not isinstance(makeup, Makeup):
        return
    copied = {own.like for own in makeup.added.values() if own.existing}
    missed = [
        dotted(("units", name))
        for name, unit in case.stated_units.items()
        if (unit.existing and (name not in copied or getattr(unit, "start_cost", 0)))
        or (unit.existing and getattr(unit, "bonus", None))
        or (isinstance(unit, ElectricCar) and unit.carrier != "electricity")
    ]
    if missed:
        yield Finding(
            f"this result was saved by an earlier release, whose baseline left out or misstated "
            f"{listed(missed)}, so its NPV, IRR, paybacks and savings are likely to be wrong",
            "they are shown as they were saved: run the case again",
            is_warning=True,
        )
