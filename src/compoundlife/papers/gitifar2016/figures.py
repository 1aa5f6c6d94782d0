"""Figures 1-5 and 8-10."""

from typing import Any

from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.fitting.climbs import NO_MAXIMUM
from compoundlife.lifetimes.datasets import Dataset
from compoundlife.papers.fitted import fit_of
from compoundlife.papers.gitifar2016.models import COMPUTED, DEFINED
from compoundlife.presentation import curves, failure_rates
from compoundlife.presentation.figures import Plate, legend_above, legend_below, panels
from compoundlife.presentation.shapes import shape

_RUN = 10
# These mostly share another's curve, so the others get the seven colours.
_DRAWN_LAST = ("GEL", "LFRG", "LFRL", "WG", "WL")
_SYMBOLS = {"theta": "λ", "a": "β", "b": "γ"}
# What the captions of Figures 4 and 5 hold fixed in each panel.
_SHARED = {"a": {"b": 0.5, "a": 1}, "b": {"b": 1, "a": 0.5}, "c": {"a": 0.05, "theta": 3}}
FIGURE4 = _SHARED | {"d": {"b": 2, "theta": 1}}
FIGURE5 = _SHARED | {"d": {"theta": 3, "b": 0.5}}


def failure_rate(data: Dataset) -> Plate:
    bandwidth = float(data.times.std(ddof=1)) * data.times.size**-0.2
    return Plate(
        failure_rates.failure_rate(data.times, data.axis_unit, bandwidth, _RUN),
        f"Kaplan-Meier estimate of the failure rate. {data.title}; {data.source}. Each step is the "
        f"fall in the log of the Kaplan-Meier survival over {_RUN} failures, per unit of time. The "
        f"curve is a local log-linear likelihood estimate (Gaussian kernel, bandwidth "
        f"{bandwidth:.3f}), with pointwise 95% limits. The plot ends when {_RUN} units are left.",
    )


def survival(data: Dataset) -> Plate:
    return Plate(
        failure_rates.survival_and_increments(data.times, data.axis_unit),
        f"{data.title}; {data.source}. (a) The Kaplan-Meier estimate of survival, with pointwise "
        "95% limits. (b) Its increments, on a log scale: the fraction of survivors lost at each "
        "failure, over the time since the one before.",
    )


def densities(chosen: dict[str, Any]) -> Plate:
    return _four_panels("pdf", "Densities", FIGURE4, chosen)


def hazards(chosen: dict[str, Any]) -> Plate:
    return _four_panels("hazard", "Failure rates", FIGURE5, chosen)


def _four_panels(function: str, noun: str, given: dict[str, Any], chosen: dict[str, Any]) -> Plate:
    figure, grid = panels(2, 2, 6.2)
    shapes = []
    for axes, (panel, fixed) in zip(grid, given.items(), strict=True):
        (free,), until = set(_SYMBOLS) - set(fixed), chosen[panel]["until"]
        lines = {
            f"{_SYMBOLS[free]} = {value:g}": distribution("lfr-poisson", **fixed, **{free: value})
            for value in chosen[panel]["values"]
        }
        curves.draw(axes, lines, function, until)
        held = ", ".join(f"{_SYMBOLS[name]} = {value:g}" for name, value in fixed.items())
        legend_above(axes, 2, f"({panel}) {held}")
        words = (f"{label} {shape(line, function, until)}" for label, line in lines.items())
        shapes.append(f"({panel}) {', '.join(words)}")
    return Plate(
        figure,
        f"{noun} of the series LFRP distribution. Each panel's fixed parameters are the paper's; "
        "its legends are lost, so the third parameter's values were chosen here. Shapes over the "
        f"range shown: {'; '.join(shapes)}.",
    )


def fitted_densities(data: Dataset) -> Plate:
    figure, (axes,) = panels(1, 1, 4.8)
    lines = {}
    for name in [*(name for name in COMPUTED if name not in _DRAWN_LAST), *_DRAWN_LAST]:
        reading = COMPUTED[name]
        system = " (parallel)" if reading.model.endswith("-parallel") else " (series)"
        label = name + system * (reading.model != DEFINED[name].model)
        result = fit_of(data, reading.model)
        lines[label + ", at its limit" * (result.status == NO_MAXIMUM)] = result.distribution
    curves.against_data(axes, data.times, lines, "pdf", data.axis_unit)
    legend_below(axes, 3)
    return Plate(
        figure,
        f"{data.title}; {data.source}. Histogram, and the twelve fitted densities of the matching "
        "table. A system is named where the paper's numbers belong to another than the one it "
        "defines. A model whose maximum is at one component shares its baseline's curve.",
    )
