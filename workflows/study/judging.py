"""How a study will be ranked. It is settled, and checked, before anything is solved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...cases import InputError
from ...postprocess.decision.ahp import Weighting, weigh
from ...postprocess.decision.columns import Asked, study_criteria
from ...postprocess.decision.front_columns import REAL_YEAR, refuse_mixed_money
from ...postprocess.decision.ranking import Ranking, rank
from ...postprocess.sweeps.entries import TRAITS, columns_of, varied_keys
from .plan import Run


@dataclass(frozen=True)
class Judging:
    maximise: dict[str, bool]
    """By criterion, whether higher is better."""
    weighting: Weighting
    scaling: str
    replay: bool
    """Whether each run's recommended plant is checked over the real year."""
    replay_time_limit: float | None = None

    def rank(self, entries: pd.DataFrame) -> Ranking:
        first = ["case", "scenario", "point", *self.maximise]
        table = entries.reindex(columns=list(dict.fromkeys([*first, *entries])))
        labels = ["case", "scenario", *varied_keys(table), *(n for n in TRAITS if n in table)]
        return rank(table, self.maximise, self.weighting, labels, self.scaling, of_fronts=True)


def plan_judging(
    runs: Sequence[Run],
    asked: Asked,
    ahp: Sequence[str],
    scaling: str,
    replay: bool,
    replay_time_limit: float | None = None,
) -> Judging:
    cases = [run.case for run in runs if run.case]
    # Which parts a cost has is known only from the accounts, so those that are named are trusted.
    typed = ",".join([*asked.maximise, *asked.minimise, *asked.criteria, asked.weights or ""])
    parts = re.findall(r"(?:^|,)\s*(cost\.\w+)", typed.lower())
    maximise = study_criteria([*columns_of(cases), *parts], asked)
    if not replay and (real := [name for name in maximise if name in REAL_YEAR]):
        raise InputError(f"{real[0]} is a figure of the real year: add --replay to rank on it")
    refuse_mixed_money(maximise, (case.currency for case in cases), "the criteria")
    weighting = weigh(list(maximise), ahp, asked.weights)
    return Judging(maximise, weighting, scaling, replay, replay_time_limit)
