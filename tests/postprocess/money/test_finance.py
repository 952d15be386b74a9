import numpy as np
import numpy_financial as npf
import pytest

from trigen.cases import InputError, build_horizon
from trigen.postprocess import Result
from trigen.postprocess.money.accounts import GRID_PARTS, UNIT_PARTS, Accounts
from trigen.postprocess.money.finance import cash_flows, discounted, internal_rate, payback
from trigen.solvers import solve_front

from plants import boiler, small_case, unit


def solar_investment(price, finance, **keys):
    """10 kW of PV that saves 240 a year on the bill."""
    units = {"pv": unit("pv", size=10, capital_cost=price / 10, **keys)}
    case = small_case(
        units, electricity=10, irradiance=1000, grid={"import_price": 1}, finance=finance
    )
    horizon = build_horizon(case)
    return Result(case, horizon, solve_front(case, horizon, points=1).points).investments[0]


def test_a_plain_investment_by_hand():
    figures = solar_investment(1000, {"interest_rate": 0.1, "years": 10}).figures()
    assert figures["investment"] == pytest.approx(1000)
    assert figures["npv"] == pytest.approx(240 * 6.144567 - 1000, abs=1e-3)  # the annuity factor
    assert figures["irr"] == pytest.approx(npf.rate(10, 240, -1000, 0))
    assert figures["payback_years"] == pytest.approx(1000 / 240)
    # Five years are worth 909.79, and the sixth 135.47.
    assert figures["discounted_payback_years"] == pytest.approx(5 + 90.21 / 135.47, abs=1e-3)


def test_zero_interest_and_part_of_a_last_year():
    figures = solar_investment(1000, {"interest_rate": 0, "years": 7.5}).figures()
    assert figures["npv"] == pytest.approx(7.5 * 240 - 1000)
    assert figures["discounted_payback_years"] == pytest.approx(figures["payback_years"])


def test_escalation_equal_to_the_discount_rate():
    finance = {"interest_rate": 0.05, "years": 10, "electricity_escalation": 0.05}
    assert solar_investment(1000, finance).figures()["npv"] == pytest.approx(2400 / 1.05 - 1000)


def test_a_plant_that_never_pays_back():
    figures = solar_investment(5000, {"interest_rate": 0.05, "years": 10}).figures()
    assert figures["payback_years"] is figures["discounted_payback_years"] is None
    assert figures["npv"] < 0 and figures["irr"] == pytest.approx(npf.rate(10, 240, -5000, 0))
    assert solar_investment(100, {}, maintenance_cost=2).figures()["irr"] is None


def test_the_baseline_itself_has_no_return():
    case = small_case({"boiler": boiler(capital_cost=3)}, heat=[7, 11], grid={}, finance={})
    horizon = build_horizon(case)
    result = Result(case, horizon, solve_front(case, horizon, points=1).points)
    assert result.investments[0].figures() == pytest.approx(
        {"investment": 33, "npv": 0, "irr": None, "payback_years": 0, "discounted_payback_years": 0}
    )


def test_replacements_inflate_and_delay_the_payback():
    finance = {"interest_rate": 0, "years": 6, "inflation": 0.1, "electricity_escalation": 0}
    run = solar_investment(700, finance, lifetime_years=4)
    # Bought again in year 4 for 700 × 1.1⁴; half of that unit is left, at year 6's prices.
    assert list(run.net) == pytest.approx(
        [-700, 240, 240, 240, 240 - 1024.87, 240, 240 + 620.04635]
    )
    assert run.figures()["payback_years"] == pytest.approx(5 + 524.87 / 860.04635)


def test_a_credit_may_be_for_some_units_only():
    finance = {"interest_rate": 0, "years": 1, "credit_share": 0.3}
    assert solar_investment(1000, finance).net[0] == pytest.approx(-700)
    assert solar_investment(1000, finance | {"credit_units": []}).net[0] == pytest.approx(-1000)
    with pytest.raises(InputError, match="credit_units"):
        solar_investment(1000, finance | {"credit_units": ["pw"]})


def test_the_life_cycle_cost_terms_of_arsalis_and_georghiou():
    """Their Table 6, with its salvage and loan deduction corrected."""

    def worth(column, **keys):
        finance = {"interest_rate": 0.05, "years": 20} | keys
        case = small_case({"plant": boiler(size=1, capital_cost=974_623)}, heat=0, finance=finance)
        costs = dict.fromkeys((*UNIT_PARTS, *GRID_PARTS, "carbon"), 0.0)
        flows = cash_flows(case, {"plant": 1}, Accounts(costs, {}, {}))[column]
        return flows[0], discounted(flows, 0.05)[1:].sum()

    loan = {"loan_share": 0.8, "loan_rate": 0.04}
    assert worth("loan", **loan) == pytest.approx((974_623 - 194_925, -714_977), abs=2)
    assert worth("credit", credit_share=0.02)[0] == pytest.approx(19_492, abs=1)
    assert worth("tax", tax_rate=0.4)[1] == pytest.approx(242_919, abs=2)
    salvage = {"salvage_share": 0.1, "salvage_tax_rate": 0.2}
    assert worth("salvage", **salvage)[1] + worth("tax", **salvage)[1] == pytest.approx(
        29_386, abs=1
    )
    interest = -npf.ipmt(0.04, np.arange(1, 21), 20, 0.8 * 974_623)
    deduction = worth("tax", tax_rate=0.4, **loan)[1] - worth("tax", tax_rate=0.4)[1]
    assert deduction == pytest.approx(0.4 * npf.npv(0.05, [0, *interest]))
    assert deduction == pytest.approx(103_555, abs=2)


@pytest.mark.parametrize("seed", range(25))
def test_npv_and_irr_agree_with_numpy_financial(seed):
    dice = np.random.default_rng(seed)
    flows = np.append(-dice.uniform(100, 3000), dice.uniform(-40, 300, dice.integers(2, 40)))
    rate = dice.uniform(0, 0.2)
    assert discounted(flows, rate).sum() == pytest.approx(npf.npv(rate, flows))
    expected = npf.irr(flows)
    assert internal_rate(flows) == (None if np.isnan(expected) else pytest.approx(expected))
    if (span := payback(flows)) is not None:
        assert np.interp(span, range(len(flows)), flows.cumsum()) == pytest.approx(0, abs=1e-6)
