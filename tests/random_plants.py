"""Seeded small plants that are meant to be awkward, and their comparison with SCIP."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from trigen.cases import Case, build_horizon
from trigen.solvers import Goal, Point, PointSolver, Settings
from trigen.solvers.outside.scip import solve_here
from trigen.solvers.processes.child import Child

from plants import Table, assert_audited, small_case

GAP = 1e-3
SCIP_GAP = 1e-4
# SCIP may miss each row by 1e-6, which a year's weights and prices magnify.
SCIP_TOLERANCE = 2e-5


class Dice:
    def __init__(self, seed: int, curves: int = 3) -> None:
        self.random = np.random.default_rng(seed)
        self.curves_left = curves  # SCIP's time grows steeply with more

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def between(self, low: float, high: float, count: int | None = None) -> Any:
        return np.round(self.random.uniform(low, high, count), 3).tolist()

    def pick(self, *options: Any) -> Any:
        return options[self.random.integers(len(options))]

    def some(self, share: float, **keys: Any) -> Table:
        return {key: value for key, value in keys.items() if self.chance(share)}

    def curve(self, low: float, high: float) -> Table:
        """Through random values, so it is seldom convex or monotonic."""
        values = self.between(low, high, self.pick(2, 3, 4))
        if self.chance(0.5):
            return {"load": np.linspace(0.2, 1, len(values)).tolist(), "value": values}
        # The values are Bernstein coefficients, which bound the polynomial.
        load, degree = np.polynomial.Polynomial([0, 1]), len(values) - 1
        terms = (
            value * math.comb(degree, power) * load**power * (1 - load) ** (degree - power)
            for power, value in enumerate(values)
        )
        return {"polynomial": sum(terms).coef.tolist()}

    def efficiency(self, low: float, high: float, curved: float) -> Table | float:
        if self.curves_left and self.chance(curved):
            self.curves_left -= 1
            return self.curve(low, high)
        return self.between(low, high)


def random_case(seed: int, *shapes: tuple[int, int], curves: int = 3) -> Case:
    """A shape is the steps in a day, and the days. By default they are few enough for SCIP."""
    dice = Dice(seed, curves)
    steps, days = dice.pick(*shapes or ((2, 1), (2, 1), (2, 1), (3, 1), (3, 1), (4, 1), (2, 2)))
    cooled, island = dice.chance(0.4), dice.chance(0.2)
    day_tables = [
        {
            "weight": 365 / days,
            "electricity": dice.between(10, 100, steps),
            "heat": dice.between(0, 150, steps),
            "cooling": dice.between(0, 80, steps) if cooled else 0,
            "irradiance": np.maximum(dice.between(-500, 900, steps), 0).tolist(),
        }
        for _ in range(days)
    ]
    # Dear boiler fuel makes heat worth more than the gas that a fuel cell could waste to get it.
    fuels = {
        "gas": {"price": dice.between(0.02, 0.08), "emission_factor": 0.2},
        "oil": {"price": dice.pick(0.05, 0.1, 0.5), "emission_factor": dice.pick(0.1, 0.3, 0.9)},
    }
    grid = None if island else _grid(dice, steps)
    units = _units(dice, 24 / steps, cooled, island)
    finance = {"interest_rate": 0.05, "years": 15}
    return small_case(units, days=day_tables, fuels=fuels, grid=grid, finance=finance)


def random_carrier_case(seed: int, *shapes: tuple[int, int]) -> Case:
    """With steam and hydrogen, like units, and the rules on the plant as a whole."""
    dice = Dice(seed, curves=1)
    steps, days = dice.pick(*shapes or ((2, 1), (3, 1), (2, 2)))
    loads = {"electricity": (10, 100), "heat": (0, 100), "steam": (0, 50), "cooling": (0, 60)}
    loads["temperature"] = (-10, 30)
    day_tables = [
        {"weight": 365 / days} | {key: dice.between(*ends, steps) for key, ends in loads.items()}
        for _ in range(days)
    ]
    capacity = {"temperature": [-10, 30], "value": dice.between(0.6, 1.2, 2)}
    line = {"no_load": dice.between(0.1, 0.5), "slope": dice.between(2, 2.6)}
    table = {"size": [20, 60, 150], "value": [*dice.between(100, 140, 1), *dice.between(50, 90, 2)]}
    units = {
        "chp": {
            "kind": "engine", "fuel": "gas", "max_count": 2, "min_load": dice.between(0.3, 0.7),
            "electric_efficiency": line, "heat_efficiency": dice.efficiency(0.3, 0.45, 0.3),
            "capital_cost": dice.between(500, 2000), "heat_carrier": {"steam": 0.4, "heat": 0.6},
            **dice.pick({"size": 40}, {"size": 25}, {"max_size": 80}),
            **dice.some(0.25, max_run_hours=5000, start_cost=2, capacity_by_temperature=capacity),
            **dice.some(0.25, vent_heat=False, heating_value="higher"),
        },
        "boiler": {
            "kind": "boiler", "fuel": "gas", "carrier": "steam", "efficiency": 0.8, "max_size": 400,
            "capital_cost": dice.pick(80, table), "max_count": 2,
        },
        "chiller": {
            "kind": "electric_chiller", "cop": 4, "max_size": 100, "capital_cost": 200,
            "auxiliary_electricity": 0.05, **dice.some(0.4, capital_exponent=0.9),
        },
    }  # fmt: skip
    sized = {"max_size": 300, "capital_cost": dice.between(100, 400)}
    units |= dice.some(
        0.5,
        absorber=sized | {"kind": "absorption_chiller", "cop": 1.2, "input": "steam"},
        pump=sized | {"kind": "heat_pump", "cop": 3, "capacity_by_temperature": capacity},
        battery=sized | {"kind": "battery", "power_cost": 300, "charge_efficiency": 0.9},
        wind=sized | {"kind": "wind", "yields": dice.between(0, 0.3, steps)},
    )
    if dice.chance(0.4):
        units["stack"] = sized | {
            "kind": "electrolyser",
            "efficiency": dice.efficiency(0.5, 0.7, 0.5),
        }
        units["bottles"] = {
            "kind": "storage",
            "carrier": "hydrogen",
            "max_size": 2000,
            "capital_cost": 2,
        }
        units["cell"] = sized | {
            "kind": "fuel_cell",
            "fuel": "hydrogen",
            "electric_efficiency": 0.5,
        }
    steam = {"import_price": 0.06, "max_import_kw": 20, "emission_factor": 0.1}
    return small_case(
        units,
        days=day_tables,
        carriers={"steam": {"cascades_to": "heat"} | dice.pick({}, steam), "hydrogen": {}},
        fuels={"gas": {"price": dice.between(0.02, 0.06), "emission_factor": 0.2}},
        grid={key: own for key, own in _grid(dice, steps).items() if key != "max_import_kw"},
        finance={"interest_rate": 0.05, "years": 15} | dice.some(0.3, capital_budget=120_000),
        redundancy=dice.pick([], ["heat"], ["steam", "heat"]),
    )


def _grid(dice: Dice, steps: int) -> Table:
    return {
        "import_price": dice.between(dice.pick(0.05, 0.05, -0.15), 0.35, steps),
        "emission_factor": dice.between(0.1, 1),
        **dice.some(0.6, export_price=dice.between(-0.05, dice.pick(0.05, 0.4), steps)),
        **dice.some(0.2, credit_exports=True, demand_charge=10, max_import_kw=90, max_export_kw=30),
    }


def _units(dice: Dice, hours: float, cooled: bool, island: bool) -> Table:
    def sized(kind: str, price: float, **keys: Any) -> Table:
        extras = dice.some(0.12, fixed_cost=40 * price, min_size=40, module_size=25)
        size = {"size": 100} if dice.chance(0.08) else {"max_size": dice.pick(200, 300, 1000)}
        capital = dice.between(0.3 * price, price)
        return {"kind": kind, "capital_cost": capital, **size, **extras, **keys}

    def converter(kind: str, price: float, switching: float, **keys: Any) -> Table:
        keys |= dice.some(0.25, ramp_per_hour=dice.between(0.2, 0.8) / hours)
        if dice.chance(switching):
            keys["min_load"] = dice.between(0.1, 0.6)
            keys |= dice.some(0.25, max_starts_per_day=1, start_cost=dice.between(0, 10))
            keys |= dice.some(0.2, min_up_hours=2 * hours, min_down_hours=1.5 * hours)
        return sized(kind, price, **keys)

    def store(kind: str, price: float) -> Table:
        shares = {
            key: dice.between(0.7, 1) for key in ("charge_efficiency", "discharge_efficiency")
        }
        return sized(kind, price, **shares, **dice.some(0.5, loss_per_hour=0.01, power_ratio=0.1))

    units = {}
    for name in ("cell", "second_cell")[: dice.pick(1, 1, 1, 2)]:
        electric, heat = dice.efficiency(0.25, 0.55, 0.9), dice.efficiency(0.15, 0.45, 0.4)
        units[name] = converter(
            "fuel_cell", 3000, 0.8, fuel="gas", vent_heat=dice.chance(0.65),
            electric_efficiency=electric, heat_efficiency=heat,
        )  # fmt: skip
    burning = dice.efficiency(0.6, 0.95, 0.3)
    units["boiler"] = converter("boiler", 100, 0.25, fuel="oil", efficiency=burning)
    if dice.chance(0.3):
        units["pump"] = converter("heat_pump", 600, 0.3, cop=dice.efficiency(2, 4, 0.4))
    if cooled:
        units["chiller"] = converter("electric_chiller", 200, 0.25, cop=dice.efficiency(2, 5, 0.4))
    if cooled and dice.chance(0.5):
        cop = dice.efficiency(0.6, 1.2, 0.4)
        units["absorber"] = converter("absorption_chiller", 250, 0.3, cop=cop)
    if island or dice.chance(0.4):
        units["battery"] = store("battery", 400)
    units |= dice.some(0.35, pv=sized("pv", 1200), tank=store("heat_storage", 40))
    return units


@dataclass(frozen=True)
class Comparison:
    ours: Point
    scip_bound: float
    scip_value: float
    """Of SCIP's own solution, unrepaired; infinite if it has none."""

    @property
    def scip_finished(self) -> bool:
        bound = self.scip_bound
        return bound == math.inf or self.scip_value - bound <= 2 * SCIP_GAP * abs(bound) < math.inf


