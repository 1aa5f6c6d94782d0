"""Models that tables often print and the catalogue lacks. Only the audit knows these names."""

import dataclasses
import math
import re

from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.domains import POSITIVE, REAL, Domain
from compoundlife.distributions.parts import WHOLE_LINE, Part, make_part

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
    make_part("gumbelmin", _LOCATED, cumhazard="exp((x - mu)/sigma)", support=WHOLE_LINE),
    make_part("cauchy", _LOCATED, cdf="1/2 + atan((x - mu)/sigma)/pi", support=WHOLE_LINE),
    make_part(
        "student",
        _LOCATED | {"df": POSITIVE},
        pdf="gamma((df + 1)/2)/(gamma(df/2)*sqrt(df*pi)*sigma)"
        "*(1 + ((x - mu)/sigma)^2/df)^(-(df + 1)/2)",
        support=WHOLE_LINE,
    ),
    make_part("pareto", "shape scale", sf="(x/scale)^-shape", support=("scale", math.inf)),
    make_part("betaprime", "a b", cdf="betainc(a, b, x/(1 + x))"),
    make_part(
        "loggamma", "shape rate", cdf="gammainc(shape, rate*log(x))", support=(1.0, math.inf)
    ),
    make_part("unitbeta", "a b", cdf="betainc(a, b, x)", support=(0.0, 1.0)),
    make_part("unitkumaraswamy", "a b", sf="(1 - x^a)^b", support=(0.0, 1.0)),
    make_part("nakagami", "m omega", cdf="gammainc(m, m*x^2/omega)"),
    make_part("maxwell", "scale", cdf="gammainc(1.5, (x/scale)^2/2)"),
    make_part("halflogistic", "scale", sf="2/(1 + exp(x/scale))"),
    make_part("exponentialpower", "shape rate", cumhazard="expm1((rate*x)^shape)"),
    make_part("flexibleweibull", "a b", cumhazard="exp(a*x - b/x)"),
    make_part("linearweibull", "a b shape", cumhazard="a*x + b*x^shape"),
    make_part("powergeneralizedweibull", "a shape scale", cumhazard="(1 + (x/scale)^shape)^a - 1"),
    make_part("weibullrisks", _TWO_WEIBULLS, cumhazard="(x/scale1)^shape1 + (x/scale2)^shape2"),
    make_part(
        "weibullmixture",
        dict.fromkeys(_TWO_WEIBULLS.split(), POSITIVE) | {"p": Domain(0.0, 1.0)},
        cdf="p*(1 - exp(-(x/scale1)^shape1)) + (1 - p)*(1 - exp(-(x/scale2)^shape2))",
        sf="p*exp(-(x/scale1)^shape1) + (1 - p)*exp(-(x/scale2)^shape2)",
    ),
    make_part("xgamma", "rate", sf="(1 + rate*x*(1 + rate*x/2)/(1 + rate))*exp(-rate*x)"),
    make_part("akash", "rate", sf="(1 + rate*x*(rate*x + 2)/(rate^2 + 2))*exp(-rate*x)"),
    make_part("shanker", "rate", sf="(1 + rate*x/(rate^2 + 1))*exp(-rate*x)"),
    make_part("ishita", "rate", sf="(1 + rate*x*(rate*x + 2)/(rate^3 + 2))*exp(-rate*x)"),
    make_part(
        "sujatha",
        "rate",
        sf="(1 + rate*x*(rate*x + rate + 2)/(rate^2 + rate + 2))*exp(-rate*x)",
    ),
    make_part("exponentiatedgeneralized", "a b", cdf="(1 - (1 - G)^a)^b"),
    make_part(
        "located",
        {"threshold": REAL},
        time="x - threshold",
        back="x + threshold",
        support=("threshold", math.inf),
    ),
)
RIVALS = {rival.name: rival for rival in _PARTS}
