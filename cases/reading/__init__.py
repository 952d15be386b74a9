"""Tables and time series as people save them.

`sheets` turns bytes into cells, `layout` finds the header and times, `timeline` puts the rows in
true time, and `days` lays a column out on the building's clock and repairs it.
"""

from .report import Reading
from .series import read_series, series_reading

__all__ = ["Reading", "read_series", "series_reading"]
