"""Tables 1-4."""

import functools
from fractions import Fraction
from math import comb, factorial

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.barretosouza2013.models import COMPETITORS
from compoundlife.papers.builders.fits import criteria, distances, estimates, status_notes
from compoundlife.papers.builders.fitted import fit_of
from compoundlife.papers.builders.tables import properties
from compoundlife.report.tables import Column, Row, Table, number

_BETA, _THETA, _N, _LAST_J = Fraction(1, 10), Fraction(1, 2), 20, 100


def moments() -> Table:
    each = {at: properties(distribution("epl", rate=1, theta=at)) for at in (0.5, 1.0, 5.0, 10.0)}
    rows = [
        {"theta": at, "cv": own["variance"] / own["mean"] ** 2, **own} for at, own in each.items()
    ]
    columns = [Column("mean", "mean", ".7f"), Column("variance", "variance", ".7f")]
    return Table(
        "Moments of EPL at β = 1.",
        [Column("theta", "θ", "g"), *columns, Column("cv", "cv", ".6f")],
        rows,
        ["As in the paper, cv is variance / mean²: the square of the coefficient of variation."],
    )


@functools.cache
def truncated_series(i: int, r: int, last_j: int = _LAST_J, signs: bool = True) -> float:
    """Equation (9). Its terms alternate and dwarf their sum, so they are added in 60 digits.

    Without `signs` it is the sum of their sizes, which bounds the error of double precision.
    """
    import mpmath

    theta, n, total = _THETA, _N, 0
    with mpmath.workdps(60):
        for k in range(n - i + 1, n + 1):
            by_j = [
                comb(j + 2 * k - 1, j) / mpmath.mpmathify(1 + theta) ** j for j in range(last_j + 1)
            ]
            powers = [mpmath.mpf(k + m) ** -r for m in range(k + last_j + 1)]
            for ell in range(k + 1):
                choices = (
                    (-1) ** (k - n + i + ell - 1) * comb(k - 1, n - i) * comb(n, k) * comb(k, ell)
                )
                above = theta ** (2 * k) * (3 + theta) ** (k - ell) * (2 + theta) ** ell
                below = (1 + theta) ** (ell + k) * (1 + 3 * theta + theta**2) ** k
                series = mpmath.fdot(by_j, powers[ell : ell + last_j + 1])
                total += (
                    mpmath.mpmathify((choices if signs else abs(choices)) * above / below) * series
                )
        return float(total * mpmath.mpmathify(factorial(r) / _BETA**r))


def order_statistics() -> Table:
    parent, orders = distribution("epl", rate=float(_BETA), theta=float(_THETA)), range(1, 5)
    rows: list[Row] = []
    for i in (1, 10, 20):
        ordered = parent.order_statistic(i, _N)
        rows += [
            {
                "i": i,
                "method": "Expression (9)",
                **{f"r{r}": truncated_series(i, r) for r in orders},
            },
            {"i": i, "method": "Numerical", **{f"r{r}": ordered.moment(r) for r in orders}},
        ]
    columns = [Column(f"r{r}", f"r = {r}", "#.7g") for r in orders]
    return Table(
        f"The r-th moment of the i-th of {_N} EPL lifetimes, at β = {float(_BETA)} and "
        f"θ = {float(_THETA)}.",
        [Column("i", "i", "d"), Column("method", "Method"), *columns],
        rows,
        [
            f"Expression (9) is the paper's series, cut at j = {_LAST_J} as there, and added in "
            "60 digits. The cut is what parts it from the integral, which is the true moment."
        ],
    )


def fits(data: Dataset) -> Table:
    results = {label: fit_of(data, one.model) for label, one in COMPETITORS.items()}
    rows = [
        {"distribution": label, **criteria(fit), **distances(fit, data.times, is_exact=True)}
        | dict(zip(("rate", "second"), COMPETITORS[label].pair(estimates(fit)), strict=True))
        for label, fit in results.items()
    ]
    columns = [
        Column(
            "distribution",
            "Distribution",
            lambda r: r["distribution"] + COMPETITORS[r["distribution"]].symbols,
        ),
        Column("rate"),
        Column("second"),
        Column(
            label="Estimates",
            form=lambda r: f"({number(r['rate'], '.4f')}, {number(r['second'], '.4f')})",
        ),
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
    return Table(caption, columns, rows, [note, *status_notes(results.items())])
