import inspect
import json
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import trigen as api

ROOT = Path(__file__).parents[2]


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_importing_loads_no_library():
    loaded = python("-c", "import sys, trigen; trigen.__version__; print(*sys.modules)").stdout
    assert "trigen" in loaded.split()
    assert not {"numpy", "pandas", "pydantic", "pyomo"} & set(loaded.split())


def test_the_module_is_the_command():
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert api.__version__ == stated
    assert python("-m", "trigen", "--version", cwd=ROOT).stdout == f"trigen {stated}\n"
    assert python("-m", "trigen", "run", "no-such-case").returncode == 2


def test_a_closed_pipe_needs_no_sigpipe():
    script = (
        "import signal, sys; del signal.SIGPIPE; from trigen.cli import main; "
        "sys.stdin.read(); sys.exit(main(['inspect', 'beijing-hotel']))"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-u", "-c", script], **pipes) as process:
        process.stdout.close()
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_case_is_solved_shown_and_exported(solar_case, monkeypatch):
    monkeypatch.chdir(solar_case.parent)
    result = api.run_case(solar_case, points=3, jobs=1)
    assert result.folder == Path("results/solar")
    assert result.front["cost"].tolist() == pytest.approx([87_600, 115_700, 143_800], rel=1e-3)
    assert list(result.front) == list(pd.read_csv("results/solar/front.csv"))
    assert repr(result) == "<Result 'solar': 3 points, of which point 1 is recommended>"
    assert Path("solar-0.lp") in api.export(result, "min_cost", file_format="lp").files
    assert api.check_result(result.folder) == []


def test_a_notebook_shows_names_as_text(solar_result, tmp_path):
    folder = shutil.copytree(solar_result, tmp_path / "copy")
    summary = json.loads((folder / "summary.json").read_text())
    summary["case"] |= {"name": "<script>", "currency": "<i>"}
    (folder / "summary.json").write_text(json.dumps(summary))
    page = api.read_result(folder)._repr_html_()
    assert "<td>87,600</td>" in page
    assert "&lt;script&gt;" in page and "<script>" not in page and "<i>" not in page


def test_only_a_folder_keeps_its_replay(tmp_path):
    """1 kW all year at 0.1 a kWh."""
    (tmp_path / "load.csv").write_text("electricity kW\n" + "1\n" * 8760)
    case = api.parse_case(
        {
            "finance": {"interest_rate": 0, "years": 1},
            "grid": {"import_price": 0.1, "emission_factor": 1},
            "demand": {"file": str(tmp_path / "load.csv")},
        }
    )
    result = api.run_case(case, tmp_path / "out", objective="cost", jobs=1, replay=False)
    assert api.replay(result).summary()["cost"] == pytest.approx(876)
    assert not (result.folder / "replay").exists()
    api.replay(result.folder)
    saved = json.loads((result.folder / "replay/0/replay.json").read_text())
    assert saved["cost"] == pytest.approx(876)


@pytest.mark.filterwarnings("ignore:.*loses money")
def test_a_study_takes_one_text_for_a_list(solar_case, tmp_path):
    study = api.study(solar_case, tmp_path / "s", vary="grid.import_price=0.1,0.2", points=2)
    cheapest = [study.result(case).front["cost"][0] for case in study.cases]
    assert cheapest == pytest.approx([87_600, 175_200])
    assert api.read_study(tmp_path / "s").cases == study.cases


@pytest.mark.parametrize(
    "keyword",
    [{"points": 0}, {"points": 2.5}, {"gap": -1}, {"time_limit": "5"}, {"objective": "co2"}],
)
def test_a_bad_keyword_is_named(solar_case, keyword):
    with pytest.raises(api.InputError, match=f"^{next(iter(keyword))}: must be"):
        api.run_case(solar_case, solar_case.parent / "out", **keyword)


def public_names():
    released = json.loads((ROOT / "tests/released/api-1.json").read_text())["names"]
    return [("trigen", name) for name in api.__all__] + [place.split(":") for place in released]


def test_each_public_function_explains_each_argument():
    for module, name in public_names():
        if inspect.isfunction(function := getattr(import_module(module), name)):
            explained = re.findall(r"(?m)^    (\w+): ", inspect.getdoc(function))
            assert set(inspect.signature(function).parameters) <= set(explained), name


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for _, name in public_names() if not re.search(f"`{name}[`(]", page)] == []
