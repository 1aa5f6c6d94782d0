"""Figures 1 and 2: the shapes of EGTL's density and failure rate."""

from typing import Any

from compoundlife.distributions.distribution import distribution
from compoundlife.papers.builders.figure_grids import grid
from compoundlife.report.curves import CurvePlot, Function
from compoundlife.report.figures import CaptionedFigure


def shapes_by_order(function: Function, chosen: dict[str, Any]) -> CaptionedFigure:
    """Return Figure 1 ("pdf") or 2 ("hazard"): the configured curves, in a panel for each k."""
    plots = []
    for k in range(1, 5):
        curves = {
            "p = {theta:g}, θ = {rate:g}".format(**setting): distribution(f"egtl-k{k}", **setting)
            for setting in chosen["curves"]
        }
        plots.append(CurvePlot(function, curves, chosen["until"], f"k = {k}"))
    caption = (
        f"{'Densities' if function == 'pdf' else 'Failure rates'} of EGTL for the first four "
        "failures. The paper's legend is lost, so the parameters were chosen here. Shapes over "
        f"the range shown, in the legend's order: {'; '.join(map(_describe_shapes, plots))}."
    )
    return grid(plots, caption, columns=2, height=5.4)


def _describe_shapes(plot: CurvePlot) -> str:
    shapes = list(plot.shapes().values())
    if len(set(shapes)) == 1:
        return f"{plot.title}: all {shapes[0]}"
    return f"{plot.title}: {', '.join(map(str, shapes))}"
