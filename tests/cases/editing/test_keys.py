"""Forms are made from the schema."""

import pytest

from trigen.cases.editing.keys import key_at, key_of, sections
from trigen.cases.loading import builtin_names, read_chain
from trigen.cases.loading.catalogue import take_entries
from trigen.cases.loading.layers import merge
from trigen.cases.schema import Case

TABLES = {"units": {"tank": {"kind": "heat_storage"}}, "fuels": {"gas": {}}}


@pytest.mark.parametrize(
    ("place", "typed", "value", "unit"),
    [
        (("finance", "years"), " 15 ", 15, "years"),
        (("grid", "import_price"), ".5", 0.5, "{currency}/kWh"),
        (("grid", "import_price"), "0,5", "0,5", "{currency}/kWh"),
        (("grid", "import_price"), "1\nname = 2", "1\nname = 2", "{currency}/kWh"),
        (("grid", "demand_charge", 0, "price"), "9", 9, "{currency}/kW a month"),
        (("grid", "import_price", 1, "hours"), '"8-9", 3-4', ["8-9", "3-4"], "hours of the clock"),
        (("grid", "import_price", 1, "months"), "6, nov-mar", [6, "nov-mar"], "months"),
        (("demand", "heat", "column"), "2024", "2024", ""),
        (("demand", "annual_mwh", "heat"), "1e3", 1000, "MWh a year"),
        (("units", "tank", "power_ratio"), "0.5", 0.5, "kW/kWh"),
        (("futures", "dear", "fuels", "gas", "price"), "[1, 2]", [1, 2], "{currency}/{per}"),
        (("time", "link_days"), "false", False, ""),
        (("roof", "area_m2"), "", None, "m²"),
    ],
)
def test_what_is_typed_is_read_as_its_key_takes_it(place, typed, value, unit):
    key = key_at(TABLES, place)
    assert (key.read(typed), key.unit) == (value, unit)


@pytest.mark.parametrize("name", builtin_names())
def test_every_key_of_an_example_has_a_field_with_help_that_gives_its_value_back(name):
    tables, shown = merge([layer for _, layer in read_chain(name)])[0], {}
    take_entries(tables)
    for place, table, keys in sections(tables):
        assert not [key for key in keys if not key_of(table, key).meaning], place
        shown |= {(*place, key): key_of(table, key) for key in keys}

    def check(value, place):
        if place in shown:
            assert shown[place].read(shown[place].written(value)) == value, place
        elif not {"offered_up_to", "catalogue_taken"} & {*place}:
            assert isinstance(value, dict), place
            for key, own in value.items():
                check(own, (*place, key))

    check(tables, ())


def test_the_json_schema_has_descriptions_and_units():
    keys = Case.model_json_schema()["$defs"]["Roof"]["properties"]
    assert keys["area_m2"]["unit"] == "m²" and "PV" in keys["area_m2"]["description"]
