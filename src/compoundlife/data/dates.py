"""Lifetimes from the dates on which they started and ended."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.data import calendar
from compoundlife.data.vocabulary import MISSING, PLAINLY_RUNNING, Role
from compoundlife.errors import InputError

_DAY = 86_400
SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": _DAY,
    "weeks": 7 * _DAY,
    "months": 365.25 / 12 * _DAY,
    "years": 365.25 * _DAY,
}
_NO_DATE = ["", "nat", *MISSING, *PLAINLY_RUNNING]
DateComplaint = Callable[[Role, int, str], InputError]  # given START or END, a row and its problem


@dataclass(frozen=True)
class DateSettings:
    """How dates become lifetimes, and what messages call the options that say so."""

    as_of: str | None  # the date on which the units with no end were still running
    unit: str
    order: str | None
    as_of_option: str = "--as-of"
    order_option: str = "--date-order"


def durations(
    start: Any,
    end: Any,
    as_of: Any = None,
    *,
    event: Any = None,
    unit: str = "days",
    order: str | None = None,
) -> dict[str, np.ndarray]:
    """Return the lifetimes between start and end dates, as arguments for `fit` or `compare`.

    A unit that failed on the day it started is taken to have failed within that day.

    Parameters
    ----------
    start, end : array_like
        Each unit's dates, or their text. A unit with no end was still running on `as_of`.
    as_of : date or str, optional
        The date on which the units with no end were last known to be running.
    event : array_like, optional
        1 if the unit failed on its end date, and 0 if it was still running then. Without it,
        every end is a failure.
    unit : {"seconds", "minutes", "hours", "days", "weeks", "months", "years"}
        The unit of the lifetimes. A year is 365.25 days, and a month is a twelfth of that.
    order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, for text that could be read in several ways.

    Returns
    -------
    dict
        The arrays `times` and `upper`. `upper` is inf for a unit that was still running.

    Examples
    --------
    >>> durations(["2024-01-01", "2024-02-01"], ["2024-01-11", None], as_of="2024-03-01")
    {'times': array([10., 29.]), 'upper': array([10., inf])}
    """
    starts = np.array([str(date) for date in _flattened("start", start)], str)
    ends = np.array([str(date) for date in _flattened("end", end)], str)
    flags = None if event is None else _flattened("event", event)
    if ends.size != starts.size or (flags is not None and flags.size != starts.size):
        raise InputError("start, end and event must have one value for each unit")
    if flags is not None and not np.isin(flags, (0, 1)).all():
        raise InputError("event must be 1 (failed) or 0 (still running)")

    def complain(role: Role, row: int, problem: str) -> InputError:
        dates = starts if role == Role.START else ends
        return InputError(f"{role}[{row}], {str(dates[row])!r}, {problem}")

    settings = DateSettings(None if as_of is None else str(as_of), unit, order, "as_of", "order")
    failed = None if flags is None else flags == 1
    lower, upper = lifetimes_between(starts, ends, failed, settings, complain)
    return {"times": lower, "upper": upper}


def _flattened(name: str, values: Any) -> np.ndarray:
    try:
        return np.ravel(values)
    except ValueError:  # nested lists of unequal lengths
        raise InputError(f"{name} must have one value for each unit") from None


def has_date(cells: np.ndarray) -> np.ndarray:
    """Return whether each cell is filled in, with more than a word for missing or running."""
    return ~np.isin(np.strings.lower(cells), _NO_DATE)


def lifetimes_between(
    starts: np.ndarray,
    ends: np.ndarray,
    failed: np.ndarray | None,
    settings: DateSettings,
    complain: DateComplaint,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper ends of each life. Without `failed`, every end is a failure."""
    if settings.unit not in SECONDS_IN:
        raise InputError(f"the unit is one of {', '.join(SECONDS_IN)}; got {settings.unit!r}")

    def require(role: Role, good: np.ndarray, problem: str) -> None:
        if not good.all():
            raise complain(role, int(good.argmin()), problem)

    def complain_of_text(text: str, problem: str) -> InputError:
        for role, cells in ((Role.START, starts), (Role.END, ends)):
            if (cells == text).any():
                return complain(role, int((cells == text).argmax()), problem)
        return InputError(f"the as-of date {text!r} {problem}")

    as_of = settings.as_of
    has_end = has_date(ends)
    if failed is None:
        failed = has_end
    require(Role.START, has_date(starts), "is not a date")
    require(Role.END, has_end | ~failed, "is not a date, but the unit failed")
    require(
        Role.END,
        has_end | (as_of is not None),
        "is not a date, so the unit is still running. Give the date on which that was so, with "
        f"{settings.as_of_option}",
    )

    texts = [*starts.tolist(), *ends[has_end].tolist()]
    if as_of:
        texts.append(as_of)
    moments = calendar.seconds_since_1970(
        texts, settings.order, settings.order_option, complain_of_text
    )
    now = moments[as_of] if as_of else np.inf
    first = np.array([moments[text] for text in starts.tolist()])
    last = np.array([moments.get(text, now) for text in ends.tolist()])
    latest = now + _DAY - 1 if as_of and ":" not in as_of else now  # a bare date lasts all day
    require(Role.START, first <= latest, "is after the as-of date")
    require(Role.END, last <= latest, "is after the as-of date")
    require(Role.END, (last >= first) | ~has_end, "is before its start")

    has_only_days = not (first % _DAY).any() and not (last[has_end] % _DAY).any()
    lower = np.maximum(last - first, 0.0)
    upper = np.where(failed, np.maximum(lower, _DAY if has_only_days else 0), np.inf)
    return lower / SECONDS_IN[settings.unit], upper / SECONDS_IN[settings.unit]
