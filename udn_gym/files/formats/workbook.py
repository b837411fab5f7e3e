"""From an .xlsx workbook to rows of cells."""

import warnings
from contextlib import closing
from typing import Any, BinaryIO

from udn_gym.files import limits
from udn_gym.files.formats.choice import choose
from udn_gym.files.tables.cells import Cell, Row, any_number


def read_sheet(file: BinaryIO, sheet: str | None, keyword: str) -> tuple[str, list[Row]]:
    """The name and the rows of the named sheet, or of the only one with numbers."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            sheets = {each.title: each for each in book.worksheets}
            if sheet is None:
                sheets = {name: each for name, each in sheets.items() if _has_numbers(each)}
            name = choose({name: name for name in sheets}, sheet, "sheets with numbers", keyword)
            rows = _rows(sheets[name])
        if any("" in row.cells for row in rows):
            with closing(openpyxl.load_workbook(file, read_only=True)) as book:
                _check_formulas(book[name], rows)
    return name, rows


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return float(value)
    return "" if value is None else str(value).strip()


def _has_numbers(sheet: Any) -> bool:
    for values in sheet.iter_rows(max_row=200, max_col=200, values_only=True):
        if any(cell != "" and any_number(cell) is not None for cell in map(_cell, values)):
            return True
    return False


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the declared size is often wrong, and would cut the table
    rows: list[Row] = []
    width = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        width = max(width, len(values))
        limits.check_table(line, width, width * (len(rows) + 1))
        if values:
            rows.append(Row(line, list(map(_cell, values))))
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return rows


def _check_formulas(sheet: Any, rows: list[Row]) -> None:
    """A formula that was never calculated reads as empty, which must not pass for "no link"."""
    sheet.reset_dimensions()
    by_line = {row.line: row.cells for row in rows}
    for cells in sheet.iter_rows():
        for cell in cells:
            uncalculated = cell.data_type == "f" and by_line[cell.row][cell.column - 1] == ""
            if uncalculated and '""' not in str(cell.value):
                raise ValueError(
                    f"cell {cell.coordinate} is a formula with no stored result. Open and save the "
                    "workbook in a spreadsheet program."
                )
