"""The guide to adding a kind of unit, followed as it is written."""

import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

from dated_sites import site_file
from pytest import approx

ROOT = Path(__file__).parents[2]
PACKAGES = ("cases", "models", "solvers", "postprocess", "workflows", "cli")
RUN = """
import json, trigen
from trigen.workflows.compare.rules import run_under_rule

result = trigen.run_case("site.toml", "out", objective="cost", jobs=1, replay=False)
plant, (survival,) = result.solutions[0], result.survival
ruled = run_under_rule(result.case, result.year, {}, "follow_electric")
print(json.dumps({
    "faults": [*trigen.check_result("out"), *ruled.violations],
    "turbine": plant.sizes["turbine"],
    "costs": [plant.cost, trigen.replay(result).accounts.cost, result.baseline.accounts.cost],
    "outage": [survival.least_hours >= 24, survival.unproven_starts],
}))
"""


def test_the_recipe_gives_kinds_that_are_solved_audited_replayed_and_checked(tmp_path):
    shutil.copytree(ROOT / "api", source := tmp_path / "trigen")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name)
    site_file(tmp_path, "", electricity=[[10] * 4] * 2).unlink()
    guide = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    listed = source / "cases" / "schema" / "units" / "__init__.py"
    for language, path, block in re.findall(
        r"```(python|toml)\n *# (\S+)\n(.*?) *```", guide, re.S
    ):
        with ((source if language == "python" else tmp_path) / path).open("a") as file:
            file.write(textwrap.dedent(block))
        for kind in re.findall(r"class (\w+)", block):
            imported = f"from .{Path(path).stem} import {kind}\nUnit = Annotated[{kind} |"
            listed.write_text(listed.read_text().replace("Unit = Annotated[", imported))

    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", RUN], env=env, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert json.loads(done.stdout) == {
        "faults": [],
        "turbine": approx(11),
        "costs": approx([2 * 504 + 11, 2 * 504 + 11, 2 * 11 * 12 * (1 + 3)]),
        "outage": [True, 0],
    }
