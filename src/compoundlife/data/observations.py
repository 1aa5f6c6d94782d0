"""From the cells of the chosen columns to `SurvivalData`, for each way that files record lives."""

from typing import Any

import numpy as np

from compoundlife.data import vocabulary as words
from compoundlife.data.cells import ChosenCells
from compoundlife.data.columns import FileColumn, RemarkColumn
from compoundlife.data.dates import DateSettings, has_date, lifetimes_between
from compoundlife.data.descriptions import failure_modes, says_no_failure
from compoundlife.data.statuses import Fate, read_fates
from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.data.vocabulary import STATUS_ROLES, TIME_ROLES, Role
from compoundlife.documents.numerals import is_number
from compoundlife.errors import InputError

_STILL_ON_TEST = {"survivors", "survived", "running"}


def from_cells(table: ChosenCells) -> tuple[SurvivalData, Any]:
    """Return the data, and an index that gives the table's row behind each of theirs."""
    if not table.lines.size:
        raise table.error("there are no rows of data")
    if not table.cells.keys() >= STATUS_ROLES:
        return _row_by_row(table), slice(None)
    for role in (Role.WEIGHTS, Role.CUTOFF, Role.START):
        if role in table.cells:
            raise table.error(
                f"{table.roles[role]} cannot go with separate columns for failures and survivors"
            )
    return _life_table(table) if table.cells.keys() & TIME_ROLES else _two_lists(table)


# Files in which the units of a row all share one fate.


def _row_by_row(table: ChosenCells) -> SurvivalData:
    """Return the data with one row for each of the table's."""
    lower, upper = _ends_from_dates(table) if Role.START in table.cells else _ends(table)
    factors = [table.counts(role) for role in (Role.COUNT, Role.WEIGHTS) if role in table.cells]
    entry = table.entries(lower, upper)
    return as_survival_data(
        np.maximum(lower, entry),
        upper=upper,
        entry=entry,
        weights=np.prod(factors, axis=0) if factors else None,
        cutoff=_cutoffs(table, upper, entry) if Role.CUTOFF in table.cells else None,
    )


def _cutoffs(table: ChosenCells, upper: np.ndarray, entry: np.ndarray) -> np.ndarray:
    """Return each row's age of right truncation, which is inf where none is given."""
    cutoff = np.nan_to_num(table.numbers(Role.CUTOFF), nan=np.inf, posinf=np.inf)
    table.require(
        Role.CUTOFF,
        (upper < np.inf) | (cutoff == np.inf),
        "means that the unit had failed by then, so it must be empty for one still running",
    )
    table.require(Role.CUTOFF, (cutoff >= upper) & (cutoff > entry), "is before the failure")
    return cutoff


def _status_role(table: ChosenCells) -> Role | None:
    return next((role for role in (Role.EVENT, Role.CENSORED) if role in table.cells), None)


def _first_time_role(table: ChosenCells) -> Role:
    return Role.TIME if Role.TIME in table.cells else Role.LOWER


