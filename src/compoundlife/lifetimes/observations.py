"""From the cells of the chosen columns to the record. A cell that cannot be read names its line."""

from dataclasses import dataclass

import numpy as np

from compoundlife.lifetimes import numerals, statuses
from compoundlife.lifetimes import vocabulary as words
from compoundlife.lifetimes.columns import Column
from compoundlife.lifetimes.layout import Layout
from compoundlife.lifetimes.messages import clipped, listing
from compoundlife.lifetimes.numerals import Decimal
from compoundlife.lifetimes.record import Lifetimes, lifetimes
from compoundlife.lifetimes.roles import Roles, lists_failure_modes
from compoundlife.lifetimes.statuses import Fate
from compoundlife.lifetimes.workbooks import DATE, RECALCULATE, UNCALCULATED


@dataclass(frozen=True)
class Table:
    layout: Layout
    roles: Roles  # empty for a list of bare numbers
    lines: np.ndarray
    cells: dict[str, np.ndarray]  # by role
    chosen: frozenset[str]  # the roles that options gave
    decimal: Decimal | None
    failed: str | None
    running: str | None
    notes: list[str]

    def complaint(self, role: str, index: int, problem: str) -> ValueError:
        cell = self.cells[role][index]
        shown = repr(clipped(cell)) if cell else "an empty cell"
        if cell.startswith(UNCALCULATED):
            shown, problem = cell, RECALCULATE
        elif cell.startswith(DATE):
            shown, problem = cell, "is not a duration; add a column of durations as plain numbers"
        place = f" in {self.roles[role]}" if self.layout.header and role in self.roles else ""
        return self.layout.sheet.error(int(self.lines[index]), f"{shown}{place} {problem}")

    def require(self, role: str, good: np.ndarray, problem: str) -> None:
        if not good.all():
            more = int((~good).sum()) - 1
            raise self.complaint(
                role, int(good.argmin()), problem + f" (and {more:,} more)" * bool(more)
            )

    def numbers(self, role: str, cells: np.ndarray | None = None) -> np.ndarray:
        """nan for an empty cell."""
        cells, sheet = self.cells[role] if cells is None else cells, self.layout.sheet
        if role not in ("time", "count"):
            gaps = [*words.MISSING, *["-inf"] * (role == "lower")]
            cells = np.where(np.isin(np.strings.lower(cells), gaps), "", cells)
        is_stored = sheet.separator is None and not (np.strings.find(cells, ",") >= 0).any()
        values = numerals.parse(
            cells,
            self.decimal or ("point" if is_stored else None),
            sheet.separator == ";",
            lambda i, why: self.complaint(role, i, why),
        )
        self.require(role, ~(values < 0), "is negative")
        self.require(role, (values != np.inf) | (role == "upper"), "is not finite")
        return values

    def record(self) -> Lifetimes:
        if not self.lines.size:
            raise self.layout.sheet.error(None, "there are no rows of data")
        if {"event", "censored"} <= set(self.cells):
            return self._tallied() if {"time", "lower"} & set(self.cells) else self._side_by_side()
        lower, upper = self._ends()
        count = self._counts("count") if "count" in self.cells else None
        entry = self._entries(lower, upper)
        return lifetimes(np.maximum(lower, entry), count=count, upper=upper, entry=entry)

    def _entries(self, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        if "entry" not in self.cells:
            return np.zeros(lower.size)
        entry = np.nan_to_num(self.numbers("entry"))
        in_time = np.where(lower > 0, entry <= lower, (entry < upper) | (entry == 0))
        self.require("entry", in_time, "is after the time")
        return entry

    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        role = "time" if "time" in self.cells else "lower"
        cells, has_upper = self.cells[role], "upper" in self.cells
        marked = np.strings.endswith(cells, "+") & (cells != "+")
        first = self.numbers(role, np.strings.rstrip(cells, "+ ") if marked.any() else None)
        last = self.numbers("upper") if has_upper else first
        self.require(role, ~(np.isnan(first) & np.isnan(last)), "is not a time")
        fates, is_surv = np.where(marked, Fate.RUNNING, Fate.FAILED).astype(np.int8), False
        flag = next((flag for flag in ("event", "censored") if flag in self.cells), None)
        if flag:
            fates, is_surv = self._fates(flag)
            agrees = (fates == Fate.RUNNING) | ~marked
            self.require(flag, agrees, "says failed, but the time is marked with +")
        running = fates == Fate.RUNNING
        if is_surv:
            last = np.where(fates == Fate.BETWEEN, last, first)
        if has_upper:
            self.require("upper", ~(last < first), "is before the lower end")
        if flag and has_upper:
            first, last = self._reconciled(flag, fates, first, last)
        elif flag:
            problem = "needs both ends of the interval; name them with --lower and --upper"
            self.require(flag, fates != Fate.BETWEEN, problem)
        lower = np.where(fates == Fate.BEFORE, 0.0, np.nan_to_num(first))
        return lower, np.where(running | np.isnan(last), np.inf, last)

    def _reconciled(
        self, flag: str, fates: np.ndarray, first: np.ndarray, last: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A status beside an interval. A censored row may give its time at either end, or both."""
        running, last = fates == Fate.RUNNING, np.where(last == np.inf, np.nan, last)
        if self.roles["lower" if "lower" in self.roles else "time"].key in words.INSPECTED:
            problem = (
                "should be 0 if there was no inspection, or the time of failure if that is known"
            )
            self.require("lower", running | ~np.isnan(first), problem)
            first = np.where(running & ~np.isnan(last), last, first)
        is_single = running | (fates == Fate.BEFORE) | (fates == Fate.EXACT)
        is_pair = first < last
        agrees = np.where(is_single, ~is_pair | ((fates == Fate.BEFORE) & (first == 0)), last >= 0)
        agrees &= is_pair | np.isnan(first) | (fates != Fate.BETWEEN)
        start = self.roles["lower" if "lower" in self.roles else "time"].argument
        end = self.roles["upper"].argument
        advice = f". If the two are ages at entry and exit, give --entry {start} --time {end}"
        advice = advice * bool((running & is_pair).any())
        self.require(flag, agrees, f"contradicts the ends of its interval{advice}")
        only = np.fmax(first, last)
        return np.where(is_single, only, first), np.where(is_single, only, last)

    def _fates(self, role: str) -> tuple[np.ndarray, bool]:
        """Also whether the codes are those of R's interval-censored Surv."""
        cells, column = self.cells[role], self.roles[role]
        spellings = {cell: words.code(cell) for cell in set(cells.tolist())}
        self.require(role, ~np.strings.startswith(cells, UNCALCULATED), RECALCULATE)
        present = set(spellings.values())
        is_surv = "upper" in self.cells and "3" in present and present <= {*statuses.SURV_INTERVAL}
        if self.failed is not None or self.running is not None:
            meanings, is_surv = self._by_option(role, present), False
        elif is_surv:
            meanings = statuses.SURV_INTERVAL
            self.notes.append(
                f"{column} was read as R's codes: 0 right, 1 exact, 2 left, 3 interval."
            )
        else:
            meanings = self._by_custom(role, column, present)
        fates = np.full(cells.size, -1, np.int8)
        for fate in set(meanings.values()):
            spelt = [cell for cell, code in spellings.items() if meanings.get(code) == fate]
            fates[np.isin(cells, spelt)] = fate
        self.require(role, (fates >= 0) | (cells != ""), "does not say whether the unit failed")
        advice = "list those that mean a failure with --failed, or the others with --running"
        if "-1" in present:
            advice = "if it means left-censored, write Left in its place; or else " + advice
        elif (
            column.is_whole
            and column.words & {"fail", *words.FAILURES}
            and "count" not in self.cells
        ):
            advice = (
                f"if it counts failures, add a column that counts survivors, or if there were "
                f"none, give --count {column.argument} --event none. Otherwise {advice}"
            )
        self.require(role, fates >= 0, f"is not a known event code; {advice}")
        return fates, is_surv

    def _by_option(self, role: str, present: set[str]) -> dict[str, Fate]:
        option, fate = (
            ("failed", Fate.FAILED) if self.running is None else ("running", Fate.RUNNING)
        )
        codes = statuses.listed(self.running or self.failed or "")
        if not codes & present:
            given = clipped(self.running or self.failed or "")
            raise self.complaint(
                role, 0, f"is the first of codes that never match --{option} {given}"
            )
        meanings = statuses.by_option(present, codes, fate)
        # An empty cell is a code only if it was listed, or if the column has no other.
        if ("" not in codes and option == "failed" and present - codes != {""}) or (
            option == "failed"
            and "" in present
            and words.key(self.roles[role].heading) in words.NAMES[role]
        ):
            meanings.pop("", None)
        others = sorted(code for code in present - codes if code in meanings)
        if others:
            meaning = "still running" if option == "failed" else "failures"
            self.notes.append(f"Took {listing(others)} in {self.roles[role]} for {meaning}.")
        return meanings

    def _by_custom(self, role: str, column: Column, present: set[str]) -> dict[str, Fate]:
        meanings, name = statuses.by_custom(present, role, column.heading), column.argument
        if present - meanings.keys() and lists_failure_modes(column):
            modes = present - words.PLAINLY_RUNNING
            self.notes.append(f"Took {listing(sorted(modes))} in {column} for modes of failure.")
            return {code: Fate.FAILED if code in modes else Fate.RUNNING for code in present}
        error = self.layout.sheet.error
        if present in ({"1", "2"}, {"2"}) and present - meanings.keys():
            raise error(
                None,
                f"{column} holds 1 and 2, and either may mean a failure. Give --failed 2, as R's "
                "survival package has it, or --failed 1",
            )
        is_unclear = role not in self.chosen and column.words & words.USED_BOTH_WAYS
        if is_unclear and present & (words.YES | words.NO) and present <= meanings.keys():
            raise error(
                None,
                f"the name {column} is used both ways. Name it with --event if 1 means failed; "
                f"if 1 means still running, as in JMP, give --censored {name}",
            )
        return meanings

    def _counts(self, role: str) -> np.ndarray:
        column, count = self.roles[role], self.numbers(role)
        count = count if role == "count" else np.nan_to_num(count)
        problem = "is not a count: only whole numbers of units can be fitted"
        self.require(role, (count == np.floor(count)) & (count < 2**53), problem)
        if column.index in self.layout.sheet.merged:
            problem = "has merged cells, which could count each row or all of them. Unmerge them"
            raise self.layout.sheet.error(None, f"{column} {problem}")
        is_index = count.size > 3 and set(np.diff(count[:1000])) in ({1}, {-1})
        if is_index and role not in self.chosen and column.key in ("n", "number", "units"):
            raise self.layout.sheet.error(
                None,
                f"{column} could hold counts or number the rows; give --count {column.argument}, "
                "or --count none",
            )
        return count

    def _tallied(self) -> Lifetimes:
        """A life table: how many failed at each time or within each interval, and how many left."""
        if "count" in self.cells:
            problem = "count the failures and survivors already. Give --count none"
            raise self.layout.sheet.error(
                None, f"{self.roles['event']} and its neighbour {problem}"
            )
        failures, survivors = self._counts("event"), self._counts("censored")
        first = self.numbers("time" if "time" in self.cells else "lower")
        last = self.numbers("upper") if "upper" in self.cells else first
        role = "upper" if "upper" in self.cells else "time"
        self.require(role, ~(last < first), "is before the lower end")
        self.require(role, np.isfinite(last) | ((failures == 0) & (first >= 0)), "is not a time")
        left = np.where(np.isfinite(last), last, first)
        if "upper" in self.cells:
            self.notes.append("Survivors were taken to have run to the end of their interval.")
        if "at risk" in self.cells:
            remaining = (failures + survivors)[np.argsort(left, kind="stable")][::-1].cumsum()[::-1]
            agrees = (
                self.numbers("at risk") == remaining[np.argsort(np.argsort(left, kind="stable"))]
            )
            problem = (
                "is not the number of failures and survivors from there on, so some are missing"
            )
            self.require("at risk", agrees, f"{problem}, or entered late")
        first = np.nan_to_num(first)
        entry = np.tile(self._entries(first, left), 2)
        lower, count = np.append(first, left), np.append(failures, survivors)
        upper, kept = np.append(left, np.full(left.size, np.inf)), count > 0
        kept |= not kept.any()
        return lifetimes(
            np.maximum(lower, entry)[kept], None, count[kept], upper[kept], entry[kept]
        )

    def _side_by_side(self) -> Lifetimes:
        """One column of failure times and one of survivors' times, of any lengths."""
        for role in {"count", "entry", "upper"} & set(self.cells):
            problem = "cannot go with two columns of times. Stack them, and add a column of status"
            raise self.layout.sheet.error(None, f"{self.roles[role]} {problem}")
        failures, survivors = (self.numbers(role) for role in ("event", "censored"))
        times = np.append(failures, survivors)
        failed, kept = np.arange(times.size) < failures.size, ~np.isnan(times)
        self.notes.append(
            f"{self.roles['event']} was read as times of failure, and {self.roles['censored']} as "
            "times of units still running."
        )
        return lifetimes(times[kept], failed[kept])

    def check_remarks(self, role: str, data: Lifetimes) -> None:
        """A column that says Suspended, or the like, must say it only of units read as running."""
        plain = words.PLAINLY_RUNNING
        cells, name = self.cells[role], self.roles[role].argument
        says = np.isin(cells, [cell for cell in set(cells.tolist()) if words.code(cell) in plain])
        self.require(
            role,
            ~says | (data.upper == np.inf),
            f"is on a row that was read as a failure. Give --event {name} to go by this column, or "
            f"--ignore {name}",
        )
