"""A point in a model's parameter space, and the numbers that a table would print for it.

This is the only part of the audit that makes fits, or looks inside one.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
from scipy.special import chdtri

from compoundlife.audit.conventions import Convention, TableConventions
from compoundlife.audit.identify import edf_statistics
from compoundlife.audit.identify.parameterisations import Slots, WrittenParameter
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import DISTANCE_OF, DISTANCES, Quantity, bozdogan, criterion
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import coordinates, validity
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model
from compoundlife.errors import FitError
from compoundlife.estimation import diagnosis, scaled
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.mle import fit_without_covariates
from compoundlife.estimation.parameter_bounds import search_limits
from compoundlife.estimation.results import Fit, solution
from compoundlife.formulas.complex_step import STEP, complex_step
from compoundlife.inference import goodness

HARMLESS_GAP = 0.01  # in log-likelihood: a fit this far below the maximum is as good
_MOST_UNITS = 10**7  # for which the times are listed one by one
_QUADRATIC = (Quantity.AD, Quantity.CM)


@dataclass(frozen=True, eq=False)
class AuditSample:
    """The data that a table is checked against, with the fits to them that are known so far."""

    given: SurvivalData
    factor: float = 1.0  # by which the given times are multiplied
    fitted: Callable[[str], Fit] | None = None  # gives a model's global maximum by its name
    conventions: TableConventions = field(default_factory=TableConventions)

    def in_unit(self, factor: float) -> "AuditSample":
        """Return the sample with its given times multiplied by `factor`, sharing conventions."""
        return self if factor == 1 else dataclasses.replace(self, factor=factor, fitted=None)

    @property
    def n(self) -> int:
        """Return the number of units."""
        return self.given.n

    @functools.cached_property
    def data(self) -> SurvivalData:
        """Return the data in this sample's unit of time."""
        return self.given.mapped(lambda times: times * self.factor)

    @functools.cached_property
    def scaled(self) -> scaled.ScaledData:
        """Return the data as the kernels take them. Raise InputError if nothing can be fitted."""
        return scaled.from_survival_data(self.data)

    @functools.cached_property
    def times(self) -> np.ndarray | None:
        """Return each unit's time in order, or None unless the plain EDF statistics are defined."""
        if not self.given.is_complete or self.given.is_weighted or self.n > _MOST_UNITS:
            return None
        return np.sort(self.data.lower.repeat(self.given.count.astype(int)))

    @functools.cached_property
    def median_ranks(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the failure times and their plotting positions, or None if they have none."""
        return edf_statistics.median_ranks(self.data) if self.n <= _MOST_UNITS else None

    @functools.cached_property
    def maxima(self) -> dict[Model, "ParameterPoint"]:
        """Return the global maxima that `maximum` has found so far."""
        return {}


class ParameterPoint:
    """Values of a model's parameters, and what follows from them on a sample.

    `coordinates` is the same point as the kernels take it. `fit` is there if a search ended here.
    """

    def __init__(
        self,
        model: Model,
        parameters: Mapping[str, float],
        coordinates: np.ndarray,
        sample: AuditSample,
        fit: Fit | None = None,
    ) -> None:
        self.model = model
        self.parameters = dict(parameters)
        self.coordinates = coordinates
        self.sample = sample
        self.fit = fit
        self._distances: dict[Convention | None, dict[Quantity, float]] = {}
        self._covariances: dict[tuple[str, ...], np.ndarray] = {}
        self._errors: dict[tuple[WrittenParameter, tuple[str, ...]], float] = {}

    def moved(self, step: np.ndarray) -> "ParameterPoint":
        """Return the point a step away in the coordinates, stopping at the limits of the search."""
        there = (self.coordinates + step).clip(*search_limits(self.model))
        parameters = self.model.values(self.sample.scaled.time_scale, there)
        return ParameterPoint(self.model, parameters, there, self.sample)

    @functools.cached_property
    def distribution(self) -> Distribution:
        """Return the distribution with these parameters."""
        return at_point(self.model, self.sample.scaled.time_scale, self.coordinates)

    @functools.cached_property
    def _derivatives(self) -> dict[str, np.ndarray]:
        """Return the log-likelihood's value, gradient and Hessian in the coordinates."""
        stacked = self.sample.scaled.evaluate(self.model, self.coordinates[None])
        return {name: rows[0] for name, rows in stacked.items()}

    @property
    def loglik(self) -> float:
        """Return the sample's log-likelihood here."""
        return self.fit.loglik if self.fit else float(self._derivatives["value"])

    @property
    def status(self) -> str | None:
        """Return the status of the fit that ended here, or None if none did."""
        return self.fit.status if self.fit else None

    @property
    def is_limit(self) -> bool:
        """Return whether this only marks how far a likelihood with no maximum was followed."""
        return self.status == NO_MAXIMUM

    @property
    def is_unbounded(self) -> bool:
        """Return whether the fit found the likelihood infinite somewhere, so no peak is highest."""
        return self.fit is not None and self.fit.diagnosis.spike is not None

    @property
    def is_singular(self) -> bool:
        """Return whether the fit found nothing but a point where the likelihood is infinite."""
        return self.fit is not None and self.fit.diagnosis.is_singular

    @property
    def unidentifiable(self) -> tuple[str, ...]:
        """Return the parameters that the fit found no data could tell apart."""
        return solution(self.fit).bounds.unidentifiable if self.fit else ()

    @property
    def on_edge(self) -> tuple[str, ...]:
        """Return the parameters that are at an end of their domains."""
        return tuple(diagnosis.parameters_on_edge(self.model, self.parameters))

    @property
    def has_one_component(self) -> bool:
        """Return whether theta is 0, where a series system and a parallel one are the same."""
        return self.parameters.get("theta") == 0

    @property
    def covariance_root(self) -> np.ndarray:
        """Return R such that R R' is a fit's covariance in the coordinates, or has no columns."""
        return solution(self.fit).root if self.fit else np.empty((self.coordinates.size, 0))

    def is_near(self, top: "ParameterPoint") -> bool:
        """Return whether a likelihood-ratio test at the 5% level accepts this beside a maximum.

        An optimiser may stop early, but not at a point that the data reject.
        """
        return top.loglik - self.loglik <= chdtri(len(top.parameters), 0.05) / 2

    def rescaled(self, factor: float) -> tuple[dict[str, float], np.ndarray, float]:
        """Return a fit's parameters, covariance and log-likelihood with times × `factor`.

        No new fit is made, so unless `factor` is 1 the model must have a scale.
        """
        time_scale = solution(cast(Fit, self.fit)).time_scale
        time_scale = time_scale._replace(unit=time_scale.unit * factor)
        values = self.model.parameters(time_scale, self.coordinates)
        root = self.model.jacobian(time_scale, self.coordinates) @ self.covariance_root
        data = self.sample.given
        exact_failures = data.count[data.lower == data.upper].sum()
        loglik = self.loglik - exact_failures * math.log(factor)
        return {name: float(value) for name, value in values.items()}, root @ root.T, loglik

    def distance(self, statistic: Quantity, form: Convention | None = None) -> float:
        """Return K-S, AD or CM in its plain form or another, or nan if the data do not have it."""
        if form not in self._distances:
            self._distances[form] = self._distances_in(form)
        return self._distances[form].get(statistic, math.nan)

    def _distances_in(self, form: Convention | None) -> dict[Quantity, float]:
        """Return those of the three statistics that have this form on these data."""
        if form is Convention.MINITAB_ADJUSTED:
            if (ranks := self.sample.median_ranks) is None:
                return {}
            return {
                Quantity.AD: edf_statistics.adjusted_anderson_darling(*ranks, self.distribution)
            }
        if form is Convention.KAPLAN_MEIER:
            data = self.sample.given
            if not data.is_right_censored or data.is_truncated:
                return {}
            censored = goodness.kaplan_meier_statistics(data.grouped(), self.distribution)
            return dict(zip(DISTANCES, censored, strict=True))
        if (times := self.sample.times) is None:
            return {}
        if form is Convention.CHEN_BALAKRISHNAN:
            corrected = goodness.chen_balakrishnan(self.distribution.logcdf(times))
            return dict(zip(_QUADRATIC, corrected, strict=True))
        if form is Convention.STEPHENS_FACTOR:
            ad, cm = map(self.distance, _QUADRATIC)
            modified = goodness.stephens_modified(ad, cm, times.size)
            return dict(zip(_QUADRATIC, modified, strict=True))
        plain = goodness.complete_statistics(times, self.distribution)
        return dict(zip(DISTANCES, plain, strict=True))

    @functools.cached_property
    def ks_variants(self) -> dict[str, float]:
        """Return `goodness.ks_variants`, or an empty dictionary if the data do not have them."""
        times = self.sample.times
        return {} if times is None else goodness.ks_variants(times, self.distribution)

    @functools.cached_property
    def information(self) -> np.ndarray:
        """Return minus the Hessian in the named parameters, or nan if they are degenerate here.

        Away from a peak the change of variables from the coordinates also involves the score.
        """
        is_free = np.less(*search_limits(self.model))
        here = self.coordinates
        jacobian = functools.partial(self.model.jacobian, self.sample.scaled.time_scale)
        try:
            inverse = np.linalg.inv(jacobian(here)[:, is_free])
        except np.linalg.LinAlgError:
            return np.full((is_free.sum(), is_free.sum()), np.nan)
        score = self._derivatives["gradient"][is_free] @ inverse
        curvature = [
            score @ (jacobian(here + step) - jacobian(here - step))[:, is_free] / 2e-5
            for step in 1e-5 * np.eye(here.size)[is_free]
        ]
        hessian = self._derivatives["hessian"][is_free][:, is_free]
        return inverse.T @ (np.array(curvature) - hessian) @ inverse

    def covariance(self, held: Sequence[str] = ()) -> np.ndarray:
        """Return the parameters' covariance from the observed information, with `held` fixed."""
        if self.fit and not held:
            return self.fit.covariance
        if (key := tuple(held)) not in self._covariances:
            self._covariances[key] = self._inverse_information(held)
        return self._covariances[key]

    def _inverse_information(self, held: Sequence[str]) -> np.ndarray:
        """Return the inverse of the information in the other parameters, and nan for `held`."""
        is_free = np.array([name not in held for name in self.parameters])
        block = np.ix_(is_free, is_free)
        diagonal = np.diag(self.information)
        scale = np.sqrt(np.abs(np.outer(diagonal, diagonal)))[block]
        equilibrated = self.information[block] / scale
        covariance = np.full(self.information.shape, np.nan)
        if np.isfinite(equilibrated).all():
            covariance[block] = np.linalg.pinv(equilibrated) / scale
        return covariance

    def estimate(self, written: WrittenParameter) -> float:
        """Return a parameter as it is written, or nan if the likelihood has no maximum."""
        if self.is_limit:
            return math.nan
        value = np.float64(self.parameters[written.name])
        return float(written.form.forward(value, self.parameters))

    def standard_error(self, written: WrittenParameter, held: Sequence[str] = ()) -> float:
        """Return the standard error of a parameter as it is written, with `held` fixed."""
        if (key := (written, tuple(held))) not in self._errors:
            self._errors[key] = delta_method_error(written, self.parameters, self.covariance(held))
        return self._errors[key]


def maximum(
    model: Model, sample: AuditSample, start: dict[str, float] | None = None
) -> ParameterPoint:
    """Return the global maximum of the likelihood, or the local one that is reached from `start`.

    Raise InputError if the model or the start does not suit the data, and FitError if the search
    fails.
    """
    if start is None and model in sample.maxima:
        return sample.maxima[model]
    if sample.fitted and start is None and not validity.is_user_defined(model):
        fit = sample.fitted(model.name)
    else:
        fit = fit_without_covariates(sample.data, model, start, sample=sample.scaled)
    if fit.status == FAILED:
        raise FitError(f"the {fit.model} fit has no distribution: {fit.message}")
    point = ParameterPoint(model, fit.parameters, solution(fit).point, sample, fit)
    if start is None:
        sample.maxima[model] = point
    return point


def coordinates_of(model: Model, parameters: Mapping[str, Any], sample: AuditSample) -> np.ndarray:
    """Return a row of coordinates for each set of parameters, which is nan outside the domain.

    Each parameter is a number, or an array with a value for each set.
    """
    transform = model.transform
    low, high = search_limits(model)
    is_end = np.array([*(axis.kind == coordinates.END for axis in transform.coordinates), False])
    # An end of the support may be printed as the very time at which the data start or stop.
    nudged = dict(parameters)
    for name in (owner for owner, flag in zip(transform.owners, is_end, strict=False) if flag):
        is_upper = any(name == part.support[1] for part in model.parts)
        nudged[name] = nudged[name] * (1 + (1e-13 if is_upper else -1e-13))
    columns = [*transform.locate(sample.scaled.time_scale, nudged), 0.0]  # the last is theta's
    if count := model.count:
        thetas, places = np.unique(nudged["theta"], return_inverse=True)
        distinct = [
            count.theta_coordinate(theta) if count.domain.holds(theta) else math.nan
            for theta in thetas.tolist()
        ]
        columns[-1] = np.array(distinct)[places]
    points = np.column_stack(np.broadcast_arrays(*columns))
    points = np.where(is_end, np.minimum(points, high), points)
    is_inside = ((low <= points) & (points <= high)).all(axis=1)
    for name, domain in model.domains.items():
        is_inside &= domain.holds(parameters[name])
    return np.where(is_inside[:, None], points, np.nan)


def delta_method_error(
    written: WrittenParameter, parameters: dict[str, float], covariance: np.ndarray
) -> float:
    """Return the standard error of a parameter as it is written, by the delta method."""

    def as_written(rows: np.ndarray) -> np.ndarray:
        named = dict(zip(parameters, rows, strict=True))
        return written.form.forward(named[written.name], named)

    values = np.array(list(parameters.values()))
    steps = STEP * np.where(values == 0, 1.0, np.abs(values))
    gradient = complex_step(as_written, values[:, None], np.eye(values.size), steps)
    used = gradient != 0
    return float(np.sqrt(gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used]))


