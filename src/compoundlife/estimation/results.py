"""A fit: the `Fit` that a caller is given, and the `Solution` behind it that the package reads."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import FitError
from compoundlife.estimation.diagnosis import (
    BOUNDARY,
    FAILED,
    INTERIOR,
    Diagnosis,
    Obstacle,
    describe,
)
from compoundlife.estimation.likelihood import Likelihood, PlainLikelihood, UnitCovariates
from compoundlife.estimation.methods import ML
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds, restricted
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.scaled import ScaledData

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design


@dataclass(frozen=True, eq=False)
class Solution:
    """The inside of a fit, with or without covariates. `solution` returns it."""

    data: SurvivalData
    likelihood: Likelihood
    optimum: Optimum  # its value is the log-likelihood, whatever the estimator
    fixed: dict[str, float]
    method: str
    root: np.ndarray  # R R' is the covariance of the optimum's point; empty if there is none
    # A loaded fit has a function here, since its diagnosis may need a search and is seldom read.
    diagnosis_source: Diagnosis | Callable[["Solution"], Diagnosis]

    @functools.cached_property
    def diagnosis(self) -> Diagnosis:
        """Return the facts about the optimum."""
        source = self.diagnosis_source
        return source if isinstance(source, Diagnosis) else source(self)

    @property
    def bounds(self) -> ParameterBounds:
        """Return the bounds of the model's own coordinates, which say which of them were free."""
        return self.likelihood.bounds

    @property
    def model(self) -> Model:
        """Return the model, in the coordinates in which it was fitted."""
        return self.likelihood.bounds.model

    @property
    def design(self) -> "Design | None":
        """Return the columns that the coefficients multiply, or None if there are no covariates."""
        return self.likelihood.design

    @property
    def sample(self) -> ScaledData:
        """Return the lifetimes, as the kernels take them."""
        return self.likelihood.sample

    @property
    def time_scale(self) -> TimeScale:
        """Return the unit of time and the extreme times, to which the coordinates refer."""
        return self.likelihood.sample.time_scale

    @property
    def point(self) -> np.ndarray:
        """Return the model's own coordinates at the optimum, for a middling unit."""
        return self.likelihood.model_point(self.optimum.point)

    @property
    def has_free_theta(self) -> bool:
        """Return whether the model has a count law whose theta was estimated."""
        return bool(self.bounds.free[THETA_COORDINATE])

    @property
    def n_estimated(self) -> int:
        """Return the number of parameters and coefficients that were not fixed."""
        coefficients = len(self.design.columns) if self.design else 0
        return len(self.model.domains) - len(self.fixed) + coefficients

    def distribution(self, unit: UnitCovariates = None) -> Distribution:
        """Return a unit's fitted distribution; by default, that of one whose terms are all 0."""
        return self.likelihood.distribution(self.optimum.point, unit)

    def cumulative_hazards(self, times: np.ndarray) -> np.ndarray:
        """Return each row's fitted cumulative hazard, given a time for each row of the data."""
        return self.likelihood.cumulative_hazards(self.optimum.point, times)


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A model fitted to data, as `fit` and `load_fit` return it.

    A number that does not exist is nan. With covariates, the parameters and the distribution are
    those of a unit whose every term is 0.

    Attributes
    ----------
    model : str
        The model's full name.
    status : str
        `interior` or `boundary` for a maximum inside the parameters' domain or on its edge;
        `no-maximum` if the likelihood keeps rising towards a limit; or `failed`.
    message : str
        What was found, for people to read. Programs should use `status` and `diagnosis`.
    parameters, standard_errors : dict
        By the parameter's name. One that is fixed or on an edge has no standard error.
    loglik : float
        The log-likelihood at the estimates, whatever the method.
    n, failures : int
        The numbers of units, and of those that failed.
    fixed : dict
        The parameters that were held and not estimated. They are in `parameters` too.
    coefficients, coefficient_errors : dict
        By term, if there are covariates.
    time_ratios : dict
        The exponentials of the coefficients that act on time, as in an accelerated failure time
        model.
    method : str
        The estimator.

    Examples
    --------
    >>> import compoundlife
    >>> result = compoundlife.fit([12, 25, 31, 48, 60, 95], "exponential-geometric")
    >>> print(result.status, result.diagnosis.edges, result.diagnosis.has_collapsed)
    boundary {'theta': 0.0} True
    """

    model: str
    status: str
    message: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    loglik: float
    n: int
    failures: int
    fixed: dict[str, float]
    coefficients: dict[str, float] = field(default_factory=FrozenDict)
    coefficient_errors: dict[str, float] = field(default_factory=FrozenDict)
    time_ratios: dict[str, float] = field(default_factory=FrozenDict)
    method: str = ML
    _solution: Solution = field(repr=False)

    @property
    def diagnosis(self) -> Diagnosis:
        """Return the facts behind `status` and `message`, for programs to read.

        A saved fit holds none, so a loaded one may repeat its search when this is first read.
        """
        return self._solution.diagnosis

    @property
    def distribution(self) -> Distribution:
        """Return the fitted distribution. For a fit that failed, reading it raises `FitError`."""
        if self.status == FAILED:
            raise FitError(f"the {self.model} fit has no distribution: {self.message}")
        return self._solution.distribution()

    @property
    def covariance(self) -> np.ndarray:
        """Return the covariance matrix, in the order of `parameters` and then of `coefficients`.

        For `ml` it is the inverse of the observed information.
        """
        inside = self._solution
        root = inside.likelihood.jacobian(inside.optimum.point) @ inside.root
        exists = np.isfinite([*self.standard_errors.values(), *self.coefficient_errors.values()])
        return np.where(np.outer(exists, exists), root @ root.T, np.nan)

    @property
    def aic(self) -> float:
        """Return Akaike's information criterion, 2 p - 2 log L, for p estimated numbers."""
        return 2 * self._solution.n_estimated - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """Return the AIC corrected for a small sample. It is nan unless n > p + 1."""
        p = self._solution.n_estimated
        return self.aic + 2 * p * (p + 1) / (self.n - p - 1) if self.n > p + 1 else math.nan

    @property
    def bic(self) -> float:
        """Return the Bayesian information criterion, p log n - 2 log L."""
        return self._solution.n_estimated * math.log(self.n) - 2 * self.loglik

    def delta_method(self, quantity: Callable[[Distribution], float]) -> tuple[float, float]:
        """Return the estimate and the standard error of a function of the fitted distribution.

        Parameters on an edge are held there, so a quantity that depends on them alone has no
        standard error.

        Parameters
        ----------
        quantity : callable
            It takes a `Distribution`, and returns a number.

        Returns
        -------
        estimate, standard_error : float

        Examples
        --------
        >>> import compoundlife
        >>> result = compoundlife.fit([12, 25, 31, 48, 60, 95], "exponential")
        >>> print("{:.1f} {:.1f}".format(*result.delta_method(lambda fitted: fitted.mean())))
        45.2 18.4
        """
        estimate = float(quantity(self.distribution))
        likelihood, point = self._solution.likelihood, self._solution.optimum.point
        room = np.minimum(point - likelihood.box[0], likelihood.box[1] - point)
        slopes = []
        for column in self._solution.root.T:  # central differences that stay inside the box
            moved = column != 0
            step = min(1e-4, (np.minimum(room / 2, 1e-4)[moved] / np.abs(column[moved])).min())
            up = float(quantity(likelihood.distribution(point + step * column)))
            down = float(quantity(likelihood.distribution(point - step * column)))
            slopes.append((up - down) / (2 * step))
        return estimate, math.hypot(*slopes) or math.nan


