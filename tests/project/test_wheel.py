import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("cases", "models", "solvers", "postprocess", "workflows", "cli")


def test_the_wheel_holds_every_file_under_trigen(tmp_path):
    for package in PACKAGES:
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, tmp_path / package, ignore=ignored)
    files = (path for path in tmp_path.rglob("*") if path.is_file())
    expected = {f"trigen/{path.relative_to(tmp_path).as_posix()}" for path in files}
    shutil.copytree(ROOT / "api", tmp_path / "api", ignore=ignored)
    expected |= {f"trigen/{path.name}" for path in (tmp_path / "api").iterdir()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    assert {
        name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name
    } == expected
