"""A paper's formulas, each evaluated beside an independent route to the same value.

The papers are read as extracted text, so a wrong formula may be the extraction's. It counts as the
paper's only if something else confirms that it is printed so.
"""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, special

from compoundlife.audit.verdicts import FAILS, HOLDS, INCONCLUSIVE
from compoundlife.distributions.distribution import distribution

_AGREEMENT = 1e-5  # relative; second differences are good to about 1e-7
OTHER_TEXT = "a second extraction of the paper"


class Restated(NamedTuple):
    """The same formula in another place: elsewhere in the paper, or in OTHER_TEXT."""

    where: str
    expression: str = ""  # if it is not written in the same way there


@dataclass(frozen=True)
class Formula:
    """Python expressions, so that the text which is reported is the text which was evaluated."""

    where: str
    name: str
    printed: str
    reference: str  # an independent numerical route to the same value
    corrected: str = ""
    remark: str = ""  # on what is printed
    restated: Restated | None = None


def check(
    formula: Formula, names: Mapping[str, Any], setting: str, in_numbers: str = ""
) -> dict[str, Any]:
    """`in_numbers` says how the paper's own numbers show the printed form, if they do."""

    def evaluate(expression: str) -> float:
        with np.errstate(all="ignore"):
            return float(eval(expression, {**_FUNCTIONS, **names}))  # only this package's own text

    value, reference = evaluate(formula.printed), evaluate(formula.reference)
    record: dict[str, Any] = {"where": formula.where, "formula": formula.name, "verdict": HOLDS}
    record |= {"printed_value": value, "reference_value": reference, "corrected_value": math.nan}
    record |= dict.fromkeys(("corrected", "corrected_verdict", "remark", "basis", "evidence"), "")
    record |= {"printed": formula.printed, "reference": formula.reference, "at": setting}
    if _agree(value, reference):
        return record
    corrected = evaluate(formula.corrected) if formula.corrected else math.nan
    verdict, basis = INCONCLUSIVE, "undecided"
    evidence = "It stands once in one extracted text, so the fault may be the extraction's."
    if in_numbers:
        verdict, basis, evidence = FAILS, "own numbers", in_numbers
    elif formula.restated:
        where, there = (
            formula.restated.where,
            evaluate(formula.restated.expression or formula.printed),
        )
        if _agree(there, value):
            verdict, basis = FAILS, "both texts" if where == OTHER_TEXT else "repeated"
            evidence = f"It stands in the same way in {where}."
        elif _agree(there, reference) and where == OTHER_TEXT:
            verdict, basis = HOLDS, "extraction"
            evidence = f"That part is right in {where}, so the fault is the extraction's."
        elif _agree(there, reference):
            evidence = f"It is right in {where}, so this is a misprint or the extraction's fault."
    return record | {
        "verdict": verdict,
        "corrected": formula.corrected,
        "corrected_value": corrected,
        "corrected_verdict": HOLDS if _agree(corrected, reference) else FAILS,
        "remark": formula.remark,
        "basis": basis,
        "evidence": evidence,
    }


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_AGREEMENT)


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
