"""A block read as a table of fits: what each column holds, and whose each number is."""

import re
from collections import Counter
from collections.abc import Mapping

from compoundlife.audit.fit_tables import FitRow, FitTable, Meaning, PrintedCell
from compoundlife.audit.quantities import (
    DISTANCES,
    LIKELIHOODS,
    OF_PARAMETERS,
    P_VALUE_OF,
    Quantity,
)
from compoundlife.audit.reading import column_kinds, labels, numbers
from compoundlife.audit.reading.blocks import UNPLACED, Block
from compoundlife.audit.reading.cell_layout import is_error_line
from compoundlife.audit.reading.headings import (
    ColumnKind,
    Headings,
    NonQuantity,
    is_maximum_likelihood,
    is_symbol,
    other_estimator,
    symbol_in,
)
from compoundlife.audit.reading.numbers import CellPart
from compoundlife.audit.verdicts import Finding, Place, Verdict
from compoundlife.distributions.models import Model
from compoundlife.documents.markup import comparison_key
from compoundlife.documents.numerals import DecimalMark
from compoundlife.errors import InputError

_Sense = tuple[Quantity, int]  # what a number is, and which estimate's slot it has, or -1


def interpret(
    block: Block, named_models: Mapping[str, Model], headings: Headings, context: str = ""
) -> FitTable:
    """Return the block as a table of fits, in which each number has its row and quantity.

    `named_models` are those that the user gives, by label. `context` may hold a key to the labels.
    """
    decimal = numbers.decimal_mark(text for line in block.body for text in line[1:])
    kinds, notes = column_kinds.column_kinds(block, headings, decimal)
    table = FitTable([block.header, *block.body], [], [], [*block.notes, *notes], block.dataset)
    reader = _CellReader(table, kinds, headings, decimal)
    for at, line in enumerate(block.body, 1):
        label = line[0]
        is_errors = is_error_line(label)
        method = line[kinds.index(NonQuantity.METHOD)] if NonQuantity.METHOD in kinds else ""
        is_new = not table.rows or (label and not is_errors) or method
        if is_new:
            if table.rows and not label:
                label = table.rows[-1].label
            table.rows.append(_row(label, method, named_models, f"{block.caption}\n{context}"))
        reader.read_line(at, continues=not is_new, is_errors=is_errors)
    table.rows[:] = [row for row in table.rows if row.cells]
    return table


def _model_and_method(label: str) -> tuple[str, str]:
    """Return the two parts of a label such as "Weibull (LSE)", "lnorm.mme" or "2-qme-gamma"."""
    for pattern in (
        r"(?P<name>.+?)[ _-]*[( _.-](?P<method>[^()]+)\)?",
        r"\d+-(?P<method>\w+)-(?P<name>.+)",
    ):
        if (match := re.fullmatch(pattern, label)) and _is_only_a_method(match["method"]):
            return match["name"], match["method"]
    return label, ""


def _is_only_a_method(text: str) -> bool:
    return is_maximum_likelihood(text) or any(
        (estimator := other_estimator(spelling)) and estimator.name == spelling
        for spelling in (text.upper(), text)
    )


def _row(label: str, method: str, named_models: Mapping[str, Model], context: str) -> FitRow:
    """Return an empty row, with the models that the user, a key or the label itself gives it."""
    name, method = (label, method) if method else _model_and_method(label)
    if is_maximum_likelihood(method):
        method = ""
    matches = [given for given in named_models if labels.letters(given) == labels.letters(label)]
    matches += [given for given in named_models if labels.is_same_label(given, name)]
    if matches:
        meaning = Meaning(named_models[matches[0]], is_sure=True)
        return FitRow(label, [meaning], is_told=True, method=method)
    meanings = labels.meanings_in_key(name, context) if len(labels.bare(name)) < 9 else []
    if not any(meaning.is_sure for meaning in meanings):
        meanings += labels.meanings(name)
    distinct = {meaning.model.name: meaning for meaning in meanings}
    return FitRow(label, list(distinct.values()), method=method)


