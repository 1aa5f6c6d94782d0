"""The ways in which tables write a parameter."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions.models import Model
from compoundlife.distributions.names import DEFINED
from compoundlife.distributions.parts import Part

Map = Callable[[Any, Mapping[str, Any]], Any]  # of a value, and of the other parameters
_USUAL, _RARE = 0.3, 1.0  # the digits of agreement that a form must gain over the plain one


@dataclass(frozen=True, eq=False)
class Form:
    note: str
    forward: Map
    inverse: Map
    reads_as: str = ""  # the word for it, if it is not the parameter's own
    needs: int = 0  # how many other parameters it is written with
    cost: float = _USUAL


def _involution(note: str, function: Callable[[Any], Any], word: str = "", **rest: Any) -> Form:
    return Form(note, lambda v, _: function(v), lambda v, _: function(v), word, **rest)


@functools.cache
def _power(
    note: str, power: float, factor: float = 1.0, word: str = "", cost: float = _USUAL
) -> Form:
    """(factor × value) ^ power."""
    return Form(
        note,
        lambda v, _: (factor * v) ** power,
        lambda v, _: v ** (1 / power) / factor,
        word,
        0,
        cost,
    )


@functools.cache
def _raised(shape: str, sign: int) -> Form:
    """A scale to the power of the shape, as in lambda x^k."""
    return Form(
        f"printed as scale to the power {'−' * (sign < 0)}{shape}",
        lambda v, p: v ** (sign * p[shape]),
        lambda v, p: v ** (sign / p[shape]),
        "rate" if sign < 0 else "scale",
        needs=1,
        cost=_USUAL + 0.01,
    )


@functools.cache
def _times(note: str, other: str, power: int, cost: float = _USUAL, word: str = "other") -> Form:
    return Form(
        note, lambda v, p: v * p[other] ** power, lambda v, p: v / p[other] ** power, word, 1, cost
    )


@functools.cache
def logged(form: Form) -> Form:
    return Form(
        f"printed as the logarithm{form.note.replace('printed as', ' of')}",
        lambda v, p: np.log(form.forward(v, p)),
        lambda v, p: form.inverse(np.exp(v), p),
        "other",
        form.needs,
        form.cost + _RARE,
    )


def is_logged(form: Form) -> bool:
    return form.note.startswith("printed as the logarithm")


PLAIN = _involution("", lambda v: v, cost=0.0)
_COMPLEMENT = _involution("printed as 1 − theta", lambda v: 1 - v)
NEGATIVE_ODDS = _involution("printed as the series formula's negative theta", lambda v: v / (v - 1))
NEGATED = _involution("printed as the series formula's negative theta", lambda v: -v)
_TILT = Form(
    "printed as Marshall and Olkin's 1 / (1 − theta)",
    lambda v, _: 1 / (1 - v),
    lambda v, _: 1 - 1 / v,
)
_RECIPROCAL = _power("printed as its reciprocal", -1, word="other")
_SPREAD = _power("printed as 1 / shape", -1, word="other", cost=_RARE)  # as in survreg
_HALF = _power("printed as b / 2", 1, 0.5)
_BY_NAME = {
    "rate": [_power("printed as a scale, 1 / rate", -1, word="scale")],
    "scale": [_power("printed as a rate, 1 / scale", -1, word="rate")],
    "sigma": [_power("printed as a variance", 2)],
    "growth": [_RECIPROCAL],
}
_POWER_OF = {"weibull": "shape", "loglogistic": "shape", "frechet": "shape", "burr": "c"}
_POWER_OF |= {"gengamma": "power", "powergeneralizedweibull": "shape"}
_BY_PART = {
    **{(name, "b"): [_HALF] for name in ("lfr", "glfr")},
    **{(name, "shape"): [_SPREAD] for name in ("weibull", "loglogistic")},
    ("rayleigh", "b"): [
        _HALF,
        _power("printed as a scale, 1 / √b", -0.5, word="scale"),
        _power("printed as a rate, √(b / 2)", 0.5, 0.5, "rate", 0.4),
        _power("printed as a scale, √(2 / b)", -0.5, 0.5, "scale", 0.4),
        _power("printed as 2 / b", -1, 0.5, cost=_RARE),
        _power("printed as 1 / b", -1, cost=_RARE),
    ],
    ("lognormal", "mu"): [
        Form(
            "printed as the median, exp(mu)",
            lambda v, _: np.exp(v),
            lambda v, _: np.log(v),
            "scale",
        )
    ],
    ("gamma", "shape"): [_power("printed as 1 / √shape", -0.5, word="other", cost=_RARE)],
    ("gamma", "scale"): [_times("printed as the mean", "shape", 1, _RARE)],
    ("gompertz", "rate"): [_times("printed as rate / growth", "growth", -1)],
    ("inversegaussian", "shape"): [_RECIPROCAL],
    ("gengamma", "shape"): [_times("printed as shape × power", "power", 1)],
    ("marshallolkin", "a"): [_RECIPROCAL, _involution("printed as 1 − a", lambda v: 1 - v)],
    ("cure", "cured"): [_involution("printed as the fraction that fails", lambda v: 1 - v)],
    ("transmuted", "l"): [_involution("printed with the other sign", lambda v: -v)],
}


@functools.cache
def _prentice(sign: int) -> dict[str, Form]:
    """The generalised gamma as flexsurv and lifelines have it. Q is negative for its inverse."""
    return {
        "shape": Form(
            "printed as Q",
            lambda v, _: sign * v**-0.5,
            lambda v, _: np.where(sign * v > 0, v**-2.0, np.nan),
            "other",
        ),
        "power": Form(
            "printed as Prentice's sigma",
            lambda v, p: 1 / (v * p["shape"] ** 0.5),
            lambda v, p: 1 / (v * p["shape"] ** 0.5),
            "other",
            1,
        ),
        "scale": Form(
            "printed as Prentice's mu",
            lambda v, p: sign * (np.log(v) + np.log(p["shape"]) / p["power"]),
            lambda v, p: np.exp(sign * v - np.log(p["shape"]) / p["power"]),
            "other",
            2,
        ),
    }


@functools.lru_cache(10_000)
def forms(model: Model, name: str) -> list[Form]:
    """Logarithms apart."""
    for part, names in zip(model.parts, model.names, strict=True):
        for own in (own for own, full in names.items() if full == name):
            return [PLAIN, *_of_part(model, part, own)]
    if model.count and model.count.name in ("geometric", "logarithmic"):
        return [PLAIN, _COMPLEMENT, *[NEGATIVE_ODDS, _TILT] * model.parallel]
    return [
        PLAIN,
        *[NEGATED] * bool(model.count and model.count.name == "poisson" and model.parallel),
    ]


def _of_part(model: Model, part: Part, name: str) -> list[Form]:
    if DEFINED.get(part.name) is part:  # the user has written it as the paper does
        return [_power("printed as its reciprocal", -1, word="other", cost=_RARE)] * (
            name in model.chart.powers and part.domains[name].lower == 0
        )
    found = [*_BY_NAME.get(name.rstrip("12"), ()), *_BY_PART.get((part.name, name), ())]
    if name == "scale" and part.name in _POWER_OF:
        found += [_raised(_POWER_OF[part.name], sign) for sign in (-1, 1)]
    if part.name == "gengamma" and model.name in ("gengamma", "inverse-gengamma"):
        found.append(_prentice(-1 if model.generators else 1)[name])
    return found


def with_logarithms(model: Model, name: str) -> list[Form]:
    own = forms(model, name)
    return [*own, *(map(logged, own) if model.domains[name].lower == 0 else ())]
