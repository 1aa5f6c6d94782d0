"""A user's file of failure times, read with nothing guessed or dropped in silence."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.lifetimes import numerals
from compoundlife.lifetimes.layout import FAILED_WORDS, RUNNING_WORDS, Layout, assign, key, locate
from compoundlife.lifetimes.numerals import TEXT, Decimal
from compoundlife.lifetimes.record import Lifetimes, lifetimes
from compoundlife.lifetimes.sheets import Line, lines, read_sheet

_YES, _NO = {"1", "true", "t", "yes", "y"}, {"0", "false", "no", "n"}
_BLANK = ["na", "nan", "null", "none", "n/a", "-"]
_CHUNK = 50_000


@dataclass(frozen=True)
class Options:
    """What the command line can settle. docs/input.md describes each."""

    columns: dict[str, str] = field(default_factory=dict)
    failed: str | None = None
    decimal: Decimal | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Reading:
    name: str
    data: Lifetimes
    columns: dict[str, str]  # each role's heading
    notes: list[str]

    def describe(self) -> str:
        n, failures = self.data.n, self.data.failures
        read = ", ".join(f"{role} from {name!r}" for role, name in self.columns.items())
        return (
            f"Read {read}. Units: {n:,}; failures: {failures:,}; still running: {n - failures:,}."
        )


def read_lifetimes(path: str | Path, options: Options | None = None) -> Reading:
    options = options or Options()
    layout = locate(read_sheet(path, options.sheet, options.encoding), options.columns)
    notes = list(layout.sheet.notes)
    if layout.titles:
        notes.append(f"Skipped {layout.titles} line(s) of text above the data.")
    everything = options.columns.get("time", "").casefold() == "all"
    if everything or not (layout.header or options.columns):
        roles, labels = {"time": 0}, {"time": "every number in the file"}
        rows = _bare_numbers(layout, options, everything, notes)
    else:
        roles = assign(layout, options.columns)
        labels, rows = {role: layout.label(i) for role, i in roles.items()}, _rows(layout, notes)
        notes += _ignored(layout, roles)
    table = _Table(layout, options, labels, *_gather(rows, roles))
    return Reading(layout.sheet.name, table.record(), labels, notes)


def read_described(entry: Mapping[str, Any]) -> Reading:
    """A file as config.yaml describes one."""
    options = {name: entry[name] for name in ("failed", "decimal", "sheet", "encoding")}
    columns = {role: name for role, name in entry["columns"].items() if name is not None}
    return read_lifetimes(entry["file"], Options(columns, **options))


def _uncommented(rows: Iterator[Line], notes: list[str]) -> Iterator[Line]:
    skipped = 0
    for row in rows:
        first = row[1][0]
        if (
            first[:1] == "#"
            and first[1:2] in " \n#"
            and not any(map(numerals.is_number, row[1][1:]))
        ):
            skipped += 1
        else:
            yield row
    notes += [f"Skipped {skipped} comment line(s) that start with #."] if skipped else []


def _rows(layout: Layout, notes: list[str]) -> Iterator[Line]:
    width = len(layout.header) or len(layout.sample[0])
    for line, cells in _uncommented(layout.data(), notes):
        if len(cells) != width:
            if layout.sheet.separator and "".join(cells[width:]).strip():
                problem = f"{len(cells)} cells where {width} are expected"
                hint = "; a number with a comma in it must be in quotes" * (
                    layout.sheet.separator == ","
                )
                raise layout.sheet.error(line, problem + hint)
            cells = cells + [""] * (width - len(cells))
        yield line, cells


def _bare_numbers(
    layout: Layout, options: Options, everything: bool, notes: list[str]
) -> Iterator[Line]:
    """One row a number, from a list or a grid such as a paper's appendix prints."""
    sheet = layout.sheet
    source: Iterator[tuple[int, str]]
    if sheet.separator is None:
        source = ((at, "\t".join(cells)) for at, cells in layout.data())
    else:
        source = itertools.islice(enumerate(lines(sheet.text), 1), layout.start, None)
    # A comma with no space after it may separate numbers, or be part of one.
    head = list(itertools.islice(source, 200))
    words = [word.strip(",") for _, text in head for word in re.split(r"[\s;]+", text)]
    tight = [word for word in words if "," in word]
    listed = any(
        not numerals.is_number(word) or numerals.evidence([word]) is None
        for word in tight
        if word.count(",") > 1
    )
    listed |= any(
        word.count(",") > 1 and not re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?\+?", word)
        for word in tight
    )
    listed |= any(
        re.search(r"\.\d{0,2},|\.\d{4,},|,\d{0,2}\.|,.*[a-df-zA-DF-Z]|\+,", word) for word in tight
    )
    is_pairs = bool(tight) and len(tight) == sum(map(bool, words)) == sum(
        not t.isspace() for _, t in head
    )
    if (
        options.decimal == "point"
        and everything
        and not all(re.search(r",\d{3}\b", w) for w in tight)
    ):
        listed = True
    if (
        is_pairs
        and not listed
        and not options.decimal
        and not all(re.search(r",\d{3}$", w) for w in tight)
    ):
        raise sheet.error(
            None,
            f"{tight[0]!r} could be one number or two columns. Use --decimal comma, or add a "
            "header such as time,event, or number the columns with --time 1 --event 2",
        )
    gap = re.compile(r"[\s;|&\\\"\[\]]+|,(?=\s|$)" + "|," * (listed and options.decimal != "comma"))

    def split(text: str) -> list[str]:
        parts = gap.split(re.sub(r"(?<=\d) +\+(?!\d)", "+", text) if "+" in text else text)
        return [part.removesuffix(".") for part in parts if part]

    grid = [cells for _, text in head if not text.startswith("#") and (cells := split(text))]
    if not everything and len(grid) > 1 and len({len(cells) for cells in grid}) == 1 < len(grid[0]):
        codes = _YES | _NO | FAILED_WORDS | RUNNING_WORDS
        flagged = any(
            {cell.casefold() for cell in column} <= codes for column in zip(*grid, strict=True)
        )
        if flagged or len(grid[0]) <= 3:
            raise sheet.error(
                None,
                f"there are {len(grid[0])} columns and no header. Add one, or number them as in "
                "--time 1 --event 2, or use --time all if every number is a time",
            )
    for line, (text,) in _uncommented(
        ((at, [text]) for at, text in itertools.chain(head, source)), notes
    ):
        for cell in split(text):
            yield line, [cell]


