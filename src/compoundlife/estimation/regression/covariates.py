"""A caller's table of covariates, as columns of numbers or of levels."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError

Columns = Mapping[str, pd.Series]


def as_frame(given: Any) -> pd.DataFrame:
    """Return a caller's table as a data frame, whose columns are named by text.

    Rows are matched by position. A mapping of single values is one row, and the columns of a bare
    array are x0, x1 and so on.
    """
    try:
        if isinstance(given, Mapping):
            given = {name: getattr(values, "array", values) for name, values in given.items()}
            if all(np.ndim(values) == 0 for values in given.values()):
                given = {name: [value] for name, value in given.items()}
        frame = pd.DataFrame(given, copy=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"covariates must be a table, such as a DataFrame: {error}") from None
    prefix = "x" if isinstance(frame.columns, pd.RangeIndex) else ""
    return frame.set_axis([f"{prefix}{name}" for name in frame.columns], axis=1)


def columns_of(frame: pd.DataFrame, names: Iterable[str]) -> dict[str, pd.Series]:
    """Return checked copies of the named columns, so that a fit does not change with the table."""
    known = list(frame.columns)
    columns = {}
    for name in names:
        if known.count(name) != 1:
            how = "twice among" if name in known else "not among"
            raise InputError(
                f"{clipped(name)!r} is {how} the covariates, which are {listing(known)}"
            )
        columns[name] = _checked_column(name, frame[name])
    return columns


def _checked_column(name: str, given: pd.Series) -> pd.Series:
    """Return a copy of a column with no gaps, as integers, floats, or levels named by text."""
    if (is_missing := given.isna().to_numpy()).any():
        raise InputError(
            f"the covariate {clipped(name)!r} is missing in {rows_named(is_missing)}. Fill it in, "
            "or leave those units out"
        )
    kind = pd.api.types.infer_dtype(given)
    if kind in ("integer", "boolean"):
        return pd.Series(given.to_numpy(dtype=np.int64, copy=True), copy=False)
    if kind in ("floating", "mixed-integer-float", "decimal"):
        return pd.Series(given.to_numpy(dtype=float, copy=True), copy=False)
    if kind not in ("categorical", "string", "mixed", "mixed-integer", "empty"):
        raise InputError(f"the covariate {clipped(name)!r} is of type {kind}; give numbers or text")
    levels = pd.Categorical(given if kind == "categorical" else given.astype(str))
    levels = levels.remove_unused_categories()
    if len(set(map(str, levels.categories))) < len(levels.categories):
        raise InputError(f"the covariate {clipped(name)!r} has two levels that are written alike")
    return pd.Series(levels.rename_categories(str).copy())


def rows_named(chosen: np.ndarray) -> str:
    """Return words for an error that name the first of the chosen rows, and count the others."""
    rows = np.flatnonzero(chosen)
    others = f", and {rows.size - 1:,} more" if rows.size > 1 else ""
    return f"row {rows[0]}, counting from 0{others}"


def is_categorical(column: Any) -> bool:
    """Return whether a column holds levels, and not numbers."""
    return isinstance(getattr(column, "dtype", None), pd.CategoricalDtype)


def as_record(columns: Columns) -> dict[str, Any]:
    """Return the columns as JSON can hold them: a list of numbers, or levels with their codes."""
    return {
        name: {"levels": list(column.cat.categories), "codes": column.cat.codes.tolist()}
        if is_categorical(column)
        else column.tolist()
        for name, column in columns.items()
    }


def from_record(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return the columns that `as_record` saved, as a table that is yet to be checked."""
    return {
        name: pd.Categorical.from_codes(saved["codes"], saved["levels"])
        if isinstance(saved, dict)
        else saved
        for name, saved in record.items()
    }
