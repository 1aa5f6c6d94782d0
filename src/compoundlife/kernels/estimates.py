"""The derivatives that standard errors need, for many samples, each at its own estimate."""

import math

import numpy as np

from compoundlife.kernels import cure
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, WIDTH, Block
from compoundlife.kernels.compilation import entry, inlined, run_pass
from compoundlife.kernels.likelihood import ObservationRows, evaluate, load


@inlined
def _select_sample(
    block: Block, samples: ObservationRows, time_scales: np.ndarray, i: int
) -> ObservationRows:
    """Give the block the i-th sample's time scale, and return that sample's rows."""
    block.is_loaded = False
    for j in range(time_scales.shape[1]):
        block.time_scale[j] = time_scales[i, j]
    return ObservationRows(samples.time[i], samples.log_time[i], samples.weight, samples.starts)


@entry
def observed_information(
    blocks: np.ndarray,
    samples: ObservationRows,
    time_scales: np.ndarray,
    points: np.ndarray,
    states: np.ndarray,
    values: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write each sample's log-likelihood to `values`, and its observed information to `out`."""
    state = states[0]
    for i in range(points.shape[0]):
        for j in range(points.shape[1]):
            state.point[j] = points[i, j]
        evaluate(blocks[0], _select_sample(blocks[0], samples, time_scales, i), state)
        values[i] = state.value
        for k in range(points.shape[1]):
            for j in range(k + 1):
                out[i, j, k] = out[i, k, j] = -state.hessian[j, k]


@entry
def cdf_gradients(
    blocks: np.ndarray,
    samples: ObservationRows,
    time_scales: np.ndarray,
    points: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write dF / d(coordinate j) at each time of sample i to out[i, j], and f to out[i, -1].

    If the block has the pass for quantiles, the times are the quantiles that it leaves.
    """
    block = blocks[0]
    n = samples.weight.size
    for i in range(points.shape[0]):
        rows = _select_sample(block, samples, time_scales, i)
        block.ranked = 0.0
        for j in range(points.shape[1]):
            block.point[j] = points[i, j]
        for start in range(0, n, WIDTH):
            size = min(WIDTH, n - start)
            load(block, rows, start, size)
            run_pass(block.objective_pass or block.row_pass, block)
            for term in (DENSITY, DISTRIBUTION):
                block.term = term
                run_pass(block.count_pass, block)
                if block.cure:
                    cure.apply(block)
                if term == DENSITY:
                    for r in range(size):
                        log_density = block.outer[0, r] + block.log_density[0, r]
                        out[i, -1, start + r] = math.exp(log_density)
            for r in range(size):
                cdf = math.exp(block.outer[0, r])
                for j in range(block.theta_index):
                    out[i, j, start + r] = cdf * block.outer[1, r] * block.logit[1 + j, r]
                out[i, block.theta_index, start + r] = cdf * block.outer[2, r]
                if block.cure:
                    out[i, block.cure, start + r] = cdf * block.by_cure[0, r]
