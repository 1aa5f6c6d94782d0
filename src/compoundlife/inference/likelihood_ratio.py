"""Likelihood-ratio tests, with the null distributions of Self and Liang (1987) on an edge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.information import score_products
from compoundlife.distributions.models import Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM, parameters_on_edge
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.nesting import (
    Restrictions,
    restrictions,
    target_not_spanned,
)

_MAX_EDGES = 2  # with more restrictions on an edge, the null distribution is not known
_CONSERVATIVE = 1.0  # the correlation of two edges' estimates that gives the largest p-value


@dataclass(frozen=True, kw_only=True)
class LikelihoodRatio:
    """A likelihood-ratio test, whose null distribution is a mixture of chi-squares."""

    statistic: float
    df: int  # the number of restrictions
    p_value: float
    weights: dict[int, float]  # of each chi-square in the mixture, by its degrees of freedom
    message: str  # any reason to distrust that distribution; empty if there is none


def likelihood_ratio_test(null: Fit, alternative: Fit) -> LikelihoodRatio:
    """Return the likelihood-ratio test of a model against a larger one that contains it.

    Parameters
    ----------
    null, alternative : Fit
        Maximum-likelihood fits to the same data, with no fixed parameters. The null's model and
        terms must be special cases of the alternative's.

    Returns
    -------
    LikelihoodRatio
        Its `statistic`, `df` and `p_value`. If the null holds a parameter on an edge of its
        domain, the null distribution is a mixture of chi-squares, and `weights` has the weight of
        each by its degrees of freedom. `message` gives any reason to distrust the p-value.

    Examples
    --------
    >>> import compoundlife
    >>> times = [41, 52, 58, 63, 70, 84]
    >>> null, alternative = (compoundlife.fit(times, name) for name in ("exponential", "lfr"))
    >>> compoundlife.likelihood_ratio_test(null, alternative).weights
    {0: 0.5, 1: 0.5}
    """
    for fit in (null, alternative):
        _check_testable(fit)
    small, large = solution(null), solution(alternative)
    if not _are_equal(small.data.grouped(), large.data.grouped()):
        raise InputError("the two fits are to different data")
    _check_terms_nested(null, alternative)
    added_terms = len(alternative.coefficients) - len(null.coefficients)
    if added_terms and null.model == alternative.model:
        held: Restrictions | None = Restrictions(0, 0)
    else:
        held = restrictions(small.model, large.model)
    if held is None:
        raise InputError(
            f"{null.model} is not a special case of {alternative.model}; compare them by AIC"
        )
    if held.on_edge > _MAX_EDGES or alternative.diagnosis.unidentifiable:
        why = "has parameters that cannot be told apart"
        if held.on_edge > _MAX_EDGES:
            why = "has too many edges"
        raise FitError(f"{alternative.model} {why}, so the test's null distribution is not known")
    correlation = _edge_correlation(small.model, large.model) if held.on_edge == 2 else 0.0
    return ratio_test(
        null.loglik,
        alternative.loglik,
        held.interior + added_terms,
        held.on_edge,
        correlation,
        approximation_message(_doubts(null, alternative, held)),
    )


def _check_testable(fit: Fit) -> None:
    """Refuse a fit whose log-likelihood is not the maximum over all its parameters."""
    if fit.status == FAILED:
        raise FitError(f"the {fit.model} fit failed: {fit.message}")
    if fit.method != ML:
        raise InputError(f"the test needs fits by ml, and {fit.model}'s is by {fit.method}")
    if fit.fixed:
        raise InputError(f"the {fit.model} fit has fixed parameters; test those by their intervals")


def _are_equal(first: SurvivalData, second: SurvivalData) -> bool:
    return all(map(np.array_equal, vars(first).values(), vars(second).values()))


def _check_terms_nested(null: Fit, alternative: Fit) -> None:
    """Refuse a null with covariates that the alternative lacks, or has for other rows."""
    small, large = solution(null), solution(alternative)
    if small.design is None:
        return
    if not _are_equal(small.data, large.data):
        raise InputError("two regressions must have the same rows in the same order")
    if target := target_not_spanned(small.design, large.design):
        raise InputError(f"the alternative lacks the null's terms on {target}; compare them by AIC")


def _doubts(null: Fit, alternative: Fit, held: Restrictions) -> list[str]:
    """Return a clause for each condition of the null distribution that does not hold."""
    doubts = []
    if nuisance := parameters_on_edge(solution(null).model, null.parameters):
        doubts.append(f"{' and '.join(nuisance)} = 0 under the null, on an edge too")
    if NO_MAXIMUM in (null.status, alternative.status) and alternative.coefficients:
        doubts.append("one of the likelihoods has no maximum")
    if solution(alternative).model.holding(()).transform.estimates_support_end:
        doubts.append("a threshold is not a regular parameter")
    if held.on_edge == 2 and not solution(null).data.is_complete:
        doubts.append("the weights are those for complete data")
    return doubts


def approximation_message(doubts: Sequence[str]) -> str:
    """Return a test's message, which is empty if there is no doubt about its p-value."""
    return f"the p-value is approximate: {'; '.join(doubts)}" if doubts else ""


