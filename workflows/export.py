"""Write one point of a result as a solved instance for other solvers."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..cases import InputError
from ..models import Formulation
from ..postprocess.audit import audit
from ..postprocess.results.csv_json import file_name, write_atomically
from ..postprocess.results.result import Result
from ..postprocess.results.saving import read_result
from ..solvers.exchange import instance_files
from ..solvers.exchange.instance import Instance
from ..solvers.linear.lp import SolverError
from .errors import RunFailed

FORMULATIONS: dict[str, tuple[Formulation, ...]] = {
    "nl": ("exact", "literal"),
    "gms": ("exact", "literal"),
    "lp": ("envelope",),
    "mps": ("envelope",),
}


@dataclass(frozen=True, eq=False)
class Export:
    number: int
    instance: Instance
    """Its variables hold our plant."""
    files: dict[Path, str]
    """What each file is. The model comes first."""
    replaced: bool


def export(
    result: Result | str | Path,
    point: int | str | None = None,
    out: str | Path | None = None,
    file_format: str | None = None,
    formulation: Formulation | None = None,
    force: bool = False,
) -> Export:
    """Write a point as a solved instance for another solver, as `trigen export` does.

    Args:
        result: A saved result, or its folder.
        point: A row of the front, or a pick such as "min_cost"; the recommended one by default.
        out: The model file, or a folder that exists; `NAME-POINT.FORMAT` by default.
        file_format: "nl" or "gms" for the MINLP, "lp" or "mps" for its linear relaxation. By
            default the ending of `out`, or else "nl".
        formulation: Of the MINLP: "exact" (the default), or "literal" with size × load × on.
        force: Replace files that are not from an earlier export.

    Returns:
        The point's number, and in `files` what each written file holds.
    """
    folder = result.require_folder() if isinstance(result, Result) else result
    return export_point(folder, point, out, file_format, formulation, force)


def export_point(
    folder: str | Path,
    point: int | str | None = None,
    out: str | Path | None = None,
    file_format: str | None = None,
    formulation: Formulation | None = None,
    force: bool = False,
) -> Export:
    folder, out = Path(folder), None if out is None else Path(out)
    file_format = _choose_format(out, file_format)
    allowed = FORMULATIONS[file_format]
    formulation = formulation or allowed[0]
    if formulation not in allowed:
        raise InputError(
            f"--formulation {formulation}: {file_format} holds only the {' or '.join(allowed)} "
            "model; nl and gms hold the MINLP, lp and mps its linear envelope"
        )
    result = read_result(folder)
    number = result.point_number(point)
    if out is None or out.is_dir():
        variant = "-literal" if formulation == "literal" else ""
        name = f"{file_name(result.case.name)}-{number}{variant}.{file_format}"
        out = Path(name) if out is None else out / name
    instance = _solved_instance(folder, result, number, formulation)
    files = _contents(instance, out, file_format, f"point {number}", result.settings.gap)
    _refuse_to_destroy(list(files), folder, force)
    replaced = out.exists()
    for path, (_, text) in files.items():
        write_atomically(path, text)
    return Export(number, instance, {path: what for path, (what, _) in files.items()}, replaced)


def _choose_format(out: Path | None, file_format: str | None) -> str:
    suffix = "" if out is None or out.is_dir() else out.suffix.lower().removeprefix(".")
    if suffix in FORMULATIONS and file_format not in (None, suffix):
        raise InputError(f"{out}: the name says {suffix}, but --format says {file_format}")
    chosen = file_format or ("nl" if out is None or out.is_dir() else suffix)
    if chosen not in FORMULATIONS:
        raise InputError(
            f"{file_format or out}: not a known format; end the name with .nl, .gms, .lp or .mps, "
            "or give one of these as --format"
        )
    return chosen


def _solved_instance(
    folder: Path, result: Result, number: int, formulation: Formulation
) -> Instance:
    goal, plant = result.points[number].goal, result.solutions[number]
    if violations := audit(result.case, result.horizon, plant, *goal.limits):
        raise RunFailed(f"{folder}: point {number} fails its audit: {violations[0]}")
    instance = Instance(result.case, result.horizon, goal, formulation)
    try:
        instance.start_from(plant)
    except SolverError as error:
        raise RunFailed(f"{folder}: point {number} cannot be exported: {error}") from None
    return instance


def _contents(
    instance: Instance, out: Path, file_format: str, title: str, gap: float
) -> dict[Path, tuple[str, str]]:
    beside = {}
    if file_format == "nl":
        model, what = instance_files.nl_text(instance), "the model, with our plant as its start"
        stem = out.stem if out.suffix.lower() == ".nl" else out.name
        beside[f"{stem}.col"] = ("the names of its variables", "\n".join([*model.columns, ""]))
        beside[f"{stem}.row"] = ("the names of its rows", "\n".join([*model.rows, ""]))
    elif file_format == "gms":
        levels = re.sub(r"[^\w-]", "_", out.stem, flags=re.ASCII)[:60] + ".gams.sol"
        model = instance_files.gams_text(instance, title, gap, levels)
        what = f"the model, with our plant as its start; GAMS will write {levels}"
    else:
        model, what = instance_files.linear_text(instance, file_format, title), "the relaxation"
        start = instance_files.cbc_start_text(instance, model.columns)
        beside[f"{out.name}.start.cbc"] = ("our plant, for CBC's -mipstart", start)
    # Not NAME.sol, which is where solvers put their own answer.
    start = instance_files.start_text(instance, model.columns)
    beside[f"{out.name}.start.sol"] = ("our plant, as SCIP and HiGHS read a solution", start)
    return {out: (what, model.text)} | {out.with_name(name): beside[name] for name in beside}


def _refuse_to_destroy(paths: list[Path], folder: Path, force: bool) -> None:
    """An earlier export may be replaced. The files beside it are known by its model file."""
    ours, home = _is_export(paths[0]), folder.resolve()
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give another --out")
        if path.resolve().is_relative_to(home):
            top = path.resolve().relative_to(home).parts[0]
            if top in ("points", ".trigen") or (path.exists() and not ours):
                raise InputError(f"{path}: is part of the result folder; give another --out")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not an ordinary file; give another --out")
        if path.exists() and not (ours or force):
            raise InputError(
                f"{path}: exists and is not from an earlier export, so it is left alone; give "
                "another --out, or --force to replace it"
            )


def _is_export(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return instance_files.MARK.encode() in file.readline(80)
