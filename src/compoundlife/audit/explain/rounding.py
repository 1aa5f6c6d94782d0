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
from compoundlife.audit.quantities import DISTANCES, LIKELIHOODS, Quantity

# These depend on the point alone. A standard error also depends on how the Hessian was taken, and
# a p-value on its statistic.
_DECISIVE = (*LIKELIHOODS, *DISTANCES)
_MOST_FOR_A_LATTICE = 3  # parameters


@dataclass(frozen=True)
class RoundingBox:
    """The points that would be printed as a row's estimates.

    A position in the box runs from 0 to 1 along each estimate.

    Attributes
    ----------
    at
        Returns the row at a position, or None if that is outside the model's domain.
    centre
        The position of the estimates as printed.
    lattice
        The row at the printed estimates, and then at other points of a coarse lattice.
    is_cross
        Whether those other points lie along the axes alone, so that their effects add up.
    is_fine
        Whether the box is too small to move any number by a tenth of its size.
    """

    at: Callable[[np.ndarray], RecomputedRow | None]
    centre: np.ndarray
    lattice: list[RecomputedRow]
    is_cross: bool
    is_fine: bool

    @property
    def at_printed(self) -> RecomputedRow:
        """Return the row computed at the estimates exactly as they are printed."""
        return self.lattice[0]

    def reach(self, value: Callable[[RecomputedRow], float]) -> Span:
        """Return the range of a function over the box, as far as the lattice shows it."""
        values = np.array([value(at) for at in self.lattice])
        if not self.is_cross:
            return Span.of(values)
        moves = np.nan_to_num(values - values[0])
        return Span(values[0] + moves[moves < 0].sum(), values[0] + moves[moves > 0].sum())


class _Target(NamedTuple):
    """A cell that the point should give, by one of its variants."""

    cell: PrintedCell
    way: Way
    choice: int  # among the variants that the way yields
    is_mistaken: bool

    @property
    def span(self) -> Span:
        """Return where `value` must fall. A padded number is aimed at before it is rounded."""
        number = self.cell.number
        if self.way is padded_zero:
            return Span(number.value - 5 * number.unit, number.value + 5 * number.unit)
        return number.span

    def value(self, at: RecomputedRow) -> float:
        """Return the variant's value at a point."""
        if self.way is padded_zero:
            return at.value(self.cell.quantity, self.cell.slot)
        return next(itertools.islice(self.way(self.cell, at), self.choice, None)).value


class _Solution(NamedTuple):
    """A position in a box, and the targets that it meets."""

    targets: list[_Target]
    position: np.ndarray

    @property
    def cells(self) -> set[PrintedCell]:
        """Return the cells that the position gives."""
        return {target.cell for target in self.targets}

    @property
    def worth(self) -> float:
        """Return the number of cells given, where one that needs a mistake counts as half."""
        return sum(0.5 if target.is_mistaken else 1 for target in self.targets)


def boxes_of(row: FitRow, like: RecomputedRow) -> list[RoundingBox]:
    """Return the box that rounds to the estimates, and the box that truncates to them.

    A row does one or the other. `like` gives the model, the data and how each estimate is written.
    There are no boxes if the estimates are outside the model's domain, or one is only a bound.
    """
    printed, units = np.array([(c.number.value, c.number.unit) for c in row.estimates]).T

    def computed(values: Iterable[float]) -> RecomputedRow | None:
        point = at_values(like.point.model, like.slots, list(values), like.point.sample)
        return RecomputedRow(point, like.slots, like.held) if point else None

    def with_one_changed(axis: int, value: float) -> tuple[float, ...]:
        return *printed[:axis], value, *printed[axis + 1 :]

    def box(low: np.ndarray, high: np.ndarray) -> RoundingBox:
        for axis, ends in itertools.product(range(low.size), (low, high)):
            if computed(with_one_changed(axis, ends[axis])) is None:
                ends[axis] = printed[axis]  # the estimate is on an edge of its domain
        axes = [dict.fromkeys(levels) for levels in zip(printed, low, high, strict=True)]
        is_cross = printed.size > _MOST_FOR_A_LATTICE
        nodes: Iterable[Iterable[float]]
        if is_cross:
            nodes = dict.fromkeys(
                with_one_changed(axis, value)
                for axis, levels in enumerate(axes)
                for value in levels
            )
        else:
            nodes = itertools.product(*axes)
        return RoundingBox(
            at=lambda position: computed(low + position * (high - low)),
            centre=np.nan_to_num((printed - low) / (high - low)),
            lattice=[at for node in nodes if (at := computed(node))],
            is_cross=is_cross,
            is_fine=bool((units < 1e-3 * np.abs(printed)).all()),
        )

    if computed(printed) is None or any(c.number.span.width == math.inf for c in row.estimates):
        return []
    half = 0.4999 * units
    cut = printed + np.copysign(0.9999 * units, printed)
    return [box(printed - half, printed + half), box(np.fmin(printed, cut), np.fmax(printed, cut))]


