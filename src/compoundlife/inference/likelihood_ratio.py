"""Likelihood-ratio tests, with the null distributions of Self and Liang (1987) on an edge."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.information import score_products
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import BUILT_IN
from compoundlife.distributions.parts import Part
from compoundlife.distributions.transforms import TimeScale
from compoundlife.distributions.validity import vanishing
from compoundlife.errors import InputError
from compoundlife.estimation.diagnosis import edges
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit, solution

_POWERED = {"genexp": "exponential", "glfr": "lfr"}  # each is the other, exponentiated


@dataclass(frozen=True, kw_only=True)
class LikelihoodRatio:
    statistic: float
    df: int
    p_value: float
    weights: dict[int, float]  # the null distribution: degrees of freedom to weight
    message: str  # any reason to distrust that distribution


def likelihood_ratio_test(null: Fit, alternative: Fit) -> LikelihoodRatio:
    """Test a model against a larger one that contains it, both fitted to the same data."""
    for result in (null, alternative):
        if result.status == FAILED:
            raise InputError(f"the {result.model} fit failed: {result.message}")
        if result.method != ML:
            raise InputError(
                f"the test needs fits by ml, and {result.model}'s is by {result.method}"
            )
        if result.fixed:
            raise InputError(
                f"the {result.model} fit has fixed parameters; test those by their intervals"
            )
    first, second = (
        vars(solution(result).data.grouped()).values() for result in (null, alternative)
    )
    if not all(map(np.array_equal, first, second)):
        raise InputError("the two fits are to different data")
    terms = 0
    if null.coefficients or alternative.coefficients:
        from compoundlife.inference.terms import added_coefficients

        terms = added_coefficients(null, alternative)
    is_same = terms and null.model == alternative.model
    inside, on_edge = (
        (0, 0) if is_same else _restrictions(solution(null).model, solution(alternative).model)
    )
    if solution(alternative).space.confounded or on_edge > 2:
        why = "has parameters that cannot be told apart" if on_edge <= 2 else "has too many edges"
        raise InputError(f"{alternative.model} {why}, so the test's null distribution is not known")
    correlation = (
        _edge_correlation(solution(null).model, solution(alternative).model)
        if on_edge == 2
        else 0.0
    )
    doubts = []
    if nuisance := edges(solution(null).model, null.parameters):
        doubts.append(f"{' and '.join(nuisance)} = 0 under the null, on an edge too")
    if NO_MAXIMUM in (null.status, alternative.status) and alternative.coefficients:
        doubts.append("one of the likelihoods has no maximum")
    if solution(alternative).model.holding(()).chart.is_anchored:
        doubts.append("a threshold is not a regular parameter")
    if on_edge == 2 and not solution(null).data.is_complete:
        doubts.append("the weights are those for complete data")
    message = f"the p-value is approximate: {'; '.join(doubts)}" if doubts else ""
    return ratio_test(
        null.loglik, alternative.loglik, inside + terms, on_edge, correlation, message
    )


def fixed_values_test(null: Fit, alternative: Fit) -> LikelihoodRatio:
    """Of the values that `null` holds fixed, in the same model."""
    if FAILED in (null.status, alternative.status):
        raise InputError("one of the fits failed")
    model, on_edge = solution(alternative).model, len(edges(solution(null).model, null.fixed))
    if solution(alternative).space.confounded or solution(null).space.confounded or on_edge > 2:
        raise InputError("the test's null distribution is not known")
    is_regular = len(edges(model, null.parameters)) == on_edge < 2 and not model.chart.is_anchored
    message = "the p-value is approximate, as the null fit is not regular" * (not is_regular)
    # With two edges, this correlation gives the largest p-value.
    return ratio_test(
        null.loglik, alternative.loglik, len(null.fixed) - on_edge, on_edge, 1.0, message
    )


def ratio_test(
    null: float, alternative: float, inside: int, on_edge: int, correlation: float, message: str
) -> LikelihoodRatio:
    """The test from two log-likelihoods; `correlation` is that of two edges' estimates."""
    statistic = 2 * (alternative - null)
    if statistic < -1e-5:
        raise InputError("the larger model has the lower likelihood, so it is not at its maximum")
    statistic = statistic if statistic > 1e-9 else 0.0
    both = 0.25 + math.asin(correlation) / (2 * math.pi)
    mixture = ([1.0], [0.5, 0.5], [0.5 - both, 0.5, both])[on_edge]
    weights = dict(enumerate(mixture, inside))
    tail = sum(weight * special.chdtrc(df, statistic) for df, weight in weights.items() if df)
    return LikelihoodRatio(
        statistic=statistic,
        df=inside + on_edge,
        p_value=float(tail) if statistic else 1.0,
        weights=weights,
        message=message,
    )


def is_special_case(small: Model, large: Model) -> bool:
    try:
        return bool(_restrictions(small, large))
    except ValueError:
        return False


def _restrictions(small: Model, large: Model) -> tuple[int, int]:
    """How many are inside the domain, and how many on an edge."""
    held = _specialised(_chain(small), _chain(large))
    if held is not None and small.name != large.name:
        if small.count is None and large.count and large.count.least(large.k) == 1:
            held = [*held, True]
        elif (small.count, small.parallel, small.k) != (large.count, large.parallel, large.k):
            held = []
        if held:
            return held.count(False), held.count(True)
    raise InputError(f"{small.name} is not a special case of {large.name}; compare them by AIC")


def _chain(model: Model) -> list[Part]:
    if plain := _POWERED.get(model.baseline.name):
        return [BUILT_IN[plain], BUILT_IN["exponentiated"], *model.generators]
    return list(model.parts)


def _specialised(small: list[Part], large: list[Part]) -> list[bool] | None:
    """For each parameter that must be held to make one chain the other, whether on an edge."""
    if not large:
        return None if small else []
    part, *rest = large
    ways: list[tuple[list[bool], list[Part], list[Part]]] = []
    if small and part.key == small[0].key:
        ways.append(([], small[1:], rest))
    for name, values in part.contains.items():
        held = [part.domains[own].has_edge(value) for own, value in values.items()]
        ways.append((held, small, [BUILT_IN[name], *rest]))
    if values := vanishing(part):
        ways.append(([part.domains[own].has_edge(at) for own, at in values.items()], small, rest))
    found = ((held, _specialised(*chains)) for held, *chains in ways)
    return next(([*held, *more] for held, more in found if more is not None), None)


def _edge_correlation(small: Model, large: Model) -> float:
    """Between the estimates of theta and of the vanishing hazard coefficient, under the null."""
    if large.component_name not in ("lfr", "glfr"):
        return 1.0  # this weight gives the largest p-value
    if small.baseline.name == "rayleigh":
        return 0.0  # the information on a is infinite at a = 0
    used = [0, 1, 3, 2] if large.baseline.name == "glfr" else [0, 1, 2]
    information = score_products(
        at_point(large, TimeScale(1.0), np.zeros(large.size)), np.eye(large.size)[used]
    )
    if np.linalg.cond(information) > 1e10:
        return 1.0  # theta has no score of its own at 0; this weight gives the largest p-value
    covariance = np.linalg.inv(information)
    return float(covariance[1, 2] / math.sqrt(covariance[1, 1] * covariance[2, 2]))
