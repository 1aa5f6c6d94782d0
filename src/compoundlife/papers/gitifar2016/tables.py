"""Tables 2-4, and the results given in the text of section 4."""

import math
from collections.abc import Mapping

import numpy as np

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.newton import NO_MAXIMUM
from compoundlife.estimation.results import Fit
from compoundlife.inference.likelihood_ratio import likelihood_ratio_test
from compoundlife.papers.builders.fits import (
    criteria,
    estimates,
    ratio_row,
    status_notes,
    with_limits,
)
from compoundlife.papers.builders.fitted import fit_of
from compoundlife.papers.gitifar2016.models import COMPUTED, DEFINED, Variant, all_as
from compoundlife.report.tables import Column, Row, Table, number

_SYMBOLS = {"theta": "lambda", "a": "beta", "shape": "beta"}  # every other parameter is gamma
_MARKS = {"LFRP": "ᵃ", "WP": "ᵃ", "GEG": "ᵇᶜ", "GEL": "ᵇ", "WG": "ᶜ", "WL": "ᵈ"}
_FIT_COLUMNS = [
    Column("lambda", "λ̂", lambda row: _estimate(row, "lambda")),
    Column("lambda_se", "SE", lambda row: _near_one(row, "lambda_se")),
    Column("beta", "β̂", lambda row: _estimate(row, "beta")),
    Column("beta_se", "SE", ".3f"),
    Column("gamma", "γ̂", lambda row: _estimate(row, "gamma")),
    Column("gamma_se", "SE", ".3f"),
    Column("minus_loglik", "−ln L", ".3f"),
    Column("aic", "AIC", ".3f"),
    Column("bic", "BIC", ".3f"),
    Column("model"),
]
READINGS = {
    "As the paper defines them": DEFINED,
    "All in series": all_as(""),
    "All in parallel": all_as("-parallel"),
}
_STATUSES = {
    "interior": "inside",
    "boundary": "on an edge",
    NO_MAXIMUM: "none",
    "failed": "not found",
}
_PARALLEL_NOTE = (
    "The paper defines a series system, but its numbers are those of the parallel system, which "
    "is what is fitted here."
)


def fits(data: Dataset) -> Table:
    results = _fit_all(data, COMPUTED)
    label = Column(
        "distribution",
        "Distribution",
        lambda r: r["distribution"] + _MARKS.get(r["distribution"], ""),
    )
    return Table(
        f"Maximum-likelihood fits of twelve distributions. {data.description}",
        [label, *_FIT_COLUMNS, Column("status")],
        [_row(name, COMPUTED[name], result) | _limit(result) for name, result in results.items()],
        [
            f"ᵃ {_PARALLEL_NOTE}",
            "ᵇ The paper's density is that of a parallel system, but its numbers fit the series "
            "system, which is what is fitted here. With one component the two coincide, so a row "
            "on that edge could also be a parallel fit that never left it.",
            "ᶜ λ is 1 minus the λ of the paper's density, as in the paper's table.",
            "ᵈ λ is the logarithmic count's own parameter, as in the paper's table; its density "
            "has 1 minus this.",
            *status_notes(results.items()),
            *(
                f"{name}'s limit is the log-logistic distribution with shape {limit['beta']:.3f} "
                f"and median {result.distribution.median():.3f}. An arrow shows where a parameter "
                "tends."
                for name, result in results.items()
                if (limit := _limit(result))
            ),
            "The corrected table fits every model as the paper defines it.",
        ],
    )


def readings(data: Dataset) -> Table:
    plain = {name: reading for name, reading in DEFINED.items() if "-" not in reading.model}
    rows: list[Row] = []
    verdicts, fitted = [], {}
    for heading, block in READINGS.items():
        results = _fit_all(data, block | plain)
        peaks = [name for name, result in results.items() if result.status != NO_MAXIMUM]
        best = min(peaks, key=lambda name: results[name].aic)
        verdicts.append(f"{heading.lower()}, {best}")
        for name in block:
            gap = results[name].aic - results[best].aic
            rows.append(
                _row(name, block[name], results[name]) | {"reading": heading, "aic_gap": gap}
            )
            system = "parallel" if block[name].model.endswith("-parallel") else "series"
            fitted[f"{system} {name}"] = results[name]
    notes = [
        f"Least AIC, counting LFR, Weibull and gamma in each block: {'; '.join(verdicts)}. "
        "The gap is to that model. A fit with no maximum is not counted; its gap may be negative.",
        "In the first block GEG, GEP and GEL are parallel systems and WL's λ is 1 minus the "
        "count's parameter. In the others λ is always the count's parameter.",
        *status_notes(fitted.items()),
    ]
    extra = [
        Column("aic_gap", "AIC gap", ".3f"),
        Column("status", "Maximum", lambda row: _STATUSES[row["status"]]),
    ]
    return Table(
        f"The same fits under three consistent readings of the models. {data.description}",
        [Column("distribution", "Distribution"), *_FIT_COLUMNS, *extra],
        rows,
        notes,
        section="reading",
    )


