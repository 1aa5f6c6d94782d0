"""The global maximum of one sample's likelihood that may have many peaks, by multistart.

A sub-model holds some coordinates at 0, where a generator vanishes and a shape is 1. The smallest
is fitted first. Each larger one is maximised from the optima of those just inside it, and from a
seeded spread of points, so it never ends below any of them.

A long sample is first reduced. Each maximum that is found there is then refined on all rows.
"""

import functools
import itertools
from dataclasses import replace

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation import flat_peaks, spikes
from compoundlife.estimation.diagnosis import FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.likelihood import PlainLikelihood
from compoundlife.estimation.newton import MOST_STEPS, newton_maximise_each
from compoundlife.estimation.optimum import Optima, Optimum
from compoundlife.estimation.parameter_bounds import THETA_KIND, ParameterBounds, without_vanished
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import search

_MOST_NESTED = 5  # coordinates for which every sub-model is fitted
_FIRST_STEPS = 60  # from every start; only the best few searches go further
_TIE = 1e-6  # a limit must be this much higher than a peak to beat it


def multistart(
    sample: ScaledData, bounds: ParameterBounds, known: Optimum | None = None
) -> Optimum:
    """Return the highest optimum found from many starts. One that is `known` is among them."""
    reduced = sample.reduced
    optima: dict[frozenset[int], Optimum] = {}  # by the coordinates that the sub-model holds
    for held in _sub_models(bounds):
        nested = _just_inside(held, optima)
        if known and not held and reduced is sample:
            nested.append(known)
        sub_model, kept = _holding(bounds, held)
        nested = [_restricted(optimum, kept) for optimum in nested]
        candidates = _candidates(reduced, sub_model, nested)
        optima[held] = _extended(_best(reduced, sub_model, candidates, nested), kept)
    if reduced is sample:
        return optima[frozenset()]
    distinct = _highest_distinct(candidates.heights, 6)
    others = Optima.of([*optima.values(), known or candidates.at(0)])
    starts = np.concatenate([candidates.point[distinct], others.point])
    refined = newton_maximise_each(sample, bounds, np.unique(starts.round(3), axis=0))
    return _best(sample, bounds, refined, [])


def quick_multistart(sample: ScaledData, bounds: ParameterBounds) -> Optimum:
    """Return the highest optimum from a few spread starts, with no sub-models fitted."""
    starts = _spread_starts(bounds)[:8]
    candidates = newton_maximise_each(sample, bounds, starts, search.SCALE_FIRST, _FIRST_STEPS)
    return _best(sample, bounds, candidates, [])


def _sub_models(bounds: ParameterBounds) -> list[frozenset[int]]:
    """Return the coordinates that each sub-model holds, from the smallest model to the whole.

    If there would be too many, each part of the chain is held whole or not at all.
    """
    shapes = np.flatnonzero(bounds.free)[1:].tolist()
    subsets = [
        frozenset(held)
        for size in range(len(shapes), -1, -1)
        for held in itertools.combinations(shapes, size)
    ]
    if len(shapes) <= _MOST_NESTED:
        return subsets
    places = [*bounds.model.transform.places, -1]
    parts = [{j for j in shapes if places[j] == place} for place in set(places)]
    return [
        held for held in subsets if all(part <= held or held.isdisjoint(part) for part in parts)
    ]


def _just_inside(held: frozenset[int], optima: dict[frozenset[int], Optimum]) -> list[Optimum]:
    """Return the optima of the largest sub-models nested in this one, but for singularities."""
    nested = [more for more in optima if more > held]
    largest = [more for more in nested if not any(more > other for other in nested)]
    return [optima[more] for more in largest if not optima[more].is_singular]


def _holding(bounds: ParameterBounds, held: frozenset[int]) -> tuple[ParameterBounds, np.ndarray]:
    """Return a sub-model's bounds, and which of the whole model's coordinates it has.

    It runs in the smaller model's own kernel, so that even the rounding is that of its own fit.
    """
    if not held:
        return bounds, np.ones(bounds.free.size, bool)
    sub_model = bounds
    for j in held:
        sub_model = sub_model.holding(j, bounds.neutral(j))
    return without_vanished(sub_model)


def _restricted(optimum: Optimum, kept: np.ndarray) -> Optimum:
    """Return an optimum of the whole model in the coordinates that a sub-model keeps."""
    return replace(optimum, point=optimum.point[kept], direction=optimum.direction[kept])


def _extended(optimum: Optimum, kept: np.ndarray) -> Optimum:
    """Return a sub-model's optimum in the whole model's coordinates, of which the rest are 0."""
    point, direction = np.zeros((2, kept.size))
    point[kept], direction[kept] = optimum.point, optimum.direction
    return replace(optimum, point=point, direction=direction)