def solution(fit: Fit) -> Solution:
    """Return a fit's inside: its data, model, design, likelihood and optimum.

    This is the package's one way in. It is a function so that `Fit` has no such public attribute.
    """
    return fit._solution


@np.errstate(all="ignore")  # near a limit, a parameter may overflow
def fit_at(
    data: SurvivalData,
    likelihood: Likelihood,
    optimum: Optimum,
    fixed: Mapping[str, float],
    method: str = ML,
) -> Fit:
    """Return the fit at an optimum, with its standard errors, its diagnosis and its message."""
    model, point, fixed = likelihood.bounds.model, optimum.point, FrozenDict(fixed)
    root = np.zeros((point.size, 0))
    if optimum.status in (INTERIOR, BOUNDARY):
        root = likelihood.covariance_root(optimum, method)
    diagnosis = likelihood.diagnose(optimum, data, fixed, has_covariance=root.size > 0)
    inside = Solution(data, likelihood, optimum, fixed, method, root, diagnosis)

    parameters, coefficients = likelihood.estimates(point)
    errors = [math.hypot(*row) or math.nan for row in likelihood.jacobian(point) @ root]
    without_error = {*fixed, *diagnosis.unidentifiable, *diagnosis.ends_at_data}
    standard_errors = {
        name: math.nan if name in without_error else error
        for name, error in zip(parameters, errors, strict=False)
    }
    on_time = likelihood.design.names_on_time if likelihood.design else []
    return Fit(
        model=model.name,
        status=optimum.status,
        message=describe(diagnosis, model, method, is_all_fixed=not inside.n_estimated),
        parameters=FrozenDict(parameters | fixed),
        standard_errors=FrozenDict(standard_errors),
        loglik=optimum.value,
        n=data.n,
        failures=data.failures,
        fixed=fixed,
        coefficients=FrozenDict(coefficients),
        coefficient_errors=FrozenDict(zip(coefficients, errors[len(parameters) :], strict=True)),
        time_ratios=FrozenDict({name: float(np.exp(coefficients[name])) for name in on_time}),
        method=method,
        _solution=inside,
    )


def with_message(
    fit: Fit, message: str, diagnosis: Diagnosis | Callable[[Solution], Diagnosis]
) -> Fit:
    """Return the fit with a message that was made elsewhere, by an error or an earlier run."""
    inside = replace(fit._solution, diagnosis_source=diagnosis)
    return replace(fit, message=message, _solution=inside)


def refused_fit(
    data: SurvivalData, sample: ScaledData, model: Model, method: str, message: str
) -> Fit:
    """Return the failed fit of a model that cannot take the data, for the reason in `message`."""
    likelihood = PlainLikelihood(sample, restricted(model, sample, {}))
    failed = fit_at(data, likelihood, Optimum.failed(model.size), {}, method)
    return with_message(failed, message, replace(failed.diagnosis, obstacle=Obstacle.REFUSED))
