"""The paper's formulas as printed.

FORMULAS are evaluated with NAMES, which SETTING describes. NOTATION and LEGEND serve to typeset
those that need a correction.
"""

import numpy as np

from compoundlife.audit.equations import PrintedFormula, Restated, derivatives
from compoundlife.distributions.distribution import distribution
from compoundlife.distributions.information import expected_information
from compoundlife.papers.barretosouza2013.tables import truncated_series

beta, theta, x, t, alpha = 0.7, 1.5, 0.9, 0.3, 2.0
_AT = {"rate": beta, "theta": theta}
EPL = distribution("epl", **_AT)
X = EPL.ppf(np.linspace(0.05, 0.9, 12))
_J = np.arange(1, 200)

SETTING = (
    f"beta = {beta}, theta = {theta}, x = {x}, t = {t}, alpha = {alpha}; X is a "
    f"sample of n = {X.size}; "
    "s(x) = exp(-beta*x); g(x) = 1/((1 + theta)/s(x) - 1); D = 1 + 3*theta + theta**2; "
    "L(r) is the polylogarithm at 1/(1 + theta)"
)
NAMES = {
    **{
        "beta": beta,
        "theta": theta,
        "x": x,
        "t": t,
        "alpha": alpha,
        "X": X,
        "n": X.size,
        "EPL": EPL,
    },
    "s": lambda x: np.exp(-beta * x),
    "g": lambda x: 1 / ((1 + theta) * np.exp(beta * x) - 1),
    "D": 1 + 3 * theta + theta**2,
    "L": lambda r: ((1 + theta) ** -_J / _J**r).sum(),
    "K": expected_information(EPL),
    "series9": truncated_series,
    **derivatives("epl", _AT, X),
}

_GAP, _WIDE, _LOG = "(1 + theta - s(x))", "(3 + theta - s(x))", "ln(1 + 1/theta)"
_SF = f"theta**2*s(x)/D*(1 + theta + (2 + theta)*{_GAP})/{_GAP}**2"
_A, _B = "(D/theta**2)", "(3 + 4*theta + theta**2)"
_QUANTILE = (
    f"-ln(({{}}{_A}*(1 + theta)*(t - 1) + ({_B} {{}} sqrt(({_B} - 2*{_A}*(1 + theta)*(t - 1))**2"
    f" + 4*{_A}*(1 + theta)**2*(t - 1)*(2 + theta + {_A}*(1 - t))))/2)/(2 + "
    f"theta + {_A}*(1 - t)))/beta"
)
_RESIDUAL = (
    f"(1 - (2 + theta)*{_GAP}*ln(1 - s(x)/(1 {{}} theta))/s(x))/(beta*(2 + "
    f"theta + (1 + theta)/{_GAP}))"
)
_MEAN = f"(1 + theta*(2 + theta)*{_LOG})"
_VARIANCE = f"(theta/beta)**2*(({{}} + 2*(2 + theta)*L(2))/D - ({_MEAN}/D)**2)"
_RENYI = (
    "-ln(beta) + (2*alpha*ln(theta*(1 + theta)) - ln(Gamma(3*alpha)) - alpha*ln(D) + ln(sum("
    "Gamma(3*alpha + j)*(3 + theta)**(2*alpha + j)/((1 + theta)**(3*alpha + j)*factorial(j))*{} "
    "for j in range(60))))/(1 - alpha)"
)
_BRACKET = f"(1/{_WIDE} - 3/{_GAP})"
_BRACKETS = _BRACKET.replace("(x)", "(X)")


def _mean(expression: str) -> str:
    """Return an expression for the mean of a function of x under EPL."""
    return f"integral(lambda x: ({expression})*EPL.pdf(x))"


NOTATION = {"s(x)": r"e^{-\beta x}", "D / theta ** 2": "a", "3 + 4 * theta + theta ** 2": "b"}
LEGEND = [
    r"D = 1 + 3\theta + \theta^2",
    r"a = D / \theta^2",
    r"b = 3 + 4\theta + \theta^2",
    r"g(x) = 1 / ((1 + \theta) e^{\beta x} - 1)",
]

