"""The tables of a Word document, and its paragraphs."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

from compoundlife.documents.grids import DocumentTable, span_size
from compoundlife.documents.markup import HAT, without_markup
from compoundlife.errors import InputError

_MOST_XML = 50 * 10**6  # bytes
_DAMAGED = "the Word document is damaged"
_ARCHIVE_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, LookupError, OSError, RuntimeError, ValueError),
)
_TEXT_AFTER_TAG = {"p": " ", "br": " ", "tab": " ", "noBreakHyphen": "-"}


def is_word(content: bytes) -> bool:
    """Return whether the bytes are those of a .docx file, whatever it is called."""
    return content.startswith(b"PK") and b"word/document.xml" in content


def read_word(content: bytes) -> tuple[list[DocumentTable], str]:
    """Return the tables, each with the paragraph above it as its caption, and the other text."""
    tables = []
    paragraphs = [""]
    try:
        for element in _document_xml(content).iterfind("{*}body/*"):
            if element.tag.endswith("}tbl"):
                rows = [list(_cells(row)) for row in element.iterfind("{*}tr")]
                tables.append(DocumentTable(rows, without_markup(paragraphs[-1][:300])))
            elif text := _text(element).strip():
                paragraphs.append(text)
    except RecursionError:
        raise InputError(_DAMAGED) from None
    return tables, "\n".join(paragraphs)


def _document_xml(content: bytes) -> Element:
    """Return the root of the archive's main part."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            xml = archive.open("word/document.xml").read(_MOST_XML + 1)
    except _ARCHIVE_ERRORS:
        raise InputError(_DAMAGED) from None
    if len(xml) > _MOST_XML:
        raise InputError(f"the document has over {_MOST_XML // 10**6} MB of text")
    try:
        return fromstring(xml)
    except (ParseError, LookupError, ValueError):  # the last two are for its declared encoding
        raise InputError(_DAMAGED) from None


def _property(element: Element, path: str) -> str:
    """Return the value of a formatting property, or "" if it is not set."""
    setting = element.find(path)
    return "" if setting is None else next(iter(setting.attrib.values()), "")


def _cells(row: Element) -> Iterator[str]:
    for cell in row.iterfind("{*}tc"):
        yield without_markup(_text(cell))
        yield from [""] * (span_size(_property(cell, "{*}tcPr/{*}gridSpan")) - 1)


def _text(element: Element) -> str:
    """Return an element's text, with ^ before a superscript and an accent after its letter."""
    tag = element.tag.rpartition("}")[2]
    inside = "".join(map(_text, element))
    if tag == "t":
        return element.text or ""
    if tag == "acc":
        return inside + (_property(element, "{*}accPr/{*}chr") or HAT)
    if tag == "sup" or _property(element, "{*}rPr/{*}vertAlign") == "superscript":
        return f"^{inside}" if inside.strip("* ") else inside
    return inside + _TEXT_AFTER_TAG.get(tag, "")
