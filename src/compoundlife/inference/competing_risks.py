"""Competing risks: predictions for a unit that fails by the first of its independent modes."""

import functools
import math
from statistics import NormalDist
from typing import Any

import numpy as np

from compoundlife.distributions.competing import FirstOf
from compoundlife.distributions.distribution import Distribution
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.inference.groups import Modes
from compoundlife.inference.interval import (
    Interval,
    Remark,
    RemarkKind,
    WhyMissing,
    ends_of,
    interval,
    mapped,
)
from compoundlife.inference.uncertainty import LOGS, PREDICTIONS, PROBABILITY, argument_of, from_log

_MODELS_TAKEN_AS_KNOWN = Remark(
    RemarkKind.DOUBT, "the intervals are Wald's, and take each mode's best model as known"
)


class CompetingRisks:
    """Predictions from the best fit of each mode of failure, combined.

    The likelihood is a product over the modes, so their standard errors add in squares.
    """

    def __init__(self, modes: Modes, level: float) -> None:
        self.level = PROBABILITY.check("level", level)
        self.fits = [ranking.fits[0] for ranking in modes.rankings.values()]
        if modes.whole.fits[0].coefficients:
            raise InputError(
                "modes with covariates are not combined; predict from each mode's ranking"
            )
        for name, fit in zip(modes.rankings, self.fits, strict=True):
            if fit.status in (FAILED, NO_MAXIMUM):
                raise FitError(f"the mode {name!r} has no estimates: {fit.message}")
        if modes.unfitted:
            raise FitError(f"the mode {next(iter(modes.unfitted))!r} could not be fitted")
        self.distributions = [fit.distribution for fit in self.fits]

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: UnitCovariates = None) -> Interval:
        """Return a quantity of the time to the first failure, with its Wald interval."""
        argument = argument_of(quantity, at)
        log_quantity = PREDICTIONS[quantity][1]
        if quantity == "mean_components":
            raise InputError("mean_components belongs to one mode's model")

        def log_value(mode: int, distribution: Distribution) -> float:
            """Return the quantity's log, with one mode's distribution replaced."""
            distributions = list(self.distributions)
            distributions[mode] = distribution
            first_failure: Any = FirstOf(distributions)  # it lacks only `mean_components`
            return float(log_quantity(first_failure, argument))

        centre = log_value(0, self.distributions[0])
        errors = [
            fit.delta_method(functools.partial(log_value, mode))[1]
            for mode, fit in enumerate(self.fits)
        ]
        z = NormalDist().inv_cdf((1 + self.level) / 2)
        half_width = z * math.hypot(*np.nan_to_num(errors)) or math.nan
        log_limits = centre + np.array([-1, 1]) * half_width
        log_ends = ends_of(log_limits, LOGS, WhyMissing.NO_COMBINED_ERROR)
        ends = mapped(log_ends, lambda log: from_log(quantity, log))
        estimate = from_log(quantity, centre)
        return interval(estimate, ends, "wald", self.level, [_MODELS_TAKEN_AS_KNOWN])
