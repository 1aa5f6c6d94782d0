"""The fits that the data allow, surveyed by holding each coordinate in turn along a grid."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.estimation import maximiser
from compoundlife.estimation.fitting import Fit
from compoundlife.estimation.space import STRENGTH, Space, edges_of_domain
from compoundlife.estimation.uncertainty.limits import Region, Trail
from compoundlife.estimation.uncertainty.surfaces import Expansion, Surface

_WEAK, _STRONG = (
    np.arange(0, 4.1, 0.5),
    1.5 ** np.arange(-30, 1.0),
)  # the latter, times the greatest
_SHARES = np.array([0, 0.01, 0.1, 0.3, 0.6, 0.9, 0.99, 1])
_LOG_STEPS = np.array([0.5, *range(1, 13)])
_MOST_ROWS_TO_RESCAN = 3000  # beyond this the likelihood is sharp, and a local climb is enough
_MOST_STEPS = 12  # from one point of a trail to the next
_LEVEL = 1e-4  # a trail that changes by less than this from one point to the next has levelled off
_NEAR = 1.0  # a trail this little below the floor may be above it between two points


def region(fit: Fit, floor: float) -> Region:
    space, trails = fit._space, []
    escapes: list[np.ndarray] = []
    walls = ~edges_of_domain(fit._model) & space.free
    if fit._model.count and fit._model.count.is_whole_range:
        walls[1, STRENGTH] = False
    walls[0, STRENGTH] = False  # the Lindley law's limit is a point like any other
    # The first coordinate sets the scale of time, which has one best value for any shape.
    for coordinate in np.flatnonzero(space.free[1:]) + 1:
        found = trail(fit, int(coordinate), floor)
        escapes += _escapes(found, walls[:, coordinate], floor)
        near = found.logliks >= floor - _NEAR
        if near.sum() > 1:
            trails.append(Trail(found.coordinate, found.points[near], found.logliks[near]))

    def loglik(points: np.ndarray) -> Expansion:
        states = fit._sample.evaluate(fit._model, points, blocks)
        return Expansion.of(states["value"], states["gradient"], states["hessian"])

    blocks = fit._model.block()
    return Region(
        tied(space, loglik), fit._point, fit.loglik, floor, space.box, walls, trails, escapes
    )


def tied(space: Space, surface: Surface) -> Surface:
    """The surface as a function of the free coordinates alone."""

    def folded(points: np.ndarray) -> Expansion:
        found = surface(space.complete(points))
        gradient, hessian = found.gradient.copy(), found.hessian.copy()
        if space.is_tied:
            first, second = space.slope(points)[:, None], space.bend(points)
            hessian[:, 1] += first * hessian[:, 0]
            hessian[:, :, 1] += first * hessian[:, :, 0]
            hessian[:, 1, 1] += second * gradient[:, 0]
            gradient[:, 1] += first[:, 0] * gradient[:, 0]
        # A fixed coordinate's derivatives may be infinite, and are of no use.
        gradient[:, fixed] = hessian[:, fixed] = hessian[:, :, fixed] = 0.0
        return Expansion.of(found.value, gradient, hessian)

    fixed = ~space.free
    return folded


def trail(fit: Fit, coordinate: int, floor: float) -> Trail:
    """Walk both ways from the estimate, until the likelihood levels off or has sunk for good."""
    centre, (low, high) = fit._point[coordinate], fit._space.box[:, coordinate]
    if coordinate == STRENGTH:
        grid = np.union1d([*_WEAK, high], (high * _STRONG)[high * _STRONG > 4.5])
    elif coordinate == 1 and fit._model.baseline.has_share:
        grid = _SHARES
    else:
        grid = centre + np.concatenate([-_LOG_STEPS[::-1], _LOG_STEPS])
    grid = grid[(low <= grid) & (grid <= high)]
    down, up = (
        list(_walk(fit, coordinate, values, floor))
        for values in (grid[grid < centre][::-1], grid[grid > centre])
    )
    points, logliks = zip(*down[::-1], (fit._point, fit.loglik), *up, strict=True)
    return Trail(coordinate, np.array(points), np.array(logliks))


def _walk(
    fit: Fit, coordinate: int, values: np.ndarray, floor: float
) -> Iterator[tuple[np.ndarray, float]]:
    centre, path, logliks = fit._point[coordinate], [fit._point] * 2, [fit.loglik] * 2
    for value in values:
        loglik = _reach(fit, coordinate, value, path)
        if math.isnan(loglik):
            return
        yield path[-1], loglik
        logliks = [*logliks[-2:], loglik]
        is_level, remaining = abs(loglik - logliks[-2]) < _LEVEL, _remaining(logliks)
        if coordinate == STRENGTH:
            # Quantities settle more slowly than the likelihood, so a level ridge is followed on.
            has_sunk = value > max(10, centre) and loglik < floor - 20 - fit.n
            is_far = value > max(100, 4 * centre)
        else:
            has_sunk, is_far = loglik < floor - 20, abs(value - centre) > 3.5
        if has_sunk or (is_far and (is_level or loglik + remaining < floor - 2 * _NEAR)):
            return


def _reach(fit: Fit, coordinate: int, value: float, path: list[np.ndarray]) -> float:
    """Extend the path to a value, in short steps if the likelihood underflows off the ridge."""
    step = value - path[-1][coordinate]
    for _ in range(_MOST_STEPS):
        before, last = path[-2:]
        run = last[coordinate] - before[coordinate]
        goal = last[coordinate] + step if abs(step) < abs(value - last[coordinate]) else value
        ahead = last + (last - before) * min((goal - last[coordinate]) / run if run else 0, 2)
        point, loglik = best_holding(fit, coordinate, goal, [ahead, last], len(path) % 2 == 0)
        step *= 0.25 if math.isnan(loglik) else 1.5
        path += [] if math.isnan(loglik) else [point]
        if path[-1][coordinate] == value:
            return loglik
    return math.nan


def _remaining(logliks: Sequence[float]) -> float:
    """How much further a trail can rise or fall, from its last three heights."""
    early, late = np.abs(np.diff(logliks))
    return 5 * late if late < _LEVEL or late < 0.8 * early else math.inf


def best_holding(
    fit: Fit, coordinate: int, value: float, starts: list[np.ndarray], rescan: bool = True
) -> tuple[np.ndarray, float]:
    """The best fit with one coordinate held. Its log-likelihood is nan if there is none.

    `rescan` also searches afresh, in case another ridge has become the higher.
    """
    space = fit._space.holding(coordinate, value)
    for start in starts:
        found = maximiser.climb(fit._sample, space, [start])
        if found.status[0] in (maximiser.INTERIOR, maximiser.BOUNDARY):
            break
    is_small = fit._sample.rows.weight.size <= _MOST_ROWS_TO_RESCAN
    if math.isnan(found.loglik[0]) or (rescan and is_small and space.free[1:].any()):
        other = maximiser.maximise(fit._model, fit._sample, None, space)
        found = found if found.loglik[0] >= np.nan_to_num(other.loglik[0], nan=-np.inf) else other
    return found.point[0], float(found.loglik[0])


def _escapes(found: Trail, walls: np.ndarray, floor: float) -> Iterator[np.ndarray]:
    for end, is_wall in zip((slice(2, None, -1), slice(-3, None)), walls, strict=True):
        points, logliks = found.points[end], found.logliks[end]
        if is_wall and len(points) == 3 and logliks.min() >= floor:
            remaining = _remaining(logliks.tolist())
            if remaining < 0.2 and (logliks[-1] >= logliks[-2] or logliks[-1] - remaining >= floor):
                yield points