def fixed_values_test(null: Fit, alternative: Fit) -> LikelihoodRatio:
    """Return the test of the values that `null` holds fixed, against the same model without."""
    if FAILED in (null.status, alternative.status):
        raise FitError("one of the fits failed")
    model = solution(alternative).model
    on_edge = len(parameters_on_edge(solution(null).model, null.fixed))
    is_identifiable = not (alternative.diagnosis.unidentifiable or null.diagnosis.unidentifiable)
    if not is_identifiable or on_edge > _MAX_EDGES:
        raise FitError("the test's null distribution is not known")
    has_nuisance_on_edge = len(parameters_on_edge(model, null.parameters)) != on_edge
    message = ""
    if has_nuisance_on_edge or on_edge == 2 or model.transform.estimates_support_end:
        message = "the p-value is approximate, as the null fit is not regular"
    interior = len(null.fixed) - on_edge
    return ratio_test(null.loglik, alternative.loglik, interior, on_edge, _CONSERVATIVE, message)


def ratio_test(
    null_loglik: float,
    alternative_loglik: float,
    interior: int,
    on_edge: int,
    correlation: float = 0.0,
    message: str = "",
) -> LikelihoodRatio:
    """Return the test from two maximised log-likelihoods.

    The null holds `interior` parameters inside their domains and `on_edge` on an edge. If two are
    on an edge, `correlation` is that of their estimates.
    """
    statistic = 2 * (alternative_loglik - null_loglik)
    if statistic < -1e-5:
        raise FitError("the larger model has the lower likelihood, so it is not at its maximum")
    statistic = statistic if statistic > 1e-9 else 0.0
    both_off_edge = 0.25 + math.asin(correlation) / (2 * math.pi)
    mixture = ([1.0], [0.5, 0.5], [0.5 - both_off_edge, 0.5, both_off_edge])[on_edge]
    weights = dict(enumerate(mixture, interior))
    tail = sum(weight * special.chdtrc(df, statistic) for df, weight in weights.items() if df)
    return LikelihoodRatio(
        statistic=statistic,
        df=interior + on_edge,
        p_value=float(tail) if statistic else 1.0,
        weights=weights,
        message=message,
    )


def _edge_correlation(small: Model, large: Model) -> float:
    """Return the null correlation of theta's estimate with a vanishing hazard coefficient's."""
    if large.component_name not in ("lfr", "glfr"):
        return _CONSERVATIVE
    if small.baseline.name == "rayleigh":
        return 0.0  # the information on a is infinite at a = 0
    # The coordinates, in an order that has the two on an edge second and third.
    order = [0, 1, 3, 2] if large.baseline.name == "glfr" else [0, 1, 2]
    exponential = at_point(large, TimeScale(1.0), np.zeros(large.size))
    information = score_products(exponential, np.eye(large.size)[order])
    if np.linalg.cond(information) > 1e10:
        return _CONSERVATIVE  # theta has no score of its own at 0
    covariance = np.linalg.inv(information)
    return float(covariance[1, 2] / math.sqrt(covariance[1, 1] * covariance[2, 2]))
