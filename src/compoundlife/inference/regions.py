"""The likelihood region of a fit, surveyed by tracing the profile likelihood of each coordinate.

A profile is traced by holding its coordinate at each value of a grid, and maximising over the
others. The traces give `profile_limits` its starting points, and show where a region is unbounded.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.estimation import global_search
from compoundlife.estimation.diagnosis import BOUNDARY, INTERIOR
from compoundlife.estimation.parameter_bounds import THETA_KIND
from compoundlife.estimation.results import Fit, Solution, solution
from compoundlife.inference.profile_limits import ProfileTrace, Region

_SMALL_THETAS = np.arange(0, 4.1, 0.5)  # values of theta's coordinate
_LARGE_THETAS = 1.5 ** np.arange(-30, 1.0)  # the same, as shares of its greatest
_SHARES = np.array([0, 0.01, 0.1, 0.3, 0.6, 0.9, 0.99, 1])
_ENDS = np.concatenate([[-12, -8, -5], np.arange(-3, 8, 0.25), np.arange(8, 24)])
_LOG_STEPS = np.array([0.5, *range(1, 13)])
_MOST_ROWS_TO_RESCAN = 3000  # beyond this the likelihood is sharp, and a local search is enough
_MOST_STEPS = 12  # from one point of a trace to the next
_LEVEL = 1e-4  # a trace that changes by less than this from one point to the next has levelled off
_NEAR = 1.0  # a trace this little below the floor may be above it between two points


def region(fit: Fit, floor: float) -> Region:
    """Return the region of the fits whose log-likelihood is at least `floor`."""
    inside = solution(fit)
    likelihood = inside.likelihood
    is_search_limit = likelihood.is_search_limit
    traces: list[ProfileTrace] = []
    escapes: list[np.ndarray] = []
    for coordinate in _coordinates_to_trace(inside):
        trace = (_old_trace if inside.design else trail)(fit, coordinate, floor)
        escapes += _escapes(trace, is_search_limit[:, coordinate], floor)
        is_near = trace.logliks >= floor - _NEAR
        if is_near.sum() > 1:
            traces.append(ProfileTrace(coordinate, trace.points[is_near], trace.logliks[is_near]))
    return Region(
        loglik=likelihood.objective(),
        estimate=inside.optimum.point,
        top=fit.loglik,
        floor=floor,
        box=likelihood.box,
        is_search_limit=is_search_limit,
        traces=traces,
        escapes=escapes,
    )


def _coordinates_to_trace(inside: Solution) -> list[int]:
    """Return the model's free coordinates but for its scale, which only follows the others.

    A regression's searches are far dearer, so it has traces only where there may be ridges: with
    theta or two shapes free, and too few failures to make the likelihood sharp.
    """
    free = np.flatnonzero(inside.bounds.free).tolist()
    if not inside.design:
        return [j for j in free if inside.bounds.kinds[j] != coordinates.SCALE]
    shapes = free[1:]
    may_have_ridges = (len(shapes) > 1 or inside.has_free_theta) and inside.data.failures < 5000
    return shapes if may_have_ridges else []


def _old_trace(fit: Fit, j: int, floor: float) -> ProfileTrace:
    inside, sides = solution(fit), []
    point, steps = inside.optimum.point, np.array([0.5, 1, 2, 3, 4.5, 6, 8, 10, 12, 20, 40, 80])
    for side in (-1, 1):
        path = [(point, fit.loglik)]
        values = (point[j] + side * steps).clip(*inside.likelihood.box[:, j])
        for value in (value for value in dict.fromkeys(values) if value != point[j]):
            before, last = path[max(len(path) - 2, 0)][0], path[-1][0]
            ahead = last + (last - before) * (value - last[j]) / (last[j] - before[j] or math.inf)
            best = inside.likelihood.maximise([ahead], (j, value))
            if not best.converged:
                break
            path.append((best.point, best.value))
            if best.value < floor - 3 or (len(path) > 6 and abs(best.value - path[-2][1]) < 1e-4):
                break
        sides.append(path)
    points, logliks = zip(*sides[0][:0:-1], *sides[1], strict=True)
    return ProfileTrace(j, np.array(points), np.array(logliks))


def trail(fit: Fit, coordinate: int, floor: float) -> ProfileTrace:
    """Return a coordinate's profile on both sides of the estimate.

    Each side ends where the profile levels off, or has sunk below `floor` for good.
    """
    estimate = solution(fit).optimum.point
    grid = _grid(solution(fit), coordinate)
    down = list(_walk(fit, coordinate, grid[grid < estimate[coordinate]][::-1], floor))
    up = list(_walk(fit, coordinate, grid[grid > estimate[coordinate]], floor))
    points, logliks = zip(*down[::-1], (estimate, fit.loglik), *up, strict=True)
    return ProfileTrace(coordinate, np.array(points), np.array(logliks))


def _grid(inside: Solution, coordinate: int) -> np.ndarray:
    """Return the rising values at which a coordinate's profile may be taken."""
    kind = inside.bounds.kinds[coordinate]
    low, high = inside.likelihood.box[:, coordinate]
    if kind == THETA_KIND:
        large = high * _LARGE_THETAS
        grid = np.union1d([*_SMALL_THETAS, high], large[large > 4.5])
    elif kind == coordinates.END:
        grid = np.union1d(_ENDS, [low, high])
    elif kind == coordinates.SHARE:
        grid = low + (high - low) * _SHARES
    else:
        grid = inside.optimum.point[coordinate] + np.concatenate([-_LOG_STEPS[::-1], _LOG_STEPS])
        grid = np.union1d(grid, [0.0] if low == 0 else [])
    return grid[(low <= grid) & (grid <= high)]


