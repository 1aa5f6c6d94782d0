"""A formula's terms. formulaic parses it and chooses the contrasts, but evaluates nothing."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import formulaic
import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.parser.algos import tokenize
from formulaic.parser.types import Factor, Term

from compoundlife.documents.quoting import clipped
from compoundlife.errors import InputError
from compoundlife.estimation.regression.expressions import Expression

TIME = "time"  # the target of the terms of an accelerated failure time model
FormulaTerms = list[tuple[Expression, ...]]  # each term is a product of factors
_MOST_CHARACTERS, _MOST_PRODUCTS, _MOST_TERMS = 2000, 6, 200


def by_target(formula: Any) -> dict[str, str]:
    """Return a caller's formula by what its terms act on: time, or a parameter.

    It may be a mapping already, or a text or list of texts that name it, as in "theta ~ site".
    """
    given = formula
    texts = [formula] if isinstance(formula, str) else formula
    if isinstance(texts, list) and all(isinstance(text, str) for text in texts):
        given = {}
        for text in texts:
            named = re.fullmatch(r"\s*(\w*)\s*~(.*)", text, re.DOTALL)
            target, right_side = (named[1] or TIME, named[2].strip()) if named else (TIME, text)
            given[target] = f"{given[target]} + {right_side}" if target in given else right_side
    if not (isinstance(given, Mapping) and all(isinstance(text, str) for text in given.values())):
        raise InputError(
            "formula must be text, such as 'age + sex', or a dict such as "
            f"{{'time': 'age', 'theta': 'site'}}; got {formula!r}"
        )
    return dict(given)


def columns_in(formula: Any) -> dict[str, bool]:
    """Return the columns that a formula uses, each with whether it takes them as levels."""
    terms = [term for text in by_target(formula).values() for term in parse(text)]
    factors = [factor for term in terms for factor in term]
    as_levels = {name for factor in factors if factor.is_categorical for name in factor.columns}
    return {name: name in as_levels for factor in factors for name in factor.columns}


def of_columns(names: Sequence[str]) -> FormulaTerms:
    """Return a term for each of the columns, as it is."""
    return [(Expression.of_column(name),) for name in names]


def parse(text: str) -> FormulaTerms:
    """Return the terms of a formula's right-hand side, less the intercept."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"a formula may have {_MOST_CHARACTERS:,} characters")
    _check_products(_read(lambda: [token.token for token in tokenize(text)], text))
    formula = _read(lambda: formulaic.Formula(text), text)
    if not isinstance(formula, formulaic.SimpleFormula):
        raise InputError(f"give only the terms, such as 'age + sex'; got {clipped(text)!r}")
    if "1" not in map(str, formula):
        raise InputError(
            f"{clipped(text)!r} drops the intercept, which is the model's own parameter"
        )
    products = [[factor for factor in term.factors if factor != "1"] for term in formula]
    expressions = {factor.expr: _expression(factor) for product in products for factor in product}
    if len(products) > _MOST_TERMS:
        raise InputError(f"the formula {clipped(text)!r} has over {_MOST_TERMS} terms")
    terms = [tuple(expressions[factor.expr] for factor in product) for product in products]
    return [term for term in terms if term]


def _read(call: Callable[[], Any], text: str) -> Any:
    """Return the result of one call to formulaic, which fails on bad text in many ways."""
    try:
        return call()
    except (
        FormulaicError,
        SyntaxError,
        RecursionError,
        KeyError,
        AttributeError,
        TypeError,
        ValueError,
    ) as error:
        reason = re.sub(r"\x1b\[[\d;]*m", "", str(error)).partition("\n")[0]  # less its colours
        raise InputError(f"the formula {clipped(text)!r} cannot be read: {reason}") from None


def _check_products(tokens: list[str]) -> None:
    """Raise `InputError` for a formula that would explode when the parser multiplied it out."""
    if "." in tokens:
        raise InputError("a formula must name its columns; it cannot use . for all of them")
    padded = ["", *tokens, ""]
    powers = [padded[i - 1] + padded[i + 1] for i, at in enumerate(padded) if at in ("**", "^")]
    if len(powers) > 1 or not {*powers} <= {")1", ")2", ")3"}:
        raise InputError(
            "a formula may have one power up to 3, as in (a + b)**2. For a square, write I(x**2)"
        )
    summands = re.split(r"\+(?![^(]*\))", " ".join(token[:1] for token in tokens))
    if max(summand.count("*") + summand.count(") :") for summand in summands) > _MOST_PRODUCTS:
        raise InputError(f"a formula may have {_MOST_PRODUCTS} products in a row")


def _expression(factor: Factor) -> Expression:
    if factor.eval_method is Factor.EvalMethod.LOOKUP:
        return Expression.of_column(factor.expr)
    return Expression(factor.expr)


def codings(terms: FormulaTerms, categorical: set[str]) -> list[list[list[tuple[str, bool]]]]:
    """Return, for each term, the products that code it without redundancy.

    A product has each factor's text, and whether its reference level is dropped. formulaic decides
    that on a made-up table of two rows, with harmless names in place of the factors' texts.
    """
    if not categorical:
        return [[[(factor.text, False) for factor in term]] for term in terms]
    texts = dict.fromkeys(factor.text for term in terms for factor in term)
    names = {text: f"f{number}" for number, text in enumerate(texts)}
    text_of = {name: text for text, name in names.items()}
    table = {names[text]: ["a", "b"] if text in categorical else [1.0, 2.0] for text in texts}
    renamed = [
        Term([Factor(names[factor.text], eval_method="lookup") for factor in term])
        for term in terms
    ]
    formula = formulaic.SimpleFormula([Term([Factor("1", eval_method="literal")]), *renamed])
    structure: Any = formula.get_model_matrix(pd.DataFrame(table)).model_spec.structure
    products = {entry.term: entry.scoped_terms for entry in structure}
    return [
        [
            [(text_of[scoped.factor.expr], scoped.reduced) for scoped in product.factors]
            for product in products[term]
        ]
        for term in renamed
    ]
