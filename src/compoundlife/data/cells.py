"""The cells of the chosen columns, as numbers. One that cannot be read names its line."""

from dataclasses import dataclass

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.columns import Roles
from compoundlife.data.layout import FileLayout
from compoundlife.documents import numerals
from compoundlife.documents.numerals import Decimal
from compoundlife.documents.quoting import FOR_DATES, clipped
from compoundlife.documents.workbooks import DATE, RECALCULATE, UNCALCULATED
from compoundlife.errors import InputError


@dataclass(frozen=True)
class ChosenCells:
    layout: FileLayout
    roles: Roles  # empty for a list of bare numbers
    lines: np.ndarray
    cells: dict[str, np.ndarray]  # by role
    chosen: frozenset[str]  # the roles that options gave
    decimal: Decimal | None
    failed: str | None
    running: str | None
    notes: list[str]

    def complaint(self, role: str, index: int, problem: str) -> InputError:
        cell = self.cells[role][index]
        shown = repr(clipped(cell)) if cell else "an empty cell"
        if cell.startswith(UNCALCULATED):
            shown, problem = cell, RECALCULATE
        elif cell.startswith(DATE) and "start" in self.roles and role in ("start", "time"):
            shown = cell
        elif cell.startswith(DATE):
            shown, problem = cell, f"is not a duration or a plain number; {FOR_DATES}"
        place = f" in {self.roles[role]}" if self.layout.header and role in self.roles else ""
        return self.layout.sheet.error(int(self.lines[index]), f"{shown}{place} {problem}")

    def require(self, role: str, good: np.ndarray, problem: str) -> None:
        if not good.all():
            more = int((~good).sum()) - 1
            raise self.complaint(
                role, int(good.argmin()), problem + f" (and {more:,} more)" * bool(more)
            )

    def numbers(self, role: str, cells: np.ndarray | None = None) -> np.ndarray:
        """nan for an empty cell."""
        cells, sheet = self.cells[role] if cells is None else cells, self.layout.sheet
        if role not in ("time", "count", "weights"):
            gaps = [*words.MISSING, *["-inf"] * (role == "lower")]
            cells = np.where(np.isin(np.strings.lower(cells), gaps), "", cells)
        is_stored = sheet.separator is None and not (np.strings.find(cells, ",") >= 0).any()
        values = numerals.parse(
            cells,
            self.decimal or ("point" if is_stored else None),
            sheet.separator == ";",
            lambda i, why: self.complaint(role, i, why),
        )
        self.require(role, ~(values < 0), "is negative")
        self.require(role, (values != np.inf) | (role in ("upper", "cutoff")), "is not finite")
        return values

    def counts(self, role: str) -> np.ndarray:
        column, count = self.roles[role], self.numbers(role)
        count = count if role in ("count", "weights") else np.nan_to_num(count)
        is_weight = role == "weights" or (role == "count" and column.key == "weights")
        advice = f". For fractions, give --weights {column.argument}" * (role == "count")
        problem = (
            "is not a weight" if is_weight else f"is not a count: a whole number of units{advice}"
        )
        self.require(role, ((count == np.floor(count)) | is_weight) & (count < 2**53), problem)
        if column.index in self.layout.sheet.merged:
            problem = "has merged cells, which could count each row or all of them. Unmerge them"
            raise self.layout.sheet.error(None, f"{column} {problem}")
        is_index = count.size > 3 and set(np.diff(count[:1000])) in ({1}, {-1})
        is_grade = count.size > 3 and count.min() == 0 and count.max() <= 3  # as a tumour's N is
        if (
            (is_index or is_grade)
            and role not in self.chosen
            and column.key in ("n", "number", "units")
        ):
            raise self.layout.sheet.error(
                None,
                f"{column} could hold counts or only label the rows; give --count "
                f"{column.argument}, or --count none",
            )
        return count

    def entries(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        if "entry" not in self.cells:
            return np.zeros(lower.size)
        entry = np.nan_to_num(self.numbers("entry"))
        in_time = np.where(lower > 0, entry <= lower, (entry < upper) | (entry == 0))
        self.require("entry", in_time, "is after the time")
        return entry
