"""The audit of one table of fits, with or without its data. It knows no paper.

Each row is identified. Those that cannot fairly be judged against the data are excused, and are
checked only against the table's other numbers. The rest are judged, and then all are graded.
"""

import math
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from compoundlife.audit.explain import consistency, judging, other_data, rank_columns, severity
from compoundlife.audit.explain.explanations import RowCase, case_of
from compoundlife.audit.explain.variants import is_given
from compoundlife.audit.fit_tables import Findings, FitRow, FitTable
from compoundlife.audit.identify import identification, matching
from compoundlife.audit.identify.identification import IdentifiedModel, UnknownModelError
from compoundlife.audit.identify.points import HARMLESS_GAP, AuditSample, RecomputedRow, maximum
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import STATISTICS, Quantity
from compoundlife.audit.reading import labels
from compoundlife.audit.verdicts import Audit, RowFit, Severity, Verdict
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.catalogue import BUILT_IN
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import DEFINED, parse
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.results import Fit

_MAY_DIFFER = "The table may have been made from other data than these."


class _Excuse(NamedTuple):
    """Why a row is not judged against the data, and the verdict that its cells get instead."""

    detail: str
    verdict: Verdict = Verdict.INCONCLUSIVE
    is_noted: bool = False  # whether the audit's notes say it too


@dataclass
class _Inquiry:
    """What is known of a table's rows before their cells are judged."""

    table: FitTable
    sample: AuditSample | None
    identified: dict[FitRow, IdentifiedModel] = field(default_factory=dict)
    failed: dict[FitRow, Model] = field(default_factory=dict)  # named, but not fitted
    excused: dict[FitRow, _Excuse] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts_data: bool = False
    caution: str = ""

    @property
    def judged(self) -> dict[FitRow, IdentifiedModel]:
        """Return the rows that are to be judged against the data."""
        return {row: model for row, model in self.identified.items() if row not in self.excused}

    def doubt_data(self, reason: str, rows: list[FitRow]) -> None:
        """Record that the table may be from other data, and excuse these rows for that reason."""
        self.doubts_data = True
        self.caution = f"{_MAY_DIFFER} {reason}"
        self.excused |= dict.fromkeys(rows, _Excuse(self.caution))

    def sure_models(self, n: float) -> dict[FitRow, Model]:
        """Return each row's model: as identified or, without data, where its label is sure."""
        if self.sample:
            return {row: identified.model for row, identified in self.identified.items()}
        options = {row: identification.candidates(row, n) for row in self.table.rows}
        return {row: best[0].model for row, best in options.items() if best and best[0].is_sure}


def audit_fits(
    table: FitTable, data: SurvivalData | None, fitted: Callable[[str], Fit] | None = None
) -> Audit:
    """Return the audit of a table of fits. Without data, only its own arithmetic is checked.

    `fitted` may give the global maximum on these data for a model's name, to save fitting it again.
    """
    return audit_sample(table, None if data is None else AuditSample(data, fitted=fitted))


@np.errstate(all="ignore")  # printed values can be anything; what overflows matches nothing
def audit_sample(table: FitTable, sample: AuditSample | None) -> Audit:
    """Return the audit of a table of fits, on a sample that keeps its fits for other tables."""
    inquiry = _identify_rows(table, sample)
    if sample and (change := _question_the_data(inquiry, sample)):
        return _audit_on_other_data(table, sample, change)
    cases = _cases(inquiry)
    return _assemble(inquiry, cases, _judge_cells(inquiry, cases))


def _identify_rows(table: FitTable, sample: AuditSample | None) -> _Inquiry:
    """Return the model of each row, and the excuse of each that cannot be judged by it."""
    inquiry = _Inquiry(table, sample)
    if sample is None:
        detail = "Without the data, it can only be checked against the table's other numbers."
        inquiry.excused = dict.fromkeys(table.rows, _Excuse(detail))
        return inquiry
    sample.scaled  # noqa: B018  (data to which no model can be fitted are refused here)
    named = {meaning.model for row in table.rows for meaning in row.meanings}
    defined = (parse(name) for name, part in DEFINED.items() if not part.is_generator)
    spare = [model for model in defined if model not in named]
    for row in table.rows:
        try:
            identified = identification.identify(row, sample, spare)
        except (InputError, FitError) as error:
            note = f"The row {row.label!r} was not fitted: {error}."
            if isinstance(error, UnknownModelError):
                note += f" To check it, fill in {_options_to_define(row)}"
            else:
                inquiry.failed[row] = identification.candidates(row, sample.n)[0].model
            inquiry.notes.append(note)
            detail = f"Not checked against the data: {error}."
            inquiry.excused[row] = _Excuse(detail, Verdict.UNREADABLE, is_noted=True)
            continue
        inquiry.identified[row] = identified
        inquiry.notes += filter(None, [identified.remark])
        if row.method:
            detail = f"It is by {row.method}, so it is not judged as maximum likelihood."
            inquiry.excused[row] = _Excuse(detail)
        elif _has_no_peak_to_match(row, identified):
            detail = "The likelihood grows without bound, so no fit is the best."
            inquiry.excused[row] = _Excuse(detail)
    return inquiry


