"""Which explanation each row gets, and when a match counts as proof of a cause.

Among many variants, one will fit a single number by chance. So a cause stands only if it gives
several numbers, or gives one very sharply.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from compoundlife.audit.causes import Cause, Mistake, RootError
from compoundlife.audit.explain.explanations import Explanation, RowCase
from compoundlife.audit.explain.variants import Variant, is_given, variants
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP
from compoundlife.audit.quantities import LIKELIHOODS, Quantity

# One number proves a cause if the cause moves it by this many times the match's own width.
LONE_MATCH = 100


class _Hypothesis(NamedTuple):
    """That the authors made one particular error. All the matches that need it are its evidence."""

    cause: Cause
    error_key: tuple[str, ...]


class CellMatch(NamedTuple):
    """An explanation of a row, and a variant at its point, that together give a wrong cell."""

    cell: PrintedCell
    case: RowCase
    explanation: Explanation
    variant: Variant
    swapped_with: PrintedCell | None = None  # the cell that the variant is of, if it is another

    def moves(self) -> dict[Mistake, float]:
        """Return each mistake that the match needs, with how far it moves the number."""
        source = self.swapped_with or self.cell
        lineage = self.explanation.lineage
        values = [step.computation.value(source.quantity, source.slot) for step in lineage]
        moves = {}
        for index, (before, after) in enumerate(itertools.pairwise(lineage)):
            for mistake in after.mistakes[len(before.mistakes) :]:
                moves[mistake] = _distance(values[index], values[index + 1])
        if self.variant.mistake:
            moves[self.variant.mistake] = _distance(values[-1], self.variant.value)
        if self.swapped_with:
            unswapped = self.explanation.computation.value(self.cell.quantity, self.cell.slot)
            moves[_swap(self.cell, self.swapped_with)] = _distance(unswapped, values[-1])
        return moves

    @property
    def mistakes(self) -> list[Mistake]:
        """Return its mistakes, those that move the number most first, but harmless ones last."""
        moves = self.moves()
        return sorted(moves, key=lambda mistake: (mistake.error.is_harmless, -moves[mistake]))

    @property
    def reasons(self) -> list[Mistake]:
        """Return `mistakes`, less any harmless one with under a hundredth of the largest effect."""
        moves = self.moves()
        least = max(moves.values()) / 100
        return [m for m in self.mistakes if moves[m] >= least or not m.error.is_harmless]

    def sharpness(self, cause: Cause) -> float:
        """Return how far a cause moves the number, in widths of all that would have matched."""
        source = self.swapped_with or self.cell
        slack = 0.0
        if box := self.explanation.box:
            slack = box.reach(lambda at: at.value(source.quantity, source.slot)).width
        move = max(move for mistake, move in self.moves().items() if mistake.cause is cause)
        return move / (self.cell.number.span.width + self.variant.span.width + slack)


class ChosenExplanation(NamedTuple):
    """The explanation that a row is given, and the wrong cells that it accounts for."""

    explanation: Explanation
    matches: dict[PrintedCell, CellMatch]


_Matches = dict[PrintedCell, list[CellMatch]]  # under one explanation, the simplest first


def _hypotheses(match: CellMatch) -> set[_Hypothesis]:
    return {_Hypothesis(mistake.cause, mistake.error.key) for mistake in match.moves()}


def _swap(cell: PrintedCell, other: PrintedCell) -> Mistake:
    first, second = sorted((cell, other), key=lambda cell: cell.place)
    error = RootError(
        (Cause.SWAPPED_COLUMNS, cell.row, first.column, second.column),
        f"{cell.row} has {first.column} and {second.column} swapped.",
    )
    return Mistake(Cause.SWAPPED_COLUMNS, error, f"It has changed places with {other.column}.")


def _distance(before: float, after: float) -> float:
    """Return the size of a change, counting a number that does not exist as 0."""
    first, second = (value if math.isfinite(value) else 0.0 for value in (before, after))
    return abs(second - first)


def explain(cases: Sequence[RowCase], wrong: set[PrintedCell]) -> dict[RowCase, ChosenExplanation]:
    """Return each row's best explanation, after striking out every cause that is not proved.

    `wrong` has the cells that the stated computations do not give.
    """
    options = {
        case: {
            explanation: _matches(case, explanation, wrong)
            for explanation in (case.stated, *case.rivals)
        }
        for case in cases
    }
    struck: set[_Hypothesis] = set()
    while True:
        chosen = {case: _choose(case, options[case], struck) for case in cases}
        support = defaultdict(list)
        for choice in chosen.values():
            for match in choice.matches.values():
                for hypothesis in sorted(_hypotheses(match)):
                    support[hypothesis].append(match)
        weak = [h for h, matches in support.items() if not _is_proved(h.cause, matches)]
        if not weak:
            return chosen
        # Strike one at a time, since its cells may go on to support another. Stopping short gives
        # many cells a match, so it goes last.
        struck.add(min(weak, key=lambda hypothesis: hypothesis.cause is Cause.SHORT_OF_MAXIMUM))


def _matches(case: RowCase, explanation: Explanation, wrong: set[PrintedCell]) -> _Matches:
    """Return the ways in which an explanation gives each wrong cell, alone or by a swap."""

    def matches_of(cell: PrintedCell, read_as: PrintedCell | None = None) -> list[CellMatch]:
        giving = [v for v in variants(read_as or cell, explanation.computation) if v.gives(cell)]
        giving.sort(key=lambda variant: variant.mistake is not None)
        return [CellMatch(cell, case, explanation, variant, read_as) for variant in giving]

    cells = [cell for cell in case.row.cells if cell in wrong]
    if Cause.CARRIED_OVER in explanation.causes:
        # Estimates far from the maximum are what it starts from, not what it gives.
        cells = [cell for cell in cells if cell.quantity != Quantity.ESTIMATE]
    matches = {cell: matches_of(cell) for cell in cells}
    unmatched = [cell for cell in cells if not matches[cell]]
    for first, second in itertools.combinations(unmatched, 2):
        if first.quantity == second.quantity == Quantity.ESTIMATE:
            continue  # their order is a convention
        if (there := matches_of(first, second)) and (back := matches_of(second, first)):
            matches[first] += there
            matches[second] += back
    return matches


def _choose(
    case: RowCase, options: dict[Explanation, _Matches], struck: set[_Hypothesis]
) -> ChosenExplanation:
    """Return the explanation that gives the most cells with the fewest errors, none struck."""
    wrong = options[case.stated].keys()
    right = [cell for cell in case.row.cells if cell not in wrong]
    standing = {
        explanation: _simplest_standing(matches, struck) for explanation, matches in options.items()
    }

    def worth(explanation: Explanation) -> float:
        lost = []
        if explanation.mistakes:
            lost = [cell for cell in right if not is_given(cell, explanation.computation)]
        if any(cell.quantity in LIKELIHOODS for cell in lost):
            return -math.inf  # the row's own likelihood says that it was not computed there
        given = standing[explanation]
        starting_points = len(wrong) - len(options[explanation]) if given else 0
        errors = {hypothesis for match in given.values() for hypothesis in _hypotheses(match)}
        cost = 0.6 * len(errors)
        if explanation.box:
            cost += 0.1
        if Cause.SHORT_OF_MAXIMUM in explanation.causes:
            cost += 0.05
        return len(given) + starting_points - len(lost) - cost

    best = max(options, key=worth)
    matches = {}
    for cell, match in standing[best].items():
        # A cell needs only the steps that change it, so take the earliest that gives it.
        earlier = (standing[step][cell] for step in best.lineage if cell in standing[step])
        matches[cell] = next(m for m in earlier if m.variant.cause in (None, match.variant.cause))
    return ChosenExplanation(best, matches)


def _simplest_standing(matches: _Matches, struck: set[_Hypothesis]) -> dict[PrintedCell, CellMatch]:
    """Return, for each cell that has one, its simplest match that needs nothing struck out."""
    return {
        cell: simplest
        for cell, options in matches.items()
        if (simplest := next((m for m in options if struck.isdisjoint(_hypotheses(m))), None))
    }


def _is_proved(cause: Cause, matches: list[CellMatch]) -> bool:
    """Return whether these matches, which all need one error, are too good to be chance."""
    if cause is Cause.SHORT_OF_MAXIMUM:
        return _is_stopping_short_proved(matches)
    is_repeated = len(matches) > 1
    if cause in (Cause.ROUNDED_ESTIMATES, Cause.PADDED_ZERO, Cause.CARRIED_OVER) and is_repeated:
        return True
    if any(m.is_evident for m in matches[0].explanation.mistakes if m.cause is cause):
        return is_repeated
    if cause is Cause.CARRIED_OVER:  # a statistic is expected to follow from the estimates
        return matches[0].sharpness(cause) > 10
    if all(match.variant.cause is not cause for match in matches):
        # The cause is of the whole row. A row's criteria all restate its likelihood, so here they
        # count as one number.
        numbers = {(m.case, None if m.cell.quantity in LIKELIHOODS else m.cell) for m in matches}
        if len(numbers) == 1:
            matches = [max(matches, key=lambda match: match.sharpness(cause))]
    if len(matches) > 1:
        return math.prod(max(match.sharpness(cause), 1) for match in matches) > 10
    (only,) = matches
    may_be_a_slip = only.variant.needs_company or (
        cause is Cause.RESCALED_TIME and only.cell.quantity not in LIKELIHOODS
    )
    return not may_be_a_slip and only.sharpness(cause) > LONE_MATCH


def _is_stopping_short_proved(matches: list[CellMatch]) -> bool:
    """Return whether more speaks for the point than printed estimates, which match themselves."""
    if any(match.cell.quantity != Quantity.ESTIMATE for match in matches):
        return len(matches) > 1
    explanation = matches[0].explanation
    at = explanation.computation
    is_on_edge = any(at.slots[match.cell.slot].name in at.held for match in matches)
    return explanation.gap <= HARMLESS_GAP and (is_on_edge or len(matches) > 1)
