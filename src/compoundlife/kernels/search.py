"""The global maximum: scan the profile likelihood in theta, and refine each candidate.

The ridge is the path of the other coordinates' maximiser as theta's coordinate grows.
"""

import math

import numpy as np

from compoundlife.kernels.compilation import called, entry
from compoundlife.kernels.likelihood import ObservationRows, State, coordinate_count, copy_state
from compoundlife.kernels.newton import (
    FREE_THETA,
    HOLD_THETA,
    PEAK,
    PRECISE,
    RISING,
    ROUGH,
    STUCK,
    BoxProblem,
    newton_maximise,
    theta_index,
)

# Indices in `BoxProblem.states`: the point being moved, its trial step, the profile's latest point,
# the profile's point before that, and the best maximum so far.
_NOW, _TRIAL, _HERE, _BEFORE, _BEST = range(5)
STATES = 5
# The ways to search from a start: by Newton's method alone; by a scan of the profile; or by
# Newton's method once the first coordinate, which is usually a scale, suits the others.
NEWTON_ONLY, PROFILE_SCAN, SCALE_FIRST = range(3)

_EVEN_STEPS_UNTIL = 3.9  # beyond this value of theta's coordinate, a scan's steps grow
_LEVEL = 1e-6  # a profile with less than this left to gain or lose has reached its limit
_TIE = 1e-8  # a later candidate must be this much higher, so ties go to the simpler model


@called
def _next_theta_coordinate(theta_coordinate: float) -> float:
    if theta_coordinate < _EVEN_STEPS_UNTIL:
        return theta_coordinate + 0.4
    return 1.4 * theta_coordinate


@called
def _extrapolate(problem: BoxProblem, here: State, before: State, theta_coordinate: float) -> None:
    """Extrapolate the ridge to a new value of theta's coordinate, into states[0]."""
    now = problem.states[_NOW]
    current = here.point[theta_index(problem)]
    earlier = before.point[theta_index(problem)]
    ahead = theta_coordinate - current
    for j in range(theta_index(problem)):
        tangent, previous = here.tangent[j], before.tangent[j]
        if earlier < current and tangent * previous > 0.0:
            # Ridges run like a power of theta's coordinate; take the tangent half way.
            power = math.log(tangent / previous) / math.log((current + 1.0) / (earlier + 1.0))
            power = min(max(power, -8.0), 2.0)
            tangent *= ((current + 1.0 + 0.5 * ahead) / (current + 1.0)) ** power
        target = here.point[j] + tangent * ahead
        now.point[j] = min(max(target, problem.lower[j]), problem.upper[j])
    now.point[theta_index(problem)] = theta_coordinate


@called
def _hidden_peak(problem: BoxProblem, before: State, here: State) -> float:
    """Return how far along the cubic through two profile points peaks, or -1 if it does not."""
    width = here.point[theta_index(problem)] - before.point[theta_index(problem)]
    first = before.slope * width
    last = here.slope * width
    rise = here.value - before.value
    a = 3.0 * (first + last - 2.0 * rise)
    b = 2.0 * (3.0 * rise - 2.0 * first - last)
    root = math.sqrt(b * b - 4.0 * a * first)
    fraction = 2.0 * first / (root - b)
    if 0.0 <= fraction <= 1.0:
        return fraction
    return 0.5 if first > 0.0 >= last else -1.0


@called
def _keep_if_best(problem: BoxProblem, outcome: int, best_outcome: int) -> int:
    """Make states[0] the best so far if it is higher. Return the outcome of whichever is best."""
    states = problem.states
    if states[_NOW].value > states[_BEST].value + _TIE:
        copy_state(states[_NOW], states[_BEST])
        return outcome
    return best_outcome


@called
def _has_ended(
    problem: BoxProblem, before: State, here: State, highest: float, depth: float
) -> bool:
    """Return whether the rest of the profile can hold nothing higher than what has been seen."""
    theta_coordinate = here.point[theta_index(problem)]
    is_level = abs(here.slope) * theta_coordinate < _LEVEL
    if theta_coordinate > 5.0 and (is_level or here.value < highest - depth):
        return True
    if theta_coordinate < _EVEN_STEPS_UNTIL or not problem.block.stays_level:
        return False
    # If the slope is falling like 1 / theta, the slope itself is all that is left to gain.
    width = theta_coordinate - before.point[theta_index(problem)]
    decay = math.log(before.slope / here.slope) / width
    return 0.7 < decay < 1.3 and here.value + 3.0 * abs(here.slope) < highest


