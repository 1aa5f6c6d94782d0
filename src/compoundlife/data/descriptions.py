"""The columns that describe a file's units: covariates, groups and modes of failure."""

import itertools
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.cells import ChosenCells
from compoundlife.data.columns import SURVIVAL, FileColumn
from compoundlife.data.survival_data import SurvivalData
from compoundlife.documents import numerals
from compoundlife.documents.numerals import Complaint, Decimal
from compoundlife.documents.quoting import clipped, listing
from compoundlife.documents.sheets import Sheet, read_sheet
from compoundlife.documents.workbooks import DATE, RECALCULATE, UNCALCULATED
from compoundlife.errors import InputError

_MISSING = ["", *words.MISSING - {"none"}]  # which may well be a treatment
_WITHDRAWN = ("decommission", "sold", "upgrade")
_MOST_NEW_ROWS = 10_000


class Labels(NamedTuple):
    heading: str
    values: np.ndarray  # text, for each row of the record
    are_modes: bool


def covariate(table: ChosenCells, role: str, may_be_mixed: bool) -> np.ndarray:
    """Numbers if every cell is one, and otherwise levels."""
    cells = table.cells[role]
    _check_filled(table, role)
    distinct = dict.fromkeys(cells[:100_000].tolist())
    is_number = [numerals.is_number(cell) for cell in distinct]
    if all(is_number) or (2 * sum(is_number) > len(is_number) and not may_be_mixed):
        return _numbers(
            cells, table.layout.sheet, table.decimal, lambda i, why: table.complaint(role, i, why)
        )
    return cells.astype(object)


def _numbers(
    cells: np.ndarray, sheet: Sheet, decimal: Decimal | None, complain: Complaint
) -> np.ndarray:
    is_stored = sheet.separator is None and not (np.strings.find(cells, ",") >= 0).any()
    values = numerals.parse(
        cells, decimal or ("point" if is_stored else None), sheet.separator == ";", complain
    )
    if not np.isfinite(values).all():
        raise complain(int(np.isfinite(values).argmin()), "is not a finite number")
    return values


def _check_filled(table: ChosenCells, role: str) -> None:
    cells = table.cells[role]
    advice = "is a missing value. Fill it in, or remove the row"
    table.require(role, ~np.isin(np.strings.lower(cells), _MISSING), advice)
    table.require(role, ~np.strings.startswith(cells, UNCALCULATED), RECALCULATE)
    distinct = list(dict.fromkeys(cells[:100_000].tolist()))
    spellings = Counter(cell.casefold() for cell in distinct)
    if alike := [cell for cell in distinct if spellings[cell.casefold()] > 1]:
        table.notes.append(
            f"{listing(alike)} in {table.roles[role]} were kept apart, by their case."
        )


def labels_of(table: ChosenCells, data: SurvivalData, rows: Any) -> Labels | None:
    """`rows` has the table's row for each of the record's."""
    if "by" in table.cells:
        return Labels(table.roles["by"].label, _groups(table, "by")[rows], False)
    if not (role := next((role for role in ("modes", "found modes") if role in table.cells), "")):
        return None
    values, failed = modes(table, role)[rows], data.upper < np.inf
    # Unasked, it must name several modes, and only for units that failed.
    has_several = len(set(values[failed].tolist()) - {""}) > 1
    is_plain = has_several and (values[~failed] == "").all()
    if has_several and not is_plain and role != "modes":
        column = table.roles[role]
        table.notes.append(
            f"{column} is filled in for some survivors too. If it has the modes of failure, give "
            f"--modes {column.argument}."
        )
    return Labels(table.roles[role].label, values, True) if role == "modes" or is_plain else None


def _groups(table: ChosenCells, role: str) -> np.ndarray:
    _check_filled(table, role)
    return np.strings.replace(np.strings.replace(table.cells[role], DATE, ""), " 00:00:00", "")


def modes(table: ChosenCells, role: str) -> np.ndarray:
    """Empty where a cell names none."""
    cells = table.cells[role]
    table.require(role, ~np.strings.startswith(cells, UNCALCULATED), RECALCULATE)
    return one_spelling(cells)


def one_spelling(cells: np.ndarray) -> np.ndarray:
    """Of each mode: its first. Words for no failure become empty."""
    firsts: dict[str, str] = {}
    names = {
        cell: "" if names_no_mode(cell) else firsts.setdefault(words.code(cell), cell)
        for cell in dict.fromkeys(cells.tolist())
    }
    return np.array(list(map(names.__getitem__, cells.tolist())), numerals.TEXT)


def names_no_mode(cell: str) -> bool:
    return words.code(cell) in ("", "0", *words.MISSING) or says_no_failure(cell)


def says_no_failure(cell: str) -> bool:
    """A suspension may be a vehicle's."""
    code = words.code(cell)
    is_said = SURVIVAL.search(code) or code in words.PLAINLY_RUNNING or code.startswith(_WITHDRAWN)
    return bool(is_said) and code != "suspension"


def may_hold_modes(column: FileColumn) -> bool:
    """By its heading alone."""
    return bool(column.words & words.CAUSES) and column.words <= words.CAUSES | words.FAILED | {
        "of",
        "root",
    }


def read_units(path: str | Path, names: Collection[str], levels: Collection[str]) -> dict[str, Any]:
    """New units' covariates, from a file with a header. `levels` are text."""
    sheet = read_sheet(path, None, None, unmerge=True)
    filled = ((line, cells) for line, cells in sheet.rows() if any(map(str.strip, cells)))
    rows = list(itertools.islice(filled, _MOST_NEW_ROWS + 2))
    wanted = set(map(words.key, names))
    heads = (at for at, (_, cells) in enumerate(rows[:20]) if wanted <= set(map(words.key, cells)))
    rows = rows[next(heads, 0) :] if len(rows) <= _MOST_NEW_ROWS + 1 else rows  # past any title
    if not 1 < len(rows) <= _MOST_NEW_ROWS + 1:
        raise sheet.error(None, f"it must have a header, and then 1 to {_MOST_NEW_ROWS:,} units")
    header, found = [cell.strip() for cell in rows[0][1]], {}
    for line, cells in rows[1:]:
        if any(cells[len(header) :]):
            raise sheet.error(line, "the row has more cells than the header")
    for name in names:
        places = [at for at, text in enumerate(header) if text == name]
        places = places or [
            at for at, text in enumerate(header) if words.key(text) == words.key(name)
        ]
        if len(places) != 1:
            raise sheet.error(
                None, f"{clipped(name)!r} names no single column among {listing(header)}"
            )
        own = np.array(
            [[*cells, *[""] * len(header)][places[0]].strip() for _, cells in rows[1:]],
            numerals.TEXT,
        )

        def complain(row: int, why: str, own: np.ndarray = own, name: str = name) -> InputError:
            return sheet.error(
                rows[1 + row][0], f"{clipped(own[row])!r} in {clipped(name)!r} {why}"
            )

        if (is_missing := np.isin(np.strings.lower(own), _MISSING)).any():
            raise complain(int(is_missing.argmax()), "is a missing value")
        found[name] = own.astype(object) if name in levels else _numbers(own, sheet, None, complain)
    return found
