"""Figures 1 and 2."""

from typing import Any

from compoundlife.distributions.distribution import distribution
from compoundlife.presentation import curves
from compoundlife.presentation.figures import Plate, legend_below, panels
from compoundlife.presentation.shapes import shape


def by_order(function: str, chosen: dict[str, Any]) -> Plate:
    figure, grid = panels(2, 2, 5.4)
    shapes, until = [], chosen["until"]
    for k, axes in enumerate(grid, 1):
        lines = {
            "p = {theta:g}, θ = {rate:g}".format(**curve): distribution(f"egtl-k{k}", **curve)
            for curve in chosen["curves"]
        }
        curves.draw(axes, lines, function, until)
        axes.set_title(f"k = {k}")
        words = [shape(line, function, until) for line in lines.values()]
        each = f"all {words[0]}" if len(set(words)) == 1 else ", ".join(words)
        shapes.append(f"k = {k}: {each}")
    legend_below(grid[0], 4)
    return Plate(
        figure,
        f"{'Densities' if function == 'pdf' else 'Failure rates'} of EGTL for the first four "
        "failures. The paper's legend is lost, so the parameters were chosen here. Shapes over "
        f"the range shown, in the legend's order: {'; '.join(shapes)}.",
    )
