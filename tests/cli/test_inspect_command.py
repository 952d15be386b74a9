import subprocess
import sys
from pathlib import Path

from trigen.cli import main

from meter_files import rows

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def shown(capsys, case, *overrides):
    assert main(["inspect", str(case), *(f"--set={override}" for override in overrides)]) == 0
    return " ".join(capsys.readouterr().out.split())


def test_it_shows_columns_units_totals_and_repairs(capsys, tmp_path):
    rows = [f"01/13/2023 {n // 2}:{30 * (n % 2):02};{'n/a' if n == 5 else 5};80" for n in range(48)]
    (tmp_path / "a.csv").write_text("\n".join(["Time;Heat (kWh);Price (EUR/MWh)", *rows]), "utf-16")
    (case := tmp_path / "site.toml").write_text(
        'demand.file = "a.csv"\ngrid.import_price = { file = "a.csv", column = "price" }'
    )
    printed = shown(capsys, case, "demand.part_year=keep")
    for part in (
        "a.csv (utf-16, semicolons)",
        'demand.heat: column "Heat (kWh)"; kWh a step, stamps at the start',
        "2023-01-13 to 2023-01-13 in steps of 30 minutes",
        "240 kWh in the year, peak 10 kW",
        'line 7: "Heat (kWh)": 1 gap filled',
        "per kWh: mean 0.08",
        "Days to optimise: 1,",
        "not 365 or 366",
    ):
        assert part in printed


def test_built_in_and_typed_cases(capsys, solar_case):
    assert "electricity 3,437" in shown(capsys, "beijing-hotel", "time.typical_days=seasons")
    assert "electricity 876 100 day 1 00:00" in shown(capsys, solar_case)


def test_the_walk_throughs_files(capsys):
    gas = (EXAMPLES / "gas.csv").read_text().splitlines()[4:-1]
    cubic_metres = sum(int(cell) for line in gas for cell in line.split(",")[1:])
    printed = shown(capsys, EXAMPLES / "hotel.toml", "time.typical_days=seasons")
    assert f"heat {8.5 * cubic_metres / 1000:,.0f}" in printed
    assert (EXAMPLES / "hotel.toml").read_text() in (EXAMPLES.parent / "walkthrough.md").read_text()


def test_a_bad_key_is_reported_without_heavy_libraries():
    code = """
import sys
from trigen.cases import InputError, load_case
try:
    load_case("beijing-hotel", ["demand.heat={file='a.csv', unit='m3', timezone='Mars'}"])
except InputError as error:
    print(len(error.problems), *{"pandas", "openpyxl"} & sys.modules.keys())
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "2"


def test_it_shows_fuel_prices_rates_and_weather(capsys, tmp_path):
    (gas := tmp_path / "gas.csv").write_text(
        "\n".join(["day,Price", *rows([40] * 365, step=1440, form="%F")])
    )
    fuel = f"fuels.gas={{ price = {{ file = '{gas}' }}, per = 'MWh' }}"
    grid = ("grid.import_price=[0.1, 0.3]", "grid.demand_charge=7")
    printed = shown(capsys, "beijing-hotel", "time.typical_days=seasons", fuel, *grid)
    for part in (
        "2023-01-01 to 2023-12-31 in steps of 1,440 minutes per kWh: mean 0.04,",
        "grid.import_price per kWh 0.2 0.1 0.3",
        "demand_charge = 7",
        "sun: 1,401 kWh/m²",  # as in the CSWD year that the climate was made from
    ):
        assert part in printed
