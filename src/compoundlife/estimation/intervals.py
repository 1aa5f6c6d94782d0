"""Confidence intervals for parameters and for predictions."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.domains import NON_NEGATIVE, Domain, whole_number
from compoundlife.estimation import profiles
from compoundlife.estimation.batches import portions
from compoundlife.estimation.fitting import Fit, fit_record
from compoundlife.estimation.maximiser import FAILED, NO_MAXIMUM
from compoundlife.lifetimes.record import Lifetimes

METHODS = ("profile", "wald", "bootstrap")
_PROBABILITY = Domain(0.0, 1.0)
# Each prediction: what it is taken at, and its log. Survival goes through the cumulative hazard.
PREDICTIONS: dict[str, tuple[Domain | None, Callable[[Distribution, float], float]]] = {
    "survival": (NON_NEGATIVE, lambda d, t: d.logcumhazard(t)),
    "hazard": (NON_NEGATIVE, lambda d, t: d.loghazard(t)),
    "quantile": (_PROBABILITY, lambda d, q: np.log(d.ppf(q))),
    "mean": (None, lambda d, _: np.log(d.mean())),
    "mean_residual_life": (NON_NEGATIVE, lambda d, t: np.log(d.mean_residual_life(t))),
    "mean_components": (None, lambda d, _: np.log(d.mean_components())),
}


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A side is open if the data set no limit there; its end is then that of the domain."""

    estimate: float
    lower: float
    upper: float
    lower_open: bool
    upper_open: bool
    method: str
    level: float
    message: str = ""  # why an end is nan, or what became of resamples


def confidence_intervals(
    fit: Fit, method: str = "profile", level: float = 0.95, *, replicates: int = 1000, seed: int = 0
) -> dict[str, Interval]:
    """An interval for each parameter that was estimated.

    `wald` works on the log scale (logit for a fraction). `bootstrap` takes percentiles of
    `replicates` refits to resampled units.
    """
    return Uncertainty(fit, method, level, replicates, seed).parameters()


def predict(
    fit: Fit,
    quantity: str,
    at: float | None = None,
    method: str = "profile",
    level: float = 0.95,
    *,
    replicates: int = 1000,
    seed: int = 0,
) -> Interval:
    """`survival`, `hazard` or `mean_residual_life` at a time; `quantile` at a probability (0.1 is
    the B10 life); `mean`; or `mean_components`."""
    return Uncertainty(fit, method, level, replicates, seed).predict(quantity, at)


