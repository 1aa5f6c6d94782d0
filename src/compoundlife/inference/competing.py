"""Predictions for a unit that fails by whichever of its independent modes comes first."""

import functools
import math
from statistics import NormalDist
from typing import Any

import numpy as np

from compoundlife.distributions.competing import FirstOf
from compoundlife.errors import InputError
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.inference.groups import Modes
from compoundlife.inference.interval import Interval, ends_of, interval, mapped
from compoundlife.inference.uncertainty import (
    LOGS,
    PREDICTIONS,
    PROBABILITY,
    Unit,
    argument_of,
    from_log,
)

_DOUBT = "the intervals are Wald's, and take each mode's best model as known"


class Competing:
    """The likelihood is a product over the modes, so their errors add in squares."""

    def __init__(self, modes: Modes, level: float) -> None:
        self.level = PROBABILITY.check("level", level)
        self.fits = [ranking.fits[0] for ranking in modes.rankings.values()]
        if modes.whole.fits[0].coefficients:
            raise InputError(
                "modes with covariates are not combined; predict from each mode's ranking"
            )
        for name, fit in zip(modes.rankings, self.fits, strict=True):
            if fit.status in (FAILED, NO_MAXIMUM):
                raise InputError(f"the mode {name!r} has no estimates: {fit.message}")
        if modes.unfitted:
            raise InputError(f"the mode {next(iter(modes.unfitted))!r} could not be fitted")
        self.lives = [fit.distribution for fit in self.fits]

    @np.errstate(all="ignore")
    def predict(self, quantity: str, at: object, unit: Unit = None) -> Interval:
        where, function = argument_of(quantity, at), PREDICTIONS[quantity][1]
        if quantity == "mean_components":
            raise InputError("mean_components belongs to one mode's model")

        def log_value(place: int, life: Any) -> float:
            whole: Any = FirstOf([*self.lives[:place], life, *self.lives[place + 1 :]])
            return float(function(whole, where))

        centre = log_value(0, self.lives[0])
        errors = [
            fit.delta_method(functools.partial(log_value, j))[1] for j, fit in enumerate(self.fits)
        ]
        half = NormalDist().inv_cdf((1 + self.level) / 2) * math.hypot(*np.nan_to_num(errors))
        ends = ends_of(
            centre + np.array([-1, 1]) * (half or math.nan), LOGS, "there is no standard error"
        )
        ends = mapped(ends, lambda log: from_log(quantity, log))
        return interval(from_log(quantity, centre), ends, "wald", self.level, [_DOUBT])
