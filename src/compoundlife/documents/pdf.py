"""A PDF's pages as lines of text, with each word where it stands on the page."""

import ctypes
import math
import re
import statistics
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from compoundlife.documents.markup import HAT, TILDE
from compoundlife.errors import InputError

MOST_PAGES = 200  # unless one is picked
_MOST_CHARACTERS = 50_000  # on a page
_COLUMN = 0.35  # the width of one character of the text that is made, in ems
_ACCENTS = {"\u02c6": HAT, "^": HAT, HAT: HAT, "\u02dc": TILDE, TILDE: TILDE}


class Glyph(NamedTuple):
    text: str
    left: float
    right: float
    base: float  # the baseline, downwards
    size: float


class Page(NamedTuple):
    number: int
    whole: str
    in_columns: str  # the left half of a two-column page, then the right; or empty


def pages(content: bytes, only: int | None) -> list[Page]:
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        if re.search(r"(?i)password|security", str(error)):
            raise InputError("the PDF is encrypted; save a copy without its password") from None
        raise InputError("the PDF is damaged, and cannot be opened") from None
    try:
        size = len(document)
        if only is not None and not 1 <= only <= size:
            raise InputError(f"there is no page {only}: the PDF has {size}")
        if only is None and size > MOST_PAGES:
            raise InputError(f"the PDF has {size} pages, over {MOST_PAGES}; pick one with --page")
        numbers = range(1, size + 1) if only is None else [only]
        found = [_page(number, document[number - 1].get_textpage()) for number in numbers]
    except pypdfium2.PdfiumError:
        raise InputError("the PDF is damaged: a page cannot be read") from None
    finally:
        document.close()
    if not any(page.whole.strip() for page in found):
        raise InputError(
            f"{'the PDF' if only is None else f'page {only}'} has no text, so it may be a scan. "
            "Run OCR on it or type the table, and check the digits"
        )
    return found


def _page(number: int, text: Any) -> Page:
    if text.count_chars() > _MOST_CHARACTERS:
        raise InputError(f"page {number} has over {_MOST_CHARACTERS:,} characters")
    whole = text.get_text_bounded()
    if len(re.findall(r"\d[.,]\d", whole)) < 2:  # no table here
        return Page(number, whole, "")
    turns: dict[int, list[Glyph]] = {}
    for turn, glyph in _glyphs(text):
        turns.setdefault(turn, []).append(glyph)
    drawn = [(_drawn(glyphs), _in_columns(glyphs)) for glyphs in turns.values()]
    return (
        Page(number, *("\n\n".join(texts).strip("\n") for texts in zip(*drawn, strict=True)))
        if drawn
        else Page(number, "", "")
    )


def _glyphs(text: Any) -> Iterator[tuple[int, Glyph]]:
    """Each with its quarter turns, and placed as if the page were turned to read it."""
    from pypdfium2 import raw

    x, y, matrix = ctypes.c_double(), ctypes.c_double(), raw.FS_MATRIX()
    for at in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(text, at)
        letter = "-" if code in (2, 0xFFFE) else chr(code) if 32 < code < 0x110000 else " "
        if letter.isspace() or not raw.FPDFText_GetMatrix(text, at, matrix):
            continue
        raw.FPDFText_GetCharOrigin(text, at, x, y)
        turn = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        cos, sin = (1, 0, -1, 0)[turn], (0, 1, 0, -1)[turn]
        left, bottom, right, top = text.get_charbox(at, loose=True)
        ends = sorted((left * cos + bottom * sin, right * cos + top * sin))
        size = raw.FPDFText_GetFontSize(text, at) * math.hypot(matrix.a, matrix.b)
        base = x.value * sin - y.value * cos
        if 0xDC00 <= code < 0xE000 and at:  # the second half of a letter beyond 16 bits
            first = raw.FPDFText_GetUnicode(text, at - 1)
            letter = chr(0x10000 + (first & 0x3FF) * 0x400 + (code & 0x3FF))
        if 1 < size < 100 and abs(ends[0]) + abs(base) < 20_000 and not 0xD800 <= code < 0xDC00:
            yield turn, Glyph(letter, ends[0], ends[1], base, size)


