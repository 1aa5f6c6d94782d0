"""Times with no columns: a list, or a grid such as a paper's appendix prints."""

import itertools
import re
from collections.abc import Iterator

from compoundlife.data.layout import FileLayout, uncommented
from compoundlife.data.vocabulary import FAILED, NO, RUNNING, YES
from compoundlife.documents import numerals
from compoundlife.documents.numerals import Decimal
from compoundlife.documents.quoting import clipped
from compoundlife.documents.sheets import Line, lines

_PLACE = re.compile(r"^\s*\[\d+\](?=\s+\S)")  # R starts each printed line with its first index


def bare_numbers(
    layout: FileLayout, decimal: Decimal | None, everything: bool, notes: list[str]
) -> Iterator[Line]:
    """One row a number."""
    sheet = layout.sheet
    source: Iterator[tuple[int, str]]
    if sheet.separator is None:
        source = ((at, "\t".join(cells)) for at, cells in layout.data())
    else:
        source = itertools.islice(enumerate(lines(sheet.text), 1), layout.start, None)
    source = ((at, _PLACE.sub("", text)) for at, text in source)
    # A comma with no space after it may separate numbers, or be part of one.
    head = list(itertools.islice(source, 200))
    words = [word.strip(",") for _, text in head for word in re.split(r"[\s;]+", text)]
    tight = [word for word in words if "," in word]
    listed = any(
        not numerals.is_number(word) or numerals.evidence([word]) is None
        for word in tight
        if word.count(",") > 1
    )
    listed |= any(
        word.count(",") > 1 and not re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?\+?", word)
        for word in tight
    )
    listed |= any(
        re.search(r"\.\d{0,2},|\.\d{4,},|,\d{0,2}\.|,.*[a-df-zA-DF-Z]|\+,", word) for word in tight
    )
    is_pairs = bool(tight) and len(tight) == sum(map(bool, words)) == sum(
        not t.isspace() for _, t in head
    )
    if decimal == "point" and everything and not all(re.search(r",\d{3}\b", w) for w in tight):
        listed = True
    if is_pairs and not listed and not decimal and not all(re.search(r",\d{3}$", w) for w in tight):
        raise sheet.error(
            None,
            f"{clipped(tight[0])!r} could be one number or two columns. Use --decimal comma, or "
            "add a header such as time,event, or number the columns with --time 1 --event 2",
        )
    gap = re.compile(r"[\s;|&\\\"\[\]]+|,(?=\s|$)" + "|," * (listed and decimal != "comma"))

    def split(text: str) -> list[str]:
        parts = gap.split(re.sub(r"(?<=\d) +\+(?!\d)", "+", text) if "+" in text else text)
        return [part.removesuffix(".") for part in parts if part]

    grid = [cells for _, text in head if not text.startswith("#") and (cells := split(text))]
    if not everything and len(grid) > 1 and len({len(cells) for cells in grid}) == 1 < len(grid[0]):
        codes = YES | NO | FAILED | RUNNING
        flagged = any(
            {cell.casefold() for cell in column} <= codes for column in zip(*grid, strict=True)
        )
        if flagged or len(grid[0]) <= 3:
            raise sheet.error(
                None,
                f"there are {len(grid[0])} columns and no header. Add one, or number them as in "
                "--time 1 --event 2, or use --time all if every number is a time",
            )
    for line, (text,) in uncommented(
        ((at, [text]) for at, text in itertools.chain(head, source)), notes
    ):
        for cell in split(text):
            yield line, [cell]
