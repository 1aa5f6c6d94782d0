"""A point in a model's parameters, and the numbers that a table would print for it."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

from compoundlife.audit.explain import statistics
from compoundlife.audit.identify.parameterisations import Form
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import DISTANCES, P_VALUES, bozdogan, criterion
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import coordinates, validity
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model
from compoundlife.errors import InputError
from compoundlife.estimation import diagnosis, scaled
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import search_limits
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import goodness
from compoundlife.inference.bootstrap_tests import against_kaplan_meier

Z = NormalDist().inv_cdf(0.975)
HARMLESS_GAP = 0.01  # in log-likelihood, below the maximum
_MOST_UNITS = 10**7
Slot = tuple[str, Form]  # which parameter a printed estimate is, and how it is written


@dataclass
class Conventions:
    """The forms that a table is found to use, where there are several."""

    forms: dict[str, str] = field(default_factory=dict)  # by quantity, as in `statistics`
    z: float = Z  # for its intervals


@dataclass(frozen=True, eq=False)
class Sample:
    """The data, with time multiplied by `factor`."""

    data: SurvivalData
    factor: float = 1.0
    fitted: Callable[[str], Fit] | None = None  # a model's highest peak, if that is known already
    conventions: Conventions = field(default_factory=Conventions)

    def in_unit(self, factor: float) -> "Sample":
        return self if factor == 1 else dataclasses.replace(self, factor=factor, fitted=None)

    @functools.cached_property
    def record(self) -> SurvivalData:
        d, f = self.data, self.factor
        return d.mapped(lambda times: times * f)

    @functools.cached_property
    def scaled(self) -> scaled.ScaledData:
        return scaled.from_survival_data(self.record)

    @functools.cached_property
    def times(self) -> np.ndarray | None:
        """In order, if the distance statistics are defined."""
        if not self.data.is_complete or self.data.is_weighted or self.data.n > _MOST_UNITS:
            return None
        return np.sort(self.record.lower.repeat(self.data.count.astype(int)))

    @functools.cached_property
    def median_ranks(self) -> tuple[np.ndarray, np.ndarray] | None:
        return statistics.median_ranks(self.record) if self.data.n <= _MOST_UNITS else None

    @functools.cached_property
    def maxima(self) -> dict[Model, "Point"]:
        return {}


class Point:
    """One set of parameter values, or a fit, and what follows from it on the data."""

    def __init__(
        self,
        model: Model,
        parameters: Mapping[str, float],
        coordinates: np.ndarray,
        sample: Sample,
        fit: Fit | None = None,
    ) -> None:
        self.model, self.parameters, self.coordinates = model, dict(parameters), coordinates
        self.sample, self.fit = sample, fit
        self._distances: dict[str, float] = {}
        self._covariances: dict[tuple[str, ...], np.ndarray] = {}
        self._errors: dict[tuple[Slot, tuple[str, ...]], float] = {}

    @classmethod
    def at(cls, model: Model, coordinates: np.ndarray, sample: Sample) -> "Point":
        return cls(model, model.values(sample.scaled.frame, coordinates), coordinates, sample)

    @functools.cached_property
    def distribution(self) -> Distribution:
        return at_point(self.model, self.sample.scaled.frame, self.coordinates)

    @functools.cached_property
    def _state(self) -> dict[str, np.ndarray]:
        found = self.sample.scaled.evaluate(self.model, self.coordinates[None])
        return {name: rows[0] for name, rows in found.items()}

    @property
    def loglik(self) -> float:
        return self.fit.loglik if self.fit else float(self._state["value"])

    @property
    def is_limit(self) -> bool:
        """Whether it only marks how far a likelihood with no maximum was followed."""
        return self.fit is not None and self.fit.status == NO_MAXIMUM

    @property
    def is_unbounded(self) -> bool:
        """Whether the likelihood is infinite somewhere, so that no peak is the highest."""
        return self.fit is not None and diagnosis.UNBOUNDED in self.fit.message

    @property
    def confounded(self) -> tuple[str, ...]:
        return solution(self.fit).space.confounded if self.fit else ()

    def distance(self, name: str) -> float:
        """One of `goodness.distances`, or a form of one that `statistics` has."""
        if name not in self._distances:
            times, data, form = self.sample.times, self.sample.data, name.partition(" ")[2]
            if form == statistics.ADJUSTED and self.sample.median_ranks:
                found = statistics.adjusted(*self.sample.median_ranks, self.distribution)
            elif form == statistics.CENSORED and data.is_right_censored and not data.is_truncated:
                values = against_kaplan_meier(data.grouped(), self.distribution)
                found = dict(zip(("ks", "ad", "cm"), values.tolist(), strict=True))
            elif times is None:
                found = {}
            elif form == statistics.CORRECTED:
                found = goodness.corrected(self.distribution.logcdf(times))
            elif form == statistics.MODIFIED:
                found = goodness.modified(self.distance("ad"), self.distance("cm"), times.size)
            else:
                found, form = goodness.distances(times, self.distribution), ""
            self._distances |= {f"{own} {form}".strip(): value for own, value in found.items()}
        return self._distances.setdefault(name, math.nan)

    @functools.cached_property
    def information(self) -> np.ndarray:
        """Minus the Hessian in the named parameters, which away from a peak involves the score."""
        free, frame, at = (
            np.less(*search_limits(self.model)),
            self.sample.scaled.frame,
            self.coordinates,
        )
        try:
            inverse = np.linalg.inv(self.model.jacobian(frame, at)[:, free])
        except np.linalg.LinAlgError:
            return np.full((free.sum(), free.sum()), np.nan)
        score = self._state["gradient"][free] @ inverse
        bending = [
            score
            @ (self.model.jacobian(frame, at + h) - self.model.jacobian(frame, at - h))[:, free]
            / 2e-5
            for h in 1e-5 * np.eye(at.size)[free]
        ]
        return inverse.T @ (np.array(bending) - self._state["hessian"][free][:, free]) @ inverse

    def covariance(self, held: Sequence[str] = ()) -> np.ndarray:
        if self.fit and not held:
            return self.fit.covariance
        if (key := tuple(held)) not in self._covariances:
            self._covariances[key] = self._inverse_information(held)
        return self._covariances[key]

    def _inverse_information(self, held: Sequence[str]) -> np.ndarray:
        free = np.array([name not in held for name in self.parameters])
        covariance, part = np.full(self.information.shape, np.nan), np.ix_(free, free)
        scale = np.sqrt(np.abs(np.outer(*[np.diag(self.information)] * 2)))[part]
        if np.isfinite(self.information[part] / scale).all():
            covariance[part] = np.linalg.pinv(self.information[part] / scale) / scale
        return covariance

    def estimate(self, slot: Slot) -> float:
        if self.is_limit:
            return math.nan
        return float(slot[1].forward(np.float64(self.parameters[slot[0]]), self.parameters))

    def error(self, slot: Slot, held: Sequence[str] = ()) -> float:
        if (key := (slot, tuple(held))) not in self._errors:
            self._errors[key] = written_error(slot, self.parameters, self.covariance(held))
        return self._errors[key]


def maximum(model: Model, sample: Sample, start: dict[str, float] | None = None) -> Point:
    if start is None and model in sample.maxima:
        return sample.maxima[model]
    if sample.fitted and start is None and not validity.is_defined(model):
        fit = sample.fitted(model.name)
    else:
        fit = fit_record(sample.record, model, start, sample=sample.scaled)
    if fit.status == FAILED:
        raise InputError(f"the {fit.model} fit has no distribution: {fit.message}")
    point = Point(model, fit.parameters, solution(fit).point, sample, fit)
    return sample.maxima.setdefault(model, point) if start is None else point


def located(model: Model, parameters: Mapping[str, Any], sample: Sample) -> np.ndarray:
    """The coordinates of each set of parameters, a row each. They are nan outside the domain."""
    chart, moved, (low, high) = model.chart, dict(parameters), search_limits(model)
    is_end = np.array([*(own.kind == coordinates.END for own in chart.coordinates), False])
    for name in (owner for owner, flag in zip(chart.owners, is_end, strict=False) if flag):
        # An end may be printed as the very time at which the data start or stop.
        is_upper = any(name == part.support[1] for part in model.parts)
        moved[name] = moved[name] * (1 + (1e-13 if is_upper else -1e-13))
    columns = [*chart.locate(sample.scaled.frame, moved), 0.0]
    if count := model.count:
        thetas, places = np.unique(moved["theta"], return_inverse=True)
        inside = [count.strength(t) if count.domain.holds(t) else math.nan for t in thetas.tolist()]
        columns[-1] = np.array(inside)[places]
    found = np.column_stack(np.broadcast_arrays(*columns))
    found = np.where(is_end, np.minimum(found, high), found)
    is_inside = ((low <= found) & (found <= high)).all(axis=1)
    for name, domain in model.domains.items():
        is_inside &= domain.holds(parameters[name])
    return np.where(is_inside[:, None], found, np.nan)


def written_error(slot: Slot, parameters: dict[str, float], covariance: np.ndarray) -> float:
    """The standard error of a parameter as it is written, by the delta method."""
    values = np.array(list(parameters.values()))
    steps = 1e-20 * np.where(values == 0, 1.0, np.abs(values))
    moved = dict(zip(parameters, values[:, None] + 1j * np.diag(steps), strict=True))
    gradient = slot[1].forward(moved[slot[0]], moved).imag / steps
    used = gradient != 0
    return float(np.sqrt(gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used]))


@dataclass(frozen=True, eq=False)
class RecomputedRow:
    """A whole row, computed at one point."""

    point: Point
    slots: dict[int, Slot]
    held: tuple[str, ...] = ()  # parameters on an edge, which the standard errors take as fixed

    @property
    def n(self) -> int:
        return self.point.sample.data.n

    @property
    def conventions(self) -> Conventions:
        return self.point.sample.conventions

    @property
    def size(self) -> int:
        return len(self.point.parameters)

    def distance(self, name: str) -> float:
        """In the form that the table uses."""
        return self.point.distance(f"{name} {self.conventions.forms.get(name, '')}".strip())

    def likelihood(self, factor: float, shift: float) -> Span:
        """An optimiser stops a little below a peak, so a fit is allowed a millionth."""
        loglik = self.point.loglik
        allowed = 1e-6 * abs(loglik) if self.point.fit else 0.0
        return Span(loglik - allowed, loglik).affine(factor, shift)

    def value(self, quantity: str, slot: int = -1) -> float:
        if slot >= 0:
            if slot not in self.slots:
                return math.nan
            estimate = self.point.estimate(self.slots[slot])
            if quantity == "estimate":
                return estimate
            error = self.point.error(self.slots[slot], self.held)
            margin = self.conventions.z * error
            return {"lower": estimate - margin, "upper": estimate + margin}.get(quantity, error)
        if quantity in P_VALUES:
            test, is_exact = quantity.removesuffix("_p"), quantity in self.conventions.forms
            return statistics.p_value(test, self.point.distance(test), self.n, is_exact)
        if quantity in DISTANCES:
            return self.distance(quantity)
        is_bozdogans = quantity == "caic" and quantity in self.conventions.forms
        factor, shift = (
            bozdogan(self.size, self.n) if is_bozdogans else criterion(quantity, self.size, self.n)
        )
        return factor * self.point.loglik + shift