def best_point(row: FitRow, box: RoundingBox) -> RecomputedRow | None:
    """Return the row at the point of the box that gives the most of its cells.

    Return None if the statistics that the box can give one by one cannot be given together.
    """
    targets = _within_reach(row, box)
    accepted = [target for target in targets if not target.is_mistaken]
    best = _gather(targets, box)
    for target in accepted:  # an early cell that is wrong can shut out later ones that are right
        if target.cell not in best.cells:
            best = max(best, _gather([target, *targets], box), key=lambda option: option.worth)
    decisive = {target.cell for target in accepted if target.cell.quantity in _DECISIVE}
    return box.at(best.position) if best.targets and decisive <= best.cells else None


def _within_reach(row: FitRow, box: RoundingBox) -> list[_Target]:
    """Return the targets that the box can meet singly: accepted ones first, likelihoods leading."""
    targets = []
    for cell, way in itertools.product(row.cells, VARIANTS):
        if cell.quantity == Quantity.ESTIMATE or cell.number.span.width == math.inf:
            continue
        for index, variant in enumerate(way(cell, box.at_printed)):
            if box.is_fine and cell.number.digits_shared(variant.value) < 1 and cell.number.value:
                continue
            target = _Target(cell, way, index, is_mistaken=variant.mistake is not None)
            reach = box.reach(target.value)
            spare = reach.width / 4  # for a turn between the lattice's points
            if Span(reach.low - spare, reach.high + spare).meets(target.span):
                targets.append(target)
    return sorted(targets, key=lambda t: (t.is_mistaken, t.cell.quantity not in LIKELIHOODS))


def _gather(targets: list[_Target], box: RoundingBox) -> _Solution:
    """Return the solution that takes each target in turn, if it can be met with those before."""
    solution = _Solution([], box.centre)
    for target in targets:
        if target.cell not in solution.cells:
            together = [*solution.targets, target]
            if (position := _solve(together, box, solution.position)) is not None:
                solution = _Solution(together, position)
    return solution


def _solve(targets: list[_Target], box: RoundingBox, position: np.ndarray) -> np.ndarray | None:
    """Return a position that meets all the targets, searching from this one, or None.

    The worst miss is lessened by successive linear programmes within a trust region.
    """
    spans = np.array([target.span for target in targets])
    middles = spans.mean(axis=1)
    half_widths = (spans[:, 1] - spans[:, 0]) / 2

    def misses_at(position: np.ndarray) -> np.ndarray:
        """Return each target's miss, which is between −1 and 1 if the target is met."""
        at = box.at(position)
        values = np.array([target.value(at) if at else math.nan for target in targets])
        return np.clip(np.nan_to_num((values - middles) / half_widths, nan=1e9), -1e9, 1e9)

    misses = misses_at(position)
    radius = 1.0
    for _ in range(40):
        if (worst := np.abs(misses).max()) <= 1:
            return position
        steps = np.where(position < 0.5, 1e-4, -1e-4)
        slopes = np.array([misses_at(position + step) - misses for step in np.diag(steps)]).T
        proposal, predicted = _linear_step(misses, slopes / steps, position, box.centre, radius)
        if predicted > max(1, (1 - radius / 10) * worst):
            return None
        if np.abs(new_misses := misses_at(proposal)).max() < worst:
            position, misses = proposal, new_misses
            radius = min(2 * radius, 1)
        else:
            radius = np.abs(proposal - position).max() / 4
    return None


def _linear_step(
    misses: np.ndarray, slopes: np.ndarray, position: np.ndarray, centre: np.ndarray, radius: float
) -> tuple[np.ndarray, float]:
    """Return the position that minimises the worst linearised miss, and that miss.

    Of the positions that meet every target with room to spare, it is the nearest to `centre`.
    """
    # The unknowns are the moves up from the centre, the moves down, and the worst miss.
    size = position.size
    by_move = np.hstack([slopes, -slopes])
    ones = np.ones((misses.size, 1))
    at_centre = misses + slopes @ (centre - position)
    low = np.maximum(position - radius, 0) - centre
    high = np.minimum(position + radius, 1) - centre
    move_bounds = np.maximum([[*low, *-high], [*high, *-low]], 0).T
    result = linprog(
        [1e-3] * 2 * size + [1],
        np.block([[by_move, -ones], [-by_move, -ones]]),
        np.concatenate([-at_centre, at_centre]),
        bounds=[*move_bounds, (0.6, None)],
    )
    if not result.success:
        return position, math.inf
    return centre + result.x[:size] - result.x[size:-1], result.x[-1]
