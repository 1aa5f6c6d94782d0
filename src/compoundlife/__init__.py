"""Lifetimes of systems with a random number of components.

The names in `__all__` are the public interface; the subpackages are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compoundlife.distributions.counts import power_series
    from compoundlife.distributions.distribution import distribution
    from compoundlife.estimation.batches import fit_many
    from compoundlife.estimation.bayes import fit_bayes
    from compoundlife.estimation.em import fit_em
    from compoundlife.estimation.fitting import fit
    from compoundlife.estimation.goodness import goodness_of_fit
    from compoundlife.estimation.information import expected_information
    from compoundlife.estimation.moments import fit_moments
    from compoundlife.estimation.ranking import compare
    from compoundlife.estimation.storage import load_fit, save_fit
    from compoundlife.estimation.uncertainty.intervals import confidence_intervals, predict
    from compoundlife.estimation.uncertainty.nesting import likelihood_ratio_test
    from compoundlife.estimation.uncertainty.resampling import bootstrap_goodness_of_fit
    from compoundlife.presentation.diagnostics import plot

__version__ = "0.1.0"

# Imported on first use, so that a job that only draws a figure does not wait for numba.
_HOMES = {
    "bootstrap_goodness_of_fit": "estimation.uncertainty.resampling",
    "compare": "estimation.ranking",
    "confidence_intervals": "estimation.uncertainty.intervals",
    "distribution": "distributions.distribution",
    "expected_information": "estimation.information",
    "fit": "estimation.fitting",
    "fit_bayes": "estimation.bayes",
    "fit_em": "estimation.em",
    "fit_many": "estimation.batches",
    "fit_moments": "estimation.moments",
    "goodness_of_fit": "estimation.goodness",
    "likelihood_ratio_test": "estimation.uncertainty.nesting",
    "load_fit": "estimation.storage",
    "plot": "presentation.diagnostics",
    "power_series": "distributions.counts",
    "predict": "estimation.uncertainty.intervals",
    "save_fit": "estimation.storage",
}

__all__ = [
    "bootstrap_goodness_of_fit",
    "compare",
    "confidence_intervals",
    "distribution",
    "expected_information",
    "fit",
    "fit_bayes",
    "fit_em",
    "fit_many",
    "fit_moments",
    "goodness_of_fit",
    "likelihood_ratio_test",
    "load_fit",
    "plot",
    "power_series",
    "predict",
    "save_fit",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'compoundlife' has no attribute {name!r}")
    return getattr(importlib.import_module(f"compoundlife.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