class Uncertainty:
    """One fit's ridge or resamples, computed once for any number of intervals."""

    def __init__(self, fit: Fit, method: str, level: float, replicates: int, seed: int) -> None:
        if method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}; got {method!r}")
        self.fit, self.method, self.level = fit, method, _PROBABILITY.check("level", level)
        self.z = NormalDist().inv_cdf((1 + self.level) / 2)
        self.floor, self.message = fit.loglik - self.z**2 / 2, ""
        self.exists = fit.status not in (FAILED, NO_MAXIMUM)
        if not self.exists:
            self.message = f"there is no estimate to put limits on: {fit.message}"
        elif method == "profile":
            self.ridge = profiles.ridge(fit, self.floor)
        elif method == "bootstrap":
            self._resample(
                whole_number("replicates", replicates, 20), whole_number("seed", seed, 0)
            )

    def parameters(self) -> dict[str, Interval]:
        names = [name for name in self.fit.parameters if name not in self.fit.fixed]
        return {name: self._parameter(name) for name in names}

    def _parameter(self, name: str) -> Interval:
        fit, domain = self.fit, self.fit._model.domains[name]
        value, ends = fit.parameters[name], (math.nan, math.nan)
        if self.exists and self.method == "profile":
            ends = profiles.parameter_limits(fit, name, self.floor, self.ridge)
        elif self.exists and self.method == "bootstrap":
            ends = self._percentiles([d.parameters[name] for d in self.resamples])
        elif math.isfinite(half := self.z * fit.standard_errors[name]):
            with np.errstate(all="ignore"):
                if domain.lower < 0:
                    ends = value - half, value + half
                elif domain.upper == 1:
                    factors = np.exp(np.array([1, -1]) * half / np.float64(value * (1 - value)))
                    ends = tuple(value / (value + (1 - value) * factors))
                else:
                    ends = tuple(value * np.exp(np.array([-1, 1]) * half / value))
        return self._interval(value, *ends, domain)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def predict(self, quantity: str, at: float | None) -> Interval:
        if quantity not in PREDICTIONS:
            raise ValueError(f"quantity must be one of {', '.join(PREDICTIONS)}; got {quantity!r}")
        argument, function = PREDICTIONS[quantity]
        if argument is None and at is not None:
            raise ValueError(f"{quantity} is not taken at any time or probability")
        where = argument.check(f"the argument of {quantity}", at) if argument else math.nan
        fit, ends = self.fit, np.full(2, np.nan)

        def log_value(fitted: Distribution) -> float:
            return float(function(fitted, where))

        centre = log_value(fit.distribution)
        if not self.exists:
            pass
        elif self.method == "bootstrap":
            ends = np.array(self._percentiles([log_value(d) for d in self.resamples]))
        elif self.method == "wald":
            ends = centre + self.z * fit.delta_method(log_value)[1] * np.array([-1, 1])
        elif quantity == "mean_components":
            ends = self._components(log_value)
        else:
            ends = np.array(profiles.quantity_limits(fit, log_value, self.floor, self.ridge))
            ends = np.where(ends == np.clip(centre, -1e3, 1e3), centre, ends)
        value, low, high = np.exp([centre, *ends])
        if quantity == "survival":
            return self._interval(np.exp(-value), np.exp(-high), np.exp(-low), _PROBABILITY)
        return self._interval(value, low, high, NON_NEGATIVE)

    def _components(self, log_value: Callable[[Distribution], float]) -> np.ndarray:
        """The mean count rises with the strength and depends on nothing else."""
        fit = self.fit
        strengths = (
            profiles.strength_limits(fit, self.floor, self.ridge)
            if fit._space.free[3]
            else [fit._point[3]] * 2
        )
        points = [np.append(fit._point[:3], min(strength, 600)) for strength in strengths]
        ends = np.array([log_value(at_point(fit._model, fit._unit, point)) for point in points])
        is_bounded = bool(fit._model.count and fit._model.count.log_coefficients)
        return np.where(np.isinf(strengths) & (not is_bounded), np.inf, ends)

    def _interval(self, value: float, lower: float, upper: float, domain: Domain) -> Interval:
        message = self.message
        if not message and math.isnan(lower):
            message = "there is no standard error here; the profile interval needs none"
        return Interval(
            estimate=float(value),
            lower=float(lower),
            upper=float(upper),
            lower_open=bool(lower <= domain.lower and lower < upper),
            upper_open=bool(upper >= domain.upper and lower < upper),
            method=self.method,
            level=self.level,
            message=message,
        )

    def _percentiles(self, values: list[float]) -> tuple[float, float]:
        if not values:
            return math.nan, math.nan
        ordered = np.sort(values)
        place = max(math.floor((len(values) + 1) * (1 - self.level) / 2 + 1e-9) - 1, 0)
        return ordered[place], ordered[-1 - place]

    def _resample(self, replicates: int, seed: int) -> None:
        fit, rng, data = self.fit, np.random.default_rng(seed), self.fit._data.grouped()
        self.resamples: list[Distribution] = []
        limits = 0
        for _ in portions(replicates, 1, f"Bootstrap for {fit.model}"):
            count = rng.multinomial(data.n, data.count / data.n).astype(float)
            with contextlib.suppress(ValueError):  # counted below
                refit = fit_record(
                    Lifetimes(data.lower, data.upper, count, data.entry),
                    fit._model,
                    None,
                    fit.fixed,
                )
                self.resamples.append(refit.distribution)
                limits += refit.status == NO_MAXIMUM
        if limits or len(self.resamples) < replicates:
            self.message = (
                f"of {replicates} resamples, {limits} had no maximum and enter near their limit, "
                f"and {replicates - len(self.resamples)} could not be fitted and are left out"
            )
