"""Estimates and intervals as text, with as many digits as it takes for them to be of use."""

import contextlib
import math

import numpy as np

from compoundlife.distributions.domains import FRACTION, NearOne, from_gap_text, gap_text
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.interval import Interval
from compoundlife.report.pages import brief

_DIGITS = range(4, 16)


def printed(fit: Fit) -> dict[str, str]:
    """The parameters, from which the model can be built again with its likelihood to 0.005."""
    return _texts(fit, _DIGITS[1] if fit.coefficients else digits_needed(fit))


def _texts(fit: Fit, digits: int) -> dict[str, str]:
    return {
        name: _number(at, digits, is_fraction(fit, name)) for name, at in fit.parameters.items()
    }


@np.errstate(all="ignore")
def digits_needed(fit: Fit) -> int:
    own = solution(fit)
    for digits in _DIGITS[1:]:
        with contextlib.suppress(ValueError):
            values = own.model.check({k: _read(text) for k, text in _texts(fit, digits).items()})
            point = np.array([own.model.locate(own.frame, values)], float)
            if abs(own.sample.evaluate(own.model, point)["value"][0] - fit.loglik) < 0.005:
                break
    return digits


def is_fraction(fit: Fit, name: str) -> bool:
    return solution(fit).model.domains[name] is FRACTION


def span(interval: Interval, is_fraction: bool) -> str:
    return with_span(interval, is_fraction)[1]


def with_span(interval: Interval, is_fraction: bool) -> tuple[str, str]:
    """The estimate and its interval, in enough digits to tell the three numbers apart."""
    values = interval.estimate, interval.lower, interval.upper
    distinct = len({_number(value, _DIGITS[-4], is_fraction) for value in values})
    for digits in _DIGITS:
        estimate, lower, upper = texts = [_number(value, digits, is_fraction) for value in values]
        if len(set(texts)) >= distinct:
            break
    if math.isnan(interval.lower) and math.isnan(interval.upper):
        return estimate, "—"
    ends = (
        "(missing)" if math.isnan(value) else text + " (open)" * is_open
        for value, text, is_open in (
            (interval.lower, lower, interval.lower_open),
            (interval.upper, upper, interval.upper_open),
        )
    )
    return estimate, " to ".join(ends)


def is_near_one(value: float, is_fraction: bool) -> bool:
    """Whether it is shown by its gap."""
    return isinstance(value, NearOne) or (is_fraction and 0.9999 < value < 1)


def _number(value: float, digits: int, is_fraction: bool) -> str:
    return gap_text(value, digits - 1) if is_near_one(value, is_fraction) else brief(value, digits)


def _read(text: str) -> float:
    value = from_gap_text(text)
    return float(text.replace(",", "")) if value is text else value
