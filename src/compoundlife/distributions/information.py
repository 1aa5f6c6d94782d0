"""Expected Fisher information."""

import numpy as np

from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.supports import OtherSupport
from compoundlife.errors import InputError
from compoundlife.kernels.block import DISTRIBUTION, SURVIVAL


def expected_information(distribution: Distribution) -> np.ndarray:
    """The information in one failure time, in the order of `distribution.parameters`.

    An entry whose integral diverges is infinite, as that of `a` is at a = 0.
    """
    model = distribution._model
    if model.has_cure:
        raise InputError(
            "with a cured fraction the information depends on how long units are watched"
        )
    jacobian = model.jacobian(distribution._time_scale, distribution._point)[
        :, : len(model.domains)
    ]
    directions = np.zeros((len(jacobian), model.size))
    directions[:, : len(jacobian)] = np.linalg.inv(jacobian).T
    lengths = np.abs(directions).max(axis=1, initial=0.0)
    return score_products(distribution, directions / lengths[:, None]) * np.outer(lengths, lengths)


def score_products(distribution: Distribution, directions: np.ndarray) -> np.ndarray:
    """E(score_i score_j) along directions in the kernels' coordinates."""
    products = np.empty((len(directions), len(directions)))
    for i, j in zip(*np.triu_indices(len(directions)), strict=True):

        def at(time: np.ndarray, pair: np.ndarray = directions[[i, j]]) -> np.ndarray:
            return pair @ np.nan_to_num(distribution._scores(time))

        if isinstance(distribution, OtherSupport):
            found = distribution._expect(lambda x: at(x / distribution._unit).prod(axis=0))
        else:
            y, log_terms = distribution._rule(
                lambda y: np.log(np.hypot(1, at(np.exp(y)))).sum(axis=0)
            )
            scores = at(np.exp(y))
            found = np.exp(log_terms) @ np.prod(scores / np.hypot(1, scores), axis=0)
        products[i, j] = products[j, i] = found
    return products


def logit_slopes(distribution: Distribution) -> np.ndarray:
    """The gradient of log(F / S), one row a coordinate, at times spread over the distribution."""
    times = distribution.ppf(1 / (1 + np.exp(np.linspace(-7.0, 7.0, 60)))) / distribution._unit
    return distribution._scores(times, DISTRIBUTION) - distribution._scores(times, SURVIVAL)
