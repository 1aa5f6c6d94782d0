"""A model's log density, survival, distribution or hazard function at many times."""

import numpy as np

from compoundlife.kernels import cure
from compoundlife.kernels.block import DENSITY, HAZARD, WIDTH
from compoundlife.kernels.compilation import entry, run_pass


@entry
def evaluate(blocks: np.ndarray, time: np.ndarray, log_time: np.ndarray, out: np.ndarray) -> None:
    """Write the block's term to out[0], and its gradient in the coordinates to any further rows."""
    block = blocks[0]
    for start in range(0, time.size, WIDTH):
        size = min(WIDTH, time.size - start)
        block.size = WIDTH  # whole blocks: a value's last bit must not depend on its place
        for i in range(WIDTH):
            block.time[i] = time[start + i] if i < size else time[start]
            block.log_time[i] = log_time[start + i] if i < size else log_time[start]
        run_pass(block.row_pass, block)
        run_pass(block.count_pass, block)
        if block.cure:
            cure.apply(block)
        for i in range(size):
            out[0, start + i] = block.outer[0, i]
            if block.term == DENSITY:
                out[0, start + i] += block.log_density[0, i]
            elif block.term == HAZARD:
                out[0, start + i] += block.log_hazard[i]
        if out.shape[0] > 1:
            for i in range(size):
                for j in range(1, 1 + block.theta_index):
                    out[j, start + i] = block.outer[1, i] * block.logit[j, i]
                    out[j, start + i] += block.log_density[j, i] if block.term == DENSITY else 0.0
                out[1 + block.theta_index, start + i] = block.outer[2, i]
                if block.cure:
                    out[1 + block.cure, start + i] = block.by_cure[0, i]
