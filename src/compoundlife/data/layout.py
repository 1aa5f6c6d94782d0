"""Where a file of failure times has its header, and where its rows begin."""

import dataclasses
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from compoundlife.data.calendar import FOR_DATES, is_date
from compoundlife.data.vocabulary import NAMES, Role, is_known_heading, key
from compoundlife.documents.grids import Grid, NumberedRow
from compoundlife.documents.numerals import is_number
from compoundlife.documents.sheets import Sheet, from_text, lines
from compoundlife.documents.workbooks.placeholders import RECALCULATE, is_uncalculated
from compoundlife.errors import InputError

_LOOK_AHEAD = 200  # rows
# Two patterns for a cell, where only spaces part the columns.
_PHRASE = r"\S+(?:[^\S\n]\S+)*"  # which may hold single spaces
_QUOTED_OR_WORD = r'"[^"]*"|\S+'


@dataclass(frozen=True)
class FileLayout:
    """A sheet with its header found."""

    sheet: Sheet
    header: list[str]  # empty if there is none
    start: int  # the line after which the data come
    sample: Grid  # the first rows of data
    title_lines: int  # how many were skipped above the header

    def rows(self) -> Iterator[NumberedRow]:
        """Return the rows below the header, as the sheet has them."""
        return itertools.dropwhile(lambda row: row[0] <= self.start, self.sheet.rows())

    def records(self, notes: list[str]) -> Iterator[NumberedRow]:
        """Yield the rows of data without the comments, each at least as wide as the header."""
        width = len(self.header) or len(self.sample[0])
        separator = self.sheet.separator
        for line, cells in uncommented(self.rows(), notes):
            if len(cells) != width:
                if separator and "".join(cells[width:]).strip():
                    problem = f"{len(cells)} cells where {width} are expected"
                    if separator == ",":
                        problem += "; a number with a comma in it must be in quotes"
                    raise self.sheet.error(problem, line)
                cells = cells + [""] * (width - len(cells))
            yield line, cells


def uncommented(rows: Iterator[NumberedRow], notes: list[str]) -> Iterator[NumberedRow]:
    """Yield the rows that are not comments, and then add a note if any were."""
    skipped = 0
    for row in rows:
        first = row[1][0]
        if first[:1] == "#" and first[1:2] in " \n#" and not any(map(is_number, row[1][1:])):
            skipped += 1
        else:
            yield row
    if skipped:
        notes.append(f"Skipped {skipped} comment line(s) that start with #.")


def find_layout(sheet: Sheet, chosen: Mapping[Role, str]) -> FileLayout:
    """Return the sheet's layout, splitting its text anew if the header shows a better way.

    `chosen` has the columns that options name, which count as known headings.
    """
    if cut := re.search(r"(?m)^#.{0,12}\d+ more rows", sheet.text[:100_000]):
        raise sheet.error(f"{cut[0]!r}: the table was printed in part. Save it whole as CSV")
    if sheet.separator == "" and re.match(r'\s*"[^"\n]+"(?: +"[^"\n]*")* *\n', sheet.text):
        sheet = _split_at_spaces(sheet, _QUOTED_OR_WORD)  # as R's write.table quotes its header
    layout = _with_row_names(_find_header(sheet, chosen))
    if sheet.separator and len(layout.header) == 1:
        widest = max(map(len, layout.sample))
        if sheet.separator == "," and widest <= 2:  # so the commas are within numbers
            return _find_header(from_text(sheet.name, sheet.text, sheet.notes, ""), chosen)
        if widest > 1:
            return _with_header_as_title(layout)
    if sheet.separator == "" and any(len(row[0].split()) > 1 for row in layout.sample):
        if aligned := _aligned_with_spaces(sheet, chosen):
            return aligned
        if not all(is_number(row[0].split("+")[0]) for row in layout.sample):
            return _with_header_as_title(layout)
    return layout


def _with_header_as_title(layout: FileLayout) -> FileLayout:
    if not layout.header:
        return layout
    return dataclasses.replace(layout, header=[], title_lines=layout.title_lines + 1)


def _aligned_with_spaces(sheet: Sheet, chosen: Mapping[Role, str]) -> FileLayout | None:
    """Return the layout of columns with spaces between, if the header or options bear it out."""
    for pattern in (_PHRASE, _QUOTED_OR_WORD):
        layout = _with_row_names(_find_header(_split_at_spaces(sheet, pattern), chosen))
        if pattern == _PHRASE and any(len(row) == 1 and " " in row[0] for row in layout.sample):
            continue  # some gaps are a single space
        width = len(layout.sample[0])
        if layout.header:
            is_known = any(_is_known(heading, chosen) for heading in layout.header)
            is_borne_out = is_known and width == len(layout.header)
        else:
            is_borne_out = any(map(str.isdigit, chosen.values()))
        if is_borne_out and width > 1:
            return layout
    return None


