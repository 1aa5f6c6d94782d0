"""Figures 1-4."""

from typing import Any

from compoundlife.distributions.distribution import distribution
from compoundlife.lifetimes.datasets import Dataset
from compoundlife.papers.barretosouza2013.models import COMPETITORS
from compoundlife.papers.fitted import fit_of
from compoundlife.presentation import curves
from compoundlife.presentation.figures import Plate, legend_below, panels


def shapes(chosen: dict[str, Any]) -> Plate:
    lines = {
        f"θ = {theta:g}": distribution("epl", rate=1, theta=theta) for theta in chosen["values"]
    }
    return Plate(
        curves.density_and_hazard(lines, chosen["until"]),
        "(a) Density and (b) failure rate of EPL at β = 1, as in the paper. Its legend is lost, "
        "so the values of θ were chosen here.",
    )


def fitted_densities(*data: Dataset) -> Plate:
    figure, grid = panels(1, 2, 3.2)
    for axes, one, letter in zip(grid, data, "ab", strict=True):
        fitted = {"EPL": fit_of(one, "epl").distribution}
        curves.against_data(axes, one.times, fitted, "pdf", one.axis_unit)
        axes.set_title(f"({letter})")
    legend_below(grid[0], 2)
    key = " ".join(f"({at}) {one.title}; {one.source}." for at, one in zip("ab", data, strict=True))
    return Plate(figure, f"Histograms with the fitted EPL density. {key}")


def distribution_functions(data: Dataset) -> Plate:
    figure, grid = panels(2, 3, 4.8)
    for axes, (label, one) in zip(grid, COMPETITORS.items(), strict=True):
        fitted = {"Fitted": fit_of(data, one.model).distribution}
        curves.against_data(axes, data.times, fitted, "cdf", data.axis_unit)
        axes.set_title({"W": "Weibull", "G": "Gamma"}.get(label, label))
    legend_below(grid[0], 2)
    return Plate(
        figure, f"Empirical and fitted distribution functions. {data.title}; {data.source}."
    )
