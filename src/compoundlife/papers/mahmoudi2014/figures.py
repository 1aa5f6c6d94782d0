"""Figures 1-5, 7 and 8."""

from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.counts import power_series
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.builders import figures
from compoundlife.papers.mahmoudi2014.models import fit_models
from compoundlife.report.figures import Plate

_SUBJECTS = {
    "twenty": "the LFR power-series distribution with C(θ) = θ + θ²⁰",
    "geometric": "LFRG",
    "poisson": "LFRP",
    "binomial": "LFRB with m = {trials}",
    "logarithmic": "LFRL",
}
_FITS = "The models are those of Table 5, so LFRG, EG and RG have negative θ."


def shapes(count: str, chosen: dict[str, Any]) -> Plate:
    if count == "twenty":
        power_series("twenty", {1: 1, 20: 1})
    model, until = f"lfr-{count}{chosen.get('trials', '')}", chosen["until"]
    lines = {
        "a = {a:g}, b = {b:g}, θ = {theta:g}".format(**curve): distribution(model, **curve)
        for curve in chosen["curves"]
    }
    each = figures.lettered(["pdf", "hazard"], lines, until=until)
    words = (f"{word} ({label})" for label, word in figures.shapes(each[1]).items())
    caption = (
        f"(a) Density and (b) failure rate of {_SUBJECTS[count].format(**chosen)}. The paper's "
        "legend is lost, so the parameters were chosen here. Over the range shown the failure "
        f"rate is: {'; '.join(words)}. With b > 0 every failure rate rises in the end."
    )
    return figures.grid(each, caption, 2, 3.4)


def fitted_functions(data: Dataset) -> Plate:
    lines = {label: result.distribution for label, result in fit_models(data, True).items()}
    each = figures.lettered(["pdf", "cdf", "sf"], lines, data=data.lifetimes, unit=data.axis_unit)
    caption = "Fitted (a) densities, (b) distribution functions and (c) survival functions"
    return figures.grid(each, f"{caption}, over the data. {data.credit} {_FITS}", 2, 5.6)


def quantile_plots(data: Dataset) -> Plate:
    fits = {label: fit for label, fit in fit_models(data, True).items() if label != "Exp"}
    each = [figures.against(data, "qq", {"": fit.distribution}, at) for at, fit in fits.items()]
    caption = "Q-Q plots, at probabilities (i − 1/2) / n, with tied times at their mean rank."
    return figures.grid(each, f"{caption} {data.credit} {_FITS}", 3, 4.8, legend="none")
