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
    from compoundlife.estimation.fits import fit
    from compoundlife.estimation.fitting.batches import fit_many
    from compoundlife.estimation.fitting.bayes import fit_bayes
    from compoundlife.estimation.fitting.em import fit_em
    from compoundlife.estimation.fitting.moments import fit_moments
    from compoundlife.estimation.goodness import goodness_of_fit
    from compoundlife.estimation.groups import compare_groups, compare_modes
    from compoundlife.estimation.predictions import confidence_intervals, predict
    from compoundlife.estimation.ranking import compare
    from compoundlife.estimation.regression.nesting import term_tests
    from compoundlife.estimation.storage import load_fit, save_fit
    from compoundlife.estimation.uncertainty.nesting import likelihood_ratio_test
    from compoundlife.estimation.uncertainty.resampling import bootstrap_goodness_of_fit
    from compoundlife.lifetimes.dates import durations
    from compoundlife.presentation.plots import plot

__version__ = "0.1.0"

# Imported on first use, so that a job that only draws a figure does not wait for numba.
PUBLIC_MODULES = {
    "bootstrap_goodness_of_fit": "estimation.uncertainty.resampling",
    "compare": "estimation.ranking",
    "compare_groups": "estimation.groups",
    "compare_modes": "estimation.groups",
    "confidence_intervals": "estimation.predictions",
    "define": "distributions.definitions",
    "distribution": "distributions.distribution",
    "durations": "lifetimes.dates",
    "expected_information": "distributions.information",
    "fit": "estimation.fits",
    "fit_bayes": "estimation.fitting.bayes",
    "fit_em": "estimation.fitting.em",
    "fit_many": "estimation.fitting.batches",
    "fit_moments": "estimation.fitting.moments",
    "goodness_of_fit": "estimation.goodness",
    "likelihood_ratio_test": "estimation.uncertainty.nesting",
    "load_fit": "estimation.storage",
    "plot": "presentation.plots",
    "power_series": "distributions.counts",
    "predict": "estimation.predictions",
    "save_fit": "estimation.storage",
    "term_tests": "estimation.regression.nesting",
}

__all__ = [
    "bootstrap_goodness_of_fit",
    "compare",
    "compare_groups",
    "compare_modes",
    "confidence_intervals",
    "define",
    "distribution",
    "durations",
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
    "term_tests",
]


def __getattr__(name: str) -> Any:
    if name not in PUBLIC_MODULES:
        raise AttributeError(f"module 'compoundlife' has no attribute {name!r}")
    return getattr(importlib.import_module(f"compoundlife.{PUBLIC_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
