"""A paper's claims and formulas, each with a computed outcome."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, special

from compoundlife.distributions.distribution import distribution

HOLDS, FAILS = "holds", "fails"
_AGREEMENT = 1e-5  # relative; second differences are good to about 1e-7


class Claim(NamedTuple):
    where: str
    claim: str
    holds: bool
    evidence: str
    is_central: bool = False  # to the paper's conclusion

    def record(self) -> dict[str, Any]:
        outcome = {"verdict": HOLDS if self.holds else FAILS, "evidence": self.evidence}
        return {"where": self.where, "claim": self.claim, **outcome, "central": self.is_central}


@dataclass(frozen=True)
class Formula:
    """Python expressions, so that the text which is reported is the text which was evaluated."""

    where: str
    name: str
    printed: str
    reference: str  # an independent numerical route to the same value
    corrected: str = ""
    remark: str = ""


def check(formula: Formula, names: Mapping[str, Any], setting: str) -> dict[str, Any]:
    def evaluate(expression: str) -> float:
        with np.errstate(all="ignore"):
            return float(eval(expression, {**_FUNCTIONS, **names}))  # only this package's own text

    value, reference = evaluate(formula.printed), evaluate(formula.reference)
    holds = math.isclose(value, reference, rel_tol=_AGREEMENT)
    corrected = evaluate(formula.corrected) if formula.corrected and not holds else math.nan
    remark = (
        "" if holds else f"{formula.remark} The mismatch may come from the extraction of the text."
    )
    return {
        "where": formula.where,
        "formula": formula.name,
        "verdict": HOLDS if holds else FAILS,
        "printed_value": value,
        "reference_value": reference,
        "corrected_value": corrected,
        "corrected_verdict": ""
        if holds
        else HOLDS
        if math.isclose(corrected, reference, rel_tol=_AGREEMENT)
        else FAILS,
        "printed": formula.printed,
        "corrected": "" if holds else formula.corrected,
        "reference": formula.reference,
        "at": setting,
        "remark": remark.strip(),
    }


def derivatives(model: str, at: Mapping[str, float], times: np.ndarray) -> dict[str, Any]:
    """`loglik`, `score(name)` and `information(name, name)`, by differences of the log density."""

    def loglik(*moves: tuple[str, int]) -> float:
        moved = dict(at)
        for name, side in moves:
            moved[name] += 2e-4 * side * at[name]
        return float(distribution(model, **moved).logpdf(times).sum())

    def score(name: str) -> float:
        return (loglik((name, 1)) - loglik((name, -1))) / (4e-4 * at[name])

    def information(first: str, second: str) -> float:
        corners = itertools.product((1, -1), repeat=2)
        total = sum(i * j * loglik((first, i), (second, j)) for i, j in corners)
        return -total / (16e-8 * at[first] * at[second])

    return {"loglik": loglik(), "score": score, "information": information}


def root(function: Callable[[float], float], low: float = 1e-9, high: float = 1e3) -> float:
    return optimize.brentq(function, low, high, xtol=1e-14)


_FUNCTIONS: dict[str, Any] = {
    "__builtins__": {"range": range, "min": min, "max": max, "all": all},
    "exp": np.exp,
    "ln": np.log,
    "sqrt": np.sqrt,
    "pi": math.pi,
    "sum": lambda terms: np.sum(terms if isinstance(terms, np.ndarray) else list(terms)),
    "Gamma": special.gamma,
    "binomial": special.binom,
    "factorial": functools.partial(special.factorial, exact=False),
    "Phi": special.ndtr,
    "integral": lambda f, low=0, high=math.inf: integrate.quad(
        f, low, high, epsabs=0, epsrel=1e-9, limit=200
    )[0],
    "root": root,
    "distribution": distribution,
}
