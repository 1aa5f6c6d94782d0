"""EM's iteration, for several samples at once.

One sample's M-step is a long chain of divisions, each waiting for the last. So eight samples go
side by side, one to a vector lane, and a finished one gives its lane to the next. A lane's numbers
never depend on its neighbours. The few M-steps that need more Newton steps are left to `em`.
"""

import numpy as np

from compoundlife.kernels import elementary, em
from compoundlife.kernels.block import LANES
from compoundlife.kernels.compilation import called, choose, entry, inlined, summing
from compoundlife.kernels.em import EMSample, Scheme

# The rows of `lanes`.
ROW, DONE, ZEROS, LONGEST, A, B, THETA, MOVED_A, MOVED_B = range(9)
SPARE, FIRST, SECOND, P1, P2, P3, Q1, Q2, Q3, MIXED = range(9, 19)
NEW_A, NEW_B, NEW_THETA, HAS_HAZARD, HAS_THETA, FIELDS = range(19, 25)
_SMALL = 2.0**-7  # a change in log survival whose exponential needs only five terms


@summing
def _expect(
    scheme: Scheme, sample: EMSample, survival: np.ndarray, lanes: np.ndarray, at: int
) -> None:
    """Equation (21), and the sums that the step in a and b needs, in one pass."""
    a, b, theta = lanes[A, at], lanes[B, at], lanes[THETA, at]
    by_a, by_b = -lanes[MOVED_A, at], -0.5 * lanes[MOVED_B, at]
    spare = first = second = p1 = p2 = p3 = q1 = q2 = q3 = mixed = 0.0
    for i in range(np.uint64(sample.x.size)):
        x, weight = sample.x[i], sample.weight[i]
        z = x * (by_a + by_b * x)
        s = survival[i] * (1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120))))))
        survival[i] = s
        extra = weight * (scheme.kappa * theta) * s / (1.0 - (scheme.alpha * theta) * s)
        exposure = (weight + extra) * x
        spare, first, second = spare + extra, first + exposure, second + exposure * x
        p = weight / (a + b * x)
        q = p * x
        p1, p2, p3, mixed = p1 + p, p2 + p * p, p3 + p * p * p, mixed + p * q
        q1, q2, q3 = q1 + q, q2 + q * q, q3 + q * q * q
    lanes[SPARE, at], lanes[FIRST, at], lanes[SECOND, at] = spare / sample.n, first, 0.5 * second
    lanes[P1, at], lanes[P2, at], lanes[P3, at], lanes[MIXED, at] = p1, p2, p3, mixed
    lanes[Q1, at], lanes[Q2, at], lanes[Q3, at] = q1, q2, q3


@called
def _reset_survival(x: np.ndarray, survival: np.ndarray, lanes: np.ndarray, at: int) -> None:
    a, b = lanes[A, at], lanes[B, at]
    for i in range(np.uint64(x.size)):
        survival[i] = elementary.exp(-x[i] * (a + 0.5 * b * x[i]))
    lanes[MOVED_A, at] = lanes[MOVED_B, at] = 0.0


