"""A key is set or removed, and the rest of the file stays as it was."""

import random
import re
import tomllib

import pytest

from trigen.cases import InputError
from trigen.cases.editing.edits import assumed_places, with_key
from trigen.cases.loading import BUILTIN

FILE = """\
# Ours.
name = "a # b = c"   # no comment in there
time.typical_days = 4

[grid]
import_price = [
    { price = 0.2, hours = ["8-20"] },  # by day
    { price = 0.1 },
]
export_price = 0.05   # [assumed] ask the utility

[units.boiler]
size = 3

# The roof is flat.
[roof]
area_m2 = 50
"""


@pytest.mark.parametrize(
    ("place", "value", "old", "new"),
    [
        (("name",), "x", 'name = "a # b = c"   #', 'name = "x"           #'),
        (("grid", "export_price"), 0.07, "0.05   # [assumed] ask", "0.07   # ask"),
        (("time", "link_days"), True, "days = 4\n", "days = 4\ntime.link_days = true\n"),
        (("roof", "a.b"), 1, "m2 = 50\n", 'm2 = 50\n"a.b" = 1\n'),
        (("units", "boiler"), None, "[units.boiler]\nsize = 3\n\n", ""),
        (("units", "pv"), {"size": 2}, "size = 3\n", "size = 3\n\n[units.pv]\nsize = 2\n"),
        (("stages", "2030"), {}, "m2 = 50\n", "m2 = 50\n\n[stages.2030]\n"),
        (("roof", "area_m2"), None, "[roof]\narea_m2 = 50\n", ""),
    ],
)
def test_only_the_keys_own_lines_change(place, value, old, new):
    assert with_key(FILE, place, value) == FILE.replace(old, new)


def test_a_comment_within_a_list_outlasts_the_list():
    assert "# by day\nimport_price = 0.3\n" in with_key(FILE, ("grid", "import_price"), 0.3)


def test_a_stage_outlasts_its_last_key():
    text = with_key("stages.2030.grid.import_price = 1\n", ("stages", "2030", "grid"), None)
    assert tomllib.loads(text) == {"stages": {"2030": {}}}


def test_a_guess_is_marked_until_it_is_given():
    text = with_key(FILE, ("roof", "area_m2"), 60, is_assumed=True)
    assert assumed_places(text) == {("grid", "export_price"), ("roof", "area_m2")}
    assert with_key(text, ("roof", "area_m2"), 50) == FILE
    assert not assumed_places('name = "[assumed]"\n')


def test_a_file_that_is_not_toml_is_left_alone():
    with pytest.raises(InputError, match="not valid TOML"):
        with_key("[grid", ("name",), "x")


def leaves(tables, place=()):
    for key, value in tables.items():
        is_table = isinstance(value, dict)
        yield from leaves(value, (*place, key)) if is_table else [((*place, key), value)]


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_of_the_examples_change_one_key_and_keep_the_comments(seed):
    chance = random.Random(seed)
    values = [1, 0.5, 'a "b" \\ # \n 燃', False, ["x"], [{"price": 1}, {"price": 2}], None]
    for path in chance.sample(sorted(BUILTIN.glob("*.toml")), 8):
        text = path.read_text(encoding="utf-8")
        for turn in range(12):
            before, value = dict(leaves(tomllib.loads(text))), chance.choice(values)
            old = chance.choice([*before, ("stages", "2040", "grid", "import_price")])
            place = chance.choice([old, (*old[:-1], "new key"), (f"table{turn}", *old)])
            remarks = re.findall(r"(?m)^#.*", text)
            text = with_key(text, place, value)
            wanted = {at: own for at, own in (before | {place: value}).items() if own is not None}
            assert dict(leaves(tomllib.loads(text))) == wanted
            assert set(remarks) <= set(text.splitlines())
