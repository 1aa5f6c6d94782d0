"""Parameters and predictions as smooth functions of a fit's coordinates, on log-like scales."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions import components, coordinates
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.estimation.derivatives import (
    Derivatives,
    Objective,
    differentiated,
    outer,
    over_free,
)
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.results import Solution
from compoundlife.formulas.dimensions import Dimension
from compoundlife.kernels import predictions
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, LOG_ZERO, SURVIVAL
from compoundlife.kernels.predictions import LARGEST_LOG_TIME

_DEEP = 1e6  # a cumulative hazard so large that log f - log S has lost half its digits
_BEYOND_FLOATS = LARGEST_LOG_TIME * 1.15 ** np.arange(1, 65)  # log times
_RANGE_OF_FLOATS = (-LARGEST_LOG_TIME + 20, LARGEST_LOG_TIME - 20)
_LARGEST_COEFFICIENT = 40.0  # as a coordinate: a factor of e^40 within the range of the data


class SmoothQuantity(NamedTuple):
    """A quantity on a scale that suits a search for its limits."""

    objective: Objective
    undo: Callable[[Any], Any]  # back from that scale
    ends: tuple[float, float] = _RANGE_OF_FLOATS  # beyond which a limit counts as open


def theta_coordinate(bounds: ParameterBounds) -> SmoothQuantity:
    """Return theta's coordinate, on the scale of log(1 + coordinate)."""
    objective = differentiated(lambda points: np.log1p(points[..., THETA_COORDINATE]), bounds.box)
    return SmoothQuantity(objective, np.expm1, (0.0, np.log1p(bounds.box[1, THETA_COORDINATE])))


def coefficient(coordinate: int) -> SmoothQuantity:
    """Return one coordinate of a regression's point, as it is."""

    def objective(points: np.ndarray) -> Derivatives:
        result = Derivatives.zeros(*points.shape)
        result.value[:] = points[:, coordinate]
        result.gradient[:, coordinate] = 1.0
        return result

    ends = -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT
    return SmoothQuantity(objective, lambda value: value, ends)


def parameter(inside: Solution, name: str) -> SmoothQuantity:
    """Return a parameter of the component, for a fit without covariates."""
    model, time_scale = inside.model, inside.time_scale
    if model.transform.estimates_support_end and (end := _end_of_support(inside, name)):
        return end
    return rescaled_parameter(
        inside.bounds, time_scale, name, lambda point: model.parameters(time_scale, point)
    )


def _end_of_support(inside: Solution, name: str) -> SmoothQuantity | None:
    """Return an end of the support by its coordinate, or None if the parameter is not one.

    The coordinate tells apart values that are very near the data.
    """
    model, estimate = inside.model, inside.point
    slopes = model.jacobian(inside.time_scale, estimate)[list(model.domains).index(name)]
    j, *others = np.flatnonzero(slopes).tolist() or [0]
    if others or inside.bounds.kinds[j] != coordinates.END or model.transform.owners[j] != name:
        return None
    sign = np.sign(slopes[j])
    low, high = inside.bounds.box[:, j]

    def undo(value: float) -> float:
        point = estimate.copy()
        point[j] = np.clip(sign * value, low, high)
        return model.values(inside.time_scale, point)[name]

    objective = differentiated(lambda points: sign * points[..., j], inside.bounds.box)
    return SmoothQuantity(objective, undo, (low, np.inf) if sign > 0 else (-np.inf, -low))


