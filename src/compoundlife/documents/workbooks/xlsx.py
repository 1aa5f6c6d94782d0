"""Excel's workbooks. openpyxl streams the values; what it leaves out then comes from the XML."""

import collections
import datetime
import functools
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from compoundlife.documents.grids import NumberedRow
from compoundlife.documents.workbooks.placeholders import date_cell, uncalculated_cell
from compoundlife.documents.workbooks.worksheet import (
    MOST_COLUMNS,
    MOST_ROWS,
    Book,
    MergedRange,
    Worksheet,
    number_text,
    reference,
)
from compoundlife.errors import InputError

_RELATIONSHIP_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def open_book(content: bytes) -> Book:
    """Return an xlsx file's sheets by title."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    archive = zipfile.ZipFile(io.BytesIO(content))
    index = archive.read("xl/workbook.xml")
    # Programs that cannot calculate store 0 for every formula, and ask the next reader to.
    is_stale = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', index))
    paths = _sheet_paths(index, archive)
    return {
        sheet.title: functools.partial(
            _worksheet, sheet, functools.partial(archive.open, paths[sheet.title]), is_stale
        )
        for sheet in book.worksheets
    }


def _sheet_paths(index: bytes, archive: zipfile.ZipFile) -> dict[str | None, str]:
    """Return the path of each sheet's XML in the archive, by title. openpyxl keeps it private."""
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    return {
        sheet.get("name"): targets.get(sheet.get(_RELATIONSHIP_ID), "")
        for sheet in fromstring(index).iterfind("{*}sheets/*")
    }


def _worksheet(sheet: Any, open_xml: Callable[[], IO[bytes]], is_stale: bool) -> Worksheet:
    """Return one of openpyxl's sheets as a `Worksheet`, with what only its XML shows."""
    uncalculated: dict[int, list[int]] = collections.defaultdict(list)

    def rows() -> Iterator[NumberedRow]:
        sheet.reset_dimensions()  # some programs declare them wrongly
        for at, row in enumerate(sheet.iter_rows(), 1):
            if at > MOST_ROWS:
                raise InputError("it has more rows than a worksheet can")
            cells = [_text(cell) for cell in row]
            for column in uncalculated.get(at, ()):
                cells[column] = uncalculated_cell(reference(at, column))
            if "".join(cells).strip():
                yield at, cells

    worksheet = Worksheet(rows)
    with open_xml() as source:
        _scan(source, worksheet, uncalculated, is_stale)
    return worksheet


def _scan(
    source: IO[bytes], worksheet: Worksheet, uncalculated: dict[int, list[int]], is_stale: bool
) -> None:
    """Record hidden and merged cells in `worksheet`, and each row's `uncalculated` columns."""
    from openpyxl.utils.cell import range_boundaries

    at = 0
    for _, element in iterparse(source):
        tag = element.tag.rpartition("}")[2]
        is_hidden = tag in ("row", "col") and element.get("hidden") in ("1", "true")
        if tag == "row":
            at = int(element.get("r", at + 1))
            if is_hidden:
                worksheet.hidden_rows.append(at)
            if element.find("*/{*}f") is not None:
                uncalculated[at] += _uncalculated_columns(element, is_stale)
            element.clear()
        elif tag == "col" and is_hidden:
            first, last = int(element.get("min", 1)), int(element.get("max", 1))
            worksheet.hidden_columns += range(first - 1, min(last, MOST_COLUMNS))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            worksheet.merged.append(MergedRange(top, left - 1, bottom, right - 1))


def _uncalculated_columns(row: Element, is_stale: bool) -> Iterator[int]:
    """Yield the columns, from 0, in which a formula has no value, or only a stand-in for one."""
    from openpyxl.utils.cell import coordinate_to_tuple

    column = -1
    for cell in row:
        column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
        value = cell.findtext("{*}v")
        is_missing = value is None or (value == "" and cell.get("t") != "str")
        if cell.find("{*}f") is not None and (is_missing or (is_stale and value == "0")):
            yield column


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return date_cell(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_text(value, cell.number_format or "")
    return "" if value is None else str(value)
