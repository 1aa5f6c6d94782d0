"""The log-likelihood with its gradient and Hessian, for every model and kind of observation."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from compoundlife.kernels.block import (
    DENSITY,
    DISTRIBUTION,
    LANES,
    SURVIVAL,
    TIE_EXP,
    TIE_LINEAR,
    TIE_LOG,
    UNTIED,
    WIDTH,
    Block,
    each,
    load,
)
from compoundlife.kernels.compilation import called, entry, inlined, run_pass
from compoundlife.kernels.jets import Jet, accumulate, chain, constant

State: TypeAlias = Any

STATE = np.dtype(
    [
        ("point", "f8", 4),
        ("value", "f8"),
        ("gradient", "f8", 4),
        ("hessian", "f8", (4, 4)),  # upper triangle
        # Written by `newton.plan`.
        ("step", "f8", 4),
        ("gain", "f8"),
        ("slope", "f8"),
        ("tangent", "f8", 4),
        ("factor", "f8", (4, 5)),
    ],
    align=True,
)

# Rows come in five runs, in this order. An interval takes two rows: its start, then its end.
EXACT, RIGHT, LEFT, INTERVAL, ENTRY = range(5)


class Rows(NamedTuple):
    """Observations in scaled time. Run r is rows starts[r] to starts[r + 1]."""

    time: np.ndarray
    log_time: np.ndarray
    weight: np.ndarray  # a count; negative for an entry time, whose survival is divided out
    starts: np.ndarray


@called
def copy(source: State, to: State) -> None:
    """Copy what outlives a step. Assigning the record whole takes seconds to compile."""
    to.value, to.gain, to.slope = source.value, source.gain, source.slope
    for i in range(4):
        to.point[i], to.gradient[i] = source.point[i], source.gradient[i]
        to.step[i], to.tangent[i] = source.step[i], source.tangent[i]
        for j in range(4):
            to.hessian[i, j] = source.hessian[i, j]


@inlined
def _add_jet(state: State, a: Jet) -> None:
    g, h = state.gradient, state.hessian
    state.value += a.value
    g[0], g[1], g[2] = g[0] + a.x, g[1] + a.y, g[2] + a.z
    h[0, 0], h[0, 1], h[0, 2] = h[0, 0] + a.xx, h[0, 1] + a.xy, h[0, 2] + a.xz
    h[1, 1], h[1, 2], h[2, 2] = h[1, 1] + a.yy, h[1, 2] + a.yz, h[2, 2] + a.zz


@inlined
def _add_rows(block: Block, state: State, density: bool, outer: bool, third: bool) -> None:
    """The chain rule, summed. Constant flags give each caller a loop with no branch."""
    total, mixed = constant(0.0), constant(0.0)
    for i in each(block):
        weight, term = block.weight[i], constant(0.0)
        if density:
            term = load(block.log_density, i, third)
        if outer:
            o, t = load(block.outer, i, False), load(block.logit, i, third)
            term = term + chain(t, o.value, o.x, o.xx)
            # Borrowed fields: d/dL, d2/dL dx, d2/dL dy, d2/dL dz and d2/dL2.
            by_strength = Jet(
                o.y, o.xy * t.x, o.xy * t.y, o.xy * t.z, o.yy, 0.0, 0.0, 0.0, 0.0, 0.0
            )
            mixed = accumulate(mixed, by_strength * weight)
        total = accumulate(total, term * weight)
    _add_jet(state, total)
    h = state.hessian
    state.gradient[3] += mixed.value
    h[0, 3], h[1, 3] = h[0, 3] + mixed.x, h[1, 3] + mixed.y
    h[2, 3], h[3, 3] = h[2, 3] + mixed.z, h[3, 3] + mixed.xx


@called
def _add_block(block: Block, state: State) -> None:
    if block.term != DENSITY:
        _add_rows(block, state, False, True, True)
    elif not block.compound:
        _add_rows(block, state, True, False, True)
    elif block.uses_third:
        _add_rows(block, state, True, True, True)
    else:
        _add_rows(block, state, True, True, False)


@called
def _weigh_intervals(block: Block, state: State, size: int) -> None:
    """Turn log(S(a) - S(b)) into weights on log S(a) and log S(b), and add what is left over."""
    for a in range(0, size, 2):
        b, count = a + 1, block.weight[a]
        drop = block.outer[0, b] - block.outer[0, a]
        odds = 1.0 / math.expm1(-drop)
        state.value += count * (block.outer[0, a] + math.log(-math.expm1(drop)))
        block.outer[0, a] = block.outer[0, b] = 0.0
        block.weight[a], block.weight[b] = count * (1.0 + odds), -count * odds
        ta, tb = load(block.logit, a, True), load(block.logit, b, True)
        apart = ta * block.outer[1, a] - tb * block.outer[1, b]
        d = (apart.x, apart.y, apart.z, block.outer[2, a] - block.outer[2, b])
        for i in range(4):
            for j in range(i, 4):
                state.hessian[i, j] -= count * (odds * d[i]) * ((1.0 + odds) * d[j])


@inlined
def _load(block: Block, rows: Rows, start: int, size: int) -> None:
    block.size = (size + LANES - 1) // LANES * LANES
    for i in range(np.uint64(size)):
        row = np.uint64(start) + i
        block.time[i], block.log_time[i] = rows.time[row], rows.log_time[row]
        block.weight[i] = rows.weight[row]
    for i in range(size, block.size):
        block.time[i], block.log_time[i], block.weight[i] = block.time[0], block.log_time[0], 0.0


@called
def _tie(block: Block, state: State) -> tuple[float, float]:
    """Set c from the second coordinate, to which it is tied. Return its two derivatives."""
    y, kind, factor = state.point[1], block.tie_kind, block.tie[1]
    if kind == TIE_EXP:
        f = first = second = math.exp(y)
    elif kind == TIE_LINEAR:
        f, first, second = y, 1.0, 0.0
    else:
        f, first = (math.log(y), 1.0 / y) if kind == TIE_LOG else (math.log1p(-y), 1.0 / (y - 1.0))
        second = -first * first
    state.point[0] = block.tie[0] + factor * f
    return factor * first, factor * second


@called
def evaluate(block: Block, rows: Rows, state: State) -> None:
    """Fill in the state at its point. The value is -inf wherever anything is not finite."""
    first, second = _tie(block, state) if block.tie_kind != UNTIED else (0.0, 0.0)
    state.value = 0.0
    for i in range(4):
        block.point[i], state.gradient[i] = state.point[i], 0.0
        for j in range(4):
            state.hessian[i, j] = 0.0
    block.rest = 1.0 - state.point[1]
    cancelled = False
    for run in range(5):
        block.term = DENSITY if run == EXACT else DISTRIBUTION if run == LEFT else SURVIVAL
        for start in range(rows.starts[run], rows.starts[run + 1], WIDTH):
            size = min(WIDTH, rows.starts[run + 1] - start)
            _load(block, rows, start, size)
            run_pass(block.baseline_pass, block)
            if block.compound or run != EXACT:
                run_pass(block.count_pass, block)
            if run == INTERVAL:
                _weigh_intervals(block, state, size)
            for i in range(size if run == ENTRY else 0):
                # Dividing by so small a survival leaves rounding error, which a search would climb.
                cancelled |= block.outer[0, i] < -1e7
            _add_block(block, state)
    if block.tie_kind != UNTIED:
        g, h = state.gradient, state.hessian
        h[1, 1] += first * (2.0 * h[0, 1] + first * h[0, 0]) + second * g[0]
        h[1, 2], h[1, 3], g[1] = (
            h[1, 2] + first * h[0, 2],
            h[1, 3] + first * h[0, 3],
            g[1] + first * g[0],
        )
    check = state.value
    for i in range(4):
        check += state.gradient[i] + state.hessian[i, i]
    if cancelled or not abs(check) < 1e290:
        state.value = -math.inf


@entry
def evaluate_each(blocks: np.ndarray, rows: Rows, states: np.ndarray) -> None:
    for i in range(states.size):
        evaluate(blocks[0], rows, states[i])
