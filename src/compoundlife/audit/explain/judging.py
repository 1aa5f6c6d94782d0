"""The verdicts on rows that were fitted by maximum likelihood, and whose model is known."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from compoundlife.audit.explain import evidence, statistics
from compoundlife.audit.explain.evidence import SWAPPED, Match
from compoundlife.audit.explain.explanations import SHORT, Case, is_given
from compoundlife.audit.explain.unexplained import NO_ESTIMATE, unexplained
from compoundlife.audit.explain.variants import Variant, limit_of_logarithm, variants
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify.identification import Identity
from compoundlife.audit.identify.parameterisations import PLAIN, forms
from compoundlife.audit.identify.points import Point, RecomputedRow, written_error
from compoundlife.audit.quantities import (
    DISTANCES,
    ESTIMATE,
    INTERVAL,
    LIKELIHOODS,
    LOWER,
    P_VALUES,
    SE,
    UPPER,
)
from compoundlife.audit.verdicts import (
    EXPLAINED,
    INCONCLUSIVE,
    REPRODUCED,
    UNREADABLE,
    Error,
    Finding,
)
from compoundlife.distributions.information import expected_information
from compoundlife.distributions.names import DEFINED

_WORDS = ("shape", "scale", "rate")
# Every way of writing these is known.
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
_STRICT = ("weibull", "gamma", "loglogistic", "genexp", "frechet", "lomax")


def judge(cases: Sequence[Case]) -> dict[PrintedCell, Finding]:
    found = {
        cell: finding
        for case in cases
        for cell in case.row.cells
        if (finding := _as_stated(cell, case))
    }
    for case in cases:
        found |= _by_expected_information(case, found)
    found |= _by_another_null(cases, found)
    wrong = {cell for case in cases for cell in case.row.cells if cell not in found}
    chosen = evidence.explain(cases, wrong)
    found |= {c: _explained(m) for choice in chosen.values() for c, m in choice.matches.items()}
    for case, choice in chosen.items():
        for cell in sorted(case.row.cells, key=_derived_last):
            if cell not in found:
                found[cell] = unexplained(cell, case, choice, found)
        found |= _limits_in_their_form(case, found)
    return found


def _limits_in_their_form(
    case: Case, found: dict[PrintedCell, Finding]
) -> Iterator[tuple[PrintedCell, Finding]]:
    """An interval for the logarithm is corrected as one."""
    stated = case.stated.computation
    for slot in stated.slots if INTERVAL in stated.conventions.forms else ():
        ends = [cell for side in (LOWER, UPPER) if (cell := case.row.find(side, slot))]
        logged = {cell: limit_of_logarithm(cell, stated) for cell in ends}
        misses = [
            min((abs(cell.number.value - value(cell)) for cell in ends), default=0.0)
            for value in (logged.__getitem__, lambda cell: stated.value(cell.quantity, cell.slot))
        ]
        for cell in ends if misses[0] < misses[1] else ():
            yield cell, dataclasses.replace(found[cell], computed=logged[cell])


def unmatched(
    row: FitRow, one: Identity, found: dict[PrintedCell, Finding]
) -> Iterator[tuple[PrintedCell, Finding]]:
    """For a row whose estimates were matched to the parameters by nothing but a guess."""
    top, slots = one.maxima[0], one.reading.slots
    cells = [cell for cell in row.cells if cell.slot in slots and found[cell].is_wrong]
    cells = [cell for cell in cells if not all(error.is_harmless for error in found[cell].errors)]
    estimates = [cell for cell in cells if cell.quantity == ESTIMATE]
    is_far = any(cell.number.digits_shared(found[cell].computed) < 0.7 for cell in estimates)
    if not is_far and not top.is_limit:
        return
    is_familiar = top.model.name in _FAMILIAR or all(
        part.name in DEFINED for part in top.model.parts
    )
    is_slip = len(estimates) == 1 and _is_a_slip(estimates[0], row, found)
    if one.support.statistics and not (is_familiar or is_slip):
        detail = "The statistics are right, so the estimates may be in a form that is not known."
        yield from ((cell, cell.finding(INCONCLUSIVE, detail=detail)) for cell in cells)
    elif len(estimates) == len(slots) > 1:
        plain = RecomputedRow(top, {slot: (name, PLAIN) for slot, (name, _) in slots.items()})
        for cell in cells:
            name, value = slots[cell.slot][0], plain.value(cell.quantity, cell.slot)
            detail = (
                found[cell].detail.partition("This is ")[0].strip()
                + f" It is not clear which parameter this is; the value is for {name}."
            )
            symbol = name * (cell.quantity == ESTIMATE)
            yield (
                cell,
                dataclasses.replace(found[cell], computed=value, detail=detail, symbol=symbol),
            )


def _is_a_slip(cell: PrintedCell, row: FitRow, found: dict[PrintedCell, Finding]) -> bool:
    """Whether an estimate's error is right, or it is wrong in one place alone, but for the last."""
    if (error := row.find(SE, cell.slot)) and found[error].verdict == REPRODUCED:
        return True
    steps = abs(cell.number.value - found[cell].computed) / cell.number.unit
    place = 10.0 ** math.floor(math.log10(steps + 1)) if math.isfinite(steps) else math.nan
    return abs(steps - place * np.round(steps / place)) <= 1


