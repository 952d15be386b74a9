"""The guide to adding a kind of unit, followed as it is written."""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("cases", "models", "solvers", "postprocess", "workflows", "cli")


def test_a_new_kind_is_one_class(tmp_path):
    guide = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    kind, test = map(textwrap.dedent, re.findall(r"```python\n(.*?) *```", guide, re.DOTALL))
    shutil.copytree(ROOT / "api", tmp_path / "trigen")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, tmp_path / "trigen" / name)
    units = tmp_path / "trigen" / "cases" / "schema" / "units"
    with (units / "converters.py").open("a", encoding="utf-8") as file:
        file.write(kind)
    listed = (
        (units / "__init__.py").read_text().replace("    | Boiler", "    | Boiler | SteamTurbine")
    )
    listed = listed.replace("from .converters import", "from .converters import SteamTurbine,")
    (units / "__init__.py").write_text(listed)
    call = re.search(r"def (\w+)", test)[1]
    paths = os.pathsep.join([str(tmp_path), str(ROOT / "tests")])
    command = [sys.executable, "-c", f"{test}\n{call}()"]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, cwd=tmp_path)
    assert done.returncode == 0
