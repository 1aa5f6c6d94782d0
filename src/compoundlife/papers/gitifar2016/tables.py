"""Tables 2-4, their corrected forms, and the results that section 4 gives in its text."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.results import Fit
from compoundlife.inference.likelihood_ratio import likelihood_ratio_test
from compoundlife.papers.builders.fit_rows import (
    criteria,
    estimates,
    ratio_row,
    status_notes,
    wald_limits,
)
from compoundlife.papers.gitifar2016.models import (
    COMPUTED,
    DEFINED,
    PaperModel,
    compound_models,
    system_name,
)
from compoundlife.papers.stored_fits import fit_of
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table


class ModelReading(NamedTuple):
    """One consistent way to read the paper's models, which is a block of the corrected tables."""

    heading: str
    in_a_sentence: str
    models: Mapping[str, PaperModel]


AS_DEFINED = ModelReading("As the paper defines them", "as the paper defines them", DEFINED)
IN_SERIES = ModelReading("All in series", "all in series", compound_models(parallel=False))
IN_PARALLEL = ModelReading("All in parallel", "all in parallel", compound_models(parallel=True))
MODEL_READINGS = (AS_DEFINED, IN_SERIES, IN_PARALLEL)

_SYMBOLS = {"theta": "lambda", "a": "beta", "shape": "beta"}  # every other parameter is gamma
_FOOTNOTE_MARKS = {"LFRP": "ᵃ", "WP": "ᵃ", "GEG": "ᵇᶜ", "GEL": "ᵇ", "WG": "ᶜ", "WL": "ᵈ"}
_FIT_COLUMNS = [
    Column("lambda", "λ̂", lambda row: _estimate_text(row, "lambda")),
    Column("lambda_se", "SE", lambda row: _lambda_error_text(row)),
    Column("beta", "β̂", lambda row: _estimate_text(row, "beta")),
    Column("beta_se", "SE", ".3f"),
    Column("gamma", "γ̂", lambda row: _estimate_text(row, "gamma")),
    Column("gamma_se", "SE", ".3f"),
    Column("minus_loglik", "−ln L", ".3f"),
    Column("aic", "AIC", ".3f"),
    Column("bic", "BIC", ".3f"),
    Column("model"),
]
_WHERE_MAXIMUM = {
    INTERIOR: "inside",
    BOUNDARY: "on an edge",
    NO_MAXIMUM: "none",
    FAILED: "not found",
}
_PARALLEL_NOTE = (
    "The paper defines a series system, but its numbers are those of the parallel system, which "
    "is what is fitted here."
)


def fits(data: Dataset) -> Table:
    """Return Table 2, 3 or 4: the twelve models that the paper computed, fitted to a data set."""
    fitted = _fit_all(data, COMPUTED)
    rows, limit_notes = [], []
    for label, fit in fitted.items():
        row = _fit_row(label, COMPUTED[label], fit)
        if _tends_to_log_logistic(fit):
            shape = fit.parameters["shape"]
            row |= {"lambda": 0.0, "beta": shape, "gamma": 0.0}
            limit_notes.append(
                f"{label}'s limit is the log-logistic distribution with shape {shape:.3f} and "
                f"median {fit.distribution.median():.3f}. An arrow shows where a parameter tends."
            )
        rows.append(row)
    columns = [
        Column("distribution", "Distribution", _marked_name),
        *_FIT_COLUMNS,
        Column("status"),
    ]
    notes = [
        f"ᵃ {_PARALLEL_NOTE}",
        "ᵇ The paper's density is that of a parallel system, but its numbers fit the series "
        "system, which is what is fitted here. With one component the two coincide, so a row "
        "on that edge could also be a parallel fit that never left it.",
        "ᶜ λ is 1 minus the λ of the paper's density, as in the paper's table.",
        "ᵈ λ is the logarithmic count's own parameter, as in the paper's table; its density "
        "has 1 minus this.",
        *status_notes(fitted.items()),
        *limit_notes,
        "The corrected table fits every model as the paper defines it.",
    ]
    caption = f"Maximum-likelihood fits of twelve distributions. {data.description}"
    return Table(caption, columns, rows, notes)


def corrected_fits(data: Dataset) -> Table:
    """Return the corrected Table 2, 3 or 4: the fits under each reading, with their gaps in AIC."""
    baselines = {label: model for label, model in DEFINED.items() if not model.is_compound}
    rows: list[Row] = []
    winners, to_note = [], {}
    for reading in MODEL_READINGS:
        fitted = _fit_all(data, {**reading.models, **baselines})
        with_maximum = [label for label, fit in fitted.items() if fit.status != NO_MAXIMUM]
        best = min(with_maximum, key=lambda label: fitted[label].aic)
        winners.append(f"{reading.in_a_sentence}, {best}")
        for label, model in reading.models.items():
            fit = fitted[label]
            gap = fit.aic - fitted[best].aic
            rows.append(_fit_row(label, model, fit) | {"reading": reading.heading, "aic_gap": gap})
            to_note[model.system, label] = fit
    columns = [
        Column("distribution", "Distribution"),
        *_FIT_COLUMNS,
        Column("aic_gap", "AIC gap", ".3f"),
        Column("status", "Maximum", lambda row: _WHERE_MAXIMUM[row["status"]]),
    ]
    notes = [
        f"Least AIC, counting LFR, Weibull and gamma in each block: {'; '.join(winners)}. "
        "The gap is to that model. A fit with no maximum is not counted; its gap may be negative.",
        "In the first block GEG, GEP and GEL are parallel systems and WL's λ is 1 minus the "
        "count's parameter. In the others λ is always the count's parameter.",
        *status_notes((f"{system} {label}", fit) for (system, label), fit in to_note.items()),
    ]
    caption = f"The same fits under three consistent readings of the models. {data.description}"
    return Table(caption, columns, rows, notes, section="reading")


