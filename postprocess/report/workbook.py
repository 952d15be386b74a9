"""The report's tables as an Excel workbook."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ..futures.regret import fresh_table, regret_table
from ..futures.tables import point_tables
from ..plans.tables import calendar_table, stage_table, vintage_table
from ..results.csv_json import write_atomically
from ..results.extras import Extras, sensitivity_table
from ..results.options import options_table
from ..results.result import Result
from ..results.study import Study, for_spreadsheets
from ..results.succession import WORKBOOK
from ..sweeps.entries import with_figures
from ..sweeps.words import cautions, first_entry
from . import words
from .inputs import input_tables


def write_workbook(result: Result, folder: Path) -> Path:
    extras, number = Extras.read(folder), result.recommended
    sentences = [f"Warning: {text}" for text in result.warnings]
    sentences += [f"Recommended: point {number}.", *words.recommendation(result, extras)]
    inputs = [(name, *entry) for name, rows in input_tables(result.case).items() for entry in rows]
    sheets = {
        "Summary": pd.DataFrame({result.case.name: [*sentences, *words.assumptions(result)]}),
        **({"Options": options_table(extras.options)} if extras.options else {}),
        "Front": result.table(),
        f"Dispatch of point {number}": result.solutions[number].dispatch,
        "Inputs": pd.DataFrame(inputs, columns=["table", "key", "value", "meaning"]),
    }
    if result.investments:
        tables = {point: flows.table() for point, flows in enumerate(result.investments)}
        sheets["Cash flows"] = pd.concat(tables, names=["point"]).reset_index()
    if result.lives:
        life, usual = result.lives[number], result.baseline_life
        sheets[f"Stages of point {number}"] = stage_table(result.case, life)
        sheets[f"Vintages of point {number}"] = vintage_table(life)
        sheets["By calendar year"] = calendar_table(life, usual).reset_index()
    for name, table in point_tables(result, number).items() if result.futures else ():
        sheets[f"{name.removesuffix('.csv').capitalize()} of point {number}"] = table
    if extras.answer:
        sheets["Regret"] = regret_table(result, extras.answer)
        sheets |= {"Fresh draws": fresh_table(extras.answer)} if extras.answer["fresh"] else {}
    if extras.replays:
        sheets["Replay"] = pd.json_normalize(extras.replays).filter(
            regex=r"^(?!short_days|accounts|stages|futures|automatic\.|without_spare$)"
        )
    if extras.sensitivity:
        sheets["Sensitivity"] = sensitivity_table(extras.sensitivity)
    return _write(sheets, folder)


def write_study_workbook(study: Study, results: Sequence[Result], folder: Path) -> Path:
    weights = pd.DataFrame(study.weighting.weights.items(), columns=["criterion", "weight"])
    study, sheets = with_figures(study, results), {}
    if study.ranking:
        sentences = [*cautions(study.ranking), first_entry(study.ranking)]
        sheets = {"Summary": pd.DataFrame({"Study": sentences}), "Ranking": for_spreadsheets(study)}
    if results:
        fronts = {words.title(c): r.table() for c, r in zip(study.cases, results, strict=True)}
        sheets["Fronts"] = pd.concat(fronts, names=["case"]).reset_index(level="case")
    return _write(sheets | {"Weights": weights}, folder)


def _write(sheets: dict[str, pd.DataFrame], folder: Path) -> Path:
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, name in enumerate(table, 1):
            longest = max(
                map(len, [str(name), *(v for v in table[name][:50] if isinstance(v, str))])
            )
            sheet.column_dimensions[get_column_letter(place)].width = min(max(longest + 2, 12), 120)
        sheet.append([_cell(sheet, str(name), bold=True) for name in table])
        for row in table.itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())
    write_atomically(folder / WORKBOOK, content.getvalue())
    return folder / WORKBOOK


def _cell(sheet: Any, value: Any, bold: bool = False) -> Any:
    if not isinstance(value, str):
        return None if pd.isna(value) else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"  # text that starts with = would otherwise be saved as a formula
    cell.font = Font(bold=bold)
    return cell
