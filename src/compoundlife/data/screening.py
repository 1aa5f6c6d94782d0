"""The columns that were not used. One that could change the answer stops the fit."""

import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.columns import (
    SUMMARY,
    SURVIVAL,
    FileColumn,
    FileColumns,
    RemarkColumn,
    Roles,
)
from compoundlife.data.roles import interval_or_entry_advice
from compoundlife.data.statuses import CODES
from compoundlife.data.vocabulary import STATUS_ROLES, Role
from compoundlife.documents.quoting import clipped, listing
from compoundlife.documents.workbooks.placeholders import RECALCULATE, is_uncalculated


def _any_of(patterns: str) -> re.Pattern[str]:
    """Return a pattern for any of these words, in which _ stands for an optional space."""
    return re.compile(rf"\b(?:{'|'.join(patterns.split())})\b".replace("_", " ?"), re.IGNORECASE)


# Words in a heading that hint at what its column holds.
_COUNTS = _any_of(
    r"counts? cnt freq\w* qty quantit\w+ w f n nb num number nr no_of of_units reps? replicates "
    r"replications repeats? mult\w* cases units pieces pcs tally failures events deaths "
    r"suspensions survivors anzahl menge häufigkeit stück\w* nombre effectif cantidad frecuencia "
    r"aantal antal"
)
_WEIGHTS = _any_of(r"\w*weights? \w*wts? \w*wgt ipt?w ipcw gewicht poids peso")
_MEASURED = _any_of(r"k?g lbs? hz loss gain body birth")
_AT_RISK = _any_of(
    r"(?:at|n|no|num|number)_risk on_test exposed inspected tested remaining sample_size alive"
)
_CUMULATIVE = _any_of(r"cum\w*")
_FAILING = _any_of(r"fail\w* deaths dead died events d returns returned defect\w*")
_ENTRY = _any_of(r"\w*entry\w* entered enter truncat\w* l?trunc tl delay\w* w")
_EARLIER = _any_of(r"start\w* begin\w* initial install\w* last_(?:ok|good|seen|insp\w*) in$")
_LATER = _any_of(r"removal removed failed_at found out$")
_SELECTION = _any_of(r"exclu\w+ inclu\w+ (?:in)?valid omit\w* outlier truncat\w*")
_ENDPOINT = _any_of(r"paramcd endpoint")
_UNITS = words.COUNTED | words.FAILURES | words.SURVIVORS | {"samples", "patients", "devices"}


class _Doubt(NamedTuple):
    """A way in which an unused column could bear on the fit, with advice for the user."""

    text: str
    answered_by: Role | None = None  # any option for this role, even "none"


def screen(
    columns: FileColumns, roles: Roles, chosen: Mapping[Role, str], spare: Collection[FileColumn]
) -> None:
    """Refuse the file if a `spare` column could change the answer, and no option says otherwise."""
    answered = set(chosen)
    if Role.CENSORED in chosen:
        answered.add(Role.EVENT)
    if Role.WEIGHTS in chosen:
        answered.add(Role.COUNT)
    doubts = [
        (doubt, column)
        for column in spare
        for doubt in _doubts(column, roles, spare)
        if doubt.answered_by not in answered
    ]
    if doubts:  # first any that no option can settle, since advice on the others would mislead
        doubt, column = min(doubts, key=lambda pair: pair[0].answered_by is not None)
        dismissal = f"If it has no bearing on the fit, give --ignore {column.argument}"
        raise columns.error(f"{doubt.text}. {dismissal}")


def cross_checks(roles: Roles, chosen: Mapping[Role, str], spare: Collection[FileColumn]) -> Roles:
    """Return the unused columns that repeat what was read, and must agree with it row by row."""
    if _has_tallies(roles):
        at_risk = [
            column for column in spare if _is_at_risk(column) and "alive" not in column.words
        ]
        return {Role.AT_RISK: at_risk[0]} if at_risk else {}
    if not _has_status(roles) or STATUS_ROLES & set(chosen):
        return {}
    return {RemarkColumn(c.index): c for c in spare if c.codes & words.PLAINLY_RUNNING}


def _has_status(roles: Roles) -> bool:
    return bool({*STATUS_ROLES, Role.UPPER} & set(roles))


def _has_tallies(roles: Roles) -> bool:
    return set(roles) >= STATUS_ROLES


def _is_at_risk(column: FileColumn) -> bool:
    return bool(_AT_RISK.search(column.key)) and column.is_whole and not words.is_flag(column.codes)


