"""Plain text and formulas as LaTeX that needs no package."""

import re
import unicodedata

from compoundlife.formulas.typesetting import GREEK, TypesetExpression, TypesetFormula
from compoundlife.report.number_formats import SUPERSCRIPTS

_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_TO_BASELINE = str.maketrans(
    SUPERSCRIPTS + _SUBSCRIPTS + "ᵃᵇᶜᵈ", "-0123456789" + "0123456789" + "abcd"
)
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
_TOKEN = re.compile(
    f"(?P<letter>[a-zℓ{''.join(GREEK)}])(?P<accent>[{''.join(_ACCENTS)}])"
    f"|(?P<superscript>[{SUPERSCRIPTS}ᵃᵇᶜᵈ]+)"
    f"|(?P<subscript>[{_SUBSCRIPTS}]+)"
    "|."
)


def text(content: str) -> str:
    r"""Return LaTeX that prints the content on one line. A typeset expression is displayed math.

    >>> print(text("λ̂ ≥ 5%"))
    $\hat{\lambda}$ $\geq$ 5\%
    """
    if isinstance(content, TypesetExpression):
        depth = 3.5 if isinstance(content, TypesetFormula) else 7  # of a strut, to part the rows
        return rf"\rule[-{depth}ex]{{0pt}}{{{2 * depth:g}ex}}$\displaystyle {content.latex}$"
    return _TOKEN.sub(_token, " ".join(content.split()))


def _token(match: re.Match[str]) -> str:
    """Return the LaTeX for an accented letter, a run of super- or subscripts, or a character."""
    if letter := match["letter"]:
        symbol = _SYMBOLS.get(letter, letter).strip("$")
        return rf"$\{_ACCENTS[match['accent']]}{{{symbol}}}$"
    if match["superscript"]:
        return rf"\textsuperscript{{{match[0].translate(_TO_BASELINE).replace('-', '$-$')}}}"
    if match["subscript"]:
        return f"$_{{{match[0].translate(_TO_BASELINE)}}}$"
    return _character(match[0])


def _character(character: str) -> str:
    """Return the LaTeX for one character, or its Unicode number if LaTeX may have no glyph."""
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    parts = unicodedata.normalize("NFD", character)
    is_latin = parts[0].isascii() and character < "ƀ" and "\N{COMBINING OGONEK}" not in parts
    if character.isprintable() and (is_latin or character in "ßæÆœŒøØłŁ°µ“”\u2018\u2019"):
        return character
    return f"[U+{ord(character):04X}]"
