"""The heating COP of vapour-compression cycles and of Peltier modules."""

import math

import numpy as np

from ..schema.base import ZERO_CELSIUS
from ..schema.units.devices import CompressionDevice, PeltierDevice

_MOST_PASCALS = 16e6


def compression_cop(cycle: CompressionDevice, source_c: float) -> float:
    import CoolProp

    try:
        fluid = CoolProp.AbstractState("HEOS", cycle.refrigerant)
    except ValueError:
        raise ValueError(f"CoolProp has no refrigerant called {cycle.refrigerant!r}") from None
    hot = cycle.supply_temperature + cycle.approach_k + ZERO_CELSIUS
    fluid.update(CoolProp.QT_INPUTS, 1, source_c - cycle.approach_k + ZERO_CELSIUS)
    suction, entropy = fluid.hmass(), fluid.smass()

    def cop(pressure: float, cooled: float) -> float:
        fluid.update(CoolProp.PSmass_INPUTS, pressure, entropy)
        work = (fluid.hmass() - suction) / cycle.isentropic_efficiency
        return (suction + work - cooled) / work

    if hot < fluid.T_critical():
        fluid.update(CoolProp.QT_INPUTS, 0, hot)
        return cop(fluid.p(), fluid.hmass())

    def trans_critical_loss(pressure: float) -> float:
        fluid.update(CoolProp.PT_INPUTS, pressure, hot)
        return -cop(pressure, fluid.hmass())

    from scipy.optimize import minimize_scalar

    bounds = (1.01 * fluid.p_critical(), max(_MOST_PASCALS, 2 * fluid.p_critical()))
    return -minimize_scalar(trans_critical_loss, bounds=bounds, options={"xatol": 1e3}).fun


def peltier_watts(module: PeltierDevice, amperes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The heat at the hot side, and the electricity."""
    lift = module.supply_temperature - module.source_temperature
    joule = amperes**2 * module.resistance
    pumped = module.seebeck * (module.supply_temperature + ZERO_CELSIUS) * amperes
    return pumped + joule / 2 - module.conductance * lift, module.seebeck * lift * amperes + joule


def peltier_cop(module: PeltierDevice, loads: np.ndarray) -> np.ndarray:
    """At shares of the heat that the greatest current gives."""
    lift = module.supply_temperature - module.source_temperature
    rated, _ = peltier_watts(module, np.array(module.max_current))
    if lift <= 0 or rated <= 0:
        raise ValueError("the modules give no heat between these temperatures")
    linear = module.seebeck * (module.supply_temperature + ZERO_CELSIUS)
    needed = loads * rated + module.conductance * lift
    amperes = (
        np.sqrt(math.pow(linear, 2) + 2 * module.resistance * needed) - linear
    ) / module.resistance
    heat, electricity = peltier_watts(module, amperes)
    return heat / electricity
