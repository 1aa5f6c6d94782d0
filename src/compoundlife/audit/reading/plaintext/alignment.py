"""Which of a row's numbers stands under which heading, when the text has no cell borders.

Counting settles a full row. For a short one the places on the line decide, if they were kept, and
otherwise the arithmetic of its criteria.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scipy.optimize import linear_sum_assignment

from compoundlife.audit.quantities import DISTANCES, OF_PARAMETERS, P_VALUE_OF, P_VALUES, Quantity
from compoundlife.audit.reading.blocks import POOLED_ESTIMATES, UNPLACED
from compoundlife.audit.reading.criteria import plausibility
from compoundlife.audit.reading.headings import ColumnKind, NonQuantity
from compoundlife.audit.reading.numbers import first_number
from compoundlife.audit.reading.plaintext.headers import HeaderColumn
from compoundlife.audit.reading.plaintext.lines import TextLine, Token, TokenKind

# The headings of the two cells that follow a row's columns, and their indices.
EXTRA_HEADINGS = (POOLED_ESTIMATES, UNPLACED)
_POOLED = -2
_UNPLACED = -1
_MOST_WAYS = 200
_MAY_HOLD_WORDS = {NonQuantity.IGNORED, NonQuantity.UNKNOWN, NonQuantity.METHOD}
# How each kind is written when all of a row's estimates share one cell.
CELL_FORMS: dict[ColumnKind, str] = {
    Quantity.ESTIMATE: "{}",
    Quantity.SE: "({})",
    Quantity.LOWER: "[{},",
    Quantity.UPPER: "{}]",
    Quantity.INTERVAL: "{}",
}


class Placement(NamedTuple):
    """One way to put a row's values under the headings, with a score for how well they go."""

    cells: list[str]  # one for each column, then those of EXTRA_HEADINGS
    score: float


def place(lines: Sequence[TextLine], columns: list[HeaderColumn], is_aligned: bool) -> Placement:
    """Return the best placement of the values on a row's lines."""
    kinds = [
        _kind_of_letter(c, columns) if c.token.text in tuple("knKN") else c.kind for c in columns
    ]
    rows = [_with_companions(line.values, kinds) for line in lines if line.values]
    ways = _placements(rows, columns, kinds, is_aligned)
    first = list(itertools.islice(ways, 2))
    if first[-1].score >= 2:  # the likeliest way, and the arithmetic agrees
        return first[-1]
    return max(itertools.chain(first, ways), key=lambda way: way.score)


def keeps_alignment(lines: Sequence[TextLine], columns: list[HeaderColumn]) -> bool:
    """Return whether the text has kept each number under its heading."""
    tokens = [token for line in lines for token in line.values if token.kind == TokenKind.PLAIN]
    if not (tokens and columns and any("  " in line.text.strip() for line in lines)):
        return False
    gaps = [min(_gap(token, column.token) for column in columns) for token in tokens]
    return sum(gap <= 2 for gap in gaps) >= 0.85 * len(gaps)


def _gap(token: Token, head: Token) -> float:
    """Return how far a token is from a heading, by the edge or the centre that lines up best."""
    is_within = head.start <= token.start and token.stop <= head.stop
    ends = abs(token.start - head.start), abs(token.stop - head.stop)
    return 0 if is_within else min(*ends, abs(token.middle - head.middle))


def _kind_of_letter(column: HeaderColumn, columns: list[HeaderColumn]) -> ColumnKind:
    """Return the kind of a column headed k or n: a count, unless it is among other parameters."""
    at = columns.index(column)
    beside = [c for c in columns[max(at - 1, 0) : at + 2] if c.token.text not in "knKN"]
    is_among_parameters = any(c.kind == Quantity.ESTIMATE and not c.is_shared for c in beside)
    return Quantity.ESTIMATE if is_among_parameters else Quantity.PARAMETER_COUNT


