import zipfile

from wheels import PACKAGES, built_wheel


def test_the_wheel_holds_every_file_under_trigen(tmp_path):
    names = zipfile.ZipFile(built_wheel(tmp_path)).namelist()
    files = (path for own in PACKAGES for path in (tmp_path / own).rglob("*") if path.is_file())
    expected = {f"trigen/{path.relative_to(tmp_path).as_posix()}" for path in files}
    expected |= {f"trigen/{path.name}" for path in (tmp_path / "api").iterdir()}
    assert {name for name in names if ".dist-info" not in name} == expected
