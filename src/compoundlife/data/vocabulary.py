"""What people and their programs call the columns of a file of failure times, and their codes."""

import re

from compoundlife.documents import numerals


def _phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.replace("_", " ") for phrase in text.split())


def key(heading: str) -> str:
    """A heading without its case, punctuation, or a unit in brackets."""
    bare = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r"[(\[].*", "", heading[:200]))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def code(cell: str) -> str:
    """One spelling of a status: 1.0 is 1, and Right-Censored is right censored."""
    plain = re.sub(r"(?<=\w)\.$|(?<=\d)[.,]0+$", "", numerals.tidy(cell.strip("'\" ")).casefold())
    return re.sub(r"(?<=[a-z])[-_\s]+(?=[a-z])", " ", plain)


# Headings.

TIME_UNITS = _phrases("hours hour hrs hr h days day weeks months years minutes min seconds sec")
TIME_UNITS |= _phrases("cycles miles km")
TIMES = TIME_UNITS | _phrases("time times duration lifetime lifetimes life ttf")
# These settle a column's role.
NAMES = {
    "time": TIMES | _phrases("t futime stop exit distance mileage failure_time failure_times"),
    "event": _phrases("event events status failed failure fail observed dead death died delta")
    | _phrases("state outcome f_s event_observed"),
    "censored": _phrases("censored suspended right_censored running still_running survived")
    | _phrases("cens censor censoring"),
    "count": _phrases("count counts qty quantity freq frequency n units number"),
    "lower": _phrases("lower lower_bound left from"),
    "upper": _phrases("upper upper_bound right to"),
    "entry": _phrases("entry entry_time entry_age truncation left_truncation"),
}
# These settle it if none of those is there, and the column's values suit.
LESSER_NAMES = {
    "time": _phrases("aval event_at"),
    "event": _phrases("e d fustat evt"),
    "censored": _phrases("cnsr"),
    "count": _phrases("nrep nreps weights multiplicity frequencies number_in_state"),
    "entry": _phrases("t0 age_at_entry entry_times delayed_entry left_truncated ltrunc"),
}
USED_BOTH_WAYS = _phrases("cens censor censoring")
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
    NAMES["event"] | NAMES["censored"] | _phrases("cnsr etat état censure zensiert uncensored")
)

_UNIT = re.compile(
    r"(h|d|w|mo|y|min?|s|c|k)(?:(?:ou)?r|ay|eek|k|nth|ear|ute|le|ec|econd|ycle|m)?s?"
)


def unit_of_time(word: str) -> str:
    """One spelling of it, or nothing."""
    return found[1] if (found := _UNIT.fullmatch(word)) else ""


# Codes, as `code` spells them.

YES, NO = _phrases("1 true t yes y"), _phrases("0 false no n")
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
# Among modes of failure, the others could be a mode or a car's part.
PLAINLY_RUNNING = RUNNING - _phrases("s c + suspension right working")


def is_flag(codes: frozenset[str]) -> bool:
    return bool(codes) and codes <= YES | NO | {"f"}


_ABOUT_TIME = TIMES | _phrases("interval bound limit of age at state endpoint")
_ABOUT_NUMBER = COUNTING | {"of"}


def end_word(name: str) -> str:
    """What is left of a heading's key without its words for time: `start time` is `start`."""
    return " ".join(word for word in name.split() if word not in _ABOUT_TIME)


def counted(name: str) -> str:
    """What a key such as `number of failures` counts."""
    return " ".join(word for word in name.split() if word not in _ABOUT_NUMBER)


_KNOWN = frozenset().union(*NAMES.values(), *LESSER_NAMES.values()) - {"e", "d"}
_KNOWN |= {"failures", "suspensions"}
_KNOWN |= {name for name in STARTS | ENDS | INSPECTED | LOWERS | UPPERS if len(name) > 1}


def is_known_heading(heading: str) -> bool:
    return key(heading) in _KNOWN
