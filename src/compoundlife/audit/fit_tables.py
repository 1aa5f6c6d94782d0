"""A grid read as a table of fits: which number is which model's what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoundlife.audit import vocabulary as words
from compoundlife.audit.grids import Grid, read_grid
from compoundlife.audit.printed import Printed, printed
from compoundlife.audit.verdicts import UNREADABLE, Error, Finding, Place
from compoundlife.audit.vocabulary import (
    ESTIMATE,
    INTERVAL,
    LOWER,
    MODEL,
    SE,
    SYMBOL,
    UNKNOWN,
    UPPER,
)
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.lifetimes import numerals
from compoundlife.lifetimes.sheets import read_sheet

QUANTITIES = (
    MODEL,
    ESTIMATE,
    SE,
    INTERVAL,
    LOWER,
    UPPER,
    *words.LIKELIHOODS,
    "ks",
    "ks_p",
    "ad",
    "cm",
)
UNEXPLAINED = "is wrong, for no known cause"
_EMPTY = re.compile(r"(?i)[-–—−.…()\s]*|n/?a|nan")
_NUMBER = r"(?<![\w.])(?:[<>]=?\s*)?[-+]?(?:\d+(?:{0}\d*)?|{0}\d+)(?:[eE][-+]?\d+)?"


@dataclass(frozen=True, eq=False)
class Cell:
    row: str
    column: str
    number: Printed
    quantity: str
    place: Place
    slot: int = -1  # which of the row's estimates it is, or belongs to

    def finding(self, verdict: str, **rest: object) -> Finding:
        known = {"row": self.row, "column": self.column, "printed": self.number.text}
        return Finding(**known, quantity=self.quantity, place=self.place, verdict=verdict, **rest)  # type: ignore[arg-type]

    def lone_error(self, predicate: str = UNEXPLAINED) -> Error:
        return Error(f"{self.row}, {self.column}: {self.number.text} {predicate}.")


@dataclass
class FitRow:
    label: str
    model: Model | None
    cells: list[Cell] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)  # of each slot, as far as the table says

    def find(self, quantity: str, slot: int = -1) -> Cell | None:
        return next((c for c in self.cells if (c.quantity, c.slot) == (quantity, slot)), None)

    @property
    def estimates(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.quantity == ESTIMATE]


@dataclass(frozen=True)
class FitTable:
    grid: Grid
    rows: list[FitRow]
    unreadable: list[Finding]
    notes: list[str]


def read_table(
    path: str | Path,
    models: Mapping[str, str],
    columns: Mapping[str, str],
    sheet: str | None = None,
    encoding: str | None = None,
) -> FitTable:
    source = read_sheet(path, sheet, encoding)
    grid, notes = read_grid(source)
    try:
        table = interpret(grid, models, columns)
    except ValueError as error:
        raise source.error(None, str(error)) from None
    if not any(row.cells for row in table.rows):
        raise source.error(None, f"found no numbers to audit under the headings {grid[0]}")
    table.notes[:0] = notes
    return table


def interpret(
    grid: Grid,
    models: Mapping[str, str],
    columns: Mapping[str, str],
) -> FitTable:
    """`models` and `columns` say what a row label or a heading means, where it is not clear."""
    header, kinds = grid[0], _kinds(grid, columns)
    labelled = kinds.index(MODEL)
    labels = {row[labelled].casefold() for row in grid[1:]}
    if missing := [label for label in models if label.casefold() not in labels]:
        raise ValueError(
            f"no row is labelled {missing[0]!r}; the labels are {sorted(labels - {''})}"
        )
    given = {label.casefold(): parse(name) for label, name in models.items()}
    table, decimal = FitTable(grid, [], [], []), _decimal(grid)
    for at, texts in enumerate(grid[1:], 1):
        if sum(map(bool, texts)) == 1 and not numerals.is_number("".join(texts).strip("()")):
            table.notes.append(f"Skipped the line {''.join(texts)[:60]!r}, which has no numbers.")
            continue
        label = texts[labelled]
        continues = table.rows and (
            not label or (SYMBOL in kinds and label == table.rows[-1].label)
        )
        if not continues:
            table.rows.append(
                FitRow(label, given.get(label.casefold()) or words.model_named(label))
            )
        for index, text in enumerate(texts):
            if kinds[index] not in (MODEL, SYMBOL) and not _EMPTY.fullmatch(text):
                symbol = texts[kinds.index(SYMBOL)] if SYMBOL in kinds else header[index]
                _add(table, kinds[index], symbol, (at, index), decimal, bool(continues))
    for heading, kind in zip(header, kinds, strict=True):
        if kind == UNKNOWN:
            table.notes.append(f"The column {heading!r} is not known; --column says what it is.")
    return table


def _kinds(grid: Grid, columns: Mapping[str, str]) -> list[str]:
    header, kinds = grid[0], [""]
    given = {heading.casefold(): kind for heading, kind in columns.items()}
    for heading, kind in columns.items():
        if heading.casefold() not in map(str.casefold, header):
            raise ValueError(f"no column is headed {heading!r}; the headings are {header}")
        if kind not in QUANTITIES:
            raise ValueError(
                f"{kind!r} is not a kind of column; choose from {', '.join(QUANTITIES)}"
            )
    for index, heading in enumerate(header):
        kind = words.quantity(heading, kinds[-1]) if heading else UNKNOWN
        values = [row[index] for row in grid[1:] if row[index]]
        if not heading and kinds[-1] == ESTIMATE:  # under one heading that spans several columns
            kind = ESTIMATE
        if kind == ESTIMATE and heading in ("k", "n", "p") and all(map(str.isdigit, values)):
            kind = UNKNOWN  # a count of parameters or observations
        if kind in (SYMBOL, ESTIMATE) and heading.casefold().startswith("par"):
            kind = ESTIMATE if re.search(r"\d[.,]\d", " ".join(values)) else SYMBOL
        kinds.append(given.get(heading.casefold(), kind))
    kinds = kinds[1:]
    if MODEL not in kinds:
        named = [
            sum(words.model_named(row[i]) is not None for row in grid[1:])
            for i in range(len(header))
        ]
        kinds[named.index(max(named))] = MODEL
    return kinds


def _decimal(grid: Grid) -> numerals.Decimal:
    cells = [cell for row in grid[1:] for cell in row]
    if any(re.search(r"\d\.\d", cell) for cell in cells):
        return "point"
    return "comma" if any(re.search(r"\d,\d", cell) for cell in cells) else "point"


def _add(
    table: FitTable,
    kind: str,
    symbol: str,
    place: Place,
    decimal: numerals.Decimal,
    continues: bool,
) -> None:
    row, column, text = table.rows[-1], table.grid[0][place[1]], table.grid[place[0]][place[1]]
    try:
        parts = _parts(text, decimal)
        if kind == UNKNOWN:
            raise ValueError("the column's heading is not known")
        if kind == ESTIMATE:
            above = [cell for cell in row.estimates if cell.place == (place[0] - 1, place[1])]
            if (
                continues and len(above) == len(parts) and text.startswith("(")
            ):  # errors below estimates
                meanings = [(SE, cell.slot) for cell in above]
            else:
                meanings = _add_estimates(row, parts, symbol)
        elif kind in (SE, INTERVAL, LOWER, UPPER):
            neighbours = table.grid[0][place[1] - 1 : place[1] + 2 : 2]
            in_block = kind == SE and any(words.quantity(h, "") == SE for h in neighbours)
            meanings = _attach(row, kind, len(parts), column, in_block)
        else:
            meanings = [(kind, -1), ("ks_p", -1)][: 2 if kind == "ks" and parts[-1][2] else 1]
        if len(meanings) != len(parts):
            raise ValueError(f"expected {len(meanings)} number(s) here")
    except ValueError as error:
        known: dict[str, Any] = {
            "row": row.label,
            "column": column,
            "printed": text,
            "place": place,
        }
        table.unreadable.append(
            Finding(**known, verdict=UNREADABLE, detail=f"Not audited: {error}.")
        )
        return
    for (number, _, _), (meaning, slot) in zip(parts, meanings, strict=True):
        row.cells.append(Cell(row.label, column, number, meaning, place, slot))


def _parts(text: str, decimal: numerals.Decimal) -> list[tuple[Printed, str, bool]]:
    """Each number, the name before its = sign, and whether it is a bracketed companion."""
    tidied, end = numerals.tidy(text), 0
    parts: list[tuple[Printed, str, bool]] = []
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+", tidied) and decimal == "point":
        tidied = tidied.replace(",", "")
    elif re.fullmatch(r"-?\d+,\d+", tidied):
        decimal = "comma"
    elif decimal == "point":
        tidied = re.sub(
            r"(?<![\d.])[1-9]\d{0,2}(,\d{3})+(?=\.\d)", lambda m: m[0].replace(",", ""), tidied
        )
    matches = list(re.finditer(_NUMBER.format(r"\." if decimal == "point" else ","), tidied))
    for match in matches:
        before, end = tidied[end : match.start()], match.end()
        name = re.fullmatch(r"[\s,;()\[\]]*(?:([^=]+?)\s*[=:])?[\s(\[±]*", before)
        if name is None:
            raise ValueError("it is not a number")
        companion = bool(parts) and bool(re.fullmatch(r"\s*[(\[±]\s*", before))
        number = printed(
            text if len(matches) == 1 and not before else match[0], match[0].replace(",", ".")
        )
        parts.append((number, name[1] or "", companion))
    if not parts or not re.fullmatch(r"[\s)\]*†‡.,;]*", tidied[end:]):
        raise ValueError("it is not a number")
    return parts


def _add_estimates(
    row: FitRow, parts: list[tuple[Printed, str, bool]], heading: str
) -> list[tuple[str, int]]:
    meanings = []
    for _, name, companion in parts:
        if not companion:
            row.symbols.append(words.squeeze(name or heading))
        meanings.append((SE if companion else ESTIMATE, len(row.symbols) - 1))
    return meanings


def _attach(
    row: FitRow, kind: str, size: int, heading: str, in_block: bool
) -> list[tuple[str, int]]:
    """Errors and limits belong to the estimate that their heading names, or else the latest."""
    slots = list(range(len(row.symbols)))
    named = re.sub(r"^(se|sd|stderr)(of)?|(se|stderr)$", "", words.squeeze(heading))
    if named in row.symbols:
        slots = [row.symbols.index(named)]
    elif in_block:  # all the estimates, then all their errors
        slots = [slot for slot in slots if row.find(kind, slot) is None][:size]
    if not slots or row.find(LOWER if kind == INTERVAL else kind, slots[-1]):
        raise ValueError("there is no estimate for it to belong to")
    if kind == INTERVAL:
        return [(LOWER, slots[-1]), (UPPER, slots[-1])]
    return [(kind, slot) for slot in slots[-size:]]