def _walk(
    fit: Fit, coordinate: int, values: np.ndarray, floor: float
) -> Iterator[tuple[np.ndarray, float]]:
    """Yield the best point and its log-likelihood at each value, until nothing more can change."""
    inside = solution(fit)
    kind = inside.bounds.kinds[coordinate]
    centre = inside.optimum.point[coordinate]
    path = [inside.optimum.point] * 2
    logliks = [fit.loglik] * 2
    for value in values:
        loglik = _extend(fit, coordinate, value, path)
        if math.isnan(loglik):
            return
        yield path[-1], loglik
        logliks = [*logliks[-2:], loglik]
        if kind == THETA_KIND:
            has_sunk = value > max(10, centre) and loglik < floor - 20 - fit.n
            # Quantities settle more slowly than the likelihood, so a level ridge is followed on.
            is_far = value > max(100, 4 * centre)
        else:
            has_sunk = loglik < floor - 20
            # An end of the support has a level profile wherever it is near the data.
            is_far = abs(value - centre) > 3.5 and kind != coordinates.END
        is_level = abs(loglik - logliks[-2]) < _LEVEL
        stays_below = loglik + _remaining_change(logliks) < floor - 2 * _NEAR
        if has_sunk or (is_far and (is_level or stays_below)):
            return


def _extend(fit: Fit, coordinate: int, value: float, path: list[np.ndarray]) -> float:
    """Extend the path to a value, and return the log-likelihood there; nan if it is not reached.

    The steps are shortened if the likelihood underflows off the ridge.
    """
    step = value - path[-1][coordinate]
    for _ in range(_MOST_STEPS):
        before, last = path[-2:]
        run = last[coordinate] - before[coordinate]
        goal = last[coordinate] + step if abs(step) < abs(value - last[coordinate]) else value
        ahead = last + (last - before) * min((goal - last[coordinate]) / run if run else 0, 2)
        point, loglik = best_holding(fit, coordinate, goal, [ahead, last], len(path) % 2 == 0)
        if math.isnan(loglik):
            step *= 0.25
        else:
            step *= 1.5
            path.append(point)
        if path[-1][coordinate] == value:
            return loglik
    return math.nan


def _remaining_change(logliks: Sequence[float]) -> float:
    """Return how much further a trace can rise or fall, from its last three heights."""
    early, late = np.abs(np.diff(logliks))
    return 5 * late if late < _LEVEL or late < 0.8 * early else math.inf


def best_holding(
    fit: Fit, coordinate: int, value: float, starts: list[np.ndarray], rescan: bool = True
) -> tuple[np.ndarray, float]:
    """Return the best point with one coordinate held, and its log-likelihood; nan if there is none.

    The starts are tried until one leads to a peak. Without covariates, `rescan` also searches
    afresh, in case another ridge has become the higher.
    """
    inside = solution(fit)
    for start in starts:
        best = inside.likelihood.maximise([start], holding=(coordinate, value))
        if best.status in (INTERIOR, BOUNDARY):
            break
    if inside.design:
        return best.point, best.value
    bounds = inside.bounds.holding(coordinate, value)
    is_small = inside.sample.rows.weight.size <= _MOST_ROWS_TO_RESCAN
    if math.isnan(best.value) or (rescan and is_small and bounds.free[1:].any()):
        fresh = global_search.quick_maximum(inside.sample, bounds)
        if not best.value >= fresh.height:
            best = fresh
    return best.point, best.value


def _escapes(
    trace: ProfileTrace, is_search_limit: np.ndarray, floor: float
) -> Iterator[np.ndarray]:
    """Yield the last three points of each end that levels off above the floor towards infinity."""
    ends = slice(2, None, -1), slice(-3, None)
    for end, is_unbounded in zip(ends, is_search_limit, strict=True):
        points, logliks = trace.points[end], trace.logliks[end]
        if is_unbounded and len(points) == 3 and logliks.min() >= floor:
            remaining = _remaining_change(logliks.tolist())
            if remaining < 0.2 and (logliks[-1] >= logliks[-2] or logliks[-1] - remaining >= floor):
                yield points
