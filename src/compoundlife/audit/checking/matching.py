"""Which system, time unit and parameter conventions come closest to a row's numbers.

This only proposes. Whether a departure from the stated model counts as a cause is decided on the
evidence, in `evidence`.
"""

import contextlib
import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from compoundlife.audit.checking.parameterisations import PLAIN, forms
from compoundlife.audit.checking.points import (
    Computation,
    Point,
    Sample,
    Slot,
    criterion,
    written_error,
)
from compoundlife.audit.checking.variants import as_defined
from compoundlife.audit.fit_tables import FitRow
from compoundlife.audit.printed import Span
from compoundlife.audit.vocabulary import LIKELIHOODS, SE
from compoundlife.distributions.distribution import at_parameters
from compoundlife.distributions.models import Model
from compoundlife.estimation.fitting.results import Fit, solution
from compoundlife.estimation.fitting.space import bounds

_UNITS = (7, 12, 24, 30, 52, 60, 365, 365.25, 3600, *(10**power for power in range(1, 7)))
FACTORS = (1.0, *(float(unit) ** sign for unit in _UNITS for sign in (1, -1)))
# In digits of agreement, which a reading must gain to be preferred to the plain one.
_SYSTEM_COST, _UNIT_COST, _FORM_COST, _NAME_BONUS, _ERROR_BONUS = 1.5, 1.5, 0.3, 0.1, 0.2


class Reading(NamedTuple):
    score: float
    top: Point  # the maximum, in the data's own unit
    factor: float
    slots: dict[int, Slot]


def systems(model: Model) -> list[Model]:
    """The stated model, then the same components in the other arrangement."""
    if model.count is None or model.k > 1:
        return [model]
    return [model, dataclasses.replace(model, parallel=not model.parallel)]


def closest(row: FitRow, maxima: Sequence[Point]) -> Reading:
    options = []
    for cost, top in zip((0.0, _SYSTEM_COST), maxima, strict=False):
        slots, _ = _best_at_maximum(row, top, 1.0)
        options.append(_weigh(row, top, 1.0, slots, cost))
        if _is_settled(row, options[-1]):
            break
        options += [_weigh(row, top, 1.0, slots, cost) for slots in _every_way(row, top.model)]
        for factor in FACTORS[1:] if top.model.chart.is_scaled else ():
            slots, hits = _best_at_maximum(row, top, factor)
            if hits:
                options.append(_weigh(row, top, factor, slots, cost + _UNIT_COST))
    return max(options, key=lambda reading: reading.score)


def at_values(
    model: Model, slots: dict[int, Slot], values: Sequence[float], sample: Sample
) -> Point | None:
    """The point whose parameters are written as `values`, if they are in the model's domain."""
    parameters: dict[str, float] = {}
    with contextlib.suppress(ValueError, ArithmeticError):
        for slot, (name, form) in sorted(slots.items(), key=lambda item: item[1][0] == "scale"):
            parameters[name] = float(form.inverse(np.float64(values[slot]), parameters))
        point, (low, high) = Point(at_parameters(model, parameters), sample), bounds(model)
        return point if ((low <= point.coordinates) & (point.coordinates <= high)).all() else None
    return None


def highest_at_printed(row: FitRow, top: Point) -> float:
    """The log-likelihood of the printed estimates in a model, however they may be written."""
    values = [cell.number.value for cell in row.estimates]
    points = (at_values(top.model, way, values, top.sample) for way in _every_way(row, top.model))
    return max((p.loglik for p in points if p and not math.isnan(p.loglik)), default=-math.inf)


def _is_settled(row: FitRow, reading: Reading) -> bool:
    """Whether every estimate and likelihood agrees already, so that no search can do better."""
    computation = Computation(reading.top, reading.slots)
    cells = [cell for cell in row.cells if cell.quantity in ("estimate", *LIKELIHOODS)]
    return bool(cells) and all(next(as_defined(c, computation)).gives(c) for c in cells)


def _assignments(row: FitRow, model: Model) -> Iterator[dict[int, str]]:
    """Each way to match printed estimates to parameters."""
    names, size = list(model.domains), min(len(row.symbols), len(model.domains) + 2)
    spare: list[str | None] = [None] * (size - len(names))
    for order in dict.fromkeys(itertools.permutations([*names, *spare], size)):
        yield {slot: name for slot, name in enumerate(order) if name}


def _every_way(row: FitRow, model: Model) -> Iterator[dict[int, Slot]]:
    for matched in _assignments(row, model) if len(row.symbols) == len(model.domains) else ():
        for chosen in itertools.product(*(forms(model, name) for name in matched.values())):
            yield dict(enumerate(zip(matched.values(), chosen, strict=True)))


