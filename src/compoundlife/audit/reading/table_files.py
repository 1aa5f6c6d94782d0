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
from compoundlife.audit.quantities import CRITERIA, STATISTICS, Quantity
from compoundlife.audit.reading import cell_layout, criteria, labels
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import Headings
from compoundlife.audit.reading.joining import joined
from compoundlife.audit.reading.plaintext import consoles
from compoundlife.audit.reading.plaintext.table_search import blocks_in_text
from compoundlife.audit.reading.rows import interpret
from compoundlife.audit.verdicts import Verdict
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.documents import html_pages, latex, pdf, sheets, word
from compoundlife.documents.grids import DocumentTable
from compoundlife.documents.markup import without_markup
from compoundlife.documents.workbooks import DamagedWorkbookError
from compoundlife.errors import InputError

MOST_BYTES = 100 * 10**6
MOST_CHARACTERS = 2 * 10**6
MOST_ROWS = 2000
MOST_COLUMNS = 200
_PRINTOUT_FAVOUR = 5


class _Candidate(NamedTuple):
    """One way to read a file."""

    blocks: list[Block]
    context: str = ""  # the text around them
    favour: float = 0.0  # added to its merit, if the text shows that this is the way to read it


def read_tables(
    path: str | Path,
    models: Mapping[str, str],
    columns: Mapping[str, str],
    sheet: str | None = None,
    encoding: str | None = None,
    page: int | None = None,
) -> list[FitTable]:
    """Return the file's tables of fits, one for each data set.

    `models` gives a model's name by a row's label, and `columns` a kind of column by its heading.
    """
    headings = Headings(columns)
    named_models = {label: parse(name) for label, name in models.items()}
    name, content = sheets.load(str(path))
    if len(content) > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES // 10**6} MB")
    is_pdf = b"%PDF-" in content[:1024]
    if page is not None and not is_pdf:
        raise InputError(f"--page is for a PDF, and {name} is not one")
    source = None
    if not (is_pdf or word.is_word(content)):
        source = sheets.from_bytes(name, content, sheet, encoding)
    try:
        if source:
            candidates = list(_from_sheet(source, headings))
        elif is_pdf:
            candidates = [_from_pdf(content, page, headings)]
        else:
            candidates = [_from_tables(*word.read_word(content), headings)]
        _, tables = _best(candidates, named_models, headings)
        _check(tables, candidates, named_models, columns, headings)
    except DamagedWorkbookError:  # it names the file already
        raise
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if source:
        tables[0].notes[:0] = source.notes
    return tables


def _from_sheet(source: sheets.Sheet, headings: Headings) -> Iterator[_Candidate]:
    """Yield each way to read a workbook or a text: by its markup, its separators, or its spaces."""
    text = source.text
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"it has over {MOST_CHARACTERS:,} characters. The table comes first, then the data"
        )
    if source.is_workbook:
        yield _from_cells(source, headings)
        return
    if re.search(r"(?i)<(?:table|tr|pre)\b", text):
        tables, text = html_pages.read_html(text)
        yield _from_tables(tables, text, headings)
    elif latex.is_latex(text):
        candidate = _from_tables(list(latex.read_tabulars(text)), latex.prose(text), headings)
        yield candidate
        if candidate.blocks:
            return
    elif source.separator:
        with contextlib.suppress(sheets.UnbalancedQuotesError):
            yield _from_cells(source, headings)
    for mark in "|\t":
        if mark in text and mark != source.separator:
            rows = [list(map(without_markup, line.split(mark))) for line in text.split("\n")]
            yield _from_tables([DocumentTable(rows)], text, headings)
    yield _Candidate(blocks_in_text(text, headings), text)
    favour = _PRINTOUT_FAVOUR if consoles.is_printout(text) else 0
    yield _Candidate(list(consoles.blocks(text, headings)), text, favour)


