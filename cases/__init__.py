"""What the user states: case files, demand, weather, tariffs and the days made from them."""

from .assembly import build_horizon, build_year
from .errors import InputError
from .horizon import Horizon
from .loading import builtin_names, load_case, parse_case
from .schema import Case
from .template import case_template

__all__ = [
    "Case", "Horizon", "InputError", "build_horizon", "build_year", "builtin_names",
    "case_template", "load_case", "parse_case",
]  # fmt: skip
