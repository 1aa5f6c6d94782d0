"""OpenDocument spreadsheets, as LibreOffice saves them."""

import functools
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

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

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_MOST_CELLS = 50 * 10**6  # a few bytes can ask for any number of repeats


def open_book(content: bytes) -> Book:
    document = fromstring(zipfile.ZipFile(io.BytesIO(content)).read("content.xml"))
    tables = document.iterfind(f"*/{_OFFICE}spreadsheet/{_TABLE}table")
    return {table.get(f"{_TABLE}name", ""): functools.partial(_page, table) for table in tables}


def _page(table: Element) -> Worksheet:
    found: list[Line] = []
    page, size = Worksheet(lambda: ((at, list(cells)) for at, cells in found)), 0
    for places, column in _repeated(table.iter(f"{_TABLE}table-column"), "columns", MOST_COLUMNS):
        page.hidden_columns += places if _is_hidden(column) else ()
    for places, row in _repeated(table.iter(f"{_TABLE}table-row"), "rows", MOST_ROWS):
        at, cells = places.start + 1, []  # type: int, list[str]
        for columns, cell in _repeated(iter(row), "columns", MOST_COLUMNS):
            if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell, at, columns.start)):
                cells += [""] * (columns.start - len(cells)) + [text] * len(columns)
                down, across = (_number(cell, f"{way}-spanned") - 1 for way in ("rows", "columns"))
                if down or across:
                    page.merged += [
                        MergedRange(at, i, at + down, min(i + across, MOST_COLUMNS))
                        for i in columns
                    ]
        if "".join(cells).strip():
            if (size := size + len(cells) * len(places)) > _MOST_CELLS:
                raise InputError(f"it has more than {_MOST_CELLS:,} cells")
            found += [(place + 1, cells) for place in places]
            page.hidden_rows += [place + 1 for place in places] if _is_hidden(row) else ()
    return page


def _repeated(elements: Iterator[Element], way: str, most: int) -> Iterator[tuple[range, Element]]:
    start = 0
    for element in elements:
        stop = start + _number(element, f"{way}-repeated")
        if stop > most and any(
            inner.text or inner.get(f"{_OFFICE}value") for inner in element.iter()
        ):
            raise InputError(f"it has more {way} than a sheet can")
        yield range(start, min(stop, most)), element
        start = stop


def _number(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _text(cell: Element, row: int, column: int) -> str:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall("{*}p")
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if kind in ("date", "time"):
        return DATE + cell.get(f"{_OFFICE}{kind}-value", "")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "")
    if kind in ("float", "percentage", "currency") and not shown.startswith(("#", "Err:")):
        form = re.sub(r"\d", "0", re.sub(r"^-?\d+[.,]", "0.", shown))
        return number_text(float(cell.get(f"{_OFFICE}value", "")), form)
    if kind is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return UNCALCULATED + reference(row, column)
    return shown
