"""What an analysis found, in a few plain sentences."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from compoundlife.estimation.methods import ML, TITLES
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.analysis import Analysis
from compoundlife.inference.forecasts import Forecast, Prediction
from compoundlife.inference.groups import Groups
from compoundlife.inference.interval import Interval
from compoundlife.report.pages import counted
from compoundlife.report.sections import as_ratio, unit_text

_MOST = 6  # sentences of one kind


def answer(analysis: Analysis) -> list[str]:
    whole, unit, parts = analysis.whole, analysis.reading.unit, analysis.parts
    if isinstance(parts, Groups):
        found = [parts.remarks[0]]
        for name, own in list(analysis.each.items())[:_MOST]:
            found += _lives(own.leading, unit, f"{name}: ")[:1] or [
                f"{name}: there are no estimates."
            ]
        found += [f"{name}: it could not be fitted." for name in list(parts.unfitted)[:_MOST]]
        return [*found, _on_brackets(whole)]
    if not whole.leading:
        return [f"There are no estimates: {whole.best.message}."]
    found = [
        *_effects(whole),
        *_lives(_extremes(whole.leading), unit),
        *_on_cure(whole),
        *_on_modes(analysis),
        *_on_ageing(whole),
    ]
    return [*found, _on_models(whole), _on_brackets(whole)]


def _round(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "no limit"
    plain = float(f"{value:.{digits}g}")
    return f"{plain:,.0f}" if 10 ** (digits - 1) <= plain < 1e12 else f"{plain:.{digits}g}"


def _spanned(one: Interval, suffix: str = "", factor: float = 1.0) -> str:
    """In as few digits as tell the three numbers apart."""
    values = [factor * value for value in (one.estimate, one.lower, one.upper)]
    digits = next(
        (d for d in range(3, 9) if len({_round(v, d) for v in values}) == len({*values})), 3
    )
    estimate, lower, upper = (_round(value, digits) for value in values)
    if one.method == "one-sided":
        return f"{'at least ' * (suffix == '%')}{lower}{suffix}"
    if math.isnan(one.lower) and math.isnan(one.upper):
        return f"{estimate}{suffix}"
    percent = "%" * (suffix == "%")
    span = f"at least {lower}" if one.upper == math.inf else f"{lower}{percent} to {upper}{percent}"
    return f"{estimate}{suffix} ({span})"


def _extremes(predictions: list[Prediction]) -> list[Prediction]:
    """Of several units, those of the shortest and the longest life."""
    means = [
        one
        for one in predictions
        if one.quantity == predictions[0].quantity and one.at == predictions[0].at
    ]
    units = [pick(means, key=lambda one: one.interval.estimate).unit for pick in (min, max)]
    return [one for one in predictions if one.unit in units]


def _lives(predictions: list[Prediction], unit: str, lead: str = "") -> list[str]:
    """A sentence for each unit, of its quantiles; and one of its survival."""
    lots: dict[tuple[str, str], list[Prediction]] = {}
    for one in predictions:
        lots.setdefault((unit_text(one.unit), one.quantity), []).append(one)
    found, suffix = [], f" {unit}" * bool(unit)
    for (whose, quantity), own in lots.items():
        if quantity == "quantile":
            parts = [_failing(one, suffix) for one in own[:3]]
        elif quantity == "survival":
            parts = [
                f"{_spanned(one.interval, '%', 100)} last beyond {one.at:,g}{suffix}"
                for one in own[:3]
            ]
        else:
            continue
        parts = [
            text
            + ", which is beyond the data" * bool(one.beyond and one.interval.method != "one-sided")
            for text, one in zip(parts, own, strict=False)
        ]
        text = lead + f"with {whose}, " * bool(whose) + "; ".join(parts)
        found.append(f"{text if lead else text[0].upper() + text[1:]}.")
    return found[:_MOST]


def _failing(one: Prediction, suffix: str) -> str:
    share = "half" if one.at == 0.5 else f"{100 * (one.at or 0):g}%"
    if one.interval.method == "one-sided":
        return f"{share} fail no sooner than {_spanned(one.interval, suffix)}"
    if one.interval.estimate == math.inf:
        if one.interval.lower == math.inf:
            return f"fewer than {share} ever fail"
        soonest = f" (it would take at least {_round(one.interval.lower)}{suffix})"
        return f"it may be that fewer than {share} ever fail" + soonest * (one.interval.lower > 0)
    return f"{share} fail by {_spanned(one.interval, suffix)}"


def _effects(forecast: Forecast) -> Iterator[str]:
    if not (design := forecast.design):
        return
    known: Any = forecast.uncertainty(forecast.best)
    uses = {
        c: {name for text, _ in c.factors for name in design.expressions[text].columns}
        for c in design.columns
    }
    tangled = [
        column
        for column, own in uses.items()
        if any(
            own & uses[other]
            for other in uses
            if other.term != column.term and other.target == column.target
        )
        or any(key and text not in design.levels for text, key in column.factors)
    ]
    plain = [column for column in design.columns if column not in tangled]
    for column in plain[:_MOST]:
        one, (text, key) = known.coefficients[column.name], column.factors[0]
        doubt = ", which may be no effect" * bool(one.lower <= 0 <= one.upper)
        subject = f"The term {column.name.removeprefix(f'{column.target}: ')}"
        if len(column.factors) == 1 and text in design.levels:
            name = design.expressions[text].columns[0]
            subject = f"{name} = {key}, in place of {design.levels[text][0]},"
        elif len(column.factors) == 1 and not key:
            subject = f"A rise of 1 in {text}"
        yield f"{subject} {_effect(forecast.best, column.target, one)}{doubt}."
    if plain[_MOST:]:
        yield f"The table of coefficients has {len(plain) - _MOST} more."
    if names := sorted({name for column in tangled for name in uses[column]}):
        yield f"No one ratio gives the effect of {' or '.join(names)}, so go by the predictions."


def _effect(fit: Fit, target: str, coefficient: Interval) -> str:
    ratio = _spanned(as_ratio(coefficient))
    if target == "time":
        return f"multiplies life by {ratio}"
    domain = solution(fit).model.domains[target]
    if domain.lower == 0 and (domain.upper in (1, math.inf) or target == "theta"):
        return f"multiplies {'the odds of ' * (domain.upper == 1)}{target} by {ratio}"
    if math.isinf(domain.lower) and math.isinf(domain.upper):
        return f"adds {_spanned(coefficient)} to {target}"
    return f"has a coefficient of {_spanned(coefficient)} on {target}"


def _on_cure(forecast: Forecast) -> Iterator[str]:
    best = forecast.best
    if solution(best).model.has_cure and not (best.coefficients or "cured" in best.fixed):
        cured = forecast.uncertainty(best).parameters()["cured"]
        yield f"By the {best.model} model, {_spanned(cured, '%', 100)} never fail."


def _on_modes(analysis: Analysis) -> Iterator[str]:
    counts = sorted(
        ((own.best.failures, name) for name, own in analysis.each.items()), reverse=True
    )
    if counts:
        listed = ", ".join(f"{name} {count:,}" for count, name in counts[:_MOST])
        yield (
            f"The failures by mode: {listed}"
            + ", and others." * bool(counts[_MOST:])
            + "." * (not counts[_MOST:])
        )


def _on_ageing(forecast: Forecast) -> Iterator[str]:
    """Only where a constant rate was among the models, so that the data could have chosen it."""
    gap, best = forecast.ranking.aic_gaps.get("exponential", math.nan), forecast.best
    if math.isnan(gap) or len(forecast.ranking.fits) < 2 or best.fixed or best.coefficients:
        return
    if gap < 4:
        yield "The data do not show clearly that the failure rate changes with age."
        return
    fitted, data = best.distribution, solution(best).data
    shares = np.interp(
        [0.05, 0.3, 0.6, 0.9], [0, 1], fitted.cdf([data.entry.min(), data.last_seen])
    )
    steps = np.diff(fitted.loghazard(fitted.ppf(shares)))
    if (steps > 0).all():
        yield "The failure rate rises with age, as with wear."
    elif (steps < 0).all():
        yield "The failure rate falls with age, as when weak units fail early."


def _on_models(forecast: Forecast) -> str:
    best = forecast.best
    if not best.failures:
        fixed = ", ".join(f"{name} {value:g}" for name, value in best.fixed.items())
        model = f"{best.model} model" + f" with {fixed}" * bool(fixed)
        return f"No unit has failed, so these are bounds, from the {model}."
    if not forecast.averaged:
        how = f", fitted by {TITLES[best.method]}" * (best.method != ML)
        return f"This is from the {best.model} model{how}."
    if not (others := len(forecast.average.members) - 1):
        return f"The {best.model} model fits clearly best of those tried."
    allowed = "The predictions allow" if best.coefficients else "These figures allow"
    rivals = f"{counted(others, 'other')} that the data cannot rule out"
    return f"The {best.model} model fits best. {allowed} for {rivals}."


def _on_brackets(forecast: Forecast) -> str:
    level = f"{100 * forecast.request.level:g}%"
    if not forecast.best.failures:
        return f"They hold with {level} confidence."
    return f"The ranges in brackets are {level} confidence intervals."
