"""The tables of a manuscript's application: its data, its fits, its estimators and its tests."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.domains import NearOne, gap_text
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric
from compoundlife.inference.goodness import kaplan_meier_statistics
from compoundlife.inference.likelihood_ratio import fixed_values_test, likelihood_ratio_test
from compoundlife.inference.nesting import is_special_case
from compoundlife.papers.builders import descriptive_tables
from compoundlife.papers.builders.fit_rows import criteria, ratio_row, status_notes
from compoundlife.papers.manuscript import wording
from compoundlife.papers.manuscript.applications import (
    BY_OTHER_METHODS,
    COMPARED,
    NESTED,
    Application,
)
from compoundlife.report.csv_files import Row
from compoundlife.report.estimate_text import digits_needed, is_fraction, is_near_one
from compoundlife.report.number_formats import MISSING, number
from compoundlife.report.tables import Column, Table


class _StatisticColumn(NamedTuple):
    """Where a table puts one statistic of fit."""

    statistic: str  # its name in `FitStatistics` and in a bootstrap test
    key: str
    label: str

    @property
    def p_value_key(self) -> str:
        """Return the key of the column that has its bootstrap p-value."""
        return f"{self.key}_bootstrap_p"


_FOR_COMPLETE_DATA = (
    _StatisticColumn("ks", "ks", "K-S"),
    _StatisticColumn("cramer_von_mises", "w_star", "W*"),
    _StatisticColumn("anderson_darling", "a_star", "A*"),
)
_FOR_CENSORED_DATA = (
    _StatisticColumn("ks", "ks", "K-S"),
    _StatisticColumn("cramer_von_mises", "cvm", "W²"),
    _StatisticColumn("anderson_darling", "ad", "A²"),
)
_CRITERIA = {"minus_loglik": "−log L", "aic": "AIC", "aicc": "AICc", "bic": "BIC"}
_SUMMARY_LABELS = {"first quartile": "Q₁", "third quartile": "Q₃", "sd": "SD"}
_PARAMETER_COLUMNS = (
    Column("parameter", "Parameter", lambda row: wording.symbol(row["parameter"])),
    Column("estimate", "Estimate", lambda row: row["text"]),
    Column("se", "SE", "#.4g"),
)


def summary(application: Application) -> Table:
    """Return the table that describes the data: moments if they are complete, else quartiles."""
    data, notes = application.data, list(application.read)
    statistics: dict[str, float]
    if data.is_complete and not data.is_weighted:
        times = data.lower.repeat(data.count.astype(int))
        statistics = descriptive_tables.five_number_summary(times) | _moments(times)
        notes.append(
            f"{descriptive_tables.QUARTILE_NOTE} The kurtosis is in excess of the normal's 3."
        )
    else:
        steps = nonparametric.estimate_cdf(data)
        reached_at = steps.cdf.searchsorted(np.array([0.25, 0.5, 0.75]) - 1e-12)
        quartiles = np.append(steps.end, np.nan)[reached_at]
        statistics = dict(zip(descriptive_tables.FIVE_NUMBER_NAMES[1:4], quartiles, strict=True))
        statistics["last seen"] = data.last_seen
        notes.append(f"The quartiles are {steps.name}'s. A dash marks one that was not reached.")
    columns = [Column("units", "Units", ",d"), Column("failures", "Failures", ",d")]
    row: dict[str, float] = {"units": data.n, "failures": data.failures}
    for name, value in statistics.items():
        key = name.replace(" ", "_")
        columns.append(Column(key, _SUMMARY_LABELS.get(name, name.capitalize()), ".5g"))
        row[key] = value
    return Table(f"{application.title}: a summary of the data.", columns, [row], notes)


@np.errstate(all="ignore")
def _moments(times: np.ndarray) -> dict[str, float]:
    """Return a sample's mean, standard deviation, skewness and excess kurtosis."""
    scores = (times - times.mean()) / times.std()
    return {
        "mean": times.mean(),
        "sd": times.std() * np.sqrt(np.float64(times.size) / (times.size - 1)),
        "skewness": (scores**3).mean(),
        "kurtosis": (scores**4).mean() - 3,
    }


