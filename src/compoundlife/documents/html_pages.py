"""The tables of an HTML page, and the text around them."""

from html.parser import HTMLParser

from compoundlife.documents.grids import DocumentTable, Grid, span_size
from compoundlife.documents.markup import without_markup
from compoundlife.errors import InputError

_HIDDEN_TAGS = ("script", "style", "annotation")
_TEXT_FOR_TAG = {"br": "\n", "p": "\n", "div": "\n", "td": " ", "sup": "^"}


def read_html(source: str) -> tuple[list[DocumentTable], str]:
    """Return the page's outermost tables, and the text outside them."""
    parser = _TableParser()
    try:
        parser.feed(source)
        parser.close()
    except InputError:
        raise
    except (AssertionError, ValueError) as error:  # a bad declaration or character reference
        raise InputError(f"the HTML is broken: {error}") from None
    parser.close_table()
    return parser.tables, "".join(parser.text)


class _TableParser(HTMLParser):
    """Collects tables. One that is nested in another becomes the text of the outer one's cell."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[DocumentTable] = []
        self.text: list[str] = []  # outside the tables
        self.rows: Grid = []
        self.caption: list[str] = []
        self.cell: list[str] | None = None  # the pieces of the open cell
        self.column_span = 1
        self.covered: dict[int, int] = {}  # rows to come that a cell above fills, by column
        self.table_depth = 0
        self.hidden_depth = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Open a table, a row or a cell. Any other tag may stand for a space or a line break."""
        if tag in _HIDDEN_TAGS:
            self.hidden_depth += 1
        if tag == "table":
            self.table_depth += 1
        if self.table_depth > 1 or tag not in ("table", "tr", "td", "th"):
            self.handle_data(_TEXT_FOR_TAG.get(tag, ""))
            return
        self._close_cell()
        if tag == "tr" or (tag != "table" and not self.rows):
            self.covered = {at: left - 1 for at, left in self.covered.items() if left > 0}
            self.rows.append([])
        if tag in ("td", "th"):
            self._open_cell(dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        """Close a cell or a table."""
        if tag in _HIDDEN_TAGS and self.hidden_depth:
            self.hidden_depth -= 1
        if self.table_depth <= 1 and tag in ("td", "th", "tr"):
            self._close_cell()
        if tag == "table" and self.table_depth:
            self.table_depth -= 1
            if not self.table_depth:
                self.close_table()

    def handle_data(self, data: str) -> None:
        """Add visible text to the open cell, or else to the caption or the page."""
        if self.hidden_depth:
            return
        if self.cell is not None:
            self.cell.append(data)
        elif self.table_depth:
            self.caption.append(data)
        else:
            self.text.append(data)

    def close_table(self) -> None:
        """Keep the rows so far as a table. With no caption, it takes the line above it for one."""
        self._close_cell()
        line_above = "".join(self.text[-30:]).strip().rpartition("\n")[2]
        caption = without_markup("".join(self.caption)) or without_markup(line_above[:300])
        if self.rows:
            self.tables.append(DocumentTable(self.rows, caption))
        self.text += [*self.caption, "\n"]
        self.rows = []
        self.caption = []
        self.covered = {}

    def _open_cell(self, attributes: dict[str, str | None]) -> None:
        """Start a cell in the next column that no cell above covers."""
        row = self.rows[-1]
        while len(row) in self.covered:
            row.append("")
        self.column_span = span_size(attributes.get("colspan"))
        row_span = span_size(attributes.get("rowspan"))
        if row_span > 1:
            self.covered |= {len(row) + at: row_span - 1 for at in range(self.column_span)}
        self.cell = []

    def _close_cell(self) -> None:
        if self.cell is not None:
            self.rows[-1] += [without_markup("".join(self.cell)), *[""] * (self.column_span - 1)]
        self.cell = None
