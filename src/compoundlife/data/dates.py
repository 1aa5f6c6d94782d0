"""Lifetimes from the dates on which they started and ended."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from compoundlife.data import calendar
from compoundlife.data.vocabulary import MISSING, PLAINLY_RUNNING
from compoundlife.errors import InputError

_DAY = 86_400
UNITS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": _DAY, "weeks": 7 * _DAY}
UNITS |= {"months": 365.25 / 12 * _DAY, "years": 365.25 * _DAY}
_NO_DATE = ["", "nat", *MISSING, *PLAINLY_RUNNING]
Complaint = Callable[[str, int, str], InputError]  # from "start" or "end", a row and a problem


@dataclass(frozen=True)
class Dates:
    as_of: str | None = None  # on which the units with no end were still running
    unit: str = "days"
    order: str | None = None


def durations(
    start: Any,
    end: Any,
    as_of: Any = None,
    *,
    event: Any = None,
    unit: str = "days",
    order: str | None = None,
) -> dict[str, np.ndarray]:
    """The `times` and `upper` for `fit` or `compare`, from dates or their text.

    A unit with no end was still running on `as_of`, and one with an `event` of 0 was on its end
    date. One that failed on the day it started is taken to have failed within that day.
    `order` is dmy, mdy or ymd, for text that could be read in several ways.

    >>> durations(["2024-01-01", "2024-02-01"], ["2024-01-11", None], as_of="2024-03-01")
    {'times': array([10., 29.]), 'upper': array([10., inf])}
    """
    starts, ends = (np.array([str(one) for one in np.ravel(own)], str) for own in (start, end))
    failed = None if event is None else np.ravel(event)
    if any(own is not None and own.size != starts.size for own in (ends, failed)):
        raise InputError("start, end and event must have one value for each unit")
    if failed is not None and not np.isin(failed, (0, 1)).all():
        raise InputError("event must be 1 (failed) or 0 (still running)")

    def complain(role: str, row: int, problem: str) -> InputError:
        problem = problem.replace("--as-of", "as_of").replace("--date-order", "order")
        return InputError(
            f"{role}[{row}], {str((starts if role == 'start' else ends)[row])!r}, {problem}"
        )

    dates = Dates(None if as_of is None else str(as_of), unit, order)
    lower, upper = between(starts, ends, None if failed is None else failed == 1, dates, complain)
    return {"times": lower, "upper": upper}


def has_date(cells: np.ndarray) -> np.ndarray:
    return ~np.isin(np.strings.lower(cells), _NO_DATE)


def between(
    starts: np.ndarray,
    ends: np.ndarray,
    failed: np.ndarray | None,
    dates: Dates,
    complain: Complaint,
) -> tuple[np.ndarray, np.ndarray]:
    """The lower and upper ends of each life. Without `failed`, every end is a failure."""
    if dates.unit not in UNITS:
        raise InputError(f"the unit is one of {', '.join(UNITS)}; got {dates.unit!r}")

    def require(role: str, good: np.ndarray, problem: str) -> None:
        if not good.all():
            raise complain(role, int(good.argmin()), problem)

    def of_text(text: str, problem: str) -> InputError:
        for role, cells in (("start", starts), ("end", ends)):
            if (cells == text).any():
                return complain(role, int((cells == text).argmax()), problem)
        return InputError(f"the as-of date {text!r} {problem}")

    has_start, has_end = has_date(starts), has_date(ends)
    require("start", has_start, "is not a date")
    failed = has_end if failed is None else failed
    require("end", has_end | ~failed, "is not a date, but the unit failed")
    advice = "so the unit is still running. Give the date on which that was so, with --as-of"
    require("end", has_end | (dates.as_of is not None), f"is not a date, {advice}")
    texts = [*starts.tolist(), *ends[has_end].tolist(), *filter(None, [dates.as_of])]
    known = calendar.seconds(texts, dates.order, of_text)
    now = known[dates.as_of] if dates.as_of else np.inf
    first, last = (
        np.array([known.get(text, now) for text in own.tolist()]) for own in (starts, ends)
    )
    is_daily = not (first % _DAY).any() and not (last[has_end] % _DAY).any()
    day_end = now + (_DAY - 1 if dates.as_of and ":" not in dates.as_of else 0)
    require("start", first <= day_end, "is after the as-of date")
    require("end", last <= day_end, "is after the as-of date")
    require("end", (last >= first) | ~has_end, "is before its start")
    lower = np.maximum(last - first, 0.0)
    upper = np.where(failed, np.maximum(lower, _DAY * is_daily), np.inf)
    return lower / UNITS[dates.unit], upper / UNITS[dates.unit]
