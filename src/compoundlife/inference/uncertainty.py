"""Confidence intervals for one fit's parameters and predictions: profile, Wald or bootstrap.

A prediction's limits are found for its log, and for survival the log of the cumulative hazard.
`OneSided` takes over for a fit with no failures, and `RegressionUncertainty` adds covariates.
"""

import copy
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import Distribution, at_point, cdf_power_near_zero
from compoundlife.distributions.domains import (
    NON_NEGATIVE,
    Domain,
    NearOne,
    fraction_from_log_gap,
    whole_number,
)
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.batches import portions
from compoundlife.estimation.derivatives import Objective
from compoundlife.estimation.diagnosis import FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.methods import ML
from compoundlife.estimation.mle import fit_without_covariates, takes_zero
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.results import Fit, solution
from compoundlife.estimation.zero_failures import point_with_loglik
from compoundlife.inference import estimands, profile_limits, regions
from compoundlife.inference.estimands import SmoothQuantity
from compoundlife.inference.interval import (
    Endpoint,
    Interval,
    Remark,
    RemarkKind,
    WhyMissing,
    ends_of,
    interval,
    mapped,
)
from compoundlife.prose import counted

METHODS = ("profile", "wald", "bootstrap")
PROBABILITY, LOGS = Domain(0.0, 1.0), Domain(-math.inf, math.inf)
# Each prediction: the domain of what it is taken at, and its log, from a distribution and that.
PREDICTIONS: dict[str, tuple[Domain | None, Callable[[Distribution, float], float]]] = {
    "survival": (NON_NEGATIVE, lambda life, time: life.logcumhazard(time)),
    "hazard": (NON_NEGATIVE, lambda life, time: life.loghazard(time)),
    "quantile": (PROBABILITY, lambda life, share: np.log(np.maximum(life.ppf(share), 0))),
    "mean": (None, lambda life, _: np.log(np.maximum(life.mean(), 0))),
    "mean_residual_life": (NON_NEGATIVE, lambda life, time: np.log(life.mean_residual_life(time))),
    "mean_components": (None, lambda life, _: np.log(life.mean_components())),
}

_METHOD_NAMES = {"profile": "profile-likelihood", "wald": "Wald", "bootstrap": "bootstrap"}
_ENOUGH_FAILURES = {"profile": 15, "wald": 50, "bootstrap": 50}  # measured in docs/intervals.md
_LOG_TIME_STEPS = np.array([-30, -3, -1, 0, 1, 3, 10, 30])  # from the last time that was seen
_HIGHER_FITS = Remark(
    RemarkKind.DOUBT, "some fits within these limits have a higher likelihood than this one"
)


def argument_of(quantity: str, at: object) -> float:
    """Return the checked time or probability at which a prediction is taken; nan if it has none."""
    if quantity not in PREDICTIONS:
        raise InputError(f"quantity must be one of {', '.join(PREDICTIONS)}; got {quantity!r}")
    domain = PREDICTIONS[quantity][0]
    if domain is None and at is not None:
        raise InputError(f"{quantity} is not taken at any time or probability")
    return domain.check(f"the argument of {quantity}", at) if domain else math.nan


def from_log(quantity: str, log: float) -> float:
    """Return a prediction from its log; for survival, from the log of the cumulative hazard."""
    if quantity != "survival":
        return float(np.exp(log))
    return fraction_from_log_gap(log) if log < -30 else float(np.exp(-np.exp(log)))


def both_missing(reason: WhyMissing | None = None) -> list[Endpoint]:
    """Return the ends of an interval that has no limits, for a reason or with no remark."""
    return [Endpoint(reason=reason), Endpoint(reason=reason)]


def _coverage_doubt(fit: Fit, method: str) -> str | None:
    """Return why a method's intervals are known to cover too seldom for such a fit, if they are."""
    inside = solution(fit)
    if not inside.n_estimated:
        return None
    can_profile = method != "profile" and fit.method == ML
    advice = ", and profile-likelihood ones do better" if can_profile else ""
    if inside.model.holding(fit.fixed).transform.estimates_support_end:
        is_profile = method == "profile"
        effect = "the level is approximate" if is_profile else "these may be far too narrow"
        return f"an end of the support is not a regular parameter, so {effect}{advice}"
    if method == "wald" and inside.has_free_theta:
        return f"Wald intervals are often far too narrow when theta is estimated{advice}"
    if fit.failures < _ENOUGH_FAILURES[method] + 5 * len(fit.coefficients):
        few = f"with only {counted(fit.failures, 'failure')}"
        return f"{few}, {_METHOD_NAMES[method]} intervals tend to be too narrow{advice}"
    return None


