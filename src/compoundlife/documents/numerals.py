"""Columns of numbers as people write them: decimal commas, thousands marks, powers of ten."""

import contextlib
import re
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np

from compoundlife.errors import InputError

DecimalMark = Literal["point", "comma"]
CellComplaint = Callable[[int, str], InputError]  # given a cell's index and its problem

TEXT = np.dtypes.StringDType()

_POWER = re.compile(
    r"\s*(?:[×x*·⋅]|\\times|\\cdot)\s*10\s*(?:\^|(?=[-+]))\s*[{(]?\s*([-+]?\d+)\s*[})]?"
)
_RAISED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ '\u2019\u00a0\u202f\u2009]\d{3})+(?:[.,]\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?")


def tidy(text: str) -> str:
    """Return a number with one spelling of digits, minus signs and powers of ten.

    Spaces and apostrophes between thousands are dropped. Commas and points stay as they are.
    """
    text = re.sub("[\u2212\u2013]", "-", text.strip().translate(_FULL_WIDTH))
    text = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    text = _POWER.sub(r"e\1", text)
    return re.sub(r"[^-+\d.,]", "", text) if _SPACED.fullmatch(text) else text


def is_number(text: str) -> bool:
    """Return whether the text is a number with either decimal mark, perhaps with a + after it."""
    return bool(_NUMBER.fullmatch(tidy(text).removesuffix("+").strip("'\" ")))


def evident_decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """Return the decimal mark of the first cell that shows one. 1,234 and 1.234 show none."""
    for cell in map(tidy, cells):
        marks = re.findall("[.,]", cell) if _NUMBER.fullmatch(cell) else []
        if len(marks) > 1 and marks[0] == marks[-1]:  # a repeated mark groups thousands
            return "point" if marks[0] == "," else "comma"
        if len(marks) > 1 or (marks and not _GROUPED[marks[0]].fullmatch(cell)):
            return "point" if marks[-1] == "." else "comma"
    return None


def parse(
    cells: np.ndarray, decimal: DecimalMark | None, point_may_group: bool, complain: CellComplaint
) -> np.ndarray:
    """Return a column of text as floats, with nan for an empty cell.

    With no `decimal`, the cells must show which mark it is. `point_may_group` says that the file
    may come from a country in which a point marks thousands.
    """
    values = np.full(cells.size, np.nan)
    filled = np.flatnonzero(cells != "")
    text = cells[filled]
    has_comma, has_point = (np.strings.find(text, mark) >= 0 for mark in ",.")
    is_in_doubt = has_comma.any() or (point_may_group and 0 < has_point.sum() < text.size)
    if decimal is None and is_in_doubt:
        decimal = _inferred_decimal_mark(cells, filled[has_comma | has_point], complain)

    # The quick way, for a column that NumPy reads as a person would.
    has_thousands = has_point if decimal == "comma" else has_comma
    if not has_thousands.any() and not (np.strings.find(text, "_") >= 0).any():
        pointed = np.strings.replace(text, ",", ".") if has_comma.any() else text
        with contextlib.suppress(ValueError):
            values[filled] = pointed.astype(float)
        if not np.isnan(values[filled]).any():
            return values

    for index in filled:
        value = _value(cells[index], decimal or "point")
        if value is None:
            mark = f" with a decimal {decimal}" if decimal and is_number(cells[index]) else ""
            raise complain(int(index), f"is not a number{mark}")
        values[index] = value
    return values


def _inferred_decimal_mark(
    cells: np.ndarray, marked: np.ndarray, complain: CellComplaint
) -> DecimalMark | None:
    """Return the mark that the cells at the indices `marked` show, and refuse ambiguous ones."""
    decimal = evident_decimal_mark(cells[marked])
    doubtful = next((index for index in marked if is_number(cells[index])), None)
    if decimal is None and doubtful is not None:
        raise complain(
            int(doubtful),
            "could have a decimal mark or a thousands mark; say which mark is the decimal one "
            "with --decimal point or --decimal comma",
        )
    return decimal


def _value(cell: str, decimal: DecimalMark) -> float | None:
    """Return the number in a cell, or None if it holds none with this decimal mark."""
    text = tidy(cell.strip("'\" "))
    if text.casefold().lstrip("+") in ("inf", "infinity", "∞"):
        return np.inf
    if not _NUMBER.fullmatch(text):
        return None
    mark, thousands = ".," if decimal == "point" else ",."
    whole, has_mark, fraction = text.partition(mark)
    if thousands in whole and not _GROUPED[thousands].fullmatch(whole):
        return None
    whole = whole.replace(thousands, "")
    try:
        return float(f"{whole}.{fraction}" if has_mark else whole)
    except ValueError:
        return None
