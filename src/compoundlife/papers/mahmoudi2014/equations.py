"""The paper's formulas as printed, for the geometric count unless a formula names another.

FORMULAS are evaluated with NAMES, which SETTING describes. NOTATION and LEGEND serve to typeset
those that need a correction.
"""

import numpy as np
from scipy.special import gamma, gammaincc

from compoundlife.audit.equations import PrintedFormula, Restated, derivatives
from compoundlife.distributions.counts import power_series
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.em import fit_em
from compoundlife.papers.mahmoudi2014.fingerprints import in_numbers as in_numbers
from compoundlife.papers.mahmoudi2014.information import InformationSlip

a, b, theta, x, t, m = 0.8, 1.7, 0.6, 0.9, 0.3, 5
_AT = {"a": a, "b": b, "theta": theta}
X = distribution("lfrg", **_AT).ppf(np.linspace(0.05, 0.97, 12))
P = np.exp(-a * X - b * X * X / 2)
# The law of Z given each time, by Bayes's theorem on the first 400 counts.
_COUNTS = np.arange(1, 401)[:, None]
_GIVEN = _COUNTS * (theta * P) ** _COUNTS / (_COUNTS * (theta * P) ** _COUNTS).sum(axis=0)
Z = (_COUNTS * _GIVEN).sum(axis=0)
power_series("twenty", {1: 1, 20: 1})

SETTING = (
    f"a = {a}, b = {b}, theta = {theta}, x = {x}, t = {t}, m = {m}, k = 3, j = 2; "
    f"X is a sample of n = {X.size}; "
    "S(x) = exp(-a*x - b*x**2/2); P = S(X); C, C1, C2, C3 are the series and its derivatives; "
    "Z and V are the mean and variance of the count given X; N(j) = P(N = j)"
)
NAMES = {
    **{"a": a, "b": b, "theta": theta, "x": x, "t": t, "m": m, "X": X, "n": X.size, "P": P, "Z": Z},
    **{"k": 3, "j": 2},
    "V": (_COUNTS**2 * _GIVEN).sum(axis=0) - Z * Z,
    "S": lambda x: np.exp(-a * x - b * x * x / 2),
    "C": lambda z: z / (1 - z),
    "C1": lambda z: (1 - z) ** -2,
    "C2": lambda z: 2 * (1 - z) ** -3,
    "C3": lambda z: 6 * (1 - z) ** -4,
    "A2": 2 / (1 - theta * P),
    "A3": 6 / (1 - theta * P) ** 2,
    "N": lambda j: (1 - theta) * theta ** (j - 1),
    "upper_gamma": lambda s, z: gamma(s) * gammaincc(s, z),
    **{name: distribution(name, **_AT) for name in ("LFRG", "LFRP", "LFRL")},
    "LFRB": distribution(f"lfrb{m}", **_AT),
    "TWENTY": distribution("lfr-twenty", a=a / 10, b=b / 10, theta=1.1),
    "EG": distribution("eg", rate=a, theta=theta),
    "step": fit_em(X, "lfrg", _AT, max_iterations=1).parameters,
    **derivatives("lfrg", _AT, X),
}

_H, _HX, _T = "(a + b*x)", "(a + b*X)", "theta*S(x)"
_S20 = "exp(-19*(a*x + b*x**2/2)/10)"
_MGF = (
    "{} t*sqrt(2*pi/b)*sum(N(j)/sqrt(j)*exp((a*j - t)**2/(2*b*j))*Phi({}(a*j - "
    "t)/sqrt(b*j)) for j in range(1, 60))"
)
_RAYLEIGH = "2**(k/2)*Gamma(k/2 + 1)/(b*j)**({})"
_NEXT_B = "step['b']"
_IN = "{} < {} < {}"
_BY_A = (
    "root(lambda a: sum(1/(a + b*X) - X - X*2*theta*exp(-a*X - b*X**2/2)/(1 - "
    "theta*exp(-a*X - b*X**2/2))))"
)
_BY_B = (
    "root(lambda b: sum(X/(a + b*X) - X**2/2 - X**2*theta*exp(-a*X - b*X**2/2)/(1 - "
    "theta*exp(-a*X - b*X**2/2))))"
)
_K1 = "sum(2*theta*X*exp(-b*X**2/2)/(1 - theta*exp(-b*X**2/2)))"
_K2 = "sum(2*theta*X**2*exp(-a*X)/(1 - theta*exp(-a*X)))"
_C2 = "sum(Z*X**2)"
_BRACKET = _IN.format(f"2*n/{_C2} - a/min(X)", _NEXT_B, f"2*n/{_C2} - a/max(X)")
_CURVE = "(theta*P*A2 + theta**2*P**2*A3 - theta**2*P**{}*A2**2)"
_MIXED = "(P*A2 + theta*P**2*A3 {} theta*P**2*A2**2)"
_C33 = "sum(Z)/theta**2 + n*C2(theta)/C(theta) - {}(C1(theta)/C(theta))**2"

