"""The columns that a plant's non-linear relations link."""

from dataclasses import dataclass

import numpy as np

from ...cases.schema import Converter
from ...models import PartLoadCurve
from .lp import LinearProgram


@dataclass(frozen=True, eq=False)
class Curve:
    """The columns of a `CurveLink`, one for each step."""

    shape: PartLoadCurve
    size: int
    online: np.ndarray
    output: np.ndarray
    flows: np.ndarray
    vents: tuple[tuple[np.ndarray, float], ...] = ()
    """Each with its share of the last flow."""

    def loads(self, x: np.ndarray) -> np.ndarray:
        running = x[self.online]
        loads = np.divide(x[self.output], running, out=np.ones(len(running)), where=running > 1e-9)
        return np.clip(loads, self.shape.min_load, 1)

    def scale(self, x: np.ndarray) -> float:
        """The greatest output. Unlike the size, it does not grow when a unit is oversized."""
        return max(float(x[self.output].max()), 1e-3)

    def errors(self, x: np.ndarray) -> np.ndarray:
        """How far each step is off the exact curve, as a share of the greatest output."""
        exact = x[self.online] * self.shape.flows(self.loads(x))
        return np.abs(x[self.flows] - exact).max(axis=0) / self.scale(x)


@dataclass(frozen=True, eq=False)
class Switch:
    """The columns of a `Commitment`, and of the others that can supply its carrier."""

    unit: Converter
    size: int
    on: np.ndarray
    online: np.ndarray
    output: np.ndarray
    demand: np.ndarray
    rivals: list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Law:
    """The columns of a `PowerLaw`."""

    size: int
    priced: int
    exponent: float

    def chord(self, low: float, high: float) -> tuple[float, float]:
        """Intercept and slope of the line that lies under the law from `low` to `high`."""
        rise = high**self.exponent - low**self.exponent
        slope = rise / (high - low) if high - low > 1e-9 else 0.0
        return low**self.exponent - slope * low, slope

    def hold_to_chord(
        self, lp: LinearProgram, row: np.ndarray, low: float, high: float, above: bool = False
    ) -> None:
        """`row` has the priced column and the size. `above` takes a tangent, never too cheap."""
        intercept, slope = self.chord(low, high)
        if above and slope:
            middle = (low * high) ** 0.5 or high / 2
            slope = self.exponent * middle ** (self.exponent - 1)
            intercept = middle**self.exponent - slope * middle
        lp.set_factors(row, self.size, -slope)
        lp.set_row_bounds(row, intercept, np.inf)

    def exact(self, x: np.ndarray) -> float:
        return float(x[self.size]) ** self.exponent if x[self.size] > 1e-9 else 0.0
