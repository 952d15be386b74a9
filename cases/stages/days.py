"""The days of a staged case: each stage has its own."""

from collections.abc import Callable, Iterable

from ..errors import InputError
from ..horizon import Horizon, StagedHorizon
from ..messages import led_by
from ..schema import Case
from .staging import staging_of


def by_stage(
    case: Case, work: Callable[..., Horizon | None], *horizons: Horizon | None
) -> StagedHorizon | None:
    """`work` is given each stage's case, and its own of each of the horizons."""
    staging, found = staging_of(case), []
    for number, priced in enumerate(staging.priced):
        try:
            found.append(work(priced, *(days and days.years[number] for days in horizons)))
        except InputError as error:
            stage = f"stages.{staging.years[number]}: " * bool(number)
            raise InputError(*(stage + problem for problem in error.problems)) from None
    if any(days is None for days in found):
        return None
    stages = list(filter(None, found))
    return StagedHorizon.of(stages, stage_notes(case, (days.notes for days in stages)))


def stage_notes(case: Case, notes: Iterable[Iterable[str]]) -> list[str]:
    """Each once. One that the first stage does not have names the stage that does."""
    years, merged = staging_of(case).years, dict[str, str]()
    for year, of_stage in zip(years, notes, strict=False):
        for note in of_stage:
            merged.setdefault(note, note if year == years[0] else led_by(f"stage {year}", note))
    return list(merged.values())