def components(*data: Dataset, parallel: bool) -> Table:
    rows = []
    results = {one.title: _fit_lfrp(one, parallel) for one in data}
    for title, result in results.items():
        mean, error = result.delta_method(lambda fitted: fitted.mean_components())
        rows.append(
            {"data": title, "components": mean, "status": result.status, **with_limits(mean, error)}
            | {"intercept": result.parameters["a"], "slope": result.parameters["b"]}
        )
    columns = [
        Column("data", "Data"),
        Column("components", "Components", ".1f"),
        Column("se", "SE", ".2f"),
        Column("lower", "Lower", ".2f", "95% interval"),
        Column("upper", "Upper", ".2f", "95% interval"),
        Column("intercept", "Intercept", ".3f", "Failure rate"),
        Column("slope", "Slope", ".3f", "Failure rate"),
        Column("status"),
    ]
    return Table(
        f"The mean number of components under {_system(parallel)} LFRP, with its delta-method "
        "interval, and each component's failure rate.",
        columns,
        rows,
        [_PARALLEL_NOTE] * parallel + status_notes(results.items()),
    )


def tests(*data: Dataset, parallel: bool) -> Table:
    rows, notes = [], [_PARALLEL_NOTE] * parallel
    for one in data:
        null, alternative = fit_of(one, "lfr"), _fit_lfrp(one, parallel)
        test = likelihood_ratio_test(null, alternative)
        rows.append(
            {"data": one.title, "lfr": -null.loglik, "lfrp": -alternative.loglik} | ratio_row(test)
        )
        approximate = f"{one.title}: the p-value is approximate, as a fit is not regular there."
        notes += [approximate] * bool(test.message)
    columns = [
        Column("data", "Data"),
        Column("lfr", "LFR", ".3f", "−ln L"),
        Column("lfrp", "LFRP", ".3f", "−ln L"),
        Column("statistic", "Statistic", ".3f"),
        Column("p_value", "p-value", lambda row: number(row["p_value"], ".2g")),
    ]
    null_law = "λ = 0 is an edge, so the null distribution is an equal mixture of 0 and χ²(1)."
    caption = f"Likelihood-ratio tests of LFR against {_system(parallel)} LFRP."
    return Table(caption, columns, rows, [*notes, null_law])


def _limit(result: Fit) -> dict[str, float]:
    """Where a series GEG with no maximum tends, if that is the log-logistic distribution.

    Ever more components, each ever slower, leave the odds F / S proportional to a power of x.
    """
    if result.status != NO_MAXIMUM or result.model != "genexp-geometric":
        return {}
    shape, fitted, levels = result.parameters["shape"], result.distribution, np.array([0.01, 0.99])
    odds = (fitted.ppf(levels) / fitted.median()) ** shape
    if not np.allclose(odds, levels / (1 - levels), rtol=1e-4):
        return {}
    return {"lambda": 0.0, "beta": shape, "gamma": 0.0}


def _estimate(row: Row, key: str) -> str:
    if key not in row:
        return ""
    is_limit = row["status"] == NO_MAXIMUM and not math.isnan(row[key])
    return "→ " * is_limit + (_near_one(row, key) if key == "lambda" else number(row[key], ".3f"))


def _near_one(row: Row, key: str) -> str:
    """Three decimals would show an interior λ just below 1 as if it were on that edge."""
    if key not in row:
        return ""
    if not 0 < 1 - row["lambda"] < 5e-4:
        return number(row[key], ".3f")
    return f"1 − {number(1 - row[key], '.1e')}" if key == "lambda" else number(row[key], ".1e")


def _system(parallel: bool) -> str:
    return "parallel" if parallel else "series"


def _fit_lfrp(data: Dataset, parallel: bool) -> Fit:
    return fit_of(data, (COMPUTED if parallel else DEFINED)["LFRP"].model)


def _fit_all(data: Dataset, models: Mapping[str, Variant]) -> dict[str, Fit]:
    return {name: fit_of(data, reading.model) for name, reading in models.items()}


def _row(name: str, reading: Variant, result: Fit) -> dict:
    row = {"distribution": name, **criteria(result)}
    for parameter, value in estimates(result).items():
        symbol = _SYMBOLS.get(parameter, "gamma")
        row[symbol] = 1 - value if symbol == "lambda" and reading.complement else value
        row[f"{symbol}_se"] = result.standard_errors[parameter]
    return row
