"""Read the solution files of SCIP, HiGHS, CBC, Gurobi, AMPL solvers and our GAMS model."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ...cases import InputError
from ...cases.files import read_text

GAMS_STATUS, GAMS_END = "# GAMS model status", "ENDATA"

_GAMS_HAS_SOLUTION = (1, 2, 7, 8, 15, 16, 17)
_OBJECTIVE = re.compile(r"(?:=obj=|objective value:|#\s*objective value\s*=)\s*(\S+)", re.I)
_CBC_HEAD = re.compile(r"(.+) - objective value\s+(\S+)")
_CBC_ROW = re.compile(r"[cr]_[elu]_")
_CUT_SHORT = "the file is cut short"

_Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class SolverAnswer:
    layout: str
    values: dict[str, float] = field(default_factory=dict)
    """By name. A variable that is left out is zero."""
    objective: float | None = None
    in_order: list[float] = field(default_factory=list)
    """AMPL's layout has no names: its values follow the columns of the NL file."""
    rows: int = 0
    """In AMPL's layout, how many constraints the model had."""


class _Unreadable(Exception):
    pass


def read_answer(path: Path) -> SolverAnswer:
    text = read_text(path, errors="replace")
    lines = [(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    try:
        if not lines:
            raise _Unreadable("the file is empty")
        answer = _parse(lines)
        if not (answer.values or answer.in_order):
            raise _Unreadable(
                "it holds no values: the solver found no solution, or it is cut short"
            )
    except _Unreadable as error:
        raise InputError(f"{path}: {error}") from None
    return answer


def _parse(lines: _Lines) -> SolverAnswer:
    texts = [text for _, text in lines]
    if "Options" in texts:
        return _ampl(lines[texts.index("Options") + 1 :])
    if texts[0] == "Model status":
        return _highs(lines)
    if texts[0] == "Columns":
        raise _Unreadable("HiGHS's pretty style has too few digits; use write_solution_style 0")
    if head := _CBC_HEAD.fullmatch(texts[0]):
        return _cbc(head, lines)
    if texts[0].startswith(GAMS_STATUS):
        return _gams(lines)
    return _pairs(lines, "SCIP" if texts[0].startswith(("solution", "objective")) else "name value")


def _pairs(lines: _Lines, layout: str) -> SolverAnswer:
    values: dict[str, float] = {}
    objective = None
    for number, text in lines:
        if stated := _OBJECTIVE.match(text):
            objective = _number(number, stated[1])
        elif text.startswith("no solution available"):
            raise _Unreadable("the solver found no solution")
        elif not text.startswith(("#", "solution status:")):
            _store(values, number, text.partition("(obj:")[0].split())
    return SolverAnswer(layout, values, objective)


def _gams(lines: _Lines) -> SolverAnswer:
    if lines[-1][1] != GAMS_END:
        raise _Unreadable(f"{_CUT_SHORT}: it does not end with {GAMS_END}")
    status = _number(lines[0][0], lines[0][1].removeprefix(GAMS_STATUS))
    # After a failed solve the levels are still our own start values.
    if status not in _GAMS_HAS_SOLUTION:
        raise _Unreadable(f"the solver found no solution (GAMS model status {status:g})")
    return _pairs(lines[1:-1], "GAMS")


def _cbc(head: re.Match[str], lines: _Lines) -> SolverAnswer:
    if re.search(r"infeasible|unbounded|no integer solution", head[1], re.I):
        raise _Unreadable(f"the solver found no solution ({head[1][:80]!r})")
    values: dict[str, float] = {}
    for number, text in lines[1:]:
        words = text.removeprefix("**").split()
        if len(words) < 3:
            raise _Unreadable(f"line {number}: {_CUT_SHORT}")
        if not _CBC_ROW.match(words[1]):
            _store(values, number, words[1:3])
    return SolverAnswer("CBC", values, _number(lines[0][0], head[2]))


def _highs(lines: _Lines) -> SolverAnswer:
    objective = None
    for place, (number, text) in enumerate(lines):
        if text == "None":
            raise _Unreadable(f"the solver found no solution ({lines[1][1][:80]!r})")
        if text.startswith("Objective "):
            objective = _number(number, text.split()[1])
        if columns := re.fullmatch(r"# Columns -?(\d{1,9})", text):
            values: dict[str, float] = {}
            for line, entry in lines[place + 1 :][: int(columns[1])]:
                _store(values, line, entry.split()[:2])
            if len(values) < int(columns[1]):
                raise _Unreadable(f"{_CUT_SHORT}: it has {len(values)} of {columns[1]} values")
            return SolverAnswer("HiGHS", values, objective)
    raise _Unreadable(_CUT_SHORT)


def _ampl(lines: _Lines) -> SolverAnswer:
    remaining = iter(lines)

    def take(count: float) -> list[float]:
        taken = [_number(*line) for _, line in zip(range(int(count)), remaining, strict=False)]
        if len(taken) < count:
            raise _Unreadable(_CUT_SHORT)
        return taken

    (count,) = take(1)
    has_tolerance = count > 4  # it is counted as two options, and written after the sizes
    take(count - 2 * has_tolerance)
    rows, duals, _, primals = take(4)
    take(has_tolerance + duals)
    values = take(primals)
    for number, text in remaining:
        if text.startswith("objno") and 200 <= (code := _number(number, text.split()[-1])) < 400:
            raise _Unreadable(f"the solver found no solution (AMPL result code {code:g})")
    return SolverAnswer("AMPL", in_order=values, rows=int(rows))


def _store(values: dict[str, float], number: int, words: list[str]) -> None:
    if len(words) != 2:
        raise _Unreadable(
            f"line {number}: {' '.join(words)[:60]!r} is not a name and a value: {_CUT_SHORT}, "
            "or is not a solution from SCIP, HiGHS, CBC, Gurobi, GAMS or an AMPL solver"
        )
    if words[0] in values:
        raise _Unreadable(f"line {number}: {words[0][:60]!r} is given twice")
    values[words[0]] = _number(number, words[1])


def _number(line: int, text: str) -> float:
    try:
        if abs(value := 0.0 if text.upper() == "EPS" else float(text)) < 1e100:
            return value
    except ValueError:
        pass
    raise _Unreadable(f"line {line}: {text[:60]!r} is not a finite number")
