"""A table as a document holds it: rows of cells, each of which is text."""

from typing import NamedTuple

Grid = list[list[str]]


class Printout(NamedTuple):
    """A table's cells, headers and all. A cell that spans others is followed by empty ones."""

    rows: Grid
    caption: str = ""
