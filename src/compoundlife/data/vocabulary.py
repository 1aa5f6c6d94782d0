"""What people and their programs call the columns of a file of failure times, and their codes."""

import enum
import re

from compoundlife.documents import numerals


class Role(enum.StrEnum):
    """What a column of a file holds. The first nine have an option of the same name."""

    TIME = "time"  # or, beside START, the end dates
    EVENT = "event"  # a status in which 1 means failed; or, beside CENSORED, the failures
    CENSORED = "censored"  # a status in which 1 means running; or, beside EVENT, the survivors
    COUNT = "count"
    LOWER = "lower"
    UPPER = "upper"
    ENTRY = "entry"  # left truncation
    WEIGHTS = "weights"
    CUTOFF = "cutoff"  # right truncation
    START = "start"  # a date
    END = "end"  # a date
    CAUSE = "cause"  # beside dates, modes of failure that serve as the status
    AT_RISK = "at_risk"  # in a life table, only to check the counts
    GROUPS = "groups"
    MODES = "modes"
    INFERRED_MODES = "inferred_modes"  # by its heading; used only if its cells bear that out


STATUS_ROLES = frozenset({Role.EVENT, Role.CENSORED})
TIME_ROLES = frozenset({Role.TIME, Role.LOWER})  # a file has one or the other


def _phrases(text: str) -> frozenset[str]:
    """Return the phrases in a list that has spaces between them, and _ for a space within one."""
    return frozenset(phrase.replace("_", " ") for phrase in text.split())


def key(heading: str) -> str:
    """Return a heading without its case, its punctuation, or a unit in brackets."""
    bare = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r"[(\[].*", "", heading[:200]))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def code(cell: str) -> str:
    """Return one spelling of a status: 1.0 is 1, and Right-Censored is right censored."""
    plain = re.sub(r"(?<=\w)\.$|(?<=\d)[.,]0+$", "", numerals.tidy(cell.strip("'\" ")).casefold())
    return re.sub(r"(?<=[a-z])[-_\s]+(?=[a-z])", " ", plain)


# Headings.

TIME_UNITS = _phrases("hours hour hrs hr h days day weeks months years minutes min seconds sec")
TIME_UNITS |= _phrases("cycles miles km")
TIMES = TIME_UNITS | _phrases("time times duration lifetime lifetimes life ttf")
# Headings that settle a column's role.
NAMES = {
    Role.TIME: TIMES | _phrases("t futime stop exit distance mileage failure_time failure_times"),
    Role.EVENT: _phrases("event events status failed failure fail observed dead death died delta")
    | _phrases("state outcome f_s event_observed"),
    Role.CENSORED: _phrases("censored suspended right_censored running still_running survived")
    | _phrases("cens censor censoring"),
    Role.COUNT: _phrases("count counts qty quantity freq frequency n units number"),
    Role.LOWER: _phrases("lower lower_bound left from"),
    Role.UPPER: _phrases("upper upper_bound right to"),
    Role.ENTRY: _phrases("entry entry_time entry_age truncation left_truncation"),
}
# Headings that settle it if none of the above is there, and the column's values suit.
LESSER_NAMES = {
    Role.TIME: _phrases("aval event_at"),
    Role.EVENT: _phrases("e d fustat evt"),
    Role.CENSORED: _phrases("cnsr"),
    Role.COUNT: _phrases("nrep nreps weights multiplicity frequencies number_in_state"),
    Role.ENTRY: _phrases("t0 age_at_entry entry_times delayed_entry left_truncated ltrunc"),
}
# Under these, 1 means failed in some programs and still running in others.
USED_BOTH_WAYS = _phrases("cens censor censoring")
# The two halves of a heading such as "number of units".
COUNTING = _phrases("number num no nr n count qty quantity total")
COUNTED = _phrases("units items events failures cases obs observations specimens subjects parts")
FAILURES = _phrases("failures failed event events deaths died dead observed")
SURVIVORS = _phrases("suspensions suspended censored censor survivors survived running withdrawn")
# The ends of an interval; and a start and end, which could also be ages at entry and exit.
LOWERS = _phrases("lower left from lo low lb l ltime xl")
UPPERS = _phrases("upper right to hi high ub r u rtime xr")
STARTS = _phrases("start begin beginning tstart time0 time1 t1 enter")
EXITS = _phrases("stop tstop exit")
ENDS = EXITS | _phrases("end finish time2 t2")
INSPECTED = _phrases("last_inspected last_inspection previous_inspection")
INDICES = _phrases("id index no unit serial item obs row sample specimen subject patient") | {""}
# A column that describes the units: it could split the data, but does not say what a row means.
DESCRIPTIONS = INDICES | _phrases(
    "sex gender male female group treatment trt treat rx arm stratum strata age stage grade site "
    "batch lot subset supplier vendor plant line machine model part position side eye location "
    "temp temperature stress load voltage volts pressure dose level size score class region shift "
    "replicate block"
)
NEGATIONS = _phrases("not non never free no without stopped prior previous")
CAUSES = _phrases("mode modes cause causes reason")
STATUSES = _phrases("result results condition disposition indicator flag ind zustand statut estado")
STATUSES |= (
    NAMES[Role.EVENT]
    | NAMES[Role.CENSORED]
    | _phrases("cnsr etat état censure zensiert uncensored")
)