@dataclass(frozen=True, eq=False)
class RecomputedRow:
    """A whole row of a table, computed at one point and written as the table writes it."""

    point: ParameterPoint
    slots: Slots
    held: tuple[str, ...] = ()  # parameters on an edge, which the standard errors take as fixed

    @property
    def n(self) -> int:
        """Return the number of units."""
        return self.point.sample.n

    @property
    def k(self) -> int:
        """Return the number of parameters."""
        return len(self.point.parameters)

    @property
    def conventions(self) -> TableConventions:
        """Return the conventions that the table is known to use."""
        return self.point.sample.conventions

    def likelihood_span(self, factor: float, shift: float) -> Span:
        """Return the values that factor × log-likelihood + shift may rightly have.

        An optimiser stops a little below a peak, so a fit is allowed to be a millionth lower.
        """
        loglik = self.point.loglik
        allowed = 1e-6 * abs(loglik) if self.point.fit else 0.0
        return Span(loglik - allowed, loglik).affine(factor, shift)

    def value(self, quantity: Quantity, slot: int = -1) -> float:
        """Return what a cell of the row should hold, in the table's conventions, or nan."""
        if slot >= 0:
            return self._of_parameter(quantity, slot)
        convention = self.conventions.by_quantity.get(quantity)
        if quantity in DISTANCE_OF:
            test = DISTANCE_OF[quantity]
            is_exact = convention is Convention.EXACT_P
            return edf_statistics.p_value(test, self.point.distance(test), self.n, is_exact)
        if quantity in DISTANCES:
            return self.point.distance(quantity, convention)
        if convention is Convention.BOZDOGAN:
            factor, shift = bozdogan(self.k, self.n)
        else:
            factor, shift = criterion(quantity, self.k, self.n)
        return factor * self.point.loglik + shift

    def _of_parameter(self, quantity: Quantity, slot: int) -> float:
        """Return an estimate, its standard error, or one of its Wald limits."""
        if slot not in self.slots:
            return math.nan
        estimate = self.point.estimate(self.slots[slot])
        if quantity == Quantity.ESTIMATE:
            return estimate
        error = self.point.standard_error(self.slots[slot], self.held)
        if quantity == Quantity.LOWER:
            return estimate - self.conventions.z * error
        if quantity == Quantity.UPPER:
            return estimate + self.conventions.z * error
        return error
