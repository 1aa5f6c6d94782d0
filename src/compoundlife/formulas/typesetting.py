"""Expressions as LaTeX, so that the formula shown is the one that was evaluated."""

import ast
import re
import unicodedata
from collections.abc import Mapping

from compoundlife.formulas import syntax

# LaTeX for a name, or for any part of an expression as Python writes it.
Notation = Mapping[str, str]
_NAMES_WITH_COMMANDS = ("alpha", "beta", "gamma", "theta", "Gamma", "Phi", "pi")
# Each Greek letter, with the name of its LaTeX command.
GREEK = {
    letter: name.capitalize() if letter.isupper() else name
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
}
_PRINTED_FUNCTIONS = {"gamma": "Gamma"}
# LaTeX has no commands for the Greek letters that look Latin.
_LIKE_LATIN = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a5\u03a7\u03bf",
        "ABEZHIKMNOPTYXo",
        strict=True,
    )
)
_LIKE_LATIN["_"] = r"\_"
_RELATIONS = {ast.Lt: "<", ast.Gt: ">"}


class TypesetExpression(str):
    """Text that is a Python expression, and that a table shows as mathematics."""

    @property
    def latex(self) -> str:
        """Return the expression as LaTeX."""
        return to_latex(self)


class TypesetFormula(TypesetExpression):
    """Text in the language of `syntax`, whose names may be a user's, shown as mathematics."""

    def renamed(self, names: Mapping[str, str]) -> "TypesetFormula":
        """Return the formula with some names replaced, but none before a bracket: a function's."""
        return TypesetFormula(
            re.sub(r"\b\w+\b(?!\s*[(\[{])", lambda name: names.get(name[0], name[0]), self)
        )

    @property
    def latex(self) -> str:
        """Return the formula as LaTeX, with upright functions and Greek names as letters."""
        tree = syntax.parse(self)
        for call in (node for node in syntax.walk(tree) if isinstance(node, ast.Call)):
            name = ast.unparse(call.func)
            call.func = ast.Name(_PRINTED_FUNCTIONS.get(name, name))
        notation = {name: rf"\mathrm{{{name}}}" for name in syntax.FUNCTIONS if name != "Phi"}
        return typeset(tree, notation | {name: _symbol(name) for name in syntax.names(tree)})


def _symbol(name: str) -> str:
    """Return the LaTeX for a parameter's name."""
    if name in (*GREEK, *GREEK.values()):
        return rf"{{\{GREEK.get(name, name)}}}"
    if len(name) == 1 and name.isascii():
        return name
    letters = "".join(
        rf"\{GREEK[letter]} " if letter in GREEK else _LIKE_LATIN.get(letter, letter)
        for letter in name
    )
    return rf"\mathit{{{letters.encode('ascii', 'replace').decode()}}}"


def to_latex(expression: str, notation: Notation | None = None) -> str:
    r"""Return the LaTeX for a Python expression. `notation` overrides that of any part of it.

    >>> print(to_latex("-p*exp(-theta*x)/(1 - p)**2"))
    \frac{-p \, e^{-\theta \, x}}{\left(1 - p\right)^{2}}
    """
    return typeset(ast.parse(expression, mode="eval").body, notation)


def typeset(tree: ast.expr, notation: Notation | None = None) -> str:
    """Return the LaTeX for a tree. `notation` overrides that of any part of it."""
    return _Typesetter(notation or {}).whole(tree)


class _Typesetter:
    """Writes a tree as LaTeX, with only the brackets that it needs."""

    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def whole(self, node: ast.expr) -> str:
        """Return the LaTeX for any tree, with no brackets round it."""
        if (source := ast.unparse(node)) in self.notation:
            return self.notation[source]
        match node:
            case ast.Call():
                return self.call(node)
            case ast.BinOp():
                return self.operation(node)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return "-" + self.factor(operand)
            case ast.Compare(left=left, ops=ops, comparators=others):
                pairs = zip(ops, others, strict=True)
                rest = (f" {_RELATIONS[type(op)]} {self.whole(other)}" for op, other in pairs)
                return self.whole(left) + "".join(rest)
            case ast.Name(id=name):
                return f"\\{name}" if name in _NAMES_WITH_COMMANDS else name
            case ast.Constant(value=int(value) | float(value)):
                return str(value)
        raise NotImplementedError(f"cannot typeset {source}")

    def operation(self, node: ast.BinOp) -> str:
        """Return the LaTeX for a sum, difference, product, fraction or power."""
        left, right = node.left, node.right
        match node.op:
            case ast.Div():
                return rf"\frac{{{self.whole(left)}}}{{{self.whole(right)}}}"
            case ast.Pow() if ast.unparse(right) == "1":
                return self.factor(left)
            case ast.Pow():
                is_atom = isinstance(left, ast.Name | ast.Constant) and "^" not in self.whole(left)
                base = f"{{{self.whole(left)}}}" if is_atom else self.bracketed(left)
                return f"{base}^{{{self.whole(right)}}}"
            case ast.Mult():
                is_negated = isinstance(right, ast.UnaryOp)
                second = self.bracketed(right) if is_negated else self.factor(right)
                gap = r"\cdot" if second[0].isdigit() else r"\,"
                return f"{self.factor(left)} {gap} {second}"
            case ast.Add():
                return f"{self.whole(left)} + {self.whole(right)}"
            case ast.Sub():
                return f"{self.whole(left)} - {self.factor(right)}"
        raise NotImplementedError(f"cannot typeset {ast.unparse(node)}")

    def call(self, node: ast.Call) -> str:
        """Return the LaTeX for a function, a sum over an index, or an integral."""
        match ast.unparse(node.func), node.args:
            case "exp", [power]:
                text = self.whole(power)
                return rf"\exp\left({text}\right)" if r"\frac" in text else f"e^{{{text}}}"
            case "ln" | "log", [argument]:
                return r"\ln" + self.bracketed(argument)
            case "sqrt", [argument]:
                return rf"\sqrt{{{self.whole(argument)}}}"
            case "factorial", [argument]:
                return f"{self.factor(argument)}!"
            case "sum", [ast.GeneratorExp(elt=term, generators=[over])]:
                return rf"\sum_{{{self.whole(over.target)}}} {self.factor(term)}"
            case "sum", [term]:
                return rf"\sum_{{i}} {self.factor(term)}"
            case "integral", [ast.Lambda(args=given, body=body), *ends]:
                low, high = map(self.whole, ends) if ends else ("0", r"\infty")
                return rf"\int_{{{low}}}^{{{high}}} {self.factor(body)} \, d{given.args[0].arg}"
        arguments = ", ".join(map(self.whole, node.args))
        return rf"{self.whole(node.func)}\left({arguments}\right)"

    def factor(self, node: ast.expr) -> str:
        """Return the LaTeX for a factor of a product, which is in brackets if it is a sum."""
        is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
        is_named = ast.unparse(node) in self.notation
        return self.bracketed(node) if is_sum and not is_named else self.whole(node)

    def bracketed(self, node: ast.expr) -> str:
        """Return the LaTeX for a tree, in brackets."""
        return rf"\left({self.whole(node)}\right)"
