"""Newton's method with a line search inside a box, which finds the nearest local maximum."""

import math
from typing import Any, NamedTuple, cast

import numpy as np

from compoundlife.kernels.block import Block
from compoundlife.kernels.compilation import called, inlined
from compoundlife.kernels.likelihood import ObservationRows, State, coordinate_count, evaluate

# NumPy scalars, because numba compiles a function anew for each Python constant passed to it.
# A run ends at a maximum, or with the likelihood still rising, or unable to move.
PEAK, RISING, STUCK = cast(tuple[int, int, int], np.arange(3))
HOLD_THETA, FREE_THETA = np.True_, np.False_
ROUGH, PRECISE = np.True_, np.False_
TOLERANCE = 1e-9  # on the gain that one more step promises; that step is still taken
_ONE = np.uint64(1)  # indices are unsigned, and numba makes a float of one plus an int


class BoxProblem(NamedTuple):
    """A log-likelihood to maximise between bounds, with the room to do it in."""

    block: Block
    rows: ObservationRows
    lower: np.ndarray  # a coordinate with equal bounds is fixed
    upper: np.ndarray
    states: np.ndarray  # working space; a run moves states[0] and tries steps in states[1]
    most_steps: int  # of one run of Newton's method


@inlined
def _longest_step(problem: BoxProblem, state: State, j: int) -> float:
    """Return the longest step in coordinate j. Theta's is short, so as not to jump a maximum."""
    size = abs(state.point[j])
    return max(0.7, 0.5 * size) if j == theta_index(problem) else 2.0 + 0.5 * size


@inlined
def theta_index(problem: BoxProblem) -> Any:
    """Return the index of theta's coordinate, which is the last, as an unsigned integer."""
    return coordinate_count(problem.block) - _ONE


@inlined
def _solve(problem: BoxProblem, state: State, free: int) -> None:
    """Solve for the Newton step in the coordinates of the bit mask `free`, by elimination.

    A pivot that is negative, or so small that the step would be too long, is raised: the step is
    then uphill everywhere. Theta's coordinate comes last, so its row holds the profile's slope.
    """
    a = state.factor
    n = coordinate_count(problem.block)
    last = theta_index(problem)
    for i in range(n):
        a[i, n] = state.gradient[i]
        for j in range(i, n):
            a[i, j] = -state.hessian[i, j]
    state.gain = state.largest_variance = 0.0
    for j in range(n):
        pivot = max(abs(a[j, j]), abs(a[j, n]) / _longest_step(problem, state, j), 1e-100)
        is_convex = a[j, j] < 0.0
        a[j, j] = 1.0 / pivot if _has(free, j) else 0.0
        state.gain += 0.5 * a[j, n] * a[j, n] * a[j, j]
        variance = a[j, j] * (1e100 if is_convex else 1.0)
        state.largest_variance = max(state.largest_variance, variance)
        for i in range(j + _ONE, n):
            for column in range(i, n + _ONE):
                a[i, column] -= a[j, i] * a[j, j] * a[j, column]
    state.slope = a[last, n]
    state.step[last] = state.slope * a[last, last]
    state.tangent[last] = 1.0
    for back in range(_ONE, n):
        j = last - back
        step = a[j, n]
        tangent = 0.0
        for i in range(j + _ONE, n):
            step -= a[j, i] * state.step[i]
            tangent -= a[j, i] * state.tangent[i]
        state.step[j], state.tangent[j] = step * a[j, j], tangent * a[j, j]


@inlined
def _has(mask: int, j: int) -> bool:
    return mask >> np.int64(j) & 1 == 1


@inlined
def _is_blocked(problem: BoxProblem, state: State, j: int, direction: float) -> bool:
    """Return whether a bound keeps coordinate j from moving in this direction."""
    if problem.lower[j] == problem.upper[j]:
        return True
    if direction > 0.0:
        return state.point[j] >= problem.upper[j]
    return state.point[j] <= problem.lower[j]


