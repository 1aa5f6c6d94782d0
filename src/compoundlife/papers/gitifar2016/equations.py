"""The paper's formulas as printed. Its λ is written `lam`.

FORMULAS are evaluated with NAMES, which SETTING describes. NOTATION and LEGEND serve to typeset
those that need a correction.
"""

import numpy as np
from scipy.special import factorial, pbdv

from compoundlife.audit.equations import PrintedFormula, Restated, derivatives
from compoundlife.distributions.distribution import distribution

lam, beta, gamma, x, q = 0.6, 0.8, 1.7, 0.9, 0.3
_AT = {"a": beta, "b": gamma, "theta": lam}
X = distribution("lfrp", **_AT).ppf(np.linspace(0.05, 0.9, 12))


def _a(n: int, k: int) -> float:
    """Return the paper's A(n, k), from which its moments are summed, by cylinder functions."""
    z = beta * np.sqrt((k + 1) / gamma)
    front = factorial(n) * np.exp(z * z / 4) / gamma ** ((n + 1) / 2) / (k + 1) ** ((n + 2) / 2)
    return front * (
        beta * np.sqrt(k + 1) * pbdv(-n - 1, z)[0] + (n + 1) * np.sqrt(gamma) * pbdv(-n - 2, z)[0]
    )


SETTING = (
    f"lam = {lam}, beta = {beta}, gamma = {gamma}, x = {x}, q = {q}; X is a sample of n = "
    f"{X.size}; S(x) = exp(-beta*x - gamma*x**2/2)"
)
NAMES = {
    **{"lam": lam, "beta": beta, "gamma": gamma, "x": x, "q": q, "X": X, "n": X.size, "A": _a},
    "S": lambda x: np.exp(-beta * x - gamma * x * x / 2),
    **{name: distribution(name, **_AT) for name in ("LFRG", "LFRP", "LFRL")},
    **{name: distribution(name, shape=beta, scale=gamma, theta=lam) for name in ("WG", "WP")},
    "WL": distribution("WL", shape=beta, scale=gamma, theta=1 - lam),
    **{
        name: distribution(name, shape=beta, rate=gamma, theta=lam)
        for name in ("GEG", "GEP", "GEL")
    },
    **derivatives("lfrp", _AT, X),
}

_H, _HX = "(beta + gamma*x)", "(beta + gamma*X)"
_W, _WF = "exp(-(x/gamma)**beta)", "beta*gamma**-beta*x**(beta - 1)"
_G, _GF = "(1 - exp(-gamma*x))**beta", "beta*gamma*exp(-gamma*x)*(1 - exp(-gamma*x))**(beta - 1)"
_LOGLIK = (
    f"n*ln(lam) - n*ln(exp(lam) - 1) + sum(ln{_HX}) - beta*sum(X) {{}} "
    "gamma/2*sum(X**2) + lam*sum(S(X))"
)
_BY_BETA = f"sum(1/{_HX}) - sum(X) {{}} lam*sum(X*S(X))"
_QUANTILE = (
    "-beta/gamma + sqrt(beta**2/gamma**2 - 2/gamma*ln(ln((exp(lam) - {}*(exp(lam) - 1))**(1/{}))))"
)
_MOMENT = f"integral(lambda x: x**2*{_H}*S(x)"
_SLOPE = f"gamma/{_H} - {_H}"

NOTATION = {"lam": r"\lambda", "X": "x_i"}
LEGEND = [r"S(x) = \exp(-\beta x - \gamma x^2 / 2)"]

