"""A user's file of failure times, read with nothing guessed or dropped in silence."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.data import descriptions, observations, screening
from compoundlife.data.cells import ChosenCells
from compoundlife.data.columns import (
    CovariateColumn,
    FileColumn,
    FileColumns,
    RemarkColumn,
    Roles,
    quoted,
)
from compoundlife.data.descriptions import RowLabels, may_hold_modes, names_no_mode
from compoundlife.data.layout import FileLayout, find_layout
from compoundlife.data.lists import bare_numbers
from compoundlife.data.read_options import ReadOptions
from compoundlife.data.roles import assign_roles
from compoundlife.data.survival_data import SurvivalData
from compoundlife.data.vocabulary import FAILED, NAMES, STATUS_ROLES, TIME_UNITS, Role
from compoundlife.documents.quoting import clipped
from compoundlife.documents.sheets import read_sheet
from compoundlife.errors import InputError

_MOST_INFERRED_MODES = 11


@dataclass(frozen=True)
class SurvivalFile:
    """The lifetimes in a file, with an account of how they were read."""

    name: str
    data: SurvivalData
    columns: dict[str, str]  # where each role was read from, for the user to check
    notes: list[str]
    covariates: dict[str, np.ndarray] = field(default_factory=dict)
    labels: RowLabels | None = None
    unit: str = ""  # of time, if the file shows it
    time_heading: str = ""  # if the times are in one column, and it has one

    @property
    def time_label(self) -> str:
        """Return the label for a plot's axis of time."""
        return self.time_heading or (f"Age ({self.unit})" if self.unit else "Time")

    def describe(self) -> str:
        """Return sentences that say which columns were read, and how many units failed."""
        n, failures = self.data.n, self.data.failures
        read = ", ".join(f"{role} from {clipped(name)!r}" for role, name in self.columns.items())
        return (
            f"Read {read}. Units: {n:,}; failures: {failures:,}; still running: {n - failures:,}."
        )


def read_survival_file(
    path: str | Path,
    options: ReadOptions | None = None,
    *,
    covariates: Mapping[str, bool] | None = None,
    by: str | None = None,
    modes: str | None = None,
) -> SurvivalFile:
    """Return the lifetimes in a file, or raise an `InputError` that names the option to give.

    `covariates` has the columns to read as covariates, each with whether it is taken as levels.
    `by` names a column of groups, and `modes` one of modes of failure, or is "none".
    """
    options = options or ReadOptions()
    chosen = _chosen_columns(options)
    if options.failed is not None and options.running is not None:
        raise InputError("give --failed or --running, not both: every other code is the opposite")
    layout = find_layout(read_sheet(path, options.sheet, options.encoding, unmerge=True), chosen)
    notes = list(layout.sheet.notes)
    if layout.title_lines:
        notes.append(f"Skipped {layout.title_lines} line(s) of text above the data.")

    all_are_times = chosen.get(Role.TIME, "").casefold() == "all"
    is_described = covariates or by or modes not in (None, "none")
    if all_are_times and (is_described or len(chosen) > 1):
        raise InputError(
            "with --time all, every number is a time, so no column can be anything else"
        )
    if all_are_times or not (layout.header or chosen or is_described):
        rows = bare_numbers(layout, options.decimal, all_are_times, notes)
        data, _ = observations.from_cells(ChosenCells.collect(layout, {}, options, rows, notes))
        return SurvivalFile(layout.sheet.name, data, {"time": "every number in the file"}, notes)
    return _read_columns(layout, options, chosen, covariates or {}, by, modes, notes)


def read_configured_file(
    entry: Mapping[str, Any], covariates: Mapping[str, bool] | None = None
) -> SurvivalFile:
    """Return the lifetimes in the file that an entry of the configuration describes."""
    return read_survival_file(
        entry["file"],
        ReadOptions.from_config(entry),
        covariates=covariates,
        by=entry.get("by"),
        modes=entry.get("modes"),
    )


def _chosen_columns(options: ReadOptions) -> dict[Role, str]:
    """Return what the options give for each role: a heading, a number from 1, or "none"."""
    given = {role: getattr(options, role) for role in (*NAMES, Role.WEIGHTS, Role.CUTOFF)}
    chosen = {role: name for role, name in given.items() if name is not None}
    if options.start_date and options.end_date:
        return chosen | {Role.START: options.start_date, Role.END: options.end_date}
    if (
        options.start_date
        or options.end_date
        or options.as_of
        or options.unit
        or options.date_order
    ):
        raise InputError("dates need both --start-date and --end-date")
    return chosen


