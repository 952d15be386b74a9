"""A solved plant, and its balances recomputed from the streams that cross its boundary."""

from dataclasses import dataclass

SPECIES = ("CH4", "CO", "CO2", "H2", "H2O", "N2", "O2")
ATOMS = {
    "C": {"CH4": 1, "CO": 1, "CO2": 1},
    "H": {"CH4": 4, "H2": 2, "H2O": 2},
    "O": {"CO": 1, "CO2": 2, "H2O": 1, "O2": 2},
    "N": {"N2": 2},
}
# Arsalis and Georghiou's numbers. Their node 14, an air bypass, carries nothing and is left out.
NODES = {
    1: "gas supply", 2: "compressed gas", 3: "gas to combustor", 4: "gas to desulphuriser",
    5: "clean gas", 6: "preheated gas", 7: "reformer inlet", 8: "reformate", 9: "air",
    10: "filtered air", 11: "blown air", 12: "preheated air", 13: "cathode inlet",
    15: "anode exhaust", 16: "cathode exhaust", 17: "combustor outlet", 18: "flue after reformer",
    19: "flue after gas heater", 20: "flue after boiler", 21: "flue after air heater",
    22: "flue after water heater", 23: "exhaust", 24: "condensate", 25: "feed water",
    26: "pumped feed water", 27: "steam", 28: "return water", 29: "heated water",
    30: "supply water",
}  # fmt: skip
_FEEDS, _PRODUCTS = (1, 9, 25), (23, 24)


@dataclass(frozen=True)
class Stream:
    flow: float
    """kmol/s."""
    pascals: float
    kelvin: float
    fractions: dict[str, float]
    """By moles, of each of SPECIES."""
    enthalpy_kw: float
    """Heat of formation included."""

    def atoms(self, element: str) -> float:
        """kmol/s."""
        return self.flow * sum(n * self.fractions[name] for name, n in ATOMS[element].items())


@dataclass(frozen=True)
class PlantState:
    streams: dict[int, Stream]
    """By the numbers of NODES."""
    volts: float
    """Of one cell."""
    current_density: float
    """A/m²."""
    gross_kw: float
    """The stack's direct current."""
    net_kw: float
    """Alternating current, after the auxiliaries."""
    fuel_kw: float
    """All methane, the combustor's included, at its lower heating value."""
    heat_kw: float
    """Into the building's water."""
    auxiliaries_kw: dict[str, float]
    losses_kw: dict[str, float]
    """Of the inverter, and through each casing."""
    solver: str

    @property
    def electric_efficiency(self) -> float:
        return self.net_kw / self.fuel_kw

    @property
    def heat_efficiency(self) -> float:
        return self.heat_kw / self.fuel_kw

    @property
    def atom_residuals(self) -> dict[str, float]:
        """(In − out) / in, for each element. The solver has no equation for the whole plant."""
        residuals = {}
        for element in ATOMS:
            fed = sum(self.streams[node].atoms(element) for node in _FEEDS)
            left = sum(self.streams[node].atoms(element) for node in _PRODUCTS)
            residuals[element] = (fed - left) / fed
        return residuals

    @property
    def energy_residual(self) -> float:
        """(In − out) / fuel, over the whole plant."""
        fed = sum(self.streams[node].enthalpy_kw for node in _FEEDS)
        left = sum(self.streams[node].enthalpy_kw for node in _PRODUCTS)
        # The supply pump's work leaves in the water, after the heat has been counted.
        delivered = self.net_kw + self.heat_kw + self.auxiliaries_kw["supply pump"]
        return (fed - left - delivered - sum(self.losses_kw.values())) / self.fuel_kw