def rescaled_parameter(
    bounds: ParameterBounds,
    time_scale: TimeScale,
    name: str,
    parameters: Callable[[np.ndarray], dict[str, Any]],
) -> SmoothQuantity:
    """Return a parameter on the scale that suits its domain.

    That is its share of a finite range, its log above a lower bound, or else its arcsinh in the
    data's unit of time. `parameters` gives them all, from points whose first axis is coordinates.
    """
    domain = bounds.model.domains[name]
    lower, upper = domain.lower, domain.upper

    def quantity(forward: Callable, undo: Callable, ends: tuple[float, float]) -> SmoothQuantity:
        def rescaled(points: np.ndarray) -> np.ndarray:
            return forward(parameters(np.moveaxis(points, -1, 0))[name])

        objective = over_free(differentiated(rescaled, bounds.box), bounds.free)
        return SmoothQuantity(objective, undo, ends)

    if math.isfinite(lower) and math.isfinite(upper):
        return quantity(
            lambda value: (value - lower) / (upper - lower),
            lambda share: lower + (upper - lower) * np.clip(share, 0, 1),
            (1e-9, 1 - 1e-9),
        )
    if math.isfinite(lower):
        return quantity(
            lambda value: np.log(value - lower),
            lambda log: np.exp(log) + lower,
            (-600.0, 600.0),  # the complex step underflows sooner than a float
        )
    power, shift = (part.data for part in bounds.model.transform.powers.get(name, Dimension()))
    centre = shift * math.log(time_scale.unit)
    size = time_scale.unit**power
    return quantity(
        lambda value: np.arcsinh((value - centre) / size),
        lambda angle: min(np.sinh(angle) * size + centre, upper),
        _RANGE_OF_FLOATS,
    )


def prediction(
    bounds: ParameterBounds, time_scale: TimeScale, name: str, at: float
) -> SmoothQuantity:
    """Return a prediction's log, at a time or a probability. `undo` leaves it as a log.

    For `survival`, it is the log of the cumulative hazard.
    """
    curves = _Curves(bounds.model, time_scale)
    log_unit = math.log(time_scale.unit)
    at_zero = -LARGEST_LOG_TIME if curves.takes_negatives else -math.inf
    y = math.log(at) - log_unit if at > 0 else at_zero
    objective, shift = {
        "survival": (lambda points: curves.log_cumhazard(points, y), 0.0),
        "hazard": (lambda points: curves.log_hazard(points, max(y, -LARGEST_LOG_TIME)), -log_unit),
        "quantile": (lambda points: curves.log_quantile(points, at), log_unit),
        "mean": (curves.log_mean, log_unit),
        "mean_residual_life": (lambda points: curves.log_residual_life(points, y), log_unit),
    }[name]
    return SmoothQuantity(over_free(objective, bounds.free), lambda value: value + shift)


