"""Any file as tables of fits. Where it could be read in several ways, the fullest reading wins."""

import contextlib
import dataclasses
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from compoundlife.audit.fit_tables import FitTable
from compoundlife.audit.quantities import CRITERIA, ESTIMATE, STATISTICS
from compoundlife.audit.reading import criteria, labels, layout
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import Headings
from compoundlife.audit.reading.joining import joined
from compoundlife.audit.reading.plaintext import consoles
from compoundlife.audit.reading.plaintext.tables import in_text
from compoundlife.audit.reading.rows import interpret
from compoundlife.audit.verdicts import UNREADABLE
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.documents import html_and_word, latex, pdf, sheets
from compoundlife.documents.grids import Grid, Printout
from compoundlife.documents.markup import plain
from compoundlife.errors import InputError

MOST_BYTES, MOST_CHARACTERS, MOST_ROWS, MOST_COLUMNS = 100 * 10**6, 2 * 10**6, 2000, 200


class _Reading(NamedTuple):
    blocks: list[Block]
    context: str = ""  # the text around them
    favour: float = 0.0  # in cells, if the text shows that this is the way to read it


def read_tables(
    path: str | Path,
    models: Mapping[str, str],
    columns: Mapping[str, str],
    sheet: str | None = None,
    encoding: str | None = None,
    page: int | None = None,
) -> list[FitTable]:
    """One for each data set. `models` and `columns` say what labels and headings mean."""
    headings, told = Headings(columns), {label: parse(name) for label, name in models.items()}
    name, content = sheets.load(str(path))
    source = None
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES // 10**6} MB")
    if not (is_pdf := b"%PDF-" in content[:1024]) and page is not None:
        raise InputError(f"--page is for a PDF, and {name} is not one")
    if not (is_pdf or html_and_word.is_word(content)):
        source = sheets.from_bytes(name, content, sheet, encoding)
    try:
        if source:
            readings = list(_of_sheet(source, headings))
        elif is_pdf:
            readings = [_of_pdf(content, page, headings)]
        else:
            readings = [_of_printouts(*html_and_word.of_word(content), headings)]
        options = [(_tables(one, told, headings), one.favour) for one in readings]
        tables = max(options, key=lambda option: _merit(option[0]) + option[1])[0]
        _check(tables, readings, told, columns, headings)
    except ValueError as error:
        raise InputError(
            str(error) if str(error).startswith(name) else f"{name}: {error}"
        ) from None
    tables[0].notes[:0] = source.notes if source else ()
    return tables


def _of_sheet(source: sheets.Sheet, headings: Headings) -> Iterator[_Reading]:
    whole = source.text
    if len(whole) > MOST_CHARACTERS:
        raise InputError(
            f"it has over {MOST_CHARACTERS:,} characters. The table comes first, then the data"
        )
    if source.separator is None:
        yield _of_printouts([Printout(_cells(source))], "", headings, whole=True)
        return
    if re.search(r"(?i)<(?:table|tr|pre)\b", whole):
        printouts, whole = html_and_word.of_html(whole)
        yield _of_printouts(printouts, whole, headings)
    elif latex.is_latex(whole):
        yield (found := _of_printouts(list(latex.printouts(whole)), _prose(whole), headings))
        if found.blocks:
            return
    elif source.separator:
        with contextlib.suppress(_Unbalanced):
            yield _of_printouts([Printout(_cells(source))], "", headings, whole=True)
    for mark in (mark for mark in "|\t" if mark in whole and mark != source.separator):
        yield _of_printouts(
            [Printout([[plain(cell) for cell in line.split(mark)] for line in whole.split("\n")])],
            whole,
            headings,
        )
    yield _Reading(in_text(whole, headings), whole)
    yield _Reading(list(consoles.blocks(whole, headings)), whole, 5 * consoles.is_printout(whole))


class _Unbalanced(InputError):
    """Quotes that make no sense as CSV, so the text is something else."""


def _cells(source: sheets.Sheet) -> Grid:
    try:
        rows = [cells for _, cells in itertools.islice(source.rows(), MOST_ROWS + 1)]
    except ValueError as error:
        raise (error if source.separator is None else _Unbalanced(error)) from None
    if len(rows) > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} rows. The table comes first, then the data")
    if source.separator in (",", ";"):
        rows = [_rejoined(row, f"{source.separator} ") for row in rows]
    return [[plain(cell) for cell in row] for row in rows]


def _rejoined(cells: list[str], glue: str) -> list[str]:
    """Undo a split inside brackets."""
    found: list[str] = []
    for cell in cells:
        if found and found[-1].count("(") > found[-1].count(")"):
            found[-1] += glue + cell
        else:
            found.append(cell)
    return found


def _prose(source: str) -> str:
    """A LaTeX document's words, near enough for a key to be found in them."""
    return re.sub(r"\\\\", "\n", re.sub(r"\\[a-zA-Z]+|[{}$]", "", source)).replace("~", " ")


def _of_printouts(
    printouts: list[Printout], context: str, headings: Headings, whole: bool = False
) -> _Reading:
    """With `whole`, any text around the table stands in its cells."""
    blocks = []
    for one in printouts:
        if len(one.rows) > MOST_ROWS or max(map(len, one.rows), default=0) > MOST_COLUMNS:
            continue
        blocks += layout.blocks(one, headings)
        lines = (row for row in one.rows if whole or sum(map(bool, row)) < 3)
        context += "\n" + "\n".join(
            ": ".join(filter(None, row))
            if sum(map(bool, row)) == 2 and len(next(filter(None, row))) < 9
            else ", ".join(filter(None, row))
            for row in lines
        )
    return _Reading(blocks, context)


