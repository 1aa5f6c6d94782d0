"""The search for the one point, among those that round to a row's estimates, that gives the row.

Printed estimates stand for a small box of points. Each cell alone can be matched somewhere in a
box, which proves nothing: the authors computed the whole row at a single point.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from compoundlife.audit.explain.variants import VARIANTS, Way, padded_zero
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.matching import at_values
from compoundlife.audit.identify.points import RecomputedRow
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import ESTIMATE, LIKELIHOODS

# Standard errors also depend on how the Hessian was taken, and a p-value on its statistic.
_DECISIVE = (*LIKELIHOODS, "ks", "ad", "cm")
_MOST_FOR_A_LATTICE = 3  # parameters


class Target(NamedTuple):
    """A cell, as one of the variants would compute it."""

    cell: PrintedCell
    way: Way
    choice: int  # among the way's variants
    is_error: bool

    @property
    def span(self) -> Span:
        """Where the value must fall. A padded number is aimed at before it is rounded."""
        number = self.cell.number
        if self.way is padded_zero:
            return Span(number.value - 5 * number.unit, number.value + 5 * number.unit)
        return number.span

    def value(self, at: RecomputedRow) -> float:
        if self.way is padded_zero:
            return at.value(self.cell.quantity, self.cell.slot)
        return next(itertools.islice(self.way(self.cell, at), self.choice, None)).value


@dataclass(frozen=True)
class Box:
    """Its corners are 0 and 1 along each estimate."""

    at: Callable[[np.ndarray], RecomputedRow | None]
    centre: np.ndarray
    lattice: list[RecomputedRow]  # the first is at the estimates as printed
    is_cross: bool  # whether the others lie along the axes alone, so that their moves add up
    is_fine: bool  # whether it is too small to move any number by a tenth

    def reach(self, value: Callable[[RecomputedRow], float]) -> Span:
        values = np.array([value(at) for at in self.lattice])
        if not self.is_cross:
            return Span.of(values)
        moves = np.nan_to_num(values - values[0])
        return Span(values[0] + moves[moves < 0].sum(), values[0] + moves[moves > 0].sum())


def boxes_of(row: FitRow, like: RecomputedRow) -> list[Box]:
    """What rounds to the estimates, and what truncates to them. A row does one or the other.

    `like` gives the model, the unit of time, and how each estimate is written.
    """
    printed, units = np.array([(c.number.value, c.number.unit) for c in row.estimates]).T

    def computed(values: Iterable[float]) -> RecomputedRow | None:
        point = at_values(like.point.model, like.slots, list(values), like.point.sample)
        return RecomputedRow(point, like.slots, like.held) if point else None

    def box(low: np.ndarray, high: np.ndarray) -> Box:
        for axis, ends in itertools.product(range(low.size), (low, high)):
            if computed([*printed[:axis], ends[axis], *printed[axis + 1 :]]) is None:
                ends[axis] = printed[axis]  # the estimate is on an edge of its domain
        axes = list(map(dict.fromkeys, zip(printed, low, high, strict=True)))
        places: Iterable[Iterable[float]] = itertools.product(*axes)
        if is_cross := printed.size > _MOST_FOR_A_LATTICE:
            places = dict.fromkeys(
                (*printed[:i], value, *printed[i + 1 :])
                for i, own in enumerate(axes)
                for value in own
            )
        return Box(
            lambda place: computed(low + place * (high - low)),
            np.nan_to_num((printed - low) / (high - low)),
            [one for values in places if (one := computed(values))],
            is_cross,
            bool((units < 1e-3 * np.abs(printed)).all()),
        )

    if computed(printed) is None or any(c.number.span.width == math.inf for c in row.estimates):
        return []
    half, cut = 0.4999 * units, printed + np.copysign(0.9999 * units, printed)
    return [box(printed - half, printed + half), box(np.fmin(printed, cut), np.fmax(printed, cut))]


def best_point(row: FitRow, box: Box) -> RecomputedRow | None:
    """The point that gives the most cells. Cells as defined come before cells with an error.

    There is none if the statistics that the box can give one by one cannot be given together.
    """
    targets = _within_reach(row, box)
    best = _gather(targets, box)
    for target in targets:  # an early cell that is wrong can shut out later ones that are right
        if not target.is_error and all(target.cell is not taken.cell for taken in best[0]):
            best = max(best, _gather([target, *targets], box), key=lambda found: _worth(found[0]))
    left = {t.cell for t in targets if not t.is_error and t.cell.quantity in _DECISIVE}
    return box.at(best[1]) if best[0] and left <= {t.cell for t in best[0]} else None


def _worth(targets: list[Target]) -> float:
    return sum(1 - 0.5 * target.is_error for target in targets)


def _within_reach(row: FitRow, box: Box) -> list[Target]:
    found = []
    for cell, way in itertools.product(row.cells, VARIANTS):
        if cell.quantity == ESTIMATE or cell.number.span.width == math.inf:
            continue
        for index, variant in enumerate(way(cell, box.lattice[0])):
            if box.is_fine and cell.number.digits_shared(variant.value) < 1 and cell.number.value:
                continue
            target = Target(cell, way, index, bool(variant.cause))
            reach = box.reach(target.value)
            spare = reach.width / 4  # for a turn between the lattice's points
            if Span(reach.low - spare, reach.high + spare).meets(target.span):
                found.append(target)
    return sorted(found, key=lambda t: (t.is_error, t.cell.quantity not in LIKELIHOODS))


def _gather(targets: list[Target], box: Box) -> tuple[list[Target], np.ndarray]:
    """Take each target in turn, if some point gives it along with all those taken before."""
    taken: list[Target] = []
    place = box.centre
    for target in targets:
        if all(target.cell is not other.cell for other in taken):
            moved = _solve([*taken, target], box, place)
            if moved is not None:
                taken, place = [*taken, target], moved
    return taken, place


def _solve(targets: list[Target], box: Box, place: np.ndarray) -> np.ndarray | None:
    """Lessen the worst miss by successive linear programmes, each within a radius of the last."""
    spans = np.array([target.span for target in targets])
    middle, half = spans.mean(axis=1), (spans[:, 1] - spans[:, 0]) / 2

    def misses(place: np.ndarray) -> np.ndarray:
        """Between −1 and 1 for a target that is met."""
        at = box.at(place)
        values = np.array([target.value(at) if at else math.nan for target in targets])
        return np.clip(np.nan_to_num((values - middle) / half, nan=1e9), -1e9, 1e9)

    here, radius = misses(place), 1.0
    for _ in range(40):
        if (worst := np.abs(here).max()) <= 1:
            return place
        steps = np.where(place < 0.5, 1e-4, -1e-4)
        slopes = np.array([(misses(place + step) - here) for step in np.diag(steps)]).T / steps
        moved, foreseen = _plan(here, slopes, place, box.centre, radius)
        if foreseen > max(1, (1 - radius / 10) * worst):
            return None
        if np.abs(there := misses(moved)).max() < worst:
            place, here, radius = moved, there, min(2 * radius, 1)
        else:
            radius = np.abs(moved - place).max() / 4
    return None


def _plan(
    misses: np.ndarray, slopes: np.ndarray, place: np.ndarray, centre: np.ndarray, radius: float
) -> tuple[np.ndarray, float]:
    """The next place and its worst miss. Of places that will do, it is the nearest to `centre`."""
    # The unknowns are the moves up and down from the centre, and the worst miss.
    both, ones, size = np.hstack([slopes, -slopes]), np.ones((misses.size, 1)), place.size
    at_centre = misses + slopes @ (centre - place)
    low, high = np.maximum(place - radius, 0) - centre, np.minimum(place + radius, 1) - centre
    room = np.maximum([[*low, *-high], [*high, *-low]], 0).T
    found = linprog(
        [1e-3] * 2 * size + [1],
        np.block([[both, -ones], [-both, -ones]]),
        np.concatenate([-at_centre, at_centre]),
        bounds=[*room, (0.6, None)],
    )
    if not found.success:
        return place, math.inf
    return centre + found.x[:size] - found.x[size:-1], found.x[-1]
