"""Text without its markup, and the bare letters by which headings and labels are compared."""

import functools
import html
import re
import unicodedata

from compoundlife.documents import latex
from compoundlife.errors import InputError

HAT, TILDE = "\N{COMBINING CIRCUMFLEX ACCENT}", "\N{COMBINING TILDE}"
DASHES = "-\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}"
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi "
    "psi omega"
)
_GREEK_LETTERS = {
    name: unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('mbda', 'mda')}")
    for name in _GREEK_NAMES.split()
}
_GREEK_LETTERS |= {"lam": "λ", "lamda": "λ", "lmbda": "λ", "alfa": "α", "teta": "θ", "gam": "γ"}
_TAGS = r"</?(?:b|i|u|em|strong|span|code|su[bp])\b[^<>]{0,200}>"
# Word writes its Symbol font at these private code points.
_SYMBOL_FONT = dict(zip(range(0xF061, 0xF07B), "αβχδεφγηιφκλμνοπθρστυϖωξψζ", strict=True))
_SYMBOL_FONT |= {0xF02D: "−", 0xF03D: "=", 0xF028: "(", 0xF029: ")"}
# Mathematical letters, ligatures, odd spaces and full-width forms.
_LOOK_ALIKES = re.compile(
    "[\U0001d400-\U0001d7ff\u00b5\u03d1\u03d5\u03f5\ufb00-\ufb06\u00a0\u2002-\u200a\uff01-\uff5e]"
)


def normalise_characters(text: str) -> str:
    """Return the text with ordinary characters in place of those that only look like them.

    Each character keeps its position, but for ligatures, so aligned columns stay aligned.
    """
    text = re.sub(r"\x1b\[[\d;]*m", "", text)  # a console's colours, which take no room
    text = _LOOK_ALIKES.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    return text.translate(_SYMBOL_FONT | {0x2217: "*", 0x22C6: "*", 0x2206: "Δ", 0x00AD: "-"})


@functools.lru_cache(10_000)
def without_markup(text: str) -> str:
    """Return what a cell shows, without its LaTeX, Markdown or HTML, and with single spaces."""
    if re.search(r"\\[A-Za-z(]|\$.+\$|[_^]\{", text, re.DOTALL):
        text = latex.to_text(re.sub(r"(?<!\\)([%&])", r"\\\1", text))
    text = re.sub(r"<sup>([^<>]*)</sup>", r"^\1", re.sub(r"<br\s*/?>", " ", text))
    text = re.sub(r"\*\*(?=\S)(.+?)\*\*|`([^`]+)`", r"\1\2", re.sub(_TAGS, "", text))
    text = re.sub(r"^\*(\w.*\w|\w)\*$", r"\1", re.sub(r"\\([^\w\s])", r"\1", text).strip())
    text = re.sub(r"^'(?=[-+=@])", "", text.replace("\\_", "_"))  # a spreadsheet's mark for text
    return " ".join(normalise_characters(_unescaped(text) if ";" in text else text).split())


def _unescaped(text: str) -> str:
    try:
        return html.unescape(text)
    except ValueError as error:  # a character reference with thousands of digits
        raise InputError(f"the HTML is broken: {error}") from None


@functools.lru_cache(10_000)
def comparison_key(text: str) -> str:
    """Return the key by which headings are compared, so that "Alpha hat" and "α̂" are both "α".

    It is in lower case, and has only letters, digits, *, % and a leading minus.
    """
    text = re.sub(r"\(cid:\d+\)|[ˆ˜^]", "", normalise_characters(text)).replace("ℓ", "l")  # noqa: RUF001
    text = unicodedata.normalize("NFKD", text.replace("`", "l")).casefold().strip("([ '")
    text = re.sub(r"^b ?(?=[α-ω]$)|(?<=^[α-ω]) ?b$", "", text)  # a wide hat, as a PDF gives it
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"(?<=\w)[_. ]?(?:hat|cap)\b|\bhat[_. (]+|(?<=^.)[_ ]?(?:mle|ml)$", "", text)
    text = re.sub(r"[a-z]+", lambda word: _GREEK_LETTERS.get(word[0], word[0]), text)
    sign = "-" if text.startswith(tuple(DASHES)) else ""
    return sign + "".join(c for c in text if c.isalnum() or c in "*%")
