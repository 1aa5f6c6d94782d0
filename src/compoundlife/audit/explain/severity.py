"""How much a wrong number matters: on its own, and to the conclusions that a table is used for."""

import dataclasses
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from compoundlife.audit.causes import Cause
from compoundlife.audit.explain.explanations import RowCase
from compoundlife.audit.fit_tables import Findings, FitRow, PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP, RecomputedRow
from compoundlife.audit.quantities import BARE, LIKELIHOODS, Quantity
from compoundlife.audit.verdicts import Finding, Severity

_TEST_LEVEL = 0.05
# A table's winner is decided by the first of these that it has.
_RANKINGS = (
    Quantity.AIC,
    Quantity.AICC,
    Quantity.CAIC,
    Quantity.BIC,
    Quantity.MINUS_LOGLIK,
    Quantity.DEVIANCE,
    Quantity.LOGLIK,
    Quantity.KS,
)


def graded(cell: PrintedCell, finding: Finding) -> Finding:
    """Return the finding, as minor or material if it is wrong. `escalate` may raise that later."""
    if not finding.is_wrong:
        return finding
    is_minor = (
        all(error.is_harmless for error in finding.errors)
        or is_last_digit(cell, finding.computed)
        or _is_padded(cell, finding.computed)
    )
    return dataclasses.replace(finding, severity=Severity.MINOR if is_minor else Severity.MATERIAL)


def is_last_digit(cell: PrintedCell, value: float) -> bool:
    """Return whether a number differs from a value only in a last digit that does not matter.

    It does matter if it is a hundredth of the number, or a whole unit of a likelihood.
    """
    miss, unit = abs(cell.number.value - value), cell.number.unit
    if cell.quantity in LIKELIHOODS:  # whose own size means nothing
        return miss <= 2 * HARMLESS_GAP or (miss <= 1.5 * unit and unit <= 0.1)
    return miss < 10 * unit and miss <= 0.01 * abs(value)


def _is_padded(cell: PrintedCell, value: float) -> bool:
    """Return whether a number is the value rounded and then padded with zeros.

    Two significant digits must be left, or three if it is a whole number.
    """
    parts = re.fullmatch(r"\D*[0.,]*([\d.,]*[1-9])([0.,]*0)(?:[eE×].*)?", cell.number.text)
    if not parts:
        return False
    significant, zeros = parts.groups()
    if sum(map(str.isdigit, significant)) < (3 if cell.number.unit >= 1 else 2):
        return False
    unit = cell.number.unit * 10 ** zeros.count("0")
    unit = min(unit, max(1.0, 10 * cell.number.unit))
    return abs(cell.number.value - value) <= unit / 2


class ChangedConclusion(NamedTuple):
    """A conclusion that the right numbers reverse, and the cells on which it turns."""

    sentence: str
    cells: list[PrintedCell]


def escalate(changes: Iterable[ChangedConclusion | None], findings: Findings) -> list[str]:
    """Return the sentence of each change that turns on a wrong cell.

    Those cells are raised to the highest severity, in `findings` itself.
    """
    sentences = []
    for change in filter(None, changes):
        if wrong := [cell for cell in change.cells if findings[cell].is_wrong]:
            sentences.append(change.sentence)
            for cell in wrong:
                findings[cell] = dataclasses.replace(findings[cell], severity=Severity.CONCLUSION)
    return sentences


def changed_decision(cell: PrintedCell, p_value: float) -> ChangedConclusion | None:
    """Return the change if the right p-value reverses a test at the 5% level, or else None."""
    span = cell.number.span
    if p_value < _TEST_LEVEL <= span.low:
        as_printed, as_stated = "not rejected", "rejected"
    elif span.high <= _TEST_LEVEL <= p_value:
        as_printed, as_stated = "rejected", "not rejected"
    else:
        return None
    return ChangedConclusion(
        f"At the {_TEST_LEVEL:.0%} level {cell.row} is {as_printed} as printed "
        f"(p = {cell.number.text}), but {as_stated} with the models as stated "
        f"(p = {p_value:.3g}).",
        [cell],
    )


def changed_decisions(
    rows: Sequence[FitRow], cases: Sequence[RowCase], findings: Findings
) -> list[ChangedConclusion | None]:
    """Return `changed_decision` for each row's K-S test."""
    extended = {
        case.row.label: case.declared
        for case in cases
        if case.declared is not case.stated.computation
    }
    changes = []
    for row in rows:
        if cell := row.find(Quantity.KS_P):
            at = extended.get(row.label)
            p_value = at.value(Quantity.KS_P) if at else findings[cell].computed
            changes.append(changed_decision(cell, p_value))
    return changes


def changed_winner(
    rows: Sequence[FitRow], cases: Sequence[RowCase], findings: Findings
) -> ChangedConclusion | None:
    """Return the change if the right numbers favour another model than the printed ones, or None.

    A fit with no maximum unseats no other.
    """
    declared = {cell: case.declared for case in cases for cell in case.row.cells}
    if not (column := _ranking_column(rows, declared, findings)):
        return None
    sign = -1 if next(iter(column)).quantity == Quantity.LOGLIK else 1
    claimed = min(column, key=lambda cell: sign * cell.number.value)
    without_maximum = {cell for cell, at in declared.items() if at.point.is_limit}
    contenders = [cell for cell in column if cell is claimed or cell not in without_maximum]
    best = min(contenders, key=lambda cell: sign * column[cell])
    tie = 1.5 * claimed.number.unit
    if claimed.quantity != Quantity.KS:
        tie = max(tie, 2 * HARMLESS_GAP)
    if sign * (column[claimed] - column[best]) <= tie:
        return None
    return ChangedConclusion(
        f"By {claimed.column} the table favours {claimed.row} ({claimed.number.text}). With the "
        f"models as stated, {claimed.row} has {column[claimed]:.5g} and the best is {best.row} "
        f"({column[best]:.5g}).",
        [c for c in (claimed, best) if abs(c.number.value - column[c]) > c.number.unit],
    )


def _ranking_column(
    rows: Sequence[FitRow], declared: dict[PrintedCell, RecomputedRow], findings: Findings
) -> dict[PrintedCell, float]:
    """Return the right values of the first of _RANKINGS that two rows have, if there is one.

    A row that was not fitted stands as printed, unless its own arithmetic corrects it.
    """

    def right(cell: PrintedCell) -> float:
        finding = findings[cell]
        if cell in declared and not finding.is_unconfirmed:
            return declared[cell].value(cell.quantity)
        is_corrected = finding.is_wrong and math.isfinite(finding.computed)
        return finding.computed if is_corrected else cell.number.value

    # A likelihood with the wrong sign or factor does not say which model its authors favour.
    mislabelled = {
        cell.quantity
        for cell, finding in findings.items()
        if cell.quantity in BARE and Cause.WRONG_CONSTANT in finding.causes
    }
    for quantity in (quantity for quantity in _RANKINGS if quantity not in mislabelled):
        column = {
            cell: value
            for row in rows
            if (cell := row.find(quantity)) and math.isfinite(value := right(cell))
        }
        if len(column) > 1:
            return column
    return {}
