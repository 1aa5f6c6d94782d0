"""Plots of distributions, alone and against data."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compoundlife.distributions.lifetime import Lifetime
from compoundlife.presentation.figures import GREY, LIGHT_GREY, legend_below, panels, stroke

Curves = Mapping[str, Lifetime]

_NAMES = {
    "pdf": "Density",
    "hazard": "Failure rate",
    "cdf": "Distribution function",
    "sf": "Survival function",
}


def draw(
    axes: Axes,
    curves: Curves,
    function: str,
    until: float,
    unit: str = "",
    strokes: Iterable[int] | None = None,
) -> None:
    """One function of each distribution. Without a unit, time is the papers' abstract x."""
    x = np.linspace(0, until, 601)
    for index, (label, curve) in zip(strokes or range(len(curves)), curves.items(), strict=True):
        axes.plot(x, getattr(curve, function)(x), label=label, **stroke(index))
    per_unit = f" (per {_singular(unit)})" if unit and function in ("pdf", "hazard") else ""
    axes.set(xlabel=time_label(unit), ylabel=_NAMES[function] + per_unit, xlim=(0, until))
    axes.set_ylim(bottom=0)


def time_label(unit: str) -> str:
    if not unit:
        return "Time x"
    return f"{'Concentration' if '/' in unit else 'Time'} ({'units of ' * unit[0].isdigit()}{unit})"


def _singular(unit: str) -> str:
    return unit if unit[0].isdigit() else unit.removesuffix("s")


def density_and_hazard(curves: Curves, until: float) -> Figure:
    figure, (left, right) = panels(1, 2, 3.4)
    draw(left, curves, "pdf", until)
    draw(right, curves, "hazard", until)
    left.set_title("(a)")
    right.set_title("(b)")
    legend_below(left, 3 if len(curves) > 4 else 4)
    return figure


def against_data(axes: Axes, times: np.ndarray, curves: Curves, function: str, unit: str) -> None:
    """Fitted curves over the histogram, or over the empirical distribution or survival function."""
    if function == "pdf":
        from matplotlib.ticker import MaxNLocator

        bins = MaxNLocator(int(np.sqrt(times.size)) + 2, steps=[1, 2, 2.5, 5, 10])
        edges = np.asarray(bins.tick_values(0, times.max())).tolist()
        axes.hist(times, edges, density=True, color=LIGHT_GREY, edgecolor="white", label="Data")
        until = edges[-1] * 1.1
    else:
        until = times.max() * 1.1
        reached = np.append(np.arange(times.size + 1) / times.size, 1.0)
        heights = reached if function == "cdf" else 1 - reached
        steps = np.concatenate([[0], np.sort(times), [until]])
        axes.step(steps, heights, where="post", color=GREY, linewidth=1, label="Data")
    groups = _identical(curves, times)
    merged = {" = ".join(labels): curves[labels[0]] for labels in groups}
    # By its place among all the curves, so that a model keeps its stroke from figure to figure.
    strokes = [list(curves).index(labels[0]) for labels in groups]
    draw(axes, merged, function, until, unit, strokes)


def _identical(curves: Curves, times: np.ndarray) -> list[list[str]]:
    """The labels of fits that coincide, in groups, since one curve would hide the others."""
    groups: list[list[str]] = []
    for label, curve in curves.items():
        for labels in groups:
            if np.allclose(curve.cdf(times), curves[labels[0]].cdf(times), rtol=0, atol=1e-7):
                labels.append(label)
                break
        else:
            groups.append([label])
    return groups


def quantile_plot(axes: Axes, times: np.ndarray, fitted: Lifetime, unit: str) -> None:
    expected = fitted.ppf((np.arange(times.size) + 0.5) / times.size)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    axes.plot(expected, np.sort(times), "o", markersize=2.5, color=stroke(0)["color"])
    axes.set(xlabel=f"Fitted quantile ({unit})", ylabel=f"Observed ({unit})")
