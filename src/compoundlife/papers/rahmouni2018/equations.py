"""The paper's formulas as printed.

FORMULAS are evaluated with NAMES, which SETTING describes. NOTATION and LEGEND serve to typeset
those that need a correction.
"""

import numpy as np

from compoundlife.audit.equations import PrintedFormula, Restated, derivatives
from compoundlife.distributions.distribution import distribution
from compoundlife.estimation.em import fit_em
from compoundlife.papers.rahmouni2018.formulas import FAILURE_RATE, RELIABILITY

p, theta, k, x, t = 0.6, 1.5, 3, 0.9, 0.3
_AT = {"rate": theta, "theta": p}
X = distribution(f"egtl-k{k}", **_AT).ppf(np.linspace(0.05, 0.9, 12))

SETTING = (
    f"p = {p}, theta = {theta}, k = {k}, x = {x}, t = {t}; X is a sample of n = {X.size}; "
    "A(p) is equation (3); s = exp(-theta*x); y = (1 - s)/(1 - p*s); Z = k/(1 - p*exp(-theta*X))"
)
NAMES = {
    **{"p": p, "theta": theta, "k": k, "x": x, "t": t, "X": X, "n": X.size},
    "s": np.exp(-theta * x),
    "y": -np.expm1(-theta * x) / (1 - p * np.exp(-theta * x)),
    "Z": k / (1 - p * np.exp(-theta * X)),
    "A": lambda p: -np.log1p(-p) - sum(p**j / j for j in range(1, k)),
    **{f"EGTL{order}": distribution(f"egtl-k{order}", **_AT) for order in (1, 2, 3)},
    "step": fit_em(X, f"egtl-k{k}", _AT, max_iterations=1).parameters,
    **derivatives(f"egtl-k{k}", _AT, X),
}

_DOUBLE = (
    "p**k/A(p)*sum(binomial(k - 1 + i, i)*binomial(k - 1, j)*p**i*(-1)**j/{} for i in "
    "range(90) for j in range(k))"
)
_BY_P = "-n*p**(k - 1)/((1 - p)*A(p)) + n*k/p + {}sum(1/(exp(theta*X) - p))"
_LIMIT = "distribution('el', rate=theta, theta={}).sf(x)"
_SECOND_SUM = "(k - 1)*sum(X/(1 - exp(-step['rate']*X)))"
_RATE_STEP = f"n/(sum(k*X/(1 - p*exp(-theta*X))) - {_SECOND_SUM})"

NOTATION = {
    **{"X": "x_i", "s": r"e^{-\theta x}", "step['rate']": r"\hat{\theta}"},
    _LIMIT.format("1 - 1e-12"): r"\lim_{p \to 1} S(x)",
    _LIMIT.format("1e-12"): r"\lim_{p \to 0} S(x)",
}
LEGEND = [r"A(p) = \sum_{j \geq k} p^j / j", r"y = (1 - e^{-\theta x}) / (1 - p e^{-\theta x})"]

