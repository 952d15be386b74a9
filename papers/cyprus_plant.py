"""Arsalis and Georghiou's SOFC plant: our flowsheet beside their Tables 4 and 5."""

from tables import table

from trigen.cases.devices.sofc_plant import PlantState, operate
from trigen.cases.devices.sofc_plant.state import NODES, SPECIES
from trigen.cases.schema.units.sofc_plant import SofcPlantDevice

LOADS = (1.0, 0.75, 0.5, 0.25, 0.1)
_FLUE = {"CO2": 0.020, "H2O": 0.066, "N2": 0.753, "O2": 0.160}
# Flow (headed kg/s, but kmol/s), K and mole fractions, which are printed only for mixtures.
TABLE_5: dict[int, tuple[float, int, dict[str, float]]] = {
    1: (0.0008, 298, {}), 2: (0.0008, 303, {}), 3: (0.0003, 303, {}), 4: (0.0005, 303, {}),
    5: (0.0005, 303, {}), 6: (0.0005, 723, {}), 7: (0.0016, 723, {"CH4": 0.286, "H2O": 0.714}),
    8: (0.0016, 923, {"CH4": 0.040, "CO": 0.080, "CO2": 0.077, "H2": 0.546, "H2O": 0.257}),
    9: (0.0294, 298, {}), 10: (0.0294, 298, {}), 11: (0.0294, 320, {}), 12: (0.0294, 923, {}),
    13: (0.0294, 923, {}),
    15: (0.0017, 1023, {"CH4": 0.002, "CO": 0.039, "CO2": 0.142, "H2": 0.055, "H2O": 0.763}),
    16: (0.0288, 1023, {"N2": 0.805, "O2": 0.195}), 17: (0.0308, 1278, _FLUE),
    18: (0.0308, 1192, _FLUE), 19: (0.0308, 1183, _FLUE), 20: (0.0308, 1121, _FLUE),
    21: (0.0308, 586, _FLUE), 22: (0.0308, 328, _FLUE),
    23: (0.0287, 328, {"CO2": 0.022, "N2": 0.807, "O2": 0.171}), 24: (0.0020, 328, {}),
    25: (0.0012, 313, {}), 26: (0.0012, 313, {}), 27: (0.0012, 723, {}), 28: (0.1743, 313, {}),
    29: (0.1743, 338, {}), 30: (0.1743, 338, {}),
}  # fmt: skip


def report_plant() -> None:
    device = SofcPlantDevice(model="sofc_plant")
    states = [operate(device, load) for load in LOADS]
    _streams(states[0])
    _part_load(states)
    _table_4(states)
    _carbon(states[0])


def _streams(design: PlantState) -> None:
    rows = []
    for node, ours in design.streams.items():
        flow, kelvin, fractions = TABLE_5[node]
        shares = [
            f"{ours.fractions[species]:.3f} ({fractions.get(species, 0):.3f})"
            if fractions and (species in fractions or ours.fractions[species] >= 5e-4)
            else ""
            for species in SPECIES
        ]
        both = (f"{ours.flow:.5f} ({flow:.4f})", f"{ours.kelvin:.0f} ({kelvin})")
        rows.append((node, NODES[node], *both, *shares))
    title = "Table 5 at full load: ours (printed). The pressures are inputs, and so the same."
    table(title, ("Node", "Stream", "kmol/s", "K", *SPECIES), rows)


def _part_load(states: list[PlantState]) -> None:
    headers = ("Load", "A/m²", "V", "DC, kW", "Net, kW", "Fuel, kW", "Electric", "Heat", "Residual")
    rows = [
        (
            load,
            f"{s.current_density:.0f}",
            f"{s.volts:.3f}",
            *(f"{kw:.1f}" for kw in (s.gross_kw, s.net_kw, s.fuel_kw)),
            f"{s.electric_efficiency:.3f}",
            f"{s.heat_efficiency:.3f}",
            f"{max(map(abs, [s.energy_residual, *s.atom_residuals.values()])):.0e}",
        )
        for load, s in zip(LOADS, states, strict=True)
    ]
    table("Our plant at part load, with its worst atom or energy balance.", headers, rows)


def _table_4(states: list[PlantState]) -> None:
    def figures(fuels: list[float]) -> list[str]:
        electric = [s.net_kw / fuel for s, fuel in zip(states, fuels, strict=True)]
        total = [(s.net_kw + s.heat_kw) / fuel for s, fuel in zip(states, fuels, strict=True)]
        ratios = [s.heat_kw / s.net_kw for s in states]
        shares = (f"{x:.3f}" for x in (electric[0], max(electric), min(total), max(total)))
        return [f"{states[0].gross_kw:.0f}", *shares, f"{min(ratios):.1f}", f"{max(ratios):.1f}"]

    printed = {
        "Stack at full load, kW": "152",
        "Net electric efficiency, full load": "0.200",
        "Net electric efficiency, greatest": "0.375",
        "Total efficiency, least": "0.659",
        "Total efficiency, greatest": "0.756",
        "Heat / electricity, least": "0.8",
        "Heat / electricity, greatest": "2.5",
    }
    ours = figures([state.fuel_kw for state in states])
    charged = figures([fuel_with_lost_moles(state) for state in states])
    table(
        "Table 4. The last column also pays for the methane that the paper's reformer loses.",
        ("Figure", "Printed", "Ours", "Ours, with that methane"),
        zip(printed, printed.values(), ours, charged, strict=True),
    )


def fuel_with_lost_moles(state: PlantState) -> float:
    """kW, if no more moles left the reformer than entered it, as in Table 5."""
    flow = {node: stream.flow for node, stream in state.streams.items()}
    return state.fuel_kw * (flow[3] + flow[4] * flow[8] / flow[7]) / flow[1]


def _carbon(design: PlantState) -> None:
    def printed(node: int) -> float:
        flow, _, fractions = TABLE_5[node]
        return flow * sum(fractions.get(species, 0) for species in ("CH4", "CO", "CO2"))

    rows = [
        (
            f"{node}, {NODES[node]}",
            f"{1000 * printed(node):.2f}",
            f"{1000 * design.streams[node].atoms('C'):.2f}",
        )
        for node in (7, 8, 15)
    ]
    table("Carbon through the reformer and the anode, mol/s.", ("Node", "Printed", "Ours"), rows)
