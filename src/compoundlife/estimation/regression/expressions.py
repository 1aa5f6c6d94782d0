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

_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide},
    **{ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive},
    **{ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal},
    **{ast.Eq: np.equal, ast.NotEq: np.not_equal},
}
_FUNCTIONS = ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "sin", "cos")
_FITTED = ("center", "scale", "standardize", "poly", "bs", "cr")  # formulaic's, to the first rows
_MOST_DEGREES = 30


class Expression:
    """`text` is Python's syntax, with any name in backquotes."""

    def __init__(self, text: str) -> None:
        self.text, self._states = text, dict[int, dict[str, Any]]()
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
        found = cls(f"Q({name!r})".replace("`", r"\x60"))
        found.text = name
        return found

    def _refusal(self, node: ast.AST) -> InputError:
        return InputError(
            f"{clipped(ast.unparse(node))!r} is not allowed in a formula of covariates. It takes "
            f"columns, numbers, arithmetic, comparisons, I, C, {', '.join(_FUNCTIONS + _FITTED)}"
        )

    def _read_coding(self, call: ast.Call) -> None:
        """C(site, Treatment("B")) and C(site, levels=["B", "A"]) choose the reference level."""
        if not call.args:
            raise self._refusal(call)
        self._tree, *rest = call.args
        for name, node in [
            *(("", node) for node in rest),
            *((k.arg, k.value) for k in call.keywords),
        ]:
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
        """This also refuses whatever `_value` does not know."""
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
                    not isinstance(one, str) and one <= _MOST_DEGREES for one in settings
                )
                if not is_small:
                    raise InputError(
                        f"in a formula, a degree or df is a number up to {_MOST_DEGREES}"
                    )
                if any(k.arg not in ("df", "degree", "raw") for k in keywords):
                    raise self._refusal(node)
                operands = [operand]
            case _:
                raise self._refusal(node)
        return [name for operand in operands for name in self._columns(operand, depth + 1)]

    def values(self, columns: Mapping[str, pd.Series]) -> Any:
        """A series, or a dict of columns for a basis. The first call fits any basis or centre."""
        try:
            with np.errstate(all="ignore"):
                found = self._value(self._tree, columns)
        except (TypeError, OverflowError, IndexError, ZeroDivisionError):
            raise InputError(
                f"{clipped(self.text)!r} cannot be computed from these values"
            ) from None
        if not isinstance(found, dict) and np.ndim(found) == 0:
            raise InputError(f"{clipped(self.text)!r} is the same for every unit")
        return found if isinstance(found, dict | pd.Series) else pd.Series(found)

    def _value(self, node: Any, columns: Mapping[str, pd.Series]) -> Any:
        value = functools.partial(self._value, columns=columns)
        match node:
            case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                return columns[name]
            case ast.Constant(constant):
                return constant
            case ast.Compare(left, [ast.Eq() | ast.NotEq() as op], [right]):
                return (
                    _OPERATORS[type(op)](*(np.asarray(value(one), object) for one in (left, right)))
                    * 1.0
                )
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return (
                    _OPERATORS[type(op)](*(self._numbers(value(one)) for one in (left, right)))
                    * 1.0
                )
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](self._numbers(value(operand)))
        name, first = _called(node), value(node.args[0])
        if name in _FITTED:
            return self._fitted(node, name, self._numbers(first))
        return first if name == "I" else getattr(np, name)(self._numbers(first))

    def _fitted(self, call: ast.Call, name: str, values: np.ndarray) -> Any:
        from formulaic.transforms import TRANSFORMS

        settings = {str(keyword.arg): self._constant(keyword.value) for keyword in call.keywords}
        state = self._states.setdefault(call.col_offset, {})
        transform: Any = TRANSFORMS[name]
        try:
            found = transform(values, *map(self._constant, call.args[1:]), **settings, _state=state)
        except ValueError as error:
            raise InputError(f"{clipped(self.text)}: {error}") from None
        if isinstance(found, dict):
            return {str(key): np.asarray(column) for key, column in found.items()}
        if (found := np.asarray(found)).ndim == 1:
            return found
        return {str(at): column for at, column in enumerate(found.T, 1)}

    def _numbers(self, value: Any) -> np.ndarray:
        if isinstance(value, str | dict) or isinstance(
            getattr(value, "dtype", None), pd.CategoricalDtype
        ):
            raise InputError(
                f"{clipped(self.text)!r} needs numbers, but has text in {listing(self.columns)}"
            )
        return np.asarray(value, float)


def _called(node: ast.expr) -> str:
    return ast.unparse(node.func).removeprefix("np.") if isinstance(node, ast.Call) else ""
