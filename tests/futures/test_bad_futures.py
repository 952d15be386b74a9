"""Futures that cannot be meant, or that do less than they seem to."""

import json
import time

import pytest

from trigen.cases import InputError, build_horizon, load_case
from trigen.cases.futures.tree import each_future
from trigen.cases.loading.template import case_template
from trigen.postprocess.report.inputs import input_tables

from future_plants import WITHOUT_FUTURES

GAS = "risk.draws = 5\nrisk.ranges.fuels.gas.price"
STAGED = ["finance.start_year=2020", "stages.2027.grid.import_price=0.4"]


@pytest.fixture
def load(tmp_path):
    def load(text, overrides=()):
        (tmp_path / "plain.toml").write_text(WITHOUT_FUTURES)
        (tmp_path / "site.toml").write_text(f'base = "plain.toml"\n{text}')
        return load_case(tmp_path / "site.toml", overrides)

    return load


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("futures.a.probability = 30", "futures.a.probability: must be above 0 and at most 1, not"),
        ("futures.a.probability = 0", "must be above 0"),
        ("futures = { a.probability = 0.3, b.probability = 0.3 }", "add up to 0.6, not 1"),
        ("futures = { a.probability = 0.7, b.probability = 0.7 }", "add up to 1.4, not 1"),
        ("futures = { a.probability = 1, b = {} }", "futures.b.probability: is left nothing"),
        ('futures.a.units.engine.kind = "boiler"', "futures.a.units.engine.kind: cannot differ"),
        ("futures.a.units.engine.size = 3", "futures.a.units.engine.size: cannot differ"),
        ("futures.a.units.engine = false", "whether it is on offer cannot differ"),
        ("futures.a.finance.interest_rate = 0.1", "interest_rate cannot differ"),
        ("futures.a.time.typical_days = 3", "futures.a.time: unknown key"),
        ("futures.a.fuels.gas.prize = 3", "futures.a: fuels.gas.prize: unknown key"),
        ("futures.a = {}\nrisk.known_from = 2030", "risk.known_from: must be the year of a stage"),
        ("risk.draws = 5", "risk.ranges: is required"),
        (f"{GAS} = [2, 1]", "risk.ranges.fuels.gas.price: must rise"),
        (f"{GAS} = [1, 2]\nfutures.a.fuels.gas.price = 3", "is also in risk.ranges"),
        ("risk = { draws = 2, ranges.probability = [0.1, 0.2] }", "probability: cannot differ"),
        ("risk.meter_years = true", "needs a meter file"),
        ("risk.meter_years = 2019", "risk.meter_years: must be true, or a list of years"),
    ],
)
def test_a_mistake_is_refused_by_name(load, text, words):
    with pytest.raises(InputError) as error:
        load(text)
    (problem,) = error.value.problems
    assert words in problem


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["risk.draws=400", "futures.a={}", "futures.b={}"], "800 futures, and the limit is 500"),
        (
            ["risk.draws=14", "time.typical_days=all", "finance.start_year=2020", "stages.2025={}"],
            "14 futures × 2 stages × 365 days are 10,220, and the limit is 10,000",
        ),
    ],
)
def test_too_many_are_refused_before_any_is_made(overrides, words):
    started = time.process_time()
    with pytest.raises(InputError, match=words):
        load_case("beijing-hotel", [*overrides, "risk.ranges.fuels.gas.price=[0.03, 0.1]"])
    assert time.process_time() - started < 2


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [
        ("futures.a.grid.import_price = 1", STAGED, "stages.2027 states it anew"),
        ("futures.a.stages.2024.grid.import_price = 1", STAGED, "stages.2027 states it anew"),
        ("futures.a.grid.import_price = 1", ["baseline.grid.import_price=0.2"], "baseline.grid"),
        ("futures.a = {}\nrisk.tail = 0.2", [], "risk.tail: has no effect"),
        ("futures.a = {}\nrisk.fresh_draws = 3", [], "risk.fresh_draws: has no effect"),
    ],
)
def test_a_key_that_does_less_than_it_seems_to_gets_a_warning(load, text, overrides, words):
    notes = build_horizon(load(text, overrides)).notes
    assert any(note.startswith("warning") and words in note for note in notes)


def test_a_futures_own_rate_lifts_the_cases_charges_and_can_be_shown_and_copied(load, tmp_path):
    hours = [[0] * 24] * 12
    rate = {"energyweekdayschedule": hours, "energyweekendschedule": hours}
    rate["energyratestructure"] = [[{"rate": 0.25}]]
    (tmp_path / "rate.json").write_text(json.dumps(rate))
    case = load('grid.export_price = 0.1\nfutures = { old = {}, new.grid.urdb = "rate.json" }')
    old, new = (own.series for own in build_horizon(case).futures)
    assert (old["grid.import_price"].max(), old["grid.export_price"].max()) == (0.3, 0.1)
    assert (new["grid.import_price"].max(), new["grid.export_price"].max()) == (0.25, 0)
    assert "import_price: 0.25" in input_tables(case)["futures.new"][0].value
    (tmp_path / "copy.toml").write_text(case_template(tmp_path / "site.toml"), encoding="utf-8")
    assert each_future(load_case(tmp_path / "copy.toml"))[1].grid == each_future(case)[1].grid
