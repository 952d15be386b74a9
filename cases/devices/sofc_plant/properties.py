"""IDAES's natural gas package as an ideal gas, and liquid water. Both are pure Python."""

from typing import Any

from idaes.core import Component, LiquidPhase
from idaes.models.properties.modular_properties import (
    GenericParameterBlock,
    GenericReactionParameterBlock,
)
from idaes.models.properties.modular_properties.eos.ideal import Ideal
from idaes.models.properties.modular_properties.pure import NIST
from idaes.models.properties.modular_properties.pure.ConstantProperties import Constant
from idaes.models.properties.modular_properties.state_definitions import FpcTP
from idaes.models_extra.power_generation.properties.natural_gas_PR import EosType, get_prop, get_rxn
from pyomo.environ import units, value

from .state import SPECIES

STANDARD_PA, AMBIENT_K = 101325.0, 298.15
BURNING = {"CH4": "ch4_cmb", "CO": "co_cmb", "H2": "h2_cmb"}
HEATING_VALUES = {"CH4": 802_300.0, "CO": 283_000.0, "H2": 241_830.0}  # lower, J/mol
# Entropy takes the logarithm of each share, so machines and equilibria get only their own species.
_MIXTURES = {
    "methane": ("CH4",),
    "air": ("N2", "O2"),
    "syngas": ("CH4", "CO", "CO2", "H2", "H2O"),
    "flue": SPECIES,
}


def add_packages(sheet: Any) -> None:
    for name, species in _MIXTURES.items():
        sheet.add_component(name, GenericParameterBlock(**_gas(species)))
    sheet.water = GenericParameterBlock(**_liquid_water())
    sheet.burning = GenericReactionParameterBlock(**get_rxn(sheet.flue, list(BURNING.values())))


def flows(state: Any) -> dict[str, Any]:
    """A state block's variables of mol/s, by species."""
    return {species: flow for (_, species), flow in state.flow_mol_phase_comp.items()}


def enthalpy(state: Any) -> Any:
    """W."""
    return sum(state.get_enthalpy_flow_terms(phase) for phase in state.phase_list)


def heating_value(state: Any) -> Any:
    """W."""
    return sum(HEATING_VALUES.get(species, 0) * flow for species, flow in flows(state).items())


def standard_gibbs(state: Any, species: str) -> float:
    """J/mol, at the state's present temperature."""
    at = (state, state.params.get_component(species), state.temperature)
    entropy = NIST.entr_mol_ig_comp.return_expression(*at)
    return value(NIST.enth_mol_ig_comp.return_expression(*at) - state.temperature * entropy)


def saturation_pa(gas: Any, temperature: Any) -> float:
    """Of the water in a gas, at the present value of a temperature variable."""
    water = gas.params.get_component("H2O")
    return value(NIST.pressure_sat_comp.return_expression(gas, water, temperature))


def _gas(species: tuple[str, ...]) -> dict[str, Any]:
    package = get_prop(list(species), eos=EosType.IDEAL)
    # With a flow for each species, the material balances are linear.
    return package | {"state_definition": FpcTP, "state_bounds": {}, "parameter_data": {}}


def _liquid_water() -> dict[str, Any]:
    water = {
        "type": Component,
        "enth_mol_liq_comp": Constant,
        "dens_mol_liq_comp": Constant,
        "parameter_data": {
            "mw": (0.01801528, units.kg / units.mol),
            "cp_mol_liq_comp_coeff": (75.33, units.J / units.mol / units.K),
            "enth_mol_form_liq_comp_ref": (-285_830, units.J / units.mol),
            "dens_mol_liq_comp_coeff": (54_800, units.mol / units.m**3),
        },
    }
    liquid = {"type": LiquidPhase, "equation_of_state": Ideal}
    return _gas(()) | {"components": {"H2O": water}, "phases": {"Liq": liquid}}
