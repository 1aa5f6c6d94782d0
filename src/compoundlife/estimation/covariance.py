"""The large-sample covariance of each estimator.

For maximum likelihood and spacings it is the inverse of the objective's curvature. The others set
the sum of c_i (F(x_i) - p_i) to 0, where the F(x_i) are ordered uniforms. Their covariance is the
sandwich A^-1 B A^-1, in which A is that sum's slope and B is its variance.

A covariance is kept as a *root* R, with R R' the covariance of the coordinates. A coordinate that
is held or on an edge has a row of zeros, and R has no columns if there is no covariance.
"""

import numpy as np

from compoundlife.distributions import components
from compoundlife.distributions.models import Model
from compoundlife.estimation import objectives
from compoundlife.estimation.objectives import ESTIMATORS
from compoundlife.estimation.parameter_bounds import ParameterBounds, is_inside
from compoundlife.estimation.scaled import ScaledData
from compoundlife.formulas.complex_step import complex_step
from compoundlife.kernels import estimates, likelihood

_SINGULAR = 1e-12  # the least eigenvalue of an information matrix scaled to a unit diagonal
_FLAT = 1e-6  # the root of a diagonal element


def curvatures(
    samples: ScaledData, model: Model, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each sample's objective at its own point, and minus the Hessian there."""
    values = np.empty(len(points))
    matrices = np.empty((len(points), model.size, model.size))
    estimates.observed_information(
        samples.block(model),
        samples.rows,
        samples.time_scales(model).rows(),
        np.ascontiguousarray(points),
        np.zeros(1, likelihood.STATE),
        values,
        matrices,
    )
    return values + samples.log_jacobian, matrices


@np.errstate(all="ignore")
def _sandwich(
    samples: ScaledData, method: str, model: Model, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the slope A and the variance B of each sample's estimating equations."""
    estimator = ESTIMATORS[method]
    assert estimator.equation_weights is not None
    rows = objectives.ordered(samples.rows)
    n = rows.weight.size
    if estimator.compares_quantiles:
        # The density at the extreme times is too erratic to stand for that at their quantiles.
        blocks = objectives.block(method, model, rows)
    else:
        blocks = model.block(components.JETS)
    output = np.empty((len(points), model.size + 1, n))
    time_scales = samples.time_scales(model).rows()
    estimates.cdf_gradients(blocks, rows, time_scales, np.ascontiguousarray(points), output)
    slopes, density = output[:, :-1], output[:, -1:]
    factors = slopes * estimator.equation_weights(np.arange(1, n + 1) / (n + 1), density)
    # Each F(x_i) is a sum of the n + 1 spacings, which are exchangeable and add up to 1.
    sums = np.concatenate([np.zeros_like(factors[:, :, :1]), factors.cumsum(axis=2)], axis=2)
    sums -= sums.mean(axis=2, keepdims=True)
    return factors @ slopes.mT, sums @ sums.mT / ((n + 1) * (n + 2))


def inverse_root(information: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Return the root of the inverse of the information's free part; empty if that is singular."""
    if free.any():
        (part,), (exists,) = _inverse_roots(information[np.ix_(free, free)][None])
        if exists:
            root = np.zeros((free.size, len(part)))
            root[free] = part
            return root
    return np.zeros((free.size, 0))


@np.errstate(all="ignore")
def _inverse_roots(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the root of each matrix's inverse, and whether it is positive definite."""
    scale = np.sqrt(matrices.diagonal(axis1=1, axis2=2))[:, :, None]
    matrices = matrices / (scale * scale.mT)
    is_sound = np.isfinite(matrices).all(axis=(1, 2)) & (scale > _FLAT).all(axis=(1, 2))
    values, vectors = np.linalg.eigh(np.where(is_sound[:, None, None], matrices, 0.0))
    return vectors / np.sqrt(values[:, None]) / scale, values[:, 0] > _SINGULAR


def covariance_root(
    sample: ScaledData, method: str, bounds: ParameterBounds, point: np.ndarray
) -> np.ndarray:
    """Return the root of the covariance of one sample's estimate, by any method."""
    free = is_inside(bounds.box, point)
    if ESTIMATORS[method].equation_weights is None:
        hessians = sample.for_method(method).evaluate(bounds.model, point[None])["hessian"]
        return inverse_root(-hessians[0], free)
    (slope,), (variance,) = _sandwich(sample, method, bounds.model, point[None])
    root = inverse_root(slope, free)
    if not root.size:
        return root
    values, vectors = np.linalg.eigh(root.T @ np.nan_to_num(variance) @ root)
    return root @ vectors * np.sqrt(values.clip(0))


@np.errstate(all="ignore")
def standard_errors(
    samples: ScaledData, method: str, bounds: ParameterBounds, points: np.ndarray
) -> np.ndarray:
    """Return the standard errors that `fit` would give: a row a parameter, a column a sample."""
    # Every array is put in one layout, or a product's last bits would depend on the batch's size.
    contiguous = np.ascontiguousarray
    model = bounds.model
    used = np.flatnonzero(bounds.free)
    free = contiguous(is_inside(bounds.box, points)[:, used, None])
    both_free = free & free.mT
    used_block = np.ix_(np.arange(len(points)), used, used)
    if ESTIMATORS[method].equation_weights is None:
        slope, variance = curvatures(samples.for_method(method), model, points)[1], None
    else:
        slope, variance = _sandwich(samples, method, model, points)
    slope = contiguous(np.where(both_free, slope[used_block], np.eye(used.size)))
    roots, exists = _inverse_roots(slope)
    roots = roots * free

    time_scales = samples.time_scales(model)

    def parameters(at: np.ndarray) -> list[np.ndarray]:
        return list(model.parameters(time_scales, at).values())

    axes = np.eye(model.size)[used]
    jacobian = np.transpose([complex_step(parameters, points.T, axis[:, None]) for axis in axes])
    spread = contiguous(np.where(free.mT, jacobian, 0.0)) @ roots
    if variance is None:
        variances = (spread * spread).sum(axis=2)
    else:
        spread = spread @ roots.mT
        variance = contiguous(np.where(both_free, variance[used_block], 0.0))
        variances = (spread @ variance * spread).sum(axis=2)
    return np.where(exists[:, None] & (variances > 0), np.sqrt(variances), np.nan).T
