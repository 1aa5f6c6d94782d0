"""A factor of a formula, such as log(stress), computed from its tree. No text is ever run."""

import ast
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError
from compoundlife.estimation.regression.covariates import is_categorical

_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide},
    **{ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive},
    **{ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal},
    **{ast.Eq: np.equal, ast.NotEq: np.not_equal},
}
_FUNCTIONS = ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "sin", "cos")
# formulaic's transforms, which are fitted to the first rows that they are given.
_FITTED = ("center", "scale", "standardize", "poly", "bs", "cr")
_MOST_DEGREES = 30


class Expression:
    """One factor. Its `text` is in Python's syntax, with any awkward name in backquotes.

    `columns` are the covariates that it uses. If it `is_categorical`, the formula may have named
    its `reference` level, or the order of its `levels`.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._states: dict[int, dict[str, Any]] = {}  # of each fitted transform, by its place
        quoted = re.sub(r"`([^`]*)`", lambda name: f"Q({name[1]!r})", text)
        try:
            self._tree = ast.parse(quoted.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"the term {clipped(text)!r} cannot be read") from None
        self.reference: Any = None
        self.levels: list[Any] = []
        self.is_categorical = _called(self._tree) == "C"
        if isinstance(self._tree, ast.Call) and self.is_categorical:
            self._read_coding(self._tree)
        self.columns = list(dict.fromkeys(self._columns(self._tree)))

    @classmethod
    def of_column(cls, name: str) -> "Expression":
        """Return the factor that is a column as it stands, whatever characters its name has."""
        expression = cls(f"Q({name!r})".replace("`", r"\x60"))
        expression.text = name
        return expression

    def _refusal(self, node: ast.AST) -> InputError:
        return InputError(
            f"{clipped(ast.unparse(node))!r} is not allowed in a formula of covariates. It takes "
            f"columns, numbers, arithmetic, comparisons, I, C, {', '.join(_FUNCTIONS + _FITTED)}"
        )

    def _read_coding(self, call: ast.Call) -> None:
        """Read the reference level from C(site, Treatment("B")) or C(site, levels=["B", "A"])."""
        if not call.args:
            raise self._refusal(call)
        self._tree, *rest = call.args
        arguments: list[tuple[str | None, ast.expr]] = [(None, node) for node in rest]
        arguments += [(keyword.arg, keyword.value) for keyword in call.keywords]
        for name, node in arguments:
            if name == "levels" and isinstance(node, ast.List | ast.Tuple):
                self.levels = [self._constant(item) for item in node.elts]
            elif isinstance(node, ast.Call) and _called(node) in ("Treatment", "contr.treatment"):
                given = [*node.args, *(keyword.value for keyword in node.keywords)]
                self.reference = self._constant(given[0]) if given else None
            else:
                raise self._refusal(node)

    def _constant(self, node: ast.expr) -> Any:
        if not (isinstance(node, ast.Constant) and isinstance(node.value, str | int | float)):
            raise self._refusal(node)
        return node.value

    def _columns(self, node: ast.expr, depth: int = 0) -> list[str]:
        """Return the columns that a tree uses, and refuse whatever `_value` does not know."""
        match node:
            case _ if depth > 30:
                raise InputError(f"the term {clipped(self.text)!r} is nested too deeply")
            case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(str(name))], []):
                return [name]
            case ast.Constant(str() | int() | float()):
                return []
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if (
                type(op) in _OPERATORS
            ):
                operands = [left, right]
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                operands = [operand]
            case ast.Call(_, [operand], []) if _called(node) in ("I", *_FUNCTIONS):
                operands = [operand]
            case ast.Call(_, [operand, *rest], keywords) if _called(node) in _FITTED:
                settings = map(self._constant, [*rest, *(keyword.value for keyword in keywords)])
                is_small = all(
                    not isinstance(value, str) and value <= _MOST_DEGREES for value in settings
                )
                if not is_small:
                    raise InputError(
                        f"in a formula, a degree or df is a number up to {_MOST_DEGREES}"
                    )
                if any(keyword.arg not in ("df", "degree", "raw") for keyword in keywords):
                    raise self._refusal(node)
                operands = [operand]
            case _:
                raise self._refusal(node)
        return [name for operand in operands for name in self._columns(operand, depth + 1)]

    def values(self, columns: Mapping[str, pd.Series]) -> Any:
        """Return the factor's values: a series, or a dict of columns for a basis.

        The first call fits any basis or centre, and later ones reuse it.
        """
        try:
            with np.errstate(all="ignore"):
                result = self._value(self._tree, columns)
        except (TypeError, OverflowError, IndexError, ZeroDivisionError):  # NumPy's or formulaic's
            raise InputError(
                f"{clipped(self.text)!r} cannot be computed from these values"
            ) from None
        if not isinstance(result, dict) and np.ndim(result) == 0:
            raise InputError(f"{clipped(self.text)!r} is the same for every unit")
        return result if isinstance(result, dict | pd.Series) else pd.Series(result)

    def _value(self, node: Any, columns: Mapping[str, pd.Series]) -> Any:
        """Return a tree's value. `_columns` has checked that it holds only what is known here."""
        value = functools.partial(self._value, columns=columns)
        match node:
            case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                return columns[name]
            case ast.Constant(constant):
                return constant
            case ast.Compare(left, [ast.Eq() | ast.NotEq() as op], [right]):
                sides = (np.asarray(value(side), object) for side in (left, right))
                return _OPERATORS[type(op)](*sides) * 1.0  # a comparison gives 0 or 1
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                sides = (self._numbers(value(side)) for side in (left, right))
                return _OPERATORS[type(op)](*sides) * 1.0
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](self._numbers(value(operand)))
        name = _called(node)
        first = value(node.args[0])
        if name in _FITTED:
            return self._fitted(node, name, self._numbers(first))
        return first if name == "I" else getattr(np, name)(self._numbers(first))

    def _fitted(self, call: ast.Call, name: str, values: np.ndarray) -> Any:
        """Return one of formulaic's transforms of the values, as a column or a dict of them."""
        from formulaic.transforms import TRANSFORMS

        settings = {str(keyword.arg): self._constant(keyword.value) for keyword in call.keywords}
        state = self._states.setdefault(call.col_offset, {})
        transform: Any = TRANSFORMS[name]
        arguments = [self._constant(argument) for argument in call.args[1:]]
        try:
            result = transform(values, *arguments, **settings, _state=state)
        except ValueError as error:
            raise InputError(f"{clipped(self.text)}: {error}") from None
        if isinstance(result, dict):
            return {str(key): np.asarray(column) for key, column in result.items()}
        if (result := np.asarray(result)).ndim == 1:
            return result
        return {str(at): column for at, column in enumerate(result.T, 1)}

    def _numbers(self, value: Any) -> np.ndarray:
        if isinstance(value, str | dict) or is_categorical(value):
            raise InputError(
                f"{clipped(self.text)!r} needs numbers, but has text in {listing(self.columns)}"
            )
        return np.asarray(value, float)


def _called(node: ast.expr) -> str:
    """Return the name of the function that a node calls, or "" if it is no call."""
    return ast.unparse(node.func).removeprefix("np.") if isinstance(node, ast.Call) else ""
