"""From a sheet's rows to one row for each interval, with named columns."""

from .records import Records
from .shape import read_records

__all__ = ["Records", "read_records"]
