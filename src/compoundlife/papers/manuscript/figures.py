"""A manuscript's figures: of its model, of its simulation study, and of each application."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from compoundlife.distributions import validity
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit
from compoundlife.inference import nonparametric
from compoundlife.papers.builders.figure_grids import grid, lettered, listed_shapes
from compoundlife.papers.builders.trends import draw_trend
from compoundlife.papers.manuscript import hazards, wording
from compoundlife.papers.manuscript.applications import COMPARED, Application
from compoundlife.papers.manuscript.model_tables import checked_distribution
from compoundlife.papers.manuscript.study_tables import rows_of
from compoundlife.prose import listed
from compoundlife.report.csv_files import Row
from compoundlife.report.curves import (
    FUNCTION_NAMES,
    Comparison,
    CurvePlot,
    Curves,
    DataPlot,
    Function,
)
from compoundlife.report.figures import CaptionedFigure, drawable
from compoundlife.report.panels import TEXT_WIDTH, Panel, label_log_axis, new_figure

_MEASURES = {
    "bias": "Bias",
    "mse": "Mean squared error",
    "median_absolute_error": "Median absolute error",
    "coverage": "Coverage at 95%",
}
_MOST_SHADED = 3  # estimators; the Monte Carlo limits of more would hide one another


def curves(
    model: str, settings: Sequence[dict[str, float]], kind: Function, until: float
) -> CaptionedFigure:
    """Return the figure of one function of the model, at each setting of its parameters.

    If `until` is 0, the time axis follows the bulk of the distributions, and not a long tail. The
    vertical axis likewise ignores a pole.
    """
    members = {
        wording.describe_setting(setting): checked_distribution(model, setting)
        for setting in settings
    }
    quantiles = [
        hazards.failure_quantiles(member, [0.05, 0.5, 0.9, 0.99]) for member in members.values()
    ]
    q5, medians, q90, q99 = np.array(quantiles).T
    until = until or min(max(q90.max(), np.median(q99)), 6 * medians.max())
    heights = []
    for member, first, last in zip(members.values(), q5, q90, strict=True):
        bulk = np.linspace(max(first, min(until / 50, last)), last, 50)
        heights.append(getattr(member, kind)(bulk).max())
    if not 0 < until < math.inf:
        raise InputError(f"the curves of {model} have no natural range above 0; give `until`")
    plot = CurvePlot(kind, members, until, top=1.6 * max(heights))
    caption = f"{FUNCTION_NAMES[kind]} of {parse(model).name}."
    if kind != "sf":
        caption += f" Over the range shown it is: {listed_shapes(plot)}."
    return grid([plot], caption, columns=1, height=2.1 + 0.09 * len(members), width=6)


def hazard_shapes(model: str) -> CaptionedFigure:
    """Return the figure with an example of each shape of the failure rate, which is its finding."""
    parsed = parse(model)
    examples, tried = hazards.survey_shapes(parsed)
    if not examples:
        raise InputError(f"{parsed.name} has no failure rate at any round values of its parameters")
    plots = []
    for example in examples:
        validity.check_estimate(parsed, example.setting)
        curve = {str(example.shape): example.distribution}
        plots.append(CurvePlot("hazard", curve, example.until, _title(example), example.since))
    shapes = listed((str(example.shape) for example in examples), "or")
    centre = f"the central {100 - 200 * hazards.TAIL:g}% of lifetimes"
    scope = "" if all(example.is_whole for example in examples) else f", over {centre}"
    finding = f"The failure rate of {parsed.name} can be {shapes}{scope}."
    caption = (
        f"{finding} These were found among {tried} settings. A turn counts if it moves the rate by "
        f"{hazards.LEAST_TURN:.0%} within {centre}, so there may be other shapes."
    )
    return _tiled(plots, caption, finding)


def _title(example: hazards.ShapeExample) -> str:
    """Return the example's shape, and below it the parameters, three to a line."""
    values = wording.assignments(example.setting)
    lines = [", ".join(values[start : start + 3]) for start in range(0, len(values), 3)]
    return "\n".join([textwrap.fill(str(example.shape).capitalize(), 26), *lines])


