"""The value of a tree, computed just as the formula is written."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FROM_NUMPY = ("exp", "log", "log1p", "expm1", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _FROM_NUMPY},
    **{name: getattr(special, name) for name in ("gamma", "erf", "gammainc", "betainc")},
    **{"asin": np.arcsin, "atan": np.arctan, "Phi": special.ndtr},
}


class Evaluator:
    """Evaluates trees with NumPy, given the values of their names.

    A subclass with other `functions`, `operators` or numbers computes in another arithmetic.
    """

    functions: Mapping[str, Callable[..., Any]] = FUNCTIONS
    operators = OPERATORS

    def __init__(self, names: Mapping[str, Any]) -> None:
        self.names = names

    def number(self, value: float) -> Any:
        """Return a formula's constant as a number of this arithmetic."""
        return np.float64(value)

    def value(self, node: ast.expr) -> Any:
        """Return the value of a tree, or of any part of one."""
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return self.number(number)
            case ast.Name(id=name):
                return self.number(math.pi) if name == "pi" else self.names[name]
            case ast.UnaryOp(op=ast.USub()):
                return -self.value(node.operand)
            case ast.BinOp():
                return self.operators[type(node.op)](self.value(node.left), self.value(node.right))
            case ast.Call(func=ast.Name(id=name)):
                return self.functions[name](*map(self.value, node.args))
        raise NotImplementedError(f"cannot evaluate {ast.unparse(node)}")


@np.errstate(all="ignore")
def evaluate(tree: ast.expr, names: Mapping[str, Any]) -> Any:
    """Return a tree's value for numbers or arrays. It is nan or inf where it is not defined."""
    arrays = {name: np.asarray(value, float) for name, value in names.items()}
    return Evaluator(arrays).value(tree)
