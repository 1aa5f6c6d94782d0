"""The built-in baselines and generators. An entry is all that a model needs."""

from compoundlife.distributions.domains import NON_NEGATIVE, POSITIVE, REAL, Domain
from compoundlife.distributions.parts import WHOLE_LINE, Part, make_part

_LINEAR = {"a": NON_NEGATIVE, "b": NON_NEGATIVE}
_LOCATED = {"mu": REAL, "sigma": POSITIVE}

BASELINES = (
    make_part("exponential", "rate", cumhazard="rate*x", acronyms="Exp"),
    make_part("rayleigh", "b", cumhazard="b*x^2/2"),
    make_part(
        "lfr",
        _LINEAR,
        cumhazard="a*x + b*x^2/2",
        contains={"exponential": {"b": 0}, "rayleigh": {"a": 0}},
    ),
    make_part(
        "weibull",
        "shape scale",
        cumhazard="(x/scale)^shape",
        contains={"exponential": {"shape": 1}, "rayleigh": {"shape": 2}},
    ),
    make_part(
        "gamma",
        "shape scale",
        cdf="gammainc(shape, x/scale)",
        contains={"exponential": {"shape": 1}},
    ),
    make_part("lognormal", _LOCATED, cdf="Phi((log(x) - mu)/sigma)", acronyms="LN"),
    make_part(
        "genexp",
        "shape rate",
        cdf="(1 - exp(-rate*x))^shape",
        acronyms="GE EE",
        contains={"exponential": {"shape": 1}},
    ),
    make_part(
        "glfr",
        _LINEAR | {"shape": POSITIVE},
        cdf="(1 - exp(-a*x - b*x^2/2))^shape",
        contains={"lfr": {"shape": 1}, "genexp": {"b": 0}},
    ),
    make_part("loglogistic", "shape scale", sf="1/(1 + (x/scale)^shape)", acronyms="LL Fisk"),
    make_part("lomax", "shape scale", sf="(1 + x/scale)^-shape", acronyms="Lx"),
    make_part(
        "burr",
        "c k scale",
        sf="(1 + (x/scale)^c)^-k",
        acronyms="BXII",
        contains={"loglogistic": {"k": 1}, "lomax": {"c": 1}},
    ),
    make_part("frechet", "shape scale", cdf="exp(-(x/scale)^-shape)", acronyms="Fr IW"),
    make_part("gompertz", "rate growth", cumhazard="rate/growth*expm1(growth*x)", acronyms="Go"),
    make_part(
        "gengamma",
        "shape power scale",
        cdf="gammainc(shape, (x/scale)^power)",
        acronyms="GG",
        contains={"weibull": {"shape": 1}, "gamma": {"power": 1}},
    ),
    make_part("lindley", "rate", sf="(1 + rate*x/(1 + rate))*exp(-rate*x)"),
    make_part(
        "inversegaussian",
        "mean shape",
        pdf="sqrt(shape/(2*pi*x^3))*exp(-shape*(x/mean - 1)^2/(2*x))",
        cdf="Phi(sqrt(shape/x)*(x/mean - 1)) + exp(2*shape/mean)*Phi(-sqrt(shape/x)*(x/mean + 1))",
        acronyms="IG",
    ),
    make_part(
        "birnbaumsaunders",
        "shape scale",
        cdf="Phi((sqrt(x/scale) - sqrt(scale/x))/shape)",
        acronyms="BS",
    ),
    make_part("chen", "rate shape", cumhazard="rate*expm1(x^shape)"),
    make_part(
        "nadarajahhaghighi",
        "shape rate",
        cumhazard="(1 + rate*x)^shape - 1",
        acronyms="NH",
        contains={"exponential": {"shape": 1}},
    ),
    make_part(
        "modifiedweibull",
        {"rate": POSITIVE, "shape": POSITIVE, "growth": NON_NEGATIVE},
        cumhazard="rate*x^shape*exp(growth*x)",
        acronyms="MW",
        contains={"weibull": {"growth": 0}},
    ),
    make_part("halfnormal", "sigma", cdf="erf(x/(sqrt(2)*sigma))", acronyms="HN"),
    make_part("normal", _LOCATED, cdf="Phi((x - mu)/sigma)", support=WHOLE_LINE),
    make_part("logistic", _LOCATED, sf="1/(1 + exp((x - mu)/sigma))", support=WHOLE_LINE),
    make_part("gumbel", _LOCATED, cdf="exp(-exp(-(x - mu)/sigma))", support=WHOLE_LINE),
)

