"""Keep Pyomo's log from the user, who gets an error of our own instead."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """It logs a traceback for a solver that it cannot find, and a failed one's whole output."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