def _doubts(column: FileColumn, roles: Roles, spare: Collection[FileColumn]) -> Iterator[_Doubt]:
    """Yield each way in which an unused column could change the answer."""
    for cell in sorted(column.cells):
        if is_uncalculated(cell) and not column.is_description:
            yield _Doubt(f"{cell}, under {column}, {RECALCULATE}")
        if SUMMARY.fullmatch(cell) and column.first.count(cell) < 2:
            yield _Doubt(f"{cell!r} in {column} marks a row that is not a unit. Remove that row")
    if column.holds_row_names or not (column.codes or column.cells & words.MARKS):
        return
    if _has_several_units(column):
        yield _Doubt(f"{column} has several units of time. Convert the times to one")
    if column.is_numeric and not words.is_flag(column.codes):
        yield from _doubts_as_time(column, roles)
    if _SELECTION.search(column.key) and len(column.cells) > 1 and len(column.codes) <= 2:
        yield _Doubt(f"{column} seems to single out some rows. Keep only those to be fitted")
    if _ENDPOINT.search(column.key) and len(column.codes) > 1:
        yield _Doubt(f"{column} names several endpoints. Keep the rows of one")
    if _has_tallies(roles):
        if _may_be_a_third_tally(column, roles, spare):
            text = f"{column} may count more units. Add them to the failures or the survivors"
            yield _Doubt(text)
        return
    if _has_status(roles):
        yield from _doubts_as_second_status(column, roles)
    else:
        yield from _doubts_as_status(column)
    if column.is_numeric:
        yield from _doubts_as_count(column, roles, spare)


def _has_several_units(column: FileColumn) -> bool:
    """Return whether the cells name different units of time. Initials count only under "unit"."""
    is_of_units = column.words & {"unit", "units", "uom"} and all(
        map(words.unit_of_time, column.codes)
    )
    units = {words.unit_of_time(code) for code in column.codes if len(code) > 2 or is_of_units}
    return len(units - {""}) > 1


def _may_be_a_third_tally(column: FileColumn, roles: Roles, spare: Collection[FileColumn]) -> bool:
    """Return whether a life table's spare column holds counts that nothing accounts for."""
    if not column.is_whole or column.codes == {"0"} or column.is_description:
        return False
    return column not in cross_checks(roles, {}, spare).values() and not _is_index(column)


def _doubts_as_time(column: FileColumn, roles: Roles) -> Iterator[_Doubt]:
    """Yield a doubt if a numeric column may hold truncation times, or an interval's other end."""
    name = column.argument
    if _ENTRY.search(column.key) and "right" in column.words:
        text = f"if a unit was seen only because it had failed by {column}, give --cutoff {name}"
        yield _Doubt(text, Role.CUTOFF)
    elif _ENTRY.search(column.key) and Role.ENTRY not in roles:
        text = f"{column} may be each unit's age when watching began. If so, give --entry {name}"
        if column.key == "w":
            text += f", or if it holds counts, --count {name}"
        yield _Doubt(text, Role.ENTRY)
    elif time := roles.get(Role.TIME):
        end = column.end_word
        gaps = time.first_numbers - column.first_numbers
        is_earlier = end in words.STARTS | words.LOWERS | words.INSPECTED
        is_later = end in words.ENDS | words.UPPERS and len(end) > 1
        if Role.ENTRY not in roles and (
            is_earlier or (_EARLIER.search(column.key) and not (gaps < 0).any())
        ):
            yield _Doubt(interval_or_entry_advice(column, time), Role.ENTRY)
        elif is_later or (_LATER.search(column.key) and not (gaps > 0).any()):
            yield _Doubt(interval_or_entry_advice(time, column), Role.UPPER)


def _doubts_as_second_status(column: FileColumn, roles: Roles) -> Iterator[_Doubt]:
    """Yield a doubt if the column may tell of censoring that the status or the intervals omit."""
    codes = column.codes
    is_named = bool(column.words & words.STATUSES)
    advice = f"{column} may say which units failed, or when. If so, give --event {column.argument}"
    if is_named and column.words & {"left", "interval"}:
        yield _Doubt(f"{column} marks another kind of censoring. Write its rows as lower and upper")
    elif Role.UPPER not in roles and codes & (words.BEFORE | words.BETWEEN):
        if is_named or not codes <= {"left", "right"}:  # or else it is a side
            yield _Doubt(advice, Role.EVENT)
    elif not STATUS_ROLES & set(roles) and is_named and len(codes) > 1:
        yield _Doubt(advice, Role.EVENT)


def _doubts_as_status(column: FileColumn) -> Iterator[_Doubt]:
    """Yield a doubt if the column may be the status of a file that was read as all failures."""
    name = column.argument
    codes = column.codes
    is_cause = bool(column.words & words.CAUSES)
    survivors = sorted(filter(SURVIVAL.search, codes))
    if survivors == ["suspension"] and not is_cause and not codes <= CODES.keys():
        return  # among other nouns, a part of a vehicle
    if is_cause:
        survivors += sorted({*map(words.code, column.cells)} & {"", "0", "s", *words.MISSING})
    is_marked = "" in column.cells and len(column.cells) == 2
    has_marks = is_marked and bool(column.cells & (words.MARKS | {"+"}))
    if survivors and not words.is_flag(codes):
        listed = shlex.quote(",".join(map(clipped, survivors[:4])))
        text = (
            f"{column} seems to mark units that had not failed. If so, give --event {name} "
            f"--running {listed}"
        )
        if others := sorted(codes - {*survivors, *words.FAILED}):
            text += f", adding any of {listing(others)} that is not a failure"
        yield _Doubt(text, Role.EVENT)
    elif column.is_description or is_cause or (len(codes) < 2 and not is_marked):
        return
    elif words.is_flag(codes) or has_marks:
        mark = max(column.cells, key=lambda cell: (words.code(cell) in words.YES, len(cell)))
        failed, running = f"--event {name}", f"--censored {name}"
        if column.has_gaps and not has_marks:
            failed = f"--event {name} --failed {shlex.quote(mark)}"
            running = f"--event {name} --running {shlex.quote(mark)}"
        yield _Doubt(
            f"{column} looks like a flag. If {mark!r} means failed, give {failed}; if it means "
            f"still running, {running}",
            Role.EVENT,
        )
    elif _may_be_coded(column):
        yield _Doubt(
            f"{column} may say which units failed. If so, give --event {name}, with --failed and "
            "the codes that mean a failure",
            Role.EVENT,
        )


