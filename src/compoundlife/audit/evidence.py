"""When a match counts as a cause. Among many guesses, one will fit a single number by chance."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from compoundlife.audit.accounts import RESCALED, ROUNDED, SHORT, Accounts
from compoundlife.audit.bases import Basis
from compoundlife.audit.causes import CAUSES, Guess
from compoundlife.audit.fit_tables import Cell, FitRow
from compoundlife.audit.vocabulary import ESTIMATE, LIKELIHOODS

# One number proves a cause if the cause moves it by this many times the match's own width.
LONE_MATCH = 100
_NEAR = 0.5  # in log-likelihood: within one standard error of the maximum

Key = tuple[str, str, int]  # a cause, its particulars, and its row (0 if it may span the table)


@dataclass(frozen=True)
class Case:
    row: FitRow
    accounts: Accounts


class Match(NamedTuple):
    cell: Cell
    case: Case
    basis: Basis
    guess: Guess
    swapped_with: Cell | None = None

    @property
    def causes(self) -> tuple[str, ...]:
        own = (self.guess.cause,) if self.guess.cause else ()
        return (*self.basis.causes, *own, *(("swapped-columns",) if self.swapped_with else ()))

    def keys(self) -> Iterator[Key]:
        for cause in self.basis.causes:
            unit = str(self.basis.points[0].sample.factor) * (cause == RESCALED)
            yield cause, unit, 0 if cause in (RESCALED, ROUNDED) else id(self.case)
        if self.guess.cause:
            yield self.guess.cause, self.guess.detail, 0
        if self.swapped_with:
            yield (
                "swapped-columns",
                str(sorted([self.cell.place, self.swapped_with.place])),
                id(self.case),
            )

    @property
    def sharpness(self) -> float:
        """How far the match is from the stated value, in its own widths."""
        stated = self.case.accounts.stated.value(self.cell.quantity, self.cell.slot)
        distance = abs(self.cell.number.value - (stated if math.isfinite(stated) else 0.0))
        return distance / (self.cell.number.span.width + self.guess.span.width)


def matches(
    cell: Cell, case: Case, bases: list[Basis], read_as: Cell | None = None
) -> Iterator[Match]:
    """Every account and guess that gives this cell, if it holds what `read_as` should."""
    for basis, cause in itertools.product(bases, CAUSES):
        for guess in cause(read_as or cell, basis):
            if guess.span.meets(cell.number.span):
                yield Match(cell, case, basis, guess, read_as)


def candidates(wrong: list[Cell], case: Case) -> dict[Cell, list[Match]]:
    """For each cell that the stated computation does not give, its matches, simplest first."""
    bases = [case.accounts.stated, *case.accounts.rivals]
    found = {cell: list(matches(cell, case, bases)) for cell in wrong}
    loose = [cell for cell in wrong if all(SHORT in match.causes for match in found[cell])]
    for first, second in itertools.combinations(loose, 2):
        if first.quantity == second.quantity == ESTIMATE:
            continue  # their order is a convention
        there, back = (
            list(matches(a, case, bases, b)) for a, b in ((first, second), (second, first))
        )
        if there and back:
            found[first] += there
            found[second] += back
    return {
        cell: sorted(options, key=lambda m: len(m.causes) + 0.5 * (SHORT in m.causes))
        for cell, options in found.items()
    }


def accept(options: dict[Cell, list[Match]]) -> dict[Cell, Match]:
    """Give each cell its simplest match, striking out causes until all that stand are proved."""
    rejected: set[Key] = set()
    while True:
        chosen, support = {}, defaultdict(list)
        for cell, found in options.items():
            if match := next((m for m in found if rejected.isdisjoint(m.keys())), None):
                chosen[cell] = match
                for key in match.keys():  # noqa: SIM118
                    support[key].append(match)
        weak = [key for key, found in support.items() if not _is_proved(key[0], found)]
        if not weak:
            return chosen
        # One at a time, since a struck cause's cells may go on to support another.
        rejected.add(min(weak, key=lambda key: key[0] == SHORT))


def _is_proved(cause: str, found: list[Match]) -> bool:
    if cause == SHORT:
        # Printed estimates match themselves, so something else must speak for them.
        estimates = [match for match in found if match.cell.quantity == ESTIMATE]
        gap, held = found[0].case.accounts.gap, found[0].basis.held
        at_edge = gap < 0.01 and any(m.basis.slots[m.cell.slot][0] in held for m in estimates)
        return at_edge or (len(found) > 1 and (len(estimates) < len(found) or gap < _NEAR))
    if cause not in {match.guess.cause for match in found}:
        # A row's criteria all restate its likelihood, so they are one number here.
        numbers = {(id(m.case), m.cell.quantity in LIKELIHOODS or m.cell) for m in found}
        found = found if len(numbers) > 1 else [max(found, key=lambda match: match.sharpness)]
    if len(found) > 1:
        return (
            cause in (ROUNDED, "padded-zero")
            or math.prod(max(match.sharpness, 1) for match in found) > 10
        )
    (only,) = found
    slip = only.guess.needs_company or (cause == RESCALED and only.cell.quantity not in LIKELIHOODS)
    return not slip and only.sharpness > LONE_MATCH
