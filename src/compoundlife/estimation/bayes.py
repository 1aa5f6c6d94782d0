"""Bayes estimates for EGTL (rahmouni2018 section 3.3), by deterministic quadrature.

The posterior is summed over Gauss-Legendre nodes in theta, and an even lattice in the log rate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import sici

from compoundlife.data.survival_data import require
from compoundlife.distributions.domains import POSITIVE, Domain, whole_number
from compoundlife.distributions.names import parse
from compoundlife.errors import FitError, InputError
from compoundlife.estimation import scaled
from compoundlife.estimation.batches import as_samples, portions
from compoundlife.estimation.moments import is_egtl
from compoundlife.estimation.read_only import read_only_by_name
from compoundlife.kernels import likelihood, posterior


@dataclass(frozen=True, eq=False, kw_only=True)
class Posterior:
    """What `fit_bayes` returns. For a table of samples, each value has one entry a sample."""

    model: str
    parameters: dict[str, Any]  # posterior means
    lower: dict[str, Any]  # ends of the equal-tailed credible intervals
    upper: dict[str, Any]


def fit_bayes(
    samples: ArrayLike,
    model: str,
    *,
    prior_shape: float,
    prior_rate: float,
    level: float | None = 0.95,
    resolution: int = 1,
) -> Posterior:
    """Return the posterior means and credible intervals, for one complete sample or for many.

    Parameters
    ----------
    samples : array_like
        Positive failure times: one sample, or a table with one row a sample.
    model : str
        "exponential-logarithmic", or its k-th failure, as in "egtl-k2".
    prior_shape, prior_rate : float
        The rate has a gamma prior, with density proportional to
        rate^(prior_shape - 1) exp(-prior_rate rate). theta is uniform on (0, 1).
    level : float or None, default 0.95
        The probability of the equal-tailed intervals. None skips them, which is quicker.
    resolution : int, default 1
        A multiplier of the number of quadrature nodes along each axis.

    Returns
    -------
    Posterior
        `parameters`, `lower` and `upper`, each by the parameter's name.

    Examples
    --------
    >>> times = [1, 2, 3, 5, 8, 13, 40, 90]
    >>> result = fit_bayes(times, "exponential-logarithmic", prior_shape=1, prior_rate=1)
    >>> print(result.lower["theta"] < result.parameters["theta"] < result.upper["theta"])
    True
    """
    parsed = parse(model)
    table = as_samples(samples, allow_one=True)
    if not is_egtl(parsed):
        raise InputError(f"Bayes covers exponential-logarithmic[-kK], not {parsed.name}")
    require("samples", table, table > 0, "positive, since a failure at 0 can leave no posterior")
    shape = POSITIVE.check("prior_shape", prior_shape)
    rate = POSITIVE.check("prior_rate", prior_rate)
    tail = math.nan if level is None else (1 - Domain(0.0, 1.0).check("level", level)) / 2
    resolution = whole_number("resolution", resolution, 1, 20)

    nodes, weights = legendre.leggauss(30 * resolution)
    # The posterior of log rate is no narrower than a gamma's of shape n k + prior_shape.
    spacing = min(0.7 / math.sqrt(table.shape[1] * parsed.k + shape), 0.25) / resolution
    grid = posterior.PosteriorGrid((nodes + 1) / 2, weights, spacing, 17.0 + 2 * resolution, shape)
    summaries = np.full((3, 2, len(table)), np.nan)  # mean, lower and upper; of rate and theta
    for part in portions(len(table), 200 // resolution**2, f"Posterior for {parsed.name}"):
        batch = scaled.from_samples(table[part])
        size = len(batch.unit)
        states = np.zeros(1, likelihood.STATE)
        ranges = np.empty((size, 3))
        by_node = np.zeros((size, nodes.size))  # theta's marginal density
        by_cell = np.zeros((size, 4096 * resolution))  # that of the log rate
        posterior.integrate(
            parsed.block(), batch.rows, states, grid, rate / batch.unit, ranges, by_node, by_cell
        )
        for row, (low, high, origin) in enumerate(ranges):
            number = part.start + row
            if not 0 < by_node[row].sum() < math.inf:
                raise FitError(f"samples[{number}]: the posterior is too wide to sum")
            cells = np.flatnonzero(by_cell[row])
            log_rates = (cells + origin) * spacing - math.log(batch.unit[row])
            summaries[:, 0, number] = _rate_summary(log_rates, by_cell[row, cells], spacing, tail)
            summaries[:, 1, number] = _theta_summary(low, high, grid, by_node[row], tail)
    is_single = np.ndim(samples) == 1
    means, lower, upper = (read_only_by_name(parsed.domains, rows, is_single) for rows in summaries)
    return Posterior(model=parsed.name, parameters=means, lower=lower, upper=upper)


def _rate_summary(
    log_rates: np.ndarray, density: np.ndarray, spacing: float, tail: float
) -> list[float]:
    """Return the rate's posterior mean and limits, from its marginal density on the lattice."""
    mass = density / density.sum()

    def cdf(log_rate: float) -> float:  # the integral of the sinc series through the lattice
        return mass @ (0.5 + sici(np.pi * (log_rate - log_rates) / spacing)[0] / np.pi)

    limits = _central_interval(cdf, log_rates[0], log_rates[-1], tail)
    return [(mass * np.exp(log_rates)).sum(), *np.exp(limits)]


def _theta_summary(
    low: float, high: float, grid: posterior.PosteriorGrid, density: np.ndarray, tail: float
) -> list[float]:
    """Return theta's posterior mean and limits, from its marginal density at the nodes.

    The nodes are shares of the way from `low` to `high`, in log(1 - log(1 - theta)).
    """

    def theta(share: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.expm1(low + (high - low) * share))

    mass = density * grid.weights / (density * grid.weights).sum()
    mean = (mass * theta(grid.nodes)).sum()
    if math.isnan(tail):
        return [mean, math.nan, math.nan]
    degrees = np.arange(mass.size)
    series = (degrees + 0.5) * (mass @ legendre.legvander(2 * grid.nodes - 1, degrees[-1]))
    limits = _central_interval(legendre.Legendre(series).integ(lbnd=-1), -1, 1, tail)
    return [mean, *theta((limits + 1) / 2)]


def _central_interval(cdf: Callable[..., Any], low: float, high: float, tail: float) -> np.ndarray:
    """Return the quantiles that leave `tail` on each side, or two nans if that is nan."""
    if math.isnan(tail):
        return np.full(2, np.nan)
    if not cdf(low) < tail < 1 - tail < cdf(high):
        raise InputError("level is too close to 1 for this grid; raise resolution")
    return np.array([brentq(lambda at, q=q: cdf(at) - q, low, high) for q in (tail, 1 - tail)])
