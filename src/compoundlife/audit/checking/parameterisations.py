"""The ways in which tables write a parameter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.distributions.models import Model
from compoundlife.distributions.names import BUILT_IN

Map = Callable[[Any, Mapping[str, Any]], Any]  # of a value, and of the other parameters


@dataclass(frozen=True)
class Form:
    note: str
    forward: Map
    inverse: Map
    reads_as: str = ""  # the word for it, if it is not the parameter's own


def _involution(note: str, function: Callable[[Any], Any], reads_as: str = "") -> Form:
    return Form(note, lambda v, _: function(v), lambda v, _: function(v), reads_as)


PLAIN = _involution("", lambda v: v)
_COMPLEMENT = _involution("printed as 1 − theta", lambda v: 1 - v)
NEGATIVE_ODDS = _involution("printed as the series formula's negative theta", lambda v: v / (v - 1))
NEGATED = _involution("printed as the series formula's negative theta", lambda v: -v)
_TILT = Form(
    "printed as Marshall and Olkin's 1 / (1 − theta)",
    lambda v, _: 1 / (1 - v),
    lambda v, _: 1 - 1 / v,
)
_HALF = Form("printed as b / 2", lambda v, _: v / 2, lambda v, _: 2 * v)
_BY_NAME = {
    "rate": [_involution("printed as a scale, 1 / rate", lambda v: 1 / v, "scale")],
    "scale": [_involution("printed as a rate, 1 / scale", lambda v: 1 / v, "rate")],
    "sigma": [Form("printed as a variance", lambda v, _: v * v, lambda v, _: v**0.5)],
    "mu": [
        Form(
            "printed as the median, exp(mu)",
            lambda v, _: np.exp(v),
            lambda v, _: np.log(v),
            "scale",
        )
    ],
    "b": [_HALF],
}
_BY_BASELINE = {
    ("weibull", "scale"): Form(
        "printed as scale to the power −shape",
        lambda v, p: v ** -p["shape"],
        lambda v, p: v ** (-1 / p["shape"]),
        "rate",
    ),
    ("rayleigh", "b"): Form(
        "printed as a scale, 1 / √b", lambda v, _: v**-0.5, lambda v, _: v**-2.0, "scale"
    ),
}


def forms(model: Model, name: str) -> list[Form]:
    is_known = name in model.baseline.domains and model.baseline.name in BUILT_IN
    found = [PLAIN, *(_BY_NAME.get(name, ()) if is_known else ())]
    found += (
        [_BY_BASELINE[model.baseline.name, name]]
        if (model.baseline.name, name) in _BY_BASELINE
        else []
    )
    if name == "theta" and model.count is not None:
        if model.count.name in ("geometric", "logarithmic"):
            found += [_COMPLEMENT, NEGATIVE_ODDS, _TILT] if model.parallel else [_COMPLEMENT]
        elif model.count.name == "poisson" and model.parallel:
            found.append(NEGATED)
    return found
