"""The likelihood region of a fit, surveyed by tracing the profile likelihood of each coordinate.

A profile is traced by holding its coordinate at each value of a grid, and maximising over the
others. The traces give `profile_limits` its starting points, and show where a region is unbounded.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.estimation import global_search
from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.optimum import Optima, Optimum
from compoundlife.estimation.parameter_bounds import THETA_KIND
from compoundlife.estimation.results import Fit, Solution, solution
from compoundlife.inference.profile_limits import LikelihoodRegion, ProfileTrace

_SMALL_THETAS = np.arange(0, 4.1, 0.5)  # values of theta's coordinate
_LARGE_THETAS = 1.5 ** np.arange(-30, 1.0)  # the same, as shares of its greatest
_SHARES = np.array([0, 0.01, 0.1, 0.3, 0.6, 0.9, 0.99, 1])
_ENDS = np.concatenate([[-12, -8, -5], np.arange(-3, 8, 0.25), np.arange(8, 24)])
_LOG_STEPS = np.array([0.5, *range(1, 13)])
_MOST_ROWS_TO_RESCAN = 3000  # beyond this the likelihood is sharp, and a local search is enough
_MOST_STEPS = 12  # from one point of a trace to the next
_LEVEL = 1e-4  # a trace that changes by less than this from one point to the next has levelled off
_NEAR = 1.0  # a trace this little below the floor may be above it between two points


def region(fit: Fit, floor: float) -> LikelihoodRegion:
    """Return the region of the fits whose log-likelihood is at least `floor`."""
    inside = solution(fit)
    likelihood = inside.likelihood
    is_search_limit = likelihood.is_search_limit
    traces: list[ProfileTrace] = []
    escapes: list[np.ndarray] = []
    for coordinate in _coordinates_to_trace(inside):
        trace = profile_trace(fit, coordinate, floor)
        escapes += _escapes(trace, is_search_limit[:, coordinate], floor)
        is_near = trace.logliks >= floor - _NEAR
        if is_near.sum() > 1:
            traces.append(ProfileTrace(coordinate, trace.points[is_near], trace.logliks[is_near]))
    return LikelihoodRegion(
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


def profile_trace(fit: Fit, coordinate: int, floor: float) -> ProfileTrace:
    """Return a coordinate's profile on both sides of the estimate.

    Each side ends where the profile levels off, or has sunk below `floor` for good.
    """
    inside = solution(fit)
    grid = _grid(inside, coordinate)
    centre = inside.optimum.point[coordinate]
    down = list(_walk(inside, coordinate, grid[grid < centre][::-1], floor))
    up = list(_walk(inside, coordinate, grid[grid > centre], floor))
    optima = Optima.of([*down[::-1], inside.optimum, *up])
    return ProfileTrace(coordinate, optima.point, optima.value)


def _grid(inside: Solution, coordinate: int) -> np.ndarray:
    """Return the rising values at which a coordinate's profile may be taken."""
    kind = inside.bounds.kinds[coordinate]
    low, high = inside.likelihood.box[:, coordinate]
    around = inside.optimum.point[coordinate] + np.concatenate([-_LOG_STEPS[::-1], _LOG_STEPS])
    # Where covariates act on a bounded parameter, its coordinate is a log or a logit instead.
    is_linked = low != inside.bounds.box[0, coordinate]
    if kind == THETA_KIND:
        large = high * _LARGE_THETAS
        grid = np.union1d([*(around if is_linked else _SMALL_THETAS), high], large[large > 4.5])
    elif kind == coordinates.END:
        grid = np.union1d(_ENDS, [low, high])
    elif kind == coordinates.SHARE and not is_linked:
        grid = low + (high - low) * _SHARES
    else:
        grid = np.union1d(around, [0.0] if low == 0 else [])
    return grid[(low <= grid) & (grid <= high)]


def _walk(inside: Solution, coordinate: int, values: np.ndarray, floor: float) -> Iterator[Optimum]:
    """Yield the best fit at each value in turn, until nothing more can change."""
    kind = inside.bounds.kinds[coordinate]
    centre = inside.optimum.point[coordinate]
    path = [inside.optimum.point] * 2
    logliks = [inside.optimum.value] * 2
    for value in values:
        best = _extend(inside, coordinate, value, path)
        # A regression's search that met a limit, or ran out of steps, is below the true profile.
        if best is None or (inside.design and best.status == NO_MAXIMUM):
            return
        yield best
        logliks = [*logliks[-2:], best.value]
        if kind == THETA_KIND:
            has_sunk = value > max(10, centre) and best.value < floor - 20 - inside.data.n
            # Quantities settle more slowly than the likelihood, so a level ridge is followed on.
            is_far = value > max(100, 4 * centre)
        else:
            has_sunk = best.value < floor - 20
            # An end of the support has a level profile wherever it is near the data.
            is_far = abs(value - centre) > 3.5 and kind != coordinates.END
        if inside.design:  # each step is dear, so no second piece of the region is looked for
            has_sunk = best.value < floor - 3
        is_level = abs(best.value - logliks[-2]) < _LEVEL
        stays_below = best.value + _remaining_change(logliks) < floor - 2 * _NEAR
        if has_sunk or (is_far and (is_level or stays_below)):
            return


def _extend(
    inside: Solution, coordinate: int, value: float, path: list[np.ndarray]
) -> Optimum | None:
    """Extend the path to a value, and return the best fit there; None if it is not reached.

    The steps are shortened if the likelihood underflows off the ridge.
    """
    step = value - path[-1][coordinate]
    for _ in range(_MOST_STEPS):
        before, last = path[-2:]
        run = last[coordinate] - before[coordinate]
        goal = last[coordinate] + step if abs(step) < abs(value - last[coordinate]) else value
        ahead = last + (last - before) * min((goal - last[coordinate]) / run if run else 0, 2)
        best = _maximum_holding(inside, coordinate, goal, [ahead, last], len(path) % 2 == 0)
        if math.isnan(best.value):
            step *= 0.25
            continue
        step *= 1.5
        path.append(best.point)
        if best.point[coordinate] == value:
            return best
    return None


def _remaining_change(logliks: Sequence[float]) -> float:
    """Return how much further a trace can rise or fall, from its last three heights."""
    early, late = np.abs(np.diff(logliks))
    return 5 * late if late < _LEVEL or late < 0.8 * early else math.inf


def profile_point(
    fit: Fit, coordinate: int, value: float, starts: list[np.ndarray]
) -> tuple[np.ndarray, float]:
    """Return the best point with one coordinate held, and its log-likelihood; nan if none."""
    best = _maximum_holding(solution(fit), coordinate, value, starts, rescan=True)
    return best.point, best.value


def _maximum_holding(
    inside: Solution, coordinate: int, value: float, starts: list[np.ndarray], rescan: bool
) -> Optimum:
    """Return the maximum with one coordinate held, from the first start that leads to a peak.

    Without covariates, `rescan` also searches afresh, in case another ridge has become the higher.
    With them a search is dear, so any start that does not fail will do.
    """
    for start in starts:
        best = inside.likelihood.maximise([start], holding=(coordinate, value))
        if best.status in (INTERIOR, BOUNDARY) or (inside.design and best.status != FAILED):
            break
    if inside.design:
        return best
    bounds = inside.bounds.holding(coordinate, value)
    is_small = inside.sample.rows.weight.size <= _MOST_ROWS_TO_RESCAN
    if math.isnan(best.value) or (rescan and is_small and bounds.free[1:].any()):
        fresh = global_search.quick_maximum(inside.sample, bounds)
        if not best.value >= fresh.height:
            return fresh
    return best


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
