"""The parser of the formula language, which turns text into a tree.

The tree has Python's node types, but Python never reads or runs the text.
"""

import ast
import difflib
import math
import re
from typing import NamedTuple, NoReturn

from compoundlife.errors import InputError

MOST_CHARACTERS, MOST_DEPTH = 1000, 30
_ONE_ARGUMENT = "exp log log1p expm1 sqrt sin cos tan asin atan sinh cosh tanh gamma erf Phi"
# Each function, with its number of arguments.
FUNCTIONS = dict.fromkeys(_ONE_ARGUMENT.split(), 1) | {"gammainc": 2, "betainc": 3}

MUST_BE_SMOOTH = "A formula must be smooth, since a fit climbs by its derivatives."

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z\u0391-\u03c9][A-Za-z\u0391-\u03c90-9_]*)|(?P<sign>\*\*|\S)"
)
_OPERATORS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class _Token(NamedTuple):
    """A number, a name, a sign, or the end of the formula."""

    kind: str
    text: str
    at: int  # its index in the formula


def parse(text: str) -> ast.expr:
    """Return the tree of a formula, or raise an InputError that says where it cannot be read.

    >>> ast.unparse(parse("1 - exp(-(x/s)^k)"))
    '1 - exp(-(x / s) ** k)'
    """
    if not isinstance(text, str):
        raise InputError(f"a formula is text, such as 'exp(-rate*x)'; got {text!r}")
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"a formula has at most {MOST_CHARACTERS:,} characters; this has {len(text):,}"
        )
    tree = _Parser(text).whole()
    level = [tree]
    for _ in range(MOST_DEPTH):
        level = [child for node in level for child in children(node)]
    if level:
        raise InputError(_TOO_DEEP)
    return tree


def children(node: ast.expr) -> list[ast.expr]:
    """Return the operands or arguments of a tree's root."""
    match node:
        case ast.BinOp():
            return [node.left, node.right]
        case ast.UnaryOp():
            return [node.operand]
        case ast.Call():
            return node.args
    return []


def names(tree: ast.expr) -> list[str]:
    """Return a tree's names in order of appearance, without functions and pi."""
    used = (node.id for node in walk(tree) if isinstance(node, ast.Name))
    return [name for name in dict.fromkeys(used) if name != "pi"]


def walk(tree: ast.expr) -> list[ast.expr]:
    """Return a tree and all its subtrees, each before its children."""
    return [tree, *(node for child in children(tree) for node in walk(child))]


_TOO_DEEP = f"a formula's operations may be nested at most {MOST_DEPTH} deep"


def _advice(unknown_function: str) -> str:
    """Return a sentence on what to write in place of a function that the language lacks."""
    if unknown_function in ("abs", "min", "max", "sign"):
        return MUST_BE_SMOOTH
    meant = "log" if unknown_function == "ln" else unknown_function
    if near := difflib.get_close_matches(meant, FUNCTIONS, n=1):
        return f"Did you mean {near[0]}?"
    return f"For a product, write {unknown_function}*(...)."


class _Parser:
    """A recursive-descent parser, with a method for each level of precedence."""

    def __init__(self, text: str) -> None:
        matches = _TOKEN.finditer(re.sub("[−–]", "-", text))
        self.tokens = [_Token(match.lastgroup or "", match[0], match.start()) for match in matches]
        self.tokens.append(_Token("end", "", len(text)))
        self.text = text
        self.depth = 0

    def whole(self) -> ast.expr:
        """Return the tree of the entire formula."""
        tree = self.sum()
        self.expect("")
        return tree

    def sum(self) -> ast.expr:
        """Read terms joined by + and -, and return their tree."""
        tree = self.product()
        while sign := self.take("+", "-"):
            tree = ast.BinOp(tree, _OPERATORS[sign](), self.product())
        return tree

    def product(self) -> ast.expr:
        """Read factors joined by * and /, and return their tree."""
        tree = self.signed()
        while sign := self.take("*", "/"):
            tree = ast.BinOp(tree, _OPERATORS[sign](), self.signed())
        return tree

    def signed(self) -> ast.expr:
        """Read a power with any signs before it, and return its tree."""
        self.depth += 1
        if self.depth > MOST_DEPTH:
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
        """Read a number, a name, a call or a bracket, and return its tree."""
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
        """Read a function's arguments and closing bracket, and return the call's tree."""
        name = token.text
        if name not in FUNCTIONS:
            problem = f"{name} is not a function. {_advice(name)} There are {' '.join(FUNCTIONS)}"
            self.refuse(token, problem)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(closer)
        if len(arguments) != FUNCTIONS[name]:
            self.refuse(token, f"{name} takes {FUNCTIONS[name]} argument(s), not {len(arguments)}")
        return ast.Call(ast.Name(name), arguments, [])

    def take(self, *signs: str) -> str:
        """Consume and return the next token if it is one of these signs. Otherwise return ""."""
        return self.tokens.pop(0).text if self.tokens[0].text in signs else ""

    def expect(self, sign: str) -> None:
        """Consume the next token, which must be this sign; "" stands for the end."""
        token = self.tokens.pop(0)
        if token.text == sign:
            return
        if token.kind in ("name", "number") or token.text in _CLOSERS:
            self.refuse(token, "an operator is missing; write * for a product")
        self.refuse(token, f"expected {sign!r}" if sign else f"{token.text!r} does not belong here")

    def refuse(self, token: _Token, problem: str) -> NoReturn:
        """Raise an InputError that shows where in the formula the problem is."""
        near = self.text[max(token.at - 12, 0) : token.at + 12]
        place = "at the end" if token.kind == "end" else f"at character {token.at + 1}"
        raise InputError(f"{place}, in {near!r}: {problem}")
