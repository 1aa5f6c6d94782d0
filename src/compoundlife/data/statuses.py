"""A column of status codes, as what became of each unit."""

import enum
import re
from collections.abc import Collection

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.cells import ChosenCells
from compoundlife.data.columns import SURVIVAL, FileColumn
from compoundlife.data.vocabulary import Role
from compoundlife.documents.quoting import clipped, listing
from compoundlife.documents.workbooks.placeholders import RECALCULATE, are_uncalculated


class Fate(enum.IntEnum):
    """What became of a unit, as its status code says."""

    FAILED = 0  # at its time, or within its interval
    RUNNING = 1  # right-censored
    BEFORE = 2  # left-censored: it had failed by its time
    BETWEEN = 3  # interval-censored
    EXACT = 4  # at its time, even if the file has intervals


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


def read_fates(table: ChosenCells, role: Role) -> tuple[np.ndarray, bool]:
    """Return each row's `Fate`, and whether the codes are those of R's interval-censored Surv."""
    cells = table.cells[role]
    column = table.roles[role]
    spellings = {cell: words.code(cell) for cell in set(cells.tolist())}
    table.require(role, ~are_uncalculated(cells), RECALCULATE)
    present = set(spellings.values())
    are_surv_codes = False
    if table.options.lists_codes:
        meanings = _meanings_from_options(table, role, present)
    elif Role.UPPER in table.cells and "3" in present and present <= {*SURV_INTERVAL}:
        are_surv_codes = True
        meanings = SURV_INTERVAL
        table.notes.append(f"{column} was read as R's codes: 0 right, 1 exact, 2 left, 3 interval.")
    else:
        meanings = _meanings_from_column(table, role, column, present)
    fates = np.full(cells.size, -1, np.int8)  # -1 where the code is not understood
    for fate in set(meanings.values()):
        spelt = [cell for cell, code in spellings.items() if meanings.get(code) == fate]
        fates[np.isin(cells, spelt)] = fate
    if (fates >= 0).all():
        return fates, are_surv_codes
    advice = "Fill it in, or list the codes for survivors with --running"
    table.require(
        role, (fates >= 0) | (cells != ""), f"does not say whether the unit failed. {advice}"
    )
    advice = "list those that mean a failure with --failed, or the others with --running"
    if "-1" in present:
        advice = "if it means left-censored, write Left in its place; or else " + advice
    elif (
        column.is_whole
        and column.words & {"fail", *words.FAILURES}
        and Role.COUNT not in table.cells
    ):
        advice = (
            f"if it counts each row's failures, add a column of survivors, or if there were "
            f"none, give --count {column.argument} --event none. Otherwise {advice}"
        )
    raise table.complaint(role, int(fates.argmin()), f"is not a known event code; {advice}")


def _meanings_from_options(table: ChosenCells, role: Role, present: set[str]) -> dict[str, Fate]:
    """Return each code's fate, from the list given with --failed or with --running."""
    lists_failures = table.options.running is None
    given = table.options.running or table.options.failed or ""
    listed = {words.code(code) for code in given.split(",")}
    if not listed & present:
        option = "--failed" if lists_failures else "--running"
        problem = f"is the first of codes that never match {option} {clipped(given)}"
        raise table.complaint(role, 0, problem)
    fate, other = (Fate.FAILED, Fate.RUNNING) if lists_failures else (Fate.RUNNING, Fate.FAILED)
    meanings = {code: fate if code in listed else other for code in present}
    meanings |= {code: CODES[code] for code in present & (words.BEFORE | words.BETWEEN)}
    # Beside failures alone, an empty cell is a survivor. Beside other codes, it is a missing one.
    is_status = table.roles[role].key in words.NAMES[role]
    if lists_failures and "" not in listed and (is_status or present - listed != {""}):
        meanings.pop("", None)
    if unlisted := sorted(code for code in present - listed if code in meanings):
        meaning = "still running" if lists_failures else "failures"
        table.notes.append(f"Took {listing(unlisted)} in {table.roles[role]} for {meaning}.")
    return meanings


