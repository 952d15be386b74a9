"""A finished study, and the files of its folder."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd

from ...cases import InputError
from ..decision.ahp import Judge, Weighting
from ..decision.front_columns import meaning
from ..decision.ranking import DRAWS, SEED, WEIGHT_FACTOR, Ranking
from .csv_json import file_digest, write_csv, write_json
from .publishing import GENERATOR, read_marker
from .result import Result
from .saving import read_result

FORMAT = 1
STUDY = "study.json"
RANKING = "ranking.csv"


@dataclass(frozen=True)
class StudyCase:
    name: str
    varied: dict[str, str]
    folder: str
    """Relative to the study's folder."""
    front_digest: str
    """Of its `front.csv` when it was ranked."""


@dataclass(frozen=True)
class Failure:
    name: str
    varied: dict[str, str]
    stage: str
    """`load`, `solve`, or `point` where the case has a front with a goal missing."""
    message: str


@dataclass(frozen=True, eq=False)
class Study:
    """Cases solved and ranked. `ranking.table` holds the rows of `ranking.csv`."""

    folder: Path
    cases: list[StudyCase]
    """Those that have a result."""
    failures: list[Failure]
    weighting: Weighting
    ranking: Ranking | None
    """None if no case has a result."""
    notes: list[str] = field(default_factory=list)

    def results(self) -> list[Result]:
        """One for each of `cases`."""
        return [self.result(case) for case in self.cases]

    def result(self, case: StudyCase) -> Result:
        result = read_result(self.folder / case.folder)
        if front_digest(self.folder / case.folder) != case.front_digest:
            raise InputError(
                f"{self.folder / case.folder}: has changed since it was ranked; run the study again"
            )
        return result


def front_digest(folder: Path) -> str:
    return file_digest(folder / "front.csv")


def for_spreadsheets(study: Study) -> pd.DataFrame:
    """The ranking's table, with numbers in place of the texts of each key that has only those."""
    assert study.ranking is not None
    table = study.ranking.table
    numbers = {key: pd.to_numeric(table[key], errors="coerce") for key in study.cases[0].varied}
    return table.assign(**{key: own for key, own in numbers.items() if own.notna().all()})


def write_study(study: Study, folder: Path) -> None:
    record = None
    if ranking := study.ranking:
        write_csv(folder / RANKING, for_spreadsheets(study))
        table = ranking.table.astype(object).where(ranking.table.notna(), None)
        record = {
            "maximise": ranking.maximise,
            "scaling": ranking.scaling,
            "firmness": {"draws": DRAWS, "seed": SEED, "weight_factor": WEIGHT_FACTOR},
            "groups": ranking.groups,
            "notes": ranking.notes,
            "entries": table.to_dict("records"),
        }
    summary = {
        "format": FORMAT,
        "generator": GENERATOR,
        "cases": [asdict(case) for case in study.cases],
        "failures": [asdict(failure) for failure in study.failures],
        "notes": study.notes,
        "weighting": asdict(study.weighting),
        "ranking": record,
    }
    write_json(folder / STUDY, summary)


def read_study(folder: str | Path) -> Study:
    """Open a saved study. Raises InputError if it is missing or damaged.

    Args:
        folder: As written by `study` or `trigen study`.
    """
    folder = Path(folder)
    path, summary = folder / STUDY, read_marker(folder, STUDY, "study", FORMAT)
    try:
        cases = [StudyCase(**case) for case in summary["cases"]]
        for case in cases:
            if Path(case.folder).parent != Path("cases") or Path(case.folder).name == "..":
                raise ValueError(f"{case.folder} is not a folder under cases/")
        judges = [Judge(**judge) for judge in summary["weighting"]["judges"]]
        weighting = Weighting(**summary["weighting"] | {"judges": judges})
        failures = [Failure(**failure) for failure in summary["failures"]]
        ranking = _ranking_from(summary["ranking"], weighting) if summary["ranking"] else None
        return Study(folder, cases, failures, weighting, ranking, summary["notes"])
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        problem = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: damaged: {problem}") from None


def _ranking_from(record: dict, weighting: Weighting) -> Ranking:
    maximise = record["maximise"]
    table = pd.DataFrame(record["entries"])
    table = table.astype(dict.fromkeys([*maximise, *filter(meaning, table)], float))
    groups = {
        label: [(value, grade) for value, grade in order]
        for label, order in record["groups"].items()
    }
    return Ranking(table, maximise, weighting, record["scaling"], groups, record["notes"])
