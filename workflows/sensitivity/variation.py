"""A case with one key changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...cases import Case, InputError, parse_case
from ...cases.loading import split_key
from ...cases.messages import dotted, hint, quoted
from ...cases.schema import CARRIERS
from ...cases.variants.figures import scaled


@dataclass(frozen=True)
class Variation:
    """A plain number is varied by its value; a tariff, curve or list by a factor on all of it."""

    key: str
    stated: float
    """The case's own number, or 1 for the factor."""
    is_factor: bool
    low: float
    high: float

    def apply(self, case: Case, value: float) -> Case:
        data = case.model_dump(mode="json", exclude_none=True, exclude={"options"})
        table, name = _place(data, self.key)
        own = table.get(name)
        whole = isinstance(own, int | None) and float(value).is_integer()
        table[name] = scaled(own, value) if self.is_factor else int(value) if whole else value
        for stage in data["stages"].values() if self.stated else ():
            _follow(stage, split_key(self.key), value / self.stated)
        return parse_case(data, f"--vary {self.key} at {value:g}")


def _follow(stage: Any, key: list[str], factor: float) -> None:
    """A stage that restates the key is varied in proportion, or the change would end with it."""
    for part in key[:-1]:
        stage = stage.get(part) if isinstance(stage, dict) else None
    if isinstance(stage, dict) and key[-1] in stage:
        varied = scaled(stage[key[-1]], factor)
        stage[key[-1]] = (
            int(varied) if isinstance(varied, float) and varied.is_integer() else varied
        )


def parse_variation(case: Case, text: str, spread: float) -> Variation:
    """`KEY` alone varies by ± `spread`. `KEY=LOW,HIGH` takes values, or changes such as -20%."""
    key, _, listed = (part.strip() for part in text.partition("="))
    table, name = _place(case.model_dump(mode="json", exclude_none=True, exclude={"options"}), key)
    own = table.get(name)
    if own is None and not listed:
        raise InputError(f"--vary {key}: the case has no such number{hint(name, table)}")
    is_factor = isinstance(own, list | dict)
    if isinstance(own, str | bool) or (is_factor and scaled(own, 2) == own):
        raise InputError(f"--vary {key}: holds no quantity to vary")
    stated = 1.0 if is_factor else float(own or 0)
    ends = [end.strip() for end in listed.split(",")] if listed else [f"{-spread:%}", f"{spread:%}"]
    try:
        low, high = sorted(
            stated * (1 + float(e[:-1]) / 100) if e.endswith("%") else float(e) for e in ends
        )
    except ValueError:
        raise InputError(
            f"--vary {quoted(text)}: write KEY, KEY=LOW,HIGH or KEY=-20%,+50%"
        ) from None
    if is_factor and not all(end.endswith("%") for end in ends):
        raise InputError(
            f"--vary {key}: is not one number, so give changes such as {key}=-20%,+50%"
        )
    if low == high:
        raise InputError(f"--vary {key}: both ends are {low:g}; give two values, as {key}=LOW,HIGH")
    variation = Variation(key, stated, is_factor, low, high)
    for value in (low, high):
        variation.apply(case, value)
    return variation


def default_keys(case: Case) -> Iterator[str]:
    """Energy prices, capital costs and the interest rate, where they are not zero."""
    if case.grid:
        prices = ("import_price", "export_price", "energy_charge", "demand_charge")
        yield from (f"grid.{key}" for key in prices if getattr(case.grid, key))
    yield from (dotted(("fuels", name, "price")) for name, fuel in case.fuels.items() if fuel.price)
    for name, network in case.imports.items():
        if network.import_price:
            yield dotted(("carriers", name, "import_price"))
    for name, unit in case.stated_units.items():
        if getattr(unit, "power_cost", None) and not unit.existing:
            yield dotted(("units", name, "power_cost"))
        if unit.capital_cost and not unit.existing:
            yield dotted(("units", name, "capital_cost"))
        for label, part in unit.components.items():
            if part.capital_cost and not unit.existing:
                yield dotted(("units", name, "components", label, "capital_cost"))
    if case.finance.interest_rate:
        yield "finance.interest_rate"


def _place(data: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    *path, name = split_key(key) or [""]
    if len(path) == 2 and path[0] == "demand" and path[1] in CARRIERS and name == "scale":
        data.get("demand", {}).setdefault(path[1], {"scale": 1.0})  # it need have no table
    for part in path:
        if not isinstance(data.get(part), dict):
            raise InputError(
                f"--vary {key}: the case has no table {quoted(part)}{hint(part, data)}"
            )
        data = data[part]
    return data, name
