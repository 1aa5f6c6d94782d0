"""The plots that a paper's figures are made of: several distributions, alone or against data.

Each is a plain description, which a paper's module lists and then has drawn on a `Panel`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.ticker import MaxNLocator

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.report.observed import ObservedCurves
from compoundlife.report.panels import BLUE, GREY, Panel, label_log_axis
from compoundlife.report.shapes import Shape, shape_of

Curves = Mapping[str, LifetimeDistribution]  # by their labels in the legend
Function = Literal["pdf", "hazard", "cdf", "sf"]
Comparison = Function | Literal["qq", "pp", "ttt"]

FUNCTION_NAMES = {
    "pdf": "Density",
    "hazard": "Failure rate",
    "cdf": "Distribution function",
    "sf": "Survival function",
}
_POINTS = 601  # along a curve


@dataclass(frozen=True)
class CurvePlot:
    """One function of several distributions, with no data.

    Attributes
    ----------
    function
        Which function is drawn.
    curves
        The distributions.
    until
        The end of the time axis.
    title
        The panel's title.
    since
        The start of the time axis. Above 0, that axis is logarithmic.
    top
        The most that the vertical axis may reach.
    """

    function: Function
    curves: Curves
    until: float
    title: str = ""
    since: float = 0.0
    top: float = np.inf

    def shapes(self) -> dict[str, Shape]:
        """Return the shape of each density or failure rate up to `until`, by its label."""
        return {
            label: shape_of(curve, self.function, self.until)
            for label, curve in self.curves.items()
        }

    def draw(self, panel: Panel) -> None:
        """Draw the curves on the panel, and label and limit its axes."""
        axes = panel.axes
        axes.set_title(self.title)
        x = (np.geomspace if self.since else np.linspace)(self.since, self.until, _POINTS)
        heights: list[float] = []
        with np.errstate(all="ignore"):
            for index, (label, curve) in enumerate(self.curves.items()):
                y = getattr(curve, self.function)(x)
                panel.curve(x, y, label, index)
                heights += _height_to_show(y)
        axes.set(xlabel=time_label_for(""), xlim=x[[0, -1]])
        top = min(1.05 * max(heights), self.top) or 1
        axes.set(ylabel=FUNCTION_NAMES[self.function], ylim=(0, top))
        if self.since:
            axes.autoscale(axis="y")
            axes.set_xscale("log")
            label_log_axis(axes.xaxis)


@dataclass(frozen=True)
class DataPlot:
    """A data set, with any number of fitted distributions to compare it with.

    Attributes
    ----------
    kind
        A function, which is drawn over its nonparametric estimate; "qq" or "pp", for a Q-Q
        or P-P plot of one distribution; or "ttt", for the data's total time on test alone.
    curves
        The distributions.
    data
        The data.
    title
        The panel's title.
    unit
        The unit of time, in the plural.
    time_label
        A label for the time axis, in place of the one that the unit gives.
    """

    kind: Comparison
    curves: Curves
    data: SurvivalData
    title: str = ""
    unit: str = ""
    time_label: str = ""

    def draw(self, panel: Panel) -> None:
        """Draw the data and the distributions on the panel, and label and limit its axes."""
        panel.axes.set_title(self.title)
        observed = ObservedCurves(self.data)
        if self.kind == "ttt":
            _draw_time_on_test(panel, observed)
        elif self.kind in ("qq", "pp"):
            self._draw_probability_plot(panel, observed)
        else:
            until = self._draw_estimate(panel, observed)
            x = np.linspace(observed.first, min(until, observed.cutoff), _POINTS)
            self._draw_curves(panel, observed, x)

    def _draw_estimate(self, panel: Panel, observed: ObservedCurves) -> float:
        """Draw the function's nonparametric estimate, and return where the time axis should end."""
        if self.kind == "pdf":
            edges = _round_edges(observed)
            panel.histogram(edges, observed.densities(edges))
            return 1.1 * edges[-1]
        if self.kind == "hazard":
            edges = observed.bin_edges()
            panel.binned_rates(edges, observed.rates(edges))
            return observed.last
        times, cdf = observed.cdf_line()
        if cdf[-1] == 1:  # every unit has failed, so the estimate is known to the end of the axis
            times[-1] *= 1.1
        panel.steps(times, cdf if self.kind == "cdf" else 1 - cdf, "Data")
        return 1.1 * observed.last

    @np.errstate(all="ignore")
    def _draw_curves(self, panel: Panel, observed: ObservedCurves, x: np.ndarray) -> None:
        """Draw the distributions over the estimate, with those that coincide as one curve."""
        axes = panel.axes
        heights = [axes.dataLim.y1]
        for labels in _coinciding(self.curves, observed.times):
            y = _truncated(self.curves[labels[0]], self.kind, x, observed)
            # Its index among all the curves gives a model the same stroke in every figure.
            panel.curve(x, y, " = ".join(labels), list(self.curves).index(labels[0]))
            heights += _height_to_show(y)
        axes.set(xlabel=self.time_label or time_label_for(self.unit), xlim=x[[0, -1]])
        label = FUNCTION_NAMES[self.kind]
        if self.unit and self.kind in ("pdf", "hazard"):
            label += f" (per {_singular(self.unit)})"
        axes.set(ylabel=observed.conditional(label), ylim=(0, 1.05 * max(heights) or 1))
        lowest = axes.dataLim.y0
        if self.kind == "sf" and lowest > 0.6:  # few have failed, so show only the top
            axes.set_ylim(lowest - 0.1 * (1 - lowest), 1 + 0.05 * (1 - lowest))

    def _draw_probability_plot(self, panel: Panel, observed: ObservedCurves) -> None:
        """Draw the Q-Q or P-P plot of the one distribution, over the diagonal."""
        (fitted,) = self.curves.values()
        axes = panel.axes
        axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        if self.kind == "pp":
            cdf = _truncated(fitted, "cdf", observed.times, observed)
            panel.dots(cdf, observed.probabilities, colour=BLUE)
            axes.set(xlabel="Fitted probability", ylabel="Observed probability")
        else:
            low, high = _window(fitted, observed)
            quantiles = fitted.ppf(low + (high - low) * observed.probabilities)
            panel.dots(quantiles, observed.times, colour=BLUE)
            axes.set(xlabel=f"Fitted quantile ({self.unit})", ylabel=f"Observed ({self.unit})")


