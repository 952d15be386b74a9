import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from trigen.cases import build_horizon
from trigen.postprocess import Result
from trigen.postprocess.results.saving import write_result

from outside_solvers import (
    highs_reading,
    needs_cbc,
    run_cbc,
    scip_reading,
    solve_with_cbc,
    solve_with_highs,
    solve_with_scip,
)
from plants import boiler, fuel_cell, small_case, solve_point

# An island runs a 100 kW cell at 30 and 80 kW for 12 hours each, at an efficiency of
# 0.2 + 0.3 × load. Gas costs 1. The cell costs 2 a kW plus 500, which is a constant.
CURVED_COST = 12 * (30 / 0.29 + 80 / 0.44) + 700
# That fuel curve is concave, so its envelope is the chord from load 0.2 to load 1.
CHORD = (1 / 0.5 - 0.2 / 0.26) / 0.8
RELAXED_COST = 1200 * sum(0.2 / 0.26 + CHORD * (load - 0.2) for load in (0.3, 0.8)) + 700
# The solar case's middle point is halfway along its front, and its clean end emits 438 t.
SOLAR_OBJECTIVES = {0: 87_600, 1: 115_700, 2: 438_000}


@pytest.fixture(scope="module")
def curved(tmp_path_factory):
    cell = fuel_cell(
        size=100, min_load=0.2, capital_cost=2, fixed_cost=500,
        electric_efficiency={"polynomial": [0.2, 0.3]},
    )  # fmt: skip
    unbuilt = boiler(max_size=10, capital_cost=1, efficiency={"polynomial": [0.7, 0.2]})
    units = {"燃料 电池": cell, "inf": unbuilt}
    case = small_case(units, electricity=[30, 80], name='酒店 "A"\nend\n$call %x%' + "长" * 300)
    folder = tmp_path_factory.mktemp("curved")
    write_result(Result(case, build_horizon(case), [solve_point(case)]), folder)
    return folder


def export(trigen, folder, name, *options):
    code, printed = trigen("export", folder, "--out", name, *options)
    assert code == 0, printed
    return Path(name)


@pytest.mark.parametrize("formulation", ["exact", "literal"])
def test_scip_solves_the_nl_file_and_its_answer_passes(trigen, curved, formulation):
    model = export(trigen, curved, "m.nl", "--formulation", formulation)
    assert solve_with_scip(model, "m.sol") == pytest.approx(CURVED_COST, rel=1e-6)
    code, printed = trigen("import", curved, "m.sol")
    assert (code, printed.count(f"{CURVED_COST:,.2f}") >= 2) == (0, True), printed

    Path("m.col").unlink()
    solve_with_scip(model, "numbered.sol")
    assert "u1_" not in Path("numbered.sol").read_text()
    assert trigen("import", curved, "numbered.sol", "--formulation", formulation)[0] == 0


@pytest.mark.parametrize("formulation", ["exact", "literal"])
def test_an_ampl_solvers_answer_is_matched_to_its_formulation(trigen, curved, formulation):
    export(trigen, curved, "m.nl", "--formulation", formulation)
    pounce = Path(sys.executable).with_name("pounce")
    subprocess.run([pounce, "m.nl", "-AMPL"], check=True, capture_output=True)
    code, printed = trigen("import", curved, "m.sol")
    # POUNCE ignores integrality, and runs a fraction of the cell at full load.
    assert (code, "AMPL layout" in printed) == (1, True)
    assert re.search(r"u1_fuel_cell_on_0 is 0\.3\d*, not a whole number", printed), printed

    values = dict(line.split() for line in Path("m.nl.start.sol").read_text().splitlines())
    ours = [values[name] for name in Path("m.col").read_text().split()]
    rows = len(Path("m.row").read_text().split()) - 1
    head = ["Done", "", "Options", 3, 1, 1, 0, rows, 0, len(ours), len(ours)]
    Path("m.sol").write_text("\n".join(map(str, [*head, *ours, "objno 0 0"])))
    assert trigen("import", curved, "m.sol")[0] == 0
    Path("m.sol").write_text("\n".join(map(str, [*head, *ours[:-2]])))
    assert trigen("import", curved, "m.sol") == (2, "error: m.sol: the file is cut short\n")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("solve", [solve_with_highs, pytest.param(solve_with_cbc, marks=needs_cbc)])
