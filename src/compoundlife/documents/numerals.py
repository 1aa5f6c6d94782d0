"""Columns of numbers as people write them: decimal commas, thousands marks, powers of ten."""

import contextlib
import re
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np

from compoundlife.errors import InputError

Decimal = Literal["point", "comma"]
Complaint = Callable[[int, str], InputError]  # from a cell's index and what is wrong with it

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
    """One spelling of digits, minus signs and powers of ten, and no spaces between thousands."""
    text = re.sub("[\u2212\u2013]", "-", text.strip().translate(_FULL_WIDTH))
    text = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    text = _POWER.sub(r"e\1", text)
    return re.sub(r"[^-+\d.,]", "", text) if _SPACED.fullmatch(text) else text


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(text).removesuffix("+").strip("'\" ")))


def evidence(cells: Iterable[str]) -> Decimal | None:
    """The decimal mark that the first telling cell shows. 1,234 and 1.234 tell nothing."""
    for cell in map(tidy, cells):
        marks = re.findall("[.,]", cell) if _NUMBER.fullmatch(cell) else []
        if len(marks) > 1:
            return "point" if (marks[-1] == ".") == (marks[0] != marks[-1]) else "comma"
        if marks and not _GROUPED[marks[0]].fullmatch(cell):
            return "point" if marks[0] == "." else "comma"
    return None


def parse(
    cells: np.ndarray, decimal: Decimal | None, european: bool, complain: Complaint
) -> np.ndarray:
    """Floats, with nan for an empty cell. `european` says that a point may mark thousands."""
    values, filled = np.full(cells.size, np.nan), cells != ""
    text = cells[filled]
    has_comma, has_point = (np.strings.find(text, mark) >= 0 for mark in ",.")
    if decimal is None and (has_comma.any() or (european and 0 < has_point.sum() < text.size)):
        marked = has_comma | has_point
        decimal = evidence(text[marked])
        doubtful = next((i for i in np.flatnonzero(marked) if is_number(text[i])), None)
        if decimal is None and doubtful is not None:
            raise complain(
                int(np.flatnonzero(filled)[doubtful]),
                "could have a decimal mark or a thousands mark; say which mark is the decimal one "
                "with --decimal point or --decimal comma",
            )
    other = has_point if decimal == "comma" else has_comma
    if not other.any() and not (np.strings.find(text, "_") >= 0).any():
        with contextlib.suppress(ValueError):
            values[filled] = (
                np.strings.replace(text, ",", ".") if has_comma.any() else text
            ).astype(float)
            if not np.isnan(values[filled]).any():
                return values
    for index in np.flatnonzero(filled):
        try:
            values[index] = float(plain(cells[index], decimal or "point"))
        except ValueError:
            mark = f" with a decimal {decimal}" if decimal and is_number(cells[index]) else ""
            raise complain(int(index), f"is not a number{mark}") from None
    return values


def plain(cell: str, decimal: Decimal) -> str:
    """The number as Python writes it, with every digit kept."""
    text = tidy(cell.strip("'\" "))
    if text.casefold().lstrip("+") in ("inf", "infinity", "∞"):
        return "inf"
    mark, thousands = ".," if decimal == "point" else ",."
    whole, found, fraction = text.partition(mark)
    if not _NUMBER.fullmatch(text) or (
        thousands in whole and not _GROUPED[thousands].fullmatch(whole)
    ):
        raise InputError(f"{cell!r} is not a number")
    return whole.replace(thousands, "") + "." * bool(found) + fraction
