"""A table in plain text with a row for each model."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from compoundlife.audit.quantities import DATASET, ESTIMATE, METHOD, MODEL, SE
from compoundlife.audit.reading import labels, layout
from compoundlife.audit.reading.blocks import Block, by_label
from compoundlife.audit.reading.headings import (
    Headings,
    is_maximum_likelihood,
    is_symbol,
    names_dataset,
    other_method,
)
from compoundlife.audit.reading.numbers import is_empty
from compoundlife.audit.reading.plaintext import alignment, headers
from compoundlife.audit.reading.plaintext.headers import HeaderColumn
from compoundlife.audit.reading.plaintext.lines import BRACKETED, PLAIN, Line
from compoundlife.documents.grids import Grid

Row = tuple[str, list[Line]]  # a label and its lines; or a data set's title, and none


class _Layout(NamedTuple):
    score: float
    header: list[str]
    lines: Grid  # each starts with any data set's name, and then has what the header says


def blocks(head: list[Line], body: list[Line], headings: Headings) -> Iterator[Block]:
    rows = list(_rows(_without_row_names(head, body, headings)))
    options = [_laid_out(rows, columns) for columns in headers.readings(head, headings)]
    if options:
        _, header, lines = max(options, key=lambda option: option.score)
        used = [at for at in range(len(header)) if not at or any(line[at + 1] for line in lines)]
        kept = [[line[0], *(line[at + 1] for at in used)] for line in lines]
        yield from layout.sections([header[at] for at in used], kept, headings)


def _laid_out(rows: list[Row], columns: list[HeaderColumn]) -> _Layout:
    kinds = [column.kind for column in columns]
    columns = [column for column in columns if column.kind not in (DATASET, METHOD)]
    header = ["Model", "Method", *(column.token.text for column in columns), *alignment.LOOSE]
    is_aligned = alignment.is_aligned([line for _, own in rows for line in own], columns)
    score, lines, model = 0.0, Grid(), ""
    for label, own in rows:
        if not own:
            lines.append(["", label, *[""] * (len(header) - 1)])
            continue
        dataset, label = _dataset_and_label(label, not lines) if DATASET in kinds else ("", label)
        name, _, method = label.rpartition(" ")
        is_method = METHOD in kinds and (other_method(method) or is_maximum_likelihood(method))
        model, method = (name or model, method) if is_method else (label, "")
        placed = alignment.place(own, columns, is_aligned)
        score += placed.score
        lines.append([dataset, model, method, *placed.cells])
    if any(line[-2] for line in lines):
        header.insert(2, header.pop(-2))
        lines = [[*line[:3], *_estimates_together(line[3:], columns)] for line in lines]
    return _Layout(score, header, lines)


def _estimates_together(cells: list[str], columns: list[HeaderColumn]) -> list[str]:
    """In a first cell, since for some rows it is not known which column each stood in."""
    *own, loose, unplaced = cells
    texts = [loose]
    for at, (token, kind) in enumerate(columns):
        if kind in alignment.FORMS:
            is_named = kind == ESTIMATE and is_symbol(token.text) and "=" not in own[at]
            text = alignment.FORMS[kind].format(own[at].strip("()") if kind == SE else own[at])
            texts += [f"{token.text} = " * is_named + text] * (not is_empty(own[at]))
            own[at] = ""
    return [" ".join(texts).strip(), *own, unplaced]


def _dataset_and_label(text: str, is_first: bool) -> tuple[str, str]:
    """Data set I is no inverse, and the first row has its data set's name."""
    words = text.split() or [""]
    is_named = is_first and len(words) > 1 and re.fullmatch(r"[A-Z]|[IVX]+|\d+", words[0])
    cuts = [at for at in range(bool(is_named), len(words)) if labels.is_model(" ".join(words[at:]))]
    sure = [at for at in cuts if any(one.is_sure for one in labels.meanings(" ".join(words[at:])))]
    cuts = sure if len(words[0]) < 4 and sure else cuts
    cut = min(cuts, default=len(words) - 1)
    return " ".join(words[:cut]), " ".join(words[cut:])


