"""The log-likelihood with its gradient and Hessian, for every model and kind of observation."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from compoundlife.kernels import cure
from compoundlife.kernels.block import (
    DENSITY,
    DISTRIBUTION,
    LANES,
    MOST_COORDINATES,
    SURVIVAL,
    WIDTH,
    Block,
    second,
)
from compoundlife.kernels.compilation import called, entry, inlined, run_pass

State: TypeAlias = Any

STATE = np.dtype(
    [
        ("point", "f8", MOST_COORDINATES),
        ("value", "f8"),
        ("gradient", "f8", MOST_COORDINATES),
        ("hessian", "f8", (MOST_COORDINATES, MOST_COORDINATES)),  # upper triangle
        # Written by `newton.plan_step`.
        ("step", "f8", MOST_COORDINATES),
        ("gain", "f8"),  # the rise that the step promises
        ("slope", "f8"),  # of the profile likelihood in theta's coordinate
        ("largest_variance", "f8"),  # of a free coordinate, given the later ones
        ("tangent", "f8", MOST_COORDINATES),  # how the profile's maximiser moves with theta's
        ("factor", "f8", (MOST_COORDINATES, MOST_COORDINATES + 1)),  # room for the elimination
    ],
    align=True,
)

# Rows come in five runs, in this order: exact times; right-, left- and interval-censored ones; and
# the times of entry, for left truncation. An interval takes two rows: its start, then its end.
EXACT, RIGHT, LEFT, INTERVAL, ENTRY = range(5)
# The least log probability of being in a truncated sample. Dividing by a smaller probability leaves
# only rounding error, which a search would take for a rise.
LEAST_SEEN = -1e7


class ObservationRows(NamedTuple):
    """Observations in scaled time. Run r is rows starts[r] to starts[r + 1]."""

    time: np.ndarray
    log_time: np.ndarray
    weight: np.ndarray  # a count; negative for a chance of being seen, which is divided out
    starts: np.ndarray


@called
def copy_state(source: State, target: State) -> None:
    """Copy the fields that outlive a step. Assigning the record whole takes seconds to compile."""
    target.value, target.gain, target.slope = source.value, source.gain, source.slope
    target.largest_variance = source.largest_variance
    for i in range(MOST_COORDINATES):  # a fixed length takes a few instructions, and no branch
        target.point[i] = source.point[i]
    for i in range(MOST_COORDINATES):
        target.step[i] = source.step[i]
    for i in range(MOST_COORDINATES):
        target.tangent[i] = source.tangent[i]


@inlined
def coordinate_count(block: Block) -> Any:
    """Return the length of a point: unsigned, and visibly small, so that loops stay plain."""
    return min(np.uint64(block.theta_index + 1), np.uint64(MOST_COORDINATES))


@inlined
def term_of(run: int) -> int:
    """Return the term, log f, log F or log S, that a run's rows add to the log-likelihood."""
    if run == EXACT:
        return DENSITY
    return DISTRIBUTION if run == LEFT else SURVIVAL


@called
def _weigh_intervals(block: Block, size: int) -> None:
    """Turn log(S(a) - S(b)) into weights on log S(a) and log S(b), and add what is left over."""
    last, outer, apart = block.theta_index, block.outer, block.moments
    for a in range(0, size, 2):
        b = a + 1
        count = block.weight[a]
        drop = outer[0, b] - outer[0, a]
        odds = 1.0 / math.expm1(-drop)
        block.totals[0, 0] += count * (outer[0, a] + math.log(-math.expm1(drop)))
        outer[0, a] = outer[0, b] = 0.0
        block.weight[a] = count * (1.0 + odds)
        block.weight[b] = -count * odds
        for j in range(last):
            apart[j] = block.logit[1 + j, a] * outer[1, a] - block.logit[1 + j, b] * outer[1, b]
        apart[last] = outer[2, a] - outer[2, b]
        for k in range(last + 1):
            for j in range(k + 1):
                curve = count * (odds * apart[j]) * ((1.0 + odds) * apart[k])
                block.totals[second(last + 1, j, k), 0] -= curve


@inlined
def _total(block: Block, row: Any) -> float:
    """Return one row of the totals, summed over its lanes in a fixed order."""
    lanes = block.totals[np.uint64(row)]
    first_half = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
    second_half = (lanes[4] + lanes[5]) + (lanes[6] + lanes[7])
    return first_half + second_half


@inlined
def load(block: Block, rows: ObservationRows, start: int, size: int) -> None:
    """Copy `size` rows into the block, and fill its last vector with rows of no weight."""
    block.size = (size + LANES - 1) // LANES * LANES
    for i in range(np.uint64(size)):
        row = np.uint64(start) + i
        block.time[i], block.log_time[i] = rows.time[row], rows.log_time[row]
        block.weight[i] = rows.weight[row]
    for i in range(size, block.size):
        block.time[i] = block.time[0]
        block.log_time[i] = block.log_time[0]
        block.weight[i] = 0.0


@called
def evaluate(block: Block, rows: ObservationRows, state: State) -> None:
    """Write the log-likelihood at the state's point to the state, with its gradient and Hessian.

    The value is -inf wherever anything is not finite. A caller that turns to other rows must clear
    the block's `is_loaded`.
    """
    n = block.theta_index + 1
    cancelled = False
    block.ranked = 0.0
    for j in range(MOST_COORDINATES):
        block.point[j] = state.point[j]
    for row in range(np.uint64(second(n, 0, n))):
        for lane in range(LANES):
            block.totals[row, lane] = 0.0
    for run in range(5):
        block.term = term_of(run)
        for start in range(rows.starts[run], rows.starts[run + 1], WIDTH):
            size = min(WIDTH, rows.starts[run + 1] - start)
            if not block.is_loaded:
                load(block, rows, start, size)
                block.is_loaded = run == EXACT and size == rows.time.size
            if block.objective_pass:
                run_pass(block.objective_pass, block)
                continue
            run_pass(block.density_pass if run == EXACT else block.row_pass, block)
            if run == EXACT and not block.compound:
                continue
            run_pass(block.count_pass, block)
            if block.cure and run in (RIGHT, ENTRY):
                cure.apply(block)
                cure.add_survivors(block, size)
            if run >= LEFT:
                for i in range(size):
                    cancelled |= block.weight[i] < 0.0 and block.outer[0, i] < LEAST_SEEN
            if run == INTERVAL:
                _weigh_intervals(block, size)
            run_pass(block.outer_pass, block)
    if block.cure and not block.objective_pass:
        for run in range(5):
            if run not in (RIGHT, ENTRY):
                count = rows.weight[rows.starts[run] : rows.starts[run + 1]].sum()
                cure.add_failures(block, count / 2 if run == INTERVAL else count)
    state.value = check = _total(block, 0)
    row = 1 + n
    for k in range(coordinate_count(block)):
        state.gradient[k] = _total(block, 1 + np.int64(k))
        for j in range(k + np.uint64(1)):
            state.hessian[j, k] = _total(block, row)
            row += 1
        check += state.gradient[k] + state.hessian[k, k]
    if cancelled or not abs(check) < 1e290:
        state.value = -math.inf


@entry
def evaluate_each(blocks: np.ndarray, rows: ObservationRows, states: np.ndarray) -> None:
    """Evaluate one sample's log-likelihood at the point of each state."""
    blocks[0].is_loaded = False
    for i in range(states.size):
        evaluate(blocks[0], rows, states[i])
