"""A table's cells as blocks: one header each, one data set each, and the models as rows."""

import itertools
import re
from collections.abc import Iterator

from compoundlife.audit.quantities import (
    DATASET,
    ESTIMATE,
    METHOD,
    MODEL,
    OF_PARAMETERS,
    SE,
    STATISTICS,
    SYMBOL,
    UNKNOWN,
)
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block, by_label
from compoundlife.audit.reading.headings import (
    GROUP,
    Headings,
    is_symbol,
    names_dataset,
    other_method,
)
from compoundlife.audit.reading.numbers import has_figures, is_empty
from compoundlife.documents.grids import Grid, Printout

_MOST_HEADER_ROWS = 4
_OF_FITS = (*STATISTICS, *OF_PARAMETERS)


def blocks(printout: Printout, headings: Headings, may_turn: bool = True) -> list[Block]:
    rows = [row for row in printout.rows if not re.fullmatch(r"[-:=+_─═\s]*", "".join(row))]
    found: list[Block] = []
    above: Grid = []
    for lead, head, body in _segments(rows, headings):
        width = max(map(len, (*head, *body)))
        if head and {len(row) for row in body} == {len(head[-1]) + 1}:  # R leaves out the corner
            head[-1] = ["", *head[-1]] if not any(has_figures(r[0]) for r in body) else head[-1]
        head, body = ([row + [""] * (width - len(row)) for row in part] for part in (head, body))
        caption = " ".join([printout.caption, *(text for row in lead for text in row if text)])
        if may_turn and _has_models_as_columns(head, body, headings):
            turned = Printout([list(column) for column in zip(*head, *body, strict=True)], caption)
            made = blocks(turned, headings, may_turn=False)
        else:
            above = head or above
            made = list(_split(above, body, headings)) if above else []
        for block in made:
            block.caption = caption.strip()
            block.dataset = block.dataset or next(filter(names_dataset, _texts(lead[-1:])), "")
        if made:
            made[0].follows = bool(found) and not lead
            made[0].notes += [f"Skipped {len(lead)} line(s) of text above the header."] * bool(lead)
        found += made
    return found


def _texts(rows: Grid) -> list[str]:
    return [text for row in rows for text in row if text]


def _is_result(row: list[str]) -> bool:
    numbered = [text.strip("()") for text in row[1:] if text]
    if len(numbered) > 1 and numbered == [str(at + 1) for at in range(len(numbered))]:
        return False  # models as columns, by number
    return any(map(has_figures, row))


def _segments(rows: Grid, headings: Headings) -> Iterator[tuple[Grid, Grid, Grid]]:
    """Text above a header, the header's rows, and the rows under it."""
    runs = [(is_result, list(run)) for is_result, run in itertools.groupby(rows, _is_result)]
    lead: Grid = []
    head: Grid = []
    body: Grid = []
    for at, (is_result, run) in enumerate(runs):
        following = runs[at + 1][1] if not is_result and at + 1 < len(runs) else []
        wide = [i for i, row in enumerate(run) if _is_header(row, following, headings, bool(body))]
        if not (following and wide):
            (body if is_result or body else lead).extend(run)
            continue
        if body:
            yield lead, head, body
        start = stop = wide[-1] + 1
        while (
            stop - start < _MOST_HEADER_ROWS
            and start
            and _is_upper(run[start - 1], start - 1 in wide)
        ):
            start -= 1
        while (
            stop < len(run)
            and not run[stop][0]
            and all(map(headings.is_known, _texts([run[stop]])))
        ):
            stop += 1
        lead, head, body = run[:start], run[start:stop], run[stop:]
    if body:
        yield lead, head, body


def _is_upper(row: list[str], is_header: bool) -> bool:
    return is_header or (len(row) > 1 and any(row[1:]))


def _is_header(row: list[str], following: Grid, headings: Headings, is_midway: bool) -> bool:
    texts = [text for text in row[1:] if not is_empty(text)]
    known = sum(headings.kind(text) != UNKNOWN for text in texts)
    is_bare = known == 1 and any(map(is_symbol, texts)) and is_midway
    if is_bare and following and sum(map(has_figures, following[0])) > len(texts):
        return False  # a parameter that has no estimate
    if known and (2 * known >= len(texts) or not is_midway):
        return True
    return bool(texts) and _has_models_as_columns([row], following, headings)