def fits(application: Application) -> Table:
    """Return the table of the compared models' estimates, criteria and statistics of fit."""
    data, compared = application.data, application.fits[COMPARED]
    tests = application.tests or [{}] * len(compared)
    rows: list[Row] = []
    for fit, test in zip(compared, tests, strict=True):
        if fit.status == FAILED:
            continue
        cells = criteria(fit)
        for column, value in _statistics(fit, data).items():
            cells[column.key] = value
            cells[column.p_value_key] = test.get("p_values", {}).get(column.statistic)
        rows += _parameter_rows(fit, cells)

    columns = [Column("model", "Model"), *_PARAMETER_COLUMNS]
    columns += [Column(key, label, ".3f") for key, label in _CRITERIA.items()]
    for column in _statistic_columns(data):
        columns.append(Column(column.key, column.label, ".4f"))
        if application.tests:
            columns.append(Column(column.p_value_key, "Boot. p", ".3f"))
    columns.append(Column("status"))

    notes = list(_notes_on_statistics(application))
    notes += status_notes((fit.model, fit) for fit in compared if fit.status != FAILED)
    notes += [_note_on_fit(fit.model, fit) for fit in compared if not fit.diagnosis.is_regular]
    caption = f"{application.title}: maximum-likelihood fits, with standard errors."
    return Table(caption, columns, rows, notes)


def _statistic_columns(data: SurvivalData) -> tuple[_StatisticColumn, ...]:
    """Return the columns of the statistics of fit that these data allow, which may be none."""
    if not data.is_right_censored or data.is_truncated or data.is_weighted:
        return ()
    return _FOR_COMPLETE_DATA if data.is_complete else _FOR_CENSORED_DATA


def _statistics(fit: Fit, data: SurvivalData) -> dict[_StatisticColumn, float]:
    """Return those statistics of fit that exist, by their columns."""
    columns = _statistic_columns(data)
    if fit.status in (FAILED, NO_MAXIMUM) or not columns:
        return {}
    if fit.diagnosis.ends_at_data:  # F is 0 or 1 at an observed time, so only K-S is finite
        columns = columns[:1]
    statistics = kaplan_meier_statistics(data, fit.distribution, corrected=data.is_complete)
    return {column: getattr(statistics, column.statistic) for column in columns}


def _parameter_rows(fit: Fit, cells: dict[str, Any]) -> list[Row]:
    """Return a row for each parameter, in digits enough to rebuild the fit.

    The first row also has `cells`, which are of the fit as a whole.
    """
    if fit.status in (FAILED, NO_MAXIMUM):
        return [cells | {"parameter": MISSING, "text": MISSING, "se": math.nan}]
    digits = 6 if fit.diagnosis.ends_at_data else digits_needed(fit)
    rows = []
    for name, value in fit.parameters.items():
        if value == 0:
            text = "0"
        elif is_near_one(value, is_fraction(fit, name)):
            text = gap_text(value, digits - 1)
        else:
            text = number(value, f"#.{digits}g")
        estimate = gap_text(value, 13) if isinstance(value, NearOne) else value
        error = fit.standard_errors[name]
        rows.append({"parameter": name, "text": text, "se": error, "estimate": estimate})
    return [cells | rows[0], *rows[1:]]


def _note_on_fit(label: str, fit: Fit) -> str:
    """Return a footnote with the message of a fit that is not regular."""
    if fit.status == FAILED:
        return f"{label} could not be fitted: {fit.message}."
    if fit.status == BOUNDARY and fit.diagnosis.ends_at_data:
        return f"{label}: {fit.message}. So only the K-S distance exists."
    return f"{label}: {fit.message}."


def _notes_on_statistics(application: Application) -> Iterator[str]:
    """Yield the footnotes that explain the statistics of fit and their bootstrap p-values."""
    if not _statistic_columns(application.data):
        yield "No distances are given: they need complete or right-censored data in whole units."
        return
    if application.data.is_complete:
        yield "W* and A* are Chen and Balakrishnan's Cramér-von Mises and Anderson-Darling."
    else:
        yield "K-S, W² and A² are distances from the Kaplan-Meier estimate, as far as it goes."
    completed = [test for test in application.tests if "p_values" in test]
    if completed:
        size = completed[0]["replicates"] + completed[0]["left_out"]
        yield (
            "Boot. p is the p-value of the statistic to its left. It allows for estimation, since "
            f"each of {size:,} samples from the fit was "
            f"fitted again, by a climb from that fit. It cannot be below {1 / (size + 1):.3f}."
        )
    resolutions = [test["resolution"] for test in completed]  # None for uneven inspections
    if step := max((resolution or 0 for resolution in resolutions), default=0):
        yield f"Ties show that the times are rounded to steps of {step:.4g}; so were the samples."
    if None in resolutions:
        yield (
            "Here, though, many times are tied at uneven values, as if at inspections. So those "
            "statistics were computed anew for the p-values, from counts in intervals."
        )
    for fit, test in zip(application.fits[COMPARED], application.tests, strict=False):
        if test.get("left_out"):
            yield f"{fit.model}: {test['left_out']} samples could not be fitted, and are left out."
        if "refused" in test and fit.status not in (FAILED, NO_MAXIMUM):
            yield f"{fit.model} has no p-values: {test['refused']}."