def test_the_envelope_is_marked_and_its_answer_breaks_the_curve(trigen, curved, suffix, solve):
    code, printed = trigen("export", curved, "--out", f"m.{suffix}")
    assert code == 0
    assert "RELAXATION" in printed
    assert "RELAXATION" in Path(f"m.{suffix}").read_text(encoding="ascii")
    assert solve(f"m.{suffix}", Path("m.sol")) == pytest.approx(RELAXED_COST, rel=1e-5)
    code, printed = trigen("import", curved, "m.sol")
    assert code == 1
    assert "RELAXATION" in printed
    assert "unit '燃料 电池'" in printed


@pytest.mark.parametrize("point", SOLAR_OBJECTIVES)
@pytest.mark.parametrize(
    ("suffix", "solve"),
    [
        ("nl", solve_with_scip),
        ("lp", solve_with_highs),
        pytest.param("mps", solve_with_cbc, marks=needs_cbc),
    ],
)
def test_each_points_goal_is_in_the_file(trigen, solar_result, point, suffix, solve):
    model = export(trigen, solar_result, f"m.{suffix}", "--point", point)
    assert solve(model, Path("m.sol")) == pytest.approx(SOLAR_OBJECTIVES[point], rel=1e-6)
    code, printed = trigen("import", solar_result, "m.sol", "--point", point)
    assert code == 0, printed


@pytest.mark.parametrize("suffix", ["nl", "lp", "mps"])
def test_scip_accepts_our_solution_file(trigen, curved, suffix):
    scip = scip_reading(export(trigen, curved, f"m.{suffix}"))
    start = scip.readSolFile(f"m.{suffix}.start.sol")
    assert scip.checkSol(start, original=True)
    assert scip.getSolObjVal(start) == pytest.approx(CURVED_COST)
    assert trigen("import", curved, f"m.{suffix}.start.sol")[0] == 0


def test_highs_accepts_our_solution_file(trigen, curved):
    highs = highs_reading(export(trigen, curved, "m.mps"))
    assert highs.readSolution("m.mps.start.sol", 0).name == "kOk"
    assert highs.getLp().col_cost_ @ highs.getSolution().col_value == pytest.approx(CURVED_COST)


@needs_cbc
def test_cbc_accepts_our_solution_file(trigen, curved):
    log = run_cbc(export(trigen, curved, "m.lp"), "mipstart", "m.lp.start.cbc", "solve")
    count = len(Path("m.lp.start.cbc").read_text().splitlines()) - 1
    assert f"MIPStart values read for {count} variables" in log


def test_the_nl_file_starts_every_variable(trigen, curved):
    text = export(trigen, curved, "m.nl").read_text()
    assert re.search(r"^x(\d+)", text, re.M)[1] == text.splitlines()[1].split()[0]


@pytest.mark.parametrize("formulation", ["exact", "literal"])
def test_the_gams_equations_hold_at_the_gams_levels(trigen, curved, formulation):
    """GAMS is not here, so Python evaluates the text."""
    text = export(trigen, curved, "m.gms", "--formulation", formulation).read_text("ascii")
    assert [line for line in text.splitlines() if line.startswith("$")] == [
        "$offlisting", "$offdigit",
    ]  # fmt: skip
    levels = {name: float(value) for name, value in re.findall(r"^(\w+)\.l = (.+);", text, re.M)}
    known = levels | {"GAMS_OBJECTIVE": CURVED_COST, "power": pow}
    equations = re.findall(r"^\w+\.\. (.+) =([el])= (.+) ;", text, re.M)
    assert len(equations) == text.count(".. ") > 20
    for left, sense, right in equations:
        excess = eval(left, known) - eval(right, known)
        assert (abs(excess) if sense == "e" else excess) < 1e-5

    def write_levels(status):
        known["MODELSTAT"] = status
        puts = re.findall(r"^put '([^']*)' ?(\w*)(?:\.l)? ?/;", text, re.M)
        lines = (label + (f"{known[name]:21.15f}" if name else "") for label, name in puts)
        Path(re.search(r"^file levels /'(.+)'/;", text, re.M)[1]).write_text("\n".join(lines))

    write_levels(status=8)
    assert trigen("import", curved, "m.gams.sol")[0] == 0
    write_levels(status=14)
    code, printed = trigen("import", curved, "m.gams.sol")
    assert (code, "found no solution" in printed) == (2, True)