def _from_cells(source: sheets.Sheet, headings: Headings) -> _Candidate:
    """Return the reading of a sheet as one table."""
    rows = [cells for _, cells in itertools.islice(source.rows(), MOST_ROWS + 1)]
    if len(rows) > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} rows. The table comes first, then the data")
    if source.separator in (",", ";"):
        rows = [_rejoined(row, f"{source.separator} ") for row in rows]
    table = DocumentTable([[without_markup(cell) for cell in row] for row in rows])
    return _from_tables([table], "", headings, is_whole_file=True)


def _rejoined(cells: list[str], glue: str) -> list[str]:
    """Return the cells, with those that a separator inside brackets split put back together."""
    whole: list[str] = []
    for cell in cells:
        if whole and whole[-1].count("(") > whole[-1].count(")"):
            whole[-1] += glue + cell
        else:
            whole.append(cell)
    return whole


def _from_tables(
    tables: list[DocumentTable], context: str, headings: Headings, is_whole_file: bool = False
) -> _Candidate:
    """Return the reading of these tables.

    Their short rows join the context, since a key to the labels may be among them. So do all the
    rows of a table that is the whole file.
    """
    blocks = []
    for table in tables:
        if len(table.rows) > MOST_ROWS or max(map(len, table.rows), default=0) > MOST_COLUMNS:
            continue
        blocks += cell_layout.blocks(table, headings)
        rows = (list(filter(None, row)) for row in table.rows)
        lines = [_as_prose(texts) for texts in rows if is_whole_file or len(texts) < 3]
        context += "\n" + "\n".join(lines)
    return _Candidate(blocks, context)


def _as_prose(texts: list[str]) -> str:
    """Return a row's cells as a line. A short cell and one other read as a key, "W: Weibull"."""
    return (": " if len(texts) == 2 and len(texts[0]) < 9 else ", ").join(texts)


def _from_pdf(content: bytes, only: int | None, headings: Headings) -> _Candidate:
    """Return the best reading of each page: whole, in two columns, or as a fitter's printout."""
    pages = pdf.read_pages(content, only)
    blocks = []
    for page in pages:
        ways = [
            _Candidate(blocks_in_text(text, headings)) for text in (page.whole, page.in_columns)
        ]
        if consoles.is_printout(page.whole):
            printed = list(consoles.blocks(page.whole, headings))
            ways.append(_Candidate(printed, favour=_PRINTOUT_FAVOUR))
        for way in ways:
            for at, block in enumerate(way.blocks):
                block.page = page.number
                block.follows = block.follows and at > 0
        best, _ = _best(ways, {}, headings)
        blocks += best.blocks
    context = "\n".join(re.sub(" +", " ", page.in_columns or page.whole) for page in pages)
    return _Candidate(blocks, context)


def _best(
    candidates: list[_Candidate], named_models: Mapping[str, Model], headings: Headings
) -> tuple[_Candidate, list[FitTable]]:
    """Return the candidate with the most merit, and its tables."""
    options = [(candidate, _tables(candidate, named_models, headings)) for candidate in candidates]
    return max(options, key=lambda option: _merit(option[1]) + option[0].favour)


def _tables(
    candidate: _Candidate, named_models: Mapping[str, Model], headings: Headings
) -> list[FitTable]:
    """Return a candidate's tables of fits, passing over other tables if it has any of fits."""
    blocks = joined([block for block in candidate.blocks if block.body], headings)
    if sum(len(block.body) for block in blocks) > MOST_ROWS:
        raise InputError(f"it has over {MOST_ROWS:,} rows")
    if _names_the_only_row(named_models, blocks, candidate.context):
        named_models = {blocks[0].body[0][0]: next(iter(named_models.values()))}
    pairs = [
        (block, interpret(block, named_models, headings, candidate.context)) for block in blocks
    ]
    pairs = [(block, table) for block, table in pairs if table.rows]
    fits = [(block, table) for block, table in pairs if _is_of_fits(table, bool(block.page))]
    fits = fits or [(block, table) for block, table in pairs if not block.page or named_models]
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


