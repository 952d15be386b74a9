"""Using answers: the audit, criteria, choice of a point, and result folders."""

from .case_run import RunFailed, RunOptions
from .check import check_result
from .choice import choose
from .result import Result
from .result_files import read_result
from .runner import run_case
from .study_files import read_study

__all__ = [
    "Result",
    "RunFailed",
    "RunOptions",
    "check_result",
    "choose",
    "read_result",
    "read_study",
    "run_case",
]
