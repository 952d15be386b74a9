"""Amphlett and Mann's polymer cell."""

import math

from ..schema.units.devices import PemDevice

# The voltages at which a cell would turn all of hydrogen's heating value into electricity.
LOWER_VOLTS, HIGHER_VOLTS = 1.253, 1.482


def voltage(cell: PemDevice, current_density: float) -> float:
    """`current_density` is in A/m²; the correlations take A/cm²."""
    kelvin, density = cell.temperature_k, current_density / 1e4
    wetness = cell.water_content - 0.634 - 3 * density
    if current_density >= cell.limiting_current_density or wetness <= 0:
        raise ValueError("the current density is more than the cell can carry")
    pressures = math.log(cell.hydrogen_atm) + math.log(cell.oxygen_atm) / 2
    open_circuit = 1.229 - 0.85e-3 * (kelvin - 298.15) + 4.3085e-5 * kelvin * pressures

    oxygen = cell.oxygen_atm / (5.08e6 * math.exp(-498 / kelvin))
    hydrogen = cell.hydrogen_atm / (1.09e6 * math.exp(77 / kelvin))
    slope = 0.00286 + 0.0002 * math.log(cell.area_cm2) + 4.3e-5 * math.log(hydrogen)
    slope += 7.6e-5 * math.log(oxygen) - 1.93e-4 * math.log(density * cell.area_cm2)
    activation = max(0.948 - slope * kelvin, 0)

    resistivity = 181.6 * (1 + 0.03 * density + 0.062 * (kelvin / 303) ** 2 * density**2.5)
    resistivity /= wetness * math.exp(4.18 * (kelvin - 303) / kelvin)
    ohmic = density * resistivity * cell.membrane_cm
    starved = math.log(1 - current_density / cell.limiting_current_density)
    return open_circuit - activation - ohmic + cell.concentration_volts * starved


def powers(cell: PemDevice, current_density: float) -> tuple[float, float, float]:
    """Electricity, fuel at its lower heating value, and heat, in W/m². The water condenses."""
    volts = voltage(cell, current_density)
    return (
        current_density * volts * cell.inverter_efficiency,
        current_density * LOWER_VOLTS / cell.fuel_utilisation,
        current_density * (HIGHER_VOLTS - volts) * cell.heat_recovery,
    )