def _names_the_only_row(
    named_models: Mapping[str, Model], blocks: list[Block], context: str
) -> bool:
    """Return whether the one model named is for a printout of one fit.

    Such a printout has no label, or has the user's label somewhere in its text.
    """
    names = {line[0] for block in blocks for line in block.body} - {""}
    if len(named_models) != 1 or len(names) > 1 or not blocks:
        return False
    return not names or labels.letters(next(iter(named_models))) in labels.letters(context[:10_000])


def _title(block: Block, at: int) -> str:
    """Return a title for the file's table number `at`, from its caption, data set and page."""
    names = re.findall(r"(?i)\btable\s*[\dIVX]+\b", block.caption)[:2]
    parts = [" and ".join(dict.fromkeys(names)), block.dataset]
    if block.page:
        parts.append(f"page {block.page}")
    return ", ".join(filter(None, parts)) or block.caption[:50] or f"Data set {at}"


def _is_of_fits(table: FitTable, is_in_a_paper: bool) -> bool:
    """Return whether a table is one of fitted models.

    The test is stricter in a paper, where formulas and the labels of axes can look like a table.
    """
    kinds = {cell.quantity for row in table.rows for cell in row.cells}
    if is_in_a_paper:
        rows = [row for row in table.rows if any(cell.number.unit < 1 for cell in row.cells)]
        is_named = any(
            row.is_told or (labels.is_model(row.label) and len(row.label) > 2) for row in rows
        )
        compared = [
            row for row in rows if row.label and {c.quantity for c in row.cells} & {*CRITERIA}
        ]
        unread = sum(finding.verdict == Verdict.UNREADABLE for finding in table.set_aside)
        if not (is_named or len(compared) > 1) or (unread > len(rows) and not kinds & {*CRITERIA}):
            return False
    is_named = any(row.meanings for row in table.rows)
    if Quantity.ESTIMATE in kinds and is_named:
        return True
    return bool(kinds & {*STATISTICS}) and (is_named or len(table.rows) > 1 or len(kinds) > 2)


def _merit(tables: list[FitTable]) -> float:
    """Return a score for a reading: about the number of cells read, less what looks misread."""
    score = -1.5 * len(tables) if tables else -math.inf
    for table in tables:
        score += sum(
            -0.5 if finding.verdict == Verdict.UNREADABLE else 1.1 for finding in table.set_aside
        )
        for row in table.rows:
            statistics = [(cell.quantity, cell.number) for cell in row.cells if cell.slot < 0]
            is_plain = len(row.estimates) < 9 and len({kind for kind, _ in statistics}) == len(
                statistics
            )
            worth = 1 if row.label or len(table.rows) == 1 else 0.5
            score += len(row.cells) * worth * (1 if is_plain else 0.3)
            bonus = 2 if row.is_told or labels.is_model(row.label) else 0
            score += bonus + min(criteria.plausibility(statistics), 0)
    return score


def _check(
    tables: list[FitTable],
    candidates: list[_Candidate],
    named_models: Mapping[str, Model],
    columns: Mapping[str, str],
    headings: Headings,
) -> None:
    """Refuse a file with no table, or an option that names a row or column that it lacks."""
    blocks = [block for candidate in candidates for block in candidate.blocks]
    headers = [table.grid[0] for table in tables] or [block.header for block in blocks]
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
        is_paper = any(block.page for block in blocks)
        raise InputError(
            "found no table of fitted models. If there is one, name its rows with --model"
            if is_paper
            else f"found no numbers to audit under the headings {headers[0]}"
        )
    names = list(dict.fromkeys(line[0] for table in tables for line in table.grid[1:] if line[0]))
    if len(named_models) == 1 and all(row.is_told for table in tables for row in table.rows):
        return
    for label in named_models:
        if not any(labels.is_same_label(label, name) for name in names):
            raise InputError(f"no row is labelled {label!r}; the labels are {names}")
