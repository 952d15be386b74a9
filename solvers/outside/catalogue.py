"""The solvers that Trigen knows: what each can do, how to find it and how to get it."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ...cases import Case, InputError
from ...cases.pyomo_log import quiet_pyomo
from ...cases.schema import Converter

Kind = Literal["global", "local", "linear", "continuous"]
"""`global` and `local` take a MINLP, `linear` a MILP, and `continuous` a model with no integers."""

BUILT_IN = ("highs", "scip")
_WITH_TRIGEN = "comes with Trigen; reinstall it"
_WITH_IDAES = "idaes get-extensions"


@dataclass(frozen=True)
class Entry:
    name: str
    kind: Kind = "local"
    """Of a solver that is not listed we assume nothing, so its bound is not believed."""
    how_to_get: str = "install it where Pyomo finds it"
    gap_option: str | None = None
    time_option: str | None = None
    option_file: str | None = None
    """It takes its options from this file in the working folder."""
    reports_bound: bool = False
    """Pyomo passes on its true bound. For others, "optimal" means only "within the gap"."""
    interface: str | None = None
    """Pyomo's name for it, if that differs."""


CATALOGUE = {
    entry.name: entry
    for entry in (
        Entry("highs", "linear", _WITH_TRIGEN),
        Entry("scip", "global", _WITH_TRIGEN),
        Entry("pounce", "continuous", _WITH_TRIGEN, time_option="max_cpu_time"),
        Entry("ipopt", "continuous", _WITH_IDAES, time_option="max_cpu_time"),
        Entry(
            "gurobi", "global", "pip install 'gurobipy>=12'; all but small models need a licence",
            "MIPGap", "TimeLimit", reports_bound=True, interface="gurobi_direct_minlp",
        ),
        Entry(
            "baron", "global", "buy it from minlp.com and put baron on PATH",
            "EpsR", "MaxTime", reports_bound=True,
        ),
        Entry(
            "couenne", "global", _WITH_IDAES,
            "allowable_fraction_gap", "time_limit", "couenne.opt",
        ),
        Entry(
            "bonmin", "local", _WITH_IDAES,
            "bonmin.allowable_fraction_gap", "bonmin.time_limit", "bonmin.opt",
        ),
        Entry("cbc", "linear", "apt-get install coinor-cbc", "ratioGap", "sec"),
        Entry("glpk", "linear", "apt-get install glpk-utils", "mipgap", "tmlim"),
    )
}  # fmt: skip

# Pyomo's many other interfaces, such as appsi_cbc and cplex_direct, by the solver behind them.
_FAMILIES: dict[str, Kind] = {
    **dict.fromkeys(("cbc", "glpk", "highs", "cplex", "xpress", "mosek", "cuopt"), "linear"),
    **dict.fromkeys(("ipopt", "cyipopt", "pounce", "conopt", "snopt", "minos"), "continuous"),
}


def entry_for(name: str) -> Entry:
    kinds = [_FAMILIES[word] for word in name.split("_") if word in _FAMILIES]
    return CATALOGUE.get(name) or (Entry(name, kinds[0]) if kinds else Entry(name))


def idaes_folder() -> Path:
    """Where `idaes get-extensions` puts its programs. Importing IDAES to ask takes seconds."""
    if "IDAES_DATA" in os.environ:
        return Path(os.environ["IDAES_DATA"], "bin")
    if os.name == "nt":
        return Path(os.environ.get("LOCALAPPDATA", ""), "idaes", "bin")
    return Path(os.path.expanduser("~"), ".idaes", "bin")  # noqa: PTH111 (Path.home may raise)


def find_program(name: str) -> str | None:
    """IDAES's build comes first, as it does in IDAES."""
    found = shutil.which(name, path=idaes_folder()) or shutil.which(name)
    return found and str(Path(found).absolute())


def nlp_solver_name() -> str:
    return "ipopt" if find_program("ipopt") else "pounce"


@contextmanager
def open_solver(name: str) -> Iterator[Any]:
    """Pyomo's interface to a solver, or None if the solver is not installed."""
    import pyomo.environ as pyo

    if name == "pounce":
        import pyomo_pounce  # noqa: F401 (registers itself)
    own = shutil.which(name, path=idaes_folder())
    with _libraries_beside(own), quiet_pyomo():
        try:
            solver = pyo.SolverFactory(entry_for(name).interface or name, **_executable(own))
            usable = bool(solver.available(exception_flag=False))
        except Exception:  # plugins fail in their own ways when a program or licence is missing
            usable = False
        yield solver if usable else None


def check_installed(name: str) -> None:
    if name in BUILT_IN:
        return
    if re.fullmatch(r"\w+", name, re.ASCII):
        with open_solver(name) as solver:
            if solver is not None:
                return
    if name in CATALOGUE:
        cause = f"it is not installed ({CATALOGUE[name].how_to_get})"
    else:
        cause = "Pyomo finds no such solver"
    raise InputError(
        f"--solver {name}: {cause}. Choose highs or scip, or see `trigen solvers` for the rest."
    )


def check_fits(name: str, case: Case) -> None:
    if name in BUILT_IN:
        return
    from ...cases.futures.tree import each_future
    from ...cases.stages.staging import staging_of
    from ...models import PartLoadCurve

    kind = entry_for(name).kind
    if kind == "continuous":
        raise InputError(
            f"--solver {name}: it cannot keep on/off and build-or-not choices whole, so it serves "
            "only the NLP step. Choose highs or scip."
        )
    curved_units = [
        label
        for own in each_future(case)
        for stated in ([p.stated for p in staging_of(own).periods] if own.stages else [own])
        for label, unit in stated.units.items()
        if (isinstance(unit, Converter) and not PartLoadCurve.of(unit).is_proportional)
        or (any(part.capital_exponent != 1 for part in unit.parts) and unit.size is None)
    ]
    if kind == "linear" and curved_units:
        raise InputError(
            f"--solver {name}: it solves only linear models, but {case.name} has part-load or "
            f"cost curves in {', '.join(map(repr, dict.fromkeys(curved_units)))}. Choose highs or "
            "scip, or give it the linear relaxation from `trigen export --format lp`."
        )


def _executable(program: str | None) -> dict[str, str]:
    return {"executable": str(Path(program).absolute())} if program else {}


@contextmanager
def _libraries_beside(program: str | None) -> Iterator[None]:
    """IDAES's programs load their linear algebra from their own folder."""
    keys = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH") if program else ()
    before = {key: os.environ.get(key) for key in keys}
    for key, value in before.items():
        os.environ[key] = os.pathsep.join(filter(None, [value, str(idaes_folder().absolute())]))
    try:
        yield
    finally:
        for key, value in before.items():
            if value is None:
                del os.environ[key]
            else:
                os.environ[key] = value
