"""Solve a fuel cell's sofc_plant device, and show its streams, powers and balances."""

import argparse
from typing import TYPE_CHECKING

from .arguments import CASE_HELP, add_overrides, ranged
from .exits import DONE

if TYPE_CHECKING:
    from ..cases.devices.sofc_plant import PlantState


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=CASE_HELP)
    parser.add_argument("unit", nargs="?", metavar="UNIT", help="by default all with such a device")
    parser.add_argument(
        "--load", type=ranged(float, 0.01, 1), default=1.0, metavar="X",
        help="net output as a share of that at design (1)",
    )  # fmt: skip
    add_overrides(parser)


def run(options: argparse.Namespace) -> int:
    from ..cases import InputError, load_case
    from ..cases.devices.sofc_plant import operate
    from ..cases.messages import dotted, hint, quoted
    from ..cases.schema.units.sofc_plant import SofcPlantDevice

    case = load_case(options.case, options.overrides)
    devices = {name: getattr(unit, "device", None) for name, unit in case.units.items()}
    plants = {name: own for name, own in devices.items() if isinstance(own, SofcPlantDevice)}
    wanted = 'device = { model = "sofc_plant" }'
    if not plants:
        raise InputError(f"{options.case}: no unit has {wanted}")
    if options.unit is not None and options.unit not in plants:
        raise InputError(
            f"{options.case}: no unit {quoted(options.unit)} has {wanted}"
            f"{hint(options.unit, plants)}"
        )
    for name in plants if options.unit is None else [options.unit]:
        try:
            state = operate(plants[name], options.load)
        except InputError as error:
            place = dotted(("units", name, "device"))
            raise InputError(f"{options.case}: {place}: {error}") from None
        print(
            f"\n{name}: {plants[name].cells:,} cells at load {options.load:g}, "
            f"{state.current_density:.0f} A/m² and {state.volts:.3f} V (solved by {state.solver})\n"
        )
        _show_streams(state)
        _show_powers(state)
    return DONE


def _show_streams(state: "PlantState") -> None:
    from ..cases.devices.sofc_plant.state import NODES, SPECIES
    from .display import show_table

    rows = (
        [
            str(node),
            NODES[node],
            f"{stream.flow:.4g}",
            f"{stream.pascals:.0f}",
            f"{stream.kelvin:.0f}",
            *(f"{stream.fractions[species]:.3f}" for species in SPECIES),
        ]
        for node, stream in state.streams.items()
    )
    show_table(["Node", "Stream", "kmol/s", "Pa", "K", *SPECIES], rows, left=(1,))


def _show_powers(state: "PlantState") -> None:
    from .display import show_table

    powers = {
        "fuel (lower heating value)": state.fuel_kw,
        "stack, DC": state.gross_kw,
        **state.auxiliaries_kw,
        **{f"{name} loss": kw for name, kw in state.losses_kw.items()},
        "net electricity, AC": state.net_kw,
        "recovered heat": state.heat_kw,
    }
    print()
    rows = ([name, f"{kw:.3f}", f"{kw / state.fuel_kw:.4f}"] for name, kw in powers.items())
    show_table(["Power", "kW", "Of the fuel"], rows, left=(0,))
    residuals = state.atom_residuals | {"energy": state.energy_residual}
    listed = ", ".join(f"{name} {residual:.0e}" for name, residual in residuals.items())
    print(f"\nBalances, as shares of what enters: {listed}")
