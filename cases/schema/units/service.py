"""When a unit is out for service."""

import re
from datetime import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ..base import TIME, Number, Table


def _checked_start(value: Any) -> str:
    try:
        month, day, hour, minute = re.findall(r"^(\d\d)-(\d\d)(?: (\d\d?):(\d\d))?$", str(value))[0]
        # In a leap year every month and day exists.
        start = datetime(2000, int(month), int(day), int(hour or 0), int(minute or 0))
    except (IndexError, ValueError):
        raise ValueError(
            f'{str(value)!r:.60} is not a month and day such as "03-14" or "03-14 08:00"'
        ) from None
    return f"{start:%m-%d %H:%M}".removesuffix(" 00:00")


class Service(Table):
    """A stop in which the unit gives and takes nothing. It may run over the year's end."""

    hours: Annotated[Number, Field(gt=0, le=8784), TIME]
    """How long it lasts. A step that it touches is lost whole."""
    start: Annotated[str, BeforeValidator(_checked_start)] | None = None
    """Month and day, such as `"03-14"` or `"03-14 08:00"`. By default it is put where the unit
    is missed least, and the run says when."""


def _listed(value: Any) -> Any:
    if isinstance(value, int | float):
        return ({"hours": value},) * bool(value)
    return (value,) if isinstance(value, dict) else value


Services = Annotated[tuple[Service, ...], BeforeValidator(_listed)]