def _options_to_define(row: FitRow) -> str:
    """Return the command-line options with which a user would say what a row's model is."""
    name = "".join(re.findall("[a-z0-9]", labels.bare(row.label)))[:12]
    if not name[:1].isalpha() or name in BUILT_IN:
        name = f"own{name}"
    naming = shlex.quote(f"{row.label}={name}")
    return f"--define '{name}: cdf = FORMULA' --model {naming}"


def _has_no_peak_to_match(row: FitRow, identified: IdentifiedModel) -> bool:
    """Return whether the likelihood is unbounded, and the row is not at or below a regular peak."""
    top, closest = identified.maxima[0], identified.interpretation
    if top.is_singular:
        return True
    if not top.is_unbounded or closest.top is not top or closest.factor != 1:
        return False
    if printed := matching.at_printed(row, closest.recomputed):
        return printed.loglik - top.loglik > HARMLESS_GAP
    gap = matching.excess(row, top)
    if not top.model.transform.estimates_support_end:
        gap = abs(gap)  # a mixture has many regular peaks, and only estimates say which is meant
    return gap > HARMLESS_GAP + min((cell.number.unit for cell in row.likelihoods), default=0.0)


def _question_the_data(inquiry: _Inquiry, sample: AuditSample) -> other_data.DataChange | None:
    """Return the change to the data that gives the table, if the data do not and a usual one does.

    Otherwise return None, after excusing any rows that unknown changes could explain.
    """
    rows = inquiry.judged
    if rounded := other_data.off_by_rounding(rows, sample):
        reason = (
            "Several likelihoods are above the maximum, by no more than rounding the data could do."
        )
        inquiry.doubt_data(reason, [])
        inquiry.excused |= dict.fromkeys(rounded, _Excuse(reason))
    if any(other_data.agrees(row, identified) for row, identified in rows.items()):
        return None
    # A lone row in another unit is that row's own mistake, which `explanations` will offer.
    factors = [identified.interpretation.factor for identified in rows.values()]
    is_lone_rescaled_row = len(rows) == 1 and factors[0] != 1
    if rows and not is_lone_rescaled_row and (change := other_data.search(rows, sample)):
        return change
    n = consistency.sample_size(inquiry.table.rows, sample.n)
    if n not in (sample.n, sample.given.failures):
        inquiry.doubt_data(f"The table has n = {n}, and the data have {sample.n}.", list(rows))
    elif excess := other_data.common_excess(rows):
        inquiry.doubt_data(_describe_excess(excess), list(rows))
    elif len(rows) > 1 and not rounded:
        inquiry.doubt_data("No row agrees with them.", [])
    return None


def _describe_excess(excess: Span) -> str:
    sizes = " to ".join(dict.fromkeys(f"{size:.3g}" for size in sorted(map(abs, excess))))
    side = "above" if excess.low > 0 else "below"
    return f"Every log-likelihood is {sizes} {side} the maximum."


def _audit_on_other_data(
    table: FitTable, sample: AuditSample, change: other_data.DataChange
) -> Audit:
    """Return the audit of a table that was made from changed data.

    A number that is right on the changed data, and not on those given, is explained by the change.
    """
    inquiry = _identify_rows(table, AuditSample(change.data))
    cases = _cases(inquiry)
    findings = _judge_cells(inquiry, cases)
    for case in cases:
        on_changed = case.stated.computation
        try:
            on_given = RecomputedRow(maximum(on_changed.point.model, sample), on_changed.slots)
        except (InputError, FitError):
            continue
        sample.conventions.by_quantity = on_changed.conventions.by_quantity
        for cell in case.row.cells:
            finding = findings[cell]
            is_right = finding.verdict == Verdict.REPRODUCED or finding.severity is Severity.MINOR
            if is_right and not is_given(cell, on_given):
                explained = cell.explained_by(
                    change.mistake,
                    computed=on_given.value(cell.quantity, cell.slot),
                    alternative=finding.computed,
                )
                findings[cell] = severity.graded(cell, explained)
    inquiry.caution = f"The table was made from other data than these. {change.mistake.detail}"
    return _assemble(inquiry, cases, findings, given=sample)


