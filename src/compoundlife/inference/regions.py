"""The fits that the data allow, surveyed by holding each coordinate in turn along a grid."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation import global_search
from compoundlife.estimation.derivatives import Derivatives, Surface
from compoundlife.estimation.newton import BOUNDARY, INTERIOR, newton_maximise
from compoundlife.estimation.parameter_bounds import ParameterBounds, domain_limits
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.profile_limits import ProfileTrace, Region

_STRENGTH = "strength"
_WEAK, _STRONG = (
    np.arange(0, 4.1, 0.5),
    1.5 ** np.arange(-30, 1.0),
)  # the latter, times the greatest
_SHARES = np.array([0, 0.01, 0.1, 0.3, 0.6, 0.9, 0.99, 1])
_ENDS = np.concatenate([[-12, -8, -5], np.arange(-3, 8, 0.25), np.arange(8, 24)])
_LOG_STEPS = np.array([0.5, *range(1, 13)])
_MOST_ROWS_TO_RESCAN = 3000  # beyond this the likelihood is sharp, and a local climb is enough
_MOST_STEPS = 12  # from one point of a trail to the next
_LEVEL = 1e-4  # a trail that changes by less than this from one point to the next has levelled off
_NEAR = 1.0  # a trail this little below the floor may be above it between two points


def region(fit: Fit, floor: float) -> Region:
    _, _, space, estimate, _ = solution(fit)
    model, trails = space.model, []
    escapes: list[np.ndarray] = []
    walls = ~domain_limits(model) & space.free
    if model.count and model.count.is_whole_range:
        walls[1, THETA_COORDINATE] = False
    walls[0, THETA_COORDINATE] = False  # the Lindley law's limit is a point like any other
    for coordinate in np.flatnonzero(space.free).tolist():
        if _kind(fit, coordinate) == coordinates.SCALE:
            continue
        found = trail(fit, coordinate, floor)
        escapes += ways_out(found, walls[:, coordinate], floor)
        near = found.logliks >= floor - _NEAR
        if near.sum() > 1:
            trails.append(ProfileTrace(found.coordinate, found.points[near], found.logliks[near]))
    return Region(likelihood(fit), estimate, fit.loglik, floor, space.box, walls, trails, escapes)


def likelihood(fit: Fit) -> Surface:
    _, sample, space, *_ = solution(fit)
    blocks = space.model.block(frame=sample.frame)

    def loglik(points: np.ndarray) -> Derivatives:
        states = sample.evaluate(space.model, points, blocks)
        return Derivatives.of(states["value"], states["gradient"], states["hessian"])

    return within(space, loglik)


def within(space: ParameterBounds, surface: Surface) -> Surface:
    """A fixed coordinate's derivatives may be infinite, and are of no use, so they become 0."""

    def restricted(points: np.ndarray) -> Derivatives:
        found = surface(points)
        found.gradient[:, fixed] = found.hessian[:, fixed] = found.hessian[:, :, fixed] = 0.0
        return found

    fixed = ~space.free
    return restricted


def trail(fit: Fit, coordinate: int, floor: float) -> ProfileTrace:
    """Walk both ways from the estimate, until the likelihood levels off or has sunk for good."""
    centre, (low, high) = solution(fit).point[coordinate], solution(fit).space.box[:, coordinate]
    if (kind := _kind(fit, coordinate)) == _STRENGTH:
        grid = np.union1d([*_WEAK, high], (high * _STRONG)[high * _STRONG > 4.5])
    elif kind == coordinates.END:
        grid = np.union1d(_ENDS, [low, high])
    elif kind == coordinates.SHARE:
        grid = low + (high - low) * _SHARES
    else:
        grid = centre + np.concatenate([-_LOG_STEPS[::-1], _LOG_STEPS])
        grid = np.union1d(grid, [0.0] if low == 0 else [])
    grid = grid[(low <= grid) & (grid <= high)]
    down, up = (
        list(_walk(fit, coordinate, values, floor))
        for values in (grid[grid < centre][::-1], grid[grid > centre])
    )
    points, logliks = zip(*down[::-1], (solution(fit).point, fit.loglik), *up, strict=True)
    return ProfileTrace(coordinate, np.array(points), np.array(logliks))


def _kind(fit: Fit, coordinate: int) -> str:
    return [*(own.kind for own in solution(fit).model.chart.coordinates), _STRENGTH][coordinate]


def _walk(
    fit: Fit, coordinate: int, values: np.ndarray, floor: float
) -> Iterator[tuple[np.ndarray, float]]:
    centre, path, logliks = (
        solution(fit).point[coordinate],
        [solution(fit).point] * 2,
        [fit.loglik] * 2,
    )
    for value in values:
        loglik = _reach(fit, coordinate, value, path)
        if math.isnan(loglik):
            return
        yield path[-1], loglik
        logliks = [*logliks[-2:], loglik]
        is_level, remaining = abs(loglik - logliks[-2]) < _LEVEL, _remaining(logliks)
        if _kind(fit, coordinate) == _STRENGTH:
            # Quantities settle more slowly than the likelihood, so a level ridge is followed on.
            has_sunk = value > max(10, centre) and loglik < floor - 20 - fit.n
            is_far = value > max(100, 4 * centre)
        else:
            has_sunk, is_far = loglik < floor - 20, abs(value - centre) > 3.5
            is_far &= (
                _kind(fit, coordinate) != coordinates.END
            )  # it is level wherever it hugs the data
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
    sample, space = solution(fit).sample, solution(fit).space.holding(coordinate, value)
    for start in starts:
        found = newton_maximise(sample, space, [start])
        if found.status[0] in (INTERIOR, BOUNDARY):
            break
    is_small = sample.rows.weight.size <= _MOST_ROWS_TO_RESCAN
    if math.isnan(found.loglik[0]) or (rescan and is_small and space.free[1:].any()):
        other = global_search.another(sample, space)
        found = found if found.loglik[0] >= np.nan_to_num(other.loglik[0], nan=-np.inf) else other
    return found.point[0], float(found.loglik[0])


def ways_out(found: ProfileTrace, walls: np.ndarray, floor: float) -> Iterator[np.ndarray]:
    for end, is_wall in zip((slice(2, None, -1), slice(-3, None)), walls, strict=True):
        points, logliks = found.points[end], found.logliks[end]
        if is_wall and len(points) == 3 and logliks.min() >= floor:
            remaining = _remaining(logliks.tolist())
            if remaining < 0.2 and (logliks[-1] >= logliks[-2] or logliks[-1] - remaining >= floor):
                yield points
