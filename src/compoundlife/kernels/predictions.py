"""Log probabilities, quantiles and integrals of S, at many points of one model.

Time is scaled, and y is its log. A row of output is the value, then the gradient and the Hessian in
the coordinates.
"""

import math

import numpy as np

from compoundlife.kernels import cure
from compoundlife.kernels.block import DENSITY, LANES, NODES, SURVIVAL, Block, second
from compoundlife.kernels.compilation import called, entry, run_pass
from compoundlife.kernels.integrals import ABSCISSAE, LAST_TERMS, WEIGHTS

LARGEST_LOG_TIME = 700.0  # in log time

_CUTS = np.sinh(np.linspace(-1, 1, NODES) * math.asinh(LARGEST_LOG_TIME))
_ACCURACY = 1e-9
_MOST_PANELS = 2000
PENDING_SHAPE = (80, 2)  # working space: the ends of the panels still to do


@called
def _prepare(block: Block, point: np.ndarray, term: int, size: int) -> None:
    """Set the block to compute a term at a point, for `size` times."""
    for j in range(point.size):
        block.point[j] = point[j]
    block.term, block.size = term, size


@called
def _evaluate_term(block: Block, sign: float) -> None:
    """Run the passes at the block's log times. A sign of -1 takes the times' negatives."""
    for i in range(block.size):
        block.time[i] = sign * math.exp(min(max(block.log_time[i], -745.0), 709.0))
    run_pass(block.row_pass, block)
    run_pass(block.count_pass, block)
    if block.cure:
        cure.apply(block)


@called
def _add_derivatives(
    block: Block, i: int, weight: float, is_exponentiated: float, row: np.ndarray
) -> None:
    """Add the i-th term's jet, times a weight, to a row of output.

    If `is_exponentiated`, add the jet of exp(term) instead. The weight must then include exp(term).
    """
    last, outer, logit, log_density = block.theta_index, block.outer, block.logit, block.log_density
    n = last + 1
    gradient = block.moments
    is_density = block.term == DENSITY
    value = outer[0, i] + (log_density[0, i] if is_density else 0.0)
    row[0] += weight * (1.0 if is_exponentiated else value)
    for k in range(n):
        gradient[k] = outer[2, i]
        if k < last:
            slope = outer[1, i] * logit[1 + k, i]
            gradient[k] = slope + (log_density[1 + k, i] if is_density else 0.0)
        if block.cure and k == block.cure:
            gradient[k] = block.by_cure[0, i]
        row[1 + k] += weight * gradient[k]
        for j in range(k + 1):
            if k < last:
                at = second(last, j, k)
                curve = outer[1, i] * logit[at, i] + outer[3, i] * logit[1 + j, i] * logit[1 + k, i]
                curve += log_density[at, i] if is_density else 0.0
            else:
                curve = outer[4, i] * logit[1 + j, i] if j < last else outer[5, i]
            if block.cure and block.cure in (j, k):
                curve = cure.curvature(block, i, j + k - block.cure)
            curve = weight * curve
            curve += weight * gradient[j] * gradient[k] if is_exponentiated else 0.0
            row[1 + n + n * j + k] += curve
            row[1 + n + n * k + j] += curve if j < k else 0.0


