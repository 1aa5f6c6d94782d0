"""Where a row may have come from. Each explanation is one computation, at one point."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from scipy.special import chdtri

from compoundlife.audit.explain import rounding
from compoundlife.audit.explain.variants import variants
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.identify import matching
from compoundlife.audit.identify.parameterisations import NEGATED, NEGATIVE_ODDS, PLAIN
from compoundlife.audit.identify.points import HARMLESS_GAP, Point, RecomputedRow, maximum
from compoundlife.audit.quantities import ESTIMATE
from compoundlife.audit.verdicts import Error
from compoundlife.estimation.diagnosis import edges

SHORT, ROUNDED, LOWER_PEAK = "short-of-maximum", "rounded-estimates", "lower-peak"
RESCALED, PARALLEL, SERIES = "rescaled-time", "parallel-for-series", "series-for-parallel"
CARRIED = "carried-over"
_FAR = 10  # in log-likelihood


class Cause(NamedTuple):
    """One way in which a computation is not the stated one."""

    cause: str
    error: Error  # the same wherever the same mistake shows
    detail: str
    is_evident: bool = False  # from the estimates alone


@dataclass(frozen=True, eq=False)
class Explanation:
    computation: RecomputedRow
    departures: tuple[Cause, ...] = ()
    parent: "Explanation | None" = None  # the same, without its last step
    gap: float = 0.0  # in log-likelihood, below its model's maximum
    box: rounding.Box | None = None  # if the point was chosen within it to fit the row

    @property
    def causes(self) -> tuple[str, ...]:
        return tuple(departure.cause for departure in self.departures)

    @property
    def lineage(self) -> list["Explanation"]:
        """From the stated computation to this one."""
        return [*(self.parent.lineage if self.parent else ()), self]

    def then(self, computation: RecomputedRow, *steps: Cause, gap: float = 0.0) -> "Explanation":
        return Explanation(computation, (*self.departures, *steps), self, gap)


@dataclass(eq=False)
class Case:
    """A row, with all that might explain it."""

    row: FitRow
    stated: Explanation
    declared: RecomputedRow  # by which a conclusion is judged: a negative θ is printed openly
    rivals: list[Explanation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # said if a cell is wrong

    def identity(self, cell: PrintedCell) -> str:
        """Which parameter an estimate was taken for."""
        if cell.quantity != ESTIMATE:
            return ""
        name, form = self.stated.computation.slots[cell.slot]
        return f"This is {name}{', ' * bool(form.note)}{form.note}."


def is_given(cell: PrintedCell, at: RecomputedRow) -> bool:
    """By its definition, or by a convention that the table does not contradict."""
    return any(variant.gives(cell) and not variant.cause for variant in variants(cell, at))


def case_of(row: FitRow, maxima: list[Point], reading: matching.Interpretation) -> Case:
    """`maxima` are the stated model's, then any other system's."""
    model, sample = maxima[0].model, maxima[0].sample
    own = {
        i: (name, PLAIN if form in (NEGATED, NEGATIVE_ODDS) else form)
        for i, (name, form) in reading.slots.items()
    }
    as_stated = RecomputedRow(maxima[0], own)
    declared = as_stated if own == reading.slots else RecomputedRow(reading.top, reading.slots)
    case = Case(row, Explanation(as_stated), declared)
    best, top, steps = case.stated, reading.top, []
    if top is not maxima[0]:
        stated, used = (matching.highest_at_printed(row, point) for point in maxima)
        is_evident = used > top.loglik - _FAR and used > stated + _FAR and reading.factor == 1
        step = _other_system(row, top, is_negated=own != reading.slots)
        steps.append(step._replace(is_evident=is_evident))
    if reading.factor != 1:
        top = maximum(top.model, sample.in_unit(reading.factor))
        steps.append(other_unit(reading.factor))
    if steps:
        best = case.stated.then(RecomputedRow(top, reading.slots), *steps)
        case.rivals.append(best)
    if len(reading.slots) == len(row.estimates) == len(model.domains):
        if not all(is_given(cell, best.computation) for cell in row.cells):
            case.rivals += _from_printed_estimates(row, best)
        case.notes += _likelihoods_at_printed(row, case.stated, best)
    return case


def is_baseline(point: Point) -> bool:
    return point.parameters.get("theta") == 0


def is_near(top: Point, point: Point) -> bool:
    """An optimiser may stop early, but not where the data reject the point at the 5% level."""
    return top.loglik - point.loglik <= chdtri(len(top.parameters), 0.05) / 2


def _other_system(row: FitRow, top: Point, is_negated: bool) -> Cause:
    model = top.model
    used, stated = ("parallel", "series") if model.parallel else ("series", "parallel")
    detail = f"The numbers are those of the {used} system, not the {stated} one."
    error = Error(f"{row.label} is fitted as a {used} system, not a {stated} one.")
    if is_baseline(top):
        words = f"is by the edge of one component: a {used} system's maximum, not a {stated} one's."
        detail = f"The row {words} On that edge the two systems coincide."
        error = Error(f"{row.label} {words}")
    elif is_negated:
        detail = "θ is negative, which turns the series system's formula into the parallel one's."
        error = negative_theta(row.label)
    return Cause(PARALLEL if model.parallel else SERIES, error, detail)


def negative_theta(label: str) -> Error:
    """Harmless, since the table shows it, and its numbers are right for that extension."""
    return Error(f"{label} has a negative θ, which makes it a parallel system.", is_harmless=True)


def other_unit(factor: float) -> Cause:
    change = f"multiplied by {factor:g}" if factor > 1 else f"divided by {1 / factor:g}"
    return Cause(RESCALED, Error(f"The times were {change}."), f"The times were {change}.")


def _from_printed_estimates(row: FitRow, best: Explanation) -> Iterator[Explanation]:
    top = best.computation.point
    held = tuple(edges(top.model, top.parameters))
    boxes = rounding.boxes_of(row, dataclasses.replace(best.computation, held=held))
    if not boxes:
        return
    printed = boxes[0].lattice[0]
    gap = top.loglik - printed.point.loglik
    if is_rounded := all(is_given(cell, best.computation) for cell in row.estimates):
        words = "Statistics are computed at the rounded estimates, not at the maximum."
        step = Cause(ROUNDED, Error(words, gap <= HARMLESS_GAP), words)
        yield best.then(printed, step, gap=gap)
    else:
        yield from _lower_peak(row, best, printed.point)
        yield _below_maximum(row, best, printed)
    wrong = sum(not is_given(cell, best.computation) for cell in row.cells)
    left = [cell for cell in row.cells if not is_given(cell, printed)]
    is_done = boxes[0].is_fine and not any(
        cell.slot < 0 or cell.number.digits_shared(printed.value(cell.quantity, cell.slot)) > 1
        for cell in left
    )
    for box in boxes if wrong > 1 and (is_rounded or not is_done) else ():
        if fitted := rounding.best_point(row, box):
            yield dataclasses.replace(_below_maximum(row, best, fitted), box=box)
            if all(is_given(cell, fitted) for cell in row.cells):
                return


def _lower_peak(row: FitRow, best: Explanation, printed: Point) -> Iterator[Explanation]:
    top = best.computation.point
    with contextlib.suppress(ValueError):
        peak = maximum(top.model, top.sample, printed.parameters)
        if (gap := top.loglik - peak.loglik) > 1e-4:
            words = f"on a lower peak, {gap:.3g} below the highest in log-likelihood."
            error = Error(f"{row.label} is {words}")
            step = Cause(LOWER_PEAK, error, f"The estimates are {words}")
            yield best.then(RecomputedRow(peak, best.computation.slots), step, gap=gap)


def _below_maximum(row: FitRow, best: Explanation, at: RecomputedRow) -> Explanation:
    top = best.computation.point
    gap = top.loglik - at.point.loglik
    summit = "the likelihood's limit" if top.is_limit else "the maximum"
    values = ", ".join(f"{at.value(ESTIMATE, cell.slot):.7g}" for cell in row.estimates)
    if is_near(top, at.point):
        error = Error(f"{row.label} is {gap:.2g} short of {summit}.", gap <= HARMLESS_GAP)
        detail = f"The row is given at ({values}), {gap:.2g} below {summit} in log-likelihood."
        if all(is_given(cell, best.computation) for cell in row.estimates):
            detail += " Rounding the estimates could do that, as could stopping early."
        step = Cause(SHORT, error, detail)
    else:
        detail = f"It follows from the row's estimates, taken as ({values})."
        step = Cause(CARRIED, misplaced(row, top, gap), detail)
    return best.then(at, step, gap=gap)


def misplaced(row: FitRow, top: Point, gap: float) -> Error:
    summit = "the likelihood's limit" if top.is_limit else "the maximum"
    words = f"{row.label}: the estimates are {gap:.3g} below {summit} in log-likelihood."
    return Error(words, gap <= HARMLESS_GAP)


def _likelihoods_at_printed(row: FitRow, stated: Explanation, best: Explanation) -> Iterator[str]:
    """What a reader would find by putting the printed estimates into the stated model."""
    own = stated.computation
    if RESCALED in best.causes or not (printed := matching.at_printed(row, own)):
        return
    if own.point.loglik - printed.loglik > HARMLESS_GAP:
        loglik = format(printed.loglik, ".3f" if printed.loglik > -1e6 else ".3g")
        yield (
            f"{row.label}: in the stated model, the printed estimates have log-likelihood "
            f"{loglik}, and the highest is {own.point.loglik:.3f}."
        )
