"""The form in which every reader hands on a table: rows of text under one header."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from compoundlife.documents.grids import Grid

LineT = TypeVar("LineT")

# The headings of two columns that the readers of plain text add.
POOLED_ESTIMATES = "Estimates"  # estimates for which no one parameter's column could be found
UNPLACED = "Unplaced"  # anything else for which no column could be found

ERRORS_LINE = "("  # in `by_label`, stands for a line of standard errors


@dataclass
class Block:
    """Rows under one header. The first column has the labels.

    A line with no label continues the one above.
    """

    header: list[str]
    body: Grid
    dataset: str = ""  # as the table names it
    caption: str = ""
    follows: bool = False  # whether it goes on from the block before, under a new header
    page: int = 0  # of a PDF
    notes: list[str] = field(default_factory=list)


def by_label(
    lines: Sequence[LineT], labels: Sequence[str], names: Sequence[str] = ()
) -> list[tuple[str, list[LineT]]]:
    """Return each label with the lines that belong to it.

    `names` has the parameter on each line, or `ERRORS_LINE`. A label stands on its first line,
    unless that leaves a line over or gives a model one parameter twice. Then it stands among them.
    """
    starts = [at for at, label in enumerate(labels) if label]
    names = names or [""] * len(lines)
    if not starts:
        return [("", list(lines))] if lines else []
    cuts = [*starts, len(lines)]
    if starts[0] or any(_repeats_a_parameter(names[a:b]) for a, b in itertools.pairwise(cuts)):
        cuts = _centring_cuts(starts, names)
    return [
        (labels[at], list(lines[start:stop]))
        for at, (start, stop) in zip(starts, itertools.pairwise(cuts), strict=True)
    ]


def _repeats_a_parameter(names: Sequence[str]) -> bool:
    parameters = [name for name in names if name not in ("", ERRORS_LINE)]
    return len(set(parameters)) < len(parameters)


def _centring_cuts(starts: list[int], names: Sequence[str]) -> list[int]:
    """Return the cuts between rows that leave each label nearest to the middle of its lines."""

    def cost(start: int, label: int, stop: int) -> float:
        offset = start + stop - 1 - 2 * label
        is_broken = _repeats_a_parameter(names[start:stop]) or names[start] == ERRORS_LINE
        return offset**2 + 0.1 * (offset < 0) + 20 * is_broken + 2.5 * (names[start] != names[0])

    # Dynamic programming: for each place to stop, the least cost so far and its cuts.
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
