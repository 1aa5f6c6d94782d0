"""Profile limits at a plain peak, by Newton's steps from Wald's limits.

It is far quicker than the search in `limits`, but looks for no second piece of the region.
"""

import contextlib

import numpy as np

from compoundlife.estimation.derivatives import Surface

_MOST_STEPS = 16


@np.errstate(all="ignore")
def both_limits(
    loglik: Surface,
    estimate: np.ndarray,
    root: np.ndarray,
    box: np.ndarray,
    quantity: Surface,
    z: float,
) -> np.ndarray:
    """nan for one that is not reached, or is not an extreme. R R' is the covariance."""
    slopes, size = quantity(estimate[None]).gradient[0] @ root, root.shape[1]
    sides, floor = np.array([-z, z]), loglik(estimate[None]).value - z**2 / 2
    # In standard errors from the estimate; and the multiplier that makes the gradients cancel.
    places, pulls = np.outer(sides, slopes / np.linalg.norm(slopes)), sides / np.linalg.norm(slopes)
    with contextlib.suppress(np.linalg.LinAlgError):
        for remaining in reversed(range(_MOST_STEPS * np.isfinite(places).all())):
            points = estimate + places @ root.T
            own, other = loglik(points.clip(*box)), quantity(points.clip(*box))
            system = np.zeros((2, size + 1, size + 1))
            system[:, :size, :size] = (
                root.T @ (own.hessian + pulls[:, None, None] * other.hessian) @ root
            )
            system[:, :size, size], system[:, size, :size] = (
                other.gradient @ root,
                own.gradient @ root,
            )
            misses = np.column_stack(
                [(own.gradient + pulls[:, None] * other.gradient) @ root, own.value - floor]
            )
            is_lost = ~np.isfinite(system.sum(axis=(1, 2)) + misses.sum(axis=1) + other.value)
            system[is_lost], misses[is_lost] = np.eye(size + 1), 0.0
            is_reached = np.abs(misses).max(axis=1) < 1e-5
            if is_reached.all() or not remaining:
                # At an extreme, the bordered Hessian has one positive eigenvalue.
                system[:, :size, size] = system[:, size, :size]
                is_extreme = ((np.linalg.eigvalsh(system) > 0).sum(axis=1) == 1) & (
                    pulls * sides > 0
                )
                is_inside = (points == points.clip(*box)).all(axis=1)
                return np.where(is_reached & is_extreme & is_inside & ~is_lost, other.value, np.nan)
            steps = np.linalg.solve(system, -misses[:, :, None])[:, :, 0]
            steps *= np.minimum(1, 0.6 * z / np.linalg.norm(steps[:, :size], axis=1, keepdims=True))
            places, pulls = places + steps[:, :size], pulls + steps[:, size]
    return np.full(2, np.nan)