class Uncertainty:
    """One fit's likelihood region or resamples, found once for any number of intervals.

    `exists` says whether there are estimates to put limits on. `method` is the one that is used,
    which is `wald` in place of `profile` for any estimator but maximum likelihood.
    """

    def __init__(self, fit: Fit, method: str, level: float, replicates: int, seed: int) -> None:
        if method not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}; got {method!r}")
        self.fit = fit
        self.solution = solution(fit)
        self.model = self.solution.model
        self.method = "wald" if method == "profile" and fit.method != ML else method
        self.level = PROBABILITY.check("level", level)
        if (1 + self.level) / 2 == 1:
            raise InputError(f"level is too close to 1; got {level!r}")
        self.z = NormalDist().inv_cdf((1 + self.level) / 2)
        self.exists = fit.status not in (FAILED, NO_MAXIMUM)
        self.doubts: list[Remark] = []  # on every interval
        self.resamples: list[Any] = []
        self._trusts_peak = False
        if not self.exists:
            text = f"there is no estimate to put limits on: {fit.message}"
            self.doubts.append(Remark(RemarkKind.NO_ESTIMATE, text))
            return
        if (doubt := _coverage_doubt(fit, self.method)) is not None:
            self._add_doubt(doubt)
        if self.method != method:
            self._add_doubt("profile limits need maximum likelihood, so these are Wald's")
        if self.method == "bootstrap":
            replicates = whole_number("replicates", replicates, 20)
            self._resample(replicates, whole_number("seed", seed, 0))

    def quick(self) -> "Uncertainty":
        """Return a copy that trusts a plain peak of one or two parameters to be the only one."""
        trusting = copy.copy(self)
        is_plain_peak = self.fit.status == INTERIOR and self.solution.root.size > 0
        trusting._trusts_peak = bool(is_plain_peak and self.solution.bounds.free.sum() <= 2)
        return trusting

    @functools.cached_property
    def coefficients(self) -> dict[str, Interval]:
        """Return an interval for each coefficient, of which a fit without covariates has none."""
        return {}

    def parameters(self) -> dict[str, Interval]:
        """Return an interval for each parameter that was estimated."""
        names = [name for name in self.fit.parameters if name not in self.fit.fixed]
        return {name: self._parameter(name) for name in names}

    @np.errstate(all="ignore")
    def _parameter(self, name: str) -> Interval:
        if not self.exists:
            ends = both_missing()
        elif name in self.solution.bounds.unidentifiable:
            ends = both_missing(WhyMissing.UNIDENTIFIABLE)
        else:
            ends = self._parameter_limits(name)
        return self._interval(self.fit.parameters[name], ends)

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: UnitCovariates = None) -> Interval:
        """Return the interval for one of the `PREDICTIONS`, at a time or a probability."""
        argument = argument_of(quantity, at)
        fitted = self._distribution(unit)
        centre = float(PREDICTIONS[quantity][1](fitted, argument))
        takes_negatives = self.model.baseline.takes_negatives
        may_be_negative = takes_negatives and quantity in ("quantile", "mean")
        if may_be_negative and centre == -math.inf:
            value = fitted.mean() if quantity == "mean" else fitted.ppf(argument)
            return self._interval(float(value), both_missing(WhyMissing.NEGATIVE_TIME))

        is_mean = quantity in ("mean", "mean_residual_life")
        is_theta_lost = self.model.count and "theta" in self.solution.bounds.unidentifiable
        if not self.exists:
            ends = both_missing()
        elif self.model.has_cure and (is_mean or (quantity == "quantile" and centre == math.inf)):
            least = self._least_mean() if is_mean else self._least_quantile(argument, unit)
            ends = [least, Endpoint(math.inf, is_open=True)]
        elif quantity == "mean_components" and is_theta_lost:
            ends = both_missing(WhyMissing.UNIDENTIFIABLE)
        elif quantity == "survival" and argument == 0 and not takes_negatives:
            ends = [Endpoint(centre), Endpoint(centre)]
        else:
            ends = self._log_limits(quantity, argument, unit)
        if may_be_negative and ends[0].value == -math.inf:
            ends[0] = Endpoint(reason=WhyMissing.NEGATIVE_TIME)
        if quantity == "survival":  # it falls as the cumulative hazard rises
            ends = ends[::-1]
        ends = mapped(ends, lambda log: from_log(quantity, log))
        return self._interval(from_log(quantity, centre), ends)

    def _interval(self, estimate: float, ends: Sequence[Endpoint]) -> Interval:
        return interval(estimate, ends, self.method, self.level, self.doubts)

    def _add_doubt(self, text: str) -> None:
        self.doubts.append(Remark(RemarkKind.DOUBT, text))

    # The four methods that a regression replaces.

    def _distribution(self, unit: UnitCovariates) -> Distribution:
        return self.fit.distribution

    def _parameter_limits(self, name: str) -> list[Endpoint]:
        domain = self.model.domains[name]
        if self.method == "bootstrap":
            return self._percentiles([life.parameters[name] for life in self.resamples], domain)
        if self.method == "wald":
            return ends_of(self._wald_limits(name), domain, WhyMissing.NO_STANDARD_ERROR)
        if name == "theta" and self.model.count:
            return self._as_theta(self._theta_coordinate_limits)
        return self._profile(estimands.parameter(self.solution, name))

    def _log_limits(self, quantity: str, argument: float, unit: UnitCovariates) -> list[Endpoint]:
        """Return the limits of a prediction's log."""

        def log_value(life: Distribution) -> float:
            return float(PREDICTIONS[quantity][1](life, argument))

        if self.method == "bootstrap":
            return self._percentiles([log_value(life) for life in self.resamples], LOGS)
        if self.method == "wald":
            return self._normal_limits(*self.fit.delta_method(log_value))
        if quantity == "mean_components":
            return self._as_log_mean_count(self._theta_coordinate_limits)
        if quantity == "hazard" and argument == 0:
            return self._hazard_at_zero()
        return self._profile_of_prediction(quantity, argument)

    def _refit(self, rng: np.random.Generator) -> tuple[Any, str]:
        """Return what is kept of one resample's fit, which is its distribution, and its status."""
        data = replace(self._units, count=self._units.resampled(rng))
        refit = fit_without_covariates(
            data, self.model, None, self.fit.fixed, method=self.fit.method
        )
        return refit.distribution, refit.status

    # Wald limits.

    def _normal_limits(self, centre: Any, error: float) -> list[Endpoint]:
        limits = centre + self.z * error * np.array([-1, 1])
        return ends_of(limits, LOGS, WhyMissing.NO_STANDARD_ERROR)

    def _wald_limits(self, name: str) -> Any:
        """Return a parameter's two limits, on the logit or the log scale where it has one."""
        value, domain = self.fit.parameters[name], self.model.domains[name]
        half = self.z * self.fit.standard_errors[name] * np.array([-1, 1])
        if name == "theta" and self.model.count and domain.upper == 1:
            gap = np.exp(-self.solution.point[THETA_COORDINATE])  # 1 - theta, without cancelling
            logits = np.log(value / gap) + half / (value * gap)
            return [fraction_from_log_gap(-np.logaddexp(0, logit)) for logit in logits]
        if domain.lower == 0 and (domain.upper == math.inf or name == "theta"):
            return value * np.exp(half / value)
        return np.clip(value + half, domain.lower, domain.upper)

    # Profile-likelihood limits.

    @functools.cached_property
    def region(self) -> profile_limits.LikelihoodRegion:
        """Return the fits that a likelihood-ratio test at this level does not reject."""
        return regions.region(self.fit, self.fit.loglik - self.z**2 / 2)

    def _profile(self, quantity: SmoothQuantity) -> list[Endpoint]:
        """Return the least and the greatest that a quantity is over the region."""
        local = [math.nan, math.nan]
        if self._trusts_peak:
            inside = self.solution
            local = profile_limits.local_limits(
                inside.likelihood.objective(),
                inside.optimum.point,
                inside.root,
                inside.likelihood.box,
                quantity.objective,
                self.z,
            ).tolist()
        ends = []
        for side, end, value in zip((-1, 1), quantity.ends, local, strict=True):
            if side * value < side * end:
                ends.append(Endpoint(float(quantity.undo(value))))
                continue
            signed = _times(side, quantity.objective)
            limit = profile_limits.upper_limit(self.region, signed, side * end)
            value = float(quantity.undo(side * limit.value))
            ends.append(Endpoint(value, limit.value == math.inf, limit.reason))
            if limit.highest > self.fit.loglik + 0.01 and _HIGHER_FITS not in self.doubts:
                self.doubts.append(_HIGHER_FITS)
        return ends

    def _profile_of_prediction(self, quantity: str, argument: float) -> list[Endpoint]:
        bounds, time_scale = self.solution.bounds, self.solution.time_scale
        return self._profile(estimands.prediction(bounds, time_scale, quantity, argument))

    def _hazard_at_zero(self) -> list[Endpoint]:
        """Return the limits of log h(0). It is infinite unless F starts in proportion to time."""
        model = self.model.holding(())
        if takes_zero(model):
            return self._profile_of_prediction("hazard", 0.0)
        if model.component_name not in TUNINGS.keys() - {"glfr"}:
            return [Endpoint(reason=WhyMissing.HAZARD_JUMPS, baseline=model.component_name)] * 2
        shape = self.fit.parameters.get("shape")
        shapes = [Endpoint(shape or 1.0)] * 2
        if shape is not None and "shape" not in self.fit.fixed:
            shapes = self._profile(estimands.parameter(self.solution, "shape"))
        # The power of time with which F starts, at each limit of the shape.
        powers = [cdf_power_near_zero(model, np.zeros(model.size)) * end.value for end in shapes]
        if powers == [1, 1]:
            return self._profile_of_prediction("hazard", 0.0)
        logs = [(1 - power) * math.inf for power in reversed(powers)]
        return ends_of(logs, LOGS, WhyMissing.NO_LIMIT_FOR_SHAPE)

    # Theta and the mean count both rise with theta's coordinate, and depend on nothing else.

    @functools.cached_property
    def _theta_coordinate_limits(self) -> list[Endpoint]:
        return self._theta_limits_by(self._profile, self.solution.bounds)

    def _theta_limits_by(
        self, limits: Callable[[SmoothQuantity], list[Endpoint]], bounds: ParameterBounds
    ) -> list[Endpoint]:
        """Return the limits of theta's coordinate, given a way to find any quantity's."""
        if not self.solution.has_free_theta:
            return [Endpoint(self.solution.point[THETA_COORDINATE])] * 2
        ends = limits(estimands.theta_coordinate(bounds))
        return [end._replace(value=max(end.value, 0.0)) for end in ends]

    def _as_theta(self, ends: list[Endpoint]) -> list[Endpoint]:
        law = self.model.count
        assert law is not None
        return mapped(ends, lambda coordinate: min(law.theta_at(coordinate), law.domain.upper))

    def _as_log_mean_count(self, ends: list[Endpoint]) -> list[Endpoint]:
        logs = [self._log_mean_count(end.value) for end in ends]
        pairs = zip(ends, logs, strict=True)
        return [end._replace(value=log, is_open=log == math.inf) for end, log in pairs]

    def _log_mean_count(self, coordinate: float) -> float:
        law, inside = self.model.count, self.solution
        if math.isnan(coordinate):
            return math.nan
        if coordinate > 700 and not (law and law.log_coefficients):
            return math.inf
        point = inside.point.copy()
        point[THETA_COORDINATE] = min(coordinate, inside.bounds.box[1, THETA_COORDINATE])
        return float(np.log(at_point(self.model, inside.time_scale, point).mean_components()))

    # A cured fraction makes the mean and the late quantiles infinite, but they have lower limits.

    def _least_mean(self) -> Endpoint:
        """Return the lower limit of the log mean, which is known only if some units are cured."""
        is_certain = "cured" in self.fit.fixed or self._parameter("cured").lower > 0
        if is_certain and self.fit.parameters["cured"] > 0:
            return Endpoint(math.inf)
        return Endpoint(reason=WhyMissing.CURE_UNCERTAIN)

    def _least_quantile(self, share: float, unit: UnitCovariates) -> Endpoint:
        """Return the log time at which the lower limit of survival falls to 1 - share."""
        from scipy.optimize import brentq

        def surplus(log_time: float) -> float:
            time = math.exp(log_time) if log_time < 709 else math.inf
            return self.predict("survival", time, unit).lower - (1 - share)

        def known_surplus(log_time: float) -> float:
            if math.isnan(value := surplus(log_time)):
                raise FitError("survival has no lower limit at this time")
            return value

        log_times = math.log(self.solution.data.last_seen) + _LOG_TIME_STEPS
        if surplus(log_times[-1]) > 0:
            return Endpoint(math.inf)
        try:
            for early, late in itertools.pairwise(log_times):
                if surplus(late) < 0:
                    if known_surplus(early) < 0:
                        break
                    return Endpoint(brentq(known_surplus, early, late, xtol=1e-4))
        except (InputError, FitError):
            pass
        return Endpoint(reason=WhyMissing.SURVIVAL_NOT_FOLLOWED)

    # The bootstrap.

    @functools.cached_property
    def _units(self) -> SurvivalData:
        """Return the data in the rows that are resampled."""
        data = self.solution.data
        return data if data.is_weighted else data.grouped()

    def _resample(self, replicates: int, seed: int) -> None:
        """Fill `resamples`, and add a doubt that counts those with no maximum or no fit."""
        rng = np.random.default_rng(seed)
        without_maximum = 0
        for _ in portions(replicates, 1, f"Bootstrap for {self.fit.model}"):
            try:
                kept, status = self._refit(rng)
            except (InputError, FitError):
                continue
            self.resamples.append(kept)
            if status == NO_MAXIMUM:
                without_maximum += 1
        unfitted = replicates - len(self.resamples)
        if without_maximum or unfitted:
            self._add_doubt(
                f"of {replicates} resamples, {without_maximum} had no maximum and enter near their "
                f"limit, and {unfitted} could not be fitted and are left out"
            )

    def _percentiles(self, values: list[float], domain: Domain) -> list[Endpoint]:
        """Return the ends of the percentile interval of the resamples' values."""
        ordered = sorted(values, key=_exact_order) or [math.nan]
        place = max(math.floor((len(values) + 1) * (1 - self.level) / 2 + 1e-9) - 1, 0)
        return ends_of([ordered[place], ordered[-1 - place]], domain, WhyMissing.NO_RESAMPLE)


