"""Which of a row's numbers stands under which heading, when the text has no cell borders.

Counting settles a full row. For a short one the places on the line decide, if they were kept, and
otherwise the arithmetic of its criteria.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scipy.optimize import linear_sum_assignment

from compoundlife.audit.quantities import (
    DISTANCES,
    ESTIMATE,
    IGNORED,
    INTERVAL,
    LOWER,
    METHOD,
    OF_PARAMETERS,
    SE,
    UNKNOWN,
    UPPER,
)
from compoundlife.audit.reading.criteria import plausibility
from compoundlife.audit.reading.numbers import first_number
from compoundlife.audit.reading.plaintext.headers import HeaderColumn
from compoundlife.audit.reading.plaintext.lines import BRACKETED, EMPTY, PLAIN, WORD, Line, Token

LOOSE = ("Estimates", "Unplaced")  # the last two cells: what no one column could be found for
_MOST_WAYS = 200
FORMS = {ESTIMATE: "{}", SE: "({})", LOWER: "[{},", UPPER: "{}]", INTERVAL: "{}"}  # in one cell


class Placing(NamedTuple):
    cells: list[str]  # one for each column, then those of LOOSE
    score: float


def place(lines: Sequence[Line], columns: list[HeaderColumn], is_aligned: bool) -> Placing:
    kinds = [_letter(c, columns) if c.token.text in tuple("knKN") else c.kind for c in columns]
    rows = [_with_companions(line.values, kinds) for line in lines if line.values]
    ways = _ways(rows, columns, kinds, is_aligned)
    first = list(itertools.islice(ways, 2))
    if first[-1].score >= 2:  # the likeliest way, and the arithmetic agrees
        return first[-1]
    return max(itertools.chain(first, ways), key=lambda way: way.score)


def is_aligned(lines: Sequence[Line], columns: list[HeaderColumn]) -> bool:
    """Whether the text has kept each number under its heading."""
    tokens = [token for line in lines for token in line.values if token.kind == PLAIN]
    if not (tokens and columns and any("  " in line.text.strip() for line in lines)):
        return False
    gaps = [min(_gap(token, column.token) for column in columns) for token in tokens]
    return sum(gap <= 2 for gap in gaps) >= 0.85 * len(gaps)


def _gap(token: Token, head: Token) -> float:
    """By the edge or the centre that lines up best. Either may be the wider."""
    is_within = head.start <= token.start and token.stop <= head.stop
    ends = abs(token.start - head.start), abs(token.stop - head.stop)
    return 0 if is_within else min(*ends, abs(token.middle - head.middle))


def _letter(column: HeaderColumn, columns: list[HeaderColumn]) -> str:
    """k and n are counts, unless they stand among other parameters."""
    at = columns.index(column)
    beside = [c for c in columns[max(at - 1, 0) : at + 2] if c.token.text not in "knKN"]
    return ESTIMATE if any(c.kind == ESTIMATE and not c.is_shared for c in beside) else "k"


def _with_companions(tokens: list[Token], kinds: list[str]) -> list[Token]:
    """A rank in brackets stays with its number, and a p-value too if it has no column."""
    found: list[Token] = []
    for token in tokens:
        if found and re.fullmatch(r"[(\[]\d\d?[)\]]", token.text):
            found[-1] = found[-1]._replace(text=f"{found[-1].text} {token.text}")
        elif token.kind != WORD or {IGNORED, UNKNOWN, METHOD} & {*kinds} or found:
            found.append(token)
    return found


def _ways(
    rows: list[list[Token]], columns: list[HeaderColumn], kinds: list[str], is_placed: bool
) -> Iterator[Placing]:
    zone = [at for at, kind in enumerate(kinds) if kind in OF_PARAMETERS]
    fixed = [at for at in range(len(kinds)) if at not in zone]
    everything = list(itertools.chain(*rows))
    yield Placing([*[""] * (len(columns) + 1), " ".join(t.written for t in everything)], -3.0)
    for preference, taken in enumerate(
        _for_statistics(rows, columns, kinds, zone, fixed, is_placed)
    ):
        cells = [""] * (len(columns) + len(LOOSE))
        for at, tokens in taken.items():
            cells[at] = " ".join(token.text for token in tokens)
        used = {id(token) for tokens in taken.values() for token in tokens}
        left = [rest for row in rows if (rest := [t for t in row if id(t) not in used])]
        score = _fill(cells, left, {at: columns[at] for at in zone}, is_placed)
        numbers = [(kinds[at], first_number(cells[at])) for at in taken]
        score += plausibility([(kind, number) for kind, number in numbers if number])
        # Only the arithmetic, or a number out of range, can outweigh the likeliest way.
        missing = (len(fixed) - len(taken)) * bool(preference or not is_placed)
        yield Placing(cells, score - 1.2 * bool(preference) - 0.3 * missing - 1e-3 * preference)


def _for_statistics(
    rows: list[list[Token]],
    columns: list[HeaderColumn],
    kinds: list[str],
    zone: list[int],
    fixed: list[int],
    is_placed: bool,
) -> Iterator[dict[int, list[Token]]]:
    """Each way to give one number to each column that is not for parameters, likeliest first."""

    def items(row: list[Token]) -> list[list[Token]]:
        found: list[list[Token]] = []
        for at, token in enumerate(row):
            if token.kind == BRACKETED and at and found and found[-1][-1] is row[at - 1]:
                found[-1].append(token)
            elif token.kind != BRACKETED and not token.name and (token.kind != WORD or has_words):
                found.append([token])
        return found

    has_words = bool({IGNORED, UNKNOWN, METHOD} & {*kinds})
    longest = max(map(items, rows), key=len, default=[])
    needed = len(fixed) - sum(kind.endswith("_p") for kind in kinds)
    before = sum(at < min(zone, default=0) for at in fixed)
    whole = items(list(itertools.chain(*rows)))
    ways: list[dict[int, list[Token]]] = []
    for pool in [longest, whole][
        len(longest) < needed : 1 + (len(rows) > 1 or len(longest) < needed)
    ]:
        for end in range(len(pool), before - 1, -1):
            if (way := _from_right(pool[before:end], fixed[before:], kinds)) is not None:
                ways.append(_bare(dict(zip(fixed, pool[:before], strict=False))) | way)
    if is_placed and len(whole) != len(columns) and not any(c.is_shared for c in columns):
        near = nearest([item[0] for item in longest], columns)
        if len(near) == len(longest) and {*fixed} & {*near}:
            by_place = {at: [token] for at, token in near.items() if at in fixed}
            ways.insert(len(by_place) == len(fixed) and len(ways), by_place)
    yield from ways
    for size in (
        range(len(fixed) - 1, max(len(fixed) - 3, 0), -1)
        if len(whole) < len(fixed) + len(zone)
        else ()
    ):
        for chosen in itertools.islice(itertools.combinations(fixed, size), _MOST_WAYS):
            if len(longest) >= size and not before:
                yield _bare(dict(zip(chosen, longest[-size:], strict=True)))


def _bare(way: dict[int, list[Token]]) -> dict[int, list[Token]]:
    return {at: tokens[:1] for at, tokens in way.items()}


def _from_right(
    pool: list[list[Token]], places: list[int], kinds: list[str]
) -> dict[int, list[Token]] | None:
    way, pool, places = {}, list(pool), list(places)
    while places and pool:
        at, tokens = places.pop(), pool.pop()
        if (
            kinds[at].endswith("_p")
            and len(tokens) > 1
            and places
            and kinds[places[-1]] in DISTANCES
        ):
            way[at], way[places.pop()] = tokens[1:2], tokens[:1]
        else:
            has_p = kinds[at] in DISTANCES and f"{kinds[at]}_p" not in kinds and len(tokens) == 2
            way[at] = tokens[: 1 + has_p]
    return None if places else way


def nearest(tokens: list[Token], columns: list[HeaderColumn]) -> dict[int, Token]:
    """Each by its column's place. Empty if that puts them out of order."""
    if not tokens or not columns:
        return {}
    gaps = [[_gap(token, column.token) ** 2 for column in columns] for token in tokens]
    own, chosen = linear_sum_assignment(gaps)
    is_fair = list(chosen) == sorted(chosen) and all(
        gaps[i][j] < 50 for i, j in zip(own, chosen, strict=True)
    )
    return {int(j): tokens[i] for i, j in zip(own, chosen, strict=True)} if is_fair else {}