def _ends_from_dates(table: ChosenCells) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper ends of each life. The end dates have the role of the times."""
    fates = failed = None
    if status := _status_role(table):
        fates, _ = read_fates(table, status)
        problem = "needs both ends of an interval, which dates do not give"
        table.require(status, fates != Fate.BETWEEN, problem)
        failed = fates != Fate.RUNNING
    elif Role.CAUSE in table.cells:
        failed = failure_modes(table, Role.CAUSE) != ""
        survivals = list(filter(says_no_failure, table.roles[Role.CAUSE].cells))
        is_said_to_survive = np.isin(table.cells[Role.CAUSE], survivals)
        table.require(
            Role.CAUSE,
            failed | is_said_to_survive | ~has_date(table.cells[Role.TIME]),
            "leaves it open whether the unit failed on its end date. Write Unknown, or Removed",
        )

    def complain(role: Role, row: int, problem: str) -> InputError:
        return table.complaint(Role.TIME if role == Role.END else role, row, problem)

    options = table.options
    settings = DateSettings(options.as_of, options.unit or "days", options.date_order)
    lower, upper = lifetimes_between(
        table.cells[Role.START], table.cells[Role.TIME], failed, settings, complain
    )
    note = f"Times are in {settings.unit}"
    if settings.as_of:
        note += f", and units with no end date were running on {settings.as_of}"
    table.notes.append(f"{note}.")
    if on_first_day := int(((lower == 0) & (upper < np.inf) & (upper > 0)).sum()):
        table.notes.append(
            f"{on_first_day:,} row(s) failed on their first day, and count as failing within it."
        )
    if fates is not None:
        lower = np.where(fates == Fate.BEFORE, 0.0, lower)
    return lower, upper


def _ends(table: ChosenCells) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper ends of each life, from its times and its status."""
    role = _first_time_role(table)
    cells = table.cells[role]
    has_upper = Role.UPPER in table.cells
    has_plus = np.strings.endswith(cells, "+") & (cells != "+")  # 120+ is still running
    first = table.numbers(role, np.strings.rstrip(cells, "+ ") if has_plus.any() else None)
    last = table.numbers(Role.UPPER) if has_upper else first
    table.require(role, ~(np.isnan(first) & np.isnan(last)), "is not a time")

    if status := _status_role(table):
        fates, are_surv_codes = read_fates(table, status)
        agrees = (fates == Fate.RUNNING) | ~has_plus
        table.require(status, agrees, "says failed, but the time is marked with +")
        if are_surv_codes:
            last = np.where(fates == Fate.BETWEEN, last, first)
    else:
        fates = np.where(has_plus, Fate.RUNNING, Fate.FAILED).astype(np.int8)

    if has_upper:
        table.require(Role.UPPER, ~(last < first), "is before the lower end")
    if status and has_upper:
        first, last = _reconciled(table, status, fates, first, last)
    elif status:
        problem = "needs both ends of the interval; name them with --lower and --upper"
        table.require(status, fates != Fate.BETWEEN, problem)
    lower = np.where(fates == Fate.BEFORE, 0.0, np.nan_to_num(first))
    upper = np.where((fates == Fate.RUNNING) | np.isnan(last), np.inf, last)
    return lower, upper


