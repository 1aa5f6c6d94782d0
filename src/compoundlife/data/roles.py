"""Which column is which: from the options, then the headings, then what the columns hold."""

from collections.abc import Callable, Collection, Mapping, Set

from compoundlife.data import vocabulary as words
from compoundlife.data.calendar import FOR_DATES
from compoundlife.data.columns import FileColumn, FileColumns, Roles, quoted
from compoundlife.data.statuses import CODES, lists_failure_modes
from compoundlife.data.vocabulary import STATUS_ROLES, TIME_ROLES, Role

_MOST_TO_INSPECT = 1000  # in a file with more columns, only a heading can show the times
_LOADS = {"stress", "strain", "load", "amplitude", "s"}  # beside which N is cycles to failure


def assign_roles(
    columns: FileColumns, chosen: Mapping[Role, str], ignored: Collection[FileColumn]
) -> Roles:
    """Return the column for each role that the file fills, or refuse a file that is ambiguous.

    `chosen` gives a role's heading, its number from 1, or "none". If both EVENT and CENSORED are
    filled, they hold the numbers of failures and of survivors in each row; or, with no column of
    times, the times of each.
    """
    return _Assignment(columns, chosen, ignored).run()


class _Assignment:
    """The roles as they are filled in, from the surest evidence to the least sure."""

    def __init__(
        self, columns: FileColumns, chosen: Mapping[Role, str], ignored: Collection[FileColumn]
    ) -> None:
        self.columns = columns
        self.chosen = chosen
        self.ignored = set(ignored)
        self.roles: Roles = {
            role: columns.named(role, name)
            for role, name in chosen.items()
            if name.casefold() != "none"
        }
        if len({*self.roles.values()} - self.ignored) < len(self.roles):
            raise columns.error("one column was given for two purposes")
        if Role.START in chosen:  # another column of dates is no age at entry
            self.ignored |= {c for c in columns.all if c.has_dates} - {*self.roles.values()}
        self.settled = set(chosen)  # the roles for which no column is to be sought
        if Role.TIME in chosen:
            self.settled.add(Role.UPPER)
        for alternatives in (STATUS_ROLES, TIME_ROLES):
            if alternatives & set(chosen):
                self.settled |= alternatives

    def run(self) -> Roles:
        """Return the roles, once each kind of evidence has had its turn."""
        names = words.NAMES[Role.TIME] | words.NAMES[Role.LOWER]
        if (
            len(self.columns.all) > _MOST_TO_INSPECT
            and self._is_open(TIME_ROLES)
            and not self._headed(names)
        ):
            raise self.columns.error(
                f"none of {quoted(self.columns.all)} is named as a time. Name one with --time, or "
                "if every number is a time, give --time all"
            )
        self._assign_tallies()
        for role, names in words.NAMES.items():
            matches = self._headed(names)
            if role == Role.TIME and len(matches) > 1:
                matches = [column for column in matches if column.is_numeric] or matches
            if role == Role.COUNT:  # Frequency (Hz) and N (cycles) count no units
                matches = [column for column in matches if _may_count(column)]
            self._assign(role, matches)
        self._assign_status()
        self._assign(Role.COUNT, self._spare(_is_count), if_unique=True)
        self._assign(Role.ENTRY, self._headed(words.LESSER_NAMES[Role.ENTRY]), if_unique=True)
        self._assign_ends()
        if self._is_open(TIME_ROLES) and not self._are_two_lists():
            self._assign_time()
        self._check()
        return self.roles

    def _spare(self, test: Callable[[FileColumn], object]) -> list[FileColumn]:
        """Return the columns that pass the test, among those that have no role yet."""
        taken = self.ignored | {*self.roles.values()}
        return [column for column in self.columns.all if column not in taken and test(column)]

    def _headed(self, names: frozenset[str]) -> list[FileColumn]:
        return self._spare(lambda column: column.key in names)

    def _counting(self, names: frozenset[str]) -> list[FileColumn]:
        """Return the spare numeric columns headed as "number of" one of `names`."""
        return self._spare(
            lambda c: c.words & names and _what_is_counted(c) in names and c.is_numeric
        )

    def _is_open(self, roles: Set[Role]) -> bool:
        """Return whether none of these roles is filled or settled."""
        return not roles & {*self.roles, *self.settled}

    def _assign(self, role: Role, matches: list[FileColumn], if_unique: bool = False) -> None:
        """Give an open role to its one match. Several are refused, or with `if_unique` left."""
        if not self._is_open({role}) or not matches or (if_unique and len(matches) > 1):
            return
        if len(matches) > 1:
            raise self.columns.error(
                f"{quoted(matches)} could each be the {role} column; choose with --{role}"
            )
        self.roles[role] = matches[0]

    def _assign_tallies(self) -> None:
        """Find a column of failures beside one of survivors."""
        failures = self._counting(words.FAILURES | {"failure"})
        survivors = self._counting(words.SURVIVORS | {"suspension"})
        if self._is_open(STATUS_ROLES) and len(failures) == len(survivors) == 1:
            if words.is_flag(failures[0].codes) and words.is_flag(survivors[0].codes):
                return
            self.roles |= {Role.EVENT: failures[0], Role.CENSORED: survivors[0]}
            self.settled |= STATUS_ROLES

    def _assign_status(self) -> None:
        """Find a status by its codes, where no heading named one outright."""
        if not self._is_open(STATUS_ROLES):
            return
        matches = self._spare(_is_status)
        if len(matches) > 1:
            matches = [column for column in matches if not column.words & words.CAUSES] or matches
        opposite = words.NAMES[Role.CENSORED] | words.LESSER_NAMES[Role.CENSORED]
        self._assign(
            Role.CENSORED if matches and matches[0].words & opposite else Role.EVENT, matches
        )

    def _assign_ends(self) -> None:
        """Find two columns of times: the ends of an interval, or the ages at entry and exit."""
        if Role.LOWER in self.roles or Role.UPPER in self.roles:
            for role, names in ((Role.LOWER, words.LOWERS), (Role.UPPER, words.UPPERS)):
                self._assign(role, self._ending_in(names), if_unique=True)
            return
        time = self.roles.get(Role.TIME)
        is_chosen = Role.TIME in self.settled
        lowers, uppers = self._ending_in(words.LOWERS), self._ending_in(words.UPPERS)
        if len(lowers) == len(uppers) == 1 and not time and not is_chosen:
            self.roles |= {Role.LOWER: lowers[0], Role.UPPER: uppers[0]}
            return
        starts = self._ending_in(words.STARTS | words.INSPECTED)
        ends = self._ending_in(words.ENDS)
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
            self.roles.pop(Role.TIME, None)
            self.roles |= {Role.LOWER: start, Role.UPPER: end}
        elif is_exit and start.key not in words.INSPECTED:
            self._assign(Role.ENTRY, starts)
            self._assign(Role.TIME, ends)
        elif not is_chosen and self._is_open({Role.ENTRY}):
            raise self.columns.error(interval_or_entry_advice(start, end))

    def _ending_in(self, names: frozenset[str]) -> list[FileColumn]:
        return self._spare(lambda c: c.end_word in names and not c.has_dates)

    def _are_intervals(self, start: FileColumn, end: FileColumn, is_exit: bool) -> bool:
        """Return whether the file shows that `start` and `end` bracket each failure."""
        status = self.roles.get(Role.EVENT) or self.roles.get(Role.CENSORED)
        if start.key in words.INSPECTED or (
            status and status.codes & (words.BEFORE | words.BETWEEN)
        ):
            return True
        if is_exit:
            return "*" in start.cells | end.cells
        is_open = end.has_gaps or "inf" in end.codes or bool(start.cells & {"*", "."})
        if is_open or any(a == b != "" for a, b in zip(start.first, end.first, strict=True)):
            return True
        if set(self.roles) >= STATUS_ROLES:
            return True
        if status:
            return "3" in status.codes and end.key == "time2"  # as R's Surv codes an interval
        return Role.COUNT in self.roles

    def _are_two_lists(self) -> bool:
        """Return whether the failures and survivors are times. Beside times, they are counts."""
        if not set(self.roles) >= STATUS_ROLES:
            return False
        others = self._spare(lambda column: _is_measurement(column) and column.codes)
        if others and not any(column.is_numeric for column in others):
            pair = quoted([self.roles[Role.EVENT], self.roles[Role.CENSORED]])
            raise self.columns.error(
                f"if {pair} are counts, they need a numeric column of times, or two headed From "
                f"and To. If they are themselves times, remove {quoted(others)}"
            )
        return not others

    def _assign_time(self) -> None:
        """Find the times where no heading named them: the one column of numbers that could be."""
        numeric = self._spare(lambda column: column.is_numeric)
        matches = [c for c in numeric if c.key in words.LESSER_NAMES[Role.TIME]]
        matches = matches or [c for c in numeric if _mentions_time(c)]
        if not matches and (dates := self._spare(lambda column: column.has_dates)):
            raise self.columns.error(
                f"there are dates in {quoted(dates)}, and no column is named as a time. Name a "
                f"column of durations with --time; or {FOR_DATES}"
            )
        matches = matches or [column for column in numeric if _is_measurement(column)]
        if len(matches) > 1:
            matches = [column for column in matches if not words.is_flag(column.codes)] or matches
        if not matches:
            header = quoted(self.columns.all)
            raise self.columns.error(f"no column of times among {header}; name it with --time")
        if len(matches) > 1:
            raise self.columns.error(
                f"{quoted(matches)} could each be the time column; choose with --time. For the "
                "ends of an interval, give --lower and --upper; for an age at entry, --entry"
            )
        count = self.roles.get(Role.COUNT)
        if (
            count
            and count.key == "n"
            and Role.COUNT not in self.chosen
            and matches[0].words & _LOADS
        ):
            raise self.columns.error(
                f"if {count} holds the lives, give --time {count.argument}; if it counts units, "
                f"--count {count.argument}"
            )
        self.roles[Role.TIME] = matches[0]

    def _check(self) -> None:
        """Refuse roles that contradict each other, or that leave the times in doubt."""
        roles = self.roles
        error = self.columns.error
        if set(roles) >= TIME_ROLES:
            pair = quoted([roles[Role.TIME], roles[Role.LOWER]])
            raise error(f"{pair} could each be the time column; choose with --time or --lower")
        if set(roles) >= STATUS_ROLES and not self.settled >= STATUS_ROLES:
            pair = quoted([roles[Role.EVENT], roles[Role.CENSORED]])
            raise error(f"{pair} could each be the event column; choose with --event or --censored")
        time = roles.get(Role.TIME)
        if time and time.key == "t" and Role.TIME not in self.chosen and len(set(time.first)) <= 5:
            rivals = self._spare(
                lambda c: _mentions_time(c) and len(set(c.first)) > len(set(time.first))
            )
            if rivals:
                pair = quoted([time, *rivals])
                raise error(f"{pair} could each be the time column; choose with --time")
        timed = [roles[role] for role in roles if role in (*TIME_ROLES, Role.UPPER, Role.ENTRY)]
        timed = timed or list(roles.values())
        if len({words.unit_of_time(column.unit) for column in timed} - {""}) > 1:
            raise error(f"{quoted(timed)} are in different units. Convert them to one")
        if Role.LOWER in roles and Role.UPPER not in roles:
            raise error("there is a lower end but no upper; name it with --upper")
        if not TIME_ROLES & set(roles) and not set(roles) >= STATUS_ROLES:
            raise error("no column was given for the times; name it with --time")


