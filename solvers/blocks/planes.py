"""A plane that lies under the least of several others throughout a box, and is high at one point.

Arrays are by fan, leaf and input. Heights are at the point, and the box runs from `below` it to
`above` it. The plane is valid whatever its slopes: they only decide how high it can be.
"""

import numpy as np

_AT_END = 1e-9
# A high leaf is scaled down to these multiples of the lowest, in turn. The first leaves it alone.
_LEVELS = (1e9, 1.5, 0.6)

Planes = tuple[np.ndarray, np.ndarray, np.ndarray]
"""For each fan, the plane's height and slopes, and the height that each input's range has cost."""


def planes_over_floor(
    heights: np.ndarray, slopes: np.ndarray, below: np.ndarray, above: np.ndarray
) -> Planes:
    """Under the least of the leaves or else under 0, for a function that is never negative.

    Any share of such a leaf is valid too. Scaled down, a high and steep leaf no longer drags the
    plane down at the far end of a range (disjunctive cuts: Balas, 1979).
    """
    count, lowest = len(heights), np.maximum(heights.min(axis=1, keepdims=True), 0)
    is_higher = heights > lowest * (1 + 1e-6) + 1e-12
    ratios = lowest / np.where(is_higher, heights, 1)
    shares = np.vstack([np.where(is_higher, np.minimum(k * ratios, 1), 1) for k in _LEVELS])
    each = [np.concatenate([array] * len(_LEVELS)) for array in (heights, slopes, below, above)]
    planes = planes_below(shares * each[0], shares[..., None] * each[1], *each[2:])
    best = planes[0].reshape(len(_LEVELS), count).argmax(axis=0) * count + np.arange(count)
    height, plane, losses = (array[best] for array in planes)
    # What a low level gave up is laid on the ranges too, even where no one range is to blame.
    losses += 1e-6 * np.minimum(np.abs(plane) * (above - below), 1e3)
    losses *= (lowest - np.maximum(height, 0)[:, None]) / (losses.sum(axis=1)[:, None] + 1e-12)
    return np.maximum(height, 0), plane * (height > 0)[:, None], losses


def planes_below(
    heights: np.ndarray, slopes: np.ndarray, below: np.ndarray, above: np.ndarray
) -> Planes:
    """From the lowest leaf, each input's slope is in turn set to the fan's chord along it."""
    plane = slopes[np.arange(len(heights)), heights.argmin(axis=1)]
    # At the end of a range, a steep enough slope costs nothing.
    plane = np.where(below > -_AT_END, slopes.min(axis=1), plane)
    plane = np.where(above < _AT_END, slopes.max(axis=1), plane)
    matters = (np.ptp(slopes, axis=1) * (above - below)).any(axis=0)
    below, above = below[:, None], above[:, None]

    def losses_of(inputs: int | slice) -> np.ndarray:
        steeper = plane[:, None, inputs] - slopes[:, :, inputs]
        return np.maximum(steeper * below[:, :, inputs], steeper * above[:, :, inputs])

    losses = losses_of(slice(None))
    lowered = heights - losses.sum(axis=2)
    order = np.argsort(-losses.max(axis=(0, 1), initial=0), kind="stable")
    for place in order[matters[order]].tolist():
        rest = lowered + losses[:, :, place]
        low, high, along = below[:, :, place], above[:, :, place], slopes[:, :, place]
        rise = (rest + along * high).min(axis=1) - (rest + along * low).min(axis=1)
        chord = rise / np.maximum(high - low, _AT_END)[:, 0]
        plane[:, place] = np.clip(chord, along.min(axis=1), along.max(axis=1))
        losses[:, :, place] = losses_of(place)
        lowered = rest - losses[:, :, place]
    lowered = heights - losses.sum(axis=2)
    height = lowered.min(axis=1)
    return height, plane, (lowered[:, :, None] + losses).min(axis=1) - height[:, None]
