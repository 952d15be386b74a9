"""Where the weather comes from."""

from typing import Literal

from .base import Table


class Weather(Table):
    """Give `file` or `climate`."""

    file: str | None = None
    """An EPW file."""
    climate: Literal["beijing", "shanghai", "xiamen", "larnaca", "copenhagen"] | None = None
    """A built-in year made from monthly climate figures."""
