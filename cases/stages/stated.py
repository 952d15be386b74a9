"""The case as it is stated for each of its stages."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import InputError
from ..loading.demand_layers import only_scales
from ..loading.loader import laid_over
from ..schema import Case
from ..schema.rules.futures import Risk


def stage_years(case: Case) -> list[int]:
    """The calendar years in which they begin."""
    assert case.finance.start_year is not None
    return sorted({case.finance.start_year, *map(int, case.stages)})


def stated_cases(case: Case) -> Iterator[Case]:
    """Each over the one before, and without stages, futures or options of its own."""
    own = {"stages": {}, "options": {}, "futures": {}, "risk": Risk()}
    stated, scales = case.model_copy(update=own), dict[str, Any]()
    stated._staging = None
    for year in stage_years(case):
        keys = stage.keys if (stage := case.stages.get(str(year))) else {}
        if stated.days:
            scales |= _scales(stated, keys.pop("demand", {}))
        stated = _laid_over(stated, keys) if keys else stated
        yield _with_scaled_days(stated, scales) if scales else stated


def changed(case: Case, keys: dict[str, Any]) -> Case:
    """Under the keys of a stage, from the start."""
    scales = _scales(case, keys.pop("demand", {})) if case.days else {}
    case = _laid_over(case, keys)
    return _with_scaled_days(case, scales) if scales else case


def _laid_over(case: Case, keys: dict[str, Any]) -> Case:
    """New days would otherwise take `time` with the old ones, and so their order."""
    return laid_over(case, keys | {"time": case.time.model_dump(mode="json", exclude_none=True)})


def _scales(case: Case, demand: dict[str, Any]) -> dict[str, float]:
    for carrier, table in demand.items():
        is_scale = carrier in case.carrier_names and only_scales(table)
        if not (is_scale and type(table["scale"]) in (int, float) and table["scale"] >= 0):
            raise InputError(
                f"change: demand.{carrier}: with [[days]], a change may give only a carrier's "
                "scale, of 0 or more, or days of its own"
            )
    return {carrier: table["scale"] for carrier, table in demand.items()}


def _with_scaled_days(case: Case, scales: dict[str, float]) -> Case:
    days = [
        day.model_dump(mode="json", exclude_none=True)
        | {c: np.multiply(day.of_carrier(c) or 0.0, float(by)).tolist() for c, by in scales.items()}
        for day in case.days
    ]
    return _laid_over(case, {"days": days})
