"""The Cox-Snell and martingale residuals of a fit."""

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.errors import FitError
from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.results import Fit, solution


@np.errstate(all="ignore")
def cox_snell(fit: Fit) -> SurvivalData:
    """Return the data with each time replaced by the fit's cumulative hazard at that time.

    If the model is right, they are a sample from the unit exponential, censored and truncated as
    the data are.
    """
    if fit.status == FAILED:
        raise FitError(f"the {fit.model} fit has no distribution: {fit.message}")
    solved = solution(fit)

    def residuals_at(times: np.ndarray) -> np.ndarray:
        return np.where((times > 0) & (times < np.inf), solved.cumulative_hazards(times), times)

    return solved.data.mapped(residuals_at)


@np.errstate(all="ignore")
def martingale(fit: Fit) -> np.ndarray:
    """Return each row's residual, which is above 0 if it failed sooner than the fit expects.

    It is the expected Cox-Snell residual given only that the row could be seen, less that given
    what was seen. Their mean is 0.
    """
    residuals = cox_snell(fit)
    cutoff = np.inf if residuals.cutoff is None else residuals.cutoff
    expected = _exponential_mean_between(residuals.entry, cutoff)
    return expected - _exponential_mean_between(residuals.lower, residuals.upper)


def _exponential_mean_between(start: np.ndarray, end: np.ndarray | float) -> np.ndarray:
    """Return the mean of a unit exponential, given that it lies between two values."""
    width = end - start
    return start + np.where(width > 0, 1 - np.nan_to_num(width / np.expm1(width)), 0.0)
