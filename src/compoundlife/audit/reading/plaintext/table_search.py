"""Finding the tables in plain text, as a PDF, a console or a word processor gives it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from compoundlife.audit.quantities import STATISTICS
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import OF_FITS, Headings, NonQuantity, names_dataset
from compoundlife.audit.reading.plaintext import headers, lines, models_in_columns, models_in_rows
from compoundlife.audit.reading.plaintext.lines import TextLine

_MOST_HEADER_LINES = 40
_OF_A_LIST = re.compile(r"\s*(?:\[1\] +[-\d]|\$\w+\s*$)")  # as R prints one


@dataclass
class _TextTable:
    head: list[TextLine]
    body: list[TextLine] = field(default_factory=list)
    has_models_in_columns: bool = False
    follows: bool = False  # straight on from the one before
    caption: str = ""


def blocks_in_text(text: str, headings: Headings) -> list[Block]:
    """Return the blocks of every table in the text."""
    blocks = []
    for table in _tables(lines.split(lines.tidied(text), headings), headings):
        reader = models_in_columns if table.has_models_in_columns else models_in_rows
        for at, block in enumerate(reader.blocks(table.head, table.body, headings)):
            block.caption = table.caption
            block.follows = table.follows and at == 0
            blocks.append(block)
    return blocks


def _tables(text_lines: list[TextLine], headings: Headings) -> Iterator[_TextTable]:
    """Yield each table. A header over numbers starts one, and prose or the next header ends it."""
    table = None
    caption = ""
    words: list[TextLine] = []  # the lines since the last that had values
    for line in [*text_lines, TextLine("", [], is_prose=True)]:
        if line.is_prose or _OF_A_LIST.match(line.text):
            if table:
                table.body += words[:1]  # the end of the last label, perhaps
                yield table
            if line.is_caption:
                caption = f" {line.text.strip()}"[:400]
            elif caption:
                caption = f"{caption} {line.text.strip()}"[:400]
            table = None
            words = []
        elif line.values:
            words = words[-2 * _MOST_HEADER_LINES :]
            new = _start_with_models_in_columns(words, line, table, headings)
            new = new or _start_with_models_in_rows(words, line, table, headings)
            if new:
                if table:
                    yield table
                table = new
                table.caption = f"{caption} {table.caption}".strip()
                caption = ""
            elif table:
                table.body += [*words, line]
            words = []
        elif line.words:
            words.append(line)


def _start_with_models_in_columns(
    words: list[TextLine], line: TextLine, current: _TextTable | None, headings: Headings
) -> _TextTable | None:
    """Return the table with a column for each model that this line starts, or else None.

    One starts if the line begins with the name of a statistic, and the lines of `words` above it
    are neither a header nor a mere label within the `current` table.
    """
    heading = line.label or line.values[0].name
    above = words
    if words and not heading:
        *above, last = words
        heading = last.label
    if not above or headings.kind(heading) not in OF_FITS or labels.is_model(heading):
        return None
    if _is_header(above[-3:], headings):
        return None
    # Within a table, too few words for the values are a label, or a heading for the lines below.
    is_short = len(above[-1].words) < len(line.values)
    has_a_line_each = len(above) >= len(line.values)
    if current and is_short and not (current.has_models_in_columns and has_a_line_each):
        return None
    body = [*words[len(above) :], line]
    return _TextTable(above, body, has_models_in_columns=True, follows=current is not None)


def _start_with_models_in_rows(
    words: list[TextLine], line: TextLine, current: _TextTable | None, headings: Headings
) -> _TextTable | None:
    """Return a new table if the words above the line, or those that start it, are a header."""
    if current is None and (cut := _end_of_header(line, headings)):
        words = [*words, TextLine(line.text, line.words[:cut])]
        line = TextLine(line.text, line.words[cut:], line.values)
    start, stop = _header_lines(words, line, headings)
    head, lead = words[start:stop], words[:start]
    known = sum(headers.known_words(head, headings))
    if not _is_header(head, headings) or (current and known < 2):
        return None
    if current and not any(headers.readings(head, headings)):  # its rows would be lost
        return None
    titles = [above for above in lead[-1:] if _is_title(above, headings)]
    caption = " ".join(above.text.strip() for above in lead[-3:])
    body = [*titles, *words[stop:], line]
    return _TextTable(head, body, follows=bool(current and not lead), caption=caption)


def _is_title(line: TextLine, headings: Headings) -> bool:
    """Return whether a line is a data set's title, such as "Data set II"."""
    kinds = {headings.kind(word.text) for word in line.words}
    return (
        names_dataset(line.text)
        and len(line.words) < 7
        and not kinds & {NonQuantity.MODEL, *STATISTICS}
    )


def _header_lines(words: list[TextLine], line: TextLine, headings: Headings) -> tuple[int, int]:
    """Return where the header starts and stops, among the lines of words above a line of values."""
    if words[1:] and _is_title(words[-1], headings) and _is_header(words[-2:-1], headings):
        words = words[:-1]
    counts = headers.known_words(words, headings)
    is_mostly_known = [
        2 * count >= len(above.words) for count, above in zip(counts, words, strict=True)
    ]
    for at, above in enumerate(words):
        is_alone = labels.is_model(above.label) and at == len(words) - 1 and not line.label
        is_mostly_known[at] &= not (
            is_alone
            or (names_dataset(above.text) and counts[at] < len(above.words) < 7 and counts[at] < 3)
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


def _is_header(head: list[TextLine], headings: Headings) -> bool:
    """Return whether the lines have a heading of a statistic or a parameter."""
    phrases = headers.phrases([word for line in head for word in line.words][-200:], headings)
    texts = [phrase.text for phrase in phrases]
    if any(labels.is_model(text) and not headings.is_known(text) for text in texts):
        texts = [text for text in texts if not (labels.is_model(text) or text.casefold() == "beta")]
    return any(headings.kind(text) in OF_FITS for text in texts)


def _end_of_header(line: TextLine, headings: Headings) -> int:
    """Return how many of a line's words are a header, if the first row follows on that line."""
    phrases = headers.phrases(line.words[:80], headings)
    known = [phrase for phrase in phrases[:-1] if headings.is_known(phrase.text)]
    if known and labels.is_model(f"{known[-1].text} {phrases[-1].text}"):  # as in Beta Weibull
        known.pop()
    is_header = len(known) > 1 and any(headings.kind(phrase.text) in STATISTICS for phrase in known)
    return sum(word.start < known[-1].stop for word in line.words) if is_header else 0