def _likelihood_digits(row: FitRow, loglik: float, size: int, n: int) -> float:
    """Counted from ten units, whatever the likelihood's own size. Criteria count once."""
    best = 0.0
    for cell in (cell for cell in row.cells if cell.quantity in LIKELIHOODS):
        factor, shift = criterion(cell.quantity, size, n)
        miss = max(abs(factor * loglik + shift - cell.number.value), cell.number.unit)
        best = max(best, math.log10(10 / miss)) if math.isfinite(miss) else best
    return best


def _distance_digits(row: FitRow, point: Point) -> float:
    cells = [cell for cell in row.cells if cell.quantity in ("ks", "ad", "cm")]
    return sum(c.number.digits_shared(point.distances.get(c.quantity, math.nan)) for c in cells)


@functools.lru_cache(maxsize=64)
def _written(top: Point, factor: float) -> tuple[dict[Slot, tuple[float, float]], float]:
    """In another unit: each way to write each estimate, with its error; and the log-likelihood."""
    fit, data = cast(Fit, top.fit), top.sample.data
    model, frame = top.model, solution(fit).frame._replace(unit=solution(fit).frame.unit * factor)
    parameters = {
        name: float(value) for name, value in model.parameters(frame, solution(fit).point).items()
    }
    root = model.jacobian(frame, solution(fit).point) @ solution(fit).root
    written = {
        (name, form): (
            float(form.forward(np.float64(value), parameters)),
            written_error((name, form), parameters, root @ root.T) or math.nan,
        )
        for name, value in parameters.items()
        for form in forms(model, name)
    }
    return written, fit.loglik - data.count[data.lower == data.upper].sum() * math.log(factor)


def _agreement(row: FitRow, top: Point, factor: float, slot: int, written: Slot) -> float:
    (value, error), beside = _written(top, factor)[0][written], row.find(SE, slot)
    digits = row.estimates[slot].number.digits_shared(value)
    digits += beside.number.digits_shared(error) if beside else 0.0
    if beside and beside.number.span.meets(Span(error, error)):
        digits += _ERROR_BONUS  # one printed digit shares none, but can still break a tie
    named = row.symbols[slot] == written[0].replace("theta", "θ")
    return digits - _FORM_COST * (written[1] is not PLAIN) + _NAME_BONUS * named


def _best_at_maximum(row: FitRow, top: Point, factor: float) -> tuple[dict[int, Slot], bool]:
    """The best match to the maximum, and whether the change of unit makes any number agree."""
    (written, loglik), (unchanged, _) = _written(top, factor), _written(top, 1.0)
    ranked = sorted(
        (_agreement(row, top, factor, slot, way), slot, at)
        for slot in range(len(row.symbols))
        for at, way in enumerate(written)
    )
    ways = list(written)
    best = {(slot, ways[at][0]): (digits, ways[at]) for digits, slot, at in ranked}
    matched = max(
        _assignments(row, top.model), key=lambda m: sum(best[pair][0] for pair in m.items())
    )
    slots = {slot: best[slot, name][1] for slot, name in matched.items()}
    moved = [
        (row.estimates[i].number, written[way][0])
        for i, way in slots.items()
        if written[way][0] != unchanged[way][0]
    ]
    hits = any(number.digits_shared(value) > 2 for number, value in moved)
    return slots, hits or _likelihood_digits(
        row, loglik, len(top.parameters), top.sample.data.n
    ) > 2


def _weigh(row: FitRow, top: Point, factor: float, slots: dict[int, Slot], cost: float) -> Reading:
    """The statistics may belong to the maximum or to the printed estimates, whichever fits."""
    loglik, size, n = _written(top, factor)[1], len(top.parameters), top.sample.data.n
    score = sum(_agreement(row, top, factor, slot, way) for slot, way in slots.items()) - cost
    statistics = _likelihood_digits(row, loglik, size, n) + _distance_digits(row, top)
    if len(row.symbols) == size:
        sample = top.sample if factor == 1 else Sample(top.sample.data, factor)
        point = at_values(top.model, slots, [cell.number.value for cell in row.estimates], sample)
        gap = loglik - point.loglik if point else math.inf
        if point and gap < math.inf:
            own = _likelihood_digits(row, point.loglik, size, n) + _distance_digits(row, point)
            statistics = max(statistics, own)
        score -= 0.5 * math.log10(min(max(gap, 0.0), 1e6) + 0.01)
    return Reading(score + statistics, top, factor, slots)
