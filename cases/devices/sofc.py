"""A solid oxide cell and its balance of plant, for one m² of cell. Gas data are Cantera's."""

import math
from dataclasses import dataclass
from functools import cache

import cantera

from ..schema.units.devices import SofcDevice
from .electrochemistry import FARADAY, cell_volts, nernst_volts
from .electrochemistry import GAS_CONSTANT as GAS_CONSTANT

AMBIENT_K = 298.15
SPECIES = ("H2", "CH4", "CO", "CO2", "H2O", "N2", "O2")
EXCHANGE_CURRENTS = (5300.0, 2000.0)  # A/m², anode and cathode
LIMITING_CURRENT = 9000.0  # A/m²
# Cathode, electrolyte, anode, interconnect: resistivity a·exp(b/T) in Ω·m, and thickness in m.
LAYERS = (
    (8.117e-5, 600, 2e-3), (2.94e-5, 10350, 40e-6),
    (2.98e-5, -1392, 125e-6), (1.256e-3, 4690, 85e-6),
)  # fmt: skip


@dataclass(frozen=True)
class Stream:
    flows: dict[str, float]
    """mol/s of each species."""
    kelvin: float

    @property
    def total(self) -> float:
        return sum(self.flows.values())

    def share(self, species: str) -> float:
        return self.flows.get(species, 0.0) / self.total

    @property
    def enthalpy(self) -> float:
        """W, heat of formation included."""
        return self.total * _gas_at(self).enthalpy_mole / 1000 if self.total else 0.0

    def scaled(self, factor: float) -> "Stream":
        return Stream({name: factor * flow for name, flow in self.flows.items()}, self.kelvin)

    def at(self, kelvin: float) -> "Stream":
        return Stream(self.flows, kelvin)


@dataclass(frozen=True)
class SofcState:
    """Powers are in W for a m² of cell."""

    volts: float
    electricity: float
    fuel: float
    """At its lower heating value."""
    heat: float
    lost: float
    """Through the casing and the inverter."""
    preheat_effectiveness: float
    """What the air preheater must reach for the cell to hold its temperature."""
    streams: dict[str, Stream]


def operate(cell: SofcDevice, current_density: float) -> SofcState:
    reacted, kelvin = current_density / (2 * FARADAY), cell.temperature_k
    fuel, air = _feeds(cell, reacted)
    # At a steady state the recycle drops out: what leaves is the fuel plus the oxygen that crossed.
    anode_out = _equilibrium(_mixed(fuel, Stream({"O2": reacted / 2}, kelvin)).at(kelvin), "TP")
    recycled = anode_out.scaled(cell.recycle_share / (1 - cell.recycle_share))
    anode_in = _mixed(fuel, recycled)
    cathode_out = Stream(air.flows | {"O2": air.flows["O2"] - reacted / 2}, kelvin)
    volts = _voltage(current_density, kelvin, (anode_in, anode_out), (air, cathode_out))
    burnt = _equilibrium(_mixed(anode_out, cathode_out), "HP")

    heating_value = fuel.enthalpy + air.enthalpy - burnt.at(AMBIENT_K).enthalpy
    power, casing = volts * current_density, cell.heat_loss_share * heating_value
    preheat = burnt.enthalpy + power + casing - fuel.enthalpy - air.enthalpy
    exhaust = _with_enthalpy(burnt, burnt.enthalpy - preheat)
    most_preheat = air.at(burnt.kelvin).enthalpy - air.enthalpy
    stack_gas = _after_recovery(cell, exhaust, current_density / cell.rated_current_density)
    streams = {
        "fuel": fuel, "anode inlet": anode_in, "air": air,
        "preheated air": _with_enthalpy(air, air.enthalpy + preheat), "recycle": recycled,
        "anode exhaust": anode_out, "cathode exhaust": cathode_out, "afterburner": burnt,
        "stack": stack_gas,
    }  # fmt: skip
    electricity, heat = cell.inverter_efficiency * power, exhaust.enthalpy - stack_gas.enthalpy
    lost = casing + power - electricity
    return SofcState(volts, electricity, heating_value, heat, lost, preheat / most_preheat, streams)


