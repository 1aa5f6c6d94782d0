"""The one `Panel`, whose methods draw each kind of mark in the same way in every figure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter
from numpy.typing import ArrayLike

from compoundlife.report.number_formats import number

# Okabe and Ito's colours, without the yellow. Seven colours and five dashes repeat every 35 curves.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
_DASHES = ((), (5, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.5, 2.5))
BLUE = COLOURS[0]
GREY = "#707070"
LIGHT_GREY = "#E2E2E2"
TEXT_WIDTH = 7.2  # of a journal's page, in inches
DOT_SIZE = 2.5
_GUIDE: dict[str, Any] = {"color": GREY, "dashes": (4, 2), "linewidth": 0.8}
_WEIBULL_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9, 0.999])


@dataclass(frozen=True)
class Panel:
    """One pair of axes in a figure. Models are drawn in colour, and data in grey by default.

    Labels, limits and anything else that only one figure needs are set on `axes` itself.
    """

    axes: Axes

    def curve(
        self, x: ArrayLike, y: ArrayLike, label: str | None = None, index: int = 0, **style: Any
    ) -> None:
        """Draw the panel's `index`-th curve, in a colour and dashes that `style` may override."""
        stroke: dict[str, Any] = {
            "color": colour_of(index),
            "dashes": _DASHES[index % len(_DASHES)],
        }
        self.axes.plot(x, y, label=label, **(stroke | style))

    def band(
        self,
        x: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        label: str | None = None,
        index: int = 0,
        alpha: float = 0.2,
    ) -> None:
        """Shade between two limits, in the colour of the panel's `index`-th curve."""
        self.axes.fill_between(
            x, lower, upper, label=label, color=colour_of(index), alpha=alpha, linewidth=0
        )

    def steps(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str | None,
        colour: str = GREY,
        linewidth: float = 1,
    ) -> None:
        """Draw a nonparametric estimate as a thin line through the corners of its steps."""
        self.axes.plot(x, y, label=label, color=colour, linewidth=linewidth)

    def dots(
        self, x: ArrayLike, y: ArrayLike, label: str | None = None, colour: str = GREY, **style: Any
    ) -> None:
        """Draw data as small dots."""
        dotted: dict[str, Any] = {"marker": "o", "markersize": DOT_SIZE, "linestyle": ""}
        self.axes.plot(x, y, label=label, color=colour, **(dotted | style))

    def histogram(self, edges: np.ndarray, densities: np.ndarray) -> None:
        """Draw the data's density in each bin as a pale bar."""
        self.axes.bar(
            edges[:-1],
            densities,
            np.diff(edges),
            align="edge",
            color=LIGHT_GREY,
            edgecolor="white",
            label="Data",
        )

    def binned_rates(self, edges: np.ndarray, rates: np.ndarray) -> None:
        """Draw the data's failure rate in each bin as a staircase."""
        self.axes.stairs(rates, edges, baseline=None, color=GREY, label="Data")

    def level_guide(self, level: float, label: str | None = None) -> None:
        """Draw a dashed horizontal line at a level to compare the curves with."""
        self.axes.axhline(level, label=label, **_GUIDE)

    def diagonal_guide(self, label: str | None = None) -> None:
        """Draw the diagonal of the unit square as a dashed line."""
        self.axes.plot([0, 1], [0, 1], label=label, **_GUIDE)

    def weibull_paper(self, time_label: str, label: str) -> None:
        """Scale a panel of log cumulative hazards as Weibull paper, marked in percent failed."""
        low, high = self.axes.get_ylim()
        percents = [f"{100 * share:g}%" for share in _WEIBULL_TICKS]
        self.axes.set_yticks(weibull_ordinate(_WEIBULL_TICKS), percents)
        self.axes.set(xscale="log", xlabel=time_label, ylabel=label, ylim=(low, min(high, 3)))
        self.axes.xaxis.set_major_formatter("{x:g}")
        self.axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))

    @property
    def labels(self) -> list[str]:
        """Return the entries that the panel's legend would have."""
        return self.axes.get_legend_handles_labels()[1]

    def legend_below(self, columns: int) -> None:
        """Put this panel's legend below the whole figure, where it cannot cover a curve."""
        handles, labels = self.axes.get_legend_handles_labels()
        self.axes.figure.legend(handles, labels, loc="outside lower center", ncols=columns)

    def legend_above(self, columns: int, title: str) -> None:
        """Put a title and the legend above this panel, where they cannot cover a curve."""
        legend = self.axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            alignment="left",
            columnspacing=1.2,
            borderaxespad=0.2,
            borderpad=0,
        )
        legend.set_title(title)


def new_figure(
    rows: int, columns: int, height: float, width: float = TEXT_WIDTH
) -> tuple[Figure, list[Panel]]:
    """Return an empty figure of this size in inches, and its panels row by row."""
    figure = Figure(figsize=(width, height))
    return figure, [Panel(axes) for axes in figure.subplots(rows, columns, squeeze=False).flat]


def colour_of(index: int) -> str:
    """Return the colour of a panel's `index`-th curve."""
    return COLOURS[index % len(COLOURS)]


def weibull_ordinate(cdf: np.ndarray) -> np.ndarray:
    """Return log(-log(1 - cdf)), the height at which Weibull paper shows a probability."""
    return np.log(-np.log1p(-cdf))


def label_log_axis(axis: Axis) -> None:
    """Label a logarithmic axis in plain text, since the house style turns mathtext off.

    An axis that spans little more than a decade is also labelled at 2 and 5 times each power of 10.
    """
    low, high = axis.get_view_interval()
    is_short = low > 0 and high < 20 * low

    def major(value: float, _: float) -> str:
        return number(value, ".4g").replace("1×", "")

    def minor(value: float, _: float) -> str:
        return f"{value:g}" if is_short and f"{value:e}"[0] in "25" else ""

    axis.set_major_formatter(major)
    axis.set_minor_formatter(minor)
