"""A fit with no failures. With every shape fixed, the data still bound the scale on one side."""

from collections.abc import Mapping

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import coordinates
from compoundlife.distributions.models import Model, parameters_by_name
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.estimation import scaled
from compoundlife.estimation.diagnosis import NO_MAXIMUM
from compoundlife.estimation.likelihood import PlainLikelihood
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds, restricted
from compoundlife.estimation.results import Fit, fit_at
from compoundlife.estimation.scaled import ScaledData

_CERTAIN = -1e-9  # a log-likelihood that stands for the limit, 0


def fit_without_failures(
    data: SurvivalData, model: Model, fixed: Mapping[str, float] | None
) -> Fit:
    """Return the `no-maximum` fit in which survival to every time seen is all but certain."""
    fixed = model.check(parameters_by_name(fixed), partial=True)
    sample = scaled.from_survival_data(data, needs_failures=False)
    bounds = restricted(model, sample, fixed)
    if [bounds.kinds[j] for j in np.flatnonzero(bounds.free)] != [coordinates.SCALE]:
        raise ModelRefusal(
            model.name,
            lambda name: (
                "nothing can be estimated: every unit is still running, so a longer life always "
                f"fits better. There is a lower bound if all of {name}'s parameters but its scale "
                "are fixed, as by --fix shape=2"
            ),
        )
    near = point_with_loglik(sample, bounds, 100 * _CERTAIN)
    far = point_with_loglik(sample, bounds, _CERTAIN)
    optimum = Optimum(far, 0.0, NO_MAXIMUM, direction=far - near)
    return fit_at(data, PlainLikelihood(sample, bounds), optimum, fixed)


def point_with_loglik(sample: ScaledData, bounds: ParameterBounds, loglik: float) -> np.ndarray:
    """Return the point at which the chance that no unit fails is exp(loglik).

    That chance is monotone in the one free coordinate, so a grid is narrowed around the crossing.
    """
    j = int(bounds.free.argmax())
    points = np.tile(bounds.box[0], (33, 1))
    low, high = np.arcsinh(bounds.box[:, j])
    points[:, j] = np.sinh(np.linspace(low, high, len(points)))
    for _ in range(12):
        is_above = sample.evaluate(bounds.model, points)["value"] > loglik
        crossings = np.flatnonzero(np.diff(is_above))
        if not crossings.size:
            raise ModelRefusal(
                bounds.model.name,
                lambda name: f"with no failure, these values of {name} give no bound",
            )
        at = crossings[np.abs(points[crossings, j]).argmin()]
        points[:, j] = np.linspace(points[at, j], points[at + 1, j], len(points))
    return points[0]
