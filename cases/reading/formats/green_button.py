"""Green Button XML (NAESB's ESPI), North America's interval meter data."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple
from xml.sax import SAXException
from xml.sax.handler import ContentHandler

from ...errors import InputError
from ...files import marked_encoding
from ...messages import quoted
from ..source import Sheet, Source
from .channels import ESTIMATED, INVALID, Channels

_UNITS = {
    "31": "J", "38": "W", "42": "m3", "61": "VA", "63": "VAr", "71": "VAh", "72": "Wh",
    "73": "VArh", "119": "ft3", "128": "gal", "132": "Btu", "169": "therm",
}  # fmt: skip
_FLOWS = {"1": "delivered", "4": "net", "19": "received"}
# ESPI's QualityOfReading: edited, estimated in two ways, questionable, and forecast.
_QUALITIES = {"7": ESTIMATED, "8": ESTIMATED, "9": ESTIMATED, "10": INVALID, "12": ESTIMATED}
# The fields by which one flow is split among channels; 0 stands for all of it.
_PARTS = {"tou": "period", "consumptionTier": "tier", "cpp": "critical peak"}
_USED = "electricity delivered"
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


class _Reading(NamedTuple):
    start: str
    duration: str
    value: str
    quality: str
    line: int


@dataclass
class _Entry:
    links: list[tuple[str, str]] = field(default_factory=list)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    """By parent element, the text of each child."""
    readings: list[_Reading] = field(default_factory=list)

    def linked(self, *relations: str) -> list[str]:
        return [target.rstrip("/") for relation, target in self.links if relation in relations]


class _Block(NamedTuple):
    entry: _Entry
    name: str
    origin: str
    """Its MeterReading and ReadingType."""
    facts: dict[str, str]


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
            start, duration, value, quality = (
                self.reading.get(k, "") for k in _Reading._fields[:4]
            )
            line = self._locator.getLineNumber() if self._locator else 1  # type: ignore[attr-defined]
            entry.readings.append(_Reading(start, duration, value, quality, line))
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
    if len(types) < len(blocks):
        raise source.error("has readings that are linked to no ReadingType, so they have no unit")
    streams: dict[str, list[tuple[_Reading, _Block]]] = {}
    for block in types:
        streams.setdefault(block.name, []).extend((own, block) for own in block.entry.readings)
    channels = Channels(source)
    for name, stream in streams.items():
        for reading, block in _without_totals(stream):
            power = block.facts.get("powerOfTenMultiplier") or "0"
            time, value = _reading(source, reading.start, reading.value, power, reading.line)
            quality = _QUALITIES.get(reading.quality or block.facts.get("defaultQuality", ""))
            channels.add(name, block.origin, time, value, reading.line)
            channels.flag(name, block.origin, time, quality, reading.line)
    rows, lines = channels.table("Start")
    return Sheet(
        rows, lines, "Green Button XML", ",", demands=_split_use(rows[0]),
        zone=_zone(feed.entries), notes=channels.notes(),
    )  # fmt: skip


def _without_totals(stream: list[tuple[_Reading, _Block]]) -> Iterator[tuple[_Reading, _Block]]:
    """Daily or monthly totals may stand beside the intervals, whose length may also change."""
    counts = Counter(reading.duration for reading, _ in stream)
    usual = counts.most_common(1)[0][0]
    others = {d for d, n in counts.items() if n >= 24 and d.isdecimal() and 0 < int(d) <= 3600}
    covered: set[int] = set()
    for duration in sorted({usual, *others}, key=lambda text: (len(text), text)):
        own = [(reading, block) for reading, block in stream if reading.duration == duration]
        finer = sorted(covered)
        for reading, block in own:
            if reading.start.isdecimal() and duration.isdecimal():
                start = int(reading.start)
                if bisect_left(finer, start) < bisect_left(finer, start + int(duration)):
                    continue
                covered.add(start)
            yield reading, block


def _split_use(names: list[str]) -> dict[str, tuple[str, ...]]:
    """The first meter's energy as a whole, or else its parts by time of use or by tier."""
    used = [name for name in names if name.startswith(_USED) and name.endswith("(Wh)")]
    whole = tuple(name for name in used if name == f"{_USED} (Wh)")
    is_one_split = len({re.sub(r"\d+", "", name) for name in used}) == 1
    is_clear = len(set(used)) == len(used) > 1 and not any(n.startswith("meter") for n in names)
    return {"electricity": whole or tuple(used)} if is_clear and (whole or is_one_split) else {}


def _reading_types(entries: list[_Entry]) -> list[_Block]:
    """Each block of readings with its channel.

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
            found.append(_Block(entry, name, f"{meter} {id(kind)}", facts))
    return found


def _name(facts: dict[str, str]) -> str:
    unit = _UNITS.get(code := facts.get("uom", ""), f"unit {code}")
    what = "electricity" if unit in ("W", "Wh") else "reactive" if "VA" in unit else "fuel"
    what = "gas" if facts.get("commodity") == "7" else what
    flow = _FLOWS.get(facts.get("flowDirection", "1"), "flow")
    parts = [
        f" {word} {facts[key]}" for key, word in _PARTS.items() if facts.get(key, "").strip("0")
    ]
    return f"{what} {flow}{''.join(parts)} ({unit})"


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
