"""Hold what `alternatives.json` claims against the plants that are saved beside it."""

import math
from collections.abc import Iterator
from typing import Any

from ...solvers.alternatives.offers import offers_in
from ...solvers.solution import clearly_above
from ..results.result import Result

_NOISE = 1e-6  # as a share


def broken_claims(record: dict[str, Any], plants: Result) -> Iterator[str]:
    """The bounds are not proven again, but no plant may contradict them."""
    if len(record["plants"]) != len(plants.points):
        yield f"lists {len(record['plants'])} plants, but {len(plants.points)} are saved"
        return
    best, rows = plants.solutions[0], {row["unit"]: row for row in record["units"]}
    limit = best.value("cost") + record["within"] * abs(best.value("cost"))
    if not math.isclose(record["limit"] + best.risk_base, limit, rel_tol=_NOISE):
        yield f"limit: is {record['limit']}, but the best plant gives {limit - best.risk_base}"
    offers = offers_in(plants.case, plants.horizon)
    for number, (plant, listed) in enumerate(zip(plants.solutions, record["plants"], strict=True)):
        if plant.value("cost") > clearly_above(limit):
            yield f"plant {number}: it costs more than the limit"
        for offer in offers:
            size, row = offer.size_in(plant), rows[offer.name]
            sizes = row["least_bound"], row["least"], size, row["most"], row["most_bound"]
            if not math.isclose(listed["sizes"][offer.name], size, rel_tol=_NOISE):
                yield f"plant {number}: its {offer.name} is listed with another size than {size:g}"
            elif list(sizes) != sorted(sizes):
                yield f"plant {number}: its {offer.name} of {size:g} lies outside the range"
