"""`Distribution`: a model with values for its parameters."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from compoundlife.distributions import components
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.cured import MixtureCure
from compoundlife.distributions.domains import whole_number
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.names import parse
from compoundlife.distributions.order_statistics import order_statistic
from compoundlife.distributions.parts import HALF_LINE
from compoundlife.distributions.supports import GeneralSupport
from compoundlife.distributions.transforms import TimeScale
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, HAZARD, LOG_ZERO
from compoundlife.kernels.evaluation import evaluate


def distribution(model: str, **parameters: float) -> "Distribution":
    """Return the lifetime distribution of a named model, at values of its parameters.

    Parameters
    ----------
    model : str
        The model's name, such as "weibull" or "lfr-poisson". `compoundlife models` lists the parts.
    **parameters : float
        A value for each of the model's parameters.

    Returns
    -------
    Distribution
        It has the methods of a frozen `scipy.stats` distribution, and those of a lifetime.

    Raises
    ------
    InputError
        If the name is unknown, or a parameter is missing, unknown or outside its domain.

    Examples
    --------
    >>> import compoundlife
    >>> d = compoundlife.distribution("lfr-poisson", a=1, b=1, theta=1)
    >>> print(f"{d.sf(0.5):.4f} {d.mean():.4f}")
    0.4120 0.5241
    """
    return at_parameters(parse(model), parameters)


def at_parameters(model: Model, parameters: Mapping[str, object]) -> "Distribution":
    """Return a model's distribution at named parameters, or raise an InputError for bad ones."""
    checked = model.check(parameters)
    model = model.holding(model.domains)  # so that each coordinate is exact for its parameter
    time_scale = TimeScale(_natural_unit(model, checked))
    return _make(model, checked, time_scale, np.array(model.locate(time_scale, checked), float))


def at_point(model: Model, time_scale: TimeScale, point: np.ndarray) -> "Distribution":
    """Return a model's distribution at coordinates, which stay exact where theta rounds to 1."""
    return _make(model, model.values(time_scale, point), time_scale, np.array(point, float))


def _make(
    model: Model, parameters: dict[str, float], time_scale: TimeScale, point: np.ndarray
) -> "Distribution":
    """Return a distribution of the class that suits its support and its cured fraction."""
    if model.has_cure and point[model.cure_place] > 0:
        return _WithCure(model, parameters, time_scale, point)
    is_always_half_line = all(part.support == HALF_LINE for part in model.parts)
    if is_always_half_line or model.support(parameters) == HALF_LINE:
        return Distribution(model, parameters, time_scale, point)
    return _OnGeneralSupport(model, parameters, time_scale, point)


