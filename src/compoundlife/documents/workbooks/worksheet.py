"""One sheet of a workbook as rows of text, with what its cells alone do not show."""

import collections
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from compoundlife.documents.grids import NumberedRow
from compoundlife.documents.numerals import is_number
from compoundlife.documents.quoting import listing

MOST_ROWS = 2**20
MOST_COLUMNS = 2**14


class MergedRange(NamedTuple):
    """A block of merged cells. Rows count from 1 and columns from 0; both ends are included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{reference(self.top, self.left)}:{reference(self.bottom, self.right)}"


@dataclass
class Worksheet:
    """A sheet's rows, with the cells that are merged and the rows and columns that are hidden."""

    rows: Callable[[], Iterator[NumberedRow]]  # those with any content
    merged: list[MergedRange] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)  # from 1
    hidden_columns: list[int] = field(default_factory=list)  # from 0

    def unmerged_rows(self) -> Iterator[NumberedRow]:
        """Yield the rows, with each merged cell's value copied down the rows that it spans.

        A number is copied across its columns too. A title is not.
        """
        starting = collections.defaultdict(list)
        spans: list[tuple[MergedRange, str]] = []
        for span in self.merged:
            starting[span.top].append(span)
        for at, cells in self.rows():
            spans = [(span, value) for span, value in spans if at <= span.bottom]
            spans += [(s, cells[s.left]) for s in starting.get(at, ()) if s.left < len(cells)]
            for span, value in spans:
                stop = (span.right if is_number(value) else span.left) + 1
                cells += [""] * (stop - len(cells))
                cells[span.left : stop] = [value] * (stop - span.left)
            yield at, cells

    def merged_numbers(self) -> frozenset[int]:
        """Return the columns in which a number spans several rows."""
        tall = collections.defaultdict(list)
        for span in self.merged:
            if span.top < span.bottom:
                tall[span.top].append(span.left)
        if not tall:
            return frozenset()
        return frozenset(
            left
            for at, cells in self.rows()
            for left in tall.get(at, ())
            if left < len(cells) and is_number(cells[left])
        )

    def notes(self, unmerged: bool) -> tuple[str, ...]:
        """Return remarks on the hidden cells that were read, and on merged ones if `unmerged`."""
        notes = []
        hidden = set(self.hidden_rows)
        if hidden and (filled := [str(at) for at, _ in self.rows() if at in hidden]):
            notes.append(f"Hidden rows were read like the rest: {listing(filled, False)}.")
        if self.hidden_columns:
            width = max((len(cells) for _, cells in self.rows()), default=0)
            if letters := [_column_letters(at) for at in self.hidden_columns if at < width]:
                notes.append(f"Hidden columns were read like the rest: {listing(letters, False)}.")
        if unmerged and (tall := [str(span) for span in self.merged if span.top < span.bottom]):
            notes.append(
                f"A merged cell's value was given to each of its rows: {listing(tall, False)}."
            )
        return tuple(notes)


# A workbook's sheets by title, each opened when it is asked for.
Book = dict[str, Callable[[], Worksheet]]


def reference(row: int, column: int) -> str:
    """Return a cell's name, such as B3, for a row from 1 and a column from 0."""
    return f"{_column_letters(column)}{row}"


def _column_letters(column: int) -> str:
    letters = ""
    rest = column + 1
    while rest > 0:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def number_text(value: float, number_format: str) -> str:
    """Return a stored number as text, with the zeros or the trailing + that its format shows."""
    zeros = re.fullmatch(r"[#,]*0\.(0+)", number_format)
    padded = f"{value:.{len(zeros[1]) if zeros else 0}f}"
    text = padded if float(padded) == value and abs(value) < 1e15 else repr(value)
    return f"{text}+" if number_format.rstrip('" ').endswith("+") else text
