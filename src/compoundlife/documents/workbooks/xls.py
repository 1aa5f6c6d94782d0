"""Excel's workbooks from before 2007."""

import contextlib
import functools
import io
from collections.abc import Iterator
from typing import Any

from compoundlife.documents.grids import NumberedRow
from compoundlife.documents.workbooks.placeholders import date_cell, uncalculated_cell
from compoundlife.documents.workbooks.worksheet import (
    Book,
    MergedRange,
    Worksheet,
    number_text,
    reference,
)


def open_book(content: bytes) -> Book:
    """Return an xls file's sheets by title."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: functools.partial(_worksheet, sheet) for sheet in book.sheets()}


def _worksheet(sheet: Any) -> Worksheet:
    """Return one of xlrd's sheets as a `Worksheet`."""

    def rows() -> Iterator[NumberedRow]:
        for at in range(sheet.nrows):
            cells = [_text(sheet.book, cell, at + 1, i) for i, cell in enumerate(sheet.row(at))]
            if "".join(cells).strip():
                yield at + 1, cells

    return Worksheet(
        rows,
        [MergedRange(top + 1, left, end, stop - 1) for top, end, left, stop in sheet.merged_cells],
        [at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden],
        [at for at, column in sheet.colinfo_map.items() if column.hidden],
    )


def _text(book: Any, cell: Any, row: int, column: int) -> str:
    """Return a cell's stored value as text."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        if cell.value >= 1:
            with contextlib.suppress(OverflowError, ValueError):
                return date_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return date_cell(f"in {reference(row, column)}")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_text(cell.value, (form and form.format_str) or "")
    # Only a formula leaves text of no length, and this format cannot show that it was calculated.
    is_formula = cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
    return uncalculated_cell(reference(row, column)) if is_formula else cell.value
