"""One sheet of a workbook as rows of text, with what its cells alone do not show."""

import collections
import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from compoundlife.documents.numerals import is_number
from compoundlife.documents.quoting import listing
from compoundlife.errors import InputError

Line = tuple[int, list[str]]

MOST_ROWS, MOST_COLUMNS = 2**20, 2**14
# How a cell that holds no usable value begins.
DATE, UNCALCULATED = "the date or clock time ", "the formula in "
RECALCULATE = "has no stored value. Open the workbook in a spreadsheet program and save it again"


class MergedRange(NamedTuple):
    """Rows count from 1 and columns from 0; both ends are included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{reference(self.top, self.left)}:{reference(self.bottom, self.right)}"


@dataclass
class Worksheet:
    rows: Callable[[], Iterator[Line]]  # those with any content
    merged: list[MergedRange] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)

    def unmerged(self) -> Iterator[Line]:
        """A merged cell's value goes down its rows. A number goes across too; a title does not."""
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
        """The columns in which a number spans several rows."""
        tall = collections.defaultdict(list)
        for span in self.merged:
            if span.top < span.bottom:
                tall[span.top].append(span.left)
        return frozenset(
            left
            for at, cells in (self.rows() if tall else ())
            for left in tall.get(at, ())
            if left < len(cells) and is_number(cells[left])
        )

    def notes(self, unmerged: bool) -> tuple[str, ...]:
        found = []
        if self.hidden_rows and (hidden := set(self.hidden_rows)):
            filled = [str(at) for at, _ in self.rows() if at in hidden]
            found += [f"Hidden rows were read like the rest: {listing(filled, False)}."] * bool(
                filled
            )
        if self.hidden_columns:
            width = max((len(cells) for _, cells in self.rows()), default=0)
            letters = [reference(0, at)[:-1] for at in self.hidden_columns if at < width]
            note = f"Hidden columns were read like the rest: {listing(letters, False)}."
            found += [note] * bool(letters)
        if unmerged and (tall := [str(span) for span in self.merged if span.top < span.bottom]):
            found.append(
                f"A merged cell's value was given to each of its rows: {listing(tall, False)}."
            )
        return tuple(found)


# A workbook's sheets by title, each opened when it is asked for.
Book = dict[str, Callable[[], Worksheet]]


def reference(row: int, column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def number_text(value: float, form: str) -> str:
    """With what its format adds that has meaning: the zeros of 0.000, or the + of a survivor."""
    zeros = re.fullmatch(r"[#,]*0\.(0+)", form)
    padded = f"{value:.{len(zeros[1]) if zeros else 0}f}"
    text = padded if float(padded) == value and abs(value) < 1e15 else repr(value)
    return text + "+" * form.rstrip('" ').endswith("+")


@contextlib.contextmanager
def readable(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the libraries raise many kinds on a damaged file
        raise InputError(
            f"{name} is not a readable {kind} workbook ({str(error)[:100]}). If it has a password "
            "or is of another kind, save the table as CSV or xlsx"
        ) from None
