"""The verdicts on cells that no explanation of their row gives."""

import dataclasses
import math
import re
from typing import NamedTuple

from compoundlife.audit.causes import (
    Cause,
    Mistake,
    RootError,
    Symptom,
    lone_error,
    unexplained_error,
)
from compoundlife.audit.explain import optimiser_noise, row_arithmetic
from compoundlife.audit.explain.evidence import ChosenExplanation
from compoundlife.audit.explain.explanations import Explanation, RowCase, misplaced
from compoundlife.audit.explain.row_arithmetic import Derivation
from compoundlife.audit.explain.severity import is_last_digit
from compoundlife.audit.explain.variants import is_given, variants
from compoundlife.audit.fit_tables import Findings, PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP, RecomputedRow
from compoundlife.audit.quantities import LIKELIHOODS, LIMITS, P_VALUES, Quantity
from compoundlife.audit.verdicts import NOT_FOUND, Finding, Verdict

NO_ESTIMATE = "The likelihood has no maximum, so an estimate only says where a search stopped."


class _Account(NamedTuple):
    """What can be said of a wrong cell that has no proved cause."""

    sentences: list[str]
    errors: tuple[RootError, ...]  # that it counts towards


def unexplained(
    cell: PrintedCell, case: RowCase, choice: ChosenExplanation, findings: Findings
) -> Finding:
    """Return the finding on a cell that its row's chosen explanation does not give.

    It may be impossible, follow from a wrong neighbour, or be beyond checking. If not, it differs.
    `findings` must already have the cells that this one may be computed from.
    """
    stated = case.stated.computation
    derived = list(row_arithmetic.derivations(cell, case.row, stated.k, stated.n))
    if mistake := row_arithmetic.impossibility(cell, stated.n):
        finding = cell.explained_by(mistake)
    else:
        finding = (
            _carried_over(cell, derived, choice, findings)
            or _beyond_checking(cell, case, choice.explanation.computation)
            or _differing(cell, case, choice.explanation, derived, findings)
        )
    return dataclasses.replace(finding, computed=stated.value(cell.quantity, cell.slot))


def _carried_over(
    cell: PrintedCell, derived: list[Derivation], choice: ChosenExplanation, findings: Findings
) -> Finding | None:
    """Return the finding on a cell that follows from wrong or rounded neighbours, or None."""
    for derivation in (derivation for derivation in derived if derivation.gives(cell)):
        sources, headings = derivation.sources, derivation.source_headings
        # A source that the row's own explanation gives is not why this cell departs from it.
        astray = [source for source in sources if source not in choice.matches]
        inherited = _errors_of(astray, findings) or _errors_of(sources, findings)
        if inherited:
            detail = f"It follows from the row's {headings}, which the data do not give."
            return cell.finding(
                Verdict.EXPLAINED,
                causes=(Cause.CARRIED_OVER,),
                errors=inherited,
                alternative=derivation.value,
                detail=" ".join(filter(None, [detail, derivation.remark])),
            )
        are_coarser = all(source.number.unit > cell.number.unit for source in sources)
        if are_coarser and cell.number.span.holds(derivation.value):
            mistake = Mistake.of(
                Cause.CARRIED_OVER,
                f"{cell.column} is computed from the rounded {headings}.",
                *("rounded", cell.column, *(source.column for source in sources)),
                is_harmless=True,
            )
            return cell.explained_by(mistake, alternative=derivation.value)
    return None


def _errors_of(cells: list[PrintedCell], findings: Findings) -> tuple[RootError, ...]:
    return tuple(dict.fromkeys(error for cell in cells for error in findings[cell].errors))


def _beyond_checking(cell: PrintedCell, case: RowCase, at: RecomputedRow) -> Finding | None:
    """Return an inconclusive finding if the cell has no one right value, or else None.

    Software still prints a number where no estimate or standard error is defined. `at` is the
    computation that gives the rest of the row.
    """

    def inconclusive(detail: str) -> Finding:
        return cell.finding(Verdict.INCONCLUSIVE, detail=detail)

    row, stated = case.row, case.stated.computation
    if cell.quantity == Quantity.ESTIMATE and at.point.is_limit and not _is_far_below(case):
        return inconclusive(NO_ESTIMATE)
    if cell.quantity in P_VALUES and not _is_of_ks(cell, case):
        return inconclusive(
            "Such p-values are computed in several ways, and this is not the plain one."
        )
    if cell.quantity not in (Quantity.SE, *LIMITS):
        return None
    if cell.quantity in LIMITS and row_arithmetic.is_not_wald(cell, row, stated.n):
        return inconclusive("The interval is not Wald's, and its method is not stated.")
    others = [other for other in row.cells if other.quantity == Quantity.SE and other is not cell]
    are_others_right = bool(others) and all(is_given(other, stated) for other in others)
    if not are_others_right and optimiser_noise.is_on_a_ridge(cell, stated):
        return inconclusive(
            "The likelihood is nearly level along a ridge, where standard errors can be anything."
        )
    if not math.isnan(at.value(Quantity.SE, cell.slot)):
        return None
    name = at.slots[cell.slot].name
    if at.point.is_limit:
        why = "The likelihood has no maximum"
    elif name in at.held or at.point.parameters[name] == 0:
        why = "The maximum is on an edge of this parameter's domain"
    else:
        why = "The information matrix is not positive definite at the row's estimates"
    return inconclusive(f"{why}, so there is no standard error to check this against.")


