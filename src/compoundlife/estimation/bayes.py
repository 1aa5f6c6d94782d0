"""Bayes estimates for EGTL (rahmouni2018 section 3.3), by deterministic quadrature."""

import math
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
from compoundlife.errors import InputError
from compoundlife.estimation import scaled
from compoundlife.estimation.batches import as_samples, portions
from compoundlife.estimation.moments import is_egtl
from compoundlife.estimation.read_only import read_only_by_name
from compoundlife.kernels import likelihood, posterior


@dataclass(frozen=True, eq=False, kw_only=True)
class Posterior:
    """For a table of samples, each value is an array with one entry a sample."""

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
    """The posterior for one complete sample, or for each row of a table.

    theta is uniform on (0, 1), and the rate has density proportional to
    rate^(prior_shape - 1) exp(-prior_rate rate). `level=None` skips the intervals.
    `resolution` multiplies the number of nodes along each axis.
    """
    parsed, table = parse(model), as_samples(samples, allow_one=True)
    if not is_egtl(parsed):
        raise InputError(f"Bayes covers exponential-logarithmic[-kK], not {parsed.name}")
    require("samples", table, table > 0, "positive, since a failure at 0 can leave no posterior")
    shape, rate = (
        POSITIVE.check("prior_shape", prior_shape),
        POSITIVE.check("prior_rate", prior_rate),
    )
    tail = math.nan if level is None else (1 - Domain(0.0, 1.0).check("level", level)) / 2
    resolution = whole_number("resolution", resolution, 1, 20)
    nodes, weights = legendre.leggauss(30 * resolution)
    # The posterior of log rate is no narrower than a gamma's of shape n k + prior_shape.
    spacing = min(0.7 / math.sqrt(table.shape[1] * parsed.k + shape), 0.25) / resolution
    grid = posterior.Grid((nodes + 1) / 2, weights, spacing, 17.0 + 2 * resolution, shape)
    found = np.full((3, 2, len(table)), np.nan)
    for part in portions(len(table), 200 // resolution**2, f"Posterior for {parsed.name}"):
        data = scaled.from_samples(table[part])
        size, states = len(data.unit), np.zeros(1, likelihood.STATE)
        frames, by_node = np.empty((size, 3)), np.zeros((size, nodes.size))
        by_cell = np.zeros((size, 4096 * resolution))
        posterior.integrate(
            parsed.block(), data.rows, states, grid, rate / data.unit, frames, by_node, by_cell
        )
        for row, (low, high, origin) in enumerate(frames):
            if not 0 < by_node[row].sum() < math.inf:
                raise InputError(f"samples[{part.start + row}]: the posterior is too wide to sum")
            cells = np.flatnonzero(by_cell[row])
            log_rate = (cells + origin) * spacing - math.log(data.unit[row])
            found[:, 0, part.start + row] = _rate(log_rate, by_cell[row, cells], spacing, tail)
            found[:, 1, part.start + row] = _theta(low, high, grid, by_node[row], tail)
    means, lower, upper = (
        read_only_by_name(parsed.domains, rows, np.ndim(samples) == 1) for rows in found
    )
    return Posterior(model=parsed.name, parameters=means, lower=lower, upper=upper)


def _rate(log_rate: np.ndarray, mass: np.ndarray, spacing: float, tail: float) -> list[float]:
    mass = mass / mass.sum()

    def cdf(at: float) -> float:  # the integral of the sinc series through the lattice
        return mass @ (0.5 + sici(np.pi * (at - log_rate) / spacing)[0] / np.pi)

    ends = _central(cdf, log_rate[0], log_rate[-1], tail)
    return [(mass * np.exp(log_rate)).sum(), *np.exp(ends)]


def _theta(low: float, high: float, grid: posterior.Grid, density: np.ndarray, tail: float) -> list:
    def theta(fraction: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.expm1(low + (high - low) * fraction))

    mass = density * grid.weights / (density * grid.weights).sum()
    mean = (mass * theta(grid.nodes)).sum()
    if math.isnan(tail):
        return [mean, math.nan, math.nan]
    degrees = np.arange(mass.size)
    series = (degrees + 0.5) * (mass @ legendre.legvander(2 * grid.nodes - 1, degrees[-1]))
    return [mean, *theta((_central(legendre.Legendre(series).integ(lbnd=-1), -1, 1, tail) + 1) / 2)]


def _central(cdf: Any, low: float, high: float, tail: float) -> np.ndarray:
    if math.isnan(tail):
        return np.full(2, np.nan)
    if not cdf(low) < tail < 1 - tail < cdf(high):
        raise InputError("level is too close to 1 for this grid; raise resolution")
    return np.array([brentq(lambda at, q=q: cdf(at) - q, low, high) for q in (tail, 1 - tail)])