class _CellReader:
    """Adds the numbers of each line to the table's last row, or sets them aside with a reason."""

    def __init__(
        self, table: FitTable, kinds: list[ColumnKind], headings: Headings, decimal: DecimalMark
    ) -> None:
        self.table = table
        self.kinds = kinds
        self.headings = headings
        self.decimal = decimal

    def read_line(self, at: int, continues: bool, is_errors: bool) -> None:
        """Read line `at` of the grid, which `continues` a row unless it is the row's first."""
        symbols = ""
        for index, (text, kind) in enumerate(zip(self.table.grid[at], self.kinds, strict=True)):
            if kind == NonQuantity.SYMBOL:
                symbols = text or symbols
            elif kind not in (
                NonQuantity.MODEL,
                NonQuantity.METHOD,
                NonQuantity.IGNORED,
                NonQuantity.DATASET,
            ) and not numbers.is_empty(text):
                try:
                    self._read_cell((at, index), symbols, continues, is_errors)
                except InputError as error:
                    self._set_aside((at, index), text, Verdict.UNREADABLE, f"Not audited: {error}.")

    def _set_aside(self, place: Place, text: str, verdict: Verdict, detail: str) -> None:
        row = self.table.rows[-1].label
        column = self.table.grid[0][place[1]]
        self.table.set_aside.append(
            Finding(
                row=row, column=column, printed=text, place=place, verdict=verdict, detail=detail
            )
        )

    def _read_cell(self, place: Place, symbols: str, continues: bool, is_errors: bool) -> None:
        """Add a cell's numbers to the row, or raise an `InputError` that says why not."""
        line, column = place
        row = self.table.rows[-1]
        kind = self.kinds[column]
        heading = self.table.grid[0][column]
        text = self.table.grid[line][column]
        if heading == UNPLACED:
            raise InputError("it is not clear which column it stands in")
        parts = numbers.parts(text, self.decimal)
        if not isinstance(kind, Quantity):
            raise InputError("the column's heading is not known")
        if estimator := other_estimator(heading) or other_estimator(symbols):
            detail = f"It is by {estimator}, so it is not judged as maximum likelihood."
            self._set_aside(place, text, Verdict.INCONCLUSIVE, detail)
            return
        if kind == Quantity.ESTIMATE:
            above = [cell for cell in row.estimates if cell.place[1] == column]
            if is_errors or self._are_errors(parts, above, continues, place):
                senses = _as_errors(row, parts, above or row.estimates)
            elif above and is_symbol(heading) and not (symbols or parts[0].name):
                raise InputError("it is not stated what a second line under the estimates holds")
            else:
                senses = self._as_estimates(row, parts, symbols or heading)
        elif kind in OF_PARAMETERS:
            senses = _attached(row, kind, len(parts), heading, column, self.kinds)
        else:
            parts, senses = _as_statistic(row, kind, parts, continues)
        if len(senses) != len(parts):
            raise InputError(f"expected {len(senses)} number(s) here")
        for part, (quantity, slot) in zip(parts, senses, strict=True):
            row.cells.append(PrintedCell(row.label, heading, part.number, quantity, place, slot))

    def _are_errors(
        self, parts: list[CellPart], above: list[PrintedCell], continues: bool, place: Place
    ) -> bool:
        """Return whether these are bracketed numbers below the estimates, or just beside them."""
        if not all(part.bracket and not part.name for part in parts):
            return False
        is_beside = not self.table.grid[0][place[1]] and len(parts) == 1
        return (continues and bool(above)) or (is_beside and bool(self.table.rows[-1].estimates))

    def _as_estimates(self, row: FitRow, parts: list[CellPart], heading: str) -> list[_Sense]:
        """Return the senses of a cell of estimates, and add their symbols to the row.

        Brackets hold the estimates if they come first, and otherwise errors or limits.
        """
        sizes = Counter(part.bracket for part in parts)
        names = re.split(r"[\s,;]+", heading.strip("() "))
        estimates = [part for part in parts if part.name or part.bracket == parts[0].bracket]
        if not (len(names) == len(estimates) > 1 and all(map(is_symbol, names))):
            names = []
        senses: list[_Sense] = []
        lacking_errors: list[int] = []  # slots
        for at, part in enumerate(parts):
            named = self.headings.kind(part.name) if part.name else NonQuantity.UNKNOWN
            if part.name == "n" and part.number.unit == 1:
                senses.append((Quantity.SAMPLE_SIZE, -1))
            elif named in LIKELIHOODS and len(part.name) > 1:
                senses.append((Quantity(named), -1))
            elif named != Quantity.SE and (part in estimates or not part.bracket):
                symbol = part.name or (names.pop(0) if names else heading)
                row.symbols.append("" if "/" in symbol else comparison_key(symbol))
                lacking_errors.append(len(row.symbols) - 1)
                senses.append((Quantity.ESTIMATE, lacking_errors[-1]))
            elif sizes[part.bracket] == 2 and senses[-1][0] == Quantity.LOWER:
                senses.append((Quantity.UPPER, senses[-1][1]))
            elif (
                sizes[part.bracket] == 2
                and len(lacking_errors) < 2
                and parts[at - 1].bracket != part.bracket
            ):
                senses.append((Quantity.LOWER, len(row.symbols) - 1))
            elif lacking_errors:
                coming = len(_while_bracketed(parts[at:]))
                senses.append(
                    (Quantity.SE, lacking_errors.pop(0 if coming >= len(lacking_errors) else -1))
                )
        return senses


