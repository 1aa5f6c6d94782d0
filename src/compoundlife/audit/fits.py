"""The audit of a table of fits, with or without its data. It knows no paper."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from compoundlife.audit.explain import (
    conclusions,
    consistency,
    conventions,
    judging,
    rank_columns,
    severity,
)
from compoundlife.audit.explain.explanations import Case, case_of, is_given
from compoundlife.audit.fit_tables import FitRow, FitTable, PrintedCell
from compoundlife.audit.identify import identification, matching, other_data
from compoundlife.audit.identify.identification import Identity, Unknown
from compoundlife.audit.identify.other_data import MAY_DIFFER
from compoundlife.audit.identify.points import HARMLESS_GAP, RecomputedRow, Sample, maximum
from compoundlife.audit.quantities import STATISTICS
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
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import DEFINED, parse
from compoundlife.estimation.diagnosis import ONLY_A_SPIKE
from compoundlife.estimation.newton import FAILED
from compoundlife.estimation.results import Fit

NO_DATA = "Without the data, it can only be checked against the table's other numbers."


@dataclass
class _Work:
    table: FitTable
    sample: Sample | None
    known: dict[FitRow, Identity] = field(default_factory=dict)
    # The rows that are not judged against the data: the verdict on their cells, and why.
    excused: dict[FitRow, tuple[str, str]] = field(default_factory=dict)
    failed: dict[FitRow, Model] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    caution: str = ""


def audit_fits(
    table: FitTable, data: SurvivalData | None, fitted: Callable[[str], Fit] | None = None
) -> Audit:
    return audit_sample(table, None if data is None else Sample(data, fitted=fitted))


@np.errstate(all="ignore")  # printed values can be anything; what overflows matches nothing
def audit_sample(table: FitTable, sample: Sample | None) -> Audit:
    work = _identified(table, sample)
    if sample and (change := _doubt_the_data(work, sample)):
        return _on_other_data(table, sample, change)
    return _report(work, *_verdicts(work))


def _identified(table: FitTable, sample: Sample | None) -> _Work:
    work = _Work(table, sample)
    if sample is None:
        work.excused = dict.fromkeys(table.rows, (INCONCLUSIVE, NO_DATA))
        return work
    sample.scaled  # noqa: B018  (raises now if no model can be fitted)
    taken = {one.model for row in table.rows for one in row.meanings}
    spare = [
        m for name, p in DEFINED.items() if not p.is_generator and (m := parse(name)) not in taken
    ]
    for row in table.rows:
        try:
            work.known[row] = one = identification.identify(row, sample, spare)
        except ValueError as error:
            options = f" To check it, fill in {identification.advice(row)}"
            if not isinstance(error, Unknown):
                work.failed[row], options = (
                    identification.candidates(row, sample.data.n)[0].model,
                    "",
                )
            work.notes.append(f"The row {row.label!r} was not fitted: {error}.{options}")
            work.excused[row] = UNREADABLE, f"Not checked against the data: {error}."
            continue
        work.notes += filter(None, [one.remark])
        if row.method:
            work.excused[row] = (
                INCONCLUSIVE,
                f"It is by {row.method}, so it is not judged as maximum likelihood.",
            )
        elif _has_no_peak_to_match(row, one):
            work.excused[row] = (
                INCONCLUSIVE,
                "The likelihood grows without bound, so no fit is the best.",
            )
    return work


def _has_no_peak_to_match(row: FitRow, one: Identity) -> bool:
    at = RecomputedRow(one.maxima[0], one.reading.slots)
    if ONLY_A_SPIKE in cast(Fit, at.point.fit).message:
        return True
    if not at.point.is_unbounded or one.reading.top is not at.point or one.reading.factor != 1:
        return False
    printed = matching.at_printed(row, at)
    gap = printed.loglik - at.point.loglik if printed else matching.excess(row, at.point)
    units = [] if printed else [cell.number.unit for cell in row.likelihoods]
    # A mixture has many regular peaks, and without estimates it is not known which is meant.
    gap = gap if printed or at.point.model.chart.is_anchored else abs(gap)
    return gap > HARMLESS_GAP + min(units, default=0.0)


def _doubt_the_data(work: _Work, sample: Sample) -> other_data.DataChange | None:
    """If no row agrees with them. Rows that other data could explain are excused."""
    rows = {row: one for row, one in work.known.items() if row not in work.excused}
    if rounded := other_data.off_by_rounding(rows, sample):
        work.excused |= dict.fromkeys(rounded, (INCONCLUSIVE, other_data.ROUNDED))
        work.caution = f"{MAY_DIFFER} {other_data.ROUNDED}"
    if any(other_data.agrees(row, one) for row, one in rows.items()):
        return None
    n = consistency.sample_size(work.table.rows, sample.data.n)
    is_one_unit = len(rows) == 1 and all(one.reading.factor != 1 for one in rows.values())
    if rows and not is_one_unit and (change := other_data.search(rows, sample)):
        return change
    excused, how = other_data.off_alike(rows)
    if n not in (sample.data.n, sample.data.failures):
        excused, how = list(rows), f"The table has n = {n}, and the data have {sample.data.n}."
    work.excused |= dict.fromkeys(excused, (INCONCLUSIVE, f"{MAY_DIFFER} {how}"))
    if how or (len(rows) > 1 and not rounded):
        work.caution = f"{MAY_DIFFER} {how or 'No row agrees with them.'}"
    return None


def _on_other_data(table: FitTable, sample: Sample, change: other_data.DataChange) -> Audit:
    """What the changed data give is explained by the change, unless the data give it too."""
    work = _identified(table, Sample(change.data))
    found, cases = _verdicts(work)
    for case in cases:
        try:
            stated = RecomputedRow(
                maximum(case.stated.computation.point.model, sample), case.stated.computation.slots
            )
        except ValueError:
            continue
        sample.conventions.forms = case.stated.computation.conventions.forms
        for cell in case.row.cells:
            is_right = found[cell].verdict == REPRODUCED or found[cell].severity == "minor"
            if is_right and not is_given(cell, stated):
                value, errors = stated.value(cell.quantity, cell.slot), (Error(change.sentence),)
                known = {"computed": value, "alternative": found[cell].computed, "errors": errors}
                explained = cell.finding(
                    EXPLAINED, cause=change.cause, detail=change.sentence, **known
                )
                found[cell] = severity.graded(cell, explained)
    work.caution = f"The table was made from other data than these. {change.sentence}"
    return _report(work, found, cases, sample)


def _sure_models(work: _Work, n: float) -> dict[FitRow, Model]:
    if work.sample:
        return {row: one.model for row, one in work.known.items()}
    firsts = {row: identification.candidates(row, n)[:1] for row in work.table.rows}
    return {row: one.model for row, first in firsts.items() for one in first if one.is_sure}


def _verdicts(work: _Work) -> tuple[dict[PrintedCell, Finding], list[Case]]:
    rows, data = work.table.rows, work.sample.data if work.sample else None
    cases = [
        case_of(row.as_fitted(), one.maxima, one.reading)
        for row, one in work.known.items()
        if row not in work.excused
    ]
    if work.sample:
        conventions.settle(cases, work.sample.conventions)
    found = judging.judge(cases)
    for row, one in work.known.items():
        if row not in work.excused and not one.support.estimates:
            found |= judging.unmatched(row, one, found)
    for row, (verdict, detail) in work.excused.items():
        found |= {cell: cell.finding(verdict, detail=detail) for cell in row.as_fitted().cells}
        found |= _at_its_own_estimates(row, work.known[row]) if row in work.known else ()
    n = consistency.sample_size(rows, data.n if data else math.nan) if work.excused else math.nan
    models = _sure_models(work, n)
    found |= consistency.contradictions(list(work.excused), rows, models, n) if work.excused else {}
    for row in rows:
        found |= rank_columns.counts(row, models.get(row), None if work.caution else data)
    found |= rank_columns.standings(rows, found)
    return {cell: severity.graded(cell, finding) for cell, finding in found.items()}, cases


def _at_its_own_estimates(row: FitRow, one: Identity) -> Iterator[tuple[PrintedCell, Finding]]:
    """However the estimates were found, the statistics beside them can be confirmed."""
    if printed := matching.at_printed(row, RecomputedRow(one.reading.top, one.reading.slots)):
        at = RecomputedRow(printed, one.reading.slots)
        for cell in (cell for cell in row.cells if cell.quantity in STATISTICS):
            if is_given(cell, at):
                detail = "It follows from the row's estimates."
                yield (
                    cell,
                    cell.finding(REPRODUCED, computed=at.value(cell.quantity), detail=detail),
                )


def _report(
    work: _Work, found: dict[PrintedCell, Finding], cases: list[Case], sample: Sample | None = None
) -> Audit:
    table = work.table
    compared = [row for row in table.rows if not row.method]
    changes = [
        conclusions.winner(compared, cases, found),
        *conclusions.decisions(compared, cases, found),
    ]
    changed = conclusions.mark(changes, found)
    findings = [found[cell] for row in table.rows for cell in row.cells] + table.set_aside
    findings.sort(key=lambda finding: finding.place)
    models = _sure_models(work, math.nan)
    named = ", ".join(
        dict.fromkeys(f"{row.label or 'the row'} as {model.name}" for row, model in models.items())
    )
    notes = [*table.notes, *[f"The rows were read as: {named}."] * bool(named), *work.notes]
    notes += [
        n for case in cases if any(found[c].is_wrong for c in case.row.cells) for n in case.notes
    ]
    fits = [_row_fit(row, work, models.get(row), sample) for row in table.rows]
    return Audit(table.grid, findings, list(dict.fromkeys(notes)), changed, fits, work.caution)


def _row_fit(row: FitRow, work: _Work, model: Model | None, sample: Sample | None) -> RowFit:
    """`sample` has the data as given, if the work was done on others."""
    if row in work.known:
        top = work.known[row].highest
        top = sample.maxima.get(top.model, top) if sample else top
        return RowFit(row.label, top.model.name, top.loglik, cast(Fit, top.fit).status)
    if row in work.failed:
        return RowFit(row.label, work.failed[row].name, status=FAILED)
    return RowFit(row.label, model.name if model else None)
