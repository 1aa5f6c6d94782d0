"""The system, the unit of time and the parameterisation that come closest to a row's numbers.

Closeness is scored in digits of agreement. This only proposes: whether a departure from the stated
model counts as a cause is decided on the evidence, in `explain.evidence`.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from compoundlife.audit.conventions import Convention
from compoundlife.audit.fit_tables import FitRow
from compoundlife.audit.identify import edf_statistics
from compoundlife.audit.identify.parameterisations import (
    PLAIN,
    Parameterisation,
    Slots,
    WrittenParameter,
    forms,
    logged,
    with_logarithms,
)
from compoundlife.audit.identify.points import (
    AuditSample,
    ParameterPoint,
    RecomputedRow,
    coordinates_of,
    delta_method_error,
    maximum,
)
from compoundlife.audit.quantities import BARE, DISTANCES, Quantity, criterion
from compoundlife.distributions.models import Model
from compoundlife.documents.markup import comparison_key
from compoundlife.errors import FitError, InputError

_UNIT_RATIOS = (7, 12, 24, 30, 52, 60, 365, 365.25, 3600, *(10**power for power in range(1, 7)))
# By which authors may have multiplied the times, in changing their unit.
UNIT_FACTORS = tuple(float(ratio) ** sign for ratio in _UNIT_RATIOS for sign in (1, -1))

# These four are in digits of agreement.
_SYSTEM_COST = 1.5  # which the other system must gain to be preferred to the stated one
_UNIT_COST = 1.5  # which another unit must gain
_NAME_BONUS = 0.1  # for an estimate that is headed by its parameter's name
_ERROR_BONUS = 0.2  # for a standard error that is right, though it has too few digits to score

_MOST_ORDERS = 720  # of the estimates, to try
_MOST_SCORED = 24  # of the ways to read them
_MOST_TERMS = 30_000  # of the likelihood, over all the ways; beyond that a reduced sample sifts


class Interpretation(NamedTuple):
    """A way in which a row may have been computed and written, with its score."""

    score: float
    top: ParameterPoint  # the maximum of the system that was fitted, in the data's own unit
    factor: float  # by which the times were multiplied
    slots: Slots

    @property
    def recomputed(self) -> RecomputedRow:
        """Return the row at `top`, which is in the data's own unit whatever `factor` is."""
        return RecomputedRow(self.top, self.slots)


class _WrittenFit(NamedTuple):
    """A maximum in some unit of time, with every way to write each of its estimates."""

    estimates: dict[WrittenParameter, tuple[float, float]]  # each with its standard error
    loglik: float


def other_arrangement(model: Model) -> Model | None:
    """Return the parallel system for a series one, or the reverse; None if the model is neither."""
    if model.count is None or model.k > 1:
        return None
    return dataclasses.replace(model, parallel=not model.parallel)


def closest(row: FitRow, maxima: Sequence[ParameterPoint]) -> Interpretation:
    """Return the best interpretation. `maxima` are the stated system's, then any other's."""
    options = []
    for cost, top in zip((0.0, _SYSTEM_COST), maxima, strict=False):
        options.append(_scored(row, top, 1.0, _assign_slots(row, top, 1.0), cost))
        if _is_settled(row, options[-1].recomputed):
            break
        options += [_scored(row, top, 1.0, slots, cost) for slots, _ in _likely_ways(row, top)]
        if likelihood_digits(row, top.loglik, top) > 2:
            continue  # the likelihood shows that the unit is the data's own
        for factor in _units_to_try(row, top):
            slots = _assign_slots(row, top, factor)
            if _unit_helps(row, top, factor, slots):
                options.append(_scored(row, top, factor, slots, cost + _UNIT_COST))
    return max(options, key=lambda option: option.score)


def at_maximum(row: FitRow, top: ParameterPoint) -> Interpretation:
    """Return the interpretation that best matches this maximum, in the data's own unit."""
    return _scored(row, top, 1.0, _assign_slots(row, top, 1.0), 0.0)


