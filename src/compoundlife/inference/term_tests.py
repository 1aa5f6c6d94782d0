"""Likelihood-ratio tests of a regression's terms."""

import math
from typing import TYPE_CHECKING

from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.fitting import refit_without
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.likelihood_ratio import (
    LikelihoodRatio,
    approximation_message,
    ratio_test,
)

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

_NEAR_EDGE = 0.05  # in theta's coordinate, which is 0 for a single component


def term_tests(fit: Fit) -> dict[str, LikelihoodRatio]:
    """Return a likelihood-ratio test of each term of a regression, against the model without it.

    Parameters
    ----------
    fit : Fit
        A fit with covariates.

    Returns
    -------
    dict
        By term, a result like that of `likelihood_ratio_test`. A term that is part of an
        interaction has none, since its test would depend on how the factors are coded.

    Examples
    --------
    >>> import compoundlife
    >>> times, load = [30, 38, 25, 21, 8, 5, 6, 3], [1, 1, 1, 1, 2, 2, 2, 2]
    >>> fit = compoundlife.fit(times, "weibull", covariates={"load": load})
    >>> compoundlife.term_tests(fit)["load"].p_value < 0.001
    True
    """
    design = solution(fit).design
    if design is None:
        raise InputError("the fit has no covariates, so there are no terms to test")
    if fit.status == FAILED:
        raise FitError(f"the {fit.model} fit failed: {fit.message}")
    return FrozenDict({term: _term_test(fit, design, term) for term in design.outermost_terms()})


def _term_test(fit: Fit, design: "Design", term: str) -> LikelihoodRatio:
    """Return the test of one term. Its numbers are nan if the fit without it is of no use."""
    columns = [column for column in design.columns if column.term == term]
    df = len(columns)
    null = refit_without(fit, term)
    if not null.loglik < fit.loglik + 1e-3:  # a nan too
        if null.status == FAILED:
            message = "the model without the term could not be fitted"
        else:
            message = "the model without the term fits better, so this fit is not the best"
        return LikelihoodRatio(
            statistic=math.nan, df=df, p_value=math.nan, weights={df: 1.0}, message=message
        )
    doubts = []
    if NO_MAXIMUM in (null.status, fit.status):
        doubts.append("one of the likelihoods has no maximum")
    elif columns[0].target == "theta" and solution(null).point[THETA_COORDINATE] < _NEAR_EDGE:
        doubts.append("without the term theta is on its edge, where the term could have no effect")
    return ratio_test(
        min(null.loglik, fit.loglik),
        fit.loglik,
        interior=df,
        on_edge=0,
        message=approximation_message(doubts),
    )
