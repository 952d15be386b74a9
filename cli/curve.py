"""Show each unit's curves, and how closely they fit the device that they come from."""

import argparse
from typing import Any

from .arguments import CASE_HELP, add_overrides
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument("units", nargs="*", metavar="UNIT", help="by default all that have curves")
    add_overrides(parser)


def run(options: argparse.Namespace) -> int:
    from ..cases import InputError, load_case
    from ..cases.devices.fits import curve_table
    from ..cases.messages import hint, quoted

    case = load_case(options.case, options.overrides)
    tables: dict[str, Any] = {name: curve_table(unit) for name, unit in case.units.items()}
    tables = {name: table for name, table in tables.items() if table}
    for name in options.units:
        if name not in tables:
            raise InputError(
                f"{options.case}: no unit {quoted(name)} has a curve{hint(name, tables)}"
            )

    from .display import percent, show_table

    for name in options.units or tables:
        columns, error = tables[name]
        fit = "as typed" if error is None else f"from its device, to within {percent(error, 3)}"
        print(f"\n{name}: {fit}")
        show_table(
            list(columns),
            ([f"{v:.4g}" for v in row] for row in zip(*columns.values(), strict=True)),
        )
    if not tables:
        print("No unit of this case has a curve.")
    return DONE
