"""What each column of a file holds, from top to bottom: survivors are often listed last."""

import functools
import itertools
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from compoundlife.data import vocabulary
from compoundlife.data.layout import FileLayout
from compoundlife.documents import numerals
from compoundlife.documents.quoting import clipped, listing
from compoundlife.documents.workbooks import DATE, UNCALCULATED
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
SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|mt[bt]f|st(?:d|d?.?dev)):?",
    re.IGNORECASE,
)
_TELLING = re.compile(
    rf"{SURVIVAL.pattern}|{UNCALCULATED}|^{SUMMARY.pattern}$", re.IGNORECASE | re.MULTILINE
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"{DATE}|\d{{4}}-\d\d\b|\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?!\d)|\d\d?[- ]?{_MONTH}[- ,]*\d\d|"
    rf"{_MONTH}[- ]\d",
    re.IGNORECASE,
)


@dataclass
class Contents:
    kept: set[str] = field(default_factory=set)  # the first distinct cells
    telling: set[str] = field(default_factory=set)  # any with words that bear on the fit

    def add(self, cells: Iterable[str]) -> None:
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
    def __init__(self, index: int, columns: "FileColumns") -> None:
        layout = columns.layout
        self.index, self.label, self._columns = index, layout.label(index), columns
        self.heading = layout.header[index] if index < len(layout.header) else ""
        self.key = vocabulary.key(self.heading)
        self.words, self.end_word = set(self.key.split()), vocabulary.end_word(self.key)

    def __repr__(self) -> str:
        return repr(clipped(self.label))

    @property
    def argument(self) -> str:
        """How to name it on the command line."""
        heading = self.heading
        is_plain = heading.isprintable() and 0 < len(heading) <= 40 and heading[0] != "-"
        is_plain = is_plain and heading.casefold() not in ("none", "all")
        is_alone = self._columns.layout.header.count(heading) == 1
        return shlex.quote(heading) if is_plain and is_alone else str(self.index + 1)

    @functools.cached_property
    def first(self) -> list[str]:
        """The first rows' cells."""
        return [
            row[self.index] if self.index < len(row) else "" for row in self._columns.layout.sample
        ]

    @functools.cached_property
    def cells(self) -> set[str]:
        contents = self._columns.contents[self.index]
        return contents.kept | contents.telling

    @functools.cached_property
    def codes(self) -> frozenset[str]:
        """Of the cells that are filled."""
        return frozenset(map(vocabulary.code, self.cells)) - vocabulary.MISSING - {""}

    @property
    def unit(self) -> str:
        """What its heading has in brackets, if that is one word."""
        found = re.search(r"[(\[]\s*([^\W\d]+)\.?\s*[)\]]", self.heading[:200])
        return found[1].casefold() if found else ""

    @functools.cached_property
    def first_numbers(self) -> np.ndarray:
        """nan for a cell that is not a plain number."""
        texts = (numerals.tidy(cell).rstrip("+").replace(",", ".") for cell in self.first)
        return np.array([float(t) if re.fullmatch(r"\d+\.?\d*", t) else np.nan for t in texts])

    @property
    def is_description(self) -> bool:
        """Failure location is one, and Unit status is not."""
        nouns = set(self.key.split()[-1:]) if self.words & vocabulary.STATUSES else self.words
        return bool(nouns & vocabulary.DESCRIPTIONS)

    @property
    def holds_row_names(self) -> bool:
        is_corner = self.index == 0 and bool(self._columns.layout.header) and not self.heading
        return is_corner and len(set(self.first)) == len(self.first)

    @property
    def has_gaps(self) -> bool:
        return any(cell.casefold() in vocabulary.MISSING or not cell for cell in self.cells)

    @functools.cached_property
    def is_numeric(self) -> bool:
        filled = (cell for cell in self.first if cell and cell.casefold() not in vocabulary.MISSING)
        return any(map(numerals.is_number, itertools.islice(filled, 5))) and not self.has_dates

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers from 0 up, perhaps with thousands marks."""
        whole = re.compile(r"\d+|\d{1,3}(?:[,.]\d{3})+")
        return bool(self.codes) and all(map(whole.fullmatch, self.codes))

    @functools.cached_property
    def has_dates(self) -> bool:
        return any(map(_DATE.match, self.first[:20]))


class FileColumns:
    def __init__(self, layout: FileLayout) -> None:
        self.layout = layout
        width = max(map(len, [layout.header, *layout.sample]))
        self.all = [FileColumn(index, self) for index in range(width)]

    @functools.cached_property
    def contents(self) -> list[Contents]:
        """A pass over the whole file, made only if the headings leave a question open."""
        found, rows = [Contents() for _ in self.all], self.layout.records([])
        while chunk := list(itertools.islice(rows, _CHUNK_CELLS // len(found) + 1)):
            columns = itertools.zip_longest(*(cells for _, cells in chunk), fillvalue="")
            for contents, cells in zip(found, columns, strict=False):
                contents.add(cells)
        return found

    def named(self, option: str, name: str) -> FileColumn:
        header = self.layout.header
        for same in (str, str.casefold, vocabulary.key):
            wanted = same(name.strip())
            matches = [i for i, heading in enumerate(header) if same(heading) == wanted]
            if len(matches) == 1:
                return self.all[matches[0]]
        if name.isdecimal() and 1 <= int(name) <= len(self.all):
            return self.all[int(name) - 1]
        has = f"the columns are {listing(header)}" if header else "the file has no header"
        raise self.error(
            f"--{option} {clipped(name)!r} names no single column; {has}. A number also works"
        )

    def error(self, problem: str) -> InputError:
        return self.layout.sheet.error(None, problem)


Roles = dict[str, FileColumn]


def labels(columns: Iterable[FileColumn]) -> str:
    return listing([column.label for column in columns])