@called
def _scan(problem: BoxProblem, best_outcome: int) -> int:
    """Follow the ridge from states[0] to its end, and return the outcome of the best candidate."""
    states = problem.states
    search_limit = problem.upper[theta_index(problem)]
    now, here, before = states[_NOW], states[_HERE], states[_BEFORE]
    outcome = newton_maximise(problem, HOLD_THETA, ROUGH)
    is_fixed = problem.lower[theta_index(problem)] == search_limit
    if outcome == PEAK and (now.slope <= 1e-3 or is_fixed):
        outcome = newton_maximise(problem, HOLD_THETA, PRECISE)
    if outcome != PEAK or is_fixed:
        return _keep_if_best(problem, outcome, best_outcome)
    if now.slope <= 0.1 * _LEVEL:
        best_outcome = _keep_if_best(problem, PEAK, best_outcome)
    copy_state(now, here)
    copy_state(now, before)
    highest = now.value
    depth = 20.0
    for row in range(problem.rows.starts[4]):
        depth += max(problem.rows.weight[row], 0.0)
    while here.point[theta_index(problem)] < search_limit:
        proposed = _next_theta_coordinate(here.point[theta_index(problem)])
        theta_coordinate = min(proposed, search_limit)
        _extrapolate(problem, here, before, theta_coordinate)
        outcome = newton_maximise(problem, HOLD_THETA, ROUGH)
        if outcome == STUCK:  # the prediction may have overshot
            copy_state(here, now)
            now.point[theta_index(problem)] = theta_coordinate
            outcome = newton_maximise(problem, HOLD_THETA, ROUGH)
        if outcome == STUCK:
            break
        copy_state(here, before)
        copy_state(now, here)
        fraction = _hidden_peak(problem, before, here)
        width = theta_coordinate - before.point[theta_index(problem)]
        headroom = (abs(before.slope) + abs(here.slope)) * width
        if fraction >= 0.0 and max(before.value, here.value) + headroom + 0.01 > highest:
            for j in range(coordinate_count(problem.block)):
                now.point[j] = before.point[j] + fraction * (here.point[j] - before.point[j])
            best_outcome = _keep_if_best(
                problem, newton_maximise(problem, FREE_THETA, PRECISE), best_outcome
            )
        highest = max(highest, here.value)
        if _has_ended(problem, before, here, highest, depth):
            break
    if here.value > states[_BEST].value + _LEVEL:  # no peak is as high as the ridge's end
        copy_state(here, now)
        newton_maximise(problem, HOLD_THETA, PRECISE)
        for j in range(coordinate_count(problem.block)):
            now.step[j] = now.tangent[j]
        best_outcome = _keep_if_best(problem, RISING, best_outcome)
    return best_outcome


@called
def _maximise_first_coordinate(problem: BoxProblem) -> None:
    """Maximise in the first coordinate alone, first shifting it until the likelihood is not 0."""
    for j in range(1, problem.lower.size):
        problem.lower[j] = problem.upper[j] = problem.states[_NOW].point[j]
    state = problem.states[_NOW]
    first = problem.states[_NOW].point[0]
    shift = 1.0
    while (
        newton_maximise(problem, HOLD_THETA, ROUGH) == STUCK
        and state.value == -math.inf
        and abs(shift) < 500
    ):
        state.point[0] = min(max(first + shift, problem.lower[0]), problem.upper[0])
        shift *= -1.6


@entry
def maximise(
    blocks: np.ndarray,
    samples: ObservationRows,
    time_scales: np.ndarray,
    bounds: np.ndarray,
    starts: np.ndarray,
    strategy: int,
    most_steps: int,
    states: np.ndarray,
    out: np.ndarray,
) -> None:
    """Search from each group of starting points. Each sample has as many groups as any other.

    out[:, i] gets group i's best point, its last direction of travel, its value, its outcome and
    its largest variance. `bounds` has the lower and upper ones twice, the second time as working
    space.
    """
    n = starts.shape[2]
    groups = max(starts.shape[0] // time_scales.shape[0], 1)
    for i in range(starts.shape[0]):
        sample = i // groups
        rows = ObservationRows(
            samples.time[sample], samples.log_time[sample], samples.weight, samples.starts
        )
        problem = BoxProblem(blocks[0], rows, bounds[0], bounds[1], states, most_steps)
        problem.block.is_loaded = False
        for j in range(time_scales.shape[1]):
            problem.block.time_scale[j] = time_scales[sample, j]
        best = states[_BEST]
        outcome = STUCK
        best.value = -math.inf
        for start in range(starts.shape[1]):
            for j in range(n):
                states[_NOW].point[j] = starts[i, start, j]
            if strategy == SCALE_FIRST:
                _maximise_first_coordinate(
                    BoxProblem(problem.block, rows, bounds[2], bounds[3], states, most_steps)
                )
            if strategy == PROFILE_SCAN:
                outcome = _scan(problem, outcome)
            else:
                outcome = _keep_if_best(
                    problem, newton_maximise(problem, FREE_THETA, PRECISE), outcome
                )
        for j in range(n):
            out[j, i] = best.point[j]
            out[n + j, i] = best.step[j]
        out[-3, i] = best.value
        out[-2, i] = outcome
        out[-1, i] = best.largest_variance
