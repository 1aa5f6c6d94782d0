"""What an optimiser's stopping point, within a hundredth of the maximum, can do to a number."""

import functools
import math

import numpy as np

from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP, Point, RecomputedRow
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import ESTIMATE, LIKELIHOODS, SE, criterion
from compoundlife.audit.verdicts import Error
from compoundlife.estimation.parameter_bounds import search_limits
from compoundlife.estimation.results import solution

NOISE = Error("Some numbers are off by no more than an optimiser's noise.", is_harmless=True)
_OF_A_HESSIAN = 0.05  # the share by which differences and updates miss a standard error
_AT_A_LIMIT = 0.02  # the share by which a statistic moves on the last stretch of a ridge
_LOOSE, _LEVEL = 1.0, 3.0  # standard errors of a coordinate, most of which are logarithms
_STEP = math.sqrt(2 * HARMLESS_GAP)  # in standard errors


def covers(cell: PrintedCell, row: FitRow, at: RecomputedRow) -> bool:
    """Whether the number could come from a fit that is as good as the maximum."""
    value, top = at.value(cell.quantity, cell.slot), at.point
    if cell.quantity in LIKELIHOODS:
        factor, shift = criterion(cell.quantity, at.size, at.n)
        span = Span(top.loglik - HARMLESS_GAP, top.loglik).affine(factor, shift)
        return span.meets(cell.number.span)
    if cell.slot >= 0:
        error = at.value(SE, cell.slot)
        share = _OF_A_HESSIAN + _STEP * min(_looseness(top), _LOOSE)
        reaches = {ESTIMATE: _STEP * error, SE: share * error}
        reach = reaches.get(cell.quantity, reaches[ESTIMATE] + 2 * reaches[SE])
    elif pairs := _neighbours(top):
        near = [
            [RecomputedRow(one, at.slots).value(cell.quantity) for one in pair] for pair in pairs
        ]
        reach = math.hypot(*np.nan_to_num(np.abs(np.array(near) - value).min(axis=1)))
    else:
        reach = _AT_A_LIMIT * value * is_at_top(row, at)
    return Span(value - reach, value + reach).meets(cell.number.span)


@functools.lru_cache(maxsize=16)
def _neighbours(top: Point) -> list[list[Point]]:
    """Either way along each axis of the maximum."""
    steps = _STEP * solution(top.fit).root.T if top.fit else ()
    box = search_limits(top.model)
    return [
        [
            Point.at(top.model, (top.coordinates + side * step).clip(*box), top.sample)
            for side in (1, -1)
        ]
        for step in steps
    ]


def _looseness(top: Point) -> float:
    """The first coordinate only follows the others."""
    return np.linalg.norm(solution(top.fit).root[1:], axis=1).max(initial=0.0) if top.fit else 0.0


def is_at_top(row: FitRow, at: RecomputedRow) -> bool:
    """Whether the row's own likelihood says so."""
    return any(covers(cell, row, at) for cell in row.likelihoods)


def is_on_a_ridge(cell: PrintedCell, at: RecomputedRow) -> bool:
    """There an error can be anything. Near one, it can be off by a factor of two."""
    looseness, error = _looseness(at.point), at.value(SE, cell.slot)
    if at.point.is_limit or (looseness > _LEVEL and not math.isnan(error)):
        return True
    return looseness > _LOOSE and cell.quantity == SE and error / 2 < cell.number.value < 2 * error
