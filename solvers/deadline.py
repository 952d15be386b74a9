"""A point in time by which work must stop."""

import math
import time


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def __reduce__(self) -> tuple[type, tuple[float]]:
        """Another machine's clock has another start."""
        return Deadline, (self._end - time.monotonic(),)

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def or_at_least(self, seconds: float) -> "Deadline":
        return Deadline(max(self._end - time.monotonic(), seconds))

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(self._end - time.monotonic(), seconds))

    def share(self, share: float) -> "Deadline":
        """Of the time that is left."""
        return Deadline(share * (self._end - time.monotonic()))

    def seconds_left(self) -> float:
        """Raises OutOfTime if there are none."""
        left = self._end - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left


NO_DEADLINE = Deadline(math.inf)
