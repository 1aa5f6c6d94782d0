"""What each column of a file holds, judged from all its rows, since survivors are often last."""

import functools
import itertools
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from compoundlife.data import vocabulary
from compoundlife.data.layout import FileLayout
from compoundlife.data.vocabulary import Role
from compoundlife.documents import numerals
from compoundlife.documents.quoting import clipped, listing
from compoundlife.documents.workbooks.placeholders import DATE_TAG, UNCALCULATED_TAG
from compoundlife.errors import InputError

_MOST_KEPT = 300
_CHUNK_CELLS = 200_000
# Words by which a remark can say that a unit had not failed.
SURVIVAL = re.compile(
    r"^>$|(?<![a-z])(?<!not )(?<!stopped )(?<!longer )(?:suspen[ds]|censor|surviv|running|alive|"
    r"in.service|unfailed|run.?out|intact|withdr[ae]w|lost to|"
    r"(?:no|not|never|non|without).?(?:a |yet )?(?:fail|fault|defect)|"
    r"(?:test|study|trial) (?:stopped|ended|terminated|complete)|end of (?:test|study|trial)|"
    r"(?:still|ongoing|working|operating|operational|removed|retired|ok|okay|good|pass|passed|"
    r"active|preventive|preventative|scheduled|planned|susp|d?nf|nff|ned)(?![a-z]))|^pm$",
    re.IGNORECASE,
)
# Words that label a row of totals or averages.
SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|mt[bt]f|st(?:d|d?.?dev)):?",
    re.IGNORECASE,
)
_TELLING = re.compile(
    rf"{SURVIVAL.pattern}|{re.escape(UNCALCULATED_TAG)}|^{SUMMARY.pattern}$",
    re.IGNORECASE | re.MULTILINE,
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"{re.escape(DATE_TAG)}|\d{{4}}-\d\d\b|\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?!\d)|"
    rf"\d\d?[- ]?{_MONTH}[- ,]*\d\d|{_MONTH}[- ]\d",
    re.IGNORECASE,
)


@dataclass
class DistinctCells:
    """A bounded summary of a column's cells, however long the column is."""

    kept: set[str] = field(default_factory=set)  # the first distinct cells
    telling: set[str] = field(default_factory=set)  # any with words that bear on the fit

    def add(self, cells: Iterable[str]) -> None:
        """Take in the column's next cells."""
        distinct = dict.fromkeys(map(str.strip, cells))
        self.kept.update(itertools.islice(distinct, max(_MOST_KEPT - len(self.kept), 0)))
        self.kept.update(distinct.keys() & {"", "*", "."})
        text = "\n".join(distinct)
        if (
            len(self.telling) < _MOST_KEPT
            and re.search("[a-zA-Z]{2}", text)
            and _TELLING.search(text)
        ):
            self.telling.update(filter(_TELLING.search, distinct))


