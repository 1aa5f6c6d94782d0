"""The seven models of section 7."""

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.results import Fit
from compoundlife.papers.builders.fitted import fit_of

MODELS = {
    "LFRG": "lfr-geometric",
    "GLFR": "glfr",
    "LFR": "lfr",
    "EG": "exponential-geometric",
    "RG": "rayleigh-geometric",
    "Rayleigh": "rayleigh",
    "Exp": "exponential",
}


def fit_models(data: Dataset, negative_theta: bool) -> dict[str, Fit]:
    """A geometric model with any theta below 1 is the better of the series and parallel systems."""
    results = {}
    for label, model in MODELS.items():
        systems = ("", "-parallel") if negative_theta and model.endswith("geometric") else ("",)
        fits = [fit_of(data, model + system) for system in systems]
        results[label] = max(fits, key=lambda result: result.loglik)
    return results
