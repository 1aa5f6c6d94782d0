"""The audit of a table of fits against its data. It knows no paper."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from compoundlife.audit import arithmetic, conclusions, evidence
from compoundlife.audit.accounts import accounts
from compoundlife.audit.bases import Basis, Sample
from compoundlife.audit.evidence import Case, Match
from compoundlife.audit.fit_tables import Cell, FitTable, interpret
from compoundlife.audit.forms import forms
from compoundlife.audit.grids import read_grid
from compoundlife.audit.verdicts import DIFFERS, EXPLAINED, REPRODUCED, UNREADABLE, Audit, Finding
from compoundlife.audit.vocabulary import ESTIMATE, LIKELIHOODS, SE
from compoundlife.lifetimes.record import Lifetimes
from compoundlife.lifetimes.sheets import read_sheet

_WORDS = ("shape", "scale", "rate")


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


@np.errstate(all="ignore")  # printed values can be anything; what overflows matches nothing
def audit_fits(table: FitTable, data: Lifetimes) -> Audit:
    sample, notes = Sample(data), list(table.notes)
    sample.scaled  # noqa: B018  (raises now if no model can be fitted)
    found: dict[Cell, Finding] = {}
    cases: list[Case] = []
    options: dict[Cell, list[Match]] = {}
    for row in table.rows:
        try:
            if row.model is None:
                raise ValueError("the model is not known; --model says what it is")
            case = Case(row, accounts(row, row.model, sample))
        except ValueError as error:
            notes.append(f"The row {row.label!r} was not audited: {error}.")
            found |= {c: c.finding(UNREADABLE, detail=f"Not audited: {error}.") for c in row.cells}
            continue
        cases.append(case)
        found |= {cell: finding for cell in row.cells if (finding := _as_stated(cell, case))}
        options |= evidence.candidates([cell for cell in row.cells if cell not in found], case)
    found |= {cell: _explained(match) for cell, match in evidence.accept(options).items()}
    for case in cases:
        for cell in sorted(case.row.cells, key=_derived_last):
            if cell not in found:
                found[cell] = _remaining(cell, case, found)
        if case.accounts.note and any(found[cell].verdict != REPRODUCED for cell in case.row.cells):
            notes.append(case.accounts.note)
    findings = [found[cell] for row in table.rows for cell in row.cells] + table.unreadable
    findings.sort(key=lambda finding: finding.place)
    return Audit(table.grid, findings, notes, conclusions.changed(cases, found))


def _derived_last(cell: Cell) -> int:
    order = (*LIKELIHOODS, "ks_p", "lower", "upper")
    return order.index(cell.quantity) if cell.quantity in order else -1


def _as_stated(cell: Cell, case: Case) -> Finding | None:
    stated = case.accounts.stated
    if cell.slot >= 0 and cell.slot not in stated.slots:
        return cell.finding(
            UNREADABLE, detail="The row has more estimates than the model has parameters."
        )
    if cell.quantity in ("ks", "ks_p", "ad", "cm") and stated.points[0].sample.times is None:
        return cell.finding(
            UNREADABLE, detail="This statistic is defined here for complete data only."
        )
    match = next((m for m in evidence.matches(cell, case, [stated]) if not m.causes), None)
    if match is None:
        return None
    value = (
        match.guess.span.middle if match.guess.detail else stated.value(cell.quantity, cell.slot)
    )
    if cell.slot < 0:
        return cell.finding(REPRODUCED, computed=value, detail=match.guess.detail)
    name, form = stated.slots[cell.slot]
    headed = next((word for word in _WORDS if case.row.symbols[cell.slot].startswith(word)), "")
    holds = form.reads_as or name
    if headed and holds in _WORDS and holds != headed:  # the table contradicts the convention
        cause = "swapped-columns" if "shape" in (headed, holds) else f"{holds}-for-{headed}"
        detail = f"It is headed {headed}, but is the {holds}."
        meant = _headed_value(cell, case, headed)
        return cell.finding(
            EXPLAINED, computed=meant, cause=cause, alternative=value, detail=detail
        )
    return cell.finding(REPRODUCED, computed=value, detail=_identity(cell, case))


def _headed_value(cell: Cell, case: Case, headed: str) -> float:
    (top,) = case.accounts.stated.points
    slots = [
        (n, f) for n in top.parameters for f in forms(top.model, n) if (f.reads_as or n) == headed
    ]
    return Basis([top], dict(enumerate(slots))).value(cell.quantity, 0)


def _identity(cell: Cell, case: Case) -> str:
    if cell.quantity != ESTIMATE:
        return ""
    name, form = case.accounts.stated.slots[cell.slot]
    return f"This is {name}{', ' * bool(form.note)}{form.note}."


def _explained(match: Match) -> Finding:
    cell, other, source = match.cell, match.swapped_with, match.swapped_with or match.cell
    swap = f"It has changed places with {other.column}. " if other else ""
    plain = not match.guess.detail and match.guess.span.width < cell.number.unit / 100
    return cell.finding(
        EXPLAINED,
        computed=match.case.accounts.stated.value(cell.quantity, cell.slot),
        cause="; ".join(match.causes),
        alternative=match.basis.value(source.quantity, source.slot) if plain else _nearest(match),
        detail=(f"{match.basis.detail}{swap}{match.guess.detail} {_identity(cell, match.case)}")
        .replace("  ", " ")
        .strip(),
    )


def _nearest(match: Match) -> float:
    return min(max(match.cell.number.value, match.guess.span.low), match.guess.span.high)


def _remaining(cell: Cell, case: Case, found: dict[Cell, Finding]) -> Finding:
    """A cell that no account gives may still follow from a wrong neighbour, or be impossible."""
    stated = case.accounts.stated
    computed = stated.value(cell.quantity, cell.slot)
    derived = list(arithmetic.derivations(cell, case.row, stated.size, stated.n))
    for sources, span in derived:
        wrong = [source for source in sources if found[source].verdict in (EXPLAINED, DIFFERS)]
        if wrong and span.meets(cell.number.span):
            detail = (
                f"It follows from the row's {' and '.join(c.column for c in wrong)}, "
                "which the data do not give."
            )
            nearest = min(max(cell.number.value, span.low), span.high)
            return cell.finding(
                EXPLAINED,
                computed=computed,
                cause="carried-over",
                alternative=nearest,
                detail=detail,
            )
    reason = arithmetic.impossibility(cell, stated.n)
    fits = [basis.points[0].fit for basis in (stated, *case.accounts.rivals) if basis.points[0].fit]
    if cell.quantity == SE and not reason and math.isnan(computed) and len(fits) == 1 and fits[0]:
        reason = f"No standard error exists here: {fits[0].message}."
    elif cell.quantity == SE and not reason and cell.number.value == 0:
        reason = "A standard error cannot be 0; this parameter is at an edge of its domain."
        at_edge = any(
            math.isnan(b.value(SE, cell.slot)) for b in case.accounts.rivals if b.points[0].fit
        )
        reason *= at_edge or math.isnan(computed)
    if reason:
        return cell.finding(EXPLAINED, computed=computed, cause="impossible-value", detail=reason)
    remarks = [_identity(cell, case)]
    proved = {
        cause
        for other in case.row.cells
        if other in found
        for cause in found[other].cause.split("; ")
    }
    rival = next(
        (b for b in case.accounts.rivals if b.points[0].fit and proved.issuperset(b.causes)), None
    )
    if rival and math.isfinite(value := rival.value(cell.quantity, cell.slot)):
        remarks.append(
            "The account that fits the rest of the row "
            f"({'; '.join(rival.causes)}) gives {value:.5g}."
        )
    if derived and not any(span.meets(cell.number.span) for _, span in derived):
        sources, span = derived[0]
        remarks.append(
            f"Nor does it follow from the row's {' and '.join(c.column for c in sources)}, which "
            f"would give {span.middle:.5g}."
        )
    if (
        not rival
        and cell.quantity in LIKELIHOODS
        and (cell.number.value > computed) == (cell.quantity == "loglik")
    ):
        remarks.append("No values of the parameters fit this well.")
    return cell.finding(DIFFERS, computed=computed, detail=" ".join(remarks).strip())