def _split_at_spaces(sheet: Sheet, cell_pattern: str) -> Sheet:
    text = "".join("\t".join(re.findall(cell_pattern, line)) + "\n" for line in lines(sheet.text))
    return from_text(sheet.name, text, sheet.notes, "\t")


def _with_row_names(layout: FileLayout) -> FileLayout:
    """Return the layout with an empty heading over the row names, as R and pandas print them."""
    header, sheet, sample = layout.header, layout.sheet, layout.sample
    if not (header and sheet.separator and all(len(row) == len(header) + 1 for row in sample)):
        return layout
    names = [row[0] for row in sample]
    if len(set(names)) < len(names) or not any(row[-1] for row in sample):
        return layout
    # The first cell could also be half of a number with a decimal comma, or a time in a grid.
    line = next(itertools.islice(lines(sheet.text), layout.start, None), "")
    is_quoted = line.startswith('"') and line.count('"') < 2 * len(sample[0])
    counts_up = names in ([str(first + i) for i in range(len(names))] for first in (0, 1))
    is_index = len(header) > 1 or (counts_up and len(names) > 2)
    if is_quoted or (is_index and sheet.separator != ","):
        return dataclasses.replace(layout, header=["", *header])
    return layout


def _is_known(cell: str, chosen: Mapping[Role, str]) -> bool:
    named = {name.casefold() for name in chosen.values() if not name.isdigit()}
    return cell.casefold() in named or is_known_heading(cell)


def _has_number(cells: list[str]) -> bool:
    return any(
        is_number(cell) or re.fullmatch(r"(?:\[\d+\] )?[-+\d.,;&\s]*\d[-+\d.,;&\s\\eE]*", cell)
        for cell in cells
    )


def _find_header(sheet: Sheet, chosen: Mapping[Role, str]) -> FileLayout:
    """Return the layout of the sheet as it is split now."""
    head = list(itertools.islice(sheet.rows(), _LOOK_AHEAD))
    rows = [[cell.strip() for cell in cells] for _, cells in head]
    is_data = _rows_of_data(rows, has_dates=Role.START in chosen)
    if not any(is_data):
        raise _no_numbers_error(sheet, rows)
    place = _header_place(rows, is_data, chosen)
    header = []
    first = 0
    if place is not None:
        header = [cell.strip("\"' ").removeprefix("# ") for cell in rows[place]]
        first = place + 1
    while header and not header[-1]:
        header.pop()
    while first < len(rows) - 1 and re.fullmatch(r"[-:=\s]+|(?:<\w+>)+", "".join(rows[first])):
        first += 1  # a rule under the header, or a tibble's types
    start = head[first - 1][0] if first else 0
    return FileLayout(sheet, header, start, rows[first:], title_lines=place or 0)


def _rows_of_data(rows: Grid, has_dates: bool) -> list[bool]:
    """Return whether each row holds data: a number outside a comment, or a date if they serve."""
    is_data = [
        (_has_number(cells) and not re.match("#(?![A-Z/]{3})", cells[0]))
        or (has_dates and any(map(is_date, cells)))
        for cells in rows
    ]
    if True in is_data[:-1]:  # a header may have a spreadsheet's working beside it
        first = is_data.index(True)
        leading = list(itertools.takewhile(bool, rows[first]))
        if not _has_number(leading) and any(key(cell) in NAMES[Role.TIME] for cell in leading):
            is_data[first] = False
    return is_data


def _no_numbers_error(sheet: Sheet, rows: Grid) -> InputError:
    if formula := next(filter(is_uncalculated, itertools.chain(*rows)), None):
        return sheet.error(f"{formula} {RECALCULATE}")
    problem = "found no rows with numbers"
    if any(re.search(r"\d", "".join(cells)) for cells in rows[1:]):
        problem += f". Times must be plain numbers, not ranges; {FOR_DATES}"
    return sheet.error(problem)


def _header_place(rows: Grid, is_data: list[bool], chosen: Mapping[Role, str]) -> int | None:
    """Return the index of the likeliest header: a wide row of words, best with known headings.

    The rows above it may be a title, but never data.
    """
    best = None
    best_rank = (-1, -1, False)
    last_data = len(is_data) - 1 - is_data[::-1].index(True)
    for place, cells in enumerate(rows[:last_data]):
        known = sum(_is_known(cell, chosen) for cell in cells)
        if is_data[place] or (not known and any(is_data[:place])):
            continue
        if any(is_data[above] and _has_number(rows[above][:1]) for above in range(place)):
            break
        words = [cell for cell in cells if cell]
        if not known and len(words) == 1 and re.fullmatch(r"[-+]?\d\S*", words[0]):
            continue  # a mistyped first value
        is_over_data = is_data[place + 1]
        rank = (len(words), min(known, 2), is_over_data)
        is_best_known = best_rank[1] >= 1
        is_better = rank > best_rank and (known or not is_best_known)
        if is_better or (known and not is_best_known and is_over_data):
            best = place
            best_rank = rank
    return best
