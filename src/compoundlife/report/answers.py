"""The Answer block: what an analysis found, in a few plain sentences."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from compoundlife.estimation.methods import ML, TITLES
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.analysis import Analysis
from compoundlife.inference.groups import Groups
from compoundlife.inference.interval import Interval
from compoundlife.inference.predictor import Prediction, Predictor
from compoundlife.prose import counted
from compoundlife.report.estimate_text import as_ratio
from compoundlife.report.number_formats import rounded
from compoundlife.report.sections import covariates_text

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design, DesignColumn

_MAX_SENTENCES = 6  # of one kind
_MAX_CLAUSES = 3  # in a sentence of predictions
_CLEAR_AIC_GAP = 4  # by which the best model must beat a constant failure rate
_ONE_SIDED = "one-sided"  # the method of the bounds that are given when no unit has failed


def answer(analysis: Analysis) -> list[str]:
    """Return the sentences that sum up an analysis for a reader who is no statistician."""
    pooled = analysis.pooled
    if isinstance(analysis.strata, Groups):
        return [*_on_groups(analysis, analysis.strata), _on_confidence(pooled)]
    if not pooled.headline:
        return [f"There are no estimates: {pooled.best.message}."]
    return [
        *_on_effects(pooled),
        *_on_lifetimes(_of_extreme_units(pooled.headline), analysis.file.unit),
        *_on_cure(pooled),
        *_on_modes(analysis),
        *_on_ageing(pooled),
        _on_models(pooled),
        _on_confidence(pooled),
    ]


def _on_groups(analysis: Analysis, groups: Groups) -> Iterator[str]:
    """Yield the conclusion on whether the groups differ, and then a sentence for each."""
    yield groups.remarks[0]
    for name, predictor in list(analysis.by_stratum.items())[:_MAX_SENTENCES]:
        sentences = _on_lifetimes(predictor.headline, analysis.file.unit, f"{name}: ")
        yield sentences[0] if sentences else f"{name}: there are no estimates."
    for name in list(groups.unfitted)[:_MAX_SENTENCES]:
        yield f"{name}: it could not be fitted."


def _with_range(interval: Interval, suffix: str = "", as_percent: bool = False) -> str:
    """Return an estimate with its limits in brackets, in as few digits as tell the three apart.

    `suffix` follows the estimate: the unit of time, say.
    """
    factor, percent = (100, "%") if as_percent else (1.0, "")
    values = [factor * value for value in (interval.estimate, interval.lower, interval.upper)]
    digits = _digits_to_distinguish(values)
    estimate, lower, upper = (rounded(value, digits) for value in values)
    if interval.method == _ONE_SIDED:
        return f"at least {lower}%" if as_percent else f"{lower}{suffix}"
    estimate += percent + suffix
    if math.isnan(interval.lower) and math.isnan(interval.upper):
        return estimate
    if interval.upper == math.inf:
        return f"{estimate} (at least {lower})"
    return f"{estimate} ({lower}{percent} to {upper}{percent})"


def _digits_to_distinguish(values: Sequence[float]) -> int:
    """Return the fewest digits from 3 to 8 at which unequal values differ, or 3 if none do."""
    for digits in range(3, 9):
        if len({rounded(value, digits) for value in values}) == len(set(values)):
            return digits
    return 3


def _of_extreme_units(predictions: Sequence[Prediction]) -> list[Prediction]:
    """Return the predictions for the shortest-lived and the longest-lived of the units."""
    first = predictions[0]
    comparable = [p for p in predictions if p.quantity == first.quantity and p.at == first.at]
    units = [pick(comparable, key=lambda p: p.interval.estimate).unit for pick in (min, max)]
    return [prediction for prediction in predictions if prediction.unit in units]


def _on_lifetimes(predictions: Sequence[Prediction], time_unit: str, prefix: str = "") -> list[str]:
    """Return, for each unit, a sentence on its quantiles and one on its survival."""
    suffix = f" {time_unit}" if time_unit else ""
    clauses = defaultdict(list)
    for prediction in predictions:
        if prediction.quantity == "quantile":
            clause = _quantile_clause(prediction, suffix)
        elif prediction.quantity == "survival":
            survival = _with_range(prediction.interval, as_percent=True)
            clause = f"{survival} last beyond {prediction.at:,g}{suffix}"
        else:
            continue
        if prediction.extrapolations and prediction.interval.method != _ONE_SIDED:
            clause += ", which is beyond the data"
        clauses[covariates_text(prediction.unit), prediction.quantity].append(clause)
    sentences = []
    for (covariates, _), of_quantity in clauses.items():
        text = "; ".join(of_quantity[:_MAX_CLAUSES])
        if covariates:
            text = f"with {covariates}, {text}"
        sentences.append(f"{prefix}{text}." if prefix else f"{text[0].upper()}{text[1:]}.")
    return sentences[:_MAX_SENTENCES]


def _quantile_clause(prediction: Prediction, suffix: str) -> str:
    """Return a clause that says by when a share of the units fail, or that they may never."""
    interval = prediction.interval
    share = "half" if prediction.at == 0.5 else f"{100 * (prediction.at or 0):g}%"
    if interval.method == _ONE_SIDED:
        return f"{share} fail no sooner than {_with_range(interval, suffix)}"
    if interval.estimate != math.inf:
        return f"{share} fail by {_with_range(interval, suffix)}"
    if interval.lower == math.inf:
        return f"fewer than {share} ever fail"
    clause = f"it may be that fewer than {share} ever fail"
    if interval.lower > 0:
        clause += f" (it would take at least {rounded(interval.lower)}{suffix})"
    return clause


def _on_effects(predictor: Predictor) -> Iterator[str]:
    """Yield a sentence for each coefficient that alone gives the effect of a covariate."""
    design = predictor.design
    if not design:
        return
    coefficients = predictor.coefficient_intervals(predictor.best)
    entangled = [column for column in design.columns if _is_entangled(design, column)]
    separate = [column for column in design.columns if column not in entangled]
    for column in separate[:_MAX_SENTENCES]:
        coefficient = coefficients[column.name]
        effect = _effect(predictor.best, column.target, coefficient)
        if coefficient.lower <= 0 <= coefficient.upper:
            effect += ", which may be no effect"
        yield f"{_change(design, column)} {effect}."
    if len(separate) > _MAX_SENTENCES:
        yield f"The table of coefficients has {len(separate) - _MAX_SENTENCES} more."
    if names := sorted({name for column in entangled for name in _covariates(design, column)}):
        yield f"No one ratio gives the effect of {' or '.join(names)}, so go by the predictions."


def _covariates(design: "Design", column: "DesignColumn") -> set[str]:
    """Return the names of the covariates that a column of the design is computed from."""
    return {name for factor, _ in column.factors for name in design.expressions[factor].columns}


def _is_entangled(design: "Design", column: "DesignColumn") -> bool:
    """Return whether a column cannot change alone: it is of a basis, or shares a covariate."""
    is_of_basis = any(key and factor not in design.levels for factor, key in column.factors)
    return is_of_basis or any(
        _covariates(design, column) & _covariates(design, other)
        for other in design.columns
        if other.term != column.term and other.target == column.target
    )


def _change(design: "Design", column: "DesignColumn") -> str:
    """Return the subject of a sentence: the change in covariates that a coefficient measures."""
    factor, level = column.factors[0]
    if len(column.factors) == 1 and factor in design.levels:
        name = design.expressions[factor].columns[0]
        return f"{name} = {level}, in place of {design.levels[factor][0]},"
    if len(column.factors) == 1 and not level:
        return f"A rise of 1 in {factor}"
    return f"The term {column.name.removeprefix(f'{column.target}: ')}"


def _effect(fit: Fit, target: str, coefficient: Interval) -> str:
    """Return the predicate of a sentence: what a coefficient does to time or to a parameter."""
    ratio = _with_range(as_ratio(coefficient))
    if target == "time":
        return f"multiplies life by {ratio}"
    domain = solution(fit).model.domains[target]
    if domain.lower == 0 and domain.upper == 1:
        return f"multiplies the odds of {target} by {ratio}"
    if domain.lower == 0 and (domain.upper == math.inf or target == "theta"):
        return f"multiplies {target} by {ratio}"
    if math.isinf(domain.lower) and math.isinf(domain.upper):
        return f"adds {_with_range(coefficient)} to {target}"
    return f"has a coefficient of {_with_range(coefficient)} on {target}"


def _on_cure(predictor: Predictor) -> Iterator[str]:
    """Yield a sentence on the fraction that never fails, if one was estimated for all units."""
    best = predictor.best
    if solution(best).model.has_cure and not (best.coefficients or "cured" in best.fixed):
        cured = predictor.uncertainty(best).parameters()["cured"]
        yield f"By the {best.model} model, {_with_range(cured, as_percent=True)} never fail."


def _on_modes(analysis: Analysis) -> Iterator[str]:
    """Yield a sentence that counts the failures of the commonest modes, if there are modes."""
    counts = [(predictor.best.failures, name) for name, predictor in analysis.by_stratum.items()]
    if not counts:
        return
    counts.sort(reverse=True)
    entries = [f"{name} {count:,}" for count, name in counts[:_MAX_SENTENCES]]
    if len(counts) > _MAX_SENTENCES:
        entries.append("and others")
    yield f"The failures by mode: {', '.join(entries)}."


def _on_ageing(predictor: Predictor) -> Iterator[str]:
    """Yield a sentence on the failure rate's trend, if the data could have chosen a constant."""
    best, ranking = predictor.best, predictor.ranking
    gap = ranking.aic_gaps.get("exponential", math.nan)
    if math.isnan(gap) or len(ranking.fits) < 2 or best.fixed or best.coefficients:
        return
    if gap < _CLEAR_AIC_GAP:
        yield "The data do not show clearly that the failure rate changes with age."
        return
    # The hazard is compared at four quantiles of the part of the distribution that was observed.
    fitted, data = best.distribution, solution(best).data
    observed_range = fitted.cdf([data.entry.min(), data.last_seen])
    probabilities = np.interp([0.05, 0.3, 0.6, 0.9], [0, 1], observed_range)
    changes = np.diff(fitted.loghazard(fitted.ppf(probabilities)))
    if (changes > 0).all():
        yield "The failure rate rises with age, as with wear."
    elif (changes < 0).all():
        yield "The failure rate falls with age, as when weak units fail early."


def _on_models(predictor: Predictor) -> str:
    """Return a sentence that says which model or models the figures come from."""
    best = predictor.best
    if not best.failures:
        model = f"{best.model} model"
        if best.fixed:
            model += " with " + ", ".join(f"{name} {value:g}" for name, value in best.fixed.items())
        return f"No unit has failed, so these are bounds, from the {model}."
    if best.method != ML:
        return f"This is from the {best.model} model, fitted by {TITLES[best.method]}."
    if not predictor.averaged:
        return f"This is from the {best.model} model."
    others = len(predictor.average.members) - 1
    if not others:
        return f"The {best.model} model fits clearly best of those tried."
    subject = "The predictions" if best.coefficients else "These figures"
    return (
        f"The {best.model} model fits best. {subject} allow for {counted(others, 'other')} that "
        "the data cannot rule out."
    )


def _on_confidence(predictor: Predictor) -> str:
    """Return a sentence that gives the confidence level of the ranges or bounds."""
    level = f"{100 * predictor.request.level:g}%"
    if not predictor.best.failures:
        return f"They hold with {level} confidence."
    return f"The ranges in brackets are {level} confidence intervals."
