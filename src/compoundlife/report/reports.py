"""The three forms of an analysis's report: JSON, text for a terminal, and an HTML page."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compoundlife.estimation import storage
from compoundlife.inference.analysis import Analysis, Unavailable
from compoundlife.inference.groups import Groups, Modes
from compoundlife.inference.predictor import Prediction, Predictor
from compoundlife.report import sections
from compoundlife.report.answers import answer
from compoundlife.report.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_UNITS_TO_TEST = 5000  # up to this many, a page tests the best model's fit unasked


def record(analysis: Analysis) -> dict[str, Any]:
    """Return the analysis as strict JSON data, which `fit --json` prints."""
    content: dict[str, Any] = {"answer": answer(analysis), **_ranking_record(analysis.pooled)}
    content["data"] |= {"columns": analysis.file.columns, "notes": analysis.file.notes}
    best = content["fits"][0]
    if analysis.term_tests:
        best["term_tests"] = {
            term: {name: getattr(test, name) for name in ("statistic", "df", "p_value", "message")}
            for term, test in analysis.term_tests.items()
        }
    if analysis.request.tests_fit:
        goodness = analysis.goodness_of_fit
        if isinstance(goodness, Unavailable):
            best["goodness_of_fit"] = {"message": sections.not_tested(goodness)}
        else:
            best["goodness_of_fit"] = goodness
    if strata := analysis.strata:
        key = "groups" if isinstance(strata, Groups) else "modes"
        content[key] = {name: _ranking_record(each) for name, each in analysis.by_stratum.items()}
        content["unfitted"] = strata.unfitted
        content["remarks"] = [*strata.remarks, *content["remarks"]]
        if isinstance(strata, Groups):
            model = strata.common_model or None
            content["difference"] = {"p_values": strata.p_values, "model": model}
        elif isinstance(analysis.modes_combined, Unavailable):
            content["remarks"].append(sections.not_combined(analysis.modes_combined))
        else:
            content["combined"] = prediction_records(analysis.modes_combined)
    return storage.as_json_value(content)


def _ranking_record(predictor: Predictor) -> dict[str, Any]:
    """Return the part of the JSON that the pooled data and each stratum have alike."""
    ranking, best = predictor.ranking, predictor.best
    fits = [
        {
            **storage.summary(fit),
            "aic_gap": ranking.aic_gaps[fit.model],
            "weight": ranking.weights[fit.model],
            "intervals": predictor.uncertainty(fit).parameters(),
        }
        for fit in ranking.fits
    ]
    fits[0]["predictions"] = prediction_records(predictor.from_best)
    content: dict[str, Any] = {
        "data": {"n": best.n, "failures": best.failures, "survivors": best.n - best.failures}
    }
    if predictor.averaged:
        content["averaged"] = {
            "weights": {member.fit.model: member.weight for member in predictor.average.members},
            "predictions": prediction_records(predictor.averaged),
        }
    return content | {"fits": fits, "remarks": ranking.remarks}


def prediction_records(predictions: Sequence[Prediction]) -> list[dict[str, Any]]:
    """Return each prediction as a mapping for JSON, with its interval's fields among its keys."""
    records = []
    for prediction in predictions:
        entry = {
            "quantity": prediction.quantity,
            "at": prediction.at,
            **vars(prediction.interval),
            "beyond_data": bool(prediction.extrapolations),
        }
        if prediction.unit:
            entry["covariates"] = dict(prediction.unit)
        records.append(entry)
    return records


def text(analysis: Analysis) -> list[Table]:
    """Return what `fit` prints: how the file was read, the Answer, and then the details."""
    return [
        Table("", notes=[analysis.file.describe(), *analysis.file.notes]),
        Table("Answer", notes=answer(analysis)),
        *sections.details(analysis, analysis.request.tests_fit),
    ]


def page(analysis: Analysis) -> str:
    """Return the analysis as an HTML page that holds its own figures."""
    from compoundlife.report import plots
    from compoundlife.report.figures import drawable
    from compoundlife.report.pages import png_data_uri, render

    file, pooled = analysis.file, analysis.pooled
    time_label = drawable(file.time_label, "Time")
    overview, overview_caption = _overview(analysis, time_label)
    best = pooled.best
    is_quick_to_test = best.n <= _MAX_UNITS_TO_TEST and best.failures > 0 and not pooled.design
    checks = plots.diagnostic_figures(pooled.ranking, time_label)
    return render(
        "fit.html",
        name=Path(file.name).name,
        answer=answer(analysis),
        reading_notes=[file.describe(), *file.notes],
        overview=png_data_uri(overview),
        overview_caption=overview_caption,
        tables=list(sections.details(analysis, analysis.request.tests_fit or is_quick_to_test)),
        model=best.model,
        plots=[(png_data_uri(figure), caption) for figure, caption in checks],
    )


def _overview(analysis: Analysis, time_label: str) -> tuple["Figure", str]:
    """Return the page's first figure, of survival against the data, and its caption."""
    from compoundlife.report import overviews

    pooled = analysis.pooled
    sentences = []
    if analysis.by_stratum:
        are_modes = isinstance(analysis.strata, Modes)
        overview = overviews.joint_overview(analysis.by_stratum, pooled.best, are_modes, time_label)
        sentences.append("Each one's best fit. ")
    else:
        overview = overviews.single_overview(pooled, time_label)
    if overview.shows_data:
        sentences.append("Steps and dots are the data. ")
    if overview.shows_band:
        scope = ", over the plausible models" if pooled.averaged else ""
        level = f"{100 * analysis.request.level:g}%"
        sentences.append(f"Shading is a {level} confidence band, point by point{scope}.")
    return overview.figure, "".join(sentences)
