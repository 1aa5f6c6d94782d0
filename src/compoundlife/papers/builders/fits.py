"""The rows of tables of fits and tests, and their footnotes."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from compoundlife.estimation.newton import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit
from compoundlife.inference.goodness import goodness_of_fit
from compoundlife.inference.likelihood_ratio import LikelihoodRatio
from compoundlife.simulation.summaries import Z95


def status_notes(fits: Iterable[tuple[str, Fit]]) -> list[str]:
    labelled = list(fits)
    notes = []
    if any(result.status == BOUNDARY for _, result in labelled):
        notes.append(
            "Where the maximum is on an edge of a parameter's domain, that parameter has no "
            "standard error (a dash), and the other errors take it as fixed."
        )
    if endless := [label for label, result in labelled if result.status == NO_MAXIMUM]:
        notes.append(
            f"The likelihood has no maximum for {', '.join(endless)}: it keeps rising towards a "
            "limit of the parameters. The value shown is the highest reached."
        )
    if failed := [label for label, result in labelled if result.status == FAILED]:
        notes.append(f"No peak of the likelihood was found for {', '.join(failed)}.")
    return notes


def estimates(result: Fit) -> dict[str, float]:
    """The parameters, or nan where there is no maximum for them to estimate."""
    exists = result.status not in (NO_MAXIMUM, FAILED)
    return {name: value if exists else math.nan for name, value in result.parameters.items()}


def criteria(result: Fit) -> dict[str, Any]:
    """What any table of fits may show of one, whatever the data."""
    loglik = result.loglik
    found = {name: getattr(result, name) for name in ("model", "status", "aic", "aicc", "bic")}
    return found | {"loglik": loglik, "minus_loglik": -loglik, "minus_2_loglik": -2 * loglik}


def distances(result: Fit, times: np.ndarray, is_exact: bool = False) -> dict[str, float]:
    """From complete data. The p-value is the usual one in print, which ignores the estimation."""
    found = goodness_of_fit(times, result.distribution)
    p_value = found.ks_p_exact if is_exact else found.ks_p_asymptotic
    return {
        "ks": found.ks,
        "ks_p": p_value,
        "ad": found.anderson_darling,
        "cm": found.cramer_von_mises,
    }


def with_limits(value: float, error: float) -> dict[str, float]:
    """Wald's, at 95%."""
    return {"se": error, "lower": value - Z95 * error, "upper": value + Z95 * error}


def ratio_row(test: LikelihoodRatio) -> dict[str, Any]:
    law = " + ".join(
        f"{w:.2g} χ²({df})" if w < 1 else f"χ²({df})" for df, w in test.weights.items()
    )
    found = {name: getattr(test, name) for name in ("statistic", "df", "p_value")}
    return found | {"null_distribution": law, "is_approximate": bool(test.message)}
