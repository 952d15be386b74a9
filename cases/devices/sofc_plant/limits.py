"""What the equations allow but a real plant does not."""

from typing import Any

from ...errors import InputError
from .layout import inlet, outlet
from .properties import saturation_pa
from .state import PlantState

_BALANCE_TOLERANCE = 1e-6
# Each exchanger's flue gas in and out, and the nodes that these must be hotter than.
_EXCHANGERS = {
    "reformer": ((17, 8), (18, 7), "reformer_temperature"),
    "gas heater": ((18, 6), (19, 5), "preheat_temperature"),
    "boiler": ((19, 27), (20, 26), "preheat_temperature"),
    "air heater": ((20, 12), (21, 11), "cathode_inlet_temperature"),
    "water heater": ((21, 29), (21, 22), "supply_temperature or exhaust_temperature"),
}


def check_state(sheet: Any, state: PlantState, where: str) -> None:
    if cause := _fault(state) or _condenser_fault(sheet, state):
        raise InputError(f"{where}, {cause}")


def _condenser_fault(sheet: Any, state: PlantState) -> str | None:
    """Latent heat cannot warm the water past the flue gas's dew point."""
    flue = state.streams[22]
    saturated = saturation_pa(inlet(sheet.drain), outlet(sheet.condenser).temperature)
    if state.streams[24].flow and saturated > flue.fractions["H2O"] * flue.pascals:
        return (
            "the water is too warm to condense so much of the flue gas; raise "
            "exhaust_temperature, or lower return_temperature or supply_temperature"
        )
    return None


def _fault(state: PlantState) -> str | None:
    streams = state.streams
    if state.volts <= 0:
        return "the cell has no voltage left; lower rated_current_density or resistance_ohm_cm2"
    if streams[9].flow <= 0 or streams[17].fractions["O2"] <= 0:
        return (
            "the air that cools the stack is too little to burn the fuel; raise "
            "cathode_inlet_temperature, or lower heat_loss_share or standing_loss_share"
        )
    if state.net_kw <= 0:
        return (
            "the blower takes more than the stack gives; lower cathode_inlet_temperature, "
            "exhaust_pressure_pa or rated_current_density"
        )
    if streams[11].kelvin >= streams[12].kelvin or streams[5].kelvin >= streams[6].kelvin:
        return "compression overheats a feed; raise machine_efficiency or lower exhaust_pressure_pa"
    for name, (*ends, key) in _EXCHANGERS.items():
        for hot, cold in ((streams[end[0]].kelvin, streams[end[1]].kelvin) for end in ends):
            if hot <= cold:
                return (
                    f"the flue gas is too cold for the {name} ({hot:.0f} K against {cold:.0f} K); "
                    f"raise combustor_temperature or lower {key}"
                )
    worst = max(map(abs, [state.energy_residual, *state.atom_residuals.values()]))
    if not worst < _BALANCE_TOLERANCE:
        return f"{state.solver}'s answer leaves the plant's balances open by {worst:.1e}"
    return None
