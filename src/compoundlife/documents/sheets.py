"""Any file that people save a table in, as rows of text with their line numbers."""

import codecs
import csv
import io
import itertools
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from compoundlife.documents import workbooks
from compoundlife.errors import InputError

MOST_ROWS = 20_000_000
MOST_BYTES = 2 * 10**9

Line = tuple[int, list[str]]

_MARKS = (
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


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: Callable[[], Iterator[Line]]  # those with any content; cells are not yet stripped
    separator: str | None  # None for a workbook; "" for one column or runs of spaces
    text: str = field(default="", repr=False)
    notes: tuple[str, ...] = ()
    merged: frozenset[int] = frozenset()  # columns in which a cell was copied down merged rows

    def error(self, line: int | None, problem: str) -> InputError:
        place = "" if line is None else f", {'row' if self.separator is None else 'line'} {line}"
        return InputError(f"{self.name}{place}: {problem}")


def read_sheet(
    path: str | Path, sheet: str | None = None, encoding: str | None = None, unmerge: bool = False
) -> Sheet:
    """Open CSV, TSV, plain text or a workbook, whatever it is called. "-" is standard input.

    With `unmerge`, each row that a merged cell spans gets its value.
    """
    return from_bytes(*load(str(path)), sheet, encoding, unmerge)


def from_bytes(
    name: str, content: bytes, sheet: str | None, encoding: str | None, unmerge: bool = False
) -> Sheet:
    if content.startswith(workbooks.SIGNATURES):
        page = workbooks.open_page(name, content, sheet)
        rows = page.unmerged if unmerge else page.rows
        return Sheet(name, rows, None, "", page.notes(unmerge), page.merged_numbers())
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
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "```" in text:  # pasted with its Markdown fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text or text.isspace():
        raise InputError(f"{name} is empty")
    mark = _separator(text) if separator is None else separator

    def rows() -> Iterator[Line]:
        if not mark:
            yield from ((at, [s]) for at, s in enumerate(lines(text), 1) if not s.isspace())
            return
        # Strict, so that a stray quote is an error and does not swallow the rows after it.
        reader = csv.reader(lines(text), delimiter=mark, skipinitialspace=True, strict=True)
        last = 0
        try:
            for cells in reader:
                if cells and (cells[0].strip() or "".join(cells).strip()):
                    yield last + 1, cells
                last = reader.line_num
        except csv.Error as error:
            raise InputError(f"{name}, line {last + 1}: unbalanced quotes ({error})") from None

    if mark and '" ' in text:
        text = re.sub(rf'" +(?={re.escape(mark)}|$)', '"', text, flags=re.MULTILINE)
    return Sheet(name, rows, mark, text, notes)


def lines(text: str) -> Iterator[str]:
    """A piece at a time, since a text stream holds four bytes a character."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + 2**20) + 1 or len(text)
        yield from io.StringIO(text[start:stop], newline="\n")
        start = stop


def load(path: str) -> tuple[str, bytes]:
    """A name for messages, and the content."""
    name = "standard input" if path == "-" else path
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            with open(path, "rb") as stream:
                too_large = Path(path).stat().st_size > MOST_BYTES
                content = b"" if too_large else stream.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if len(content) > MOST_BYTES or (path != "-" and too_large):
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES // 10**9} GB")
    return name, content


def _decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    encoding = encoding or next((kind for mark, kind in _MARKS if content.startswith(mark)), None)
    head = content[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not valid {encoding} ({error}); try --encoding") from None
        text = content.decode("cp1252", errors="replace")
        notes = ("The file is not UTF-8, so it was read as Windows-1252; --encoding changes that.",)
    if "\0" in text:
        raise InputError(f"{name} is not text or a workbook")
    return text.replace("\ufeff", "").replace("\u200b", ""), notes


def _separator(text: str) -> str:
    """The mark that splits most of the first lines into equally many cells."""
    sample = [s for s in itertools.islice(lines(text), 300) if s.strip() and not s.startswith("#")]
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    with_numbers = [s for s, whole in zip(unquoted, sample, strict=True) if re.search(r"\d", whole)]
    worded = [line.strip() for line in unquoted if not re.search(r"\d", line)]
    for mark in "\t;|,":
        counts = Counter(line.count(mark) for line in with_numbers)
        # Rows may lack their empty last cells, or be outnumbered by a title: a header tells then.
        headers = [line for line in worded if mark in line]
        is_headed = any(counts[line.count(mark)] or " " not in line for line in headers)
        if is_headed or counts.total() > 2 * counts[0]:
            return mark
    return next((mark for mark in "\t;|," if unquoted and mark in unquoted[-1]), "")
