"""Verdicts on the cells that no explanation of their row gives."""

import math
import re
from collections.abc import Mapping

from compoundlife.audit.explain import arithmetic, noise
from compoundlife.audit.explain.evidence import Choice
from compoundlife.audit.explain.explanations import CARRIED, Case, is_given, misplaced
from compoundlife.audit.explain.severity import is_last_digit
from compoundlife.audit.explain.variants import PADDED, variants
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP, RecomputedRow
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import ESTIMATE, LIKELIHOODS, LOWER, SE, UPPER
from compoundlife.audit.verdicts import DIFFERS, EXPLAINED, INCONCLUSIVE, NOT_FOUND, Error, Finding

Remark = tuple[str, tuple[Error, ...]]  # and the errors that the cell counts towards, if known
NO_ESTIMATE = "The likelihood has no maximum, so an estimate only says where a search stopped."


def unexplained(
    cell: PrintedCell, case: Case, choice: Choice, found: Mapping[PrintedCell, Finding]
) -> Finding:
    """It may still be impossible, follow from a neighbour, or be beyond checking."""
    stated = case.stated.computation

    def finding(verdict: str, detail: str, **rest: object) -> Finding:
        computed = stated.value(cell.quantity, cell.slot)
        return cell.finding(verdict, computed=computed, detail=detail.strip(), **rest)

    if reason := arithmetic.impossibility(cell, stated.n):
        error = cell.lone_error("is impossible")
        return finding(EXPLAINED, reason, cause="impossible-value", errors=(error,))
    derived = list(arithmetic.derivations(cell, case.row, stated.size, stated.n))
    followed = [one for one in derived if one.span.meets(cell.number.span)]
    for one in followed:
        # A source that the row's own explanation gives is not why this cell departs from it.
        astray = [source for source in one.sources if source not in choice.matches]
        inherited = [[e for c in cells for e in found[c].errors] for cells in (astray, one.sources)]
        if any(inherited):
            detail = f"It follows from the row's {one.named}, which the data do not give."
            detail += f" {one.remark}"
            errors = tuple(dict.fromkeys(inherited[0] or inherited[1]))
            return finding(EXPLAINED, detail, cause=CARRIED, alternative=one.value, errors=errors)
        is_coarser = all(source.number.unit > cell.number.unit for source in one.sources)
        if is_coarser and cell.number.span.meets(Span(one.value, one.value)):
            error = Error(f"{cell.column} is computed from the rounded {one.named}.", True)
            return finding(
                EXPLAINED, error.text, cause=CARRIED, alternative=one.value, errors=(error,)
            )
    if reason := _uncheckable(cell, case, choice.explanation.computation):
        return finding(INCONCLUSIVE, reason)
    remark, known = (
        _on_estimate(cell, case, choice)
        or _on_near_miss(cell, choice, found)
        or _on_any_cell(cell, choice)
    )
    if derived and not followed:
        remark += f" The row's {derived[0].named} would give {derived[0].value:.5g}."
    errors = known or (cell.lone_error(),)
    is_free = cell.quantity in LIKELIHOODS or bool(followed) or not derived
    if is_free and not all(error.is_harmless for error in errors) and _is_noise(cell, case):
        remark, errors = noise.NOISE.text, (noise.NOISE,)
    return finding(DIFFERS, f"{remark or NOT_FOUND} {case.identity(cell)}", errors=errors)