def _with_companions(tokens: list[Token], kinds: list[ColumnKind]) -> list[Token]:
    """Return the tokens with each bracketed rank joined to its number, and no stray first words."""
    kept: list[Token] = []
    for token in tokens:
        if kept and re.fullmatch(r"[(\[]\d\d?[)\]]", token.text):
            kept[-1] = kept[-1]._replace(text=f"{kept[-1].text} {token.text}")
        elif token.kind != TokenKind.WORD or kept or _MAY_HOLD_WORDS & {*kinds}:
            kept.append(token)
    return kept


def _placements(
    rows: list[list[Token]], columns: list[HeaderColumn], kinds: list[ColumnKind], is_aligned: bool
) -> Iterator[Placement]:
    """Yield a placement that leaves everything unplaced, and then the others, likeliest first."""
    parameter_columns = [at for at, kind in enumerate(kinds) if kind in OF_PARAMETERS]
    other_columns = [at for at in range(len(kinds)) if at not in parameter_columns]
    everything = list(itertools.chain(*rows))
    yield Placement([*[""] * (len(columns) + 1), " ".join(t.written for t in everything)], -3.0)
    for preference, taken in enumerate(
        _statistic_assignments(rows, columns, kinds, parameter_columns, other_columns, is_aligned)
    ):
        cells = [""] * (len(columns) + len(EXTRA_HEADINGS))
        for at, tokens in taken.items():
            cells[at] = " ".join(token.text for token in tokens)
        used = {id(token) for tokens in taken.values() for token in tokens}
        left = [rest for row in rows if (rest := [t for t in row if id(t) not in used])]
        score = _fill_estimates(
            cells, left, {at: columns[at] for at in parameter_columns}, is_aligned
        )
        numbers = [(kinds[at], first_number(cells[at])) for at in taken]
        score += plausibility([(kind, number) for kind, number in numbers if number])
        # Only the arithmetic, or a number out of range, can outweigh the likeliest way.
        if preference:
            score -= 1.2
        if preference or not is_aligned:
            score -= 0.3 * (len(other_columns) - len(taken))
        yield Placement(cells, score - 1e-3 * preference)


def _statistic_assignments(
    rows: list[list[Token]],
    columns: list[HeaderColumn],
    kinds: list[ColumnKind],
    parameter_columns: list[int],
    other_columns: list[int],
    is_aligned: bool,
) -> Iterator[dict[int, list[Token]]]:
    """Yield each way to give a value to the columns that are not of parameters, likeliest first."""

    has_words = bool(_MAY_HOLD_WORDS & {*kinds})
    longest = max((_items(row, has_words) for row in rows), key=len, default=[])
    whole = _items(list(itertools.chain(*rows)), has_words)
    needed = len(other_columns) - sum(kind in P_VALUES for kind in kinds)
    leading = sum(at < min(parameter_columns, default=0) for at in other_columns)

    # By counting: the statistics stand on the longest line, or else run over all the lines.
    if len(longest) < needed:
        pools = [whole]
    elif len(rows) > 1:
        pools = [longest, whole]
    else:
        pools = [longest]
    ways: list[dict[int, list[Token]]] = []
    for pool in pools:
        from_left = _without_brackets(dict(zip(other_columns, pool[:leading], strict=False)))
        for end in range(len(pool), leading - 1, -1):
            if (way := _from_right(pool[leading:end], other_columns[leading:], kinds)) is not None:
                ways.append(from_left | way)

    # By position, which comes first if it shows that the row has gaps.
    if is_aligned and len(whole) != len(columns) and not any(c.is_shared for c in columns):
        near = nearest([item[0] for item in longest], columns)
        if len(near) == len(longest) and {*other_columns} & {*near}:
            by_place = {at: [token] for at, token in near.items() if at in other_columns}
            ways.insert(len(ways) if len(by_place) == len(other_columns) else 0, by_place)
    yield from ways

    # A short row may lack any one or two of the statistics.
    if leading or len(whole) >= len(columns):
        return
    for size in (len(other_columns) - 1, len(other_columns) - 2):
        if 0 < size <= len(longest):
            for chosen in itertools.islice(itertools.combinations(other_columns, size), _MOST_WAYS):
                yield _without_brackets(dict(zip(chosen, longest[-size:], strict=True)))


