"""A table's cells as blocks: one header each, one data set each, and the models as rows."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from compoundlife.audit.quantities import OF_PARAMETERS, STATISTICS, Quantity
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block, by_label
from compoundlife.audit.reading.headings import (
    OF_FITS,
    ColumnKind,
    Headings,
    NonQuantity,
    is_symbol,
    names_dataset,
    other_estimator,
)
from compoundlife.audit.reading.numbers import has_figures, is_empty
from compoundlife.documents.grids import DocumentTable, Grid

_MOST_HEADER_ROWS = 4


def blocks(table: DocumentTable, headings: Headings, may_transpose: bool = True) -> list[Block]:
    """Return a table's blocks. One with the models as columns is transposed first."""
    rows = [row for row in table.rows if not re.fullmatch(r"[-:=+_─═\s]*", "".join(row))]
    all_blocks: list[Block] = []
    last_head: Grid = []
    for lead, head, body in _segments(rows, headings):
        lacks_corner = head and {len(row) for row in body} == {len(head[-1]) + 1}
        if lacks_corner and not any(has_figures(row[0]) for row in body):  # as R prints
            head[-1] = ["", *head[-1]]
        head, body = _padded(head, body)
        caption = " ".join([table.caption, *_texts(lead)])
        if may_transpose and _has_models_as_columns(head, body, headings):
            transposed = [list(column) for column in zip(*head, *body, strict=True)]
            new = blocks(DocumentTable(transposed, caption), headings, may_transpose=False)
        else:
            last_head = head or last_head
            new = list(_split(last_head, body, headings)) if last_head else []
        for block in new:
            block.caption = caption.strip()
            block.dataset = block.dataset or next(filter(names_dataset, _texts(lead[-1:])), "")
        if new:
            new[0].follows = bool(all_blocks) and not lead
        if new and lead:
            new[0].notes.append(f"Skipped {len(lead)} line(s) of text above the header.")
        all_blocks += new
    return all_blocks


def _padded(head: Grid, body: Grid) -> tuple[Grid, Grid]:
    """Return both parts of a table, with every row as wide as the widest."""
    width = max(map(len, (*head, *body)))
    head, body = ([row + [""] * (width - len(row)) for row in part] for part in (head, body))
    return head, body


def _texts(rows: Grid) -> list[str]:
    return [text for row in rows for text in row if text]


def _is_result(row: list[str]) -> bool:
    """Return whether a row has results, and is not a header that numbers the models 1, 2, 3."""
    numbered = [text.strip("()") for text in row[1:] if text]
    if len(numbered) > 1 and numbered == [str(at + 1) for at in range(len(numbered))]:
        return False  # models as columns, by number
    return any(map(has_figures, row))


