"""The paper's empirical claims."""

from collections.abc import Iterator

import numpy as np

from compoundlife.audit.claims import Claim, agreed, at_most, figures
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.audited import Sources
from compoundlife.papers.barretosouza2013 import tables
from compoundlife.papers.barretosouza2013.contents import DATA
from compoundlife.report.shapes import shape
from compoundlife.report.tables import number


def claims(sources: Sources) -> Iterator[Claim]:
    family = [distribution("epl", rate=1, theta=theta) for theta in (0.05, 0.5, 5, 50)]
    for function, noun in (("pdf", "density"), ("hazard", "failure rate")):
        found = {shape(d, function, 15) for d in family}
        yield Claim(
            "Section 2",
            f"EPL's {noun} decreases.",
            found == {"decreasing"},
            f"It is {', '.join(sorted(found))} at every θ tried.",
        )
    steps = np.diff([d.mean_residual_life([0, 0.5, 2, 6]) for d in family])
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
    moments = np.array(
        [[row[f"r{r}"] for r in (1, 2, 3, 4)] for row in tables.order_statistics().rows]
    )
    errors = np.abs(moments[::2] / moments[1::2] - 1)
    yield Claim(
        "Section 3",
        "The truncated series agrees well with numerical integration.",
        at_most(errors.max(), 0.01, 0.25),
        f"It is within 1% for {(errors < 0.01).sum()} of the {errors.size} moments, and the worst "
        f"is off by {errors.max():.0%}.",
    )
    fits = [tables.fits(sources.dataset(name)).rows for name in DATA]
    least = min(row["ks_p"] for rows in fits for row in rows)
    yield Claim(
        "Section 6",
        "The K-S test rejects none of the six distributions at any usual level.",
        least > 0.1,
        f"The least p-value is {least:.2f}.",
    )
    gaps = [2 * (max(row["loglik"] for row in rows) - rows[0]["loglik"]) for rows in fits]
    own, best = [rows[0]["ks"] for rows in fits], [min(r["ks"] for r in rows) for rows in fits]
    yield Claim(
        "Sections 6 and 7",
        "EPL is a good competitor of the five other distributions.",
        agreed(at_most(max(np.divide(own, best)), 1.05, 2), at_most(max(gaps), 1, 10)),
        f"On the two data sets its K-S statistic is {figures(own, '.3f')}, against at best "
        f"{figures(best, '.3f')}. Its AIC is {figures(gaps, '.2f')} above the best.",
        is_central=True,
    )
