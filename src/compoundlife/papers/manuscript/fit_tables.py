"""An application's tables."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.domains import NearOne, gap_text
from compoundlife.estimation import diagnosis
from compoundlife.estimation.newton import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import bootstrap_tests, likelihood_ratio, nonparametric
from compoundlife.inference.goodness import corrected
from compoundlife.papers.builders import tables
from compoundlife.papers.builders.fits import criteria, ratio_row, status_notes
from compoundlife.papers.manuscript import wording
from compoundlife.papers.manuscript.applications import COMPARED, NESTED, OTHERWISE, Application
from compoundlife.report.estimates import digits_needed, is_fraction, is_near_one
from compoundlife.report.tables import MISSING, Column, Row, Table, number

_CRITERIA = {"minus_loglik": "−log L", "aic": "AIC", "aicc": "AICc", "bic": "BIC"}
# Each statistic's key and heading, by its name in a test: for complete data, and for censored.
_COMPLETE = {
    "ks": ("ks", "K-S"),
    "cramer_von_mises": ("w_star", "W*"),
    "anderson_darling": ("a_star", "A*"),
}
_CENSORED = _COMPLETE | {"cramer_von_mises": ("cvm", "W²"), "anderson_darling": ("ad", "A²")}


def summary(application: Application) -> Table:
    data, notes = application.data, list(application.read)
    found: dict[str, float] = {"units": data.n, "failures": data.failures}
    if data.is_complete and not data.is_weighted:
        times = data.lower.repeat(data.count.astype(int))
        found |= tables.five_numbers(times) | _moments(times)
        notes.append(f"{tables.INTERPOLATED} The kurtosis is in excess of the normal's 3.")
    else:
        steps = nonparametric.estimate(data)
        ends = np.append(steps.end, np.nan)[steps.cdf.searchsorted(np.arange(1, 4) / 4 - 1e-12)]
        found |= dict(zip(tables.LEVELS[1:4], ends, strict=True)) | {"last seen": data.last_seen}
        notes.append(f"The quartiles are {steps.name}'s. A dash marks one that was not reached.")
    columns = [
        Column(
            name.replace(" ", "_"), _SHORT.get(name, name.capitalize()), ",d" if at < 2 else ".5g"
        )
        for at, name in enumerate(found)
    ]
    row = {name.replace(" ", "_"): value for name, value in found.items()}
    return Table(f"{application.title}: a summary of the data.", columns, [row], notes)


_SHORT = {"first quartile": "Q₁", "third quartile": "Q₃", "sd": "SD"}


@np.errstate(all="ignore")
def _moments(times: np.ndarray) -> dict[str, float]:
    scores = (times - times.mean()) / times.std()
    deviation = times.std() * np.sqrt(np.float64(times.size) / (times.size - 1))
    shape = {"skewness": (scores**3).mean(), "kurtosis": (scores**4).mean() - 3}
    return {"mean": times.mean(), "sd": deviation, **shape}


def _statistics(fit: Fit, data: SurvivalData) -> dict[str, float]:
    """By their names in a test."""
    if fit.status in (FAILED, NO_MAXIMUM) or not _is_testable(data):
        return {}
    found = bootstrap_tests.against_kaplan_meier(data, fit.distribution)
    if data.is_complete:
        with np.errstate(all="ignore"):
            starred = corrected(fit.distribution.logcdf(data.lower).repeat(data.count.astype(int)))
        found[1:] = starred.get("ad", math.nan), starred.get("cm", math.nan)
    return dict(
        zip(bootstrap_tests.NAMES[: 1 if _meets_the_data(fit) else 3], found.tolist(), strict=False)
    )


def _is_testable(data: SurvivalData) -> bool:
    return data.is_right_censored and not (data.is_truncated or data.is_weighted)


def _names(data: SurvivalData) -> dict[str, tuple[str, str]]:
    return {} if not _is_testable(data) else _COMPLETE if data.is_complete else _CENSORED


def _estimates(fit: Fit, first: dict[str, Any]) -> list[Row]:
    """A line for each parameter, in digits enough to rebuild the fit. The first line has more."""
    if fit.status in (FAILED, NO_MAXIMUM):
        return [first | {"parameter": MISSING, "text": MISSING, "se": math.nan}]
    digits, rows = 6 if _meets_the_data(fit) else digits_needed(fit), []
    for name, value in fit.parameters.items():
        by_gap = is_near_one(value, is_fraction(fit, name))
        text = gap_text(value, digits - 1) if by_gap else number(value, f"#.{digits}g")
        rows.append(
            {"parameter": name, "text": text if value else "0", "se": fit.standard_errors[name]}
            | {"estimate": gap_text(value, 13) if isinstance(value, NearOne) else value}
        )
    return [first | rows[0], *rows[1:]]


def _meets_the_data(fit: Fit) -> bool:
    """Whether an end of its support is at an observed time, where F is then 0 or 1."""
    return bool(diagnosis.hugging(solution(fit).model, solution(fit).point))


_PARAMETERS = [
    Column("parameter", "Parameter", lambda row: wording.symbol(row["parameter"])),
    Column("estimate", "Estimate", lambda row: row["text"]),
    Column("se", "SE", "#.4g"),
]


def fits(application: Application) -> Table:
    data, compared, rows = application.data, application.fits[COMPARED], list[Row]()
    names = _names(data)
    for fit, test in zip(compared, application.tests or [{}] * len(compared), strict=True):
        first = criteria(fit)
        for name, value in _statistics(fit, data).items():
            key = names[name][0]
            first |= {key: value, f"{key}_bootstrap_p": test.get("p_values", {}).get(name)}
        rows += _estimates(fit, first) * (fit.status != FAILED)
    columns = [Column("model", "Model"), *_PARAMETERS]
    columns += [Column(key, label, ".3f") for key, label in _CRITERIA.items()]
    for key, label in names.values():
        columns += [Column(key, label, ".4f")]
        columns += [Column(f"{key}_bootstrap_p", "Boot. p", ".3f")] * bool(application.tests)
    notes = list(_on_tests(application))
    notes += status_notes((fit.model, fit) for fit in compared if fit.status != FAILED)
    notes += [_remark(fit.model, fit) for fit in compared if _is_unusual(fit)]
    caption = f"{application.title}: maximum-likelihood fits, with standard errors."
    return Table(caption, [*columns, Column("status")], rows, notes)


def _remark(label: str, fit: Fit) -> str:
    lost = " So only the K-S distance exists." * _meets_the_data(fit) * (fit.status == BOUNDARY)
    return f"{label}{' could not be fitted' * (fit.status == FAILED)}: {fit.message}.{lost}"


def _is_unusual(fit: Fit) -> bool:
    return fit.message != diagnosis.ORDINARY


def _on_tests(application: Application) -> Iterator[str]:
    if not _is_testable(application.data):
        yield "No distances are given: they need complete or right-censored data in whole units."
        return
    if application.data.is_complete:
        yield "W* and A* are Chen and Balakrishnan's Cramér-von Mises and Anderson-Darling."
    else:
        yield "K-S, W² and A² are distances from the Kaplan-Meier estimate, as far as it goes."
    pairs = list(zip(application.fits[COMPARED], application.tests, strict=False))
    if done := [test for _, test in pairs if "p_values" in test]:
        size = done[0]["replicates"] + done[0]["left_out"]
        yield (
            "Boot. p is the p-value of the statistic to its left. It allows for estimation, since "
            f"each of {size:,} samples from the fit was "
            f"fitted again, by a climb from that fit. It cannot be below {1 / (size + 1):.3f}."
        )
    if step := max((test["resolution"] or 0 for test in done), default=0):
        yield f"Ties show that the times are rounded to steps of {step:.4g}; so were the samples."
    if any(test["resolution"] is None for test in done):
        yield (
            "Here, though, many times are tied at uneven values, as if at inspections. So those "
            "statistics were computed anew for the p-values, from counts in intervals."
        )
    for fit, test in pairs:
        if test.get("left_out"):
            yield f"{fit.model}: {test['left_out']} samples could not be fitted, and are left out."
        if "refused" in test and fit.status not in (FAILED, NO_MAXIMUM):
            yield f"{fit.model} has no p-values: {test['refused']}."


def estimators(application: Application) -> Table:
    data, each, rows = (
        application.data,
        [application.own, *application.fits[OTHERWISE]],
        list[Row](),
    )
    names = _names(data)
    for fit in each:
        first = {"method": fit.method, **criteria(fit)}
        rows += _estimates(
            fit, first | {names[k][0]: at for k, at in _statistics(fit, data).items()}
        )
    columns = [
        Column("model", "Model"),
        Column("method", "Method", lambda row: wording.short(row.get("method", ""))),
        *_PARAMETERS,
        Column("minus_loglik", "−log L", ".3f"),
        *(Column(key, label, ".4f") for key, label in names.values()),
        Column("status"),
    ]
    notes = [
        wording.key_to(fit.method for fit in each),
        "The errors are for large samples. Those of ML and MPS are from the curvature at the "
        "estimate; the others are those expected under the fitted model.",
    ]
    notes += [_remark(wording.short(fit.method), fit) for fit in each if _is_unusual(fit)]
    notes += [f"The others are left out: {reason}." for reason in application.refused]
    return Table(f"{application.title}: {each[0].model} by each estimator.", columns, rows, notes)


def ratio_tests(application: Application) -> Table:
    own, *rivals = application.fits[COMPARED]
    pairs = [(null, own) for null in application.fits[NESTED]]
    pairs += [
        pair
        for rival in rivals
        for pair in ((rival, own), (own, rival))
        if likelihood_ratio.is_special_case(*(solution(fit).model for fit in pair))
    ]
    rows, notes = list[Row](), []
    for null, alternative in pairs:
        name = wording.setting(null.fixed) or null.model
        try:
            test = (
                likelihood_ratio.fixed_values_test
                if null.fixed
                else likelihood_ratio.likelihood_ratio_test
            )(null, alternative)
        except ValueError as error:
            notes.append(f"{name} is not tested against {alternative.model}: {error}.")
            continue
        doubts = [test.message] * bool(test.message)
        if NO_MAXIMUM in (null.status, alternative.status):
            doubts.append("a likelihood has no maximum, so the highest value reached is used")
        notes += [f"{name} against {alternative.model}: {'; '.join(doubts)}."] * bool(doubts)
        rows.append(
            {"null": name, "alternative": alternative.model, "null_minus_loglik": -null.loglik}
            | ratio_row(test)
        )
    if any("+" in row["null_distribution"] for row in rows):
        notes.insert(0, "A null value on an edge of its domain gives a mixture; χ²(0) is 0.")
    if not pairs:
        notes.append(f"No model is known to be nested in {own.model}, or to contain it.")
    columns = [
        Column("null", "Null hypothesis"),
        Column("alternative", "Alternative"),
        Column("null_minus_loglik", "Null's −log L", ".3f"),
        Column("statistic", "Statistic", ".3f"),
        Column("df", "df", "d"),
        Column("null_distribution", "Null distribution"),
        Column("p_value", "p-value", lambda row: number(row["p_value"], ".3g")),
    ]
    return Table(f"{application.title}: likelihood-ratio tests.", columns, rows, notes)