def _natural_unit(model: Model, parameters: Mapping[str, float]) -> float:
    """Return a unit for time: the shortest time that any parameter stands for."""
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
    """A lifetime distribution: a model with values for its parameters. It cannot be changed.

    Get one from `compoundlife.distribution`, or as a fit's `distribution`; the constructor is not
    for callers. It has the methods of a frozen `scipy.stats` distribution, and also `hazard`,
    `loghazard`, `cumhazard`, `logcumhazard`, `mean_residual_life`, `mgf`, `mode`, `renyi_entropy`,
    `mean_components` and `order_statistic`. A method of times or probabilities takes a number or an
    array, and returns the same shape.

    Attributes
    ----------
    model : str
        The model's full name.
    parameters : dict
        The value of each parameter, in the model's order.

    Examples
    --------
    >>> import compoundlife
    >>> d = compoundlife.distribution("weibull", shape=2, scale=10)
    >>> d.parameters
    {'shape': 2.0, 'scale': 10.0}
    >>> d.hazard([5, 10]).round(6)
    array([0.1, 0.2])
    """

    def __init__(
        self, model: Model, parameters: dict[str, float], time_scale: TimeScale, point: np.ndarray
    ) -> None:
        self._model = model
        self._parameters = parameters
        self._time_scale = time_scale
        self._point = point
        self._unit = time_scale.unit

    @property
    def model(self) -> str:
        """Return the model's full name, with any acronym spelt out."""
        return self._model.name

    @property
    def parameters(self) -> dict[str, float]:
        """Return a new dict of the parameters' values, in the model's order."""
        return dict(self._parameters)

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self._parameters.items())
        return f"distribution({self.model!r}{values})"

    def order_statistic(self, i: int, n: int) -> LifetimeDistribution:
        """Return the distribution of the i-th shortest of n independent such lifetimes.

        Parameters
        ----------
        i, n : int
            The rank, from 1 to n, and the number of lifetimes.

        Returns
        -------
        LifetimeDistribution
            It has this class's functions of time, quantiles, draws and moments.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential", rate=1)
        >>> round(d.order_statistic(1, 4).mean(), 6)
        0.25
        """
        n = whole_number("n", n, 1)
        return order_statistic(self, whole_number("i", i, 1, n), n)

    def mean_components(self) -> float:
        """Return the mean number of components in a system.

        Returns
        -------
        float
            E N, given N >= k in a system that fails with its k-th component. It is 1 with no count.

        Examples
        --------
        >>> import compoundlife
        >>> d = compoundlife.distribution("exponential-geometric", rate=1, theta=0.5)
        >>> round(d.mean_components(), 6)
        2.0
        """
        count, k = self._model.count, self._model.k
        coordinate = float(self._point[THETA_COORDINATE])
        if count is None:
            return 1.0
        with np.errstate(over="ignore"):
            odds = float(np.expm1(coordinate))
        if count is LINDLEY:  # P(N = k + i) is proportional to (2 + theta + k + i) / (1 + theta)^i
            return k + odds * (1 + (1 + odds) / (1 / odds + 2 + k + odds)) if odds else float(k)
        if count.log_coefficients:
            n = np.arange(count.least(k), len(count.log_coefficients))
            logs = np.array(count.log_coefficients)[n] + (n - n[0]) * math.log(max(odds, 1e-300))
            return float(np.average(n, weights=np.exp(logs - logs.max())))
        # In a power series d log P(N = k) / d log theta = k - E N, and P(N = k) is the weight of
        # the density in the far tail.
        series = Model(parse("exponential").baseline, count, k=k)
        far = Distribution(series, {}, TimeScale(1.0), np.array([0.0, coordinate]))
        slope = far._scores(np.array([1e9]))[THETA_COORDINATE, 0]
        return float(k - slope * (odds if count.domain.upper == 1 else odds / (1 + odds)))

    def _evaluate(self, term: int, time: np.ndarray, y: np.ndarray, rows: int) -> np.ndarray:
        """Return a term at scaled times as the first row, and its gradient as any further rows."""
        blocks = self._model.block(
            components.JETS if rows > 1 else components.VALUES, self._time_scale
        )
        blocks["point"][0, : self._point.size] = self._point
        blocks["term"] = term
        out = np.empty((rows, time.size))
        evaluate(blocks, time.flatten(), y.flatten(), out)
        return out

    def _term(self, term: int, time: np.ndarray, y: np.ndarray) -> np.ndarray:
        return self._evaluate(term, time, y, 1).reshape(time.shape)

    def _scores(self, time: np.ndarray, term: int = DENSITY) -> np.ndarray:
        """Return the gradient of log f, or of another term, in the coordinates, at scaled times."""
        with np.errstate(all="ignore"):
            return self._evaluate(term, time, np.log(time), 1 + self._point.size)[1:]

    def _of_component(self, term: int, y: list[float]) -> list[float]:
        """Return a term of one component's lifetime, at scaled log times."""
        alone = dataclasses.replace(self._model, count=None, parallel=False, k=1)
        point = np.append(self._point[:THETA_COORDINATE], 0.0)
        component = Distribution(alone, {}, self._time_scale, point)
        return component._in_log_time(term, np.array(y)).tolist()

    @functools.cached_property
    def _onset(self) -> float:
        """Return the power of x that F is proportional to near 0, from log F at tiny times."""
        farthest, far, middle = self._of_component(DISTRIBUTION, [-700.0, -500.0, -300.0])
        if not (farthest > LOG_ZERO and far - farthest < 1.3 * (middle - far)):
            return math.inf
        return round((far - farthest) / 200, 12) * self._model.first_failures

    @functools.cached_property
    def _final_hazard(self) -> float:
        """Return the hazard's limit as time grows, from the component's hazard at huge times."""
        model = self._model
        logs = self._of_component(HAZARD, [50.0, 100.0, 350.0, 700.0])
        far, farthest = logs[2:] if logs[-1] < math.inf else logs[:2]
        if not abs(farthest - far) < 1e-9:
            return 0.0 if farthest < far else math.inf
        # The oldest systems have as few components as they can, and any one's failure ends them.
        working = 1
        if model.count and not model.parallel:
            working += model.count.least(model.k) - model.k
        return float(f"{math.exp(far) / self._unit * working:.12g}")

    def _invert(self, log_cdf: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
        """Return scaled quantiles, in closed form if the baseline and the count law have one."""
        model = self._model
        count = self._model.count
        quantile = None if model.generators else _BASELINE_QUANTILES.get(model.baseline.name)
        if quantile is None or (count and (count.inverse is None or model.k > 1)):
            return super()._invert(log_cdf, log_sf)
        scaled = model.parameters(self._time_scale._replace(unit=1.0), self._point)
        if not all(map(math.isfinite, scaled.values())) or scaled.get("scale") == 0:
            return super()._invert(log_cdf, log_sf)
        log_u, log_s = log_cdf, log_sf
        if count and count.inverse:
            coordinate = self._point[THETA_COORDINATE]
            if model.parallel:  # a series system with the two tails exchanged
                log_s, log_u = count.inverse(coordinate, log_sf, log_cdf)
            else:
                log_u, log_s = count.inverse(coordinate, log_cdf, log_sf)
        return quantile(scaled, log_u, log_s)


class _OnGeneralSupport(GeneralSupport, Distribution):
    def support(self) -> tuple[float, float]:
        """Return the least and the greatest possible lifetime."""
        return self._model.support(self._parameters)


class _WithCure(MixtureCure, Distribution):
    @functools.cached_property
    def _susceptible(self) -> tuple[float, LifetimeDistribution]:
        point = self._point.copy()
        place = self._model.cure_place
        cured = float(point[place])
        point[place] = 0.0
        return cured, _make(self._model, self._parameters, self._time_scale, point)


def cdf_power_near_zero(model: Model, point: np.ndarray) -> float:
    """Return the power of x that F is proportional to near 0, at a point of a model."""
    return Distribution(model, {}, TimeScale(1.0), point)._onset


def scaled_terms(
    model: Model, time_scale: TimeScale, point: np.ndarray
) -> Callable[..., np.ndarray]:
    """Return a function of (term, scaled times, their logs) that rounds as the likelihood does."""
    return Distribution(model, {}, time_scale, point)._term


def _linear_quantile(p: Mapping[str, Any], _: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
    """Return the time at which the cumulative hazard a x + b x^2 / 2 is -log S."""
    a = p.get("a", p.get("rate", 0.0))
    b = p.get("b", 0.0)
    return -2 * log_sf / (a + np.hypot(a, np.sqrt(-2 * b * log_sf)))


def _weibull_quantile(p: Mapping[str, Any], _: np.ndarray, log_sf: np.ndarray) -> np.ndarray:
    return np.exp(np.log(-log_sf) / p["shape"] + np.log(p["scale"]))


def _lognormal_quantile(
    p: Mapping[str, Any], log_cdf: np.ndarray, log_sf: np.ndarray
) -> np.ndarray:
    from scipy.special import ndtri_exp

    z = np.where(log_cdf < log_sf, ndtri_exp(log_cdf), -ndtri_exp(log_sf))
    return np.exp(p["mu"] + p["sigma"] * z)


# Closed forms, since simulations draw from these by the million. Others are solved for.
_BASELINE_QUANTILES: dict[str, Callable[..., np.ndarray]] = {
    **dict.fromkeys(("exponential", "rayleigh", "lfr"), _linear_quantile),
    "weibull": _weibull_quantile,
    "lognormal": _lognormal_quantile,
}