FORMULAS = [
    PrintedFormula(
        "Section 1", "LFRG density", f"(1 - lam)*{_H}*S(x)/(1 - lam*S(x))**2", "LFRG.pdf(x)"
    ),
    PrintedFormula(
        "(1)",
        "LFRP density",
        f"lam/(1 - exp(-lam))*{_H}*exp(-lam)*S(x)*exp(lam*S(x))",
        "LFRP.pdf(x)",
    ),
    PrintedFormula(
        "Section 1", "LFRL density", f"-lam*{_H}*S(x)/(ln(1 - lam)*(1 - lam*S(x)))", "LFRL.pdf(x)"
    ),
    PrintedFormula("Section 1", "LFRP density at 0", "lam*beta/(1 - exp(-lam))", "LFRP.pdf(0)"),
    PrintedFormula(
        "Section 1", "LFRP mode", f"root(lambda x: {_SLOPE} - lam*{_H}*S(x), 0, 5)", "LFRP.mode()"
    ),
    PrintedFormula(
        "Section 1",
        "LFRP distribution function",
        "(exp(lam) - exp(lam*S(x)))/(exp(lam) - 1)",
        "LFRP.cdf(x)",
    ),
    PrintedFormula(
        "(3)", "LFRP failure rate", f"{_H}*lam*S(x)/(1 - exp(-lam*S(x)))", "LFRP.hazard(x)"
    ),
    PrintedFormula(
        "Section 1",
        "Equation for the failure rate's mode (left side less right)",
        f"{_SLOPE} + lam*{_H}*S(x)/(exp(lam*S(x)) - 1)",
        "(LFRP.loghazard(x + 1e-5) - LFRP.loghazard(x - 1e-5))/2e-5",
    ),
    PrintedFormula("Section 1", "LFRP quantile", _QUANTILE.format("q", "lam"), "LFRP.ppf(q)"),
    PrintedFormula(
        "Section 1",
        "LFRP median",
        _QUANTILE.format("0.5", "x"),
        "LFRP.median()",
        _QUANTILE.format("0.5", "lam"),
        "One text ends the root too early; the other, shown here, has the exponent 1/x.",
        Restated.in_second_extraction(_QUANTILE.format("0.5", "lam")),
    ),
    PrintedFormula(
        "Section 1", "WG density", f"(1 - lam)*{_WF}*{_W}/(1 - lam*{_W})**2", "WG.pdf(x)"
    ),
    PrintedFormula(
        "Section 1", "WP density", f"lam*{_WF}*{_W}*exp(lam*{_W})/(exp(lam) - 1)", "WP.pdf(x)"
    ),
    PrintedFormula(
        "Section 1",
        "WL density",
        f"-(1 - lam)*{_WF}*{_W}/(ln(lam)*(1 - (1 - lam)*{_W}))",
        "WL.pdf(x)",
    ),
    PrintedFormula("Section 1", "GEG density", f"(1 - lam)*{_GF}/(lam*{_G} - 1)**2", "GEG.pdf(x)"),
    PrintedFormula(
        "Section 1",
        "GEP density",
        f"lam*{_GF}*exp({_G})/(exp(lam) - 1)",
        "GEP.pdf(x)",
        f"lam*{_GF}*exp(lam*{_G})/(exp(lam) - 1)",
        "The last exponent lacks its λ.",
        Restated.in_second_extraction(),
    ),
    PrintedFormula(
        "Section 1", "GEL density", f"lam*{_GF}/(ln(1 - lam)*(lam*{_G} - 1))", "GEL.pdf(x)"
    ),
    PrintedFormula(
        "Section 1",
        "A(n, k), at n = 2 and k = 3",
        "A(2, 3)",
        f"integral(lambda x: x**2*{_H}*S(x)**4)",
    ),
    PrintedFormula(
        "Section 1",
        "LFRG second moment, series",
        "(1 - lam)*sum((k + 1)*lam**k*A(2, k) for k in range(40))",
        "LFRG.moment(2)",
    ),
    PrintedFormula(
        "Section 1",
        "LFRP second moment, series",
        "lam*exp(-lam)/(1 - exp(-lam))*sum(lam**k/factorial(k)*A(2, k) for k in range(40))",
        "LFRP.moment(2)",
    ),
    PrintedFormula(
        "Section 1",
        "LFRL second moment, series",
        "-1/ln(1 - lam)*sum(lam**(k + 1)*A(2, k) for k in range(40))",
        "LFRL.moment(2)",
    ),
    PrintedFormula(
        "Section 1",
        "LFRG second moment, integral",
        f"{_MOMENT}/(1 - (1 - lam)*S(x))**2)",
        "LFRG.moment(2)",
        f"(1 - lam)*{_MOMENT}/(1 - lam*S(x))**2)",
        "It has 1 − λ for λ, and lacks the factor 1 − λ.",
        Restated.in_second_extraction(),
    ),
    PrintedFormula(
        "Sections 1 and 2",
        "LFRP second moment, integral",
        f"lam*exp(-lam)/(1 - exp(-lam))*{_MOMENT}*exp(lam*S(x)))",
        "LFRP.moment(2)",
    ),
    PrintedFormula(
        "Section 1",
        "LFRL second moment, integral",
        f"-1/ln(1 - lam)*{_MOMENT}/(1 - (1 - lam)*S(x)))",
        "LFRL.moment(2)",
        f"-lam/ln(1 - lam)*{_MOMENT}/(1 - lam*S(x)))",
        "It has 1 − λ for λ, and lacks the factor λ.",
        Restated.in_second_extraction(),
    ),
    PrintedFormula(
        "(4)",
        "Log-likelihood",
        _LOGLIK.format("+"),
        "loglik",
        _LOGLIK.format("-"),
        "The term in x² has the wrong sign.",
        Restated.in_second_extraction(),
    ),
    PrintedFormula(
        "Section 2", "Score in λ", "n/lam - n*exp(lam)/(exp(lam) - 1) + sum(S(X))", "score('theta')"
    ),
    PrintedFormula(
        "Section 2",
        "Score in γ",
        f"sum(X/{_HX}) - sum(X**2)/2 - lam*sum(X**2/2*S(X))",
        "score('b')",
    ),
    PrintedFormula(
        "Section 2",
        "Score in β",
        _BY_BETA.format("+"),
        "score('a')",
        _BY_BETA.format("-"),
        "The last term has the wrong sign.",
        Restated.in_second_extraction(),
    ),
    PrintedFormula(
        "Section 2",
        "Information J11",
        "n/lam**2 - n*exp(lam)/(exp(lam) - 1)**2",
        "information('theta', 'theta')",
    ),
    PrintedFormula(
        "Section 2",
        "Information J22",
        f"sum(X**2/{_HX}**2) - lam/4*sum(X**4*S(X))",
        "information('b', 'b')",
    ),
    PrintedFormula(
        "Section 2",
        "Information J33",
        f"sum(1/{_HX}**2) - lam*sum(X**2*S(X))",
        "information('a', 'a')",
    ),
    PrintedFormula("Section 2", "Information J12", "sum(X**2*S(X))/2", "information('theta', 'b')"),
    PrintedFormula("Section 2", "Information J13", "sum(X*S(X))", "information('theta', 'a')"),
    PrintedFormula(
        "Section 2",
        "Information J23",
        f"sum(X/{_HX}**2) - lam/2*sum(X**3*S(X))",
        "information('a', 'b')",
    ),
    PrintedFormula(
        "Section 4", "Mean number of components", "lam/(1 - exp(-lam))", "LFRP.mean_components()"
    ),
]
