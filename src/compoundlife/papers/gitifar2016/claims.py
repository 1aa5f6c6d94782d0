"""The paper's empirical claims, each tested by our own computation."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

from compoundlife.audit.claims import Claim, at_most, figures
from compoundlife.audit.printed import printed
from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.fitting import fit
from compoundlife.papers.audited import Sources
from compoundlife.papers.gitifar2016 import tables
from compoundlife.papers.gitifar2016.contents import DATA
from compoundlife.papers.gitifar2016.observations import observations
from compoundlife.papers.shape_claims import hazard_shapes, shape_names, upside_down_bathtub
from compoundlife.papers.stored_fits import fit_of
from compoundlife.prose import listed
from compoundlife.report.csv_files import Row
from compoundlife.report.shapes import DECREASING, INCREASING, UNIMODAL, shape_of

_SERIES, _PARALLEL = "lfr-poisson", "lfr-poisson-parallel"


def claims(sources: Sources) -> Iterator[Claim]:
    """Yield each of the paper's claims, with its outcome and the evidence for it."""
    datasets = [sources.dataset(name) for name in DATA]
    yield _system(sources, datasets)
    yield _best(datasets)
    yield from _fits(datasets)
    yield _linear_tails(datasets)
    yield from _shapes()
    yield _one_solution(datasets, sources.summary())
    yield from observations()


def _system(sources: Sources, datasets: list[Dataset]) -> Claim:
    """Return the claim that LFRP was fitted as defined, by its printed likelihoods."""
    grids = [sources.grid(f"table{i}") for i in (2, 3, 4)]
    shown = [
        printed(row[grid[0].index("-ln L")]) for grid in grids for row in grid if row[0] == "LFRP"
    ]
    series, parallel = (
        [-fit_of(data, model).loglik for data in datasets] for model in (_SERIES, _PARALLEL)
    )
    return Claim(
        "Tables 2-4",
        "The LFRP rows are fits of equation (1), a series system.",
        all(number.span.holds(value) for number, value in zip(shown, series, strict=True)),
        f"On the three data sets −ln L is {figures(series, '.3f')} for the series system, and "
        f"{figures(parallel, '.3f')} for the parallel one. The paper prints "
        f"{figures((number.value for number in shown), '.3f')}.",
        is_central=True,
    )


def _best(datasets: list[Dataset]) -> Claim:
    """Return the claim that LFRP is best. Only a fit that has a maximum can beat it."""
    rows = [
        row
        for data in datasets
        for row in tables.corrected_fits(data).rows
        if row["distribution"] == "LFRP"
    ]
    defined, series, parallel = (
        [row["aic_gap"] for row in rows if row["reading"] == reading.heading]
        for reading in (tables.AS_DEFINED, tables.IN_SERIES, tables.IN_PARALLEL)
    )
    mixed = [
        min(tables.fits(data).rows, key=lambda row: row["aic"])["distribution"] for data in datasets
    ]
    return Claim(
        "Sections 4 and 5",
        "LFRP has the least AIC of the twelve distributions on each data set.",
        any(max(gaps) == 0 for gaps in (defined, series, parallel)),
        f"With the models as the paper defines them, its AIC is {figures(defined, '.1f')} above "
        f"the best fit that has a maximum. With all of them parallel, it is "
        f"{figures(parallel, '.1f')} above. In the paper's own mix of series and parallel fits, it "
        f"is the best on {mixed.count('LFRP')} data sets of {len(mixed)}.",
        is_central=True,
    )


def _fits(datasets: list[Dataset]) -> Iterator[Claim]:
    """Yield Section 4's other claims on the fits: the tests, components, errors and edges."""
    series, parallel = (
        tables.likelihood_ratio_tests(*datasets, parallel=side).rows for side in (False, True)
    )
    statistics = [row["statistic"] for row in series]
    if any(statistics):
        in_series = (
            "The series system that the paper defines has statistics of "
            f"{figures(statistics, '.1f')}."
        )
    else:
        in_series = (
            "The series system that the paper defines fits no better than LFR on any of them."
        )
    in_parallel = max(row["p_value"] for row in parallel)
    yield Claim(
        "Section 4",
        "LFRP fits significantly better than LFR on each data set.",
        at_most(max(row["p_value"] for row in series), 0.01, 0.1),
        f"{in_series} The parallel system that it fitted has p = {in_parallel:.2g} or less.",
        is_central=True,
    )
    counts = [row["components"] for row in tables.components(*datasets, parallel=False).rows]
    fitted = [row["components"] for row in tables.components(*datasets, parallel=True).rows]
    yield Claim(
        "Section 4",
        "The data can be modelled as series systems with about 2, 2 and 5 components on average.",
        at_most(max(np.abs(np.divide(counts, fitted) - 1)), 0.05, 0.5),
        f"The fitted series systems have {figures(counts, '.1f')} components on average. The "
        f"figures {figures(fitted, '.1f')} belong to parallel systems.",
        is_central=True,
    )
    fits = [fit_of(data, _PARALLEL) for data in datasets]
    pairs = [(f.standard_errors[name], value) for f in fits for name, value in f.parameters.items()]
    over = [f"{error:.3f} against {value:.3f}" for error, value in pairs if error > value]
    yield Claim(
        "Section 4",
        "LFRP's standard errors are smaller than its estimates.",
        not over,
        f"In the fits that the paper prints, {len(pairs) - len(over)} of the {len(pairs)} are"
        + (f"; the exception is {listed(over)}." if over else "."),
    )
    thetas = [fit_of(data, m).parameters["theta"] for m in ("lfrg", "lfrl") for data in datasets]
    yield Claim(
        "Section 4",
        "LFRG and LFRL have their maxima at λ = 0.",
        not any(thetas),
        f"It is so in {thetas.count(0)} of the {len(thetas)} fits.",
    )


