"""In the solar case, a kW of PV costs 1000 and saves 438 kWh and 438 kg a year for ten years."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import trigen as api
from trigen.postprocess.printing.latex import Column, escaped, table
from trigen.postprocess.printing.plant_figures import dispatch_figure, front_figure

HOSTILE = r"_$x^2$ & <b>50%\ #1"


def texts(path):
    return [text.text for text in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.fixture
def result(solar_result, tmp_path):
    return shutil.copytree(solar_result, tmp_path / "out")


def test_the_front_and_the_dispatch_hold_the_results_numbers(solar_result):
    result = api.read_result(solar_result)
    front, star, baseline = front_figure({"Front": result}, 90, {}).axes[0].lines
    assert front.get_xdata() == pytest.approx([876, 657, 438])
    assert front.get_ydata() == pytest.approx([87.6, 115.7, 143.8])
    assert star.get_xydata()[0] == pytest.approx([657, 115.7])
    assert baseline.get_xydata()[0] == pytest.approx([876, 87.6])
    grid, pv, *_, demand = dispatch_figure(result, 1, 0, 90, {}).axes[0].patches
    assert grid.get_data().values == pytest.approx([100, 50])
    assert pv.get_data().values - pv.get_data().baseline == pytest.approx([0, 50])
    assert demand.get_data().values == pytest.approx([100, 100])


def test_a_result_is_printed_again_and_replaced_with_no_file_lost(trigen, solar_case, result):
    (result / "options.csv").write_text(
        "option,investment,cost,npv,payback_years\nbaseline,0,87600,0,0\n[a_b],9,99000,-1300000,\n"
    )
    labels = ("--label", f"pv={HOSTILE}", "--label", "wind=Wind")
    code, printed = trigen("figures", result, "--width", 127, *labels)
    assert code == 0 and 'nothing that is shown is called "wind"' in printed
    pdf = (result / "figures/dispatch.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    assert b"/MediaBox [ 0 0 360 " in pdf  # five inches
    assert HOSTILE in texts(result / "figures/dispatch.svg")
    front = (result / "figures/front-table.tex").read_text()
    assert "2 & 1,000,000 & 143,800 & 438 & $-$562,000 &" in front and "& never &" in front
    options = (result / "figures/options.tex").read_text()
    assert r"{[}a\_b{]} & 9.00 & 99,000 & $-$1,300,000 & never \\" in options

    (result / "figures/sizes.tex").write_text("edited")
    (result / "figures/notes.tex").write_text("mine")
    code, printed = trigen("figures", result, "--point", "min_emissions")
    assert code == 0 and "set aside" in printed
    assert [file.read_text() for file in result.glob("figures/earlier/*/*")] == ["edited"]

    assert "set aside" in trigen("run", solar_case, "--points", 1, "--jobs", 1, "--out", result)[1]
    assert [file.name for file in result.glob("figures/*.[pst]??")] == ["notes.tex"]
    assert (result / "earlier/1/figures/front.pdf").is_file()


def test_a_sweep_is_printed_with_its_failed_runs(trigen, solar_case, solar_sweep):
    shutil.copytree(solar_sweep, "out")
    written = api.figures("out", labels={"grid.max_import_kw": "Limit"})
    assert "loses money" in written.notes[0]
    shown = texts("out/figures/map.svg")
    npv = shown.index("NPV (thousand USD)")
    assert shown[npv - 4 : npv] == ["×", "×", "−562", "−124"]
    assert {"grid import price (USD/kWh)", "Limit"} <= set(texts("out/figures/sweep-sizes.svg"))
    assert "0.1 & 500 & 1,000" in Path("out/figures/run-sizes.tex").read_text()
    assert "first place loses money" in Path("out/figures/ranking.tex").read_text()
    for flags in (("--against", "finance.years"), ("--point", "min_cost")):
        code, printed = trigen("figures", "out", *flags)
        assert code == 2 and f"{flags[0]}: " in printed

    trigen("study", solar_case, "--points", 1, "--jobs", 1, "--out", "out")
    assert not Path("out/figures/map.pdf").exists()
    assert Path("out/earlier/1/figures/map.pdf").is_file()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--day", "summer"), '--day: "summer" is not a day that was optimised'),
        (("--point", 7), "there is no point"),
        (("--against", "grid.import_price"), "goes with a study"),
        (("--label", "pv"), "NAME=TEXT"),
        (("--out", "."), "did not write"),
    ],
)
def test_bad_input_writes_nothing(trigen, result, flags, cause):
    code, printed = trigen("figures", result, *flags)
    assert code == 2 and cause in printed
    assert not list(Path().rglob("*.pdf"))


def test_latex_reads_nothing_in_a_name_as_a_command():
    assert escaped(HOSTILE + "\n--") == (
        r"\_\$x\textasciicircum{}2\$ \& \textless{}b\textgreater{}50\%\textbackslash{} \#1 -{}-"
    )


@pytest.mark.parametrize(("rows", "kind"), [(40, "tabular"), (41, "longtable")])
def test_a_table_too_long_for_a_page_may_break(rows, kind):
    assert rf"\begin{{{kind}}}{{@{{}}r@{{}}}}" in table("t", "T", [Column("n", ["1"] * rows)])
