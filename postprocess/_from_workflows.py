"""Names that were released from `trigen.postprocess`. The one import that runs upwards."""

from ..workflows.compare.rules import compare_rules, least_tank, run_under_rule
from ..workflows.errors import RunFailed
from ..workflows.replay import Replay
from ..workflows.run.one_case import run_case
from ..workflows.run.options import RunOptions

__all__ = [
    "Replay", "RunFailed", "RunOptions", "compare_rules", "least_tank", "run_case",
    "run_under_rule",
]  # fmt: skip
