"""Observed lifetimes: exact, censored, truncated and counted."""

import datetime
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.errors import InputError

_DATED = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


@dataclass(frozen=True, eq=False)
class SurvivalData:
    """Each row is `count` units, seen from age `entry`, that failed between `lower` and `upper`.

    The two are equal for a failure time. `upper` is inf for a unit still running, and `lower` is
    0 for one that had failed by its first inspection. A count may be a fractional weight.
    """

    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    entry: np.ndarray
    cutoff: np.ndarray | None = None  # the row was seen only because it had failed by then

    @property
    def n(self) -> int:
        return _units(self.count.sum())

    @property
    def failures(self) -> int:
        return _units(self.count @ (self.upper < np.inf))

    @property
    def is_weighted(self) -> bool:
        return bool((self.count != np.floor(self.count)).any())

    @property
    def is_truncated(self) -> bool:
        return self.cutoff is not None or bool(self.entry.any())

    @property
    def is_complete(self) -> bool:
        return bool((self.lower == self.upper).all() and not self.is_truncated)

    @property
    def last_seen(self) -> float:
        """The greatest age at which a unit was looked at."""
        return float(np.where(self.upper < np.inf, self.upper, self.lower)[self.count > 0].max())

    @property
    def is_right_censored(self) -> bool:
        """Whether every unit either has a failure time or was still running."""
        return bool(((self.lower == self.upper) | (self.upper == np.inf)).all())

    def rows(self, chosen: np.ndarray) -> "SurvivalData":
        cutoff = None if self.cutoff is None else self.cutoff[chosen]
        return SurvivalData(
            self.lower[chosen], self.upper[chosen], self.count[chosen], self.entry[chosen], cutoff
        )

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "SurvivalData":
        """With every column of times changed, by a function that never falls."""
        cutoff = None if self.cutoff is None else change(self.cutoff)
        return SurvivalData(
            change(self.lower), change(self.upper), self.count, change(self.entry), cutoff
        )

    def grouped(self) -> "SurvivalData":
        """In order, with equal rows merged and empty ones gone."""
        keys = [key for key in (self.cutoff, self.entry, self.upper, self.lower) if key is not None]
        order = np.lexsort(keys)
        order = order[self.count[order] > 0]
        rows = np.stack([key[order] for key in keys])
        firsts = np.flatnonzero(np.append(True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)))
        return replace(self.rows(order[firsts]), count=np.add.reduceat(self.count[order], firsts))

    def resampled(self, rng: np.random.Generator) -> np.ndarray:
        """New counts, from units drawn with replacement. A row with a weight is one unit."""
        if not self.is_weighted:
            return rng.multinomial(self.n, self.count / self.n).astype(float)
        is_seen = self.count > 0
        return self.count * rng.multinomial(is_seen.sum(), is_seen / is_seen.sum())


def _units(total: float) -> int:
    return max(round(total), math.ceil(min(total, 1)))


def as_survival_data(
    times: ArrayLike,
    event: ArrayLike | None = None,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    cutoff: ArrayLike | None = None,
) -> SurvivalData:
    """Check a caller's columns and build the record. `fit` says what each means."""
    if is_censored_data(times):
        if any(column is not None for column in (event, count, upper, entry, weights, cutoff)):
            raise InputError(
                "a CensoredData reorders its rows and holds its own censoring, so it cannot go "
                "with event, count, upper, entry, weights or cutoff"
            )
        times, upper = _intervals(times)
    lower = _column("times", times, None)
    if lower.size == 0:
        raise InputError("times is empty")
    check_times("times", lower)
    end = lower
    if event is not None and upper is not None:
        raise InputError("give event or upper, not both: an upper of inf means still running")
    if event is not None:
        flags = _column("event", event, lower.size)
        require("event", flags, (flags == 0) | (flags == 1), "1 (failed) or 0 (still running)")
        end = np.where(flags == 1, lower, np.inf)
    if upper is not None:
        end = _column("upper", upper, lower.size)
        end[np.isnan(end)] = np.inf
        require("upper", end, end >= lower, "no earlier than its time")
    units = np.ones(lower.size) if count is None else _column("count", count, lower.size)
    whole = (units >= 0) & (units < 2**53) & (units == np.floor(units))
    require("count", units, whole, "a whole number, 0 or more; weights may be fractions")
    if weights is not None:
        shares = _column("weights", weights, lower.size)
        require("weights", shares, (shares >= 0) & (shares < 2**53), "finite and not negative")
        units *= shares
    since = np.zeros(lower.size) if entry is None else _column("entry", entry, lower.size)
    check_times("entry", since)
    lower = np.where((lower == 0) & (end > since) & (end < np.inf), since, lower)
    require("entry", since, since <= lower, "no later than its time")
    for column in (lower, end, units, since):
        column.flags.writeable = False
    return SurvivalData(
        lower, end, units, since, None if cutoff is None else _cutoffs(cutoff, end, since)
    )