_AGREES = 1e-6  # relative: what two searches for one peak may differ by


def _derived_last(cell: PrintedCell) -> int:
    order = (*LIKELIHOODS, *P_VALUES, LOWER, UPPER)
    return order.index(cell.quantity) if cell.quantity in order else -1


def _of_censored_data(cell: PrintedCell, point: Point) -> Finding:
    """Such a statistic has many definitions, so ours can confirm a number but never refute one."""
    value, span = point.distance(f"{cell.quantity} {statistics.CENSORED}"), cell.number.span
    if span.low - _AGREES * value <= value <= span.high + _AGREES * value:
        detail = "The statistic is the distance from the Kaplan-Meier estimate."
        return cell.finding(REPRODUCED, computed=value, detail=detail)
    return cell.finding(UNREADABLE, detail="This statistic is defined here for complete data only.")


def _as_stated(cell: PrintedCell, case: Case) -> Finding | None:
    stated = case.stated.computation
    if cell.slot >= 0 and cell.slot not in stated.slots:
        detail = "The row has more estimates than the model has parameters."
        return cell.finding(UNREADABLE, detail=detail)
    is_adjusted = stated.conventions.forms.get(cell.quantity) == statistics.ADJUSTED
    is_defined = is_adjusted or stated.point.sample.times is not None
    if cell.quantity in (*DISTANCES, *P_VALUES) and not is_defined:
        return _of_censored_data(cell, stated.point)
    confounded = stated.point.confounded
    if cell.slot >= 0 and stated.slots[cell.slot][0] in confounded:
        detail = f"No data can tell {' and '.join(confounded)} apart, so many values are right."
        return cell.finding(
            INCONCLUSIVE, computed=stated.value(cell.quantity, cell.slot), detail=detail
        )
    variant = next((v for v in variants(cell, stated) if v.gives(cell) and not v.cause), None)
    if variant is None:
        return None
    if cell.slot < 0:
        return cell.finding(REPRODUCED, computed=variant.value, detail=variant.detail)
    name, form = stated.slots[cell.slot]
    headed = next((word for word in _WORDS if case.row.symbols[cell.slot].startswith(word)), "")
    holds = form.reads_as or name
    # The words are loose for larger models, whose every parameter is a shape or a scale.
    if headed and holds in _WORDS and holds != headed and _is_strict(case):
        is_swap = "shape" in (headed, holds)
        mistake = "shape under another heading" if is_swap else f"{holds} headed {headed}"
        return cell.finding(
            EXPLAINED,
            computed=_headed_value(cell, stated, headed),
            cause=SWAPPED if is_swap else f"{holds}-for-{headed}",
            alternative=variant.value,
            detail=f"It is headed {headed}, but is the {holds}.",
            errors=(Error(f"{cell.row} has its {mistake}.", not is_swap and _is_loose(case)),),
        )
    return cell.finding(
        REPRODUCED, computed=variant.value, detail=case.identity(cell) or variant.detail
    )