def _cases(inquiry: _Inquiry) -> list[RowCase]:
    """Return the case of each row that is to be judged, and settle the table's conventions."""
    cases = [case_of(row.as_fitted(), identified) for row, identified in inquiry.judged.items()]
    if inquiry.sample:
        judging.settle_conventions(cases, inquiry.sample.conventions)
    return cases


def _judge_cells(inquiry: _Inquiry, cases: list[RowCase]) -> Findings:
    """Return a finding on every number in the table's rows, graded as minor or material."""
    rows = inquiry.table.rows
    data = inquiry.sample.given if inquiry.sample else None
    findings = judging.judge(cases)
    for row, identified in inquiry.judged.items():
        if not identified.support.estimates:
            findings |= judging.revise_guessed_estimates(row, identified, findings)

    for row, excuse in inquiry.excused.items():
        for cell in row.as_fitted().cells:
            findings[cell] = cell.finding(
                excuse.verdict, detail=excuse.detail, is_noted=excuse.is_noted
            )
        if row in inquiry.identified:
            findings |= _confirmed_at_estimates(row, inquiry.identified[row])
    n = math.nan
    if inquiry.excused:
        n = consistency.sample_size(rows, data.n if data else math.nan)
    models = inquiry.sure_models(n)
    if inquiry.excused:
        findings |= consistency.contradictions(list(inquiry.excused), rows, models, n)

    for row in rows:
        findings |= rank_columns.counts(row, models.get(row), None if inquiry.doubts_data else data)
    if data and data.is_weighted:
        findings |= _allowing_for_weights(findings)
    findings |= rank_columns.standings(rows, findings)
    return {cell: severity.graded(cell, finding) for cell, finding in findings.items()}


def _confirmed_at_estimates(row: FitRow, identified: IdentifiedModel) -> Findings:
    """Return as reproduced the statistics that follow from a row's estimates, however obtained."""
    closest = identified.interpretation
    if (printed := matching.at_printed(row, closest.recomputed)) is None:
        return {}
    at = RecomputedRow(printed, closest.slots)
    detail = "It follows from the row's estimates."
    return {
        cell: cell.finding(Verdict.REPRODUCED, computed=at.value(cell.quantity), detail=detail)
        for cell in row.cells
        if cell.quantity in STATISTICS and is_given(cell, at)
    }


def _allowing_for_weights(findings: Findings) -> Findings:
    """Return as inconclusive the wrong numbers that depend on how fractional weights are treated.

    Software may rescale the weights, count either rows or weights as n, and give either
    model-based or sandwich errors. None of those choices moves the estimates.
    """
    detail = "The data have fractional weights, with which this number is computed in several ways."
    return {
        cell: cell.finding(Verdict.INCONCLUSIVE, computed=finding.computed, detail=detail)
        for cell, finding in findings.items()
        if finding.is_wrong and cell.quantity not in (Quantity.ESTIMATE, Quantity.PARAMETER_COUNT)
    }


def _assemble(
    inquiry: _Inquiry, cases: list[RowCase], findings: Findings, given: AuditSample | None = None
) -> Audit:
    """Return the table's audit, with the conclusions that its errors change and its notes.

    `given` has the data as the user gave them, if the inquiry was made on changed ones.
    """
    table = inquiry.table
    compared = [row for row in table.rows if not row.method]
    changes = [
        severity.changed_winner(compared, cases, findings),
        *severity.changed_decisions(compared, cases, findings),
    ]
    conclusions = severity.escalate(changes, findings)
    in_order = [findings[cell] for row in table.rows for cell in row.cells] + table.set_aside
    in_order.sort(key=lambda finding: finding.place)

    models = inquiry.sure_models(math.nan)
    notes = list(table.notes)
    if models:
        readings = (f"{row.label or 'the row'} as {model.name}" for row, model in models.items())
        notes.append(f"The rows were read as: {', '.join(dict.fromkeys(readings))}.")
    notes += inquiry.notes
    for case in cases:
        if any(findings[cell].is_wrong for cell in case.row.cells):
            notes += case.notes

    fits = [_row_fit(row, inquiry, models.get(row), given) for row in table.rows]
    return Audit(
        table.grid, in_order, list(dict.fromkeys(notes)), conclusions, fits, inquiry.caution
    )


def _row_fit(
    row: FitRow, inquiry: _Inquiry, model: Model | None, given: AuditSample | None
) -> RowFit:
    """Return the best fit of a row's model, on the data as given where there is one."""
    if row in inquiry.identified:
        top = inquiry.identified[row].highest
        if given:
            top = given.maxima.get(top.model, top)
        return RowFit(row.label, top.model.name, top.loglik, top.status)
    if row in inquiry.failed:
        return RowFit(row.label, inquiry.failed[row].name, status=FAILED)
    return RowFit(row.label, model.name if model else None)