_UNSIGNED = "It is set equal to the second derivative, without the minus sign. Even as that,"
_THREE_ENTRIES = Restated("all three entries for a and b")

NOTATION = {
    **{"X": "x_i", "P": "p_i", "Z": "z_i", "V": "v_i", "A2": "A_{2i}", "A3": "A_{3i}"},
    **{f"C{order}": "C^{" + r"\prime " * order + "}" for order in (1, 2, 3)},
    **{"N(j)": "P(N = j)", "EG.cdf": "F_{EG}"},
    **{"max(X)": "x_{(n)}", "min(X)": "x_{(1)}", "step['b']": r"\hat{b}"},
    "information('a', 'a')": "J_{aa}",
}
LEGEND = [
    r"S(x) = \exp(-a x - b x^2 / 2)",
    "p_i = S(x_i)",
    r"z_i = E(Z \mid x_i)",
    r"v_i = \mathrm{Var}(Z \mid x_i)",
    r"A_{ki} = C^{(k)}(\theta p_i) / C'(\theta p_i)",
]

FORMULAS = [
    PrintedFormula("(5)", "Distribution function", f"1 - C({_T})/C(theta)", "LFRG.cdf(x)"),
    PrintedFormula("(6)", "Density", f"theta*{_H}*S(x)*C1({_T})/C(theta)", "LFRG.pdf(x)"),
    PrintedFormula("(7)", "Failure rate", f"theta*{_H}*S(x)*C1({_T})/C({_T})", "LFRG.hazard(x)"),
    PrintedFormula(
        "Section 2",
        "Density for θ + θ²⁰, at a/10, b/10 and θ = 1.1",
        f"{_H}/10*S(x)**0.1*(1 + 20*1.1**19*{_S20})/(1 + 1.1**19)",
        "TWENTY.pdf(x)",
    ),
    PrintedFormula(
        "Section 2",
        "Failure rate for θ + θ²⁰, likewise",
        f"{_H}/10*(1 + 20*1.1**19*{_S20})/(1 + 1.1**19*{_S20})",
        "TWENTY.hazard(x)",
    ),
    PrintedFormula(
        "Proposition 2",
        "Density as a mixture",
        "sum(N(j)*(a*j + b*j)*x*S(x)**j for j in range(1, 60))",
        "LFRG.pdf(x)",
        "sum(N(j)*(a*j + b*j*x)*S(x)**j for j in range(1, 60))",
        "The factor x stands outside the bracket, so it multiplies a n as well as b n.",
    ),
    PrintedFormula("Proposition 3", "Density at 0", "theta*a*C1(theta)/C(theta)", "LFRG.pdf(0)"),
    PrintedFormula(
        "Proposition 5",
        "Quantile at t",
        "(-a + sqrt(a**2 - 2*b*ln(root(lambda z: C(z) - (1 - t)*C(theta), 0, theta)/theta)))/b",
        "LFRG.ppf(t)",
    ),
    PrintedFormula(
        "Proposition 6",
        "The transformed time is exponential-geometric",
        "EG.cdf(x + a*b/2*x**2)",
        "LFRG.cdf(x)",
        "EG.cdf(x + b/(2*a)*x**2)",
        "The coefficient of X² is printed as a b / 2.",
    ),
    PrintedFormula(
        "Proposition 6",
        "Density of the transformed time",
        "a*theta*C1(theta*exp(a*x))/C(theta)",
        "EG.pdf(x)",
        "a*theta*exp(-a*x)*C1(theta*exp(-a*x))/C(theta)",
        "The exponent has no minus sign, and the factor exp(−a y) is missing.",
    ),
    PrintedFormula(
        "Section 3",
        "Generating function, b = 0",
        "sum(N(j)*a*j/(a*j - t) for j in range(1, 80))",
        "EG.mgf(t)",
    ),
    PrintedFormula(
        "Section 3",
        "Generating function, b > 0",
        _MGF.format("2 -", "2*"),
        "LFRG.mgf(t)",
        _MGF.format("1 +", "-"),
        "The square is completed with a stray 2, and the wrong normal tail is subtracted.",
        Restated("the derivation above it"),
    ),
    PrintedFormula(
        "Section 3",
        "Third moment of the least of two, b = 0",
        "factorial(3)/(a*2)**3",
        "distribution('exponential', rate=2*a).moment(3)",
    ),
    PrintedFormula(
        "Section 3",
        "k-th moment of the least of j, a = 0",
        _RAYLEIGH.format("k/2 + 1"),
        "distribution('rayleigh', b=2*b).moment(3)",
        _RAYLEIGH.format("k/2"),
        "The power of b j is printed as k/2 + 1.",
        Restated("the step before it"),
    ),
    PrintedFormula(
        "Section 3",
        "Third moment of the least of two, b > 0",
        "3/sqrt(4*b)*exp(a**2/b)*sum(binomial(2, l)*(-a/b)**l*(1/b)**((2 - l)/2)*upper_gamma((3 "
        "- l)/2, a**2/b) for l in range(3))",
        "distribution('lfr', a=2*a, b=2*b).moment(3)",
    ),
    PrintedFormula("(8)", "LFRG density", f"(1 - theta)*{_H}*S(x)/(1 - {_T})**2", "LFRG.pdf(x)"),
    PrintedFormula("Section 4.4", "LFRG failure rate", f"{_H}/(1 - {_T})", "LFRG.hazard(x)"),
    PrintedFormula("(9)", "LFRP density", f"{_H}*{_T}*exp({_T})/(exp(theta) - 1)", "LFRP.pdf(x)"),
    PrintedFormula(
        "Section 4.5", "LFRP failure rate", f"{_H}*{_T}*exp({_T})/(exp({_T}) - 1)", "LFRP.hazard(x)"
    ),
    PrintedFormula(
        "(10)",
        "LFRB density",
        f"m*{_H}*{_T}*({_T} + 1)**(m - 1)/((theta + 1)**m - 1)",
        "LFRB.pdf(x)",
    ),
    PrintedFormula(
        "Section 4.6",
        "LFRB failure rate",
        f"m*{_H}*{_T}*({_T} + 1)**(m - 1)/(({_T} + 1)**m - 1)",
        "LFRB.hazard(x)",
    ),
    PrintedFormula("(11)", "LFRL density", f"{_H}*{_T}/(-ln(1 - theta)*(1 - {_T}))", "LFRL.pdf(x)"),
    PrintedFormula(
        "Section 4.7", "LFRL failure rate", f"{_H}*{_T}/({_T} - 1)/ln(1 - {_T})", "LFRL.hazard(x)"
    ),
    PrintedFormula(
        "(12)",
        "Log-likelihood",
        f"n*ln(theta) + sum(ln{_HX} - a*X - b*X**2/2 + ln(C1(theta*P))) - n*ln(C(theta))",
        "loglik",
    ),
    PrintedFormula("(13)", "Score in a", f"sum(1/{_HX} - X - theta*X*P*A2)", "score('a')"),
    PrintedFormula(
        "(14)", "Score in b", f"sum(X/{_HX} - X**2/2 - theta*X**2*P*A2/2)", "score('b')"
    ),
    PrintedFormula(
        "(15)", "Score in θ", "n/theta + sum(P*A2) - n*C1(theta)/C(theta)", "score('theta')"
    ),
    PrintedFormula(
        "Theorem 5.1",
        "The root in a lies in the bracket (1 if so)",
        _IN.format(f"n/(sum(X) + {_K1}) - b*max(X)", _BY_A, "n/sum(X) - b*min(X)"),
        "1",
    ),
    PrintedFormula(
        "Theorem 5.2",
        "The root in b lies in the bracket (1 if so)",
        _IN.format(f"2*n/(sum(X**2) + {_K2}) - a/min(X)", _BY_B, "2*n/sum(X**2) - a/max(X)"),
        "1",
    ),
    PrintedFormula(
        "(18)", "EM step for a", "root(lambda new: sum(1/(new + b*X) - Z*X))", "step['a']"
    ),
    PrintedFormula(
        "(19)", "EM step for b", "root(lambda new: sum(X/(a + new*X) - Z*X**2/2))", _NEXT_B
    ),
    PrintedFormula(
        "(20)",
        "EM step for θ",
        "root(lambda new: new - C(new)/(n*C1(new))*sum(Z), 0.01, 0.99)",
        "step['theta']",
    ),
    PrintedFormula("(21)", "E-step, summed", "sum(1 + theta*P*A2)", "sum(Z)"),
    PrintedFormula(
        "Theorem 5.4",
        "The step for a lies in the bracket (1 if so)",
        _IN.format("n/sum(Z*X) - b*max(X)", "step['a']", "n/sum(Z*X) - b*min(X)"),
        "1",
    ),
    PrintedFormula(
        "Theorem 5.5",
        "The step for b lies in the bracket (1 if so)",
        _IN.format(f"(2*n/{_C2} - a)/max(X)", _NEXT_B, f"(2*n/{_C2} - a)/min(X)"),
        "1",
        _BRACKET,
        "The first term of each end is divided by an extreme time, as the second is.",
        Restated("Appendix C.2", _BRACKET),
    ),
    PrintedFormula("Theorem 5.6", "EM step for θ in LFRG", "1 - n/sum(Z)", "step['theta']"),
    PrintedFormula(
        "(22)",
        InformationSlip.C33,
        _C33.format(""),
        "information('theta', 'theta') + sum(V)/theta**2",
        _C33.format("n*"),
        "The last term lacks its factor n.",
        Restated("the second derivative above it"),
    ),
    PrintedFormula(
        "(22)",
        "E(Z | x), summed",
        "sum(1 + P*C2(P)/C1(theta*P))",
        "sum(Z)",
        "sum(1 + theta*P*C2(theta*P)/C1(theta*P))",
        "The numerator lacks θ twice.",
        Restated("equation (21)", "sum(1 + theta*P*A2)"),
    ),
    PrintedFormula(
        "(23)",
        InformationSlip.VARIANCE,
        "sum((theta**2*P**2*C3(theta*P) + C1(theta*P) + "
        "3*theta*P*C2(theta*P))/C1(theta*P)**2 - Z**2)",
        "sum(V)",
        "sum((theta**2*P**2*C3(theta*P) + C1(theta*P) + 3*theta*P*C2(theta*P))/C1(theta*P) - Z**2)",
        "The first denominator is squared, like the second.",
    ),
    PrintedFormula(
        "(23)",
        InformationSlip.V11,
        "sum(X*V)",
        f"sum(1/{_HX}**2) - information('a', 'a')",
        "sum(X**2*V)",
        "x is not squared.",
    ),
    PrintedFormula("(23)", "v12", "sum(X**3*V)/2", f"sum(X/{_HX}**2) - information('a', 'b')"),
    PrintedFormula(
        "(23)",
        InformationSlip.V13,
        "sum(X*V)/theta",
        "-information('a', 'theta')",
        "-sum(X*V)/theta",
        "The minus sign is missing.",
    ),
    PrintedFormula(
        "(23)",
        InformationSlip.V22,
        "sum(X**2*V)/4",
        f"sum(X**2/{_HX}**2) - information('b', 'b')",
        "sum(X**4*V)/4",
        "x is squared, and not raised to the fourth power.",
    ),
    PrintedFormula("(23)", "v23", "-sum(X**2*V)/(2*theta)", "-information('b', 'theta')"),
    PrintedFormula(
        "(23)", "v33", "sum(V)/theta**2", f"{_C33.format('n*')} - information('theta', 'theta')"
    ),
    PrintedFormula(
        "(24)",
        "Standard error of a, with the others known",
        "sqrt(information('a', 'a'))",
        "information('a', 'a')**-0.5",
        "sqrt(1/information('a', 'a'))",
        "The sentence takes the errors from the diagonal of J, and not of its inverse.",
    ),
    PrintedFormula(
        "Appendix A",
        "Information in a, a",
        f"sum(1/{_HX}**2 - X**2*{_CURVE.format(1)})",
        "information('a', 'a')",
        f"sum(1/{_HX}**2 - X**2*{_CURVE.format(2)})",
        "In the last term p is not squared.",
        _THREE_ENTRIES,
    ),
    PrintedFormula(
        "Appendix A",
        "Information in a, b",
        f"sum(X/{_HX}**2 + X**3/2*{_CURVE.format(1)})",
        "information('a', 'b')",
        f"sum(X/{_HX}**2 - X**3/2*{_CURVE.format(2)})",
        "Three signs are reversed, in this entry alone. In the last term p is not squared.",
        _THREE_ENTRIES,
    ),
    PrintedFormula(
        "Appendix A",
        "Information in a, θ",
        f"sum(X*{_MIXED.format('-')})",
        "information('a', 'theta')",
    ),
    PrintedFormula(
        "Appendix A",
        "Information in b, b",
        f"sum(X**2/{_HX}**2 - X**4/4*{_CURVE.format(1)})",
        "information('b', 'b')",
        f"sum(X**2/{_HX}**2 - X**4/4*{_CURVE.format(2)})",
        "In the last term p is not squared.",
        _THREE_ENTRIES,
    ),
    PrintedFormula(
        "Appendix A",
        "Information in b, θ",
        f"-sum(X*{_MIXED.format('+')})",
        "information('b', 'theta')",
        f"sum(X**2/2*{_MIXED.format('-')})",
        f"{_UNSIGNED} its last term has the wrong sign, and it has x for x²/2.",
    ),
    PrintedFormula(
        "Appendix A",
        "Information in θ, θ",
        "n/theta**2 + sum(P*A3 - P*A2**2) - n*C2(theta)/C(theta) + n*(C1(theta)/C(theta))**2",
        "information('theta', 'theta')",
        "n/theta**2 - sum(P**2*A3 - P**2*A2**2) + n*C2(theta)/C(theta) - n*(C1(theta)/C(theta))**2",
        f"{_UNSIGNED} its first term has the wrong sign, and p is not squared.",
    ),
]