def compare_with_scip(
    case: Case, scip: Child, seconds: float = 60, method: Any = PointSolver
) -> list[Comparison]:
    """Both ends and, if they differ, the cheapest plant under a cap halfway between them.

    `seconds` is SCIP's limit for each.
    """
    horizon = build_horizon(case)
    settings = Settings(gap=GAP, time_limit=60)
    solver = PointSolver(case, horizon, settings)
    ours = solver if method is PointSolver else method(case, horizon, settings)
    points = [ours.solve(Goal("cost")), ours.solve(Goal("emissions"))]
    kg = [point.solution.emissions_kg for point in points if point.solution]
    if len(kg) == 2 and kg[0] - kg[1] > 0.01 * abs(kg[0]):
        points.append(ours.solve(Goal("cost", sum(kg) / 2)))
    comparisons = []
    for point in points:
        arguments = (solver.case, solver.horizon, solver.scale.goal(point.goal), SCIP_GAP, seconds)
        unit = solver.scale.total(point.goal.objective)
        bound, x = scip.call(seconds + 30, solve_here, *arguments)
        value = math.inf if x is None else solver.problem.value(point.goal.objective, x)
        comparisons.append(Comparison(point, unit * bound, unit * value))
    return comparisons


def assert_agreement(case: Case, comparison: Comparison) -> None:
    ours, optimum = comparison.ours, comparison.scip_value
    if comparison.scip_bound == math.inf:
        assert ours.status == "infeasible", "SCIP finds no plant"
        return
    slack = SCIP_TOLERANCE * abs(ours.bound if optimum == math.inf else optimum) + 0.01
    assert ours.bound <= optimum + slack, "our bound is above SCIP's plant"
    assert_audited(case, ours)
    assert ours.solution is not None
    answer = ours.solution.value(ours.goal.objective)
    assert comparison.scip_bound <= answer + slack, "our plant is below SCIP's bound"
    assert ours.status == "optimal", "our gap is open"
    assert answer - optimum <= GAP * abs(answer) + slack, "our plant is worse than the gap allows"
