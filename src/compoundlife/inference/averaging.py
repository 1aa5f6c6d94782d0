"""Model averaging: predictions that allow for the choice of a model.

The estimate is a mean by Akaike weights. The interval is an envelope: the model is
one more parameter to profile over, with a penalty for its size.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.extrapolation import Extrapolation, extrapolations
from compoundlife.inference.interval import (
    Endpoint,
    Interval,
    Remark,
    RemarkKind,
    WhyMissing,
    interval,
    remarks_of,
    with_remarks,
)
from compoundlife.inference.uncertainty import PROBABILITY, Uncertainty

_MIN_DROP = 0.02  # in log-likelihood; a model whose intervals would be narrower is left out
_SAME_LOGLIK = 1e-5


class PlausibleModel(NamedTuple):
    """A fit that the data do not rule out, and its part in an average."""

    fit: Fit
    weight: float  # Akaike's, among the plausible models
    level: float  # of its intervals in the envelope, which is the lower the worse it fits


def plausible_models(fits: Sequence[Fit], level: float) -> list[PlausibleModel]:
    """Return the fits that enter an average at a confidence level. `fits` is in order of AIC."""
    candidates = _candidates(fits)
    if len(fits) == 1 or not candidates or fits[0].method != ML:  # the envelope is of likelihoods
        return [PlausibleModel(fits[0], 1.0, level)]
    best = candidates[0]
    penalised = np.array([fit.loglik - _penalty(fit) for fit in candidates])
    # How far each model's log-likelihood may fall before it leaves the common confidence region.
    drops = _critical_drop(best, level) + penalised - penalised.max()
    kept = [
        (fit, drop)
        for fit, drop in zip(candidates, drops, strict=True)
        if drop > _MIN_DROP or fit is best
    ]
    odds = np.exp([(best.aic - fit.aic) / 2 for fit, _ in kept])
    return [
        PlausibleModel(fit, float(weight), _level_of(drop))
        for (fit, drop), weight in zip(kept, odds / odds.sum(), strict=True)
    ]


def _candidates(fits: Sequence[Fit]) -> list[Fit]:
    """Return the fits with a maximum that beat every smaller model, and repeat no better one."""
    candidates: list[Fit] = []
    for fit in fits:
        if fit.status in (FAILED, NO_MAXIMUM):
            continue
        is_repeat = fit.status == BOUNDARY and any(
            abs(fit.loglik - better.loglik) < _SAME_LOGLIK for better in candidates
        )
        if not is_repeat and all(_penalty(fit) <= _penalty(better) for better in candidates):
            candidates.append(fit)
    return candidates


def _penalty(fit: Fit) -> int:
    """Return a fit's size. A model of one parameter gets no credit for its guess at the shape."""
    coefficients = len(fit.coefficients)
    return max(solution(fit).n_estimated - coefficients, 2 - len(fit.fixed)) + coefficients


def _critical_drop(best: Fit, level: float) -> float:
    """Return the fall in log-likelihood that bounds a confidence interval.

    It is exact for a normal linear model, and tends to half a chi-square quantile.
    """
    parameters = _penalty(best) + 1  # the choice of model counts as one
    df = max(best.failures - parameters, 3)
    return (df + parameters) / 2 * math.log1p(special.stdtrit(df, (1 + level) / 2) ** 2 / df)


def _level_of(drop: float) -> float:
    """Return the confidence level of a profile interval whose log-likelihood falls by `drop`."""
    return min(math.erf(math.sqrt(max(drop, _MIN_DROP))), 1 - 1e-12)


class ModelAverage:
    """Predictions averaged over the plausible ones among fits in order of AIC.

    `uncertainty` is a function that gives a fit's `Uncertainty` at a confidence level.
    """

    def __init__(
        self, fits: Sequence[Fit], level: float, uncertainty: Callable[[Fit, float], Uncertainty]
    ) -> None:
        self.level = PROBABILITY.check("level", level)
        self.members = plausible_models(fits, self.level)
        self._uncertainties = [
            uncertainty(member.fit, member.level).quick() for member in self.members
        ]

    def predict(self, quantity: str, at: object, unit: UnitCovariates = None) -> Interval:
        """Return the averaged estimate of a quantity, and the envelope of the models' intervals."""
        return self.predict_with_extrapolations(quantity, at, unit)[0]

    @np.errstate(all="ignore")
    def predict_with_extrapolations(
        self, quantity: str, at: object, unit: UnitCovariates = None
    ) -> tuple[Interval, list[Extrapolation]]:
        """Return what `predict` does, and the extrapolations that its message starts with."""
        intervals = [each.predict(quantity, at, unit) for each in self._uncertainties]
        averaged = intervals[0] if len(intervals) == 1 else self._envelope(intervals, quantity)
        reasons = extrapolations(self.members[0].fit, quantity, at, averaged.estimate, unit)
        remarks = [
            Remark(RemarkKind.EXTRAPOLATION, f"this lies beyond the data: {reason.describe()}")
            for reason in reasons
        ]
        remarks += remarks_of(averaged)
        return with_remarks(averaged, remarks, level=self.level), reasons

    def _envelope(self, intervals: Sequence[Interval], quantity: str) -> Interval:
        """Return the narrowest interval that holds each member's, around their mean."""
        lower = _outermost([Endpoint(each.lower, each.lower_open) for each in intervals], min)
        upper = _outermost([Endpoint(each.upper, each.upper_open) for each in intervals], max)
        doubts = [
            remark
            for remark in remarks_of(*intervals)
            if remark.kind is not RemarkKind.MISSING_LIMIT
        ]
        for member, each in zip(self.members, intervals, strict=True):
            if math.isnan(each.lower) or math.isnan(each.upper):
                text = f"{member.fit.model} has a limit missing, so the interval may be too narrow"
                doubts.append(Remark(RemarkKind.DOUBT, text))
        estimate = self._mean(intervals, quantity)
        return interval(estimate, [lower, upper], intervals[0].method, self.level, doubts)

    def _mean(self, intervals: Sequence[Interval], quantity: str) -> float:
        """Return the weighted mean of the estimates, which is geometric for times and rates.

        If an estimate is 0 or infinite, it is their weighted median instead.
        """
        estimates = np.array([each.estimate for each in intervals])
        weights = np.array([member.weight for member in self.members])
        if quantity == "survival":
            if estimates.min() > 1 - 1e-12:
                return intervals[0].estimate  # which keeps its exact distance from 1
            return float(weights @ estimates)
        logs = np.log(estimates)
        if np.isfinite(logs).all():
            return float(np.exp(weights @ logs))
        order = estimates.argsort()
        return float(estimates[order][weights[order].cumsum().searchsorted(0.5)])


def _outermost(ends: Sequence[Endpoint], extreme: Callable[..., Endpoint]) -> Endpoint:
    """Return the `min` or the `max` of those ends that are not missing."""
    known = [end for end in ends if not math.isnan(end.value)]
    if not known:
        return Endpoint(reason=WhyMissing.NO_MODEL_GIVES_ONE)
    return extreme(known, key=lambda end: end.value)
