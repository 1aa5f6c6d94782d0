"""Newton's method with a trust region, from many starts at once, each inside its own box.

It maximises any `Objective`: a regression's likelihood, or a penalised one for a profile limit.
A likelihood without covariates has the quicker, compiled maximiser in `newton`.
"""

from typing import NamedTuple

import numpy as np

from compoundlife.estimation.derivatives import Derivatives, Objective


class TrustRegionResult(NamedTuple):
    """Where each start led, with one row a start."""

    points: np.ndarray
    values: np.ndarray  # -inf where the start could not be evaluated
    bound_slopes: np.ndarray  # the slope against each bound, with the other coordinates at best
    gains: np.ndarray  # what one more step promises, so how far each is from having converged


class QuadraticModel(NamedTuple):
    """The objective to second order around each point, along its principal axes."""

    directions: np.ndarray  # one a column, each as long as a step may be
    slopes: np.ndarray
    curvatures: np.ndarray  # taken as positive, so that every step is uphill

    def lengths(self, radius: np.ndarray | float) -> np.ndarray:
        """Return Newton's step along each axis, cut to the trust radius."""
        return self.slopes / np.maximum(self.curvatures, np.abs(self.slopes) / radius + 1e-300)

    def step(self, lengths: np.ndarray) -> np.ndarray:
        """Return the step in the coordinates that has these lengths along the axes."""
        return (self.directions @ lengths[:, :, None])[:, :, 0]

    def gain(self, lengths: np.ndarray) -> np.ndarray:
        """Return the rise that the model predicts for a step of these lengths."""
        return (lengths * (self.slopes - self.curvatures * lengths / 2)).sum(axis=1)


def quadratic_model(points: np.ndarray, here: Derivatives, free: np.ndarray) -> QuadraticModel:
    """Return the quadratic model at each point, in the coordinates that are free there."""
    reach = 1 + np.abs(points) / 2
    gradient, hessian = here.gradient, here.hessian
    # Equilibrated, since curvatures in different coordinates may be many decades apart.
    weight = np.abs(hessian.diagonal(0, 1, 2)) + (np.abs(gradient) + 1e-12) / reach
    scale = free / np.sqrt(weight)
    matrix = -hessian * scale[:, :, None] * scale[:, None, :]
    matrix += ~free[:, None, :] * np.eye(points.shape[1]) * 1e3  # apart from the free axes
    values, vectors = np.linalg.eigh(matrix)
    directions = vectors * scale[:, :, None]
    longest = np.abs(directions / reach[:, :, None]).max(axis=1)
    stretch = 1 / np.where(np.abs(vectors * free[:, :, None]).max(axis=1) > 1e-3, longest, np.inf)
    directions *= stretch[:, None, :]
    slopes = (gradient[:, None, :] @ directions)[:, 0]
    return QuadraticModel(directions, slopes, np.abs(values) * stretch**2)


def trust_region_maximise(
    objective: Objective,
    starts: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    tolerance: float,
    most_steps: int,
    to_beat: float = -np.inf,
) -> TrustRegionResult:
    """Return the local maximum to which each start leads, within its row of the bounds.

    A search stops when the gain in sight is below `tolerance`, or far too small to reach `to_beat`.
    """
    points = starts.copy()
    rows = _usable(objective(starts))
    radius = np.ones(len(points))
    gains = np.full(len(points), np.inf)
    bound_slopes = np.zeros_like(points)
    active = np.flatnonzero(rows[:, 0] > -np.inf)
    for remaining in range(most_steps, -1, -1):
        if not active.size:
            break
        at = points[active]
        here = Derivatives(rows[active])
        box = lower[active], upper[active]
        model, lengths = _plan(at, here, *box, radius[active, None])

        full = model.lengths(1.0)
        gains[active] = gain = model.gain(full)
        change = (here.hessian @ model.step(full)[:, :, None])[:, :, 0]
        bound_slopes[active] = here.gradient + change
        going = (gain > tolerance) & (model.gain(lengths) > tolerance / 100)
        going &= here.value + 10 * gain + 0.1 > to_beat
        if not (remaining and going.any()):
            break

        trials, share = _step_within(at, model.step(lengths), *box)
        lengths *= share[:, None]
        active, trials, promised = active[going], trials[going], model.gain(lengths)[going]
        trial_rows = _usable(objective(trials))
        rise = trial_rows[:, 0] - rows[active, 0]
        # A step on to a bound may lose a little to rounding, and is still worth taking.
        is_better = rise > 1e-3 * promised - np.where(share[going] < 1, tolerance, 0.0)
        points[active[is_better]] = trials[is_better]
        rows[active[is_better]] = trial_rows[is_better]

        length = np.abs(lengths[going]).max(axis=1)
        grown = np.minimum(np.maximum(radius[active], 2.5 * length), 1.0)
        kept = np.where(rise > 0.5 * promised, grown, radius[active])
        radius[active] = np.where(is_better, kept, length / 4)
    return TrustRegionResult(points, rows[:, 0], bound_slopes, gains)


def _usable(derivatives: Derivatives) -> np.ndarray:
    """Return the rows, with the value -inf wherever any of a row is nan or overflows."""
    derivatives.value[~(np.abs(derivatives.rows).sum(axis=1) < 1e290)] = -np.inf
    return derivatives.rows


def _plan(
    points: np.ndarray, here: Derivatives, lower: np.ndarray, upper: np.ndarray, radius: np.ndarray
) -> tuple[QuadraticModel, np.ndarray]:
    """Return a model and a step that hold each coordinate whose slope or step leaves the box."""
    is_low, is_high = points <= lower, points >= upper
    free = ~((is_low & (here.gradient <= 0)) | (is_high & (here.gradient >= 0)))
    while True:
        model = quadratic_model(points, here, free)
        lengths = model.lengths(radius)
        step = model.step(lengths)
        blocked = (is_low & (step < 0)) | (is_high & (step > 0))
        if not blocked.any():
            return model, lengths
        free &= ~blocked


def _step_within(
    points: np.ndarray, step: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return where a step ends if it stops exactly on the first bound, and the share taken."""
    bound = np.where(step > 0, upper, lower)
    room = np.where(step != 0, (bound - points) / step, np.inf)
    share = np.minimum(room.min(axis=1), 1.0)
    moved = np.where(room <= share[:, None], bound, points + share[:, None] * step)
    return moved.clip(lower, upper), share
