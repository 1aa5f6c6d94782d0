"""The posterior of (theta, rate) on a grid, for a uniform prior on theta and a gamma on the rate.

The grid is Gauss-Legendre in v = log(1 + strength) and a lattice in c = log rate. The lattice is
the same at every v, and only its cells that hold mass are visited.
"""

import math
from typing import NamedTuple

import numpy as np

from compoundlife.kernels.block import Block
from compoundlife.kernels.compilation import called, entry
from compoundlife.kernels.likelihood import Rows, State, evaluate

_SCAN = 12
_LAST = math.log1p(1e4)


class Grid(NamedTuple):
    nodes: np.ndarray  # on [0, 1]
    weights: np.ndarray
    spacing: float
    depth: float  # cells this far below the top are left out
    prior_shape: float


class PosteriorTarget(NamedTuple):
    block: Block
    rows: Rows
    state: State
    grid: Grid
    prior_rate: float  # in scaled time


@called
def _height(target: PosteriorTarget, v: float, cell: int) -> float:
    """The log posterior density of (v, c), up to a constant."""
    c, strength = cell * target.grid.spacing, math.expm1(v)
    target.state.point[0], target.state.point[1] = c, strength
    evaluate(target.block, target.rows, target.state)
    prior = target.grid.prior_shape * c - target.prior_rate * math.exp(c) + v - strength
    return target.state.value + prior


@called
def _ridge(target: PosteriorTarget, v: float, cell: int) -> tuple[int, float]:
    """The highest cell at v and its height, climbing from `cell`."""
    height, stride, turns = _height(target, v, cell), 1, 0
    while turns < 2:
        other = _height(target, v, cell + stride)
        if other > height:
            cell, height, stride, turns = cell + stride, other, 2 * stride, 0
        elif abs(stride) > 1:
            stride = 1 if stride > 0 else -1
        else:
            stride, turns = -stride, turns + 1
    return cell, height


@called
def _support(
    target: PosteriorTarget, heights: np.ndarray, cell: int
) -> tuple[float, float, int, float]:
    """The range of v that holds the mass; and the top's cell and height."""
    low, high, top, best = 0.0, _LAST, -math.inf, cell
    for _ in range(30):
        step = (high - low) / _SCAN
        for i in range(_SCAN + 1):
            cell, heights[i] = _ridge(target, low + i * step, cell if i else best)
            if heights[i] > top:
                top, best = heights[i], cell
            if heights[i] < top - 50 * target.grid.depth:
                for later in range(i, _SCAN + 1):
                    heights[later] = -math.inf
                break
        first, last = _SCAN, 0
        for i in range(_SCAN + 1):
            if heights[i] > top - target.grid.depth:
                first, last = min(first, max(i - 1, 0)), min(i + 1, _SCAN)
        low, high = low + first * step, low + last * step
        if last - first > _SCAN // 2:
            break
    return low, high, best, top


@called
def _spread(
    target: PosteriorTarget,
    v: float,
    peak: int,
    origin: int,
    top: float,
    weight: float,
    cells: np.ndarray,
) -> float:
    """Walk down both sides of the ridge at v, adding to `cells`. Return the sum; nan on overrun."""
    total = 0.0
    for side in (1, -1):
        for cell in range(peak + min(side, 0), peak + side * cells.size, side):
            height = _height(target, v, cell) - top
            if not height > -target.grid.depth:
                break
            if not 0 <= cell - origin < cells.size:
                return math.nan
            total += math.exp(height)
            cells[cell - origin] += math.exp(height) * weight
    return total


@entry
def integrate(
    blocks: np.ndarray,
    samples: Rows,
    states: np.ndarray,
    grid: Grid,
    prior_rates: np.ndarray,
    frames: np.ndarray,
    by_node: np.ndarray,
    by_cell: np.ndarray,
) -> None:
    """Add each sample's marginal masses to by_node and by_cell, which start at zero.

    frames[i] gets the range of v and the number of the first cell.
    """
    for row in range(frames.shape[0]):
        rows = Rows(samples.time[row], samples.log_time[row], samples.weight, samples.starts)
        blocks[0].is_loaded = False
        target = PosteriorTarget(blocks[0], rows, states[0], grid, prior_rates[row])
        total = prior_rates[row]
        for i in range(rows.time.size):
            total += rows.time[i]
        guess = math.log((rows.time.size + grid.prior_shape) / total) / grid.spacing
        low, high, cell, top = _support(target, by_node[row], int(guess))
        origin = cell - by_cell.shape[1] // 2
        frames[row, 0], frames[row, 1], frames[row, 2] = low, high, origin
        for node in range(grid.nodes.size):
            v = low + (high - low) * grid.nodes[node]
            cell, _ = _ridge(target, v, cell)
            by_node[row, node] = _spread(
                target, v, cell, origin, top, grid.weights[node], by_cell[row]
            )
