"""Profile-likelihood limits: the extremes of a quantity over all fits that the data allow.

That region may be in pieces, so a limit is the outermost one. It is found from the ridge, which
is the best fit at each strength of the count law.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.estimation import maximiser
from compoundlife.estimation.fitting import Fit, covariance_root
from compoundlife.estimation.space import Space, restricted

_STRENGTHS = np.concatenate([np.arange(0, 4, 0.25), 4 * 1.35 ** np.arange(34)])
_MOST_ROWS_TO_RESCAN = 3000  # beyond this the likelihood is sharp, and a local climb is enough
_FARTHEST = 40.0  # a limit this many e-folds from the estimate is taken not to exist


class Ridge(NamedTuple):
    points: np.ndarray
    logliks: np.ndarray
    is_endless: bool = False  # the likelihood stays above the floor to the ridge's far end


def ridge(fit: Fit, floor: float) -> Ridge:
    """The best point at each strength, until the likelihood has levelled off or sunk for good."""
    space, found = fit._space, [(fit._point, fit.loglik)]
    if not space.free[3]:
        return Ridge(fit._point[None], np.array([fit.loglik]))
    is_endless = False
    for strengths in (
        _STRENGTHS[fit._point[3] > _STRENGTHS][::-1],
        _STRENGTHS[fit._point[3] < _STRENGTHS],
    ):
        trail = [found[0]]
        for strength in strengths[strengths <= space.box[1, 3]]:
            last, before = trail[-1][0], trail[max(len(trail) - 2, 0)][0]
            ahead = (strength - last[3]) / (last[3] - before[3]) if len(trail) > 2 else 0.0
            top = maximiser.climb(
                fit._sample, space.holding(3, strength), [last + ahead * (last - before)]
            )
            if top.status[0] == maximiser.FAILED:
                top = maximiser.climb(fit._sample, space.holding(3, strength), [last])
            if top.status[0] == maximiser.FAILED:
                break
            trail.append((top.point[0], float(top.loglik[0])))
            change = abs(trail[-1][1] - trail[-2][1])
            if strength > max(10, fit._point[3]) and (
                change < 1e-5 or trail[-1][1] < floor - 20 - fit.n
            ):
                break
        found += trail[1:]
        is_endless = trail[-1][1] >= floor
    points, logliks = (np.array(column) for column in zip(*found, strict=True))
    order = points[:, 3].argsort()
    return Ridge(points[order], logliks[order], is_endless)


def at_strength(fit: Fit, seed: np.ndarray) -> float:
    """The profile likelihood at a point's strength, climbing from that point."""
    return float(maximiser.climb(fit._sample, fit._space.holding(3, seed[3]), [seed]).loglik[0])


def parameter_limits(fit: Fit, name: str, floor: float, path: Ridge) -> tuple[float, float]:
    """The least and greatest value with a profile likelihood of `floor`; a domain's end if none."""
    model, allowed = fit._model, path.points[path.logliks >= floor]
    if name == "theta" and model.count:
        with np.errstate(divide="ignore"):  # the Lindley law's theta falls as its strength rises
            ends = np.sort(model.count.theta(np.array(strength_limits(fit, floor, path))))
        return float(ends[0]), float(min(ends[1], model.count.domain.upper))
    values, domain = model.parameters(fit._unit, allowed.T)[name], model.domains[name]
    is_real = domain.lower < 0
    typical = {"a": 1 / fit._unit, "b": fit._unit**-2}.get(name, 1.0)
    step = fit.standard_errors[name] / (1.0 if is_real else fit.parameters[name] or math.nan)
    step = min(step * math.sqrt(2.2 * (fit.loglik - floor)), 1.0) if step > 0 else 1.0

    def height(undo: Callable[[float], float], seed: np.ndarray, z: float) -> float:
        space = restricted(model, fit._sample, {**fit.fixed, name: undo(z)})
        return _height(fit, space, seed, floor)

    limits = []
    for side, end in ((-1, domain.lower), (1, domain.upper)):
        best = int(np.argmax(side * values))
        start, seed = float(values[best]), allowed[best]
        with np.errstate(all="ignore"):
            runs_away = _runs_away(path, side * (values if is_real else np.log(values)))
        if (
            start == end
            or runs_away
            or (side < 0 and domain.includes_lower and _allows_zero(fit, name, floor))
        ):
            limits.append(end)
        elif start == 0 and not is_real:  # from an edge, on a linear scale
            linear = functools.partial(height, lambda z: z * typical, seed)
            limits.append(typical * _crossing(linear, 0.0, 0.5 / math.sqrt(fit.n), 1e9))
        else:
            undo, origin = (float, start) if is_real else (math.exp, math.log(start))
            profile = functools.partial(height, undo, seed)
            limits.append(undo(_crossing(profile, origin, side * step, _FARTHEST)))
    return limits[0], limits[1]