def trends(summary: list[Row], design: dict[str, Any], truth: dict[str, float]) -> CaptionedFigure:
    """Return the figure of each measure against the sample size, at one setting of true values."""
    methods = design["estimators"]
    is_shaded = len(methods) <= _MOST_SHADED
    ticks = _size_ticks(np.array(design["sizes"]))
    width = len(_MEASURES)
    figure, panels = new_figure(len(truth), width, 0.8 + 1.6 * len(truth))
    for line, parameter in enumerate(truth):
        rows = rows_of(summary, truth, parameter)
        for panel, measure in zip(panels[line * width :], _MEASURES, strict=False):
            for index, method in enumerate(methods):
                draw_trend(
                    panel, rows, method, measure, wording.abbreviation(method), index, is_shaded
                )
            panel.axes.set_title(_MEASURES[measure] if line == 0 else "")
            panel.axes.set_xscale("log")
            panel.axes.set_xticks(ticks, [f"{size:,}" for size in ticks])
            panel.axes.set_xticks([], minor=True)
            _scale_vertically(panel, measure, np.array([row[measure] for row in rows]))
        panels[line * width].axes.set_ylabel(wording.symbol(parameter), size="large")
    panels[0].legend_below(7)
    sentences = [
        f"The estimators when {wording.describe_setting(truth)}: a row for each parameter."
    ]
    if is_shaded:
        sentences.append("Shading gives 95% Monte Carlo limits.")
    sentences += [f"From {wording.describe_study(design)}", wording.abbreviations_key(methods)]
    return CaptionedFigure(figure, " ".join(sentences))


def _size_ticks(sizes: np.ndarray) -> np.ndarray:
    """Return up to four of the sample sizes, spread evenly along a logarithmic axis."""
    targets = np.geomspace(sizes.min(), sizes.max(), 4 if sizes.max() < 1000 else 3)
    return np.unique([sizes[np.abs(np.log(sizes / target)).argmin()] for target in targets])


def _scale_vertically(panel: Panel, measure: str, values: np.ndarray) -> None:
    """Mark a measure's ideal, and use a log scale if wild values would flatten the rest."""
    axes = panel.axes
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if measure == "coverage":
        panel.level_guide(0.95)
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.005))
    elif measure == "bias":
        panel.level_guide(0)
        if sizes.size and sizes.max() > 30 * np.median(sizes):
            axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(np.median(sizes))))
            label_log_axis(axes.yaxis)
    elif sizes.size and sizes.max() > 100 * sizes.min():
        axes.set(ylim=(sizes.min() / 2, sizes.max() * 2), yscale="log")
        label_log_axis(axes.yaxis)
    else:
        axes.set_ylim(bottom=0)


def data(application: Application) -> CaptionedFigure:
    """Return the figure of the data alone: survival, failure rate and total time on test."""
    plots = lettered(_against(application, kind, {}) for kind in ("sf", "hazard", "ttt"))
    estimator = nonparametric.estimate_cdf(application.data).name
    caption = (
        f"{application.title}, without a model. (a) The "
        f"{estimator} estimate of survival. (b) Failures over "
        "the time at risk, in successive periods. (c) Scaled total time on test: above the "
        "diagonal points to a rising failure rate, and below it to a falling one."
    )
    return grid(plots, caption, columns=3, height=2.5, legend="none")


def fitted(application: Application) -> CaptionedFigure:
    """Return the figure of the compared models' densities and survival functions, over the data."""
    models = {_label(fit, " "): fit.distribution for fit in _drawable_fits(application)}
    plots = lettered(_against(application, kind, models) for kind in ("pdf", "sf"))
    caption = f"{application.title}: the fitted (a) densities and (b) survival functions."
    return grid(plots, caption, columns=2, height=3.1 + 0.05 * len(models))


def pp_plots(application: Application) -> CaptionedFigure:
    """Return the figure with a P-P plot of each compared model."""
    fits = {fit.model: fit for fit in _drawable_fits(application)}
    plots = [
        _against(application, "pp", {model: fit.distribution}, _label(fit, "\n"))
        for model, fit in fits.items()
    ]
    caption = f"{application.title}: P-P plots. A model that fits keeps to the diagonal."
    return _tiled(plots, caption)


def _against(
    application: Application, kind: Comparison, models: Curves, title: str = ""
) -> DataPlot:
    time_label = drawable(application.axis, "Time")
    return DataPlot(kind, models, application.data, title, time_label=time_label)


def _drawable_fits(application: Application) -> list[Fit]:
    return [fit for fit in application.fits[COMPARED] if fit.status != FAILED]


def _label(fit: Fit, separator: str) -> str:
    return f"{fit.model},{separator}at its limit" if fit.status == NO_MAXIMUM else fit.model


def _tiled(
    plots: Sequence[CurvePlot | DataPlot], caption: str, finding: str = ""
) -> CaptionedFigure:
    """Return a figure of any number of small titled plots, in up to four columns with no legend."""
    if len(plots) < 4:
        columns = len(plots)
    elif len(plots) == 4:
        columns = 2
    else:
        columns = 3 if len(plots) < 10 else 4
    height = 2.3 * math.ceil(len(plots) / columns)
    width = min(2.7 * columns + 0.6, TEXT_WIDTH)
    return grid(plots, caption, columns, height, "none", width, finding)
