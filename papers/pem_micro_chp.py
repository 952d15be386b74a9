"""Fan et al.'s question: which of four heaters suits a PEM fuel cell best?"""

from pathlib import Path

from tables import table

from trigen import run_case
from trigen.cases import load_case
from trigen.postprocess import Result
from trigen.postprocess.report.words import comparison_rows
from trigen.workflows.compare.swarms import compare, run_method, with_levels
from trigen.workflows.run.options import RunOptions

NAME = "pem-micro-chp"
(HEATERS,) = load_case(NAME).one_of


def report(folder: Path) -> None:
    result = run_case(load_case(NAME), folder / "all-heaters")
    headers = (
        "Heater",
        "Stack, kW",
        "Battery, kWh",
        "USD/year",
        "Efficiency",
        "Stack life, years",
        "Gap",
    )
    table("The front, with a free choice of heater.", headers, plants(result))
    alone = {name: run_case(only(name), folder / name, RunOptions(points=2)) for name in HEATERS}
    table(
        "The two ends with each heater.",
        headers,
        (row for r in alone.values() for row in plants(r)),
    )

    winners = {heater_of(plant.sizes) for plant in result.solutions}
    verdict = (
        "wins at every point, as"
        if winners == {"vapour_compression"}
        else "does not win everywhere, though"
    )
    print(f"\nVapour compression {verdict} the paper claims.")
    print(f"On the front: {', '.join(sorted(winners))}.")

    runs = compare(result, result.recommended)
    headers, *rows = comparison_rows({"runs": [run.record() for run in runs]}, result.case)
    table(
        f"The rule on the plant of point {result.recommended}, and sunflower's own plants.",
        headers,
        rows,
    )
    through_the_day(result, next(run.sizes for run in runs if run.method == "sunflower"))


def only(heater: str):
    others = [f"units.{name}=false" for name in HEATERS if name != heater]
    return load_case(NAME, [*others, f'one_of=[["{heater}"]]'])


def heater_of(sizes: dict[str, float]) -> str:
    return next(name for name in HEATERS if sizes.get(name))


def plants(result: Result):
    for point, figures in zip(result.points, result.criteria, strict=True):
        sizes = point.solution.sizes
        yield (
            heater_of(sizes), f"{sizes['stack']:.2f}", f"{sizes['battery']:.1f}",
            f"{point.solution.cost:,.0f}", f"{figures['efficiency']:.3f}",
            f"{figures['lifetime.stack']:.2f}", f"{point.gap:.2%}",
        )  # fmt: skip


def through_the_day(result: Result, sizes: dict[str, float]) -> None:
    """As in the paper's last figures: one stack and battery under the rule, with each heater."""
    case, days = result.case, {}
    for heater in HEATERS:
        own = {name: 0.0 if name in HEATERS else size for name, size in sizes.items()}
        own[heater] = case.largest_size(heater)
        run = run_method(case, result.horizon, own, "soc_rule", None)
        flows = with_levels(case, run)
        short = -flows.filter(regex=r"\.(electricity|heat)$").sum(axis=1).clip(upper=0).sum()
        levels = zip(flows["tank.temperature"], flows["battery.state_of_charge"], strict=True)
        cells = [f"{celsius:.1f} °C, {abs(share):.0%}" for celsius, share in levels]
        days[heater] = [*cells[1::2], f"{abs(short):.1f}"]
    plant = f"a stack of {sizes['stack']:.2f} kW and a battery of {sizes['battery']:.1f} kWh"
    title = f"Tank temperature and state of charge under the rule, with {plant}."
    labels = [*(f"{hour}:00" for hour in range(2, 25, 2)), "Unmet kWh"]
    table(title, ("At", *HEATERS), zip(labels, *days.values(), strict=True))
