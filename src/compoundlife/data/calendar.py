"""Dates as people write them. The order of day and month is never guessed."""

import contextlib
import datetime
import re
from collections.abc import Callable, Iterable

from compoundlife.documents.workbooks import DATE
from compoundlife.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(.*?)(?:[T\s,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(z|utc|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)
_THREE = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/. ]*?[-/. ](\d\d?|[a-z]{3,9})[-/., ]+(\d{1,4})")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d\d?)([a-z]{3})(\d{4}|\d\d)")  # the second is SAS's
_EPOCH = datetime.datetime(1970, 1, 1)


def seconds(
    texts: Iterable[str], order: str | None, complain: Callable[[str, str], InputError]
) -> dict[str, float]:
    """Since 1970, for each distinct text. All must be in one order, which any one may settle."""
    if order not in (None, *ORDERS):
        raise InputError(f"the order of a date is one of {', '.join(ORDERS)}; got {order!r}")
    readings = {text: _readings(text) for text in dict.fromkeys(texts)}
    possible, witness = [order] if order else list(ORDERS), ""
    for text, own in readings.items():
        if not own:
            hint = (
                ". If it is a spreadsheet's serial number, format it as a date" * text.isdecimal()
            )
            raise complain(text, f"is not a date, such as 2024-03-31{hint}")
        if not (left := [one for one in possible if one in own]):
            source = f", as {witness!r} is" * bool(witness)
            raise complain(text, f"is not a date in the order {' or '.join(possible)}{source}")
        possible, witness = left, text if left != possible else witness
    for text, own in readings.items():
        if len({own[one] for one in possible}) > 1:
            days = [f"{_EPOCH + datetime.timedelta(seconds=own[one]):%d %B %Y}" for one in possible]
            raise complain(
                text,
                f"has an ambiguous day and month: it could be {' or '.join(dict.fromkeys(days))}. "
                f"Give --date-order {' or '.join(possible)}",
            )
    return {text: own[possible[0]] for text, own in readings.items()}


def is_date(text: str) -> bool:
    return bool(_readings(text))


def _readings(text: str) -> dict[str, float]:
    """By each order in which it is a date. One that can be read only one way suits every order."""
    whole = _CLOCK.fullmatch(text.removeprefix(DATE).strip()[:60].replace("\n", " "))
    assert whole is not None
    date = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", whole[1].casefold())
    if not (found := _THREE.fullmatch(date) or _COMPACT.fullmatch(date)):
        return {}
    fields, readings = list(filter(None, found.groups())), {}
    for order in ORDERS:
        with contextlib.suppress(ValueError, OverflowError):
            day = _day(**dict(zip(order, fields, strict=True)))
            readings[order] = (day - _EPOCH).total_seconds() + _time_of_day(*whole.groups()[1:])
    is_plain = (
        len(fields[0]) == 4 or not date.replace(" ", "").isascii() or re.search("[a-z]", date)
    )
    return (
        dict.fromkeys(ORDERS, next(iter(readings.values()))) if readings and is_plain else readings
    )


def _day(d: str, m: str, y: str) -> datetime.datetime:
    if len(y) not in (2, 4) or len(d) > 2:
        raise InputError
    named = [at for at, name in enumerate(_MONTHS.split(), 1) if name.startswith(m)]
    century = 0 if len(y) == 4 else 1900 if int(y) > 68 else 2000
    return datetime.datetime(century + int(y), named[0] if named else int(m), int(d))


def _time_of_day(hour: str, minute: str, second: str, half: str, zone: str) -> float:
    hours, minutes, rest = int(hour or 0), int(minute or 0), float(second or 0)
    if hours > (12 if half else 23) or minutes > 59 or rest >= 61:
        raise InputError
    hours = hours % 12 + 12 * (half.casefold() == "pm") if half else hours
    if zone and zone[0] in "+-":
        minutes -= int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[-2:]))
    return 3600 * hours + 60 * minutes + rest
