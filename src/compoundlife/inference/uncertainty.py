"""Confidence intervals for one fit's parameters and predictions."""

import contextlib
import copy
import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import Distribution, at_point, onset
from compoundlife.distributions.domains import NON_NEGATIVE, Domain, NearOne, fraction, whole_number
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.errors import InputError
from compoundlife.estimation.batches import portions
from compoundlife.estimation.derivatives import Surface
from compoundlife.estimation.methods import ML
from compoundlife.estimation.mle import fit_record, takes_zero
from compoundlife.estimation.newton import FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import coverage, nearby, profile_limits, quantities, regions
from compoundlife.inference.interval import End, Interval, ends_of, interval, mapped

METHODS = ("profile", "wald", "bootstrap")
PROBABILITY, LOGS = Domain(0.0, 1.0), Domain(-math.inf, math.inf)
NO_ERROR = "there is no standard error here; the profile of an ml fit needs none"
Unit = Mapping[str, Any] | None  # its covariates
# Each prediction: what it is taken at, and its log. Survival goes through the cumulative hazard.
PREDICTIONS: dict[str, tuple[Domain | None, Callable[[Distribution, float], float]]] = {
    "survival": (NON_NEGATIVE, lambda d, t: d.logcumhazard(t)),
    "hazard": (NON_NEGATIVE, lambda d, t: d.loghazard(t)),
    "quantile": (PROBABILITY, lambda d, q: np.log(np.maximum(d.ppf(q), 0))),
    "mean": (None, lambda d, _: np.log(np.maximum(d.mean(), 0))),
    "mean_residual_life": (NON_NEGATIVE, lambda d, t: np.log(d.mean_residual_life(t))),
    "mean_components": (None, lambda d, _: np.log(d.mean_components())),
}


def argument_of(quantity: str, at: object) -> float:
    """The time or probability at which a prediction is taken; nan if it needs none."""
    if quantity not in PREDICTIONS:
        raise InputError(f"quantity must be one of {', '.join(PREDICTIONS)}; got {quantity!r}")
    domain = PREDICTIONS[quantity][0]
    if domain is None and at is not None:
        raise InputError(f"{quantity} is not taken at any time or probability")
    return domain.check(f"the argument of {quantity}", at) if domain else math.nan


def from_log(quantity: str, log: float) -> float:
    """Survival comes from the log of the cumulative hazard."""
    if quantity != "survival":
        return float(np.exp(log))
    return fraction(log) if log < -30 else float(np.exp(-np.exp(log)))


