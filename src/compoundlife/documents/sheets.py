"""Any file that people save a table in, as rows of text with their line numbers."""

import codecs
import csv
import functools
import io
import itertools
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from compoundlife.documents import workbooks
from compoundlife.documents.grids import NumberedRow
from compoundlife.errors import InputError

MOST_ROWS = 20_000_000
MOST_BYTES = 2 * 10**9

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
}


class UnbalancedQuotesError(InputError):
    """The text's quotes make no sense as CSV. It may yet be a table of some other kind."""


@dataclass(frozen=True)
class Sheet:
    """One table of a file. Its rows are read afresh on each call, so few are in memory at once."""

    name: str
    rows: Callable[[], Iterator[NumberedRow]]  # those with any content; cells are not yet stripped
    separator: str | None  # None for a workbook; "" for one column or runs of spaces
    text: str = field(default="", repr=False)
    notes: tuple[str, ...] = ()
    merged: frozenset[int] = frozenset()  # columns in which a cell was copied down merged rows

    @property
    def is_workbook(self) -> bool:
        """Return whether the cells come from a workbook, and not from delimited text."""
        return self.separator is None

    def error(self, problem: str, line: int | None = None) -> InputError:
        """Return an error that names the file, and the line or row if one is given."""
        place = "" if line is None else f", {'row' if self.is_workbook else 'line'} {line}"
        return InputError(f"{self.name}{place}: {problem}")


def read_sheet(
    path: str | Path, sheet: str | None = None, encoding: str | None = None, unmerge: bool = False
) -> Sheet:
    """Return the table in a file of CSV, TSV, plain text or a workbook, whatever it is called.

    "-" is standard input. With `unmerge`, each row that a merged cell spans gets its value.
    """
    return from_bytes(*load(str(path)), sheet, encoding, unmerge)


def from_bytes(
    name: str, content: bytes, sheet: str | None, encoding: str | None, unmerge: bool = False
) -> Sheet:
    """Return the table in a file's content. `sheet` is for workbooks, and `encoding` for text."""
    if content.startswith(workbooks.SIGNATURES):
        worksheet = workbooks.open_worksheet(name, content, sheet)
        rows = worksheet.unmerged_rows if unmerge else worksheet.rows
        return Sheet(name, rows, None, "", worksheet.notes(unmerge), worksheet.merged_numbers())
    for mark, kind in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(f"{name} is {kind}; save the table as CSV or xlsx")
    if max(content.count(b"\n"), content.count(b"\r")) > MOST_ROWS + 1:
        raise InputError(f"{name} has more than {MOST_ROWS:,} lines; group equal rows with a count")
    text, notes = _decode(name, content, encoding)
    return from_text(name, text, notes)


def from_text(
    name: str, text: str, notes: tuple[str, ...] = (), separator: str | None = None
) -> Sheet:
    """Return delimited text as a sheet. With no `separator`, it is inferred from the text."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "```" in text:  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text or text.isspace():
        raise InputError(f"{name} is empty")
    if separator is None:
        separator = _separator(text)
    if separator and '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    return Sheet(name, functools.partial(_rows, name, text, separator), separator, text, notes)


def _rows(name: str, text: str, separator: str) -> Iterator[NumberedRow]:
    """Yield the rows that have any content, each with the number of its first line."""
    if not separator:
        yield from ((at, [line]) for at, line in enumerate(lines(text), 1) if not line.isspace())
        return
    try:
        # Strict, so that a stray quote is an error and does not swallow the rows after it.
        reader = csv.reader(lines(text), delimiter=separator, skipinitialspace=True, strict=True)
    except ValueError:
        raise InputError(f"{name}: {separator!r} cannot separate cells") from None
    last = 0
    try:
        for cells in reader:
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield last + 1, cells
            last = reader.line_num
    except csv.Error as error:
        message = f"{name}, line {last + 1}: unbalanced quotes ({error})"
        raise UnbalancedQuotesError(message) from None


def lines(text: str) -> Iterator[str]:
    """Yield the text's lines, splitting a megabyte at a time to keep the memory small."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + 2**20) + 1 or len(text)
        yield from io.StringIO(text[start:stop], newline="\n")
        start = stop


def load(path: str) -> tuple[str, bytes]:
    """Return a file's name for messages, and its content. "-" is standard input."""
    name = "standard input" if path == "-" else path
    if "\0" in path:
        raise InputError(f"cannot read {name!r}: embedded null byte")
    content = None
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            with open(path, "rb") as stream:
                if Path(path).stat().st_size <= MOST_BYTES:
                    content = stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if content is None or len(content) > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES // 10**9} GB")
    return name, content


def _decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the text, and a note if its encoding had to be assumed."""
    encoding = encoding or next(
        (kind for mark, kind in _BYTE_ORDER_MARKS if content.startswith(mark)), None
    )
    head = content[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} ({error}); try --encoding") from None
        text = content.decode("cp1252", errors="replace")
        notes = ("The file is not UTF-8, so it was read as Windows-1252; --encoding changes that.",)
    except (LookupError, ValueError):
        raise InputError(f"{encoding!r} is not a known encoding") from None
    # Codecs such as utf-7 can give half of a surrogate pair, which is no character.
    if "\0" in text or (encoding and re.search("[\ud800-\udfff]", text)):
        raise InputError(f"{name} is not text or a workbook")
    return text.replace("\ufeff", "").replace("\u200b", ""), notes


def _separator(text: str) -> str:
    """Return the mark that splits most of the first lines into equally many cells, or ""."""
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]
    first_lines = itertools.islice(lines(text), 300)
    sample = [line for line in first_lines if line.strip() and not line.startswith("#")]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    with_numbers = [
        line for line, whole in zip(unquoted, sample, strict=True) if re.search(r"\d", whole)
    ]
    worded = [line.strip() for line in unquoted if not re.search(r"\d", line)]
    for mark in "\t;|,":
        counts = Counter(line.count(mark) for line in with_numbers)
        # Rows may lack their empty last cells, or be outnumbered by a title: a header tells then.
        headers = [line for line in worded if mark in line]
        is_headed = any(counts[line.count(mark)] or " " not in line for line in headers)
        if is_headed or counts.total() > 2 * counts[0]:
            return mark
    return next((mark for mark in "\t;|," if unquoted and mark in unquoted[-1]), "")
