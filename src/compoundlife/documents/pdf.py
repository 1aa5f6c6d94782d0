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
_CHARACTER_WIDTH = 0.35  # the width of one character of the text that is made, in ems
_ACCENTS = {"\u02c6": HAT, "^": HAT, HAT: HAT, "\u02dc": TILDE, TILDE: TILDE}


class Glyph(NamedTuple):
    """A character, or a run of them, with its position and its font's size in points."""

    text: str
    left: float
    right: float
    baseline: float  # measured downwards
    size: float


class PdfPage(NamedTuple):
    """A page's text, with spaces that keep each word about where it stands on the page."""

    number: int
    whole: str
    in_columns: str  # the left half of a two-column page, then the right; or empty


def read_pages(content: bytes, only: int | None) -> list[PdfPage]:
    """Return every page, or the page numbered `only`. A PDF with no text is refused."""
    import pypdfium2
    from pypdfium2 import raw

    try:
        document = pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError:
        if raw.FPDF_GetLastError() in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError("the PDF is encrypted; save a copy without its password") from None
        raise InputError("the PDF is damaged, and cannot be opened") from None
    try:
        size = len(document)
        if only is not None and not 1 <= only <= size:
            raise InputError(f"there is no page {only}: the PDF has {size}")
        if only is None and size > MOST_PAGES:
            raise InputError(f"the PDF has {size} pages, over {MOST_PAGES}; pick one with --page")
        numbers = range(1, size + 1) if only is None else [only]
        pages = [_page(number, document[number - 1].get_textpage()) for number in numbers]
    except pypdfium2.PdfiumError:
        raise InputError("the PDF is damaged: a page cannot be read") from None
    finally:
        document.close()
    if not any(page.whole.strip() for page in pages):
        raise InputError(
            f"{'the PDF' if only is None else f'page {only}'} has no text, so it may be a scan. "
            "Run OCR on it or type the table, and check the digits"
        )
    return pages


def _page(number: int, text: Any) -> PdfPage:
    """Return the page whose characters are in PDFium's `text`, with each orientation set apart."""
    if text.count_chars() > _MOST_CHARACTERS:
        raise InputError(f"page {number} has over {_MOST_CHARACTERS:,} characters")
    whole = text.get_text_bounded()
    if len(re.findall(r"\d[.,]\d", whole)) < 2:  # no table here
        return PdfPage(number, whole, "")
    turns: dict[int, list[Glyph]] = {}
    for turn, glyph in _glyphs(text):
        turns.setdefault(turn, []).append(glyph)
    whole = "\n\n".join(map(_as_text, turns.values())).strip("\n")
    in_columns = "\n\n".join(map(_in_columns, turns.values())).strip("\n")
    return PdfPage(number, whole, in_columns)


def _glyphs(text: Any) -> Iterator[tuple[int, Glyph]]:
    """Yield each glyph with its quarter turns, placed as if the page were turned to read it."""
    from pypdfium2 import raw

    x, y = ctypes.c_double(), ctypes.c_double()
    matrix = raw.FS_MATRIX()
    for at in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(text, at)
        letter = chr(code) if 32 < code < 0x110000 else " "
        if code in (2, 0xFFFE):  # PDFium's codes for a hyphen at the end of a line
            letter = "-"
        if letter.isspace() or not raw.FPDFText_GetMatrix(text, at, matrix):
            continue
        raw.FPDFText_GetCharOrigin(text, at, x, y)
        turn = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        cos, sin = (1, 0, -1, 0)[turn], (0, 1, 0, -1)[turn]
        left, bottom, right, top = text.get_charbox(at, loose=True)
        ends = sorted((left * cos + bottom * sin, right * cos + top * sin))
        size = raw.FPDFText_GetFontSize(text, at) * math.hypot(matrix.a, matrix.b)
        baseline = x.value * sin - y.value * cos
        if 0xDC00 <= code < 0xE000 and at:  # the second half of a letter beyond 16 bits
            first = raw.FPDFText_GetUnicode(text, at - 1)
            letter = chr(0x10000 + (first & 0x3FF) * 0x400 + (code & 0x3FF))
        if 1 < size < 100 and abs(ends[0]) + abs(baseline) < 20_000 and not 0xD800 <= code < 0xDC00:
            yield turn, Glyph(letter, ends[0], ends[1], baseline, size)


