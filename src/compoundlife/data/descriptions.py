"""The columns that describe a file's units: covariates, groups and modes of failure."""

import functools
import itertools
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.cells import ChosenCells, parse_numbers
from compoundlife.data.columns import SURVIVAL, CovariateColumn, FileColumn, Purpose
from compoundlife.data.survival_data import SurvivalData
from compoundlife.data.vocabulary import Role
from compoundlife.documents import numerals
from compoundlife.documents.grids import NumberedRow
from compoundlife.documents.numerals import CellComplaint, DecimalMark
from compoundlife.documents.quoting import clipped, listing
from compoundlife.documents.sheets import Sheet, read_sheet
from compoundlife.documents.workbooks.placeholders import DATE_TAG, RECALCULATE, are_uncalculated
from compoundlife.errors import InputError

_MISSING = ["", *words.MISSING - {"none"}]  # "none" may well be a treatment
_WITHDRAWN = ("decommission", "sold", "upgrade")
_WORDS_OF_MODES = words.CAUSES | words.FAILED | {"of", "root"}
_MOST_NEW_ROWS = 10_000


# Covariates.


def covariate_values(table: ChosenCells, covariate: CovariateColumn, as_levels: bool) -> np.ndarray:
    """Return a covariate as floats if every cell is a number, and otherwise as levels of text.

    A column that is mostly numbers is taken to have a typo, unless it is wanted `as_levels`.
    """
    cells = table.cells[covariate]
    _check_filled(table, covariate)
    is_number = [numerals.is_number(cell) for cell in set(cells[:100_000].tolist())]
    if all(is_number) or (2 * sum(is_number) > len(is_number) and not as_levels):
        complain = functools.partial(table.complaint, covariate)
        return _finite_numbers(cells, table.layout.sheet, table.options.decimal, complain)
    return cells.astype(object)


def _finite_numbers(
    cells: np.ndarray, sheet: Sheet, decimal: DecimalMark | None, complain: CellComplaint
) -> np.ndarray:
    values = parse_numbers(cells, sheet, decimal, complain)
    if not np.isfinite(values).all():
        raise complain(int(np.isfinite(values).argmin()), "is not a finite number")
    return values


def _check_filled(table: ChosenCells, role: Purpose) -> None:
    """Refuse a missing value, and note levels that differ only in their case."""
    cells = table.cells[role]
    advice = "is a missing value. Fill it in, or remove the row"
    table.require(role, ~np.isin(np.strings.lower(cells), _MISSING), advice)
    table.require(role, ~are_uncalculated(cells), RECALCULATE)
    distinct = list(dict.fromkeys(cells[:100_000].tolist()))
    spellings = Counter(cell.casefold() for cell in distinct)
    if alike := [cell for cell in distinct if spellings[cell.casefold()] > 1]:
        table.notes.append(
            f"{listing(alike)} in {table.roles[role]} were kept apart, by their case."
        )


def read_new_covariates(
    path: str | Path, names: Collection[str], levels: Collection[str]
) -> dict[str, Any]:
    """Return the covariates `names` of units to predict for, from a file with a header.

    Those in `levels` are read as text, and the others as numbers.
    """
    sheet = read_sheet(path, unmerge=True)
    filled = ((line, cells) for line, cells in sheet.rows() if any(map(str.strip, cells)))
    rows = list(itertools.islice(filled, _MOST_NEW_ROWS + 2))
    wanted = set(map(words.key, names))
    heads = (at for at, (_, cells) in enumerate(rows[:20]) if wanted <= set(map(words.key, cells)))
    start = next(heads, 0)  # past any title
    if len(rows) > _MOST_NEW_ROWS + 1 or len(rows) < start + 2:
        raise sheet.error(f"it must have a header, and then 1 to {_MOST_NEW_ROWS:,} units")
    header = [cell.strip() for cell in rows[start][1]]
    body = rows[start + 1 :]
    for line, cells in body:
        if any(cells[len(header) :]):
            raise sheet.error("the row has more cells than the header", line)
    return {name: _new_covariate(sheet, header, body, name, name in levels) for name in names}


