"""The accounts of a row that are worth testing: the stated one first, then its rivals."""

import contextlib
import itertools
from dataclasses import dataclass, field

from compoundlife.audit import readings
from compoundlife.audit.bases import Basis, Point, Sample
from compoundlife.audit.fit_tables import FitRow
from compoundlife.audit.forms import NEGATED, NEGATIVE_ODDS, PLAIN
from compoundlife.distributions.models import Model
from compoundlife.estimation.fitting import edges, fit_record

SHORT, ROUNDED, LOWER_PEAK = "short-of-maximum", "rounded-estimates", "lower-peak"
RESCALED, PARALLEL, SERIES = "rescaled-time", "parallel-for-series", "series-for-parallel"


@dataclass
class Accounts:
    stated: Basis
    rivals: list[Basis] = field(default_factory=list)
    gap: float = 0.0  # in log-likelihood, from the printed estimates up to the maximum
    note: str = ""


def maximum(model: Model, sample: Sample, start: dict[str, float] | None = None) -> Point:
    fit = fit_record(sample.record, model, start)
    return Point(fit.distribution, sample, fit)


def accounts(row: FitRow, model: Model, sample: Sample) -> Accounts:
    maxima = [maximum(model, sample)]
    for other in readings.systems(model)[1:]:
        with contextlib.suppress(ValueError):
            maxima.append(maximum(other, sample))
    reading = readings.closest(row, maxima)
    slots, top = reading.slots, reading.top
    own = {
        i: (name, PLAIN if form in (NEGATED, NEGATIVE_ODDS) else form)
        for i, (name, form) in slots.items()
    }
    found = Accounts(Basis(maxima[:1], own))
    causes: tuple[str, ...] = ()
    detail = ""
    if top is not maxima[0]:
        causes = (PARALLEL if top.model.parallel else SERIES,)
        detail = f"The numbers are those of {top.model.name}, not {model.name}"
        detail += (
            ": a negative theta in the series formula is the parallel system. "
            if own != slots
            else ". "
        )
    if reading.factor != 1:
        top, causes = maximum(top.model, Sample(sample.data, reading.factor)), (*causes, RESCALED)
        change = (
            f"multiplied by {reading.factor:g}"
            if reading.factor > 1
            else f"divided by {1 / reading.factor:g}"
        )
        detail += f"The times were {change}. "
    best = Basis([top], slots, causes, detail)
    found.rivals += [best] if causes else []
    if len(slots) == len(row.estimates) == len(model.domains):
        _add_printed(found, row, best)
        values = [cell.number.value for cell in row.estimates]
        if (
            causes
            and causes[0] != RESCALED
            and (as_stated := readings.at_values(model, own, values, sample))
        ):
            found.note = (
                f"{row.label}: as {model.name}, the printed estimates have log-likelihood "
                f"{as_stated.loglik:.3f} and the maximum is {maxima[0].loglik:.3f}; as "
                f"{top.model.name}, the maximum is {top.loglik:.3f}. {found.note}"
            ).strip()
    return found


def _add_printed(found: Accounts, row: FitRow, best: Basis) -> None:
    """Accounts that start from the printed estimates."""
    (top,), slots, estimates = best.points, best.slots, row.estimates
    # The centre first; then corners and midpoints, between which the ranges are nearly linear.
    axes = [(cell.number.value, *cell.number.span) for cell in estimates]
    points = [
        readings.at_values(top.model, slots, values, top.sample)
        for values in itertools.product(*axes)
    ]
    box = [point for point in points if point is not None]
    if not box:
        return
    centre, held = box[0], tuple(edges(top.model, top.parameters))
    found.gap = top.loglik - centre.loglik
    if all(best.span("estimate", cell.slot).meets(cell.number.span) for cell in estimates):
        detail = "It was computed at the estimates as printed, not at the maximum. "
        found.rivals.append(
            Basis([centre], slots, (*best.causes, ROUNDED), best.detail + detail, held)
        )
        box.append(top)
        detail = "It fits estimates that round as printed but are not quite at the maximum. "
    else:
        with contextlib.suppress(ValueError):
            peak = maximum(top.model, top.sample, centre.parameters)
            if peak.loglik < top.loglik - 1e-4:
                detail = (
                    f"The estimates are on a lower peak, {top.loglik - peak.loglik:.3g} below "
                    "the highest in log-likelihood. "
                )
                found.rivals.append(
                    Basis([peak], slots, (*best.causes, LOWER_PEAK), best.detail + detail)
                )
        summit = (
            "the likelihood's limit"
            if top.fit and top.fit.status == "no-maximum"
            else "the maximum"
        )
        detail = f"The estimates are short of {summit} by {found.gap:.3g} in log-likelihood. "
        if found.gap > 0.005:
            found.note = (
                f"{row.label}: the printed estimates have log-likelihood {centre.loglik:.3f}, "
                f"which is {found.gap:.3g} below {summit}, {top.loglik:.3f}."
            )
            stated = [
                cell
                for cell in row.cells
                if cell.quantity in ("loglik", "minus_loglik", "deviance")
            ]
            at_printed = Basis(box, slots)
            if any(
                best.span(c.quantity).meets(c.number.span)
                and not at_printed.span(c.quantity).meets(c.number.span)
                for c in stated
            ):
                found.note += (
                    " The printed likelihood belongs to the maximum, not to these estimates."
                )
    found.rivals.append(Basis(box, slots, (*best.causes, SHORT), best.detail + detail, held))
