"""Plots of a fit's residuals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compoundlife.errors import InputError
from compoundlife.estimation.fitting import fitted_design
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric, residuals
from compoundlife.report.diagnostics import DOTS
from compoundlife.report.figures import (
    COLOURS,
    GREY,
    drawable,
    house_style,
    legend_below,
    panels,
)

CAPTIONS = {
    "residuals": "Cox-Snell residuals. If the model is right, the points follow the diagonal.",
    "covariates": "Martingale residuals by covariate. Means that stray from 0 show an effect "
    "that the formula misses; above 0, units fail sooner than it expects.",
}
_MOST_POINTS, _MOST_PANELS, _BINS = 1500, 12, 8


def _some(size: int) -> np.ndarray:
    return np.unique(np.linspace(0, size - 1, _MOST_POINTS).round().astype(int))


@np.errstate(all="ignore")
def cox_snell(fit: Fit) -> Figure:
    own = residuals.cox_snell(fit)
    steps, seen = nonparametric.estimate(own), own.count > 0
    first, kept = own.entry[seen].min(), _some(steps.end.size)
    share = 1.0 if own.cutoff is None else -np.expm1(first - own.cutoff[seen].max())
    observed = first - np.log1p(-share * (steps.cdf - steps.masses / 2))
    with house_style():
        figure, (axes,) = panels(1, 1, 3.3, width=4.2)
        axes.plot(((steps.start + steps.end) / 2)[kept], observed[kept], label="Data", **DOTS)
        axes.axline((first, first), slope=1, color=COLOURS[0], label=fit.model)
        axes.set(xlabel="Cox-Snell residual", ylabel="Its cumulative hazard")
        legend_below(axes, 2)
    return figure


def by_covariate(fit: Fit) -> Figure:
    if not (design := fitted_design(fit)):
        raise InputError(f"this {fit.model} fit has no covariates")
    values, weights = residuals.martingale(fit), solution(fit).data.count
    shown = list(design.covariates.items())[:_MOST_PANELS]
    width = min(len(shown), 3)
    with house_style():
        rows = -(-len(shown) // width)
        figure, every = panels(rows, width, 0.7 + 2.5 * rows, width=4.2 if width == 1 else 7.2)
        for at, (axes, (name, column)) in enumerate(zip(every, shown, strict=False)):
            _panel(axes, column, values, weights)
            axes.set(
                xlabel=drawable(name, f"Covariate {at + 1}"),
                ylabel="Martingale residual" * (at % width == 0),
            )
        for axes in every[len(shown) :]:
            axes.remove()
        legend_below(every[0], 2)
    return figure


def _panel(axes: Axes, column: Any, values: np.ndarray, weights: np.ndarray) -> None:
    kept = _some(values.size)
    if column.dtype == "category":
        places = bins = column.cat.codes.to_numpy()
        names = [drawable(name, str(at + 1))[:12] for at, name in enumerate(column.cat.categories)]
        axes.set_xticks(range(len(names)), names, rotation=90 * (sum(map(len, names)) > 24))
        spread = np.random.default_rng(0).uniform(-0.2, 0.2, kept.size)
    else:
        places, spread = column.to_numpy(float), np.zeros(kept.size)
        edges = np.unique(places[kept])
        edges = (
            edges if edges.size <= _BINS else np.quantile(places, np.arange(1, _BINS + 1) / _BINS)
        )
        bins = edges.searchsorted(places)
    axes.plot(places[kept] + spread, values[kept], label="A unit", alpha=0.4, **DOTS)
    sums = np.array([np.bincount(bins, weights * own) for own in (1, places, values, values**2)])
    total = sums[0, sums[0] > 0]
    at, mean, square = sums[1:, sums[0] > 0] / total
    errors = 2 * np.sqrt(np.maximum(square - mean**2, 0) / total)
    axes.errorbar(
        at, mean, errors, fmt="o", markersize=4, color=COLOURS[0], label="Mean, ± 2 standard errors"
    )
    axes.axhline(0, color=GREY, linewidth=0.8)
