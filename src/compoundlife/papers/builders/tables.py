"""Tables that describe data or a distribution."""

import numpy as np

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.report.tables import Column, Table

LEVELS = ("minimum", "first quartile", "median", "third quartile", "maximum")
INTERPOLATED = "Quartiles interpolate linearly between order statistics."
_ACROSS = 15


def five_numbers(times: np.ndarray) -> dict[str, float]:
    return dict(zip(LEVELS, np.quantile(times, np.arange(5) / 4), strict=True))


def summary_statistics(*data: Dataset) -> Table:
    each = {f"data_set_{i}": five_numbers(one.times) for i, one in enumerate(data, 1)}
    rows = [{"statistic": at} | {key: own[at] for key, own in each.items()} for at in LEVELS]
    columns = [Column(key, f"Data set {i}", ".4f") for i, key in enumerate(each, 1)]
    key = " ".join(f"{i}: {one.title}, in {one.axis_unit}." for i, one in enumerate(data, 1))
    caption = "Five-number summaries of the data sets."
    return Table(caption, [Column("statistic", "Statistic"), *columns], rows, [key, INTERPOLATED])


def listing(data: Dataset) -> Table:
    keys = [str(place) for place in range(1, _ACROSS + 1)]
    lines = (data.values[at : at + _ACROSS] for at in range(0, len(data.values), _ACROSS))
    return Table(
        f"{data.title}, in {data.axis_unit} (n = {len(data.values)}); {data.source}.",
        [Column(key, key, ".10g") for key in keys],
        [dict(zip(keys, line, strict=False)) for line in lines],
    )


@np.errstate(invalid="ignore")
def properties(curve: LifetimeDistribution) -> dict[str, float]:
    """The kurtosis is in excess of 3. One that is infinite or undefined is inf or nan."""
    names = ("mean", "variance", "skewness", "kurtosis", "q1", "median", "q3", "entropy")
    values = (*curve.stats("mvsk"), *curve.ppf([0.25, 0.5, 0.75]), curve.entropy())
    return dict(zip(names, map(float, values), strict=True))