def at_values(
    model: Model, slots: Slots, values: Sequence[float], sample: AuditSample
) -> ParameterPoint | None:
    """Return the point whose parameters are written as `values`, or None if the model has none."""
    if len(slots) < len(model.domains):
        return None
    parameters = _parameters(slots, values)
    (coordinates,) = coordinates_of(model, parameters, sample)
    if np.isnan(coordinates[0]):
        return None
    ordered = {name: float(parameters[name]) for name in model.domains}
    return ParameterPoint(model, ordered, coordinates, sample)


def at_printed(row: FitRow, like: RecomputedRow) -> ParameterPoint | None:
    """Return the point at the row's estimates, or None. `like` gives the model, data and slots."""
    return at_values(like.point.model, like.slots, _printed_values(row), like.point.sample)


def highest_at_printed(row: FitRow, top: ParameterPoint) -> float:
    """Return the highest log-likelihood that any reading of the estimates has in `top`'s model."""
    return max((loglik for _, loglik in _likely_ways(row, top)), default=-math.inf)


def likelihood_digits(row: FitRow, loglik: float, like: ParameterPoint) -> float:
    """Return the digits of a log-likelihood that the closest of the row's criteria shares.

    They are counted from the tens, whatever the likelihood's size, and a wrong sign is forgiven.
    `like` gives the numbers of parameters and of units.
    """
    best = 0.0
    for cell in row.likelihoods:
        factor, shift = criterion(cell.quantity, len(like.parameters), like.sample.n)
        signs = (1, -1) if cell.quantity in BARE else (1,)
        for sign in signs:
            miss = max(abs(sign * factor * loglik + shift - cell.number.value), cell.number.unit)
            if math.isfinite(miss):
                best = max(best, math.log10(10 / miss))
    return best


