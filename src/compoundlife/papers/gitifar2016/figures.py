"""Figures 4, 5 and 8-10: the shapes of LFRP, and the densities fitted to three data sets."""

from collections.abc import Mapping
from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.diagnosis import NO_MAXIMUM
from compoundlife.papers.builders.figure_grids import against, grid
from compoundlife.papers.gitifar2016.models import COMPUTED, DEFINED
from compoundlife.papers.stored_fits import fit_of
from compoundlife.report.curves import CurvePlot, Function
from compoundlife.report.figures import CaptionedFigure

_SYMBOLS = {"theta": "λ", "a": "β", "b": "γ"}
# The two parameters that the captions of Figures 4 and 5 hold fixed in each panel.
_FIRST_PANELS = {"a": {"b": 0.5, "a": 1}, "b": {"b": 1, "a": 0.5}, "c": {"a": 0.05, "theta": 3}}
FIGURE4 = _FIRST_PANELS | {"d": {"b": 2, "theta": 1}}
FIGURE5 = _FIRST_PANELS | {"d": {"theta": 3, "b": 0.5}}
# These mostly share another model's curve, so the seven colours go to the others.
_DRAWN_LAST = ("GEL", "LFRG", "LFRL", "WG", "WL")


def densities(chosen: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 4: densities of series LFRP."""
    return _four_panels("pdf", "Densities", FIGURE4, chosen)


def hazards(chosen: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 5: failure rates of series LFRP."""
    return _four_panels("hazard", "Failure rates", FIGURE5, chosen)


def fitted_densities(data: Dataset) -> CaptionedFigure:
    """Return Figure 8, 9 or 10: a data set's histogram with the twelve fitted densities."""
    curves = {}
    for name in [*(name for name in COMPUTED if name not in _DRAWN_LAST), *_DRAWN_LAST]:
        computed = COMPUTED[name]
        fit = fit_of(data, computed.model)
        label = name
        if computed.model != DEFINED[name].model:
            label += f" ({computed.system})"
        if fit.status == NO_MAXIMUM:
            label += ", at its limit"
        curves[label] = fit.distribution
    caption = (
        f"{data.credit} Histogram, and the twelve fitted densities of the matching "
        "table. A system is named where the paper's numbers belong to another than the one it "
        "defines. A model whose maximum is at one component shares its baseline's curve."
    )
    return grid([against(data, "pdf", curves)], caption, columns=1, height=4.8)


def _four_panels(
    function: Function, subject: str, fixed_by_panel: Mapping[str, Any], chosen: dict[str, Any]
) -> CaptionedFigure:
    """Return a figure in which each panel varies its third parameter over the configured values."""
    plots, descriptions = [], []
    for letter, fixed in fixed_by_panel.items():
        (free,) = set(_SYMBOLS) - set(fixed)
        curves = {
            f"{_SYMBOLS[free]} = {value:g}": distribution("lfr-poisson", **fixed, **{free: value})
            for value in chosen[letter]["values"]
        }
        held = ", ".join(f"{_SYMBOLS[name]} = {value:g}" for name, value in fixed.items())
        plot = CurvePlot(function, curves, chosen[letter]["until"], f"({letter}) {held}")
        plots.append(plot)
        shapes = ", ".join(f"{label} {shape}" for label, shape in plot.shapes().items())
        descriptions.append(f"({letter}) {shapes}")
    caption = (
        f"{subject} of the series LFRP distribution. Each panel's fixed parameters are the "
        "paper's; its legends are lost, so the third parameter's values were chosen here. Shapes "
        f"over the range shown: {'; '.join(descriptions)}."
    )
    return grid(plots, caption, columns=2, height=6.2, legend="each")