def _feeds(cell: SofcDevice, reacted: float) -> tuple[Stream, Stream]:
    nitrogen = min(cell.nitrogen_share, 1 - cell.hydrogen_share)
    blend = {"H2": cell.hydrogen_share, "N2": nitrogen}
    blend["CH4"] = max(1 - cell.hydrogen_share - nitrogen, 0)
    # Counted as hydrogen, four for each methane. Recycled fuel gets another pass.
    used, recycled = cell.fuel_utilisation, cell.recycle_share
    fed = reacted / used * (1 - recycled * (1 - used))
    fuel = Stream(blend, AMBIENT_K).scaled(fed / (blend["H2"] + 4 * blend["CH4"]))
    return fuel, Stream({"O2": 1, "N2": 79 / 21}, AMBIENT_K).scaled(cell.air_ratio * fed / 2)


def _voltage(
    current: float, kelvin: float, anode: tuple[Stream, Stream], cathode: tuple[Stream, Stream]
) -> float:
    """Nernst's voltage at the mean of inlet and outlet, less the three losses."""
    if current >= LIMITING_CURRENT:
        raise ValueError(f"the current density must be below {LIMITING_CURRENT:g} A/m²")
    hydrogen, steam = (sum(s.share(name) for s in anode) / 2 for name in ("H2", "H2O"))
    oxygen = sum(stream.share("O2") for stream in cathode) / 2
    gas = _gas_at(anode[1])
    gibbs = dict(zip(gas.species_names, gas.standard_gibbs_RT, strict=True))
    standard = gibbs["H2"] + gibbs["O2"] / 2 - gibbs["H2O"]
    nernst = nernst_volts(kelvin, standard, hydrogen, steam, oxygen)
    ohm_m2 = sum(a * math.exp(b / kelvin) * thickness for a, b, thickness in LAYERS)
    return cell_volts(nernst, kelvin, current, EXCHANGE_CURRENTS, ohm_m2, LIMITING_CURRENT)


def _after_recovery(cell: SofcDevice, exhaust: Stream, flow_share: float) -> Stream:
    """ε = 1 − exp(−NTU), as water far outweighs the gas; NTU grows as the flow falls."""
    water = cell.return_temperature + 273.15
    left = math.prod((1 - rated) ** (1 / flow_share) for rated in cell.recovery_effectiveness)
    return exhaust.at(min(water + left * (exhaust.kelvin - water), exhaust.kelvin))


@cache
def _gas() -> cantera.Solution:
    species = [s for s in cantera.Species.list_from_file("gri30.yaml") if s.name in SPECIES]
    return cantera.Solution(thermo="ideal-gas", species=species)


def _gas_at(stream: Stream) -> cantera.Solution:
    gas = _gas()
    gas.TPX = stream.kelvin, cantera.one_atm, stream.flows
    return gas


def _mixed(first: Stream, second: Stream) -> Stream:
    flows = {name: first.flows.get(name, 0.0) + second.flows.get(name, 0.0) for name in SPECIES}
    return _with_enthalpy(Stream(flows, first.kelvin), first.enthalpy + second.enthalpy)


def _with_enthalpy(stream: Stream, watts: float) -> Stream:
    gas = _gas_at(stream)
    gas.HP = 1000 * watts / stream.total / gas.mean_molecular_weight, cantera.one_atm
    return stream.at(float(gas.T))


def _equilibrium(stream: Stream, held: str) -> Stream:
    gas = _gas_at(stream)
    mass = stream.total * gas.mean_molecular_weight
    gas.equilibrate("TP" if held == "TP" else "HP")
    flows = (gas.X * mass / gas.mean_molecular_weight).tolist()
    return Stream(dict(zip(gas.species_names, flows, strict=True)), float(gas.T))
