"""Weights for criteria: from pairwise judgements (the analytic hierarchy process), or as stated."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

import numpy as np

from ...cases import InputError
from ...cases.files import read_text
from ...cases.messages import hint, quoted

CONSISTENCY_LIMIT = 0.1
DEFAULT_CRITERIA = ("opexs", "ces", "oep")
DEFAULT_MATRIX = "opexs,ces,oep; 1,3,6; 1/3,1,2; 1/6,1/2,1"
_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
_SCALE = {f"1/{k}": 1 / k for k in range(9, 1, -1)} | {str(k): float(k) for k in range(1, 10)}
# Lets 0.16 stand for 1/6, yet tells 1/8 from 1/9.
_RECIPROCAL_ROUNDING = 0.01
_PAIRS_TRIED = 15


@dataclass(frozen=True)
class Judge:
    name: str
    matrix: list[list[float]]
    consistency_ratio: float


@dataclass(frozen=True)
class Weighting:
    weights: dict[str, float]
    """By criterion; they add up to 1."""
    source: str
    consistency_ratio: float | None = None
    """Of the judges' combined matrix."""
    judges: list[Judge] = field(default_factory=list)


def weigh(
    criteria: Sequence[str], ahp: Sequence[str] = (), weights: str | None = None
) -> Weighting:
    """From `ahp` (files or typed matrices), from `weights`, or else the default."""
    if ahp and weights is not None:
        raise InputError("give --ahp or --weights, not both")
    if weights is not None:
        return _stated(weights, criteria)
    if ahp:
        judges = [judge for source in ahp for judge in _read_judges(source, criteria)]
        return _combined(judges, criteria, "AHP" + f" of {len(judges)} people" * (len(judges) > 1))
    if sorted(name.casefold() for name in criteria) == sorted(DEFAULT_CRITERIA):
        return _combined(_read_judges(DEFAULT_MATRIX, criteria), criteria, "the default AHP matrix")
    return Weighting(dict.fromkeys(criteria, 1 / len(criteria)), "equal, by default")


def weighted_names(weights: str | None) -> list[str]:
    """The criteria of weights such as `npv=2,ces=1`; none unless every weight is named."""
    names = [part.rpartition("=")[0].strip() for part in (weights or "").split(",")]
    return names if all(names) else []


