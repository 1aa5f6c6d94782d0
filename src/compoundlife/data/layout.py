"""Where a file of failure times has its header, and where its rows begin."""

import dataclasses
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from compoundlife.data.calendar import is_date
from compoundlife.data.vocabulary import NAMES, is_known_heading, key
from compoundlife.documents.numerals import is_number
from compoundlife.documents.quoting import FOR_DATES
from compoundlife.documents.sheets import Line, Sheet, from_text, lines
from compoundlife.documents.workbooks import RECALCULATE, UNCALCULATED

_LOOK_AHEAD = 200


@dataclass(frozen=True)
class FileLayout:
    sheet: Sheet
    header: list[str]  # empty if there is none
    start: int  # the line after which the data come
    sample: list[list[str]]  # the first rows of data
    titles: int  # lines skipped above

    def data(self) -> Iterator[Line]:
        return itertools.dropwhile(lambda row: row[0] <= self.start, self.sheet.rows())

    def label(self, index: int) -> str:
        named = index < len(self.header) and self.header[index]
        return self.header[index] if named else f"column {index + 1}"

    def records(self, notes: list[str]) -> Iterator[Line]:
        """The rows of data, each as wide as the header."""
        width, separator = len(self.header) or len(self.sample[0]), self.sheet.separator
        for line, cells in uncommented(self.data(), notes):
            if len(cells) != width:
                if separator and "".join(cells[width:]).strip():
                    hint = "; a number with a comma in it must be in quotes" * (separator == ",")
                    raise self.sheet.error(
                        line, f"{len(cells)} cells where {width} are expected{hint}"
                    )
                cells = cells + [""] * (width - len(cells))
            yield line, cells


def uncommented(rows: Iterator[Line], notes: list[str]) -> Iterator[Line]:
    skipped = 0
    for row in rows:
        first = row[1][0]
        if first[:1] == "#" and first[1:2] in " \n#" and not any(map(is_number, row[1][1:])):
            skipped += 1
        else:
            yield row
    notes += [f"Skipped {skipped} comment line(s) that start with #."] if skipped else []


def locate(sheet: Sheet, chosen: Mapping[str, str]) -> FileLayout:
    if cut := re.search(r"(?m)^#.{0,12}\d+ more rows", sheet.text[:100_000]):
        raise sheet.error(None, f"{cut[0]!r}: the table was printed in part. Save it whole as CSV")
    if sheet.separator == "" and re.match(r'\s*"[^"\n]+"(?: +"[^"\n]*")* *\n', sheet.text):
        sheet = _spaced(sheet, r'"[^"]*"|\S+')  # as R's write.table quotes its header
    layout = _with_row_names(_locate(sheet, chosen))
    if sheet.separator and len(layout.header) == 1:  # so the commas below are within numbers
        single = sheet.separator == "," and all(len(row) <= 2 for row in layout.sample)
        single |= all(len(row) == 1 for row in layout.sample)
        if single and sheet.separator == ",":
            return _locate(from_text(sheet.name, sheet.text, sheet.notes, ""), chosen)
        if not single:
            return FileLayout(sheet, [], layout.start, layout.sample, layout.titles + 1)
    if sheet.separator == "" and any(len(row[0].split()) > 1 for row in layout.sample):
        for cell in (r"\S+(?:[^\S\n]\S+)*", r'"[^"]*"|\S+'):  # columns aligned with spaces
            spaced = _with_row_names(_locate(_spaced(sheet, cell), chosen))
            known = any(_is_known(heading, chosen) for heading in spaced.header)
            fits = len(spaced.header) > 1 and len(spaced.sample[0]) == len(spaced.header)
            if cell.endswith("*") and any(len(row) == 1 and " " in row[0] for row in spaced.sample):
                continue  # some gaps are a single space
            if (known and fits) or (
                not spaced.header
                and any(map(str.isdigit, chosen.values()))
                and len(spaced.sample[0]) > 1
            ):
                return spaced
        if not all(is_number(row[0].split("+")[0]) for row in layout.sample):
            return FileLayout(
                sheet, [], layout.start, layout.sample, layout.titles + bool(layout.header)
            )
    return layout


def _spaced(sheet: Sheet, cell: str) -> Sheet:
    text = "".join("\t".join(re.findall(cell, line)) + "\n" for line in lines(sheet.text))
    return from_text(sheet.name, text, sheet.notes, "\t")


