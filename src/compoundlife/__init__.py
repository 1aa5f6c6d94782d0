"""Lifetimes of systems with a random number of components.

The names in `__all__` are the public interface; the subpackages are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compoundlife.distributions.counts import power_series
    from compoundlife.distributions.definitions import define
    from compoundlife.distributions.distribution import distribution
    from compoundlife.distributions.information import expected_information
    from compoundlife.estimation.fitting.batches import fit_many
    from compoundlife.estimation.fitting.bayes import fit_bayes
    from compoundlife.estimation.fitting.em import fit_em
    from compoundlife.estimation.fitting.moments import fit_moments
    from compoundlife.estimation.fitting.single import fit
    from compoundlife.estimation.goodness import goodness_of_fit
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
    "define": "distributions.definitions",
    "distribution": "distributions.distribution",
    "expected_information": "distributions.information",
    "fit": "estimation.fitting.single",
    "fit_bayes": "estimation.fitting.bayes",
    "fit_em": "estimation.fitting.em",
    "fit_many": "estimation.fitting.batches",
    "fit_moments": "estimation.fitting.moments",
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
    "define",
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
