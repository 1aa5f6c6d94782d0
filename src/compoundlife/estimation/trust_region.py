"""Newton's method with a trust region, from many starts at once, each inside its own box."""

from typing import NamedTuple

import numpy as np

from compoundlife.estimation.derivatives import Derivatives, Surface


class Peaks(NamedTuple):
    points: np.ndarray
    values: np.ndarray  # -inf where the start could not be evaluated
    pressures: np.ndarray  # the slope against each bound, with the other coordinates at their best
    gains: np.ndarray  # what one more step promises: how far each climb is from its peak


class Axes(NamedTuple):
    """The quadratic model along its principal axes."""

    directions: np.ndarray  # one a column, each as long as a step may be
    slopes: np.ndarray
    curvatures: np.ndarray  # taken as positive, so that every step is uphill

    def lengths(self, radius: np.ndarray | float) -> np.ndarray:
        return self.slopes / np.maximum(self.curvatures, np.abs(self.slopes) / radius + 1e-300)

    def step(self, lengths: np.ndarray) -> np.ndarray:
        return (self.directions @ lengths[:, :, None])[:, :, 0]

    def gain(self, lengths: np.ndarray) -> np.ndarray:
        return (lengths * (self.slopes - self.curvatures * lengths / 2)).sum(axis=1)


def axes(points: np.ndarray, here: Derivatives, free: np.ndarray) -> Axes:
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
    return Axes(directions, slopes, np.abs(values) * stretch**2)


def trust_region_maximise(
    surface: Surface,
    starts: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    tolerance: float,
    most_steps: int,
    to_beat: float = -np.inf,
) -> Peaks:
    """Climb until the gain in sight is below `tolerance`, or far too small to reach `to_beat`."""
    points, rows = starts.copy(), _usable(surface(starts))
    radius, gains = np.ones(len(points)), np.full(len(points), np.inf)
    pressures = np.zeros_like(points)
    active = np.flatnonzero(rows[:, 0] > -np.inf)
    for remaining in range(most_steps, -1, -1):
        if not active.size:
            break
        at, here, box = points[active], Derivatives(rows[active]), (lower[active], upper[active])
        model, lengths = _plan(at, here, *box, radius[active, None])
        whole = model.lengths(1.0)
        gains[active] = gain = model.gain(whole)
        pressures[active] = here.gradient + (here.hessian @ model.step(whole)[:, :, None])[:, :, 0]
        going = (gain > tolerance) & (model.gain(lengths) > tolerance / 100)
        going &= here.value + 10 * gain + 0.1 > to_beat
        if not (remaining and going.any()):
            break
        tried, share = _within(at, model.step(lengths), *box)
        lengths *= share[:, None]
        active, tried, promised = active[going], tried[going], model.gain(lengths)[going]
        found = _usable(surface(tried))
        rise, length = found[:, 0] - rows[active, 0], np.abs(lengths[going]).max(axis=1)
        better = rise > 1e-3 * promised - tolerance * (share[going] < 1)
        points[active[better]], rows[active[better]] = tried[better], found[better]
        grown = np.minimum(np.maximum(radius[active], 2.5 * length), 1.0)
        kept = np.where(rise > 0.5 * promised, grown, radius[active])
        radius[active] = np.where(better, kept, length / 4)
    return Peaks(points, rows[:, 0], pressures, gains)


def _usable(found: Derivatives) -> np.ndarray:
    found.value[~(np.abs(found.rows).sum(axis=1) < 1e290)] = -np.inf
    return found.rows


def _plan(
    points: np.ndarray, here: Derivatives, lower: np.ndarray, upper: np.ndarray, radius: np.ndarray
) -> tuple[Axes, np.ndarray]:
    """A step that holds each coordinate whose slope, or whose own step, leads out of the box."""
    is_low, is_high = points <= lower, points >= upper
    free = ~((is_low & (here.gradient <= 0)) | (is_high & (here.gradient >= 0)))
    while True:
        model = axes(points, here, free)
        lengths = model.lengths(radius)
        step = model.step(lengths)
        blocked = (is_low & (step < 0)) | (is_high & (step > 0))
        if not blocked.any():
            return model, lengths
        free &= ~blocked


def _within(
    points: np.ndarray, step: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Step, but stop exactly on the first bound in the way. Also the share of the step taken."""
    bound = np.where(step > 0, upper, lower)
    room = np.where(step != 0, (bound - points) / step, np.inf)
    share = np.minimum(room.min(axis=1), 1.0)
    moved = np.where(room <= share[:, None], bound, points + share[:, None] * step)
    return moved.clip(lower, upper), share