def _uncheckable(cell: PrintedCell, case: Case, at: RecomputedRow) -> str:
    """Software still prints a number where no estimate or standard error is defined."""
    stated = case.stated.computation
    gaps = [one.gap for one in case.rivals if not one.computation.point.fit]
    is_far = min(gaps, default=0.0) > HARMLESS_GAP and not noise.is_at_top(case.row, stated)
    if cell.quantity == ESTIMATE and at.point.is_limit and not is_far:
        return NO_ESTIMATE
    if cell.quantity in ("ad_p", "cm_p") or (cell.quantity == "ks_p" and not _is_of_ks(cell, case)):
        return "Such p-values are computed in several ways, and this is not the plain one."
    if cell.quantity in (LOWER, UPPER) and arithmetic.is_of_another_kind(cell, case.row, stated.n):
        return "The interval is not Wald's, and its method is not stated."
    errors = [other for other in case.row.cells if other.quantity == SE and other is not cell]
    is_exact = bool(errors) and all(is_given(other, stated) for other in errors)
    if cell.quantity in (SE, LOWER, UPPER) and not is_exact and noise.is_on_a_ridge(cell, stated):
        return (
            "The likelihood is nearly level along a ridge, where standard errors can be anything."
        )
    if cell.quantity not in (SE, LOWER, UPPER) or not math.isnan(at.value(SE, cell.slot)):
        return ""
    if at.point.is_limit:
        why = "The likelihood has no maximum"
    elif at.slots[cell.slot][0] in at.held or at.point.parameters[at.slots[cell.slot][0]] == 0:
        why = "The maximum is on an edge of this parameter's domain"
    else:
        why = "The information matrix is not positive definite at the row's estimates"
    return f"{why}, so there is no standard error to check this against."


def _is_noise(cell: PrintedCell, case: Case) -> bool:
    """Unless the row's likelihood, or its estimates, show that the fit stopped further off."""
    row, stated = case.row, case.stated.computation
    if row.likelihoods:
        is_at_top = noise.is_at_top(row, stated)
    else:
        is_at_top = all(
            c.slot not in stated.slots
            or noise.covers(c, row, stated)
            or stated.slots[c.slot][0] in stated.point.confounded
            for c in row.estimates
        )
    return is_at_top and noise.covers(cell, row, stated)


def _is_of_ks(cell: PrintedCell, case: Case) -> bool:
    return bool(case.row.find("ks") or re.search(r"(?i)k.?s|kolm", cell.column))


def _on_estimate(cell: PrintedCell, case: Case, choice: Choice) -> Remark | None:
    """Estimates that are wrong together are one error."""
    chosen, at = choice.explanation, choice.explanation.computation
    if cell.quantity != ESTIMATE:
        return None
    if CARRIED in chosen.causes:
        error = chosen.departures[-1].error
        return f"{error.text} The data reject them at the 5% level.", (error,)
    likelihoods = [other for other in case.row.cells if other.quantity in LIKELIHOODS]
    remark = "The row's likelihood belongs to the maximum, not to its estimates."
    if not (at.point.fit and any(is_given(other, at) for other in likelihoods)):
        remark = "Nothing else in the row shows why."
    printed = [one for one in case.rivals if one.parent is chosen and not one.computation.point.fit]
    if printed and sum(not is_given(estimate, at) for estimate in case.row.estimates) > 1:
        error = misplaced(case.row, at.point, printed[0].gap)
        return f"{error.text} {remark}", (error,)
    is_close = math.isclose(cell.number.value, at.value(ESTIMATE, cell.slot), rel_tol=0.01)
    if printed and printed[0].gap <= HARMLESS_GAP and is_close and not chosen.departures:
        error = Error(cell.lone_error("is just off the maximum").text, is_harmless=True)
        return f"It costs {printed[0].gap:.2g} in log-likelihood.", (error,)
    return None


def _on_near_miss(
    cell: PrintedCell, choice: Choice, found: Mapping[PrintedCell, Finding]
) -> Remark | None:
    """Errors that are proved elsewhere may give all but its last digit."""
    proved = {error for finding in found.values() for error in finding.errors}
    for variant in variants(cell, choice.explanation.computation):
        errors = [step.error for step in choice.explanation.departures]
        errors += [Error(variant.detail)] if variant.cause else []
        is_near = variant.cause != PADDED and is_last_digit(cell, variant.value)
        if is_near and errors and proved.issuperset(errors):
            known = " ".join(error.text for error in errors)
            return f"{known} That gives {variant.value:.5g}, but not the last digit.", tuple(errors)
    return None


def _on_any_cell(cell: PrintedCell, choice: Choice) -> Remark:
    value = choice.explanation.computation.value(cell.quantity, cell.slot)
    if choice.explanation.departures:
        return f"The computation that gives the rest of the row has {value:.5g}.", ()
    is_better = (cell.number.value > value) == (cell.quantity == "loglik")
    is_unreached = cell.quantity in LIKELIHOODS and is_better
    return "No values of the parameters were found that fit this well." * is_unreached, ()
