"""Dates as people write them. The order of day and month is never guessed."""

import datetime
import re
from collections.abc import Callable, Iterable
from typing import get_args

from compoundlife.data.read_options import DateOrder
from compoundlife.documents.workbooks.placeholders import DATE_TAG
from compoundlife.errors import InputError

ORDERS = get_args(DateOrder)
FOR_DATES = "for dates, give --start-date and --end-date, with --as-of for units still running"

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(.*?)(?:[T\s,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(z|utc|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)
_THREE_FIELDS = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/. ]*?[-/. ](\d\d?|[a-z]{3,9})[-/., ]+(\d{1,4})")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d\d?)([a-z]{3})(\d{4}|\d\d)")  # the second is SAS's
_EPOCH = datetime.datetime(1970, 1, 1)


def seconds_since_1970(
    texts: Iterable[str],
    order: str | None,
    order_option: str,
    complain: Callable[[str, str], InputError],
) -> dict[str, float]:
    """Return the moment that each distinct text stands for.

    All must have day, month and year in one order, which `order` or any one text may settle.
    If none does, the error asks for `order_option`. `complain` takes a text and its problem.
    """
    if order not in (None, *ORDERS):
        raise InputError(f"the order of a date is one of {', '.join(ORDERS)}; got {order!r}")
    readings = {text: _readings(text) for text in dict.fromkeys(texts)}
    possible = [order] if order else list(ORDERS)
    witness = ""  # the text that last ruled an order out
    for text, moments in readings.items():
        if not moments:
            problem = "is not a date, such as 2024-03-31"
            if text.isdecimal():
                problem += ". If it is a spreadsheet's serial number, format it as a date"
            raise complain(text, problem)
        remaining = [candidate for candidate in possible if candidate in moments]
        if not remaining:
            source = f", as {witness!r} is" if witness else ""
            raise complain(text, f"is not a date in the order {' or '.join(possible)}{source}")
        if remaining != possible:
            possible = remaining
            witness = text
    for text, moments in readings.items():
        candidates = [moments[candidate] for candidate in possible]
        if len(set(candidates)) > 1:
            days = [f"{_EPOCH + datetime.timedelta(seconds=at):%d %B %Y}" for at in candidates]
            raise complain(
                text,
                f"has an ambiguous day and month: it could be {' or '.join(dict.fromkeys(days))}. "
                f"Give {order_option} {' or '.join(possible)}",
            )
    return {text: moments[possible[0]] for text, moments in readings.items()}


def is_date(text: str) -> bool:
    """Return whether the text is a date in any order of day, month and year."""
    return bool(_readings(text))


def _readings(text: str) -> dict[str, float]:
    """Return the seconds since 1970, by each order in which the text is a date.

    A date that starts with its year, or names its month, reads the same under every order.
    """
    whole = _CLOCK.fullmatch(text.removeprefix(DATE_TAG).strip()[:60].replace("\n", " "))
    assert whole is not None
    date = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", whole[1].casefold())
    match = _THREE_FIELDS.fullmatch(date) or _COMPACT.fullmatch(date)
    if not match or (time_of_day := _time_of_day(*whole.groups()[1:])) is None:
        return {}
    fields = list(filter(None, match.groups()))
    readings = {}
    for order in ORDERS:
        if day := _day(**dict(zip(order, fields, strict=True))):
            readings[order] = (day - _EPOCH).total_seconds() + time_of_day
    is_unambiguous = len(fields[0]) == 4 or not date.isascii() or re.search("[a-z]", date)
    if readings and is_unambiguous:
        return dict.fromkeys(ORDERS, next(iter(readings.values())))
    return readings


def _day(d: str, m: str, y: str) -> datetime.datetime | None:
    """Return the start of the day, or None if there is no such day. Years 69 to 99 are 19xx."""
    if len(y) not in (2, 4) or len(d) > 2 or not (y + d).isdecimal():
        return None
    year = int(y)
    if len(y) == 2:
        year += 1900 if year > 68 else 2000
    named = [number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(m)]
    try:
        return datetime.datetime(year, named[0] if named else int(m), int(d))
    except ValueError:
        return None


def _time_of_day(hour: str, minute: str, second: str, am_pm: str, zone: str) -> float | None:
    """Return the seconds from midnight in UTC, or None if no clock shows this time."""
    hours, minutes, seconds = int(hour or 0), int(minute or 0), float(second or 0)
    if hours > (12 if am_pm else 23) or minutes > 59 or seconds >= 61:
        return None
    if am_pm:
        hours = hours % 12 + (12 if am_pm.casefold() == "pm" else 0)
    if zone and zone[0] in "+-":
        offset = 60 * int(zone[1:3]) + int(zone[-2:])
        minutes += -offset if zone[0] == "+" else offset
    return 3600 * hours + 60 * minutes + seconds
