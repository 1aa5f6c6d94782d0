"""Lifetimes of systems with a random number of components.

The names in `__all__` are the public interface; the subpackages are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compoundlife.data.dates import durations
    from compoundlife.distributions.counts import power_series
    from compoundlife.distributions.definitions import define
    from compoundlife.distributions.distribution import Distribution, distribution
    from compoundlife.distributions.information import expected_information
    from compoundlife.errors import FitError, InputError
    from compoundlife.estimation.batches import fit_many
    from compoundlife.estimation.bayes import fit_bayes
    from compoundlife.estimation.em import fit_em
    from compoundlife.estimation.fitting import fit
    from compoundlife.estimation.moments import fit_moments
    from compoundlife.estimation.results import Fit
    from compoundlife.estimation.storage import load_fit
    from compoundlife.inference.bootstrap_tests import bootstrap_goodness_of_fit
    from compoundlife.inference.goodness import goodness_of_fit
    from compoundlife.inference.groups import compare_groups, compare_modes
    from compoundlife.inference.interval import Interval
    from compoundlife.inference.likelihood_ratio import likelihood_ratio_test
    from compoundlife.inference.predictions import confidence_intervals, predict
    from compoundlife.inference.ranking import Ranking, compare
    from compoundlife.inference.saving import save_fit
    from compoundlife.inference.term_tests import term_tests
    from compoundlife.report.plots import plot

__version__ = "0.1.0"

# Imported on first use, so that a job that only draws a figure does not wait for numba.
PUBLIC_MODULES = {
    "Distribution": "compoundlife.distributions.distribution",
    "Fit": "compoundlife.estimation.results",
    "FitError": "compoundlife.errors",
    "InputError": "compoundlife.errors",
    "Interval": "compoundlife.inference.interval",
    "Ranking": "compoundlife.inference.ranking",
    "bootstrap_goodness_of_fit": "compoundlife.inference.bootstrap_tests",
    "compare": "compoundlife.inference.ranking",
    "compare_groups": "compoundlife.inference.groups",
    "compare_modes": "compoundlife.inference.groups",
    "confidence_intervals": "compoundlife.inference.predictions",
    "define": "compoundlife.distributions.definitions",
    "distribution": "compoundlife.distributions.distribution",
    "durations": "compoundlife.data.dates",
    "expected_information": "compoundlife.distributions.information",
    "fit": "compoundlife.estimation.fitting",
    "fit_bayes": "compoundlife.estimation.bayes",
    "fit_em": "compoundlife.estimation.em",
    "fit_many": "compoundlife.estimation.batches",
    "fit_moments": "compoundlife.estimation.moments",
    "goodness_of_fit": "compoundlife.inference.goodness",
    "likelihood_ratio_test": "compoundlife.inference.likelihood_ratio",
    "load_fit": "compoundlife.estimation.storage",
    "plot": "compoundlife.report.plots",
    "power_series": "compoundlife.distributions.counts",
    "predict": "compoundlife.inference.predictions",
    "save_fit": "compoundlife.inference.saving",
    "term_tests": "compoundlife.inference.term_tests",
}

__all__ = [
    "Distribution",
    "Fit",
    "FitError",
    "InputError",
    "Interval",
    "Ranking",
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
    return getattr(importlib.import_module(PUBLIC_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
