"""The plant's IDAES unit models, the pipes between them, and where its numbered nodes lie."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.models import unit_models as idaes
from idaes.models.unit_models.pressure_changer import ThermodynamicAssumption
from pyomo.network import Arc

from .properties import add_packages


def build_layout() -> Any:
    """A model whose `sheet` is connected but not yet specified."""
    model = pyo.ConcreteModel()
    model.sheet = sheet = FlowsheetBlock(dynamic=False)
    add_packages(sheet)
    _add_fuel_processor(sheet)
    _add_stack_and_combustor(sheet)
    _add_heat_recovery(sheet)
    _connect(sheet)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    return model


def _add_fuel_processor(sheet: Any) -> None:
    sheet.compressor = idaes.Compressor(property_package=sheet.methane)
    sheet.gas_tee = idaes.Separator(
        property_package=sheet.methane, outlet_list=["to_reformer", "to_combustor"]
    )
    sheet.desulphuriser = idaes.PressureChanger(
        property_package=sheet.methane, thermodynamic_assumption=ThermodynamicAssumption.adiabatic
    )
    sheet.feed_pump = idaes.Pump(property_package=sheet.water)
    sheet.gas_feed = _translator(sheet.methane, sheet.syngas)
    sheet.boiler = _translator(sheet.water, sheet.syngas)
    sheet.feed_mixer = _mixer(sheet.syngas, "gas", "steam")
    sheet.reformer = idaes.GibbsReactor(**_heated(sheet.syngas))


def _add_stack_and_combustor(sheet: Any) -> None:
    sheet.blower = idaes.Compressor(property_package=sheet.air)
    # The electrodes pass oxygen from the air to the fuel, which then reforms and shifts again.
    sheet.cathode = _translator(sheet.air, sheet.flue)
    sheet.anode = _translator(sheet.syngas, sheet.syngas)
    sheet.anode_channel = idaes.GibbsReactor(**_heated(sheet.syngas))
    sheet.off_gas = _translator(sheet.syngas, sheet.flue)
    sheet.support_gas = _translator(sheet.methane, sheet.flue)
    sheet.burner_mixer = _mixer(sheet.flue, "off_gas", "air", "gas")
    sheet.combustor = idaes.StoichiometricReactor(
        reaction_package=sheet.burning, has_heat_of_reaction=False, **_heated(sheet.flue)
    )


def _add_heat_recovery(sheet: Any) -> None:
    sheet.reformer_jacket = idaes.Heater(property_package=sheet.flue, has_pressure_change=True)
    sheet.gas_heater = _exchanger(sheet.flue, sheet.methane)
    sheet.boiler_jacket = idaes.Heater(property_package=sheet.flue, has_pressure_change=True)
    sheet.air_heater = _exchanger(sheet.flue, sheet.air)
    sheet.water_heater = _exchanger(sheet.flue, sheet.water)
    sheet.drain = _translator(sheet.flue, sheet.flue)
    sheet.condenser = idaes.Heater(property_package=sheet.water)
    sheet.supply_pump = idaes.Pump(property_package=sheet.water)
    sheet.condensate = sheet.water.build_state_block(sheet.time, defined_state=True)


def _connect(s: Any) -> None:
    def through(*parts: Any) -> None:
        """A part is a port at either end; between them, a unit or an exchanger's two ports."""
        ends = [
            part if isinstance(part, tuple) else (part.inlet, part.outlet) for part in parts[1:-1]
        ]
        for (_, source), (target, _) in pairwise([(None, parts[0]), *ends, (parts[-1], None)]):
            s.add_component(f"to {target.name}", Arc(source=source, destination=target))

    def hot(unit: Any) -> tuple[Any, Any]:
        return unit.hot_side_inlet, unit.hot_side_outlet

    def cold(unit: Any) -> tuple[Any, Any]:
        return unit.cold_side_inlet, unit.cold_side_outlet

    through(s.compressor.outlet, s.gas_tee.inlet)
    through(
        s.gas_tee.to_reformer, s.desulphuriser, cold(s.gas_heater), s.gas_feed, s.feed_mixer.gas
    )
    through(s.feed_pump.outlet, s.boiler, s.feed_mixer.steam)
    through(
        s.feed_mixer.outlet, s.reformer, s.anode, s.anode_channel, s.off_gas, s.burner_mixer.off_gas
    )
    through(s.blower.outlet, cold(s.air_heater), s.cathode, s.burner_mixer.air)
    through(s.gas_tee.to_combustor, s.support_gas, s.burner_mixer.gas)
    through(
        s.burner_mixer.outlet, s.combustor, s.reformer_jacket, hot(s.gas_heater), s.boiler_jacket,
        hot(s.air_heater), hot(s.water_heater), s.drain.inlet,
    )  # fmt: skip
    through(s.condenser.outlet, cold(s.water_heater), s.supply_pump.inlet)


def nodes(s: Any) -> dict[int, Any]:
    """The state block at each node. The condensate's holds one mol/s, as its flow may be 0."""
    places = {
        1: inlet(s.compressor), 2: outlet(s.compressor), 3: outlet(s.support_gas),
        4: inlet(s.desulphuriser), 5: outlet(s.desulphuriser), 6: outlet(s.gas_heater.cold_side),
        7: s.feed_mixer.mixed_state[0], 8: outlet(s.reformer), 9: inlet(s.blower),
        11: outlet(s.blower), 12: outlet(s.air_heater.cold_side), 13: inlet(s.cathode),
        15: outlet(s.anode_channel), 16: outlet(s.cathode), 17: outlet(s.combustor),
        18: outlet(s.reformer_jacket), 19: outlet(s.gas_heater.hot_side),
        20: outlet(s.boiler_jacket), 21: outlet(s.air_heater.hot_side),
        22: outlet(s.water_heater.hot_side), 23: outlet(s.drain), 24: s.condensate[0],
        25: inlet(s.feed_pump), 26: outlet(s.feed_pump), 27: outlet(s.boiler),
        28: inlet(s.condenser), 29: outlet(s.water_heater.cold_side), 30: outlet(s.supply_pump),
    }  # fmt: skip
    return dict(sorted((places | {10: places[9]}).items()))  # the filter loses no pressure


def inlet(unit: Any) -> Any:
    return getattr(unit, "control_volume", unit).properties_in[0]


def outlet(unit: Any) -> Any:
    return getattr(unit, "control_volume", unit).properties_out[0]


def _heated(package: Any) -> dict[str, Any]:
    return {"property_package": package, "has_heat_transfer": True, "has_pressure_change": True}


def _translator(source: Any, target: Any) -> Any:
    return idaes.Translator(inlet_property_package=source, outlet_property_package=target)


def _mixer(package: Any, *inlets: str) -> Any:
    return idaes.Mixer(
        property_package=package,
        inlet_list=list(inlets),
        momentum_mixing_type=idaes.MomentumMixingType.none,
    )


def _exchanger(hot: Any, cold: Any) -> Any:
    return idaes.HeatExchanger(
        hot_side={"property_package": hot, "has_pressure_change": True},
        cold_side={"property_package": cold, "has_pressure_change": True},
    )
