"""Parameters and predictions as smooth functions of a fit's coordinates, on log-like scales."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions import components, coordinates
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.estimation.derivatives import Derivatives, Surface, differentiated, outer
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.results import Fit, solution
from compoundlife.formulas.dimensions import Dimension
from compoundlife.inference.regions import within
from compoundlife.kernels import predictions
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, LOG_ZERO, SURVIVAL
from compoundlife.kernels.predictions import FARTHEST

_DEEP = 1e6  # a cumulative hazard so large that log f - log S has lost half its digits
_BEYOND = FARTHEST * 1.15 ** np.arange(1, 65)


class Quantity(NamedTuple):
    surface: Surface
    undo: Callable[[Any], Any]  # back from its scale
    ends: tuple[float, float] = (-FARTHEST + 20, FARTHEST - 20)  # of its range, or of floats'


def strength(space: ParameterBounds) -> Quantity:
    surface = differentiated(lambda points: np.log1p(points[..., THETA_COORDINATE]), space.box)
    return Quantity(surface, np.expm1, (0.0, np.log1p(space.box[1, THETA_COORDINATE])))


def _end_of_support(fit: Fit, name: str) -> Quantity | None:
    """By its coordinate, which tells apart values that are very near the data."""
    own = solution(fit)
    slopes = own.model.jacobian(own.frame, own.point)[list(own.model.domains).index(name)]
    (j, *others), chart = [*np.flatnonzero(slopes)] or [0], own.model.chart
    if others or chart.coordinates[j].kind != coordinates.END or chart.owners[j] != name:
        return None
    sign, (low, high) = np.sign(slopes[j]), own.space.box[:, j]

    def undo(at: float) -> float:
        point = np.where(np.arange(slopes.size) == j, np.clip(sign * at, low, high), own.point)
        return own.model.values(own.frame, point)[name]

    surface = differentiated(lambda points: sign * points[..., j], own.space.box)
    return Quantity(surface, undo, (low, np.inf) if sign > 0 else (-np.inf, -low))


def parameter(fit: Fit, name: str) -> Quantity:
    """One of the component's."""
    if solution(fit).model.chart.is_anchored and (found := _end_of_support(fit, name)):
        return found
    own = solution(fit)
    return stretched(
        own.space, own.frame, name, lambda point: own.model.parameters(own.frame, point)
    )


def stretched(
    space: ParameterBounds,
    frame: TimeScale,
    name: str,
    values: Callable[[np.ndarray], dict[str, Any]],
) -> Quantity:
    """A parameter over the whole line. `values` takes points with the coordinates first."""
    model, domain = space.model, space.model.domains[name]
    power, shift = (part.data for part in model.chart.powers.get(name, Dimension()))
    centre, size = shift * math.log(frame.unit), frame.unit**power
    forward, undo, ends = {
        (True, False): (
            lambda value: np.log(value - domain.lower),
            lambda at: np.exp(at) + domain.lower,
            (-600.0, 600.0),  # the complex step underflows sooner than a float
        ),
        (True, True): (
            lambda value: (value - domain.lower) / (domain.upper - domain.lower),
            lambda at: domain.lower + (domain.upper - domain.lower) * np.clip(at, 0, 1),
            (1e-9, 1 - 1e-9),
        ),
    }.get((math.isfinite(domain.lower), math.isfinite(domain.upper))) or (
        lambda value: np.arcsinh((value - centre) / size),
        lambda at: min(np.sinh(at) * size + centre, domain.upper),
        Quantity._field_defaults["ends"],
    )

    def scaled(points: np.ndarray) -> np.ndarray:
        return forward(values(np.moveaxis(points, -1, 0))[name])

    return Quantity(within(space, differentiated(scaled, space.box)), undo, ends)


def prediction(space: ParameterBounds, frame: TimeScale, name: str, at: float) -> Quantity:
    """Its log. Survival stands for the cumulative hazard."""
    curves, log_unit = _Curves(space.model, frame), math.log(frame.unit)
    y = math.log(at) - log_unit if at > 0 else -FARTHEST if curves.is_signed else -math.inf
    surface, shift = {
        "survival": (lambda points: curves.log_cumhazard(points, y), 0.0),
        "hazard": (lambda points: curves.log_hazard(points, max(y, -FARTHEST)), -log_unit),
        "quantile": (lambda points: curves.log_quantile(points, at), log_unit),
        "mean": (lambda points: curves.log_residual_life(points, -math.inf), log_unit),
        "mean_residual_life": (lambda points: curves.log_residual_life(points, y), log_unit),
    }[name]
    return Quantity(within(space, surface), lambda value: value + shift)


