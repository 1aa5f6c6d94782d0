"""The expected Fisher information of a distribution, and other functions of its scores."""

import numpy as np

from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.supports import GeneralSupport
from compoundlife.errors import FitError
from compoundlife.kernels.block import DISTRIBUTION, SURVIVAL


def expected_information(distribution: Distribution) -> np.ndarray:
    """Return the expected Fisher information in one uncensored failure time.

    Parameters
    ----------
    distribution : Distribution
        A model at values of its parameters, from `distribution` or from a fit.

    Returns
    -------
    numpy.ndarray
        A square matrix, in the order of `distribution.parameters`. An entry whose integral diverges
        is infinite, as that of the linear failure rate's `a` is at a = 0.

    Raises
    ------
    FitError
        If the model has a cured fraction, whose information depends on how long units are watched.

    Examples
    --------
    >>> import compoundlife
    >>> d = compoundlife.distribution("exponential", rate=2)
    >>> compoundlife.expected_information(d).round(6)
    array([[0.25]])
    """
    model = distribution._model
    if model.has_cure:
        raise FitError(
            "with a cured fraction the information depends on how long units are watched"
        )
    jacobian = model.jacobian(distribution._time_scale, distribution._point)[
        :, : len(model.domains)
    ]
    directions = np.zeros((len(jacobian), model.size))
    try:
        directions[:, : len(jacobian)] = np.linalg.inv(jacobian).T
    except np.linalg.LinAlgError as error:
        raise FitError(str(error)) from None
    lengths = np.abs(directions).max(axis=1, initial=0.0)
    return score_products(distribution, directions / lengths[:, None]) * np.outer(lengths, lengths)


def score_products(distribution: Distribution, directions: np.ndarray) -> np.ndarray:
    """Return the matrix of E(score_i score_j), along directions in the coordinates, a row each."""
    products = np.empty((len(directions), len(directions)))
    for i, j in zip(*np.triu_indices(len(directions)), strict=True):
        products[i, j] = products[j, i] = _expected_product(distribution, directions[[i, j]])
    return products


def _expected_product(distribution: Distribution, pair: np.ndarray) -> float:
    """Return the expected product of the scores along two directions, the rows of `pair`."""

    def scores_at(time: np.ndarray) -> np.ndarray:
        return pair @ np.nan_to_num(distribution._scores(time))

    if isinstance(distribution, GeneralSupport):
        return distribution._expect(lambda x: scores_at(x / distribution._unit).prod(axis=0))
    # The rule needs a positive factor, so it gets a smooth bound on the product's size.
    y, log_terms = distribution._expectation_rule(
        lambda y: np.log(np.hypot(1, scores_at(np.exp(y)))).sum(axis=0)
    )
    scores = scores_at(np.exp(y))
    return np.exp(log_terms) @ np.prod(scores / np.hypot(1, scores), axis=0)


def logit_slopes(distribution: Distribution) -> np.ndarray:
    """Return the gradient of log(F / S), a row for each coordinate, at 60 quantiles."""
    times = distribution.ppf(1 / (1 + np.exp(np.linspace(-7.0, 7.0, 60)))) / distribution._unit
    return distribution._scores(times, DISTRIBUTION) - distribution._scores(times, SURVIVAL)
