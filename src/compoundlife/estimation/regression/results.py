"""The old ways into a regression's fit."""

from types import SimpleNamespace
from typing import Any

from compoundlife.estimation.regression.maximiser import fit_regression
from compoundlife.estimation.results import Fit, solution


class _Regressed(tuple):
    @property
    def likelihood(self) -> Any:
        return self[0]


def regressed(fit: Fit) -> Any:
    """Return the likelihood, the point and the covariance's root."""
    inside: Any = solution(fit)
    old = SimpleNamespace(
        layout=inside.likelihood.layout,
        sample=inside.likelihood.scaled_data,
        cumhazards=inside.likelihood.cumulative_hazards,
    )
    return _Regressed((old, inside.optimum.point, inside.root))


def regress(data: Any, design: Any, model: Any, start: Any, fixed: Any, sample: Any) -> Fit:
    """Return `fit_regression`."""
    return fit_regression(data, design, sample, model, fixed)
