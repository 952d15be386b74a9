"""Tables and time series as people save them."""

from .series import read_series

__all__ = ["read_series"]