def _may_be_coded(column: FileColumn) -> bool:
    """Return whether the column has a few codes that could be statuses."""
    known = (words.FAILED | words.RUNNING | words.BEFORE | words.BETWEEN) - {"c", "s"}
    is_telling = column.words & words.STATUSES or column.codes & known
    is_small = column.codes <= {"-1", "0", "1", "2"}
    return (
        bool(is_telling or is_small) and len(column.codes) <= 12 and not _COUNTS.search(column.key)
    )


def _doubts_as_count(
    column: FileColumn, roles: Roles, spare: Collection[FileColumn]
) -> Iterator[_Doubt]:
    """Yield a doubt if a numeric column may hold counts, weights or numbers at risk."""
    is_negative = any(code.startswith("-") for code in column.codes)
    if is_negative or column.codes == {"1"} or _MEASURED.search(column.heading):
        return
    is_weight = bool(_WEIGHTS.search(column.key))
    if not column.is_whole:
        if is_weight:
            text = f"{column} may hold weights. If so, give --weights {column.argument}"
            yield _Doubt(text, Role.COUNT)
    elif _CUMULATIVE.search(column.key) and _COUNTS.search(column.key):
        yield _Doubt(f"{column} is a running total. Give each row's own count, and the survivors")
    elif _is_at_risk(column) or (Role.COUNT in roles and _counts_failures(column, roles)):
        yield _Doubt(
            f"{column} shows that only some of a row's units failed. Write the file as time, "
            "status and count, with a status of Failed, Running, or Left if found already failed"
        )
    elif is_weight or (Role.COUNT not in roles and _looks_like_counts(column, roles, spare)):
        text = f"{column} may hold the number of units in each row"
        yield _Doubt(f"{text}. If so, give --count {column.argument}", Role.COUNT)


def _counts_failures(column: FileColumn, roles: Roles) -> bool:
    """Return whether the column may say how many of each row's units failed."""
    is_within = not (column.first_numbers > roles[Role.COUNT].first_numbers).any()
    is_label = column.is_description or column.words & words.CAUSES or _is_index(column)
    return (
        is_within and not is_label and bool(_FAILING.search(column.key) or not _has_status(roles))
    )


def _is_index(column: FileColumn) -> bool:
    """Return whether the numbers rise as a numbering of the rows does."""
    steps = np.diff(column.first_numbers)
    return steps.size > 1 and bool((steps == 1).all() or (steps.size > 4 and (steps > 0).all()))


def _looks_like_counts(column: FileColumn, roles: Roles, spare: Collection[FileColumn]) -> bool:
    """Return whether the heading, or else the pattern of the numbers, suggests grouped data."""
    labelling = words.DESCRIPTIONS - {"size", "unit", "item", "sample", "no"} | words.TIMES
    if _is_index(column) or column.words & labelling or column.unit:
        return False
    if re.search(r"\w\W*(?:#|\b(?:number|nr|num))$", column.heading.casefold()):
        return False  # as in Pump number
    # A count of cells, or of earlier repairs, is not one of units.
    subject = {*words.counted(column.key).split()} - {"in", "per", "each", "row", "unit", "sample"}
    is_of_units = all(_COUNTS.search(word) or word in _UNITS for word in subject)
    is_of_units |= bool(re.match(r"(?:number |num |no |nr )?of ", column.key))
    if (_COUNTS.search(column.key) or "#" in column.heading) and is_of_units:
        return True
    numbers = column.first_numbers
    if column.is_description or not numbers.min() >= 1 or numbers.min() == numbers.max():
        return False
    if any(other.words & {"id", "serial"} for other in spare):
        return False  # each row is one unit
    # Under any other name: grouped data repeat no row, and their commonest count is usually 1.
    rows = list(zip(*(used.first for used in roles.values()), strict=True))
    is_factor = numbers.size > 7 and numbers.max() <= np.unique(numbers).size
    is_grouped = (numbers == 1).mean() >= (0.6 if is_factor else 0.2)
    is_grouped |= (Role.UPPER in roles and numbers.size <= 30) or not column.heading
    return bool(is_grouped) and len(set(rows)) == len(rows)