def estimators(application: Application) -> Table:
    """Return the table of the manuscript's model as fitted by each estimator."""
    data = application.data
    by_method = [application.fits[COMPARED][0], *application.fits[BY_OTHER_METHODS]]
    rows: list[Row] = []
    for fit in by_method:
        statistics = {column.key: value for column, value in _statistics(fit, data).items()}
        rows += _parameter_rows(fit, {"method": fit.method, **criteria(fit), **statistics})
    columns = [
        Column("model", "Model"),
        Column("method", "Method", lambda row: wording.abbreviation(row.get("method", ""))),
        *_PARAMETER_COLUMNS,
        Column("minus_loglik", "−log L", ".3f"),
        *(Column(column.key, column.label, ".4f") for column in _statistic_columns(data)),
        Column("status"),
    ]
    notes = [
        wording.abbreviations_key(fit.method for fit in by_method),
        "The errors are for large samples. Those of ML and MPS are from the curvature at the "
        "estimate; the others are those expected under the fitted model.",
    ]
    for fit in by_method:
        if not fit.diagnosis.is_regular:
            notes.append(_note_on_fit(wording.abbreviation(fit.method), fit))
    notes += [f"The others are left out: {reason}." for reason in application.refused]
    caption = f"{application.title}: {by_method[0].model} by each estimator."
    return Table(caption, columns, rows, notes)


def ratio_tests(application: Application) -> Table:
    """Return the table of likelihood-ratio tests between the manuscript's model and nested ones."""
    pairs = list(_nested_pairs(application))
    rows: list[Row] = []
    notes = []
    has_mixture = False
    for null, alternative in pairs:
        hypothesis = wording.describe_setting(null.fixed) or null.model
        test_of = fixed_values_test if null.fixed else likelihood_ratio_test
        try:
            test = test_of(null, alternative)
        except (InputError, FitError) as error:
            notes.append(f"{hypothesis} is not tested against {alternative.model}: {error}.")
            continue
        has_mixture |= len(test.weights) > 1
        doubts = [test.message] if test.message else []
        if NO_MAXIMUM in (null.status, alternative.status):
            doubts.append("a likelihood has no maximum, so the highest value reached is used")
        if doubts:
            notes.append(f"{hypothesis} against {alternative.model}: {'; '.join(doubts)}.")
        rows.append(
            {
                "null": hypothesis,
                "alternative": alternative.model,
                "null_minus_loglik": -null.loglik,
                **ratio_row(test),
            }
        )
    if has_mixture:
        notes.insert(0, "A null value on an edge of its domain gives a mixture; χ²(0) is 0.")
    if not pairs:
        proposed = application.fits[COMPARED][0]
        notes.append(f"No model is known to be nested in {proposed.model}, or to contain it.")
    columns = [
        Column("null", "Null hypothesis"),
        Column("alternative", "Alternative"),
        Column("null_minus_loglik", "Null's −log L", ".3f"),
        Column("statistic", "Statistic", ".3f"),
        Column("df", "df", "d"),
        Column("null_distribution", "Null distribution"),
        Column("p_value", "p-value", ".3g"),
    ]
    return Table(f"{application.title}: likelihood-ratio tests.", columns, rows, notes)


def _nested_pairs(application: Application) -> Iterator[tuple[Fit, Fit]]:
    """Yield each null and alternative fit, of which one is the manuscript's model."""
    proposed, *rivals = application.fits[COMPARED]
    for null in application.fits[NESTED]:
        yield null, proposed
    for rival in rivals:
        for null, alternative in ((rival, proposed), (proposed, rival)):
            if is_special_case(solution(null).model, solution(alternative).model):
                yield null, alternative
