"""Parameters that no data can tell apart, such as the two powers of an exponentiated Frechet.

Their effects on F are linearly dependent at every point. A search holds the spare ones.
"""

import dataclasses

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.information import logit_slopes
from compoundlife.distributions.names import BUILT_IN
from compoundlife.distributions.transforms import TimeScale
from compoundlife.distributions.tuning import TUNINGS
from compoundlife.estimation.parameter_bounds import ParameterBounds, generic_point

_DEPENDENT = 1e-10  # a singular value, against the largest
_known: dict[tuple[object, ...], tuple[list[int], tuple[str, ...]]] = {}


def reduced(
    space: ParameterBounds, frame: TimeScale, point: np.ndarray | None = None
) -> ParameterBounds:
    """With the spare coordinates held: at their plainest, or as they are in `point`."""
    model = space.model
    is_bare = model.count is None and BUILT_IN.get(model.baseline.name) is model.baseline
    if not space.free.any() or (
        not model.generators and (is_bare or model.baseline.name in TUNINGS)
    ):
        return space
    key = model.chart.key, model.name, model.count, space.free.tobytes()
    if key not in _known:
        _known[key] = _spare(space, frame)
    spare, names = _known[key]
    for j in spare:
        space = space.holding(j, np.clip(0.0, *space.box[:, j]) if point is None else point[j])
    return dataclasses.replace(space, confounded=names)


@np.errstate(all="ignore")
def _spare(space: ParameterBounds, frame: TimeScale) -> tuple[list[int], tuple[str, ...]]:
    model, point, free = space.model, generic_point(space), np.flatnonzero(space.free)
    frame = frame if model.held else TimeScale(1.3, 0.4, 3.0)
    scores = logit_slopes(at_point(model, frame, point))[free]
    scores = scores[:, np.isfinite(scores).all(axis=0)]
    scores /= 1 + np.abs(scores).max(axis=0, initial=0.0)
    if scores.shape[1] < 2 * free.size:
        return [], ()
    _, values, vectors = np.linalg.svd(scores.T, full_matrices=False)
    null = vectors[values <= _DEPENDENT * max(values[0], 1e-3)]
    sizes = np.abs(list(model.values(frame, point).values()))
    moves = np.abs(model.jacobian(frame, point)[:, free] @ null.T).sum(axis=1) > 1e-6 * sizes
    # Holding a bounded coordinate costs the others none of their range. A threshold is spare only
    # beside a location, or another threshold.
    kinds = [*(coordinate.kind for coordinate in model.chart.coordinates), coordinates.GROWTH]
    costs = {
        coordinates.SHAPE: 1,
        coordinates.SCALE: 1,
        coordinates.END: 0 if model.baseline.takes_negatives else 2,
    }
    spare = []
    for i in sorted(range(free.size), key=lambda i: (costs.get(kinds[free[i]], 0), -i)):
        if np.abs(null[:, i]).max(initial=0.0) > 1e-5:
            pivot = null[np.abs(null[:, i]).argmax()]
            null = null - np.outer(null[:, i] / pivot[i], pivot)
            spare.append(int(free[i]))
    return spare, tuple(
        name for name, is_moved in zip(model.domains, moves, strict=True) if is_moved
    )
