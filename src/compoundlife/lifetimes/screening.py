"""The columns that were not used. One that could change the answer stops the fit."""

import itertools
import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from compoundlife.lifetimes import vocabulary as words
from compoundlife.lifetimes.columns import SUMMARY, SURVIVAL, Column, Columns
from compoundlife.lifetimes.messages import clipped
from compoundlife.lifetimes.roles import Roles, two_readings
from compoundlife.lifetimes.workbooks import RECALCULATE, UNCALCULATED


def _any_of(patterns: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns.split())})\b".replace("_", " ?"), re.IGNORECASE)


_COUNTS = _any_of(
    r"counts? cnt freq\w* qty quantit\w+ w f n num number nr no_of of_units reps? replicat\w+ "
    r"repeats? mult\w* cases units pieces pcs tally failures events deaths suspensions survivors "
    r"anzahl menge häufigkeit stück\w* nombre effectif cantidad frecuencia aantal antal"
)
_WEIGHTS = _any_of(r"\w*weights? wts? wgt gewicht poids peso")
_MEASURED = _any_of(r"k?g lbs? hz loss gain body birth")
_AT_RISK = _any_of(r"(?:at|n|no|num|number)_risk on_test exposed inspected tested remaining")
_ENTRY = _any_of(r"entry entered enter truncat\w* l?trunc tl delay\w* w")
_SELECTION = _any_of(r"exclu\w+ inclu\w+ (?:in)?valid omit\w* outlier truncat\w*")
_UNIT = re.compile(r"(h|d|w|mo|y|mi|s|c|k)(?:(?:ou)?r|ay|eek|nth|ear|n|nute|ec|econd|ycle|m)s?")


class _Doubt(NamedTuple):
    text: str
    role: str = ""  # an option for this role, even `none`, answers the doubt


def screen(
    columns: Columns, roles: Roles, chosen: Mapping[str, str], spare: Collection[Column]
) -> None:
    answered = {*chosen, *["event"] * ("censored" in chosen)}
    for column in spare:
        for doubt in _doubts(column, roles):
            if doubt.role not in answered:
                dismissal = f"If it has no bearing on the fit, give --ignore {column.argument}"
                raise columns.error(f"{doubt.text}. {dismissal}")


def cross_checks(roles: Roles, chosen: Mapping[str, str], spare: Collection[Column]) -> Roles:
    """Unused columns that repeat what was read, and must agree with it row by row."""
    if _is_tallied(roles):
        at_risk = [column for column in spare if _AT_RISK.search(column.key)]
        return dict(zip(["at risk"], at_risk, strict=False))
    if not _has_status(roles) or {"event", "censored"} & set(chosen):
        return {}
    return {f"remark {c.index}": c for c in spare if c.codes & words.PLAINLY_RUNNING}


def _has_status(roles: Roles) -> bool:
    return bool({"event", "censored", "upper"} & set(roles))


def _is_tallied(roles: Roles) -> bool:
    return {"event", "censored"} <= set(roles)


def _doubts(column: Column, roles: Roles) -> Iterator[_Doubt]:
    for cell in sorted(column.cells):
        if cell.startswith(UNCALCULATED) and not column.is_description:
            yield _Doubt(f"{cell}, under {column}, {RECALCULATE}")
        if SUMMARY.fullmatch(cell) and column.first.count(cell) < 2:
            yield _Doubt(f"{cell!r} in {column} marks a row that is not a unit. Remove that row")
    if column.holds_row_names or not (column.codes or column.cells & words.MARKS):
        return
    if len({unit[1] for unit in map(_UNIT.fullmatch, column.codes) if unit}) > 1:
        yield _Doubt(f"{column} has several units of time. Convert the times to one")
    if column.is_numeric and not words.is_flag(column.codes):
        yield from _as_time(column, roles)
    if _SELECTION.search(column.key) and len(column.cells) > 1 and len(column.codes) <= 2:
        yield _Doubt(f"{column} seems to single out some rows. Keep only those to be fitted")
    if not _is_tallied(roles):
        yield from (_as_second_status if _has_status(roles) else _as_status)(column, roles)
        yield from _as_count(column, roles) if column.is_numeric else ()


def _as_time(column: Column, roles: Roles) -> Iterator[_Doubt]:
    end, time, name = column.end_word, roles.get("time"), column.argument
    if _ENTRY.search(column.key) and "entry" not in roles:
        text = f"{column} may be each unit's age when watching began. If so, give --entry {name}"
        yield _Doubt(
            text + f", or if it holds counts, --count {name}" * (column.key == "w"), "entry"
        )
    elif time and end in words.STARTS | words.LOWERS | words.INSPECTED and "entry" not in roles:
        yield _Doubt(two_readings(column, time), "entry")
    elif time and end in words.ENDS | words.UPPERS and len(end) > 1:
        yield _Doubt(two_readings(time, column), "upper")


