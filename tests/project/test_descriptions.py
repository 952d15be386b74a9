"""No unit and no key is passed over for want of a description."""

from typing import Literal, get_args

import pytest

from trigen.cases import build_horizon
from trigen.cases.days.spells import spell_starts
from trigen.cases.messages import tables_in
from trigen.cases.schema import Appliance, Case, SizedUnit
from trigen.cases.schema.base import dimensions
from trigen.cases.schema.units.appliances import Draw
from trigen.models import build_plant
from trigen.postprocess.audit.table import expected_columns
from trigen.solvers.heuristics.site import Site
from trigen.solvers.outages.check import _numbers
from trigen.solvers.outages.plant import FixedPlant

from plants import small_case


class Flywheel(SizedUnit):
    kind: Literal["flywheel"] = "flywheel"


class Sauna(Appliance):
    kind: Literal["sauna"] = "sauna"


class Backwards(Sauna):
    def draw(self, plugged, demand):
        return Draw(least=2, usual=1, most=3)


READERS = {
    "model": build_plant,
    "rules": lambda case, days: Site(case, days, {"new": 1}),
    "outages": lambda case, days: FixedPlant(case, spell_starts(days, 1), {"new": 1}, {}).series,
    "audit": lambda case, _: expected_columns(case),
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("kind", [Flywheel, Sauna, Backwards])
def test_a_unit_without_a_sound_description_stops_every_reader(reader, kind):
    horizon, new = build_horizon(case := small_case(heat=1)), kind(carrier="heat", size=1)
    with pytest.raises((NotImplementedError, ValueError), match=f"unit 'new' of kind '{new.kind}'"):
        READERS[reader](case.model_copy(update={"units": {"new": new}}), horizon)


def test_outages_that_differ_in_any_new_series_are_tried_apart():
    days = build_horizon(case := small_case(heat=[1, 1], grid={"import_price": [1, 2]}))

    def are_alike():
        plant = FixedPlant(case, spell_starts(days, 1), {}, {})
        return _numbers(plant, 0) == _numbers(plant, 1)

    assert are_alike()
    days.series["tide.mill"] = days.series["grid.import_price"]
    assert not are_alike()


# These become series, curves or other cases before any model is built, or bear on none.
NOT_READ_BY_MODELS = {
    "Case": {"usd_rate", "time_limit", "recommend", "demand", "weather", "time", "days"}
    | {"options", "compare", "catalogue_taken"},
    "SeriesFile": {"scale", "year", "max_gap_hours"},
    "DeviceUnit": {"device"},
    "SolarUnit": {"tilt", "azimuth", "device", "efficiency"},
    "SolarThermal": {"linear_loss", "quadratic_loss", "fluid_temperature"},
    "CompressionUnit": {"carnot_fraction", "rated_at", "supply_temperature"}
    | {"ground_temperature", "ground_depth_m", "ground_diffusivity"},
    "Window": {"months"},
    "Ratchet": {"months"},
}


def holds_numbers(annotation):
    return annotation in (float, int) or any(map(holds_numbers, get_args(annotation)))


def undeclared(table):
    unread = set().union(*(NOT_READ_BY_MODELS.get(base.__name__, ()) for base in table.__mro__))
    for key, field in table.model_fields.items():
        if key not in unread:
            if holds_numbers(field.annotation) and key not in dimensions(table):
                yield f"{table.__name__}.{key}"
            for inner in tables_in(field.annotation):
                yield from undeclared(inner)


def test_every_number_that_a_model_reads_declares_its_dimension():
    class Sloppy(Sauna):
        warm_up_kwh: float | None = None

    assert not set(undeclared(Case))
    assert list(undeclared(Sloppy)) == ["Sloppy.warm_up_kwh"]


def test_the_json_schema_names_dimensions():
    keys = Case.model_json_schema()["$defs"]["ElectricCar"]["properties"]
    assert [keys[key]["dimension"] for key in ("daily_kwh", "fixed_cost")] == ["energy", "money"]
    assert keys["size"]["anyOf"][0]["dimension"] == "size"
