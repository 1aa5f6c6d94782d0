"""The paper's empirical claims."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy import optimize, special

from compoundlife.audit.printed import printed
from compoundlife.audit.statements import Claim
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.fitting import fit
from compoundlife.lifetimes.datasets import Dataset
from compoundlife.papers.audited import Sources
from compoundlife.papers.gitifar2016 import tables
from compoundlife.papers.gitifar2016.contents import DATA
from compoundlife.papers.gitifar2016.outcomes import GREEK
from compoundlife.presentation.shapes import final_rise, shape
from compoundlife.presentation.tables import Row


def claims(sources: Sources) -> Iterator[Claim]:
    data = [sources.dataset(name) for name in DATA]
    yield _system(sources, data)
    yield from _fits(data)
    yield from _shapes()
    yield from _simulation(sources.summary())


def _listed(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def _system(sources: Sources, data: list[Dataset]) -> Claim:
    grids = [sources.grid(f"table{i}") for i in (2, 3, 4)]
    shown = [
        printed(row[grid[0].index("-ln L")]) for grid in grids for row in grid if row[0] == "LFRP"
    ]
    series, parallel = (
        [-fit(one.times, model).loglik for one in data] for model in ("lfrp", "lfrp-parallel")
    )
    return Claim(
        "Tables 2-4",
        "The LFRP rows are fits of the series system of equation (1).",
        all(
            number.span.low <= value <= number.span.high
            for number, value in zip(shown, series, strict=True)
        ),
        f"They print −ln L = {', '.join(number.text for number in shown)}. The series system has "
        f"{_listed(series, '.3f')}; the parallel system has {_listed(parallel, '.3f')}.",
        is_central=True,
    )


def _fits(data: list[Dataset]) -> Iterator[Claim]:
    rows = [
        row for one in data for row in tables.readings(one).rows if row["distribution"] == "LFRP"
    ]
    gaps = {
        name: [r["aic_gap"] for r in rows if r["reading"] == name]
        for name in dict.fromkeys(r["reading"] for r in rows)
    }
    yield Claim(
        "Sections 4 and 5",
        "LFRP is the best of the twelve distributions on each data set.",
        any(max(values) == 0 for values in gaps.values()),
        "Its AIC is above the best by, for the three sets: "
        + "; ".join(f"{_listed(values, '.1f')} ({name.lower()})" for name, values in gaps.items())
        + ".",
        is_central=True,
    )
    series, parallel = (
        [row["p_value"] for row in tables.tests(*data, parallel=side).rows]
        for side in (False, True)
    )
    yield Claim(
        "Section 4",
        "LFRP fits significantly better than LFR on each data set.",
        max(series) < 0.05,
        f"The series system that the paper defines has p = {_listed(series, '.2g')}. "
        f"The parallel system has p = {_listed(parallel, '.2g')}.",
        is_central=True,
    )
    counts = [row["components"] for row in tables.components(*data, parallel=False).rows]
    yield Claim(
        "Section 4",
        "The three systems behave as series systems of about two to five components.",
        min(counts) > 1.5,
        f"The fitted series systems have {_listed(counts, '.1f')} components on average.",
        is_central=True,
    )
    fits = [fit(one.times, "lfr-poisson-parallel") for one in data]
    ratios = [
        max(f.standard_errors[name] / value for name, value in f.parameters.items()) for f in fits
    ]
    yield Claim(
        "Section 4",
        "LFRP's standard errors are smaller than its estimates.",
        max(ratios) < 1,
        f"In the fits that the paper prints, the largest ratios are {_listed(ratios, '.2f')}.",
    )
    thetas = [
        fit(one.times, model).parameters["theta"] for model in ("lfrg", "lfrl") for one in data
    ]
    yield Claim(
        "Section 4",
        "LFRG and LFRL have their maxima at λ = 0.",
        not any(thetas),
        f"The estimates are {_listed(thetas, 'g')}.",
    )
    p_values = [_curvature_test(one.times) for one in data]
    yield Claim(
        "Section 1",
        "Each data set's failure rate is about linear in its upper tail.",
        min(p_values) > 0.05,
        f"Above the median, a linear rate against a cubic has p = {_listed(p_values, '.2g')}.",
    )


def _curvature_test(times: np.ndarray) -> float:
    """Likelihood ratio for polynomial failure rates with non-negative Bernstein coefficients."""
    beyond = times[times > np.median(times)] - np.median(times)
    x = beyond / beyond.max()

    def deviance(degree: int) -> float:
        j = np.arange(degree + 1)[:, None]
        rates = special.binom(degree, j) * x**j * (1 - x) ** (degree - j)
        exposure = special.betainc(j + 1, degree - j + 1, x).sum(axis=1) / (degree + 1)
        bounds = [(1e-9, None)] * (degree + 1)
        return (
            2
            * optimize.minimize(
                lambda c: c @ exposure - np.log(c @ rates).sum(), np.ones(degree + 1), bounds=bounds
            ).fun
        )

    return float(special.chdtrc(2, deviance(1) - deviance(3)))


def _shapes() -> Iterator[Claim]:
    family = [
        distribution("lfrp", a=a, b=b, theta=theta)
        for a, b in ((1, 0), (1, 0.5), (0.5, 1), (0.05, 1), (0, 1))
        for theta in (0.1, 1, 3, 10)
    ]
    densities = {shape(d, "pdf", d.isf(1e-9)) for d in family}
    hazards = {shape(d, "hazard", final_rise(d)) for d in family}
    yield Claim(
        "Section 1",
        "LFRP's density can be decreasing or unimodal.",
        densities >= {"decreasing", "unimodal"},
        f"{len(family)} settings give: {', '.join(sorted(densities))}.",
    )
    found = f"Over the whole range, {len(family)} settings give: {', '.join(sorted(hazards))}."
    yield Claim(
        "Sections 1 and 5",
        "LFRP's failure rate can be increasing or decreasing.",
        hazards >= {"increasing", "decreasing"},
        found,
    )
    yield Claim(
        "Sections 1 and 5",
        "LFRP's failure rate can be an upside-down bathtub.",
        "unimodal" in hazards,
        f"{found} It can rise and fall, but with γ > 0 it then rises again, as the "
        "paper's own limit shows.",
    )


def _simulation(summary: list[Row]) -> Iterator[Claim]:
    """Judged on the climb from the true values, which is the kinder of the two estimators."""
    rows = sorted((row for row in summary if row["estimator"] == "climb"), key=lambda row: row["n"])
    first, last, late = rows[0], rows[-1], [row for row in rows if row["n"] >= 60] or rows[-1:]
    bias, mse = (
        {s: np.array([row[f"{s}_{kind}"] for row in rows]) for s in GREEK}
        for kind in ("bias", "mse")
    )

    def each(describe: Callable[[str], str]) -> str:
        return "; ".join(f"{letter} {describe(symbol)}" for symbol, letter in GREEK.items()) + "."

    def least(values: dict[str, np.ndarray], sign: int = 1) -> str:
        return min(values, key=lambda symbol: sign * np.abs(values[symbol]).mean())

    yield Claim(
        "Section 2",
        "The likelihood's maximum is unique, whatever the start.",
        all(row["differ"] == 0 for row in rows),
        "A climb from the true values ends below the highest peak in "
        f"{first['differ']:.1%} of samples of "
        f"{first['n']}, and in {last['differ']:.1%} of samples of {last['n']}.",
        is_central=True,
    )
    span = f"From n = {first['n']} to {last['n']}: "
    sizes = "Averaged over n: "
    observations = [
        (
            "The biases are mostly positive.",
            all((v > 0).mean() > 0.5 for v in bias.values()),
            "Share of sizes with a positive bias: " + each(lambda s: f"{(bias[s] > 0).mean():.0%}"),
        ),
        (
            "The biases shrink as n grows.",
            all(abs(v[-1]) < abs(v[0]) for v in bias.values()),
            span + each(lambda s: f"{bias[s][0]:.3f} to {bias[s][-1]:.3f}"),
        ),
        (
            "λ has the smallest bias.",
            least(bias) == "lambda",
            sizes + each(lambda s: f"{np.abs(bias[s]).mean():.3f}"),
        ),
        (
            "The mean squared errors shrink as n grows.",
            all(v[-1] < v[0] for v in mse.values()),
            span + each(lambda s: f"{mse[s][0]:.2f} to {mse[s][-1]:.2f}"),
        ),
        (
            "λ has the smallest mean squared error.",
            least(mse) == "lambda",
            sizes + each(lambda s: f"{mse[s].mean():.2f}"),
        ),
        (
            "β has the largest mean squared error.",
            least(mse, -1) == "beta",
            sizes + each(lambda s: f"{mse[s].mean():.2f}"),
        ),
        (
            "From n = 60 the errors are small (taken here as a root mean square "
            "below the true value).",
            all(row[f"{s}_mse"] < 1 for row in late for s in GREEK),
            "Largest root mean square: "
            + each(lambda s: f"{max(row[f'{s}_mse'] for row in late) ** 0.5:.2f}"),
        ),
    ]
    for number, (claim, holds, evidence) in enumerate(observations, 1):
        yield Claim(f"Section 3, observation {number}", claim, bool(holds), evidence)
