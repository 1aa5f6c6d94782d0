"""Residuals: each time as the fit's cumulative hazard, which should be a unit exponential."""

import functools
from collections.abc import Callable

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.estimation.results import Fit, solution


@np.errstate(all="ignore")
def cox_snell(fit: Fit) -> SurvivalData:
    """They are censored and truncated as the data are."""
    cumhazard: Callable[[np.ndarray], np.ndarray] = fit.distribution.cumhazard
    if fit.coefficients:
        from compoundlife.estimation.regression.results import regressed

        likelihood, point, _ = regressed(fit)
        cumhazard = functools.partial(likelihood.cumhazards, point)
    return solution(fit).data.mapped(
        lambda times: np.where((times > 0) & (times < np.inf), cumhazard(times), times)
    )


@np.errstate(all="ignore")
def martingale(fit: Fit) -> np.ndarray:
    """Each row's, which is above 0 if it failed sooner than the fit expects. Their mean is 0."""

    def expected(start: np.ndarray, end: np.ndarray | float) -> np.ndarray:
        width = end - start
        return start + np.where(width > 0, 1 - np.nan_to_num(width / np.expm1(width)), 0.0)

    own = cox_snell(fit)
    before = expected(own.entry, np.inf if own.cutoff is None else own.cutoff)
    return before - expected(own.lower, own.upper)
