"""What the equations allow but a real plant does not."""

from ...errors import InputError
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


def check_state(state: PlantState, where: str) -> None:
    if cause := _fault(state):
        raise InputError(f"{where}, {cause}")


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
    if streams[11].kelvin >= streams[12].kelvin:
        return "the blower overheats the air; raise machine_efficiency or cathode_inlet_temperature"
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
