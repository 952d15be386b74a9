"""The report's section on outages."""

import json
import re

from trigen import run_case

from plants import small_case, unit

NAME = "=</script><b>day"


def test_the_page_has_the_hours_from_each_start_and_names_stay_text(tmp_path):
    days = [{"weight": 365, "name": NAME, "electricity": [10, 10, 10, 20]}]
    units, grid = {"battery": unit("battery", capital_cost=300)}, {"import_price": 0.1}
    case = small_case(units, days=days, grid=grid, outage={"hours": 6})
    run_case(case, tmp_path, objective="cost", jobs=1)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'id="outage-data"[^>]*>(.*?)</script>', page)[1])
    assert data["labels"] == [NAME] and data["starts"] == [0, 6, 12, 18]
    assert data["points"] == [[[12], [12], [6], [6]]]  # on 120 kWh, in whole steps
    assert "lasts the required 6 h from 100%" in page and NAME not in page
    assert f"'{NAME}" in (tmp_path / "points/0/outage.csv").read_text()


def test_a_case_without_an_outage_has_no_such_section(solar_result):
    assert 'id="outage"' not in (solar_result / "report.html").read_text(encoding="utf-8")
    assert not list(solar_result.glob("points/*/outage.csv"))
