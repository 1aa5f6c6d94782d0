"""Newton's method inside a box: the climb to the nearest peak."""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from compoundlife.kernels.block import Block
from compoundlife.kernels.compilation import called, inlined
from compoundlife.kernels.likelihood import Rows, State, coordinates, evaluate

# NumPy scalars, because numba compiles a function anew for each Python constant passed to it.
PEAK, RISING, STUCK = cast(tuple[int, int, int], np.arange(3))
HOLD, RELEASE = np.True_, np.False_  # the strength
ROUGH, EXACT = np.True_, np.False_
TOLERANCE = 1e-9  # on the gain that one more step promises; that step is still taken
_ONE = np.uint64(1)  # indices are unsigned, and numba makes a float of one plus an int


class Problem(NamedTuple):
    block: Block
    rows: Rows
    lower: np.ndarray  # a coordinate with equal bounds is fixed
    upper: np.ndarray
    states: np.ndarray  # working space; a climb moves states[0] and tries steps in states[1]
    most_steps: int  # of one climb


@inlined
def _reach(problem: Problem, state: State, j: int) -> float:
    """The longest step in one coordinate. The strength's is short, so as not to jump a peak."""
    size = abs(state.point[j])
    return max(0.7, 0.5 * size) if j == strength_at(problem) else 2.0 + 0.5 * size


@inlined
def strength_at(problem: Problem) -> Any:
    return coordinates(problem.block) - _ONE


@inlined
def _solve(problem: Problem, state: State, free: int) -> None:
    """Gaussian elimination on the coordinates in the bit mask `free`.

    A pivot that is negative, or so small that the step would be out of reach, is raised: the step
    is then uphill everywhere. The strength comes last, so its row holds the profile's slope.
    """
    a, n, last = state.factor, coordinates(problem.block), strength_at(problem)
    for i in range(n):
        a[i, n] = state.gradient[i]
        for j in range(i, n):
            a[i, j] = -state.hessian[i, j]
    state.gain = state.looseness = 0.0
    for j in range(n):
        pivot = max(abs(a[j, j]), abs(a[j, n]) / _reach(problem, state, j), 1e-100)
        is_convex, a[j, j] = a[j, j] < 0.0, 1.0 / pivot if _has(free, j) else 0.0
        state.gain += 0.5 * a[j, n] * a[j, n] * a[j, j]
        state.looseness = max(state.looseness, a[j, j] * (1e100 if is_convex else 1.0))
        for i in range(j + _ONE, n):
            for column in range(i, n + _ONE):
                a[i, column] -= a[j, i] * a[j, j] * a[j, column]
    state.slope = a[last, n]
    state.step[last], state.tangent[last] = state.slope * a[last, last], 1.0
    for back in range(_ONE, n):
        j = last - back
        step, tangent = a[j, n], 0.0
        for i in range(j + _ONE, n):
            step -= a[j, i] * state.step[i]
            tangent -= a[j, i] * state.tangent[i]
        state.step[j], state.tangent[j] = step * a[j, j], tangent * a[j, j]


@inlined
def _has(mask: int, j: int) -> bool:
    return mask >> np.int64(j) & 1 == 1


@inlined
def _is_blocked(problem: Problem, state: State, j: int, direction: float) -> bool:
    if problem.lower[j] == problem.upper[j]:
        return True
    if direction > 0.0:
        return state.point[j] >= problem.upper[j]
    return state.point[j] <= problem.lower[j]


@called
def plan(problem: Problem, state: State, hold_strength: np.bool_) -> None:
    """Choose a step, holding each coordinate that presses on its bound."""
    free: Any = 0
    for j in range(strength_at(problem) if hold_strength else coordinates(problem.block)):
        if not _is_blocked(problem, state, j, state.gradient[j]):
            free |= 1 << np.int64(j)
    while True:
        _solve(problem, state, free)
        before = free
        for j in range(coordinates(problem.block)):
            if state.step[j] != 0.0 and _is_blocked(problem, state, j, state.step[j]):
                free &= ~(1 << np.int64(j))
        if free == before:
            return