def _lines(glyphs: list[Glyph]) -> list[list[Glyph]]:
    """Small type and accents join the nearest line."""
    lines: dict[float, list[Glyph]] = {}
    counts = Counter(round(glyph.base, 1) for glyph in glyphs)

    def rank(glyph: Glyph) -> tuple[bool, float, int]:
        return glyph.text in _ACCENTS, -round(glyph.size), -counts[round(glyph.base, 1)]

    for glyph in sorted(glyphs, key=rank):
        near = [glyph.base] if glyph.base in lines else lines
        base = min(near, key=lambda base: abs(base - glyph.base), default=math.inf)
        size = lines[base][0].size if base in lines else 0.0
        is_small = glyph.size < 0.85 * size or glyph.text in _ACCENTS
        is_near = abs(base - glyph.base) < (0.5 if is_small else 0.3) * size
        lines.setdefault(base if is_near else glyph.base, []).append(glyph)
    return [sorted(lines[base], key=lambda glyph: glyph.left) for base in sorted(lines)]


def _phrases(line: list[Glyph]) -> Iterator[Glyph]:
    """Runs of words with no more than a space between them."""
    letters = [glyph for glyph in line if glyph.text not in _ACCENTS]
    marks = {
        min(letters, key=lambda g: abs(g.left + g.right - mark.left - mark.right)): _ACCENTS[
            mark.text
        ]
        for mark in line
        if mark.text in _ACCENTS and letters
    }
    run = None
    for glyph in letters:
        text, gap = glyph.text + marks.get(glyph, ""), glyph.left - run.right if run else math.inf
        if run is None or gap > 0.6 * run.size:
            yield from [run] if run else []
            run = glyph._replace(text=text)
            continue
        is_raised = glyph.base < run.base - 0.2 * run.size and run.text[-1].isdigit()
        joint = (
            "^"
            if is_raised and not re.search(r"\^\S*$", run.text)
            else " " * (gap > 0.15 * run.size)
        )
        run = run._replace(text=run.text + joint + text, right=max(run.right, glyph.right))
    yield from [run] if run else []


def _drawn(glyphs: list[Glyph]) -> str:
    if not glyphs:
        return ""
    step = _COLUMN * min(statistics.median(glyph.size for glyph in glyphs), 8.0)
    margin, drawn = min(glyph.left for glyph in glyphs), []
    for line in _lines(glyphs):
        text = ""
        for run in _phrases(line):
            start = round(((run.left + run.right) / 2 - margin) / step - len(run.text) / 2)
            text = text.ljust(max(start, len(text) + 2 * bool(text))) + run.text
        drawn.append(text)
    return "\n".join(drawn[: -1 if drawn[-1].strip().isdecimal() else None])  # the page's number


def _in_columns(glyphs: list[Glyph]) -> str:
    """Split at the gap near the middle that the fewest lines cross. Those stay whole."""
    lines = _lines(glyphs)
    runs = [list(_phrases(line)) for line in lines]
    low, high = min(glyph.left for glyph in glyphs), max(glyph.right for glyph in glyphs)

    def crossing(x: float) -> list[bool]:
        return [any(run.left - 3 < x < run.right + 3 for run in line) for line in runs]

    places = [low + (high - low) * (0.5 + step / 200) for step in sorted(range(-12, 13), key=abs)]
    gutter = min(places, key=lambda x: sum(crossing(x)))
    crosses = crossing(gutter)
    if 2 * sum(crosses) > len(lines):
        return ""
    sides: list[list[Glyph]] = [[], []]
    for line, is_whole in zip(lines, crosses, strict=True):
        for glyph in line:
            sides[not is_whole and glyph.left > gutter].append(glyph)
    return "\n".join(map(_drawn, sides))
