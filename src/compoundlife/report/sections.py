"""An analysis as titled tables with notes, for the terminal and for the page alike."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence

from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.results import Fit
from compoundlife.inference.analysis import Analysis, Unavailable
from compoundlife.inference.groups import Groups, Modes
from compoundlife.inference.interval import Interval, RemarkKind, remarks_of
from compoundlife.inference.predictor import Prediction, Predictor
from compoundlife.inference.ranking import Ranking
from compoundlife.report import estimate_text
from compoundlife.report.number_formats import MISSING, brief, fixed
from compoundlife.report.tables import Table

_INTERVAL_TITLES = {
    "profile": "profile-likelihood",
    "wald": "Wald",
    "bootstrap": "bootstrap percentile",
}
_STATISTIC_TITLES = {
    "ks": "Kolmogorov-Smirnov",
    "anderson_darling": "Anderson-Darling",
    "cramer_von_mises": "Cramér-von Mises",
}


def details(analysis: Analysis, with_goodness_of_fit: bool) -> Iterator[Table]:
    """Yield the tables that follow the Answer, with the averaged predictions before the models."""
    pooled, request = analysis.pooled, analysis.request
    scope = ""
    if analysis.strata:
        yield from _strata_tables(analysis, analysis.strata)
        scope = " for all the data together"
    if pooled.averaged:
        yield _averaged_table(pooled, f"Predictions{scope}, averaged over the plausible models")
    yield _ranking_table(pooled.ranking, f"Models{scope}, best first")
    for fit in pooled.ranking.fits:
        was_named = bool(request.models) or fit.model in request.extra_models
        if fit.status != FAILED and (was_named or fit is pooled.best):
            yield from _estimate_tables(pooled, fit)
    if analysis.term_tests:
        yield _term_table(analysis)
    if pooled.from_best:
        yield best_model_table(pooled)
    if with_goodness_of_fit:
        yield _goodness_table(analysis)


def best_model_table(predictor: Predictor) -> Table:
    """Return the table of the best model's predictions, of which there must be some."""
    title = f"Predictions from {predictor.best.model}"
    if predictor.averaged:
        title += " alone"
    first = predictor.from_best[0].interval
    heading = _interval_heading(first.level, first.method)
    return _prediction_table(title, {"": predictor.from_best}, heading)


def _averaged_table(predictor: Predictor, title: str) -> Table:
    """Return the table of predictions averaged over models, with the models' weights."""
    heading = _interval_heading(predictor.request.level)
    table = _prediction_table(title, {"": predictor.averaged}, heading)
    members = predictor.average.members
    weights = ", ".join(f"{member.fit.model} {member.weight:.2f}" for member in members)
    notes = [*table.notes, f"The models and their weights: {weights}."]
    return dataclasses.replace(table, notes=notes)


def _strata_tables(analysis: Analysis, strata: Groups | Modes) -> Iterator[Table]:
    """Yield the best fit and the predictions of each group or mode, and of the modes combined."""
    assert analysis.file.labels
    label_heading = analysis.file.labels.heading
    interval_heading = _interval_heading(analysis.request.level)
    if isinstance(strata, Modes):
        fits_title = "Each mode of failure"
        predictions_title = "Predictions for each mode of failure, as if it were the only one"
    else:
        fits_title = "Each group"
        predictions_title = "Predictions for each group"

    rows = []
    for name, predictor in analysis.by_stratum.items():
        best = predictor.best
        rows.append(
            [name, best.model, _in_one_line(predictor), f"{best.n:,}", f"{best.failures:,}"]
        )
    header = [label_heading, "Best model", "Estimates", "Units", "Failures"]
    yield Table.of_text(fits_title, header, rows, strata.remarks, left=3)

    predictions = {name: predictor.headline for name, predictor in analysis.by_stratum.items()}
    if any(predictions.values()):
        yield _prediction_table(predictions_title, predictions, interval_heading, label_heading)

    combined = analysis.modes_combined
    if isinstance(combined, Unavailable):
        yield Table("", notes=[not_combined(combined)])
    elif combined:
        title = "Predictions from the modes combined"
        yield _prediction_table(title, {"": combined}, interval_heading)


def not_combined(reason: Unavailable) -> str:
    """Return the sentence that stands for the predictions of the modes combined."""
    return f"The modes were not combined: {reason.error}."


