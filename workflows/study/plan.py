"""The runs of a study: each case under each mix of varied keys, with a folder of its own."""

import hashlib
import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from ...cases import Case, InputError, builtin_names, load_case
from ...cases.messages import quoted
from ...postprocess.results.csv_json import file_name
from .varying import Varier

DEFAULT_CASES = (
    "beijing-hospital", "beijing-hotel", "shanghai-hospital", "shanghai-hotel",
    "xiamen-hospital", "xiamen-hotel",
)  # fmt: skip
MAX_RUNS = 10_000


@dataclass
class Run:
    source: str
    name: str
    """Tells the study's cases apart; the variants of one case share it."""
    varied: dict[str, str]
    case: Case | None = None
    error: InputError | None = None
    """Why there is no case."""
    folder: str = ""
    """Relative to the study's folder."""

    @property
    def title(self) -> str:
        return " ".join([self.name, *(f"{key}={value}" for key, value in self.varied.items())])


def plan_study(
    sources: Sequence[str | Path] = (),
    vary: Sequence[str] = (),
    overrides: Sequence[str] = (),
    building: str | None = None,
) -> list[Run]:
    """A case that does not load becomes a run with an error. A bad `vary` raises InputError."""
    grid = parse_vary(vary)
    distinct = {_identity(str(source)): str(source) for source in sources or DEFAULT_CASES}
    if (count := len(distinct) * math.prod(map(len, grid.values()))) > MAX_RUNS:
        raise InputError(f"--vary: {count:,} runs are more than the limit of {MAX_RUNS:,}")
    runs = [
        run for source in distinct.values() for run in _variants(source, grid, overrides, building)
    ]
    if not any(run.case for run in runs):
        raise InputError(*dict.fromkeys(str(run.error) for run in runs))
    _tell_apart([run for run in runs if run.case])
    return runs


def parse_vary(vary: Sequence[str]) -> dict[str, list[str]]:
    grid: dict[str, list[str]] = {}
    for text in vary:
        key, _, listed = (part.strip() for part in text.partition("="))
        values, place = _split(listed), f"--vary {quoted(text)}"
        if not key or not all(values):
            raise InputError(f"{place}: write KEY=V1,V2,..., such as fuels.gas.price=0.04,0.06")
        if key in grid:
            raise InputError(f"{place}: {key} is varied twice; list all its values once")
        if len(set(values)) < len(values):
            raise InputError(f"{place}: a value is listed twice")
        grid[key] = values
    return grid


def _split(text: str) -> list[str]:
    """At the commas outside quotes and brackets, so that a value may be a list or a table."""
    values, depth = [""], 0
    for token in re.findall(r"""\"[^"]*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            values.append("")
        else:
            values[-1] += token
    return [value.strip() for value in values]


def _variants(
    source: str, grid: dict[str, list[str]], overrides: Sequence[str], building: str | None
) -> list[Run]:
    def load(more: list[str]) -> Case:
        return load_case(source, [*overrides, *more], building)

    mixes = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    varier = Varier(load, grid)
    try:
        cases = [varier.case(mix) for mix in mixes]
    except InputError as error:
        try:
            load([])
        except InputError as own_error:
            return [Run(source, source, {}, error=own_error)]
        raise InputError(f"{source} cannot be varied so:", *error.problems) from None
    return [Run(source, case.name, mix, case) for mix, case in zip(mixes, cases, strict=True)]


def _tell_apart(runs: list[Run]) -> None:
    """Neither a name nor a folder depends on the order in which the cases were given."""
    folders = [file_name(run.title) for run in runs]
    uses = Counter(map(_as_file_systems_compare, folders))
    owners = Counter(name for name, _ in {(run.name, run.source) for run in runs})
    for run, folder in zip(runs, folders, strict=True):
        if uses[_as_file_systems_compare(folder)] > 1:
            digest = hashlib.sha256(ascii((_identity(run.source), run.varied)).encode())
            folder += f"~{digest.hexdigest()[:10]}"  # `file_name` never leaves a tilde
        run.folder = f"cases/{folder}"
        if owners[run.name] > 1:
            run.name = f"{run.name} ({run.source})"


def _as_file_systems_compare(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _identity(source: str) -> str:
    return source if source in builtin_names() else os.path.realpath(source)
