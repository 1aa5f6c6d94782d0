"""A simulation study's measures of an estimator, drawn against the sample size."""

from collections.abc import Iterable

import numpy as np

from compoundlife.report.csv_files import Row
from compoundlife.report.panels import DOT_SIZE, Panel
from compoundlife.simulation.summaries import Z95

SIZE_LABEL = "Sample size n"


def by_size(summary: Iterable[Row], estimator: str, *keys: str) -> np.ndarray:
    """Return an array of the sample sizes in order, with a further row for each key's values."""
    rows = [row for row in summary if row["estimator"] == estimator]
    rows.sort(key=lambda row: row["n"])
    return np.array([[row[key] for row in rows] for key in ("n", *keys)])


def draw_trend(
    panel: Panel,
    summary: Iterable[Row],
    estimator: str,
    measure: str,
    label: str,
    index: int = 0,
    is_shaded: bool = True,
) -> None:
    """Draw a measure as the panel's `index`-th curve, with its 95% Monte Carlo limits shaded."""
    sizes, values, errors = by_size(summary, estimator, measure, f"{measure}_mcse")
    marker = "o" if sizes.size < 10 else ""
    panel.curve(sizes, values, label, index, marker=marker, markersize=DOT_SIZE)
    if is_shaded:
        panel.band(sizes, values - Z95 * errors, values + Z95 * errors, index=index)
    panel.axes.set_xlabel(SIZE_LABEL)