def strength_limits(fit: Fit, floor: float, path: Ridge) -> tuple[float, float]:
    inside, limits = np.flatnonzero(path.logliks >= floor), []
    for at, beyond, end in (
        (inside[0], inside[0] - 1, 0.0),
        (inside[-1], inside[-1] + 1, math.inf),
    ):
        if not 0 <= beyond < len(path.points):
            limits.append(end)
            continue

        def height(strength: float, seed: np.ndarray = path.points[at]) -> float:
            return _height(fit, fit._space.holding(3, strength), seed, floor)

        start = path.points[at, 3]
        limits.append(
            _crossing(
                height, start, path.points[beyond, 3] - start, abs(path.points[beyond, 3] - start)
            )
        )
        limits[-1] = limits[-1] if math.isfinite(limits[-1]) else path.points[beyond, 3]
    return limits[0], limits[1]


def _runs_away(path: Ridge, values: np.ndarray) -> bool:
    """Whether values along the ridge are still rising at its end, and not slowing down."""
    tail = np.diff(values[-3:])
    return bool(path.is_endless and tail.size == 2 and tail[1] > max(0.01, 0.9 * tail[0]))


def _allows_zero(fit: Fit, name: str, floor: float) -> bool:
    if 0 in (fit.fixed.get("a"), fit.fixed.get("b")) or (name == "a" and fit._sample.has_zero):
        return False
    return (
        _height(
            fit, restricted(fit._model, fit._sample, {**fit.fixed, name: 0.0}), fit._point, floor
        )
        >= 0
    )


def _height(fit: Fit, space: Space, seed: np.ndarray, floor: float) -> float:
    """How far the best fit in `space` is above the floor, in standard errors: nearly linear."""
    found = [maximiser.climb(fit._sample, space, [seed]).loglik[0]]
    is_flat = space.free[3] and fit._sample.rows.weight.size <= _MOST_ROWS_TO_RESCAN
    if is_flat or math.isnan(found[0]):
        found.append(maximiser.maximise(fit._model, fit._sample, None, space).loglik[0])
    best = max((value for value in found if not math.isnan(value)), default=floor - 1e6)
    return math.sqrt(2 * (fit.loglik - floor)) - math.sqrt(2 * max(fit.loglik - best, 0.0))


def _crossing(
    height: Callable[[float], float], start: float, step: float, farthest: float
) -> float:
    """Where `height` turns negative, in doubling steps from `start`; infinite if it never does."""
    known = {start: 1e-9}  # inside, by construction

    def remembered(at: float) -> float:
        if at not in known:
            known[at] = height(at)
        return known[at]

    inner, distance = start, abs(step)
    while True:
        outer = start + math.copysign(min(distance, farthest), step)
        if remembered(outer) < 0:
            known[start] = max(height(start), 1e-9) if inner == start else known[start]
            return brentq(remembered, inner, outer, xtol=1e-6 * abs(step))
        if distance >= farthest:
            return math.copysign(math.inf, step)
        inner, distance = outer, 2 * distance


