"""A period's steps as tiers: their prices, their limits, and the units of both."""

from typing import NamedTuple

from ...errors import InputError
from ...messages import quoted
from .rate import Step

_NO_LIMIT = 1e12  # the database writes "none" as 1e38 or the like
_KW_IN = {"kw": 1.0, "kva": 1.0, "hp": 0.7457}


class Tier(NamedTuple):
    """With the keys of a tier in `[grid]`. The last has no limit."""

    price: float
    up_to: float | None = None
    up_to_per: str = "month"
    within: float | None = None
    within_per: str = "kw"


class _Placed(NamedTuple):
    place: str
    step: Step
    per: str
    limit: float | None


def energy_tiers(steps: list[Step], place: str, notes: list[str]) -> list[Tier]:
    """A block per kW that steps in kWh follow is only their heading, as in PySAM. If no other block
    ends it, though, it is a tier like them: the kWh beyond it would otherwise have no price."""
    placed = [_energy_step(steps, number, place, notes) for number in range(len(steps))]
    found: list[tuple[_Placed, Tier]] = []
    block = None
    for number, own in enumerate(placed):
        later = [other.per.startswith("kw") for other in placed[number + 1 :]]
        if own.per.startswith("kw"):
            is_followed = bool(later) and not later[0]
            block = own if is_followed and (any(later) or own.limit is None) else None
            if block:
                continue
            if is_followed and later[1:]:
                notes.append(f"any nesting in {own.place}: its tiers in kWh come after it")
        tier = Tier(0, own.limit, own.per)
        if block and block.limit is not None:
            nested = tier._replace(within=block.limit, within_per=block.per)
            is_rest = own.limit is None or not block.limit
            tier = Tier(0, block.limit, block.per) if is_rest else nested
        found.append((own, tier._replace(price=_price(own.step, own.place, notes))))
    return _holding(found, notes)


def demand_tiers(
    steps: list[Step], unit: str, place: str, notes: list[str]
) -> dict[str, list[Tier]]:
    """In kW, by whether their prices are for a month or a day. `unit` is for steps without one."""
    found = []
    for number, step in enumerate(steps):
        here, text = f"{place}.{number}", step.unit or unit
        power, _, daily = " ".join(text.lower().split()).partition(" ")
        if power not in ("kw", "hp") or daily not in ("", "daily"):
            notes.append(f"demand in {text[:20]}, which is taken to be in kW ({place})")
        kw, limit = _KW_IN.get(power, 1), _limit(step)
        own = _Placed(here, step, "day" if daily == "daily" else "month", limit)
        found.append((own, Tier(_price(step, here, notes) / kw, limit and limit * kw)))
    _holding(found, notes)
    return {
        per: _holding([(s, t._replace(price=t.price * (s.per == per))) for s, t in found], [])
        for per in dict.fromkeys(own.per for own, _ in found)
    }


def _energy_step(steps: list[Step], number: int, place: str, notes: list[str]) -> _Placed:
    step, here = steps[number], f"{place}.{number}"
    text, limit = step.unit or steps[0].unit or "kWh", _limit(step)
    name, _, daily = " ".join(text.lower().split()).partition(" ")
    energy, _, power = name.partition("/")
    if energy != "kwh" or power not in ("", *_KW_IN) or daily not in ("", "daily"):
        if limit is not None and steps[number + 1 :]:
            raise InputError(
                f"{here}.unit: {quoted(text)} is not kWh, kWh/kW or either of them daily"
            )
        power = ""
    if power == "kva" and steps[1:]:
        notes.append(f"blocks in {text[:20]}, which are taken to be per kW ({place})")
    per = "_".join(["kw"] * bool(power) + ["day"] * bool(daily)) or "month"
    return _Placed(here, step, per, limit and limit / _KW_IN.get(power, 1))


def _limit(step: Step) -> float | None:
    return None if step.max is None or step.max >= _NO_LIMIT else step.max


def _price(step: Step, place: str, notes: list[str]) -> float:
    if step.rate is None and "rate" in step.model_fields_set:
        raise InputError(f"{place}.rate: is empty; give its price, or 0 if it is free")
    if step.rate is None and step.adj is None:
        notes.append(f"any price of {place}, which has no rate and is taken to be free")
    return round((step.rate or 0) + (step.adj or 0), 12)


def _holding(found: list[tuple[_Placed, Tier]], notes: list[str]) -> list[Tier]:
    """Without those that can hold nothing. The last takes the rest, whatever its own limit."""
    tiers: list[Tier] = []
    for number, (own, tier) in enumerate(found[:-1]):
        if tier.up_to is None:
            notes += [
                f"{later.place}, which no bill reaches, as the tier before it has no limit"
                for later, other in found[number + 1 :]
                if other.price != tier.price
            ][:1]
            return [*tiers, Tier(tier.price)]
        reached = max((t.up_to or 0 for t in tiers if t[2:] == tier[2:]), default=0)
        if tier.up_to < reached:
            raise InputError(
                f"{own.place}.max: {own.step.max:g} is below that of an earlier tier; each counts "
                "from 0, so add the earlier ones to it if it is the tier's own width"
            )
        if tier.up_to > reached:
            tiers.append(tier)
    return [*tiers, Tier(found[-1][1].price)]
