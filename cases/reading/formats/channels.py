"""The channels of a meter, as one table."""

from dataclasses import dataclass, field

from ..source import Source

_MOST_CHANNELS = 100


@dataclass
class Channels:
    source: Source
    names: dict[str, int] = field(default_factory=dict)
    cells: dict[tuple[str, int], str] = field(default_factory=dict)
    """By time and channel."""
    lines: dict[str, int] = field(default_factory=dict)
    """By time."""

    def add(self, name: str, time: str, value: str, line: int) -> None:
        """A value that is sent again replaces the first, as a correction does."""
        self.cells[time, self.names.setdefault(name, len(self.names))] = value
        self.lines.setdefault(time, line)
        if len(self.names) > _MOST_CHANNELS:
            raise self.source.error(f"has more than the limit of {_MOST_CHANNELS} channels", line)
        self.source.check_size(len(self.cells), len(self.lines) * len(self.names))

    def table(self, time_header: str) -> tuple[list[list[str]], list[int]]:
        if not self.cells:
            raise self.source.error("holds no interval readings")
        times, places = sorted(self.lines), range(len(self.names))
        rows = [[time, *(self.cells.get((time, n), "") for n in places)] for time in times]
        return [[time_header, *self.names], *rows], [1, *map(self.lines.__getitem__, times)]
