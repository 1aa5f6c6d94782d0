"""A model with values for its parameters."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from compoundlife.distributions import components
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.cured import Cured
from compoundlife.distributions.domains import whole_number
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.names import parse
from compoundlife.distributions.order_statistics import order_statistic
from compoundlife.distributions.parts import HALF_LINE
from compoundlife.distributions.supports import OtherSupport
from compoundlife.distributions.transforms import TimeScale
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, LOG_ZERO
from compoundlife.kernels.evaluation import evaluate


def distribution(model: str, **parameters: float) -> "Distribution":
    """The lifetime distribution of a named model.

    >>> d = distribution("lfr-poisson", a=1, b=1, theta=1)
    >>> print(f"{d.sf(0.5):.4f} {d.mean():.4f}")
    0.4120 0.5241
    """
    return at_parameters(parse(model), parameters)


def at_parameters(model: Model, parameters: Mapping[str, object]) -> "Distribution":
    checked, model = model.check(parameters), model.holding(model.domains)
    time_scale = TimeScale(_own_unit(model, checked))
    return _make(model, checked, time_scale, np.array(model.locate(time_scale, checked), float))


def at_point(model: Model, time_scale: TimeScale, point: np.ndarray) -> "Distribution":
    """From the kernels' coordinates, which stay exact where theta itself rounds to 1."""
    return _make(model, model.values(time_scale, point), time_scale, np.array(point, float))


def _make(
    model: Model, parameters: dict[str, float], time_scale: TimeScale, point: np.ndarray
) -> "Distribution":
    is_usual = all(part.support == HALF_LINE for part in model.parts)
    is_usual = is_usual or model.support(parameters) == HALF_LINE
    if model.has_cure and point[model.cure_place] > 0:
        return _WithCure(model, parameters, time_scale, point)
    return (Distribution if is_usual else _OnOtherSupport)(model, parameters, time_scale, point)


def _own_unit(model: Model, parameters: Mapping[str, float]) -> float:
    """The shortest time that any parameter stands for."""
    times = []
    for name, (power, shift) in model.transform.powers.items():
        value = parameters[name]
        if shift.data:
            times.append(math.exp(min(max(value / shift.data, -600.0), 600.0)))
        elif power.data and value > 0 and model.domains[name].lower == 0:
            log_time = math.log(value) / power.data
            times.append(value ** (1 / power.data) if abs(log_time) < 690 else 1.0)
    return min(times, default=1.0)


