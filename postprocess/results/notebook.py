"""A result as a notebook shows it."""

from html import escape
from typing import Any

import pandas as pd

from ..figures import amount, percent


def front_html(result: Any) -> str:
    front, built = result.front, result.built[0]
    shown = pd.DataFrame(
        {
            "point": front["point"],
            f"cost, {result.case.currency}/year": front["cost"].map(amount),
            f"t CO2/{'mean ' * result.case.years_differ}year": (front["emissions_kg"] / 1000).map(
                amount
            ),
            "gap": front["gap"].map(lambda gap: percent(gap, 3)),
            "status": front["status"],
            **{f"{n}, {u.measure}": front[f"size.{n}"].map(amount) for n, u in built.items()},
        }
    )
    title = f"<b>{escape(result.case.name)}</b>: point {result.recommended} is recommended."
    title += "".join(f"<br><b>Warning:</b> {escape(text)}" for text in result.warnings)
    # The classes keep a notebook from reading dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{title}</p>'
        f"{shown.to_html(index=False, border=0)}</div>"
    )
