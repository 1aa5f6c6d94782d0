"""Which column is which: from the options, then the headings, then what the columns hold."""

from collections.abc import Callable, Collection, Mapping

from compoundlife.data import vocabulary as words
from compoundlife.data.columns import FileColumn, FileColumns, Roles, labels
from compoundlife.data.statuses import CODES, lists_failure_modes
from compoundlife.documents.quoting import FOR_DATES

_MOST_TO_WEIGH = 1000  # columns, by what they hold
_LOADS = {"stress", "strain", "load", "amplitude", "s"}  # beside which N is cycles to failure
_STATUS, _TIME = {"event", "censored"}, {"time", "lower"}


def assign(
    columns: FileColumns, chosen: Mapping[str, str], ignored: Collection[FileColumn]
) -> Roles:
    """`chosen` gives a role's heading, its number from 1, or "none".

    With both `event` and `censored`, they hold the numbers of failures and of survivors in each
    row; or, with no column of times, the times of each.
    """
    return _Casting(columns, chosen, ignored).run()


class _Casting:
    def __init__(
        self, columns: FileColumns, chosen: Mapping[str, str], ignored: Collection[FileColumn]
    ) -> None:
        self.columns, self.chosen, self.ignored = columns, chosen, set(ignored)
        self.roles = {
            role: columns.named(role, name)
            for role, name in chosen.items()
            if name.casefold() != "none"
        }
        if len({*self.roles.values()} - self.ignored) < len(self.roles):
            raise columns.error("one column was given for two purposes")
        self.settled = set(chosen) | ({"upper"} if "time" in chosen else set())
        if "start" in chosen:  # another column of dates is no age at entry
            self.ignored |= {c for c in columns.all if c.has_dates} - {*self.roles.values()}
        for rivals in (_STATUS, _TIME):
            self.settled |= rivals if rivals & set(chosen) else set()

    def run(self) -> Roles:
        names = words.NAMES["time"] | words.NAMES["lower"]
        if (
            len(self.columns.all) > _MOST_TO_WEIGH
            and self._lacks(_TIME)
            and not self._headed(names)
        ):
            raise self.columns.error(
                f"none of {labels(self.columns.all)} is named as a time. Name one with --time, or "
                "if every number is a time, give --time all"
            )
        self._tallies()
        for role, names in words.NAMES.items():
            matches = self._headed(names)
            if role == "time" and len(matches) > 1:
                matches = [column for column in matches if column.is_numeric] or matches
            if role == "count":  # Frequency (Hz) and N (cycles) count no units
                matches = [column for column in matches if _may_count(column)]
            self._cast(role, matches)
        self._status()
        self._cast("count", self._spare(_is_count), only=True)
        self._cast("entry", self._headed(words.LESSER_NAMES["entry"]), only=True)
        self._ends()
        if self._lacks(_TIME) and not self._are_two_lists():
            self._time()
        self._check()
        return self.roles

    def _spare(self, test: Callable[[FileColumn], object]) -> list[FileColumn]:
        taken = self.ignored | {*self.roles.values()}
        return [column for column in self.columns.all if column not in taken and test(column)]

    def _headed(self, names: frozenset[str]) -> list[FileColumn]:
        return self._spare(lambda column: column.key in names)

    def _counting(self, names: frozenset[str]) -> list[FileColumn]:
        return self._spare(lambda c: c.words & names and _subject(c) in names and c.is_numeric)

    def _lacks(self, roles: set[str]) -> bool:
        return not roles & {*self.roles, *self.settled}

    def _cast(self, role: str, matches: list[FileColumn], only: bool = False) -> None:
        """With `only`, several matches are left for the screening to refuse."""
        if not self._lacks({role}) or not matches or (only and len(matches) > 1):
            return
        if len(matches) > 1:
            raise self.columns.error(
                f"{labels(matches)} could each be the {role} column; choose with --{role}"
            )
        self.roles[role] = matches[0]

    def _tallies(self) -> None:
        """A column of failures beside one of survivors."""
        failures = self._counting(words.FAILURES | {"failure"})
        survivors = self._counting(words.SURVIVORS | {"suspension"})
        if self._lacks(_STATUS) and len(failures) == len(survivors) == 1:
            pair = failures[0], survivors[0]
            if not all(words.is_flag(column.codes) for column in pair):
                self.roles |= dict(zip(("event", "censored"), pair, strict=True))
                self.settled |= _STATUS

    def _status(self) -> None:
        if not self._lacks(_STATUS):
            return
        matches = self._spare(_is_status)
        if len(matches) > 1:
            matches = [column for column in matches if not column.words & words.CAUSES] or matches
        opposite = words.NAMES["censored"] | words.LESSER_NAMES["censored"]
        self._cast("censored" if matches and matches[0].words & opposite else "event", matches)

    def _ends(self) -> None:
        """Two columns of times: the ends of an interval, or the ages at entry and exit."""
        if "lower" in self.roles or "upper" in self.roles:
            for role, names in (("lower", words.LOWERS), ("upper", words.UPPERS)):
                self._cast(role, self._ending_in(names), only=True)
            return
        time, is_chosen = self.roles.get("time"), "time" in self.settled
        lowers, uppers = self._ending_in(words.LOWERS), self._ending_in(words.UPPERS)
        if len(lowers) == len(uppers) == 1 and not time and not is_chosen:
            self.roles |= {"lower": lowers[0], "upper": uppers[0]}
            return
        starts, ends = self._ending_in(words.STARTS | words.INSPECTED), self._ending_in(words.ENDS)
        if time and not starts and [column.key for column in ends] == ["time2"]:
            starts = [time]  # as R's Surv names them
        elif time:
            is_end = time.end_word in words.ENDS
            ends = [time] if is_end or any(c.key in words.INSPECTED for c in starts) else []
        elif not ends and any(column.key in words.INSPECTED for column in starts):
            ends = self._spare(lambda c: c.is_numeric and c.words & words.TIMES and c not in starts)
        if len(starts) != 1 or len(ends) != 1:
            return
        start, end = starts[0], ends[0]
        is_exit = end.end_word in words.EXITS
        if not is_chosen and self._are_intervals(start, end, is_exit):
            self.roles.pop("time", None)
            self.roles |= {"lower": start, "upper": end}
        elif is_exit and start.key not in words.INSPECTED:
            self._cast("entry", starts)
            self._cast("time", ends)
        elif not is_chosen and self._lacks({"entry"}):
            raise self.columns.error(two_readings(start, end))

    def _ending_in(self, names: frozenset[str]) -> list[FileColumn]:
        return self._spare(lambda c: c.end_word in names and not c.has_dates)

    def _are_intervals(self, start: FileColumn, end: FileColumn, is_exit: bool) -> bool:
        status = self.roles.get("event") or self.roles.get("censored")
        if start.key in words.INSPECTED or (
            status and status.codes & (words.BEFORE | words.BETWEEN)
        ):
            return True
        if is_exit:
            return "*" in start.cells | end.cells
        is_open = end.has_gaps or "inf" in end.codes or bool(start.cells & {"*", "."})
        if is_open or any(a == b != "" for a, b in zip(start.first, end.first, strict=True)):
            return True
        if set(self.roles) >= _STATUS:
            return True
        return "3" in status.codes and end.key == "time2" if status else "count" in self.roles

    def _are_two_lists(self) -> bool:
        """Whether the failures and survivors are times. Beside anything else, they are counts."""
        if not set(self.roles) >= _STATUS:
            return False
        others = self._spare(lambda column: _is_measurement(column) and column.codes)
        if others and not any(column.is_numeric for column in others):
            pair = labels([self.roles["event"], self.roles["censored"]])
            raise self.columns.error(
                f"if {pair} are counts, they need a numeric column of times, or two headed From "
                f"and To. If they are themselves times, remove {labels(others)}"
            )
        return not others

    def _time(self) -> None:
        numeric = self._spare(lambda column: column.is_numeric)
        matches = [c for c in numeric if c.key in words.LESSER_NAMES["time"]]
        matches = matches or [c for c in numeric if _mentions_time(c)]
        if not matches and (dates := self._spare(lambda column: column.has_dates)):
            raise self.columns.error(
                f"there are dates in {labels(dates)}, and no column is named as a time. Name a "
                f"column of durations with --time; or {FOR_DATES}"
            )
        matches = matches or [column for column in numeric if _is_measurement(column)]
        if len(matches) > 1:
            matches = [column for column in matches if not words.is_flag(column.codes)] or matches
        if not matches:
            header = labels(self.columns.all)
            raise self.columns.error(f"no column of times among {header}; name it with --time")
        if len(matches) > 1:
            raise self.columns.error(
                f"{labels(matches)} could each be the time column; choose with --time. For the "
                "ends of an interval, give --lower and --upper; for an age at entry, --entry"
            )
        count = self.roles.get("count")
        if count and count.key == "n" and "count" not in self.chosen and matches[0].words & _LOADS:
            raise self.columns.error(
                f"if {count} holds the lives, give --time {count.argument}; if it counts units, "
                f"--count {count.argument}"
            )
        self.roles["time"] = matches[0]

    def _check(self) -> None:
        roles, error = self.roles, self.columns.error
        if set(roles) >= _TIME:
            pair = labels([roles["time"], roles["lower"]])
            raise error(f"{pair} could each be the time column; choose with --time or --lower")
        if set(roles) >= _STATUS and not self.settled >= _STATUS:
            pair = labels([roles["event"], roles["censored"]])
            raise error(f"{pair} could each be the event column; choose with --event or --censored")
        time = roles.get("time")
        if time and time.key == "t" and "time" not in self.chosen and len(set(time.first)) <= 5:
            rivals = self._spare(
                lambda c: _mentions_time(c) and len(set(c.first)) > len(set(time.first))
            )
            if rivals:
                pair = labels([time, *rivals])
                raise error(f"{pair} could each be the time column; choose with --time")
        timed = [roles[role] for role in roles if role in ("time", "lower", "upper", "entry")]
        timed = timed or list(roles.values())
        if len({words.unit_of_time(column.unit) for column in timed} - {""}) > 1:
            raise error(f"{labels(timed)} are in different units. Convert them to one")
        if "lower" in roles and "upper" not in roles:
            raise error("there is a lower end but no upper; name it with --upper")
        if not _TIME & set(roles) and not set(roles) >= _STATUS:
            raise error("no column was given for the times; name it with --time")


