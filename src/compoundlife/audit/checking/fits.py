"""The audit of a table of fits against its data. It knows no paper."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from compoundlife.audit.checking import conclusions, evidence, severity
from compoundlife.audit.checking.evidence import SWAPPED, Match
from compoundlife.audit.checking.explanations import Case, case_of
from compoundlife.audit.checking.parameterisations import forms
from compoundlife.audit.checking.points import Computation, Sample, exact_p
from compoundlife.audit.checking.remainder import unexplained
from compoundlife.audit.checking.variants import ASYMPTOTIC_P, EXACT_P, variants
from compoundlife.audit.fit_tables import Cell, FitRow, FitTable
from compoundlife.audit.verdicts import (
    EXPLAINED,
    INCONCLUSIVE,
    REPRODUCED,
    UNREADABLE,
    Audit,
    Error,
    Finding,
    RowFit,
)
from compoundlife.audit.vocabulary import LIKELIHOODS, LOWER, UPPER
from compoundlife.estimation.fitting.results import Fit, solution
from compoundlife.lifetimes.record import Lifetimes

_MOST_PARAMETERS = 6  # every order of them is tried
_WORDS = ("shape", "scale", "rate")


@np.errstate(all="ignore")  # printed values can be anything; what overflows matches nothing
def audit_fits(
    table: FitTable, data: Lifetimes, fitted: Callable[[str], Fit] | None = None
) -> Audit:
    sample, notes = Sample(data, fitted=fitted), list(table.notes)
    sample.scaled  # noqa: B018  (raises now if no model can be fitted)
    found: dict[Cell, Finding] = {}
    cases, rows = [], []
    for row in table.rows:
        try:
            case = _case(row, sample)
        except ValueError as error:
            notes.append(f"The row {row.label!r} was not audited: {error}.")
            found |= {c: c.finding(UNREADABLE, detail=f"Not audited: {error}.") for c in row.cells}
            rows.append(
                RowFit(row.label, row.model.name, status="failed")
                if row.model
                else RowFit(row.label)
            )
            continue
        cases.append(case)
        top = case.stated.computation.point
        rows.append(RowFit(row.label, top.model.name, top.loglik, cast(Fit, top.fit).status))
        found |= {cell: finding for cell in row.cells if (finding := _as_stated(cell, case))}
    wrong = {cell for case in cases for cell in case.row.cells if cell not in found}
    chosen = evidence.explain(cases, wrong)
    found |= {c: _explained(m) for choice in chosen.values() for c, m in choice.matches.items()}
    for case, choice in chosen.items():
        for cell in sorted(case.row.cells, key=_derived_last):
            if cell not in found:
                found[cell] = unexplained(cell, case, choice, found)
        notes += case.notes * any(found[cell].is_wrong for cell in case.row.cells)
    found |= dict(_with_exact_p_values(cases, found))
    found = {cell: severity.graded(cell, finding) for cell, finding in found.items()}
    changes = [conclusions.winner(cases, found), *conclusions.decisions(cases, found)]
    changed = conclusions.mark(changes, found)
    findings = [found[cell] for row in table.rows for cell in row.cells] + table.unreadable
    findings.sort(key=lambda finding: finding.place)
    return Audit(table.grid, findings, notes, changed, rows)


def _case(row: FitRow, sample: Sample) -> Case:
    if row.model is None:
        raise ValueError("the model is not known; --model says what it is")
    if len(row.model.domains) > _MOST_PARAMETERS:
        raise ValueError(f"estimates are matched to at most {_MOST_PARAMETERS} parameters")
    return case_of(row, row.model, sample)


def _derived_last(cell: Cell) -> int:
    order = (*LIKELIHOODS, "ks_p", LOWER, UPPER)
    return order.index(cell.quantity) if cell.quantity in order else -1


def _as_stated(cell: Cell, case: Case) -> Finding | None:
    stated = case.stated.computation
    if cell.slot >= 0 and cell.slot not in stated.slots:
        detail = "The row has more estimates than the model has parameters."
        return cell.finding(UNREADABLE, detail=detail)
    if cell.quantity in ("ks", "ks_p", "ad", "cm") and stated.point.sample.times is None:
        detail = "This statistic is defined here for complete data only."
        return cell.finding(UNREADABLE, detail=detail)
    confounded = solution(cast(Fit, stated.point.fit)).space.confounded
    if cell.slot >= 0 and stated.slots[cell.slot][0] in confounded:
        detail = f"No data can tell {' and '.join(confounded)} apart, so many values are right."
        return cell.finding(INCONCLUSIVE, detail=detail)
    variant = next((v for v in variants(cell, stated) if v.gives(cell) and not v.cause), None)
    if variant is None:
        return None
    if cell.slot < 0:
        return cell.finding(REPRODUCED, computed=variant.value, detail=variant.detail)
    name, form = stated.slots[cell.slot]
    headed = next((word for word in _WORDS if case.row.symbols[cell.slot].startswith(word)), "")
    holds = form.reads_as or name
    if headed and holds in _WORDS and holds != headed:  # the table contradicts the convention
        is_swap = "shape" in (headed, holds)
        mistake = "shape under another heading" if is_swap else f"{holds} headed {headed}"
        return cell.finding(
            EXPLAINED,
            computed=_headed_value(cell, stated, headed),
            cause=SWAPPED if is_swap else f"{holds}-for-{headed}",
            alternative=variant.value,
            detail=f"It is headed {headed}, but is the {holds}.",
            errors=(Error(f"{cell.row} has its {mistake}."),),
        )
    return cell.finding(REPRODUCED, computed=variant.value, detail=case.identity(cell))


def _headed_value(cell: Cell, stated: Computation, headed: str) -> float:
    top = stated.point
    slots = [
        (n, f) for n in top.parameters for f in forms(top.model, n) if (f.reads_as or n) == headed
    ]
    return Computation(top, dict(enumerate(slots))).value(cell.quantity, 0)


def _explained(match: Match) -> Finding:
    cell, steps = match.cell, match.departures
    details = [*(step.detail for step in steps), match.case.identity(cell)]
    details.insert(0 if steps[0].cause == match.variant.cause else -1, match.variant.detail)
    return cell.finding(
        EXPLAINED,
        computed=match.case.stated.computation.value(cell.quantity, cell.slot),
        cause="; ".join(dict.fromkeys(step.cause for step in match.reasons)),
        alternative=match.variant.value,
        detail=" ".join(filter(None, details)),
        errors=tuple(step.error for step in match.reasons),
    )


def _with_exact_p_values(
    cases: list[Case], found: dict[Cell, Finding]
) -> Iterator[tuple[Cell, Finding]]:
    """A wrong p-value is compared in the convention that the table's others follow."""
    tests = [(c, case) for case in cases for c in case.row.cells if c.quantity == "ks_p"]
    lead = sum((EXACT_P in found[c].detail) - (ASYMPTOTIC_P in found[c].detail) for c, _ in tests)
    for cell, case in tests:
        heading, stated = cell.column.casefold(), case.stated.computation
        if found[cell].is_wrong and ("exact" in heading or (lead > 0 and "asymp" not in heading)):
            value = exact_p(stated.distance("ks"), stated.n)
            yield cell, dataclasses.replace(found[cell], computed=value)
