"""Grey relational grades with equal weights, for picking a point or leading a swarm."""

import numpy as np

_DISTINGUISHING = 0.5


def grey_grades(scaled: np.ndarray) -> np.ndarray:
    """For each row of a table scaled from 0 (best) to 1 (worst): from 1/3 to 1, the best."""
    return (_DISTINGUISHING / (scaled + _DISTINGUISHING)).mean(axis=1)
