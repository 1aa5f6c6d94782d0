"""Spreadsheets: xlsx, xls and ods.

python-calamine reads all three, but gives an error or an uncalculated formula as an empty cell,
and an empty cell can have a meaning of its own. Nor does it tell of hidden rows.
"""

import contextlib
import dataclasses
import io
import zipfile
from collections.abc import Iterator

from compoundlife.documents.grids import NumberedRow
from compoundlife.documents.quoting import listing
from compoundlife.documents.workbooks import ods, xls, xlsx
from compoundlife.documents.workbooks.worksheet import Worksheet
from compoundlife.errors import InputError

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
SIGNATURES = (_ZIP, _OLE)  # the bytes with which a workbook starts
MOST_UNPACKED = 500 * 10**6


class DamagedWorkbookError(InputError):
    """A workbook cannot be parsed. This may show only as its rows are read."""


def open_worksheet(name: str, content: bytes, wanted: str | None) -> Worksheet:
    """Return the sheet with the title `wanted`, or else the only one with anything in it."""
    kind = "xls" if content.startswith(_OLE) else _kind_of_archive(name, content)
    with _refusing_damage(name, kind):
        book = {"xls": xls, "xlsx": xlsx, "ods": ods}[kind].open_book(content)
        named = [title for title in book if wanted is None or title.casefold() == wanted.casefold()]
        opened = {title: book[title]() for title in named or book}
        filled = [title for title, sheet in opened.items() if next(sheet.rows(), None)]
    if not filled:
        where = " on that sheet" if len(opened) < len(book) else ""
        raise InputError(f"{name} is empty{where}")
    if len(filled) > 1 or not named:
        raise InputError(f"{name} has data in the sheets {listing(filled)}; name one with --sheet")

    def rows() -> Iterator[NumberedRow]:
        with _refusing_damage(name, kind):
            yield from opened[filled[0]].rows()

    return dataclasses.replace(opened[filled[0]], rows=rows)


def _kind_of_archive(name: str, content: bytes) -> str:
    """Return "ods" or "xlsx", and refuse an archive that unpacks to too much."""
    with _refusing_damage(name, "xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > min(MOST_UNPACKED, max(20 * 10**6, 100 * len(content))):
        raise InputError(
            f"{name} unpacks to {unpacked // 10**6:,} MB, beyond the limit for a workbook "
            f"({MOST_UNPACKED // 10**6} MB, and 100 times its own size); save it as CSV"
        )
    return "ods" if "content.xml" in archive.namelist() else "xlsx"


@contextlib.contextmanager
def _refusing_damage(name: str, kind: str) -> Iterator[None]:
    """Return a context that turns any error in parsing into a `DamagedWorkbookError`.

    openpyxl and xlrd have no error class for a damaged file, and raise almost every built-in one.
    They parse as the rows are read, so the guard has to span the reading.
    """
    try:
        yield
    except Exception as error:
        raise DamagedWorkbookError(
            f"{name} is not a readable {kind} workbook ({error!s:.100}). If it has a password "
            "or is of another kind, save the table as CSV or xlsx"
        ) from None
