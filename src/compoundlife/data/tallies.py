"""Files with one column for the failures and another for the survivors."""

import numpy as np

from compoundlife.data.cells import ChosenCells
from compoundlife.data.survival_data import SurvivalData, as_survival_data

_STILL_ON_TEST = {"survivors", "survived", "running"}


def life_table(table: ChosenCells) -> tuple[SurvivalData, np.ndarray]:
    """A life table: how many failed at each time or within each interval, and how many left."""
    if "count" in table.cells:
        problem = "count the failures and survivors already. Give --count none"
        raise table.layout.sheet.error(
            None, f"{table.roles['event']} and {table.roles['censored']} {problem}"
        )
    failures, survivors = table.counts("event"), table.counts("censored")
    _check_withdrawn(table, failures, survivors)
    first = table.numbers("time" if "time" in table.cells else "lower")
    last = table.numbers("upper") if "upper" in table.cells else first
    role = "upper" if "upper" in table.cells else "time"
    table.require(role, ~(last < first), "is before the lower end")
    table.require(role, np.isfinite(last) | ((failures == 0) & (first >= 0)), "is not a time")
    left = np.where(np.isfinite(last), last, first)
    if "upper" in table.cells:
        table.notes.append("Survivors were taken to have run to the end of their interval.")
    if "at risk" in table.cells:
        remaining = (failures + survivors)[np.argsort(left, kind="stable")][::-1].cumsum()[::-1]
        agrees = table.numbers("at risk") == remaining[np.argsort(np.argsort(left, kind="stable"))]
        problem = "is not the number of failures and survivors from there on, so some are missing"
        table.require("at risk", agrees, f"{problem}, or entered late")
    first = np.nan_to_num(first)
    entry = np.tile(table.entries(first, left), 2)
    lower, count = np.append(first, left), np.append(failures, survivors)
    upper, kept = np.append(left, np.full(left.size, np.inf)), count > 0
    kept |= not kept.any()
    data = as_survival_data(
        np.maximum(lower, entry)[kept], None, count[kept], upper[kept], entry[kept]
    )
    return data, np.flatnonzero(kept) % left.size


def two_lists(table: ChosenCells) -> tuple[SurvivalData, np.ndarray]:
    """One column of failure times and one of survivors' times, of any lengths."""
    for role in {"count", "entry", "upper"} & set(table.cells):
        problem = "cannot go with two columns of times. Stack them, and add a column of status"
        raise table.layout.sheet.error(None, f"{table.roles[role]} {problem}")
    failures, survivors = (table.numbers(role) for role in ("event", "censored"))
    times = np.append(failures, survivors)
    failed, kept = np.arange(times.size) < failures.size, ~np.isnan(times)
    table.notes.append(
        f"{table.roles['event']} was read as times of failure, and {table.roles['censored']} as "
        "times of units still running."
    )
    return as_survival_data(times[kept], failed[kept]), np.flatnonzero(kept) % failures.size


def _check_withdrawn(table: ChosenCells, failures: np.ndarray, survivors: np.ndarray) -> None:
    """Survivors must be those taken off test in each row, not all that are left."""
    column, unexplained = table.roles["censored"], -np.diff(survivors) - failures[1:]
    is_falling = (unexplained >= 0).all() and bool(column.words & _STILL_ON_TEST)
    if (
        unexplained.size
        and "censored" not in table.chosen
        and (is_falling or not unexplained.any())
    ):
        raise table.layout.sheet.error(
            None,
            f"{column} seems to count all the units left. Give in each row only those taken off "
            "test then, and the rest in the last row. If it already does so, give --event "
            f"{table.roles['event'].argument} --censored {column.argument}",
        )