def _meanings_from_column(
    table: ChosenCells, role: Role, column: FileColumn, present: set[str]
) -> dict[str, Fate]:
    """Return each code's fate, by a legend in the heading or by custom. Ambiguity is refused."""
    meanings = _customary_meanings(present, role, column.heading)
    name = column.argument
    if present - meanings.keys() and lists_failure_modes(column):
        modes = present - words.PLAINLY_RUNNING
        table.notes.append(f"Took {listing(sorted(modes))} in {column} for modes of failure.")
        return {code: Fate.FAILED if code in modes else Fate.RUNNING for code in present}
    if role not in table.chosen and (legend := _legend(column.heading, role)):
        stated = {code: fate for code, fate in legend.items() if fate is not None}
        if len(stated) < len(legend):
            advice = f"Give --event {name}, with --failed and the codes that mean a failure"
            raise table.error(f"{column} explains its codes in words that are not known. {advice}")
        other_codes = present - stated.keys() - {""}
        other_fates = {Fate.FAILED, Fate.RUNNING} - {*stated.values()}
        if len(other_codes) == len(other_fates) == 1:
            stated[other_codes.pop()] = other_fates.pop()
        return stated
    if present in ({"1", "2"}, {"2"}) and present - meanings.keys():
        raise table.error(
            f"{column} holds 1 and 2, and either may mean a failure. Give --failed 2, as R's "
            "survival package has it, or --failed 1",
        )
    is_unclear = role not in table.chosen and column.words & words.USED_BOTH_WAYS
    if is_unclear and present & (words.YES | words.NO) and present <= meanings.keys():
        raise table.error(
            f"the name {column} is used both ways. Name it with --event if 1 means failed; "
            f"if 1 means still running, as in JMP, give --censored {name}",
        )
    return meanings


def _customary_meanings(present: Collection[str], role: Role, heading: str) -> dict[str, Fate]:
    """Return the fate of each code that has a customary one in a column of this role."""
    yes, no = (Fate.RUNNING, Fate.FAILED) if role == Role.CENSORED else (Fate.FAILED, Fate.RUNNING)
    known = CODES | dict.fromkeys(words.YES, yes) | dict.fromkeys(words.NO, no)
    if "t" in present:  # F is a failure beside S, and false beside T
        known["f"] = no
    if set(present) - {""} <= words.MARKS | {"+"} and any(present):
        known = dict.fromkeys(words.MARKS, yes) | {"+": Fate.RUNNING}
        known[""] = Fate.FAILED if "+" in present else no
    if role == Role.CENSORED:
        known |= {"none": Fate.FAILED} | _INITIALS
    if words.key(heading) in words.LESSER_NAMES[Role.CENSORED]:  # CDISC numbers the reasons from 1
        known |= {code: yes for code in present if code.isdecimal() and code != "0"}
    return {code: known[code] for code in present if code in known}


def _legend(heading: str, role: Role) -> dict[str, Fate | None]:
    """Return what a heading such as "Status (1 = censored)" says of each code; None if unclear."""
    meanings = _customary_meanings({"yes", "no", *CODES}, role, "")
    return {
        words.code(code): meanings.get(words.code(meaning))
        for code, meaning in re.findall(r"\b(\w) ?[=:] ?([^\W\d]+(?: [^\W\d]{2,})*)", heading[:200])
    }


def lists_failure_modes(column: FileColumn) -> bool:
    """Return whether each cell names a cause of failure, or plainly says that there was none."""
    others = column.codes - words.PLAINLY_RUNNING
    return (
        bool(column.words & words.CAUSES and others < column.codes)
        and column.words <= words.CAUSES | words.FAILED | {"of", "for", "removal"}
        and not column.has_gaps
        and not any(SURVIVAL.search(code) or code in ("0", "unknown") for code in others)
    )
