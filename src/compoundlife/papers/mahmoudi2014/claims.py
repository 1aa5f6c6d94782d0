"""The paper's empirical claims, each tested by our own computation."""

import itertools
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from compoundlife.audit.claims import Claim, agreed, at_most, figures
from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.diagnosis import NO_MAXIMUM
from compoundlife.papers.audited import Sources
from compoundlife.papers.mahmoudi2014 import tables
from compoundlife.papers.mahmoudi2014.information import PARAMETERS
from compoundlife.papers.shape_claims import hazard_shapes, shape_names, upside_down_bathtub
from compoundlife.papers.stored_fits import fit_of
from compoundlife.prose import listed
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.observed import ObservedCurves
from compoundlife.report.shapes import BATHTUB, DECREASING, INCREASING, Shape


def claims(sources: Sources) -> Iterator[Claim]:
    """Yield each of the paper's claims, with its outcome and the evidence for it."""
    data = sources.dataset("leukemia")
    yield _rising_rate(data)
    yield from _criteria(data)
    yield _best_count(data)
    yield _tests(data)
    yield from _shapes()
    yield from _simulation(sources.summary())
    yield _information(sources)


def _rising_rate(data: Dataset) -> Claim:
    """Return the claim on the total-time-on-test plot, which a rising rate keeps high."""
    fraction, spent = ObservedCurves(data.lifetimes).time_on_test()
    return Claim(
        "Section 7",
        "The TTT plot of the leukemia data points to an increasing failure rate.",
        bool((spent >= fraction - 1e-12).all()),
        f"The curve is above the diagonal at {(spent > fraction + 1e-12).sum()} of its "
        f"{fraction.size - 2} distinct inner points.",
    )


def _criteria(data: Dataset) -> Iterator[Claim]:
    """Yield the claims that LFRG is best, with θ allowed to be negative as the authors did."""
    rows = [row for row in tables.fits(data, negative_theta=True).rows if "aic" in row]
    groups = (
        ({"minus_2_loglik": "−2 log L", "ks": "K-S", "ad": "AD", "cm": "CM"}, False),
        ({"aic": "AIC", "aicc": "AICC", "bic": "BIC"}, True),
    )
    for criteria, is_central in groups:
        best = [min(rows, key=itemgetter(key)) for key in criteria]
        winners = list(dict.fromkeys(row["distribution"] for row in best))
        gaps = [rows[0][key] - row[key] for key, row in zip(criteria, best, strict=True)]
        evidence = f"With θ allowed to be negative, as in the paper, the best is {listed(winners)}"
        evidence += f", by {figures(gaps, '.1f')}." if any(gaps) else "."
        claim = f"LFRG is the best of the seven models by {listed(criteria.values())}."
        yield Claim("Section 7", claim, winners == ["LFRG"], evidence, is_central)


def _best_count(data: Dataset) -> Claim:
    """Return the claim that the geometric count fits best, with and without fits in a limit."""
    counts = {"LFRG": "geometric", "LFRP": "poisson", "LFRB": "binomial10", "LFRL": "logarithmic"}
    series, parallel = (
        {label: fit_of(data, f"lfr-{count}{system}") for label, count in counts.items()}
        for system in ("", "-parallel")
    )
    peaks = {label: fit for label, fit in parallel.items() if fit.status != NO_MAXIMUM}
    endless = [
        f" {label} has no maximum there; its −2 log L falls to {-2 * fit.loglik:.1f} in a limit."
        for label, fit in parallel.items()
        if label not in peaks
    ]
    in_series = max(fit.loglik for fit in series.values())
    lead = parallel["LFRG"].loglik
    return Claim(
        "Section 7",
        "LFRG fits best among LFRG, LFRP, LFRB and LFRL.",
        agreed(*(all(fit.loglik <= lead for fit in fits.values()) for fits in (peaks, parallel))),
        f"As series systems the four have −2 log L = {-2 * in_series:.1f} "
        "at best. With θ allowed to be negative, as in the paper, it is "
        + listed(f"{-2 * fit.loglik:.1f} for {label}" for label, fit in peaks.items())
        + f" (m = 10).{''.join(endless)}",
    )


def _tests(data: Dataset) -> Claim:
    """Return the claim on Table 6's tests, by the paper's own χ² reference."""
    rows = [
        row for row in tables.likelihood_ratio_tests(data, negative_theta=True).rows if "df" in row
    ]
    return Claim(
        "Section 7",
        "The likelihood-ratio tests show LFRG to be better than each of its five submodels.",
        at_most(max(row["p_value_chi2"] for row in rows), 0.01, 0.1),
        "The paper's own χ² test, with θ allowed to be negative, gives p = "
        + listed(f"{number(r['p_value_chi2'], '.2g')} for {r['distribution']}" for r in rows)
        + ". The paper itself rejects EG and RG only at levels near 0.2.",
        is_central=True,
    )


