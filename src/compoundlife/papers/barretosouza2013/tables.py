"""Tables 1-4: the moments of EPL and of its order statistics, and the fits to two data sets."""

import functools
from fractions import Fraction
from math import comb, factorial

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.barretosouza2013.models import COMPETITORS
from compoundlife.papers.builders.descriptive_tables import properties
from compoundlife.papers.builders.fit_rows import (
    criteria,
    estimates,
    statistics_of_fit,
    status_notes,
)
from compoundlife.papers.stored_fits import fit_of
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table

# The setting of Table 2.
_BETA = Fraction(1, 10)
_THETA = Fraction(1, 2)
_SAMPLE_SIZE = 20
_LAST_J = 100  # where the paper cuts the series of equation (9)


def moments() -> Table:
    """Return Table 1: the mean and variance of EPL at four values of θ."""
    rows = []
    for theta in (0.5, 1.0, 5.0, 10.0):
        values = properties(distribution("epl", rate=1, theta=theta))
        rows.append({"theta": theta, "cv": values["variance"] / values["mean"] ** 2, **values})
    columns = [
        Column("theta", "θ", "g"),
        Column("mean", "mean", ".7f"),
        Column("variance", "variance", ".7f"),
        Column("cv", "cv", ".6f"),
    ]
    note = "As in the paper, cv is variance / mean²: the square of the coefficient of variation."
    return Table("Moments of EPL at β = 1.", columns, rows, [note])


def order_statistics() -> Table:
    """Return Table 2: moments of three order statistics, by equation (9) and by integration."""
    epl = distribution("epl", rate=float(_BETA), theta=float(_THETA))
    orders = range(1, 5)
    rows: list[Row] = []
    for i in (1, 10, 20):
        ith_smallest = epl.order_statistic(i, _SAMPLE_SIZE)
        by_series = {f"r{r}": truncated_series(i, r) for r in orders}
        by_integration = {f"r{r}": ith_smallest.moment(r) for r in orders}
        rows.append({"i": i, "method": "Expression (9)", **by_series})
        rows.append({"i": i, "method": "Numerical", **by_integration})
    columns = [
        Column("i", "i", "d"),
        Column("method", "Method"),
        *(Column(f"r{r}", f"r = {r}", "#.7g") for r in orders),
    ]
    caption = (
        f"The r-th moment of the i-th of {_SAMPLE_SIZE} EPL lifetimes, at β = {float(_BETA)} and "
        f"θ = {float(_THETA)}."
    )
    note = (
        f"Expression (9) is the paper's series, cut at j = {_LAST_J} as there, and added in "
        "60 digits. The cut is what parts it from the integral, which is the true moment."
    )
    return Table(caption, columns, rows, [note])


def fits(data: Dataset) -> Table:
    """Return Table 3 or 4: the six fits to one data set, with their Kolmogorov-Smirnov tests."""
    fitted = {label: fit_of(data, competitor.model) for label, competitor in COMPETITORS.items()}
    rows = []
    for label, fit in fitted.items():
        rate, second = COMPETITORS[label].papers_parameters(estimates(fit))
        row = {"distribution": label, "rate": rate, "second": second}
        rows.append(row | criteria(fit) | statistics_of_fit(fit, data.times, is_exact=True))
    columns = [
        Column("distribution", "Distribution", _name_with_symbols),
        Column("rate"),
        Column("second"),
        Column(label="Estimates", form=_pair_of_estimates),
        Column("ks", "K-S statistic", ".4f"),
        Column("ks_p", "p-value", ".4f"),
        *map(Column, ("loglik", "model", "status")),
    ]
    note = (
        "Each β is a rate, and p₂ is 1 minus the logarithmic count's parameter. The p-values come "
        "from the statistic's exact distribution, and ignore ties and that the parameters were "
        "estimated."
    )
    caption = f"Maximum-likelihood fits. {data.description}"
    return Table(caption, columns, rows, [note, *status_notes(fitted.items())])


def _name_with_symbols(row: Row) -> str:
    return row["distribution"] + COMPETITORS[row["distribution"]].symbols


def _pair_of_estimates(row: Row) -> str:
    return f"({number(row['rate'], '.4f')}, {number(row['second'], '.4f')})"


@functools.cache
def truncated_series(i: int, r: int, last_j: int = _LAST_J, signs: bool = True) -> float:
    """Return equation (9), cut at `last_j`: the r-th moment of Table 2's i-th order statistic.

    Its terms alternate and dwarf their sum, so they are added in 60 digits. Without `signs` the
    result is the sum of their sizes, which bounds the error of adding them in double precision.
    """
    import mpmath

    theta, n = _THETA, _SAMPLE_SIZE
    total = 0
    with mpmath.workdps(60):
        for k in range(n - i + 1, n + 1):
            by_j = [
                comb(j + 2 * k - 1, j) / mpmath.mpmathify(1 + theta) ** j for j in range(last_j + 1)
            ]
            powers = [mpmath.mpf(k + m) ** -r for m in range(k + last_j + 1)]  # at m = j + ell
            for ell in range(k + 1):
                sign = (-1) ** (k - n + i + ell - 1) if signs else 1
                binomials = comb(k - 1, n - i) * comb(n, k) * comb(k, ell)
                numerator = theta ** (2 * k) * (3 + theta) ** (k - ell) * (2 + theta) ** ell
                denominator = (1 + theta) ** (ell + k) * (1 + 3 * theta + theta**2) ** k
                sum_over_j = mpmath.fdot(by_j, powers[ell : ell + last_j + 1])
                total += mpmath.mpmathify(sign * binomials * numerator / denominator) * sum_over_j
        return float(total * mpmath.mpmathify(factorial(r) / _BETA**r))