@called
def _move(problem: Problem, state: State, length: float, to: State) -> float:
    """Go `length` steps, or to the first bound on the way and exactly onto it. Say how far."""
    landed, edge = coordinates(problem.block), 0.0
    for j in range(coordinates(problem.block)):
        bound = problem.upper[j] if state.step[j] > 0.0 else problem.lower[j]
        if state.step[j] != 0.0 and abs(bound - state.point[j]) <= length * abs(state.step[j]):
            landed, edge, length = j, bound, (bound - state.point[j]) / state.step[j]
    for j in range(coordinates(problem.block)):
        target = edge if j == landed else state.point[j] + length * state.step[j]
        to.point[j] = min(max(target, problem.lower[j]), problem.upper[j])
    return length


@called
def _advance(problem: Problem, stretch: float) -> float:
    """Step uphill, backing off as needed. Return the length to try next, or 0 if stuck."""
    state, trial = problem.states[0], problem.states[1]
    length = stretch
    for j in range(coordinates(problem.block)):
        length = min(length, 2.0 * _reach(problem, state, j) / abs(state.step[j]))
    last = strength_at(problem)
    length = min(length, _reach(problem, state, last) / abs(state.step[last]))
    noise = 1e-14 * (abs(state.value) + problem.rows.time.size)
    for _ in range(50):
        length = _move(problem, state, length, trial)
        evaluate(problem.block, problem.rows, trial)
        rise, promised = trial.value - state.value, 2.0 * state.gain * length
        if rise >= 1e-4 * promised - noise:
            # Far down an exponential's side, Newton steps stay one unit long: lengthen them.
            crawling = length >= 1.0 and rise > 1.2 * state.gain > 100.0
            state.value = trial.value
            for i in range(coordinates(problem.block)):
                state.point[i], state.gradient[i] = trial.point[i], trial.gradient[i]
                for j in range(i + _ONE):
                    state.hessian[j, i] = trial.hessian[j, i]
            return 2.0 * length if crawling else 1.0
        length *= max(0.1, 0.5 * promised / (promised - rise))
        if length * state.gain < noise:
            break
    return 0.0


@called
def _is_level(problem: Problem, state: State) -> bool:
    """Whether the next step is long and gains nothing, as on the way to a limit."""
    for j in range(coordinates(problem.block)):
        room = (problem.upper[j] if state.step[j] > 0.0 else problem.lower[j]) - state.point[j]
        if state.gain < TOLERANCE and abs(state.step[j]) > 0.05 and abs(room) > 2.0:
            return True
    return False


@called
def climb(problem: Problem, hold_strength: np.bool_, rough: np.bool_) -> int:
    """Climb from the point in states[0], and leave the end there.

    A rough climb stops once the profile's slope is known to a few percent.
    """
    state, stretch, level_steps, last_gain = problem.states[0], 1.0, 0, 0.0
    evaluate(problem.block, problem.rows, state)
    if state.value == -math.inf:
        return STUCK
    for _ in range(problem.most_steps):
        plan(problem, state, hold_strength)
        is_level = _is_level(problem, state)
        tolerance = min(0.03 * abs(state.slope), 0.03) if rough else 0.0
        # Gains shrink quadratically near a peak, so two of them foretell the next.
        length = 0.0
        for j in range(_ONE, coordinates(problem.block)):
            length += abs(state.step[j])
        if length < 2e-3 and state.gain**3 < 1e-13 * min(last_gain, 0.01) ** 2:
            tolerance = math.inf
        if state.gain < max(tolerance, TOLERANCE) and not is_level:
            length = _move(problem, state, 1.0, state)
            state.value += state.gain * length * (2.0 - length)
            return PEAK
        level_steps += is_level
        if level_steps > 3:  # at a very flat peak the steps would have shrunk by now
            return RISING
        last_gain = state.gain
        stretch = _advance(problem, stretch)
        if stretch == 0.0:
            return RISING if is_level else PEAK if state.gain < 1e-6 else STUCK
    return RISING
