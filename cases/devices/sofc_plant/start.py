"""A first guess, close enough for one solve. IDAES's initialisers call a solver for every unit."""

from typing import Any

import pyomo.environ as pyo
from idaes.core import StateBlockData
from pyomo.network import Arc

from ...schema.units.sofc_plant import SofcPlantDevice
from .layout import nodes, outlet
from .properties import flows

# Beyond these, the polynomials of enthalpy have roots that mean nothing.
_KELVIN = (50, 3000)


def guess(sheet: Any, device: SofcPlantDevice) -> None:
    # The problem is square, and many flows are rightly 0, where a barrier cannot go.
    for variable in sheet.component_data_objects(pyo.Var):
        variable.domain, variable.bounds = pyo.Reals, (None, None)
    for state, typical, kelvin in _typical_streams(sheet, device):
        _start(state.temperature, kelvin)
        for species, flow in flows(state).items():
            _start(flow, typical.get(species, 0))
    for arc in sheet.component_data_objects(Arc):
        for name, source in arc.source.vars.items():
            for index, variable in arc.destination.vars[name].items():
                _start(variable, source[index].value)
    for state in sheet.component_data_objects(pyo.Block):
        if isinstance(state, StateBlockData):
            state.temperature.bounds = _KELVIN
            _start(state.pressure, device.exhaust_pressure_pa)
            for (_, species), share in state.mole_frac_phase_comp.items():
                share.value = flows(state)[species].value / pyo.value(state.flow_mol)
    for reactor in (sheet.reformer, sheet.anode_channel):
        for share in outlet(reactor).mole_frac_phase_comp.values():
            share.setlb(0)


def _typical_streams(s: Any, device: SofcPlantDevice) -> list[tuple[Any, dict[str, float], float]]:
    """For every state that no pipe feeds: mol/s for each mol/s of oxidised hydrogen, and K."""
    node, unused = nodes(s), 1 / device.hydrogen_utilisation - 1
    gas = (1 + 1.2 * unused) / 4
    steam = device.steam_to_carbon * gas
    reformate = {"CH4": 0.2, "CO": 0.4, "CO2": 0.4, "H2": 2.8, "H2O": device.steam_to_carbon - 1.2}
    spent = {"CH4": 1e-6, "CO": unused / 5, "CO2": gas - unused / 5, "H2": unused}
    spent["H2O"] = steam + 2 * gas - unused
    moles = 2800 / (device.stack_temperature - device.cathode_inlet_temperature)
    air = {"N2": 0.79 * moles, "O2": 0.21 * moles}
    flue = air | {"CO2": 2 * gas, "H2O": steam + 4 * gas}
    hot, stack = device.combustor_temperature + 273, device.stack_temperature + 273
    warm = device.preheat_temperature + 273
    groups: list[tuple[list[Any], dict[str, float], float]] = [
        ([node[1], node[2], s.compressor.properties_isentropic[0]], {"CH4": 2 * gas}, 300),
        ([s.gas_tee.mixed_state[0]], {"CH4": 2 * gas}, 300),
        ([s.gas_tee.to_reformer_state[0], s.gas_tee.to_combustor_state[0]], {"CH4": gas}, 300),
        ([node[3], node[5], node[6]], {"CH4": gas}, 300),
        ([outlet(s.gas_feed)], {"CH4": gas}, warm),
        ([node[25], node[26], node[27]], {"H2O": steam}, 313),
        ([node[7]], {"CH4": gas, "H2O": steam}, warm),
        ([node[8]], {species: gas * own for species, own in reformate.items()}, stack),
        ([outlet(s.anode), node[15], outlet(s.off_gas)], spent, stack),
        ([node[9], node[11], s.blower.properties_isentropic[0], node[12], node[16]], air, 320),
        ([s.burner_mixer.mixed_state[0]], air | spent | {"CH4": gas}, stack),
        ([node[number] for number in range(17, 21)], flue, hot + 10),
        ([node[21], node[22], node[23]], flue, 600),
        ([node[28], outlet(s.condenser), node[29], node[30]], {"H2O": 150}, 320),
    ]
    return [(state, typical, kelvin) for states, typical, kelvin in groups for state in states]


def _start(variable: Any, value: float) -> None:
    if not variable.fixed:
        variable.value = value
