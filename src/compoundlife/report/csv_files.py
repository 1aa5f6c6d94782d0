"""Rows of results, written as CSV at full precision and read back.

A study's summary is written through this module alone, so that a change to the look of tables
reruns no simulation.
"""

import contextlib
import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

Row = Mapping[str, Any]  # the values of one row, by their columns' keys

_FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one of these
_SIGNED_NUMBER = re.compile(r"[-+]\d*\.?\d+([eE][-+]?\d+)?")


def to_csv(keys: Sequence[str], rows: Sequence[Row]) -> str:
    """Return CSV with `keys` as its header, and each row's values under them."""
    return rows_to_csv([keys, *([row.get(key) for key in keys] for row in rows)])


def rows_to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """Return CSV with a line for each sequence of values. None and nan are empty fields."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_field, row) for row in rows)
    return stream.getvalue()


def read_csv(path: Path) -> list[Row]:
    """Return the rows of a file that `to_csv` wrote. An empty field is read as nan."""
    with path.open(encoding="utf-8", newline="") as stream:
        return [{key: _value(text) for key, text in row.items()} for row in csv.DictReader(stream)]


def _field(value: Any) -> Any:
    """Return what is written for a value. Text that looks like a formula gets a leading quote."""
    if isinstance(value, str):
        is_formula = value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{value}" if is_formula and not _SIGNED_NUMBER.fullmatch(value) else value
    if value is None or math.isnan(value):
        return ""
    return repr(float(value)) if isinstance(value, float) else value


def _value(text: str) -> int | float | str:
    """Return the field as an integer or a float if it is one, and otherwise as text."""
    for convert in (int, float):
        with contextlib.suppress(ValueError):
            return convert(text or "nan")
    return text
