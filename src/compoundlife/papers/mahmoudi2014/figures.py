"""Figures 1-5, 7 and 8: the shapes of five members of the family, and the leukemia fits."""

from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.counts import power_series
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.builders.figure_grids import against, grid, lettered, listed_shapes
from compoundlife.papers.mahmoudi2014.models import fit_models
from compoundlife.report.curves import CurvePlot
from compoundlife.report.figures import CaptionedFigure

_WHICH_FITS = "The models are those of Table 5, so LFRG, EG and RG have negative θ."


def shapes(count: str, chosen: dict[str, Any]) -> CaptionedFigure:
    """Return one of Figures 1-5: the configured densities and failure rates under a count law."""
    if count == "twenty":
        power_series("twenty", {1: 1, 20: 1})
    trials = chosen.get("trials", "")  # the binomial's
    model = f"lfr-{count}{trials}"
    curves = {
        "a = {a:g}, b = {b:g}, θ = {theta:g}".format(**setting): distribution(model, **setting)
        for setting in chosen["curves"]
    }
    density = CurvePlot("pdf", curves, chosen["until"])
    hazard = CurvePlot("hazard", curves, chosen["until"])
    subject = {
        "twenty": "the LFR power-series distribution with C(θ) = θ + θ²⁰",
        "geometric": "LFRG",
        "poisson": "LFRP",
        "binomial": f"LFRB with m = {trials}",
        "logarithmic": "LFRL",
    }[count]
    caption = (
        f"(a) Density and (b) failure rate of {subject}. The paper's "
        "legend is lost, so the parameters were chosen here. Over the range shown the failure "
        f"rate is: {listed_shapes(hazard)}. With b > 0 every failure rate rises in the end."
    )
    return grid(lettered([density, hazard]), caption, columns=2, height=3.4)


def fitted_functions(data: Dataset) -> CaptionedFigure:
    """Return Figure 7: the seven fitted densities, distribution and survival functions."""
    fits = fit_models(data, negative_theta=True)
    curves = {label: fit.distribution for label, fit in fits.items()}
    plots = lettered(against(data, function, curves) for function in ("pdf", "cdf", "sf"))
    caption = (
        "Fitted (a) densities, (b) distribution functions and (c) survival functions, over the "
        f"data. {data.credit} {_WHICH_FITS}"
    )
    return grid(plots, caption, columns=2, height=5.6)


def quantile_plots(data: Dataset) -> CaptionedFigure:
    """Return Figure 8: a Q-Q plot of each fit but the exponential."""
    plots = [
        against(data, "qq", {"": fit.distribution}, label)
        for label, fit in fit_models(data, negative_theta=True).items()
        if label != "Exp"
    ]
    caption = (
        "Q-Q plots, at probabilities (i − 1/2) / n, with tied times at their mean rank. "
        f"{data.credit} {_WHICH_FITS}"
    )
    return grid(plots, caption, columns=3, height=4.8, legend="none")
