"""The routines that a compiled formula calls, for what is not straight-line arithmetic.

Each reads eight lanes of `arguments` and writes `results`. For a tail (see `formulas.tails`) those
are the logit's jet in the shapes, and in the last row the log of its slope.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from compoundlife.kernels import elementary
from compoundlife.kernels.block import LANES, NODES, ROWS, Block, second, store
from compoundlife.kernels.compilation import called, run_pass
from compoundlife.kernels.jets import Jet, constant, exp, expm1, log, log1p, logaddexp, variables
from compoundlife.kernels.special import (
    log_beta_tail,
    log_gamma_tail,
    normal_hazard,
    stirling_error,
)

CIRCULAR = ("sin", "cos", "asin", "atan")
_SLOPE = ROWS - 1
_LOG_ROOT = math.log(2 * math.pi) / 2

# Clenshaw-Curtis panels have nodes at both ends, so no fall of an integrand slips between two.
ABSCISSAE = chebyshev.chebpts2(NODES)
_SERIES = np.linalg.inv(chebyshev.chebvander(ABSCISSAE, NODES - 1))
WEIGHTS = chebyshev.chebint(_SERIES, lbnd=-1).sum(axis=0)  # every Chebyshev polynomial ends at 1
LAST_TERMS = _SERIES[-2:].copy()
_PANEL = (1 + ABSCISSAE) / 2
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(NODES)


def circular(block: Block) -> None:
    """Apply to each lane the function whose index in `CIRCULAR` is the block's option."""
    for i in range(LANES):
        z = block.arguments[0, i]
        if block.option == 0:
            block.results[0, i] = math.sin(z)
        elif block.option == 1:
            block.results[0, i] = math.cos(z)
        elif block.option == 2:
            block.results[0, i] = math.asin(z)
        else:
            block.results[0, i] = math.atan(z)


def stirling(block: Block) -> None:
    """Write the error of Stirling's formula and two derivatives, for a log shape in lane 0."""
    error = stirling_error(exp(variables(block.arguments[0, 0], 0.0)[0]))
    for i in range(LANES):
        block.results[0, i] = error.value
        block.results[1, i] = error.x
        block.results[2, i] = error.xx


def normal(block: Block) -> None:
    """Write the logit of the standard normal distribution function, and the log of its slope."""
    for i in range(LANES):
        z = block.arguments[0, i]
        near, log_near, log_hazard = normal_hazard(abs(z))
        log_far = math.log1p(-near)
        block.results[0, i] = math.copysign(log_far - log_near, z)
        block.results[_SLOPE, i] = log_hazard - log_far


@called
def _logit(block: Block, i: int, log_density: Jet, log_ratio: Jet, is_lower: bool) -> Jet:
    """Return the logit, given one tail's ratio to the density, and write the log of its slope."""
    near = log_density + log_ratio
    far = log(-expm1(near)) if near.value > -0.7 else log1p(-exp(near))
    block.results[_SLOPE, i] = -log_ratio.value - far.value
    return near - far if is_lower else far - near


def gamma(block: Block) -> None:
    """Write the logit of the regularised incomplete gamma function, from log z and log a."""
    log_a = variables(block.arguments[1, 0], 0.0)[0]
    a = exp(log_a)
    scaling = log_a * 0.5 - stirling_error(a) - _LOG_ROOT
    for i in range(LANES):
        v = block.arguments[0, i]
        beyond = max(v - 705.0, 0.0)  # where z overflows, the hazard is 1
        d = -log_a + (v - beyond)
        is_lower, log_ratio = log_gamma_tail(a, constant(math.exp(v - beyond)))
        body = a * d - math.exp(v - beyond) + a if d.value > 30.0 else a * (d - expm1(d))
        t = _logit(block, i, body + scaling, log_ratio, is_lower)
        block.results[0, i], block.results[1, i], block.results[2, i] = t.value, t.x, t.xx
        block.results[0, i] *= math.exp(beyond)
        block.results[_SLOPE, i] += beyond