def _fill(
    cells: list[str], rows: list[list[Token]], zone: dict[int, HeaderColumn], is_placed: bool
) -> float:
    """Put in the estimates, with their errors and limits, and say how well they went in."""
    words = [token.text for row in rows for token in row if token.kind == WORD]
    rows = [rest for row in rows if (rest := [token for token in row if token.kind != WORD])]
    tokens = list(itertools.chain(*rows))
    cells[-1] = " ".join(words)
    if not any(token.kind != EMPTY for token in tokens):
        return 0.5 * (len(tokens) == len(zone)) - len(words)
    if not zone and not all(token.name or token.kind != PLAIN for token in tokens):
        cells[-1] = " ".join(token.written for token in tokens)
        return -2.0
    is_shared = any(column.is_shared for column in zone.values()) or not zone
    if (
        len(tokens) == len(zone)
        and (len(zone) == 1 or not is_shared or len(rows) == 1)
        and _suits(tokens, zone)
    ):
        for at, token in zip(zone, tokens, strict=True):
            cells[at] = token.written
        return 1.0 - len(words)
    if is_shared:
        return _fill_shared(cells, rows, zone) - len(words)
    return _fill_by_symbol(cells, rows, zone, is_placed) - len(words)


def _suits(tokens: list[Token], zone: dict[int, HeaderColumn]) -> bool:
    return all(
        token.kind != BRACKETED or column.kind != ESTIMATE or len(zone) == 1
        for token, column in zip(tokens, zone.values(), strict=True)
    ) and not any(
        token.name
        for token, column in zip(tokens, zone.values(), strict=True)
        if column.kind != ESTIMATE
    )