def _is_far_below(case: RowCase) -> bool:
    """Return whether both the row's estimates and its likelihood are below the highest there is."""
    gaps = [rival.gap for rival in case.rivals if not rival.computation.point.fit]
    is_at_top = optimiser_noise.is_at_top(case.row, case.stated.computation)
    return min(gaps, default=0.0) > HARMLESS_GAP and not is_at_top


def _is_of_ks(cell: PrintedCell, case: RowCase) -> bool:
    """Return whether a p-value is surely the K-S test's, by its heading or the column beside it."""
    if cell.quantity != Quantity.KS_P:
        return False
    return bool(case.row.find(Quantity.KS) or re.search(r"(?i)k.?s|kolm", cell.column))


def _differing(
    cell: PrintedCell,
    case: RowCase,
    chosen: Explanation,
    derived: list[Derivation],
    findings: Findings,
) -> Finding:
    """Return the finding that a cell is wrong for no proved cause, with what can be said of it."""
    sentences, errors = (
        _of_estimate(cell, case, chosen)
        or _of_near_miss(cell, chosen, findings)
        or _of_any_cell(cell, chosen)
    )
    contradicts_row = bool(derived) and not any(derivation.gives(cell) for derivation in derived)
    if contradicts_row:
        usual = derived[0]
        sentences.append(f"The row's {usual.source_headings} would give {usual.value:.5g}.")
    may_be_noise = cell.quantity in LIKELIHOODS or not contradicts_row
    is_harmless = all(error.is_harmless for error in errors)
    if may_be_noise and not is_harmless and optimiser_noise.accounts_for(cell, case):
        sentences, errors = [optimiser_noise.NOISE.text], (optimiser_noise.NOISE,)
    return cell.finding(
        Verdict.DIFFERS,
        errors=errors,
        detail=" ".join(sentences or [NOT_FOUND]),
        says_not_found=not sentences,
        parameter=case.parameter_of(cell),
    )


def _of_estimate(cell: PrintedCell, case: RowCase, chosen: Explanation) -> _Account | None:
    """Return the account of an estimate that is wrong with others, or barely wrong; or None."""
    if cell.quantity != Quantity.ESTIMATE:
        return None
    row, at = case.row, chosen.computation
    if Cause.CARRIED_OVER in chosen.causes:
        error = chosen.mistakes[-1].error
        return _Account([error.text, "The data reject them at the 5% level."], (error,))
    at_estimates = (r for r in case.rivals if r.parent is chosen and not r.computation.point.fit)
    if (printed := next(at_estimates, None)) is None:
        return None
    if sum(not is_given(estimate, at) for estimate in row.estimates) > 1:
        if at.point.fit and any(is_given(likelihood, at) for likelihood in row.likelihoods):
            remark = "The row's likelihood belongs to the maximum, not to its estimates."
        else:
            remark = "Nothing else in the row shows why."
        error = misplaced(row, at.point, printed.gap)
        return _Account([error.text, remark], (error,))
    is_close = math.isclose(cell.number.value, at.value(cell.quantity, cell.slot), rel_tol=0.01)
    if printed.gap <= HARMLESS_GAP and is_close and not chosen.mistakes:
        error = lone_error(cell.label, Symptom.JUST_OFF_MAXIMUM, "is just off the maximum")
        harmless = dataclasses.replace(error, is_harmless=True)
        return _Account([f"It costs {printed.gap:.2g} in log-likelihood."], (harmless,))
    return None


def _of_near_miss(cell: PrintedCell, chosen: Explanation, findings: Findings) -> _Account | None:
    """Return the account of a cell that errors proved elsewhere give but for its last digit."""
    proved = {error for finding in findings.values() for error in finding.errors}
    for variant in variants(cell, chosen.computation):
        errors = [mistake.error for mistake in chosen.mistakes]
        if variant.mistake:
            # A harmless variant would excuse a number that it does not give, so none is taken.
            errors.append(dataclasses.replace(variant.mistake.error, is_harmless=False))
        is_near = variant.cause is not Cause.PADDED_ZERO and is_last_digit(cell, variant.value)
        if is_near and errors and proved.issuperset(errors):
            outcome = f"That gives {variant.value:.5g}, but not the last digit."
            return _Account([*(error.text for error in errors), outcome], tuple(errors))
    return None


def _of_any_cell(cell: PrintedCell, chosen: Explanation) -> _Account:
    """Return the account of a cell that is an error of its own."""
    value = chosen.computation.value(cell.quantity, cell.slot)
    is_better = (cell.number.value > value) == (cell.quantity == Quantity.LOGLIK)
    sentences = []
    if chosen.mistakes:
        sentences.append(f"The computation that gives the rest of the row has {value:.5g}.")
    elif cell.quantity in LIKELIHOODS and is_better:
        sentences.append("No values of the parameters were found that fit this well.")
    return _Account(sentences, (unexplained_error(cell.label),))