def beta(block: Block) -> None:
    """Write the logit of the regularised incomplete beta function, from logit z and log shapes."""
    log_a, log_b = variables(block.arguments[1, 0], block.arguments[2, 0])
    a = exp(log_a)
    b = exp(log_b)
    both = logaddexp(log_a, log_b)
    scaling = (log_a + log_b - both) * 0.5 - _LOG_ROOT
    scaling = scaling - stirling_error(a) - stirling_error(b) + stirling_error(a + b)
    by_a, by_b = logaddexp(log_b - log_a, constant(0.0)), logaddexp(log_a - log_b, constant(0.0))
    for i in range(LANES):
        v = block.arguments[0, i]
        shared = math.log1p(math.exp(-abs(v)))
        log_u, log_s = min(v, 0.0) - shared, min(-v, 0.0) - shared
        is_lower, log_ratio = log_beta_tail(a, b, v)
        log_density = a * (by_a + log_u) + b * (by_b + log_s) + scaling
        store(block.results, i, _logit(block, i, log_density, log_ratio, is_lower))


@called
def _fill_heights(block: Block, start: float, width: float, places: np.ndarray) -> float:
    """Fill in `heights` with the log integrand over a panel, -inf for nan. Return the highest."""
    for k in range(NODES):
        block.nodes[k] = start + width * places[k]
    run_pass(block.integrand, block)
    top = -math.inf
    for k in range(NODES):
        if not block.heights[0, k] < math.inf:
            block.heights[0, k] = -math.inf
        top = max(top, block.heights[0, k])
    return top


@called
def _add_node(block: Block, size: int, k: int, weight: float) -> None:
    """Add a node's share of the integral, and of its derivatives in the shapes."""
    heights, moments = block.heights, block.moments
    moments[0] += weight
    for b in range(size):
        moments[1 + b] += weight * heights[1 + b, k]
        for a in range(b + 1):
            row = second(size, a, b)
            moments[row] += weight * (heights[row, k] + heights[1 + a, k] * heights[1 + b, k])


@called
def _integrate_by_panels(block: Block, size: int, start: float, width: float) -> float:
    """Integrate from `start` in the direction of `width`, by adaptive Clenshaw-Curtis panels.

    Return the log of the factor by which `moments` must be multiplied, or nan on failure.
    """
    rows = second(size, 0, size)
    level = -math.inf
    negligible_panels = 0
    heights = block.heights
    for row in range(rows):
        block.moments[row] = 0.0
    tolerance = 1e-11
    previous_error = math.inf
    retries = 0
    for _ in range(400):
        top = _fill_heights(block, start, width, _PANEL)
        odd = 0.0
        even = 0.0
        area = 0.0
        falls = True
        for k in range(NODES):
            height = math.exp(heights[0, k] - top) if top > -math.inf else 0.0
            odd, even = odd + LAST_TERMS[0, k] * height, even + LAST_TERMS[1, k] * height
            area += WEIGHTS[k] * height
            if k and heights[0, k] > heights[0, k - 1] + 1e-9 * abs(heights[0, k]):
                falls = False
        half = 0.5 * abs(width)
        so_far = 1.0
        if top > -math.inf:
            so_far = block.moments[0] * math.exp(min(level - top, 700.0)) / half
        error = (abs(odd) + abs(even)) / (so_far + area)
        # If a narrower panel is no better, what is left of the error is rounding.
        if 0.3 * previous_error < error < 1e-4 or retries == 12:
            tolerance = max(tolerance, 3.0 * error)
        previous_error = error if error > tolerance else math.inf
        # A negligible panel must also fall throughout, or it could hide another mode.
        may_hide_mode = not falls and 30.0 < top - heights[0, 0] < math.inf
        is_unsure = error > tolerance + 1e-15 * abs(top) or may_hide_mode
        retries = retries + 1 if is_unsure and retries < 12 else 0
        if retries and half > 1e-13 * abs(start):
            width *= 0.4
            continue
        if top > level:
            for row in range(rows):
                block.moments[row] *= math.exp(level - top)
            level = top
        for k in range(NODES):
            if heights[0, k] > level - 45.0:
                _add_node(block, size, k, half * WEIGHTS[k] * math.exp(heights[0, k] - level))
        if area < 1e-16 * so_far and not 1.0 < top - heights[0, 0] < math.inf:
            negligible_panels += 1
        else:
            negligible_panels = 0
        if negligible_panels == 2:
            return level
        start += width
        if negligible_panels:
            width *= 8.0
        else:
            width *= 2.5 if error < 0.01 * tolerance else 1.2
    return math.nan


