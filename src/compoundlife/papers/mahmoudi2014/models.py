"""The seven models that section 7 fits, and the paper's symbols for their estimates."""

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.results import Fit
from compoundlife.papers.stored_fits import fit_of

MODELS = {
    "LFRG": "lfr-geometric",
    "GLFR": "glfr",
    "LFR": "lfr",
    "EG": "exponential-geometric",
    "RG": "rayleigh-geometric",
    "Rayleigh": "rayleigh",
    "Exp": "exponential",
}
_GEOMETRIC = ("LFRG", "EG", "RG")
HATS = {"a": "a\u0302", "b": "b\u0302", "theta": "θ̂"}


def fit_models(data: Dataset, negative_theta: bool) -> dict[str, Fit]:
    """Return the seven fits, by the paper's labels.

    A geometric model with a negative theta is a parallel system. So with `negative_theta`, each
    geometric fit is the better of the series and the parallel one.
    """
    fits = {}
    for label, model in MODELS.items():
        candidates = [fit_of(data, model)]
        if negative_theta and label in _GEOMETRIC:
            candidates.append(fit_of(data, f"{model}-parallel"))
        fits[label] = max(candidates, key=lambda fit: fit.loglik)
    return fits
