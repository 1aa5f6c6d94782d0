"""A user's text in a message, which stays short however much of it there is."""

from collections.abc import Sequence

from compoundlife.prose import listed

_MOST_LISTED = 6


def clipped(text: str) -> str:
    """Return the text, cut to 40 characters with an ellipsis if it is longer."""
    return str(text) if len(text) <= 40 else f"{text[:39]}…"


def listing(names: Sequence[str], quoted: bool = True) -> str:
    """Return the first few names as a phrase, such as "'a', 'b' and 12 more"."""
    shown = [repr(clipped(name)) if quoted else name for name in names[:_MOST_LISTED]]
    if len(names) > _MOST_LISTED:
        shown.append(f"{len(names) - _MOST_LISTED:,} more")
    return listed(shown)
