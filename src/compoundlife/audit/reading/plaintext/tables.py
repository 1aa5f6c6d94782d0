"""Finding the tables in plain text, as a PDF, a console or a word processor gives it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from compoundlife.audit.quantities import MODEL, OF_PARAMETERS, STATISTICS
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import Headings, names_dataset
from compoundlife.audit.reading.plaintext import headers, lines, models_in_columns, models_in_rows
from compoundlife.audit.reading.plaintext.lines import Line

_MOST_HEADER_LINES = 40
_OF_A_LIST = re.compile(r"\s*(?:\[1\] +[-\d]|\$\w+\s*$)")  # as R prints one
_OF_FITS = (*STATISTICS, *OF_PARAMETERS)


@dataclass
class _Table:
    head: list[Line]
    body: list[Line] = field(default_factory=list)
    is_turned: bool = False  # with the models as columns
    follows: bool = False  # straight on from the one before
    caption: str = ""


def in_text(text: str, headings: Headings) -> list[Block]:
    found: list[Block] = []
    for table in _tables(lines.split(lines.tidied(text), headings), headings):
        made = (models_in_columns if table.is_turned else models_in_rows).blocks(
            table.head, table.body, headings
        )
        for at, block in enumerate(made):
            block.caption, block.follows = table.caption, table.follows and not at
            found.append(block)
    return found


def _tables(every: list[Line], headings: Headings) -> Iterator[_Table]:
    """A header over numbers starts one. Prose, or the next header, ends it."""
    table, caption, words = None, "", list[Line]()
    for line in [*every, Line("", [], is_prose=True)]:
        if line.is_prose or _OF_A_LIST.match(line.text):
            if table:
                table.body += words[:1]  # the end of the last label, perhaps
                yield table
            goes_on = bool(caption) and not line.is_caption
            caption = f"{caption * goes_on} {line.text.strip()}"[:400] * (
                goes_on or line.is_caption
            )
            table, words = None, []
        elif not line.values:
            words += [line] * bool(line.words)
        else:
            words = words[-2 * _MOST_HEADER_LINES :]
            if new := _turned(words, line, table, headings) or _upright(
                words, line, table, headings
            ):
                yield from filter(None, [table])
                table, new.caption, caption = new, f"{caption} {new.caption}".strip(), ""
            elif table:
                table.body += [*words, line]
            words = []


def _turned(
    words: list[Line], line: Line, current: _Table | None, headings: Headings
) -> _Table | None:
    """If a heading starts the line, and what stands above is no header."""
    own = line.label or line.values[0].name
    above = words if own else words[:-1]
    own = own or "".join(one.label for one in words[-1:])
    if not above or headings.kind(own) not in _OF_FITS or labels.is_model(own):
        return None
    if _is_header(above[-3:], headings) or (
        current and not current.is_turned and len(above[-1].words) < len(line.values)
    ):
        return None
    if current and current.is_turned and len(above[-1].words) < len(line.values) > len(above):
        return None  # only a heading for the lines that follow
    return _Table(above, [*words[len(above) :], line], True, current is not None)


def _upright(
    words: list[Line], line: Line, current: _Table | None, headings: Headings
) -> _Table | None:
    if current is None and (cut := _end_of_header(line, headings)):
        words = [*words, Line(line.text, line.words[:cut])]
        line = Line(line.text, line.words[cut:], line.values)
    start, stop = _header_lines(words, line, headings)
    head, lead = words[start:stop], words[:start]
    known = sum(headers.known_words(head, headings))
    if not _is_header(head, headings) or (current and known < 2):
        return None
    if current and not any(headers.readings(head, headings)):  # its rows would be lost
        return None
    titles = [one for one in lead[-1:] if _is_title(one, headings)]
    caption = " ".join(one.text.strip() for one in lead[-3:])
    return _Table(head, [*titles, *words[stop:], line], False, bool(current and not lead), caption)


def _is_title(line: Line, headings: Headings) -> bool:
    """Of a data set, as in "Data set II"."""
    kinds = {headings.kind(word.text) for word in line.words}
    return names_dataset(line.text) and len(line.words) < 7 and not kinds & {MODEL, *STATISTICS}


def _header_lines(words: list[Line], line: Line, headings: Headings) -> tuple[int, int]:
    if words[1:] and _is_title(words[-1], headings) and _is_header(words[-2:-1], headings):
        words = words[:-1]
    counts = headers.known_words(words, headings)
    is_mostly_known = [
        2 * count >= len(one.words) for count, one in zip(counts, words, strict=True)
    ]
    for at, one in enumerate(words):
        is_alone = labels.is_model(one.label) and at == len(words) - 1 and not line.label
        is_mostly_known[at] &= not (
            is_alone
            or (names_dataset(one.text) and counts[at] < len(one.words) < 7 and counts[at] < 3)
        )
    stop = max((at + 1 for at, flag in enumerate(is_mostly_known) if flag), default=0)
    if counts and counts[-1] > (1 if stop else 0):
        stop = len(words)
    start = max(stop - 1, 0)
    while start and (is_mostly_known[start - 1] or len(words[start - 1].words) < 3):
        start -= 1
    while (
        start < stop - 1 and not is_mostly_known[start] and not words[start].text.startswith("   ")
    ):
        start += 1
    return start, stop


def _is_header(head: list[Line], headings: Headings) -> bool:
    found = headers.phrases([word for line in head for word in line.words][-200:], headings)
    texts = [one.text for one in found]
    if any(labels.is_model(text) and not headings.is_known(text) for text in texts):
        texts = [text for text in texts if not (labels.is_model(text) or text.casefold() == "beta")]
    return any(headings.kind(text) in _OF_FITS for text in texts)


def _end_of_header(line: Line, headings: Headings) -> int:
    """Where the first label starts, if it stands on the header's line."""
    found = headers.phrases(line.words[:80], headings)
    known = [one for one in found[:-1] if headings.is_known(one.text)]
    if known and labels.is_model(f"{known[-1].text} {found[-1].text}"):  # as in Beta Weibull
        known.pop()
    is_header = len(known) > 1 and any(headings.kind(one.text) in STATISTICS for one in known)
    return sum(word.start < known[-1].stop for word in line.words) if is_header else 0
