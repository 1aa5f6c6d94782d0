"""Figures 1-8."""

from typing import Any

from compoundlife.distributions.counts import power_series
from compoundlife.distributions.distribution import distribution
from compoundlife.lifetimes.datasets import Dataset
from compoundlife.papers.mahmoudi2014.models import fit_models
from compoundlife.presentation import curves, failure_rates
from compoundlife.presentation.figures import Plate, panels
from compoundlife.presentation.shapes import shape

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
    words = (f"{shape(line, 'hazard', until)} ({label})" for label, line in lines.items())
    return Plate(
        curves.density_and_hazard(lines, until),
        f"(a) Density and (b) failure rate of {_SUBJECTS[count].format(**chosen)}. The paper's "
        "legend is lost, so the parameters were chosen here. Over the range shown the failure "
        f"rate is: {'; '.join(words)}. With b > 0 every failure rate rises in the end.",
    )


def time_on_test(data: Dataset) -> Plate:
    return Plate(
        failure_rates.time_on_test(data.times),
        f"Scaled total time on test. {data.title}; {data.source}. A concave curve, above the "
        "diagonal, points to an increasing failure rate.",
    )


def fitted_functions(data: Dataset) -> Plate:
    lines = {label: result.distribution for label, result in fit_models(data, True).items()}
    figure, grid = panels(2, 2, 5.6)
    for axes, function, letter in zip(grid, ("pdf", "cdf", "sf"), "abc", strict=False):
        curves.against_data(axes, data.times, lines, function, data.axis_unit)
        axes.set_title(f"({letter})")
    grid[3].axis("off")
    grid[3].legend(*grid[1].get_legend_handles_labels(), loc="center")
    return Plate(
        figure,
        "Fitted (a) densities, (b) distribution functions and (c) survival functions, over the "
        f"data. {data.title}; {data.source}. {_FITS}",
    )


def quantile_plots(data: Dataset) -> Plate:
    figure, grid = panels(2, 3, 4.8)
    results = [pair for pair in fit_models(data, True).items() if pair[0] != "Exp"]
    for axes, (label, result) in zip(grid, results, strict=True):
        curves.quantile_plot(axes, data.times, result.distribution, data.axis_unit)
        axes.set_title(label)
    reach = max(max(axes.get_xlim()[1], axes.get_ylim()[1]) for axes in grid)
    for axes in grid:
        axes.set(xlim=(0, reach), ylim=(0, reach))
    return Plate(
        figure,
        f"Q-Q plots, at probabilities (i − 1/2) / n. {data.title}; {data.source}. {_FITS}",
    )
