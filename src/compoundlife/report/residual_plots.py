"""Plots of a fit's Cox-Snell and martingale residuals."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from compoundlife.errors import InputError
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric, residuals
from compoundlife.report.figures import drawable, house_style
from compoundlife.report.observed import observed_window, plotting_positions, thinned
from compoundlife.report.panels import BLUE, GREY, TEXT_WIDTH, Panel, new_figure

if TYPE_CHECKING:
    import pandas as pd

CAPTIONS = {
    "residuals": "Cox-Snell residuals. If the model is right, the points follow the diagonal.",
    "covariates": "Martingale residuals by covariate. Means that stray from 0 show an effect "
    "that the formula misses; above 0, units fail sooner than it expects.",
}
_MOST_PANELS = 12
_MOST_BINS = 8  # of a numeric covariate


@np.errstate(all="ignore")
def cox_snell_plot(fit: Fit) -> Figure:
    """Return a figure of the Cox-Snell residuals against their estimated cumulative hazard.

    Under the model they are standard exponential, censored and truncated as the data are.
    """
    data = residuals.cox_snell(fit)
    steps = nonparametric.estimate_cdf(data)
    first, cutoff = observed_window(data)
    share_seen = -np.expm1(first - cutoff)  # of the units that enter, those that fail by the cutoff
    cumulative_hazard = first - np.log1p(-share_seen * plotting_positions(steps))
    kept = thinned(steps.end.size)
    with house_style():
        figure, (panel,) = new_figure(1, 1, 3.3, width=4.2)
        panel.dots(((steps.start + steps.end) / 2)[kept], cumulative_hazard[kept], "Data")
        panel.axes.axline((first, first), slope=1, color=BLUE, label=fit.model)
        panel.axes.set(xlabel="Cox-Snell residual", ylabel="Its cumulative hazard")
        panel.legend_below(2)
    return figure


def martingale_plot(fit: Fit) -> Figure:
    """Return a figure of a regression's martingale residuals, with a panel for each covariate."""
    design = solution(fit).design
    if not design:
        raise InputError(f"this {fit.model} fit has no covariates")
    martingale = residuals.martingale(fit)
    weights = solution(fit).data.count
    covariates = list(design.covariates.items())[:_MOST_PANELS]
    columns = min(len(covariates), 3)
    rows = math.ceil(len(covariates) / columns)
    width = 4.2 if columns == 1 else TEXT_WIDTH
    with house_style():
        figure, panels = new_figure(rows, columns, 0.7 + 2.5 * rows, width)
        for index, (name, covariate) in enumerate(covariates):
            _draw_against_covariate(panels[index], covariate, martingale, weights)
            panels[index].axes.set(
                xlabel=drawable(name, f"Covariate {index + 1}"),
                ylabel="Martingale residual" if index % columns == 0 else "",
            )
        for panel in panels[len(covariates) :]:
            panel.axes.remove()
        panels[0].legend_below(2)
    return figure


def _draw_against_covariate(
    panel: Panel, covariate: "pd.Series", values: np.ndarray, weights: np.ndarray
) -> None:
    """Draw residuals against a covariate, with their mean at each of its levels or in each bin."""
    kept = thinned(values.size)
    if covariate.dtype == "category":
        x = bins = covariate.cat.codes.to_numpy()
        jitter = np.random.default_rng(0).uniform(-0.2, 0.2, kept.size)
        levels = [
            drawable(level, str(place))[:12]
            for place, level in enumerate(covariate.cat.categories, 1)
        ]
        is_crowded = sum(map(len, levels)) > 24
        panel.axes.set_xticks(range(len(levels)), levels, rotation=90 if is_crowded else 0)
    else:
        x = covariate.to_numpy(float)
        jitter = np.zeros(kept.size)
        edges = np.unique(x[kept])
        if edges.size > _MOST_BINS:
            edges = np.quantile(x, np.arange(1, _MOST_BINS + 1) / _MOST_BINS)
        bins = edges.searchsorted(x)
    panel.dots(x[kept] + jitter, values[kept], "A unit", alpha=0.4)

    totals = np.bincount(bins, weights)
    is_filled = totals > 0

    def mean_by_bin(quantity: np.ndarray) -> np.ndarray:
        return np.bincount(bins, weights * quantity)[is_filled] / totals[is_filled]

    means = mean_by_bin(values)
    variances = np.maximum(mean_by_bin(values**2) - means**2, 0)
    errors = np.sqrt(variances / totals[is_filled])
    label = "Mean, ± 2 standard errors"
    panel.axes.errorbar(
        mean_by_bin(x), means, 2 * errors, fmt="o", markersize=4, color=BLUE, label=label
    )
    panel.axes.axhline(0, color=GREY, linewidth=0.8)