class OneSided(Uncertainty):
    """Bounds from no failures: the fit under which so many survivors had a chance of 1 - level.

    The estimate is the limit that the likelihood rises to, which is also the open end.
    """

    def __init__(self, fit: Fit, method: str, level: float, replicates: int, seed: int) -> None:
        super().__init__(fit, method, level, replicates, seed)
        if fit.status != FAILED:
            self.exists = True
            self.method = "one-sided"
            self.doubts = []
            self._add_doubt("no unit has failed, so the bound is only as good as the fixed values")

    @functools.cached_property
    def _shortest_lived(self) -> Distribution:
        inside = self.solution
        point = point_with_loglik(inside.sample, inside.bounds, math.log1p(-self.level))
        return inside.likelihood.distribution(point)

    def _parameter(self, name: str) -> Interval:
        if not self.exists:
            return super()._parameter(name)
        domain = self.model.domains[name]
        bound = self._shortest_lived.parameters[name]
        return self._from_bound(bound, self.fit.parameters[name], domain.lower, domain.upper)

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: UnitCovariates = None) -> Interval:
        """Return the one-sided interval for one of the `PREDICTIONS`."""
        argument = argument_of(quantity, at)
        log_value = PREDICTIONS[quantity][1]
        far = from_log(quantity, log_value(self.fit.distribution, argument))
        bound = from_log(quantity, log_value(self._shortest_lived, argument))
        return self._from_bound(bound, far, 0.0, 1.0 if quantity == "survival" else math.inf)

    def _from_bound(self, bound: float, far: float, low: float, high: float) -> Interval:
        """Return the interval from a bound to whichever end of its range the value `far` is on."""
        if bound == far:
            return self._interval(bound, [Endpoint(bound), Endpoint(bound)])
        if far > bound:
            return self._interval(high, [Endpoint(bound), Endpoint(high, is_open=True)])
        return self._interval(low, [Endpoint(low, is_open=True), Endpoint(bound)])


def _times(factor: float, objective: Objective) -> Objective:
    return lambda points: objective(points) * factor


def _exact_order(value: float) -> tuple[float, float]:
    """Return a sort key that also orders the fractions which a float rounds to 1."""
    return value, -value.log_gap if isinstance(value, NearOne) else 0.0
