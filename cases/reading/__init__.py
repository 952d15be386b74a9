"""Tables and time series as people save them.

`cells/` turns bytes into cells, `layout` finds the header and times, and `times/` puts the rows in
true time, lays a column out on the building's clock and repairs it.
"""

from .report import Reading
from .series import read_series, series_reading

__all__ = ["Reading", "read_series", "series_reading"]