def _is_strict(case: Case) -> bool:
    """Whether the model has a shape and a scale that every author would call so."""
    return case.stated.computation.point.model.baseline.name in _STRICT


def _is_loose(case: Case) -> bool:
    """Many authors call lambda a scale in lambda x^k, and in (lambda x)^k beside other shapes."""
    stated = case.stated.computation
    return stated.size > 2 or any(form.needs for _, form in stated.slots.values())


def _headed_value(cell: PrintedCell, stated: RecomputedRow, headed: str) -> float:
    top = stated.point
    slots = [
        (n, f) for n in top.parameters for f in forms(top.model, n) if (f.reads_as or n) == headed
    ]
    return RecomputedRow(top, dict(enumerate(slots))).value(cell.quantity, 0)


def _by_expected_information(
    case: Case, found: dict[PrintedCell, Finding]
) -> dict[PrintedCell, Finding]:
    """It is as good as the observed information, if it gives all of a row's errors."""
    stated, top = case.stated.computation, case.stated.computation.point
    cells = [cell for cell in case.row.cells if cell.quantity == SE and cell.slot in stated.slots]
    is_exact = all(is_given(cell, stated) for cell in case.row.estimates)
    if all(cell in found for cell in cells) or top.sample.times is None or not is_exact:
        return {}
    with contextlib.suppress(ValueError, np.linalg.LinAlgError):
        covariance = np.linalg.inv(stated.n * expected_information(top.distribution))
        errors = {c: written_error(stated.slots[c.slot], top.parameters, covariance) for c in cells}
        if all(Variant(error).gives(cell) for cell, error in errors.items()):
            detail = "The standard error is from the expected information."
            return {c: c.finding(REPRODUCED, computed=e, detail=detail) for c, e in errors.items()}
    return {}


def _by_another_null(
    cases: Sequence[Case], found: dict[PrintedCell, Finding]
) -> dict[PrintedCell, Finding]:
    """P-values that allow for the estimation are all well below the plain ones."""
    pairs = [(c, case.stated.computation) for case in cases if (c := case.row.find("ks_p"))]
    pairs = [(cell, at) for cell, at in pairs if at.value("ks_p") > 0.01]
    statistics_hold = all(case.row.find("ks") in found for case in cases)
    if (
        len(pairs) < 2
        or not statistics_hold
        or any(any(v.gives(c) for v in variants(c, at)) for c, at in pairs)
    ):
        return {}
    if not all(cell.number.value < at.value("ks_p") for cell, at in pairs):
        return {}
    detail = "Every p-value is below the plain one, as are those that allow for the estimation."
    cells = filter(None, (case.row.find("ks_p") for case in cases))
    return {cell: cell.finding(INCONCLUSIVE, detail=detail) for cell in cells if cell not in found}


def _explained(match: Match) -> Finding:
    cell, steps, stated = match.cell, match.departures, match.case.stated.computation
    is_on_the_way = steps[0].cause == SHORT and steps[0].error.is_harmless and stated.point.is_limit
    if is_on_the_way and cell.slot >= 0:
        return cell.finding(INCONCLUSIVE, detail=NO_ESTIMATE)
    details = [*(step.detail for step in steps), match.case.identity(cell)]
    details.insert(0 if steps[0].cause == match.variant.cause else -1, match.variant.detail)
    return cell.finding(
        EXPLAINED,
        computed=stated.value(cell.quantity, cell.slot),
        cause="; ".join(dict.fromkeys(step.cause for step in match.reasons)),
        alternative=match.variant.value,
        detail=" ".join(filter(None, details)),
        errors=tuple(step.error for step in match.reasons),
    )
