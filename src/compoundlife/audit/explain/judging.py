"""The verdicts on rows that were fitted by maximum likelihood, and whose model is known.

Each cell is first compared with the computation that the table states. `evidence` then seeks a
proved cause for those that differ, and `unexplained` takes the rest.
"""

import dataclasses
import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from compoundlife.audit.causes import Cause, Mistake, RootError
from compoundlife.audit.conventions import SENTENCES, Z_95, Convention, TableConventions
from compoundlife.audit.explain import evidence, row_arithmetic
from compoundlife.audit.explain.evidence import CellMatch
from compoundlife.audit.explain.explanations import RowCase
from compoundlife.audit.explain.unexplained import NO_ESTIMATE, unexplained
from compoundlife.audit.explain.variants import (
    accepted_variant,
    is_given,
    limit_of_logarithm,
    variants,
)
from compoundlife.audit.fit_tables import Findings, FitRow, PrintedCell
from compoundlife.audit.identify import edf_statistics
from compoundlife.audit.identify.identification import IdentifiedModel
from compoundlife.audit.identify.parameterisations import PLAIN, WrittenParameter, forms
from compoundlife.audit.identify.points import ParameterPoint, RecomputedRow, delta_method_error
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    DISTANCES,
    LIKELIHOODS,
    LIMITS,
    P_VALUES,
    Quantity,
    bozdogan,
)
from compoundlife.audit.verdicts import Finding, Verdict
from compoundlife.distributions.information import expected_information
from compoundlife.distributions.names import DEFINED
from compoundlife.errors import FitError, InputError

_ROLES = ("shape", "scale", "rate")  # the headings that say what a parameter is
# Baselines with a shape and a scale that every author would call so.
_WITH_CLEAR_ROLES = ("weibull", "gamma", "loglogistic", "genexp", "frechet", "lomax")
# Models whose every usual parameterisation is known to the audit.
_FAMILIAR = (
    "exponential",
    "weibull",
    "gamma",
    "lognormal",
    "normal",
    "rayleigh",
    "genexp",
    "lindley",
)
_SEARCH_AGREEMENT = 1e-6  # relative: by how much two searches for one peak may differ


def settle_conventions(cases: Sequence[RowCase], conventions: TableConventions) -> None:
    """Record in `conventions` the form in which the table gives each statistic and interval."""
    chosen = {
        quantity: _commonest_form(quantity, cases)
        for quantity in (Quantity.AD, Quantity.CM, Quantity.KS_P)
    }
    rows = [case.row for case in cases]
    if any(
        row_arithmetic.is_log_interval(row, cell.slot) for row in rows for cell in row.estimates
    ):
        chosen[Quantity.INTERVAL] = Convention.LOG_INTERVAL
    if any(map(_has_bozdogans_caic, cases)):
        chosen[Quantity.CAIC] = Convention.BOZDOGAN
    conventions.by_quantity = {quantity: form for quantity, form in chosen.items() if form}
    lower = [cell for row in rows for cell in row.cells if cell.quantity == Quantity.LOWER]
    conventions.z = (
        NormalDist().inv_cdf(row_arithmetic.upper_probability(lower[-1])) if lower else Z_95
    )


def _commonest_form(quantity: Quantity, cases: Sequence[RowCase]) -> Convention | None:
    """Return the form that gives the most of a column, or None for the plain one."""
    column = [(cell, case) for case in cases if (cell := case.row.find(quantity))]
    if not column:
        return None
    return max(
        _forms_allowed(column[0][0]),
        key=lambda form: sum(_is_in_form(form, cell, case) for cell, case in column),
    )


def _forms_allowed(cell: PrintedCell) -> list[Convention | None]:
    """Return the forms that a cell's heading allows, starting with the one that wins a tie."""
    if cell.quantity == Quantity.KS_P:
        named: list[Convention | None] = []
        if "exact" in cell.column.casefold():
            named.append(Convention.EXACT_P)
        if "asymp" in cell.column.casefold():
            named.append(None)
        return named or [None, Convention.EXACT_P]
    others = edf_statistics.FORMS[cell.quantity]
    allowed = [None, *(form for form in others if edf_statistics.heading_allows(cell.column, form))]
    if "*" in cell.column:
        allowed.sort(key=lambda form: form is not Convention.CHEN_BALAKRISHNAN)
    return allowed


