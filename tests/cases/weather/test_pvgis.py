"""`trigen weather`, against a server of our own."""

import math
from pathlib import Path

import pytest
from pytest import approx

from trigen.cases import build_year, load_case

from pvgis_mock import no_server, pvgis


@pytest.fixture
def asked(monkeypatch):
    with pvgis() as (address, places):
        monkeypatch.setenv("TRIGEN_PVGIS_URL", address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield places


def test_a_year_is_fetched_once_and_a_case_reads_it(trigen, asked):
    for _ in range(2):
        code, printed = trigen("weather", "-33.9", "18.4", "--out", "site")
        assert code == 0 and 'weather.file = "pvgis-33.900S-18.400E.json"' in printed
    year = build_year(load_case("site/pvgis-33.900S-18.400E.json", building="school"))
    assert asked == [(-33.9, 18.4)]
    assert year.series["temperature"] == approx(11)
    assert year.series["irradiance"].mean() == approx(400 / math.pi, rel=0.01)


@pytest.mark.parametrize(
    ("latitude", "words"), [(0, "over the sea"), (1, "is not a typical year"), (91, "-90 to 90")]
)
def test_a_refusal_is_one_line_and_leaves_no_file(trigen, asked, latitude, words):
    code, printed = trigen("weather", latitude, 5)
    assert code == 2 and words in printed and not any(Path().iterdir())


def test_offline_it_says_so(trigen, monkeypatch):
    with no_server() as address:
        monkeypatch.setenv("TRIGEN_PVGIS_URL", address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        code, printed = trigen("weather", 48, 11)
    assert code == 2 and "PVGIS cannot be reached" in printed and not any(Path().iterdir())
