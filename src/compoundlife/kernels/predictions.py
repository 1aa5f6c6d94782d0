"""What predictions are made of, at many points of one model, with derivatives in the coordinates.

Time is scaled, and y is its log. A row of output is the value, the gradient and the Hessian.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from compoundlife.kernels.block import DENSITY, LANES, SURVIVAL, Block, load
from compoundlife.kernels.compilation import called, entry, run_pass
from compoundlife.kernels.jets import chain

ROW = 21
FARTHEST = 700.0  # in log time

# Clenshaw-Curtis panels have nodes at both ends, so no fall of a survival function slips between.
_NODES = chebyshev.chebpts2(2 * LANES)
_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_WEIGHTS = chebyshev.chebint(_SERIES, lbnd=-1).sum(axis=0)  # every Chebyshev polynomial ends at 1
_LAST_TERMS = _SERIES[-2:].copy()
_CUTS = np.sinh(np.linspace(-1, 1, _NODES.size) * math.asinh(FARTHEST))
_ACCURACY = 1e-9
_MOST_PANELS = 2000
PENDING = (80, 2)  # working space: the ends of the panels still to do


@called
def _prepare(block: Block, point: np.ndarray, term: int, size: int) -> None:
    for j in range(4):
        block.point[j] = point[j]
    block.rest, block.term, block.size = 1.0 - point[1], term, size


@called
def _run(block: Block) -> None:
    for i in range(block.size):
        block.time[i] = math.exp(min(max(block.log_time[i], -745.0), 709.0))
    run_pass(block.baseline_pass, block)
    run_pass(block.count_pass, block)


@called
def _add(block: Block, i: int, weight: float, products: float, row: np.ndarray) -> None:
    """Add the derivatives of the i-th term, and `products` times its gradient's outer product."""
    o, t = load(block.outer, i, False), load(block.logit, i, True)
    a = chain(t, o.value, o.x, o.xx)
    if block.term == DENSITY:
        a = a + load(block.log_density, i, True)
    gradient = (a.x, a.y, a.z, o.y)
    hessian = (
        (a.xx, a.xy, a.xz, o.xy * t.x),
        (a.xy, a.yy, a.yz, o.xy * t.y),
        (a.xz, a.yz, a.zz, o.xy * t.z),
        (o.xy * t.x, o.xy * t.y, o.xy * t.z, o.yy),
    )
    row[0] += weight * (1.0 if products else a.value)
    for j in range(4):
        row[1 + j] += weight * gradient[j]
        for k in range(4):
            row[5 + 4 * j + k] += weight * hessian[j][k]
            if products:
                row[5 + 4 * j + k] += weight * gradient[j] * gradient[k]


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
        _run(block)
        for k in range(y.shape[0]):
            _add(block, k, 1.0, 0.0, out[k, i])


@entry
def quantiles(
    blocks: np.ndarray, term: int, goal: float, points: np.ndarray, y: np.ndarray
) -> None:
    """Where log F or log S is `goal`, by cutting a bracket in seven. Infinite if out of range."""
    block, sign = blocks[0], -1.0 if term == SURVIVAL else 1.0
    for i in range(points.shape[0]):
        _prepare(block, points[i], term, LANES)
        low, high = -FARTHEST, FARTHEST
        while True:
            for k in range(LANES):
                block.log_time[k] = low + (high - low) * k / (LANES - 1)
            _run(block)
            k = 0
            while k < LANES and sign * (block.outer[0, k] - goal) < 0.0:
                k += 1
            if high - low == 2 * FARTHEST and k % LANES == 0:
                y[i] = math.inf if k else -math.inf
                break
            k = min(max(k, 1), LANES - 1)
            low, high = block.log_time[k - 1], block.log_time[k]
            before, after = block.outer[0, k - 1], block.outer[0, k]
            if abs(after - before) < 1e-6 * abs(goal) or high - low < 1e-12:
                y[i] = low + (high - low) * (goal - before) / (after - before)
                break


@called
def _survive(block: Block, log_age: float) -> None:
    """Given the logs of further times in `weight`, replace them by log(further time * S)."""
    for k in range(block.size):
        z = block.weight[k]
        block.log_time[k] = max(z, log_age) + math.log1p(math.exp(-abs(z - log_age)))
    _run(block)
    for k in range(block.size):
        log_s = block.outer[0, k]
        block.weight[k] += -math.inf if math.isnan(log_s) else log_s


@entry
def survival_integrals(
    blocks: np.ndarray,
    log_age: float,
    points: np.ndarray,
    pending: np.ndarray,
    log_factors: np.ndarray,
    out: np.ndarray,
) -> None:
    """The integral of S from an age to exp(FARTHEST) beyond it is exp(log_factors[i]) out[i]."""
    block, size = blocks[0], _NODES.size
    for i in range(points.shape[0]):
        _prepare(block, points[i], SURVIVAL, size)
        for k in range(size):
            block.weight[k] = _CUTS[k]
        _survive(block, log_age)
        # S falls, so each (further time * S) is a lower bound on the integral.
        factor, waiting = -math.inf, 0
        for k in range(size):
            factor = max(factor, block.weight[k])
        for k in range(size - 1):
            if block.outer[0, k] + _CUTS[k + 1] > factor - 25.0:
                pending[waiting, 0], pending[waiting, 1] = _CUTS[k], _CUTS[k + 1]
                waiting += 1
        log_factors[i], least = factor, 1.0
        for _ in range(_MOST_PANELS):
            if waiting == 0:
                break
            waiting -= 1
            left, right = pending[waiting, 0], pending[waiting, 1]
            half = 0.5 * (right - left)
            for k in range(size):
                block.weight[k] = left + half * (1.0 + _NODES[k])
            _survive(block, log_age)
            odd, even = 0.0, 0.0
            for k in range(size):
                block.weight[k] = math.exp(block.weight[k] - factor)
                least = max(least, block.weight[k])
                odd += _LAST_TERMS[0, k] * block.weight[k]
                even += _LAST_TERMS[1, k] * block.weight[k]
            error = half * (abs(odd) + abs(even))
            if half > 8.0:  # the integrand could peak unseen between two nodes
                error = math.exp(right + block.outer[0, 0] - factor)
            if error > _ACCURACY * least and waiting + 2 <= pending.shape[0]:
                pending[waiting, 1], pending[waiting + 1, 0] = left + half, left + half
                pending[waiting + 1, 1] = right
                waiting += 2
                continue
            for k in range(size):
                if block.weight[k] > 1e-18 * least:
                    _add(block, k, half * _WEIGHTS[k] * block.weight[k], 1.0, out[i])
        if waiting:
            log_factors[i] = math.nan
