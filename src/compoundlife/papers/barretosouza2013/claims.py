"""The paper's empirical claims, each tested by our own computation."""

from collections.abc import Iterator

import numpy as np

from compoundlife.audit.claims import Claim, agreed, at_most, figures
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.audited import Sources
from compoundlife.papers.barretosouza2013 import tables
from compoundlife.papers.barretosouza2013.contents import DATA
from compoundlife.report.number_formats import number
from compoundlife.report.shapes import DECREASING, shape_of


def claims(sources: Sources) -> Iterator[Claim]:
    """Yield each of the paper's claims, with its outcome and the evidence for it."""
    yield from _properties()
    yield _series()
    yield from _fits(sources)


def _properties() -> Iterator[Claim]:
    """Yield Section 2's claims on the shapes of EPL's functions, and on its limit."""
    family = [distribution("epl", rate=1, theta=theta) for theta in (0.05, 0.5, 5, 50)]
    for function, noun in (("pdf", "density"), ("hazard", "failure rate")):
        shapes = {shape_of(member, function, 15) for member in family}
        yield Claim(
            "Section 2",
            f"EPL's {noun} decreases.",
            shapes == {DECREASING},
            f"It is {', '.join(sorted(map(str, shapes)))} at every θ tried.",
        )
    steps = np.diff([member.mean_residual_life([0, 0.5, 2, 6]) for member in family])
    yield Claim(
        "Section 2",
        "EPL's mean residual life increases.",
        bool((steps > 0).all()),
        f"It rises in {(steps > 0).sum()} of {steps.size} steps tried.",
    )
    x = np.linspace(0, 10, 101)
    distance = np.abs(distribution("epl", rate=1, theta=1e6).cdf(x) + np.expm1(-x)).max()
    yield Claim(
        "Section 2",
        "EPL tends to the exponential as θ grows.",
        bool(distance < 1e-5),
        f"At θ = 10⁶ the distribution functions differ by {number(distance, '.0e')} at most.",
    )


def _series() -> Claim:
    """Return the claim on Table 2, whose rows alternate between the series and quadrature."""
    moments = np.array(
        [[row[f"r{r}"] for r in (1, 2, 3, 4)] for row in tables.order_statistics().rows]
    )
    errors = np.abs(moments[::2] / moments[1::2] - 1)
    return Claim(
        "Section 3",
        "The truncated series agrees well with numerical integration.",
        at_most(errors.max(), 0.01, 0.25),
        f"It is within 1% for {(errors < 0.01).sum()} of the {errors.size} moments, and the worst "
        f"is off by {errors.max():.0%}.",
    )


def _fits(sources: Sources) -> Iterator[Claim]:
    """Yield the claims on the fits to the two data sets, in each of which EPL's row is first."""
    fits = [tables.fits(sources.dataset(name)).rows for name in DATA]
    least = min(row["ks_p"] for rows in fits for row in rows)
    yield Claim(
        "Section 6",
        "The K-S test rejects none of the six distributions at any usual level.",
        least > 0.1,
        f"The least p-value is {least:.2f}.",
    )
    gaps = [2 * (max(row["loglik"] for row in rows) - rows[0]["loglik"]) for rows in fits]
    epl_ks = [rows[0]["ks"] for rows in fits]
    best_ks = [min(row["ks"] for row in rows) for rows in fits]
    yield Claim(
        "Sections 6 and 7",
        "EPL is a good competitor of the five other distributions.",
        agreed(at_most(max(np.divide(epl_ks, best_ks)), 1.05, 2), at_most(max(gaps), 1, 10)),
        f"On the two data sets its K-S statistic is {figures(epl_ks, '.3f')}, against at best "
        f"{figures(best_ks, '.3f')}. Its AIC is {figures(gaps, '.2f')} above the best.",
        is_central=True,
    )
