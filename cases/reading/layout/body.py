"""The rows of data under a header, which may come in blocks with headings of their own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median_low
from typing import NamedTuple

from ..cells.numbers import is_blank, is_number, is_totals_label
from ..flaws import left_out, tolerated
from ..refusals import FileError
from ..source import Sheet, Source, count
from ..times.stamps import date_within, is_clock, is_date

ROWS_SEARCHED = 200
BLOCK = "block"
"""The name of the column that holds each block's title."""
_MOST_HEADERS = 20
_MOST_HEADINGS = 50_000


class Body(NamedTuple):
    header: list[str]
    columns: list[Sequence[str]]
    lines: list[int]
    notes: list[str]


@dataclass
class _Block:
    header: list[str]
    titles: list[list[str]]
    rows: list[list[str]] = field(default_factory=list)


def has_stamp(row: list[str]) -> bool:
    return any(is_date(cell) or is_clock(cell) for cell in row[:12])


def read_body(
    source: Source, sheet: Sheet, start: int, header: list[str], titles: list[list[str]]
) -> Body:
    """As wide as the header; without totals, repeated headers and a footer."""
    end, width = len(sheet.rows), len(header)
    source.check_size(0, width * (end - start))
    dated = start < end and all(map(has_stamp, sheet.rows[start : start + 2]))
    undated = dated and not any(map(is_date, sheet.rows[start][:12]))
    while end > max(start, len(sheet.rows) - ROWS_SEARCHED) and _is_footer(
        sheet.rows[end - 1], dated
    ):
        end -= 1
    headings, openings = (
        set(map(tuple, sheet.rows[:start])),
        {row[0] for row in titles} - {"", header[0]},
    )
    blocks, lines, skipped = [_Block(header, titles)], [], []
    overlong: list[FileError] = []
    for row, line in zip(sheet.rows[start:end], sheet.lines[start:end], strict=True):
        if len(row) < 2 or not (row[0][:1].isdigit() and row[1][:1].isdigit()):
            is_remark = row[0].startswith("# ") or any(map(is_totals_label, row[:2]))
            is_heading = tuple(row) in headings or (dated and _is_heading(row, openings, undated))
            if is_heading and not is_remark:
                _take_heading(blocks, row, row[0] in openings, is_known=tuple(row) in headings)
            if is_heading or is_remark:
                skipped.append(line)
                if len(skipped) > _MOST_HEADINGS:
                    raise source.error(f"has over {_MOST_HEADINGS:,} rows that are not data", line)
                continue
        if len(row) != width:
            if any(row[width:]):
                overlong.append(
                    source.error(f"has {len(row)} cells, but the header has {width}", line)
                )
                if not dated or len(overlong) > tolerated(end - start):
                    raise overlong[0]
                continue
            row = (row + [""] * width)[:width]
        blocks[-1].rows.append(row)
        lines.append(line)
    if not lines:
        raise source.error("needs a header and rows of times and numbers")
    skipped += sheet.lines[end:]
    note = f"{count(len(skipped), 'row')} of totals or remarks left out"
    names, columns = _joined(source, [block for block in blocks if block.rows], undated)
    notes = [source.about(note, line) for line in skipped[:1]]
    notes += [left_out(source, error, len(overlong)) for error in overlong[:1]]
    return Body(names, columns, lines, notes)


def _is_footer(row: list[str], dated: bool) -> bool:
    if dated:
        return not has_stamp(row) and not (row[0][:1].isdigit() and any(map(is_number, row[1:])))
    return not any(map(is_number, row)) and not all(map(is_blank, row))


def _is_heading(row: list[str], openings: set[str], undated: bool) -> bool:
    """Text alone, a title like one at the top, or the date of the times of day below it."""
    if row[0] in openings:
        return True
    if any(map(is_number, row[::-1][:50])) or all(map(is_blank, row)):
        return False
    return not any(map(is_clock, row[:12])) if undated else not has_stamp(row)


def _take_heading(blocks: list[_Block], row: list[str], is_title: bool, is_known: bool) -> None:
    if blocks[-1].rows:
        blocks.append(_Block(blocks[-1].header, []))
    first = blocks[0].header
    is_as_wide = sum(map(bool, row)) == sum(map(bool, first)) > 1
    if is_title or not (is_known or is_as_wide) or has_stamp(row):
        blocks[-1].titles.append(row)
    elif is_known:
        blocks[-1].header = first
    else:
        names = [" ".join(cell.split()) for cell in row]
        blocks[-1].header = (names + [""] * len(first))[: len(first)]


def _joined(
    source: Source, blocks: list[_Block], undated: bool
) -> tuple[list[str], list[Sequence[str]]]:
    """Each header of values gets a column of its own, and so do the blocks' dates and titles."""
    first = blocks[0]
    if len(blocks) == 1:
        return first.header, list(zip(*first.rows, strict=True))
    if len({tuple(block.header) for block in blocks}) > _MOST_HEADERS:
        raise source.error(f"its blocks have over {_MOST_HEADERS} different headers")
    times = {n for n, cell in enumerate(first.rows[0]) if is_date(cell) or is_clock(cell)}
    places = sorted(
        dict.fromkeys(
            (n, (first if n in times else block).header[n])
            for block in blocks
            for n in range(len(first.header))
        ),
        key=lambda place: place[0],
    )
    source.check_size(0, len(places) * sum(len(block.rows) for block in blocks))
    names = [name for _, name in places]
    columns: list[Sequence[str]] = [
        [row[n] if n in times or b.header[n] == name else "" for b in blocks for row in b.rows]
        for n, name in places
    ]
    for name, texts in _block_labels(blocks, times, undated).items():
        if len(set(texts)) > 1:
            names.append(name)
            columns.append([text for b, text in zip(blocks, texts, strict=True) for _ in b.rows])
    return names, columns


def _block_labels(blocks: list[_Block], times: set[int], undated: bool) -> dict[str, list[str]]:
    """A block without a title or date of its own keeps that of the one before."""
    dates, titles = [""], [""]
    for block in blocks:
        found = [date_within(row) for row in block.titles]
        dates.append(next(filter(None, reversed(found)), dates[-1]))
        plain = [row for row, day in zip(block.titles, found, strict=True) if not day]
        titles.append(" ".join(plain[-1]).strip() if plain else titles[-1])
    numbered = _numbered(blocks, times, titles[1:], dates[1:] if undated else [""] * len(blocks))
    return {BLOCK: numbered} | ({"date": dates[1:]} if undated else {})


def _numbered(
    blocks: list[_Block], times: set[int], titles: list[str], dates: list[str]
) -> list[str]:
    """Blocks with one title and header that go over the same times again are #1, #2 and so on."""
    seen: Counter[tuple[str, ...]] = Counter()
    passes = []
    for block, title, day in zip(blocks, titles, dates, strict=True):
        heading = " ".join((title, day, *block.header))
        stamps = {(heading, *(row[n] for n in times)) for row in block.rows}
        passes.append(1 + median_low(seen[stamp] for stamp in stamps) if times else 1)
        seen.update(stamps)
    repeated = {title for title, nth in zip(titles, passes, strict=True) if nth > 1}
    stems = titles if len(set(titles)) > 1 else [""] * len(titles)
    return [
        f"{stem} #{nth}".strip() if title in repeated else title
        for stem, title, nth in zip(stems, titles, passes, strict=True)
    ]
