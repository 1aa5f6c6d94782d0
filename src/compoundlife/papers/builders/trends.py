"""A study's measures, drawn against the sample size."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from compoundlife.report.figures import GREY, stroke
from compoundlife.report.tables import Row
from compoundlife.simulation.summaries import Z95


def by_size(rows: Iterable[Row], estimator: str, *keys: str) -> np.ndarray:
    """The sizes, and then a row for each key."""
    own = sorted((row for row in rows if row["estimator"] == estimator), key=lambda row: row["n"])
    return np.array([[row[key] for row in own] for key in ("n", *keys)])


def trend(
    axes: Axes,
    rows: Iterable[Row],
    estimator: str,
    key: str,
    label: str,
    index: int = 0,
    is_shaded: bool = True,
) -> None:
    """The shading is its 95% Monte Carlo limits."""
    n, value, error = by_size(rows, estimator, key, f"{key}_mcse")
    style = stroke(index)
    axes.plot(n, value, label=label, marker="o" * (n.size < 10), markersize=2.5, **style)
    if is_shaded:
        low, high = value - Z95 * error, value + Z95 * error
        axes.fill_between(n, low, high, color=style["color"], alpha=0.2, lw=0)
    axes.set_xlabel("Sample size n")


def aim(axes: Axes, level: float) -> None:
    axes.axhline(level, color=GREY, dashes=(4, 2), linewidth=0.8)
