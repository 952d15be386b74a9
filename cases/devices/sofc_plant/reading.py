"""From the solved flowsheet to plain numbers, at the plant's true size."""

from typing import Any

from pyomo.environ import value

from ...schema.units.sofc_plant import SofcPlantDevice
from ..electrochemistry import FARADAY
from .equations import machines
from .layout import nodes
from .properties import flows, heating_value
from .state import SPECIES, PlantState, Stream


def read_state(sheet: Any, device: SofcPlantDevice, solver: str) -> PlantState:
    amperes = sheet.current.value * device.cells * device.cell_area_cm2 / 1e4
    scale = amperes / (2 * FARADAY) / 1000  # kmol/s of hydrogen, which also turns W into kW

    def kw(watts: Any) -> float:
        return scale * value(watts)

    node = nodes(sheet)
    streams = {number: _stream(state, scale) for number, state in node.items()}
    condensed = value(sheet.condensed)
    streams[24] = _stream(node[24], scale * condensed * (condensed > 1e-9))
    inverter = (1 - device.inverter_efficiency) * kw(sheet.gross)
    return PlantState(
        streams=streams,
        volts=sheet.volts.value,
        current_density=sheet.current.value,
        gross_kw=kw(sheet.gross),
        net_kw=kw(sheet.net),
        fuel_kw=kw(heating_value(node[1])),
        heat_kw=kw(sheet.heat),
        auxiliaries_kw={name: kw(own.work_mechanical[0]) for name, own in machines(sheet).items()},
        losses_kw={"inverter": inverter} | {n: kw(own) for n, own in sheet.casing_loss.items()},
        solver=solver,
    )


def _stream(state: Any, scale: float) -> Stream:
    (phase,) = state.phase_list
    moles = {species: flow.value for species, flow in flows(state).items()}
    total = sum(moles.values())
    fractions = {species: moles.get(species, 0) / total for species in SPECIES}
    watts = sum(n * value(state.enth_mol_phase_comp[phase, name]) for name, n in moles.items())
    return Stream(
        flow=scale * total,
        pascals=float(state.pressure.value),
        kelvin=state.temperature.value,
        fractions={name: share * (abs(share) > 1e-12) + 0.0 for name, share in fractions.items()},
        enthalpy_kw=scale * watts,
    )