def _shapes() -> Iterator[Claim]:
    """Yield the claims on the shapes that the failure rates can take."""
    counts = [(c, theta) for c in ("geometric", "logarithmic") for theta in (0.3, 0.8, 0.99)]
    counts += [(c, theta) for c in ("poisson", "binomial10") for theta in (0.2, 2, 5, 8)]
    hazards = ((1, 0), (1, 0.5), (0.2, 1), (0.05, 1.5), (0, 1))
    family = [
        distribution(f"lfr-{c}", a=a, b=b, theta=t)
        for (c, t), (a, b) in itertools.product(counts, hazards)
    ]
    four = {INCREASING, DECREASING, BATHTUB, Shape((1, -1, 1))}
    shapes = hazard_shapes(family)
    yield Claim(
        "Abstract",
        "The failure rate can be increasing, decreasing, a bathtub, or rise, fall and rise.",
        shapes >= four,
        f"The {len(family)} settings tried give these shapes: {shape_names(shapes)}.",
    )
    yield upside_down_bathtub("Abstract", "The", family, "b")
    plain = hazard_shapes(distribution("ep", rate=1, theta=theta) for theta in (0.1, 1, 5, 20))
    linear = hazard_shapes(member for member in family if member.model == "lfr-poisson")
    evidence = f"It is {shape_names(plain)} at every θ tried."
    if linear >= four:
        evidence += " LFRP's does take all four, so EP may be a slip for LFRP."
    yield Claim(
        "Section 4.5",
        "EP's failure rate can be decreasing, increasing, a bathtub, or rise, fall and rise.",
        plain >= four,
        evidence,
    )


def _simulation(rows: list[Row]) -> Iterator[Claim]:
    """Yield Section 6's first four observations, judged by our own study's summary."""
    failed = sum(row["failed"] for row in rows)
    total = sum(row["replicates"] for row in rows)
    yield Claim(
        "Section 6 (i)",
        "EM converged in every case.",
        failed == 0,
        f"It met the stopping rule in {total - failed:,} of {total:,} samples.",
    )
    relative = [
        abs(row[f"bias_{name}"]) / row[name] for row in rows for name in PARAMETERS if row[name]
    ]
    yield Claim(
        "Section 6 (ii)",
        "The average estimates are mostly near the true values.",
        agreed(
            at_most(np.quantile(relative, 0.9), 0.1, 0.1), at_most(np.median(relative), 0.5, 0.5)
        ),
        f"Half of the biases are under {np.median(relative):.0%} of the true value, and a tenth "
        f"are over {np.quantile(relative, 0.9):.0%}.",
    )
    sizes = sorted({row["n"] for row in rows})
    small, large = (
        {_setting(row): row for row in rows if row["n"] == n} for n in (sizes[0], sizes[-1])
    )
    pairs = [(small[s], large[s], name) for s in small if s in large for name in PARAMETERS]
    span = f"From n = {sizes[0]} to {sizes[-1]}"
    closer = sum(abs(b[f"bias_{name}"]) < abs(a[f"bias_{name}"]) for a, b, name in pairs)
    yield Claim(
        "Section 6 (iii)",
        "The results suggest that the estimates are consistent.",
        at_most(1 - closer / max(len(pairs), 1), 0.1, 1),  # no finite n can refute it
        f"{span} the bias shrinks in {closer} of {len(pairs)} cases.",
    )
    tighter = sum(b[f"sim_std_{name}"] < a[f"sim_std_{name}"] for a, b, name in pairs)
    yield Claim(
        "Section 6 (iv)",
        "The standard errors decrease as n grows.",
        at_most(1 - tighter / len(pairs), 0.1, 0.5) if len(sizes) > 1 and pairs else None,
        f"{span} the simulated one does so in {tighter} of {len(pairs)} cases.",
    )


def _information(sources: Sources) -> Claim:
    """Return Section 6's last observation. It is about the paper's own columns, so they decide."""
    rows = sources.summary()
    n = max(row["n"] for row in rows)
    ours = [
        np.nanmedian(
            [r[f"em_std_median_{name}"] / r[f"sim_std_{name}"] for r in rows if r["n"] == n]
        )
        for name in PARAMETERS
    ]
    header, *printed = [*sources.grid("table2"), *sources.grid("table4")[1:]]
    table = np.array([row for row in printed if row[0] == printed[-1][0]], float)
    theirs = [
        np.median(table[:, header.index(f"EM.std {s}")] / table[:, header.index(f"Sim.std {s}")])
        for s in "abθ"
    ]
    return Claim(
        "Section 6 (v)",
        "At large n, the standard errors from the information are close to the simulated ones.",
        at_most(max(max(ratio, 1 / ratio) for ratio in theirs), 1.1, 2),
        f"In the paper's own tables at n = {printed[-1][0]} they are typically "
        f"{figures(theirs, '.2f')} times the simulated ones, for a, b and θ. Louis's formulas "
        f"without the misprints give {figures(ours, '.2f')} times at n = {n}.",
        is_central=True,
    )


def _setting(row: Row) -> tuple:
    return row["model"], *(row[name] for name in PARAMETERS)
