"""Exit codes, and the errors that lead to them."""

import sys

DONE, FAILED, BAD_INPUT, INFEASIBLE, INTERRUPTED = 0, 1, 2, 3, 130
PIPE_CLOSED = 141  # as a shell reports SIGPIPE, which Windows lacks


def report_error(error: Exception) -> int:
    """Print an expected error and return its exit code. Anything else is a bug, and is raised."""
    from ..cases import InputError

    if isinstance(error, InputError):
        return _say(str(error), BAD_INPUT)
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return _say(f"{place}{error.strerror or error}. Put that right and run it again.", FAILED)

    from ..solvers import NoFeasiblePlant
    from ..workflows.errors import RunFailed

    if isinstance(error, NoFeasiblePlant):
        return _say(str(error), INFEASIBLE)
    if isinstance(error, RunFailed):
        return _say(str(error), FAILED)
    raise error


def _say(message: str, code: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    return code