def _of_pdf(content: bytes, only: int | None, headings: Headings) -> _Reading:
    blocks, pages = [], pdf.pages(content, only)
    for page in pages:
        ways = [_Reading(in_text(one, headings)) for one in (page.whole, page.in_columns)]
        if consoles.is_printout(page.whole):
            ways.append(_Reading(list(consoles.blocks(page.whole, headings)), favour=5))
        for at, block in (pair for way in ways for pair in enumerate(way.blocks)):
            block.page, block.follows = page.number, block.follows and at > 0
        blocks += max(ways, key=lambda way: _merit(_tables(way, {}, headings)) + way.favour).blocks
    return _Reading(
        blocks, "\n".join(re.sub(" +", " ", page.in_columns or page.whole) for page in pages)
    )


def _tables(reading: _Reading, told: Mapping[str, Model], headings: Headings) -> list[FitTable]:
    blocks = joined([block for block in reading.blocks if block.body], headings)
    if sum(len(block.body) for block in blocks) > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} rows")
    if _names_the_only_row(told, blocks, reading.context):
        told = {blocks[0].body[0][0]: next(iter(told.values()))}
    pairs = [(block, interpret(block, told, headings, reading.context)) for block in blocks]
    pairs = [(block, table) for block, table in pairs if table.rows]
    fits = [(block, table) for block, table in pairs if _is_of_fits(table, bool(block.page))]
    fits = fits or [(block, table) for block, table in pairs if not block.page or told]
    tables = [
        dataclasses.replace(
            table, title=_title(block, at) if len(fits) > 1 or block.page else table.title
        )
        for at, (block, table) in enumerate(fits, 1)
    ]
    if tables and (skipped := len(pairs) - len(fits)):
        tables[0].notes.append(
            f"Passed over {skipped} other table(s), which name no model or criterion."
        )
    return tables


def _names_the_only_row(told: Mapping[str, Model], blocks: list[Block], context: str) -> bool:
    """A printout of one fit has no label, or has it somewhere in its text."""
    names = {line[0] for block in blocks for line in block.body} - {""}
    if len(told) != 1 or len(names) > 1 or not blocks:
        return False
    return not names or labels.letters(next(iter(told))) in labels.letters(context[:10_000])


def _title(block: Block, at: int) -> str:
    names = re.findall(r"(?i)\btable\s*[\dIVX]+\b", block.caption)[:2]
    parts = [
        " and ".join(dict.fromkeys(names)),
        block.dataset,
        f"page {block.page}" * bool(block.page),
    ]
    return ", ".join(filter(None, parts)) or block.caption[:50] or f"Data set {at}"


def _is_of_fits(table: FitTable, is_in_a_paper: bool) -> bool:
    """In a paper, formulas and the labels of axes can look like a table too."""
    kinds = {cell.quantity for row in table.rows for cell in row.cells}
    if is_in_a_paper:
        rows = [row for row in table.rows if any(cell.number.unit < 1 for cell in row.cells)]
        is_named = any(
            row.is_told or (labels.is_model(row.label) and row.label[2:]) for row in rows
        )
        compared = [
            row for row in rows if row.label and {c.quantity for c in row.cells} & {*CRITERIA}
        ]
        unread = sum(finding.verdict == UNREADABLE for finding in table.set_aside)
        if not (is_named or compared[1:]) or (unread > len(rows) and not kinds & {*CRITERIA}):
            return False
    is_named = any(row.meanings for row in table.rows)
    return bool(kinds & {*STATISTICS} and (is_named or len(table.rows) > 1 or len(kinds) > 2)) or (
        ESTIMATE in kinds and is_named
    )


def _merit(tables: list[FitTable]) -> float:
    score = -1.5 * len(tables) if tables else -math.inf
    for table in tables:
        score += sum(-0.5 if one.verdict == UNREADABLE else 1.1 for one in table.set_aside)
        for row in table.rows:
            entries = [(cell.quantity, cell.number) for cell in row.cells if cell.slot < 0]
            is_plain = len(row.estimates) < 9 and len({kind for kind, _ in entries}) == len(entries)
            score += (
                len(row.cells)
                * (1 if row.label or len(table.rows) == 1 else 0.5)
                * (1 if is_plain else 0.3)
            )
            score += 2 * (row.is_told or labels.is_model(row.label)) + min(
                criteria.plausibility(entries), 0
            )
    return score


def _check(
    tables: list[FitTable],
    readings: list[_Reading],
    told: Mapping[str, Model],
    columns: Mapping[str, str],
    headings: Headings,
) -> None:
    headers = [table.grid[0] for table in tables] or [
        b.header for one in readings for b in one.blocks
    ]
    if not headers:
        raise InputError(
            "found no header. A table of fits has headings such as Model, Estimates, -log L, AIC "
            "or K-S; --column says what others mean. The table comes first, then the data"
        )
    known = list(dict.fromkeys(itertools.chain(*headers)))
    for heading in columns:
        if headings.key(heading) not in map(headings.key, known):
            raise InputError(f"no column is headed {heading!r}; the headings are {known}")
    if not tables:
        is_paper = any(block.page for one in readings for block in one.blocks)
        raise InputError(
            "found no table of fitted models. If there is one, name its rows with --model"
            if is_paper
            else f"found no numbers to audit under the headings {headers[0]}"
        )
    names = list(dict.fromkeys(line[0] for table in tables for line in table.grid[1:] if line[0]))
    is_one_row = len(told) == 1 and all(row.is_told for table in tables for row in table.rows)
    for label in () if is_one_row else told:
        if not any(labels.is_same_label(label, name) for name in names):
            raise InputError(f"no row is labelled {label!r}; the labels are {names}")
