"""How a file of readings or prices is read. Each key settles what the file itself leaves open."""

import codecs
import re
from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from .base import Number, Table

LONGEST_GAP_HOURS = 2208  # a quarter of a year


def _file_name(name: str) -> str:
    if not name or "\0" in name:
        raise ValueError("is not a file name")
    return name


def _encoding(name: str) -> str:
    try:
        b"\n\0\0\0".decode(codecs.lookup(name).name, "ignore")
    except (LookupError, ValueError):
        raise ValueError('is not an encoding such as "cp1252", "gbk" or "utf-16"') from None
    return name


def _timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError('is not a time zone such as "Europe/Berlin" or "Asia/Shanghai"') from None
    return name


def _date_format(pattern: str) -> str:
    try:
        datetime.strptime(datetime(2023, 1, 31, tzinfo=UTC).strftime(pattern), pattern)
    except (ValueError, re.error):
        raise ValueError('is not a pattern of strptime, such as "%d%b%y %H:%M"') from None
    return pattern


def _texts(value: Any) -> Any:
    """A number may be written without quotes, as a meter's is."""
    texts = value if isinstance(value, list | tuple) else [value]
    if not texts or not all(isinstance(text, str) or type(text) is int for text in texts):
        raise ValueError("must be text in quotes, or a list of such")
    return tuple(map(str, texts)) if texts is value else str(value)


Texts = Annotated[str | tuple[str, ...], BeforeValidator(_texts)]
FileName = Annotated[str, AfterValidator(_file_name)]


class ReadingOptions(Table):
    """Needed only where a message asks for them."""

    sheet: Texts | None = None
    """The sheet of a workbook, or a list of sheets to join; needed if several hold data, unless
    they are named for months or years."""
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    """Of a text file that is not UTF-8 or UTF-16, such as `"cp1252"` or `"gbk"`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; needed if every number looks like 1.234 or 1,234."""
    time_column: str | None = None
    """The header of the column with the dates."""
    date_format: Annotated[str, Field(max_length=60), AfterValidator(_date_format)] | None = None
    """How that column is written, such as `"%d%b%y %H:%M"`; needed if it is not understood."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year; needed if the dates fit more than one."""
    stamps: Literal["start", "end"] | None = None
    """Whether a time marks the start or the end of its interval."""
    timezone: Annotated[str, AfterValidator(_timezone)] | None = None
    """The building's clock, such as `"Europe/Berlin"`. The weather, and stamps in another zone,
    are moved to it. For a price or an emission factor, by default the demand's."""
    summer_time: StrictBool | None = None
    """Whether a file that shows no clock change follows summer time (true), or keeps standard time
    all year (false). By default its daily pattern decides, and a note says how."""
    year: Annotated[int, Field(strict=True, ge=1900, le=2200)] | None = None
    """The calendar year of a file without dates. It sets the weekdays."""
    max_gap_hours: Annotated[Number, Field(ge=0, le=LONGEST_GAP_HOURS)] = 6
    """The longest gap that is filled. In daily values it is at least 72, unless this is 0."""
    rows: dict[str, Texts] | None = None
    """The rows to read, by what a column holds: `{ Register = "Offtake*" }`. A `*` at either end
    is any text. For a demand, the rows of several such labels are added."""


class SeriesFile(ReadingOptions):
    """A price or an emission factor that changes through the year."""

    file: FileName
    """A CSV file or workbook with times and values, or a year of bare values."""
    column: str | None = None
    """The header of the values; needed if several columns hold numbers."""
    scale: Number | None = None
    """Turns the values into money or kg per kWh. By default from the header: 0.001 for EUR/MWh."""
