"""Models that tables often print and the catalogue lacks. Only the audit knows these names."""

import dataclasses
import math
import re

from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.domains import POSITIVE, REAL, Domain
from compoundlife.distributions.parts import WHOLE_LINE, Part, part

_LOCATED = {"mu": REAL, "sigma": POSITIVE}
_TWO_WEIBULLS = "scale1 shape1 scale2 shape2"


def _unscaled(name: str) -> Part:
    """Return the catalogue's baseline of this name, with its scale held at 1."""
    whole = BUILT_IN[name]
    return dataclasses.replace(
        whole,
        name=f"{name}_unscaled",
        formulas={kind: re.sub("/scale", "", text) for kind, text in whole.formulas.items()},
        domains={
            parameter: domain for parameter, domain in whole.domains.items() if parameter != "scale"
        },
        acronyms=(),
        contains={},
    )


_PARTS = (
    *map(_unscaled, ("burr", "lomax", "loglogistic", "gamma", "weibull", "frechet")),
    part("gumbelmin", _LOCATED, cumhazard="exp((x - mu)/sigma)", support=WHOLE_LINE),
    part("cauchy", _LOCATED, cdf="1/2 + atan((x - mu)/sigma)/pi", support=WHOLE_LINE),
    part(
        "student",
        _LOCATED | {"df": POSITIVE},
        pdf="gamma((df + 1)/2)/(gamma(df/2)*sqrt(df*pi)*sigma)"
        "*(1 + ((x - mu)/sigma)^2/df)^(-(df + 1)/2)",
        support=WHOLE_LINE,
    ),
    part("pareto", "shape scale", sf="(x/scale)^-shape", support=("scale", math.inf)),
    part("betaprime", "a b", cdf="betainc(a, b, x/(1 + x))"),
    part("loggamma", "shape rate", cdf="gammainc(shape, rate*log(x))", support=(1.0, math.inf)),
    part("unitbeta", "a b", cdf="betainc(a, b, x)", support=(0.0, 1.0)),
    part("unitkumaraswamy", "a b", sf="(1 - x^a)^b", support=(0.0, 1.0)),
    part("nakagami", "m omega", cdf="gammainc(m, m*x^2/omega)"),
    part("maxwell", "scale", cdf="gammainc(1.5, (x/scale)^2/2)"),
    part("halflogistic", "scale", sf="2/(1 + exp(x/scale))"),
    part("exponentialpower", "shape rate", cumhazard="expm1((rate*x)^shape)"),
    part("flexibleweibull", "a b", cumhazard="exp(a*x - b/x)"),
    part("linearweibull", "a b shape", cumhazard="a*x + b*x^shape"),
    part("powergeneralizedweibull", "a shape scale", cumhazard="(1 + (x/scale)^shape)^a - 1"),
    part("weibullrisks", _TWO_WEIBULLS, cumhazard="(x/scale1)^shape1 + (x/scale2)^shape2"),
    part(
        "weibullmixture",
        dict.fromkeys(_TWO_WEIBULLS.split(), POSITIVE) | {"p": Domain(0.0, 1.0)},
        cdf="p*(1 - exp(-(x/scale1)^shape1)) + (1 - p)*(1 - exp(-(x/scale2)^shape2))",
        sf="p*exp(-(x/scale1)^shape1) + (1 - p)*exp(-(x/scale2)^shape2)",
    ),
    part("xgamma", "rate", sf="(1 + rate*x*(1 + rate*x/2)/(1 + rate))*exp(-rate*x)"),
    part("akash", "rate", sf="(1 + rate*x*(rate*x + 2)/(rate^2 + 2))*exp(-rate*x)"),
    part("shanker", "rate", sf="(1 + rate*x/(rate^2 + 1))*exp(-rate*x)"),
    part("ishita", "rate", sf="(1 + rate*x*(rate*x + 2)/(rate^3 + 2))*exp(-rate*x)"),
    part(
        "sujatha",
        "rate",
        sf="(1 + rate*x*(rate*x + rate + 2)/(rate^2 + rate + 2))*exp(-rate*x)",
    ),
    part("exponentiatedgeneralized", "a b", cdf="(1 - (1 - G)^a)^b"),
    part(
        "located",
        {"threshold": REAL},
        time="x - threshold",
        back="x + threshold",
        support=("threshold", math.inf),
    ),
)
RIVALS = {rival.name: rival for rival in _PARTS}
