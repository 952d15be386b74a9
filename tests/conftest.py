import os
import shutil
from pathlib import Path

import pytest

from trigen.cli import main

from plants import SOLAR_CASE

os.environ["TRIGEN_STRICT"] = "1"  # a refuted bound is an error, in child processes too
QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def trigen(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder; returns its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return run


@pytest.fixture
def solar_case(tmp_path):
    path = tmp_path / "solar.toml"
    path.write_text(SOLAR_CASE)
    return path


@pytest.fixture(scope="session")
def solar_result(tmp_path_factory):
    """A three-point front of the solar case. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("solar")
    (case := folder / "solar.toml").write_text(SOLAR_CASE)
    assert main(["run", str(case), "--points", "3", "--jobs", "1", "--out", f"{folder}/out"]) == 0
    case.unlink()
    return folder / "out"


@pytest.fixture(scope="session")
def outside_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real weather and load files are not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def solar_sweep(tmp_path_factory):
    """1000 kW of PV at two prices. The runs with 1 kW from the grid fail at night. Copy it too."""
    folder = tmp_path_factory.mktemp("sweep")
    (case := folder / "solar.toml").write_text(SOLAR_CASE)
    vary = ["--vary", "grid.import_price=0.2,0.1", "--vary", "grid.max_import_kw=1,500"]
    flags = ["--objective", "emissions", "--xlsx", "--jobs", "1", "--out", f"{folder}/out"]
    assert main(["study", str(case), *vary, *flags]) == 1
    return folder / "out"