def interval_or_entry_advice(start: FileColumn, end: FileColumn) -> str:
    """Return the options to give for each thing that two columns of times could mean."""
    first, last = start.argument, end.argument
    return (
        f"if each failure came between {start} and {end}, give --lower {first} --upper {last}. "
        f"If they are a unit's ages when watching began and ended, give --entry {first} --time "
        f"{last}. If they are readings of a clock or calendar, add a column of their differences"
    )


def _what_is_counted(column: FileColumn) -> str:
    rest = words.counted(column.key).split()
    return " ".join(word for word in rest if word not in words.TIMES | {"right", "units"})


def _mentions_time(column: FileColumn) -> bool:
    plain = "".join(c if c.isalpha() else " " for c in column.heading[:200].casefold())
    return bool({*plain.split(), *column.words} & words.TIMES)


def _is_measurement(column: FileColumn) -> bool:
    return column.key not in words.INDICES


def _may_count(column: FileColumn) -> bool:
    """Return whether the unit in the column's heading, if it has one, allows counts of units."""
    return column.unit in {"", "n", "pcs", *words.COUNTED, *words.NAMES[Role.COUNT]}


def _is_count(column: FileColumn) -> bool:
    """Return whether a heading such as "nrep" or "number of units" marks the counts."""
    if not _may_count(column):
        return False
    if column.key in words.LESSER_NAMES[Role.COUNT]:
        return True
    says_count = column.words & (words.COUNTING - {"no", "total"}) or column.key.startswith("no of")
    return bool(
        says_count
        and column.key.split()[0] in words.COUNTING
        and words.counted(column.key) in words.COUNTED
        and column.is_numeric
    )


def _is_status(column: FileColumn) -> bool:
    """Return whether the column's heading and codes together show that it is the status."""
    if column.is_description and not column.words & words.STATUSES:
        return bool(column.codes & words.PLAINLY_RUNNING) and column.codes <= CODES.keys()
    if column.is_numeric and not words.is_flag(frozenset(map(words.code, column.first[:5]))):
        return column.key in words.LESSER_NAMES[Role.CENSORED]
    if column.key in words.LESSER_NAMES[Role.CENSORED] or lists_failure_modes(column):
        return True
    if words.is_flag(column.codes):
        named = column.words & (words.NAMES[Role.EVENT] | words.NAMES[Role.CENSORED])
        is_plain = not column.words & (words.COUNTING | words.NEGATIONS)
        is_lesser = column.key in words.LESSER_NAMES[Role.EVENT] and not column.unit
        return bool(named and is_plain) or is_lesser
    if column.has_gaps or not column.codes <= CODES.keys():
        return False
    if column.codes <= {"left", "right"}:  # or else it is a side
        return bool(column.words & words.USED_BOTH_WAYS)
    telling = column.codes & (words.RUNNING | words.BEFORE | words.BETWEEN)
    return bool(telling or column.words & words.STATUSES)
