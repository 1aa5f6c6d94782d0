"""Predictions that allow for the choice of a model.

The estimate is a mean by Akaike weights. The interval is an envelope: the model is
one more parameter to profile over, with a penalty for its size.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from compoundlife.estimation.fitting import fitted_design
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit, estimated, solution
from compoundlife.inference.interval import End, Interval, interval, remarks
from compoundlife.inference.uncertainty import PROBABILITY, Uncertainty, Unit

_LEAST_ROOM = 0.02  # in log-likelihood
_SAME = 1e-5
BEYOND = "this lies beyond the data"


class Member(NamedTuple):
    fit: Fit
    weight: float
    level: float  # of its own intervals, which is the lower the worse it fits


def _size(fit: Fit) -> int:
    """A model of one parameter gets no credit for its guess at the shape."""
    return max(estimated(fit) - len(fit.coefficients), 2 - len(fit.fixed)) + len(fit.coefficients)


def members(fits: Sequence[Fit], level: float) -> list[Member]:
    """The plausible ones among fits in order of AIC. A larger model must beat all smaller ones."""
    usable: list[Fit] = []
    for fit in (fit for fit in fits if fit.status not in (FAILED, NO_MAXIMUM)):
        is_repeat = (
            any(abs(fit.loglik - one.loglik) < _SAME for one in usable) and fit.status == BOUNDARY
        )
        usable += [fit] * (not is_repeat and all(_size(fit) <= _size(one) for one in usable))
    if len(fits) == 1 or not usable or fits[0].method != ML:  # the envelope is of likelihoods
        return [Member(fits[0], 1.0, level)]
    scores = np.array([fit.loglik - _size(fit) for fit in usable])
    rooms = _drop(usable[0], level) + scores - scores.max()
    kept = [
        (fit, room)
        for fit, room in zip(usable, rooms, strict=True)
        if room > _LEAST_ROOM or fit is usable[0]
    ]
    odds = np.exp([(usable[0].aic - fit.aic) / 2 for fit, _ in kept])
    return [
        Member(fit, float(share), min(math.erf(math.sqrt(max(room, _LEAST_ROOM))), 1 - 1e-12))
        for (fit, room), share in zip(kept, odds / odds.sum(), strict=True)
    ]


def _drop(best: Fit, level: float) -> float:
    """In log-likelihood. It is exact for a normal linear model, and tends to half a chi-square."""
    used = _size(best) + 1  # the choice of model counts as a parameter
    df = max(best.failures - used, 3)
    return (df + used) / 2 * math.log1p(special.stdtrit(df, (1 + level) / 2) ** 2 / df)


class Average:
    """`uncertainty` gives a fit's at a level."""

    def __init__(
        self, fits: Sequence[Fit], level: float, uncertainty: Callable[[Fit, float], Uncertainty]
    ) -> None:
        self.level = PROBABILITY.check("level", level)
        self.members = members(fits, self.level)
        self._each = [uncertainty(member.fit, member.level).quick() for member in self.members]

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: Unit = None) -> Interval:
        each = [known.predict(quantity, at, unit) for known in self._each]
        found = each[0] if len(each) == 1 else self._envelope(each, quantity)
        reasons = beyond_the_data(self.members[0].fit, quantity, at, found.estimate, unit)
        return replace(
            found, level=self.level, message="; ".join(filter(None, [*reasons, found.message]))
        )

    def _envelope(self, each: list[Interval], quantity: str) -> Interval:
        ends = [self._outermost(each, side) for side in ("lower", "upper")]
        doubts = [text for text in remarks(each) if " missing: " not in text]
        doubts += [
            f"{member.fit.model} has a limit missing, so the interval may be too narrow"
            for member, one in zip(self.members, each, strict=True)
            if math.isnan(one.lower) or math.isnan(one.upper)
        ]
        return interval(self._mean(each, quantity), ends, each[0].method, self.level, doubts)

    def _mean(self, each: list[Interval], quantity: str) -> float:
        """Of the logs of times and rates. An infinite one has no mean, so then the median."""
        values, weights = (
            np.array([one.estimate for one in each]),
            np.array([one.weight for one in self.members]),
        )
        if quantity == "survival":
            return each[0].estimate if values.min() > 1 - 1e-12 else float(weights @ values)
        if np.isfinite(logs := np.log(values)).all():
            return float(np.exp(weights @ logs))
        order = values.argsort()
        return float(values[order][weights[order].cumsum().searchsorted(0.5)])

    @staticmethod
    def _outermost(each: list[Interval], side: str) -> End:
        ends = [End(getattr(one, side), getattr(one, f"{side}_open")) for one in each]
        if not (known := [end for end in ends if not math.isnan(end.value)]):
            return End(reason="no model gives one")
        return (min if side == "lower" else max)(known, key=lambda end: end.value)


def beyond_the_data(
    fit: Fit, quantity: str, at: object, estimate: float, unit: Unit = None
) -> list[str]:
    """Why a prediction rests on the model alone; empty if it does not."""
    data, found = solution(fit).data, []
    if unit is not None and (design := fitted_design(fit)):
        outside = design.outside(unit)
        found += [f"{BEYOND}: no unit had such a value of {name}" for name in outside]
    last, failed = data.last_seen, (data.upper < np.inf) & (data.count > 0)
    time = estimate if quantity == "quantile" else float(at or 0.0)  # type: ignore[arg-type]
    is_cut_short = data.cutoff is not None or data.lower[~failed].max(initial=0.0) >= 0.999 * last
    if time > last or (quantity in ("mean", "mean_residual_life") and is_cut_short):
        found.append(f"{BEYOND}: nothing was seen after {last:.4g}")
    elif (
        quantity == "quantile" and time < (first := data.upper[failed].min(initial=np.inf)) < np.inf
    ):
        found.append(f"{BEYOND}: no unit was seen to fail before {first:.4g}")
    return found
