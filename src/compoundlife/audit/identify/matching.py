"""Which system, time unit and parameter conventions come closest to a row's numbers.

This only proposes. Whether a departure from the stated model counts as a cause is decided on the
evidence, in `evidence`.
"""

import contextlib
import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.optimize import linear_sum_assignment

from compoundlife.audit.explain import statistics
from compoundlife.audit.explain.variants import as_defined
from compoundlife.audit.fit_tables import FitRow
from compoundlife.audit.identify.parameterisations import (
    PLAIN,
    Form,
    forms,
    is_logged,
    logged,
    with_logarithms,
)
from compoundlife.audit.identify.points import (
    Point,
    RecomputedRow,
    Sample,
    Slot,
    located,
    maximum,
    written_error,
)
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import BARE, DISTANCES, ESTIMATE, LIKELIHOODS, SE, criterion
from compoundlife.distributions.models import Model
from compoundlife.documents.markup import squeeze
from compoundlife.estimation.results import Fit, solution

_UNITS = (7, 12, 24, 30, 52, 60, 365, 365.25, 3600, *(10**power for power in range(1, 7)))
FACTORS = (1.0, *(float(unit) ** sign for unit in _UNITS for sign in (1, -1)))
# In digits of agreement, which a reading must gain to be preferred to the plain one.
_SYSTEM_COST, _UNIT_COST, _NAME_BONUS, _ERROR_BONUS = 1.5, 1.5, 0.1, 0.2
_MOST_ORDERS, _MOST_WEIGHED = 720, 24
_MOST_TERMS = 30_000  # of the likelihood, over all the ways; beyond that a stand-in sifts them


class Interpretation(NamedTuple):
    score: float
    top: Point  # the maximum, in the data's own unit
    factor: float
    slots: dict[int, Slot]


def systems(model: Model) -> list[Model]:
    """The stated model, then the same components in the other arrangement."""
    if model.count is None or model.k > 1:
        return [model]
    return [model, dataclasses.replace(model, parallel=not model.parallel)]


def closest(row: FitRow, maxima: Sequence[Point]) -> Interpretation:
    options = []
    for cost, top in zip((0.0, _SYSTEM_COST), maxima, strict=False):
        slots, _ = _best_at_maximum(row, top, 1.0)
        options.append(_weigh(row, top, 1.0, slots, cost))
        if _is_settled(row, options[-1]):
            break
        options += [_weigh(row, top, 1.0, slots, cost) for slots, _ in _likely_ways(row, top)]
        is_in_unit = likelihood_digits(row, top.loglik, top) > 2
        for factor in () if is_in_unit else _units_to_try(row, top):
            slots, hits = _best_at_maximum(row, top, factor)
            if hits:
                options.append(_weigh(row, top, factor, slots, cost + _UNIT_COST))
    return max(options, key=lambda reading: reading.score)


def _units_to_try(row: FitRow, top: Point) -> Iterator[float]:
    """A formula with no scale must be fitted again, so only where its likelihood points."""
    if top.model.chart.is_scaled:
        yield from FACTORS[1:]
        return
    log_factor = -excess(row, top) / top.sample.data.failures
    for factor in (one for one in FACTORS[1:] if abs(math.log(one) - log_factor) < 0.4):
        with contextlib.suppress(ValueError):
            _written(top, factor)
            yield factor


def at_maximum(row: FitRow, top: Point) -> Interpretation:
    """The closest reading in the data's own unit, without a search."""
    return _weigh(row, top, 1.0, _best_at_maximum(row, top, 1.0)[0], 0.0)