class FileColumn:
    """One column, with the facts about its heading and cells from which its role is judged.

    In a message it prints as its quoted heading, or as its number if it has none.
    """

    def __init__(self, index: int, columns: "FileColumns") -> None:
        header = columns.layout.header
        self._columns = columns
        self.index = index
        self.heading = header[index] if index < len(header) else ""
        self.label = self.heading or f"column {index + 1}"
        self.key = vocabulary.key(self.heading)
        self.words = set(self.key.split())
        self.end_word = vocabulary.end_word(self.key)

    def __repr__(self) -> str:
        return repr(clipped(self.label))

    @property
    def argument(self) -> str:
        """Return how to name the column on the command line."""
        heading = self.heading
        is_plain = heading.isprintable() and 0 < len(heading) <= 40 and heading[0] != "-"
        is_plain = is_plain and heading.casefold() not in ("none", "all")
        is_alone = self._columns.layout.header.count(heading) == 1
        return shlex.quote(heading) if is_plain and is_alone else str(self.index + 1)

    @functools.cached_property
    def first(self) -> list[str]:
        """Return the cells of the first rows of data."""
        return [
            row[self.index] if self.index < len(row) else "" for row in self._columns.layout.sample
        ]

    @functools.cached_property
    def cells(self) -> set[str]:
        """Return the first few hundred distinct cells, and any later ones that bear on the fit."""
        contents = self._columns.contents[self.index]
        return contents.kept | contents.telling

    @functools.cached_property
    def codes(self) -> frozenset[str]:
        """Return the filled ones among `cells`, spelled as status codes."""
        return frozenset(map(vocabulary.code, self.cells)) - vocabulary.MISSING - {""}

    @property
    def unit(self) -> str:
        """Return what the heading has in brackets if that is one word, or else ""."""
        match = re.search(r"[(\[]\s*([^\W\d]+)\.?\s*[)\]]", self.heading[:200])
        return match[1].casefold() if match else ""

    @functools.cached_property
    def first_numbers(self) -> np.ndarray:
        """Return `first` as floats, with nan for a cell that is not a plain number."""
        texts = (numerals.tidy(cell).rstrip("+").replace(",", ".") for cell in self.first)
        return np.array([float(t) if re.fullmatch(r"\d+\.?\d*", t) else np.nan for t in texts])

    @property
    def is_description(self) -> bool:
        """Return whether the heading describes the units.

        "Failure location" does, and "Unit status" does not.
        """
        nouns = set(self.key.split()[-1:]) if self.words & vocabulary.STATUSES else self.words
        return bool(nouns & vocabulary.DESCRIPTIONS)

    @property
    def holds_row_names(self) -> bool:
        """Return whether this is the unheaded first column in which R and pandas name the rows."""
        is_corner = self.index == 0 and bool(self._columns.layout.header) and not self.heading
        return is_corner and len(set(self.first)) == len(self.first)

    @property
    def has_gaps(self) -> bool:
        """Return whether any cell is empty or marked as missing."""
        return any(cell.casefold() in vocabulary.MISSING or not cell for cell in self.cells)

    @functools.cached_property
    def is_numeric(self) -> bool:
        """Return whether one of the first five filled cells is a number, and there are no dates."""
        filled = (cell for cell in self.first if cell and cell.casefold() not in vocabulary.MISSING)
        return any(map(numerals.is_number, itertools.islice(filled, 5))) and not self.has_dates

    @property
    def is_whole(self) -> bool:
        """Return whether it holds whole numbers from 0 up, perhaps with thousands marks."""
        whole = re.compile(r"\d+|\d{1,3}(?:[,.]\d{3})+")
        return bool(self.codes) and all(map(whole.fullmatch, self.codes))

    @functools.cached_property
    def has_dates(self) -> bool:
        """Return whether any of the first cells starts like a date."""
        return any(map(_DATE.match, self.first[:20]))


class FileColumns:
    """All the columns of a file."""

    def __init__(self, layout: FileLayout) -> None:
        self.layout = layout
        width = max(map(len, [layout.header, *layout.sample]))
        self.all = [FileColumn(index, self) for index in range(width)]

    @functools.cached_property
    def contents(self) -> list[DistinctCells]:
        """Return each column's distinct cells.

        This takes a pass over the whole file, so it is made only if the headings leave a question
        open.
        """
        contents = [DistinctCells() for _ in self.all]
        rows = self.layout.records([])
        while chunk := list(itertools.islice(rows, _CHUNK_CELLS // len(contents) + 1)):
            columns = itertools.zip_longest(*(cells for _, cells in chunk), fillvalue="")
            for distinct, cells in zip(contents, columns, strict=False):
                distinct.add(cells)
        return contents

    def named(self, option: str, name: str) -> FileColumn:
        """Return the column with this heading or number, which the user gave for `option`."""
        header = self.layout.header
        for normalise in (str, str.casefold, vocabulary.key):
            wanted = normalise(name.strip())
            matches = [i for i, heading in enumerate(header) if normalise(heading) == wanted]
            if len(matches) == 1:
                return self.all[matches[0]]
        if name.isdecimal() and len(name) < 20 and 1 <= int(name) <= len(self.all):
            return self.all[int(name) - 1]
        has = f"the columns are {listing(header)}" if header else "the file has no header"
        raise self.error(
            f"--{option} {clipped(name)!r} names no single column; {has}. A number also works"
        )

    def error(self, problem: str) -> InputError:
        """Return an error that names the file."""
        return self.layout.sheet.error(problem)


@dataclass(frozen=True)
class CovariateColumn:
    """The purpose of a column that is read as the covariate of this name."""

    name: str


@dataclass(frozen=True)
class RemarkColumn:
    """The purpose of a column of free text that must not contradict the status."""

    index: int  # of the column, since a file may have several


Purpose = Role | CovariateColumn | RemarkColumn
Roles = dict[Purpose, FileColumn]


def quoted(columns: Iterable[FileColumn]) -> str:
    """Return the columns' headings as a short list for a message."""
    return listing([column.label for column in columns])