def _is_in_form(form: Convention | None, cell: PrintedCell, case: RowCase) -> bool:
    """Return whether this form comes within 0.1% of the cell, under any explanation of its row."""
    for explanation in (case.stated, *case.rivals):
        point = explanation.computation.point
        if cell.quantity == Quantity.KS_P:
            ks, is_exact = point.distance(Quantity.KS), form is Convention.EXACT_P
            value = edf_statistics.p_value(Quantity.KS, ks, point.sample.n, is_exact)
        else:
            value = point.distance(cell.quantity, form)
        if Span(0.999 * value, 1.001 * value).meets(cell.number.span):
            return True
    return False


def _has_bozdogans_caic(case: RowCase) -> bool:
    cell, at = case.row.find(Quantity.CAIC), case.stated.computation
    return cell is not None and at.likelihood_span(*bozdogan(at.k, at.n)).meets(cell.number.span)


def judge(cases: Sequence[RowCase]) -> Findings:
    """Return a finding on every cell of these rows. Their severities are not yet graded."""
    findings = {
        cell: finding
        for case in cases
        for cell in case.row.cells
        if (finding := _as_stated(cell, case))
    }
    for case in cases:
        findings |= _by_expected_information(case, findings)
    findings |= _allowing_for_estimation(cases, findings)
    wrong = {cell for case in cases for cell in case.row.cells if cell not in findings}
    chosen = evidence.explain(cases, wrong)
    for choice in chosen.values():
        findings |= {cell: _explained(match) for cell, match in choice.matches.items()}
    for case, choice in chosen.items():
        for cell in sorted(case.row.cells, key=_order_of_derivation):
            if cell not in findings:
                findings[cell] = unexplained(cell, case, choice, findings)
        if case.stated.computation.conventions.has_log_intervals:
            findings |= _limits_of_logarithms(case, findings)
    return findings


def _order_of_derivation(cell: PrintedCell) -> int:
    """Return a sort key that puts each cell after those that it may be computed from."""
    order = (*LIKELIHOODS, *P_VALUES, *LIMITS)
    return order.index(cell.quantity) if cell.quantity in order else -1


def _as_stated(cell: PrintedCell, case: RowCase) -> Finding | None:
    """Return the finding that the stated computation settles, or None if the cell differs."""
    stated = case.stated.computation
    if cell.slot >= 0 and cell.slot not in stated.slots:
        detail = "The row has more estimates than the model has parameters."
        return cell.finding(Verdict.UNREADABLE, detail=detail)
    if cell.quantity in (*DISTANCES, *P_VALUES) and stated.point.sample.times is None:
        form = stated.conventions.by_quantity.get(cell.quantity)
        if form is not Convention.MINITAB_ADJUSTED:  # which allows for censoring
            return _of_incomplete_data(cell, stated.point)
    unidentifiable = stated.point.unidentifiable
    if cell.slot >= 0 and stated.slots[cell.slot].name in unidentifiable:
        detail = f"No data can tell {' and '.join(unidentifiable)} apart, so many values are right."
        computed = stated.value(cell.quantity, cell.slot)
        return cell.finding(Verdict.INCONCLUSIVE, computed=computed, detail=detail)
    if (variant := accepted_variant(cell, stated)) is None:
        return None
    if cell.slot >= 0 and (misheaded := _under_wrong_heading(cell, case, variant.value)):
        return misheaded
    return cell.finding(
        Verdict.REPRODUCED,
        computed=variant.value,
        detail=variant.detail,
        convention=variant.convention,
        parameter=case.parameter_of(cell),
    )


def _by_convention(cell: PrintedCell, value: float, convention: Convention) -> Finding:
    return cell.finding(
        Verdict.REPRODUCED, computed=value, convention=convention, detail=SENTENCES[convention]
    )


def _of_incomplete_data(cell: PrintedCell, point: ParameterPoint) -> Finding:
    """Return the finding on a distance or its p-value, for censored, truncated or weighted data.

    Such a statistic has many definitions, so ours can confirm a number but never refute one.
    """
    value = point.distance(cell.quantity, Convention.KAPLAN_MEIER)
    low, high = cell.number.span
    if low - _SEARCH_AGREEMENT * value <= value <= high + _SEARCH_AGREEMENT * value:
        return _by_convention(cell, value, Convention.KAPLAN_MEIER)
    detail = "This statistic is defined here for complete data only."
    return cell.finding(Verdict.UNREADABLE, detail=detail)


