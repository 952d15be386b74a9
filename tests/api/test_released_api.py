"""A program written against a released Trigen keeps working. Never write its record anew."""

import json
from importlib import import_module
from pathlib import Path
from typing import Literal

import pytest

from trigen.cases.schema import Converter, Efficiency, Grid
from trigen.cases.schema.meter import SeriesFile

from api_record import record_of
from plants import cheapest, small_case

RECORDS = Path(__file__).parents[1] / "released"


@pytest.fixture(params=["api-1.json", "3a4ba8e/api.json"])
def released(request):
    return json.loads((RECORDS / request.param).read_text())


def takes_the_old_calls(old, new):
    """Old arguments keep their place, name and default, or gain a default. New ones have one."""
    kept = all(now == was or now.startswith(f"{was}=") for was, now in zip(old, new, strict=False))
    added = new[len(old) :]
    return kept and len(new) >= len(old) and all("=" in word or "*" in word for word in added)


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (["a", "b=1"], True),
        (["a=None", "b=1", "*", "c=2"], True),
        (["a"], False),
        (["b=1", "a"], False),
        (["a", "b=2"], False),
        (["a", "*", "b=1"], False),
        (["a", "b=1", "*", "c"], False),
    ],
)
def test_a_break_in_the_arguments_is_seen(new, expected):
    assert takes_the_old_calls(["a", "b=1"], new) is expected


def test_every_released_module_imports(released):
    for name in released["modules"]:
        module = import_module(name)
        assert hasattr(module, "__path__") or any(key[0] != "_" for key in vars(module)), name


def test_every_released_name_keeps_its_path_members_and_arguments(released):
    for place, old in released["names"].items():
        module, name = place.split(":")
        assert name in import_module(module).__all__
        new = record_of(getattr(import_module(module), name))
        for member, arguments in old.items():
            assert member in new, f"{place} lost {member}"
            assert takes_the_old_calls(arguments or [], new[member] or []), f"{place}: {member}"


def test_an_old_path_is_the_module_itself():
    from trigen.solvers.processes import cluster, worker

    assert import_module("trigen.solvers.cluster") is cluster
    assert import_module("trigen.solvers.pool").solve_task is worker.solve_task
    with pytest.raises(ModuleNotFoundError):
        import_module("trigen.solvers.never_released")


def test_a_kind_with_plain_class_attributes_still_runs():
    class Immersion(Converter):
        carrier = "heat"
        input_carrier = "electricity"
        efficiency_key = "efficiency"

        kind: Literal["immersion"]
        efficiency: Efficiency

    assert (Immersion.carrier, Immersion.input_carrier) == ("heat", "electricity")
    units = {"eb": Immersion(kind="immersion", efficiency=0.5, max_size=99)}
    case = small_case(heat=10, grid={"import_price": 1}).model_copy(update={"units": units})
    assert cheapest(case).cost == pytest.approx(24 * 10 / 0.5)


def test_a_price_may_be_any_series_file():
    grid = Grid(import_price=SeriesFile(file="a.csv", scale=2), export_price=SeriesFile(file="b"))
    assert grid == Grid(import_price={"file": "a.csv", "scale": 2}, export_price={"file": "b"})
