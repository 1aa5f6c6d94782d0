"""A user's file of failure times, read with nothing guessed or dropped in silence."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.data import descriptions, observations, screening
from compoundlife.data.cells import ChosenCells
from compoundlife.data.columns import FileColumn, FileColumns, Roles, labels
from compoundlife.data.dates import Dates
from compoundlife.data.descriptions import Labels, may_hold_modes, names_no_mode
from compoundlife.data.layout import FileLayout, locate
from compoundlife.data.lists import bare_numbers
from compoundlife.data.read_options import ReadOptions
from compoundlife.data.roles import assign
from compoundlife.data.survival_data import SurvivalData
from compoundlife.data.vocabulary import FAILED, NAMES, TIME_UNITS
from compoundlife.documents.numerals import TEXT, Decimal
from compoundlife.documents.quoting import clipped
from compoundlife.documents.sheets import Line, read_sheet
from compoundlife.errors import InputError

_STATUS = ("event", "censored")
_CHUNK = 50_000


@dataclass(frozen=True)
class _Settings:
    """What the command line can settle. docs/input.md describes each."""

    columns: dict[str, str] = field(default_factory=dict)
    failed: str | None = None
    decimal: Decimal | None = None
    sheet: str | None = None
    encoding: str | None = None
    running: str | None = None
    ignore: Sequence[str] | None = None
    dates: Dates = field(default_factory=Dates)  # for the columns "start" and "end"
    covariates: Mapping[str, bool] = field(default_factory=dict)  # whether each is taken as levels
    by: str | None = None
    modes: str | None = None


@dataclass(frozen=True)
class SurvivalFile:
    name: str
    data: SurvivalData
    columns: dict[str, str]  # each role's heading
    notes: list[str]
    covariates: dict[str, np.ndarray] = field(default_factory=dict)
    labels: Labels | None = None
    unit: str = ""  # of time, if the file shows it

    @property
    def time_label(self) -> str:
        label = self.columns.get("time", f"Age ({self.unit})" if self.unit else "Time")
        return "Time" if label.startswith(("every number", "column ")) else label

    def describe(self) -> str:
        n, failures = self.data.n, self.data.failures
        read = ", ".join(f"{role} from {clipped(name)!r}" for role, name in self.columns.items())
        return (
            f"Read {read}. Units: {n:,}; failures: {failures:,}; still running: {n - failures:,}."
        )


def read_survival_file(
    path: str | Path,
    read_options: ReadOptions | None = None,
    *,
    covariates: Mapping[str, bool] | None = None,
    by: str | None = None,
    modes: str | None = None,
) -> SurvivalFile:
    """Return the lifetimes in a file, with a record of how it was read."""
    given = read_options or ReadOptions()
    named = {r: n for r in (*NAMES, "weights", "cutoff") if (n := getattr(given, r)) is not None}
    if given.start_date and given.end_date:
        named |= {"start": given.start_date, "end": given.end_date}
    elif given.start_date or given.end_date or given.as_of or given.unit or given.date_order:
        raise InputError("dates need both --start-date and --end-date")
    options = _Settings(
        named,
        *(given.failed, given.decimal, given.sheet, given.encoding, given.running, given.ignore),
        *(Dates(given.as_of, given.unit or "days", given.date_order), covariates or {}, by, modes),
    )
    if options.failed is not None and options.running is not None:
        raise InputError("give --failed or --running, not both: every other code is the opposite")
    sheet = read_sheet(path, options.sheet, options.encoding, unmerge=True)
    layout = locate(sheet, options.columns)
    notes = list(layout.sheet.notes)
    if layout.titles:
        notes.append(f"Skipped {layout.titles} line(s) of text above the data.")
    everything = options.columns.get("time", "").casefold() == "all"
    is_described = options.covariates or options.by or options.modes not in (None, "none")
    if everything and (is_described or len(options.columns) > 1):
        raise InputError(
            "with --time all, every number is a time, so no column can be anything else"
        )
    if everything or not (layout.header or options.columns or is_described):
        rows = bare_numbers(layout, options.decimal, everything, notes)
        data, _ = observations.record(_table(layout, {}, options, rows, notes), options.dates)
        return SurvivalFile(sheet.name, data, {"time": "every number in the file"}, notes)
    return _read_columns(layout, options, notes)


def read_described(
    entry: Mapping[str, Any], covariates: Mapping[str, bool] | None = None
) -> SurvivalFile:
    """A file as config.yaml describes one."""
    return read_survival_file(
        entry["file"],
        ReadOptions.from_config(entry),
        covariates=covariates,
        by=entry.get("by"),
        modes=entry.get("modes"),
    )


read_lifetimes = read_survival_file


def _read_columns(layout: FileLayout, options: _Settings, notes: list[str]) -> SurvivalFile:
    columns, chosen = FileColumns(layout), dict(options.columns)
    ignored = {columns.named("ignore", name) for name in options.ignore or ()}
    described = {
        f"covariate {name}": columns.named("covariates", name) for name in options.covariates
    }
    described |= _labelling(columns, options)
    if "end" in chosen:
        if {"time", "lower", "upper"} & set(chosen):
            raise InputError("the dates give the times, so leave out --time, --lower and --upper")
        chosen["time"] = chosen.pop("end")
    given = {
        columns.named(role, chosen[role]) for role in _STATUS if chosen.get(role, "none") != "none"
    }
    roles = assign(columns, chosen, ignored | ({*described.values()} - given))
    _check_described(columns, described, roles, chosen)
    unused = [
        column for column in columns.all if column not in {*roles.values(), *described.values()}
    ]
    spare = [column for column in unused if column not in ignored]
    causes = [described["modes"]] if "modes" in described else list(filter(may_hold_modes, spare))
    if len(causes) == 1 and not {*_STATUS, "upper"} & {*roles, *chosen}:
        options = _with_modes_as_status(causes[0], roles, options, is_asked="modes" in described)
        unused, spare = ([c for c in own if c not in roles.values()] for own in (unused, spare))
    screening.screen(columns, roles, chosen, spare)
    checks = screening.cross_checks(roles, chosen, spare)
    found = [c for c in (*spare, *roles.values()) if may_hold_modes(c) and 1 < len(c.codes) < 12]
    if len(found) == 1 and not (described or options.modes or "cutoff" in roles):
        described["found modes"] = found[0]
    table = _table(layout, roles | checks | described, options, layout.records(notes), notes)
    data, rows = observations.record(table, options.dates)
    observations.check_last_row(table, data, unused)
    for role in checks.keys() - {"at risk"}:
        observations.check_remarks(table, role, data)
    covariates = {
        name: descriptions.covariate(table, f"covariate {name}", is_levels)[rows]
        for name, is_levels in options.covariates.items()
    }
    parts = descriptions.labels_of(table, data, rows)
    if filled := [c for c in unused if c.cells - {""} and not (parts and c.label == parts.heading)]:
        notes.append(f"Ignored {labels(filled)}.")
    unit = options.dates.unit if "start" in roles else _unit(roles)
    return SurvivalFile(
        layout.sheet.name, data, _headings(roles, parts), notes, covariates, parts, unit
    )


def _check_described(
    columns: FileColumns, described: Roles, roles: Roles, chosen: Mapping[str, str]
) -> None:
    for role, column in described.items():
        if role != "by" and column is described.get("by"):
            raise columns.error(
                f"{column} is the same within each group, so it cannot be a covariate too"
            )
        is_named = any(own.key in NAMES["time"] for own in roles.values())
        if column.key in NAMES["time"] and not (is_named or {"time", "lower"} & set(chosen)):
            raise columns.error(
                f"{column} seems to hold the lifetimes. If another does, name it with --time"
            )


def _with_modes_as_status(
    column: FileColumn, roles: Roles, options: _Settings, is_asked: bool
) -> _Settings:
    """With no other status, a unit that has no mode is still running."""
    if "start" in roles:
        roles["cause"] = column
    elif is_asked and (options.failed, options.running) != (None, None):
        roles["event"] = column
    elif is_asked and (survivors := sorted(filter(names_no_mode, column.cells))):
        roles["event"] = column
        return replace(options, running=",".join(survivors))
    return options


def _headings(roles: Roles, parts: Labels | None) -> dict[str, str]:
    found = {role: column.label for role, column in roles.items()}
    if "start" in found:
        found = {"start": found.pop("start"), "end": found.pop("time")} | found
    if (cause := found.pop("cause", "")) and not (parts and parts.are_modes):
        found["event"] = cause
    return found | ({"modes" if parts.are_modes else "groups": parts.heading} if parts else {})


def _labelling(columns: FileColumns, options: _Settings) -> Roles:
    """Units that are running have no mode, so a column of modes is never taken for groups."""
    if options.modes not in (None, "none"):
        if options.by:
            raise InputError("give --by or --modes, not both")
        return {"modes": columns.named("modes", str(options.modes))}
    if not options.by:
        return {}
    column = columns.named("by", options.by)
    is_of_failures = column.words & FAILED or any(map(names_no_mode, column.cells))
    return {"modes" if may_hold_modes(column) and is_of_failures else "by": column}


def _unit(roles: Roles) -> str:
    column = roles.get("time") or roles.get("lower")
    found = sorted({*column.words, column.unit} & TIME_UNITS) if column else []
    return found[0] if len(found) == 1 else ""


def _table(
    layout: FileLayout, roles: Roles, options: _Settings, rows: Iterator[Line], notes: list[str]
) -> ChosenCells:
    if (options.failed, options.running) != (None, None) and not {"event", "censored"} & set(roles):
        raise layout.sheet.error(None, "--failed and --running need a column; name it with --event")
    places = {role: column.index for role, column in roles.items()} or {"time": 0}
    numbers: list[np.ndarray] = [np.zeros(0, int)]
    parts: dict[str, list[np.ndarray]] = {role: [np.zeros(0, TEXT)] for role in places}
    while chunk := list(itertools.islice(rows, _CHUNK)):
        numbers.append(np.array([line for line, _ in chunk]))
        for role, index in places.items():
            parts[role].append(np.array([cells[index].strip() for _, cells in chunk], TEXT))
    cells = {role: np.concatenate(parts.pop(role)) for role in places}
    settings = frozenset(options.columns), options.decimal, options.failed, options.running
    return ChosenCells(layout, roles, np.concatenate(numbers), cells, *settings, notes)
