"""Whether a prediction lies beyond the data, so that it rests on the model alone."""

import enum
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.results import Fit, solution


class Beyond(enum.Enum):
    """What a prediction goes beyond."""

    COVARIATE_RANGE = enum.auto()
    LAST_OBSERVATION = enum.auto()
    FIRST_FAILURE = enum.auto()


@dataclass(frozen=True)
class Extrapolation:
    """One way in which a prediction lies beyond the data."""

    beyond: Beyond
    time: float | None = None  # of the last observation, or of the first failure
    covariate: str | None = None  # whose range is left

    def describe(self) -> str:
        """Return a clause that says what the data lack."""
        if self.beyond is Beyond.COVARIATE_RANGE:
            return f"no unit had such a value of {self.covariate}"
        if self.beyond is Beyond.LAST_OBSERVATION:
            return f"nothing was seen after {self.time:.4g}"
        return f"no unit was seen to fail before {self.time:.4g}"


def extrapolations(
    fit: Fit, quantity: str, at: Any, estimate: float, unit: UnitCovariates = None
) -> list[Extrapolation]:
    """Return the ways in which a prediction lies beyond the fit's data; often there are none.

    The prediction is of `quantity`, at the time or probability `at`, and its value is `estimate`.
    """
    solved = solution(fit)
    data = solved.data
    reasons = []
    if unit is not None and solved.design:
        for name in solved.design.outside(unit):
            reasons.append(Extrapolation(Beyond.COVARIATE_RANGE, covariate=name))
    last_seen = data.last_seen
    failed = (data.upper < np.inf) & (data.count > 0)
    time = estimate if quantity == "quantile" else float(at or 0.0)
    # A mean depends on the whole tail, which was not seen if a unit outlived the last failure.
    oldest_survivor = data.lower[~failed].max(initial=0.0)
    is_tail_unseen = data.cutoff is not None or oldest_survivor >= 0.999 * last_seen
    if time > last_seen or (quantity in ("mean", "mean_residual_life") and is_tail_unseen):
        reasons.append(Extrapolation(Beyond.LAST_OBSERVATION, last_seen))
    elif quantity == "quantile":
        first_failure = float(data.upper[failed].min(initial=np.inf))
        if time < first_failure < np.inf:
            reasons.append(Extrapolation(Beyond.FIRST_FAILURE, first_failure))
    return reasons
