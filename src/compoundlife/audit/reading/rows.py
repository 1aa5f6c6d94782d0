"""A block read as a table of fits: what each column holds, and whose each number is."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from compoundlife.audit import quantities as kinds
from compoundlife.audit.fit_tables import FitRow, FitTable, Meaning, PrintedCell
from compoundlife.audit.quantities import (
    DISTANCES,
    ESTIMATE,
    IGNORED,
    INTERVAL,
    LOWER,
    METHOD,
    MODEL,
    SE,
    SYMBOL,
    UNKNOWN,
    UPPER,
)
from compoundlife.audit.reading import columns, labels, numbers
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import (
    Headings,
    is_maximum_likelihood,
    is_symbol,
    other_method,
    owner,
)
from compoundlife.audit.reading.layout import is_error_line
from compoundlife.audit.reading.numbers import CellPart
from compoundlife.audit.reading.plaintext.alignment import LOOSE
from compoundlife.audit.verdicts import INCONCLUSIVE, UNREADABLE, Finding, Place
from compoundlife.distributions.models import Model
from compoundlife.documents.markup import squeeze
from compoundlife.errors import InputError

Sense = tuple[str, int]  # a number's quantity and slot


def interpret(
    block: Block, told: Mapping[str, Model], headings: Headings, context: str = ""
) -> FitTable:
    """`told` has the models that the user names, by label. `context` may hold a key to labels."""
    decimal = numbers.decimal_mark(text for line in block.body for text in line[1:])
    found, remarks = columns.kinds_of(block, headings, decimal)
    table = FitTable([block.header, *block.body], [], [], [*block.notes, *remarks], block.dataset)
    reader = _Reader(table, found, headings, decimal)
    for at, line in enumerate(block.body, 1):
        label, is_errors = line[0], is_error_line(line[0])
        method = next((text for text, kind in zip(line, found, strict=True) if kind == METHOD), "")
        is_new = not table.rows or (label and not is_errors) or method
        if is_new:
            label = label or "".join(row.label for row in table.rows[-1:])
            table.rows.append(_row(label, method, told, f"{block.caption}\n{context}"))
        reader.read_line(at, continues=not is_new, is_errors=is_errors)
    table.rows[:] = [row for row in table.rows if row.cells]
    return table


def _model_and_method(label: str) -> tuple[str, str]:
    """As in "Weibull (LSE)", "lnorm.mme" and "2-qme-gamma"."""
    for pattern in (
        r"(?P<name>.+?)[ _-]*[( _.-](?P<how>[^()]+)\)?",
        r"\d+-(?P<how>\w+)-(?P<name>.+)",
    ):
        if found := re.fullmatch(pattern, label):
            how = found["how"]
            if (
                is_maximum_likelihood(how)
                or other_method(how.upper()) == how.upper()
                or other_method(how) == how
            ):
                return found["name"], how
    return label, ""


def _row(label: str, method: str, told: Mapping[str, Model], context: str) -> FitRow:
    name, method = (label, method) if method else _model_and_method(label)
    method = "" if is_maximum_likelihood(method) else method
    exact = [
        model for given, model in told.items() if labels.letters(given) == labels.letters(label)
    ]
    if given := exact or [
        model for given, model in told.items() if labels.is_same_label(given, name)
    ]:
        return FitRow(label, [Meaning(given[0], is_sure=True)], is_told=True, method=method)
    own = labels.meanings(name)
    keyed = labels.in_key(name, context) if len(labels.bare(name)) < 9 else []
    if any(one.is_sure for one in keyed):
        own = []
    return FitRow(
        label, list({one.model.name: one for one in (*keyed, *own)}.values()), method=method
    )


class _Reader:
    def __init__(self, table: FitTable, found: list[str], headings: Headings, decimal: Any) -> None:
        self.table, self.kinds, self.headings, self.decimal = table, found, headings, decimal

    def read_line(self, at: int, continues: bool, is_errors: bool) -> None:
        line, symbols = self.table.grid[at], ""
        for index, (text, kind) in enumerate(zip(line, self.kinds, strict=True)):
            if kind == SYMBOL:
                symbols = text or symbols
            elif kind not in (MODEL, METHOD, IGNORED, kinds.DATASET) and not numbers.is_empty(text):
                try:
                    self._read_cell((at, index), symbols, continues, is_errors)
                except ValueError as error:
                    self._set_aside((at, index), text, UNREADABLE, f"Not audited: {error}.")

    def _set_aside(self, place: Place, text: str, verdict: str, detail: str) -> None:
        row, column = self.table.rows[-1].label, self.table.grid[0][place[1]]
        self.table.set_aside.append(
            Finding(
                row=row, column=column, printed=text, place=place, verdict=verdict, detail=detail
            )
        )

    def _read_cell(self, place: Place, symbols: str, continues: bool, is_errors: bool) -> None:
        row, kind = self.table.rows[-1], self.kinds[place[1]]
        heading, text = (self.table.grid[at][place[1]] for at in (0, place[0]))
        if heading == LOOSE[1]:
            raise InputError("it is not clear which column it stands in")
        parts = numbers.parts(text, self.decimal)
        if kind == UNKNOWN:
            raise InputError("the column's heading is not known")
        if method := other_method(heading) or other_method(symbols):
            detail = f"It is by {method}, so it is not judged as maximum likelihood."
            return self._set_aside(place, text, INCONCLUSIVE, detail)
        if kind == ESTIMATE:
            above = [cell for cell in row.estimates if cell.place[1] == place[1]]
            if is_errors or self._are_errors(parts, above, continues, place):
                senses = _as_errors(row, parts, above or row.estimates)
            elif above and is_symbol(heading) and not (symbols or parts[0].name):
                raise InputError("it is not stated what a second line under the estimates holds")
            else:
                senses = self._as_estimates(row, parts, symbols or heading)
        elif kind in kinds.OF_PARAMETERS:
            senses = _attached(row, kind, len(parts), heading, place, self.kinds)
        else:
            parts, senses = _as_statistic(row, kind, parts, continues)
        if len(senses) != len(parts):
            raise InputError(f"expected {len(senses)} number(s) here")
        for part, (quantity, slot) in zip(parts, senses, strict=True):
            row.cells.append(PrintedCell(row.label, heading, part.number, quantity, place, slot))

    def _are_errors(
        self, parts: list[CellPart], above: list[PrintedCell], continues: bool, place: Place
    ) -> bool:
        """Bracketed numbers, below the estimates or in the next column."""
        if not all(part.bracket and not part.name for part in parts):
            return False
        is_beside = not self.table.grid[0][place[1]] and len(parts) == 1
        return (continues and bool(above)) or (is_beside and bool(self.table.rows[-1].estimates))

    def _as_estimates(self, row: FitRow, parts: list[CellPart], heading: str) -> list[Sense]:
        """Brackets hold the estimates if they come first, and otherwise errors or limits."""
        sizes = Counter(part.bracket for part in parts)
        names = re.split(r"[\s,;]+", heading.strip("() "))
        own = [part for part in parts if part.name or part.bracket == parts[0].bracket]
        names = names if len(names) == len(own) > 1 and all(map(is_symbol, names)) else []
        senses: list[Sense] = []
        bare: list[int] = []  # the slots that have no error yet
        for at, part in enumerate(parts):
            named = self.headings.kind(part.name) if part.name else ""
            if part.name == "n" and part.number.unit == 1:
                senses.append((kinds.UNITS, -1))
            elif named in kinds.LIKELIHOODS and len(part.name) > 1:
                senses.append((named, -1))
            elif named != SE and (part in own or not part.bracket):
                symbol = part.name or (names.pop(0) if names else heading)
                row.symbols.append(squeeze(symbol) * ("/" not in symbol))
                bare.append(len(row.symbols) - 1)
                senses.append((ESTIMATE, bare[-1]))
            elif sizes[part.bracket] == 2 and senses[-1][0] == LOWER:
                senses.append((UPPER, senses[-1][1]))
            elif (
                sizes[part.bracket] == 2 and len(bare) < 2 and parts[at - 1].bracket != part.bracket
            ):
                senses.append((LOWER, len(row.symbols) - 1))
            elif bare:
                coming = len(_while_bracketed(parts[at:]))
                senses.append((SE, bare.pop(0 if coming >= len(bare) else -1)))
        return senses


def _while_bracketed(parts: list[CellPart]) -> list[CellPart]:
    return parts[: next((at for at, part in enumerate(parts) if not part.bracket), len(parts))]


def _as_errors(row: FitRow, parts: list[CellPart], estimates: list[PrintedCell]) -> list[Sense]:
    bare = [cell.slot for cell in estimates if not row.find(SE, cell.slot)]
    if len(parts) == 2 and parts[0].bracket == parts[1].bracket and len(bare) < 2 and estimates:
        return [(LOWER, estimates[-1].slot), (UPPER, estimates[-1].slot)]
    if not bare:
        raise InputError("there is no estimate for it to belong to")
    return [(SE, slot) for slot in bare[-len(parts) :]]


def _attached(
    row: FitRow, kind: str, size: int, heading: str, place: Place, found: list[str]
) -> list[Sense]:
    """Errors and limits belong to the estimate that their heading names, or else the latest."""
    own, each = (LOWER, 2) if kind == INTERVAL else (kind, 1)
    slots = list(range(len(row.symbols)))
    if owner(heading) in row.symbols:
        slots = [row.symbols.index(owner(heading))]
    elif kind in (*found[place[1] - 1 : place[1]], *found[place[1] + 1 : place[1] + 2]):
        slots = [slot for slot in slots if row.find(own, slot) is None][:size]  # a run of their own
    if not slots or row.find(own, slots[-1]):
        raise InputError("there is no estimate for it to belong to")
    if kind == INTERVAL and size > 1:
        return [(end, slot) for slot in slots[-(size // each) :] for end in (LOWER, UPPER)]
    return [(own, slot) for slot in slots[-size:]]


def _as_statistic(
    row: FitRow, kind: str, parts: list[CellPart], continues: bool
) -> tuple[list[CellPart], list[Sense]]:
    """A p-value may follow in brackets, or stand below. A rank in brackets is passed over."""
    if len(parts) == 2 and parts[1].bracket and parts[1].number.unit == 1 and kind not in DISTANCES:
        parts = parts[:1]
    if kind in DISTANCES and continues and row.find(kind) and parts[0].bracket:
        return parts, [(f"{kind}_p", -1)]
    if kind in DISTANCES and len(parts) == 2 and parts[1].bracket:
        is_rank = parts[1].number.unit == 1 and parts[1].number.value > 0
        return (parts[:1], [(kind, -1)]) if is_rank else (parts, [(kind, -1), (f"{kind}_p", -1)])
    if continues and row.find(kind) and parts[0].bracket:
        raise InputError("it is not stated what the brackets hold")
    return parts, [(kind, -1)]
