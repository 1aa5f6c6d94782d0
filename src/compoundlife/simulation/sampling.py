"""Random samples that depend only on the seed, the study, the cell and the replicate's number."""

import functools
import hashlib
import json
import math
from dataclasses import replace

import numpy as np
from scipy import special

from compoundlife.distributions.distribution import at_parameters, distribution
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.kernels.splines import interpolate
from compoundlife.simulation.sampling_plan import Cell, SamplingPlan

_LARGEST_LOGIT = 24.0  # of the probabilities that a table of quantiles covers
_INTERVALS = 6144  # of that table
_RELATIVE_TOLERANCE = 1e-10


def uniforms(plan: SamplingPlan, cell: Cell, replicates: range) -> np.ndarray:
    """Return uniform numbers on (0, 1), with a row of `cell.n` for each replicate.

    Philox is a counter-based generator, so it reaches any replicate without drawing those before.
    """
    truth = sorted((name, float(value)) for name, value in cell.truth.items())
    identity = json.dumps([plan.seed, plan.name, cell.model, truth, cell.n])
    key = int.from_bytes(hashlib.sha256(identity.encode()).digest()[:16], "little")
    counts = math.ceil(cell.n / 4)  # each value of the counter yields four words
    stream = np.random.Philox(key=key, counter=replicates.start * counts)
    words = stream.random_raw((len(replicates), 4 * counts))[:, : cell.n]
    return ((words >> np.uint64(12)) + 0.5) * 2.0**-52


def draw(plan: SamplingPlan, cell: Cell, replicates: range) -> np.ndarray:
    """Return complete samples, a row for each replicate, by inverting the distribution function."""
    return distribution(cell.model, **cell.truth).ppf(uniforms(plan, cell, replicates))


def draw_censored(
    plan: SamplingPlan, cell: Cell, replicates: range, censored: float, scheme: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return a row of times for each replicate, failures first, and each row's count of failures.

    `censored` is the share of units that are to be still running. The scheme type1 stops at the
    time that this share outlives, and type2 when this share is left. The scheme random has
    independent censoring times, whose hazard is proportional to the lifetime's.
    """
    lives = uniforms(plan, cell, replicates)  # these and the stops are on the scale of F
    quantiles = _quantile_table(parse(cell.model), (*cell.truth.items(),))
    if not censored:
        return quantiles(lives), np.full(len(lives), cell.n)
    if scheme == "type1":
        stops = np.array(1 - censored)
    elif scheme == "type2":
        failures = max(round(cell.n * (1 - censored)), 1)
        stops = np.sort(lives)[:, [failures - 1]]
    else:
        independent = uniforms(replace(plan, name=f"{plan.name} censoring"), cell, replicates)
        stops = -np.expm1(np.log(independent) * (1 - censored) / censored)
    is_running = lives > stops
    order = is_running.argsort(axis=1, kind="stable")
    observed = np.take_along_axis(np.minimum(lives, stops), order, axis=1)
    return quantiles(observed), cell.n - is_running.sum(axis=1)


class QuantileTable:
    """A quantile function fast enough not to hold up the fits of the samples drawn from it.

    It is a cubic spline of log time in the logit of the probability. In any interval whose middle
    the spline misses, and beyond its ends, the quantile is found as a root instead.
    """

    @np.errstate(all="ignore")
    def __init__(self, lifetime: LifetimeDistribution) -> None:
        from scipy.interpolate import CubicSpline

        self._lifetime = lifetime
        logits = np.linspace(-_LARGEST_LOGIT, _LARGEST_LOGIT, 2 * _INTERVALS + 1)
        tails = special.expit(-np.abs(logits))
        times = np.append(lifetime.ppf(tails[:_INTERVALS]), lifetime.isf(tails[_INTERVALS:]))
        logs = np.log(times)
        at_knots = np.nan_to_num(logs[::2], posinf=0, neginf=0)
        spline = CubicSpline(np.arange(_INTERVALS + 1), at_knots)
        is_close = np.abs(spline(np.arange(_INTERVALS) + 0.5) - logs[1::2]) < _RELATIVE_TOLERANCE
        trusted = np.where(is_close, spline.c, np.nan)
        self._coefficients = np.pad(trusted, [(0, 0), (1, 1)], constant_values=np.nan).T.copy()

    def __call__(self, probabilities: np.ndarray) -> np.ndarray:
        """Return the times by which units fail with these probabilities."""
        times = np.empty(probabilities.shape)
        interpolate(self._coefficients, _LARGEST_LOGIT, probabilities.ravel(), times.ravel())
        is_missing = np.isnan(times)
        if is_missing.any():
            missed, places = np.unique(probabilities[is_missing], return_inverse=True)
            times[is_missing] = self._lifetime.ppf(missed)[places]
        return times


@functools.lru_cache(64)
def _quantile_table(model: Model, truth: tuple[tuple[str, float], ...]) -> QuantileTable:
    return QuantileTable(at_parameters(model, dict(truth)))
