"""Dicts and arrays that cannot be changed, of which the public results are made."""

from collections.abc import Iterable
from typing import Any, NoReturn

import numpy as np


class FrozenDict(dict):
    """A dict that refuses to change, and still prints, compares and saves as a dict."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def read_only(values: np.ndarray, is_single: bool = False) -> Any:
    """Return the array, locked against writing, whose first axis is the samples.

    If the caller gave a single sample and not a table, that axis is dropped.
    """
    values.flags.writeable = False
    if not is_single:
        return values
    return values[0].item() if values.ndim == 1 else values[0]


def read_only_by_name(
    names: Iterable[str], rows: np.ndarray, is_single: bool = False
) -> dict[str, Any]:
    """Return a frozen dict from each name to its row, as `read_only` gives that row."""
    pairs = zip(names, rows, strict=True)
    return FrozenDict({name: read_only(row, is_single) for name, row in pairs})
