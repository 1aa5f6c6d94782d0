"""How far a number can move when an optimiser stops within HARMLESS_GAP of the maximum."""

import functools
import math

import numpy as np

from compoundlife.audit.causes import RootError, Symptom
from compoundlife.audit.explain.explanations import RowCase
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP, ParameterPoint, RecomputedRow
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import LIKELIHOODS, Quantity, criterion

NOISE = RootError(
    (Symptom.OPTIMISER_NOISE,),
    "Some numbers are off by no more than an optimiser's noise.",
    is_harmless=True,
)
_STEP = math.sqrt(2 * HARMLESS_GAP)  # in standard errors: a move that loses that much likelihood
_HESSIAN_SHARE = 0.05  # by which finite differences or quasi-Newton updates miss a standard error
_LIMIT_SHARE = 0.02  # by which a statistic moves on the last stretch of a ridge
# Standard errors of a coordinate, most of which are logarithms, near a ridge and on one.
_NEAR_RIDGE, _ON_RIDGE = 1.0, 3.0


def accounts_for(cell: PrintedCell, case: RowCase) -> bool:
    """Return whether a cell is within the noise, in a row that stopped within it.

    The row's likelihood says where it stopped. If it has none, its estimates do.
    """
    row, stated = case.row, case.stated.computation
    if row.likelihoods:
        stopped_at_top = is_at_top(row, stated)
    else:
        stopped_at_top = all(
            estimate.slot not in stated.slots
            or _covers(estimate, row, stated)
            or stated.slots[estimate.slot].name in stated.point.unidentifiable
            for estimate in row.estimates
        )
    return stopped_at_top and _covers(cell, row, stated)


def is_at_top(row: FitRow, at: RecomputedRow) -> bool:
    """Return whether any of the row's likelihoods is as good as the maximum, and no better."""
    return any(_covers(cell, row, at) for cell in row.likelihoods)


def is_on_a_ridge(cell: PrintedCell, at: RecomputedRow) -> bool:
    """Return whether the likelihood is too level for a standard error or a limit to be judged.

    On a ridge a standard error can be anything. Near one, it can be off by a factor of two.
    """
    looseness = _looseness(at.point)
    error = at.value(Quantity.SE, cell.slot)
    if at.point.is_limit or (looseness > _ON_RIDGE and not math.isnan(error)):
        return True
    is_within_twofold = cell.quantity == Quantity.SE and error / 2 < cell.number.value < 2 * error
    return looseness > _NEAR_RIDGE and is_within_twofold


def _covers(cell: PrintedCell, row: FitRow, at: RecomputedRow) -> bool:
    """Return whether the number could come from a fit that is as good as the maximum, `at`."""
    top = at.point
    if cell.quantity in LIKELIHOODS:
        logliks = Span(top.loglik - HARMLESS_GAP, top.loglik)
        return logliks.affine(*criterion(cell.quantity, at.k, at.n)).meets(cell.number.span)
    value = at.value(cell.quantity, cell.slot)
    if cell.slot >= 0:
        reach = _parameter_reach(cell, at)
    elif pairs := _neighbours(top):
        moved = [[RecomputedRow(p, at.slots).value(cell.quantity) for p in pair] for pair in pairs]
        reach = math.hypot(*np.nan_to_num(np.abs(np.array(moved) - value).min(axis=1)))
    else:
        reach = _LIMIT_SHARE * value if is_at_top(row, at) else 0.0
    return Span(value - reach, value + reach).meets(cell.number.span)


def _parameter_reach(cell: PrintedCell, at: RecomputedRow) -> float:
    """Return how far the noise can move an estimate, a standard error or a confidence limit."""
    error = at.value(Quantity.SE, cell.slot)
    of_estimate = _STEP * error
    of_error = (_HESSIAN_SHARE + _STEP * min(_looseness(at.point), _NEAR_RIDGE)) * error
    if cell.quantity == Quantity.ESTIMATE:
        return of_estimate
    return of_error if cell.quantity == Quantity.SE else of_estimate + 2 * of_error


@functools.lru_cache(maxsize=16)
def _neighbours(top: ParameterPoint) -> list[tuple[ParameterPoint, ParameterPoint]]:
    """Return the points a harmless step either way along each axis of a maximum's covariance."""
    return [(top.moved(step), top.moved(-step)) for step in _STEP * top.covariance_root.T]


def _looseness(top: ParameterPoint) -> float:
    """Return the largest standard error of a coordinate but the first, which follows the others."""
    return np.linalg.norm(top.covariance_root[1:], axis=1).max(initial=0.0)