def not_tested(reason: Unavailable) -> str:
    """Return the sentence that stands for the test of the best model's fit."""
    return f"Not tested: {reason.error}."


def _in_one_line(predictor: Predictor) -> str:
    """Return the best fit's estimates for one cell of a table, or why it has none."""
    fit = predictor.best
    exists = predictor.uncertainty(fit).exists
    if not fit.failures:
        return "no failures"
    if not exists:
        return "no maximum"
    coefficients = {name: brief(value, 4) for name, value in fit.coefficients.items()}
    texts = estimate_text.parameter_texts(fit) | coefficients
    return ", ".join(f"{name} {text}" for name, text in texts.items())


def _prediction_table(
    title: str,
    by_stratum: Mapping[str, Sequence[Prediction]],
    interval_heading: str,
    label_heading: str = "",
) -> Table:
    """Return a table with a row for each prediction. A dagger marks those beyond the data.

    With a `label_heading`, the first column names the stratum. Otherwise its name is empty.
    """
    entries = [(name, each) for name, predictions in by_stratum.items() for each in predictions]
    has_units = any(prediction.unit for _, prediction in entries)
    header = [label_heading] if label_heading else []
    if has_units:
        header.append("Unit")
    header += ["Quantity", "Estimate", interval_heading]

    rows = []
    previous = None
    for name, prediction in entries:
        row = [name] if label_heading else []
        if has_units:
            row.append(covariates_text(prediction.unit))
        if (name, prediction.unit) == previous:  # only a unit's first row names it
            row = [""] * len(row)
        previous = name, prediction.unit
        quantity = _quantity_name(prediction.quantity, prediction.at)
        row.append(f"{quantity} †" if prediction.extrapolations else quantity)
        row += estimate_text.estimate_and_limits(
            prediction.interval, prediction.quantity == "survival"
        )
        rows.append(row)

    notes = []
    reasons = dict.fromkeys((name, why) for name, each in entries for why in each.extrapolations)
    if reasons:
        clauses = [
            f"for {name}, {why.describe()}" if name else why.describe() for name, why in reasons
        ]
        notes.append(f"† Beyond the data, so it rests on the model: {'; '.join(clauses)}.")
    notes += _interval_notes([prediction.interval for _, prediction in entries])
    return Table.of_text(title, header, rows, notes, left=len(header) - 2)


def _ranking_table(ranking: Ranking, title: str) -> Table:
    """Return the table of the models, with their log-likelihoods, AICs and weights."""
    rows = [
        [
            fit.model,
            "collapsed" if fit.diagnosis.has_collapsed else fit.status,
            fixed(fit.loglik, 2),
            fixed(fit.aic, 2),
            fixed(ranking.aic_gaps[fit.model], 2),
            fixed(ranking.weights[fit.model], 3),
        ]
        for fit in ranking.fits
    ]
    header = ["Model", "Status", "log L", "AIC", "ΔAIC", "Weight"]
    return Table.of_text(title, header, rows, ranking.remarks, left=2)


def _estimate_tables(predictor: Predictor, fit: Fit) -> Iterator[Table]:
    """Yield the table of a fit's parameters and, for a regression, that of its coefficients."""
    uncertainty = predictor.uncertainty(fit)
    title = f"Parameters of {fit.model}"
    if not uncertainty.exists:
        yield Table(title, notes=[f"There are no estimates: {fit.message}."])
        return
    intervals = {
        name: interval
        for name, interval in uncertainty.parameters().items()
        if name in fit.parameters
    }
    rows = []
    for name, text in estimate_text.parameter_texts(fit).items():
        limits = "fixed"
        if name in intervals:
            limits = estimate_text.limits_text(
                intervals[name], estimate_text.is_fraction(fit, name)
            )
        estimate = text if fit.failures or name in fit.fixed else MISSING
        rows.append([name, estimate, brief(fit.standard_errors[name], 3), limits])
    notes = _interval_notes(list(intervals.values()))
    if fit.failures and not fit.diagnosis.is_regular:
        notes.insert(0, f"Note: {fit.message}.")
    if fit.coefficients:
        title += ", where every term is 0"
    heading = _interval_heading(uncertainty.level, uncertainty.method)
    yield Table.of_text(title, ["Parameter", "Estimate", "SE", heading], rows, notes, left=1)
    if fit.coefficients:
        yield _coefficient_table(predictor, fit, list(intervals.values()))