FORMULAS = [
    PrintedFormula(
        "(7)", "Density", "theta*p**k*s*(1 - s)**(k - 1)/(A(p)*(1 - p*s)**k)", "EGTL3.pdf(x)"
    ),
    PrintedFormula(
        "Section 2.1", "Density at 0, k = 1", "theta*p/(-(1 - p)*ln(1 - p))", "EGTL1.pdf(0)"
    ),
    PrintedFormula(
        "Section 2.1", "Median, k = 1", "-ln((1 - sqrt(1 - p))/p)/theta", "EGTL1.median()"
    ),
    PrintedFormula(
        "Section 2.1",
        "The exponential limit, k = 1",
        _LIMIT.format("1 - 1e-12"),
        "s",
        _LIMIT.format("1e-12"),
        "The text takes the limit as p tends to 1.",
    ),
    PrintedFormula(
        "(8)",
        "Distribution function, by integrals",
        "sum(binomial(k - 1, r)*(p - 1)**r*integral(lambda z, r=r: z**(-r - 1), 1 - p, 1 - "
        "p*s) for r in range(k))/A(p)",
        "EGTL3.cdf(x)",
    ),
    PrintedFormula("(9)", "Distribution function", "A(p*y)/A(p)", "EGTL3.cdf(x)"),
    PrintedFormula(
        "(10)",
        "Generating function",
        "p**k/A(p)*sum(binomial(k - 1 + i, i)*p**i*Gamma(i - t/theta + 1)*Gamma(k)/Gamma(i - "
        "t/theta + 1 + k) for i in range(90))",
        "EGTL3.mgf(t)",
    ),
    PrintedFormula(
        "(11)",
        "Generating function, double series",
        _DOUBLE.format("(i + j - t/theta + 1)"),
        "EGTL3.mgf(t)",
    ),
    PrintedFormula("(22)", "Mean", "1/theta*" + _DOUBLE.format("(i + j + 1)**2"), "EGTL3.mean()"),
    PrintedFormula(
        "(12) and (23)",
        "Second moment",
        "2/theta**2*" + _DOUBLE.format("(i + j + 1)**3"),
        "EGTL3.moment(2)",
    ),
    *(
        PrintedFormula("Table 1", f"Survival, k = {i}", text, f"EGTL{i}.sf(x)")
        for i, text in enumerate(RELIABILITY, 1)
    ),
    *(
        PrintedFormula(
            "Table 2", f"Failure rate, k = {i}", FAILURE_RATE[i - 1], f"EGTL{i}.hazard(x)"
        )
        for i in (1, 3)
    ),
    PrintedFormula(
        "Table 2",
        "Failure rate, k = 2",
        "-p**2*theta*s*(1 - s)/((1 - p*s)*(ln(1 - p*s) - p*(y - 1)))",
        "EGTL2.hazard(x)",
        "-p**2*theta*s*(1 - s)/((1 - p*s)**2*(ln(1 - p*s) - p*(y - 1)))",
        "The denominator's first factor is not squared.",
    ),
    PrintedFormula(
        "(14) and (15)",
        "Quantile at t",
        "(lambda y: -ln((1 - y)/(1 - p*y))/theta)(root(lambda y: A(p*y)/A(p) - t, 0, 1))",
        "EGTL3.ppf(t)",
    ),
    PrintedFormula(
        "(16)", "Quantile at t, k = 1", "-ln((1 - (1 - p)**(1 - t))/p)/theta", "EGTL1.ppf(t)"
    ),
    PrintedFormula(
        "(17)",
        "Log-likelihood",
        "n*ln(theta*p**k/A(p)) + sum(-theta*X + (k - 1)*ln(1 - exp(-theta*X)) - "
        "k*ln(1 - p*exp(-theta*X)))",
        "loglik",
    ),
    PrintedFormula(
        "Section 3.1",
        "Score in p",
        _BY_P.format(""),
        "score('theta')",
        _BY_P.format("k*"),
        "The last sum lacks its factor k.",
    ),
    PrintedFormula(
        "Section 3.1",
        "Score in θ",
        "n/theta + sum(-X + (k - 1)*X/(exp(theta*X) - 1) - k*p*X/(exp(theta*X) - p))",
        "score('rate')",
    ),
    PrintedFormula(
        "(18) and (19)",
        "E-step",
        "k/(1 - p*s)",
        "sum(z*binomial(z - 1, k - 1)*(p*s)**(z - k)*(1 - p*s)**k for z in range(k, 200))",
    ),
    PrintedFormula(
        "(20)",
        "EM step for p",
        "root(lambda new: new - (1 - new)*A(new)/(n*new**(k - 1))*sum(Z), 0.05, 0.999)",
        "step['theta']",
    ),
    PrintedFormula(
        "(21)",
        "EM step for θ: the right side at the true step",
        f"n/sum(k*X/(1 - p*exp(-theta*X) - {_SECOND_SUM}))",
        "step['rate']",
        _RATE_STEP,
        "The second sum stands inside the first one's denominator.",
        Restated("equation (54)", _RATE_STEP),
    ),
]
