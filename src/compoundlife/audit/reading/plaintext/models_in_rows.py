"""A table in plain text with a row for each model."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from compoundlife.audit.quantities import Quantity
from compoundlife.audit.reading import cell_layout, labels
from compoundlife.audit.reading.blocks import ERRORS_LINE, Block, by_label
from compoundlife.audit.reading.headings import (
    Headings,
    NonQuantity,
    is_maximum_likelihood,
    is_symbol,
    names_dataset,
    other_estimator,
)
from compoundlife.audit.reading.numbers import is_empty
from compoundlife.audit.reading.plaintext import alignment, headers
from compoundlife.audit.reading.plaintext.headers import HeaderColumn
from compoundlife.audit.reading.plaintext.lines import TextLine, TokenKind
from compoundlife.documents.grids import Grid

_Row = tuple[str, list[TextLine]]  # a label and its lines; or a data set's title, and none


class _Layout(NamedTuple):
    """The table as one reading of its header has it, with a score for how well the rows fit."""

    score: float
    header: list[str]
    lines: Grid  # each starts with any data set's name, and then has what the header says


def blocks(head: list[TextLine], body: list[TextLine], headings: Headings) -> Iterator[Block]:
    """Yield the table's blocks, by the reading of its header that suits its rows best."""
    rows = list(_rows(_without_row_names(head, body, headings)))
    options = [_laid_out(rows, columns) for columns in headers.readings(head, headings)]
    if options:
        _, header, lines = max(options, key=lambda option: option.score)
        used = [at for at in range(len(header)) if not at or any(line[at + 1] for line in lines)]
        kept = [[line[0], *(line[at + 1] for at in used)] for line in lines]
        yield from cell_layout.sections([header[at] for at in used], kept, headings)


def _laid_out(rows: list[_Row], columns: list[HeaderColumn]) -> _Layout:
    """Return the rows placed under these columns."""
    kinds = [column.kind for column in columns]
    columns = [
        column for column in columns if column.kind not in (NonQuantity.DATASET, NonQuantity.METHOD)
    ]
    header = [
        "Model",
        "Method",
        *(column.token.text for column in columns),
        *alignment.EXTRA_HEADINGS,
    ]
    is_aligned = alignment.keeps_alignment(
        [line for _, row_lines in rows for line in row_lines], columns
    )
    score = 0.0
    lines: Grid = []
    model = ""
    for label, row_lines in rows:
        if not row_lines:
            lines.append(["", label, *[""] * (len(header) - 1)])
            continue
        dataset, label = (
            _dataset_and_label(label, not lines) if NonQuantity.DATASET in kinds else ("", label)
        )
        name, _, method = label.rpartition(" ")
        is_method = NonQuantity.METHOD in kinds and (
            other_estimator(method) or is_maximum_likelihood(method)
        )
        model, method = (name or model, method) if is_method else (label, "")
        placed = alignment.place(row_lines, columns, is_aligned)
        score += placed.score
        lines.append([dataset, model, method, *placed.cells])
    if any(line[-2] for line in lines):  # some row's estimates are pooled, so pool them all
        header.insert(2, header.pop(-2))
        lines = [[*line[:3], *_estimates_together(line[3:], columns)] for line in lines]
    return _Layout(score, header, lines)


def _estimates_together(cells: list[str], columns: list[HeaderColumn]) -> list[str]:
    """Return a placed row with all its estimates, errors and limits moved into a first cell."""
    *placed, pooled, unplaced = cells
    texts = [pooled]
    for at, (token, kind) in enumerate(columns):
        if kind not in alignment.CELL_FORMS:
            continue
        cell = placed[at]
        placed[at] = ""
        if not is_empty(cell):
            text = alignment.CELL_FORMS[kind].format(
                cell.strip("()") if kind == Quantity.SE else cell
            )
            if kind == Quantity.ESTIMATE and is_symbol(token.text) and "=" not in cell:
                text = f"{token.text} = {text}"
            texts.append(text)
    return [" ".join(texts).strip(), *placed, unplaced]


def _dataset_and_label(text: str, is_first: bool) -> tuple[str, str]:
    """Return the data set's name and the model's label, from the words that start a row.

    The first row must name its data set, so an I there is a numeral and does not mean inverse.
    """
    words = text.split() or [""]
    is_named = is_first and len(words) > 1 and re.fullmatch(r"[A-Z]|[IVX]+|\d+", words[0])
    tails = {at: " ".join(words[at:]) for at in range(1 if is_named else 0, len(words))}
    cuts = [at for at, tail in tails.items() if labels.is_model(tail)]
    sure = [at for at in cuts if any(meaning.is_sure for meaning in labels.meanings(tails[at]))]
    cut = min(sure if len(words[0]) < 4 and sure else cuts, default=len(words) - 1)
    return " ".join(words[:cut]), " ".join(words[cut:])


