"""One HTML file that opens offline, for a result or a study."""

from .pages import write_report, write_study_report

__all__ = ["write_report", "write_study_report"]
