"""The large-sample covariance of each estimator.

For maximum likelihood and spacings it is the inverse of the objective's curvature. The others set
the sum of c_i (F(x_i) - p_i) to 0, where the F(x_i) are ordered uniforms. Their covariance is the
sandwich A^-1 B A^-1, in which A is that sum's slope and B is its variance.
"""

import numpy as np

from compoundlife.distributions import components
from compoundlife.distributions.models import Model
from compoundlife.estimation import objectives
from compoundlife.estimation.methods import AD, ML, MPS, PERCENTILE, WLS
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import estimates, likelihood

_EFFICIENT = (ML, MPS)
_SINGULAR, _FLAT = 1e-12, 1e-6


def curvatures(data: ScaledData, model: Model, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's objective at its own point, and minus the Hessian."""
    values, found = np.empty(len(points)), np.empty((len(points), model.size, model.size))
    frames, states = data.frames(model.chart.is_anchored).rows(), np.zeros(1, likelihood.STATE)
    estimates.curvatures(
        data.block(model), data.rows, frames, np.ascontiguousarray(points), states, values, found
    )
    return values + data.log_jacobian, found


@np.errstate(all="ignore")
def _sandwich(
    data: ScaledData, method: str, model: Model, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A and B for each sample."""
    rows, frames = objectives.ordered(data.rows), data.frames(model.chart.is_anchored).rows()
    n = rows.weight.size
    found = np.empty((len(points), model.size + 1, n))
    # The density at the extreme times is too erratic to stand for that at their quantiles.
    blocks = (
        objectives.block(method, model, rows)
        if method == PERCENTILE
        else model.block(components.JETS)
    )
    estimates.slopes(blocks, rows, frames, np.ascontiguousarray(points), found)
    slopes, density, p = found[:, :-1], found[:, -1:], np.arange(1, n + 1) / (n + 1)
    weights = density**-2 if method == PERCENTILE else 1 / (p - p * p) if method in (WLS, AD) else 1
    factors = slopes * weights
    # Each F(x_i) is a sum of the n + 1 spacings, which are exchangeable and add up to 1.
    sums = np.concatenate([np.zeros_like(factors[:, :, :1]), factors.cumsum(axis=2)], axis=2)
    sums -= sums.mean(axis=2, keepdims=True)
    return factors @ slopes.mT, sums @ sums.mT / ((n + 1) * (n + 2))


def covariance_root(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    """R with R R' the inverse of the information's free part; no columns if that is singular."""
    if free.any():
        (part,), (exists,) = _inverse_roots(information[np.ix_(free, free)][None])
        if exists:
            root = np.zeros((free.size, len(part)))
            root[free] = part
            return root
    return np.zeros((free.size, 0))


@np.errstate(all="ignore")
def _inverse_roots(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Also whether each matrix is positive definite, and so has one."""
    scale = np.sqrt(matrices.diagonal(axis1=1, axis2=2))[:, :, None]
    matrices = matrices / (scale * scale.mT)
    is_sound = np.isfinite(matrices).all(axis=(1, 2)) & (scale > _FLAT).all(axis=(1, 2))
    values, vectors = np.linalg.eigh(np.where(is_sound[:, None, None], matrices, 0.0))
    return vectors / np.sqrt(values[:, None]) / scale, values[:, 0] > _SINGULAR


def root_of(data: ScaledData, method: str, space: ParameterBounds, point: np.ndarray) -> np.ndarray:
    """For one sample: R, with R R' the covariance of the coordinates that are not on an edge."""
    free = (space.box[0] < point) & (point < space.box[1])
    if method in _EFFICIENT:
        hessians = data.for_method(method).evaluate(space.model, point[None])["hessian"]
        return covariance_root(-hessians[0], free)
    (slope,), variance = _sandwich(data, method, space.model, point[None])
    if not (root := covariance_root(slope, free)).size:
        return root
    values, vectors = np.linalg.eigh(root.T @ np.nan_to_num(variance[0]) @ root)
    return root @ vectors * np.sqrt(values.clip(0))


@np.errstate(all="ignore")
def of_each(
    data: ScaledData, method: str, space: ParameterBounds, points: np.ndarray
) -> np.ndarray:
    """The parameters' standard errors, as `fit` gives them, with a row for each parameter."""
    model, used = space.model, np.flatnonzero(space.free)
    free = ((space.box[0] < points) & (points < space.box[1]))[:, used, None]
    if method in _EFFICIENT:
        slope, variance = curvatures(data.for_method(method), model, points)[1], None
    else:
        slope, variance = _sandwich(data, method, model, points)
    both = np.ix_(np.arange(len(points)), used, used)
    # In one layout, or a product's last bits would depend on the number of samples.
    free, laid_out = np.ascontiguousarray(free), np.ascontiguousarray
    roots, exists = _inverse_roots(
        laid_out(np.where(free & free.mT, slope[both], np.eye(used.size)))
    )
    roots, frames, step = roots * free, data.frames(model.chart.is_anchored), 1e-20
    moved = (points.T + 1j * step * unit[:, None] for unit in np.eye(model.size)[used])
    jacobian = np.transpose([[*model.parameters(frames, at).values()] for at in moved]).imag / step
    spread = laid_out(np.where(free.mT, jacobian, 0.0)) @ roots
    if variance is None:
        squares = (spread * spread).sum(axis=2)
    else:
        spread = spread @ roots.mT
        squares = (spread @ laid_out(np.where(free & free.mT, variance[both], 0.0)) * spread).sum(
            axis=2
        )
    return np.where(exists[:, None] & (squares > 0), np.sqrt(squares), np.nan).T