@called
def _integrate_by_laguerre(
    block: Block, size: int, start: float, height: float, scale: float
) -> float:
    """Integrate a tail that is all but exponential, by Gauss-Laguerre quadrature.

    Return what `_integrate_by_panels` would, or nan if the tail is not of that kind.
    """
    totals = (0.0, 0.0)
    heights = block.heights
    for stretch in (0.7, 1.0):  # two Gauss-Laguerre rules, which must agree
        _fill_heights(block, start, scale * stretch, _LAGUERRE_NODES)
        total = 0.0
        for k in range(NODES):
            relative = elementary.exp(heights[0, k] - height + _LAGUERRE_NODES[k])
            heights[0, k] = _LAGUERRE_WEIGHTS[k] * relative * abs(scale)
            total += heights[0, k] * stretch
        totals = totals[1], total
    if not abs(totals[0] - total) < 1e-11 * total:
        return math.nan
    for row in range(second(size, 0, size)):
        block.moments[row] = 0.0
    for k in range(NODES):
        if heights[0, k] > 0.0:
            _add_node(block, size, k, heights[0, k])
    return height


@called
def _integrate(block: Block, size: int, i: int) -> None:
    """Write lane i's logit and its derivatives to `pending`, from the smaller tail's integral."""
    v = block.limits[i]
    out = block.pending
    moments = block.moments
    _fill_heights(block, v, 0.0, _PANEL)
    height = block.heights[0, 0]
    slope = block.heights[ROWS - 2, 0]
    curvature = block.heights[ROWS - 1, 0]
    is_rising = slope > 0.0 if height > -math.inf else v < 0.0
    side = -1.0 if is_rising else 1.0  # downhill
    if abs(slope) > 1e5 * (1.0 + math.sqrt(abs(curvature)) * 1e-3) or height < -1e6:
        log_ratio = 0.0
        if abs(curvature / slope) < abs(slope):
            log_ratio = math.log1p(curvature / slope / slope)
        log_ratio -= math.log(abs(slope))
        near = height + log_ratio if height > -math.inf else height
        for row in range(second(size, 0, size)):  # Laplace's method: it follows the density
            out[row, i] = -side * block.heights[row, 0]
        out[0, i] = -side * near
        out[_SLOPE, i] = -log_ratio
        return
    width = 2.0 / (0.5 + abs(slope) + math.sqrt(abs(curvature)))
    level = _integrate_by_laguerre(block, size, v, height, -1.0 / slope)
    if math.isnan(level):
        level = _integrate_by_panels(block, size, v, side * width)
    near = level + math.log(moments[0])
    if near > -0.01:
        side = -side
        near = _integrate_by_panels(block, size, v, side * width) + math.log(moments[0])
    far = -math.expm1(near)
    out[0, i] = side * (math.log(far) - near)
    out[_SLOPE, i] = height - near - math.log(far)
    for b in range(size):
        by_b = moments[1 + b] / moments[0]
        out[1 + b, i] = -side * by_b / far
        for a in range(b + 1):
            row = second(size, a, b)
            product = moments[1 + a] / moments[0] * by_b
            curve = moments[row] / moments[0] - product + product * (1.0 - far) / far
            out[row, i] = -side * curve / far


def density(block: Block) -> None:
    """Write the logit of any density's integral, by adaptive quadrature.

    A lane whose limit is infinite is not wanted, and is skipped.
    """
    size = block.option
    rows = second(size, 0, size)
    # The integrand may call routines too, so nothing is left where they would overwrite it.
    for j in range(size):
        block.shapes[j] = block.arguments[1 + j, 0]
    for i in range(LANES):
        block.limits[i] = block.arguments[0, i]
    for i in range(LANES):
        for row in range(rows):
            block.pending[row, i] = 0.0
        block.pending[_SLOPE, i] = 0.0
        if abs(block.limits[i]) < math.inf:
            _integrate(block, size, i)
        else:
            block.pending[0, i] = block.limits[i]
    for i in range(LANES):
        for row in range(rows):
            block.results[row, i] = block.pending[row, i]
        block.results[_SLOPE, i] = block.pending[_SLOPE, i]


ROUTINES = {
    routine.__name__: routine for routine in (circular, stirling, normal, gamma, beta, density)
}
