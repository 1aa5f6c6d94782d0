"""Where a whole row may have come from. Each explanation is one computation, at one point.

Explanations form a tree. Its root is the computation that the table states, and each step away
from it is a `Mistake`: the other system or another unit of time first, and then another point.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from compoundlife.audit import causes
from compoundlife.audit.causes import Cause, Mistake, RootError, Symptom
from compoundlife.audit.conventions import Convention, ParameterReading
from compoundlife.audit.explain import rounding
from compoundlife.audit.explain.variants import is_given
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify import matching
from compoundlife.audit.identify.identification import IdentifiedModel
from compoundlife.audit.identify.parameterisations import PLAIN, Slots
from compoundlife.audit.identify.points import HARMLESS_GAP, ParameterPoint, RecomputedRow, maximum
from compoundlife.audit.quantities import Quantity
from compoundlife.errors import FitError, InputError

_FAR = 10  # in log-likelihood


@dataclass(frozen=True, eq=False)
class Explanation:
    """A computation of a row, with the mistakes that lead to it from the stated one."""

    computation: RecomputedRow
    mistakes: tuple[Mistake, ...] = ()
    parent: "Explanation | None" = None  # the one from which it takes its last step
    gap: float = 0.0  # in log-likelihood, below its model's maximum
    box: rounding.RoundingBox | None = None  # if the point was chosen within it to fit the row

    @property
    def causes(self) -> tuple[Cause, ...]:
        """Return the cause of each of its mistakes."""
        return tuple(mistake.cause for mistake in self.mistakes)

    @property
    def lineage(self) -> list["Explanation"]:
        """Return the explanations from the stated computation to this one."""
        return [*self.parent.lineage, self] if self.parent else [self]

    def then(
        self, computation: RecomputedRow, *mistakes: Mistake, gap: float = 0.0
    ) -> "Explanation":
        """Return the explanation that makes further mistakes, and so comes to `computation`."""
        return Explanation(computation, (*self.mistakes, *mistakes), self, gap)


@dataclass(eq=False)
class RowCase:
    """A row, with all that might explain it.

    Attributes
    ----------
    stated
        The maximum of the model that the row's label states.
    declared
        The computation by which a conclusion is judged. It is the stated one, unless the row
        openly prints a negative θ, which extends the model.
    rivals
        The other explanations.
    notes
        What a reader is told if any of the row's numbers is wrong.
    """

    row: FitRow
    stated: Explanation
    declared: RecomputedRow
    rivals: list[Explanation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def parameter_of(self, cell: PrintedCell) -> ParameterReading | None:
        """Return the parameter that an estimate was taken for, or None for any other cell."""
        if cell.quantity != Quantity.ESTIMATE:
            return None
        return self.stated.computation.slots[cell.slot].reading


def case_of(row: FitRow, identified: IdentifiedModel) -> RowCase:
    """Return the stated computation of an identified row, with its rival explanations."""
    maxima, closest = identified.maxima, identified.interpretation
    stated_slots = _without_negative_theta(closest.slots)
    is_negated = stated_slots != closest.slots
    stated = RecomputedRow(maxima[0], stated_slots)
    case = RowCase(row, Explanation(stated), closest.recomputed if is_negated else stated)

    top = closest.top
    mistakes = []
    if top is not maxima[0]:
        as_stated, as_used = (matching.highest_at_printed(row, point) for point in maxima)
        is_evident = (
            as_used > top.loglik - _FAR and as_used > as_stated + _FAR and closest.factor == 1
        )
        mistakes.append(replace(_other_system(row, top, is_negated), is_evident=is_evident))
    if closest.factor != 1:
        top = maximum(top.model, maxima[0].sample.in_unit(closest.factor))
        mistakes.append(causes.other_unit(closest.factor))
    best = case.stated
    if mistakes:
        best = case.stated.then(RecomputedRow(top, closest.slots), *mistakes)
        case.rivals.append(best)

    if len(closest.slots) == len(row.estimates) == len(maxima[0].model.domains):
        if not all(is_given(cell, best.computation) for cell in row.cells):
            case.rivals += _from_printed_estimates(row, best)
        if Cause.RESCALED_TIME not in best.causes:
            case.notes += _notes_on_estimates(row, stated)
    return case


def _without_negative_theta(slots: Slots) -> Slots:
    """Return the slots with theta written plainly, as the stated model has no negative one."""
    return {
        slot: written._replace(form=PLAIN)
        if written.form.convention is Convention.NEGATIVE_THETA
        else written
        for slot, written in slots.items()
    }


def _other_system(row: FitRow, top: ParameterPoint, is_negated: bool) -> Mistake:
    """Return the mistake of a row whose numbers are those of `top`, the other system's maximum."""
    mistake = causes.other_system(row.label, top.model.parallel)
    if top.has_one_component:
        used, stated = ("parallel", "series") if top.model.parallel else ("series", "parallel")
        words = f"is by the edge of one component: a {used} system's maximum, not a {stated} one's."
        error = RootError((mistake.cause, row.label, "one-component"), f"{row.label} {words}")
        return Mistake(
            mistake.cause, error, f"The row {words} On that edge the two systems coincide."
        )
    if is_negated:
        detail = "θ is negative, which turns the series system's formula into the parallel one's."
        return Mistake(mistake.cause, causes.negative_theta(row.label), detail)
    return mistake