def _cutoffs(given: ArrayLike, upper: np.ndarray, entry: np.ndarray) -> np.ndarray | None:
    """One number stands for every row."""
    cutoff = numbers("cutoff", given)
    cutoff = _column("cutoff", cutoff if cutoff.ndim else np.full(upper.size, cutoff), upper.size)
    cutoff[np.isnan(cutoff)] = np.inf
    rule = "inf for a unit still running, since a cutoff means that the unit had failed by then"
    require("cutoff", cutoff, (upper < np.inf) | (cutoff == np.inf), rule)
    require("cutoff", cutoff, (cutoff >= upper) & (cutoff > entry), "no earlier than its failure")
    cutoff.flags.writeable = False
    return cutoff if (cutoff < np.inf).any() else None


def is_censored_data(values: object) -> bool:
    """Without importing scipy.stats, which takes most of a second."""
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(values, stats.CensoredData)


def _intervals(data: Any) -> tuple[np.ndarray, np.ndarray]:
    """SciPy has no public way to read a CensoredData."""
    exact, left, right, between = data._uncensored, data._left, data._right, data._interval
    lower = np.concatenate([exact, right, np.zeros(left.size), between[:, 0]])
    return lower, np.concatenate([exact, right + np.inf, left, between[:, 1]])


def numbers(name: str, values: ArrayLike) -> np.ndarray:
    """A new array of floats. A missing or masked value becomes nan."""
    if is_censored_data(values):
        lower, upper = _intervals(values)
        if (lower != upper).any():
            raise InputError(f"{name} must be complete: only fit and compare take censored data")
        return lower
    try:
        array = np.asarray(values)
        kind, types = array.dtype.kind, set(map(type, array.flat)) if array.dtype == object else ()
        if kind in "mM" or any(issubclass(t, _DATED) or t.__name__ == "Period" for t in types):
            raise TypeError("dates and durations have no single unit; convert them to numbers")
        if kind == "c":
            raise TypeError("these are complex")
        if np.ma.isMaskedArray(values):
            return np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
        if hasattr(values, "to_numpy"):
            return np.array(values.to_numpy(dtype=float, na_value=np.nan))
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None


def check_times(name: str, values: np.ndarray) -> None:
    if not (values.min() >= 0 and values.max() < np.inf):
        require(name, values, (values >= 0) & (values < np.inf), "finite and not negative")


def require(name: str, values: np.ndarray, good: np.ndarray, rule: str) -> None:
    if not good.all():
        bad = np.argwhere(~good)
        others = f" (and {len(bad) - 1} more)" if len(bad) > 1 else ""
        place = ", ".join(map(str, bad[0]))
        raise InputError(f"{name}[{place}] is {values[tuple(bad[0])]:g}{others}; it must be {rule}")


def _column(name: str, values: ArrayLike, size: int | None) -> np.ndarray:
    column = np.atleast_1d(numbers(name, values))
    if column.ndim == 2 and column.shape[1] == 1:
        column = column[:, 0]
    if column.ndim != 1:
        raise InputError(f"{name} must be one column; got shape {column.shape}")
    if size is not None and column.size != size:
        raise InputError(f"{name} has {column.size} values, but times has {size}")
    return column
