"""Numbers as people read them."""

import math
from collections.abc import Sequence


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0:.3g}"


def percent(share: float | None, digits: int = 1) -> str:
    return "-" if share is None else f"{round(100 * share, digits) + 0:.{digits}f}%"


def at_most(share: float) -> str:
    """Rounded up, so that a claim made with it stays true."""
    return percent(max(math.ceil(share * 1e5), 1) / 1e5, 3) if math.isfinite(share) else "100%"


def years(span: float | None) -> str:
    return "never" if span is None else f"{span:.1f}"


def difference(value: float, other: float) -> float:
    """Zero where the two differ only by a solver's rounding."""
    return 0.0 if abs(value - other) <= 1e-7 * abs(other) else value - other


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