@inlined
def _across(flat: np.ndarray) -> range:
    """The lanes. Given their number as a constant, LLVM would unroll and not vectorise."""
    return range(np.uint64(flat.size // FIELDS))


@inlined
def _place(field: int, at: int) -> np.uint64:
    """Fixed offsets in one array show LLVM that the fields do not overlap."""
    return np.uint64(field * LANES) + np.uint64(at)


@called
def _step_hazards(flat: np.ndarray) -> None:
    """Equations (18) and (19), where one step solves them."""
    for at in _across(flat):
        a, b, first = flat[_place(A, at)], flat[_place(B, at)], flat[_place(FIRST, at)]
        for_a = flat[_place(P1, at)], flat[_place(P2, at)], flat[_place(P3, at)]
        for_b = flat[_place(Q1, at)], flat[_place(Q2, at)], flat[_place(Q3, at)]
        step_a = max(em.halley_step(for_a, first), flat[_place(ZEROS, at)] / first - a)
        step_b = max(em.halley_step(for_b, flat[_place(SECOND, at)]), -b)
        length = for_a[1] * step_a * step_a + for_b[1] * step_b * step_b
        safe = em.safe_length(for_a[1], for_b[1], flat[_place(MIXED, at)])
        flat[_place(NEW_A, at)], flat[_place(NEW_B, at)] = a + step_a, b + step_b
        flat[_place(HAS_HAZARD, at)] = choose(
            (length < safe) & (length <= em.SOLVED_LENGTH), 1.0, 0.0
        )


@inlined
def _poisson_spare(theta: float) -> float:
    """theta / (1 - exp(-theta)) - 1, by its series where that would cancel."""
    square = theta * theta
    even = 1 / 12 - square * (1 / 720 - square * (1 / 30240 - square * (1 / 1209600)))
    return choose(theta < 0.1, theta / 2 + square * even, theta / -elementary.expm1(-theta) - 1.0)


@inlined
def _newton_step(theta: float, spare: float) -> tuple[float, bool]:
    mean = _poisson_spare(theta)
    variance = (1.0 + mean) * (theta - mean)
    step = elementary.log(spare / mean) * mean / variance
    return theta * elementary.exp(step), em.is_theta_solved(spare, mean, variance)


@called
def _step_poisson_thetas(flat: np.ndarray) -> None:
    """Equation (20), where two steps solve it."""
    for at in _across(flat):
        spare = flat[_place(SPARE, at)]
        theta, is_solved = _newton_step(_newton_step(flat[_place(THETA, at)], spare)[0], spare)
        flat[_place(NEW_THETA, at)] = theta
        flat[_place(HAS_THETA, at)] = choose(is_solved & (theta > 0.0) & (theta < 1e3), 1.0, 0.0)


@inlined
def _admit(
    row: int, x: np.ndarray, n: float, start: np.ndarray, lanes: np.ndarray, at: int
) -> None:
    zeros = longest = 0.0
    for i in range(int(n)):
        zeros, longest = zeros + (x[i] == 0.0), max(longest, x[i])
    lanes[ROW, at], lanes[DONE, at], lanes[ZEROS, at], lanes[LONGEST, at] = row, 0.0, zeros, longest
    lanes[A, at], lanes[B, at], lanes[THETA, at] = start[0], start[1], start[2]


@inlined
def _advance(scheme: Scheme, sample: EMSample, lanes: np.ndarray, at: int) -> float:
    """Finish a lane's M-step; the largest move of a parameter."""
    a, b, theta = lanes[A, at], lanes[B, at], lanes[THETA, at]
    new_a, new_b, new_theta = lanes[NEW_A, at], lanes[NEW_B, at], lanes[NEW_THETA, at]
    if not lanes[HAS_HAZARD, at]:
        new_a, new_b = em.update_hazard(scheme, sample, a, b, lanes[FIRST, at], lanes[SECOND, at])
    if not lanes[HAS_THETA, at]:
        new_theta = em.solve_theta(scheme, theta, lanes[SPARE, at])
    lanes[A, at], lanes[B, at], lanes[THETA, at] = new_a, new_b, new_theta
    lanes[MOVED_A, at], lanes[MOVED_B, at] = new_a - a, new_b - b
    lanes[DONE, at] += 1.0
    return max(abs(new_a - a), abs(new_b - b), abs(new_theta - theta))


@entry
def iterate(
    scheme: Scheme,
    samples: np.ndarray,
    weight: np.ndarray,
    tolerance: float,
    most: int,
    found: np.ndarray,
    flat: np.ndarray,
    lanes: np.ndarray,
    survivals: np.ndarray,
) -> None:
    """found[i] starts as (a, b, theta). It gains the number of iterations, whether they met the
    tolerance, and the mean and variance of N - k.

    `lanes`, which `flat` views as one row, and `survivals` are room to work in.
    """
    n, waiting, running = 0.0, 0, 0
    for i in range(weight.size):
        n += weight[i]
    for at in range(LANES):
        lanes[ROW, at], lanes[HAS_HAZARD, at], lanes[HAS_THETA, at] = -1.0, 0.0, 0.0
    while running or waiting < samples.shape[0]:
        for at in range(LANES):
            if lanes[ROW, at] < 0 and waiting < samples.shape[0]:
                _admit(waiting, samples[waiting], n, found[waiting], lanes, at)
                _reset_survival(samples[waiting], survivals[at], lanes, at)
                waiting, running = waiting + 1, running + 1
            row = int(lanes[ROW, at])
            if row >= 0:
                _expect(scheme, EMSample(samples[row], weight, n, 0.0), survivals[at], lanes, at)
        if scheme.has_a and scheme.has_b:
            _step_hazards(flat)
        if scheme.law == em.POISSON and scheme.k == 1:
            _step_poisson_thetas(flat)
        for at in range(LANES):
            row = int(lanes[ROW, at])
            if row < 0:
                continue
            change = _advance(
                scheme, EMSample(samples[row], weight, n, lanes[ZEROS, at]), lanes, at
            )
            x = lanes[LONGEST, at]
            if not (change >= tolerance and lanes[DONE, at] < most):
                found[row, 0], found[row, 1] = lanes[A, at], lanes[B, at]
                found[row, 2], found[row, 3] = lanes[THETA, at], lanes[DONE, at]
                found[row, 4] = change < tolerance
                found[row, 5], found[row, 6] = em.spare_moments(scheme, lanes[THETA, at])
                lanes[ROW, at], running = -1.0, running - 1
            elif not x * (abs(lanes[MOVED_A, at]) + 0.5 * x * abs(lanes[MOVED_B, at])) < _SMALL:
                _reset_survival(samples[row], survivals[at], lanes, at)
