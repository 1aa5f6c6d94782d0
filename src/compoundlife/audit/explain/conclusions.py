"""Whether a table's errors change which model wins, or a test's decision."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from compoundlife.audit.explain.explanations import Case
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP
from compoundlife.audit.quantities import BARE
from compoundlife.audit.verdicts import CONCLUSION, INCONCLUSIVE, UNREADABLE, Finding

LEVEL = 0.05
_RANKINGS = ("aic", "aicc", "caic", "bic", "minus_loglik", "deviance", "loglik", "ks")


class Change(NamedTuple):
    sentence: str
    cells: list[PrintedCell]  # those on which it turns


def mark(changes: Iterable[Change | None], found: dict[PrintedCell, Finding]) -> list[str]:
    """Raise the severity of the wrong cells on which the changes turn, and say what changes."""
    sentences = []
    for change in filter(None, changes):
        if wrong := [cell for cell in change.cells if found[cell].is_wrong]:
            sentences.append(change.sentence)
            found |= {c: dataclasses.replace(found[c], severity=CONCLUSION) for c in wrong}
    return sentences


def decision(cell: PrintedCell, p_value: float) -> Change | None:
    """A test's, at the 5% level."""
    span, is_rejected = cell.number.span, p_value < LEVEL
    if math.isnan(p_value) or (span.low < LEVEL if is_rejected else span.high > LEVEL):
        return None
    words = ("not rejected", "rejected")
    return Change(
        f"At the {LEVEL:.0%} level {cell.row} is {words[not is_rejected]} as printed "
        f"(p = {cell.number.text}), but {words[is_rejected]} with the models as stated "
        f"(p = {p_value:.3g}).",
        [cell],
    )


def decisions(
    rows: Sequence[FitRow], cases: Sequence[Case], found: Mapping[PrintedCell, Finding]
) -> list[Change | None]:
    declared = {
        case.row.label: case.declared
        for case in cases
        if case.declared is not case.stated.computation
    }
    return [
        decision(
            cell,
            declared[row.label].value("ks_p") if row.label in declared else found[cell].computed,
        )
        for row in rows
        if (cell := row.find("ks_p"))
    ]


def winner(
    rows: Sequence[FitRow], cases: Sequence[Case], found: Mapping[PrintedCell, Finding]
) -> Change | None:
    """By the first criterion that the table has. A fit with no maximum unseats no other.

    A row that was not fitted stands as printed, unless its own arithmetic corrects it.
    """
    # A likelihood with the wrong sign or factor does not say which model its authors favour.
    mislabelled = {c.quantity for c, f in found.items() if "wrong-constant" in f.cause} & {*BARE}
    declared = {cell: case.declared for case in cases for cell in case.row.cells}

    def right(cell: PrintedCell) -> float:
        if cell in declared and found[cell].verdict not in (INCONCLUSIVE, UNREADABLE):
            return declared[cell].value(cell.quantity)
        is_corrected = found[cell].is_wrong and math.isfinite(found[cell].computed)
        return found[cell].computed if is_corrected else cell.number.value

    columns = (
        {
            cell: value
            for row in rows
            if (cell := row.find(quantity)) and math.isfinite(value := right(cell))
        }
        for quantity in _RANKINGS
        if quantity not in mislabelled
    )
    if not (column := next((column for column in columns if len(column) > 1), None)):
        return None
    sign = -1 if next(iter(column)).quantity == "loglik" else 1
    claimed = min(column, key=lambda cell: sign * cell.number.value)
    limits = {cell for cell, at in declared.items() if at.point.is_limit}
    rivals = [cell for cell in column if cell is claimed or cell not in limits]
    best = min(rivals, key=lambda cell: sign * column[cell])
    if sign * (column[claimed] - column[best]) <= max(
        1.5 * claimed.number.unit, 2 * HARMLESS_GAP * (claimed.quantity != "ks")
    ):
        return None
    return Change(
        f"By {claimed.column} the table favours {claimed.row} ({claimed.number.text}). With the "
        f"models as stated, {claimed.row} has {column[claimed]:.5g} and the best is {best.row} "
        f"({column[best]:.5g}).",
        [
            cell
            for cell in (claimed, best)
            if abs(cell.number.value - column[cell]) > cell.number.unit
        ],
    )