def _as_second_status(column: Column, roles: Roles) -> Iterator[_Doubt]:
    is_named, codes = bool(column.words & words.STATUSES), column.codes
    advice = f"{column} may say which units failed, or when. If so, give --event {column.argument}"
    if is_named and column.words & {"left", "interval"}:
        yield _Doubt(f"{column} marks another kind of censoring. Write its rows as lower and upper")
    elif "upper" not in roles and codes & (words.BEFORE | words.BETWEEN):
        yield from [_Doubt(advice, "event")] * (is_named or not codes <= {"left", "right"})
    elif not {"event", "censored"} & set(roles) and is_named and len(codes) > 1:
        yield _Doubt(advice, "event")


def _as_status(column: Column, _: Roles) -> Iterator[_Doubt]:
    name, codes, is_cause = column.argument, column.codes, bool(column.words & words.CAUSES)
    survivors = sorted(filter(SURVIVAL.search, codes))
    if is_cause and not survivors:
        survivors = sorted({*map(words.code, column.cells)} & {"", "0", "s", *words.MISSING})
    is_marked = "" in column.cells and len(column.cells) == 2
    has_marks = is_marked and bool(column.cells & (words.MARKS | {"+"}))
    if survivors and not words.is_flag(codes):
        listed = shlex.quote(",".join(map(clipped, survivors[:4])))
        yield _Doubt(
            f"{column} seems to mark units that had not failed. If so, give --event {name} "
            f"--running {listed}, listing every entry that means so",
            "event",
        )
    elif column.is_description or is_cause or (len(codes) < 2 and not is_marked):
        return
    elif words.is_flag(codes) or has_marks:
        mark = max(column.cells, key=lambda cell: (words.code(cell) in words.YES, len(cell)))
        failed, running = f"--event {name}", f"--censored {name}"
        if column.has_gaps and not has_marks:
            failed, running = (f"{failed} --{o} {shlex.quote(mark)}" for o in ("failed", "running"))
        yield _Doubt(
            f"{column} looks like a flag. If {mark!r} means failed, give {failed}; if it means "
            f"still running, {running}",
            "event",
        )
    elif _may_be_coded(column):
        yield _Doubt(
            f"{column} may say which units failed. If so, give --event {name}, with --failed and "
            "the codes that mean a failure",
            "event",
        )


def _may_be_coded(column: Column) -> bool:
    known = (words.FAILED | words.RUNNING | words.BEFORE | words.BETWEEN) - {"c", "s"}
    is_telling = column.words & words.STATUSES or column.codes & known
    is_small = column.codes <= {"-1", "0", "1", "2"}
    return (
        bool(is_telling or is_small) and len(column.codes) <= 12 and not _COUNTS.search(column.key)
    )


def _as_count(column: Column, roles: Roles) -> Iterator[_Doubt]:
    is_negative = any(code.startswith("-") for code in column.codes)
    if is_negative or column.codes == {"1"} or _MEASURED.search(column.heading):
        return
    is_weight = bool(_WEIGHTS.search(column.key))
    if not column.is_whole:
        text = f"{column} may hold weights, but only whole numbers of units can be fitted"
        yield from [_Doubt(text, "count")] * is_weight
    elif _AT_RISK.search(column.key) and len(column.codes) > 2 and not column.is_description:
        yield _Doubt(
            f"{column} counts units, some of which did not fail. Write the file as time, status "
            "and count, with a status of Failed, Running, or Left if found already failed"
        )
    elif is_weight or ("count" not in roles and _looks_like_counts(column, roles)):
        text = f"{column} may hold the number of units in each row"
        yield _Doubt(f"{text}. If so, give --count {column.argument}", "count")


def _looks_like_counts(column: Column, roles: Roles) -> bool:
    numbers = [int(code) for code in map(words.code, column.first) if code.isdecimal()]
    steps = {after - before for before, after in itertools.pairwise(numbers)}
    is_index = len(numbers) > 2 and (steps == {1} or (len(numbers) > 5 and min(steps) > 0))
    labelling = words.DESCRIPTIONS - {"size", "unit", "item", "sample", "no"} | words.TIMES
    is_label = column.words & labelling or re.search(
        r"\w\W*(?:#|\b(?:number|nr|num))$", column.heading.casefold()
    )
    if _COUNTS.search(column.key) or "#" in column.heading:
        return not (is_index or is_label)
    if is_index or is_label or column.is_description or column.has_gaps or len(set(numbers)) < 2:
        return False
    # Under any other name: grouped data repeat no row, and their commonest count is usually 1.
    rows = list(zip(*(used.first for used in roles.values()), strict=True))
    if len(set(rows)) < len(rows) or max(numbers) < 2:
        return False
    is_factor = len(numbers) > 12 and max(numbers) <= len(set(numbers))
    is_grouped = numbers.count(1) >= len(numbers) * (0.6 if is_factor else 0.2)
    return is_grouped or ("upper" in roles and len(numbers) <= 30) or not column.heading