def _parameters(slots: Mapping[int, Slot], values: Sequence[Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for slot, (name, form) in sorted(slots.items(), key=lambda item: item[1][1].needs):
        found[name] = form.inverse(np.float64(values[slot]), found)
    return found


def at_values(
    model: Model, slots: dict[int, Slot], values: Sequence[float], sample: Sample
) -> Point | None:
    """The point whose parameters are written as `values`, if they are in the model's domain."""
    if len(slots) < len(model.domains):
        return None
    found = _parameters(slots, values)
    (coordinates,) = located(model, found, sample)
    parameters = {name: float(found[name]) for name in model.domains}
    return None if np.isnan(coordinates[0]) else Point(model, parameters, coordinates, sample)


def _values(row: FitRow) -> list[float]:
    """A printed 0.00 may be a small positive number."""
    numbers = [cell.number for cell in row.estimates]
    return [one.value or one.unit * 1e-6 * (one.unit < 1) for one in numbers]


def at_printed(row: FitRow, like: RecomputedRow) -> Point | None:
    return at_values(like.point.model, like.slots, _values(row), like.point.sample)


def highest_at_printed(row: FitRow, top: Point) -> float:
    """The log-likelihood of the printed estimates in a model, however they may be written."""
    return max((loglik for _, loglik in _likely_ways(row, top)), default=-math.inf)


def _is_settled(row: FitRow, reading: Interpretation) -> bool:
    """Whether every estimate and likelihood agrees already, so that no search can do better."""
    computation = RecomputedRow(reading.top, reading.slots)
    cells = [cell for cell in row.cells if cell.quantity in (ESTIMATE, *LIKELIHOODS)]
    return bool(cells) and all(next(as_defined(c, computation)).gives(c) for c in cells)


def _orders(size: int) -> np.ndarray:
    """For each parameter, its slot. Of too many orders, the printed one and a sample."""
    if math.factorial(size) <= _MOST_ORDERS:
        return np.array(list(itertools.permutations(range(size))))
    shuffled = np.random.default_rng(0).permuted(
        np.tile(np.arange(size), (_MOST_ORDERS, 1)), axis=1
    )
    return np.vstack([np.arange(size), shuffled])


def _is_headed_log(symbol: str) -> bool:
    return symbol.startswith(("log", "ln"))


def _every_way(row: FitRow, model: Model) -> Iterator[tuple[list[Form], np.ndarray]]:
    """Each parameter's form, and the orders to try. Logarithms are as headed, or else all are."""
    orders, names = _orders(len(row.symbols)), list(model.domains)
    is_positive = np.array([model.domains[name].lower == 0 for name in names])
    headed = np.array([_is_headed_log(symbol) for symbol in row.symbols])
    for logs in [headed] if headed.any() else [headed, ~headed]:
        patterns, places = np.unique(logs[orders] & is_positive, axis=0, return_inverse=True)
        for chosen in itertools.product(*(forms(model, name) for name in names)):
            if sum(form.needs == 1 for form in chosen) > 1:
                continue  # each may be written with the other
            for at, pattern in enumerate(patterns):
                own = [logged(f) if flag else f for f, flag in zip(chosen, pattern, strict=True)]
                yield own, orders[places.ravel() == at]


def _likely_ways(row: FitRow, top: Point) -> list[tuple[dict[int, Slot], float]]:
    """Those whose distribution fits the data best, or as well as the row says; with log L."""
    model, sample, names = top.model, top.sample, list(top.model.domains)
    if len(row.symbols) != len(names) or not names:
        return []
    values = np.array(_values(row))
    ways, points = list[tuple[list[Form], np.ndarray]](), []
    for chosen, orders in _every_way(row, model):
        try:
            parameters = _parameters(
                dict(enumerate(zip(names, chosen, strict=True))), values[orders.T]
            )
        except KeyError:
            continue
        found = located(model, parameters, sample)
        is_inside = ~np.isnan(found[:, 0])
        ways += [(chosen, order) for order in orders[is_inside]]
        points.append(found[is_inside])
    kept, every = np.arange(len(ways)), np.concatenate(points)
    if kept.size > 4 * _MOST_WEIGHED and kept.size * sample.scaled.rows.weight.size > _MOST_TERMS:
        rough = sample.scaled.stand_in(10).evaluate(model, every)["value"]
        kept = np.sort(np.argsort(-rough, kind="stable")[: 4 * _MOST_WEIGHED])
    logliks = sample.scaled.evaluate(model, every[kept])["value"]
    shown = [-likelihood_digits(row, float(loglik), top) for loglik in logliks]
    best = {*np.argsort(-logliks)[:_MOST_WEIGHED], *np.argsort(shown)[: _MOST_WEIGHED // 3]}
    return [
        (
            dict(sorted(zip(order.tolist(), zip(names, chosen, strict=True), strict=True))),
            logliks[at],
        )
        for at in sorted(best)
        for chosen, order in [ways[kept[at]]]
    ]


def likelihood_digits(row: FitRow, loglik: float, like: Point) -> float:
    """Counted from ten units, whatever the likelihood's own size. Criteria count once."""
    best = 0.0
    for cell in row.likelihoods:
        factor, shift = criterion(cell.quantity, len(like.parameters), like.sample.data.n)
        for sign in (1, -1) if cell.quantity in BARE else (1,):
            miss = max(abs(sign * factor * loglik + shift - cell.number.value), cell.number.unit)
            best = max(best, math.log10(10 / miss)) if math.isfinite(miss) else best
    return best


def excess(row: FitRow, top: Point) -> float:
    """How far the row's likelihood is above the maximum, by the middle one of its criteria."""
    terms = [
        (c, criterion(c.quantity, len(top.parameters), top.sample.data.n)) for c in row.likelihoods
    ]
    gaps = sorted((c.number.value - b) / a - top.loglik for c, (a, b) in terms if math.isfinite(b))
    return min(gaps[(len(gaps) - 1) // 2 : len(gaps) // 2 + 1], key=abs, default=math.nan)


def distance_digits(row: FitRow, point: Point) -> list[float]:
    """Of each statistic, in whichever form its heading allows."""
    return [
        max(
            cell.number.digits_shared(point.distance(f"{cell.quantity} {form}".strip()))
            for form in ("", statistics.CORRECTED)
            if not form or (cell.quantity != "ks" and statistics.heading_allows(cell.column, form))
        )
        for cell in row.cells
        if cell.quantity in DISTANCES
    ]


@functools.lru_cache(maxsize=64)
def _written(top: Point, factor: float) -> tuple[dict[Slot, tuple[float, float]], float]:
    """In another unit: each way to write each estimate, with its error; and the log-likelihood."""
    if factor != 1 and not top.model.chart.is_scaled:
        return _written(maximum(top.model, top.sample.in_unit(factor)), 1.0)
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
        for form in with_logarithms(model, name)
    }
    return written, fit.loglik - data.count[data.lower == data.upper].sum() * math.log(factor)


def _agreement(row: FitRow, top: Point, factor: float, slot: int, written: Slot) -> float:
    (value, error), beside = _written(top, factor)[0][written], row.find(SE, slot)
    digits = row.estimates[slot].number.digits_shared(value)
    digits += beside.number.digits_shared(error) if beside else 0.0
    if beside and beside.number.span.meets(Span(error, error)):
        digits += _ERROR_BONUS  # one printed digit shares none, but can still break a tie
    symbol, cost = row.symbols[slot], written[1].cost
    if _is_headed_log(symbol):
        cost += -logged(PLAIN).cost if is_logged(written[1]) else logged(PLAIN).cost
    return digits - cost + _NAME_BONUS * (symbol == squeeze(written[0]))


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
    names, size = list(top.parameters), len(row.symbols)
    worth = np.reshape(
        [best[slot, name][0] for slot in range(size) for name in names], (size, len(names))
    )
    worth -= 1e-9 * np.subtract.outer(np.arange(size), np.arange(len(names))) ** 2  # among equals
    matched = zip(*linear_sum_assignment(worth, maximize=True), strict=True)
    slots = {int(slot): best[slot, names[at]][1] for slot, at in matched}
    moved = [
        (row.estimates[i].number, written[way][0])
        for i, way in slots.items()
        if written[way][0] != unchanged[way][0]
    ]
    hits = any(number.digits_shared(value) > 2 for number, value in moved)
    return slots, hits or likelihood_digits(row, loglik, top) > 2


def _weigh(
    row: FitRow, top: Point, factor: float, slots: dict[int, Slot], cost: float
) -> Interpretation:
    """The statistics may belong to the maximum or to the printed estimates, whichever fits."""
    loglik = _written(top, factor)[1]
    score = sum(_agreement(row, top, factor, slot, way) for slot, way in slots.items()) - cost
    shown = likelihood_digits(row, loglik, top) + sum(distance_digits(row, top))
    if len(row.symbols) == len(top.parameters):
        point = at_values(top.model, slots, _values(row), top.sample.in_unit(factor))
        gap = loglik - point.loglik if point else math.inf
        if point and gap < math.inf:
            own = likelihood_digits(row, point.loglik, top) + sum(distance_digits(row, point))
            shown = max(shown, own)
        score -= 0.5 * math.log10(min(max(gap, 0.0), 1e6) + 0.01)
    return Interpretation(score + shown, top, factor, slots)
