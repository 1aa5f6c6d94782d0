"""Blocks about one data set become one grid: estimates from one table, criteria from the next."""

import itertools
from collections.abc import Iterable

from compoundlife.audit.quantities import ESTIMATE, METHOD, OF_PARAMETERS, STATISTICS, SYMBOL
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block, by_label
from compoundlife.audit.reading.headings import Headings
from compoundlife.audit.reading.layout import is_error_line
from compoundlife.audit.reading.numbers import is_empty
from compoundlife.documents.grids import Grid

Key = tuple[str, str]  # a row's label and its method
Name = tuple[int, object, int]  # of a column. The first part puts parameters before statistics
_LABELS = (-1, "", 0)


def joined(blocks: Iterable[Block], headings: Headings) -> list[Block]:
    """A block joins the first lot that has some of its rows and none of its numbers."""
    lots: list[list[Block]] = []
    holds: list[set[tuple[Key, str]]] = []
    last = 0
    for block in blocks:
        own = _contents(block, headings)
        rows = {key for key, _ in own}
        fitting = [
            at
            for at, (lot, held) in enumerate(zip(lots, holds, strict=True))
            if not _clash(own, held)
            and _is_same_data(block, lot[0])
            and (rows & {key for key, _ in held} or (at == last and _goes_on(block, lot[0])))
        ]
        last = fitting[0] if fitting else len(lots)
        if not fitting:
            lots.append([])
            holds.append(set())
        lots[last].append(block)
        holds[last] |= own
    return [lot[0] if len(lot) == 1 else _merged(lot, headings) for lot in lots]


def _clash(own: set[tuple[Key, str]], held: set[tuple[Key, str]]) -> bool:
    """A second table may print the likelihood again, but no more than that."""
    shared = {kind for _, kind in own & held}
    return bool(shared) and (
        len(shared) > 1 or ESTIMATE in shared or shared == {kind for _, kind in own}
    )


def _is_same_data(block: Block, first: Block) -> bool:
    names = {labels.letters(one.dataset) for one in (block, first)}
    return len(names - {""}) < 2


def _goes_on(block: Block, first: Block) -> bool:
    return block.follows or (bool(block.dataset) and block.dataset == first.dataset)


def _rows(block: Block, kinds: list[str]) -> list[tuple[Key, Grid]]:
    names = [
        "" if is_error_line(line[0]) else line[0] or "?" * (not at)
        for at, line in enumerate(block.body)
    ]
    method = kinds.index(METHOD) if METHOD in kinds else None
    return [
        ((labels.bare(name), "" if method is None else lines[0][method]), lines)
        for name, lines in by_label(block.body, names)
    ]


def _contents(block: Block, headings: Headings) -> set[tuple[Key, str]]:
    kinds = headings.of_row(block.header)
    return {
        (key, kind)
        for key, lines in _rows(block, kinds)
        for line in lines
        for kind, text in zip(kinds, line, strict=True)
        if kind in (*STATISTICS, ESTIMATE) and not is_empty(text)
    }


def _merged(lot: list[Block], headings: Headings) -> Block:
    """Columns for parameters are shared only by blocks that have all the same ones."""
    columns: dict[Name, str] = {}
    rows: dict[Key, list[dict[Name, str]]] = {}
    for block in lot:
        kinds = headings.of_row(block.header)
        zone = [at for at, kind in enumerate(kinds) if kind in (*OF_PARAMETERS, SYMBOL)]
        signature = tuple(block.header[at] for at in zone)
        names: list[Name] = [
            (0, signature, zone.index(at))
            if at in zone
            else (1, text, block.header[:at].count(text))
            for at, text in enumerate(block.header)
        ]
        names[0] = _LABELS
        for name, heading in zip(names, block.header, strict=True):
            columns.setdefault(name, heading)
        for key, lines in _rows(block, kinds):
            own = rows.setdefault(key, [])
            own += ({} for _ in range(len(lines) - len(own)))
            for cells, line in zip(own, lines, strict=False):
                for name, text in zip(names, line, strict=True):
                    if cells.get(name) and text and text != cells[name] and name != _LABELS:
                        heading = columns[name]  # printed again, and differently
                        columns[name := (1, heading, -1)] = heading
                    cells[name] = cells.get(name) or text
    order = sorted(columns, key=lambda name: name[0])
    return Block(
        [columns[name] for name in order],
        [[cells.get(name, "") for name in order] for own in rows.values() for cells in own],
        next(filter(None, (block.dataset for block in lot)), ""),
        " ".join(dict.fromkeys(block.caption for block in lot)).strip(),
        page=lot[0].page,
        notes=list(dict.fromkeys(itertools.chain(*(block.notes for block in lot)))),
    )
