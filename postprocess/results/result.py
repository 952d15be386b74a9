"""A solved case, and the figures that follow from it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...cases import Case, Horizon, InputError
from ...cases.messages import warnings_in
from ...cases.schema.base import OBJECTIVES
from ...cases.variants.baseline import Makeup
from ...solvers.solution import Point, Settings, Solution
from ..audit import Violation, audit
from ..decision.choice import Choice, FrontFit, choose, fit_front
from ..decision.doing_nothing import released_faults, unlikeness
from ..decision.drivers import Finding, Limit, limits_met, never_stopped, renewed_idle
from ..decision.premium import DEAR_TONNE_MWH, Premium, best_at_price, premium
from ..decision.tariff_doubts import no_export, tariff_doubts
from ..figures import amount
from ..money.accounts import Accounts, annual_accounts
from ..money.baseline import BaselinePlant, solve_baseline
from ..money.criteria import criteria
from ..money.finance import Investment, investment
from ..money.life import Life
from ..money.schedule import Schedule
from .built import Built, GivenPlant, built_units
from .csv_json import read_csv
from .notebook import front_html
from .survival import Survival, survival_warnings

_LEAST_PAYBACK_DAYS = 45


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A case's front of plants, with the picks among them."""

    case: Case
    horizon: Horizon
    points: list[Point]
    """The front, cheapest first. Each point has a plant."""
    settings: Settings = field(default_factory=Settings)
    year: Horizon | None = None
    """The full year that the days were made from."""
    solves: dict[str, Point] = field(default_factory=dict)
    """Every goal of the sweep, including those that failed or repeat another."""
    folder: Path | None = None
    """Where it is saved."""
    survival: list[Survival] = field(default_factory=list)
    """For each point, the hours that it would last without the grid. Empty with no `[outage]`."""
    doing_nothing: BaselinePlant | Makeup | str | None = None
    """The solved baseline, or why there is none. Otherwise it is solved when it is first asked for:
    from this makeup, for a folder that holds only its totals."""
    alone: Sequence[GivenPlant | None] = ()
    """With futures: the cheapest plant for each alone, where one was found."""
    is_part: bool = False
    """Whether it is only one stage or one future of the points."""

    @property
    def front(self) -> pd.DataFrame:
        """One row a point, cheapest first, with the columns of `front.csv`.

        `cost` is in the case's currency a year, `emissions_kg` in kg of CO2 a year, `gap` a share,
        and `size.<unit>` in kW, kWh or m² by the kind of unit.
        """
        return self.table()

    @property
    def are_alternatives(self) -> bool:
        """Whether its points are plants that cost little more than the best, and no front."""
        return any(point.goal.ranges for point in self.points)

    def require_folder(self) -> Path:
        if self.folder is None:
            raise InputError(f"{self.case.name}: this result is not saved in a folder")
        return self.folder

    @cached_property
    def solutions(self) -> list[Solution]:
        return [point.solution for point in self.points if point.solution]

    @cached_property
    def built(self) -> list[dict[str, Built]]:
        """For each point, by the case's own names: each `size`, `count` and `power`."""
        return [built_units(self.case, plant.sizes) for plant in self.solutions]

    @cached_property
    def baseline_or_reason(self) -> BaselinePlant | str:
        found = self.doing_nothing
        if isinstance(found, Makeup):
            return solve_baseline(self.case, self.horizon, self.settings, makeup=found)
        found = found or solve_baseline(self.case, self.horizon, self.settings, self.year)
        return found if isinstance(found, str) else found.or_point(self.case, self.points)

    @property
    def baseline(self) -> BaselinePlant | None:
        """Doing nothing, with its `sizes`, `dispatch` and `accounts`."""
        return None if isinstance(found := self.baseline_or_reason, str) else found

    @cached_property
    def criteria(self) -> list[dict[str, float | None]]:
        return [criteria(self.case, self.horizon, s, self.baseline) for s in self.solutions]

    @cached_property
    def accounts(self) -> list[Accounts]:
        return [
            annual_accounts(self.case, self.horizon, s.sizes, s.dispatch) for s in self.solutions
        ]

    @property
    def lives(self) -> list[Life]:
        """With stages: each point's vintages, and its year in each stage."""
        return []

    @property
    def baseline_life(self) -> Life | None:
        return self.baseline.life if self.baseline else None

    @property
    def stages(self) -> "list[Result]":
        """With stages: how the points run in each, as a result without any cost of owning."""
        return []

    @property
    def futures(self) -> "list[Result]":
        """With futures: the points as plants of each, beside its own baseline."""
        return []

    @property
    def parts(self) -> "dict[str, Result]":
        """Its futures, or else its stages, by such words as `stage 2030`."""
        return {}

    @property
    def runs(self) -> "list[Result]":
        """How the points run in each operating year."""
        return [run for part in self.parts.values() for run in part.runs] or [self]

    def in_parts(self, find: "Callable[[Result], Iterable[Finding]]") -> list[Finding]:
        """Those with the same cure once: the first, with the parts that have one."""
        found: dict[str, dict[str, Finding]] = {}
        for label, part in self.parts.items():
            for finding in find(part):
                found.setdefault(finding.cure, {}).setdefault(label, finding)
        is_general = bool(self.futures)
        return [_placed(own, is_general and len(own) == len(self.parts)) for own in found.values()]

    @cached_property
    def faults(self) -> list[list[Violation]]:
        """For each point, what a fresh audit finds."""
        points = zip(self.points, self.solutions, strict=True)
        return [audit(self.case, self.horizon, plant, *own.goal.limits) for own, plant in points]

    @cached_property
    def investments(self) -> list[Investment]:
        """Each point against the baseline; empty where there is none."""
        if self.baseline is None:
            return []
        plants = zip(self.solutions, self.accounts, strict=True)
        return [investment(self.case, s.sizes, accounts, self.baseline) for s, accounts in plants]

    @cached_property
    def choice(self) -> Choice:
        return choose([[s.value(name) for name in self.case.objectives] for s in self.solutions])

    @cached_property
    def fit(self) -> FrontFit | None:
        return fit_front(*self._totals)

    @property
    def picks(self) -> dict[str, int]:
        ends: dict[str, int] = {}
        for name in dict.fromkeys((*OBJECTIVES[:2], *self.case.objectives)):
            values = [solution.value(name) for solution in self.solutions]
            ends[f"min_{name}"] = values.index(min(values))
        return ends | self.choice.picks

    @property
    def recommended(self) -> int:
        """The row that the case's `recommend` chooses; by default the TOPSIS compromise."""
        if (rule := self.case.recommend) is None:
            return self.choice.recommended
        if isinstance(rule, str):
            return self.picks[rule]
        return best_at_price(*self._totals, rule.max_cost_per_tonne)

    @property
    def premium(self) -> Premium:
        """What the recommended plant costs and avoids in a year, beyond the cheapest."""
        costs, emissions_kg = self._totals
        # Sales may bring the cheapest plant's cost to nothing, which the baseline's never is.
        usual = max(min(costs), self.baseline.accounts.cost if self.baseline else 0)
        kwh = sum(self.horizon.annual(self.horizon.demand(c)) for c in self.horizon.carriers)
        return premium(costs, emissions_kg, self.recommended, 1000 * usual / kwh if kwh else 0)

    @property
    def _totals(self) -> tuple[list[float], list[float]]:
        return [s.value("cost") for s in self.solutions], [s.emissions_kg for s in self.solutions]

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt the inputs or the plants, each with its key and likely cure."""
        outages = survival_warnings(self.survival)
        found = [str(own) for own in self.findings if own.is_warning]
        inputs = warnings_in(self.horizon.notes)
        return [*outages, *inputs, *self._too_good(), *self._too_dear(), *found]

    @cached_property
    def limits(self) -> list[list[Limit]]:
        """For each point, the limits that its sizes sit on."""
        return [limits_met(self.case, plant.sizes) for plant in self.solutions]

    @property
    def findings(self) -> list[Finding]:
        """What decided the recommended plant and its gain, besides the prices."""
        return [*self.baseline_findings, *self.plant_findings]

    @cached_property
    def plant_findings(self) -> list[Finding]:
        return self.findings_at(self.recommended)

    def findings_at(self, number: int) -> list[Finding]:
        plant = self.solutions[number]
        run = self.case, Schedule(self.horizon, plant.dispatch), plant.sizes
        limits = [limit.finding for limit in self.limits[number]]
        tariff = tariff_doubts(self.case, self.horizon, self.solutions)
        return [*limits, *never_stopped(*run), *renewed_idle(*run), *no_export(*run), *tariff]

    @property
    def outdated(self) -> list[Finding]:
        """What the release that saved it got wrong."""
        return [*released_faults(self.case, self.doing_nothing), *self._sun_off_the_clock()]

    def _sun_off_the_clock(self) -> Iterator[Finding]:
        from ...cases.clock import lacked_summer_time  # with every reader of files

        if lacked_summer_time(self.case, self.horizon):
            yield Finding(
                "this result was saved by an earlier release, which left the sun in standard time "
                "while the tariff followed summer time, so the worth of solar units may be wrong",
                "the figures are shown as they were saved: run the case again",
                is_warning=True,
            )

    @cached_property
    def baseline_findings(self) -> list[Finding]:
        if isinstance(self.doing_nothing, Makeup):
            return self.outdated
        if not isinstance(usual := self.baseline_or_reason, str):
            return [*self.outdated, *unlikeness(self.case, usual, self.settings.gap)]
        has_plant = any(unit.existing for unit in self.case.units.values())
        if not self.case.baseline.enabled:
            return self.outdated
        fact = "doing nothing cannot be stated, so no gain is given"
        return [*self.outdated, Finding(fact, usual, is_warning=has_plant)]

    @property
    def options(self) -> pd.DataFrame | None:
        """The rows of `options.csv`; None unless the case has `[options]` that were run."""
        path = self.folder and self.folder / "options.csv"
        return (
            read_csv(path, text=("option",))
            if path and self.case.options and path.exists()
            else None
        )

    def _too_dear(self) -> Iterator[str]:
        """A price that the user has set is not doubted."""
        if isinstance(self.case.recommend, str | None) and (own := self.premium).is_dear:
            yield (
                f"the recommended plant pays {amount(own.cost_per_tonne or 0)} "
                f"{self.case.currency} for each tonne of CO2 that it avoids beyond the cheapest, "
                f"far above any carbon price (over {amount(own.dear_above or 0)}, the cost of "
                f"{DEAR_TONNE_MWH} MWh here); set recommend = {{ max_cost_per_tonne = PRICE }} "
                'or "min_cost"'
            )

    def _too_good(self) -> Iterator[str]:
        for cheapest in self.investments[:1]:
            saved = self.baseline.accounts.opex - self.accounts[0].opex if self.baseline else 0
            # What a plan builds later is not in its outlay, but its savings are in the mean year's.
            price = -self.lives[0].flows()["investment"].sum() if self.lives else cheapest.outlay
            if 0 < (days := 365 * price / max(saved, 1e-9)) < _LEAST_PAYBACK_DAYS:
                yield (
                    f"the cheapest plant saves its whole price in {amount(days)} days; check that "
                    "grid.import_price and grid.export_price are per kWh, and each capital_cost "
                    "per kW, in one currency"
                )

    @property
    def failures(self) -> dict[str, Point]:
        """The goals that ended with no plant."""
        return {key: p for key, p in self.solves.items() if p.status == "failed"}

    def point_number(self, point: int | str | None = None) -> int:
        """The row of a number or a pick's name; the recommended one by default."""
        names = self.picks | {"recommended": self.recommended}
        numbers = {str(number): number for number in range(len(self.points))}
        number = (names | numbers).get("recommended" if point is None else str(point))
        if number is None:
            raise InputError(
                f"there is no point {point!r}: give a number from 0 to {len(self.points) - 1}, "
                f"or one of {', '.join(names)}"
            )
        return number

    def table(self) -> pd.DataFrame:
        """The rows of `front.csv`."""
        return pd.DataFrame(
            {
                "point": number,
                "cost": solution.cost,
                "emissions_kg": solution.emissions_kg,
                "gap": point.gap,
                "status": point.status,
                **({} if solution.risk is None else {"risk": solution.risk}),
                **{f"size.{name}": own.size for name, own in built.items()},
                "objective": point.goal.objective,
                "emission_cap_kg": point.goal.cap,
                "primary_energy_cap_kwh": point.goal.primary_cap,
                "bound": point.bound - solution.risk_base * (point.goal.objective == "cost"),
                **self.criteria[number],
                **(self.investments[number].figures() if self.investments else {}),
                "deviation": self.choice.deviation[number],
                **{f"count.{n}": own.count for n, own in built.items() if own.count is not None},
                **{f"power.{n}": own.power for n, own in built.items() if own.power is not None},
            }
            for number, (point, solution, built) in enumerate(
                zip(self.points, self.solutions, self.built, strict=True)
            )
        )

    def __repr__(self) -> str:
        return (
            f"<Result {self.case.name!r}: {len(self.points)} point{'s' * (len(self.points) != 1)}, "
            f"of which point {self.recommended} is recommended>"
        )

    def _repr_html_(self) -> str:
        """For a notebook: the front's totals and sizes."""
        return front_html(self)


def _placed(by_part: dict[str, Finding], is_in_all: bool) -> Finding:
    (first, finding), *later = by_part.items()
    if is_in_all and all(own == finding for _, own in later):
        return finding
    names = [label.partition(" ")[2] for label, _ in later]
    others = f" (and the like in {', '.join(names) if len(names) < 6 else f'{len(names)} more'})"
    return finding._replace(fact=f"in {first}, {finding.fact}{others * bool(later)}")
