"""Green Button XML (NAESB's ESPI), North America's interval meter data."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from xml.sax import SAXException
from xml.sax.handler import ContentHandler

from ...errors import InputError
from ...files import marked_encoding
from ...messages import quoted
from ..source import Sheet, Source
from .channels import Channels

_UNITS = {
    "31": "J", "38": "W", "42": "m3", "61": "VA", "63": "VAr", "71": "VAh", "72": "Wh",
    "73": "VArh", "119": "ft3", "128": "gal", "132": "Btu", "169": "therm",
}  # fmt: skip
_FLOWS = {"1": "delivered", "4": "net", "19": "received"}
# By hours from UTC in winter.
_PLACES = {
    -3.5: "America/St_Johns", -4: "America/Halifax", -5: "America/New_York", -6: "America/Chicago",
    -7: "America/Denver", -8: "America/Los_Angeles", -9: "America/Anchorage",
}  # fmt: skip
_MOST_DEPTH = 30
_MOST_ENTRIES = 100_000


def fits(data: bytes) -> bool:
    head = data[:400].decode(marked_encoding(data) or "latin-1", "ignore")
    return bool(re.match(r"\ufeff?\s*<(?:\?xml|!|(?:\w+:)?feed\b)", head))


@dataclass
class _Entry:
    links: list[tuple[str, str]] = field(default_factory=list)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    """By parent element, the text of each child."""
    readings: list[tuple[str, str, str, int]] = field(default_factory=list)
    """Start, duration, value and line."""

    def linked(self, *relations: str) -> list[str]:
        return [target.rstrip("/") for relation, target in self.links if relation in relations]


class _Feed(ContentHandler):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source, self.entries = source, [_Entry()]
        self.path: list[str] = []
        self.text = ""
        self.reading: dict[str, str] = {}
        self.readings = 0

    def startElement(self, name: str, attrs: Any) -> None:
        self.path.append(tag := name.rpartition(":")[2])
        self.text = ""
        if tag == "entry":
            self.entries.append(_Entry())
        elif tag == "link":
            self.entries[-1].links.append((attrs.get("rel", ""), attrs.get("href", "")))
        elif tag in ("MeterReading", "ReadingType"):
            self.entries[-1].values.setdefault(tag, {})
        if len(self.path) > _MOST_DEPTH or len(self.entries) > _MOST_ENTRIES:
            raise self.source.error("is too deep or has too many entries for a Green Button file")

    def characters(self, content: str) -> None:
        self.text = (self.text + content).lstrip()[:100]

    def endElement(self, name: str) -> None:
        tag, entry = self.path.pop(), self.entries[-1]
        if tag == "IntervalReading":
            start, duration, value = (
                self.reading.get(k, "") for k in ("start", "duration", "value")
            )
            line = self._locator.getLineNumber() if self._locator else 1  # type: ignore[attr-defined]
            entry.readings.append((start, duration, value, line))
            self.reading, self.readings = {}, self.readings + 1
            self.source.check_size(self.readings, 0)
        elif "IntervalReading" in self.path:
            self.reading[tag] = self.text.strip()
        elif self.path[-1:] in (["ReadingType"], ["LocalTimeParameters"]):
            entry.values.setdefault(self.path[-1], {})[tag] = self.text.strip()


def as_table(source: Source, data: bytes) -> Sheet:
    from defusedxml import sax

    feed = _Feed(source)
    try:
        sax.parseString(data, feed)
    except InputError:
        raise
    except (SAXException, ValueError, LookupError) as error:
        raise source.error(f"is not readable XML: {quoted(str(error))}") from None
    if not (blocks := [entry for entry in feed.entries if entry.readings]):
        raise source.error("is XML, but not Green Button data with IntervalReading elements")
    types = _reading_types(feed.entries)
    lengths: dict[str, Counter[str]] = {}
    for block, name, _ in types:
        lengths.setdefault(name, Counter()).update(reading[1] for reading in block.readings)
    if len(types) < len(blocks):
        raise source.error("has readings that are linked to no ReadingType, so they have no unit")
    # Daily or monthly totals may stand beside the intervals.
    finest = {name: counts.most_common(1)[0][0] for name, counts in lengths.items()}
    channels = Channels(source)
    for block, name, power in types:
        for start, duration, value, line in block.readings:
            if duration == finest[name]:
                channels.add(name, *_reading(source, start, value, power, line), line)
    rows, lines = channels.table("Start")
    return Sheet(rows, lines, "Green Button XML", ",", zone=_zone(feed.entries))


def _reading_types(entries: list[_Entry]) -> list[tuple[_Entry, str, str]]:
    """Each block of readings, its channel's name and its power of ten.

    A block's address lies under its MeterReading, which links to a ReadingType. Without links, a
    block has the type that stands before it, or the only one.
    """
    kinds = [entry for entry in entries if "ReadingType" in entry.values]
    by_address = {address: kind for kind in kinds for address in kind.linked("self")}
    of_meter = {
        own: by_address[related]
        for entry in entries
        if "MeterReading" in entry.values
        for own in entry.linked("self")[:1]
        for related in entry.linked("related")
        if related in by_address
    }
    latest, found = kinds[0] if len(kinds) == 1 else None, []
    points: dict[str, int] = {}
    for entry in entries:
        latest = entry if "ReadingType" in entry.values else latest
        meter = "".join(entry.linked("up", "self")[:1]).partition("/IntervalBlock")[0]
        if entry.readings and (kind := of_meter.get(meter, latest)):
            facts = kind.values["ReadingType"]
            point = points.setdefault(meter.partition("/MeterReading")[0], len(points) + 1)
            name = _name(facts) if point == 1 else f"meter {point} {_name(facts)}"
            found.append((entry, name, facts.get("powerOfTenMultiplier") or "0"))
    return found


def _name(facts: dict[str, str]) -> str:
    unit = _UNITS.get(code := facts.get("uom", ""), f"unit {code}")
    what = "electricity" if unit in ("W", "Wh") else "reactive" if "VA" in unit else "fuel"
    what = "gas" if facts.get("commodity") == "7" else what
    return f"{what} {_FLOWS.get(facts.get('flowDirection', '1'), 'flow')} ({unit})"


def _reading(source: Source, start: str, value: str, power: str, line: int) -> tuple[str, str]:
    try:
        moment = datetime.fromtimestamp(int(start), UTC)
        return f"{moment:%Y-%m-%d %H:%M}Z", value and f"{float(value) * 10.0 ** int(power):.9e}"
    except (ValueError, OverflowError, OSError):
        cause = f"a reading's start {quoted(start)}, value or power of ten is not a usable number"
        raise source.error(cause, line) from None


def _zone(entries: list[_Entry]) -> str | None:
    for entry in entries:
        stated = entry.values.get("LocalTimeParameters", {})
        if re.fullmatch(r"-[0-9]{4,5}", offset := stated.get("tzOffset", "")):
            hours = int(offset) / 3600
            if stated.get("dstOffset") == "3600":
                return _PLACES.get(hours)
            return f"Etc/GMT+{-hours:.0f}" if hours in range(-12, 0) else None
    return None
