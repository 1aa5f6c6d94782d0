"""The headings in lines of plain text, where nothing but spaces parts one from the next."""

import enum
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from compoundlife.audit.quantities import OF_PARAMETERS, STATISTICS, Quantity
from compoundlife.audit.reading.headings import ColumnKind, Headings, NonQuantity, is_symbol
from compoundlife.audit.reading.plaintext.lines import TextLine, Token
from compoundlife.documents.markup import comparison_key

_LONGEST = 8  # words in a heading
# Words that end a heading more often than they start one.
_CLINGS = re.compile(r"(?i)\(.*\)|stat(?:istics?|\.)?|value|test|distance|\*|[12]|errors?|err\.?")


class _UnknownWords(enum.Enum):
    """What a run of unknown words in a header may be."""

    APART = enum.auto()  # each heads a column
    TOGETHER = enum.auto()  # they head one column
    TOGETHER_IF_CLOSE = enum.auto()  # those that are one space apart head one column
    LEFT_OUT = enum.auto()  # they head none


class HeaderColumn(NamedTuple):
    """A heading, with its place on the line and what it means."""

    token: Token
    kind: ColumnKind

    @property
    def is_shared(self) -> bool:
        """Return whether the column holds all of a row's estimates, and not one parameter's."""
        return self.kind == Quantity.ESTIMATE and not is_symbol(self.token.text)


def _joined(words: Sequence[Token]) -> Token:
    return Token(" ".join(word.text for word in words), words[0].start, words[-1].stop)


def phrases(words: Sequence[Token], headings: Headings) -> list[Token]:
    """Return the words grouped into headings, with each unknown word left alone."""
    return [_joined(run) for run in _runs(words, headings)]


def _runs(words: Sequence[Token], headings: Headings) -> list[Sequence[Token]]:
    """Return the split that leaves the fewest words unknown, and then has the most headings."""
    best = [(0, 0, 0)]  # up to each word: those known, the headings, and where the last one starts
    for stop in range(1, len(words) + 1):
        options = []
        for start in range(max(stop - _LONGEST, 0), stop):
            run = words[start:stop]
            is_close = all(b.start - a.stop < 3 for a, b in itertools.pairwise(run))
            ends_well = bool(re.search(r"[\w`*)%]", run[-1].text))
            is_known = is_close and ends_well and headings.is_known(_joined(run).text)
            clings = _CLINGS.fullmatch(run[0].text) or words[start - 1].text in ("Δ", "of", "the")
            clings = clings or (run[0].text.endswith("%") and len(run) > 2)
            if is_known or len(run) == 1:
                known, count, _ = best[start]
                if is_known:
                    known += len(run)
                options.append((known, count + (-1 if start and clings else 1), start))
        best.append(max(options, key=lambda option: option[:2]))
    runs = []
    stop = len(words)
    while stop:
        runs.append(words[best[stop][2] : stop])
        stop = best[stop][2]
    return runs[::-1]


def known_words(lines: Sequence[TextLine], headings: Headings) -> list[int]:
    """Return how many of each line's words are in a known heading, which may run over lines."""
    words = [word for line in lines for word in line.words]
    flags = [headings.is_known(_joined(run).text) for run in _runs(words, headings) for _ in run]
    ends = itertools.accumulate((len(line.words) for line in lines), initial=0)
    return [sum(flags[start:stop]) for start, stop in itertools.pairwise(ends)]


def readings(lines: Sequence[TextLine], headings: Headings) -> Iterator[list[HeaderColumn]]:
    """Yield each way to read the lines as a header, without the heading of the labels."""
    firsts = [
        at
        for at, line in enumerate(lines)
        if headings.kind(line.words[0].text) == NonQuantity.MODEL
    ]
    start = next(
        (at for at in firsts if not any(_has_statistic(above, headings) for above in lines[:at])), 0
    )
    orders = [phrases([word for line in lines[start:] for word in line.words], headings)]
    if len(lines) > 1 and any("   " in line.text.strip() for line in lines):
        orders.insert(0, _stacked(lines, headings))
    seen = []
    for tokens in orders:
        for way in (_UnknownWords.APART, _UnknownWords.TOGETHER, _UnknownWords.LEFT_OUT):
            columns = _columns(_with_unknown(tokens, way, headings), headings)
            if columns not in seen and any(
                c.kind in (*STATISTICS, Quantity.ESTIMATE) for c in columns
            ):
                seen.append(columns)
                yield columns


