"""The one part-load primitive, rendered exactly, literally, or as a linear envelope."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ..cases.schema import (
    Efficiency,
    FuelLine,
    PointsCurve,
    PolynomialCurve,
    efficiency_at,
    efficiency_range,
)
from ..cases.schema.units.efficiency import FlatBelow
from .envelope import enclose
from .ledger import Ledger, Term
from .part_load import PartLoadCurve
from .switching import online
from .timeline import Timeline

# Of the size. The envelope is valid at any value; this sets how many lines it has.
ENVELOPE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class CurveLink:
    """`flows[i] = online × curve.flows(output / online)[i]` in each step of one unit's block."""

    name: str
    curve: PartLoadCurve
    block: pyo.Block
    flows: tuple[pyo.Var, ...]

    def render_exact(self, literal: bool = False) -> None:
        block, curve, steps = self.block, self.curve, self.block.output.index_set()
        block.load_share = load = pyo.Var(steps, bounds=(curve.min_load, 1))

        def output_at_load(b: pyo.Block, t: int) -> Any:
            if literal and hasattr(b, "on"):
                return b.output[t] == b.size * load[t] * b.on[t]
            return b.output[t] == online(b, t) * load[t]

        block.output_at_load = pyo.Constraint(steps, rule=output_at_load)
        main = self._efficiency("efficiency", line := curve.efficiency)

        def input_curve(b: pyo.Block, t: int) -> Any:
            if isinstance(line, FuelLine):
                return b.intake[t] == line.no_load * online(b, t) + line.slope * b.output[t]
            return b.output[t] == b.intake[t] * main[t]

        block.input_curve = pyo.Constraint(steps, rule=input_curve)
        if curve.heat_efficiency is not None:
            heat = self._efficiency("heat_efficiency", curve.heat_efficiency)
            block.heat_curve = pyo.Constraint(
                steps, rule=lambda b, t: b.recovered[t] == b.intake[t] * heat[t]
            )

    def _efficiency(self, label: str, efficiency: Efficiency) -> Any:
        """A variable of its own gives a global solver the true range, which it cannot derive."""
        load = self.block.load_share
        if not isinstance(efficiency, PolynomialCurve | PointsCurve | FlatBelow):
            return dict.fromkeys(load, efficiency)
        value = pyo.Var(load.index_set(), bounds=efficiency_range(efficiency, self.curve.min_load))
        self.block.add_component(label, value)
        if isinstance(efficiency, FlatBelow):
            self.block.held_load = held = pyo.Var(load.index_set(), bounds=(efficiency.load, 1))
            corners = tuple(dict.fromkeys((efficiency.load, 1.0)))
            self.block.holding = _polyline_rows(
                PointsCurve(load=corners, value=corners), held, load, 0
            )
            efficiency, load = efficiency.curve, held
        if isinstance(line := efficiency, FuelLine):
            at_load = pyo.Constraint(
                load.index_set(),
                rule=lambda _, t: value[t] * (line.no_load + line.slope * load[t]) == load[t],
            )
        elif isinstance(efficiency, PolynomialCurve):
            at_load = _polynomial_rows(efficiency, value, load)
        else:
            assert isinstance(efficiency, PointsCurve)
            at_load = _polyline_rows(efficiency, value, load, next(iter(load.values())).lb)
        self.block.add_component(f"{label}_at_load", at_load)
        return value

    def render_envelope(self) -> None:
        lines = [
            (hull.weights.tolist(), _rounded(hull.intercepts[line]), _rounded(hull.slopes[line]))
            for hull in enclose(self.curve, self.curve.min_load, 1.0)
            for line in hull.select(ENVELOPE_TOLERANCE)
        ]

        def envelope(b: pyo.Block, line: int, t: int) -> Any:
            weights, intercept, slope = lines[line]
            total = sum(w * flow[t] for w, flow in zip(weights, self.flows, strict=True))
            return total >= intercept * online(b, t) + slope * b.output[t]

        steps = self.block.output.index_set()
        self.block.envelope = pyo.Constraint(range(len(lines)), steps, rule=envelope)


def add_curve(
    block: pyo.Block, name: str, curve: PartLoadCurve, time: Timeline, ledger: Ledger
) -> list[list[Term]]:
    """The terms of the unit's input and, if it has any, those of its recovered heat."""
    if curve.is_proportional:
        return [[Term(block.output, float(ratio))] for ratio in curve.flows(np.ones(1))[:, 0]]
    heat = curve.heat_efficiency
    if isinstance(line := curve.efficiency, FuelLine) and isinstance(heat, int | float | None):
        intake = [Term(block.online, line.no_load), Term(block.output, line.slope)]
        return [intake, [term.scaled(heat) for term in intake]] if heat else [intake]
    flows = []
    for label, greatest in zip(("intake", "recovered"), _greatest_flows(curve), strict=False):
        flows.append(pyo.Var(time.steps, bounds=(0, greatest * block.size.ub)))
        block.add_component(label, flows[-1])
    ledger.curves.append(CurveLink(name, curve, block, tuple(flows)))
    return [[Term(flow)] for flow in flows]


def _rounded(factor: float) -> float:
    """Solvers warn of factors that are only rounding noise."""
    return float(factor) if abs(factor) > 1e-12 else 0.0


def _greatest_flows(curve: PartLoadCurve) -> list[float]:
    """An upper bound on each flow per unit of size."""
    intake = 1 / efficiency_range(curve.efficiency, curve.min_load)[0]
    if curve.heat_efficiency is None:
        return [intake]
    return [intake, intake * efficiency_range(curve.heat_efficiency, curve.min_load)[1]]


def _polynomial_rows(curve: PolynomialCurve, value: pyo.Var, load: pyo.Var) -> pyo.Constraint:
    terms = list(enumerate(curve.polynomial))
    return pyo.Constraint(
        load.index_set(),
        rule=lambda _, t: value[t] == sum(factor * load[t] ** power for power, factor in terms),
    )


def _polyline_rows(curve: PointsCurve, value: pyo.Var, load: pyo.Var, min_load: float) -> pyo.Block:
    loads = [min_load, *(point for point in curve.load if min_load < point < 1), 1.0]
    values = efficiency_at(curve, np.array(loads)).tolist()
    return pyo.Piecewise(
        load.index_set(), value, load,
        pw_pts=loads, f_rule=values, pw_constr_type="EQ", pw_repn="INC", warning_tol=-1.0,
    )  # fmt: skip
