"""Vialetto and Rokni's house: three strategies over a year, and what they are worth."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from denmark_costs import NET_PER_STACK_KW, report_costs
from denmark_worth import report_worth
from tables import beside, rules_table, table

from trigen import run_case
from trigen.cases import Case, Horizon, build_year, load_case
from trigen.cases.loading.template import inline
from trigen.postprocess.money.baseline import baseline
from trigen.solvers.heuristics.following import rule_output
from trigen.solvers.heuristics.site import Site
from trigen.workflows.audited_year import YearRun
from trigen.workflows.compare.rules import least_tank, run_under_rule

NAME = "denmark-house"
TWO_LEVELS = Path(__file__).with_name("denmark_two_levels.toml")
KWH_PER_LITRE = 4.186 * (95 - 45) / 3600


class Strategy(NamedTuple):
    rule: str
    stack_kw: float
    heat_pump_kw: float
    litres: float

    @property
    def sizes(self) -> dict[str, float]:
        sofc, tank = self.stack_kw * NET_PER_STACK_KW, self.litres * KWH_PER_LITRE
        return {"sofc": sofc, "heat_pump": self.heat_pump_kw, "tank": tank}


STRATEGIES = {
    "ELF 2 kW": Strategy("follow_equivalent", 2, 8, 70),
    "ELF 1 kW": Strategy("follow_equivalent", 1, 9, 70),
    "CO 1 kW": Strategy("constant_monthly", 1, 9, 100),
}
# In the strategies' order. The rest of the paper's flows are only in its figures.
PRINTED = {
    "SOFC electricity, kWh": (5472, 4340, None),
    "SOFC heat used, kWh": (4765, 3854, None),
    "Heat dumped, kWh": (None, None, 199),
    "Import, kWh": (212, None, 1802),
    "Export, kWh": (198, None, 2025),
    "Equivalent load covered, %": (96.3, 77.1, None),
    "Primary energy saving, %": (49.45, 45.33, None),
    "Least tank for 1% dumped, litres": (70, 70, 100),
}


def report(folder: Path, heat: Path | None = None) -> None:
    """`heat` is a meter file that is run as well as the built-in demand."""
    case = load_case(TWO_LEVELS)
    if heat:
        metered = load_case(TWO_LEVELS, [f"demand.heat.file={inline(str(heat))}"])
        build_year(metered)  # so that a faulty file is refused at once
    runs = strategies(case, "the built-in demand")
    report_costs(case, {name: strategy.sizes for name, strategy in STRATEGIES.items()})
    report_worth(runs)
    beside_the_optimum(case, folder / "front")
    if heat:
        print(f"\n## On the heat in {heat.name}\n\nThe printed values are for the paper's demand.")
        report_worth(strategies(metered, "the metered heat"), is_papers_demand=False)
        beside_the_optimum(metered, folder / "metered-front")


def strategies(case: Case, demand: str) -> dict[str, YearRun]:
    year = build_year(case)
    runs = {name: run_under_rule(case, year, s.sizes, s.rule) for name, s in STRATEGIES.items()}
    for name, run in runs.items():
        if run.violations:
            raise SystemExit(f"{name} fails the audit: {run.violations[0]}")
    columns = [dict(flows(case, year, STRATEGIES[name], run)) for name, run in runs.items()]
    rows = [
        (row, *map(cell, (own[row] for own in columns), PRINTED.get(row, [None] * 3)))
        for row in columns[0]
    ]
    heat = f"{year.annual(year.demand('heat') + year.demand('hot_water')):,.0f} kWh of heat"
    table(f"A year on {demand}, {heat}: Trigen (paper).", ("Figure", *runs), rows)
    return runs


def cell(ours: float | None, printed: float | None) -> str:
    if ours is None:
        return f"over the limit ({printed})"
    return beside(ours, printed, ".2f" if 1 < ours < 10 else ".1f" if 0 < ours <= 100 else ",.0f")


def flows(
    case: Case, year: Horizon, strategy: Strategy, run: YearRun
) -> Iterator[tuple[str, float | None]]:
    grid, pumped = run.dispatch["grid.electricity"].to_numpy(), run.kwh("heat_pump.heat")
    load = rule_output(Site(run.case, year, run.sizes), "follow_equivalent")
    covered = load.ravel().clip(max=run.dispatch["sofc.electricity"].to_numpy())
    usual = baseline(case, year).accounts.primary_energy_kwh
    tank = least_tank(case, year, strategy.sizes, strategy.rule)
    yield "Gas, kWh", run.kwh("sofc.fuel")
    yield "SOFC electricity, kWh", run.kwh("sofc.electricity")
    yield "SOFC heat used, kWh", run.kwh("sofc.hot_water")
    yield "Heat dumped, kWh", run.kwh("sofc.vented_heat")
    yield "Heat pump's heat, kWh", pumped
    yield "Of that, at 45 °C", run.kwh("lift.hot_water")
    drawn = -run.kwh("heat_pump.electricity") - run.kwh("lift.electricity")
    yield "Its seasonal COP", pumped / drawn if pumped else 0
    yield "Import, kWh", year.annual(grid.clip(min=0))
    yield "Export, kWh", abs(year.annual(grid.clip(max=0)))
    yield "Unmet, kWh", run.unmet_kwh
    yield "Equivalent load covered, %", 100 * covered.sum() / load.sum()
    yield "Primary energy saving, %", 100 * (1 - run.totals[2] / usual)
    yield "Least tank for 1% dumped, litres", tank and tank / KWH_PER_LITRE


def beside_the_optimum(case: Case, folder: Path) -> None:
    result = run_case(case, folder, replay=False)
    rules_table("The 2 kW plant under each rule, at today's prices.", result)
    gaps = [point.gap for point in result.points]
    npv = result.investments[0].figures()["npv"]
    print(f"That plant's NPV is {npv:,.0f} €, as Trigen counts it.")
    print(f"The front's gaps are {min(gaps):.2%} to {max(gaps):.2%}.")
