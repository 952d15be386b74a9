"""What the user states: case files, demand, weather, tariffs and the days made from them."""

from .errors import InputError
from .horizon import Horizon
from .schema import Case

__all__ = ["Case", "Horizon", "InputError"]
