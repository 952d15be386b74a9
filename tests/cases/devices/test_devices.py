"""Device physics against printed and published figures."""

import numpy as np
import pytest

from trigen.cases import InputError, load_case, parse_case
from trigen.cases.devices import heaters, pem, single_diode, sofc
from trigen.cases.devices.fits import curve_table
from trigen.cases.schema.units.devices import (
    CompressionDevice,
    PeltierDevice,
    PemDevice,
    SofcDevice,
)

from plants import small_case, unit

ATOMS = {
    "H": {"H2": 2, "CH4": 4, "H2O": 2}, "C": {"CH4": 1, "CO": 1, "CO2": 1},
    "O": {"CO": 1, "CO2": 2, "H2O": 1, "O2": 2}, "N": {"N2": 2},
}  # fmt: skip
# The UK household study's Table 4, for a cell of 100 cm²: mol/s, and per cent of each species.
TABLE_4 = {
    "fuel": (6.77e-5, {"H2": 20.06, "CH4": 78.35}),
    "anode inlet": (2.39e-4, {"H2": 10.62, "CH4": 22.2, "CO": 2.66, "CO2": 19.22, "H2O": 44.4}),
    "air": (3.3e-3, {"O2": 21}),
    "recycle": (1.71e-4, {"H2": 6.89, "CO": 3.87, "CO2": 26.81, "H2O": 61.96}),
    "anode exhaust": (1.74e-4, {"H2": 6.89, "CO": 3.87, "CO2": 26.81, "H2O": 61.96, "N2": 0.62}),
    "cathode exhaust": (3.2e-3, {"O2": 18.43}),
    "afterburner": (3.3e-3, {"CO2": 1.58, "H2O": 3.57, "O2": 17.25}),
}


@pytest.fixture(scope="module")
def household():
    return load_case("uk-household")


def test_the_sofc_gives_table_4(household):
    state = sofc.operate(household.units["sofc"].device, 3990)
    # The printed gas is not quite at the equilibrium of the water-gas shift, as ours is.
    for name, (flow, shares) in TABLE_4.items():
        stream = state.streams[name]
        assert stream.total / 100 == pytest.approx(flow, rel=0.02), name
        assert {s: 100 * stream.share(s) for s in shares} == pytest.approx(shares, abs=0.8), name
    assert state.volts == pytest.approx(0.572, abs=0.01)
    assert state.streams["afterburner"].kelvin == pytest.approx(1353, abs=60)


