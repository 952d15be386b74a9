"""The error of a workflow whose input was sound."""


class RunFailed(RuntimeError):
    """Too many goals failed for a result to be written."""
