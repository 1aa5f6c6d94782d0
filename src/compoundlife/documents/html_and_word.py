"""The tables of an HTML page or a Word document."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree import ElementTree

from compoundlife.documents.grids import Grid, Printout
from compoundlife.documents.markup import HAT, plain
from compoundlife.errors import InputError

_MOST_SPAN = 100
_MOST_XML = 50 * 10**6  # bytes


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Printout] = []
        self.text: list[str] = []  # outside the tables
        self.rows: Grid = []
        self.caption: list[str] = []
        self.cell: list[str] | None = None
        self.span = 1
        self.covered: dict[int, int] = {}  # rows to come that a cell above fills, by column
        self.depth = self.hidden = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.hidden += tag in ("script", "style", "annotation")
        self.depth += tag == "table"
        if self.depth > 1 or tag not in ("table", "tr", "td", "th"):
            self.handle_data(
                {"br": "\n", "p": "\n", "div": "\n", "td": " ", "sup": "^"}.get(tag, "")
            )
            return
        self._close_cell()
        if tag == "tr" or (tag != "table" and not self.rows):
            self.covered = {at: left - 1 for at, left in self.covered.items() if left > 0}
            self.rows.append([])
        if tag in ("td", "th"):
            row = self.rows[-1]
            while len(row) in self.covered:
                row.append("")
            self.span, down = (_size(dict(attrs).get(name)) for name in ("colspan", "rowspan"))
            self.covered |= {len(row) + at: down - 1 for at in range(self.span * (down > 1))}
            self.cell = []

    def handle_endtag(self, tag: str) -> None:
        self.hidden -= tag in ("script", "style", "annotation") and self.hidden > 0
        if self.depth <= 1 and tag in ("td", "th", "tr"):
            self._close_cell()
        if tag == "table" and self.depth:
            self.depth -= 1
            if not self.depth:
                self.finish()

    def handle_data(self, data: str) -> None:
        outside = self.caption if self.depth else self.text
        if not self.hidden:
            (outside if self.cell is None else self.cell).append(data)

    def _close_cell(self) -> None:
        if self.cell is not None:
            self.rows[-1] += [plain("".join(self.cell)), *[""] * (self.span - 1)]
        self.cell = None

    def finish(self) -> None:
        self._close_cell()
        before = "".join(self.text[-30:]).strip().rpartition("\n")[2]
        caption = plain("".join(self.caption)) or plain(before[:300])
        self.tables += [Printout(self.rows, caption)] * bool(self.rows)
        self.text += [*self.caption, "\n"]
        self.rows, self.caption, self.covered = [], [], {}


def _size(text: str | None) -> int:
    return min(max(int(text), 1), _MOST_SPAN) if text and text.isdecimal() and len(text) < 9 else 1


def of_html(source: str) -> tuple[list[Printout], str]:
    """The tables, and the text outside them."""
    page = _Page()
    try:
        page.feed(source)
        page.close()
    except AssertionError as error:  # the parser's way to refuse a declaration
        raise InputError(f"the HTML is broken: {error}") from None
    page.finish()
    return page.tables, "".join(page.text)


def is_word(content: bytes) -> bool:
    return content.startswith(b"PK") and b"word/document.xml" in content


def of_word(content: bytes) -> tuple[list[Printout], str]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            xml = archive.open("word/document.xml").read(_MOST_XML + 1)
        if len(xml) > _MOST_XML:
            raise InputError(f"the document has over {_MOST_XML // 10**6} MB of text")
        tables, paragraphs = [], [""]
        for element in ElementTree.fromstring(xml).iterfind("{*}body/*"):
            if element.tag.endswith("}tbl"):
                rows = [list(_cells(row)) for row in element.iterfind("{*}tr")]
                tables.append(Printout(rows, plain(paragraphs[-1][:300])))
            elif text := _words(element).strip():
                paragraphs.append(text)
    except (
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        LookupError,
        RuntimeError,
        EOFError,
    ):
        raise InputError("the Word document is damaged") from None
    return tables, "\n".join(paragraphs)


def _setting(element: ElementTree.Element, path: str) -> str:
    found = element.find(path)
    return "" if found is None else next(iter(found.attrib.values()), "")


def _cells(row: ElementTree.Element) -> Iterator[str]:
    for cell in row.iterfind("{*}tc"):
        yield plain(_words(cell))
        yield from [""] * (_size(_setting(cell, "{*}tcPr/{*}gridSpan")) - 1)


def _words(element: ElementTree.Element) -> str:
    tag, inside = element.tag.rpartition("}")[2], "".join(map(_words, element))
    if tag == "t":
        return element.text or ""
    if tag == "acc":
        return inside + (_setting(element, "{*}accPr/{*}chr") or HAT)
    if tag == "sup" or _setting(element, "{*}rPr/{*}vertAlign") == "superscript":
        return "^" * bool(inside.strip("* ")) + inside
    return inside + {"p": " ", "br": " ", "tab": " ", "noBreakHyphen": "-"}.get(tag, "")
