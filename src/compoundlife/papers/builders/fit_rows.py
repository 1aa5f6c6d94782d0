"""The cells that the papers' tables of fits and tests share, and their footnotes."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit
from compoundlife.inference.goodness import goodness_of_fit
from compoundlife.inference.likelihood_ratio import LikelihoodRatio
from compoundlife.simulation.summaries import Z95


def status_notes(labelled_fits: Iterable[tuple[str, Fit]]) -> list[str]:
    """Return the footnotes on those fits that are on an edge, have no maximum, or failed."""
    statuses = [(label, fit.status) for label, fit in labelled_fits]
    notes = []
    if any(status == BOUNDARY for _, status in statuses):
        notes.append(
            "Where the maximum is on an edge of a parameter's domain, that parameter has no "
            "standard error (a dash), and the other errors take it as fixed."
        )
    if without_maximum := [label for label, status in statuses if status == NO_MAXIMUM]:
        notes.append(
            f"The likelihood has no maximum for {', '.join(without_maximum)}: it keeps rising "
            "towards a limit of the parameters. The value shown is the highest reached."
        )
    if failed := [label for label, status in statuses if status == FAILED]:
        notes.append(f"No peak of the likelihood was found for {', '.join(failed)}.")
    return notes


def estimates(fit: Fit) -> dict[str, float]:
    """Return the parameters by name, each nan if there is no maximum for them to estimate."""
    if fit.status in (NO_MAXIMUM, FAILED):
        return dict.fromkeys(fit.parameters, math.nan)
    return dict(fit.parameters)


def criteria(fit: Fit) -> dict[str, Any]:
    """Return the cells for a fit's model, status, information criteria and log-likelihood."""
    return {
        "model": fit.model,
        "status": fit.status,
        "aic": fit.aic,
        "aicc": fit.aicc,
        "bic": fit.bic,
        "loglik": fit.loglik,
        "minus_loglik": -fit.loglik,
        "minus_2_loglik": -2 * fit.loglik,
    }


def statistics_of_fit(fit: Fit, times: np.ndarray, is_exact: bool = False) -> dict[str, float]:
    """Return the cells for `goodness_of_fit`, with the exact p-value or the asymptotic one.

    Either is the usual one in print, which ignores that the parameters were estimated.
    """
    goodness = goodness_of_fit(times, fit.distribution)
    return {
        "ks": goodness.ks,
        "ks_p": goodness.ks_p_exact if is_exact else goodness.ks_p_asymptotic,
        "ad": goodness.anderson_darling,
        "cm": goodness.cramer_von_mises,
    }


def wald_limits(value: float, error: float) -> dict[str, float]:
    """Return the cells for an estimate's standard error and its 95% Wald limits."""
    return {"se": error, "lower": value - Z95 * error, "upper": value + Z95 * error}


def ratio_row(test: LikelihoodRatio) -> dict[str, Any]:
    """Return the cells for a likelihood-ratio test, with its null distribution written out."""
    components = [
        f"{weight:.2g} χ²({df})" if weight < 1 else f"χ²({df})"
        for df, weight in test.weights.items()
    ]
    return {
        "statistic": test.statistic,
        "df": test.df,
        "p_value": test.p_value,
        "null_distribution": " + ".join(components),
        "is_approximate": bool(test.message),
    }