def _lines(glyphs: list[Glyph]) -> list[list[Glyph]]:
    """Return the glyphs by line, from the top. Small type and accents join the nearest line."""
    lines: dict[float, list[Glyph]] = {}
    counts = Counter(round(glyph.baseline, 1) for glyph in glyphs)

    def rank(glyph: Glyph) -> tuple[bool, float, int]:
        return glyph.text in _ACCENTS, -round(glyph.size), -counts[round(glyph.baseline, 1)]

    for glyph in sorted(glyphs, key=rank):
        near = [glyph.baseline] if glyph.baseline in lines else lines
        baseline = min(near, key=lambda baseline: abs(baseline - glyph.baseline), default=math.inf)
        size = lines[baseline][0].size if baseline in lines else 0.0
        is_small = glyph.size < 0.85 * size or glyph.text in _ACCENTS
        is_near = abs(baseline - glyph.baseline) < (0.5 if is_small else 0.3) * size
        lines.setdefault(baseline if is_near else glyph.baseline, []).append(glyph)
    return [sorted(lines[baseline], key=lambda glyph: glyph.left) for baseline in sorted(lines)]


def _phrases(line: list[Glyph]) -> Iterator[Glyph]:
    """Yield each run of words that are at most a space apart, joined into one wide glyph."""
    letters = [glyph for glyph in line if glyph.text not in _ACCENTS]
    if not letters:
        return
    accents = {}
    for mark in line:
        if mark.text in _ACCENTS:
            below = min(letters, key=lambda g: abs(g.left + g.right - mark.left - mark.right))
            accents[below] = _ACCENTS[mark.text]
    run = letters[0]._replace(text=letters[0].text + accents.get(letters[0], ""))
    for glyph in letters[1:]:
        text = glyph.text + accents.get(glyph, "")
        gap = glyph.left - run.right
        if gap > 0.6 * run.size:
            yield run
            run = glyph._replace(text=text)
            continue
        is_raised = glyph.baseline < run.baseline - 0.2 * run.size and run.text[-1].isdigit()
        if is_raised and not re.search(r"\^\S*$", run.text):
            text = f"^{text}"
        elif gap > 0.15 * run.size:
            text = f" {text}"
        run = run._replace(text=run.text + text, right=max(run.right, glyph.right))
    yield run


def _as_text(glyphs: list[Glyph]) -> str:
    """Return the glyphs as lines of fixed-width text, with each phrase centred where it stands."""
    if not glyphs:
        return ""
    step = _CHARACTER_WIDTH * min(statistics.median(glyph.size for glyph in glyphs), 8.0)
    margin = min(glyph.left for glyph in glyphs)
    texts = []
    for line in _lines(glyphs):
        text = ""
        for run in _phrases(line):
            start = round(((run.left + run.right) / 2 - margin) / step - len(run.text) / 2)
            earliest = len(text) + 2 if text else 0
            text = text.ljust(max(start, earliest)) + run.text
        texts.append(text)
    if texts[-1].strip().isdecimal():  # the page's number
        texts.pop()
    return "\n".join(texts)


def _in_columns(glyphs: list[Glyph]) -> str:
    """Return the text of the left column and then the right, or "" if there are not two.

    The gutter is the gap near the middle that the fewest lines cross. Those lines stay whole.
    """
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
    left: list[Glyph] = []
    right: list[Glyph] = []
    for line, is_whole in zip(lines, crosses, strict=True):
        for glyph in line:
            side = right if glyph.left > gutter and not is_whole else left
            side.append(glyph)
    return f"{_as_text(left)}\n{_as_text(right)}"