def _new_covariate(
    sheet: Sheet, header: list[str], body: list[NumberedRow], name: str, as_levels: bool
) -> np.ndarray:
    """Return the column headed `name` in a file of new units."""
    places = [at for at, text in enumerate(header) if text == name]
    places = places or [at for at, text in enumerate(header) if words.key(text) == words.key(name)]
    if len(places) != 1:
        raise sheet.error(f"{clipped(name)!r} names no single column among {listing(header)}")
    (place,) = places
    texts = [row[place].strip() if place < len(row) else "" for _, row in body]
    cells = np.array(texts, numerals.TEXT)

    def complain(row: int, problem: str) -> InputError:
        return sheet.error(f"{clipped(cells[row])!r} in {clipped(name)!r} {problem}", body[row][0])

    if (is_missing := np.isin(np.strings.lower(cells), _MISSING)).any():
        raise complain(int(is_missing.argmax()), "is a missing value")
    return cells.astype(object) if as_levels else _finite_numbers(cells, sheet, None, complain)


# Groups, and modes of failure.


class RowLabels(NamedTuple):
    """The group or the mode of failure of each row of the data."""

    heading: str
    values: np.ndarray  # text; "" for a row that has no mode
    are_modes: bool


def row_labels(table: ChosenCells, data: SurvivalData, rows: Any) -> RowLabels | None:
    """Return the groups or modes, if the file has any. `rows` is as `from_cells` gives it."""
    if Role.GROUPS in table.cells:
        _check_filled(table, Role.GROUPS)
        groups = np.strings.replace(table.cells[Role.GROUPS], DATE_TAG, "")
        groups = np.strings.replace(groups, " 00:00:00", "")
        return RowLabels(table.roles[Role.GROUPS].label, groups[rows], are_modes=False)
    if Role.MODES in table.cells:
        modes = failure_modes(table, Role.MODES)[rows]
        return RowLabels(table.roles[Role.MODES].label, modes, are_modes=True)
    if Role.INFERRED_MODES not in table.cells:
        return None

    # A column that was not asked for must name several modes, and only for units that failed.
    column = table.roles[Role.INFERRED_MODES]
    modes = failure_modes(table, Role.INFERRED_MODES)[rows]
    failed = data.upper < np.inf
    if len(set(modes[failed].tolist()) - {""}) < 2:
        return None
    if (modes[~failed] != "").any():
        table.notes.append(
            f"{column} is filled in for some survivors too. If it has the modes of failure, give "
            f"--modes {column.argument}."
        )
        return None
    return RowLabels(column.label, modes, are_modes=True)


def failure_modes(table: ChosenCells, role: Role) -> np.ndarray:
    """Return each row's mode of failure, or "" where its cell names none."""
    cells = table.cells[role]
    table.require(role, ~are_uncalculated(cells), RECALCULATE)
    return unify_mode_spellings(cells)


def unify_mode_spellings(cells: np.ndarray) -> np.ndarray:
    """Return the modes, each spelled as it first appears. Words for no failure become ""."""
    firsts: dict[str, str] = {}
    names = {
        cell: "" if names_no_mode(cell) else firsts.setdefault(words.code(cell), cell)
        for cell in dict.fromkeys(cells.tolist())
    }
    return np.array(list(map(names.__getitem__, cells.tolist())), numerals.TEXT)


def names_no_mode(cell: str) -> bool:
    """Return whether a cell in a column of modes is empty, or says that nothing failed."""
    return words.code(cell) in ("", "0", *words.MISSING) or says_no_failure(cell)


def says_no_failure(cell: str) -> bool:
    """Return whether a cell says that the unit survived. "Suspension" may be a vehicle's."""
    code = words.code(cell)
    is_said = SURVIVAL.search(code) or code in words.PLAINLY_RUNNING or code.startswith(_WITHDRAWN)
    return bool(is_said) and code != "suspension"


def may_hold_modes(column: FileColumn) -> bool:
    """Return whether the heading is one such as "Failure mode" or "Root cause"."""
    return bool(column.words & words.CAUSES) and column.words <= _WORDS_OF_MODES
