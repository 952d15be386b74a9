"""The demands of declared carriers that are typed, or are a part of another's."""

import numpy as np

from ..messages import dotted, warning
from ..schema import Case
from ..tariffs.profiles import resampled

_NOTABLE = 0.01  # of a part's energy, beyond its whole


def with_declared(
    case: Case, loads: dict[str, np.ndarray]
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Each carrier's kW as days × steps, and notes. Shares are of the demand as it was given."""
    assert case.demand is not None
    none, notes = np.zeros(loads["electricity"].shape), []
    given = {name: loads.get(name, none) for name in case.carrier_names}
    loads = dict(given)
    for name, own in case.demand.declared.items():
        if own.kw is not None:
            day = resampled(name, np.atleast_1d(np.array(own.kw, dtype=float)), len(none[0]))
            loads[name] = given[name] = none + own.scale * day
    for name, own in case.demand.declared.items():
        if own.part_of is None:
            continue
        if own.share is not None:
            loads[name] = given[name] = own.scale * own.share * given[own.part_of]
        beyond = np.maximum(given[name] - loads[own.part_of], 0).sum()
        loads[own.part_of] = np.maximum(loads[own.part_of] - given[name], 0)
        if beyond > _NOTABLE * given[name].sum():
            notes.append(
                warning(
                    f"{dotted(('demand', name))}: {beyond / given[name].sum():.0%} of it comes "
                    f"when the demand for {own.part_of} is too low to include it, and is added"
                )
            )
    return loads, notes