def priorities(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The principal eigenvector, adding up to 1, and the consistency ratio."""
    values, vectors = np.linalg.eig(matrix)
    principal, size = np.argmax(values.real), len(matrix)
    weights = abs(vectors[:, principal])
    index = max(float(values[principal].real) - size, 0) / max(size - 1, 1)
    return weights / weights.sum(), round(index / random_index(size), 12) if size > 2 else 0.0


def random_index(size: int) -> float:
    """Past Saaty's table, a random matrix's mean eigenvalue is a straight line in its size."""
    return _RANDOM_INDEX.get(size) or (2.7699 * size - 4.3513 - size) / (size - 1)


def find_name(name: str, known: Sequence[str], place: str) -> str:
    """The known name that matches in any letter case."""
    for candidate in known:
        if candidate.casefold() == name.strip().casefold():
            return candidate
    raise InputError(f"{place}: there is no {quoted(name)}{hint(name, known)}")


def _combined(judges: list[Judge], criteria: Sequence[str], source: str) -> Weighting:
    # The geometric mean is reciprocal too, and no less consistent than the worst judge.
    matrix = np.exp(np.log([judge.matrix for judge in judges]).mean(axis=0))
    weights, ratio = priorities(matrix)
    return Weighting(dict(zip(criteria, weights.tolist(), strict=True)), source, ratio, judges)


def _stated(text: str, criteria: Sequence[str]) -> Weighting:
    parts = [part.rpartition("=") for part in text.split(",")]
    if len(parts) != len(criteria):
        raise InputError(f"--weights: {len(parts)} weights for {_listed(criteria)}")
    names = [name for name, _, _ in parts]
    if any(names) and not all(names):
        raise InputError("--weights: name every weight, as NAME=VALUE, or none")
    values = []
    for index in _order(names if any(names) else criteria, criteria, "--weights"):
        typed = parts[index][2].strip()
        if (value := _fraction(typed.removesuffix("%"))) is None or value < 0:
            raise InputError(f"--weights: {quoted(typed)} is not a number of at least 0")
        values.append(value / 100 if typed.endswith("%") else value)
    if not 0 < (total := sum(values)) < math.inf:
        raise InputError("--weights: their sum must be finite and above 0")
    return Weighting({n: v / total for n, v in zip(criteria, values, strict=True)}, "as stated")


def _read_judges(source: str, criteria: Sequence[str]) -> list[Judge]:
    is_file = os.path.exists(source) or not re.search(r"[,;\n]|^1$", source)  # noqa: PTH110
    if is_file:
        origin, text = source, read_text(Path(source)).replace(";", ",")
    else:
        origin, text = f"--ahp {quoted(source)}", source.replace(";", "\n")
    blocks = list(_blocks(text, len(criteria)))
    if not blocks:
        raise InputError(f"{origin}: holds no matrix")
    judges, problems = [], list[str]()
    for number, (person, rows) in enumerate(blocks, 1):
        person = person or f"matrix {number}" * (len(blocks) > 1)
        try:
            place = f"{origin}: {person}" if person else origin
            matrix = _matrix(rows, criteria, place)
            if (ratio := priorities(matrix)[1]) >= CONSISTENCY_LIMIT:
                raise InputError(
                    f"{place}: the consistency ratio is {ratio:.3f}, and must be below "
                    f"{CONSISTENCY_LIMIT}. {_advice(matrix, criteria)}"
                )
            judges.append(Judge(person or (source if is_file else "typed"), matrix.tolist(), ratio))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return judges


def _blocks(text: str, size: int) -> Iterator[tuple[str, list[list[str]]]]:
    """Each person's name and rows. An empty line or a name ends a matrix."""
    person, rows = "", list[list[str]]()
    for line in [*(line for line in text.splitlines() if not line.startswith("#")), ""]:
        cells = [cell.strip().strip('"') for cell in re.split(r"[,\t]", line)]
        if len(cells) == 1 and re.search(r"\d\s+[\d.]", line):
            cells = line.split()
        is_name = size > 1 and _is_text(cells[0]) and not any(cells[1:])
        if is_name or not any(cells):
            if rows:
                yield person, rows
                person, rows = "", []
            person = cells[0].rstrip(":") or person
        else:
            rows.append(cells)


def _matrix(rows: list[list[str]], criteria: Sequence[str], place: str) -> np.ndarray:
    """In the order of `criteria`, whatever order its own names are in."""
    size, across, down = len(criteria), None, None
    if not any(_fraction(cell) is not None for cell in rows[0]):
        across, rows = [cell for cell in rows[0] if cell][-size:], rows[1:]
    if rows and all(_is_text(row[0]) for row in rows):
        down, rows = [row[0] for row in rows], [row[1:] for row in rows]
    if len(rows) != size:
        raise InputError(f"{place}: {len(rows)} rows for {_listed(criteria)}")
    for number, row in enumerate(rows, 1):
        if len(row) < size or any(row[size:]):
            raise InputError(f"{place}: row {number} has {len(row)} values for {_listed(criteria)}")
    columns = _order(across or down or criteria, criteria, place)
    cells = [
        [rows[i][j] for j in columns] for i in _order(down or across or criteria, criteria, place)
    ]
    matrix = np.ones((size, size))
    for i, name in enumerate(criteria):
        if cells[i][i] and _fraction(cells[i][i]) != 1:
            raise InputError(f"{place}: {name} against itself must be 1, not {quoted(cells[i][i])}")
    for i, j in combinations(range(size), 2):
        pair = f"{place}: {criteria[i]} against {criteria[j]}"
        matrix[i, j] = _judgement(cells[i][j], cells[j][i], pair)
        matrix[j, i] = 1 / matrix[i, j]
    return matrix


def _judgement(text: str, mirror: str, place: str) -> float:
    """Of a cell and its mirror the larger counts, since the smaller may be rounded or blank."""
    for cell in filter(None, (text, mirror)):
        if not 0.11 <= (_fraction(cell) or 0) <= 9:
            raise InputError(f"{place}: {quoted(cell)} is not a number from 1/9 to 9")
    value, opposite = _fraction(text), _fraction(mirror)
    if value and opposite:
        if abs(min(value, opposite) - 1 / max(value, opposite)) > _RECIPROCAL_ROUNDING:
            raise InputError(
                f"{place} is {text}, so the other way round must be {_spelt(1 / value)}, "
                f"not {mirror}"
            )
        return value if value >= opposite else 1 / opposite
    if value:
        return value
    if opposite:
        return 1 / opposite
    raise InputError(f"{place}: no judgement is given")


def _advice(matrix: np.ndarray, criteria: Sequence[str]) -> str:
    """The one change, on the scale from 1/9 to 9, that helps most."""
    weights = priorities(matrix)[0]
    misfit = abs(np.log(matrix * weights / weights[:, None]))
    pairs = sorted(combinations(range(len(matrix)), 2), key=lambda pair: -misfit[pair])
    trials = []
    for i, j in pairs[:_PAIRS_TRIED]:
        for spelt, value in _SCALE.items():
            changed = matrix.copy()
            changed[i, j], changed[j, i] = value, 1 / value
            trials.append((round(priorities(changed)[1], 9), i, j, spelt))
    ratio, i, j, spelt = min(trials)
    advice = (
        f"Revisit {criteria[i]} against {criteria[j]}: it is {_spelt(matrix[i, j])}, and {spelt}"
    )
    if ratio < CONSISTENCY_LIMIT:
        return f"{advice} would fit (ratio {ratio:.3f})."
    return f"{advice} would fit best (ratio {ratio:.3f}), but others must change too."


def _order(names: Sequence[str], criteria: Sequence[str], place: str) -> list[int]:
    found = [find_name(name, criteria, place) for name in names]
    if sorted(found) != sorted(criteria):
        raise InputError(f"{place}: name each of {_listed(criteria)} once")
    return [found.index(name) for name in criteria]


def _fraction(text: str) -> float | None:
    top, slash, bottom = text.partition("/")
    try:
        value = float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        return None
    return value if math.isfinite(value) else None


def _is_text(cell: str) -> bool:
    return bool(cell) and _fraction(cell) is None


def _spelt(value: float) -> str:
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"


def _listed(criteria: Sequence[str]) -> str:
    return f"{len(criteria)} criteria ({', '.join(criteria)})"