def _reconciled(
    table: ChosenCells, status: Role, fates: np.ndarray, first: np.ndarray, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return an interval's two ends, checked against the status beside them.

    A censored row may give its one time at either end, or at both.
    """
    role = _first_time_role(table)
    running = fates == Fate.RUNNING
    last = np.where(last == np.inf, np.nan, last)
    if table.roles[role].key in words.INSPECTED:
        problem = "should be 0 if there was no inspection, or the time of failure if that is known"
        table.require(role, running | ~np.isnan(first), problem)
        first = np.where(running & ~np.isnan(last), last, first)
    needs_one_time = running | (fates == Fate.BEFORE) | (fates == Fate.EXACT)
    has_two_times = first < last
    is_from_zero = (fates == Fate.BEFORE) & (first == 0)
    agrees = np.where(needs_one_time, ~has_two_times | is_from_zero, last >= 0)
    agrees &= has_two_times | np.isnan(first) | (fates != Fate.BETWEEN)
    problem = "contradicts the ends of its interval"
    if (running & has_two_times).any():
        problem += (
            f". If the two are ages at entry and exit, give --entry {table.roles[role].argument} "
            f"--time {table.roles[Role.UPPER].argument}"
        )
    table.require(status, agrees, problem)
    only = np.fmax(first, last)
    return np.where(needs_one_time, only, first), np.where(needs_one_time, only, last)


# Files with one column for the failures and another for the survivors.


def _life_table(table: ChosenCells) -> tuple[SurvivalData, np.ndarray]:
    """Return as `from_cells` does, for counts of failures and withdrawals by time or interval."""
    if Role.COUNT in table.cells:
        raise table.error(
            f"{table.roles[Role.EVENT]} and {table.roles[Role.CENSORED]} count the failures and "
            "survivors already. Give --count none"
        )
    failures, survivors = table.counts(Role.EVENT), table.counts(Role.CENSORED)
    _check_withdrawals(table, failures, survivors)
    has_upper = Role.UPPER in table.cells
    first = table.numbers(_first_time_role(table))
    last = table.numbers(Role.UPPER) if has_upper else first
    role = Role.UPPER if has_upper else Role.TIME
    table.require(role, ~(last < first), "is before the lower end")
    table.require(role, np.isfinite(last) | ((failures == 0) & (first >= 0)), "is not a time")
    exit_time = np.where(np.isfinite(last), last, first)
    if has_upper:
        table.notes.append("Survivors were taken to have run to the end of their interval.")
    if Role.AT_RISK in table.cells:
        _check_at_risk(table, failures + survivors, exit_time)

    # The failures' rows come first, and then the survivors'.
    first = np.nan_to_num(first)
    entry = np.tile(table.entries(first, exit_time), 2)
    lower = np.maximum(np.append(first, exit_time), entry)
    upper = np.append(exit_time, np.full(exit_time.size, np.inf))
    count = np.append(failures, survivors)
    kept = count > 0 if count.any() else np.full(count.size, True)
    data = as_survival_data(lower[kept], count=count[kept], upper=upper[kept], entry=entry[kept])
    return data, np.flatnonzero(kept) % exit_time.size


def _check_at_risk(table: ChosenCells, leaving: np.ndarray, exit_time: np.ndarray) -> None:
    """Refuse a life table whose numbers at risk are not those of the units yet to leave."""
    order = np.argsort(exit_time, kind="stable")
    remaining = leaving[order][::-1].cumsum()[::-1]
    table.require(
        Role.AT_RISK,
        table.numbers(Role.AT_RISK) == remaining[np.argsort(order)],
        "is not the number of failures and survivors from there on, so some are missing, or "
        "entered late",
    )


def _check_withdrawals(table: ChosenCells, failures: np.ndarray, survivors: np.ndarray) -> None:
    """Refuse survivors that seem to be all the units left, and not those withdrawn in each row."""
    column = table.roles[Role.CENSORED]
    unexplained = -np.diff(survivors) - failures[1:]
    if not unexplained.size or Role.CENSORED in table.chosen:
        return
    is_falling = (unexplained >= 0).all() and bool(column.words & _STILL_ON_TEST)
    if is_falling or not unexplained.any():
        raise table.error(
            f"{column} seems to count all the units left. Give in each row only those taken off "
            "test then, and the rest in the last row. If it already does so, give --event "
            f"{table.roles[Role.EVENT].argument} --censored {column.argument}"
        )


def _two_lists(table: ChosenCells) -> tuple[SurvivalData, np.ndarray]:
    """Return as `from_cells` does, for a column of failure times beside one of survivors' times."""
    for role in (Role.COUNT, Role.ENTRY, Role.UPPER):
        if role in table.cells:
            raise table.error(
                f"{table.roles[role]} cannot go with two columns of times. Stack them, and add a "
                "column of status"
            )
    failures, survivors = table.numbers(Role.EVENT), table.numbers(Role.CENSORED)
    times = np.append(failures, survivors)
    failed = np.arange(times.size) < failures.size
    kept = ~np.isnan(times)
    table.notes.append(
        f"{table.roles[Role.EVENT]} was read as times of failure, and "
        f"{table.roles[Role.CENSORED]} as times of units still running."
    )
    return as_survival_data(times[kept], failed[kept]), np.flatnonzero(kept) % failures.size


# Checks of the data against the rest of the file.


def check_remarks(table: ChosenCells, remark: RemarkColumn, data: SurvivalData) -> None:
    """Refuse a column that says Suspended, or the like, of a unit that was read as a failure."""
    cells = table.cells[remark]
    name = table.roles[remark].argument
    survivals = [cell for cell in set(cells.tolist()) if words.code(cell) in words.PLAINLY_RUNNING]
    table.require(
        remark,
        ~np.isin(cells, survivals) | (data.upper == np.inf),
        f"is on a row that was read as a failure. Give --event {name} to go by this column, or "
        f"--ignore {name}",
    )


def check_last_row(table: ChosenCells, data: SurvivalData, unused: list[FileColumn]) -> None:
    """Refuse a last row that is the sum or the mean of the times above it, even with no label."""
    if Role.START in table.cells or Role.TIME not in table.cells:
        return
    if data.lower.size != table.lines.size or data.lower.size < 4:
        return
    above, last = data.lower[:-1], data.lower[-1]
    is_apart = _is_last_row_apart(table, unused)
    is_sum = np.isclose(last, above.sum(), rtol=1e-9) and (is_apart or last > 100)
    is_mean = is_apart and np.isclose(last, above.mean(), rtol=2e-3) and above.std() > 0.02 * last
    if is_sum or is_mean:
        raise table.complaint(
            Role.TIME,
            -1,
            f"is the {'sum' if is_sum else 'mean'} of the times above it. Remove that row, or if "
            "it is a unit, move it up",
        )


def _is_last_row_apart(table: ChosenCells, unused: list[FileColumn]) -> bool:
    """Return whether a blank line, or an odd cell in an unused column, sets the last row off."""
    gaps = np.diff(table.lines)
    if gaps[-1] > gaps[:-1].max():
        return True
    if len(table.layout.sample) != table.lines.size:
        return False
    for column in unused:
        kinds = [(bool(cell), is_number(cell)) for cell in column.first]
        if column.first[0] and len(set(kinds[:-1])) == 1 and kinds[-1] != kinds[0]:
            return True
    return False
