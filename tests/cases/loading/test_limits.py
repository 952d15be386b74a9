"""Input past any real use gets one line."""

import pytest

from trigen.cases import InputError, load_case, parse_case

from plants import boiler, small_case

DAY = {"weight": 1, "heat": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a." * 50_000 + "a = 1", "nested more than 12"),
        ("[" + "a." * 40 + "a]", "nested more than 12"),
        ("a = " + "[" * 200 + "]" * 200, "nested more than 12"),
        ("a = " + "{ a = " * 5000 + "1" + " }" * 5000, "not valid TOML"),
        ("finance.years = 1e-30", "finance.years: must be at least 0.01"),
        ("fuels.gas.price = 1e300", "fuels.gas.price: is beyond the limit"),
        ("grid.import_price = [1, -1e300]", r"grid.import_price\[2\]: is beyond"),
        ("units.boiler.efficiency = 1e-300", "too small to compute with"),
        ("units.boiler.max_size = 1" + "0" * 400, "is beyond the limit"),
        ('name = "a\\u0000b"', "name: a name must not hold control"),
        ('currency = "\\u001b[2J"', "currency: a name must not hold control"),
        ('fuels."a\\u0007".price = 1', "a name must not hold control"),
        ('units.pv.components."a\\u007fb".capital_cost = 1', "a name must not hold control"),
    ],
    ids=lambda text: text[:24],
)
def test_one_line(tmp_path, text, cause):
    (path := tmp_path / "a.toml").write_text(f'base = "beijing-hotel"\n{text}')
    with pytest.raises(InputError, match=cause) as caught:
        load_case(path)
    assert str(caught.value).isprintable() and str(path) in str(caught.value)


def test_an_argument_that_is_not_text():
    with pytest.raises(InputError, match="name: is not UTF-8 text"):
        load_case("beijing-hotel", ["name=a\udcffb"])


def test_limits_on_units_and_days():
    with pytest.raises(InputError, match="units: has 201 entries, and the limit is 200"):
        small_case({f"b{n}": boiler() for n in range(201)})
    with pytest.raises(InputError, match="days: has 1,001 entries"):
        parse_case({"days": [DAY] * 1001})
    assert len(parse_case({"days": [DAY] * 1000}).days) == 1000


@pytest.mark.slow
def test_a_large_solve_says_so_first_and_a_huge_one_is_refused(trigen, tmp_path):
    def case_of(days, steps):
        unit = '{ kind = "heat_pump", cop = 3, max_size = 9 }'
        units = "".join(f"units.u{n} = {unit}\n" for n in range(10))
        one = f"{{ weight = 1, electricity = {[1] * steps} }},"
        (path := tmp_path / "a.toml").write_text(f"{units}days = [{one * days}]")
        return path

    code, printed = trigen("run", case_of(400, 1440))
    assert code == 2 and "400 days of 1,440 steps, with 10 units, is past the limit" in printed
    code, printed = trigen("run", case_of(45, 24), "--objective", "cost")
    assert code == 3 and "note: a large solve: 45 days of 24 steps, with 10 units" in printed