def time_label_for(unit: str) -> str:
    """Return the label of an axis of time in this unit. Without one, it is the papers' abstract x.

    >>> time_label_for("hours"), time_label_for("100 weeks"), time_label_for("mg/L")
    ('Time (hours)', 'Time (units of 100 weeks)', 'Concentration (mg/L)')
    """
    if not unit:
        return "Time x"
    quantity = "Concentration" if "/" in unit else "Time"
    return f"{quantity} (units of {unit})" if unit[0].isdigit() else f"{quantity} ({unit})"


def _singular(unit: str) -> str:
    return unit if unit[0].isdigit() else unit.removesuffix("s")


def _draw_time_on_test(panel: Panel, observed: ObservedCurves) -> None:
    panel.dots(*observed.time_on_test(), "Data", BLUE, linestyle="-")
    panel.diagonal_guide("Constant failure rate")
    panel.axes.set(xlabel="Share of the failures", ylabel="Scaled total time on test")


def _round_edges(observed: ObservedCurves) -> np.ndarray:
    """Return the edges of a histogram's bins, at round numbers but none before the first entry."""
    most_bins = min(int(np.sqrt(observed.failures)) + 2, 40)
    locator = MaxNLocator(most_bins, steps=[1, 2, 2.5, 5, 10])
    return np.unique(np.maximum(locator.tick_values(observed.first, observed.last), observed.first))


def _height_to_show(y: np.ndarray) -> Sequence[float]:
    """Return the height that the axis needs for a curve, or nothing if it is nowhere finite.

    A curve with a pole is cut at its 99th percentile, so that it does not flatten the others.
    """
    finite = y[np.isfinite(y)]
    if not finite.size:
        return []
    return [np.quantile(finite, 0.99 if finite.size < y.size else 1)]


def _window(distribution: LifetimeDistribution, observed: ObservedCurves) -> tuple[float, float]:
    """Return the probabilities of failing before the earliest entry, and by the latest cutoff."""
    low = distribution.cdf(observed.first) if observed.first else 0.0
    high = distribution.cdf(observed.cutoff) if observed.cutoff < np.inf else 1.0
    return low, high


def _truncated(
    distribution: LifetimeDistribution, function: str, x: np.ndarray, observed: ObservedCurves
) -> np.ndarray:
    """Return a function of the distribution at x, conditional on failing where the data could."""
    low, high = _window(distribution, observed)
    if (low, high) == (0, 1):
        return getattr(distribution, function)(x)
    pdf = distribution.pdf(x) / (high - low)
    sf = (high - distribution.cdf(x)) / (high - low)
    return {"pdf": pdf, "sf": sf, "cdf": 1 - sf, "hazard": pdf / sf}[function]


def _coinciding(curves: Curves, times: np.ndarray) -> list[list[str]]:
    """Return the labels in groups whose distributions coincide, as one would hide the others."""
    groups: list[list[str]] = []
    for label, curve in curves.items():
        for labels in groups:
            if np.allclose(curve.cdf(times), curves[labels[0]].cdf(times), rtol=0, atol=1e-7):
                labels.append(label)
                break
        else:
            groups.append([label])
    return groups
