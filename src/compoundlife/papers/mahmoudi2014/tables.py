"""Tables 5 and 6: seven fits to the leukemia data, and the tests of LFRG's submodels."""

import math
from collections.abc import Sequence
from typing import Any

from scipy.special import chdtrc

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.diagnosis import parameters_on_edge
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.likelihood_ratio import likelihood_ratio_test, ratio_test
from compoundlife.papers.builders.fit_rows import (
    criteria,
    estimates,
    ratio_row,
    statistics_of_fit,
    status_notes,
    wald_limits,
)
from compoundlife.papers.mahmoudi2014.models import HATS, fit_models
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import MISSING, number
from compoundlife.report.tables import Column, Table

_SYMBOLS = {"a": "a", "rate": "a", "b": "b", "theta": "theta", "shape": "theta"}  # by our names
# Each submodel of LFRG, with the parameters that it sets to 0.
_SUBMODELS = {
    "LFR": ("θ",),
    "EG": ("b",),
    "RG": ("a",),
    "Rayleigh": ("θ", "a"),
    "Exp": ("θ", "b"),
}
_TEST_COLUMNS = [
    Column("distribution", "Model"),
    Column("null", "H₀"),
    Column("minus_loglik", "−log L", ".2f"),
    Column("statistic", "Λ", ".1f"),
    Column("df", "df", "d"),
]


def fits(data: Dataset, negative_theta: bool) -> Table:
    """Return Table 5, with a row per parameter; without `negative_theta`, its corrected form."""
    fitted = fit_models(data, negative_theta)
    rows = [row for label, fit in fitted.items() for row in _parameter_rows(label, fit, data)]
    columns = [
        Column("distribution", "Model", _name_on_first_row),
        Column("parameter"),
        Column("estimate", "MLEs", _estimate_text),
        Column("se", "S.E.", lambda row: _rounded(row, "se", 1)),
        Column("lower"),
        Column("upper"),
        Column(label="C.I.", form=_interval_text),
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
    notes = [
        _domain_note(negative_theta),
        "Intervals are Wald's, at 95%. K-S p-values are asymptotic, and ignore that the parameters "
        "were estimated. GLFR's θ is its shape.",
        *status_notes(fitted.items()),
        "The paper does not print its data, and their source was not consulted. The values used "
        "here are taken to be the paper's because they reproduce its Table 5.",
    ]
    return Table(f"Seven maximum-likelihood fits. {data.description}", columns, rows, notes)


def likelihood_ratio_tests(data: Dataset, negative_theta: bool) -> Table:
    """Return Table 6, with the paper's p-values; without `negative_theta`, its corrected form."""
    fitted = fit_models(data, negative_theta)
    full = {"distribution": "LFRG", "null": "alternative", "minus_loglik": -fitted["LFRG"].loglik}
    columns = [
        *_TEST_COLUMNS,
        Column("p_value"),
        Column("null_distribution"),
        _p_value_column("p_value_chi2", "P-value"),
    ]
    notes = [
        _domain_note(negative_theta),
        "The p-value is the paper's: the tail of χ² on df degrees of freedom.",
    ]
    caption = "Likelihood-ratio tests of five submodels against LFRG, on the leukemia data."
    return Table(caption, columns, [*_test_rows(fitted, negative_theta), full], notes)


def tests_at_edges(data: Dataset) -> Table:
    """Return Table 6's companion, whose null distributions allow for values on an edge."""
    rows = _test_rows(fit_models(data, negative_theta=True), negative_theta=True)
    columns = [
        *_TEST_COLUMNS,
        Column("null_distribution", "Null distribution"),
        _p_value_column("p_value", "P-value"),
        _p_value_column("p_value_chi2", "P-value by χ²(df)"),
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


def _domain_note(negative_theta: bool) -> str:
    """Return the note that says which values of θ the geometric fits may take."""
    if not negative_theta:
        return (
            "The geometric models are series systems with θ in [0, 1), as the paper defines them."
        )
    return (
        "The paper's family has 0 < θ < 1, but its geometric fits use the extension to negative θ "
        "that its section 4.4 mentions, and so do these. A negative θ is a parallel system whose "
        "count has parameter θ / (θ − 1). The corrected table keeps θ in [0, 1)."
    )


def _parameter_rows(label: str, fit: Fit, data: Dataset) -> list[Row]:
    """Return a row for each of the fit's parameters. The first has the statistics of fit too."""
    rows = []
    for name, value in estimates(fit).items():
        estimate, error = value, fit.standard_errors[name]
        if name == "theta" and solution(fit).model.parallel:
            # The paper's negative θ, with its standard error by the delta method.
            estimate = value / (value - 1)
            error /= (value - 1) ** 2
        row = {"distribution": label, "parameter": _SYMBOLS[name], "estimate": estimate}
        rows.append(row | {"model": fit.model, "status": fit.status} | wald_limits(estimate, error))
    return [rows[0] | criteria(fit) | statistics_of_fit(fit, data.times), *rows[1:]]


def _test_rows(fitted: dict[str, Fit], negative_theta: bool) -> list[Row]:
    """Return a row for the test of each submodel, with both its p-value and the paper's."""
    rows: list[Row] = []
    for label, zeros in _SUBMODELS.items():
        null, full = fitted[label], fitted["LFRG"]
        if negative_theta:
            test = _test_with_negative_theta(null, full, zeros)
        else:
            test = ratio_row(likelihood_ratio_test(null, full))
        hypothesis = ", ".join(f"{symbol} = 0" for symbol in zeros)
        row = {"distribution": label, "null": hypothesis, "minus_loglik": -null.loglik}
        rows.append(row | test | {"p_value_chi2": chdtrc(test["df"], test["statistic"])})
    return rows


def _test_with_negative_theta(null: Fit, full: Fit, zeros: Sequence[str]) -> dict[str, Any]:
    """Return the row of a test for which θ = 0 is no edge, though a = 0 and b = 0 are.

    Its p-value is approximate if the submodel's own maximum is on an edge too.
    """
    inside = zeros.count("θ")
    test = ratio_test(null.loglik, full.loglik, inside, len(zeros) - inside)
    return ratio_row(test) | {
        "is_approximate": bool(parameters_on_edge(solution(null).model, null.parameters))
    }


def _name_on_first_row(row: Row) -> str:
    return row["distribution"] if "aic" in row else ""


def _estimate_text(row: Row) -> str:
    return f"{HATS[row['parameter']]} = {_rounded(row, 'estimate', 2)}"


def _interval_text(row: Row) -> str:
    if math.isnan(row["se"]):
        return MISSING
    return f"({_rounded(row, 'lower', 1)}, {_rounded(row, 'upper', 1)})"


def _rounded(row: Row, key: str, decimals: int) -> str:
    """Return a value as the paper prints it: to four digits for θ, and otherwise in E notation."""
    return number(row[key], ".4g" if row["parameter"] == "theta" else f".{decimals}E")


def _p_value_column(key: str, label: str) -> Column:
    """Return a column of p-values to four decimals, or in E notation if they are smaller."""

    def text(row: Row) -> str:
        if key not in row:
            return ""
        return number(row[key], ".4f" if row[key] >= 1e-4 else ".1E")

    return Column(key, label, text)
