"""The numbers that a study's page is drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..figures import amount
from ..results.result import Result
from ..results.study import Study
from ..sweeps.entries import run_numbers, with_figures
from ..sweeps.grid import Grid, Quantity, grid_of, in_currency
from ..sweeps.words import cautions, first_entry, outdated
from .chart_data import PALETTE, totals


def study_page(study: Study, results: Sequence[Result]) -> dict[str, Any]:
    """The values of the template, among which `data` is for the charts."""
    study = with_figures(study, results)
    page = {"study": study, "cases": list(zip(study.cases, results, strict=True))}
    if study.ranking is None:
        return page | {"data": {"currency": "", "rows": []}}
    grid, table = grid_of(study, results, {}), study.ranking.table
    columns = list({own.column: own for own in (*grid.totals, *grid.criteria)}.values())
    currencies = list(table["currency"])
    table = table.assign(run=run_numbers(study, table))
    rows = table.astype(object).where(table.notna(), None).to_dict("records")

    def cell(row: Mapping[str, Any], own: Quantity) -> str:
        if (value := row[own.column]) is None:
            return "never" if "payback" in own.column and row["npv"] is not None else "-"
        return f"{value * own.factor:.1f}" if own.unit == "%" else amount(value * own.factor)

    drawn = [own.column for own in grid.axes] + [own.column for own in grid.totals + grid.sizes]
    kept = [*drawn, "currency", "rank", "grade", "share_first", "share_top_three"]
    return page | {
        "grid": grid,
        "rows": rows,
        "columns": columns,
        "cell": cell,
        "unit_of": lambda own: in_currency(own.unit, currencies),
        "cautions": [*outdated(results), *cautions(study.ranking)],
        "first_entry": first_entry(study.ranking),
        "data": {
            "currency": " or ".join(dict.fromkeys(currencies)),
            "palette": PALETTE,
            "axes": [
                asdict(own) | {"labels": list(own.labels.items()), "heading": own.heading}
                for own in grid.axes
            ],
            "keys": len(grid.keys),
            "totals": list(map(asdict, grid.totals)),
            "sizes": list(map(asdict, grid.sizes)),
            "rows": [{name: row[name] for name in kept} for row in rows],
            "fronts": _fronts(study, results, grid),
        },
    }


def _fronts(study: Study, results: Sequence[Result], grid: Grid) -> list[dict[str, Any]]:
    """Where there are more runs than colours, those of one case or value share a colour."""
    is_crowded = len(results) > len(PALETTE)
    groups: dict[tuple[str, ...], str] = {}
    fronts = []
    for case, result in zip(study.cases, results, strict=True):
        place = {"case": case.name} | case.varied
        group = {
            own.column: place[own.column] for own in grid.run_axes[: 1 if is_crowded else None]
        }
        fronts.append(
            {
                "place": place,
                "group": group,
                "colour": groups.setdefault(
                    (*group.values(),), PALETTE[len(groups) % len(PALETTE)]
                ),
                "recommended": result.recommended,
                "points": [totals(accounts) for accounts in result.accounts],
                "baseline": (usual := result.baseline) and totals(usual.accounts),
            }
        )
    return fronts
