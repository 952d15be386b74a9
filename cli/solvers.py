"""List the solvers that are installed, test each, and say how to get the rest."""

import argparse

from .exits import DONE, FAILED

_USES = {
    "highs": "bound-and-repair (the default)",
    "scip": "the last resort; --solver, any case",
    "global": "--solver, any case",
    "local": "--solver, any case; Trigen proves the bound",
    "linear": "--solver, cases with no curves",
    "continuous": "the NLP step",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", type=str.lower, metavar="NAME", help="only these; any Pyomo solver"
    )


def run(options: argparse.Namespace) -> int:
    from ..solvers.outside.catalogue import check_installed, nlp_solver_name
    from ..solvers.outside.self_test import try_solvers
    from .display import show_table

    for name in options.names:
        check_installed(name)
    trials = try_solvers(options.names)
    rows = [
        (
            trial.entry.name,
            trial.version,
            "FAILED" if trial.fault else "passed",
            _USES.get(trial.entry.name) or _USES[trial.entry.kind],
        )
        for trial in trials
        if trial.version
    ]
    show_table(("Solver", "Version", "Test", "Used for"), rows, left=range(4))
    print(f"\nThe NLP step uses {nlp_solver_name()}.")
    if missing := [trial.entry for trial in trials if trial.version is None]:
        print("\nNot installed:")
        print("\n".join(f"  {entry.name:8} {entry.how_to_get}" for entry in missing))
    for trial in trials:
        if trial.fault:
            print(f"\n{trial.entry.name}: {trial.fault}")
    return FAILED if any(trial.fault for trial in trials) else DONE
