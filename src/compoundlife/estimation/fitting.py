"""Maximum likelihood for one data set."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model, parse
from compoundlife.estimation import maximiser, scaled
from compoundlife.estimation.maximiser import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.lifetimes.record import Lifetimes, lifetimes


class FrozenDict(dict):
    """A dict that refuses to change, and still prints, compares and saves as a dict."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """What `fit` found. A number that does not exist is nan."""

    model: str
    status: str
    message: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    loglik: float
    n: int
    failures: int
    _model: Model = field(repr=False)
    _data: Lifetimes = field(repr=False)
    _unit: float = field(repr=False)
    _point: np.ndarray = field(repr=False)
    # R such that R R' is the covariance of the coordinates; no columns if there is none.
    _root: np.ndarray = field(repr=False)

    @property
    def distribution(self) -> Distribution:
        if self.status == FAILED:
            raise ValueError(f"the {self.model} fit has no distribution: {self.message}")
        return at_point(self._model, self._unit, self._point)

    @property
    def covariance(self) -> np.ndarray:
        """The inverse of the observed information, in the order of `parameters`."""
        root = self._model.jacobian(self._unit, self._point) @ self._root
        exists = np.isfinite(list(self.standard_errors.values()))
        return np.where(np.outer(exists, exists), root @ root.T, np.nan)

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.loglik

    @property
    def aicc(self) -> float:
        p = len(self.parameters)
        return self.aic + 2 * p * (p + 1) / (self.n - p - 1) if self.n > p + 1 else math.nan

    @property
    def bic(self) -> float:
        return len(self.parameters) * math.log(self.n) - 2 * self.loglik

    def delta_method(self, quantity: Callable[[Distribution], float]) -> tuple[float, float]:
        """The estimate and standard error of a function of the fitted distribution.

        Parameters on an edge are held there, so a quantity that depends on them alone has no
        standard error. Example: `result.delta_method(lambda d: d.ppf(0.1))`.
        """
        estimate, slopes = float(quantity(self.distribution)), []
        box = maximiser.bounds(self._model)
        room = np.minimum(self._point - box[0], box[1] - self._point)
        for column in self._root.T:
            moved = column != 0
            step = min(1e-4, (np.minimum(room / 2, 1e-4)[moved] / np.abs(column[moved])).min())
            up, down = (
                float(quantity(at_point(self._model, self._unit, self._point + side * column)))
                for side in (step, -step)
            )
            slopes.append((up - down) / (2 * step))
        return estimate, math.hypot(*slopes) or math.nan


def fit(
    times: ArrayLike,
    model: str,
    *,
    event: ArrayLike | None = None,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    start: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a model by maximum likelihood: the highest peak, or the one nearest to `start`.

    event: 1 if the unit failed at its time, 0 if it was still running.
    count: how many units the row stands for.
    upper: the failure came between the time and this; inf or nan if the unit was still running.
    entry: the age at which the unit came under observation.

    >>> result = fit([2, 8, 9, 20, 20], "weibull", event=[1, 1, 1, 1, 0], count=[1, 9, 5, 10, 75])
    >>> print(result.status, f"{result.parameters['shape']:.4f} {result.loglik:.3f}")
    interior 1.8094 -128.274
    """
    return fit_record(lifetimes(times, event, count, upper, entry), parse(model), start)


def fit_record(data: Lifetimes, model: Model, start: Mapping[str, float] | None = None) -> Fit:
    sample = scaled.from_lifetimes(data)
    if sample.has_zero:
        check_zero_allowed(model)
    found = maximiser.maximise(model, sample, start)
    status, point, unit = str(found.status[0]), found.point[0], float(sample.unit[0])
    parameters = {name: float(value) for name, value in model.parameters(unit, point).items()}
    root = np.zeros((4, 0))
    if status in (INTERIOR, BOUNDARY):
        root = covariance_root(-sample.evaluate(model, point[None])["hessian"][0], found.free[0])
    errors = [math.hypot(*row) or math.nan for row in model.jacobian(unit, point) @ root]
    if status == NO_MAXIMUM:
        message = _limit(model, unit, point, found.direction[0])
    else:
        message = _describe(model, status, parameters, has_errors=root.size > 0)
    return Fit(
        model=model.name,
        status=status,
        message=message,
        parameters=FrozenDict(parameters),
        standard_errors=FrozenDict(zip(parameters, errors, strict=True)),
        loglik=float(found.loglik[0]),
        n=data.n,
        failures=data.failures,
        _model=model,
        _data=data,
        _unit=unit,
        _point=point,
        _root=root,
    )


def check_zero_allowed(model: Model) -> None:
    if model.baseline.name not in ("exponential", "lfr") or model.first_failures > 1:
        raise ValueError(
            f"{model.name} cannot take a failure at time 0, where its density is 0 or unbounded. "
            "Record it as a failure before the first inspection, or use an exponential or lfr "
            "baseline"
        )


def covariance_root(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    """R with R R' the inverse of the information's free part; no columns if that is singular."""
    part = information[np.ix_(free, free)]
    if not (np.diag(part) > 0).all():
        return np.zeros((4, 0))
    scale = np.sqrt(np.diag(part))
    values, vectors = np.linalg.eigh(part / np.outer(scale, scale))
    if not (values.min() > 1e-12 and scale.min() > 1e-6):
        return np.zeros((4, 0))
    root = np.zeros((4, len(values)))
    root[free] = vectors / np.sqrt(values) / scale[:, None]
    return root


def edges(model: Model, parameters: Mapping[str, float]) -> list[str]:
    domains = model.domains
    return [name for name in domains if domains[name].includes_lower and parameters[name] == 0]


def _describe(model: Model, status: str, parameters: dict[str, float], has_errors: bool) -> str:
    if status == FAILED:
        return "the search found no point from which the likelihood could be climbed to a peak"
    message = "the maximum is inside the parameters' domain"
    if status == BOUNDARY:
        on_edge = edges(model, parameters)
        message = "the maximum is on the edge " + " and ".join(f"{name} = 0" for name in on_edge)
        if "theta" in on_edge and model.count and model.count.least(model.k) == 1:
            message += f"; the model has collapsed to its baseline, {model.baseline.name}"
    return message if has_errors else f"{message}, but the data do not determine every parameter"


def _limit(model: Model, unit: float, point: np.ndarray, direction: np.ndarray) -> str:
    """Say which parameter runs away, and to where."""
    if model.count is LINDLEY and point[3] == 0 and not direction[:3].any():
        name = model.baseline.name
        return f"the likelihood rises as theta tends to infinity, where the model is plain {name}"
    if model.count and point[3] > 5 and direction[3] > 0:
        end = 0.0 if model.count is LINDLEY else model.count.domain.upper
        runaway = {"theta": end}
    else:
        here = model.parameters(unit, point)
        there = model.parameters(unit, point + 1e-3 * direction / np.abs(direction).max())
        with np.errstate(all="ignore"):
            growth = {name: np.nan_to_num(np.log(there[name] / here[name])) for name in here}
        fastest = max(map(abs, growth.values()))
        runaway = {
            name: (model.domains[name].upper if rate > 0 else 0.0) if here[name] >= 0 else -math.inf
            for name, rate in growth.items()
            if abs(rate) >= 0.2 * fastest
        }
    limits = " and ".join(f"{name} tends to {end:g}" for name, end in runaway.items())
    return f"the likelihood keeps rising as {limits.replace('to inf', 'to infinity')}"
