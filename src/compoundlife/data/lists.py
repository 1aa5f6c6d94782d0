"""Times with no columns: a list, or a grid such as a paper's appendix prints."""

import itertools
import re
from collections.abc import Iterator

from compoundlife.data.layout import FileLayout, uncommented
from compoundlife.data.vocabulary import FAILED, NO, RUNNING, YES
from compoundlife.documents import numerals
from compoundlife.documents.grids import Grid, NumberedRow
from compoundlife.documents.numerals import DecimalMark
from compoundlife.documents.quoting import clipped
from compoundlife.documents.sheets import Sheet, lines

_R_INDEX = re.compile(r"^\s*\[\d+\](?=\s+\S)")  # R starts each printed line with its first index
_GAP = r"[\s;|&\\\"\[\]]+|,(?=\s|$)"
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?\+?")
_NOT_ONE_NUMBER = re.compile(r"\.\d{0,2},|\.\d{4,},|,\d{0,2}\.|,.*[a-df-zA-DF-Z]|\+,")


def bare_numbers(
    layout: FileLayout, decimal: DecimalMark | None, all_are_times: bool, notes: list[str]
) -> Iterator[NumberedRow]:
    """Yield a row of one cell for each number in the file.

    A grid that could be columns with no header is refused, unless the user says `all_are_times`.
    """
    sheet = layout.sheet
    source: Iterator[tuple[int, str]]
    if sheet.is_workbook:
        source = ((at, "\t".join(cells)) for at, cells in layout.rows())
    else:
        source = itertools.islice(enumerate(lines(sheet.text), 1), layout.start, None)
    source = ((at, _R_INDEX.sub("", text)) for at, text in source)
    head = list(itertools.islice(source, 200))
    first_lines = [text for _, text in head]
    commas_separate = _do_commas_separate(sheet, first_lines, decimal, all_are_times)
    gap = re.compile(f"{_GAP}|," if commas_separate else _GAP)

    def split(text: str) -> list[str]:
        parts = gap.split(re.sub(r"(?<=\d) +\+(?!\d)", "+", text) if "+" in text else text)
        return [part.removesuffix(".") for part in parts if part]

    if not all_are_times:
        grid = [split(text) for text in first_lines if not text.startswith("#")]
        _check_not_columns(sheet, list(filter(None, grid)))
    rows = ((at, [text]) for at, text in itertools.chain(head, source))
    for line, (text,) in uncommented(rows, notes):
        for cell in split(text):
            yield line, [cell]


def _do_commas_separate(
    sheet: Sheet, first_lines: list[str], decimal: DecimalMark | None, all_are_times: bool
) -> bool:
    """Return whether a comma with no space after it parts two numbers, or is within one."""
    if decimal == "comma":
        return False
    words = [word.strip(",") for text in first_lines for word in re.split(r"[\s;]+", text)]
    with_commas = [word for word in words if "," in word]
    if any(map(_is_several_numbers, with_commas)):
        return True
    if decimal == "point":
        return all_are_times and not all(re.search(r",\d{3}\b", word) for word in with_commas)
    filled_lines = sum(not text.isspace() for text in first_lines)
    is_one_to_a_line = len(with_commas) == sum(map(bool, words)) == filled_lines
    if is_one_to_a_line and not all(re.search(r",\d{3}$", word) for word in with_commas):
        raise sheet.error(
            f"{clipped(with_commas[0])!r} could be one number or two columns. Use --decimal "
            "comma, or add a header such as time,event, or number the columns with --time 1 "
            "--event 2"
        )
    return False


def _is_several_numbers(word: str) -> bool:
    """Return whether the commas in a word cannot all be decimal or thousands marks."""
    if _NOT_ONE_NUMBER.search(word):
        return True
    return word.count(",") > 1 and not (
        _THOUSANDS.fullmatch(word) and numerals.evident_decimal_mark([word])
    )


def _check_not_columns(sheet: Sheet, grid: Grid) -> None:
    """Refuse a regular grid that is narrow or has a column of status codes."""
    if len(grid) < 2 or len(set(map(len, grid))) > 1 or len(grid[0]) < 2:
        return
    codes = YES | NO | FAILED | RUNNING
    has_status = any(set(map(str.casefold, column)) <= codes for column in zip(*grid, strict=True))
    if has_status or len(grid[0]) <= 3:
        raise sheet.error(
            f"there are {len(grid[0])} columns and no header. Add one, or number them as in "
            "--time 1 --event 2, or use --time all if every number is a time"
        )
