"""A formula's terms. formulaic parses it and chooses the contrasts, but evaluates nothing."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import formulaic
import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.parser.algos import tokenize
from formulaic.parser.types import Factor, Term

from compoundlife.documents.quoting import clipped
from compoundlife.errors import InputError
from compoundlife.estimation.regression.expressions import Expression

TIME = "time"
Terms = list[tuple[Expression, ...]]
_MOST_CHARACTERS, _MOST_PRODUCTS, _MOST_TERMS = 2000, 6, 200


def by_target(formula: Any) -> dict[str, str]:
    """What each formula acts on: time, or a parameter. Text may name it, as in "theta ~ site"."""
    given = formula
    if isinstance(formula, str | list) and all(isinstance(one, str) for one in formula):
        given = {}
        for text in [formula] if isinstance(formula, str) else formula:
            named = re.fullmatch(r"\s*(\w*)\s*~(.*)", text, re.DOTALL)
            target, own = (named[1] or TIME, named[2].strip()) if named else (TIME, text)
            given[target] = f"{given[target]} + {own}" if target in given else own
    if not (isinstance(given, Mapping) and all(isinstance(one, str) for one in given.values())):
        raise InputError(
            "formula must be text, such as 'age + sex', or a dict such as "
            f"{{'time': 'age', 'theta': 'site'}}; got {formula!r}"
        )
    return dict(given)


def columns_in(formula: Any) -> dict[str, bool]:
    """Each with whether the formula takes it as levels."""
    factors = [one for text in by_target(formula).values() for term in parse(text) for one in term]
    levels = {name for one in factors if one.is_categorical for name in one.columns}
    return {name: name in levels for one in factors for name in one.columns}


def of_columns(names: Sequence[str]) -> Terms:
    return [(Expression.of_column(name),) for name in names]


def parse(text: str) -> Terms:
    try:
        _check_size(text)
        found = formulaic.Formula(text)
    except (
        FormulaicError,
        SyntaxError,
        RecursionError,
        KeyError,
        AttributeError,
        TypeError,
    ) as error:
        reason = re.sub(r"\x1b\[[\d;]*m", "", str(error)).partition("\n")[0]
        raise InputError(f"the formula {clipped(text)!r} cannot be read: {reason}") from None
    if not isinstance(found, formulaic.SimpleFormula):
        raise InputError(f"give only the terms, such as 'age + sex'; got {clipped(text)!r}")
    if "1" not in map(str, found):
        raise InputError(
            f"{clipped(text)!r} drops the intercept, which is the model's own parameter"
        )
    factors = {one.expr: _expression(one) for term in found for one in term.factors if one != "1"}
    terms = [tuple(factors[one.expr] for one in term.factors if one != "1") for term in found]
    if len(terms) > _MOST_TERMS:
        raise InputError(f"the formula {clipped(text)!r} has over {_MOST_TERMS} terms")
    return list(filter(None, terms))


def _check_size(text: str) -> None:
    """Before the parser multiplies it out."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"a formula may have {_MOST_CHARACTERS:,} characters")
    tokens = list(tokenize(text))
    texts = ["", *(one.token for one in tokens), ""]
    if "." in texts:
        raise InputError("a formula must name its columns; it cannot use . for all of them")
    powers = [texts[at - 1] + texts[at + 1] for at, one in enumerate(texts) if one in ("**", "^")]
    if len(powers) > 1 or not {*powers} <= {")1", ")2", ")3"}:
        raise InputError(
            "a formula may have one power up to 3, as in (a + b)**2. For a square, write I(x**2)"
        )
    summands = re.split(r"\+(?![^(]*\))", " ".join(one.token[:1] for one in tokens))
    if max(one.count("*") + one.count(") :") for one in summands) > _MOST_PRODUCTS:
        raise InputError(f"a formula may have {_MOST_PRODUCTS} products in a row")


def _expression(factor: Factor) -> Expression:
    if factor.eval_method is Factor.EvalMethod.LOOKUP:
        return Expression.of_column(factor.expr)
    return Expression(factor.expr)


def codings(terms: Terms, categorical: set[str]) -> list[list[list[tuple[str, bool]]]]:
    """For each term, the products that stand for it: each factor, and whether it drops a level."""
    if not categorical:
        return [[[(factor.text, False) for factor in term]] for term in terms]
    texts = list(dict.fromkeys(factor.text for term in terms for factor in term))
    keys = {text: f"f{at}" for at, text in enumerate(texts)}
    sample = pd.DataFrame({keys[t]: ["a", "b"] if t in categorical else [1.0, 2.0] for t in texts})
    products = [
        Term([Factor(keys[one.text], eval_method="lookup") for one in term]) for term in terms
    ]
    whole = formulaic.SimpleFormula([Term([Factor("1", eval_method="literal")]), *products])
    structure: Any = whole.get_model_matrix(sample).model_spec.structure
    scoped = {one.term: one.scoped_terms for one in structure}
    return [
        [
            [(texts[int(one.factor.expr[1:])], one.reduced) for one in own.factors]
            for own in scoped[term]
        ]
        for term in products
    ]
