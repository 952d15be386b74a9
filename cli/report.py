"""Write the report of a result or study folder again."""

import argparse
from pathlib import Path

from .arguments import add_workbook
from .exits import DONE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    add_workbook(parser)


def run(options: argparse.Namespace) -> int:
    rebuild(options.folder, options.xlsx)
    return DONE


def rebuild(folder: Path, xlsx: bool) -> None:
    from ..postprocess import read_result, read_study
    from ..postprocess.report import write_report, write_study_report
    from ..postprocess.report.workbook import write_study_workbook, write_workbook
    from ..postprocess.results.publishing import finish_publishing
    from ..postprocess.results.study import STUDY

    finish_publishing(folder)
    if (folder / STUDY).exists():
        study = read_study(folder)
        results = [study.result(case) for case in study.cases]
        written = [write_study_report(study, results, folder)]
        written += [write_study_workbook(study, results, folder)] if xlsx else []
    else:
        result = read_result(folder)
        written = [write_report(result, folder)]
        written += [write_workbook(result, folder)] if xlsx else []
    print(f"Wrote {' and '.join(map(str, written))}")