class Uncertainty:
    """One fit's likelihood region or resamples, found once for any number of intervals."""

    _is_trusted = False

    def __init__(self, fit: Fit, method: str, level: float, replicates: int, seed: int) -> None:
        if method not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}; got {method!r}")
        is_replaced = method == "profile" and fit.method != ML
        method = "wald" if is_replaced else method
        self.fit, self.method, self.level = fit, method, PROBABILITY.check("level", level)
        self.own, self.model = solution(fit), solution(fit).model
        self.z = NormalDist().inv_cdf((1 + self.level) / 2)
        self.exists = fit.status not in (FAILED, NO_MAXIMUM)
        if not self.exists:
            self.doubts = [f"there is no estimate to put limits on: {fit.message}"]
            return
        self.doubts = coverage.doubts(fit, method) + [_NO_PROFILE] * is_replaced
        if method == "bootstrap":
            self._resample(
                whole_number("replicates", replicates, 20), whole_number("seed", seed, 0)
            )

    @functools.cached_property
    def region(self) -> profile_limits.Region:
        return regions.region(self.fit, self.fit.loglik - self.z**2 / 2)

    def parameters(self) -> dict[str, Interval]:
        names = [name for name in self.fit.parameters if name not in self.fit.fixed]
        return {name: self._parameter(name) for name in names}

    @np.errstate(all="ignore")
    def _parameter(self, name: str) -> Interval:
        fit, domain, law = (
            self.fit,
            self.model.domains[name],
            self.model.count,
        )
        value, ends = fit.parameters[name], [End(), End()]
        if not self.exists:
            pass
        elif name in self.own.space.confounded:
            ends = CONFOUNDED
        elif self.method == "profile" and name == "theta" and law:
            ends = mapped(self._strengths, lambda at: min(law.theta_at(at), domain.upper))
        elif self.method == "profile":
            ends = self._profile(quantities.parameter(fit, name))
        elif self.method == "bootstrap":
            ends = self._percentiles([d.parameters[name] for d in self.resamples], domain)
        else:
            half = self.z * fit.standard_errors[name] * np.array([-1, 1])
            if name == "theta" and law and domain.upper == 1:
                gap = np.exp(-self.own.point[THETA_COORDINATE])
                logits = np.log(value / gap) + half / (value * gap)
                pair = [fraction(-np.logaddexp(0, logit)) for logit in logits]
            elif domain.lower == 0 and (domain.upper == math.inf or name == "theta"):
                pair = value * np.exp(half / value)
            else:
                pair = np.clip(value + half, domain.lower, domain.upper)
            ends = ends_of(pair, domain, NO_ERROR)
        return self._interval(value, ends)

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: Unit = None) -> Interval:
        where, function = argument_of(quantity, at), PREDICTIONS[quantity][1]
        ends, fitted = [End(), End()], self._distribution(unit)

        def log_value(one: Distribution) -> float:
            return float(function(one, where))

        centre = log_value(fitted)
        is_signed = self.model.baseline.takes_negatives and quantity in (
            "quantile",
            "mean",
        )
        if is_signed and centre == -math.inf:
            value = fitted.mean() if quantity == "mean" else fitted.ppf(where)
            return self._interval(float(value), [End(reason=_NEGATIVE)] * 2)
        is_mean = quantity in ("mean", "mean_residual_life")
        if not self.exists:
            pass
        elif self.model.has_cure and (is_mean or (quantity == "quantile" and centre == math.inf)):
            ends = [self._least_with_cure(quantity, where, unit), End(math.inf, True)]
        elif (
            quantity == "mean_components"
            and self.model.count
            and "theta" in self.own.space.confounded
        ):
            ends = CONFOUNDED
        elif quantity == "survival" and where == 0 and not self.model.baseline.takes_negatives:
            ends = [End(centre)] * 2
        else:
            ends = self._log_limits(quantity, where, log_value, unit)
        if is_signed and ends[0].value == -math.inf:
            ends[0] = End(reason=_NEGATIVE)
        ends = ends[::-1] if quantity == "survival" else ends
        return self._interval(
            from_log(quantity, centre), mapped(ends, lambda log: from_log(quantity, log))
        )

    def _least_with_cure(self, quantity: str, share: float, unit: Unit) -> End:
        """The log of a lower limit for the mean or a late quantile, which a cure makes infinite."""
        from scipy.optimize import brentq

        if quantity != "quantile":
            is_sure = "cured" in self.fit.fixed or self._parameter("cured").lower > 0
            if is_sure and self.fit.parameters["cured"] > 0:
                return End(math.inf)
            return End(reason="the mean is infinite with any cured fraction, and there may be none")

        def surplus(log_time: float) -> float:
            return self.predict("survival", math.exp(log_time), unit).lower - (1 - share)

        last = math.log(self.own.data.last_seen)
        if surplus(last + 30) > 0:
            return End(math.inf)
        try:
            return End(
                brentq(
                    surplus,
                    *next(p for p in itertools.pairwise(last + _AROUND) if surplus(p[1]) < 0),
                    xtol=1e-4,
                )
            )
        except (ValueError, StopIteration):
            return End(reason="the limits of survival could not be followed that far")

    def _distribution(self, unit: Unit) -> Distribution:
        return self.fit.distribution

    def _log_limits(
        self, quantity: str, where: float, log_value: Callable[[Distribution], float], unit: Unit
    ) -> list[End]:
        if self.method == "bootstrap":
            return self._percentiles([log_value(d) for d in self.resamples], LOGS)
        if self.method == "wald":
            centre, error = self.fit.delta_method(log_value)
            return ends_of(centre + self.z * error * np.array([-1, 1]), LOGS, NO_ERROR)
        if quantity == "mean_components":
            return self._components(self._strengths)
        if quantity == "hazard" and where == 0:
            return self._hazard_at_zero()
        return self._profile(quantities.prediction(self.own.space, self.own.frame, quantity, where))

    def _components(self, strengths: list[End]) -> list[End]:
        ends = [End(self._log_components(end.value), *end[1:]) for end in strengths]
        return [end._replace(is_open=end.value == math.inf) for end in ends]

    def quick(self) -> "Uncertainty":
        """The same, but a plain peak of one or two parameters is trusted to be the only one."""
        found, root = (
            copy.copy(self),
            self._peak()[2] if self.fit.status == INTERIOR else np.zeros(0),
        )
        found._is_trusted = bool(root.size and self.own.space.free.sum() <= 2)
        return found

    def _peak(self) -> tuple[Surface, np.ndarray, np.ndarray, np.ndarray]:
        """The log-likelihood, the estimate, the root of its covariance, and the box."""
        return regions.likelihood(self.fit), self.own.point, self.own.root, self.own.space.box

    def _profile(self, quantity: quantities.Quantity) -> list[End]:
        ends, near = [], [math.nan] * 2
        if self._is_trusted:
            near = nearby.both_limits(*self._peak(), quantity.surface, self.z).tolist()
        for side, end, value in zip((-1, 1), quantity.ends, near, strict=True):
            if side * value < side * end:
                ends.append(End(float(quantity.undo(value))))
                continue
            found = profile_limits.greatest(self.region, _times(side, quantity.surface), side * end)
            value = side * found.value
            ends.append(End(float(quantity.undo(value)), found.value == math.inf, found.reason))
            if found.highest > self.fit.loglik + 0.01 and _HIGHER not in self.doubts:
                self.doubts.append(_HIGHER)
        return ends

    @functools.cached_property
    def _strengths(self) -> list[End]:
        if not self.own.space.free[THETA_COORDINATE]:
            return [End(self.own.point[THETA_COORDINATE])] * 2
        ends = self._profile(quantities.strength(self.own.space))
        return [end._replace(value=max(end.value, 0.0)) for end in ends]

    def _log_components(self, strength: float) -> float:
        """The mean count rises with the strength and depends on nothing else."""
        law = self.model.count
        if math.isnan(strength) or (strength > 700 and not (law and law.log_coefficients)):
            return strength * math.inf
        point = np.append(
            self.own.point[:THETA_COORDINATE],
            min(strength, self.own.space.box[1, THETA_COORDINATE]),
        )
        return float(np.log(at_point(self.model, self.own.frame, point).mean_components()))

    def _hazard_at_zero(self) -> list[End]:
        """It is 0 or infinite, unless the distribution function starts in proportion to time."""
        fit = self.fit
        model, shape = self.model.holding(()), fit.parameters.get("shape")
        if takes_zero(model):
            return self._profile(
                quantities.prediction(self.own.space, self.own.frame, "hazard", 0.0)
            )
        if model.component_name not in TUNINGS.keys() - {"glfr"}:
            reason = f"{model.component_name}'s hazard jumps at time 0, so ask for a time after it"
            return [End(reason=reason)] * 2
        shapes = [End(shape or 1.0)] * 2
        if shape is not None and "shape" not in fit.fixed:
            shapes = self._profile(quantities.parameter(fit, "shape"))
        onsets = [onset(model, np.zeros(model.size)) * end.value for end in shapes]
        if onsets == [1, 1]:
            return self._profile(
                quantities.prediction(self.own.space, self.own.frame, "hazard", 0.0)
            )
        logs = [(1 - onset) * math.inf for onset in reversed(onsets)]
        return ends_of(logs, LOGS, "the shape's limit is missing")

    def _interval(self, value: float, ends: Sequence[End]) -> Interval:
        return interval(value, ends, self.method, self.level, self.doubts)

    def _percentiles(self, values: list[float], domain: Domain) -> list[End]:
        ordered = sorted(values, key=_order) or [math.nan]
        place = max(math.floor((len(values) + 1) * (1 - self.level) / 2 + 1e-9) - 1, 0)
        return ends_of([ordered[place], ordered[-1 - place]], domain, "no resample could be fitted")

    def _refit(self, rng: np.random.Generator) -> tuple[Any, bool]:
        """What a resample gives, and whether it has a maximum."""
        data = replace(self._units, count=self._units.resampled(rng))
        refit = fit_record(data, self.model, None, self.fit.fixed, method=self.fit.method)
        return refit.distribution, refit.status != NO_MAXIMUM

    @functools.cached_property
    def _units(self) -> SurvivalData:
        return self.own.data if self.own.data.is_weighted else self.own.data.grouped()

    def _resample(self, replicates: int, seed: int) -> None:
        rng, endless = np.random.default_rng(seed), 0
        self.resamples: list[Any] = []
        for _ in portions(replicates, 1, f"Bootstrap for {self.fit.model}"):
            with contextlib.suppress(ValueError):  # counted below
                found, has_maximum = self._refit(rng)
                self.resamples.append(found)
                endless += not has_maximum
        if endless or len(self.resamples) < replicates:
            self.doubts.append(
                f"of {replicates} resamples, {endless} had no maximum and enter near their limit, "
                f"and {replicates - len(self.resamples)} could not be fitted and are left out"
            )


_AROUND = np.array([-30, -3, -1, 0, 1, 3, 10, 30])  # in log time, from the last that was seen
_NO_PROFILE = "profile limits need maximum likelihood, so these are Wald's"
_NEGATIVE = "the model puts it below time 0"
CONFOUNDED = [End(reason="no data can tell this from the other parameters")] * 2
_HIGHER = "some fits within these limits have a higher likelihood than this one"


def _times(factor: float, surface: Surface) -> Surface:
    return lambda points: surface(points) * factor


def _order(value: float) -> tuple[float, float]:
    return value, -value.log_gap if isinstance(value, NearOne) else 0.0