def _from_printed_estimates(row: FitRow, best: Explanation) -> Iterator[Explanation]:
    """Yield the explanations in which the row was computed at or near its own printed estimates.

    `best` is the maximum that comes closest to the row, and does not give all of it.
    """
    top = best.computation.point
    boxes = rounding.boxes_of(row, dataclasses.replace(best.computation, held=top.on_edge))
    if not boxes:
        return
    printed = boxes[0].at_printed
    is_rounded_maximum = all(is_given(cell, best.computation) for cell in row.estimates)
    if is_rounded_maximum:
        gap = top.loglik - printed.point.loglik
        text = "Statistics are computed at the rounded estimates, not at the maximum."
        mistake = Mistake.of(Cause.ROUNDED_ESTIMATES, text, is_harmless=gap <= HARMLESS_GAP)
        yield best.then(printed, mistake, gap=gap)
    else:
        yield from _lower_peak(row, best, printed.point)
        yield _below_maximum(row, best, printed)

    # The authors had more digits than they print, so look among the points that round to these.
    wrong = sum(not is_given(cell, best.computation) for cell in row.cells)
    if wrong <= 1 or not (is_rounded_maximum or _more_digits_may_help(row, boxes[0])):
        return
    for box in boxes:
        if fitted := rounding.best_point(row, box):
            yield dataclasses.replace(_below_maximum(row, best, fitted), box=box)
            if all(is_given(cell, fitted) for cell in row.cells):
                return


def _more_digits_may_help(row: FitRow, box: rounding.RoundingBox) -> bool:
    """Return whether some point in the box may give a cell that the printed estimates do not."""
    if not box.is_fine:
        return True
    printed = box.at_printed
    return any(
        cell.slot < 0 or cell.number.digits_shared(printed.value(cell.quantity, cell.slot)) > 1
        for cell in row.cells
        if not is_given(cell, printed)
    )


def _lower_peak(row: FitRow, best: Explanation, printed: ParameterPoint) -> Iterator[Explanation]:
    """Yield the local maximum that is reached from the printed estimates, if it is a lower one."""
    top = best.computation.point
    try:
        peak = maximum(top.model, top.sample, printed.parameters)
    except (InputError, FitError):
        return
    if (gap := top.loglik - peak.loglik) > 1e-4:
        words = f"on a lower peak, {gap:.3g} below the highest in log-likelihood."
        error = RootError((Cause.LOWER_PEAK, row.label, f"{gap:.3g}"), f"{row.label} is {words}")
        mistake = Mistake(Cause.LOWER_PEAK, error, f"The estimates are {words}")
        yield best.then(RecomputedRow(peak, best.computation.slots), mistake, gap=gap)


def _below_maximum(row: FitRow, best: Explanation, at: RecomputedRow) -> Explanation:
    """Return the explanation that the row was computed at a point that is no peak.

    Near the maximum, the optimiser stopped early. Far from it, the estimates are simply wrong and
    the other numbers are carried over from them.
    """
    top = best.computation.point
    gap = top.loglik - at.point.loglik
    values = ", ".join(f"{at.value(Quantity.ESTIMATE, cell.slot):.7g}" for cell in row.estimates)
    if not at.point.is_near(top):
        detail = f"It follows from the row's estimates, taken as ({values})."
        return best.then(at, Mistake(Cause.CARRIED_OVER, misplaced(row, top, gap), detail), gap=gap)
    error = RootError(
        (Cause.SHORT_OF_MAXIMUM, row.label, f"{gap:.2g}", str(top.is_limit)),
        f"{row.label} is {gap:.2g} short of {_summit(top)}.",
        is_harmless=gap <= HARMLESS_GAP,
    )
    detail = f"The row is given at ({values}), {gap:.2g} below {_summit(top)} in log-likelihood."
    if all(is_given(cell, best.computation) for cell in row.estimates):
        detail += " Rounding the estimates could do that, as could stopping early."
    return best.then(at, Mistake(Cause.SHORT_OF_MAXIMUM, error, detail), gap=gap)


def misplaced(row: FitRow, top: ParameterPoint, gap: float) -> RootError:
    """Return the error of a row whose estimates are `gap` below `top` in log-likelihood."""
    return RootError(
        (Symptom.BELOW_MAXIMUM, row.label, f"{gap:.3g}", str(top.is_limit)),
        f"{row.label}: the estimates are {gap:.3g} below {_summit(top)} in log-likelihood.",
        is_harmless=gap <= HARMLESS_GAP,
    )


def _summit(top: ParameterPoint) -> str:
    return "the likelihood's limit" if top.is_limit else "the maximum"


def _notes_on_estimates(row: FitRow, stated: RecomputedRow) -> Iterator[str]:
    """Yield a note if the printed estimates, put into the stated model, are below its maximum."""
    printed = matching.at_printed(row, stated)
    if printed and stated.point.loglik - printed.loglik > HARMLESS_GAP:
        loglik = format(printed.loglik, ".3f" if printed.loglik > -1e6 else ".3g")
        yield (
            f"{row.label}: in the stated model, the printed estimates have log-likelihood "
            f"{loglik}, and the highest is {stated.point.loglik:.3f}."
        )
