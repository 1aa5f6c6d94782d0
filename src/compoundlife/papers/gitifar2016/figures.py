"""Figures 4, 5 and 8-10."""

from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.newton import NO_MAXIMUM
from compoundlife.papers.builders.figures import against, grid, shapes
from compoundlife.papers.builders.fitted import fit_of
from compoundlife.papers.gitifar2016.models import COMPUTED, DEFINED
from compoundlife.report.curves import Panel
from compoundlife.report.figures import Plate

# These mostly share another's curve, so the others get the seven colours.
_DRAWN_LAST = ("GEL", "LFRG", "LFRL", "WG", "WL")
_SYMBOLS = {"theta": "λ", "a": "β", "b": "γ"}
# What the captions of Figures 4 and 5 hold fixed in each panel.
_SHARED = {"a": {"b": 0.5, "a": 1}, "b": {"b": 1, "a": 0.5}, "c": {"a": 0.05, "theta": 3}}
FIGURE4 = _SHARED | {"d": {"b": 2, "theta": 1}}
FIGURE5 = _SHARED | {"d": {"theta": 3, "b": 0.5}}


def densities(chosen: dict[str, Any]) -> Plate:
    return _four_panels("pdf", "Densities", FIGURE4, chosen)


def hazards(chosen: dict[str, Any]) -> Plate:
    return _four_panels("hazard", "Failure rates", FIGURE5, chosen)


def _four_panels(function: str, noun: str, given: dict[str, Any], chosen: dict[str, Any]) -> Plate:
    each, found = [], []
    for letter, fixed in given.items():
        (free,) = set(_SYMBOLS) - set(fixed)
        lines = {
            f"{_SYMBOLS[free]} = {value:g}": distribution("lfr-poisson", **fixed, **{free: value})
            for value in chosen[letter]["values"]
        }
        held = ", ".join(f"{_SYMBOLS[name]} = {value:g}" for name, value in fixed.items())
        each.append(Panel(function, lines, f"({letter}) {held}", chosen[letter]["until"]))
        found.append(f"({letter}) {', '.join(map(' '.join, shapes(each[-1]).items()))}")
    caption = (
        f"{noun} of the series LFRP distribution. Each panel's fixed parameters are the paper's; "
        "its legends are lost, so the third parameter's values were chosen here. Shapes over the "
        f"range shown: {'; '.join(found)}."
    )
    return grid(each, caption, 2, 6.2, legend="own")


def fitted_densities(data: Dataset) -> Plate:
    lines = {}
    for name in [*(name for name in COMPUTED if name not in _DRAWN_LAST), *_DRAWN_LAST]:
        reading = COMPUTED[name]
        system = " (parallel)" if reading.model.endswith("-parallel") else " (series)"
        label = name + system * (reading.model != DEFINED[name].model)
        result = fit_of(data, reading.model)
        lines[label + ", at its limit" * (result.status == NO_MAXIMUM)] = result.distribution
    caption = (
        f"{data.credit} Histogram, and the twelve fitted densities of the matching "
        "table. A system is named where the paper's numbers belong to another than the one it "
        "defines. A model whose maximum is at one component shares its baseline's curve."
    )
    return grid([against(data, "pdf", lines)], caption, 1, 4.8)
