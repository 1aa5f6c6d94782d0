"""A caller's table of covariates, as columns of numbers or of levels."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError

Columns = Mapping[str, pd.Series]


def as_frame(given: Any) -> pd.DataFrame:
    """Rows are matched by position. A mapping of single values is one row."""
    if isinstance(given, Mapping):
        lists: dict[Any, Any] = {name: getattr(own, "array", own) for name, own in given.items()}
        is_one_row = all(np.ndim(own) == 0 for own in lists.values())
        given = {name: [own] for name, own in lists.items()} if is_one_row else lists
    try:
        frame = pd.DataFrame(given, copy=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"covariates must be a table, such as a DataFrame: {error}") from None
    is_unnamed = isinstance(frame.columns, pd.RangeIndex)
    return frame.set_axis([f"{'x' * is_unnamed}{name}" for name in frame.columns], axis=1)


def columns_of(frame: pd.DataFrame, names: Iterable[str]) -> dict[str, pd.Series]:
    """Copies, so that a fit does not change with its caller's table."""
    found = {}
    for name in names:
        if (times := list(frame.columns).count(name)) != 1:
            how = "twice among" if times else "not among"
            known = listing(list(frame.columns))
            raise InputError(f"{clipped(name)!r} is {how} the covariates, which are {known}")
        found[name] = _column(name, frame[name])
    return found


def _column(name: str, given: pd.Series) -> pd.Series:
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
    return pd.Series(levels.remove_unused_categories().rename_categories(str).copy())


def rows_named(chosen: np.ndarray) -> str:
    rows = np.flatnonzero(chosen)
    return f"row {rows[0]}, counting from 0" + f", and {rows.size - 1:,} more" * (rows.size > 1)


def is_categorical(column: Any) -> bool:
    return isinstance(getattr(column, "dtype", None), pd.CategoricalDtype)


def as_record(columns: Columns) -> dict[str, Any]:
    return {
        name: {"levels": list(column.cat.categories), "codes": column.cat.codes.tolist()}
        if is_categorical(column)
        else column.tolist()
        for name, column in columns.items()
    }


def from_record(record: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: pd.Categorical.from_codes(own["codes"], own["levels"])
        if isinstance(own, dict)
        else own
        for name, own in record.items()
    }
