"""A script that turns an xls, xlsb or ods workbook into plain lists.

It runs in a process of its own, because calamine ends the process when a damaged file makes it ask
for too much memory. It reads the bytes and writes a pickle, and imports nothing of Trigen's.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any


def sheets_of(data: bytes, most_cells: int) -> list[tuple[str, bool, list[list[Any]] | None]]:
    """Each sheet's name, whether it is shown, and its rows; None if they are too many."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, found = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            most_cells -= (sheet.total_height + 1) * (sheet.total_width + 1)
            rows = sheet.to_python(skip_empty_area=False) if most_cells >= 0 else None
            found.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    return found


if __name__ == "__main__":
    cells, memory = map(int, sys.argv[1:])
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        pickle.dump(sheets_of(sys.stdin.buffer.read(), cells), sys.stdout.buffer)
    except Exception as error:
        sys.exit(str(error) or type(error).__name__)