@entry
def terms(
    blocks: np.ndarray, term: int, points: np.ndarray, y: np.ndarray, out: np.ndarray
) -> None:
    """Add log f, log S or log F at y[k, i], for points[i], to out[k, i]."""
    block = blocks[0]
    for i in range(points.shape[0]):
        _prepare(block, points[i], term, (y.shape[0] + LANES - 1) // LANES * LANES)
        for k in range(block.size):
            block.log_time[k] = y[min(k, y.shape[0] - 1), i]
        _evaluate_term(block, 1.0)
        for k in range(y.shape[0]):
            _add_derivatives(block, k, 1.0, 0.0, out[k, i])


@entry
def quantiles(
    blocks: np.ndarray, term: int, goal: float, points: np.ndarray, y: np.ndarray
) -> None:
    """Write to y[i] the log time at which log F or log S is `goal`, for points[i].

    Each step cuts the bracket in seven. A quantile that is out of range is infinite.
    """
    block = blocks[0]
    sign = -1.0 if term == SURVIVAL else 1.0
    for i in range(points.shape[0]):
        _prepare(block, points[i], term, LANES)
        low, high = -LARGEST_LOG_TIME, LARGEST_LOG_TIME
        while True:
            for k in range(LANES):
                block.log_time[k] = low + (high - low) * k / (LANES - 1)
            _evaluate_term(block, 1.0)
            k = 0
            while k < LANES and sign * (block.outer[0, k] - goal) < 0.0:
                k += 1
            if high - low == 2 * LARGEST_LOG_TIME and k % LANES == 0:
                y[i] = math.inf if k else -math.inf
                break
            k = min(max(k, 1), LANES - 1)
            low = block.log_time[k - 1]
            high = block.log_time[k]
            before = block.outer[0, k - 1]
            after = block.outer[0, k]
            if abs(after - before) < 1e-6 * abs(goal) or high - low < 1e-12:
                y[i] = low + (high - low) * (goal - before) / (after - before)
                break


@called
def _survival_integrand(block: Block, log_age: float) -> None:
    """Replace the logs of times beyond an age, in `weight`, by log(time beyond * S)."""
    for k in range(block.size):
        z = block.weight[k]
        block.log_time[k] = max(z, log_age) + math.log1p(math.exp(-abs(z - log_age)))
    _evaluate_term(block, 1.0 if block.term == SURVIVAL else -1.0)
    for k in range(block.size):
        log_s = block.outer[0, k]
        block.weight[k] += -math.inf if math.isnan(log_s) else log_s


@entry
def survival_integrals(
    blocks: np.ndarray,
    term: int,
    log_age: float,
    points: np.ndarray,
    pending: np.ndarray,
    log_factors: np.ndarray,
    out: np.ndarray,
) -> None:
    """Integrate S from an age to the largest time beyond it, by adaptive Clenshaw-Curtis panels.

    The integral for points[i], with its derivatives, is exp(log_factors[i]) * out[i]. If the term
    is DISTRIBUTION, it is the integral of F at the negatives of those times.
    """
    block = blocks[0]
    size = NODES
    for i in range(points.shape[0]):
        _prepare(block, points[i], term, size)
        for k in range(size):
            block.weight[k] = _CUTS[k]
        _survival_integrand(block, log_age)
        # S falls, so each (further time * S) is a lower bound on the integral.
        factor = -math.inf
        waiting = 0
        for k in range(size):
            factor = max(factor, block.weight[k])
        for k in range(size - 1):
            if block.outer[0, k] + _CUTS[k + 1] > factor - 25.0:
                pending[waiting, 0] = _CUTS[k]
                pending[waiting, 1] = _CUTS[k + 1]
                waiting += 1
        log_factors[i] = factor
        least = 1.0
        for _ in range(_MOST_PANELS):
            if waiting == 0:
                break
            waiting -= 1
            left, right = pending[waiting, 0], pending[waiting, 1]
            half = 0.5 * (right - left)
            for k in range(size):
                block.weight[k] = left + half * (1.0 + ABSCISSAE[k])
            _survival_integrand(block, log_age)
            odd, even = 0.0, 0.0
            for k in range(size):
                block.weight[k] = math.exp(block.weight[k] - factor)
                least = max(least, block.weight[k])
                odd += LAST_TERMS[0, k] * block.weight[k]
                even += LAST_TERMS[1, k] * block.weight[k]
            error = half * (abs(odd) + abs(even))
            if half > 8.0:  # the integrand could peak unseen between two nodes
                error = math.exp(right + block.outer[0, 0] - factor)
            if error > _ACCURACY * least and waiting + 2 <= pending.shape[0]:
                pending[waiting, 1] = left + half
                pending[waiting + 1, 0] = left + half
                pending[waiting + 1, 1] = right
                waiting += 2
                continue
            for k in range(size):
                if block.weight[k] > 1e-18 * least:
                    _add_derivatives(block, k, half * WEIGHTS[k] * block.weight[k], 1.0, out[i])
        if waiting:
            log_factors[i] = math.nan