def _has_models_as_columns(head: Grid, body: Grid, headings: Headings) -> bool:
    top = [text for text in _texts([row[1:] for row in head]) if not labels.is_model(text)]
    if not head or any(headings.kind(text) in _OF_FITS for text in top):
        return False
    names = [_texts([[text for text in row[:2] if not has_figures(text)]]) for row in body]
    kinds = [headings.kind(texts[-1]) for texts in names if texts]
    kinds = [kind for kind in kinds if kind != SE] or kinds
    models = sum(labels.is_model(texts[0]) and len(texts[0]) > 1 for texts in names if texts)
    return 2 * (sum(kind in _OF_FITS for kind in kinds) - models / 2) >= len(kinds) > 0


def _header(head: Grid, headings: Headings) -> tuple[list[str], list[str]]:
    """One heading for each column, and the words that stand over it if they are no heading."""
    header, groups = list(head[-1]), [""] * len(head[-1])
    for row in reversed(head[:-1]):
        upper = ""
        for at, text in enumerate(row):
            upper = text or (upper if header[at] or (at and header[at - 1]) else "")
            upper = "" if not text and headings.kind(upper) == MODEL else upper
            if not header[at] and not text:
                continue
            joined, group = _stacked(upper, header[at], headings)
            header[at], groups[at] = joined, f"{group} {groups[at]}".strip()
    return header, groups


def _stacked(upper: str, lower: str, headings: Headings) -> tuple[str, str]:
    if not (upper and lower):
        return upper or lower, ""
    above, below = headings.kind(upper), headings.kind(lower)
    if is_symbol(upper) and below in OF_PARAMETERS and not labels.is_model(upper):
        return upper if below == ESTIMATE else f"{lower} {upper}" if below == SE else lower, ""
    if above in (ESTIMATE, GROUP) and below != UNKNOWN and not lower.startswith("("):
        return lower, ""
    if headings.is_known(joined := f"{upper} {lower}"):
        return joined, ""
    if (method := other_method(upper)) and below in _OF_FITS:
        return f"{lower} ({method})", ""
    return (joined, "") if below == UNKNOWN and above == UNKNOWN else (lower, upper)


def _split(head: Grid, body: Grid, headings: Headings) -> Iterator[Block]:
    width = max(map(len, (*head, *body)))
    head, body = ([row + [""] * (width - len(row)) for row in part] for part in (head, body))
    header, groups = _header(head, headings)
    kinds = headings.of_row(header)
    used = [at for at in range(width) if any(row[at] for row in body)]
    label, dataset = _label_columns(kinds, body, used)
    rest = [at for at in range(width) if at not in (label, dataset) and (at in used or header[at])]
    if label is None and dataset is None and len(sides := _side_by_side(rest, kinds, groups)) > 1:
        shared = [at for at in rest if kinds[at] == SYMBOL]  # the models stand over the columns
        for name, columns in sides.items():
            lines = [["", *(row[at] for at in shared + columns)] for row in body]
            lines[0][0] = name
            yield Block(["Model", *(header[at] for at in shared + columns)], lines)
        return
    for name, columns in _side_by_side(rest, kinds, groups).items():
        top = ["Model" if label is None else header[label], *(header[at] for at in columns)]
        lines = [
            [*(row[at] if at is not None else "" for at in (dataset, label, *columns))]
            for row in body
        ]
        for block in sections(top, lines, headings):
            block.dataset = " ".join(filter(None, (name, block.dataset)))
            yield block


def _label_columns(kinds: list[str], body: Grid, used: list[int]) -> tuple[int | None, int | None]:
    """Of the models, and of the data sets."""
    full = [row for row in body if _is_result(row)]
    worded = [
        at
        for at in used
        if kinds[at] in (MODEL, UNKNOWN, DATASET)
        and any(not is_empty(row[at]) and not has_figures(row[at]) for row in full)
    ]
    dataset = kinds.index(DATASET) if DATASET in kinds else None
    known = {at: sum(bool(labels.meanings(row[at])) for row in full) for at in worded}
    options = [at for at in used if kinds[at] == MODEL] or [at for at in worded if at != dataset]
    if not options and used and kinds[used[0]] == UNKNOWN:  # numbered, or on lines of their own
        options = used[:1] * all(re.fullmatch(r"\D*\d{0,2}\)?", row[used[0]]) for row in full)
    if not options:
        return None, dataset
    label = max(options, key=lambda at: known.get(at, 0))
    if dataset is None:
        names = [row[label] for row in full if row[label]]
        is_repeated = len(set(names)) < len(names)
        dataset = next((at for at in worded if at < label and is_repeated), None)
    return label, dataset