class _Curves:
    """In the fit's unit of time; y is the log of a time."""

    def __init__(self, model: Model, frame: TimeScale) -> None:
        self.blocks = model.block(components.JETS, frame)
        self.is_signed = model.baseline.takes_negatives
        self.row = 1 + model.size * (1 + model.size)

    def terms(self, term: int, points: np.ndarray, *y: Any) -> list[Derivatives]:
        out, times = (
            np.zeros((len(y), len(points), self.row)),
            np.empty((len(y), len(points))),
        )
        for row, values in zip(times, y, strict=True):
            row[:] = values
        predictions.terms(self.blocks, term, points, times, out)
        out[out[:, :, 0] < LOG_ZERO / 2, 0] = -np.inf
        return [Derivatives(rows) for rows in out]

    def log_cumhazard(self, points: np.ndarray, y: float) -> Derivatives:
        (log_sf,) = self.terms(SURVIVAL, points, y)
        found, is_early = (log_sf * -1.0).log(), log_sf.value > -1e-17
        if is_early.any():
            return found.replaced(is_early, *self.terms(DISTRIBUTION, points, y))
        return found

    def log_hazard(self, points: np.ndarray, y: float) -> Derivatives:
        step = 1e-6
        log_sf, before, after = self.terms(SURVIVAL, points, y, y - step, y + step)
        found, is_deep = self.terms(DENSITY, points, y)[0] - log_sf, log_sf.value < -_DEEP
        if is_deep.any():
            found = found.replaced(is_deep, (before - after).log().plus(-y - math.log(2 * step)))
        return found

    def log_quantile(self, points: np.ndarray, q: float) -> Derivatives:
        """By implicit differentiation of T(y, point) = goal, with T the log of the smaller tail."""
        term, sign, goal = (
            (DISTRIBUTION, 1, math.log(q)) if q < 0.5 else (SURVIVAL, -1, math.log1p(-q))
        )
        y, step = np.empty(len(points)), 1e-6
        predictions.quantiles(self.blocks, term, goal, points, y)
        (tail,) = self.terms(term, points, y)
        density, before, after = self.terms(DENSITY, points, y, y - step, y + step)
        rise = sign * np.exp(y + density.value - tail.value)  # dT/dy
        bend = 1 + (after.value - before.value) / (2 * step) - rise  # d log(rise) / dy
        gradient = -tail.gradient / rise[:, None]
        mixed = outer(density.gradient - tail.gradient + gradient * bend[:, None] / 2, gradient)
        return Derivatives.of(y, gradient, -tail.hessian / rise[:, None, None] - mixed - mixed.mT)

    def _log_integral(self, term: int, points: np.ndarray, y: float) -> Derivatives:
        out, log_factors = np.zeros((len(points), self.row)), np.empty(len(points))
        pending = np.empty(predictions.PENDING)
        predictions.survival_integrals(self.blocks, term, y, points, pending, log_factors, out)
        return Derivatives(out).log().plus(log_factors)

    def log_residual_life(self, points: np.ndarray, y: float) -> Derivatives:
        found = self._with_power_tail(points, self._log_integral(SURVIVAL, points, y))
        if y == -math.inf and self.is_signed:  # the mean is less by the integral of F below 0
            below = self._log_integral(DISTRIBUTION, points, y) - found
            odds = 1 / np.expm1(-below.value)
            less = below.chain(
                np.log1p(-np.exp(below.value).clip(max=1)), -odds, -odds * (1 + odds)
            )
            return found.replaced(below.value > -40, found + less)
        if y == -math.inf:
            return found
        (log_sf,) = self.terms(SURVIVAL, points, y)
        found, is_deep = found - log_sf, log_sf.value < -_DEEP
        return (
            found.replaced(is_deep, self.log_hazard(points, y) * -1.0) if is_deep.any() else found
        )

    def _with_power_tail(self, points: np.ndarray, body: Derivatives) -> Derivatives:
        """Beyond the range of floating point, S is taken for a power of time."""
        before, last = self.terms(SURVIVAL, points, FARTHEST - 1, FARTHEST)
        if (last.value > -5 * FARTHEST).any():
            # A wide lognormal's tail can grow heavy again out there. Each t S(t) bounds the mean.
            beyond = np.array([log_sf.value for log_sf in self.terms(SURVIVAL, points, *_BEYOND)])
            least = np.nan_to_num(beyond + _BEYOND[:, None], nan=-np.inf).max(axis=0)
            revives = least > np.maximum(last.value + FARTHEST, body.value - 30)
            revives &= (
                beyond[0] != beyond[-1]
            )  # a formula that needs the time itself stops at 1e308
            body.value[revives] = np.where(least > FARTHEST, np.inf, np.nan)[revives]
        is_heavy = last.value + FARTHEST > body.value - 40
        if not is_heavy.any():
            return body
        decay = (before - last).plus(-1.0)
        excess = last.plus(FARTHEST) - decay.log() - body
        share = 1 / (1 + np.exp(-excess.value))
        whole = body + excess.chain(np.logaddexp(0, excess.value), share, share * (1 - share))
        whole.value[decay.value <= 0] = np.inf
        return body.replaced(is_heavy, whole)