FORMULAS = [
    PrintedFormula("(2)", "Distribution function", f"1 - {_SF}", "EPL.cdf(x)"),
    PrintedFormula(
        "Section 1",
        "Quantile at t",
        _QUANTILE.format("", "+"),
        "EPL.ppf(t)",
        _QUANTILE.format("-", "-"),
        "The first term and the square root have the wrong signs.",
    ),
    PrintedFormula(
        "(3)", "Density", f"beta*theta**2*(1 + theta)**2*s(x)/D*{_WIDE}/{_GAP}**3", "EPL.pdf(x)"
    ),
    PrintedFormula("(4)", "Survival function", _SF, "EPL.sf(x)"),
    PrintedFormula(
        "Section 2",
        "Density as three terms",
        "beta*theta**2*(1 + theta)/D*(g(x) + 3*g(x)**2 + g(x)**3)",
        "EPL.pdf(x)",
        "beta*theta**2/D*((3 + theta)*g(x) + (5 + theta)*g(x)**2 + 2*g(x)**3)",
        "The three terms have the weights 1, 3 and 1, with a common factor 1 + θ.",
    ),
    PrintedFormula(
        "Section 2",
        "Density at 0",
        "beta*(theta**3 + 4*theta**2 + 5*theta + 2)/(theta*D)",
        "EPL.pdf(0)",
    ),
    PrintedFormula(
        "(5)",
        "Failure rate",
        f"beta*(1 + theta)**2*{_WIDE}/{_GAP}/(1 + theta + (2 + theta)*{_GAP})",
        "EPL.hazard(x)",
    ),
    PrintedFormula(
        "Section 2",
        "Mean residual life",
        _RESIDUAL.format("-"),
        "EPL.mean_residual_life(x)",
        _RESIDUAL.format("+"),
        "It has 1 − θ for 1 + θ.",
    ),
    PrintedFormula(
        "(7)",
        "Generating function, E exp(−t X)",
        "beta*theta**2/D*sum(binomial(j + 2, 2)*(1 + theta)**(-j - 1)*((3 + theta)/(beta*(j + 1) "
        "+ t) - 1/(beta*(j + 2) + t)) for j in range(80))",
        "EPL.mgf(-t)",
    ),
    PrintedFormula(
        "Section 3",
        "Third moment, series",
        "6*theta**2/(2*beta**3*D)*sum((1 + theta)**(-j - 1)*((3 + theta)*(j + 2)/(j + 1)**3 - (j "
        "+ 1)/(j + 2)**3) for j in range(80))",
        "EPL.moment(3)",
    ),
    PrintedFormula(
        "(8)", "Third moment", "6*theta**2/(beta**3*D)*(L(2) + (2 + theta)*L(3))", "EPL.moment(3)"
    ),
    PrintedFormula("Section 3", "Mean", f"theta/(beta*D)*{_MEAN}", "EPL.mean()"),
    PrintedFormula(
        "Section 3",
        "Variance, reading the square as inside the logarithm",
        _VARIANCE.format("ln((1 + 1/theta)**2)"),
        "EPL.var()",
    ),
    PrintedFormula(
        "Section 3",
        "Squared coefficient of variation",
        f"2*D*({_LOG} + (2 + theta)*L(2))/{_MEAN}**2 - 1",
        "EPL.var()/EPL.mean()**2",
    ),
    PrintedFormula(
        "Section 3",
        "Density of the second of five",
        f"20*beta*(1 + theta)**2*theta**8*s(x)**4*{_WIDE}/(D**4*{_GAP}**9)*(1 + theta + (2 + "
        f"theta)*{_GAP})**3*(1 - {_SF})",
        "EPL.order_statistic(2, 5).pdf(x)",
    ),
    PrintedFormula(
        "(9)",
        "Mean of the first of 20 at Table 2's parameters, with j up to 400",
        "series9(1, 1, 400)",
        "distribution('epl', rate=0.1, theta=0.5).order_statistic(1, 20).mean()",
    ),
    PrintedFormula(
        "Section 4",
        "Rényi entropy, first 60 terms",
        _RENYI.format(
            "(1 - integral(lambda z, j=j: z**alpha*(1 - z)**(alpha + j - 2), 0, (2 "
            "+ theta)/(3 + theta)))"
        ),
        "EPL.renyi_entropy(alpha)",
        _RENYI.format(
            "integral(lambda z, j=j: z**alpha*(1 - z)**(alpha + j - 1), (2 + theta)/(3 + theta), 1)"
        ),
        "The bracket is 1 less an incomplete beta function that is not normalised, and its second "
        "argument is one too small. The series diverges.",
        Restated("the integral just above it"),
    ),
    PrintedFormula(
        "(10)",
        "Log-likelihood",
        "n*ln(beta*(theta*(1 + theta))**2/D) + sum(-beta*X + ln(3 + theta - s(X)) - "
        "3*ln(1 + theta - s(X)))",
        "loglik",
    ),
    PrintedFormula(
        "Section 5", "Score in β", f"n/beta + sum(-X + X*s(X)*{_BRACKETS})", "score('rate')"
    ),
    PrintedFormula(
        "Section 5",
        "Score in θ",
        f"2*n*(1 + 2*theta)/(theta*(1 + theta)) - n*(3 + 2*theta)/D + sum({_BRACKETS})",
        "score('theta')",
    ),
    PrintedFormula(
        "Section 5",
        "Mean of the score's bracket",
        "(3 + 2*theta)/D - (2 + 4*theta)/(theta + theta**2)",
        _mean(_BRACKET),
    ),
    PrintedFormula(
        "Section 5",
        "Mean of x exp(−β x) times the bracket",
        f"theta*{_MEAN}/(beta*D) - 1/beta",
        _mean(f"x*s(x)*{_BRACKET}"),
    ),
    PrintedFormula(
        "Section 5",
        "Information in β, β",
        "1/beta**2 + " + _mean(f"x**2*s(x)*((3 + theta)/{_WIDE}**2 - 3*(1 + theta)/{_GAP}**2)"),
        "K[0, 0]",
    ),
    PrintedFormula(
        "Section 5",
        "Information in θ, θ",
        "2*(1 + 2*theta + 2*theta**2)/(theta*(1 + theta))**2 - (7 + 6*theta + 2*theta**2)/D**2 + "
        + _mean(f"1/{_WIDE}**2 - 3/{_GAP}**2"),
        "K[1, 1]",
    ),
    PrintedFormula(
        "Section 5", "Information in β, θ", _mean(f"x*s(x)*(1/{_WIDE}**2 - 3/{_GAP}**2)"), "K[0, 1]"
    ),
    PrintedFormula(
        "Section 6",
        "EG density, at p = t",
        "beta*(1 - t)*s(x)/(1 - t*s(x))",
        "distribution('eg', rate=beta, theta=t).pdf(x)",
        "beta*(1 - t)*s(x)/(1 - t*s(x))**2",
        "The last factor has the power −1.",
    ),
    PrintedFormula(
        "Section 6",
        "EP density, at λ = θ",
        "theta*beta/(1 - exp(-theta))*exp(-theta - beta*x + theta*s(x))",
        "distribution('ep', rate=beta, theta=theta).pdf(x)",
    ),
    PrintedFormula(
        "Section 6",
        "EL density, at p = t",
        "beta*(1 - t)*s(x)/(-ln(t)*(1 - (1 - t)*s(x)))",
        "distribution('el', rate=beta, theta=1 - t).pdf(x)",
    ),
    PrintedFormula(
        "Section 6",
        "Weibull density",
        "alpha*beta**alpha*x**(alpha - 1)*s(x)",
        "distribution('weibull', shape=alpha, scale=1/beta).pdf(x)",
        "alpha*beta**alpha*x**(alpha - 1)*exp(-(beta*x)**alpha)",
        "The exponent lacks its power α.",
    ),
    PrintedFormula(
        "Section 6",
        "Gamma density",
        "beta**alpha/Gamma(alpha)*x**(alpha - 1)*s(x)",
        "distribution('gamma', shape=alpha, scale=1/beta).pdf(x)",
    ),
]
