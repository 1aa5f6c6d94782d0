"""Figures 1 and 2."""

from typing import Any

from compoundlife.distributions.distribution import distribution
from compoundlife.papers.builders.figures import grid, shapes
from compoundlife.report.curves import Panel
from compoundlife.report.figures import Plate


def by_order(function: str, chosen: dict[str, Any]) -> Plate:
    settings = {"p = {theta:g}, θ = {rate:g}".format(**curve): curve for curve in chosen["curves"]}
    each, found = [], []
    for k in range(1, 5):
        lines = {label: distribution(f"egtl-k{k}", **curve) for label, curve in settings.items()}
        each.append(Panel(function, lines, f"k = {k}", chosen["until"]))
        words = list(shapes(each[-1]).values())
        found.append(f"k = {k}: {f'all {words[0]}' if len({*words}) == 1 else ', '.join(words)}")
    caption = (
        f"{'Densities' if function == 'pdf' else 'Failure rates'} of EGTL for the first four "
        "failures. The paper's legend is lost, so the parameters were chosen here. Shapes over "
        f"the range shown, in the legend's order: {'; '.join(found)}."
    )
    return grid(each, caption, 2, 5.4)
