"""A column of status codes, as what became of each unit."""

import enum
from collections.abc import Collection

from compoundlife.lifetimes import vocabulary as words


class Fate(enum.IntEnum):
    FAILED = 0  # at its time, or within its interval
    RUNNING = 1
    BEFORE = 2  # failed by its time
    BETWEEN = 3
    EXACT = 4


CODES = {
    code: fate
    for fate, codes in (
        (Fate.FAILED, words.FAILED),
        (Fate.RUNNING, words.RUNNING),
        (Fate.BEFORE, words.BEFORE),
        (Fate.BETWEEN, words.BETWEEN),
        (Fate.EXACT, words.EXACT),
    )
    for code in codes
}
# R's Surv(time, time2, event, type = "interval"), which uses time2 for code 3 alone.
SURV_INTERVAL = {"0": Fate.RUNNING, "1": Fate.EXACT, "2": Fate.BEFORE, "3": Fate.BETWEEN}
_INITIALS = {"l": Fate.BEFORE, "r": Fate.RUNNING, "i": Fate.BETWEEN, "e": Fate.EXACT}


def listed(option: str) -> set[str]:
    return {words.code(code) for code in option.split(",")}


def by_option(present: Collection[str], codes: set[str], fate: Fate) -> dict[str, Fate]:
    """The listed codes have this fate and the rest the other, but for kinds of failure."""
    other = Fate.RUNNING if fate == Fate.FAILED else Fate.FAILED
    return {
        code: CODES[code]
        if code in words.BEFORE | words.BETWEEN
        else fate
        if code in codes
        else other
        for code in present
    }


def by_custom(present: Collection[str], role: str, heading: str) -> dict[str, Fate]:
    """The meaning of each code that has a customary one, in an `event` or `censored` column."""
    yes, no = (Fate.RUNNING, Fate.FAILED) if role == "censored" else (Fate.FAILED, Fate.RUNNING)
    known = CODES | dict.fromkeys(words.YES, yes) | dict.fromkeys(words.NO, no)
    if "t" in present:  # F is a failure beside S, and false beside T
        known["f"] = no
    if set(present) - {""} <= words.MARKS | {"+"} and any(present):
        known = dict.fromkeys(words.MARKS, yes) | {"+": Fate.RUNNING}
        known[""] = Fate.FAILED if "+" in present else no
    if role == "censored":
        known |= {"none": Fate.FAILED} | _INITIALS
    if words.key(heading) in words.LESSER_NAMES["censored"]:  # CDISC numbers the reasons from 1
        known |= {code: yes for code in present if code.isdecimal() and code != "0"}
    return {code: known[code] for code in present if code in known}
