"""A solid oxide cell's voltage. Each function takes floats, or Pyomo expressions with Pyomo's
functions as `maths`. Currents are in A/m², and pressures in units of the standard one."""

import math
from collections.abc import Iterable
from typing import Any

FARADAY, GAS_CONSTANT = 96485.33, 8.314463


def nernst_volts(
    kelvin: float, log_equilibrium: Any, hydrogen: Any, steam: Any, oxygen: Any, maths: Any = math
) -> Any:
    """`log_equilibrium` is −ΔG°/RT of H2 + ½ O2 → H2O; the gases are partial pressures."""
    return _thermal(kelvin) * (log_equilibrium + maths.log(hydrogen * maths.sqrt(oxygen) / steam))


def activation_volts(
    kelvin: float, current: Any, exchange_currents: Iterable[Any], maths: Any = math
) -> Any:
    """Butler-Volmer at each electrode, which a transfer coefficient of ½ lets us invert."""
    return 2 * _thermal(kelvin) * sum(maths.asinh(current / (2 * own)) for own in exchange_currents)


def concentration_volts(kelvin: float, current: Any, limit: float, maths: Any = math) -> Any:
    return -_thermal(kelvin) * maths.log(1 - current / limit)


def cell_volts(
    nernst: Any,
    kelvin: float,
    current: Any,
    exchange_currents: Iterable[Any],
    ohm_m2: float,
    limit: float,
    maths: Any = math,
) -> Any:
    """Nernst's voltage less the activation, ohmic and concentration losses."""
    activation = activation_volts(kelvin, current, exchange_currents, maths)
    concentration = concentration_volts(kelvin, current, limit, maths)
    return nernst - activation - current * ohm_m2 - concentration


def _thermal(kelvin: float) -> float:
    return GAS_CONSTANT * kelvin / (2 * FARADAY)
