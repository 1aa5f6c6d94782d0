"""Observed lifetimes: exact, censored, truncated and counted."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.scipy_censored import censored_intervals, is_censored_data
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
    cutoff: np.ndarray | None = None  # right truncation: seen only because it had failed by then

    @property
    def n(self) -> int:
        """Return the number of units. Weights are summed and rounded."""
        return _whole_units(self.count.sum())

    @property
    def failures(self) -> int:
        """Return the number of units that failed, whether at a known time or in an interval."""
        return _whole_units(self.count @ (self.upper < np.inf))

    @property
    def is_weighted(self) -> bool:
        """Return whether any count is a fraction."""
        return bool((self.count != np.floor(self.count)).any())

    @property
    def is_truncated(self) -> bool:
        """Return whether any row is truncated, on the left or on the right."""
        return self.cutoff is not None or bool(self.entry.any())

    @property
    def is_complete(self) -> bool:
        """Return whether every failure time is known, with no censoring or truncation."""
        return bool((self.lower == self.upper).all() and not self.is_truncated)

    @property
    def last_seen(self) -> float:
        """Return the greatest age at which a unit was observed."""
        return float(np.where(self.upper < np.inf, self.upper, self.lower)[self.count > 0].max())

    @property
    def is_right_censored(self) -> bool:
        """Return whether every unit either has a failure time or was still running."""
        return bool(((self.lower == self.upper) | (self.upper == np.inf)).all())

    def rows(self, chosen: np.ndarray) -> "SurvivalData":
        """Return the rows that a mask or an array of indices picks."""
        cutoff = None if self.cutoff is None else self.cutoff[chosen]
        return SurvivalData(
            self.lower[chosen], self.upper[chosen], self.count[chosen], self.entry[chosen], cutoff
        )

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "SurvivalData":
        """Return the data with every column of times passed through a nondecreasing function."""
        cutoff = None if self.cutoff is None else change(self.cutoff)
        return SurvivalData(
            change(self.lower), change(self.upper), self.count, change(self.entry), cutoff
        )

    def grouped(self) -> "SurvivalData":
        """Return the rows in order of time, with equal ones merged and empty ones dropped."""
        keys = [key for key in (self.cutoff, self.entry, self.upper, self.lower) if key is not None]
        order = np.lexsort(keys)
        order = order[self.count[order] > 0]
        rows = np.stack([key[order] for key in keys])
        firsts = np.flatnonzero(np.append(True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)))
        return replace(self.rows(order[firsts]), count=np.add.reduceat(self.count[order], firsts))

    def resampled(self, rng: np.random.Generator) -> np.ndarray:
        """Return the counts of a nonparametric bootstrap sample.

        Units are drawn with replacement. In weighted data, each row is one unit.
        """
        if not self.is_weighted:
            return rng.multinomial(self.n, self.count / self.n).astype(float)
        is_seen = self.count > 0
        return self.count * rng.multinomial(is_seen.sum(), is_seen / is_seen.sum())


def _whole_units(total: float) -> int:
    """Return a total weight as a number of units, which is at least 1 unless the total is 0."""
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
    """Return a caller's columns, checked, as read-only data. `fit` says what each column means."""
    if is_censored_data(times):
        if any(column is not None for column in (event, count, upper, entry, weights, cutoff)):
            raise InputError(
                "a CensoredData reorders its rows and holds its own censoring, so it cannot go "
                "with event, count, upper, entry, weights or cutoff"
            )
        times, upper = censored_intervals(times)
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
    units = _weighted_counts(count, weights, lower.size)
    since = np.zeros(lower.size) if entry is None else _column("entry", entry, lower.size)
    check_times("entry", since)
    is_left_censored = (lower == 0) & (end > since) & (end < np.inf)
    lower = np.where(is_left_censored, since, lower)  # it cannot have failed before its entry
    require("entry", since, since <= lower, "no later than its time")
    for column in (lower, end, units, since):
        column.flags.writeable = False
    return SurvivalData(
        lower, end, units, since, None if cutoff is None else _cutoffs(cutoff, end, since)
    )