def _while_bracketed(parts: list[CellPart]) -> list[CellPart]:
    return parts[: next((at for at, part in enumerate(parts) if not part.bracket), len(parts))]


def _as_errors(row: FitRow, parts: list[CellPart], estimates: list[PrintedCell]) -> list[_Sense]:
    """Return the senses of errors for these estimates. A pair in one bracket is an interval."""
    lacking_errors = [cell.slot for cell in estimates if not row.find(Quantity.SE, cell.slot)]
    if (
        len(parts) == 2
        and parts[0].bracket == parts[1].bracket
        and len(lacking_errors) < 2
        and estimates
    ):
        return [(Quantity.LOWER, estimates[-1].slot), (Quantity.UPPER, estimates[-1].slot)]
    if not lacking_errors:
        raise InputError("there is no estimate for it to belong to")
    return [(Quantity.SE, slot) for slot in lacking_errors[-len(parts) :]]


def _attached(
    row: FitRow, kind: Quantity, size: int, heading: str, column: int, kinds: list[ColumnKind]
) -> list[_Sense]:
    """Return the senses of `size` errors or limits that have a column of their own.

    They belong to the estimate that their heading names, or else to the latest.
    """
    quantity = Quantity.LOWER if kind == Quantity.INTERVAL else kind
    slots = list(range(len(row.symbols)))
    if symbol_in(heading) in row.symbols:
        slots = [row.symbols.index(symbol_in(heading))]
    elif kind in (*kinds[column - 1 : column], *kinds[column + 1 : column + 2]):
        # In a run of such columns, each takes the next estimate that lacks one.
        slots = [slot for slot in slots if row.find(quantity, slot) is None][:size]
    if not slots or row.find(quantity, slots[-1]):
        raise InputError("there is no estimate for it to belong to")
    if kind == Quantity.INTERVAL and size > 1:
        return [
            (limit, slot)
            for slot in slots[-(size // 2) :]
            for limit in (Quantity.LOWER, Quantity.UPPER)
        ]
    return [(quantity, slot) for slot in slots[-size:]]


def _as_statistic(
    row: FitRow, kind: Quantity, parts: list[CellPart], continues: bool
) -> tuple[list[CellPart], list[_Sense]]:
    """Return the parts of a statistic's cell that are to be judged, and their senses.

    A p-value may follow in brackets, or stand below. A rank in brackets is passed over.
    """
    if len(parts) == 2 and parts[1].bracket and parts[1].number.unit == 1 and kind not in DISTANCES:
        parts = parts[:1]
    if kind in DISTANCES and continues and row.find(kind) and parts[0].bracket:
        return parts, [(P_VALUE_OF[kind], -1)]
    if kind in DISTANCES and len(parts) == 2 and parts[1].bracket:
        is_rank = parts[1].number.unit == 1 and parts[1].number.value > 0
        return (
            (parts[:1], [(kind, -1)]) if is_rank else (parts, [(kind, -1), (P_VALUE_OF[kind], -1)])
        )
    if continues and row.find(kind) and parts[0].bracket:
        raise InputError("it is not stated what the brackets hold")
    return parts, [(kind, -1)]
