"""A user's text in a message, which stays short however much of it there is."""

from collections.abc import Sequence

_MOST_LISTED = 6
FOR_DATES = "for dates, give --start-date and --end-date, with --as-of for units still running"


def clipped(text: str) -> str:
    return str(text) if len(text) <= 40 else f"{text[:39]}…"


def listing(names: Sequence[str], quoted: bool = True) -> str:
    shown = [repr(clipped(name)) if quoted else name for name in names[:_MOST_LISTED]]
    shown += [f"{len(names) - _MOST_LISTED:,} more"] * (len(names) > _MOST_LISTED)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
