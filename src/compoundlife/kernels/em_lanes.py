"""EM's iteration, for several samples at once.

One sample's M-step is a long chain of divisions, each waiting for the last. So eight samples go
side by side, one to a vector lane, and a finished one gives its lane to the next. A lane's numbers
never depend on its neighbours. The few M-steps that need more Newton steps are left to `em`.

The loops over lanes use `choose` and `&` for conditions, since a branch would stop them
vectorising.
"""

import numpy as np

from compoundlife.kernels import elementary, em
from compoundlife.kernels.block import LANES
from compoundlife.kernels.compilation import called, choose, entry, inlined, summing
from compoundlife.kernels.em import EMSample, EMScheme

# The rows of `lanes`. A lane's sample, its progress, its parameters and their latest moves:
ROW, DONE, ZEROS, LONGEST, A, B, THETA, MOVED_A, MOVED_B = range(9)
# The E-step's sums, among them those of `em._power_sums`:
SURPLUS, FIRST, SECOND, P1, P2, P3, Q1, Q2, Q3, MIXED = range(9, 19)
# The vectorised M-step's results, and whether each can be used. FIELDS counts the rows.
NEW_A, NEW_B, NEW_THETA, HAS_HAZARD, HAS_THETA, FIELDS = range(19, 25)
_SMALL = 2.0**-7  # a change in log survival whose exponential needs only five terms


@summing
def _expect(
    scheme: EMScheme, sample: EMSample, survival: np.ndarray, lanes: np.ndarray, lane: int
) -> None:
    """Do a lane's E-step, equation (21), and gather the sums that the step in a and b needs."""
    a, b, theta = lanes[A, lane], lanes[B, lane], lanes[THETA, lane]
    by_a = -lanes[MOVED_A, lane]
    by_b = -0.5 * lanes[MOVED_B, lane]
    surplus = first = second = p1 = p2 = p3 = q1 = q2 = q3 = mixed = 0.0
    for i in range(np.uint64(sample.x.size)):
        x, weight = sample.x[i], sample.weight[i]
        z = x * (by_a + by_b * x)
        s = survival[i] * (1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120))))))
        survival[i] = s
        extra = weight * (scheme.kappa * theta) * s / (1.0 - (scheme.alpha * theta) * s)
        exposure = (weight + extra) * x
        surplus = surplus + extra
        first = first + exposure
        second = second + exposure * x
        p = weight / (a + b * x)
        q = p * x
        p1 = p1 + p
        p2 = p2 + p * p
        p3 = p3 + p * p * p
        mixed = mixed + p * q
        q1 = q1 + q
        q2 = q2 + q * q
        q3 = q3 + q * q * q
    lanes[SURPLUS, lane] = surplus / sample.n
    lanes[FIRST, lane] = first
    lanes[SECOND, lane] = 0.5 * second
    lanes[P1, lane], lanes[P2, lane], lanes[P3, lane], lanes[MIXED, lane] = p1, p2, p3, mixed
    lanes[Q1, lane], lanes[Q2, lane], lanes[Q3, lane] = q1, q2, q3


@called
def _reset_survival(x: np.ndarray, survival: np.ndarray, lanes: np.ndarray, lane: int) -> None:
    """Compute a lane's survival probabilities afresh, when a or b moved too far to update them."""
    a, b = lanes[A, lane], lanes[B, lane]
    for i in range(np.uint64(x.size)):
        survival[i] = elementary.exp(-x[i] * (a + 0.5 * b * x[i]))
    lanes[MOVED_A, lane] = lanes[MOVED_B, lane] = 0.0


