"""Intervals and predictions for a caller, from a fit, a ranking or competing modes of failure."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.survival_data import numbers
from compoundlife.errors import InputError
from compoundlife.estimation.fitting import fitted_design
from compoundlife.estimation.results import Fit
from compoundlife.inference.averaging import Average
from compoundlife.inference.competing import Competing
from compoundlife.inference.groups import Groups, Modes
from compoundlife.inference.interval import Interval, stacked
from compoundlife.inference.one_sided import OneSided
from compoundlife.inference.ranking import Ranking
from compoundlife.inference.uncertainty import Uncertainty, Unit


def uncertainty(fit: Fit, method: str, level: float, replicates: int, seed: int) -> Uncertainty:
    kind = Uncertainty if fit.failures else OneSided
    if fit.coefficients:
        from compoundlife.inference.regression_uncertainty import RegressionUncertainty

        kind = RegressionUncertainty
    return kind(fit, method, level, replicates, seed)


def confidence_intervals(
    fit: Fit, method: str = "profile", level: float = 0.95, *, replicates: int = 1000, seed: int = 0
) -> dict[str, Interval]:
    """An interval for each parameter that was estimated, and for each coefficient.

    `wald` works on the log scale (logit for a fraction). `bootstrap` takes percentiles of
    `replicates` refits to resampled units.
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
    """`survival`, `hazard` or `mean_residual_life` at a time; `quantile` at a probability (0.1 is
    the B10 life); `mean`; or `mean_components`. An array as `at` gives an interval of arrays.

    From what `compare` returns, the prediction allows for the choice of model. A regression needs
    `covariates`: a dict for one unit, or a table, whose rows are the first axis of the result.
    """
    known: Uncertainty | Average | Competing
    if isinstance(fit, Groups):
        raise InputError("groups have no one prediction; take it from one of their rankings")
    if isinstance(fit, Modes):
        known, best = Competing(fit, level), fit.whole.fits[0]
    elif isinstance(fit, Ranking):
        best = fit.fits[0]
        known = Average(
            fit.fits, level, lambda one, own: uncertainty(one, method, own, replicates, seed)
        )
    else:
        known, best = uncertainty(fit, method, level, replicates, seed), fit
    units, shape = units_of(best, covariates)
    places: Any = [at] if np.ndim(at) == 0 else numbers("at", at).ravel()  # type: ignore[arg-type]
    each = [known.predict(quantity, value, unit) for unit in units for value in places]
    shape += np.shape(at)  # type: ignore[arg-type]
    return stacked(each, shape, method, known.level) if shape else each[0]


def units_of(fit: Fit, covariates: Any) -> tuple[list[Unit], tuple[int, ...]]:
    """Each row's covariates, checked; and the shape that they give a result."""
    if covariates is None:
        return [None], ()
    if not (design := fitted_design(fit)):
        raise InputError("this fit has no covariates")
    is_one = hasattr(covariates, "items") and all(
        np.ndim(own) == 0 for _, own in covariates.items()
    )
    columns = design.new_rows(dict(covariates.items()) if is_one else covariates)
    list(design.values(columns))  # so that a complaint has the row's number
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    units: list[Unit] = [dict(zip(columns, row, strict=True)) for row in rows]
    return units, () if is_one else (len(units),)
