"""An analysis as titled tables and remarks, for the terminal and for the page alike."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from compoundlife.estimation.diagnosis import ORDINARY
from compoundlife.estimation.newton import FAILED
from compoundlife.estimation.results import Fit
from compoundlife.inference import interval
from compoundlife.inference.analysis import Analysis
from compoundlife.inference.averaging import BEYOND
from compoundlife.inference.forecasts import Forecast, Prediction
from compoundlife.inference.groups import Modes
from compoundlife.inference.interval import Interval
from compoundlife.inference.ranking import has_collapsed
from compoundlife.inference.uncertainty import Unit
from compoundlife.report import estimates
from compoundlife.report.pages import brief

_METHODS = {"profile": "profile-likelihood", "wald": "Wald", "bootstrap": "bootstrap percentile"}
_TESTS = {
    "ks": "Kolmogorov-Smirnov",
    "anderson_darling": "Anderson-Darling",
    "cramer_von_mises": "Cramér-von Mises",
}


class Section(NamedTuple):
    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    remarks: Sequence[str] = ()
    words: int = 1  # how many columns come before those of numbers


def details(analysis: Analysis, with_test: bool) -> Iterator[Section]:
    """The predictions that allow for the choice of model come first."""
    whole, asked = analysis.whole, analysis.request
    if analysis.parts:
        yield from _parts(analysis)
    together = " for all the data together" * bool(analysis.parts)
    if whole.averaged:
        weights = ", ".join(f"{one.fit.model} {one.weight:.2f}" for one in whole.average.members)
        title = f"Predictions{together}, averaged over the plausible models"
        own = _table(title, {"": whole.averaged}, f"{100 * asked.level:g}% interval")
        yield own._replace(remarks=[*own.remarks, f"The models and their weights: {weights}."])
    yield _ranking(whole, f"Models{together}, best first")
    for fit in (fit for fit in whole.ranking.fits if fit.status != FAILED):
        if asked.models or fit is whole.best or fit.model in asked.besides:
            yield from _parameters(whole, fit)
    if analysis.term_tests:
        tests = analysis.term_tests.items()
        rows = [
            [term, str(one.df), _fixed(one.statistic, 2), brief(one.p_value, 2)]
            for term, one in tests
        ]
        remarks = [f"Note on {term}: {one.message}." for term, one in tests if one.message]
        title = f"Likelihood-ratio tests of each term, in {whole.best.model}"
        yield Section(title, ["Term", "df", "Statistic", "p-value"], rows, remarks)
    yield from predictions(whole)
    if with_test:
        yield _test(analysis)


def predictions(forecast: Forecast) -> Iterator[Section]:
    if found := forecast.predictions:
        title = f"Predictions from {forecast.best.model}" + " alone" * bool(forecast.averaged)
        yield _table(title, {"": found}, _label(found[0].interval))


def _parts(analysis: Analysis) -> Iterator[Section]:
    assert analysis.parts
    assert analysis.reading.labels
    heading, level = analysis.reading.labels.heading, f"{100 * analysis.request.level:g}% interval"
    rows = [
        [name, own.best.model, _in_one_line(own), f"{own.best.n:,}", f"{own.best.failures:,}"]
        for name, own in analysis.each.items()
    ]
    header, kind = [heading, "Best model", "Estimates", "Units", "Failures"], "group"
    kind = "mode of failure" if isinstance(analysis.parts, Modes) else kind
    yield Section(f"Each {kind}", header, rows, analysis.parts.remarks, 3)
    each = {name: own.leading for name, own in analysis.each.items()}
    title = f"Predictions for each {kind}" + ", as if it were the only one" * (kind != "group")
    if any(each.values()):
        yield _table(title, each, level, heading)
    if isinstance(combined := analysis.combined, str):
        yield Section("", remarks=[combined])
    elif combined:
        yield _table("Predictions from the modes combined", {"": combined}, level)


def _in_one_line(forecast: Forecast) -> str:
    fit = forecast.best
    if not forecast.uncertainty(fit).exists or not fit.failures:
        return "no maximum" if fit.failures else "no failures"
    values = estimates.printed(fit) | {
        name: brief(value, 4) for name, value in fit.coefficients.items()
    }
    return ", ".join(f"{name} {text}" for name, text in values.items())


def _table(
    title: str, each: Mapping[str, list[Prediction]], label: str, heading: str = ""
) -> Section:
    found = [(name, one) for name, own in each.items() for one in own]
    has_units, rows = any(one.unit for _, one in found), list[list[str]]()
    for at, (name, one) in enumerate(found):
        is_new = not at or (name, one.unit) != (found[at - 1][0], found[at - 1][1].unit)
        whose = [name * is_new] * bool(heading) + [unit_text(one.unit) * is_new] * has_units
        quantity = quantity_name(one.quantity, one.at) + " †" * bool(one.beyond)
        rows.append(
            [*whose, quantity, *estimates.with_span(one.interval, one.quantity == "survival")]
        )
    reasons = dict.fromkeys(
        f"for {name}, " * bool(name) + text.partition(": ")[2]
        for name, one in found
        for text in one.beyond
    )
    remarks = [f"† Beyond the data, so it rests on the model: {'; '.join(reasons)}."] * bool(
        reasons
    )
    header = [heading] * bool(heading) + ["Unit"] * has_units + ["Quantity", "Estimate", label]
    return Section(
        title, header, rows, remarks + _remarks([one.interval for _, one in found]), len(header) - 2
    )


def _ranking(forecast: Forecast, title: str) -> Section:
    ranking = forecast.ranking
    rows = [
        [fit.model, "collapsed" if has_collapsed(fit) else fit.status]
        + [_fixed(value, 2) for value in (fit.loglik, fit.aic, ranking.aic_gaps[fit.model])]
        + [_fixed(ranking.weights[fit.model], 3)]
        for fit in ranking.fits
    ]
    return Section(
        title, ["Model", "Status", "log L", "AIC", "ΔAIC", "Weight"], rows, ranking.remarks, 2
    )


def _parameters(forecast: Forecast, fit: Fit) -> Iterator[Section]:
    known: Any = forecast.uncertainty(fit)
    title = f"Parameters of {fit.model}"
    if not known.exists:
        yield Section(title, remarks=[f"There are no estimates: {fit.message}."])
        return
    intervals = {name: one for name, one in known.parameters().items() if name in fit.parameters}
    label = f"{100 * known.level:g}% {_METHODS.get(known.method, known.method)} interval"
    rows = [
        [
            name,
            text if fit.failures or name in fit.fixed else "—",
            brief(fit.standard_errors[name], 3),
            estimates.span(intervals[name], estimates.is_fraction(fit, name))
            if name in intervals
            else "fixed",
        ]
        for name, text in estimates.printed(fit).items()
    ]
    remarks = [f"Note: {fit.message}."] * bool(fit.message != ORDINARY and fit.failures) + _remarks(
        [*intervals.values()]
    )
    title += ", where every term is 0" * bool(fit.coefficients)
    yield Section(title, ["Parameter", "Estimate", "SE", label], rows, remarks)
    if fit.coefficients:
        rows = [
            [
                name,
                brief(one.estimate, 5),
                brief(fit.coefficient_errors[name], 3),
                estimates.span(one, False),
            ]
            + (
                list(estimates.with_span(as_ratio(one), False))
                if name in fit.time_ratios
                else ["", ""]
            )
            for name, one in known.coefficients.items()
        ]
        header = ["Term", "Coefficient", "SE", label, "Time ratio", "Its interval"][
            : 6 if fit.time_ratios else 4
        ]
        own = [text for text in _remarks([*known.coefficients.values()]) if text not in remarks]
        yield Section(
            f"Coefficients of {fit.model}", header, [row[: len(header)] for row in rows], own
        )


def as_ratio(coefficient: Interval) -> Interval:
    with np.errstate(over="ignore"):
        ratios: dict[str, Any] = {
            name: float(np.exp(getattr(coefficient, name)))
            for name in ("estimate", "lower", "upper")
        }
    return dataclasses.replace(coefficient, **ratios)


def _test(analysis: Analysis) -> Section:
    title, test = f"Goodness of fit of {analysis.whole.best.model}", analysis.test
    if isinstance(test, str):
        return Section(title, remarks=[test])
    rows = [
        [label, brief(test.statistics[key], 3), brief(test.p_values[key], 3)]
        for key, label in _TESTS.items()
    ]
    remark = (
        f"From {test.replicates:,} samples simulated from the fit and refitted"
        + f" ({test.left_out} more could not be fitted)" * bool(test.left_out)
        + ". A small p-value means that the model does not describe the data."
    )
    return Section(
        title,
        ["Statistic", "Value", "p-value"],
        rows,
        [remark, *[f"Note: {test.message}."] * bool(test.message)],
    )


def _label(interval: Interval) -> str:
    return f"{100 * interval.level:g}% {_METHODS.get(interval.method, interval.method)} interval"


def _fixed(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else "—"


def _remarks(intervals: Sequence[Interval]) -> list[str]:
    remarks = [
        f"Note: {part}." for part in interval.remarks(intervals) if not part.startswith(BEYOND)
    ]
    is_open = any(one.lower_open or one.upper_open for one in intervals)
    return remarks + ["An open end means that the data set no limit on that side."] * is_open


def unit_text(unit: Unit) -> str:
    pairs = (unit or {}).items()
    return ", ".join(
        f"{name} = {value if isinstance(value, str) else format(value, 'g')}"
        for name, value in pairs
    )


def quantity_name(quantity: str, at: float | None) -> str:
    if quantity == "quantile" and at is not None:
        return "Median life" if at == 0.5 else f"B{100 * at:g} life"
    name = {"mean": "Mean life", "mean_components": "Mean number of components"}.get(quantity)
    return name or f"{quantity.replace('_', ' ').capitalize()} at {at:g}"