def _coefficient_table(predictor: Predictor, fit: Fit, above: Sequence[Interval]) -> Table:
    """Return the table of coefficients, without the notes that the intervals `above` it have."""
    uncertainty = predictor.uncertainty(fit)
    intervals = predictor.coefficient_intervals(fit)
    heading = _interval_heading(uncertainty.level, uncertainty.method)
    header = ["Term", "Coefficient", "SE", heading]
    if fit.time_ratios:
        header += ["Time ratio", "Its interval"]
    rows = []
    for name, interval in intervals.items():
        error = fit.coefficient_errors[name]
        row = [
            name,
            brief(interval.estimate, 5),
            brief(error, 3),
            estimate_text.limits_text(interval),
        ]
        if name in fit.time_ratios:
            row += estimate_text.estimate_and_limits(estimate_text.as_ratio(interval))
        elif fit.time_ratios:
            row += ["", ""]
        rows.append(row)
    notes = _interval_notes(list(intervals.values()), already_noted=above)
    return Table.of_text(f"Coefficients of {fit.model}", header, rows, notes, left=1)


def _term_table(analysis: Analysis) -> Table:
    """Return the table of the likelihood-ratio test of each term."""
    tests = analysis.term_tests.items()
    rows = [
        [term, str(test.df), fixed(test.statistic, 2), brief(test.p_value, 2)]
        for term, test in tests
    ]
    notes = [f"Note on {term}: {test.message}." for term, test in tests if test.message]
    title = f"Likelihood-ratio tests of each term, in {analysis.pooled.best.model}"
    return Table.of_text(title, ["Term", "df", "Statistic", "p-value"], rows, notes, left=1)


def _goodness_table(analysis: Analysis) -> Table:
    """Return the table of the best model's bootstrap test, or a note on why there is none."""
    title = f"Goodness of fit of {analysis.pooled.best.model}"
    test = analysis.goodness_of_fit
    if isinstance(test, Unavailable):
        return Table(title, notes=[not_tested(test)])
    rows = [
        [label, brief(test.statistics[key], 3), brief(test.p_values[key], 3)]
        for key, label in _STATISTIC_TITLES.items()
    ]
    source = f"From {test.replicates:,} samples simulated from the fit and refitted"
    if test.left_out:
        source += f" ({test.left_out} more could not be fitted)"
    notes = [f"{source}. A small p-value means that the model does not describe the data."]
    if test.message:
        notes.append(f"Note: {test.message}.")
    return Table.of_text(title, ["Statistic", "Value", "p-value"], rows, notes, left=1)


def _interval_heading(level: float, method: str = "") -> str:
    if not method:
        return f"{100 * level:g}% interval"
    return f"{100 * level:g}% {_INTERVAL_TITLES.get(method, method)} interval"


def _interval_notes(
    intervals: Sequence[Interval], already_noted: Sequence[Interval] = ()
) -> list[str]:
    """Return the notes on a table's intervals. Extrapolation has the dagger's note instead."""
    known = remarks_of(*already_noted)
    notes = [
        f"Note: {remark.text}."
        for remark in remarks_of(*intervals)
        if remark.kind is not RemarkKind.EXTRAPOLATION and remark not in known
    ]
    if _has_open_end(intervals) and not _has_open_end(already_noted):
        notes.append("An open end means that the data set no limit on that side.")
    return notes


def _has_open_end(intervals: Sequence[Interval]) -> bool:
    return any(interval.lower_open or interval.upper_open for interval in intervals)


def covariates_text(unit: UnitCovariates) -> str:
    """Return a unit's covariates as in "site = north, load = 1.5"; empty if it has none."""
    return ", ".join(
        f"{name} = {value if isinstance(value, str) else format(value, 'g')}"
        for name, value in (unit or {}).items()
    )


def _quantity_name(quantity: str, at: float | None) -> str:
    """Return what an engineer calls a predicted quantity, as in "B10 life"."""
    if quantity == "quantile" and at is not None:
        return "Median life" if at == 0.5 else f"B{100 * at:g} life"
    if quantity == "mean":
        return "Mean life"
    if quantity == "mean_components":
        return "Mean number of components"
    return f"{quantity.replace('_', ' ').capitalize()} at {at:g}"
