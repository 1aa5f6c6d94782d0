"""Excel's workbooks from before 2007."""

import contextlib
import functools
import io
from collections.abc import Iterator
from typing import Any

from compoundlife.documents.workbooks.worksheet import (
    DATE,
    UNCALCULATED,
    Book,
    Line,
    MergedRange,
    Worksheet,
    number_text,
    reference,
)


def open_book(content: bytes) -> Book:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: functools.partial(_page, sheet) for sheet in book.sheets()}


def _page(sheet: Any) -> Worksheet:
    def rows() -> Iterator[Line]:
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
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        with contextlib.suppress(OverflowError, ValueError):
            if cell.value >= 1:
                return f"{DATE}{xlrd.xldate_as_datetime(cell.value, book.datemode)}"
        return f"{DATE}in {reference(row, column)}"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_text(cell.value, (form and form.format_str) or "")
    # Only a formula leaves text of no length, and this format cannot show that it was calculated.
    is_formula = cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
    return UNCALCULATED + reference(row, column) if is_formula else cell.value
