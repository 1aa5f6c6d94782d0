"""Likelihood-ratio tests, with the null distributions of Self and Liang (1987) on an edge."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.models import Model
from compoundlife.estimation.fitting import Fit, edges
from compoundlife.estimation.information import score_products
from compoundlife.estimation.maximiser import FAILED

# (smaller, larger): how many restrictions are inside the domain, and how many on an edge.
_BASELINES = {
    ("exponential", "lfr"): (0, 1),
    ("rayleigh", "lfr"): (0, 1),
    ("exponential", "weibull"): (1, 0),
    ("rayleigh", "weibull"): (1, 0),
    ("exponential", "gamma"): (1, 0),
    ("exponential", "genexp"): (1, 0),
    ("exponential", "glfr"): (1, 1),
    ("rayleigh", "glfr"): (1, 1),
    ("lfr", "glfr"): (1, 0),
    ("genexp", "glfr"): (0, 1),
}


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
            raise ValueError(f"the {result.model} fit failed: {result.message}")
        if result.fixed:
            raise ValueError(
                f"the {result.model} fit has fixed parameters; test those by their intervals"
            )
    first, second = (vars(result._data.grouped()).values() for result in (null, alternative))
    if not all(map(np.array_equal, first, second)):
        raise ValueError("the two fits are to different data")
    inside, on_edge = _restrictions(null._model, alternative._model)
    correlation = _edge_correlation(null._model, alternative._model) if on_edge == 2 else 0.0
    doubts = []
    if nuisance := edges(null._model, null.parameters):
        doubts.append(f"{' and '.join(nuisance)} = 0 under the null, on an edge too")
    if on_edge == 2 and not null._data.is_complete:
        doubts.append("the weights are those for complete data")
    message = f"the p-value is approximate: {'; '.join(doubts)}" if doubts else ""
    return ratio_test(null.loglik, alternative.loglik, inside, on_edge, correlation, message)


def ratio_test(
    null: float, alternative: float, inside: int, on_edge: int, correlation: float, message: str
) -> LikelihoodRatio:
    """The test from two log-likelihoods; `correlation` is that of two edges' estimates."""
    statistic = 2 * (alternative - null)
    if statistic < -1e-5:
        raise ValueError("the larger model has the lower likelihood, so it is not at its maximum")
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


def _restrictions(small: Model, large: Model) -> tuple[int, int]:
    pair = small.baseline.name, large.baseline.name
    counts = (0, 0) if pair[0] == pair[1] else _BASELINES.get(pair)
    if counts is not None and small.name != large.name:
        if (small.count, small.parallel, small.k) == (large.count, large.parallel, large.k):
            return counts
        if small.count is None and large.count and large.count.least(large.k) == 1:
            return counts[0], counts[1] + 1
    raise ValueError(f"{small.name} is not a special case of {large.name}; compare them by AIC")


def _edge_correlation(small: Model, large: Model) -> float:
    """Between the estimates of theta and of the vanishing hazard coefficient, under the null."""
    if small.baseline.name == "rayleigh":
        return 0.0  # the information on a is infinite at a = 0
    used = [0, 1, 3, 2] if large.baseline.name == "glfr" else [0, 1, 3]
    information = score_products(at_point(large, 1.0, np.zeros(4)), np.eye(4)[used])
    if np.linalg.cond(information) > 1e10:
        return 1.0  # theta has no score of its own at 0; this weight gives the largest p-value
    covariance = np.linalg.inv(information)
    return float(covariance[1, 2] / math.sqrt(covariance[1, 1] * covariance[2, 2]))
