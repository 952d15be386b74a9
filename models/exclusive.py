"""Two flows of which at most one may run in a step."""

from dataclasses import dataclass

import pyomo.core as pyo


@dataclass(frozen=True)
class ExclusivePair:
    block: pyo.Block
    inward: pyo.Var
    """Into the network: import or discharge."""
    outward: pyo.Var

    def render(self) -> None:
        inward, outward = self.inward, self.outward
        steps = [t for t in inward if inward[t].ub > 0 and outward[t].ub > 0]
        self.block.supplying = pyo.Var(steps, domain=pyo.Binary)
        self.block.inward_only = pyo.Constraint(
            steps, rule=lambda b, t: inward[t] <= inward[t].ub * b.supplying[t]
        )
        self.block.outward_only = pyo.Constraint(
            steps, rule=lambda b, t: outward[t] <= outward[t].ub * (1 - b.supplying[t])
        )
