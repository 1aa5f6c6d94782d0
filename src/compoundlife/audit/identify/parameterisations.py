"""The ways in which tables write each parameter of each model: a rate for a scale, and so on."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from compoundlife.audit.conventions import Convention, ParameterReading
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import DEFINED
from compoundlife.distributions.parts import Part

# A function of a value and of the model's other parameters. It takes arrays and complex numbers.
ValueMap = Callable[[Any, Mapping[str, Any]], Any]
_USUAL, _RARE = 0.3, 1.0  # costs


@dataclass(frozen=True, eq=False)
class Parameterisation:
    """One way to write a parameter. They are compared by identity, so each is made only once.

    Attributes
    ----------
    convention
        Its kind, which is None for the parameter as the model has it.
    formula
        What is printed, in words that follow "printed as".
    forward, inverse
        The maps from the parameter to what is printed, and back.
    reads_as
        The word that would rightly head it, if that is not the parameter's own name: "scale",
        "rate", or "other" for none of the usual words.
    needs
        How many other parameters the maps use.
    cost
        The digits of agreement that it must gain to be preferred to the plain way.
    """

    convention: Convention | None
    formula: str
    forward: ValueMap
    inverse: ValueMap
    reads_as: str = ""
    needs: int = 0
    cost: float = _USUAL


class WrittenParameter(NamedTuple):
    """Which parameter a printed estimate is, and how it is written."""

    name: str
    form: Parameterisation

    @property
    def word(self) -> str:
        """Return the word that would rightly head it, such as "rate" for 1 / scale."""
        return self.form.reads_as or self.name

    @property
    def reading(self) -> ParameterReading:
        """Return what a finding records of it."""
        convention = self.form.convention
        if convention is None:
            return ParameterReading(self.name)
        if convention is Convention.OTHER_SIGN:
            return ParameterReading(self.name, convention, f"printed with {self.form.formula}")
        return ParameterReading(self.name, convention, f"printed as {self.form.formula}")


Slots = dict[int, WrittenParameter]  # by the position of the estimate in its row


def _involution(
    convention: Convention, formula: str, function: Callable[[Any], Any]
) -> Parameterisation:
    """Return the parameterisation by a function that is its own inverse."""
    return Parameterisation(convention, formula, lambda v, _: function(v), lambda v, _: function(v))


def _complement(formula: str) -> Parameterisation:
    return _involution(Convention.COMPLEMENT, formula, lambda v: 1 - v)


def _power(
    formula: str, power: float, factor: float = 1.0, reads_as: str = "", cost: float = _USUAL
) -> Parameterisation:
    """Return the parameterisation as (factor × value) ^ power."""
    return Parameterisation(
        Convention.POWER,
        formula,
        lambda v, _: (factor * v) ** power,
        lambda v, _: v ** (1 / power) / factor,
        reads_as,
        cost=cost,
    )


@functools.cache
def _raised(shape: str, sign: int) -> Parameterisation:
    """Return that of a scale as scale ^ (sign × shape), like lambda in lambda x^k."""
    exponent = f"−{shape}" if sign < 0 else shape
    return Parameterisation(
        Convention.WITH_SHAPE,
        f"scale to the power {exponent}",
        lambda v, p: v ** (sign * p[shape]),
        lambda v, p: v ** (sign / p[shape]),
        reads_as="rate" if sign < 0 else "scale",
        needs=1,
        cost=_USUAL + 0.01,
    )


def _times(formula: str, other: str, power: int, cost: float = _USUAL) -> Parameterisation:
    """Return the parameterisation as value × other ^ power, for another parameter."""
    return Parameterisation(
        Convention.WITH_SHAPE,
        formula,
        lambda v, p: v * p[other] ** power,
        lambda v, p: v / p[other] ** power,
        reads_as="other",
        needs=1,
        cost=cost,
    )


@functools.cache
def logged(form: Parameterisation) -> Parameterisation:
    """Return the parameterisation as the logarithm of what `form` prints."""
    return Parameterisation(
        Convention.LOGARITHM,
        "the logarithm" if form is PLAIN else f"the logarithm of {form.formula}",
        lambda v, p: np.log(form.forward(v, p)),
        lambda v, p: form.inverse(np.exp(v), p),
        reads_as="other",
        needs=form.needs,
        cost=form.cost + _RARE,
    )


@functools.cache
def _prentice(sign: int) -> dict[str, Parameterisation]:
    """Return the generalised gamma's forms in flexsurv and lifelines, by our parameter's name.

    `sign` is that of Q, which is negative for the inverse distribution.
    """
    return {
        "shape": Parameterisation(
            Convention.PRENTICE,
            "Q",
            lambda v, _: sign * v**-0.5,
            lambda v, _: np.where(sign * v > 0, v**-2.0, np.nan),
            reads_as="other",
        ),
        "power": Parameterisation(
            Convention.PRENTICE,
            "Prentice's sigma",
            lambda v, p: 1 / (v * p["shape"] ** 0.5),
            lambda v, p: 1 / (v * p["shape"] ** 0.5),
            reads_as="other",
            needs=1,
        ),
        "scale": Parameterisation(
            Convention.PRENTICE,
            "Prentice's mu",
            lambda v, p: sign * (np.log(v) + np.log(p["shape"]) / p["power"]),
            lambda v, p: np.exp(sign * v - np.log(p["shape"]) / p["power"]),
            reads_as="other",
            needs=2,
        ),
    }


PLAIN = Parameterisation(None, "", lambda v, _: v, lambda v, _: v, cost=0.0)

# Of a count law's theta.
_COMPLEMENT = _complement("1 − theta")
_NEGATIVE_THETA = "the series formula's negative theta"
_NEGATIVE_ODDS = _involution(Convention.NEGATIVE_THETA, _NEGATIVE_THETA, lambda v: v / (v - 1))
_NEGATED = _involution(Convention.NEGATIVE_THETA, _NEGATIVE_THETA, lambda v: -v)
_TILT = Parameterisation(
    Convention.MARSHALL_OLKIN,
    "Marshall and Olkin's 1 / (1 − theta)",
    lambda v, _: 1 / (1 - v),
    lambda v, _: 1 - 1 / v,
)

# Of the parameters of baselines and generators.
_RECIPROCAL = _power("its reciprocal", -1, reads_as="other")
_RARE_RECIPROCAL = _power("its reciprocal", -1, reads_as="other", cost=_RARE)
_SPREAD = _power("1 / shape", -1, reads_as="other", cost=_RARE)  # as in R's survreg
_HALF = _power("b / 2", 1, 0.5)
_MEDIAN = Parameterisation(
    Convention.EXPONENTIAL,
    "the median, exp(mu)",
    lambda v, _: np.exp(v),
    lambda v, _: np.log(v),
    reads_as="scale",
)
_BY_NAME = {
    "rate": [_power("a scale, 1 / rate", -1, reads_as="scale")],
    "scale": [_power("a rate, 1 / scale", -1, reads_as="rate")],
    "sigma": [_power("a variance", 2)],
    "growth": [_RECIPROCAL],
}
_BY_PART = {
    ("lfr", "b"): [_HALF],
    ("glfr", "b"): [_HALF],
    ("weibull", "shape"): [_SPREAD],
    ("loglogistic", "shape"): [_SPREAD],
    ("rayleigh", "b"): [
        _HALF,
        _power("a scale, 1 / √b", -0.5, reads_as="scale"),
        _power("a rate, √(b / 2)", 0.5, 0.5, reads_as="rate", cost=0.4),
        _power("a scale, √(2 / b)", -0.5, 0.5, reads_as="scale", cost=0.4),
        _power("2 / b", -1, 0.5, cost=_RARE),
        _power("1 / b", -1, cost=_RARE),
    ],
    ("lognormal", "mu"): [_MEDIAN],
    ("gamma", "shape"): [_power("1 / √shape", -0.5, reads_as="other", cost=_RARE)],
    ("gamma", "scale"): [_times("the mean", "shape", 1, _RARE)],
    ("gompertz", "rate"): [_times("rate / growth", "growth", -1)],
    ("inversegaussian", "shape"): [_RECIPROCAL],
    ("gengamma", "shape"): [_times("shape × power", "power", 1)],
    ("marshallolkin", "a"): [_RECIPROCAL, _complement("1 − a")],
    ("cure", "cured"): [_complement("the fraction that fails")],
    ("transmuted", "l"): [_involution(Convention.OTHER_SIGN, "the other sign", lambda v: -v)],
}
# The parameter to whose power x / scale is raised, in each baseline that has one.
_EXPONENT_OF = {
    "weibull": "shape",
    "loglogistic": "shape",
    "frechet": "shape",
    "burr": "c",
    "gengamma": "power",
    "powergeneralizedweibull": "shape",
}


@functools.lru_cache(10_000)
def forms(model: Model, name: str) -> list[Parameterisation]:
    """Return the ways to write one of a model's parameters, PLAIN first, without logarithms."""
    for part, names in zip(model.parts, model.names, strict=True):
        for name_in_part, name_in_model in names.items():
            if name_in_model == name:
                return [PLAIN, *_forms_in_part(model, part, name_in_part)]
    count_law = model.count.name if model.count else None
    if count_law in ("geometric", "logarithmic"):
        if model.parallel:
            return [PLAIN, _COMPLEMENT, _NEGATIVE_ODDS, _TILT]
        return [PLAIN, _COMPLEMENT]
    if count_law == "poisson" and model.parallel:
        return [PLAIN, _NEGATED]
    return [PLAIN]


def _forms_in_part(model: Model, part: Part, name: str) -> list[Parameterisation]:
    """Return the ways, besides the plain one, to write a parameter of a baseline or a generator."""
    if DEFINED.get(part.name) is part:  # the user has written it as the paper does
        is_scale = name in model.transform.powers and part.domains[name].lower == 0
        return [_RARE_RECIPROCAL] if is_scale else []
    ways = [*_BY_NAME.get(name.rstrip("12"), ()), *_BY_PART.get((part.name, name), ())]
    if name == "scale" and part.name in _EXPONENT_OF:
        ways += [_raised(_EXPONENT_OF[part.name], sign) for sign in (-1, 1)]
    if part.name == "gengamma" and model.name in ("gengamma", "inverse-gengamma"):
        ways.append(_prentice(-1 if model.generators else 1)[name])
    return ways


def with_logarithms(model: Model, name: str) -> list[Parameterisation]:
    """Return the `forms` of a parameter, followed by their logarithms if it is positive."""
    ways = forms(model, name)
    return [*ways, *map(logged, ways)] if model.domains[name].lower == 0 else ways