def _with_row_names(layout: FileLayout) -> FileLayout:
    """R and pandas put a label before each row, and no heading over the labels."""
    header, sheet = layout.header, layout.sheet
    if not (
        header and sheet.separator and all(len(row) == len(header) + 1 for row in layout.sample)
    ):
        return layout
    names = [row[0] for row in layout.sample]
    if len(set(names)) < len(names) or not any(row[-1] for row in layout.sample):
        return layout
    line = next(itertools.islice(lines(sheet.text), layout.start, None), "")
    counts_up = names in ([str(first + i) for i in range(len(names))] for first in (0, 1))
    is_quoted = line.startswith('"') and line.count('"') < 2 * len(layout.sample[0])
    # Otherwise the first cell could be half of a number with a decimal comma, or a time in a grid.
    if is_quoted or (
        sheet.separator != "," and (len(header) > 1 or (counts_up and len(names) > 2))
    ):
        return dataclasses.replace(layout, header=["", *header])
    return layout


def _is_known(cell: str, chosen: Mapping[str, str]) -> bool:
    named = cell.casefold() in {name.casefold() for name in chosen.values() if not name.isdigit()}
    return named or is_known_heading(cell)


def _has_number(cells: list[str]) -> bool:
    return any(
        is_number(cell) or re.fullmatch(r"(?:\[\d+\] )?[-+\d.,;&\s]*\d[-+\d.,;&\s\\eE]*", cell)
        for cell in cells
    )


def _locate(sheet: Sheet, chosen: Mapping[str, str]) -> FileLayout:
    """The header is the likeliest row of words. Rows above it may be a title, but never data."""
    rows = [
        (at, [cell.strip() for cell in cells])
        for at, cells in itertools.islice(sheet.rows(), _LOOK_AHEAD)
    ]
    numeric = [_has_number(cells) and not re.match("#(?![A-Z/]{3})", cells[0]) for _, cells in rows]
    if "start" in chosen:  # a row may hold nothing but dates
        numeric = [
            flag or any(map(is_date, row)) for flag, (_, row) in zip(numeric, rows, strict=True)
        ]
    if True in numeric[:-1]:  # a header may have a spreadsheet's working beside it
        first = numeric.index(True)
        leading = list(itertools.takewhile(bool, rows[first][1]))
        is_header = not _has_number(leading) and any(key(cell) in NAMES["time"] for cell in leading)
        numeric[first] = not is_header
    if not any(numeric):
        for cell in (cell for _, cells in rows for cell in cells):
            if cell.startswith(UNCALCULATED):
                raise sheet.error(None, f"{cell} {RECALCULATE}")
        has_digits = any(re.search(r"\d", "".join(cells)) for _, cells in rows[1:])
        hint = f". Times must be plain numbers, not ranges; {FOR_DATES}" * has_digits
        raise sheet.error(None, f"found no rows with numbers{hint}")
    best, rank = None, (-1, -1, False)
    for place, (_, cells) in enumerate(rows[: len(numeric) - numeric[::-1].index(True)]):
        words = [cell for cell in cells if cell]
        known = sum(_is_known(cell, chosen) for cell in cells)
        if numeric[place] or (not known and any(numeric[:place])):
            continue
        if any(
            is_data and _has_number(row[:1])
            for (_, row), is_data in zip(rows[:place], numeric, strict=False)
        ):
            break
        if not known and len(words) == 1 and re.fullmatch(r"[-+]?\d\S*", words[0]):
            continue  # a mistyped first value
        mine = (len(words), min(known, 2), numeric[place + 1])
        if (mine > rank and (known or rank[1] < 1)) or (
            known and rank[1] < 1 and numeric[place + 1]
        ):
            best, rank = place, mine
    first = 0 if best is None else best + 1
    while first < len(rows) - 1 and re.fullmatch(r"[-:=\s]+|(?:<\w+>)+", "".join(rows[first][1])):
        first += 1  # a rule under the header, or a tibble's types
    header = (
        [] if best is None else [cell.strip("\"' ").removeprefix("# ") for cell in rows[best][1]]
    )
    while header and not header[-1]:
        header.pop()
    sample = [cells for _, cells in rows[first:]]
    return FileLayout(sheet, header, rows[first - 1][0] if first else 0, sample, best or 0)