_UNIT = re.compile(
    r"(h|d|w|mo|y|min?|s|c|k)(?:(?:ou)?r|ay|eek|k|nth|ear|ute|le|ec|econd|ycle|m)?s?"
)


def unit_of_time(word: str) -> str:
    """Return one abbreviation for any spelling of a unit of life, or "" if the word is none."""
    return match[1] if (match := _UNIT.fullmatch(word)) else ""


# Codes, as `code` spells them.

YES = _phrases("1 true t yes y")
NO = _phrases("0 false no n")
MARKS = _phrases("x * ✓ ✔")  # beside empty cells
MISSING = _phrases("na nan null none n/a - * . • <na>")
FAILED = _phrases("f failed failure fail dead died death event observed broken deceased")
FAILED |= _phrases("uncensored not_censored")
RUNNING = _phrases("s c suspended suspension censored running still_running alive survived +")
RUNNING |= _phrases("survivor working unfailed not_failed no_failure did_not_fail in_service")
RUNNING |= _phrases("right right_censored runout run_out")
EXACT = _phrases("exact complete")
BEFORE = _phrases("left left_censored")
BETWEEN = _phrases("interval interval_censored")
# Without the codes that could also be a mode of failure, or a part of a car.
PLAINLY_RUNNING = RUNNING - _phrases("s c + suspension right working")


def is_flag(codes: frozenset[str]) -> bool:
    """Return whether the codes are all words for yes and no."""
    return bool(codes) and codes <= YES | NO | {"f"}


_ABOUT_TIME = TIMES | _phrases("interval bound limit of age at state endpoint")
_ABOUT_NUMBER = COUNTING | {"of"}


def end_word(name: str) -> str:
    """Return a heading's key without its words for time: "start time" gives "start"."""
    return " ".join(word for word in name.split() if word not in _ABOUT_TIME)


def counted(name: str) -> str:
    """Return what a heading's key counts: "number of failures" gives "failures"."""
    return " ".join(word for word in name.split() if word not in _ABOUT_NUMBER)


_KNOWN = frozenset().union(*NAMES.values(), *LESSER_NAMES.values()) - {"e", "d"}
_KNOWN |= {"failures", "suspensions"}
_KNOWN |= {name for name in STARTS | ENDS | INSPECTED | LOWERS | UPPERS if len(name) > 1}


def is_known_heading(heading: str) -> bool:
    """Return whether a heading is one of those that suggest a role."""
    return key(heading) in _KNOWN