# 500 kW of PV gives 50 kW by day. The sun is down in step 0, so that output is left out.
GOOD = "u1_pv_size 500\nu1_pv_output_1 50\ngrid_imported_0 100\ngrid_imported_1 50\nplant_one 1\n"


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (f"# Solution for model obj\n# Objective value = 1.157e+05\n{GOOD}", 0, "passes"),
        (GOOD.replace("size 500", "size 600"), 0, "125,700.00"),
        (GOOD.replace("size 500", "size 400"), 1, "unit 'pv', day 0, 12:00"),
        (GOOD.replace("output_1 50", "output_1 0").replace("1 50", "1 100"), 1, "emission"),
        (GOOD + "u1_pv_output_0 -5\n", 1, "u1_pv_output_0 is -5, outside its bounds"),
        (f"=obj= 100\n{GOOD}", 1, "states the objective 100"),
        ("", 2, "empty"),
        ("\x00\x01PK\xff", 2, "line 1"),
        ("day,hour\n0,1\n", 2, "is not a solution from"),
        ("x 1\ny 2\n", 2, "has no variable 'x'"),
        ("u1_pv_size nan\n", 2, "not a finite number"),
        (GOOD + "u1_pv_size 1\n", 2, "given twice"),
        ("objective value: 115700\nu1_pv_size 500\n", 2, "cut short"),
        ("objective value: 115700\nplant_one 1\nu1_pv_size 500\n", 2, "cut short"),
        (f"objective value: 657000\n{GOOD}", 2, "it minimises emissions"),
        ("solution status: infeasible\nno solution available\n", 2, "found no solution"),
        ("Infeasible - objective value 3\n 0 u1_pv_size 1 0\n", 2, "found no solution"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", 2, "found no solution"),
        ("Model status\nOptimal\n# Columns 5\nu1_pv_size 500\n", 2, "1 of 5 values"),
        ("ok\n\nOptions\n3\n1\n1\n0\n9\n0\n1\n1\n5\n", 2, "does not have 1 variables"),
    ],
)
def test_import_judges_a_file(trigen, solar_result, text, code, words):
    Path("a.sol").write_text(text, encoding="latin-1")
    found, printed = trigen("import", solar_result, "a.sol", "--point", 1)
    assert (found, words in printed) == (code, True), printed


def test_export_needs_only_the_folder(trigen, solar_result):
    assert trigen("export", solar_result, "--point", "min_emissions")[0] == 0
    names = sorted(path.name for path in Path().iterdir())
    assert names == ["solar-2.col", "solar-2.nl", "solar-2.nl.start.sol", "solar-2.row"]
    code, printed = trigen("export", solar_result, "--point", 2)
    assert (code, "Replaced" in printed) == (0, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--out", "m.txt"], "not a known format"),
        (["--out", "m.nl", "--format", "lp"], "the name says nl"),
        (["--format", "lp", "--formulation", "exact"], "only the envelope"),
        (["--point", 3], "there is no point"),
        (["--out", "out/front.csv", "--format", "lp", "--force"], "part of the result"),
        (["--out", "out/points/0/m.lp"], "part of the result"),
        (["--out", "mine.lp"], "mine.lp: exists"),
        (["--out", "mine.nl"], "mine.col: exists"),
    ],
)
def test_export_refuses_and_writes_nothing(trigen, solar_result, options, words):
    def contents():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    shutil.copytree(solar_result, "out")
    for name in ("mine.lp", "mine.col"):
        Path(name).write_text("my own work")
    before = contents()
    code, printed = trigen("export", "out", *options)
    assert (code, words in printed) == (2, True), printed
    assert contents() == before


def test_force_replaces_a_foreign_file(trigen, solar_result):
    Path("mine.lp").write_text("my own work")
    assert "plant_objective" in export(trigen, solar_result, "mine.lp", "--force").read_text()


def test_a_point_that_fails_its_audit_is_not_exported(trigen, solar_result):
    shutil.copytree(solar_result, "out")
    shutil.copy("out/points/0/dispatch.csv", "out/points/1/dispatch.csv")
    code, printed = trigen("export", "out", "--point", 1)
    assert (code, "fails its audit" in printed) == (1, True)
