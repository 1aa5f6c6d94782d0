"""Estimates and intervals as text, with as many digits as it takes for them to be of use."""

import dataclasses
import math

import numpy as np

from compoundlife.distributions.domains import FRACTION, NearOne, from_gap_text, gap_text
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.interval import Interval
from compoundlife.report.number_formats import MISSING, brief

# Numbers of significant digits.
_INTERVAL_DIGITS = 4
_PARAMETER_DIGITS = 5
_DISTINCT_DIGITS = 12  # numbers that agree this far are taken as equal
_MAX_DIGITS = 15

_LOGLIK_TOLERANCE = 0.005


def parameter_texts(fit: Fit) -> dict[str, str]:
    """Return each parameter as text. Without covariates, it has the digits to rebuild the fit."""
    return _to_digits(fit, _PARAMETER_DIGITS if fit.coefficients else digits_needed(fit))


def _to_digits(fit: Fit, digits: int) -> dict[str, str]:
    return {
        name: _as_text(value, digits, is_fraction(fit, name))
        for name, value in fit.parameters.items()
    }


@np.errstate(all="ignore")
def digits_needed(fit: Fit) -> int:
    """Return the fewest digits, from 5, at which the parameters give the fit's log L to 0.005."""
    solved = solution(fit)
    model = solved.model
    for digits in range(_PARAMETER_DIGITS, _MAX_DIGITS):
        values = {name: _as_number(text) for name, text in _to_digits(fit, digits).items()}
        try:
            point = np.array([model.locate(solved.time_scale, model.check(values))], float)
        except (InputError, FitError):  # a value was rounded out of its domain
            continue
        if abs(solved.sample.evaluate(model, point)["value"][0] - fit.loglik) < _LOGLIK_TOLERANCE:
            return digits
    return _MAX_DIGITS


def is_fraction(fit: Fit, name: str) -> bool:
    """Return whether a parameter's domain runs from 0 to just below 1."""
    return solution(fit).model.domains[name] is FRACTION


def is_near_one(value: float, is_fraction: bool) -> bool:
    """Return whether a value is printed as 1 less a gap, since its digits would be all nines."""
    return isinstance(value, NearOne) or (is_fraction and 0.9999 < value < 1)


def estimate_and_limits(interval: Interval, is_fraction: bool = False) -> tuple[str, str]:
    """Return the texts of an estimate and of its limits, in digits enough to tell them apart."""
    values = interval.estimate, interval.lower, interval.upper
    distinct = len({_as_text(value, _DISTINCT_DIGITS, is_fraction) for value in values})
    for digits in range(_INTERVAL_DIGITS, _MAX_DIGITS + 1):
        estimate, lower, upper = (_as_text(value, digits, is_fraction) for value in values)
        if len({estimate, lower, upper}) >= distinct:
            break
    if math.isnan(interval.lower) and math.isnan(interval.upper):
        return estimate, MISSING
    lower = _marked(lower, interval.lower, interval.lower_open)
    upper = _marked(upper, interval.upper, interval.upper_open)
    return estimate, f"{lower} to {upper}"


def limits_text(interval: Interval, is_fraction: bool = False) -> str:
    """Return the text of an interval's limits, as in "1.2 to ∞ (open)"."""
    return estimate_and_limits(interval, is_fraction)[1]


def as_ratio(coefficient: Interval) -> Interval:
    """Return the interval of a coefficient's exponential: a time ratio, say."""
    with np.errstate(over="ignore"):
        return dataclasses.replace(
            coefficient,
            estimate=float(np.exp(coefficient.estimate)),
            lower=float(np.exp(coefficient.lower)),
            upper=float(np.exp(coefficient.upper)),
        )


def _marked(text: str, limit: float, is_open: bool) -> str:
    if math.isnan(limit):
        return "(missing)"
    return f"{text} (open)" if is_open else text


def _as_text(value: float, digits: int, is_fraction: bool) -> str:
    return gap_text(value, digits - 1) if is_near_one(value, is_fraction) else brief(value, digits)


def _as_number(text: str) -> float:
    """Return the value that `_as_text` wrote, or nan for a dash or an infinity."""
    value = from_gap_text(text)
    if value is not text:
        return value
    try:
        return float(text.replace(",", ""))
    except ValueError:
        return math.nan