class Distribution(LifetimeDistribution):
    """What `distribution` returns. It cannot be changed."""

    def __init__(
        self, model: Model, parameters: dict[str, float], time_scale: TimeScale, point: np.ndarray
    ) -> None:
        self._model, self._parameters = model, parameters
        self._time_scale, self._point, self._unit = time_scale, point, time_scale.unit

    @property
    def model(self) -> str:
        return self._model.name

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._parameters)

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self._parameters.items())
        return f"distribution({self.model!r}{values})"

    def order_statistic(self, i: int, n: int) -> LifetimeDistribution:
        """The distribution of the i-th shortest of n such lifetimes."""
        n = whole_number("n", n, 1)
        return order_statistic(self, whole_number("i", i, 1, n), n)

    def mean_components(self) -> float:
        """E N, given N >= k in a k-th failure system."""
        count, k, strength = self._model.count, self._model.k, float(self._point[THETA_COORDINATE])
        if count is None:
            return 1.0
        with np.errstate(over="ignore"):
            odds = float(np.expm1(strength))
        if count is LINDLEY:  # P(N = k + i) is proportional to (2 + theta + k + i) / (1 + theta)^i
            return k + odds * (1 + (1 + odds) / (1 / odds + 2 + k + odds)) if odds else float(k)
        if count.log_coefficients:
            n = np.arange(count.least(k), len(count.log_coefficients))
            logs = np.array(count.log_coefficients)[n] + (n - n[0]) * math.log(max(odds, 1e-300))
            return float(np.average(n, weights=np.exp(logs - logs.max())))
        # In a power series d log P(N = k) / d log theta = k - E N, and P(N = k) is the weight of
        # the density in the far tail.
        series = Model(parse("exponential").baseline, count, k=k)
        far = Distribution(series, {}, TimeScale(1.0), np.array([0.0, strength]))
        slope = far._scores(np.array([1e9]))[THETA_COORDINATE, 0]
        return float(k - slope * (odds if count.domain.upper == 1 else odds / (1 + odds)))

    def _run(self, term: int, time: np.ndarray, y: np.ndarray, rows: int) -> np.ndarray:
        blocks = self._model.block(
            components.JETS if rows > 1 else components.VALUES, self._time_scale
        )
        blocks["point"][0, : self._point.size], blocks["term"] = self._point, term
        evaluate(blocks, time.flatten(), y.flatten(), out := np.empty((rows, time.size)))
        return out

    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        return self._run(term, time, y, 1).reshape(time.shape)

    def _scores(self, time: np.ndarray, term: int = DENSITY) -> np.ndarray:
        """The gradient of log f, or of another term, in the coordinates, at scaled times."""
        with np.errstate(all="ignore"):
            return self._run(term, time, np.log(time), 1 + self._point.size)[1:]

    def _of_component(self, term: int, y: list[float]) -> list[float]:
        alone = dataclasses.replace(self._model, count=None, parallel=False, k=1)
        one = Distribution(
            alone, {}, self._time_scale, np.append(self._point[:THETA_COORDINATE], 0.0)
        )
        return one._in_log_time(term, np.array(y)).tolist()

    @functools.cached_property
    def _onset(self) -> float:
        farthest, far, middle = self._of_component(DISTRIBUTION, [-700.0, -500.0, -300.0])
        if not (farthest > LOG_ZERO and far - farthest < 1.3 * (middle - far)):
            return math.inf
        return round((far - farthest) / 200, 12) * self._model.first_failures

    @functools.cached_property
    def _final_hazard(self) -> float:
        model, logs = self._model, self._of_component(HAZARD, [50.0, 100.0, 350.0, 700.0])
        far, farthest = logs[2:] if logs[-1] < math.inf else logs[:2]
        if not abs(farthest - far) < 1e-9:
            return 0.0 if farthest < far else math.inf
        spare = model.count.least(model.k) - model.k if model.count and not model.parallel else 0
        return float(f"{math.exp(far) / self._unit * (1 + spare):.12g}")

    def _invert(self, log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
        model, tails = self._model, (log_cdf, log_sf)
        quantile = None if model.generators else _QUANTILES.get(model.baseline.name)
        if quantile is None or (model.count and (model.count.inverse is None or model.k > 1)):
            return super()._invert(*tails)
        if model.count and model.count.inverse:
            order = -1 if model.parallel else 1
            first, second = model.count.inverse(self._point[THETA_COORDINATE], *tails[::order])[
                ::order
            ]
            tails = first, second
        scaled = model.parameters(self._time_scale._replace(unit=1.0), self._point)
        if not all(map(math.isfinite, scaled.values())) or scaled.get("scale") == 0:
            return super()._invert(log_cdf, log_sf)
        return quantile(scaled, *tails)


class _OnOtherSupport(OtherSupport, Distribution):
    def support(self) -> tuple[float, float]:
        return self._model.support(self._parameters)


class _WithCure(Cured, Distribution):
    @functools.cached_property
    def _susceptible(self) -> tuple[float, LifetimeDistribution]:
        point, place = self._point.copy(), self._model.cure_place
        cured, point[place] = float(point[place]), 0.0
        return cured, _make(self._model, self._parameters, self._time_scale, point)


def onset(model: Model, point: np.ndarray) -> float:
    """The power of x that F is proportional to near 0."""
    return Distribution(model, {}, TimeScale(1.0), point)._onset


def scaled_terms(
    model: Model, time_scale: TimeScale, point: np.ndarray
) -> Callable[..., np.ndarray]:
    """A function of a term, scaled times and their logs, which rounds as the likelihood does."""
    return Distribution(model, {}, time_scale, point)._term


def model_of(fitted: Distribution) -> Model:
    return fitted._model.holding(())


def _linear_quantile(p: Mapping[str, Any], _: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
    a, b = p.get("a", p.get("rate", 0.0)), p.get("b", 0.0)
    return -2 * log_sf / (a + np.hypot(a, np.sqrt(-2 * b * log_sf)))


def _lognormal_quantile(
    p: Mapping[str, Any], log_cdf: np.ndarray, log_sf: np.ndarray
) -> np.ndarray:
    from scipy.special import ndtri_exp

    z = np.where(log_cdf < log_sf, ndtri_exp(log_cdf), -ndtri_exp(log_sf))
    return np.exp(p["mu"] + p["sigma"] * z)


# Closed forms, since simulations draw from these by the million. Others are solved for.
_QUANTILES = {
    **dict.fromkeys(("exponential", "rayleigh", "lfr"), _linear_quantile),
    "weibull": lambda p, _, log_sf: np.exp(np.log(-log_sf) / p["shape"] + np.log(p["scale"])),
    "lognormal": _lognormal_quantile,
}
