"""The paper's empirical claims, each tested by our own computation."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.audit.claims import Claim, agreed, at_most, figures
from compoundlife.distributions.distribution import Distribution, distribution
from compoundlife.inference.goodness import goodness_of_fit
from compoundlife.papers.audited import Sources
from compoundlife.papers.rahmouni2018 import layout, tables
from compoundlife.papers.shape_claims import shape_names
from compoundlife.prose import listed
from compoundlife.report.csv_files import Row
from compoundlife.report.shapes import DECREASING, INCREASING, shape_of

_DATA = ("brakes", "yarn")
_ORDERS = (1, 2, 3, 4)


def claims(sources: Sources) -> Iterator[Claim]:
    """Yield each of the paper's claims, with its outcome and the evidence for it."""
    yield from _fits(sources)
    yield from _shapes()
    yield from _simulation(sources)


def _printed_fits(sources: Sources, name: str) -> list[Distribution]:
    """Return EGTL of each order at the estimates that Table 6 prints for a data set."""
    return [
        distribution(f"egtl-k{k}", theta=float(row[1]), rate=float(row[2]))
        for k, row in zip(_ORDERS, sources.grid(f"table6_{name}")[1:], strict=False)
    ]


def _fits(sources: Sources) -> Iterator[Claim]:
    """Yield Section 5's claims on the fits to the two data sets."""
    rows = tables.fits(*map(sources.dataset, _DATA)).rows
    by_data = [list(group) for _, group in itertools.groupby(rows, lambda row: row["data"])]
    maxima = [row for group in by_data for row in group[: len(_ORDERS)]]
    printed = [
        (sources.dataset(name).times, egtl)
        for name in _DATA
        for egtl in _printed_fits(sources, name)
    ]
    pairs = zip(maxima, printed, strict=True)
    gaps = [-row["minus_loglik"] - egtl.logpdf(x).sum() for row, (x, egtl) in pairs]
    if min(gaps) > 0.01:
        evidence = (
            f"All {len(gaps)} are below the maximum, by {min(gaps):.2f} to {max(gaps):.0f} in "
            f"log-likelihood; {sum(gap > 1 for gap in gaps)} are more than 1 below."
        )
    else:
        evidence = f"The farthest is {max(gaps):.2g} below the maximum in log-likelihood."
    yield Claim(
        "Section 5",
        "Table 6's EGTL estimates are maximum-likelihood estimates.",
        at_most(max(gaps), 0.01, 1),
        evidence,
        is_central=True,
    )
    tests = np.array(
        [
            [row["ks_p"] for row in maxima],
            [goodness_of_fit(*pair).ks_p_asymptotic for pair in printed],
        ]
    ).reshape(2, len(_DATA), len(_ORDERS))
    first, later = tests[..., 0], tests[..., 1:]
    yield Claim(
        "Section 5",
        "At the 5% level, the K-S test rejects EGTL for k = 1 alone.",
        agreed(*(first[at].max() < 0.05 < later[at].min() for at in (0, 1))),
        f"At the maxima and at the printed estimates, p is at most {first.max():.3f} for k = 1, "
        f"and at least {later.min():.2f} for the others.",
    )

    def least(key: str, parameter: str) -> list[float]:
        """Return each data set's least value, among the models that have this parameter."""
        return [min(row[key] for row in group if parameter in row) for group in by_data]

    egtl_ks, their_ks = least("ks", "p"), least("ks", "shape")
    behind = 2 * np.subtract(least("minus_loglik", "p"), least("minus_loglik", "shape"))
    yield Claim(
        "Sections 5 and 6",
        "EGTL is very competitive with the gamma and Weibull distributions.",
        agreed(at_most(max(np.divide(egtl_ks, their_ks)), 1.05, 2), at_most(max(behind), 1, 10)),
        f"The paper argues from K-S. On the brakes and the yarn, EGTL's least is "
        f"{figures(egtl_ks, '.3f')}, against {figures(their_ks, '.3f')} for the better of the two. "
        f"Its least AIC is {figures(behind, '.1f')} above theirs.",
        is_central=True,
    )


def _shapes() -> Iterator[Claim]:
    """Yield the claims on the shape of the failure rate, for each order."""
    values = np.arange(1, 100) / 100
    shapes = {
        k: {p: shape_of(distribution(f"egtl-k{k}", rate=1, theta=p), "hazard", 15) for p in values}
        for k in _ORDERS
    }
    first = set(shapes.pop(1).values())
    yield Claim(
        "Section 2.3",
        "For k = 1 the failure rate decreases.",
        first == {DECREASING},
        f"It is {shape_names(first)} at every p tried.",
    )
    turns = {
        k: min(others)
        for k, by_p in shapes.items()
        if (others := [p for p, shape in by_p.items() if shape != INCREASING])
    }
    onsets = [f"{p:g} for k = {k}" for k, p in turns.items()]
    yield Claim(
        "Sections 2.3 and 5",
        "For k > 1 the failure rate increases.",
        not turns,
        f"It does for small p, but rises and then falls from p = {listed(onsets)}."
        if turns
        else "It does at every p tried.",
    )


def _simulation(sources: Sources) -> Iterator[Claim]:
    """Yield Section 4's claims, judged by Table 3 and by our own study."""
    header, *lines = layout.recover(sources.grid("table3"))
    keys = {heading: key for key, heading in layout.HEADINGS.items()}
    printed: list[Row] = [
        {"n": int(line[0])}
        | {keys[h]: float(text) for h, text in zip(header, line, strict=True) if text and h in keys}
        for line in lines
    ]
    rows = sources.summary()
    free_of_prior = [key for key in layout.HEADINGS if "bayes" not in key]
    ours, theirs = _shrinking(rows, free_of_prior), _shrinking(printed, list(layout.HEADINGS))
    yield Claim(
        "Section 4",
        "The variances and mean squared errors decrease as n grows.",
        agreed(*(at_most(1 - np.mean(falls), 0.1, 0.5) for falls in (ours, theirs))),
        f"From the smallest n to the largest, they do in {sum(theirs)} of the {len(theirs)} cases "
        f"that can be read in Table 3, and here in {sum(ours)} of the {len(ours)} that need no "
        "prior.",
    )
    lower = [row[f"bayes_{key}"] < row[f"ml_{key}"] for row in rows for key in layout.STATISTICS]
    yield Claim(
        "Section 4",
        "The Bayesian method generally has lower values than maximum likelihood.",
        np.mean(lower) >= 0.9 or None,  # another prior might bear it out
        f"With the prior chosen here, it does in {sum(lower)} of {len(lower)} cases.",
    )


def _shrinking(rows: Sequence[Row], keys: list[str]) -> list[bool]:
    """Return whether each statistic of each setting is less at the largest n than the smallest."""
    sizes = [row["n"] for row in rows]
    small, large = ([row for row in rows if row["n"] == n] for n in (min(sizes), max(sizes)))
    return [
        last[key] < first[key]
        for first, last in zip(small, large, strict=True)
        for key in keys
        if key in first and key in last
    ]
