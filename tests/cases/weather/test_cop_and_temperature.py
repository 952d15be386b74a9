"""A COP that follows the air or the ground."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, parse_case
from trigen.cases.weather.cop import ground_temperature
from trigen.cases.weather.hourly import COMMON_YEAR

from weather_files import write_epw

POINTS = {"cop_by_temperature": {"temperature": [-10, 10], "value": [2, 4]}}
CARNOT = {"carnot_fraction": 0.5, "supply_temperature": 46.85}  # COP = 160 / lift


def unit(kind="heat_pump", **keys):
    return {"kind": kind, "size": 10, "cop": 4, **keys}


def factors(temperature, **keys):
    days = [{"weight": 365, "heat": 1, "temperature": temperature}]
    case = parse_case({"days": days, "units": {"u": unit(**keys)}})
    return build_horizon(case).series["input_factor.u"][0]


def test_points_are_joined_by_lines_and_held_beyond_the_ends():
    assert factors([-30, 0, 10, 40], **POINTS) == approx([2, 4 / 3, 1, 1])


def test_a_part_load_curve_is_referred_to_full_load():
    assert factors(0, cop={"load": [0.5, 1], "value": [9, 6]}, **POINTS) == approx([2])


def test_carnot_for_heating_and_for_cooling():
    assert factors([6.85, -33.15, 46.85], **CARNOT) == approx([4 / 4, 4 / 2, 4 / 16])
    chiller = {"kind": "electric_chiller", "carnot_fraction": 0.5, "supply_temperature": 6.85}
    assert factors([34.85, -20], **chiller) == approx([4 / 5, 4 / 14])


@pytest.mark.parametrize("kind", ["heat_pump", "electric_chiller"])
@pytest.mark.parametrize("keys", [POINTS, CARNOT])
def test_the_factor_is_finite_and_positive_at_any_temperature(kind, keys):
    found = factors([-1e300, -273.15, 46.85, 1e300], kind=kind, **keys)
    assert np.isfinite(found).all() and found.min() > 0


def test_the_ground_of_typed_days_is_their_weighted_mean():
    days = [{"weight": 73, "temperature": -20}, {"weight": 292, "temperature": [0, 10]}]
    case = parse_case({"days": days, "baseline": {"heat": unit(source="ground", **POINTS)}})
    assert build_horizon(case).series["input_factor.baseline.heat"] == approx(4 / 3)


def test_the_ground_obeys_the_heat_equation_under_the_airs_yearly_wave():
    air = 8 + 12 * np.cos(2 * np.pi * (np.arange(8760).reshape(365, 24) / 24 - 20) / 365)
    assert ground_temperature(air, 0, 0.06) == approx(air)
    assert ground_temperature(air, 100, 0.06) == approx(8)
    above, at, below = (ground_temperature(air, z, 0.06).ravel() for z in (1.99, 2, 2.01))
    per_day = (np.roll(at, -1) - np.roll(at, 1)) * 12
    assert per_day == approx(0.06 * (above - 2 * at + below) / 0.01**2, abs=1e-5)


def test_a_year_has_a_factor_for_each_source(tmp_path):
    # At one damping depth, the swing is 1/e of the air's and 365/2π = 58 days late.
    depth = (365 * 0.05 / np.pi) ** 0.5
    units = {"air": unit(**POINTS), "soil": unit(source="ground", ground_depth_m=depth, **POINTS)}
    weather = {"file": str(write_epw(tmp_path / "a.epw", mean=0, swing=10))}
    case = parse_case({"demand": {"building": "hotel"}, "weather": weather, "units": units})
    air, soil = (build_year(case).series[f"input_factor.{name}"] for name in units)
    assert (air[0, 0], air.min()) == approx((2, 1))
    assert soil.max() == approx(4 / (3 - 1 / np.e)) and soil.argmax() // 24 == 58


def test_a_constant_ground_needs_no_weather(tmp_path):
    rows = [f"{day} {hour:02}:00,5" for day in COMMON_YEAR for hour in range(24)]
    (path := tmp_path / "a.csv").write_text("\n".join(["time,heat", *rows]))
    units = {"u": unit(source="ground", ground_temperature=0, **POINTS)}
    year = build_year(parse_case({"demand": {"file": str(path)}, "units": units}))
    assert year.series["input_factor.u"] == approx(np.full((365, 24), 4 / 3))


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"units": {"u": unit(**POINTS)}}, r"units.u: its COP needs a temperature: give \[weather"),
        ({"baseline": {"heat": unit(**CARNOT)}}, "baseline.heat: its COP needs a temperature"),
        ({"units": {"u": unit(**POINTS)}, "days": [{"weight": 1}]}, "temperature in each of"),
        ({"units": {"u": unit(**POINTS, **CARNOT)}}, "not both"),
        ({"units": {"u": unit(carnot_fraction=0.4)}}, "go together"),
        ({"units": {"u": unit(source="ground")}}, "source has no effect"),
        ({"units": {"u": unit(ground_temperature=9, **POINTS)}}, 'needs source = "ground"'),
        (
            {"units": {"u": unit(cop_by_temperature={"temperature": [2, 1], "value": [3, 3]})}},
            "temperatures must rise",
        ),
    ],
)
def test_what_cannot_work_is_refused(data, expected):
    with pytest.raises(InputError, match=expected):
        parse_case({"demand": {"file": "a.csv"}, **data})
