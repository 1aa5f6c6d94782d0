"""A manuscript's figures."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from compoundlife.distributions import validity
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.inference import nonparametric
from compoundlife.papers.builders import trends as studies
from compoundlife.papers.builders.figures import grid, lettered, shapes
from compoundlife.papers.manuscript import hazards, wording
from compoundlife.papers.manuscript.applications import COMPARED, Application
from compoundlife.papers.manuscript.model_tables import member
from compoundlife.papers.manuscript.study_tables import rows_of
from compoundlife.report.curves import NAMES, Curves, Panel
from compoundlife.report.figures import (
    WIDTH,
    Plate,
    drawable,
    legend_below,
    panels,
    plain_powers,
)
from compoundlife.report.tables import Row

_MEASURES = {
    "bias": "Bias",
    "mse": "Mean squared error",
    "median_absolute_error": "Median absolute error",
    "coverage": "Coverage at 95%",
}


def curves(model: str, settings: Sequence[dict[str, float]], kind: str, until: float) -> Plate:
    lines = {wording.setting(one): member(model, one) for one in settings}
    reaches = np.array([hazards.reach(one, [0.05, 0.5, 0.9, 0.99]) for one in lines.values()])
    _, medians, most, nearly_all = reaches.T
    # The axes follow the bulk of each distribution, not a long tail or a pole.
    until = until or min(max(most.max(), np.median(nearly_all)), 6 * medians.max())
    bulks = (
        np.linspace(max(first, min(until / 50, last)), last, 50) for first, _, last, _ in reaches
    )
    top = 1.6 * max(
        getattr(one, kind)(x).max() for one, x in zip(lines.values(), bulks, strict=True)
    )
    panel = Panel(kind, lines, until=until, top=top)
    if not 0 < panel.until < math.inf:
        raise InputError(f"the curves of {model} have no natural range above 0; give `until`")
    caption = f"{NAMES[kind]} of {parse(model).name}."
    if kind != "sf":
        words = (f"{word} ({label})" for label, word in shapes(panel).items())
        caption += f" Over the range shown it is: {'; '.join(words)}."
    return grid([panel], caption, 1, 2.1 + 0.09 * len(lines), width=6)


def hazard_shapes(model: str) -> Plate:
    found, tried = hazards.survey(parsed := parse(model))
    if not found:
        raise InputError(f"{parsed.name} has no failure rate at any round values of its parameters")
    each = []
    for name, one in found.items():
        validity.check_estimate(parsed, one.setting)
        values = wording.setting(one.setting).split(", ")
        lines = (", ".join(values[at : at + 3]) for at in range(0, len(values), 3))
        title = "\n".join([textwrap.fill(name.capitalize(), 26), *lines])
        each.append(Panel("hazard", {name: one.curve}, title, one.until, since=one.since))
    centre = f"the central {100 - 200 * hazards.TAIL:g}% of lifetimes"
    limit = f", over {centre}" * (not all(one.is_whole for one in found.values()))
    caption = (
        f"The failure rate of {parsed.name} can be {wording.listed(found, 'or')}{limit}. These "
        f"were found among {tried} settings. A turn counts if it moves the rate by "
        f"{hazards.LEAST_TURN:.0%} within {centre}, so there may be other shapes."
    )
    return _tiled(each, caption, 2.3)


def _tiled(each: Sequence[Panel], caption: str, height: float) -> Plate:
    columns = len(each) if len(each) < 4 else 2 if len(each) == 4 else 3 if len(each) < 10 else 4
    rows = math.ceil(len(each) / columns)
    return grid(each, caption, columns, height * rows, "none", min(2.7 * columns + 0.6, WIDTH))


def trends(summary: list[Row], design: dict[str, Any], truth: dict[str, float]) -> Plate:
    methods, sizes = design["estimators"], np.array(design["sizes"])
    places_wanted = np.geomspace(sizes.min(), sizes.max(), 4 if sizes.max() < 1000 else 3)
    ticks = np.unique([sizes[np.abs(np.log(sizes / at)).argmin()] for at in places_wanted])
    figure, places = panels(len(truth), len(_MEASURES), 0.8 + 1.6 * len(truth))
    for line, name in zip(places.reshape(len(truth), -1), truth, strict=True):
        own = [row for row in rows_of(summary, truth) if str(row["parameter"]) == name]
        for axes, (key, label) in zip(line, _MEASURES.items(), strict=True):
            for at, method in enumerate(methods):
                studies.trend(axes, own, method, key, wording.short(method), at, len(methods) < 4)
            axes.set_title(label * (axes in places[: len(line)]))
            axes.set_xscale("log")
            axes.set_xticks(ticks, [f"{n:,}" for n in ticks])
            axes.set_xticks([], minor=True)
            _scale(axes, key, np.array([row[key] for row in own]))
        line[0].set_ylabel(wording.symbol(name), size="large")
    legend_below(places[0], 7)
    caption = (
        f"The estimators when {wording.setting(truth)}: a row for each parameter. "
        + "Shading gives 95% Monte Carlo limits. " * (len(methods) < 4)
        + f"From {wording.study(design)} {wording.key_to(methods)}"
    )
    return Plate(figure, caption)


def _scale(axes: Axes, key: str, values: np.ndarray) -> None:
    """Logarithmic where a few wild values would flatten the rest."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if key == "coverage":
        studies.aim(axes, 0.95)
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.005))
    elif key == "bias":
        studies.aim(axes, 0)
        if sizes.size and sizes.max() > 30 * np.median(sizes):
            axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(np.median(sizes))))
            plain_powers(axes.yaxis)
    elif sizes.size and sizes.max() > 100 * sizes.min():
        axes.set(ylim=(sizes.min() / 2, sizes.max() * 2), yscale="log")
        plain_powers(axes.yaxis)
    else:
        axes.set_ylim(bottom=0)


def _against(application: Application) -> dict[str, Any]:
    return {"data": application.data, "axis": drawable(application.axis, "Time")}


def _fitted(application: Application) -> Curves:
    return {
        fit.model + ", at its limit" * (fit.status == NO_MAXIMUM): fit.distribution
        for fit in application.fits[COMPARED]
        if fit.status != FAILED
    }


def data(application: Application) -> Plate:
    caption = (
        f"{application.title}, without a model. (a) The "
        f"{nonparametric.estimate(application.data).name} estimate of survival. (b) Failures over "
        "the time at risk, in successive periods. (c) Scaled total time on test: above the "
        "diagonal points to a rising failure rate, and below it to a falling one."
    )
    each = lettered(["sf", "hazard", "ttt"], {}, **_against(application))
    return grid(each, caption, 3, 2.5, "none")


def fitted(application: Application) -> Plate:
    each = lettered(["pdf", "sf"], _fitted(application), **_against(application))
    caption = f"{application.title}: the fitted (a) densities and (b) survival functions."
    return grid(each, caption, 2, 3.1 + 0.05 * len(each[0].curves))


def probabilities(application: Application) -> Plate:
    each = [
        Panel("pp", {label: curve}, label.replace(", ", ",\n"), **_against(application))
        for label, curve in _fitted(application).items()
    ]
    caption = f"{application.title}: P-P plots. A model that fits keeps to the diagonal."
    return _tiled(each, caption, 2.3)