def _under_wrong_heading(cell: PrintedCell, case: RowCase, value: float) -> Finding | None:
    """Return the finding on a right number that is headed as another kind of parameter, or None."""
    stated, top = case.stated.computation, case.stated.computation.point
    heading = next((role for role in _ROLES if case.row.symbols[cell.slot].startswith(role)), None)
    role = stated.slots[cell.slot].word
    if heading in (None, role) or role not in _ROLES:
        return None
    if top.model.baseline.name not in _WITH_CLEAR_ROLES:
        return None  # in other models, every parameter may be called a shape or a scale
    if "shape" in (heading, role):
        cause = Cause.SWAPPED_COLUMNS
        error = RootError((cause, cell.row), f"{cell.row} has its shape under another heading.")
    else:
        cause = Cause.RATE_FOR_SCALE if role == "rate" else Cause.SCALE_FOR_RATE
        # Many authors call lambda a scale in lambda x^k, and in (lambda x)^k beside other shapes.
        is_usual = stated.k > 2 or any(written.form.needs for written in stated.slots.values())
        text = f"{cell.row} has its {role} headed {heading}."
        error = RootError((cause, cell.row), text, is_harmless=is_usual)
    ways = (
        WrittenParameter(name, form) for name in top.parameters for form in forms(top.model, name)
    )
    as_headed = RecomputedRow(top, dict(enumerate(way for way in ways if way.word == heading)))
    return cell.explained_by(
        Mistake(cause, error, f"It is headed {heading}, but is the {role}."),
        computed=as_headed.value(cell.quantity, 0),
        alternative=value,
    )


def _by_expected_information(case: RowCase, findings: Findings) -> Findings:
    """Return a row's standard errors as reproduced, if the expected information gives them all."""
    stated, top = case.stated.computation, case.stated.computation.point
    cells = [c for c in case.row.cells if c.quantity == Quantity.SE and c.slot in stated.slots]
    if all(cell in findings for cell in cells) or top.sample.times is None:
        return {}
    if not all(is_given(cell, stated) for cell in case.row.estimates):
        return {}
    try:
        information = stated.n * expected_information(top.distribution)
        covariance = np.linalg.inv(information)
    except (InputError, FitError, np.linalg.LinAlgError):
        return {}
    errors = {
        cell: delta_method_error(stated.slots[cell.slot], top.parameters, covariance)
        for cell in cells
    }
    if not all(cell.number.span.holds(error) for cell, error in errors.items()):
        return {}
    return {
        cell: _by_convention(cell, error, Convention.EXPECTED_INFORMATION)
        for cell, error in errors.items()
    }


def _allowing_for_estimation(cases: Sequence[RowCase], findings: Findings) -> Findings:
    """Return the K-S p-values as inconclusive, if they look like those of a bootstrap.

    That is so if every statistic is right, but every p-value is below the plain one.
    """
    column = {c: case.stated.computation for case in cases if (c := case.row.find(Quantity.KS_P))}
    telling = {cell: at for cell, at in column.items() if at.value(Quantity.KS_P) > 0.01}
    if len(telling) < 2 or not all(case.row.find(Quantity.KS) in findings for case in cases):
        return {}
    for cell, at in telling.items():
        is_matched = any(variant.gives(cell) for variant in variants(cell, at))
        if is_matched or not cell.number.value < at.value(Quantity.KS_P):
            return {}
    detail = "Every p-value is below the plain one, as are those that allow for the estimation."
    return {
        cell: cell.finding(Verdict.INCONCLUSIVE, detail=detail)
        for cell in column
        if cell not in findings
    }


