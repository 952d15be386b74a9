"""Tell a known format by its content, whatever the file's name."""

from ...files import read_bytes
from ..cells.sheets import sheet_of
from ..source import Sheet, Source
from . import energyplus, green_button, nem12


def read_known(source: Source) -> Sheet:
    """Any other file comes back as it is."""
    data = read_bytes(source.path)
    if green_button.fits(data):
        return green_button.as_table(source, data)
    sheet = sheet_of(source, data)
    for kind in (nem12, energyplus):
        if sheet.rows and kind.fits(sheet):
            return kind.as_table(source, sheet)
    return sheet
