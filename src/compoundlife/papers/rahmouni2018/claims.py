"""The paper's empirical claims, and what its Table 3 says under any assignment of columns."""

import itertools
from collections.abc import Iterator

import numpy as np

from compoundlife.audit.statements import Claim
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.audited import Sources
from compoundlife.papers.rahmouni2018 import tables
from compoundlife.papers.rahmouni2018.study import METHODS
from compoundlife.presentation.shapes import shape

_STATISTICS = [f"{kind}_{symbol}" for kind in ("var", "mse") for symbol in ("p", "theta")]


def claims(sources: Sources) -> Iterator[Claim]:
    yield from _shapes()
    yield from _fits(sources)
    yield from _simulation(sources)


def _shapes() -> Iterator[Claim]:
    shapes = {
        (k, p): shape(distribution(f"egtl-k{k}", rate=1, theta=p), "hazard", 15)
        for k in (1, 2, 3, 4)
        for p in (0.1, 0.5, 0.9, 0.99)
    }
    first = {word for (k, _), word in shapes.items() if k == 1}
    yield Claim(
        "Section 2.3",
        "For k = 1 the failure rate decreases.",
        first == {"decreasing"},
        f"It is {', '.join(sorted(first))} at every p tried.",
    )
    others = [
        f"k = {k}, p = {p}" for (k, p), word in shapes.items() if k > 1 and word != "increasing"
    ]
    yield Claim(
        "Sections 2.3 and 5",
        "For k > 1 the failure rate increases.",
        not others,
        f"It rises and then falls at: {'; '.join(others)}."
        if others
        else "It does at every p tried.",
        is_central=True,
    )


def _fits(sources: Sources) -> Iterator[Claim]:
    rows = tables.fits(sources.dataset("brakes"), sources.dataset("yarn")).rows
    sets = [list(group) for _, group in itertools.groupby(rows, lambda row: row["data"])]
    rejected = [row for row in rows if row["ks_p"] < 0.05]
    yield Claim(
        "Section 5",
        "The K-S test rejects EGTL for k = 1 alone.",
        [row["model"] for row in rejected] == ["exponential-logarithmic"] * 2,
        "At the maxima it rejects: "
        + "; ".join(f"{row['distribution']}, p = {row['ks_p']:.2g}" for row in rejected)
        + ".",
    )
    gaps = [
        2
        * (
            min(r["minus_loglik"] for r in one if "p" in r)
            - min(r["minus_loglik"] for r in one if "shape" in r)
        )
        for one in sets
    ]
    yield Claim(
        "Sections 5 and 6",
        "EGTL competes with the gamma and Weibull (taken here as within 2 in AIC).",
        max(gaps) < 2,
        (
            "The best EGTL's AIC less the better of theirs is {:.1f} on the brakes "
            "and {:.1f} on the yarn."
        ).format(*gaps),
    )


def _simulation(sources: Sources) -> Iterator[Claim]:
    rows = sources.summary()
    sizes = sorted({row["n"] for row in rows})
    small, large = ([row for row in rows if row["n"] == n] for n in (sizes[0], sizes[-1]))
    keys = [f"{method}_{statistic}" for method in METHODS for statistic in _STATISTICS]
    shrinks = np.array([b[key] < a[key] for a, b in zip(small, large, strict=True) for key in keys])
    yield Claim(
        "Section 4",
        "Variances and mean squared errors shrink as n grows (taken here as in "
        "three cases of four).",
        bool(shrinks.mean() >= 0.75),
        f"From n = {sizes[0]} to {sizes[-1]}, in {shrinks.sum()} of {shrinks.size} cases.",
    )
    lower = np.array(
        [row[f"bayes_{key}"] < row[f"ml_{key}"] for row in rows for key in _STATISTICS]
    )
    yield Claim(
        "Section 4",
        "Bayes mostly has smaller errors than maximum likelihood.",
        bool(lower.mean() > 0.5),
        f"In {lower.sum()} of {lower.size} cases, with the prior chosen here.",
    )
    printed = [
        (row[:4], [float(text) for text in row[4:] if text]) for row in sources.grid("table3")[1:]
    ]
    # A row has three variances of p, and none can pass 1/4; a short row may have lost one.
    impossible = [
        key for key, values in printed if sum(v <= 0.2503 for v in values) + 12 - len(values) < 3
    ]
    yield Claim(
        "Table 3",
        "Under some assignment of columns, each row holds three possible variances of p.",
        not impossible,
        f"An estimate in [0, 1] has variance at most 0.25, and {len(impossible)} of "
        f"{len(printed)} rows have too few values that small.",
    )
    ours = {tuple(float(row[key]) for key in ("n", "k", "p", "theta")): row for row in rows}
    pairs = [
        (ours[at], values) for key, values in printed if (at := tuple(map(float, key))) in ours
    ]
    too_large = sum(
        max(values) > 2 * max(row[key] for key in keys if "bayes" not in key)
        for row, values in pairs
    )
    yield Claim(
        "Table 3",
        "Under some assignment of columns, Table 3's values are of the size that the study gives.",
        too_large == 0,
        f"In {too_large} of {len(pairs)} rows a printed value is over twice every "
        "variance and mean squared error "
        "that maximum likelihood or moments has there.",
        is_central=True,
    )
