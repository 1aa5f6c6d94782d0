"""Maximum likelihood for one data set."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model, by_name, parse
from compoundlife.estimation import maximiser, scaled
from compoundlife.estimation.maximiser import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.space import Space, bounds, restricted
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
    fixed: dict[str, float]  # held, not estimated; they are in `parameters` too
    _model: Model = field(repr=False)
    _data: Lifetimes = field(repr=False)
    _sample: scaled.Scaled = field(repr=False)
    _space: Space = field(repr=False)
    _point: np.ndarray = field(repr=False)
    # R such that R R' is the covariance of the coordinates; no columns if there is none.
    _root: np.ndarray = field(repr=False)

    @property
    def _unit(self) -> float:
        return float(self._sample.unit[0])

    @property
    def _size(self) -> int:
        return len(self.parameters) - len(self.fixed)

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
        return 2 * self._size - 2 * self.loglik

    @property
    def aicc(self) -> float:
        p = self._size
        return self.aic + 2 * p * (p + 1) / (self.n - p - 1) if self.n > p + 1 else math.nan

    @property
    def bic(self) -> float:
        return self._size * math.log(self.n) - 2 * self.loglik

    def delta_method(self, quantity: Callable[[Distribution], float]) -> tuple[float, float]:
        """The estimate and standard error of a function of the fitted distribution.

        Parameters on an edge are held there, so a quantity that depends on them alone has no
        standard error. Example: `result.delta_method(lambda d: d.ppf(0.1))`.
        """
        estimate, slopes = float(quantity(self.distribution)), []
        box = bounds(self._model)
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
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a model by maximum likelihood: the highest peak, or the one nearest to `start`.

    times: numbers, or a `scipy.stats.CensoredData`.
    event: 1 if the unit failed at its time, 0 if it was still running.
    count: how many units the row stands for.
    upper: the failure came between the time and this; inf or nan if the unit was still running.
    entry: the age at which the unit came under observation.
    fixed: parameters to hold at given values.

    >>> result = fit([2, 8, 9, 20, 20], "weibull", event=[1, 1, 1, 1, 0], count=[1, 9, 5, 10, 75])
    >>> print(result.status, f"{result.parameters['shape']:.4f} {result.loglik:.3f}")
    interior 1.8094 -128.274
    """
    return fit_record(lifetimes(times, event, count, upper, entry), parse(model), start, fixed)


def fit_record(
    data: Lifetimes,
    model: Model,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    sample: scaled.Scaled | None = None,
) -> Fit:
    sample, held = sample or scaled.from_lifetimes(data), model.check(by_name(fixed), partial=True)
    if sample.has_zero:
        check_zero_allowed(model)
    space = restricted(model, sample, held)
    found = maximiser.maximise(
        model, sample, None if start is None else by_name(start) | held, space
    )
    status, point, unit = str(found.status[0]), found.point[0], float(sample.unit[0])
    message = _limit(model, unit, point, found.direction[0]) if status == NO_MAXIMUM else ""
    return assemble(data, sample, space, held, point, float(found.loglik[0]), status, message)


def assemble(
    data: Lifetimes,
    sample: scaled.Scaled,
    space: Space,
    held: dict[str, float],
    point: np.ndarray,
    loglik: float,
    status: str,
    message: str,
) -> Fit:
    """The result at a known point, with its standard errors."""
    model, unit, root = space.model, float(sample.unit[0]), np.zeros((4, 0))
    found = model.values(unit, point)
    if status in (INTERIOR, BOUNDARY):
        information = -sample.evaluate(model, point[None], space.blocks)["hessian"][0]
        root = covariance_root(information, (space.box[0] < point) & (point < space.box[1]))
        root[0] += space.slope(point) * root[1]
    with np.errstate(over="ignore", invalid="ignore"):  # near a limit, a parameter may overflow
        rows = zip(found, model.jacobian(unit, point) @ root, strict=True)
    errors = {
        name: math.nan if name in held else math.hypot(*row) or math.nan for name, row in rows
    }
    estimated = {name: value for name, value in found.items() if name not in held}
    return Fit(
        model=model.name,
        status=status,
        message=message or _describe(model, status, estimated, has_errors=root.size > 0),
        parameters=FrozenDict(found | held),
        standard_errors=FrozenDict(errors),
        loglik=loglik,
        n=data.n,
        failures=data.failures,
        fixed=FrozenDict(held),
        _model=model,
        _data=data,
        _sample=sample,
        _space=space,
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
    if not (part.size and (np.diag(part) > 0).all()):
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
    return [
        name for name, value in parameters.items() if domains[name].includes_lower and value == 0
    ]


def _describe(model: Model, status: str, parameters: dict[str, float], has_errors: bool) -> str:
    if status == FAILED:
        return "the search found no point from which the likelihood could be climbed to a peak"
    if not parameters:
        return "every parameter is fixed"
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