def _weighted_counts(count: ArrayLike | None, weights: ArrayLike | None, size: int) -> np.ndarray:
    """Return each row's count times its weight. Either is 1 if it is not given."""
    units = np.ones(size) if count is None else _column("count", count, size)
    is_whole = (units >= 0) & (units < 2**53) & (units == np.floor(units))
    require("count", units, is_whole, "a whole number, 0 or more; weights may be fractions")
    if weights is not None:
        shares = _column("weights", weights, size)
        require("weights", shares, (shares >= 0) & (shares < 2**53), "finite and not negative")
        units *= shares
    return units


def _cutoffs(given: ArrayLike, upper: np.ndarray, entry: np.ndarray) -> np.ndarray | None:
    """Return the ages of right truncation, or None if all are inf. One number serves every row."""
    cutoff = numeric_argument("cutoff", given)
    cutoff = _column("cutoff", cutoff if cutoff.ndim else np.full(upper.size, cutoff), upper.size)
    cutoff[np.isnan(cutoff)] = np.inf
    rule = "inf for a unit still running, since a cutoff means that the unit had failed by then"
    require("cutoff", cutoff, (upper < np.inf) | (cutoff == np.inf), rule)
    require("cutoff", cutoff, (cutoff >= upper) & (cutoff > entry), "no earlier than its failure")
    cutoff.flags.writeable = False
    return cutoff if (cutoff < np.inf).any() else None


def numeric_argument(name: str, values: ArrayLike) -> np.ndarray:
    """Return the argument `name` as a new array of floats, with nan for a missing value."""
    if is_censored_data(values):
        lower, upper = censored_intervals(values)
        if (lower != upper).any():
            raise InputError(f"{name} must be complete: only fit and compare take censored data")
        return lower
    try:
        array = np.asarray(values)
        if _holds_dates(array):
            raise TypeError("dates and durations have no single unit; convert them to numbers")
        if array.dtype.kind == "c":
            raise TypeError("these are complex")
        if np.ma.isMaskedArray(values):
            return np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
        if hasattr(values, "to_numpy"):
            return np.array(values.to_numpy(dtype=float, na_value=np.nan))
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None


def _holds_dates(array: np.ndarray) -> bool:
    if array.dtype != object:
        return array.dtype.kind in "mM"
    types = set(map(type, array.flat))
    return any(issubclass(kind, _DATED) or kind.__name__ == "Period" for kind in types)


def check_times(name: str, values: np.ndarray) -> None:
    """Raise an `InputError` unless every time in the argument `name` is finite and not negative."""
    if not (values.min() >= 0 and values.max() < np.inf):
        require(name, values, (values >= 0) & (values < np.inf), "finite and not negative")


def require(name: str, values: np.ndarray, good: np.ndarray, rule: str) -> None:
    """Raise an `InputError` for the first of `values` that is not `good`: "it must be `rule`"."""
    if not good.all():
        bad = np.argwhere(~good)
        others = f" (and {len(bad) - 1} more)" if len(bad) > 1 else ""
        place = ", ".join(map(str, bad[0]))
        raise InputError(f"{name}[{place}] is {values[tuple(bad[0])]:g}{others}; it must be {rule}")


def _column(name: str, values: ArrayLike, size: int | None) -> np.ndarray:
    """Return the argument `name` as a vector of floats, of length `size` if that is given."""
    column = np.atleast_1d(numeric_argument(name, values))
    if column.ndim == 2 and column.shape[1] == 1:
        column = column[:, 0]
    if column.ndim != 1:
        raise InputError(f"{name} must be one column; got shape {column.shape}")
    if size is not None and column.size != size:
        raise InputError(f"{name} has {column.size} values, but times has {size}")
    return column
