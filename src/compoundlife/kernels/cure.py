"""The mixture cure model: a fraction c of the systems never fails.

f and F are multiplied by 1 - c, and S = c + (1 - c) S0. c is a coordinate on which the component
does not depend. A term's derivatives in it are the four rows of the block's `by_cure`: the first
derivative, and the second with t, with theta's coordinate, and with c itself.
"""

import math

from compoundlife.kernels.block import SURVIVAL, Block, second
from compoundlife.kernels.compilation import called


@called
def apply(block: Block) -> None:
    """Turn the term that the count law has written into that of the model with a cured fraction."""
    c = block.point[block.cure]
    outer = block.outer
    by_cure = block.by_cure
    log_rest = math.log1p(-c)
    for i in range(block.size):
        if block.term != SURVIVAL:
            outer[0, i] += log_rest
            by_cure[0, i] = -1 / (1 - c)
            by_cure[1, i] = 0.0
            by_cure[2, i] = 0.0
            by_cure[3, i] = -1 / (1 - c) ** 2
            continue
        failed = -math.expm1(outer[0, i])
        log_susceptible = log_rest + outer[0, i]
        if failed < 0.5:
            log_s = math.log1p(-(1 - c) * failed)
        else:
            log_s = math.log(c + math.exp(log_susceptible))
        log_s = log_s if c > 0.0 else outer[0, i]
        share = math.exp(log_susceptible - log_s)
        inverse = math.exp(min(-log_s, 200.0))
        if not share > 0.0:  # S0's own derivatives may have overflowed
            for row in range(1, 6):
                outer[row, i] = 0.0
        by_t = outer[1, i]
        by_theta = outer[2, i]
        spread = share * (1 - share)
        mixed = -share * inverse / (1 - c)
        by_cure[0, i] = failed * inverse
        by_cure[1, i] = mixed * by_t
        by_cure[2, i] = mixed * by_theta
        by_cure[3, i] = -(by_cure[0, i] ** 2)
        outer[0, i] = log_s
        outer[1, i] = share * by_t
        outer[2, i] = share * by_theta
        outer[3, i] = share * outer[3, i] + spread * by_t * by_t
        outer[4, i] = share * outer[4, i] + spread * by_t * by_theta
        outer[5, i] = share * outer[5, i] + spread * by_theta * by_theta


@called
def curvature(block: Block, i: int, j: int) -> float:
    """Return the second derivative of the i-th term, in c and the j-th coordinate."""
    if j == block.cure:
        return block.by_cure[3, i]
    if j == block.theta_index:
        return block.by_cure[2, i]
    return block.by_cure[1, i] * block.logit[1 + j, i]


@called
def add_survivors(block: Block, size: int) -> None:
    """Add to the totals the derivatives in c of the block's first `size` survival terms."""
    n = block.theta_index + 1
    cure_index = block.cure
    for i in range(size):
        block.totals[1 + cure_index, 0] += block.weight[i] * block.by_cure[0, i]
        for j in range(n):
            row = second(n, min(j, cure_index), max(j, cure_index))
            block.totals[row, 0] += block.weight[i] * curvature(block, i, j)


@called
def add_failures(block: Block, count: float) -> None:
    """Add count * log(1 - c) to the totals: each failure has that factor, however it was seen."""
    cure_index = block.cure
    rest = 1 - block.point[cure_index]
    block.totals[0, 0] += count * math.log1p(-block.point[cure_index])
    block.totals[1 + cure_index, 0] -= count / rest
    block.totals[second(block.theta_index + 1, cure_index, cure_index), 0] -= count / rest**2
