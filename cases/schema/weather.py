"""Where the weather comes from."""

from typing import Annotated, Literal

from pydantic import Field

from .base import Number, Table


class Weather(Table):
    """Give `file` or `climate`."""

    file: str | None = None
    """An EPW, TMY3, NSRDB or PVGIS file."""
    climate: Literal["beijing", "shanghai", "xiamen", "larnaca", "copenhagen"] | None = None
    """A built-in year made from monthly climate figures."""
    utc_offset: Annotated[Number, Field(ge=-12, le=14)] | None = None
    """Hours by which the site's winter time is ahead of UTC, for a file that is in UTC and does
    not say, such as PVGIS's. By default from the demand's `timezone`, or else from the position."""