@inlined
def _across(flat: np.ndarray) -> range:
    """Return the lanes' indices. Given a constant count, LLVM would unroll and not vectorise."""
    return range(np.uint64(flat.size // FIELDS))


@inlined
def _place(field: int, lane: int) -> np.uint64:
    """Return a lane's index in `flat`. Fixed offsets show LLVM that the fields do not overlap."""
    return np.uint64(field * LANES) + np.uint64(lane)


@called
def _step_hazards(flat: np.ndarray) -> None:
    """Take one step on equations (18) and (19) in every lane, and note where that solves them."""
    for lane in _across(flat):
        a, b, first = flat[_place(A, lane)], flat[_place(B, lane)], flat[_place(FIRST, lane)]
        for_a = flat[_place(P1, lane)], flat[_place(P2, lane)], flat[_place(P3, lane)]
        for_b = flat[_place(Q1, lane)], flat[_place(Q2, lane)], flat[_place(Q3, lane)]
        step_a = max(em.halley_step(for_a, first), flat[_place(ZEROS, lane)] / first - a)
        step_b = max(em.halley_step(for_b, flat[_place(SECOND, lane)]), -b)
        length = for_a[1] * step_a * step_a + for_b[1] * step_b * step_b
        safe = em.safe_length(for_a[1], for_b[1], flat[_place(MIXED, lane)])
        flat[_place(NEW_A, lane)], flat[_place(NEW_B, lane)] = a + step_a, b + step_b
        is_solved = (length < safe) & (length <= em.SOLVED_LENGTH)
        flat[_place(HAS_HAZARD, lane)] = choose(is_solved, 1.0, 0.0)


@inlined
def _poisson_surplus(theta: float) -> float:
    """Return theta / (1 - exp(-theta)) - 1, by its series where that would cancel."""
    square = theta * theta
    even = 1 / 12 - square * (1 / 720 - square * (1 / 30240 - square * (1 / 1209600)))
    return choose(theta < 0.1, theta / 2 + square * even, theta / -elementary.expm1(-theta) - 1.0)


@inlined
def _newton_step(theta: float, surplus: float) -> tuple[float, bool]:
    """Return a Poisson theta after one Newton step on equation (20), and whether it is solved."""
    mean = _poisson_surplus(theta)
    variance = (1.0 + mean) * (theta - mean)
    step = elementary.log(surplus / mean) * mean / variance
    return theta * elementary.exp(step), em.is_theta_solved(surplus, mean, variance)


@called
def _step_poisson_thetas(flat: np.ndarray) -> None:
    """Take two steps on equation (20) in every lane, and note where that solves it."""
    for lane in _across(flat):
        surplus = flat[_place(SURPLUS, lane)]
        after_one_step = _newton_step(flat[_place(THETA, lane)], surplus)[0]
        theta, is_solved = _newton_step(after_one_step, surplus)
        flat[_place(NEW_THETA, lane)] = theta
        flat[_place(HAS_THETA, lane)] = choose(is_solved & (theta > 0.0) & (theta < 1e3), 1.0, 0.0)


@inlined
def _admit(
    row: int, x: np.ndarray, n: float, start: np.ndarray, lanes: np.ndarray, lane: int
) -> None:
    """Give a free lane to the sample in this row, at its starting values."""
    zeros = longest = 0.0
    for i in range(int(n)):
        zeros = zeros + (x[i] == 0.0)
        longest = max(longest, x[i])
    lanes[ROW, lane] = row
    lanes[DONE, lane] = 0.0
    lanes[ZEROS, lane] = zeros
    lanes[LONGEST, lane] = longest
    lanes[A, lane], lanes[B, lane], lanes[THETA, lane] = start[0], start[1], start[2]


@inlined
def _advance(scheme: EMScheme, sample: EMSample, lanes: np.ndarray, lane: int) -> float:
    """Finish a lane's M-step, and return the largest move of a parameter."""
    a, b, theta = lanes[A, lane], lanes[B, lane], lanes[THETA, lane]
    new_a, new_b, new_theta = lanes[NEW_A, lane], lanes[NEW_B, lane], lanes[NEW_THETA, lane]
    if not lanes[HAS_HAZARD, lane]:
        first, second = lanes[FIRST, lane], lanes[SECOND, lane]
        new_a, new_b = em.update_hazard(scheme, sample, a, b, first, second)
    if not lanes[HAS_THETA, lane]:
        new_theta = em.solve_theta(scheme, theta, lanes[SURPLUS, lane])
    lanes[A, lane], lanes[B, lane], lanes[THETA, lane] = new_a, new_b, new_theta
    lanes[MOVED_A, lane], lanes[MOVED_B, lane] = new_a - a, new_b - b
    lanes[DONE, lane] += 1.0
    return max(abs(new_a - a), abs(new_b - b), abs(new_theta - theta))


@entry
def iterate(
    scheme: EMScheme,
    samples: np.ndarray,
    weight: np.ndarray,
    tolerance: float,
    most_iterations: int,
    estimates: np.ndarray,
    flat: np.ndarray,
    lanes: np.ndarray,
    survivals: np.ndarray,
) -> None:
    """Run EM on each row of `samples`, until no parameter moves by as much as the tolerance.

    estimates[i] starts as (a, b, theta), and ends as their estimates, the number of iterations,
    whether they met the tolerance, and the mean and variance of N - k. `lanes`, which `flat` views
    as one row, and `survivals` are room to work in.
    """
    n = 0.0
    waiting = 0
    running = 0
    for i in range(weight.size):
        n += weight[i]
    for lane in range(LANES):
        lanes[ROW, lane] = -1.0
        lanes[HAS_HAZARD, lane] = 0.0
        lanes[HAS_THETA, lane] = 0.0
    while running or waiting < samples.shape[0]:
        for lane in range(LANES):
            if lanes[ROW, lane] < 0 and waiting < samples.shape[0]:
                _admit(waiting, samples[waiting], n, estimates[waiting], lanes, lane)
                _reset_survival(samples[waiting], survivals[lane], lanes, lane)
                waiting, running = waiting + 1, running + 1
            row = int(lanes[ROW, lane])
            if row >= 0:
                sample = EMSample(samples[row], weight, n, 0.0)
                _expect(scheme, sample, survivals[lane], lanes, lane)
        if scheme.has_a and scheme.has_b:
            _step_hazards(flat)
        if scheme.law == em.POISSON and scheme.k == 1:
            _step_poisson_thetas(flat)
        for lane in range(LANES):
            row = int(lanes[ROW, lane])
            if row < 0:
                continue
            sample = EMSample(samples[row], weight, n, lanes[ZEROS, lane])
            change = _advance(scheme, sample, lanes, lane)
            x = lanes[LONGEST, lane]
            if not (change >= tolerance and lanes[DONE, lane] < most_iterations):
                estimates[row, 0], estimates[row, 1] = lanes[A, lane], lanes[B, lane]
                estimates[row, 2], estimates[row, 3] = lanes[THETA, lane], lanes[DONE, lane]
                estimates[row, 4] = change < tolerance
                mean, variance = em.surplus_moments(scheme, lanes[THETA, lane])
                estimates[row, 5], estimates[row, 6] = mean, variance
                lanes[ROW, lane] = -1.0
                running = running - 1
            elif not x * (abs(lanes[MOVED_A, lane]) + 0.5 * x * abs(lanes[MOVED_B, lane])) < _SMALL:
                _reset_survival(samples[row], survivals[lane], lanes, lane)
