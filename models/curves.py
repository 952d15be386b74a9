"""The one part-load primitive, rendered exactly, literally, or as a linear envelope."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..cases.schema import Efficiency, PointsCurve, PolynomialCurve, efficiency_range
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
        block.input_curve = pyo.Constraint(
            steps, rule=lambda b, t: b.output[t] == b.intake[t] * _at(curve.efficiency, load[t])
        )
        if (heat := curve.heat_efficiency) is not None:
            block.heat_curve = pyo.Constraint(
                steps, rule=lambda b, t: b.recovered[t] == b.intake[t] * _at(heat, load[t])
            )

    def render_envelope(self) -> None:
        lines = [
            (hull.weights.tolist(), float(hull.intercepts[line]), float(hull.slopes[line]))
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
) -> list[Term]:
    """The unit's input and, if it has any, its recovered heat."""
    if curve.is_proportional:
        return [Term(block.output, float(ratio)) for ratio in curve.flows(np.ones(1))[:, 0]]
    flows = []
    for label, greatest in zip(("intake", "recovered"), _greatest_flows(curve), strict=False):
        flows.append(pyo.Var(time.steps, bounds=(0, greatest * block.size.ub)))
        block.add_component(label, flows[-1])
    ledger.curves.append(CurveLink(name, curve, block, tuple(flows)))
    return [Term(flow) for flow in flows]


def _greatest_flows(curve: PartLoadCurve) -> list[float]:
    """An upper bound on each flow per unit of size."""
    intake = 1 / efficiency_range(curve.efficiency, curve.min_load)[0]
    if curve.heat_efficiency is None:
        return [intake]
    return [intake, intake * efficiency_range(curve.heat_efficiency, curve.min_load)[1]]


def _at(efficiency: Efficiency, load: Any) -> Any:
    if isinstance(efficiency, PolynomialCurve):
        return sum(factor * load**power for power, factor in enumerate(efficiency.polynomial))
    if isinstance(efficiency, PointsCurve):
        # A polyline that is flat at both ends is a sum of |load − point| terms.
        slopes = np.diff(efficiency.value) / np.diff(efficiency.load)
        bends = np.diff(np.pad(slopes, 1)).tolist()
        middle = (efficiency.value[0] + efficiency.value[-1]) / 2
        points = zip(bends, efficiency.load, strict=True)
        return middle + sum(bend / 2 * abs(load - point) for bend, point in points if bend)
    return efficiency
