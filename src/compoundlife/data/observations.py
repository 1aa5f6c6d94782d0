"""From the cells of the chosen columns to the record."""

from typing import Any

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.cells import ChosenCells
from compoundlife.data.columns import FileColumn
from compoundlife.data.dates import Dates, between, has_date
from compoundlife.data.descriptions import modes, says_no_failure
from compoundlife.data.statuses import Fate, fates_of
from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.data.tallies import life_table, two_lists
from compoundlife.documents.numerals import is_number
from compoundlife.errors import InputError


def record(table: ChosenCells, dates: Dates) -> tuple[SurvivalData, Any]:
    """And the row of the table behind each of its own."""
    if not table.lines.size:
        raise table.layout.sheet.error(None, "there are no rows of data")
    if {"event", "censored"} <= set(table.cells):
        for role in {"weights", "cutoff", "start"} & set(table.cells):
            problem = "cannot go with separate columns for failures and survivors"
            raise table.layout.sheet.error(None, f"{table.roles[role]} {problem}")
        return life_table(table) if {"time", "lower"} & set(table.cells) else two_lists(table)
    lower, upper = _dated_ends(table, dates) if "start" in table.cells else _ends(table)
    shares = [table.counts(role) for role in ("count", "weights") if role in table.cells]
    entry, cutoff = table.entries(lower, upper), None
    if "cutoff" in table.cells:
        cutoff = np.nan_to_num(table.numbers("cutoff"), nan=np.inf, posinf=np.inf)
        problem = (
            "means that the unit had failed by then, so it must be empty for one still running"
        )
        table.require("cutoff", (upper < np.inf) | (cutoff == np.inf), problem)
        table.require("cutoff", (cutoff >= upper) & (cutoff > entry), "is before the failure")
    weights = np.prod(shares, axis=0) if shares else None
    return as_survival_data(
        np.maximum(lower, entry), None, None, upper, entry, weights, cutoff
    ), slice(None)


def _dated_ends(table: ChosenCells, dates: Dates) -> tuple[np.ndarray, np.ndarray]:
    flag = next((flag for flag in ("event", "censored") if flag in table.cells), "")
    failed = None
    if flag:
        fates = fates_of(table, flag)[0]
        table.require(
            flag, fates != Fate.BETWEEN, "needs both ends of an interval, which dates do not give"
        )
        failed = fates != Fate.RUNNING
    elif "cause" in table.cells:
        failed = modes(table, "cause") != ""
        is_said = np.isin(
            table.cells["cause"], [c for c in table.roles["cause"].cells if says_no_failure(c)]
        )
        problem = (
            "leaves it open whether the unit failed on its end date. Write Unknown, or Removed"
        )
        table.require("cause", failed | is_said | ~has_date(table.cells["time"]), problem)

    def complain(role: str, row: int, problem: str) -> InputError:
        return table.complaint(role.replace("end", "time"), row, problem)

    lower, upper = between(table.cells["start"], table.cells["time"], failed, dates, complain)
    as_of = f", and units with no end date were running on {dates.as_of}" * bool(dates.as_of)
    table.notes.append(f"Times are in {dates.unit}{as_of}.")
    if same := int(((lower == 0) & (upper < np.inf) & (upper > 0)).sum()):
        table.notes.append(
            f"{same:,} row(s) failed on their first day, and count as failing within it."
        )
    return np.where(fates == Fate.BEFORE, 0.0, lower) if flag else lower, upper