def _candidates(sample: ScaledData, bounds: ParameterBounds, nested: list[Optimum]) -> Optima:
    """Return where every kind of start leads, for one model and the optima nested in it."""
    maximise = functools.partial(newton_maximise_each, sample)
    tables = [maximise(bounds, _spread_starts(bounds), search.SCALE_FIRST, _FIRST_STEPS)]
    if nested:
        points = Optima.of(nested).point
        tables.append(maximise(bounds, points, steps=_FIRST_STEPS))
        if bounds.free[THETA_COORDINATE]:
            single_components = points[points[:, THETA_COORDINATE] == 0]
            tables.append(
                maximise(bounds, single_components, search.PROFILE_SCAN, _FIRST_STEPS // 2)
            )
    if bounds.free.sum() > 1:
        tables.append(_from_extreme_shapes(sample, bounds, Optima.joined(tables)))
    tables = [_continued(sample, bounds, Optima.joined(tables))]
    for j, kind in enumerate(bounds.kinds):
        # The way to an end of the support that meets the data is too level for a search to finish.
        if kind == coordinates.END and bounds.free[j]:
            so_far = Optima.joined(tables)
            best = so_far.point[np.argsort(-so_far.heights)[:2]]
            at_data = maximise(bounds.holding(j, coordinates.END_AT_DATA), best)
            tables.append(maximise(bounds, at_data.point))
    # At a sub-model's limit this model's own derivatives may overflow, so it is kept as it is.
    tables += [Optima.of([optimum]) for optimum in nested if optimum.status == NO_MAXIMUM]
    return Optima.joined(tables)


def _from_extreme_shapes(sample: ScaledData, bounds: ParameterBounds, so_far: Optima) -> Optima:
    """Return the optima from the best point with each shape dragged far out, where limits lie."""
    best = so_far.point[[so_far.heights.argmax()]]
    shapes = [
        j
        for j, kind in enumerate(bounds.kinds)
        if j > 0 and bounds.free[j] and kind == coordinates.SHAPE
    ]
    starts = [best[:0]]
    for j, side in itertools.product(shapes, (-1, 1)):
        point = best
        for distance in (2.0, 5.0):
            held = bounds.holding(j, np.clip(best[0, j] + side * distance, *bounds.box[:, j]))
            dragged = newton_maximise_each(
                sample, held, point, search.SCALE_FIRST, _FIRST_STEPS // 3
            )
            point = dragged.point
        starts.append(point)
    return newton_maximise_each(sample, bounds, np.concatenate(starts), steps=_FIRST_STEPS)


def _highest_distinct(heights: np.ndarray, most: int) -> np.ndarray:
    """Return the places of the highest few. Those equal to two decimals count as one peak."""
    return np.unique(heights.round(2), return_index=True)[1][-most:]


def _continued(sample: ScaledData, bounds: ParameterBounds, optima: Optima) -> Optima:
    """Return the optima after more steps along each of the highest ridges that were cut short."""
    for steps, most in ((4 * _FIRST_STEPS, 4), (MOST_STEPS, 2)):
        rising = np.flatnonzero(optima.status == NO_MAXIMUM)
        rows = rising[_highest_distinct(optima.value[rising], most)]
        further = newton_maximise_each(sample, bounds, optima.point[rows], steps=steps)
        is_higher = further.heights > optima.heights[rows]
        optima.put(rows[is_higher], further.rows(is_higher))
    return optima


def _spread_starts(bounds: ParameterBounds) -> np.ndarray:
    """Return the neutral point, then others around it. Like coordinates get the same ones."""
    free = np.flatnonzero(bounds.free)
    low, high = bounds.box
    size = 3 + 3 * (free.size - 1) ** 2  # 6 starts for two coordinates, and 51 for five
    points = np.tile(np.clip(0.0, low, high), (size, 1))
    for j, (share, normal) in zip(free, _draws(size, free.size), strict=True):
        by_kind = {
            coordinates.SCALE: 0.5 * normal,
            coordinates.SHAPE: normal,
            coordinates.SHARE: low[j] + (high[j] - low[j]) * np.clip(1.2 * share - 0.1, 0, 1),
            coordinates.GROWTH: 3 * share**2,
            coordinates.END: 4 * share**2,
            THETA_KIND: np.expm1(3.5 * share),
        }
        points[1:, j] = by_kind[bounds.kinds[j]][1:]
    return points


@functools.cache
def _draws(size: int, dimension: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return, for each coordinate, a Latin hypercube's fractions and ever wider normal draws."""
    rng = np.random.default_rng(0)
    widths = np.linspace(1.0, 3.5, size)
    return [
        ((rng.permutation(size) + 0.5) / size, rng.standard_normal(size) * widths)
        for _ in range(dimension)
    ]


def _best(
    sample: ScaledData, bounds: ParameterBounds, candidates: Optima, nested: list[Optimum]
) -> Optimum:
    """Return the highest candidate that is not on its way to a spike.

    If a spike was met and no other candidate is as high as the nested optima, it is the spike.
    """
    likelihood = PlainLikelihood(sample, bounds)
    handicaps = np.where(candidates.status == NO_MAXIMUM, _TIE, 0.0)
    order = np.argsort(-(candidates.heights - handicaps), kind="stable")
    floor = max((optimum.height for optimum in nested), default=-np.inf) - 1e-4
    singular: Optimum | None = None
    for row in order:
        if singular and not candidates.value[row] > floor:
            break
        optimum = flat_peaks.check_flat_peak(likelihood, candidates.at(row))
        times = spikes.spike_times(sample, bounds, optimum)
        if not times.size and not (singular and optimum.status == FAILED):
            spike = singular.spike if singular else None
            return replace(
                optimum,
                spike=spike or spikes.spike_at_an_end(sample, bounds, optimum.point),
                local_maximum=_regular_peak_below(optimum, candidates.rows(order)),
            )
        if not singular and 0 < times.size <= 2:
            singular = replace(optimum, status=NO_MAXIMUM, spike=float(times[0]), is_singular=True)
    return singular or Optimum.failed(bounds.free.size)


def _regular_peak_below(optimum: Optimum, candidates: Optima) -> Optimum | None:
    """Return the first ordinary peak that is lower than an optimum, if that is only a limit."""
    if optimum.status != NO_MAXIMUM:
        return None
    is_peak = (candidates.status == INTERIOR) & (candidates.largest_variance < flat_peaks.FLAT)
    lower = np.flatnonzero(is_peak & (candidates.value < optimum.value))
    return candidates.at(lower[0]) if lower.size else None
