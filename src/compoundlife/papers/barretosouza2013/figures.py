"""Figures 1-4: the shapes of EPL, and the fits to two data sets."""

from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.barretosouza2013.models import COMPETITORS
from compoundlife.papers.builders.figure_grids import against, grid, lettered
from compoundlife.papers.stored_fits import fit_of
from compoundlife.report.curves import CurvePlot
from compoundlife.report.figures import CaptionedFigure

_FULL_NAMES = {"W": "Weibull", "G": "Gamma"}


def shapes(chosen: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 1: EPL's density and failure rate, at the configured values of θ."""
    curves = {
        f"θ = {theta:g}": distribution("epl", rate=1, theta=theta) for theta in chosen["values"]
    }
    until = chosen["until"]
    plots = lettered([CurvePlot("pdf", curves, until), CurvePlot("hazard", curves, until)])
    caption = (
        "(a) Density and (b) failure rate of EPL at β = 1, as in the paper. Its legend is lost, "
        "so the values of θ were chosen here."
    )
    return grid(plots, caption, columns=2, height=3.4)


def fitted_densities(*datasets: Dataset) -> CaptionedFigure:
    """Return Figure 2: the histogram of each data set, with the fitted EPL density."""
    plots = lettered(
        against(data, "pdf", {"EPL": fit_of(data, "epl").distribution}) for data in datasets
    )
    sources = (f"{plot.title} {data.credit}" for plot, data in zip(plots, datasets, strict=True))
    caption = f"Histograms with the fitted EPL density. {' '.join(sources)}"
    return grid(plots, caption, columns=2, height=3.2)


def distribution_functions(data: Dataset) -> CaptionedFigure:
    """Return Figure 3 or 4: each of the six fitted distribution functions, over the empirical."""
    plots = []
    for label, competitor in COMPETITORS.items():
        fitted = fit_of(data, competitor.model).distribution
        plots.append(against(data, "cdf", {"Fitted": fitted}, _FULL_NAMES.get(label, label)))
    caption = f"Empirical and fitted distribution functions. {data.credit}"
    return grid(plots, caption, columns=3, height=4.8)
