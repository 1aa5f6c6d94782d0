"""Plain text and formulas as LaTeX that needs no package."""

import ast
import re

RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉"
_PLAIN = str.maketrans(RAISED + _LOWERED + "ᵃᵇᶜᵈ", "-0123456789" + "0123456789" + "abcd")
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "θ": "theta", "λ": "lambda", "χ": "chi"}
_SYMBOLS = {
    **{letter: rf"$\{name}$" for letter, name in _GREEK.items()},
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"{{{character}}}" for character in "[]*"},  # they would attach to a \\
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "Λ": r"$\Lambda$",
    "−": "$-$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "≥": r"$\geq$",
    "′": "$'$",  # noqa: RUF001
    "—": "---",
    "–": "--",
}
_HAT = "\N{COMBINING CIRCUMFLEX ACCENT}"


class Formula(str):
    """A Python expression in +, -, *, /, **, exp and ln, which is typeset from the text itself."""


def text(content: str) -> str:
    if isinstance(content, Formula):
        typeset = _typeset(ast.parse(content, mode="eval").body)
        return rf"\rule[-7ex]{{0pt}}{{14ex}}$\displaystyle {typeset}$"

    def convert(match: re.Match[str]) -> str:
        hatted, raised, lowered, single = match.groups()
        if hatted:
            return rf"$\hat{{{_SYMBOLS.get(hatted, hatted).strip('$')}}}$"
        if raised:
            return rf"\textsuperscript{{{raised.translate(_PLAIN).replace('-', '$-$')}}}"
        return f"$_{{{lowered.translate(_PLAIN)}}}$" if lowered else _SYMBOLS.get(single, single)

    pattern = f"([a-z{''.join(_GREEK)}]){_HAT}|([{RAISED}ᵃᵇᶜᵈ]+)|([{_LOWERED}]+)|(.)"
    return re.sub(pattern, convert, " ".join(content.split()))


def _typeset(node: ast.expr) -> str:
    match node:
        case ast.Call(func=ast.Name(id="exp"), args=[argument]):
            return f"e^{{{_typeset(argument)}}}"
        case ast.Call(func=ast.Name(id="ln"), args=[argument]):
            return rf"\ln\left({_typeset(argument)}\right)"
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return "-" + _factor(operand)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return rf"\frac{{{_typeset(left)}}}{{{_typeset(right)}}}"
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            base = _typeset(left) if isinstance(left, ast.Name) else _bracketed(left)
            return f"{base}^{{{_typeset(right)}}}"
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return f"{_factor(left)} {_factor(right)}"
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return f"{_typeset(left)} + {_typeset(right)}"
        case ast.BinOp(left=left, op=ast.Sub(), right=right):
            return f"{_typeset(left)} - {_factor(right)}"
        case ast.Name(id=name):
            return f"\\{name}" if name in _GREEK.values() else name
        case ast.Constant(value=value):
            return str(value)
    raise ValueError(f"cannot typeset {ast.unparse(node)}")


def _factor(node: ast.expr) -> str:
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
    return _bracketed(node) if is_sum else _typeset(node)


def _bracketed(node: ast.expr) -> str:
    return rf"\left({_typeset(node)}\right)"
