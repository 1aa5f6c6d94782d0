"""The paper's empirical claims."""

import itertools
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from compoundlife.audit.statements import Claim
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.empirical import total_time_on_test
from compoundlife.estimation.fitting import fit
from compoundlife.lifetimes.datasets import Dataset
from compoundlife.papers.audited import Sources
from compoundlife.papers.mahmoudi2014 import tables
from compoundlife.papers.mahmoudi2014.study import NAMES
from compoundlife.presentation.shapes import final_rise, shape
from compoundlife.presentation.tables import Row

_CRITERIA = {
    "minus_2_loglik": "−2 log L",
    "aic": "AIC",
    "aicc": "AICC",
    "bic": "BIC",
    "ks": "K-S",
    "ad": "AD",
    "cm": "CM",
}


def claims(sources: Sources) -> Iterator[Claim]:
    yield from _leukemia(sources.dataset("leukemia"))
    yield from _shapes()
    yield from _simulation(sources)


def _leukemia(data: Dataset) -> Iterator[Claim]:
    fraction, spent = total_time_on_test(data.times)
    yield Claim(
        "Section 7",
        "The leukemia data have an increasing failure rate.",
        bool((spent >= fraction - 1e-12).all()),
        f"The TTT curve is above the diagonal at {(spent > fraction + 1e-12).sum()} of "
        f"{fraction.size - 2} inner points.",
    )
    rows = [row for row in tables.fits(data, negative_theta=True).rows if "aic" in row]
    winners = {
        label: min(rows, key=itemgetter(key))["distribution"] for key, label in _CRITERIA.items()
    }
    yield Claim(
        "Section 7",
        "LFRG is the best of the seven models by Table 5's criteria.",
        set(winners.values()) == {"LFRG"},
        "With θ allowed to be negative, the best is "
        + ", ".join(f"{m} by {c}" for c, m in winners.items())
        + ".",
        is_central=True,
    )
    best = {
        label: max(fit(data.times, f"lfr-{count}{system}").loglik for system in ("", "-parallel"))
        for label, count in (
            ("LFRG", "geometric"),
            ("LFRP", "poisson"),
            ("LFRB (m = 10)", "binomial10"),
            ("LFRL", "logarithmic"),
        )
    }
    yield Claim(
        "Section 7",
        "LFRG fits best among LFRG, LFRP, LFRB and LFRL.",
        max(best.values()) == best["LFRG"],
        "Taking the better of series and parallel for each, as Table 5 does for "
        "LFRG, −2 log L comes down to "
        + ", ".join(f"{-2 * value:.1f} for {label}" for label, value in best.items())
        + ".",
    )
    tests = [row for row in tables.tests(data, negative_theta=True).rows if "df" in row]
    yield Claim(
        "Section 7",
        "The likelihood-ratio tests favour LFRG over all of its submodels.",
        all(row["p_value"] < 0.05 for row in tests),
        "With θ allowed to be negative, p is "
        + ", ".join(f"{r['p_value']:.2g} for {r['distribution']}" for r in tests)
        + ".",
        is_central=True,
    )


def _shapes() -> Iterator[Claim]:
    counts = [
        (count, theta) for count in ("geometric", "logarithmic") for theta in (0.3, 0.8, 0.99)
    ]
    counts += [(count, theta) for count in ("poisson", "binomial10") for theta in (0.2, 2, 8)]
    hazards = ((1, 0), (1, 0.5), (0.2, 1), (0.05, 1.5), (0, 1))
    family = [
        distribution(f"lfr-{c}", a=a, b=b, theta=t)
        for (c, t), (a, b) in itertools.product(counts, hazards)
    ]
    found = {shape(d, "hazard", final_rise(d)) for d in family}
    evidence = f"Over the whole range, {len(family)} settings give: {', '.join(sorted(found))}."
    named = {"increasing", "decreasing", "bathtub", "increasing-decreasing-increasing"}
    yield Claim(
        "Abstract",
        "The failure rate can be increasing, decreasing, a bathtub, or rise, fall and rise.",
        found >= named,
        evidence,
    )
    yield Claim(
        "Abstract",
        "The failure rate can be an upside-down bathtub.",
        "unimodal" in found,
        f"{evidence} With b > 0 it always rises in the end, as Proposition 4 says.",
    )
    plain = {
        shape(distribution("ep", rate=1, theta=theta), "hazard", 15) for theta in (0.1, 1, 5, 20)
    }
    yield Claim(
        "Section 4.5",
        "EP's failure rate takes four different shapes.",
        len(plain) > 1,
        f"It is {', '.join(sorted(plain))} at every θ tried. The sentence fits LFRP.",
    )


def _simulation(sources: Sources) -> Iterator[Claim]:
    rows = sources.summary()
    sizes = sorted({row["n"] for row in rows})
    small, large = (
        {_setting(row): row for row in rows if row["n"] == n} for n in (sizes[0], sizes[-1])
    )
    failed, total = sum(row["failed"] for row in rows), sum(row["replicates"] for row in rows)
    yield Claim(
        "Section 6 (i)",
        "EM always converges.",
        failed == 0,
        f"It met the stopping rule in {total - failed:,} of {total:,} samples.",
    )
    relative = np.array(
        [abs(row[f"bias_{name}"]) / row[name] for row in rows for name in NAMES if row[name]]
    )
    yield Claim(
        "Section 6 (ii)",
        "The average estimates are near the true values (taken here as within 25%, "
        "in nine cases of ten).",
        bool((relative < 0.25).mean() >= 0.9),
        f"{(relative < 0.25).mean():.0%} are; the largest bias is "
        f"{relative.max():.0%} of the true value.",
    )
    for where, key, claim in (
        ("iii", "bias", "The biases shrink as n grows"),
        ("iv", "sim_std", "The estimates' spread shrinks as n grows"),
    ):
        shrinks = np.array(
            [
                abs(large[s][f"{key}_{name}"]) < abs(small[s][f"{key}_{name}"])
                for s in small.keys() & large.keys()
                for name in NAMES
            ]
        )
        yield Claim(
            f"Section 6 ({where})",
            f"{claim} (taken here as in three cases of four).",
            bool(shrinks.mean() >= 0.75),
            f"From n = {sizes[0]} to {sizes[-1]}, in {shrinks.sum()} of {shrinks.size} cases.",
        )
    ours = [
        float(
            np.nanmedian([row[f"em_std_{name}"] / row[f"sim_std_{name}"] for row in large.values()])
        )
        for name in NAMES
    ]
    header, *printed = [*sources.grid("table2"), *sources.grid("table4")[1:]]
    table = np.array([row for row in printed if row[0] == printed[-1][0]], float)
    theirs = [
        np.median(table[:, header.index(f"EM.std {s}")] / table[:, header.index(f"Sim.std {s}")])
        for s in "abθ"
    ]
    yield Claim(
        "Section 6 (v)",
        "At large n the information's standard errors are close to the simulated ones "
        "(taken here as within 25%).",
        all(0.8 < ratio < 1.25 for ratio in ours),
        "For a, b and θ the median ratios are {:.2f}, {:.2f} and {:.2f} by Louis's method, ".format(
            *ours
        )
        + "and {:.2f}, {:.2f} and {:.2f} in the printed tables.".format(*theirs),
        is_central=True,
    )


def _setting(row: Row) -> tuple:
    return row["model"], *(row[name] for name in NAMES)
