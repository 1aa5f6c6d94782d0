"""The posterior of (theta, rate) on a grid, for a uniform prior on theta and a gamma on the rate.

The grid is Gauss-Legendre in v = log(1 + theta's coordinate) and a lattice in c = log rate. The
lattice is the same at every v, and only its cells that hold mass are visited.
"""

import math
from typing import NamedTuple

import numpy as np

from compoundlife.kernels.block import Block
from compoundlife.kernels.compilation import called, entry
from compoundlife.kernels.likelihood import ObservationRows, State, evaluate

_SCAN_STEPS = 12
_LARGEST_V = math.log1p(1e4)


class PosteriorGrid(NamedTuple):
    """The quadrature rule in v, the lattice in c, and the shape of the rate's prior."""

    nodes: np.ndarray  # on [0, 1]
    weights: np.ndarray
    spacing: float
    depth: float  # cells this far below the top are left out
    prior_shape: float


class PosteriorTarget(NamedTuple):
    """One sample's posterior, with the room to evaluate it."""

    block: Block
    rows: ObservationRows
    state: State
    grid: PosteriorGrid
    prior_rate: float  # in scaled time


@called
def _log_posterior(target: PosteriorTarget, v: float, cell: int) -> float:
    """Return the log posterior density of (v, c), up to a constant."""
    c = cell * target.grid.spacing
    theta_coordinate = math.expm1(v)
    target.state.point[0], target.state.point[1] = c, theta_coordinate
    evaluate(target.block, target.rows, target.state)
    prior = target.grid.prior_shape * c - target.prior_rate * math.exp(c) + v - theta_coordinate
    return target.state.value + prior


@called
def _conditional_mode(target: PosteriorTarget, v: float, cell: int) -> tuple[int, float]:
    """Return the highest cell at v and its log density, searching uphill from `cell`."""
    height = _log_posterior(target, v, cell)
    stride = 1
    turns = 0
    while turns < 2:
        other = _log_posterior(target, v, cell + stride)
        if other > height:
            cell = cell + stride
            height = other
            stride = 2 * stride
            turns = 0
        elif abs(stride) > 1:
            stride = 1 if stride > 0 else -1
        else:
            stride = -stride
            turns = turns + 1
    return cell, height


@called
def _range_with_mass(
    target: PosteriorTarget, heights: np.ndarray, cell: int
) -> tuple[float, float, int, float]:
    """Return the ends of the range of v that holds the mass, and the mode's cell and height."""
    low = 0.0
    high = _LARGEST_V
    top = -math.inf
    best = cell
    for _ in range(30):
        step = (high - low) / _SCAN_STEPS
        for i in range(_SCAN_STEPS + 1):
            cell, heights[i] = _conditional_mode(target, low + i * step, cell if i else best)
            if heights[i] > top:
                top = heights[i]
                best = cell
            if heights[i] < top - 50 * target.grid.depth:
                for later in range(i, _SCAN_STEPS + 1):
                    heights[later] = -math.inf
                break
        first = _SCAN_STEPS
        last = 0
        for i in range(_SCAN_STEPS + 1):
            if heights[i] > top - target.grid.depth:
                first = min(first, max(i - 1, 0))
                last = min(i + 1, _SCAN_STEPS)
        low, high = low + first * step, low + last * step
        if last - first > _SCAN_STEPS // 2:
            break
    return low, high, best, top


@called
def _add_masses(
    target: PosteriorTarget,
    v: float,
    peak: int,
    origin: int,
    top: float,
    weight: float,
    cells: np.ndarray,
) -> float:
    """Add the masses on both sides of the mode to `cells`. Return their sum; nan on overrun."""
    total = 0.0
    for side in (1, -1):
        for cell in range(peak + min(side, 0), peak + side * cells.size, side):
            height = _log_posterior(target, v, cell) - top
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
    samples: ObservationRows,
    states: np.ndarray,
    grid: PosteriorGrid,
    prior_rates: np.ndarray,
    extents: np.ndarray,
    by_node: np.ndarray,
    by_cell: np.ndarray,
) -> None:
    """Add each sample's marginal masses to `by_node` and `by_cell`, which start at zero.

    extents[i] gets the ends of sample i's range of v, and the number of its first cell.
    """
    for row in range(extents.shape[0]):
        rows = ObservationRows(
            samples.time[row], samples.log_time[row], samples.weight, samples.starts
        )
        blocks[0].is_loaded = False
        target = PosteriorTarget(blocks[0], rows, states[0], grid, prior_rates[row])
        total = prior_rates[row]
        for i in range(rows.time.size):
            total += rows.time[i]
        guess = math.log((rows.time.size + grid.prior_shape) / total) / grid.spacing
        low, high, cell, top = _range_with_mass(target, by_node[row], int(guess))
        origin = cell - by_cell.shape[1] // 2
        extents[row, 0], extents[row, 1], extents[row, 2] = low, high, origin
        for node in range(grid.nodes.size):
            v = low + (high - low) * grid.nodes[node]
            cell, _ = _conditional_mode(target, v, cell)
            by_node[row, node] = _add_masses(
                target, v, cell, origin, top, grid.weights[node], by_cell[row]
            )