def _segments(rows: Grid, headings: Headings) -> Iterator[tuple[Grid, Grid, Grid]]:
    """Yield each part of a table as the text above its header, the header's rows, and its body."""
    runs = [(is_result, list(run)) for is_result, run in itertools.groupby(rows, _is_result)]
    lead: Grid = []
    head: Grid = []
    body: Grid = []
    for at, (is_result, run) in enumerate(runs):
        following = runs[at + 1][1] if not is_result and at + 1 < len(runs) else []
        headers = [
            i for i, row in enumerate(run) if _is_header(row, following, headings, bool(body))
        ]
        if not (following and headers):
            (body if is_result or body else lead).extend(run)
            continue
        if body:
            yield lead, head, body
        start = stop = headers[-1] + 1
        while (
            stop - start < _MOST_HEADER_ROWS
            and start
            and _is_upper_header(run[start - 1], start - 1 in headers)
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


def _is_upper_header(row: list[str], is_header: bool) -> bool:
    return is_header or (len(row) > 1 and any(row[1:]))


def _is_header(row: list[str], following: Grid, headings: Headings, is_midway: bool) -> bool:
    """Return whether a row of words is a header. One `is_midway` in a table needs more proof."""
    texts = [text for text in row[1:] if not is_empty(text)]
    known = sum(headings.kind(text) != NonQuantity.UNKNOWN for text in texts)
    is_bare = known == 1 and any(map(is_symbol, texts)) and is_midway
    if is_bare and following and sum(map(has_figures, following[0])) > len(texts):
        return False  # a parameter that has no estimate
    if known and (2 * known >= len(texts) or not is_midway):
        return True
    return bool(texts) and _has_models_as_columns([row], following, headings)


def _has_models_as_columns(head: Grid, body: Grid, headings: Headings) -> bool:
    """Return whether the headings of statistics and parameters run down the side."""
    top = [text for text in _texts([row[1:] for row in head]) if not labels.is_model(text)]
    if not head or any(headings.kind(text) in OF_FITS for text in top):
        return False
    names = [_texts([[text for text in row[:2] if not has_figures(text)]]) for row in body]
    kinds = [headings.kind(texts[-1]) for texts in names if texts]
    kinds = [kind for kind in kinds if kind != Quantity.SE] or kinds
    models = sum(labels.is_model(texts[0]) and len(texts[0]) > 1 for texts in names if texts)
    return 2 * (sum(kind in OF_FITS for kind in kinds) - models / 2) >= len(kinds) > 0


def _header(head: Grid, headings: Headings) -> tuple[list[str], list[str]]:
    """Return one heading for each column, and any words over it that are no part of its heading."""
    header = list(head[-1])
    groups = [""] * len(header)
    for row in reversed(head[:-1]):
        upper = ""
        for at, text in enumerate(row):
            # A heading spans the empty cells to its right, while there are headings below.
            has_lower = header[at] or (at and header[at - 1])
            if text or not has_lower or headings.kind(upper) == NonQuantity.MODEL:
                upper = text
            if not header[at] and not text:
                continue
            header[at], group = _stacked(upper, header[at], headings)
            groups[at] = f"{group} {groups[at]}".strip()
    return header, groups


def _stacked(upper: str, lower: str, headings: Headings) -> tuple[str, str]:
    """Return the heading that two stacked cells make, and `upper` if it only groups columns."""
    if not (upper and lower):
        return upper or lower, ""
    above, below = headings.kind(upper), headings.kind(lower)
    if is_symbol(upper) and below in OF_PARAMETERS and not labels.is_model(upper):
        if below == Quantity.ESTIMATE:
            return upper, ""
        return f"{lower} {upper}" if below == Quantity.SE else lower, ""
    if (
        above in (Quantity.ESTIMATE, NonQuantity.GROUP)
        and below != NonQuantity.UNKNOWN
        and not lower.startswith("(")
    ):
        return lower, ""
    if headings.is_known(joined := f"{upper} {lower}"):
        return joined, ""
    if (estimator := other_estimator(upper)) and below in OF_FITS:
        return f"{lower} ({estimator})", ""
    return (
        (joined, "")
        if below == NonQuantity.UNKNOWN and above == NonQuantity.UNKNOWN
        else (lower, upper)
    )


def _split(head: Grid, body: Grid, headings: Headings) -> Iterator[Block]:
    """Yield the blocks under one header, which may have several data sets across or down."""
    head, body = _padded(head, body)
    header, groups = _header(head, headings)
    width = len(header)
    kinds = headings.of_row(header)
    used = [at for at in range(width) if any(row[at] for row in body)]
    label, dataset = _label_columns(kinds, body, used)
    rest = [at for at in range(width) if at not in (label, dataset) and (at in used or header[at])]
    sides = _side_by_side(rest, kinds, groups)
    if label is None and dataset is None and len(sides) > 1:
        shared = [
            at for at in rest if kinds[at] == NonQuantity.SYMBOL
        ]  # the models stand over the columns
        for name, columns in sides.items():
            lines = [["", *(row[at] for at in shared + columns)] for row in body]
            lines[0][0] = name
            yield Block(["Model", *(header[at] for at in shared + columns)], lines)
        return
    for name, columns in sides.items():
        top = ["Model" if label is None else header[label], *(header[at] for at in columns)]
        lines = [
            [*(row[at] if at is not None else "" for at in (dataset, label, *columns))]
            for row in body
        ]
        for block in sections(top, lines, headings):
            block.dataset = " ".join(filter(None, (name, block.dataset)))
            yield block


def _label_columns(
    kinds: list[ColumnKind], body: Grid, used: list[int]
) -> tuple[int | None, int | None]:
    """Return the column of the models' labels and that of the data sets' names, if any."""
    full = [row for row in body if _is_result(row)]
    worded = [
        at
        for at in used
        if kinds[at] in (NonQuantity.MODEL, NonQuantity.UNKNOWN, NonQuantity.DATASET)
        and any(not is_empty(row[at]) and not has_figures(row[at]) for row in full)
    ]
    dataset = kinds.index(NonQuantity.DATASET) if NonQuantity.DATASET in kinds else None
    known = {at: sum(bool(labels.meanings(row[at])) for row in full) for at in worded}
    options = [at for at in used if kinds[at] == NonQuantity.MODEL] or [
        at for at in worded if at != dataset
    ]
    if (
        not options and used and kinds[used[0]] == NonQuantity.UNKNOWN
    ):  # numbered, or on lines of their own
        are_labels = all(re.fullmatch(r"\D*\d{0,2}\)?", row[used[0]]) for row in full)
        options = used[:1] if are_labels else []
    if not options:
        return None, dataset
    label = max(options, key=lambda at: known.get(at, 0))
    if dataset is None:
        names = [row[label] for row in full if row[label]]
        is_repeated = len(set(names)) < len(names)
        dataset = next((at for at in worded if at < label and is_repeated), None)
    return label, dataset


def _side_by_side(
    columns: list[int], kinds: list[ColumnKind], groups: list[str]
) -> dict[str, list[int]]:
    """Return each side's columns by its name, if statistics recur under different words.

    Otherwise all the columns are one side, with no name.
    """
    sides: dict[str, list[int]] = {}
    for at in columns:
        sides.setdefault(groups[at], []).append(at)
    shared = sides.pop("", [])
    repeated = [{kinds[at] for at in side} & {*OF_FITS} for side in sides.values()]
    if (
        len(sides) < 2
        or not set.intersection(*repeated)
        or any(kinds[at] in OF_FITS for at in shared)
    ):
        return {"": columns}
    return {name: shared + side for name, side in sides.items()}


@dataclass
class _Section:
    """The lines from one data set's title to the next."""

    title: str = ""
    lines: Grid = field(default_factory=list)
    strays: dict[int, str] = field(default_factory=dict)  # by line: lone texts, perhaps titles
    skipped: list[str] = field(default_factory=list)  # other lines that have no numbers


def sections(header: list[str], lines: Grid, headings: Headings) -> Iterator[Block]:
    """Yield a block for each data set.

    Each line has one cell more than the header: its data set's name, or "", before its label.
    """
    kinds = headings.of_row(header)
    if len(sides := _repeats(header, kinds)) > 1:
        for number, side in enumerate(sides, 1):
            side_lines = [[*line[:2], *(line[at + 1] for at in side)] for line in lines]
            for block in sections([header[0], *(header[at] for at in side)], side_lines, headings):
                block.dataset = f"{block.dataset} part {number}".strip()
                yield block
        return
    section = _Section()
    for at, line in enumerate(lines):
        texts = _texts([line])
        if any(map(has_figures, line[2:])):
            section.lines.append(line)
        elif len(texts) == 1 and names_dataset(texts[0]) and not line[0]:
            yield from _by_dataset(header, kinds, section)
            section = _Section(title=texts[0])
        elif len(texts) == 1 and _is_label(texts[0], lines[at + 1 :], line):
            section.lines.append([line[0], "" if line[0] else texts[0], *[""] * (len(line) - 2)])
        elif len(texts) == 1 and at + 1 < len(lines):
            section.strays[len(section.lines)] = texts[0]
            section.lines.append([""] * len(line))
        elif texts:
            section.skipped.append(" ".join(texts))
    yield from _by_dataset(header, kinds, section)


def _repeats(header: list[str], kinds: list[ColumnKind]) -> list[range]:
    """Return the columns in equal runs, if the same statistics recur with nothing over them."""
    size = len(header) - 1
    for period in (period for period in range(1, size) if size % period == 0):
        if header[1:] == header[1 : period + 1] * (size // period) and {*kinds} & {*STATISTICS}:
            return [range(start, start + period) for start in range(1, size + 1, period)]
    return []


def _is_label(text: str, following: Grid, line: list[str]) -> bool:
    """Return whether a line's only text labels the lines around it."""
    return bool(line[0] or (following and not following[0][1] and text == line[1]))


def _by_dataset(header: list[str], kinds: list[ColumnKind], section: _Section) -> list[Block]:
    """Return a section as blocks. A new one starts at a data set's name, or when a label recurs."""
    lines = section.lines
    strays = dict(section.strays)
    places = [at for at in range(len(lines)) if at not in strays]
    has_names = bool(places) and bool(lines[places[0]][0])
    symbols = (
        [lines[at][kinds.index(NonQuantity.SYMBOL) + 1] for at in places]
        if NonQuantity.SYMBOL in kinds
        else []
    )
    datasets: list[Block] = []
    seen: set[tuple[str, str]] = set()
    previous = ""
    for label, row in by_label(places, [lines[at][1] for at in places], symbols):
        body = [["", *lines[at][2:]] for at in row]
        name = next((lines[at][0] for at in row if lines[at][0]), "")
        key = (
            labels.letters(label),
            body[0][kinds.index(NonQuantity.METHOD)] if NonQuantity.METHOD in kinds else "",
        )
        goes_on = (label == previous and NonQuantity.SYMBOL in kinds) or is_error_line(label)
        is_new = not datasets or (has_names and name and name != datasets[-1].dataset)
        if is_new or (key in seen and not goes_on):
            title = section.title
            if datasets or _has_recurring_label(lines):
                title = strays.pop(row[0] - 1, title)
            datasets.append(Block(header, [], title))
            seen = set()
            goes_on = False
        block = datasets[-1]
        block.dataset = name or block.dataset
        body[0][0] = label if is_error_line(label) or not goes_on else ""
        block.body += [line for line in body if any(line)]
        seen.add(key)
        if not goes_on:
            previous = label
    if datasets:
        datasets[0].notes += [
            f"Skipped the line {text[:60]!r}, which has no numbers."
            for text in (*section.skipped, *strays.values())
        ]
    return datasets


def _has_recurring_label(lines: Grid) -> bool:
    names = [line[1] for line in lines if line[1] and not is_error_line(line[1])]
    return len(set(names)) < len(names)


def is_error_line(label: str) -> bool:
    """Return whether a label such as "SE" marks a line of standard errors."""
    return Headings({}).kind(label) == Quantity.SE and not labels.is_model(label)