def components(*datasets: Dataset, parallel: bool) -> Table:
    """Return the table of LFRP's mean number of components, with a row for each data set."""
    fitted = {data.title: _fit_lfrp(data, parallel) for data in datasets}
    rows = []
    for title, fit in fitted.items():
        mean, error = fit.delta_method(lambda distribution: distribution.mean_components())
        row = {"data": title, "components": mean, "status": fit.status, **wald_limits(mean, error)}
        rows.append(row | {"intercept": fit.parameters["a"], "slope": fit.parameters["b"]})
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
    notes = [_PARALLEL_NOTE] if parallel else []
    notes += status_notes(fitted.items())
    caption = (
        f"The mean number of components under {system_name(parallel)} LFRP, with its delta-method "
        "interval, and each component's failure rate."
    )
    return Table(caption, columns, rows, notes)


def likelihood_ratio_tests(*datasets: Dataset, parallel: bool) -> Table:
    """Return the table of likelihood-ratio tests of LFR against LFRP, one for each data set."""
    rows = []
    for data in datasets:
        lfr, lfrp = fit_of(data, "lfr"), _fit_lfrp(data, parallel)
        row = {"data": data.title, "lfr": -lfr.loglik, "lfrp": -lfrp.loglik}
        rows.append(row | ratio_row(likelihood_ratio_test(lfr, lfrp)))
    columns = [
        Column("data", "Data"),
        Column("lfr", "LFR", ".3f", "−ln L"),
        Column("lfrp", "LFRP", ".3f", "−ln L"),
        Column("statistic", "Statistic", ".3f"),
        Column("p_value", "p-value", ".2g"),
    ]
    notes = [_PARALLEL_NOTE] if parallel else []
    notes += [
        f"{row['data']}: the p-value is approximate, as a fit is not regular there."
        for row in rows
        if row["is_approximate"]
    ]
    notes.append("λ = 0 is an edge, so the null distribution is an equal mixture of 0 and χ²(1).")
    caption = f"Likelihood-ratio tests of LFR against {system_name(parallel)} LFRP."
    return Table(caption, columns, rows, notes)


def _fit_all(data: Dataset, models: Mapping[str, PaperModel]) -> dict[str, Fit]:
    return {label: fit_of(data, model.model) for label, model in models.items()}


def _fit_lfrp(data: Dataset, parallel: bool) -> Fit:
    return fit_of(data, (COMPUTED if parallel else DEFINED)["LFRP"].model)


def _fit_row(label: str, model: PaperModel, fit: Fit) -> dict[str, Any]:
    """Return a fit's criteria, and its estimates and standard errors as the paper's λ, β and γ."""
    row = {"distribution": label, **criteria(fit)}
    for parameter, value in estimates(fit).items():
        symbol = _SYMBOLS.get(parameter, "gamma")
        row[symbol] = 1 - value if symbol == "lambda" and model.complement else value
        row[f"{symbol}_se"] = fit.standard_errors[parameter]
    return row


def _tends_to_log_logistic(fit: Fit) -> bool:
    """Return whether the fit is a series GEG whose likelihood rises towards a log-logistic.

    With ever more components, each ever slower, the odds F / S become proportional to a power of x.
    """
    if fit.status != NO_MAXIMUM or fit.model != "genexp-geometric":
        return False
    levels = np.array([0.01, 0.99])
    odds = (fit.distribution.ppf(levels) / fit.distribution.median()) ** fit.parameters["shape"]
    return np.allclose(odds, levels / (1 - levels), rtol=1e-4)


def _marked_name(row: Row) -> str:
    return row["distribution"] + _FOOTNOTE_MARKS.get(row["distribution"], "")


def _estimate_text(row: Row, symbol: str) -> str:
    """Return an estimate as it is printed, after an arrow if it is only a limit."""
    if symbol not in row:
        return ""
    value = row[symbol]
    if symbol == "lambda" and _is_just_below_one(value):
        text = f"1 − {number(1 - value, '.1e')}"
    else:
        text = number(value, ".3f")
    is_limit = row["status"] == NO_MAXIMUM and not math.isnan(value)
    return f"→ {text}" if is_limit else text


def _lambda_error_text(row: Row) -> str:
    if "lambda_se" not in row:
        return ""
    return number(row["lambda_se"], ".1e" if _is_just_below_one(row["lambda"]) else ".3f")


def _is_just_below_one(value: float) -> bool:
    """Return whether three decimals would show an interior λ as if it were on the edge at 1."""
    return 0 < 1 - value < 5e-4
