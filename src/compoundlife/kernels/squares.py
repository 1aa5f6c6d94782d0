"""Sums of squares over an ordered, complete sample, as passes that stand in for the likelihood.

Each adds minus its sum to the block's totals, with two derivatives. The sums are scaled to curve
about as much as a log-likelihood, so that the maximiser's tolerances suit them.
"""

import math

from compoundlife.kernels import cure
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, Block, second
from compoundlife.kernels.compilation import called, inlined, run_pass

# Rows of the block's `work`. A quantile is sought in z: the log of time, or time if it has a sign.
_OBSERVED, _LOGIT, _Z, _LOW, _HIGH, _LOG_SLOPE, _BY_T, _BY_THETA = range(8)
_ASIDE = 1e-4  # in the logit: how far from a quantile its density is taken a second time
_MOST_STEPS = 100


@inlined
def _next_position(block: Block, weight: float) -> float:
    """Return the plotting position (i - a) / (n + 1 - 2 a), at a row's middle rank i."""
    block.ranked += weight
    rank = block.ranked - (weight - 1.0) / 2.0
    return (rank - block.rank_offset) / (block.units + 1.0 - 2.0 * block.rank_offset)


@called
def _apply_count(block: Block, term: int) -> None:
    """Write a term of the whole system to `outer`, once the component's rows are filled in."""
    block.term = term
    run_pass(block.count_pass, block)
    if block.cure:
        cure.apply(block)


@inlined
def _expand_jet(block: Block, i: int) -> None:
    """Write the i-th term's jet in all the coordinates to `moments`."""
    last, jet, outer, t = block.theta_index, block.moments, block.outer, block.logit
    for k in range(last):
        jet[1 + k] = outer[1, i] * t[1 + k, i]
        jet[second(last + 1, k, last)] = outer[4, i] * t[1 + k, i]
        for j in range(k + 1):
            curved = outer[3, i] * t[1 + j, i] * t[1 + k, i]
            jet[second(last + 1, j, k)] = outer[1, i] * t[second(last, j, k), i] + curved
    jet[1 + last] = outer[2, i]
    jet[second(last + 1, last, last)] = outer[5, i]
    if block.cure:
        jet[1 + block.cure] = block.by_cure[0, i]
        jet[second(last + 1, block.cure, block.cure)] = block.by_cure[3, i]


@inlined
def _subtract_square(block: Block, weight: float, gap: float, slope: float, curve: float) -> None:
    """Subtract weight * gap^2 from the totals, with two derivatives.

    The gap is a function of the jet in `moments`, with this slope and curvature.
    """
    n = block.theta_index + 1
    jet = block.moments
    first = 2.0 * weight * gap * slope
    both = 2.0 * weight * (slope * slope + gap * curve)
    block.totals[0, 0] -= weight * gap * gap
    for k in range(n):
        block.totals[1 + k, 0] -= first * jet[1 + k]
        for j in range(k + 1):
            row = second(n, j, k)
            block.totals[row, 0] -= first * jet[row] + both * jet[1 + j] * jet[1 + k]


def probabilities(block: Block) -> None:
    """Subtract the squares of F(x) - p, where p is the plotting position.

    If the block says `by_variance`, each is divided by p (1 - p), for weighted least squares.
    """
    run_pass(block.row_pass, block)
    _apply_count(block, DISTRIBUTION)
    for i in range(block.size):
        if block.weight[i] > 0.0:
            p = _next_position(block, block.weight[i])
            cdf = math.exp(block.outer[0, i])
            weight = 0.5 / (p * (1.0 - p)) if block.by_variance else 4.0
            _expand_jet(block, i)
            _subtract_square(block, weight * block.weight[i], cdf - p, cdf, cdf)


@called
def _evaluate_at_z(block: Block) -> None:
    """Write, at each z, the jet of log F to `outer`, and that of log(d log F / dz) to `work`."""
    work, outer = block.work, block.outer
    for i in range(block.size):
        block.log_time[i] = work[_Z, i]
        block.time[i] = work[_Z, i] if block.is_signed else math.exp(work[_Z, i])
    run_pass(block.row_pass, block)
    _apply_count(block, DENSITY)
    for i in range(block.size):
        stretch = 0.0 if block.is_signed else work[_Z, i]
        work[_LOG_SLOPE, i] = outer[0, i] + block.log_density[0, i] + stretch
        work[_BY_T, i], work[_BY_THETA, i] = outer[1, i], outer[2, i]
    _apply_count(block, DISTRIBUTION)
    for i in range(block.size):
        work[_LOG_SLOPE, i] -= outer[0, i]
        work[_BY_T, i] -= outer[1, i]
        work[_BY_THETA, i] -= outer[2, i]


