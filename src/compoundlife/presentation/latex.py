"""Plain text and formulas as LaTeX that needs no package."""

import re

from compoundlife.formulas.typesetting import Expression, to_latex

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
    "→": r"$\to$",
    "′": "$'$",  # noqa: RUF001
    "—": "---",
    "–": "--",
}
_HAT = "\N{COMBINING CIRCUMFLEX ACCENT}"


def text(content: str) -> str:
    if isinstance(content, Expression):
        return rf"\rule[-7ex]{{0pt}}{{14ex}}$\displaystyle {to_latex(content)}$"

    def convert(match: re.Match[str]) -> str:
        hatted, raised, lowered, single = match.groups()
        if hatted:
            return rf"$\hat{{{_SYMBOLS.get(hatted, hatted).strip('$')}}}$"
        if raised:
            return rf"\textsuperscript{{{raised.translate(_PLAIN).replace('-', '$-$')}}}"
        return f"$_{{{lowered.translate(_PLAIN)}}}$" if lowered else _SYMBOLS.get(single, single)

    pattern = f"([a-z{''.join(_GREEK)}]){_HAT}|([{RAISED}ᵃᵇᶜᵈ]+)|([{_LOWERED}]+)|(.)"
    return re.sub(pattern, convert, " ".join(content.split()))