def _has_statistic(line: TextLine, headings: Headings) -> bool:
    return any(headings.kind(phrase.text) in STATISTICS for phrase in phrases(line.words, headings))


def _stacked(lines: Sequence[TextLine], headings: Headings) -> list[Token]:
    """Return the headings of several lines from left to right, each joined to what is above it."""
    stacked: list[Token] = []
    for line in lines:
        above = list(stacked)
        tokens = phrases(line.words, headings)
        tokens = _with_unknown(tokens, _UnknownWords.TOGETHER_IF_CLOSE, headings)
        for token in tokens:
            over = [upper for upper in above if _overlap(upper, token)]
            if len(over) == 1 and sum(_overlap(over[0], lower) for lower in tokens) == 1:
                token = _joined_downwards(over[0], token, headings)
            stacked = [*(other for other in stacked if other not in over), token]
    return sorted(stacked, key=lambda token: token.middle)


def _overlap(first: Token, second: Token) -> bool:
    return first.start < second.stop and second.start < first.stop


def _joined_downwards(upper: Token, lower: Token, headings: Headings) -> Token:
    """Return the heading that two phrases make, when one stands over the other alone."""
    above, below = headings.kind(upper.text), headings.kind(lower.text)
    if above in (NonQuantity.GROUP, Quantity.ESTIMATE) and is_symbol(lower.text):
        return lower
    joined = f"{upper.text} {lower.text}"
    if headings.is_known(joined) or below == NonQuantity.UNKNOWN:
        return lower._replace(text=joined)
    return upper if above in STATISTICS and below == NonQuantity.GROUP else lower


def _with_unknown(tokens: list[Token], way: _UnknownWords, headings: Headings) -> list[Token]:
    """Return the phrases, with the unknown ones treated in this way."""
    kept: list[Token] = []
    for token in tokens:
        follows_unknown = kept and not headings.is_known(kept[-1].text)
        if headings.is_known(token.text) or way == _UnknownWords.APART:
            kept.append(token)
        elif follows_unknown and (
            way == _UnknownWords.TOGETHER
            or (way == _UnknownWords.TOGETHER_IF_CLOSE and token.start - kept[-1].stop < 2)
        ):
            kept[-1] = _joined([kept[-1], token])
        elif way != _UnknownWords.LEFT_OUT:
            kept.append(token)
    return kept


def _columns(tokens: list[Token], headings: Headings) -> list[HeaderColumn]:
    """Return the phrases that head columns of values, in the order of those columns."""
    tokens = [
        token
        for token in tokens
        if headings.kind(token.text) != NonQuantity.GROUP and comparison_key(token.text)
    ]
    kinds = headings.of_row([token.text for token in tokens])
    columns = [HeaderColumn(*pair) for pair in zip(tokens, kinds, strict=True)]
    if NonQuantity.MODEL in kinds:
        at = kinds.index(NonQuantity.MODEL)
        columns = [
            c
            for i, c in enumerate(columns)
            if c.kind != NonQuantity.MODEL and (i > at or c.kind != NonQuantity.UNKNOWN)
        ]
    columns = [column for column in columns if column.kind != NonQuantity.SYMBOL]
    shared = [at for at, column in enumerate(columns) if column.is_shared]
    symbols = [
        c
        for c in columns
        if c.kind == Quantity.ESTIMATE and not c.is_shared and c.token.text not in "kn"
    ]
    if shared and symbols:  # the symbols stood under that heading, on a line of their own
        first = columns.index(symbols[0])
        of_parameters = [c for c in columns[first:] if c.kind in OF_PARAMETERS and not c.is_shared]
        rest = [c for c in columns if c not in of_parameters]
        place = rest.index(columns[shared[0]])
        return [c for c in (*rest[:place], *of_parameters, *rest[place:]) if not c.is_shared]
    return [c for at, c in enumerate(columns) if not (at in shared and at - 1 in shared)]
