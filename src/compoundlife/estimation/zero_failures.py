"""A fit with no failures. With every shape fixed, the data still bound the scale."""

from collections.abc import Mapping

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import coordinates
from compoundlife.distributions.models import Model, by_name
from compoundlife.errors import InputError
from compoundlife.estimation import diagnosis, scaled
from compoundlife.estimation.newton import NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import ParameterBounds, restricted
from compoundlife.estimation.results import Fit, assemble
from compoundlife.estimation.scaled import ScaledData

_CERTAIN = -1e-9  # a log-likelihood that stands for the limit, 0


def fit_unfailed(data: SurvivalData, model: Model, fixed: Mapping[str, float] | None) -> Fit:
    held, sample = model.check(by_name(fixed), partial=True), scaled.from_survival_data(data, False)
    space = restricted(model, sample, held)
    free, kinds = np.flatnonzero(space.free), [one.kind for one in space.model.chart.coordinates]
    if free.size != 1 or [*kinds, ""][free[0]] != coordinates.SCALE:
        raise InputError(
            "nothing can be estimated: every unit is still running, so a longer life always fits "
            f"better. There is a lower bound if all of {model.name}'s parameters but its scale are "
            "fixed, as by --fix shape=2"
        )
    near, far = (point_at(sample, space, loglik) for loglik in (100 * _CERTAIN, _CERTAIN))
    rise = diagnosis.limit(space.model, sample.frame, far, far - near)
    message = f"no unit has failed, so {rise}, and the data give only one-sided bounds"
    return assemble(data, sample, space, held, far, 0.0, NO_MAXIMUM, message)


def point_at(sample: ScaledData, space: ParameterBounds, loglik: float) -> np.ndarray:
    """Where the chance that no unit fails is exp(loglik). It only rises, or only falls."""
    j = int(space.free.argmax())
    points, (low, high) = np.tile(space.box[0], (33, 1)), np.arcsinh(space.box[:, j])
    points[:, j] = np.sinh(np.linspace(low, high, len(points)))
    for _ in range(12):
        is_above = sample.evaluate(space.model, points)["value"] > loglik
        if not (crossings := np.flatnonzero(np.diff(is_above))).size:
            raise InputError(f"with no failure, these values of {space.model.name} give no bound")
        at = crossings[np.abs(points[crossings, j]).argmin()]
        points[:, j] = np.linspace(points[at, j], points[at + 1, j], len(points))
    return points[0]
