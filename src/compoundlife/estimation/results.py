"""A fit: what a caller is given, and what the rest of the package reads from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import InputError
from compoundlife.estimation import covariance, diagnosis, scaled
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import BOUNDARY, FAILED, INTERIOR
from compoundlife.estimation.parameter_bounds import ParameterBounds, search_limits


class FrozenDict(dict):
    """A dict that refuses to change, and still prints, compares and saves as a dict."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class Solution(NamedTuple):
    """A fit in the kernels' terms."""

    data: SurvivalData
    sample: scaled.ScaledData
    space: ParameterBounds
    point: np.ndarray
    root: np.ndarray  # R R' is the covariance of the coordinates; no columns if there is none

    @property
    def model(self) -> Model:
        return self.space.model

    @property
    def frame(self) -> TimeScale:
        return self.sample.frame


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
    # By term, if there are covariates.
    coefficients: dict[str, float] = field(default_factory=FrozenDict)
    coefficient_errors: dict[str, float] = field(default_factory=FrozenDict)
    time_ratios: dict[str, float] = field(default_factory=FrozenDict)
    method: str = ML
    _solution: Solution = field(repr=False)

    @property
    def _size(self) -> int:
        return len(self.parameters) - len(self.fixed) + len(self.coefficients)

    @property
    def distribution(self) -> Distribution:
        if self.status == FAILED:
            raise InputError(f"the {self.model} fit has no distribution: {self.message}")
        own = self._solution
        return at_point(own.model, own.frame, own.point)

    @property
    def covariance(self) -> np.ndarray:
        """In the order of `parameters`. For ml it is the inverse of the observed information."""
        own = self._solution
        root = own.model.jacobian(own.frame, own.point) @ own.root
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
        estimate, own = float(quantity(self.distribution)), self._solution
        return estimate, spread_of(
            lambda point: quantity(at_point(own.model, own.frame, point)),
            own.point,
            own.root,
            search_limits(own.model),
        )


def spread_of(
    function: Callable[[np.ndarray], float], point: np.ndarray, root: np.ndarray, box: np.ndarray
) -> float:
    """A function's standard error, by differences that stay inside the box."""
    room, slopes = np.minimum(point - box[0], box[1] - point), []
    for column in root.T:
        moved = column != 0
        step = min(1e-4, (np.minimum(room / 2, 1e-4)[moved] / np.abs(column[moved])).min())
        up, down = (float(function(point + side * column)) for side in (step, -step))
        slopes.append((up - down) / (2 * step))
    return math.hypot(*slopes) or math.nan


def estimated(fit: Fit) -> int:
    """How many numbers were."""
    return fit._size


def solution(fit: Fit) -> Solution:
    """For the package's own use. It is a function so that a result has no such attribute."""
    return fit._solution


def assemble(
    data: SurvivalData,
    sample: scaled.ScaledData,
    space: ParameterBounds,
    held: dict[str, float],
    point: np.ndarray,
    loglik: float,
    status: str,
    message: str = "",
    remark: str = "",
    method: str = ML,
) -> Fit:
    """The result at a known point, with its standard errors."""
    model, frame, root = space.model, sample.frame, np.zeros((point.size, 0))
    found = model.values(frame, point)
    if status in (INTERIOR, BOUNDARY):
        root = covariance.root_of(sample, method, space, point)
    with np.errstate(over="ignore", invalid="ignore"):  # near a limit, a parameter may overflow
        rows = zip(found, model.jacobian(frame, point) @ root, strict=True)
    without = {*held, *space.confounded, *diagnosis.hugging(model, point)}
    spreads = {
        name: math.nan if name in without else math.hypot(*row) or math.nan for name, row in rows
    }
    free = {name: value for name, value in found.items() if name not in held}
    message = message or diagnosis.describe(space, point, status, free, root.size > 0, method)
    remarks = [
        remark,
        diagnosis.confounded(space.confounded) if space.confounded and status != FAILED else "",
    ]
    return Fit(
        model=model.name,
        status=status,
        message="; ".join([message, *(one for one in remarks if one not in message)]),
        parameters=FrozenDict(found | held),
        standard_errors=FrozenDict(spreads),
        loglik=loglik,
        n=data.n,
        failures=data.failures,
        fixed=FrozenDict(held),
        method=method,
        _solution=Solution(data, sample, space, point, root),
    )
