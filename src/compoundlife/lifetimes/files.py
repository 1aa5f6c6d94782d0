"""A user's file of failure times, read with nothing guessed or dropped in silence."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.lifetimes import observations, screening
from compoundlife.lifetimes.cells import Table
from compoundlife.lifetimes.columns import Columns, Roles, labels
from compoundlife.lifetimes.layout import Layout, locate
from compoundlife.lifetimes.lists import bare_numbers
from compoundlife.lifetimes.messages import clipped
from compoundlife.lifetimes.numerals import TEXT, Decimal
from compoundlife.lifetimes.record import Lifetimes
from compoundlife.lifetimes.roles import assign
from compoundlife.lifetimes.sheets import Line, read_sheet

_CHUNK = 50_000


@dataclass(frozen=True)
class Options:
    """What the command line can settle. docs/input.md describes each."""

    columns: dict[str, str] = field(default_factory=dict)
    failed: str | None = None
    decimal: Decimal | None = None
    sheet: str | None = None
    encoding: str | None = None
    running: str | None = None
    ignore: Sequence[str] | None = None

    @classmethod
    def of(cls, columns: Mapping[str, str | None], given: Mapping[str, Any]) -> "Options":
        """From a command's parameters, or from a configuration's entry."""
        named = {role: name for role, name in columns.items() if name is not None}
        rest = ("failed", "decimal", "sheet", "encoding", "running", "ignore")
        return cls(named, **{name: given[name] for name in rest})


@dataclass(frozen=True)
class Reading:
    name: str
    data: Lifetimes
    columns: dict[str, str]  # each role's heading
    notes: list[str]

    def describe(self) -> str:
        n, failures = self.data.n, self.data.failures
        read = ", ".join(f"{role} from {clipped(name)!r}" for role, name in self.columns.items())
        return (
            f"Read {read}. Units: {n:,}; failures: {failures:,}; still running: {n - failures:,}."
        )


def read_lifetimes(path: str | Path, options: Options | None = None) -> Reading:
    options = options or Options()
    if options.failed is not None and options.running is not None:
        raise ValueError("give --failed or --running, not both: every other code is the opposite")
    sheet = read_sheet(path, options.sheet, options.encoding, unmerge=True)
    layout = locate(sheet, options.columns)
    notes = list(layout.sheet.notes)
    if layout.titles:
        notes.append(f"Skipped {layout.titles} line(s) of text above the data.")
    everything = options.columns.get("time", "").casefold() == "all"
    if everything or not (layout.header or options.columns):
        rows = bare_numbers(layout, options.decimal, everything, notes)
        data = observations.record(_table(layout, {}, options, rows, notes))
        return Reading(sheet.name, data, {"time": "every number in the file"}, notes)
    return _read_columns(layout, options, notes)


def read_described(entry: Mapping[str, Any]) -> Reading:
    """A file as config.yaml describes one."""
    return read_lifetimes(entry["file"], Options.of(entry["columns"], entry))


def _read_columns(layout: Layout, options: Options, notes: list[str]) -> Reading:
    columns = Columns(layout)
    ignored = {columns.named("ignore", name) for name in options.ignore or ()}
    roles = assign(columns, options.columns, ignored)
    unused = [column for column in columns.all if column not in roles.values()]
    spare = [column for column in unused if column not in ignored]
    screening.screen(columns, roles, options.columns, spare)
    checks = screening.cross_checks(roles, options.columns, spare)
    table = _table(layout, roles | checks, options, layout.records(notes), notes)
    data = observations.record(table)
    observations.check_last_row(table, data, unused)
    for role in checks.keys() - {"at risk"}:
        observations.check_remarks(table, role, data)
    if filled := [column for column in unused if column.cells - {""}]:
        notes.append(f"Ignored {labels(filled)}.")
    return Reading(layout.sheet.name, data, {role: c.label for role, c in roles.items()}, notes)


def _table(
    layout: Layout, roles: Roles, options: Options, rows: Iterator[Line], notes: list[str]
) -> Table:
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
    return Table(layout, roles, np.concatenate(numbers), cells, *settings, notes)
