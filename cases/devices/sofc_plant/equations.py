"""What the unit models leave open: set points, the stack, and the links between units.

The flowsheet is written for one mol/s of oxidised hydrogen, so it is equally well scaled at every
size and load. Powers are therefore in W for each mol/s.
"""

import math
from typing import Any

import pyomo.environ as pyo
from idaes.core.util.math import smooth_max, smooth_min

from ...schema.base import ZERO_CELSIUS
from ...schema.units.sofc_plant import SofcPlantDevice
from ..electrochemistry import FARADAY, GAS_CONSTANT, cell_volts, nernst_volts
from .layout import inlet, nodes, outlet
from .properties import (
    AMBIENT_K,
    BURNING,
    STANDARD_PA,
    enthalpy,
    flows,
    heating_value,
    saturation_pa,
    standard_gibbs,
)

# Pa, from Arsalis and Georghiou's Table 5. The first group moves with the exhaust's pressure.
_PROCESS_PA = {
    2: 138081, 3: 119800, 5: 128081, 6: 126800, 7: 126800, 8: 121800, 11: 124040, 12: 122800,
    15: 119800, 16: 119800, 17: 117800, 18: 115300, 19: 114147, 20: 113006, 21: 111875,
    22: 110757, 23: 110757, 24: 110757, 26: 128081, 27: 126800,
}  # fmt: skip
_OUTSIDE_PA = {1: 130000, 9: STANDARD_PA, 25: STANDARD_PA, 28: 110000, 29: 108900, 30: 120000}
# A stream with no flow has no composition, so the combustor always gets this much gas.
_PILOT_FLOW = 1e-7


def specify(sheet: Any, device: SofcPlantDevice) -> None:
    """Leaves a square problem at the rated current."""
    node = nodes(sheet)
    sheet.rules = pyo.ConstraintList()
    sheet.current = pyo.Var(initialize=device.rated_current_density)
    sheet.current.fix()
    _fix_pressures(sheet, node, device)
    _fix_temperatures(sheet, node, device)
    _add_losses(sheet, node, device)
    _link_feeds(sheet, node, device)
    _add_stack(sheet, node, device)
    _add_combustor(sheet, node, device)
    _link_heat_recovery(sheet, node)
    _add_output(sheet, device)


def machines(sheet: Any) -> dict[str, Any]:
    return {
        "blower": sheet.blower, "compressor": sheet.compressor,
        "feed pump": sheet.feed_pump, "supply pump": sheet.supply_pump,
    }  # fmt: skip


def _fix_pressures(sheet: Any, node: dict[int, Any], device: SofcPlantDevice) -> None:
    shift = device.exhaust_pressure_pa - _PROCESS_PA[22]
    pascals = _OUTSIDE_PA | {number: own + shift for number, own in _PROCESS_PA.items()}
    pascals[2] = max(pascals[2], pascals[1])
    for number, value in pascals.items():
        node[number].pressure.fix(value)
    sheet.burner_mixer.mixed_state[0].pressure.fix(pascals[16])


def _fix_temperatures(sheet: Any, node: dict[int, Any], device: SofcPlantDevice) -> None:
    for numbers, celsius in (
        ((1, 9), AMBIENT_K - ZERO_CELSIUS),
        ((6, 27), device.preheat_temperature),
        ((8,), device.reformer_temperature),
        ((12,), device.cathode_inlet_temperature),
        ((15, 16), device.stack_temperature),
        ((22, 23, 24), device.exhaust_temperature),
        ((25,), device.feed_water_temperature),
        ((28,), device.return_temperature),
        ((29,), device.supply_temperature),
    ):
        for number in numbers:
            node[number].temperature.fix(celsius + ZERO_CELSIUS)
    # Bypasses hold these temperatures at every load, so no exchanger's area limits its duty.
    for exchanger in (sheet.gas_heater, sheet.air_heater, sheet.water_heater):
        exchanger.heat_transfer_equation.deactivate()


def _add_losses(sheet: Any, node: dict[int, Any], device: SofcPlantDevice) -> None:
    standing = device.standing_loss_share
    growth = 1 - standing + standing * device.rated_current_density / sheet.current
    fed = {"reformer": node[7], "stack": node[8], "combustor": inlet(sheet.combustor)}
    lost = {name: device.heat_loss_share * growth * heating_value(own) for name, own in fed.items()}
    sheet.casing_loss = pyo.Expression(list(lost), initialize=lost)


def _link_feeds(sheet: Any, node: dict[int, Any], device: SofcPlantDevice) -> None:
    add = sheet.rules.add
    add(21 * flows(node[9])["N2"] == 79 * flows(node[9])["O2"])
    add(node[25].flow_mol == device.steam_to_carbon * node[4].flow_mol)
    for unit in (sheet.gas_feed, sheet.boiler, sheet.off_gas, sheet.support_gas):
        _carry_flows(sheet, unit, {})
    for unit in (sheet.gas_feed, sheet.off_gas, sheet.support_gas, sheet.anode):
        add(outlet(unit).temperature == inlet(unit).temperature)
    for unit in (sheet.gas_feed, sheet.off_gas, sheet.anode):
        add(outlet(unit).pressure == inlet(unit).pressure)