def _ignored(layout: Layout, roles: dict[str, int]) -> list[str]:
    width = max(map(len, [layout.header, *layout.sample]))
    unused = [i for i in range(width) if i not in roles.values() and layout.values(i)]
    notes = [f"Ignored {', '.join(repr(layout.label(i)) for i in unused)}."] if unused else []
    for index in unused if not {"event", "censored", "upper"} & set(roles) else ():
        if {value.casefold() for value in layout.values(index)} <= _YES | _NO:
            notes.append(
                f"{layout.label(index)!r} looks like a flag. If it marks failures, "
                "name it with --event."
            )
    return notes


def _gather(
    rows: Iterator[Line], roles: dict[str, int]
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    numbers: list[np.ndarray] = [np.zeros(0, int)]
    parts: dict[str, list[np.ndarray]] = {role: [np.zeros(0, TEXT)] for role in roles}
    while chunk := list(itertools.islice(rows, _CHUNK)):
        numbers.append(np.array([line for line, _ in chunk]))
        for role, index in roles.items():
            parts[role].append(np.array([cells[index].strip() for _, cells in chunk], TEXT))
    return np.concatenate(numbers), {role: np.concatenate(parts.pop(role)) for role in roles}


@dataclass(frozen=True)
class _Table:
    layout: Layout
    options: Options
    labels: dict[str, str]
    lines: np.ndarray
    cells: dict[str, np.ndarray]

    def complaint(self, role: str, index: int, problem: str) -> ValueError:
        cell = self.cells[role][index]
        shown = repr(cell[:40]) if cell else "an empty cell"
        place = f" in {self.labels[role]!r}" if self.layout.header else ""
        return self.layout.sheet.error(int(self.lines[index]), f"{shown}{place} {problem}")

    def require(self, role: str, good: np.ndarray, problem: str) -> None:
        if not good.all():
            more = int((~good).sum()) - 1
            raise self.complaint(
                role, int(good.argmin()), problem + f" (and {more:,} more)" * bool(more)
            )

    def numbers(self, role: str, cells: np.ndarray | None = None) -> np.ndarray:
        cells = self.cells[role] if cells is None else cells
        if role in ("lower", "upper", "entry"):
            cells = np.where(np.isin(np.strings.lower(cells), _BLANK), "", cells)
        decimal = (
            "point"
            if self.layout.sheet.separator is None
            and not self.options.decimal
            and not (np.strings.find(cells, ",") >= 0).any()
            else self.options.decimal
        )
        values = numerals.parse(
            cells,
            decimal,
            self.layout.sheet.separator == ";",
            lambda i, why: self.complaint(role, i, why),
        )
        self.require(role, ~(values < 0), "is negative")
        self.require(role, (values != np.inf) | (role == "upper"), "is not finite")
        return values

    def record(self) -> Lifetimes:
        if not self.lines.size:
            raise self.layout.sheet.error(None, "there are no rows of data")
        role = "time" if "time" in self.cells else "lower"
        marked = np.strings.endswith(self.cells[role], "+") & (self.cells[role] != "+")
        lower = self.numbers(
            role, np.strings.rstrip(self.cells[role], "+ ") if marked.any() else None
        )
        upper = self.numbers("upper") if "upper" in self.cells else lower
        self.require(role, ~(np.isnan(lower) & np.isnan(upper)), "is not a time")
        lower, upper = np.nan_to_num(lower), np.where(np.isnan(upper), np.inf, upper)
        self.require(
            "upper" if "upper" in self.cells else role, upper >= lower, "is before the lower end"
        )
        running = marked
        for flag in {"event", "censored"} & set(self.cells):
            running = self.running(flag)
            self.require(flag, running | ~marked, "says failed, but the time is marked with +")
            if "upper" in self.cells:
                agrees = np.where(running, (upper == np.inf) | (upper == lower), upper < np.inf)
                self.require(flag, agrees, "contradicts the interval; --event none ignores it")
        upper = np.where(running, np.inf, upper)
        count = entry = None
        if "count" in self.cells:
            count = self.numbers("count")
            self.require("count", (count == np.floor(count)) & (count < 2**53), "is not a count")
            is_index = count.size > 3 and (count == np.arange(1, count.size + 1)).all()
            if (
                is_index
                and "count" not in self.options.columns
                and key(self.labels["count"]) in ("n", "number", "units")
            ):
                problem = (
                    "could hold counts or number the rows; use --count with its "
                    "name, or --count none"
                )
                raise self.layout.sheet.error(None, f"{self.labels['count']!r} {problem}")
        if "entry" in self.cells:
            entry = np.nan_to_num(self.numbers("entry"))
            self.require(
                "entry",
                np.where(lower > 0, entry <= lower, (entry < upper) | (entry == 0)),
                "is after the time",
            )
            lower = np.maximum(lower, entry)
        return lifetimes(lower, count=count, upper=upper, entry=entry)

    def running(self, role: str) -> np.ndarray:
        cells, heading = self.cells[role], key(self.labels[role])
        codes = {
            code: re.sub(r"\.$|[.,]0+$", "", numerals.tidy(code).casefold())
            for code in set(cells.tolist())
        }
        self.require(role, cells != "", "does not say whether the unit failed")
        if self.options.failed is not None:
            failed = {code.strip() for code in self.options.failed.casefold().split(",")}
            if not failed & set(codes.values()):
                raise self.complaint(
                    role,
                    0,
                    f"is the first of codes that never match --failed {self.options.failed}",
                )
            return ~np.isin(cells, [code for code, plain in codes.items() if plain in failed])
        present = set(codes.values())
        yes, no = _YES, _NO | ({"f"} if "t" in present else set())
        # F is a failure beside S, and false beside T.
        words = (FAILED_WORDS - no, RUNNING_WORDS)
        failed, running = (
            (words[0] | no, words[1] | yes)
            if role == "censored"
            else (words[0] | yes, words[1] | no)
        )
        unknown = [code for code, plain in codes.items() if plain not in failed | running]
        if present == {"1", "2"} or present == {"2"}:
            problem = "holds 1 and 2, and either may mean a failure; say which, as in --failed 2"
            raise self.layout.sheet.error(None, f"{self.labels[role]!r} {problem}")
        self.require(
            role,
            ~np.isin(cells, unknown),
            "is not a known event code; list those that mean a failure with --failed",
        )
        unclear = role == "censored" and {"cens", "censor", "censoring"} & set(heading.split())
        if unclear and "censored" not in self.options.columns and present & (yes | no):
            problem = (
                "is used both ways: give --event if 1 means failed, or --censored if "
                "1 means still running"
            )
            raise self.layout.sheet.error(None, f"the name {self.labels[role]!r} {problem}")
        return np.isin(cells, [code for code, plain in codes.items() if plain in running])
