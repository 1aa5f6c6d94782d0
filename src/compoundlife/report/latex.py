"""Plain text and formulas as LaTeX that needs no package."""

import re
import unicodedata

from compoundlife.formulas.typesetting import GREEK, TypesetExpression, TypesetFormula

RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉"
_PLAIN = str.maketrans(RAISED + _LOWERED + "ᵃᵇᶜᵈ", "-0123456789" + "0123456789" + "abcd")
_SYMBOLS = {
    **{letter: rf"$\{name}$" for letter, name in GREEK.items()},
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"{{{character}}}" for character in "[]*"},  # they would attach to a \\
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "ℓ": r"$\ell$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "−": "$-$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "≥": r"$\geq$",
    "→": r"$\to$",
    "′": "$'$",  # noqa: RUF001
    "—": "---",
    "–": "--",
}
_ACCENTS = {"\N{COMBINING CIRCUMFLEX ACCENT}": "hat", "\N{COMBINING TILDE}": "tilde"}


def _character(letter: str) -> str:
    """One that LaTeX may have no glyph for is given by its code."""
    parts = unicodedata.normalize("NFD", letter)
    is_accented = parts[0].isascii() and letter < "ƀ" and "\N{COMBINING OGONEK}" not in parts
    is_plain = letter.isprintable() and (is_accented or letter in "ßæÆœŒøØłŁ°µ“”\u2018\u2019")
    return _SYMBOLS.get(letter) or (letter if is_plain else f"[U+{ord(letter):04X}]")


def text(content: str) -> str:
    if isinstance(content, TypesetExpression):
        depth = 3.5 if isinstance(content, TypesetFormula) else 7
        return rf"\rule[-{depth}ex]{{0pt}}{{{2 * depth:g}ex}}$\displaystyle {content.latex}$"

    def convert(match: re.Match[str]) -> str:
        hatted, accent, raised, lowered, single = match.groups()
        if hatted:
            return rf"$\{_ACCENTS[accent]}{{{_SYMBOLS.get(hatted, hatted).strip('$')}}}$"
        if raised:
            return rf"\textsuperscript{{{raised.translate(_PLAIN).replace('-', '$-$')}}}"
        return f"$_{{{lowered.translate(_PLAIN)}}}$" if lowered else _character(single)

    pattern = (
        f"([a-zℓ{''.join(GREEK)}])([{''.join(_ACCENTS)}])|([{RAISED}ᵃᵇᶜᵈ]+)|([{_LOWERED}]+)|(.)"
    )
    return re.sub(pattern, convert, " ".join(content.split()))
