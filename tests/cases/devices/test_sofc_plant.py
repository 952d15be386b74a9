"""The SOFC plant against Cantera, hand calculations, and Arsalis and Georghiou's tables."""

import math
import os
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import patch

import cantera
import numpy as np
import pytest

from trigen.cases import InputError, parse_case
from trigen.cases.devices.fits import curve_table
from trigen.cases.devices.sofc_plant import operate, samples
from trigen.cases.schema.units.sofc_plant import SofcPlantDevice

from plants import small_case, unit

PAPER = SofcPlantDevice(model="sofc_plant")
CASE = """
finance = { interest_rate = 0, years = 10 }
fuels.gas = { price = 0.03, emission_factor = 0.2 }
days = [{ weight = 365, electricity = 100 }]
[units.cell]
kind = "fuel_cell"
fuel = "gas"
size = 128
min_load = 0.1
device = { model = "sofc_plant" }
"""


@pytest.fixture(scope="module", autouse=True)
def away_from_home(tmp_path_factory):
    """Importing IDAES makes a folder and edits PATH."""
    with patch.dict(os.environ, IDAES_DATA=str(tmp_path_factory.mktemp("idaes"))):
        yield


@pytest.fixture(autouse=True)
def cache(away_from_home, tmp_path, monkeypatch):
    monkeypatch.setenv("TRIGEN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def case_file(tmp_path):
    (path := tmp_path / "plant.toml").write_text(CASE)
    return path


@pytest.fixture(scope="module")
def gas():
    names = ("CH4", "CO", "CO2", "H2", "H2O", "N2", "O2")
    species = [s for s in cantera.Species.list_from_file("gri30.yaml") if s.name in names]
    return cantera.Solution(thermo="ideal-gas", species=species)


def cell_in_case(min_load=0.1, **keys):
    cell = unit("fuel_cell", fuel="gas", min_load=min_load, device={"model": "sofc_plant"} | keys)
    return small_case({"cell": cell}, electricity=1).units["cell"]


def test_the_design_point_is_the_papers():
    state = operate(PAPER)
    printed = {"CH4": 0.040, "CO": 0.080, "CO2": 0.077, "H2": 0.546, "H2O": 0.257, "N2": 0, "O2": 0}
    assert state.streams[8].fractions == pytest.approx(printed, abs=0.016)
    assert (state.volts, state.gross_kw) == pytest.approx((0.716, 152), rel=0.01)
    flows = {8: 0.0016, 9: 0.0294, 15: 0.0017, 17: 0.0308, 28: 0.1743}
    assert {n: state.streams[n].flow for n in flows} == pytest.approx(flows, rel=0.07)
    assert [state.streams[n].kelvin for n in (2, 11, 17)] == pytest.approx([303, 320, 1278], abs=1)
    # Their reformer loses the moles that reforming makes. Paying for those gives their 0.200.
    lost = state.streams[4].flow * (state.streams[8].flow / state.streams[7].flow - 1)
    assert state.net_kw / (state.fuel_kw + 802_300 * lost) == pytest.approx(0.200, abs=0.005)


def test_voltage_and_blower_by_hand():
    state = operate(PAPER)
    hydrogen, steam, oxygen = (
        sum(state.streams[n].fractions[name] * state.streams[n].pascals for n in ends) / 202_650
        for name, ends in (("H2", (8, 15)), ("H2O", (8, 15)), ("O2", (13, 16)))
    )
    # At 1023 K: RT = 8.507 kJ/mol, RT/2F = 0.04408 V, and JANAF's ΔG° = −191.3 kJ/mol is 0.9913 V.
    nernst = 0.9913 + 0.04408 * math.log(hydrogen * oxygen**0.5 / steam)
    anode = 5.5e8 * hydrogen / steam**0.5 * math.exp(-100 / 8.507)
    cathode = 7e8 * oxygen**0.25 * math.exp(-120 / 8.507)
    activation = 0.08816 * (math.asinh(614 / anode) + math.asinh(614 / cathode))
    assert state.volts == pytest.approx(nernst - activation - 0.0737 - 0.0066, abs=1e-3)
    # 29.15 J/mol·K × 298.15 K × ((124040 / 101325)^0.2852 − 1) / 0.8 = 645 J/mol.
    assert state.auxiliaries_kw["blower"] == pytest.approx(645 * state.streams[9].flow, rel=3e-3)


def test_the_shipped_samples_are_what_the_flowsheet_gives():
    shipped = {load: rest for load, *rest in samples.efficiencies(PAPER, 0.1)}
    for load in (1, 0.55, 0.1):
        state = operate(PAPER, load)
        assert state.net_kw == pytest.approx(load * operate(PAPER).net_kw, rel=1e-7)
        solved = [state.electric_efficiency, state.heat_efficiency]
        assert solved == pytest.approx(shipped[load], rel=1e-6), "run tools/sofc_plant_samples.py"


def test_the_balances_notice_a_leak():
    state = operate(PAPER)
    exhaust = replace(state.streams[23], flow=0.99 * state.streams[23].flow)
    leaky = replace(state, streams=state.streams | {23: exhaust}, heat_kw=state.heat_kw - 5)
    assert leaky.atom_residuals == pytest.approx(dict.fromkeys("CHON", 0.01))
    assert leaky.energy_residual == pytest.approx(5 / state.fuel_kw)


def test_an_unconverged_or_impossible_state_is_refused(monkeypatch, capfd):
    from trigen.cases.devices.sofc_plant import limits, solving

    state = operate(PAPER)
    chilled = state.streams | {20: replace(state.streams[20], kelvin=900)}
    assert "air heater (900 K against 923 K)" in limits._fault(replace(state, streams=chilled))
    assert "balances open" in limits._fault(replace(state, heat_kw=state.heat_kw + 0.01))
    monkeypatch.setitem(solving._OPTIONS, "max_iter", 0)
    with pytest.raises(InputError, match=r"at load 0\.5, \w+ finds no steady state"):
        operate(PAPER, 0.5)
    assert capfd.readouterr() == ("", "")


def test_the_flowsheet_command(trigen, case_file):
    code, printed = trigen("flowsheet", case_file, "cell")
    assert code == 0 and "1228 A/m²" in printed and "Balances" in printed
    (reformate,) = (line.split() for line in printed.splitlines() if "reformate" in line)
    assert reformate[3:5] == ["121800", "923"]
    for words, arguments in (
        ('did you mean "cell"', (case_file, "cel")),
        ("no unit has", ("beijing-hotel",)),
        ("--load", (case_file, "--load", "0")),
    ):
        code, printed = trigen("flowsheet", *arguments)
        assert code == 2 and words in printed


def test_ipopt_is_taken_from_idaes_then_from_path(tmp_path, monkeypatch):
    import idaes

    from trigen.cases.devices.sofc_plant import solving

    monkeypatch.setattr(idaes, "bin_directory", str(tmp_path / "idaes"))
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    assert solving.nlp_solver()[0] == "pounce"
    for folder in (tmp_path / "path", tmp_path / "idaes"):
        folder.mkdir()
        (folder / "ipopt").write_text("#!/bin/sh\necho Ipopt 3.14.0\nexit 1\n")
        (folder / "ipopt").chmod(0o755)
        name, solver = solving.nlp_solver()
        assert (name, solver.executable()) == ("ipopt", str(folder / "ipopt"))
    with pytest.raises(InputError, match="ipopt failed on the flowsheet"):
        solving.Plant(PAPER)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_plant_and_load_agree_with_cantera(gas, seed):
    dice = np.random.default_rng(seed)
    ranges = {
        "rated_current_density": (800, 1400), "steam_to_carbon": (2, 3.5),
        "reformer_temperature": (620, 720), "stack_temperature": (740, 800),
        "hydrogen_utilisation": (0.55, 0.6), "exhaust_temperature": (28, 32),
    }  # fmt: skip
    # A new plant takes seconds, so there is one. It condenses water and needs no support gas.
    keys = {key: dice.uniform(*ends) for key, ends in ranges.items()}
    other = SofcPlantDevice(
        model="sofc_plant", return_temperature=15, supply_temperature=40, **keys
    )
    device = PAPER if seed else other
    state = operate(device, dice.uniform(0.1 if seed else 0.5, 1))
    streams = state.streams

    def kw(node):
        gas.TPX = streams[node].kelvin, streams[node].pascals, streams[node].fractions
        latent = 44_000 - 41.7 * (streams[node].kelvin - 298.15) if node in (24, 25) else 0
        return streams[node].flow * (gas.enthalpy_mole / 1000 - latent)

    assert max(map(abs, [state.energy_residual, *state.atom_residuals.values()])) < 1e-8
    # The supply pump, at 0.01% of the fuel, is below what the two sets of gas data can resolve.
    released = kw(1) + kw(9) + kw(25) - kw(23) - kw(24)
    used = state.net_kw + state.heat_kw + sum(state.losses_kw.values())
    assert used == pytest.approx(released, rel=2e-3)
    for node in (8, 15):
        gas.TPX = streams[node].kelvin, streams[node].pascals, streams[node].fractions
        gas.equilibrate("TP")
        shares = dict(zip(gas.species_names, gas.X, strict=True))
        assert streams[node].fractions == pytest.approx(shares, abs=2e-3)
    crossed = (streams[15].atoms("O") - streams[8].atoms("O")) * 2 * 96_485_330
    assert crossed == pytest.approx(state.current_density * 12_000 * 0.0144)
    if device is other:
        water = cantera.Water()
        water.TQ = streams[23].kelvin, 1
        assert streams[23].fractions["H2O"] * streams[23].pascals == pytest.approx(
            water.P, rel=0.02
        )
        assert streams[3].flow < 1e-6 * streams[1].flow and streams[17].kelvin > 1280


def test_a_plant_that_cannot_run_is_refused_in_one_line(trigen, case_file):
    device = 'units.cell.device={model="sofc_plant", rated_current_density=3300}'
    code, printed = trigen("flowsheet", case_file, "--set", device)
    assert (code, len(printed.splitlines())) == (2, 1)
    assert "units.cell" in printed and "rated_current_density is past" in printed
    with pytest.raises(InputError, match=r"cathode_inlet_temperature \(650\) must be below"):
        cell_in_case(stack_temperature=640)
    with pytest.raises(InputError, match="load must be"):
        operate(PAPER, math.nan)


def test_the_curves_fit_and_survive_saving():
    cell = cell_in_case()
    assert curve_table(cell)[1] < 1e-3
    case = small_case({"cell": cell.model_dump(mode="json", exclude_none=True)}, electricity=1)
    assert case.units["cell"] == cell
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case


def test_a_warm_cache_imports_neither_idaes_nor_pyomo(case_file):
    script = (
        "import sys; from trigen.cli import main; code = main(['curve', sys.argv[1]]); "
        "sys.exit(code or [name for name in ('idaes', 'pyomo') if name in sys.modules] or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script, case_file], capture_output=True, text=True)
    assert done.returncode == 0 and "from its device" in done.stdout, done.stderr


@pytest.fixture
def solves(monkeypatch):
    """The loads asked of a mock plant, which fails below 0.3."""
    asked = []

    def mock_plant(device, load):
        asked.append(load)
        if load < 0.3:
            raise InputError("too cold")
        return SimpleNamespace(electric_efficiency=0.5 - 0.2 * load, heat_efficiency=0.4)

    monkeypatch.setattr(samples, "operate", mock_plant)
    return asked


def test_a_plant_is_solved_once_for_its_inputs(solves, monkeypatch):
    cell_in_case(0.1, cells=5, cell_area_cm2=100, stack_temperature=750.0)
    assert not solves
    cell = cell_in_case(0.6, steam_to_carbon=3)
    assert cell.electric_efficiency.polynomial == pytest.approx((0.5, -0.2))
    cell_in_case(0.33, steam_to_carbon=3)
    assert solves.count(1) == 1
    cell_in_case(0.6, steam_to_carbon=3.1)
    monkeypatch.setattr(samples, "MODEL_VERSION", 0)
    cell_in_case(0.6, steam_to_carbon=3)
    assert solves.count(1) == 3
    with pytest.raises(InputError, match=r"too cold; or raise min_load to 0\.3$"):
        cell_in_case(0.29, steam_to_carbon=3)


def test_a_damaged_or_unwritable_cache_only_costs_a_solve(solves, cache, monkeypatch):
    first = cell_in_case(0.5, steam_to_carbon=3)
    (file,) = cache.iterdir()
    whole = file.read_bytes()
    damaged = (whole[:60], b"\xff", b"[]", whole.replace(b"0.4]", b"NaN]"))
    for text in damaged:
        file.write_bytes(text)
        assert cell_in_case(0.5, steam_to_carbon=3) == first and file.read_bytes() == whole
    monkeypatch.setenv("TRIGEN_CACHE", str(file / "below a file"))
    assert cell_in_case(0.5, steam_to_carbon=3) == first
    assert solves.count(1) == len(damaged) + 2
