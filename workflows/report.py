"""Keep a folder's report in step with what the folder holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..postprocess.report import write_report, write_study_report
from ..postprocess.results.publishing import OutputFolder, finish_publishing
from ..postprocess.results.result import Result
from ..postprocess.results.saving import read_result
from ..postprocess.results.study import STUDY, read_study


@contextmanager
def adding_to(result: Result) -> Iterator[OutputFolder]:
    """Holds the result's folder while files are added to it, and then writes its report again."""
    with OutputFolder(result.require_folder()) as folder:
        yield folder
        write_report(result, folder.path)


def rewrite_report(folder: Path, xlsx: bool) -> list[Path]:
    """Of a result or a study. Returns the files written."""
    from ..postprocess.report.workbook import write_study_workbook, write_workbook

    finish_publishing(folder)
    if (folder / STUDY).exists():
        study = read_study(folder)
        results = [study.result(case) for case in study.cases]
        page = write_study_report(study, results, folder)
        return [page, write_study_workbook(study, results, folder)] if xlsx else [page]
    result = read_result(folder)
    page = write_report(result, folder)
    return [page, write_workbook(result, folder)] if xlsx else [page]
