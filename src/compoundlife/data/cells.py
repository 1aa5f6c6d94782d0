"""The cells of the chosen columns, as numbers. One that cannot be read names its line."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.calendar import FOR_DATES
from compoundlife.data.columns import Purpose, Roles
from compoundlife.data.layout import FileLayout
from compoundlife.data.read_options import ReadOptions
from compoundlife.data.vocabulary import STATUS_ROLES, Role
from compoundlife.documents import numerals
from compoundlife.documents.grids import NumberedRow
from compoundlife.documents.numerals import TEXT, CellComplaint, DecimalMark
from compoundlife.documents.quoting import clipped
from compoundlife.documents.sheets import Sheet
from compoundlife.documents.workbooks.placeholders import RECALCULATE, is_date_cell, is_uncalculated
from compoundlife.errors import InputError

_CHUNK_ROWS = 50_000


@dataclass(frozen=True)
class ChosenCells:
    """The text of each column that is used, from the first row of data to the last."""

    layout: FileLayout
    roles: Roles  # empty for a list of bare numbers
    lines: np.ndarray  # each row's line in the file
    cells: dict[Purpose, np.ndarray]
    chosen: Collection[Role]  # the roles that options gave
    options: ReadOptions
    notes: list[str]  # for the user; the readers add to them

    @classmethod
    def collect(
        cls,
        layout: FileLayout,
        roles: Roles,
        options: ReadOptions,
        rows: Iterator[NumberedRow],
        notes: list[str],
        chosen: Collection[Role] = (),
    ) -> "ChosenCells":
        """Return the cells of `rows` in the columns of `roles`. With none, each row is a time."""
        if options.lists_codes and not roles.keys() & STATUS_ROLES:
            raise layout.sheet.error("--failed and --running need a column; name it with --event")
        places = {role: column.index for role, column in roles.items()} or {Role.TIME: 0}
        lines: list[np.ndarray] = [np.zeros(0, int)]
        chunks: dict[Purpose, list[np.ndarray]] = {role: [np.zeros(0, TEXT)] for role in places}
        while chunk := list(itertools.islice(rows, _CHUNK_ROWS)):
            lines.append(np.array([line for line, _ in chunk]))
            for role, index in places.items():
                chunks[role].append(np.array([cells[index].strip() for _, cells in chunk], TEXT))
        cells = {role: np.concatenate(chunks.pop(role)) for role in places}
        return cls(layout, roles, np.concatenate(lines), cells, chosen, options, notes)

    def error(self, problem: str) -> InputError:
        """Return an error about the file as a whole."""
        return self.layout.sheet.error(problem)

    def complaint(self, role: Purpose, index: int, problem: str) -> InputError:
        """Return an error that shows one cell with its line and column, and then its problem."""
        cell = self.cells[role][index]
        shown = repr(clipped(cell)) if cell else "an empty cell"
        if is_uncalculated(cell):
            shown = cell
            problem = RECALCULATE
        elif is_date_cell(cell):
            shown = cell
            if not (Role.START in self.roles and role in (Role.START, Role.TIME)):
                problem = f"is not a duration or a plain number; {FOR_DATES}"
        place = f" in {self.roles[role]}" if self.layout.header and role in self.roles else ""
        return self.layout.sheet.error(f"{shown}{place} {problem}", int(self.lines[index]))

    def require(self, role: Purpose, good: np.ndarray, problem: str) -> None:
        """Raise a complaint about the column's first cell for which `good` is false, if any."""
        if good.all():
            return
        if more := int((~good).sum()) - 1:
            problem += f" (and {more:,} more)"
        raise self.complaint(role, int(good.argmin()), problem)

    def numbers(self, role: Role, cells: np.ndarray | None = None) -> np.ndarray:
        """Return a column, or `cells` in its place, as numbers from 0 up. A gap becomes nan."""
        if cells is None:
            cells = self.cells[role]
        if role not in (Role.TIME, Role.COUNT, Role.WEIGHTS):
            gaps = [*words.MISSING, "-inf"] if role == Role.LOWER else [*words.MISSING]
            cells = np.where(np.isin(np.strings.lower(cells), gaps), "", cells)
        values = parse_numbers(
            cells,
            self.layout.sheet,
            self.options.decimal,
            lambda index, problem: self.complaint(role, index, problem),
        )
        self.require(role, ~(values < 0), "is negative")
        if role not in (Role.UPPER, Role.CUTOFF):
            self.require(role, values != np.inf, "is not finite")
        return values

    def counts(self, role: Role) -> np.ndarray:
        """Return a column of counts or weights. One that may only number the rows is refused."""
        column = self.roles[role]
        count = self.numbers(role)
        if role not in (Role.COUNT, Role.WEIGHTS):  # an empty cell of a life table
            count = np.nan_to_num(count)
        if role == Role.WEIGHTS or (role == Role.COUNT and column.key == "weights"):
            self.require(role, count < 2**53, "is not a weight")
        else:
            problem = "is not a count: a whole number of units"
            if role == Role.COUNT:
                problem += f". For fractions, give --weights {column.argument}"
            self.require(role, (count == np.floor(count)) & (count < 2**53), problem)
        if column.index in self.layout.sheet.merged:
            raise self.error(
                f"{column} has merged cells, which could count each row or all of them. "
                "Unmerge them"
            )
        if role not in self.chosen and column.key in ("n", "number", "units") and count.size > 3:
            is_index = set(np.diff(count[:1000])) in ({1}, {-1})
            is_grade = count.min() == 0 and count.max() <= 3  # as a tumour's N is
            if is_index or is_grade:
                raise self.error(
                    f"{column} could hold counts or only label the rows; give --count "
                    f"{column.argument}, or --count none"
                )
        return count

    def entries(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Return each row's age at entry (left truncation), which is 0 where none is given."""
        if Role.ENTRY not in self.cells:
            return np.zeros(lower.size)
        entry = np.nan_to_num(self.numbers(Role.ENTRY))
        in_time = np.where(lower > 0, entry <= lower, (entry < upper) | (entry == 0))
        self.require(Role.ENTRY, in_time, "is after the time")
        return entry


def parse_numbers(
    cells: np.ndarray, sheet: Sheet, decimal: DecimalMark | None, complain: CellComplaint
) -> np.ndarray:
    """Return cells as floats, using what the kind of sheet shows about their decimal mark."""
    if decimal is None and sheet.is_workbook and not (np.strings.find(cells, ",") >= 0).any():
        decimal = "point"  # as stored numbers are written out
    return numerals.parse(cells, decimal, sheet.separator == ";", complain)
