"""How the other names must change with the unit of one, for a formula to keep its value.

When that unit shrinks by a factor c, a quantity q becomes c^power q + shift log c. Sums and
functions put linear conditions on the powers and shifts, whose coefficients may be exponents.
"""

import ast
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from compoundlife.formulas import syntax
from compoundlife.formulas.graph import ONE, ZERO, Node, constant, terms, total
from compoundlife.formulas.translation import translate

Linear = dict[str, Node]  # coefficients by unknown; that of "" is the constant


class Dimension(NamedTuple):
    power: Node = ZERO
    shift: Node = ZERO


def infer(
    formulas: Iterable[tuple[ast.expr, int]], variable: str, symbols: Mapping[str, Node]
) -> dict[str, Dimension] | None:
    """Each formula comes with the power that it should have. None if that cannot be arranged."""
    analysis = _Analysis(variable, symbols)
    for tree, power in formulas:
        found, shift = analysis.of(tree)
        analysis.conditions += [_combine(found, {"": constant(power)}, -ONE), shift]
    for name, own in symbols.items():  # a finite end other than 0 is a pure number
        ends = {abs(end) for end in own.range[:2]}
        analysis.conditions += [{name: ONE}] * bool(ends - {0.0, float("inf")})
        analysis.conditions += [{f"{name} shift": ONE}] * (ends != {float("inf")})
    if (solved := _solve(analysis.conditions)) is None:
        return None
    return {
        name: Dimension(*(solved.get(key, {}).get("", ZERO) for key in (name, f"{name} shift")))
        for name in symbols
    }


class _Analysis:
    def __init__(self, variable: str, symbols: Mapping[str, Node]) -> None:
        self.variable, self.symbols = variable, symbols
        self.conditions: list[Linear] = []  # each must be 0

    def of(self, node: ast.expr) -> tuple[Linear, Linear]:
        match node:
            case ast.Name(id=self.variable):
                return {"": ONE}, {}
            case ast.Name(id=name) if name in self.symbols:
                return {name: ONE}, {f"{name} shift": ONE}
            case ast.UnaryOp():
                power, shift = self.of(node.operand)
                return power, _combine({}, shift, -ONE)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                (power, shift), (other, more) = self.of(node.left), self.of(node.right)
                self.conditions.append(_combine(power, other, -ONE))
                return power, _combine(shift, more, ONE if isinstance(node.op, ast.Add) else -ONE)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                sign = ONE if isinstance(node.op, ast.Mult) else -ONE
                return _combine(self.power(node.left), self.power(node.right), sign), {}
            case ast.BinOp() if self.variable not in syntax.names(node.right):
                self.conditions += [{name: ONE} for name in syntax.names(node.right)]
                self.conditions += self.of(node.right)
                return _combine({}, self.power(node.left), translate(node.right, self.symbols)), {}
            case ast.Call(func=ast.Name(id="log")):
                return {}, self.power(*node.args)
            case ast.Call(func=ast.Name(id="sqrt")):
                return _combine({}, self.power(*node.args), constant(0.5)), {}
        for child in syntax.children(node):
            self.conditions += self.of(child)
        return {}, {}

    def power(self, node: ast.expr) -> Linear:
        power, shift = self.of(node)
        self.conditions.append(shift)
        return power


def _combine(first: Linear, second: Linear, factor: Node) -> Linear:
    found = dict(first)
    for key, value in second.items():
        expanded = (a * b * (p * q) for p, a in terms(value) for q, b in terms(factor))
        found[key] = found.get(key, ZERO) + total(expanded)
    return {key: value for key, value in found.items() if not _is_negligible(value)}


def _is_negligible(node: Node) -> bool:
    return all(abs(coefficient) < 1e-12 for coefficient, _ in terms(node))


def _solve(conditions: list[Linear]) -> dict[str, Linear] | None:
    """By elimination, the shortest condition first. Unknowns that stay free are 0."""
    solved: dict[str, Linear] = {}
    while conditions := sorted(filter(None, conditions), key=len):
        first = conditions.pop(0)
        unknowns = sorted(filter(None, first), key=lambda key: first[key].op != "constant")
        if not unknowns:
            return None
        key = unknowns[0]
        value = _combine({}, {k: v for k, v in first.items() if k != key}, -ONE / first[key])
        conditions = [_eliminate(row, key, value) for row in conditions]
        solved = {name: _eliminate(row, key, value) for name, row in solved.items()} | {key: value}
    return solved


def _eliminate(row: Linear, key: str, value: Linear) -> Linear:
    return _combine({k: v for k, v in row.items() if k != key}, value, row.get(key, ZERO))
