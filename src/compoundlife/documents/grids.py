"""A table as a document holds it: rows of cells, each of which is text."""

from typing import NamedTuple

Grid = list[list[str]]
NumberedRow = tuple[int, list[str]]  # a row's number in its file, from 1, and its cells

_WIDEST_SPAN = 100


class DocumentTable(NamedTuple):
    """A table's cells, headers and all. A cell that spans others is followed by empty ones."""

    rows: Grid
    caption: str = ""


def span_size(attribute: str | None) -> int:
    """Return how many rows or columns a cell spans, or 1 if its attribute is not a count."""
    if not attribute or not attribute.isdecimal() or len(attribute) >= 9:
        return 1
    return min(max(int(attribute), 1), _WIDEST_SPAN)