def _ends(table: ChosenCells) -> tuple[np.ndarray, np.ndarray]:
    role = "time" if "time" in table.cells else "lower"
    cells, has_upper = table.cells[role], "upper" in table.cells
    marked = np.strings.endswith(cells, "+") & (cells != "+")
    first = table.numbers(role, np.strings.rstrip(cells, "+ ") if marked.any() else None)
    last = table.numbers("upper") if has_upper else first
    table.require(role, ~(np.isnan(first) & np.isnan(last)), "is not a time")
    fates, is_surv = np.where(marked, Fate.RUNNING, Fate.FAILED).astype(np.int8), False
    flag = next((flag for flag in ("event", "censored") if flag in table.cells), None)
    if flag:
        fates, is_surv = fates_of(table, flag)
        agrees = (fates == Fate.RUNNING) | ~marked
        table.require(flag, agrees, "says failed, but the time is marked with +")
    running = fates == Fate.RUNNING
    if is_surv:
        last = np.where(fates == Fate.BETWEEN, last, first)
    if has_upper:
        table.require("upper", ~(last < first), "is before the lower end")
    if flag and has_upper:
        first, last = _reconciled(table, flag, fates, first, last)
    elif flag:
        problem = "needs both ends of the interval; name them with --lower and --upper"
        table.require(flag, fates != Fate.BETWEEN, problem)
    lower = np.where(fates == Fate.BEFORE, 0.0, np.nan_to_num(first))
    return lower, np.where(running | np.isnan(last), np.inf, last)


def _reconciled(
    table: ChosenCells, flag: str, fates: np.ndarray, first: np.ndarray, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A status beside an interval. A censored row may give its time at either end, or both."""
    running, last = fates == Fate.RUNNING, np.where(last == np.inf, np.nan, last)
    if table.roles["lower" if "lower" in table.roles else "time"].key in words.INSPECTED:
        problem = "should be 0 if there was no inspection, or the time of failure if that is known"
        table.require("lower", running | ~np.isnan(first), problem)
        first = np.where(running & ~np.isnan(last), last, first)
    is_single = running | (fates == Fate.BEFORE) | (fates == Fate.EXACT)
    is_pair = first < last
    agrees = np.where(is_single, ~is_pair | ((fates == Fate.BEFORE) & (first == 0)), last >= 0)
    agrees &= is_pair | np.isnan(first) | (fates != Fate.BETWEEN)
    start = table.roles["lower" if "lower" in table.roles else "time"].argument
    end = table.roles["upper"].argument
    advice = f". If the two are ages at entry and exit, give --entry {start} --time {end}"
    advice = advice * bool((running & is_pair).any())
    table.require(flag, agrees, f"contradicts the ends of its interval{advice}")
    only = np.fmax(first, last)
    return np.where(is_single, only, first), np.where(is_single, only, last)


def check_remarks(table: ChosenCells, role: str, data: SurvivalData) -> None:
    """A column that says Suspended, or the like, must say it only of units read as running."""
    plain = words.PLAINLY_RUNNING
    cells, name = table.cells[role], table.roles[role].argument
    says = np.isin(cells, [cell for cell in set(cells.tolist()) if words.code(cell) in plain])
    table.require(
        role,
        ~says | (data.upper == np.inf),
        f"is on a row that was read as a failure. Give --event {name} to go by this column, or "
        f"--ignore {name}",
    )


def check_last_row(table: ChosenCells, data: SurvivalData, spare: list[FileColumn]) -> None:
    """A sum or an average under the times, even with no label, is not one more unit."""
    if "start" in table.cells:
        return
    if "time" not in table.cells or data.lower.size != table.lines.size or data.lower.size < 4:
        return
    above, last = data.lower[:-1], data.lower[-1]
    is_apart = np.diff(table.lines[-2:]) > np.diff(table.lines[:-1]).max()
    for column in spare if len(table.layout.sample) == table.lines.size else ():
        kinds = [(bool(cell), is_number(cell)) for cell in column.first]
        is_apart |= len(set(kinds[:-1])) == 1 and kinds[0][0] and kinds[-1] != kinds[0]
    is_sum = np.isclose(last, above.sum(), rtol=1e-9) and (is_apart or last > 100)
    is_mean = is_apart and np.isclose(last, above.mean(), rtol=2e-3) and above.std() > 0.02 * last
    if is_sum or is_mean:
        raise table.complaint(
            "time",
            -1,
            f"is the {'sum' if is_sum else 'mean'} of the times above it. Remove that row, or if "
            "it is a unit, move it up",
        )