def _linear_tails(datasets: list[Dataset]) -> Claim:
    """Return the claim that the failure rates are linear, which a test cannot refute."""
    p_values = [_curvature_test(data.times) for data in datasets]
    return Claim(
        "Section 1",
        "Each data set's failure rate is approximately linear, at least in the upper tail.",
        min(p_values) > 0.1 or None,  # a test can refute only an exactly linear rate
        f"Above the median, a test of a linear rate against a cubic has p = "
        f"{figures(p_values, '.2g')}. The paper does not say where the tail starts, or how near to "
        "linear it means.",
    )


def _curvature_test(times: np.ndarray) -> float:
    """Return the p-value of a linear failure rate against a cubic one, above the median.

    It is a likelihood-ratio test, and each rate is a polynomial with non-negative Bernstein
    coefficients.
    """
    beyond = times[times > np.median(times)] - np.median(times)
    x = beyond / beyond.max()

    def deviance(degree: int) -> float:
        j = np.arange(degree + 1)[:, None]
        rates = special.binom(degree, j) * x**j * (1 - x) ** (degree - j)
        exposure = special.betainc(j + 1, degree - j + 1, x).sum(axis=1) / (degree + 1)
        bounds = [(1e-9, None)] * (degree + 1)
        best = optimize.minimize(
            lambda c: c @ exposure - np.log(c @ rates).sum(), np.ones(degree + 1), bounds=bounds
        )
        return 2 * best.fun

    return float(special.chdtrc(2, deviance(1) - deviance(3)))


def _shapes() -> Iterator[Claim]:
    """Yield the claims on the shapes of LFRP's density and failure rate."""
    family = [
        distribution(_SERIES, a=a, b=b, theta=theta)
        for a, b in ((1, 0), (1, 0.5), (0.5, 1), (0.05, 1), (0, 1))
        for theta in (0.1, 1, 3, 5, 10)
    ]
    tried = f"The {len(family)} settings tried give these shapes"
    densities = {shape_of(member, "pdf", member.isf(1e-9)) for member in family}
    hazards = hazard_shapes(family)
    yield Claim(
        "Section 1",
        "LFRP's density can be decreasing or unimodal.",
        densities >= {DECREASING, UNIMODAL},
        f"{tried}: {shape_names(densities)}.",
    )
    yield Claim(
        "Sections 1 and 5",
        "LFRP's failure rate can be increasing or decreasing.",
        hazards >= {INCREASING, DECREASING},
        f"{tried}: {shape_names(hazards)}.",
    )
    yield upside_down_bathtub("Sections 1 and 5", "LFRP's", family, "γ")


def _one_solution(datasets: list[Dataset], summary: list[Row]) -> Claim:
    """Return the claim that every start gave one solution.

    It reports what one optimiser did from unstated starts, so ours cannot refute it.
    """
    values = itertools.product((0.3, 1, 3), repeat=3)
    starts = [dict(zip(("a", "b", "theta"), start, strict=True)) for start in values]
    reached = []
    for data, model in itertools.product(datasets, (_SERIES, _PARALLEL)):
        highest = fit_of(data, model).loglik
        reached += [fit(data.times, model, start=start).loglik > highest - 1e-6 for start in starts]
    last = max(summary, key=lambda row: row["n"])
    return Claim(
        "Section 2",
        "R's optim returned the same solution from every starting value.",
        all(reached) or None,
        f"On the three data sets, in series and in parallel, {sum(reached)} of {len(reached)} "
        "climbs from a grid of starts reach the highest peak. That is not so for all data: a climb "
        f"from the true values misses it in {last['differ']:.0%} of simulated samples of "
        f"{last['n']}.",
    )
