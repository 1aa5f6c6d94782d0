"""Which explanation a row gets, and when a match counts as a cause.

Among many variants, one will fit a single number by chance.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from compoundlife.audit.explain.explanations import (
    CARRIED,
    RESCALED,
    ROUNDED,
    SHORT,
    Case,
    Cause,
    Explanation,
    is_given,
)
from compoundlife.audit.explain.variants import PADDED, Variant, variants
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP
from compoundlife.audit.quantities import ESTIMATE, LIKELIHOODS
from compoundlife.audit.verdicts import Error

# One number proves a cause if the cause moves it by this many times the match's own width.
LONE_MATCH = 100
SWAPPED = "swapped-columns"

Key = tuple[str, str]  # a cause and its error


class Match(NamedTuple):
    """An explanation and a variant that give a cell."""

    cell: PrintedCell
    case: Case
    explanation: Explanation
    variant: Variant
    swapped_with: PrintedCell | None = None

    @property
    def departures(self) -> list[Cause]:
        """The one that moves the number most comes first, and harmless ones last."""
        moves = dict(self.moves())
        return sorted(moves, key=lambda step: (step.error.is_harmless, -moves[step]))

    @property
    def reasons(self) -> list[Cause]:
        """The departures, less any harmless one that makes under a hundredth of the difference."""
        moves = dict(self.moves())
        least = max(moves.values()) / 100
        return [
            step for step in self.departures if moves[step] >= least or not step.error.is_harmless
        ]

    def moves(self) -> Iterator[tuple[Cause, float]]:
        """Each departure, and how far it moves the number."""
        source, lineage = self.swapped_with or self.cell, self.explanation.lineage
        values = [one.computation.value(source.quantity, source.slot) for one in lineage]
        for at, (before, one) in enumerate(itertools.pairwise(lineage)):
            for step in one.departures[len(before.departures) :]:
                yield step, _distance(values[at], values[at + 1])
        if cause := self.variant.cause:
            step = Cause(cause, Error(self.variant.detail, self.variant.is_harmless), "")
            yield step, _distance(values[-1], self.variant.value)
        if self.swapped_with:
            first, second = sorted((self.cell, self.swapped_with), key=lambda cell: cell.place)
            error = Error(f"{self.cell.row} has {first.column} and {second.column} swapped.")
            detail = f"It has changed places with {self.swapped_with.column}."
            own = self.explanation.computation.value(self.cell.quantity, self.cell.slot)
            yield Cause(SWAPPED, error, detail), _distance(own, values[-1])

    def keys(self) -> set[Key]:
        return {(step.cause, step.error.text) for step, _ in self.moves()}

    def sharpness(self, cause: str) -> float:
        """How far the cause moves the number, in widths of all that would have matched."""
        source, box = self.swapped_with or self.cell, self.explanation.box
        slack = box.reach(lambda at: at.value(source.quantity, source.slot)).width if box else 0.0
        move = max(move for step, move in self.moves() if step.cause == cause)
        return move / (self.cell.number.span.width + self.variant.span.width + slack)


def _distance(before: float, after: float) -> float:
    """A number that does not exist counts as 0."""
    first, second = (value if math.isfinite(value) else 0.0 for value in (before, after))
    return abs(second - first)


class Choice(NamedTuple):
    explanation: Explanation
    matches: dict[PrintedCell, Match]


def explain(cases: Sequence[Case], wrong: set[PrintedCell]) -> dict[Case, Choice]:
    """Give each row its best explanation, striking out causes until all that stand are proved."""
    options = {
        case: {one: _options(case, one, wrong) for one in (case.stated, *case.rivals)}
        for case in cases
    }
    struck: set[Key] = set()
    while True:
        chosen = {case: _choose(case, options[case], struck) for case in cases}
        support = defaultdict(list)
        for choice in chosen.values():
            for match in choice.matches.values():
                for key in sorted(match.keys()):
                    support[key].append(match)
        weak = [key for key, found in support.items() if not _is_proved(key[0], found)]
        if not weak:
            return chosen
        # One at a time, since a struck cause's cells may go on to support another.
        struck.add(min(weak, key=lambda key: key[0] == SHORT))


Options = dict[
    PrintedCell, list[Match]
]  # each cell's matches under one explanation, simplest first


def _options(case: Case, one: Explanation, wrong: set[PrintedCell]) -> Options:
    def matches(cell: PrintedCell, read_as: PrintedCell | None = None) -> list[Match]:
        given = [v for v in variants(read_as or cell, one.computation) if v.gives(cell)]
        given.sort(key=lambda variant: bool(variant.cause))
        return [Match(cell, case, one, variant, read_as) for variant in given]

    # Estimates far from the maximum are what such an explanation starts from, not what it gives.
    cells = [
        cell
        for cell in case.row.cells
        if cell in wrong and not (cell.quantity == ESTIMATE and CARRIED in one.causes)
    ]
    found = {cell: matches(cell) for cell in cells}
    for first, second in itertools.combinations([c for c in cells if not found[c]], 2):
        if first.quantity == second.quantity == ESTIMATE:
            continue  # their order is a convention
        if (there := matches(first, second)) and (back := matches(second, first)):
            found[first] += there
            found[second] += back
    return found


def _choose(case: Case, options: dict[Explanation, Options], struck: set[Key]) -> Choice:
    """The explanation that gives the most cells with the fewest errors."""
    right = [cell for cell in case.row.cells if cell not in options[case.stated]]
    standing = {
        one: {
            cell: match
            for cell, matches in found.items()
            if (match := next((m for m in matches if struck.isdisjoint(m.keys())), None))
        }
        for one, found in options.items()
    }

    def worth(one: Explanation) -> float:
        lost = [c for c in right if not is_given(c, one.computation)] if one.departures else []
        if any(cell.quantity in LIKELIHOODS for cell in lost):
            return -math.inf  # the row's own likelihood says that it was not computed there
        inputs = len(options[case.stated]) - len(options[one]) if standing[one] else 0
        errors = {key for match in standing[one].values() for key in match.keys()}  # noqa: SIM118
        cost = 0.6 * len(errors) + 0.1 * bool(one.box) + 0.05 * (SHORT in one.causes)
        return len(standing[one]) + inputs - len(lost) - cost

    best = max(options, key=worth)
    matches = {}
    for cell in options[case.stated]:
        simpler = [standing[one][cell] for one in best.lineage if cell in standing[one]]
        if own := standing[best].get(cell):  # it needs only the steps that change it
            simpler = [m for m in simpler if m.variant.cause in ("", own.variant.cause)]
        elif best.departures:
            simpler = []
        if simpler:
            matches[cell] = simpler[0]
    return Choice(best, matches)


def _is_proved(cause: str, found: list[Match]) -> bool:
    if cause == SHORT:
        # Printed estimates match themselves, so something else must speak for them.
        one = found[0].explanation
        estimates = [match.cell for match in found if match.cell.quantity == ESTIMATE]
        on_edge = any(one.computation.slots[c.slot][0] in one.computation.held for c in estimates)
        if len(estimates) == len(found):
            return one.gap <= HARMLESS_GAP and (on_edge or len(found) > 1)
        return len(found) > 1
    if cause in (ROUNDED, PADDED, CARRIED) and len(found) > 1:
        return True
    if any(step.is_evident for step in found[0].explanation.departures if step.cause == cause):
        return len(found) > 1
    if cause == CARRIED:  # a statistic is expected to follow from the estimates beside it
        return found[0].sharpness(cause) > 10
    if cause not in {match.variant.cause for match in found}:
        # A row's criteria all restate its likelihood, so they are one number here.
        numbers = {(m.case, m.cell.quantity in LIKELIHOODS or m.cell) for m in found}
        found = found if len(numbers) > 1 else [max(found, key=lambda m: m.sharpness(cause))]
    if len(found) > 1:
        return math.prod(max(match.sharpness(cause), 1) for match in found) > 10
    (only,) = found
    is_slip = only.variant.needs_company or (
        cause == RESCALED and only.cell.quantity not in LIKELIHOODS
    )
    return not is_slip and only.sharpness(cause) > LONE_MATCH
