"""Tables 5 and 6: the leukemia data."""

import math

from scipy.special import chdtrc

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.diagnosis import edges
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.likelihood_ratio import (
    LikelihoodRatio,
    likelihood_ratio_test,
    ratio_test,
)
from compoundlife.papers.builders.fits import (
    criteria,
    distances,
    estimates,
    ratio_row,
    status_notes,
    with_limits,
)
from compoundlife.papers.mahmoudi2014.models import fit_models
from compoundlife.report.tables import MISSING, Column, Row, Table, number

_SYMBOLS = {"a": "a", "rate": "a", "b": "b", "theta": "theta", "shape": "theta"}
HATS = {"a": "a\u0302", "b": "b\u0302", "theta": "θ̂"}
_NULLS = {
    "LFR": "θ = 0",
    "EG": "b = 0",
    "RG": "a = 0",
    "Rayleigh": "θ = 0, a = 0",
    "Exp": "θ = 0, b = 0",
}
_DOMAIN_NOTES = {
    True: "The paper's family has 0 < θ < 1, but its geometric fits use the extension "
    "to negative θ that its "
    "section 4.4 mentions, and so do these. "
    "A negative θ is a parallel system whose count has parameter θ / (θ − 1). The "
    "corrected table keeps θ in [0, 1).",
    False: "The geometric models are series systems with θ in [0, 1), as the paper defines them.",
}
_TEST_COLUMNS = [
    Column("distribution", "Model"),
    Column("null", "H₀"),
    Column("minus_loglik", "−log L", ".2f"),
    Column("statistic", "Λ", ".1f"),
    Column("df", "df", "d"),
]
_DATA_NOTE = (
    "The paper does not print its data, and their source was not consulted. The values used here "
    "are taken to be the paper's because they reproduce its Table 5."
)


def fits(data: Dataset, negative_theta: bool) -> Table:
    results = fit_models(data, negative_theta)
    rows = [row for label, result in results.items() for row in _rows(label, result, data)]
    columns = [
        Column("distribution", "Model", lambda row: row["distribution"] * ("aic" in row)),
        Column("parameter"),
        Column(
            "estimate", "MLEs", lambda r: f"{HATS[r['parameter']]} = {_short(r, 'estimate', 2)}"
        ),
        Column("se", "S.E.", lambda row: _short(row, "se", 1)),
        Column("lower"),
        Column("upper"),
        Column(label="C.I.", form=_interval),
        Column("minus_2_loglik", "−2 log L", ".1f"),
        Column("aic", "AIC", ".1f"),
        Column("aicc", "AICC", ".1f"),
        Column("bic", "BIC", ".1f"),
        Column("ks", "K-S", ".4f"),
        Column("ks_p", "P-value", ".4f"),
        Column("ad", "AD", ".4f"),
        Column("cm", "CM", ".4f"),
        Column("model"),
        Column("status"),
    ]
    methods = (
        "Intervals are Wald's, at 95%. K-S p-values are asymptotic, and ignore that the parameters "
        "were estimated. GLFR's θ is its shape."
    )
    return Table(
        f"Seven maximum-likelihood fits. {data.description}",
        columns,
        rows,
        [_DOMAIN_NOTES[negative_theta], methods, *status_notes(results.items()), _DATA_NOTE],
    )


def tests(data: Dataset, negative_theta: bool) -> Table:
    results = fit_models(data, negative_theta)
    full = results["LFRG"]
    rows: list[Row] = []
    for label, hypothesis in _NULLS.items():
        null = results[label]
        test = (
            _two_sided(null, full, hypothesis)
            if negative_theta
            else likelihood_ratio_test(null, full)
        )
        rows.append(
            {"distribution": label, "null": hypothesis, "minus_loglik": -null.loglik}
            | ratio_row(test)
            | {"p_value_chi2": chdtrc(test.df, test.statistic)}
        )
    rows.append({"distribution": "LFRG", "null": "alternative", "minus_loglik": -full.loglik})
    columns = [
        *_TEST_COLUMNS,
        Column("p_value"),
        Column("null_distribution"),
        Column("p_value_chi2", "P-value", lambda row: _probability(row.get("p_value_chi2"))),
    ]
    note = "The p-value is the paper's: the tail of χ² on df degrees of freedom."
    caption = "Likelihood-ratio tests of five submodels against LFRG, on the leukemia data."
    return Table(caption, columns, rows, [_DOMAIN_NOTES[negative_theta], note])


def tests_at_edges(data: Dataset) -> Table:
    rows = [row for row in tests(data, negative_theta=True).rows if "df" in row]
    columns = [
        *_TEST_COLUMNS,
        Column("null_distribution", "Null distribution"),
        Column("p_value", "P-value", lambda row: _probability(row["p_value"])),
        Column("p_value_chi2", "P-value by χ²(df)", lambda row: _probability(row["p_value_chi2"])),
    ]
    notes = [
        "a = 0 and b = 0 are edges of the domain, so the null distribution is a mixture, and the "
        "paper's χ² test is conservative. θ may be negative, so θ = 0 is not an edge."
    ]
    notes += [
        f"The p-value for {row['distribution']} is approximate: its own maximum is on an edge."
        for row in rows
        if row["is_approximate"]
    ]
    return Table("The tests of Table 6, allowing for null values on an edge.", columns, rows, notes)


def _two_sided(null: Fit, full: Fit, hypothesis: str) -> LikelihoodRatio:
    """Where theta may be negative, 0 is inside its domain; a = 0 and b = 0 are still edges."""
    inside = hypothesis.count("θ")
    nuisance = " and ".join(edges(solution(null).model, null.parameters))
    message = f"the p-value is approximate: {nuisance} = 0 under the null, on an edge" * bool(
        nuisance
    )
    return ratio_test(
        null.loglik, full.loglik, inside, hypothesis.count("=") - inside, 0.0, message
    )


def _rows(label: str, result: Fit, data: Dataset) -> list[Row]:
    rows = []
    for name, value in estimates(result).items():
        error = result.standard_errors[name]
        if name == "theta" and result.model.endswith("-parallel"):
            value, error = value / (value - 1), error / (value - 1) ** 2
        rows.append(
            {"distribution": label, "parameter": _SYMBOLS[name], "estimate": value}
            | {"model": result.model, "status": result.status, **with_limits(value, error)}
        )
    return [rows[0] | criteria(result) | distances(result, data.times), *rows[1:]]


def _short(row: Row, key: str, decimals: int) -> str:
    return number(row[key], ".4g" if row["parameter"] == "theta" else f".{decimals}E")


def _interval(row: Row) -> str:
    return (
        MISSING
        if math.isnan(row["se"])
        else f"({_short(row, 'lower', 1)}, {_short(row, 'upper', 1)})"
    )


def _probability(value: float | None) -> str:
    return "" if value is None else number(value, ".4f" if value >= 1e-4 else ".1E")
