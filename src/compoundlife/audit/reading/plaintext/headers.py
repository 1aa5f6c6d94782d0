"""The headings in lines of plain text, where nothing but spaces parts one from the next."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from compoundlife.audit.quantities import (
    ESTIMATE,
    MODEL,
    OF_PARAMETERS,
    STATISTICS,
    SYMBOL,
    UNKNOWN,
)
from compoundlife.audit.reading.headings import GROUP, Headings, is_symbol
from compoundlife.audit.reading.plaintext.lines import Line, Token
from compoundlife.documents.markup import squeeze

_LONGEST = 8  # words in a heading
_CLINGS = re.compile(r"(?i)\(.*\)|stat(?:istics?|\.)?|value|test|distance|\*|[12]|errors?|err\.?")


class HeaderColumn(NamedTuple):
    token: Token
    kind: str

    @property
    def is_shared(self) -> bool:
        """Whether it holds all of a row's estimates."""
        return self.kind == ESTIMATE and not is_symbol(self.token.text)


def _joined(words: Sequence[Token]) -> Token:
    return Token(" ".join(word.text for word in words), words[0].start, words[-1].stop)


def phrases(words: Sequence[Token], headings: Headings) -> list[Token]:
    return [_joined(run) for run in _runs(words, headings)]


def _runs(words: Sequence[Token], headings: Headings) -> list[Sequence[Token]]:
    """The split that leaves the fewest words unknown, and then has the most headings."""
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
                options.append(
                    (known + len(run) * is_known, count + (-1 if start and clings else 1), start)
                )
        best.append(max(options, key=lambda option: option[:2]))
    runs, stop = [], len(words)
    while stop:
        runs.append(words[best[stop][2] : stop])
        stop = best[stop][2]
    return runs[::-1]


def known_words(lines: Sequence[Line], headings: Headings) -> list[int]:
    """How many of each line's words are in a known heading, which may run over lines."""
    words = [word for line in lines for word in line.words]
    flags = [headings.is_known(_joined(run).text) for run in _runs(words, headings) for _ in run]
    ends = itertools.accumulate((len(line.words) for line in lines), initial=0)
    return [sum(flags[start:stop]) for start, stop in itertools.pairwise(ends)]


def readings(lines: Sequence[Line], headings: Headings) -> Iterator[list[HeaderColumn]]:
    """Each way to read a header, without the heading of the labels."""
    firsts = [at for at, line in enumerate(lines) if headings.kind(line.words[0].text) == MODEL]
    start = next(
        (at for at in firsts if not any(_has_statistic(one, headings) for one in lines[:at])), 0
    )
    orders = [phrases([word for line in lines[start:] for word in line.words], headings)]
    if len(lines) > 1 and any("   " in line.text.strip() for line in lines):
        orders.insert(0, _stacked(lines, headings))
    seen = []
    for tokens in orders:
        for way in ("apart", "together", "left out"):
            columns = _columns(_with_unknown(tokens, way, headings), headings)
            if columns not in seen and any(c.kind in (*STATISTICS, ESTIMATE) for c in columns):
                seen.append(columns)
                yield columns


def _has_statistic(line: Line, headings: Headings) -> bool:
    return any(headings.kind(one.text) in STATISTICS for one in phrases(line.words, headings))


def _stacked(lines: Sequence[Line], headings: Headings) -> list[Token]:
    """Each word goes with what stands above it."""
    found: list[Token] = []
    for line in lines:
        above, own = list(found), _with_unknown(phrases(line.words, headings), "close", headings)
        for token in own:
            over = [one for one in above if one.start < token.stop and token.start < one.stop]
            joined = f"{over[0].text} {token.text}" if over else ""
            is_spanned = (
                len(over) == 1
                and sum(over[0].start < t.stop and t.start < over[0].stop for t in own) == 1
            )
            if is_spanned and not (
                headings.kind(over[0].text) in (GROUP, ESTIMATE) and is_symbol(token.text)
            ):
                if headings.is_known(joined) or not headings.is_known(token.text):
                    token = token._replace(text=joined)
                elif (
                    headings.kind(over[0].text) in STATISTICS and headings.kind(token.text) == GROUP
                ):
                    token = over[0]
            found = [*(one for one in found if one not in over), token]
    return sorted(found, key=lambda token: token.middle)


def _with_unknown(tokens: list[Token], way: str, headings: Headings) -> list[Token]:
    """Words that are not known may each head a column, or one between them, or none."""
    found: list[Token] = []
    for token in tokens:
        is_next = found and not headings.is_known(found[-1].text)
        if headings.is_known(token.text) or way == "apart":
            found.append(token)
        elif is_next and (
            way == "together" or (way == "close" and token.start - found[-1].stop < 2)
        ):
            found[-1] = _joined([found[-1], token])
        elif way != "left out":
            found.append(token)
    return found


def _columns(tokens: list[Token], headings: Headings) -> list[HeaderColumn]:
    tokens = [
        token for token in tokens if headings.kind(token.text) != GROUP and squeeze(token.text)
    ]
    kinds = headings.of_row([token.text for token in tokens])
    columns = [HeaderColumn(*pair) for pair in zip(tokens, kinds, strict=True)]
    if MODEL in kinds:
        at = kinds.index(MODEL)
        columns = [
            c for i, c in enumerate(columns) if c.kind != MODEL and (i > at or c.kind != UNKNOWN)
        ]
    columns = [column for column in columns if column.kind != SYMBOL]
    shared = [at for at, column in enumerate(columns) if column.is_shared]
    symbols = [
        c for c in columns if c.kind == ESTIMATE and not c.is_shared and c.token.text not in "kn"
    ]
    if shared and symbols:  # the symbols stood under that heading, on a line of their own
        first = columns.index(symbols[0])
        zone = [c for c in columns[first:] if c.kind in OF_PARAMETERS and not c.is_shared]
        rest = [c for c in columns if c not in zone]
        place = rest.index(columns[shared[0]])
        return [c for c in (*rest[:place], *zone, *rest[place:]) if not c.is_shared]
    return [c for at, c in enumerate(columns) if not (at in shared and at - 1 in shared)]
