"""The cells of a workbook that hold neither a number nor text: dates, and uncalculated formulas.

Neither may pass for a number or for an empty cell. Cells travel in arrays of strings, so each is
given as a tag and what is known of it. A tag reads as English, so the cell can be shown as it is.
"""

import numpy as np

DATE_TAG = "the date or clock time "
UNCALCULATED_TAG = "the formula in "
RECALCULATE = "has no stored value. Open the workbook in a spreadsheet program and save it again"


def date_cell(value: object) -> str:
    """Return the cell that stands for a date, a time of day or a duration."""
    return f"{DATE_TAG}{value}"


def uncalculated_cell(reference: str) -> str:
    """Return the cell that stands for a formula with no stored value, at a place such as B3."""
    return UNCALCULATED_TAG + reference


def is_date_cell(cell: str) -> bool:
    """Return whether `date_cell` made the cell."""
    return cell.startswith(DATE_TAG)


def is_uncalculated(cell: str) -> bool:
    """Return whether `uncalculated_cell` made the cell."""
    return cell.startswith(UNCALCULATED_TAG)


def are_uncalculated(cells: np.ndarray) -> np.ndarray:
    """Return `is_uncalculated` of each cell in an array."""
    return np.strings.startswith(cells, UNCALCULATED_TAG)