# Where one tail's formula would lose the other tail, both are given.
GENERATORS = (
    make_part("exponentiated", "a", cdf="G^a"),
    make_part(
        "kumaraswamy",
        "a b",
        cdf="1 - (1 - G^a)^b",
        acronyms="Kw",
        contains={"exponentiated": {"b": 1}},
    ),
    make_part("beta", "a b", cdf="betainc(a, b, G)", contains={"exponentiated": {"b": 1}}),
    make_part(
        "mcdonald",
        "a b c",
        cdf="betainc(a, b, G^c)",
        acronyms="Mc",
        contains={"beta": {"c": 1}, "kumaraswamy": {"a": 1}},
    ),
    make_part("zografos", "a", cdf="gammainc(a, -log(1 - G))", acronyms="ZB"),
    make_part("ristic", "a", cdf="1 - gammainc(a, -log(G))", acronyms="RB"),
    make_part("marshallolkin", "a", cdf="G/(G + a*(1 - G))", acronyms="MO MOE"),
    make_part(
        "transmuted",
        {"l": Domain(-1.0, 1.0, includes_lower=True, includes_upper=True)},
        cdf="G*(G + (1 + l)*(1 - G))",
        sf="(1 - G)*(1 - G + (1 - l)*G)",
    ),
    make_part("toppleone", "a", cdf="(1 - (1 - G)^2)^a", acronyms="TL"),
    make_part("oddloglogistic", "a", cdf="G^a/(G^a + (1 - G)^a)", acronyms="OLL"),
    make_part("oddweibull", "a b", cdf="1 - exp(-a*(G/(1 - G))^b)", acronyms="OW"),
    make_part(
        "alphapower",
        "a",
        cdf="(a^G - 1)/(a - 1)",
        sf="a^G*(a^(1 - G) - 1)/(a - 1)",
        acronyms="AP APT",
    ),
    make_part("inverse", "", time="1/x", back="1/x"),
    make_part("power", "a", time="x^a", back="x^(1/a)"),
    make_part(
        "shifted",
        {"threshold": NON_NEGATIVE},
        time="x - threshold",
        back="x + threshold",
        support=("threshold", float("inf")),
    ),
)

# The accelerated failure time model. A regression adds it to a chain; no model's name has it.
ACCELERATED = make_part("accelerated", "factor", time="x/factor", back="x*factor")
# It acts after the count law, in the kernels. As a part of the chain it only holds its parameter.
CURE = make_part("cure", {"cured": Domain(0.0, 1.0, includes_lower=True)}, cdf="G")

# Every part that a model's name may use without a definition.
BUILT_IN = {entry.name: entry for entry in (*BASELINES, *GENERATORS, CURE)}

# Names for whole chains.
ACRONYMS = {
    "LFRG": "lfr-geometric",
    "LFRP": "lfr-poisson",
    "LFRB": "lfr-binomial",
    "LFRL": "lfr-logarithmic",
    "EG": "exponential-geometric",
    "EP": "exponential-poisson",
    "EL": "exponential-logarithmic",
    "EPL": "exponential-lindley",
    "EGTL": "exponential-logarithmic",
    "RG": "rayleigh-geometric",
    "WG": "weibull-geometric",
    "WP": "weibull-poisson",
    "WL": "weibull-logarithmic",
    "GEG": "genexp-geometric-parallel",
    "GEP": "genexp-poisson-parallel",
    "GEL": "genexp-logarithmic-parallel",
    "EW": "exponentiated-weibull",
    "KwW": "kumaraswamy-weibull",
    "BW": "beta-weibull",
    "McW": "mcdonald-weibull",
    "MOW": "marshallolkin-weibull",
    "MOEW": "marshallolkin-weibull",
    "TW": "transmuted-weibull",
    "APE": "alphapower-exponential",
    "APW": "alphapower-weibull",
    "IE": "inverse-exponential",
    "IED": "inverse-exponential",
    "IR": "inverse-rayleigh",
    "IL": "inverse-lindley",
    "PL": "power-lindley",
}


def canonical(candidate: Part) -> Part:
    """Return the catalogue's own object if the part is a copy of a built-in one, else the part.

    A built-in part is recognised by its identity, which pickling loses.
    """
    built_in = BUILT_IN.get(candidate.name, candidate)
    return built_in if built_in.key == candidate.key else candidate
