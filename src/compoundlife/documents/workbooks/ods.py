"""OpenDocument spreadsheets, as LibreOffice saves them."""

import functools
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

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

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_MOST_CELLS = 50 * 10**6  # a few bytes can ask for any number of repeats


def open_book(content: bytes) -> Book:
    """Return an ods file's sheets by title."""
    document = fromstring(zipfile.ZipFile(io.BytesIO(content)).read("content.xml"))
    tables = document.iterfind(f"*/{_OFFICE}spreadsheet/{_TABLE}table")
    return {
        table.get(f"{_TABLE}name", ""): functools.partial(_worksheet, table) for table in tables
    }


def _worksheet(table: Element) -> Worksheet:
    """Return a table's rows, with those that are stored once and repeated written out."""
    rows: list[NumberedRow] = []
    worksheet = Worksheet(lambda: ((at, list(cells)) for at, cells in rows))
    for places, column in _repeated(table.iter(f"{_TABLE}table-column"), "columns", MOST_COLUMNS):
        if _is_hidden(column):
            worksheet.hidden_columns += places
    size = 0
    for places, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows", MOST_ROWS):
        cells = _cells(row, places.start + 1, worksheet.merged)
        if not "".join(cells).strip():
            continue
        size += len(cells) * len(places)
        if size > _MOST_CELLS:
            raise InputError(f"it has more than {_MOST_CELLS:,} cells")
        rows += [(place + 1, cells) for place in places]
        if _is_hidden(row):
            worksheet.hidden_rows += [place + 1 for place in places]
    return worksheet


def _cells(row: Element, at: int, merged: list[MergedRange]) -> list[str]:
    """Return the cells of row number `at`, and add the ranges that start in it to `merged`."""
    cells: list[str] = []
    for columns, cell in _repeated(iter(row), "columns", MOST_COLUMNS):
        if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell, at, columns.start)):
            cells += [""] * (columns.start - len(cells)) + [text] * len(columns)
            down = _number(cell, "rows-spanned") - 1
            across = _number(cell, "columns-spanned") - 1
            if down or across:
                merged += [
                    MergedRange(at, left, at + down, min(left + across, MOST_COLUMNS))
                    for left in columns
                ]
    return cells


def _repeated(elements: Iterator[Element], axis: str, most: int) -> Iterator[tuple[range, Element]]:
    """Yield each element with the rows or columns, from 0, that its repeats fill."""
    start = 0
    for element in elements:
        stop = start + _number(element, f"{axis}-repeated")
        if stop > most and any(
            inner.text or inner.get(f"{_OFFICE}value") for inner in element.iter()
        ):
            raise InputError(f"it has more {axis} than a sheet can")
        yield range(start, min(stop, most)), element
        start = stop


def _number(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _text(cell: Element, row: int, column: int) -> str:
    """Return a cell's stored value as text."""
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall("{*}p")
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if kind in ("date", "time"):
        return date_cell(cell.get(f"{_OFFICE}{kind}-value", ""))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "")
    if kind in ("float", "percentage", "currency") and not shown.startswith(("#", "Err:")):
        number_format = re.sub(r"\d", "0", re.sub(r"^-?\d+[.,]", "0.", shown))
        return number_text(float(cell.get(f"{_OFFICE}value", "")), number_format)
    if kind is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return uncalculated_cell(reference(row, column))
    return shown