@called
def plan_step(problem: BoxProblem, state: State, hold_theta: np.bool_) -> None:
    """Write the next step to the state, holding each coordinate that presses on its bound."""
    free: Any = 0
    movable = theta_index(problem) if hold_theta else coordinate_count(problem.block)
    for j in range(movable):
        if not _is_blocked(problem, state, j, state.gradient[j]):
            free |= 1 << np.int64(j)
    while True:
        _solve(problem, state, free)
        before = free
        for j in range(coordinate_count(problem.block)):
            if state.step[j] != 0.0 and _is_blocked(problem, state, j, state.step[j]):
                free &= ~(1 << np.int64(j))
        if free == before:
            return


@called
def _move(problem: BoxProblem, state: State, length: float, moved: State) -> float:
    """Go `length` steps, or exactly onto the first bound on the way. Return the length gone."""
    landed = coordinate_count(problem.block)
    landing = 0.0
    for j in range(coordinate_count(problem.block)):
        bound = problem.upper[j] if state.step[j] > 0.0 else problem.lower[j]
        if state.step[j] != 0.0 and abs(bound - state.point[j]) <= length * abs(state.step[j]):
            landed = j
            landing = bound
            length = (bound - state.point[j]) / state.step[j]
    for j in range(coordinate_count(problem.block)):
        target = landing if j == landed else state.point[j] + length * state.step[j]
        moved.point[j] = min(max(target, problem.lower[j]), problem.upper[j])
    return length


@called
def _line_search(problem: BoxProblem, stretch: float) -> float:
    """Step uphill, backtracking as needed. Return the length to try next, or 0 if stuck."""
    state, trial = problem.states[0], problem.states[1]
    length = stretch
    for j in range(coordinate_count(problem.block)):
        length = min(length, 2.0 * _longest_step(problem, state, j) / abs(state.step[j]))
    last = theta_index(problem)
    length = min(length, _longest_step(problem, state, last) / abs(state.step[last]))
    noise = 1e-14 * (abs(state.value) + problem.rows.time.size)
    for _ in range(50):
        length = _move(problem, state, length, trial)
        evaluate(problem.block, problem.rows, trial)
        rise = trial.value - state.value
        promised = 2.0 * state.gain * length
        if rise >= 1e-4 * promised - noise:
            # Far down an exponential's side, Newton steps stay one unit long: lengthen them.
            crawling = length >= 1.0 and rise > 1.2 * state.gain > 100.0
            state.value = trial.value
            for i in range(coordinate_count(problem.block)):
                state.point[i], state.gradient[i] = trial.point[i], trial.gradient[i]
                for j in range(i + _ONE):
                    state.hessian[j, i] = trial.hessian[j, i]
            return 2.0 * length if crawling else 1.0
        length *= max(0.1, 0.5 * promised / (promised - rise))
        if length * state.gain < noise:
            break
    return 0.0


@called
def _is_level(problem: BoxProblem, state: State) -> bool:
    """Return whether the next step is long and gains nothing, as on the way to a limit."""
    for j in range(coordinate_count(problem.block)):
        room = (problem.upper[j] if state.step[j] > 0.0 else problem.lower[j]) - state.point[j]
        if state.gain < TOLERANCE and abs(state.step[j]) > 0.05 and abs(room) > 2.0:
            return True
    return False


@called
def newton_maximise(problem: BoxProblem, hold_theta: np.bool_, rough: np.bool_) -> int:
    """Move states[0] to the nearest local maximum, and return PEAK, RISING or STUCK.

    A rough run stops once the profile's slope is known to a few percent.
    """
    state = problem.states[0]
    stretch = 1.0
    level_steps = 0
    last_gain = 0.0
    evaluate(problem.block, problem.rows, state)
    if state.value == -math.inf:
        return STUCK
    for _ in range(problem.most_steps):
        plan_step(problem, state, hold_theta)
        is_level = _is_level(problem, state)
        tolerance = min(0.03 * abs(state.slope), 0.03) if rough else 0.0
        # Gains shrink quadratically near a peak, so two of them foretell the next.
        length = 0.0
        for j in range(_ONE, coordinate_count(problem.block)):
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
        stretch = _line_search(problem, stretch)
        if stretch == 0.0:
            if is_level:
                return RISING
            return PEAK if state.gain < 1e-6 else STUCK
    return RISING