def _side_by_side(columns: list[int], kinds: list[str], groups: list[str]) -> dict[str, list[int]]:
    """Where the same statistics come again under other words, each lot is a table of its own."""
    sides: dict[str, list[int]] = {}
    for at in columns:
        sides.setdefault(groups[at], []).append(at)
    shared = sides.pop("", [])
    repeated = [{kinds[at] for at in side} & {*_OF_FITS} for side in sides.values()]
    if (
        len(sides) < 2
        or not set.intersection(*repeated)
        or any(kinds[at] in _OF_FITS for at in shared)
    ):
        return {"": columns}
    return {name: shared + side for name, side in sides.items()}


def sections(header: list[str], lines: Grid, headings: Headings) -> Iterator[Block]:
    """A block for each data set. Each line starts with any data set's name, then its label."""
    kinds = headings.of_row(header)
    if len(sides := _repeats(header, kinds)) > 1:
        for number, side in enumerate(sides, 1):
            own = [[*line[:2], *(line[at + 1] for at in side)] for line in lines]
            for block in sections([header[0], *(header[at] for at in side)], own, headings):
                block.dataset = f"{block.dataset} part {number}".strip()
                yield block
        return
    title, notes, kept = "", list[str](), Grid()
    for at, line in enumerate(lines):
        texts = _texts([line])
        if any(map(has_figures, line[2:])):
            kept.append(line)
        elif len(texts) == 1 and names_dataset(texts[0]) and not line[0]:
            yield from _by_dataset(header, kinds, kept, title, notes)
            title, notes, kept = texts[0], [], []
        elif len(texts) == 1 and _is_label(texts[0], lines[at + 1 :], line):
            kept.append([line[0], "" if line[0] else texts[0], *[""] * (len(line) - 2)])
        elif len(texts) == 1 and at + 1 < len(lines):
            kept.append(["", "", *[""] * (len(line) - 2), texts[0]])  # a title, if labels recur
        elif texts:
            notes.append(f"Skipped the line {' '.join(texts)[:60]!r}, which has no numbers.")
    yield from _by_dataset(header, kinds, kept, title, notes)


def _repeats(header: list[str], kinds: list[str]) -> list[range]:
    """The columns, cut into equal runs if the same statistics come again with nothing over them."""
    size = len(header) - 1
    for period in (period for period in range(1, size) if size % period == 0):
        if header[1:] == header[1 : period + 1] * (size // period) and {*kinds} & {*STATISTICS}:
            return [range(start, start + period) for start in range(1, size + 1, period)]
    return []


def _is_label(text: str, following: Grid, line: list[str]) -> bool:
    """Whether a line's only text belongs to the lines around it."""
    return bool(line[0] or (following and not following[0][1] and text == line[1]))


def _by_dataset(
    header: list[str], kinds: list[str], lines: Grid, title: str, notes: list[str]
) -> Iterator[Block]:
    strays = {at: line[-1] for at, line in enumerate(lines) if len(line) > len(header) + 1}
    places = [at for at in range(len(lines)) if at not in strays]
    is_named = bool(places) and bool(lines[places[0]][0])
    parts: list[Block] = []
    seen: set[tuple[str, str]] = set()
    previous, symbol = "", kinds.index(SYMBOL) + 1 if SYMBOL in kinds else 0
    names = [lines[at][symbol] * bool(symbol) for at in places]
    for label, own in by_label(places, [lines[at][1] for at in places], names):
        body = [["", *lines[at][2:]] for at in own]
        name = next((lines[at][0] for at in own if lines[at][0]), "")
        method = next((body[0][at] for at, kind in enumerate(kinds) if kind == METHOD), "")
        key = labels.letters(label), method
        goes_on = parts and ((label == previous and SYMBOL in kinds) or is_error_line(label))
        is_new = (is_named and name and name != parts[-1].dataset) if parts else True
        if is_new or (key in seen and not goes_on):
            parts.append(
                Block(
                    header, [], strays.pop(own[0] - 1, title) if parts or _recurs(lines) else title
                )
            )
            seen, goes_on = set(), False
        parts[-1].dataset = name or parts[-1].dataset
        body[0][0] = label if is_error_line(label) or not goes_on else ""
        parts[-1].body += [line for line in body if any(line)]
        seen.add(key)
        previous = previous if goes_on else label
    notes = notes + [
        f"Skipped the line {text[:60]!r}, which has no numbers." for text in strays.values()
    ]
    for block in parts[:1]:
        block.notes += notes
    yield from parts


def _recurs(lines: Grid) -> bool:
    names = [line[1] for line in lines if line[1] and not is_error_line(line[1])]
    return len(set(names)) < len(names)


def is_error_line(label: str) -> bool:
    return Headings({}).kind(label) == SE and not labels.is_model(label)