def _items(row: list[Token], has_words: bool) -> list[list[Token]]:
    """Return each unnamed value in a row, with the brackets that follow it."""
    items: list[list[Token]] = []
    for at, token in enumerate(row):
        if token.kind == TokenKind.BRACKETED and items and items[-1][-1] is row[at - 1]:
            items[-1].append(token)
        elif (
            token.kind != TokenKind.BRACKETED
            and not token.name
            and (token.kind != TokenKind.WORD or has_words)
        ):
            items.append([token])
    return items


def _without_brackets(way: dict[int, list[Token]]) -> dict[int, list[Token]]:
    return {at: tokens[:1] for at, tokens in way.items()}


def _from_right(
    pool: list[list[Token]], places: list[int], kinds: list[ColumnKind]
) -> dict[int, list[Token]] | None:
    """Return the last items of `pool` by their places, or None if there are too few.

    A p-value in brackets goes to its own column if there is one, and else stays with its statistic.
    """
    way = {}
    pool, places = list(pool), list(places)
    while places and pool:
        at, tokens = places.pop(), pool.pop()
        kind = kinds[at]
        if kind in P_VALUES and len(tokens) > 1 and places and kinds[places[-1]] in DISTANCES:
            way[at] = tokens[1:2]
            way[places.pop()] = tokens[:1]
        elif kind in DISTANCES and P_VALUE_OF[Quantity(kind)] not in kinds and len(tokens) == 2:
            way[at] = tokens
        else:
            way[at] = tokens[:1]
    return None if places else way


def nearest(tokens: list[Token], columns: list[HeaderColumn]) -> dict[int, Token]:
    """Return the tokens by the index of the column nearest each; none if that disorders them."""
    if not tokens or not columns:
        return {}
    gaps = [[_gap(token, column.token) ** 2 for column in columns] for token in tokens]
    indices, chosen = linear_sum_assignment(gaps)
    is_fair = list(chosen) == sorted(chosen) and all(
        gaps[i][j] < 50 for i, j in zip(indices, chosen, strict=True)
    )
    return {int(j): tokens[i] for i, j in zip(indices, chosen, strict=True)} if is_fair else {}


def _fill_estimates(
    cells: list[str], rows: list[list[Token]], columns: dict[int, HeaderColumn], is_aligned: bool
) -> float:
    """Put the estimates, errors and limits in `cells`, and return a score for how they fit."""
    words = [token.text for row in rows for token in row if token.kind == TokenKind.WORD]
    rows = [
        rest for row in rows if (rest := [token for token in row if token.kind != TokenKind.WORD])
    ]
    tokens = list(itertools.chain(*rows))
    cells[_UNPLACED] = " ".join(words)
    if not any(token.kind != TokenKind.EMPTY for token in tokens):
        return (0.5 if len(tokens) == len(columns) else 0.0) - len(words)
    if not columns and not all(token.name or token.kind != TokenKind.PLAIN for token in tokens):
        cells[_UNPLACED] = " ".join(token.written for token in tokens)
        return -2.0
    is_shared = any(column.is_shared for column in columns.values()) or not columns
    if (
        len(tokens) == len(columns)
        and (len(columns) == 1 or not is_shared or len(rows) == 1)
        and _suits(tokens, columns)
    ):
        for at, token in zip(columns, tokens, strict=True):
            cells[at] = token.written
        return 1.0 - len(words)
    if is_shared:
        return _fill_shared(cells, rows, columns) - len(words)
    return _fill_by_symbol(cells, rows, columns, is_aligned) - len(words)


