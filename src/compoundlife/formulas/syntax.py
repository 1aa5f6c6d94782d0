"""Text becomes a tree. It has Python's node types, but Python never reads or runs the text."""

import ast
import difflib
import math
import re
from typing import NamedTuple, NoReturn

from compoundlife.errors import InputError

LONGEST, DEEPEST = 1000, 30
_ONE_ARGUMENT = "exp log log1p expm1 sqrt sin cos tan asin atan sinh cosh tanh gamma erf Phi"
FUNCTIONS = dict.fromkeys(_ONE_ARGUMENT.split(), 1) | {"gammainc": 2, "betainc": 3}

NO_KINKS = "A formula must be smooth, since a fit climbs by its derivatives."

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z\u0391-\u03c9][A-Za-z\u0391-\u03c90-9_]*)|(?P<sign>\*\*|\S)"
)
_OPERATORS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def parse(text: str) -> ast.expr:
    """
    >>> ast.unparse(parse("1 - exp(-(x/s)^k)"))
    '1 - exp(-(x / s) ** k)'
    """
    if not isinstance(text, str):
        raise InputError(f"a formula is text, such as 'exp(-rate*x)'; got {text!r}")
    if len(text) > LONGEST:
        raise InputError(f"a formula has at most {LONGEST:,} characters; this has {len(text):,}")
    tree = _Parser(text).whole()
    level = [tree]
    for _ in range(DEEPEST):
        level = [child for node in level for child in children(node)]
    if level:
        raise InputError(_TOO_DEEP)
    return tree


def children(node: ast.expr) -> list[ast.expr]:
    match node:
        case ast.BinOp():
            return [node.left, node.right]
        case ast.UnaryOp():
            return [node.operand]
        case ast.Call():
            return node.args
    return []


def names(tree: ast.expr) -> list[str]:
    """In order of appearance, without functions and pi."""
    found = (node.id for node in walk(tree) if isinstance(node, ast.Name))
    return [name for name in dict.fromkeys(found) if name != "pi"]


def walk(tree: ast.expr) -> list[ast.expr]:
    return [tree, *(node for child in children(tree) for node in walk(child))]


_TOO_DEEP = f"a formula's operations may be nested at most {DEEPEST} deep"


class _Parser:
    def __init__(self, text: str) -> None:
        found = _TOKEN.finditer(re.sub("[−–]", "-", text))
        self.tokens = [_Token(match.lastgroup or "", match[0], match.start()) for match in found]
        self.tokens.append(_Token("end", "", len(text)))
        self.text, self.depth = text, 0

    def whole(self) -> ast.expr:
        tree = self.sum()
        self.expect("")
        return tree

    def sum(self) -> ast.expr:
        tree = self.product()
        while sign := self.take("+", "-"):
            tree = ast.BinOp(tree, _OPERATORS[sign](), self.product())
        return tree

    def product(self) -> ast.expr:
        tree = self.signed()
        while sign := self.take("*", "/"):
            tree = ast.BinOp(tree, _OPERATORS[sign](), self.signed())
        return tree

    def signed(self) -> ast.expr:
        self.depth += 1
        if self.depth > DEEPEST:
            raise InputError(_TOO_DEEP)
        if sign := self.take("+", "-"):
            tree = ast.UnaryOp(ast.USub(), self.signed()) if sign == "-" else self.signed()
        else:
            tree = self.atom()
            if self.take("^", "**"):
                tree = ast.BinOp(tree, ast.Pow(), self.signed())
        self.depth -= 1
        return tree

    def atom(self) -> ast.expr:
        token = self.tokens[0]
        if opener := self.take(*_CLOSERS):
            tree = self.sum()
            self.expect(_CLOSERS[opener])
            return tree
        if token.kind not in ("name", "number"):
            self.refuse(token, "expected a number, a name or a bracket")
        self.tokens.pop(0)
        if token.kind == "name":
            opener = self.take(*_CLOSERS)
            return self.call(token, _CLOSERS[opener]) if opener else ast.Name(token.text)
        if not math.isfinite(value := float(token.text)):
            self.refuse(token, "this number is too large")
        return ast.Constant(int(value) if value.is_integer() and value < 1e15 else value)

    def call(self, token: _Token, closer: str) -> ast.expr:
        name = token.text
        if name not in FUNCTIONS:
            near = difflib.get_close_matches({"ln": "log"}.get(name, name), FUNCTIONS, n=1)
            advice = f"Did you mean {near[0]}?" if near else f"For a product, write {name}*(...)."
            advice = NO_KINKS if name in ("abs", "min", "max", "sign") else advice
            self.refuse(
                token, f"{name} is not a function. {advice} There are {' '.join(FUNCTIONS)}"
            )
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(closer)
        if len(arguments) != FUNCTIONS[name]:
            self.refuse(token, f"{name} takes {FUNCTIONS[name]} argument(s), not {len(arguments)}")
        return ast.Call(ast.Name(name), arguments, [])

    def take(self, *signs: str) -> str:
        return self.tokens.pop(0).text if self.tokens[0].text in signs else ""

    def expect(self, sign: str) -> None:
        token = self.tokens.pop(0)
        if token.text != sign:
            is_factor = token.kind in ("name", "number") or token.text in _CLOSERS
            wanted = f"expected {sign!r}" if sign else f"{token.text!r} does not belong here"
            self.refuse(
                token, "an operator is missing; write * for a product" if is_factor else wanted
            )

    def refuse(self, token: _Token, problem: str) -> NoReturn:
        near = self.text[max(token.at - 12, 0) : token.at + 12]
        place = "at the end" if token.kind == "end" else f"at character {token.at + 1}"
        raise InputError(f"{place}, in {near!r}: {problem}")