def _explained(match: CellMatch) -> Finding:
    """Return the finding on a cell that a proved match gives."""
    cell, stated = match.cell, match.case.stated.computation
    mistakes = match.mistakes
    leading = mistakes[0]
    is_harmlessly_short = leading.cause is Cause.SHORT_OF_MAXIMUM and leading.error.is_harmless
    if is_harmlessly_short and stated.point.is_limit and cell.slot >= 0:
        return cell.finding(Verdict.INCONCLUSIVE, detail=NO_ESTIMATE)
    # The variant's sentence comes first if its mistake leads, and otherwise last.
    details = [mistake.detail for mistake in mistakes if mistake is not match.variant.mistake]
    details.insert(0 if leading is match.variant.mistake else len(details), match.variant.detail)
    reasons = match.reasons
    return cell.finding(
        Verdict.EXPLAINED,
        computed=stated.value(cell.quantity, cell.slot),
        causes=tuple(dict.fromkeys(mistake.cause for mistake in reasons)),
        errors=tuple(mistake.error for mistake in reasons),
        alternative=match.variant.value,
        detail=" ".join(filter(None, details)),
        parameter=match.case.parameter_of(cell),
    )


def _limits_of_logarithms(case: RowCase, findings: Findings) -> Findings:
    """Return findings with the limits computed from the logarithm, where those come nearer."""
    stated = case.stated.computation
    revised = {}
    for slot in stated.slots:
        ends = [cell for side in LIMITS if (cell := case.row.find(side, slot))]
        logged = {cell: limit_of_logarithm(cell, stated) for cell in ends}
        plain = {cell: stated.value(cell.quantity, slot) for cell in ends}
        if ends and _least_miss(logged) < _least_miss(plain):
            for cell in ends:
                revised[cell] = dataclasses.replace(findings[cell], computed=logged[cell])
    return revised


def _least_miss(values: dict[PrintedCell, float]) -> float:
    return min(abs(cell.number.value - value) for cell, value in values.items())


def revise_guessed_estimates(
    row: FitRow, identified: IdentifiedModel, findings: Findings
) -> Findings:
    """Return gentler findings for a row whose estimates were paired with parameters by a guess.

    If its statistics are right, the estimates may be in a parameterisation that the audit does not
    know, and are not accused. If every estimate is wrong, each correction names its parameter.
    """
    top, slots = identified.maxima[0], identified.interpretation.slots
    cells = [
        cell
        for cell in row.cells
        if cell.slot in slots
        and findings[cell].is_wrong
        and not all(error.is_harmless for error in findings[cell].errors)
    ]
    estimates = [cell for cell in cells if cell.quantity == Quantity.ESTIMATE]
    is_far = any(cell.number.digits_shared(findings[cell].computed) < 0.7 for cell in estimates)
    if not is_far and not top.is_limit:
        return {}
    is_user_defined = all(part.name in DEFINED for part in top.model.parts)
    is_familiar = top.model.name in _FAMILIAR or is_user_defined
    is_slip = len(estimates) == 1 and _is_a_slip(estimates[0], row, findings)
    if identified.support.statistics and not (is_familiar or is_slip):
        detail = "The statistics are right, so the estimates may be in a form that is not known."
        return {cell: cell.finding(Verdict.INCONCLUSIVE, detail=detail) for cell in cells}
    if not len(estimates) == len(slots) > 1:
        return {}
    plain = RecomputedRow(top, {slot: way._replace(form=PLAIN) for slot, way in slots.items()})
    revised = {}
    for cell in cells:
        name = slots[cell.slot].name
        revised[cell] = dataclasses.replace(
            findings[cell],
            computed=plain.value(cell.quantity, cell.slot),
            detail=f"{findings[cell].detail} It is not clear which parameter this is; the value is "
            f"for {name}.",
            parameter=None,
            symbol=name if cell.quantity == Quantity.ESTIMATE else "",
        )
    return revised


def _is_a_slip(cell: PrintedCell, row: FitRow, findings: Findings) -> bool:
    """Return whether a wrong estimate looks like a slip of the pen.

    Either its standard error is right, or it differs in one digit alone, give or take the last.
    """
    if (error := row.find(Quantity.SE, cell.slot)) and findings[
        error
    ].verdict == Verdict.REPRODUCED:
        return True
    steps = abs(cell.number.value - findings[cell].computed) / cell.number.unit
    if not math.isfinite(steps):
        return False
    place = 10.0 ** math.floor(math.log10(steps + 1))
    return abs(steps - place * np.round(steps / place)) <= 1
