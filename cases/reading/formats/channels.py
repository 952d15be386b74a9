"""The channels of a meter, as one table. No channel overwrites another."""

from collections import Counter
from dataclasses import dataclass, field

from ...messages import quoted
from ..source import Source, count

INVALID, ESTIMATED = "invalid, and taken as gaps", "estimated, and kept"
_MOST_CHANNELS = 100

_Stream = tuple[str, str]
"""A name, and an origin that tells it from others of that name."""


@dataclass
class Channels:
    source: Source
    streams: dict[_Stream, dict[str, str]] = field(default_factory=dict)
    """The value at each time."""
    lines: dict[str, int] = field(default_factory=dict)
    """By time."""
    flags: dict[tuple[_Stream, str], tuple[str, int]] = field(default_factory=dict)
    """By stream and time: the quality, and its line."""
    corrected: dict[str, list[int]] = field(default_factory=dict)
    """By name, the lines of the values that replaced others."""
    readings: int = 0

    def add(self, name: str, origin: str, time: str, value: str, line: int) -> None:
        """A value that the same origin sends again replaces the first, as a correction does."""
        stream = self.streams.setdefault((name, origin), {})
        if stream.get(time, value) != value:
            self.corrected.setdefault(name, []).append(line)
        stream[time] = value
        self.lines.setdefault(time, line)
        self.readings += 1
        self.source.check_size(self.readings, 0)

    def flag(self, name: str, origin: str, time: str, quality: str | None, line: int) -> None:
        self.flags.pop(((name, origin), time), None)
        if quality:
            self.flags[(name, origin), time] = quality, line

    def table(self, time_header: str) -> tuple[list[list[str]], list[int]]:
        if not self.streams:
            raise self.source.error("holds no interval readings")
        times, columns = sorted(self.lines), self._columns()
        self.source.check_size(0, len(times) * len(columns))
        rows = [[time, *(cells.get(time, "") for _, cells in columns)] for time in times]
        header = [time_header, *(name for name, _ in columns)]
        return [header, *rows], [1, *map(self.lines.__getitem__, times)]

    def _columns(self) -> list[tuple[str, dict[str, str]]]:
        """Streams of one name share a column, as a meter's months do, unless they disagree."""
        columns: list[tuple[str, dict[str, str]]] = []
        for key, values in self.streams.items():
            valid = {t: v for t, v in values.items() if self.flags.get((key, t), "?")[0] != INVALID}
            for name, cells in columns:
                if name == key[0] and all(cells.get(t, v) == v for t, v in valid.items()):
                    cells |= valid
                    break
            else:
                columns.append((key[0], valid))
            if len(columns) > _MOST_CHANNELS:
                raise self.source.error(f"has more than the limit of {_MOST_CHANNELS} channels")
        return columns

    def notes(self) -> tuple[str, ...]:
        counts: Counter[tuple[str, str]] = Counter()
        firsts: dict[tuple[str, str], int] = {}
        for ((name, _), _), (quality, line) in self.flags.items():
            counts[name, f"flagged as {quality}"] += 1
            firsts.setdefault((name, f"flagged as {quality}"), line)
        for name, lines in self.corrected.items():
            key = name, "sent again with another value, which is used"
            counts[key], firsts[key] = len(lines), lines[0]
        return tuple(
            self.source.about(f"{quoted(name)}: {count(n, 'reading')} {fate}", firsts[name, fate])
            for (name, fate), n in counts.items()
        )
