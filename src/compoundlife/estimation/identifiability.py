"""Parameters that are not identifiable, such as the two powers of an exponentiated Frechet.

Their effects on F are linearly dependent at every point, so no data can tell them apart. A search
holds the redundant coordinates, and moves the rest.
"""

import dataclasses

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.information import logit_slopes
from compoundlife.distributions.transforms import TimeScale
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.estimation.parameter_bounds import ParameterBounds, generic_point

_DEPENDENT = 1e-10  # a singular value, against the largest
_redundancies: dict[tuple[object, ...], tuple[list[int], tuple[str, ...]]] = {}


def reduced(
    bounds: ParameterBounds, time_scale: TimeScale, point: np.ndarray | None = None
) -> ParameterBounds:
    """Return the bounds with the unidentifiable parameters named and redundant coordinates held.

    Those are held at their values in `point`, or else at their neutral ones.
    """
    model = bounds.model
    is_bare = model.count is None and BUILT_IN.get(model.baseline.name) is model.baseline
    is_known_identifiable = not model.generators and (is_bare or model.baseline.name in TUNINGS)
    if is_known_identifiable or not bounds.free.any():
        return bounds
    key = model.transform.key, model.name, model.count, bounds.free.tobytes()
    if key not in _redundancies:
        _redundancies[key] = _redundancy(bounds, time_scale)
    redundant, names = _redundancies[key]
    for j in redundant:
        bounds = bounds.holding(j, bounds.neutral(j) if point is None else point[j])
    return dataclasses.replace(bounds, unidentifiable=names)


@np.errstate(all="ignore")
def _redundancy(
    bounds: ParameterBounds, time_scale: TimeScale
) -> tuple[list[int], tuple[str, ...]]:
    """Return the coordinates to hold, and the parameters that can move without changing F."""
    model = bounds.model
    point = generic_point(bounds)
    free = np.flatnonzero(bounds.free)
    if not model.held:
        time_scale = TimeScale(1.3, 0.4, 3.0)
    scores = logit_slopes(at_point(model, time_scale, point))[free]
    scores = scores[:, np.isfinite(scores).all(axis=0)]
    scores /= 1 + np.abs(scores).max(axis=0, initial=0.0)
    if scores.shape[1] < 2 * free.size:
        return [], ()
    _, singular_values, vectors = np.linalg.svd(scores.T, full_matrices=False)
    null_space = vectors[singular_values <= _DEPENDENT * max(singular_values[0], 1e-3)]

    sizes = np.abs(list(model.values(time_scale, point).values()))
    moves = np.abs(model.jacobian(time_scale, point)[:, free] @ null_space.T).sum(axis=1)
    pairs = zip(model.domains, moves > 1e-6 * sizes, strict=True)
    names = tuple(name for name, is_moved in pairs if is_moved)

    # Holding a bounded coordinate costs the others none of their range, so those go first. A
    # threshold is redundant only beside a location, or another threshold.
    costs = {
        coordinates.SHAPE: 1,
        coordinates.SCALE: 1,
        coordinates.END: 0 if model.baseline.takes_negatives else 2,
    }
    kinds, redundant = bounds.kinds, []
    for i in sorted(range(free.size), key=lambda i: (costs.get(kinds[free[i]], 0), -i)):
        if np.abs(null_space[:, i]).max(initial=0.0) > 1e-5:  # a step of Gaussian elimination
            pivot = null_space[np.abs(null_space[:, i]).argmax()]
            null_space = null_space - np.outer(null_space[:, i] / pivot[i], pivot)
            redundant.append(int(free[i]))
    return redundant, names
