"""A model's log density, survival, distribution or hazard function at many times."""

import numpy as np

from compoundlife.kernels.block import DENSITY, HAZARD, WIDTH, load
from compoundlife.kernels.compilation import entry, run_pass


@entry
def evaluate(blocks: np.ndarray, time: np.ndarray, log_time: np.ndarray, out: np.ndarray) -> None:
    """Write the block's term to out[0], and its score in the coordinates to any further rows."""
    block = blocks[0]
    # Whole blocks only: a value's last bit must not depend on its place in the array.
    block.size = WIDTH
    for start in range(0, time.size, WIDTH):
        size = min(WIDTH, time.size - start)
        for i in range(WIDTH):
            block.time[i] = time[start + i] if i < size else 1e-30
            block.log_time[i] = log_time[start + i] if i < size else -69.0
        run_pass(block.baseline_pass, block)
        run_pass(block.count_pass, block)
        for i in range(size):
            out[0, start + i] = block.outer[0, i]
            if block.term == DENSITY:
                out[0, start + i] += block.log_density[0, i]
            elif block.term == HAZARD:
                out[0, start + i] += block.log_hazard[i]
        for i in range(size if out.shape[0] > 1 else 0):
            own, t = load(block.log_density, i, True), load(block.logit, i, True)
            slope = block.outer[1, i]
            out[1, start + i] = own.x + slope * t.x
            out[2, start + i] = own.y + slope * t.y
            out[3, start + i] = own.z + slope * t.z
            out[4, start + i] = block.outer[2, i]