def _suits(tokens: list[Token], columns: dict[int, HeaderColumn]) -> bool:
    """Return whether, one to a column, no estimate is in brackets and nothing else has a name."""
    for token, column in zip(tokens, columns.values(), strict=True):
        if column.kind != Quantity.ESTIMATE and token.name:
            return False
        if (
            column.kind == Quantity.ESTIMATE
            and token.kind == TokenKind.BRACKETED
            and len(columns) > 1
        ):
            return False
    return True


def _fill_shared(
    cells: list[str], rows: list[list[Token]], columns: dict[int, HeaderColumn]
) -> float:
    """Fill the cells under headings such as "Estimates" and "SE", and return a score.

    Either each parameter has its own line or name, or each kind of number comes in a run.
    """
    places = list(columns) or [_POOLED]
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
    elif len(places) == 1 or any(token.kind == TokenKind.BRACKETED for token in tokens):
        parts = [tokens]
    else:
        cells[_UNPLACED] = " ".join(token.written for token in tokens)
        return -2.0
    for at, part in zip(places, parts, strict=False):
        cells[at] = " ".join(token.written for token in part)
    return 0.8


def _fill_by_symbol(
    cells: list[str], rows: list[list[Token]], columns: dict[int, HeaderColumn], is_aligned: bool
) -> float:
    """Fill a cell for each parameter, and return a score.

    Brackets, beside the estimates or below them, hold errors.
    """
    tokens = [token for row in rows for token in row]
    plain = [token for token in tokens if token.kind != TokenKind.BRACKETED]
    if (
        len(rows) == 2
        and all(token.kind != TokenKind.BRACKETED for token in tokens)
        and len(plain) > len(columns)
    ):
        plain = rows[0]  # with a second line of numbers, of a kind that is not stated
        cells[_UNPLACED] = " ".join(
            token.text for token in rows[1] if token.kind != TokenKind.EMPTY
        )
    elif len(plain) > len(columns):  # dashes in the line of errors
        plain = [
            t for t in plain if t.kind != TokenKind.EMPTY or any(t is first for first in rows[0])
        ]
    places = dict(zip(columns, plain, strict=True)) if len(plain) == len(columns) else {}
    score = 1.0 if places else 0.0
    if not places and is_aligned and len(near := nearest(plain, [*columns.values()])) == len(plain):
        places = {list(columns)[at]: token for at, token in near.items()}
        score = 0.7
    filled = [token for token in plain if token.kind != TokenKind.EMPTY]
    errors = [t for t in tokens if t.kind == TokenKind.BRACKETED and re.search(r"\d", t.text)]
    if places and len(errors) in (0, len(filled)):
        beside = dict(zip(map(id, filled), errors, strict=False))
        for at, token in places.items():
            cells[at] = (
                f"{token.written} {beside[id(token)].text if id(token) in beside else ''}".strip()
            )
        return score
    kinds = [column.kind for column in columns.values()]
    period = (
        kinds[1:].index(Quantity.ESTIMATE) + 1 if kinds.count(Quantity.ESTIMATE) > 1 else len(kinds)
    )
    if len(plain) > len(columns) or (not errors and len(filled) % period):
        cells[_UNPLACED] = " ".join(token.written for token in tokens)
        return -2.0
    if len(errors) == len(filled):
        cells[_POOLED] = " ".join(
            f"{a.written} {b.text}" for a, b in zip(filled, errors, strict=True)
        )
    elif errors:
        cells[_POOLED] = " ".join(
            token.written for token in tokens if token.kind != TokenKind.EMPTY
        )
    elif {Quantity.SE, Quantity.LOWER} & {
        *kinds[period:]
    } and period == 1:  # all the estimates, then all the errors
        half = len(filled) // 2
        cells[_POOLED] = " ".join(
            CELL_FORMS[Quantity.SE if at >= half else Quantity.ESTIMATE].format(t.written)
            for at, t in enumerate(filled)
        )
    else:
        cells[_POOLED] = " ".join(
            CELL_FORMS[kinds[at % period]].format(t.written) for at, t in enumerate(filled)
        )
    return score
