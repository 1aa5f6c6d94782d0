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
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, special

from compoundlife.audit.claims import Ruling
from compoundlife.distributions.distribution import distribution
from compoundlife.formulas.arithmetic import Evaluator

_AGREEMENT = 1e-5  # relative; second differences are good to about 1e-7
_RELATIONS = {ast.Lt: operator.lt, ast.Gt: operator.gt}


class Restated(NamedTuple):
    """The same formula in another place, which may show whose fault a wrong one is."""

    where: str
    expression: str = ""  # if it is not written in the same way there
    is_second_extraction: bool = False  # of the same place in the paper

    @classmethod
    def in_second_extraction(cls, expression: str = "") -> "Restated":
        """Return the formula as it stands in another text that was extracted from the paper."""
        return cls("a second extraction of the paper", expression, is_second_extraction=True)


@dataclass(frozen=True)
class PrintedFormula:
    """One of a paper's formulas, as expressions, so that what is reported is what was evaluated."""

    where: str
    name: str
    printed: str
    reference: str  # an independent numerical route to the same value
    corrected: str = ""
    remark: str = ""  # on what is printed
    restated: Restated | None = None


class Confirmation(StrEnum):
    """What shows whether a wrong formula is the paper's. The values are formulas.csv's `basis`."""

    UNDECIDED = "undecided"
    OWN_NUMBERS = "own numbers"  # the paper's tables were computed with it
    BOTH_TEXTS = "both texts"  # two extractions agree on it
    REPEATED = "repeated"  # the paper has it twice
    EXTRACTION = "extraction"  # the second extraction has it right

    @property
    def ruling(self) -> Ruling:
        """Return the verdict on a wrong formula that has this confirmation."""
        if self is Confirmation.UNDECIDED:
            return Ruling.INCONCLUSIVE
        return Ruling.HOLDS if self is Confirmation.EXTRACTION else Ruling.FAILS


def check(
    formula: PrintedFormula, names: Mapping[str, Any], setting: str, in_numbers: str | None = None
) -> dict[str, Any]:
    """Return the verdict on a formula as plain data, with the columns of formulas.csv.

    `names` has the values that its expressions use, and `setting` describes them for a reader.
    `in_numbers` is any evidence that the paper's own numbers use the printed form.
    """

    def evaluate(expression: str) -> float:
        tree = ast.parse(expression, mode="eval").body
        with np.errstate(all="ignore"):
            return float(_CheckEvaluator({**_FUNCTIONS, **names}).value(tree))

    value, reference = evaluate(formula.printed), evaluate(formula.reference)
    record = {
        "where": formula.where,
        "formula": formula.name,
        "verdict": str(Ruling.HOLDS),
        "printed_value": value,
        "reference_value": reference,
        "corrected_value": math.nan,
        **dict.fromkeys(("corrected", "corrected_verdict", "remark", "basis", "evidence"), ""),
        "printed": formula.printed,
        "reference": formula.reference,
        "at": setting,
    }
    if _agree(value, reference):
        return record
    if in_numbers:
        confirmation, evidence = Confirmation.OWN_NUMBERS, in_numbers
    else:
        confirmation, evidence = _by_restatement(formula, value, reference, evaluate)
    corrected = evaluate(formula.corrected) if formula.corrected else math.nan
    return record | {
        "verdict": str(confirmation.ruling),
        "corrected": formula.corrected,
        "corrected_value": corrected,
        "corrected_verdict": str(Ruling.HOLDS if _agree(corrected, reference) else Ruling.FAILS),
        "remark": formula.remark,
        "basis": str(confirmation),
        "evidence": evidence,
    }


def _by_restatement(
    formula: PrintedFormula, value: float, reference: float, evaluate: Callable[[str], float]
) -> tuple[Confirmation, str]:
    """Return what another statement of a wrong formula shows about it, and that in a sentence."""
    if restated := formula.restated:
        where = restated.where
        there = evaluate(restated.expression or formula.printed)
        if _agree(there, value):
            is_extraction = restated.is_second_extraction
            confirmation = Confirmation.BOTH_TEXTS if is_extraction else Confirmation.REPEATED
            return confirmation, f"It stands in the same way in {where}."
        if _agree(there, reference) and restated.is_second_extraction:
            evidence = f"That part is right in {where}, so the fault is the extraction's."
            return Confirmation.EXTRACTION, evidence
        if _agree(there, reference):
            evidence = f"It is right in {where}, so this is a misprint or the extraction's fault."
            return Confirmation.UNDECIDED, evidence
    evidence = "It stands once in one extracted text, so the fault may be the extraction's."
    return Confirmation.UNDECIDED, evidence


class _CheckEvaluator(Evaluator):
    """The formula language, with what checks also need: sums, integrands and methods."""

    def number(self, value: float) -> float:
        """Return a literal unchanged, since a whole number may count a sum's terms."""
        return value

    def value(self, node: ast.expr) -> Any:
        """Return the value of an expression's tree."""
        match node:
            case ast.Call():
                keywords = {str(word.arg): self.value(word.value) for word in node.keywords}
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
                names = [argument.arg for argument in node.args.args]
                bound = list(map(self.value, node.args.defaults))
                return lambda *values: self.given(names, [*values, *bound]).value(node.body)
            case ast.GeneratorExp():
                return self.terms(node.elt, node.generators)
        return super().value(node)

    def given(self, names: Sequence[str], values: Sequence[Any]) -> "_CheckEvaluator":
        """Return an evaluator that also knows these names."""
        return _CheckEvaluator({**self.names, **dict(zip(names, values, strict=True))})

    def terms(self, term: ast.expr, loops: list[ast.comprehension]) -> Iterator[Any]:
        """Yield the terms of a generator expression, over its nested loops."""
        for value in self.value(loops[0].iter):
            inner = self.given([ast.unparse(loops[0].target)], [value])
            if not all(map(inner.value, loops[0].ifs)):
                continue
            if loops[1:]:
                yield from inner.terms(term, loops[1:])
            else:
                yield inner.value(term)


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_AGREEMENT)


def derivatives(model: str, at: Mapping[str, float], times: np.ndarray) -> dict[str, Any]:
    """Return `loglik`, `score(name)` and `information(name, name)`, for use in expressions.

    They are for these times, at the parameters `at`, by central differences of the log density.
    """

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


def _root(function: Callable[[float], float], low: float = 1e-9, high: float = 1e3) -> float:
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
    "root": _root,
    "distribution": distribution,
}