def excess(row: FitRow, point: ParameterPoint) -> float:
    """Return how far the row's log-likelihood is above the point's, or nan if the row has none.

    Each criterion implies a gap. This is their median, or the smaller of the middle two.
    """
    gaps = []
    for cell in row.likelihoods:
        factor, shift = criterion(cell.quantity, len(point.parameters), point.sample.n)
        if math.isfinite(shift):
            gaps.append((cell.number.value - shift) / factor - point.loglik)
    middle = sorted(gaps)[(len(gaps) - 1) // 2 : len(gaps) // 2 + 1]
    return min(middle, key=abs, default=math.nan)


def distance_digits(row: FitRow, point: ParameterPoint) -> list[float]:
    """Return the digits that each of the row's K-S, AD and CM shares with its value at the point.

    Under a starred heading, Chen and Balakrishnan's form counts too.
    """
    digits = []
    corrected = Convention.CHEN_BALAKRISHNAN
    for cell in (cell for cell in row.cells if cell.quantity in DISTANCES):
        values = [point.distance(cell.quantity)]
        if cell.quantity != Quantity.KS and edf_statistics.heading_allows(cell.column, corrected):
            values.append(point.distance(cell.quantity, corrected))
        digits.append(max(map(cell.number.digits_shared, values)))
    return digits


def _is_settled(row: FitRow, at: RecomputedRow) -> bool:
    """Return whether every estimate and likelihood agrees already, so no search can do better."""
    if not row.estimates and not row.likelihoods:
        return False
    return all(
        cell.number.span.holds(at.value(Quantity.ESTIMATE, cell.slot)) for cell in row.estimates
    ) and all(
        at.likelihood_span(*criterion(cell.quantity, at.k, at.n)).meets(cell.number.span)
        for cell in row.likelihoods
    )


def _parameters(slots: Slots, values: Sequence[Any]) -> dict[str, Any]:
    """Return the parameters that are written as `values`, each after those that its form needs."""
    parameters: dict[str, Any] = {}
    for slot, (name, form) in sorted(slots.items(), key=lambda item: item[1].form.needs):
        parameters[name] = form.inverse(np.float64(values[slot]), parameters)
    return parameters


def _printed_values(row: FitRow) -> list[float]:
    """Return the estimates, taking a printed 0.00 for a small positive number."""
    numbers = [cell.number for cell in row.estimates]
    return [number.value or (number.unit * 1e-6 if number.unit < 1 else 0.0) for number in numbers]


# The first search matches the printed estimates to those at the maximum.


def _units_to_try(row: FitRow, top: ParameterPoint) -> Iterator[float]:
    """Yield the factors by which the times may have been multiplied.

    A model with no scale must be fitted again in each unit, so it is tried only in those to which
    the row's likelihood points.
    """
    if top.model.transform.is_scaled:
        yield from UNIT_FACTORS
        return
    log_factor = -excess(row, top) / top.sample.given.failures
    for factor in UNIT_FACTORS:
        if abs(math.log(factor) - log_factor) < 0.4:
            try:
                _written(top, factor)
            except (InputError, FitError):
                continue
            yield factor


@functools.lru_cache(maxsize=64)
def _written(top: ParameterPoint, factor: float) -> _WrittenFit:
    """Return the maximum with the times multiplied by `factor`, written in every way."""
    if factor != 1 and not top.model.transform.is_scaled:
        return _written(maximum(top.model, top.sample.in_unit(factor)), 1.0)
    parameters, covariance, loglik = top.rescaled(factor)
    estimates = {}
    for name, value in parameters.items():
        for form in with_logarithms(top.model, name):
            written = WrittenParameter(name, form)
            error = delta_method_error(written, parameters, covariance) or math.nan
            estimates[written] = float(form.forward(np.float64(value), parameters)), error
    return _WrittenFit(estimates, loglik)


def _is_headed_log(symbol: str) -> bool:
    return symbol.startswith(("log", "ln"))


def _agreement(
    row: FitRow, top: ParameterPoint, factor: float, slot: int, written: WrittenParameter
) -> float:
    """Return the score of taking one printed estimate, with its error, for this parameter."""
    value, error = _written(top, factor).estimates[written]
    digits = row.estimates[slot].number.digits_shared(value)
    if printed_error := row.find(Quantity.SE, slot):
        digits += printed_error.number.digits_shared(error)
        if printed_error.number.span.holds(error):
            digits += _ERROR_BONUS
    symbol = row.symbols[slot]
    cost = written.form.cost
    if _is_headed_log(symbol):
        is_logged = written.form.convention is Convention.LOGARITHM
        cost += -logged(PLAIN).cost if is_logged else logged(PLAIN).cost
    bonus = _NAME_BONUS if symbol == comparison_key(written.name) else 0.0
    return digits - cost + bonus


def _assign_slots(row: FitRow, top: ParameterPoint, factor: float) -> Slots:
    """Return the pairing of estimates with parameters and forms that best matches the maximum."""
    names = list(top.parameters)
    size = len(row.symbols)
    ways = list(_written(top, factor).estimates)
    ranked = sorted(
        (_agreement(row, top, factor, slot, way), slot, index)
        for slot in range(size)
        for index, way in enumerate(ways)
    )
    # For each estimate and parameter the last entry stays, which has the best form.
    best = {(slot, ways[index].name): (digits, ways[index]) for digits, slot, index in ranked}
    scores = np.reshape(
        [best[slot, name][0] for slot in range(size) for name in names], (size, len(names))
    )
    # Among equals, keep to the model's own order.
    scores -= 1e-9 * np.subtract.outer(np.arange(size), np.arange(len(names))) ** 2
    pairs = zip(*linear_sum_assignment(scores, maximize=True), strict=True)
    return {int(slot): best[slot, names[index]][1] for slot, index in pairs}


def _unit_helps(row: FitRow, top: ParameterPoint, factor: float, slots: Slots) -> bool:
    """Return whether some number that the change of unit moves then agrees to over two digits."""
    changed, unchanged = _written(top, factor), _written(top, 1.0)
    for slot, written in slots.items():
        value, _ = changed.estimates[written]
        is_moved = value != unchanged.estimates[written][0]
        if is_moved and row.estimates[slot].number.digits_shared(value) > 2:
            return True
    return likelihood_digits(row, changed.loglik, top) > 2


def _scored(
    row: FitRow, top: ParameterPoint, factor: float, slots: Slots, cost: float
) -> Interpretation:
    """Return an interpretation with its score.

    The statistics may belong to the maximum or to the printed estimates, whichever agrees better.
    Estimates are marked down by how far their own likelihood is below the maximum.
    """
    loglik = _written(top, factor).loglik
    score = sum(_agreement(row, top, factor, slot, way) for slot, way in slots.items()) - cost
    digits = likelihood_digits(row, loglik, top) + sum(distance_digits(row, top))
    if len(row.symbols) == len(top.parameters):
        point = at_values(top.model, slots, _printed_values(row), top.sample.in_unit(factor))
        gap = loglik - point.loglik if point else math.inf
        if point and gap < math.inf:
            there = likelihood_digits(row, point.loglik, top) + sum(distance_digits(row, point))
            digits = max(digits, there)
        score -= 0.5 * math.log10(min(max(gap, 0.0), 1e6) + 0.01)
    return Interpretation(score + digits, top, factor, slots)


# The second search is for estimates that are not at the maximum. It reads them in every order and
# form, and keeps the readings that have a good likelihood.


def _orders(size: int) -> np.ndarray:
    """Return a row for each order of the estimates, which gives each parameter its slot.

    If there are too many orders, return the printed one and a random sample of the others.
    """
    if math.factorial(size) <= _MOST_ORDERS:
        return np.array(list(itertools.permutations(range(size))))
    repeated = np.tile(np.arange(size), (_MOST_ORDERS, 1))
    return np.vstack([np.arange(size), np.random.default_rng(0).permuted(repeated, axis=1)])


def _every_way(row: FitRow, model: Model) -> Iterator[tuple[list[WrittenParameter], np.ndarray]]:
    """Yield a form for each parameter, with the orders of the estimates to try it in.

    If some estimates are headed as logarithms, just those are. Otherwise none is, or all are.
    """
    names = list(model.domains)
    orders = _orders(len(row.symbols))
    is_positive = np.array([model.domains[name].lower == 0 for name in names])
    is_headed_log = np.array([_is_headed_log(symbol) for symbol in row.symbols])
    choices = [is_headed_log] if is_headed_log.any() else [is_headed_log, ~is_headed_log]
    for is_log in choices:
        patterns, places = np.unique(is_log[orders] & is_positive, axis=0, return_inverse=True)
        for chosen in itertools.product(*(forms(model, name) for name in names)):
            if sum(form.needs == 1 for form in chosen) > 1:
                continue  # each may be written in terms of the other
            for index, pattern in enumerate(patterns):
                yield _with_logs(names, chosen, pattern), orders[places.ravel() == index]


def _with_logs(
    names: Sequence[str], chosen: Sequence[Parameterisation], is_log: np.ndarray
) -> list[WrittenParameter]:
    return [
        WrittenParameter(name, logged(form) if flag else form)
        for name, form, flag in zip(names, chosen, is_log, strict=True)
    ]


def _likely_ways(row: FitRow, top: ParameterPoint) -> list[tuple[Slots, float]]:
    """Return the readings of the estimates that fit the data best, or as well as the row says.

    Each comes with its log-likelihood.
    """
    model, scaled = top.model, top.sample.scaled
    if not model.domains or len(row.symbols) != len(model.domains):
        return []
    values = np.array(_printed_values(row))
    ways: list[tuple[list[WrittenParameter], np.ndarray]] = []
    batches = []
    for written, orders in _every_way(row, model):
        try:
            parameters = _parameters(dict(enumerate(written)), values[orders.T])
        except KeyError:  # a form needs a parameter that the others do not give first
            continue
        batch = coordinates_of(model, parameters, top.sample)
        is_inside = ~np.isnan(batch[:, 0])
        ways += [(written, order) for order in orders[is_inside]]
        batches.append(batch[is_inside])
    points = np.concatenate(batches)
    kept = np.arange(len(ways))
    if kept.size > 4 * _MOST_SCORED and kept.size * scaled.rows.weight.size > _MOST_TERMS:
        rough = scaled.stand_in(10).evaluate(model, points)["value"]
        kept = np.sort(np.argsort(-rough, kind="stable")[: 4 * _MOST_SCORED])
    logliks = scaled.evaluate(model, points[kept])["value"]
    disagreement = [-likelihood_digits(row, float(loglik), top) for loglik in logliks]
    best = {*np.argsort(-logliks)[:_MOST_SCORED], *np.argsort(disagreement)[: _MOST_SCORED // 3]}
    likely = []
    for index in sorted(best):
        written, order = ways[kept[index]]
        likely.append((dict(sorted(zip(order.tolist(), written, strict=True))), logliks[index]))
    return likely
