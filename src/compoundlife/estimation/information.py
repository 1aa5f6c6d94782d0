"""Expected Fisher information."""

import numpy as np

from compoundlife.distributions.distribution import Distribution
from compoundlife.estimation.space import bounds


def expected_information(distribution: Distribution) -> np.ndarray:
    """The information in one failure time, in the order of `distribution.parameters`.

    An entry whose integral diverges is infinite, as that of `a` is at a = 0.
    """
    model, (unit, *coordinates, _) = distribution._model, distribution._position
    free = np.less(*bounds(model))
    jacobian = model.jacobian(unit, np.array([*coordinates, distribution._strength]))[:, free]
    directions = np.zeros((len(jacobian), 4))
    directions[:, free] = np.linalg.inv(jacobian).T
    lengths = np.abs(directions).max(axis=1)
    return score_products(distribution, directions / lengths[:, None]) * np.outer(lengths, lengths)


def score_products(distribution: Distribution, directions: np.ndarray) -> np.ndarray:
    """E(score_i score_j) along directions in the kernels' coordinates."""
    products = np.empty((len(directions), len(directions)))
    for i, j in zip(*np.triu_indices(len(directions)), strict=True):

        def scores(y: np.ndarray, pair: np.ndarray = directions[[i, j]]) -> np.ndarray:
            return pair @ np.nan_to_num(distribution._scores(np.exp(y)))

        y, log_terms = distribution._rule(lambda y: np.log(np.hypot(1, scores(y))).sum(axis=0))
        at_nodes = scores(y)
        products[i, j] = products[j, i] = np.exp(log_terms) @ np.prod(
            at_nodes / np.hypot(1, at_nodes), axis=0
        )
    return products
