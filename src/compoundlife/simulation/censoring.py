"""Censored samples from any model, drawn fast enough not to hold up their fits."""

import functools
from dataclasses import replace

import numpy as np
from scipy import special

from compoundlife.distributions.distribution import at_parameters
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.kernels.splines import interpolate
from compoundlife.simulation.design import Cell, Study
from compoundlife.simulation.sampling import uniforms

_REACH, _CELLS = 24.0, 6144  # in the logit of the probability
_TOLERANCE = 1e-10  # relative


class QuantileTable:
    """A spline of log time in the logit. Wherever it misses a cell's middle, the root is found."""

    @np.errstate(all="ignore")
    def __init__(self, curve: LifetimeDistribution) -> None:
        from scipy.interpolate import CubicSpline

        logits, self._curve = np.linspace(-_REACH, _REACH, 2 * _CELLS + 1), curve
        tails, half = special.expit(-np.abs(logits)), _CELLS
        logs = np.log(np.append(curve.ppf(tails[:half]), curve.isf(tails[half:])))
        spline = CubicSpline(np.arange(_CELLS + 1), np.nan_to_num(logs[::2], posinf=0, neginf=0))
        is_close = np.abs(spline(np.arange(_CELLS) + 0.5) - logs[1::2]) < _TOLERANCE
        # A cell beyond each end is never trusted.
        trusted = np.where(is_close, spline.c, np.nan)
        self._coefficients = np.pad(trusted, [(0, 0), (1, 1)], constant_values=np.nan).T.copy()

    def __call__(self, shares: np.ndarray) -> np.ndarray:
        times = np.empty(shares.shape)
        interpolate(self._coefficients, _REACH, shares.ravel(), times.ravel())
        if (is_missing := np.isnan(times)).any():
            missed, which = np.unique(shares[is_missing], return_inverse=True)
            times[is_missing] = self._curve.ppf(missed)[which]
        return times


@functools.lru_cache(64)
def _table(model: Model, truth: tuple[tuple[str, float], ...]) -> QuantileTable:
    return QuantileTable(at_parameters(model, dict(truth)))


def draw_censored(
    study: Study, cell: Cell, replicates: range, share: float, scheme: str
) -> tuple[np.ndarray, np.ndarray]:
    """A row of times for each replicate, with its failures first; and how many those are.

    type1 stops at the time that `share` of units outlive, and type2 when that share is left.
    random has independent censoring times, whose hazard is proportional to the lifetime's.
    """
    lives, quantiles = (
        uniforms(study, cell, replicates),
        _table(parse(cell.model), (*cell.truth.items(),)),
    )
    if not share:
        return quantiles(lives), np.full(len(lives), cell.n)
    if scheme == "type1":
        stops = np.array(1 - share)
    elif scheme == "type2":
        stops = np.sort(lives)[:, [max(round(cell.n * (1 - share)), 1) - 1]]
    else:
        other = uniforms(replace(study, name=f"{study.name} censoring"), cell, replicates)
        stops = -np.expm1(np.log(other) * (1 - share) / share)
    is_running = lives > stops
    order = is_running.argsort(axis=1, kind="stable")
    seen = np.take_along_axis(np.minimum(lives, stops), order, axis=1)
    return quantiles(seen), cell.n - is_running.sum(axis=1)
