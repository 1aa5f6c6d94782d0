"""Spreadsheets: xlsx, xls and ods.

python-calamine reads all three, but gives an error or an uncalculated formula as an empty cell,
which at the end of an interval would mean a unit still running. Nor does it tell of hidden rows.
"""

import dataclasses
import io
import zipfile
from collections.abc import Iterator

from compoundlife.documents.quoting import listing
from compoundlife.documents.workbooks import ods, xls, xlsx
from compoundlife.documents.workbooks.worksheet import (
    DATE,
    RECALCULATE,
    UNCALCULATED,
    Line,
    Worksheet,
    readable,
)
from compoundlife.errors import InputError

__all__ = ["DATE", "RECALCULATE", "SIGNATURES", "UNCALCULATED", "open_page"]

SIGNATURES = _ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED = 500 * 10**6


def open_page(name: str, content: bytes, wanted: str | None) -> Worksheet:
    """The sheet of that name, or the only one with anything in it."""
    kind = "xls" if content.startswith(_OLE) else _kind_of_archive(name, content)
    with readable(name, kind):
        book = {"xls": xls, "xlsx": xlsx, "ods": ods}[kind].open_book(content)
        named = [title for title in book if wanted is None or title.casefold() == wanted.casefold()]
        pages = {title: book[title]() for title in named or book}
        filled = [title for title, page in pages.items() if next(page.rows(), None)]
    if not filled:
        raise InputError(f"{name} is empty" + " on that sheet" * (len(pages) < len(book)))
    if len(filled) > 1 or not named:
        raise InputError(f"{name} has data in the sheets {listing(filled)}; name one with --sheet")

    def rows() -> Iterator[Line]:
        with readable(name, kind):
            yield from pages[filled[0]].rows()

    return dataclasses.replace(pages[filled[0]], rows=rows)


def _kind_of_archive(name: str, content: bytes) -> str:
    with readable(name, "xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > min(MOST_UNPACKED, max(20 * 10**6, 100 * len(content))):
        raise InputError(
            f"{name} unpacks to {unpacked // 10**6:,} MB, beyond the limit for a workbook "
            f"({MOST_UNPACKED // 10**6} MB, and 100 times its own size); save it as CSV"
        )
    return "ods" if "content.xml" in archive.namelist() else "xlsx"