def _read_columns(
    layout: FileLayout,
    options: ReadOptions,
    chosen: dict[Role, str],
    covariates: Mapping[str, bool],
    by: str | None,
    modes: str | None,
    notes: list[str],
) -> SurvivalFile:
    """Return the lifetimes in a file whose columns have a role each."""
    columns = FileColumns(layout)
    ignored = {columns.named("ignore", name) for name in options.ignore or ()}
    described: Roles = {
        CovariateColumn(name): columns.named("covariates", name) for name in covariates
    }
    described |= _labelling_column(columns, by, modes)
    if Role.END in chosen:
        if chosen.keys() & {Role.TIME, Role.LOWER, Role.UPPER}:
            raise InputError("the dates give the times, so leave out --time, --lower and --upper")
        chosen[Role.TIME] = chosen.pop(Role.END)

    # A column that describes the units takes no other role, unless it was named as the status.
    named_statuses = {
        columns.named(role, chosen[role])
        for role in (Role.EVENT, Role.CENSORED)
        if chosen.get(role, "none") != "none"
    }
    roles = assign_roles(columns, chosen, ignored | ({*described.values()} - named_statuses))
    _check_described(columns, described, roles, chosen)
    unused = [c for c in columns.all if c not in {*roles.values(), *described.values()}]
    spare = [column for column in unused if column not in ignored]

    are_modes_named = Role.MODES in described
    causes = [described[Role.MODES]] if are_modes_named else list(filter(may_hold_modes, spare))
    if len(causes) == 1 and not {*STATUS_ROLES, Role.UPPER} & {*roles, *chosen}:
        options = _take_modes_as_status(causes[0], roles, options, are_modes_named)
        unused = [column for column in unused if column not in roles.values()]
        spare = [column for column in spare if column not in roles.values()]

    screening.screen(columns, roles, chosen, spare)
    checks = screening.cross_checks(roles, chosen, spare)
    likely_modes = [
        column
        for column in (*spare, *roles.values())
        if may_hold_modes(column) and 1 < len(column.codes) <= _MOST_INFERRED_MODES
    ]
    if len(likely_modes) == 1 and not (described or modes or Role.CUTOFF in roles):
        described[Role.INFERRED_MODES] = likely_modes[0]

    table = ChosenCells.collect(
        layout, roles | checks | described, options, layout.records(notes), notes, chosen
    )
    data, rows = observations.from_cells(table)
    observations.check_last_row(table, data, unused)
    for check in checks:
        if isinstance(check, RemarkColumn):
            observations.check_remarks(table, check, data)
    covariate_values = {
        name: descriptions.covariate_values(table, CovariateColumn(name), as_levels)[rows]
        for name, as_levels in covariates.items()
    }
    labels = descriptions.row_labels(table, data, rows)
    passed_over = [
        c for c in unused if c.cells - {""} and not (labels and c.label == labels.heading)
    ]
    if passed_over:
        notes.append(f"Ignored {quoted(passed_over)}.")

    is_dated = Role.START in roles
    return SurvivalFile(
        layout.sheet.name,
        data,
        _sources(roles, labels),
        notes,
        covariate_values,
        labels,
        unit=(options.unit or "days") if is_dated else _unit_in_heading(roles),
        time_heading=roles[Role.TIME].heading if Role.TIME in roles and not is_dated else "",
    )


def _labelling_column(columns: FileColumns, by: str | None, modes: str | None) -> Roles:
    """Return the column of groups or of modes that the user names, under its role.

    Units that are running have no mode, so a column of modes is never taken for groups.
    """
    if modes is not None and modes != "none":
        if by:
            raise InputError("give --by or --modes, not both")
        return {Role.MODES: columns.named("modes", modes)}
    if not by:
        return {}
    column = columns.named("by", by)
    is_of_failures = column.words & FAILED or any(map(names_no_mode, column.cells))
    return {Role.MODES if may_hold_modes(column) and is_of_failures else Role.GROUPS: column}


def _check_described(
    columns: FileColumns, described: Roles, roles: Roles, chosen: Mapping[Role, str]
) -> None:
    """Refuse a covariate that is also the groups' column, or that seems to hold the times."""
    is_time_settled = chosen.keys() & {Role.TIME, Role.LOWER} or any(
        column.key in NAMES[Role.TIME] for column in roles.values()
    )
    for role, column in described.items():
        if role != Role.GROUPS and column is described.get(Role.GROUPS):
            raise columns.error(
                f"{column} is the same within each group, so it cannot be a covariate too"
            )
        if column.key in NAMES[Role.TIME] and not is_time_settled:
            raise columns.error(
                f"{column} seems to hold the lifetimes. If another does, name it with --time"
            )


def _take_modes_as_status(
    column: FileColumn, roles: Roles, options: ReadOptions, is_named: bool
) -> ReadOptions:
    """Add a column of modes to `roles` as the status, and return the options to read it by.

    With no other status, a unit that has no mode is still running.
    """
    if Role.START in roles:
        roles[Role.CAUSE] = column
    elif is_named and options.lists_codes:
        roles[Role.EVENT] = column
    elif is_named and (survivors := sorted(filter(names_no_mode, column.cells))):
        roles[Role.EVENT] = column
        return replace(options, running=",".join(survivors))
    return options


def _sources(roles: Roles, labels: RowLabels | None) -> dict[str, str]:
    """Return each column that was read, under the name by which the user knows its role."""
    sources = {role: column.label for role, column in roles.items()}
    if Role.START in sources:
        sources = {Role.START: sources.pop(Role.START), Role.END: sources.pop(Role.TIME), **sources}
    cause = sources.pop(Role.CAUSE, "")
    if cause and not (labels and labels.are_modes):
        sources[Role.EVENT] = cause
    if labels:
        sources[Role.MODES if labels.are_modes else Role.GROUPS] = labels.heading
    return {str(role): label for role, label in sources.items()}


def _unit_in_heading(roles: Roles) -> str:
    """Return the unit of time that the times' heading names, or "" unless it names just one."""
    column = roles.get(Role.TIME) or roles.get(Role.LOWER)
    units = {*column.words, column.unit} & TIME_UNITS if column else set()
    return units.pop() if len(units) == 1 else ""
