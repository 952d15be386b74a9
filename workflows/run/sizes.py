"""A large run says how large it is, and one that is too large is refused."""

from datetime import timedelta

from ...cases import Case, Horizon, InputError
from ...cases.operating import operating_years

_LARGE, _TOO_LARGE = 10_000, 5_000_000  # steps times units


def size_notes(case: Case, horizon: Horizon, seconds: float) -> list[str]:
    """`seconds` are the time limits of all its goals together."""
    years = operating_years(case, horizon)
    days, units = sum(y.horizon.days for y in years), max(len(y.case.units) for y in years)
    size = f"{days:,} days of {horizon.steps_per_day:,} steps, with {units} units"
    if horizon.total_steps * max(units, 1) > _TOO_LARGE:
        raise InputError(
            f"{case.name}: {size}, is past the limit of {_TOO_LARGE:,} steps times units; "
            "lower time.typical_days, or raise time.step_minutes"
        )
    longest = timedelta(seconds=round(min(seconds, 1e9)))
    note = f"a large solve: {size}. Its time limits add up to {longest} on one core"
    return [note] * (horizon.total_steps * units > _LARGE)
