"""An analysis as JSON, as text or as a page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife.estimation import storage
from compoundlife.inference.analysis import Analysis
from compoundlife.inference.forecasts import Forecast, Prediction
from compoundlife.inference.groups import Groups, Modes
from compoundlife.report import sections
from compoundlife.report.answers import answer
from compoundlife.report.pages import embedded, render
from compoundlife.report.sections import Section

MOST_UNITS_TO_TEST = 5000  # unasked


def listed(predictions: Sequence[Prediction]) -> list[dict[str, Any]]:
    return [
        {
            "quantity": one.quantity,
            "at": one.at,
            **vars(one.interval),
            "beyond_data": bool(one.beyond),
        }
        | ({"covariates": dict(one.unit)} if one.unit else {})
        for one in predictions
    ]


def _of_ranking(forecast: Forecast) -> dict[str, Any]:
    ranking, best = forecast.ranking, forecast.best
    fits = [
        storage.summary(fit)
        | {"aic_gap": ranking.aic_gaps[fit.model], "weight": ranking.weights[fit.model]}
        | {"intervals": forecast.uncertainty(fit).parameters()}
        for fit in ranking.fits
    ]
    fits[0]["predictions"] = listed(forecast.predictions)
    data = {"n": best.n, "failures": best.failures, "survivors": best.n - best.failures}
    averaged = {}
    if forecast.averaged:
        weights = {member.fit.model: member.weight for member in forecast.average.members}
        averaged = {"averaged": {"weights": weights, "predictions": listed(forecast.averaged)}}
    return {"data": data, **averaged, "fits": fits, "remarks": ranking.remarks}


def record(analysis: Analysis) -> dict[str, Any]:
    found: dict[str, Any] = {"answer": answer(analysis), **_of_ranking(analysis.whole)}
    found["data"] |= {"columns": analysis.reading.columns, "notes": analysis.reading.notes}
    if analysis.term_tests:
        found["fits"][0]["term_tests"] = {
            term: {name: getattr(test, name) for name in ("statistic", "df", "p_value", "message")}
            for term, test in analysis.term_tests.items()
        }
    if analysis.request.test:
        test = analysis.test
        found["fits"][0]["goodness_of_fit"] = {"message": test} if isinstance(test, str) else test
    if parts := analysis.parts:
        each = {name: _of_ranking(forecast) for name, forecast in analysis.each.items()}
        found["groups" if isinstance(parts, Groups) else "modes"] = each
        found |= {"unfitted": parts.unfitted, "remarks": [*parts.remarks, *found["remarks"]]}
        if isinstance(parts, Groups):
            found["difference"] = {"p_values": parts.p_values, "model": parts.common_model or None}
        elif isinstance(analysis.combined, str):
            found["remarks"].append(analysis.combined)
        else:
            found["combined"] = listed(analysis.combined)
    return storage.plain(found)


def text(analysis: Analysis) -> list[Section]:
    return [
        Section("", remarks=[analysis.reading.describe(), *analysis.reading.notes]),
        Section("Answer", remarks=answer(analysis)),
        *sections.details(analysis, analysis.request.test),
    ]


def page(analysis: Analysis) -> str:
    from compoundlife.report import overviews, plots
    from compoundlife.report.figures import drawable

    reading, whole = analysis.reading, analysis.whole
    label = drawable(reading.time_label, "Time")
    shading = f"Shading is a {100 * analysis.request.level:g}% confidence band, point by point"
    if analysis.each:
        first = overviews.together(
            analysis.each, whole.best, isinstance(analysis.parts, Modes), label
        )
        caption = "Each one's best fit. "
    else:
        first = overviews.overview(whole, label)
        caption = ""
    caption += "Steps and dots are the data. " * any(
        line.get_marker() == "o" for line in first.axes[1].lines
    )
    caption += f"{shading}{', over the plausible models' * bool(whole.averaged)}." * bool(
        first.axes[0].collections
    )
    is_testable = whole.best.n <= MOST_UNITS_TO_TEST and whole.best.failures and not whole.design
    return render(
        "fit.html",
        name=Path(reading.name).name,
        answer=answer(analysis),
        read=[reading.describe(), *reading.notes],
        first=(embedded(first), caption),
        sections=list(sections.details(analysis, bool(analysis.request.test or is_testable))),
        model=whole.best.model,
        plots=[(embedded(figure), own) for figure, own in plots.checks(whole.ranking, label)],
    )
