"""Dimensional analysis: how parameters must change with a unit for a formula to keep its value.

When the unit of the variable shrinks by a factor c, a quantity q becomes c^power q + shift log c.
Sums and functions put linear conditions on the powers and shifts, whose coefficients may be the
formula's exponents.
"""

import ast
import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from compoundlife.formulas import syntax
from compoundlife.formulas.graph import ONE, ZERO, Node, constant, terms, total
from compoundlife.formulas.translation import translate

# Coefficients by unknown. A name's power is the unknown of that name, and its shift is `_shift_of`.
LinearForm = dict[str, Node]
_CONSTANT = ""  # the key of a linear form's constant term


class Dimension(NamedTuple):
    """How a parameter q changes with the unit: it becomes c^power q + shift log c."""

    power: Node = ZERO
    shift: Node = ZERO


def infer(
    formulas: Iterable[tuple[ast.expr, int]], variable: str, symbols: Mapping[str, Node]
) -> dict[str, Dimension] | None:
    """Return each symbol's dimension, or None if no choice of them makes the formulas consistent.

    Each formula comes with the power that its value should have.
    """
    analysis = _DimensionalAnalysis(variable, symbols)
    for tree, wanted_power in formulas:
        power, shift = analysis.of(tree)
        analysis.conditions += [
            _add_multiple(power, {_CONSTANT: constant(wanted_power)}, -ONE),
            shift,
        ]
    for name, symbol in symbols.items():
        ends = {abs(symbol.range.low), abs(symbol.range.high)}
        if ends - {0.0, math.inf}:  # a finite end other than 0 makes it a pure number
            analysis.conditions.append({name: ONE})
        if ends != {math.inf}:  # a shift would move any finite end
            analysis.conditions.append({_shift_of(name): ONE})
    solved = _solve(analysis.conditions)
    if solved is None:
        return None

    def solution(unknown: str) -> Node:
        return solved.get(unknown, {}).get(_CONSTANT, ZERO)

    return {name: Dimension(solution(name), solution(_shift_of(name))) for name in symbols}


def _shift_of(name: str) -> str:
    return f"shift:{name}"


class _DimensionalAnalysis:
    """Collects the linear conditions that formulas put on the dimensions of their names."""

    def __init__(self, variable: str, symbols: Mapping[str, Node]) -> None:
        self.variable, self.symbols = variable, symbols
        self.conditions: list[LinearForm] = []  # each must be 0

    def of(self, node: ast.expr) -> tuple[LinearForm, LinearForm]:
        """Return the power and the shift of a tree, adding the conditions that it needs."""
        match node:
            case ast.Name(id=self.variable):
                return {_CONSTANT: ONE}, {}
            case ast.Name(id=name) if name in self.symbols:
                return {name: ONE}, {_shift_of(name): ONE}
            case ast.UnaryOp():
                power, shift = self.of(node.operand)
                return power, _add_multiple({}, shift, -ONE)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                power, shift = self.of(node.left)
                right_power, right_shift = self.of(node.right)
                self.conditions.append(_add_multiple(power, right_power, -ONE))
                sign = ONE if isinstance(node.op, ast.Add) else -ONE
                return power, _add_multiple(shift, right_shift, sign)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                sign = ONE if isinstance(node.op, ast.Mult) else -ONE
                return _add_multiple(self.power(node.left), self.power(node.right), sign), {}
            case ast.BinOp() if self.variable not in syntax.names(node.right):  # a fixed exponent
                self.conditions += [{name: ONE} for name in syntax.names(node.right)]
                self.conditions += self.of(node.right)
                return _add_multiple(
                    {}, self.power(node.left), translate(node.right, self.symbols)
                ), {}
            case ast.Call(func=ast.Name(id="log")):
                return {}, self.power(*node.args)
            case ast.Call(func=ast.Name(id="sqrt")):
                return _add_multiple({}, self.power(*node.args), constant(0.5)), {}
        for child in syntax.children(node):  # any other function takes pure numbers
            self.conditions += self.of(child)
        return {}, {}

    def power(self, node: ast.expr) -> LinearForm:
        """Return the power of a tree that is not allowed a shift."""
        power, shift = self.of(node)
        self.conditions.append(shift)
        return power


def _add_multiple(first: LinearForm, second: LinearForm, factor: Node) -> LinearForm:
    """Return first + factor * second, without the coefficients that cancel."""
    combined = dict(first)
    for key, value in second.items():
        expanded = (a * b * (p * q) for p, a in terms(value) for q, b in terms(factor))
        combined[key] = combined.get(key, ZERO) + total(expanded)
    return {key: value for key, value in combined.items() if not _is_negligible(value)}


def _is_negligible(node: Node) -> bool:
    return all(abs(coefficient) < 1e-12 for coefficient, _ in terms(node))


def _solve(conditions: list[LinearForm]) -> dict[str, LinearForm] | None:
    """Return the unknowns that make every condition 0, or None if the conditions conflict.

    This is Gaussian elimination, the shortest condition first. Unknowns that stay free are 0.
    """
    solved: dict[str, LinearForm] = {}
    while conditions := sorted(filter(None, conditions), key=len):
        first = conditions.pop(0)
        unknowns = [key for key in first if key != _CONSTANT]
        unknowns.sort(key=lambda key: first[key].op != "constant")
        if not unknowns:
            return None
        key = unknowns[0]
        value = _add_multiple({}, {k: v for k, v in first.items() if k != key}, -ONE / first[key])
        conditions = [_eliminate(row, key, value) for row in conditions]
        solved = {name: _eliminate(row, key, value) for name, row in solved.items()} | {key: value}
    return solved


def _eliminate(row: LinearForm, key: str, value: LinearForm) -> LinearForm:
    return _add_multiple({k: v for k, v in row.items() if k != key}, value, row.get(key, ZERO))