def _without_row_names(
    head: list[TextLine], body: list[TextLine], headings: Headings
) -> list[TextLine]:
    """Return the lines without the row names that a data frame prints before the labels."""
    labelled = [line for line in body if line.words and line.values]
    first = head[0].words[0]
    if not labelled or any(len(line.words) < 2 for line in labelled):
        return body
    is_counted = all(line.words[0].text.rstrip(":").isdecimal() for line in labelled)
    is_under_heading = (
        headings.kind(first.text) == NonQuantity.MODEL
        and first.start
        and all(
            line.words[0].stop < first.start
            and abs(line.words[-1].stop - first.stop) < 2
            and not labels.is_model(line.label)
            for line in labelled
        )
    )
    if is_under_heading or (is_counted and headings.kind(first.text) != NonQuantity.DATASET):
        return [
            TextLine(line.text, line.words[1:] if line.values else line.words, line.values)
            for line in body
        ]
    return body


def _rows(body: list[TextLine]) -> Iterator[_Row]:
    """Yield each label with its lines, and each data set's title with none."""

    def is_title(line: TextLine) -> bool:
        return not line.values and names_dataset(line.text)

    for are_titles, run in itertools.groupby(_with_names_settled(body), is_title):
        if are_titles:
            yield " ".join(line.label for line in run), []
            continue
        labelled = _with_whole_labels(_with_numbers_as_labels(list(run)))
        lines = [_as_errors(line) for line in labelled]
        rows = by_label(lines, [line.label for line in lines], list(map(_first_name, lines)))
        if rows and _ends_with_a_page_number(rows[-1][1], rows[0][1]):
            rows[-1][1].pop()
        yield from (row for row in rows if any(line.values for line in row[1]))


def _first_name(line: TextLine) -> str:
    """Return what `by_label` takes for a line: its parameter, or the mark of errors."""
    if not line.values:
        return ""
    return ERRORS_LINE if line.values[0].kind == TokenKind.BRACKETED else line.values[0].name


def _ends_with_a_page_number(last: list[TextLine], first: list[TextLine]) -> bool:
    is_lone = [token.text.isdecimal() for token in last[-1].values] == [True]
    return is_lone and len(last) > len(first) and len(last[0].values) > 1


def _with_names_settled(body: list[TextLine]) -> list[TextLine]:
    """Return the lines with words such as beta and gamma settled as parameters or as models.

    They name parameters if the labelled lines have named values, and otherwise models.
    """
    widest = max((len(line.values) for line in body), default=0)
    labelled = [line for line in body if line.words and line.values]
    if not labelled:
        return body
    if any(line.values[0].name for line in labelled):
        return [_with_last_word_as_name(line, widest) for line in body]
    return [_with_model_as_label(line, widest) for line in body]


def _with_model_as_label(line: TextLine, widest: int) -> TextLine:
    is_full = len(line.values) > max(widest - 3, 1)
    if is_full and not line.words and labels.meanings(line.values[0].name):
        return line.with_name_as_label()
    return line


def _with_last_word_as_name(line: TextLine, widest: int) -> TextLine:
    """Return the line with its label's last word as the first value's name, if it can be one."""
    if not (line.words and line.values):
        return line
    word = line.words[-1].text
    first, *rest = line.values
    is_name = is_symbol(word) and word.casefold() == word
    can_spare_it = len(line.words) > 1 or len(line.values) < widest - 1
    if is_name and can_spare_it and first.kind == TokenKind.PLAIN and not first.name:
        return TextLine(line.text, line.words[:-1], [first._replace(name=word), *rest])
    return line


def _with_numbers_as_labels(body: list[TextLine]) -> list[TextLine]:
    """Return the lines with each row's number as its label, if no row has any other."""
    starts = [line for line in body if line.values and line.values[0].kind != TokenKind.BRACKETED]
    if any(line.words for line in starts) or not all(
        re.fullmatch(r"\d\d?", line.values[0].text) for line in starts
    ):
        return body
    return [
        TextLine(line.text, line.values[:1], line.values[1:]) if line in starts else line
        for line in body
    ]


def _as_errors(line: TextLine) -> TextLine:
    """Return a line that is labelled SE with its numbers in brackets, and any other as it is."""
    if not cell_layout.is_error_line(line.label):
        return line
    values = [
        t._replace(text=f"({t.text})", kind=TokenKind.BRACKETED) if t.kind == TokenKind.PLAIN else t
        for t in line.values
    ]
    return TextLine(line.text, [], values)


def _with_whole_labels(body: list[TextLine]) -> list[TextLine]:
    """Return the lines with each wrapped label joined to its row, above or below."""
    lines = [TextLine(old.text, list(old.words), old.values) for old in body]
    previous = None
    for line, following in itertools.zip_longest(lines, lines[1:]):
        is_whole = line.values or (following and not following.words)
        if is_whole or (not (previous or following) and labels.is_model(line.label)):
            previous = line if line.words else previous
        elif previous and _ends_label_above(
            previous.label, line.label, following.label if following else ""
        ):
            previous.words += line.words
            line.words = []
        else:
            if following:
                following.words[:0] = line.words
            line.words = []
    return [line for line in lines if line.words or line.values]


def _ends_label_above(above: str, words: str, below: str) -> bool:
    """Return whether some words end the label above them, and do not start the one below."""
    if labels.is_model(f"{above} {words}"):
        return not labels.is_model(f"{words} {below}") or labels.is_model(below) or not below
    if below and labels.is_model(f"{words} {below}"):
        return False
    is_rest = labels.is_model(words) and not labels.is_model(above)
    return is_rest or words.startswith("(") or words.casefold() in ("distribution", "model")