def _fill_shared(cells: list[str], rows: list[list[Token]], zone: dict[int, HeaderColumn]) -> float:
    """Under Estimates, SE and so on. A parameter has its line or name, or else a kind its run."""
    places = list(zone) or [-2]
    tokens = [token for row in rows for token in row]
    runs = rows
    if any(token.name for token in tokens):
        starts = [at for at, token in enumerate(tokens) if token.name or not at]
        runs = [tokens[a:b] for a, b in itertools.pairwise([*starts, len(tokens)])]
    if len(places) > 1 and all(len(run) == len(places) for run in runs):
        parts = [list(part) for part in zip(*runs, strict=True)]
    elif len(places) > 1 and len(tokens) % len(places) == 0:
        size = len(tokens) // len(places)
        parts = [tokens[at : at + size] for at in range(0, len(tokens), size)]
    elif len(places) == 1 or any(token.kind == BRACKETED for token in tokens):
        parts = [tokens]
    else:
        cells[-1] = " ".join(token.written for token in tokens)
        return -2.0
    for at, part in zip(places, parts, strict=False):
        cells[at] = " ".join(token.written for token in part)
    return 0.8


def _fill_by_symbol(
    cells: list[str], rows: list[list[Token]], zone: dict[int, HeaderColumn], is_placed: bool
) -> float:
    """A column for each parameter. Brackets, beside the estimates or below them, hold errors."""
    tokens = [token for row in rows for token in row]
    plain = [token for token in tokens if token.kind != BRACKETED]
    if (
        len(rows) == 2
        and all(token.kind != BRACKETED for token in tokens)
        and len(plain) > len(zone)
    ):
        plain = rows[0]  # with a second line of numbers, of a kind that is not stated
        cells[-1] = " ".join(token.text for token in rows[1] if token.kind != EMPTY)
    elif len(plain) > len(zone):  # dashes in the line of errors
        plain = [t for t in plain if t.kind != EMPTY or any(t is one for one in rows[0])]
    places = dict(zip(zone, plain, strict=True)) if len(plain) == len(zone) else {}
    score = 1.0 if places else 0.0
    if not places and is_placed and len(near := nearest(plain, [*zone.values()])) == len(plain):
        places, score = {list(zone)[at]: token for at, token in near.items()}, 0.7
    filled = [token for token in plain if token.kind != EMPTY]
    errors = [t for t in tokens if t.kind == BRACKETED and re.search(r"\d", t.text)]
    if places and len(errors) in (0, len(filled)):
        beside = dict(zip(map(id, filled), errors, strict=False))
        for at, token in places.items():
            cells[at] = (
                f"{token.written} {beside[id(token)].text if id(token) in beside else ''}".strip()
            )
        return score
    kinds = [column.kind for column in zone.values()]
    period = kinds[1:].index(ESTIMATE) + 1 if kinds.count(ESTIMATE) > 1 else len(kinds)
    if len(plain) > len(zone) or (not errors and len(filled) % period):
        cells[-1] = " ".join(token.written for token in tokens)
        return -2.0
    if len(errors) == len(filled):
        cells[-2] = " ".join(f"{a.written} {b.text}" for a, b in zip(filled, errors, strict=True))
    elif errors:
        cells[-2] = " ".join(token.written for token in tokens if token.kind != EMPTY)
    elif {SE, LOWER} & {*kinds[period:]} and period == 1:  # all the estimates, then all the errors
        half = len(filled) // 2
        cells[-2] = " ".join(
            FORMS[SE if at >= half else ESTIMATE].format(t.written) for at, t in enumerate(filled)
        )
    else:
        cells[-2] = " ".join(
            FORMS[kinds[at % period]].format(t.written) for at, t in enumerate(filled)
        )
    return score