class _Curves:
    """A model's curves with their derivatives in the coordinates. y is the log of a scaled time."""

    def __init__(self, model: Model, time_scale: TimeScale) -> None:
        self.blocks = model.block(components.JETS, time_scale)
        self.takes_negatives = model.baseline.takes_negatives
        self.row_length = 1 + model.size * (1 + model.size)

    def logs(self, term: int, points: np.ndarray, *y: Any) -> list[Derivatives]:
        """Return log f, log F or log S at each y, which is a number or has one for each point."""
        output = np.zeros((len(y), len(points), self.row_length))
        log_times = np.empty((len(y), len(points)))
        for row, values in zip(log_times, y, strict=True):
            row[:] = values
        predictions.terms(self.blocks, term, points, log_times, output)
        output[output[:, :, 0] < LOG_ZERO / 2, 0] = -np.inf
        return [Derivatives(rows) for rows in output]

    def log_cumhazard(self, points: np.ndarray, y: float) -> Derivatives:
        """Return log(-log S), which is log F where S is too near 1."""
        (log_sf,) = self.logs(SURVIVAL, points, y)
        result = (log_sf * -1.0).log()
        is_early = log_sf.value > -1e-17
        if is_early.any():
            return result.replaced(is_early, *self.logs(DISTRIBUTION, points, y))
        return result

    def log_hazard(self, points: np.ndarray, y: float) -> Derivatives:
        """Return log f - log S; or, deep in the tail, the log of a difference of log S."""
        step = 1e-6
        log_sf, before, after = self.logs(SURVIVAL, points, y, y - step, y + step)
        result = self.logs(DENSITY, points, y)[0] - log_sf
        is_deep = log_sf.value < -_DEEP
        if is_deep.any():
            return result.replaced(is_deep, (before - after).log().plus(-y - math.log(2 * step)))
        return result

    def log_quantile(self, points: np.ndarray, q: float) -> Derivatives:
        """Return the y at which F is q, by implicit differentiation of T(y, point) = goal.

        T is the log of the smaller tail.
        """
        if q < 0.5:
            term, sign, goal = DISTRIBUTION, 1, math.log(q)
        else:
            term, sign, goal = SURVIVAL, -1, math.log1p(-q)
        step = 1e-6
        y = np.empty(len(points))
        predictions.quantiles(self.blocks, term, goal, points, y)
        (tail,) = self.logs(term, points, y)
        density, before, after = self.logs(DENSITY, points, y, y - step, y + step)
        rise = sign * np.exp(y + density.value - tail.value)  # dT/dy
        bend = 1 + (after.value - before.value) / (2 * step) - rise  # d log(rise) / dy
        gradient = -tail.gradient / rise[:, None]
        mixed = outer(density.gradient - tail.gradient + gradient * bend[:, None] / 2, gradient)
        return Derivatives.of(y, gradient, -tail.hessian / rise[:, None, None] - mixed - mixed.mT)

    def log_mean(self, points: np.ndarray) -> Derivatives:
        """Return the log of the integral of S over positive times, less that of F below 0."""
        above = self._log_survival_integral(points, -math.inf)
        if not self.takes_negatives:
            return above
        log_ratio = self._log_integral(DISTRIBUTION, points, -math.inf) - above
        odds = 1 / np.expm1(-log_ratio.value)
        log_rest = np.log1p(-np.exp(log_ratio.value).clip(max=1))
        correction = log_ratio.chain(log_rest, -odds, -odds * (1 + odds))
        return above.replaced(log_ratio.value > -40, above + correction)

    def log_residual_life(self, points: np.ndarray, y: float) -> Derivatives:
        """Return the log of the mean residual life; deep in the tail, that is 1 over the hazard."""
        if y == -math.inf:
            return self.log_mean(points)
        log_integral = self._log_survival_integral(points, y)
        (log_sf,) = self.logs(SURVIVAL, points, y)
        result = log_integral - log_sf
        is_deep = log_sf.value < -_DEEP
        if is_deep.any():
            return result.replaced(is_deep, self.log_hazard(points, y) * -1.0)
        return result

    def _log_integral(self, term: int, points: np.ndarray, y: float) -> Derivatives:
        """Return the log of the integral of S from y on, or of F below 0, within floats' range."""
        output = np.zeros((len(points), self.row_length))
        log_factors = np.empty(len(points))
        pending = np.empty(predictions.PENDING_SHAPE)
        predictions.survival_integrals(self.blocks, term, y, points, pending, log_factors, output)
        return Derivatives(output).log().plus(log_factors)

    def _log_survival_integral(self, points: np.ndarray, y: float) -> Derivatives:
        """Return the log of the integral of S from y on. Beyond floats, S is a power of time."""
        body = self._log_integral(SURVIVAL, points, y)
        before, last = self.logs(SURVIVAL, points, LARGEST_LOG_TIME - 1, LARGEST_LOG_TIME)
        if (last.value > -5 * LARGEST_LOG_TIME).any():
            # A wide lognormal's tail can grow heavy again out there. Each t S(t) bounds the mean.
            beyond = np.array([each.value for each in self.logs(SURVIVAL, points, *_BEYOND_FLOATS)])
            least = np.nan_to_num(beyond + _BEYOND_FLOATS[:, None], nan=-np.inf).max(axis=0)
            revives = least > np.maximum(last.value + LARGEST_LOG_TIME, body.value - 30)
            # A formula that needs the time itself stops changing at 1e308, and tells nothing.
            revives &= beyond[0] != beyond[-1]
            body.value[revives] = np.where(least > LARGEST_LOG_TIME, np.inf, np.nan)[revives]
        is_heavy = last.value + LARGEST_LOG_TIME > body.value - 40
        if not is_heavy.any():
            return body
        decay = (before - last).plus(-1.0)  # the tail's index, less 1
        excess = (
            last.plus(LARGEST_LOG_TIME) - decay.log() - body
        )  # the log of the tail over the body
        share = 1 / (1 + np.exp(-excess.value))
        whole = body + excess.chain(np.logaddexp(0, excess.value), share, share * (1 - share))
        whole.value[decay.value <= 0] = np.inf
        return body.replaced(is_heavy, whole)
