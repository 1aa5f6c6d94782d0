"""A point in a model's parameters, and the numbers that a table would print for it."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy import special

from compoundlife.audit.checking.parameterisations import Form
from compoundlife.audit.printed import Span
from compoundlife.distributions.distribution import Distribution, model_of
from compoundlife.distributions.models import Model
from compoundlife.estimation.fitting import scaled
from compoundlife.estimation.fitting.climbs import NO_MAXIMUM
from compoundlife.estimation.fitting.results import Fit, solution
from compoundlife.estimation.fitting.single import fit_record
from compoundlife.estimation.fitting.space import bounds
from compoundlife.estimation.goodness import distances
from compoundlife.lifetimes.record import Lifetimes

Z = NormalDist().inv_cdf(0.975)
_MOST_UNITS = 10**7
Slot = tuple[str, Form]  # which parameter a printed estimate is, and how it is written


@dataclass(frozen=True, eq=False)
class Sample:
    """The data, with time multiplied by `factor`."""

    data: Lifetimes
    factor: float = 1.0
    fitted: Callable[[str], Fit] | None = None  # a model's highest peak, if that is known already

    @functools.cached_property
    def record(self) -> Lifetimes:
        d, f = self.data, self.factor
        return Lifetimes(d.lower * f, d.upper * f, d.count, d.entry * f)

    @functools.cached_property
    def scaled(self) -> scaled.Scaled:
        return scaled.from_lifetimes(self.record)

    @functools.cached_property
    def times(self) -> np.ndarray | None:
        """In order, if the distance statistics are defined."""
        if not self.data.is_complete or self.data.n > _MOST_UNITS:
            return None
        return np.sort(self.record.lower.repeat(self.data.count.astype(int)))


class Point:
    """One set of parameter values, or a fit, and what follows from it on the data."""

    def __init__(self, fitted: Distribution, sample: Sample, fit: Fit | None = None) -> None:
        self.distribution, self.sample, self.fit = fitted, sample, fit
        self.model, self.parameters = model_of(fitted), fitted.parameters

    @functools.cached_property
    def coordinates(self) -> np.ndarray:
        if self.fit:
            return solution(self.fit).point
        return np.array(self.model.locate(self.sample.scaled.frame, self.parameters), float)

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

    @functools.cached_property
    def distances(self) -> dict[str, float]:
        return {} if self.sample.times is None else distances(self.sample.times, self.distribution)

    @functools.cached_property
    def information(self) -> np.ndarray:
        """Minus the Hessian in the named parameters, which away from a peak involves the score."""
        free, frame, at = (
            np.less(*bounds(self.model)),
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
        return written_error(slot, self.parameters, self.covariance(held))


def maximum(model: Model, sample: Sample, start: dict[str, float] | None = None) -> Point:
    if sample.fitted and start is None:
        fit = sample.fitted(model.name)
    else:
        fit = fit_record(sample.record, model, start)
    return Point(fit.distribution, sample, fit)


def written_error(slot: Slot, parameters: dict[str, float], covariance: np.ndarray) -> float:
    """The standard error of a parameter as it is written, by the delta method."""
    values = np.array(list(parameters.values()))
    steps = 1e-20 * np.where(values == 0, 1.0, np.abs(values))
    moved = dict(zip(parameters, values[:, None] + 1j * np.diag(steps), strict=True))
    gradient = slot[1].forward(moved[slot[0]], moved).imag / steps
    used = gradient != 0
    return float(np.sqrt(gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used]))


def criterion(quantity: str, p: int, n: int) -> tuple[float, float]:
    """(a, b) such that the quantity is a times the log-likelihood plus b, for p parameters."""
    corrected = 2 * p * n / (n - p - 1) if n > p + 1 else math.nan
    penalties = {
        "deviance": 0,
        "aic": 2 * p,
        "aicc": corrected,
        "caic": corrected,
        "bic": p * math.log(n),
    }
    penalties["hqic"] = 2 * p * math.log(math.log(n)) if n > 1 else math.nan
    return {"loglik": (1, 0), "minus_loglik": (-1, 0)}.get(quantity) or (-2, penalties[quantity])


@functools.lru_cache(maxsize=256)
def exact_p(ks: float, n: int) -> float:
    from scipy.stats import kstwo

    return float(kstwo.sf(ks, n))


def asymptotic_p(ks: float, n: float) -> float:
    return float(special.kolmogorov(math.sqrt(n) * ks))


@dataclass(frozen=True, eq=False)
class Computation:
    """A whole row, computed at one point."""

    point: Point
    slots: dict[int, Slot]
    held: tuple[str, ...] = ()  # parameters on an edge, which the standard errors take as fixed

    @property
    def n(self) -> int:
        return self.point.sample.data.n

    @property
    def size(self) -> int:
        return len(self.point.parameters)

    def distance(self, name: str) -> float:
        return self.point.distances.get(name, math.nan)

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
            return {"lower": estimate - Z * error, "upper": estimate + Z * error}.get(
                quantity, error
            )
        if quantity == "ks_p":
            return asymptotic_p(self.distance("ks"), self.n)
        if quantity in ("ks", "ad", "cm"):
            return self.distance(quantity)
        factor, shift = criterion(quantity, self.size, self.n)
        return factor * self.point.loglik + shift