def quantity_limits(
    fit: Fit, log_quantity: Callable[[Distribution], float], floor: float, path: Ridge
) -> tuple[float, float]:
    """The extremes of any smooth function of the distribution; infinite where there is none."""
    space, free = fit._space, fit._space.free

    def value(point: np.ndarray) -> float:
        return float(
            np.clip(
                np.nan_to_num(log_quantity(at_point(fit._model, fit._unit, space.complete(point)))),
                -1e3,
                1e3,
            )
        )

    inside = path.logliks >= floor
    points, slack = path.points[inside], path.logliks[inside] - floor
    centres = np.array([value(point) for point in points])
    states = fit._sample.evaluate(fit._model, points, space.blocks)
    # Each strength's reach by the quadratic approximation tells where to start the true search.
    reach = np.zeros(len(points))
    for i, (point, state) in enumerate(zip(points, states, strict=True)):
        movable = (space.box[0] < point) & (point < space.box[1]) & (np.arange(4) < 3)
        steps = 1e-3 * covariance_root(-state["hessian"], movable).T
        slopes = [(value((point + step).clip(*space.box)) - centres[i]) / 1e-3 for step in steps]
        reach[i] = math.hypot(*slopes) * math.sqrt(2 * slack[i])
    box = space.box.copy()
    box[1, 3] = path.points[-1, 3] if free[3] else box[1, 3]
    limits = []
    for side in (-1, 1):
        guesses = side * centres + reach
        starts = dict.fromkeys([int(guesses.argmax()), int(slack.argmax()), 0, len(points) - 1])
        best = max(
            _extreme(fit, lambda p, side=side: side * value(p), points[i], states[i], box, floor)  # type: ignore[misc]
            for i in starts
        )
        limits.append(
            side
            * (
                math.inf
                if _runs_away(path, guesses) or best > side * centres[slack.argmax()] + _FARTHEST
                else best
            )
        )
    return limits[0], limits[1]


def _extreme(
    fit: Fit,
    objective: Callable[[np.ndarray], float],
    start: np.ndarray,
    state: np.ndarray,
    box: np.ndarray,
    floor: float,
) -> float:
    """The most of `objective` with the likelihood above the floor, by SLSQP from `start`."""
    free, blocks = fit._space.free, fit._space.blocks
    if not free.any():
        return objective(start)
    scale = np.minimum(np.abs(np.diag(state["hessian"])[free] + 1e-12) ** -0.5, 1.0)
    first = objective(start)

    def point(z: np.ndarray) -> np.ndarray:
        moved = start.copy()
        moved[free] += z * scale
        return moved.clip(*box, out=moved, where=free)

    @functools.lru_cache(maxsize=1)  # the value and the gradient are asked for in turn
    def evaluated(z: tuple[float, ...]) -> np.ndarray:
        return fit._sample.evaluate(fit._model, point(np.array(z))[None], blocks)[0]

    def margin(z: np.ndarray) -> np.ndarray:
        return evaluated(tuple(z))

    tolerance = max(1e-7, 1e-11 * abs(floor))  # a sum of millions of terms is no more exact

    size = (
        max(
            abs(objective(point(step)) - first)
            for step in np.vstack([np.eye(free.sum()), -np.eye(free.sum())]) * 0.5
        )
        or 1.0
    )
    found = minimize(
        lambda z: (first - objective(point(z))) / size,
        np.zeros(free.sum()),
        method="SLSQP",
        bounds=((box - start)[:, free] / scale).T,
        constraints={
            "type": "ineq",
            "fun": lambda z: max(margin(z)["value"] - floor, -1e6),
            "jac": lambda z: np.nan_to_num(margin(z)["gradient"][free] * scale),
        },
        options={"ftol": tolerance, "eps": 1e-4, "maxiter": 200},
    ).x
    if (
        not margin(found)["value"] >= floor - 100 * tolerance
    ):  # stopped outside: come back to the boundary
        found = found * brentq(lambda t: max(margin(t * found)["value"] - floor + 1e-6, -1e6), 0, 1)
    return max(first, objective(point(found)))