@inlined
def _newton_step(block: Block, i: int, aside: float) -> tuple[float, float]:
    """Return how far F's logit is above its target, and the step in z that would mend that."""
    sf = 0.0 - math.expm1(block.outer[0, i])
    excess = block.outer[0, i] - math.log(sf) - (block.work[_LOGIT, i] + aside)
    return excess, -excess * sf * math.exp(-block.work[_LOG_SLOPE, i])


@called
def _approach_quantiles(block: Block) -> bool:
    """Bring every z to just beyond its quantile, by Newton's steps within a bracket.

    Return whether all of them arrived.
    """
    work = block.work
    reach = 2.0
    for _ in range(_MOST_STEPS):
        _evaluate_at_z(block)
        has_arrived = True
        for i in range(block.size):
            excess, step = _newton_step(block, i, _ASIDE)
            if block.weight[i] == 0.0 or abs(excess) < _ASIDE / 2.0:
                continue
            has_arrived = False
            z = work[_Z, i]
            work[_LOW if excess < 0.0 else _HIGH, i] = z
            if not (abs(step) < reach and work[_LOW, i] < z + step < work[_HIGH, i]):
                halfway = (work[_LOW, i] + work[_HIGH, i]) / 2.0
                step = min(max(halfway - z, -reach), reach)
            work[_Z, i] = z + step
        if has_arrived:
            return True
        reach = min(1.5 * reach, 200.0)
    return False


@inlined
def _invert(block: Block, i: int, curvature: float) -> None:
    """Turn the jet of log F into that of the z at which F is fixed, by implicit differentiation.

    `curvature` is the derivative in z of log(d log F / dz).
    """
    last, jet, work, mixed = block.theta_index, block.moments, block.work, block.shapes
    inverse = math.exp(-work[_LOG_SLOPE, i])
    for j in range(last):
        mixed[j] = work[_BY_T, i] * block.logit[1 + j, i] + block.log_density[1 + j, i]
    mixed[last] = work[_BY_THETA, i]
    for k in range(last + 1):
        jet[1 + k] *= -inverse
        for j in range(k + 1):
            row = second(last + 1, j, k)
            by_j = jet[1 + j]
            by_k = jet[1 + k]
            jet[row] = -(
                jet[row] * inverse + mixed[j] * by_k + (mixed[k] + curvature * by_k) * by_j
            )


def quantiles(block: Block) -> None:
    """Subtract the squares of each time's distance from the quantile at its plotting position.

    This is the percentile estimator's objective. Distances are in units of the sample's range.
    """
    work = block.work
    for i in range(block.size):
        work[_OBSERVED, i] = block.time[i]
        work[_LOW, i] = -math.inf
        work[_HIGH, i] = math.inf
        work[_Z, i] = block.time[i] if block.is_signed else block.log_time[i]
        if block.weight[i] > 0.0:
            p = _next_position(block, block.weight[i])
            work[_LOGIT, i] = math.log(p / (1.0 - p))
    if not _approach_quantiles(block):
        block.totals[0, 0] = math.nan
        return
    earlier, log_slope_there = work[_LOW], work[_HIGH]  # the bracket is done with
    for i in range(block.size):
        if block.weight[i] > 0.0:
            earlier[i], log_slope_there[i] = work[_Z, i], work[_LOG_SLOPE, i]
            work[_Z, i] += _newton_step(block, i, 0.0)[1]
    _evaluate_at_z(block)
    span = max(block.time_scale[2] - block.time_scale[1], 1e-6)
    for i in range(block.size):
        if block.weight[i] > 0.0:
            curvature = (work[_LOG_SLOPE, i] - log_slope_there[i]) / (work[_Z, i] - earlier[i])
            z = work[_Z, i] + _newton_step(block, i, 0.0)[1]
            time = z if block.is_signed else math.exp(z)
            slope, curve = (1.0, 0.0) if block.is_signed else (time, time)
            _expand_jet(block, i)
            _invert(block, i, curvature)
            gap = time - work[_OBSERVED, i]
            weight = 10.0 * block.weight[i] / (span * span)
            _subtract_square(block, weight, gap, slope, curve)
