"""A paper's formulas, each evaluated beside an independent route to the same value.

The papers are read as extracted text, so a wrong formula may be the extraction's. It counts as the
paper's only if something else confirms that it is printed so.
"""

import ast
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, special

from compoundlife.audit.verdicts import FAILS, HOLDS, INCONCLUSIVE
from compoundlife.distributions.distribution import distribution
from compoundlife.formulas.arithmetic import Evaluator

_AGREEMENT = 1e-5  # relative; second differences are good to about 1e-7
_RELATIONS = {ast.Lt: operator.lt, ast.Gt: operator.gt}
OTHER_TEXT = "a second extraction of the paper"


class Restated(NamedTuple):
    """The same formula in another place: elsewhere in the paper, or in OTHER_TEXT."""

    where: str
    expression: str = ""  # if it is not written in the same way there


@dataclass(frozen=True)
class Formula:
    """Expressions, so that the text which is reported is the text which was evaluated."""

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
            return float(
                _Analyst({**_FUNCTIONS, **names}).value(ast.parse(expression, mode="eval").body)
            )

    value, reference = evaluate(formula.printed), evaluate(formula.reference)
    record: dict[str, Any] = {"where": formula.where, "formula": formula.name, "verdict": HOLDS}
    record |= {"printed_value": value, "reference_value": reference, "corrected_value": math.nan}
    record |= dict.fromkeys(("corrected", "corrected_verdict", "remark", "basis", "evidence"), "")
    record |= {"printed": formula.printed, "reference": formula.reference, "at": setting}
    if _agree(value, reference):
        return record
    corrected = evaluate(formula.corrected) if formula.corrected else math.nan
    verdict, basis = str(INCONCLUSIVE), "undecided"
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


class _Analyst(Evaluator):
    """The formula language, with what checks also need: sums, integrands and methods."""

    def number(self, value: float) -> float:
        return value  # a whole number may count a sum's terms

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Call():
                keywords = {str(one.arg): self.value(one.value) for one in node.keywords}
                return self.value(node.func)(*map(self.value, node.args), **keywords)
            case ast.Attribute() if not node.attr.startswith("_"):
                return getattr(self.value(node.value), node.attr)
            case ast.Subscript():
                return self.value(node.value)[self.value(node.slice)]
            case ast.Constant(value=str(text)):
                return text
            case ast.List() | ast.Tuple():
                return tuple(map(self.value, node.elts))
            case ast.Compare():
                pairs = itertools.pairwise(map(self.value, (node.left, *node.comparators)))
                tests = zip(node.ops, pairs, strict=True)
                return functools.reduce(
                    operator.and_, (_RELATIONS[type(op)](*p) for op, p in tests)
                )
            case ast.Lambda():
                names = [one.arg for one in node.args.args]
                bound = list(map(self.value, node.args.defaults))
                return lambda *values: self.given(names, [*values, *bound]).value(node.body)
            case ast.GeneratorExp():
                return self.terms(node.elt, node.generators)
        return super().value(node)

    def given(self, names: Sequence[str], values: Sequence[Any]) -> "_Analyst":
        return _Analyst({**self.names, **dict(zip(names, values, strict=True))})

    def terms(self, term: ast.expr, loops: list[ast.comprehension]) -> Iterator[Any]:
        for value in self.value(loops[0].iter):
            inner = self.given([ast.unparse(loops[0].target)], [value])
            if all(map(inner.value, loops[0].ifs)):
                yield from inner.terms(term, loops[1:]) if loops[1:] else [inner.value(term)]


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
    **{function.__name__: function for function in (range, min, max, all)},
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