def two_readings(start: FileColumn, end: FileColumn) -> str:
    first, last = start.argument, end.argument
    return (
        f"if each failure came between {start} and {end}, give --lower {first} --upper {last}. "
        f"If they are a unit's ages when watching began and ended, give --entry {first} --time "
        f"{last}. If they are readings of a clock or calendar, add a column of their differences"
    )


def _subject(column: FileColumn) -> str:
    rest = words.counted(column.key).split()
    return " ".join(word for word in rest if word not in words.TIMES | {"right", "units"})


def _mentions_time(column: FileColumn) -> bool:
    plain = "".join(c if c.isalpha() else " " for c in column.heading[:200].casefold())
    return bool({*plain.split(), *column.words} & words.TIMES)


def _is_measurement(column: FileColumn) -> bool:
    return column.key not in words.INDICES


def _may_count(column: FileColumn) -> bool:
    return column.unit in {"", "n", "pcs", *words.COUNTED, *words.NAMES["count"]}


def _is_count(column: FileColumn) -> bool:
    if not _may_count(column):
        return False
    is_phrase = column.words & words.COUNTING - {"no", "total"} or column.key.startswith("no of")
    is_phrase = is_phrase and column.key.split()[0] in words.COUNTING
    is_phrase = is_phrase and words.counted(column.key) in words.COUNTED
    return column.key in words.LESSER_NAMES["count"] or bool(is_phrase and column.is_numeric)


def _is_status(column: FileColumn) -> bool:
    if column.is_description and not column.words & words.STATUSES:
        return bool(column.codes & words.PLAINLY_RUNNING) and column.codes <= CODES.keys()
    if column.is_numeric and not words.is_flag(frozenset(map(words.code, column.first[:5]))):
        return column.key in words.LESSER_NAMES["censored"]
    if column.key in words.LESSER_NAMES["censored"] or lists_failure_modes(column):
        return True
    if words.is_flag(column.codes):
        named = column.words & (words.NAMES["event"] | words.NAMES["censored"])
        is_plain = not column.words & (words.COUNTING | words.NEGATIONS)
        is_lesser = column.key in words.LESSER_NAMES["event"] and not column.unit
        return bool(named and is_plain) or is_lesser
    if column.has_gaps or not column.codes <= CODES.keys():
        return False
    if column.codes <= {"left", "right"}:  # or else it is a side
        return bool(column.words & words.USED_BOTH_WAYS)
    telling = column.codes & (words.RUNNING | words.BEFORE | words.BETWEEN)
    return bool(telling or column.words & words.STATUSES)
