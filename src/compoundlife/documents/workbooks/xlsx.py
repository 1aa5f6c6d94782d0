"""Excel's workbooks. openpyxl streams the values; what it leaves out then comes from the XML."""

import collections
import datetime
import functools
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import iterparse

from compoundlife.documents.workbooks.worksheet import (
    DATE,
    MOST_COLUMNS,
    MOST_ROWS,
    UNCALCULATED,
    Book,
    Line,
    MergedRange,
    Worksheet,
    number_text,
    reference,
)
from compoundlife.errors import InputError


def open_book(content: bytes) -> Book:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    # Programs that cannot calculate store 0 for every formula, and ask the next reader to.
    is_stale = re.search(rb'fullCalcOnLoad="(?:1|true)"', book._archive.read("xl/workbook.xml"))
    return {
        sheet.title: functools.partial(_page, sheet, bool(is_stale)) for sheet in book.worksheets
    }


def _page(sheet: Any, is_stale: bool) -> Worksheet:
    uncalculated: dict[int, list[int]] = collections.defaultdict(list)

    def rows() -> Iterator[Line]:
        sheet.reset_dimensions()  # some programs declare them wrongly
        for at, row in enumerate(sheet.iter_rows(), 1):
            if at > MOST_ROWS:
                raise InputError("it has more rows than a worksheet can")
            cells = [_text(cell) for cell in row]
            for column in uncalculated.get(at, ()):
                cells[column] = UNCALCULATED + reference(at, column)
            if "".join(cells).strip():
                yield at, cells

    page = Worksheet(rows)
    with sheet._get_source() as source:
        _scan(source, page, uncalculated, is_stale)
    return page


def _scan(source: Any, page: Worksheet, uncalculated: dict[int, list[int]], is_stale: bool) -> None:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    at = 0
    for _, element in iterparse(source):
        tag = element.tag.rpartition("}")[2]
        is_hidden = tag in ("row", "col") and element.get("hidden") in ("1", "true")
        if tag == "row":
            at, column = int(element.get("r", at + 1)), -1
            page.hidden_rows += [at] * is_hidden
            for cell in element if element.find("*/{*}f") is not None else ():
                column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
                value = cell.findtext("{*}v")
                is_missing = value is None or (value == "" and cell.get("t") != "str")
                if cell.find("{*}f") is not None and (is_missing or (is_stale and value == "0")):
                    uncalculated[at].append(column)
            element.clear()
        elif tag == "col" and is_hidden:
            first, last = int(element.get("min", 1)), int(element.get("max", 1))
            page.hidden_columns += range(first - 1, min(last, MOST_COLUMNS))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            page.merged.append(MergedRange(top, left - 1, bottom, right - 1))


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return f"{DATE}{value}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_text(value, cell.number_format or "")
    return "" if value is None else str(value)
