"""Intervals and predictions for a caller, from a fit, a ranking or competing modes of failure."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.survival_data import numeric_argument
from compoundlife.errors import InputError
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.averaging import ModelAverage
from compoundlife.inference.competing_risks import CompetingRisks
from compoundlife.inference.groups import Groups, Modes
from compoundlife.inference.interval import Interval, stacked
from compoundlife.inference.ranking import Ranking
from compoundlife.inference.uncertainty import OneSided, Uncertainty


def uncertainty(fit: Fit, method: str, level: float, replicates: int, seed: int) -> Uncertainty:
    """Return the kind of `Uncertainty` that suits a fit: with covariates, failures or neither."""
    if solution(fit).design:
        from compoundlife.inference.regression_uncertainty import RegressionUncertainty

        return RegressionUncertainty(fit, method, level, replicates, seed)
    kind = Uncertainty if fit.failures else OneSided
    return kind(fit, method, level, replicates, seed)


def confidence_intervals(
    fit: Fit, method: str = "profile", level: float = 0.95, *, replicates: int = 1000, seed: int = 0
) -> dict[str, Interval]:
    """Return an interval for each parameter that was estimated, and for each coefficient.

    Parameters
    ----------
    fit : Fit
        What `fit` or `load_fit` returned.
    method : str, default "profile"
        "profile" inverts the likelihood-ratio test. "wald" works on the log scale, or the logit
        scale for a fraction. "bootstrap" takes percentiles of refits to resampled units.
    level : float, default 0.95
        The confidence level.
    replicates, seed : int
        The bootstrap's number of resamples, and the seed from which they are drawn.

    Returns
    -------
    dict of Interval
        By the name of the parameter or the term.

    Examples
    --------
    >>> import compoundlife
    >>> result = compoundlife.fit([12, 25, 31, 48, 60, 95], "exponential")
    >>> rate = confidence_intervals(result)["rate"]
    >>> print(f"{rate.lower:.4f} {rate.upper:.4f}")
    0.0088 0.0449
    """
    return uncertainty(fit, method, level, replicates, seed).parameters()


def predict(
    fit: Fit | Ranking | Modes,
    quantity: str,
    at: ArrayLike | None = None,
    method: str = "profile",
    level: float = 0.95,
    *,
    replicates: int = 1000,
    seed: int = 0,
    covariates: Any = None,
) -> Interval:
    """Return a quantity of the fitted lifetime distribution, with its confidence interval.

    Parameters
    ----------
    fit : Fit, Ranking, or what `compare_modes` returns
        From a ranking, the prediction allows for the choice of model. From modes, it is for a
        unit that fails by whichever comes first.
    quantity : str
        "survival", "hazard" or "mean_residual_life", at a time; "quantile", at a probability (0.1
        is the B10 life); "mean"; or "mean_components".
    at : float or array_like, optional
        That time or probability.
    method, level, replicates, seed
        As for `confidence_intervals`.
    covariates : mapping or table, optional
        A regression needs them: a dict for one unit, or a table with a row for each.

    Returns
    -------
    Interval
        Its values are arrays if `covariates` is a table or `at` is an array, with the units first.

    Examples
    --------
    >>> import compoundlife
    >>> result = compoundlife.fit([12, 25, 31, 48, 60, 95], "exponential")
    >>> survival = predict(result, "survival", 10)
    >>> print(f"{survival.estimate:.2f} ({survival.lower:.2f}, {survival.upper:.2f})")
    0.80 (0.64, 0.92)
    """

    def at_level(member: Fit, member_level: float) -> Uncertainty:
        return uncertainty(member, method, member_level, replicates, seed)

    predictor: Uncertainty | ModelAverage | CompetingRisks
    if isinstance(fit, Groups):
        raise InputError("groups have no one prediction; take it from one of their rankings")
    if isinstance(fit, Modes):
        predictor = CompetingRisks(fit, level)
        best = fit.whole.fits[0]
    elif isinstance(fit, Ranking):
        predictor = ModelAverage(fit.fits, level, at_level)
        best = fit.fits[0]
    else:
        predictor = at_level(fit, level)
        best = fit
    units, shape = units_of(best, covariates)
    arguments: Any = [at]
    if at is not None and not np.isscalar(at) and (table := numeric_argument("at", at)).ndim:
        arguments = table.ravel()
        shape += table.shape
    intervals = [predictor.predict(quantity, value, unit) for unit in units for value in arguments]
    return stacked(intervals, shape, method, predictor.level) if shape else intervals[0]


def units_of(fit: Fit, covariates: Any) -> tuple[list[UnitCovariates], tuple[int, ...]]:
    """Return each row of a caller's covariates, checked, and the shape that they give a result."""
    if covariates is None:
        return [None], ()
    design = solution(fit).design
    if design is None:
        raise InputError("this fit has no covariates")
    is_one_unit = hasattr(covariates, "items") and all(
        np.ndim(value) == 0 for _, value in covariates.items()
    )
    columns = design.new_rows(dict(covariates.items()) if is_one_unit else covariates)
    list(design.values(columns))  # computed for all rows now, so that an error can name the row
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    units: list[UnitCovariates] = [dict(zip(columns, row, strict=True)) for row in rows]
    return units, () if is_one_unit else (len(units),)
