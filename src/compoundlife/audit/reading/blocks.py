"""What the readers hand on: cells as the file has them, then rows under one header."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from compoundlife.documents.grids import Grid

Line = TypeVar("Line")


@dataclass
class Block:
    """The first column has the labels. A line with no label continues the one above."""

    header: list[str]
    body: Grid
    dataset: str = ""  # as the table names it
    caption: str = ""
    follows: bool = False  # whether it goes on from the block before, under a new header
    page: int = 0  # of a PDF
    notes: list[str] = field(default_factory=list)


def by_label(
    lines: Sequence[Line], labels: Sequence[str], names: Sequence[str] = ()
) -> list[tuple[str, list[Line]]]:
    """Each label with its lines. `names` are of the parameter on each line, or "(" for errors.

    A label stands on its first line, unless that leaves a line over or a parameter twice in a row.
    """
    starts, names = [at for at, label in enumerate(labels) if label], names or [""] * len(lines)
    if not starts:
        return [("", list(lines))] if lines else []
    cuts = [*starts, len(lines)]
    if starts[0] or any(_has_twice(names[a:b]) for a, b in itertools.pairwise(cuts)):
        cuts = _around(starts, names)
    return [
        (labels[at], list(lines[start:stop]))
        for at, (start, stop) in zip(starts, itertools.pairwise(cuts), strict=True)
    ]


def _has_twice(names: Sequence[str]) -> bool:
    own = [name for name in names if name not in ("", "(")]
    return len(set(own)) < len(own)


def _around(starts: list[int], names: Sequence[str]) -> list[int]:
    """The cuts that leave each label nearest to the middle of its lines."""

    def cost(start: int, label: int, stop: int) -> float:
        offset = start + stop - 1 - 2 * label
        is_broken = _has_twice(names[start:stop]) or names[start] == "("
        return offset**2 + 0.1 * (offset < 0) + 20 * is_broken + 2.5 * (names[start] != names[0])

    best = {0: (0.0, [0])}
    for label, following in itertools.pairwise([*starts, len(names)]):
        stops = (
            range(label + 1, min(following, label + 20) + 1) if label != starts[-1] else [following]
        )
        best = {
            stop: min(
                (total + cost(at, label, stop), [*cuts, stop]) for at, (total, cuts) in best.items()
            )
            for stop in stops
        }
    return best[len(names)][1]
