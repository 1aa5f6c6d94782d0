"""Tables that several papers share, and the rows and columns that their own tables share."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.report.tables import Column, Table

FIVE_NUMBER_NAMES = ("minimum", "first quartile", "median", "third quartile", "maximum")
QUARTILE_NOTE = "Quartiles interpolate linearly between order statistics."
_VALUES_PER_LINE = 15


def five_number_summary(times: np.ndarray) -> dict[str, float]:
    """Return the minimum, the three quartiles and the maximum, each under its name."""
    return dict(zip(FIVE_NUMBER_NAMES, np.quantile(times, np.arange(5) / 4), strict=True))


def summary_statistics(*datasets: Dataset) -> Table:
    """Return the table of five-number summaries, with a column for each data set."""
    rows: list[dict[str, str | float]] = [{"statistic": level} for level in FIVE_NUMBER_NAMES]
    columns = [Column("statistic", "Statistic")]
    legend = []
    for place, data in enumerate(datasets, 1):
        key = f"data_set_{place}"
        for row, value in zip(rows, five_number_summary(data.times).values(), strict=True):
            row[key] = value
        columns.append(Column(key, f"Data set {place}", ".4f"))
        legend.append(f"{place}: {data.title}, in {data.axis_unit}.")
    notes = [" ".join(legend), QUARTILE_NOTE]
    return Table("Five-number summaries of the data sets.", columns, rows, notes)


def listing(data: Dataset) -> Table:
    """Return the table of all a data set's values, in their printed order."""
    keys = [str(place) for place in range(1, _VALUES_PER_LINE + 1)]
    starts = range(0, len(data.values), _VALUES_PER_LINE)
    return Table(
        f"{data.title}, in {data.axis_unit} (n = {len(data.values)}); {data.source}.",
        [Column(key, key, ".10g") for key in keys],
        [dict(zip(keys, data.values[start:], strict=False)) for start in starts],
    )


@np.errstate(invalid="ignore")
def properties(distribution: LifetimeDistribution) -> dict[str, float]:
    """Return the mean, variance, skewness, excess kurtosis, quartiles and entropy, by name.

    A moment that is infinite is inf, and one that is undefined is nan.
    """
    names = ("mean", "variance", "skewness", "kurtosis", "q1", "median", "q3", "entropy")
    moments = distribution.stats("mvsk")
    quartiles = distribution.ppf([0.25, 0.5, 0.75])
    values = (*moments, *quartiles, distribution.entropy())
    return dict(zip(names, map(float, values), strict=True))


def with_errors_in_csv(columns: Iterable[Column]) -> list[Column]:
    """Return a study's columns, each followed by its Monte Carlo error, which is not printed."""
    return [part for column in columns for part in (column, Column(f"{column.key}_mcse"))]


def with_errors_below(columns: Iterable[Column]) -> list[Column]:
    """Return a study's columns, each set to print its Monte Carlo error below its value."""
    return [dataclasses.replace(column, error=f"{column.key}_mcse") for column in columns]
