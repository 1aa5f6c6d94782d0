"""Blocks about one data set become one grid: estimates from one table, criteria from the next."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from compoundlife.audit.quantities import OF_PARAMETERS, STATISTICS, Quantity
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block, by_label
from compoundlife.audit.reading.cell_layout import is_error_line
from compoundlife.audit.reading.headings import ColumnKind, Headings, NonQuantity
from compoundlife.audit.reading.numbers import is_empty
from compoundlife.documents.grids import Grid

_RowKey = tuple[str, str]  # a row's label and its method
_Contents = set[tuple[_RowKey, ColumnKind]]  # which rows have which kinds of number


class _ColumnKey(NamedTuple):
    """Columns of different blocks become one if their keys are equal."""

    section: int  # in the merged table: the labels, then parameters, then statistics
    headings: tuple[str, ...]  # its own, or for a parameter those of all the parameters
    position: int  # among the columns that share both of the above


_LABELS = _ColumnKey(0, (), 0)
_PARAMETERS = 1
_STATISTICS = 2


def joined(blocks: Iterable[Block], headings: Headings) -> list[Block]:
    """Return one block for each data set.

    A block joins the first group that has some of its rows and none of its numbers.
    """
    groups: list[list[Block]] = []
    group_contents: list[_Contents] = []
    last = 0  # the group that the block before joined
    for block in blocks:
        contents = _contents(block, headings)
        rows = {key for key, _ in contents}
        fitting = [
            at
            for at, (group, held) in enumerate(zip(groups, group_contents, strict=True))
            if not _clash(contents, held)
            and _is_same_data(block, group[0])
            and (rows & {key for key, _ in held} or (at == last and _goes_on(block, group[0])))
        ]
        last = fitting[0] if fitting else len(groups)
        if not fitting:
            groups.append([])
            group_contents.append(set())
        groups[last].append(block)
        group_contents[last] |= contents
    return [group[0] if len(group) == 1 else _merged(group, headings) for group in groups]


def _clash(contents: _Contents, held: _Contents) -> bool:
    """Return whether a block repeats too much to be of the same data. One statistic may recur."""
    shared = {kind for _, kind in contents & held}
    return bool(shared) and (
        len(shared) > 1 or Quantity.ESTIMATE in shared or shared == {kind for _, kind in contents}
    )


def _is_same_data(block: Block, first: Block) -> bool:
    names = {labels.letters(block.dataset), labels.letters(first.dataset)}
    return len(names - {""}) < 2


def _goes_on(block: Block, first: Block) -> bool:
    return block.follows or (bool(block.dataset) and block.dataset == first.dataset)


def _rows(block: Block, kinds: list[ColumnKind]) -> list[tuple[_RowKey, Grid]]:
    """Return each row's key with its lines."""
    names = ["" if is_error_line(line[0]) else line[0] for line in block.body]
    if block.body and not block.body[0][0]:
        names[0] = "?"  # an unlabelled first line still starts a row
    method = kinds.index(NonQuantity.METHOD) if NonQuantity.METHOD in kinds else None
    return [
        ((labels.bare(name), "" if method is None else lines[0][method]), lines)
        for name, lines in by_label(block.body, names)
    ]


def _contents(block: Block, headings: Headings) -> _Contents:
    """Return which of a block's rows have estimates, and which have each statistic."""
    kinds = headings.of_row(block.header)
    return {
        (key, kind)
        for key, lines in _rows(block, kinds)
        for line in lines
        for kind, text in zip(kinds, line, strict=True)
        if kind in (*STATISTICS, Quantity.ESTIMATE) and not is_empty(text)
    }


def _column_keys(header: list[str], kinds: list[ColumnKind]) -> list[_ColumnKey]:
    """Return each column's key. Blocks share parameters' columns only if all of them match."""
    of_parameters = [
        at for at, kind in enumerate(kinds) if kind in (*OF_PARAMETERS, NonQuantity.SYMBOL)
    ]
    signature = tuple(header[at] for at in of_parameters)
    keys = [
        _ColumnKey(_PARAMETERS, signature, of_parameters.index(at))
        if at in of_parameters
        else _ColumnKey(_STATISTICS, (heading,), header[:at].count(heading))
        for at, heading in enumerate(header)
    ]
    return [_LABELS, *keys[1:]]


def _merged(group: list[Block], headings: Headings) -> Block:
    """Return the blocks as one, with each row's cells from all of them side by side."""
    columns: dict[_ColumnKey, str] = {}
    rows: dict[_RowKey, list[dict[_ColumnKey, str]]] = {}
    for block in group:
        kinds = headings.of_row(block.header)
        keys = _column_keys(block.header, kinds)
        for key, heading in zip(keys, block.header, strict=True):
            columns.setdefault(key, heading)
        for row_key, lines in _rows(block, kinds):
            row = rows.setdefault(row_key, [])
            row += ({} for _ in range(len(lines) - len(row)))
            for cells, line in zip(row, lines, strict=False):
                for key, text in zip(keys, line, strict=True):
                    if cells.get(key) and text and text != cells[key] and key != _LABELS:
                        heading = columns[key]  # printed again, and differently
                        key = _ColumnKey(_STATISTICS, (heading,), -1)
                        columns[key] = heading
                    cells[key] = cells.get(key) or text
    order = sorted(columns, key=lambda key: key.section)
    return Block(
        [columns[key] for key in order],
        [[cells.get(key, "") for key in order] for row in rows.values() for cells in row],
        dataset=next(filter(None, (block.dataset for block in group)), ""),
        caption=" ".join(dict.fromkeys(block.caption for block in group)).strip(),
        page=group[0].page,
        notes=list(dict.fromkeys(itertools.chain(*(block.notes for block in group)))),
    )