def _without_row_names(head: list[Line], body: list[Line], headings: Headings) -> list[Line]:
    """Those that a data frame prints before the column of labels."""
    labelled = [line for line in body if line.words and line.values]
    first = head[0].words[0]
    if not labelled or any(len(line.words) < 2 for line in labelled):
        return body
    is_counted = all(line.words[0].text.rstrip(":").isdecimal() for line in labelled)
    is_under_heading = (
        headings.kind(first.text) == MODEL
        and first.start
        and all(
            line.words[0].stop < first.start
            and abs(line.words[-1].stop - first.stop) < 2
            and not labels.is_model(line.label)
            for line in labelled
        )
    )
    if is_under_heading or (is_counted and headings.kind(first.text) != DATASET):
        return [Line(line.text, line.words[bool(line.values) :], line.values) for line in body]
    return body


def _rows(body: list[Line]) -> Iterator[Row]:
    def is_title(line: Line) -> bool:
        return not line.values and names_dataset(line.text)

    for are_titles, run in itertools.groupby(_with_names_settled(body), is_title):
        if are_titles:
            yield " ".join(line.label for line in run), []
            continue
        own = [_as_errors(line) for line in _with_whole_labels(_with_numbers_as_labels(list(run)))]
        rows = by_label(own, [line.label for line in own], list(map(_first_name, own)))
        if rows and _ends_with_a_page_number(rows[-1][1], rows[0][1]):
            rows[-1][1].pop()
        yield from (row for row in rows if any(line.values for line in row[1]))


def _first_name(line: Line) -> str:
    return "".join("(" if token.kind == BRACKETED else token.name for token in line.values[:1])


def _ends_with_a_page_number(last: list[Line], first: list[Line]) -> bool:
    is_lone = [token.text.isdecimal() for token in last[-1].values] == [True]
    return is_lone and len(last) > len(first) and len(last[0].values) > 1


def _with_names_settled(body: list[Line]) -> list[Line]:
    """Words such as beta and gamma name a parameter if the other lines have names, else a model."""
    full = max((len(line.values) for line in body), default=0)
    if not any(line.values[0].name for line in body if line.values and line.words):
        return [
            line.with_name_as_label()
            if len(line.values) > max(full - 3, 1)
            and not line.words
            and labels.meanings(line.values[0].name)
            and any(other.words and other.values for other in body)
            else line
            for line in body
        ]
    found = []
    for line in body:
        word = line.words[-1].text if line.words and line.values else ""
        is_short = len(line.words) > 1 or len(line.values) < full - 1
        if (
            word
            and is_symbol(word)
            and is_short
            and line.values[0].kind == PLAIN
            and not line.values[0].name
            and word.casefold() == word
        ):
            line = Line(
                line.text, line.words[:-1], [line.values[0]._replace(name=word), *line.values[1:]]
            )
        found.append(line)
    return found


def _with_numbers_as_labels(body: list[Line]) -> list[Line]:
    """A row's number is its label if it has no other."""
    starts = [line for line in body if line.values and line.values[0].kind != BRACKETED]
    if any(line.words for line in starts) or not all(
        re.fullmatch(r"\d\d?", line.values[0].text) for line in starts
    ):
        return body
    return [
        Line(line.text, line.values[:1], line.values[1:]) if line in starts else line
        for line in body
    ]


def _as_errors(line: Line) -> Line:
    """A line labelled SE is read as if its numbers stood in brackets."""
    if not layout.is_error_line(line.label):
        return line
    values = [
        t._replace(text=f"({t.text})", kind=BRACKETED) if t.kind == PLAIN else t
        for t in line.values
    ]
    return Line(line.text, [], values)


def _with_whole_labels(body: list[Line]) -> list[Line]:
    """A label that was wrapped is joined to its row, above or below."""
    found = [Line(one.text, list(one.words), one.values) for one in body]
    previous = None
    for line, following in itertools.zip_longest(found, found[1:]):
        is_whole = line.values or (following and not following.words)
        if is_whole or (not (previous or following) and labels.is_model(line.label)):
            previous = line if line.words else previous
        elif previous and _ends(previous.label, line.label, following.label if following else ""):
            previous.words, line.words = previous.words + line.words, []
        else:
            if following:
                following.words[:0] = line.words
            line.words = []
    return [line for line in found if line.words or line.values]


def _ends(above: str, words: str, below: str) -> bool:
    """Whether some words end the label above them, and do not start the one below."""
    if labels.is_model(f"{above} {words}"):
        return not labels.is_model(f"{words} {below}") or labels.is_model(below) or not below
    if below and labels.is_model(f"{words} {below}"):
        return False
    is_rest = labels.is_model(words) and not labels.is_model(above)
    return is_rest or words.startswith("(") or words.casefold() in ("distribution", "model")