def _add_stack(sheet: Any, node: dict[int, Any], device: SofcPlantDevice) -> None:
    add, fuel = sheet.rules.add, flows(node[8])
    # Equilibrium follows, so only the oxygen's total matters. An equal share keeps flows positive.
    share = 1 / (fuel["H2"] + fuel["CO"] + 4 * fuel["CH4"])
    made = {"CO2": fuel["CO"] + fuel["CH4"], "H2O": fuel["H2"] + 2 * fuel["CH4"]}
    change = made | {species: -fuel[species] for species in BURNING}
    _carry_flows(sheet, sheet.anode, {species: share * own for species, own in change.items()})
    _carry_flows(sheet, sheet.cathode, {"O2": -0.5})
    add(flows(node[15])["H2"] == 1 / device.hydrogen_utilisation - 1)

    sheet.volts = pyo.Var(initialize=0.7)
    add(sheet.volts == _voltage(node, device, sheet.current))
    sheet.gross = pyo.Expression(expr=2 * FARADAY * sheet.volts)
    released = enthalpy(node[8]) + enthalpy(node[13]) - enthalpy(node[15]) - enthalpy(node[16])
    add(released == sheet.gross + sheet.casing_loss["stack"])


def _voltage(node: dict[int, Any], device: SofcPlantDevice, current: Any) -> Any:
    def mean_pressure(species: str, *numbers: int) -> Any:
        ends = [node[number] for number in numbers]
        return sum(end.mole_frac_comp[species] * end.pressure for end in ends) / (2 * STANDARD_PA)

    def arrhenius(kilojoules: float) -> float:
        return math.exp(-1000 * kilojoules / (GAS_CONSTANT * kelvin))

    kelvin = node[16].temperature.value
    hydrogen, steam = mean_pressure("H2", 8, 15), mean_pressure("H2O", 8, 15)
    oxygen = mean_pressure("O2", 13, 16)
    reaction = {"H2": 1, "O2": 0.5, "H2O": -1}
    gibbs = sum(moles * standard_gibbs(node[16], name) for name, moles in reaction.items())
    nernst = nernst_volts(kelvin, gibbs / (GAS_CONSTANT * kelvin), hydrogen, steam, oxygen, pyo)
    anode = device.anode_exchange_factor * arrhenius(device.anode_activation_energy)
    cathode = device.cathode_exchange_factor * arrhenius(device.cathode_activation_energy)
    exchange = (anode * hydrogen / pyo.sqrt(steam), cathode * oxygen**0.25)
    ohm_m2, limit = device.resistance_ohm_cm2 / 1e4, device.limiting_current_density
    return cell_volts(nernst, kelvin, current, exchange, ohm_m2, limit, pyo)


def _add_combustor(sheet: Any, node: dict[int, Any], device: SofcPlantDevice) -> None:
    add, combustor = sheet.rules.add, sheet.combustor
    for species in BURNING:
        add(flows(node[17])[species] == 0)
    add(combustor.heat_duty[0] == -sheet.casing_loss["combustor"])
    # Either gas is added and the set point is just reached, or none is and it is passed.
    excess = (node[17].temperature - ZERO_CELSIUS - device.combustor_temperature) / 1000
    add(smooth_min(node[3].flow_mol - _PILOT_FLOW, excess, 1e-6) == 0)


def _link_heat_recovery(sheet: Any, node: dict[int, Any]) -> None:
    add = sheet.rules.add
    reforming = sheet.reformer.heat_duty[0] + sheet.casing_loss["reformer"]
    add(sheet.reformer_jacket.heat_duty[0] == -reforming)
    add(sheet.boiler_jacket.heat_duty[0] == enthalpy(node[26]) - enthalpy(node[27]))

    flue, steam = node[22], flows(node[22])["H2O"]
    saturated = min(saturation_pa(flue, flue.temperature) / flue.pressure.value, 0.99)
    surplus = (steam - saturated * flue.flow_mol) / (1 - saturated)
    sheet.condensed = pyo.Expression(expr=smooth_max(surplus, 0, 1e-6))
    _carry_flows(sheet, sheet.drain, {"H2O": -sheet.condensed})
    flows(node[24])["H2O"].fix(1)
    latent = flue.enth_mol_phase_comp["Vap", "H2O"] - enthalpy(node[24])
    add(sheet.condenser.heat_duty[0] == sheet.condensed * latent)
    sheet.heat = pyo.Expression(expr=sheet.water_heater.heat_duty[0] + sheet.condenser.heat_duty[0])


def _add_output(sheet: Any, device: SofcPlantDevice) -> None:
    for unit in (sheet.blower, sheet.compressor):
        unit.efficiency_isentropic.fix(device.machine_efficiency)
    for unit in (sheet.feed_pump, sheet.supply_pump):
        unit.efficiency_pump.fix(device.machine_efficiency)
    driven = sum(unit.work_mechanical[0] for unit in machines(sheet).values())
    sheet.net = pyo.Expression(expr=device.inverter_efficiency * sheet.gross - driven)
    # At part load the current is freed, and this row sets it.
    sheet.net_per_m2 = pyo.Expression(expr=sheet.net * sheet.current / (2 * FARADAY))
    sheet.demand_per_m2 = pyo.Param(mutable=True, initialize=0.0)
    sheet.meets_demand = pyo.Constraint(expr=sheet.net_per_m2 == sheet.demand_per_m2)
    sheet.meets_demand.deactivate()


def _carry_flows(sheet: Any, translator: Any, change: dict[str, Any]) -> None:
    entering = flows(inlet(translator))
    for species, flow in flows(outlet(translator)).items():
        sheet.rules.add(flow == entering.get(species, 0) + change.get(species, 0))