def test_the_calibrated_current_lets_71_cells_give_the_papers_800_watts(household):
    cell = household.units["sofc"].device
    assert 0.71 * sofc.operate(cell, cell.rated_current_density).electricity == pytest.approx(
        800, rel=0.02
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_sofcs_atoms_and_energy_balance(seed):
    dice = np.random.default_rng(seed)
    hydrogen = (0.0, 1.0, *dice.random(4))[seed]
    keys = {"air_ratio": dice.uniform(2, 7), "recycle_share": dice.uniform(0.3, 0.7)}
    cell = SofcDevice(
        model="sofc",
        hydrogen_share=hydrogen,
        heat_loss_share=0.03,
        inverter_efficiency=0.95,
        **keys,
    )
    state = sofc.operate(cell, dice.uniform(500, 4000))
    fuel, air, stack = (state.streams[name] for name in ("fuel", "air", "stack"))
    for counts in ATOMS.values():
        fed, left = (
            sum(n * s.flows.get(k, 0) for s in side for k, n in counts.items())
            for side in ((fuel, air), (stack,))
        )
        assert left == pytest.approx(fed, rel=1e-7, abs=1e-12)
    # Handbook heating values, in J/mol.
    assert state.fuel == pytest.approx(
        241_830 * fuel.flows["H2"] + 802_600 * fuel.flows["CH4"], rel=2e-3
    )
    chimney = stack.enthalpy - stack.at(298.15).enthalpy
    assert state.electricity + state.heat + state.lost + chimney == pytest.approx(
        state.fuel, rel=1e-6
    )


def test_the_pem_cell_gives_amphletts_voltage():
    assert pem.voltage(PemDevice(model="pem"), 5000) == pytest.approx(0.651, abs=1e-3)


@pytest.mark.parametrize(
    ("source", "supply", "cops"),
    [
        (-10, 45, (3.461, 3.274, 2.265)),
        (0, 45, (4.291, 4.025, 2.600)),
        (0, 35, (5.549, 5.282, 3.459)),
    ],
)
def test_heating_cops(source, supply, cops):
    for fluid, cop in zip(("R134a", "R410A", "R744"), cops, strict=True):
        cycle = CompressionDevice(
            model="vapour_compression", refrigerant=fluid, supply_temperature=supply
        )
        assert heaters.compression_cop(cycle, source) == pytest.approx(cop, rel=2e-3)


def test_a_peltier_module_by_hand():
    module = PeltierDevice(model="peltier", supply_temperature=45, source_temperature=0)
    # At 12 A: 197.38 + 72 − 49.05 W of heat for 27.92 + 144 W. At 6 A: 67.64 W for 49.96 W.
    loads = np.array([1, 67.64 / 220.33])
    assert heaters.peltier_cop(module, loads) == pytest.approx(
        [220.33 / 171.92, 67.64 / 49.96], rel=1e-3
    )


def test_the_pv_module_follows_its_data_sheet(household):
    module = household.units["pv"].device
    assert single_diode.rated_watts(module) == pytest.approx(17.4 * 3.15, rel=0.015)
    cool, warm = single_diode.module_watts(module, np.full(2, 1000.0), np.array([25.0, 50]))
    assert -0.0055 < (warm / cool - 1) / 25 < -0.0035  # the usual range for silicon
    assert single_diode.relative_power(module, np.zeros(2), np.zeros(2)).tolist() == [0, 0]


def test_curves_fit_their_devices_and_survive_saving(household):
    for case in (household, load_case("pem-micro-chp")):
        for own in case.units.values():
            if getattr(own, "device", None):
                assert curve_table(own)[1] < 0.015
        assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case


def test_saved_curves_are_kept_until_their_device_changes(household):
    data = household.model_dump(mode="json", exclude_none=True)
    data["units"]["sofc"]["electric_efficiency"] = 0.3
    assert parse_case(data).units["sofc"].electric_efficiency == 0.3
    data["units"]["sofc"]["device"]["hydrogen_share"] = 0.5
    assert parse_case(data).units["sofc"].electric_efficiency != 0.3
    typed = load_case("uk-household", ["units.sofc.electric_efficiency=0.5"]).units["sofc"]
    assert typed.device is None and typed.electric_efficiency == 0.5


@pytest.mark.parametrize(
    ("kind", "keys", "cause"),
    [
        (
            "fuel_cell",
            {"device": {"model": "sofc", "rated_current_density": 8900}},
            "greatest power",
        ),
        ("fuel_cell", {"device": {"model": "pem", "temperatur_k": 300}}, "temperature_k"),
        ("fuel_cell", {"device": {"model": "pem"}, "electric_efficiency": 0.5}, "not both"),
        ("heat_pump", {"device": {"model": "steam"}}, "peltier"),
        (
            "heat_pump",
            {
                "device": {
                    "model": "vapour_compression",
                    "refrigerant": "R0",
                    "supply_temperature": 40,
                }
            },
            "R0",
        ),
    ],
)
def test_a_bad_device_is_refused(kind, keys, cause):
    fuel = {"fuel": "gas"} if kind == "fuel_cell" else {}
    with pytest.raises(InputError, match=cause):
        small_case({"unit": unit(kind, **fuel, **keys)}, electricity=1, temperature=0)


def test_the_curve_command(trigen):
    code, printed = trigen("curve", "uk-household", "sofc", "heat_pump")
    assert (
        code == 0
        and "sofc: from its device, to within 0.0" in printed
        and "heat_pump: as typed" in printed
    )
    assert trigen("curve", "uk-household", "sofx")[0] == 2
