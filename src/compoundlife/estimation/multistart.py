"""The highest peak of a likelihood that may have many, for one sample.

A sub-model holds some coordinates at 0, where a generator vanishes and a shape is 1. The smallest
is fitted first. Each larger one is climbed from the peaks of those just inside it, and from a
seeded spread of points, so it never ends below any of them.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation import ridges
from compoundlife.estimation.newton import (
    FAILED,
    INTERIOR,
    MOST_STEPS,
    NO_MAXIMUM,
    Maxima,
    joined,
    newton_maximise_each,
)
from compoundlife.estimation.parameter_bounds import ParameterBounds, without_vanished
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import search

_MOST_NESTED = 5  # coordinates for which every sub-model is fitted
_FIRST_STEPS = 60  # from every start; only the best few climbs go further
_TIE = 1e-6  # a limit must be this much higher than a peak


class Highest(NamedTuple):
    found: Maxima
    spike: float | None = None  # a time at which the density can grow without bound
    is_spike: bool = False  # whether nothing else was found
    regular: Maxima | None = None  # the highest ordinary peak, if what was found is a limit


def multistart(data: ScaledData, space: ParameterBounds, known: Maxima | None = None) -> Highest:
    sample, shapes = data.thinned, [int(j) for j in np.flatnonzero(space.free)[1:]]
    peaks: dict[frozenset[int], Highest] = {}
    for held in _sub_models(space, shapes):
        part = functools.reduce(lambda one, j: one.holding(j, _plainest(space, j)), held, space)
        larger = [other for other in peaks if other > held]
        nested = [peaks[other] for other in larger if not any(other > one for one in larger)]
        inside = [one.found for one in nested if not one.is_spike]
        inside += [known] if known and not held and sample is data else []
        # In the smaller model's own kernel, so that even the rounding is that of its own fit.
        plain, kept = without_vanished(part) if held else (part, np.ones(space.free.size, bool))
        inside = [_restricted(one, kept) for one in inside]
        found = _climb_from_all(sample, plain, inside)
        best = _highest(sample, plain, found, inside)
        peaks[held] = best._replace(found=_extended(best.found, kept))
    if sample is not data:
        firsts = np.unique(found.heights.round(2), return_index=True)[1][-6:]
        starts = joined(
            [found.rows(firsts), *(one.found for one in peaks.values()), known or found.one(0)]
        )
        found = newton_maximise_each(data, space, np.unique(starts.point.round(3), axis=0))
        return _highest(data, space, found, [])
    return peaks[held]


def _restricted(found: Maxima, kept: np.ndarray) -> Maxima:
    point, direction = (np.ascontiguousarray(rows[:, kept]) for rows in found[:2])
    return found._replace(point=point, direction=direction)


def _extended(found: Maxima, kept: np.ndarray) -> Maxima:
    point, direction = np.zeros((2, len(found.point), kept.size))
    point[:, kept], direction[:, kept] = found[:2]
    return found._replace(point=point, direction=direction)


def quick_multistart(data: ScaledData, space: ParameterBounds) -> Highest:
    """From a spread of points alone."""
    return _highest(
        data,
        space,
        newton_maximise_each(data, space, spread(space)[:8], search.SETTLE, _FIRST_STEPS),
        [],
    )


def _plainest(space: ParameterBounds, j: int) -> float:
    return float(np.clip(0.0, *space.box[:, j]))


def _sub_models(space: ParameterBounds, shapes: list[int]) -> list[frozenset[int]]:
    """What each holds, the smallest model first."""
    subsets = [
        frozenset(held)
        for size in range(len(shapes), -1, -1)
        for held in itertools.combinations(shapes, size)
    ]
    if len(shapes) <= _MOST_NESTED:
        return subsets
    places = [*space.model.chart.places, -1]
    owned = [{j for j in shapes if places[j] == place} for place in set(places)]
    return [held for held in subsets if all(own <= held or held.isdisjoint(own) for own in owned)]


def _climb_from_all(data: ScaledData, space: ParameterBounds, inside: list[Maxima]) -> Maxima:
    found = [newton_maximise_each(data, space, spread(space), search.SETTLE, _FIRST_STEPS)]
    if inside:
        points = joined(inside).point
        found.append(newton_maximise_each(data, space, points, steps=_FIRST_STEPS))
        if space.free[THETA_COORDINATE]:
            found.append(
                newton_maximise_each(
                    data,
                    space,
                    points[points[:, THETA_COORDINATE] == 0],
                    search.SCAN,
                    _FIRST_STEPS // 2,
                )
            )
    if space.free.sum() > 1:
        found.append(_from_afar(data, space, joined(found)))
    found = [_finished(data, space, joined(found))]
    for j, coordinate in enumerate(space.model.chart.coordinates):
        if (
            coordinate.kind == coordinates.END and space.free[j]
        ):  # the climb there is too level to finish
            so_far = joined(found)
            best = so_far.point[np.argsort(-so_far.heights)[:2]]
            ends = newton_maximise_each(data, space.holding(j, coordinates.HUGGING), best)
            found.append(newton_maximise_each(data, space, ends.point))
    # At a sub-model's limit, this model's own derivatives may overflow.
    return joined(found + [one for one in inside if one.status[0] == NO_MAXIMUM])


def _from_afar(data: ScaledData, space: ParameterBounds, found: Maxima) -> Maxima:
    """Limits lie where one shape is extreme, so each is dragged there from the best point."""
    best, starts = found.point[[found.heights.argmax()]], [found.point[:0]]
    for j, coordinate in enumerate(space.model.chart.coordinates):
        for side in (-1, 1) if j and space.free[j] and coordinate.kind == coordinates.SHAPE else ():
            point = best
            for distance in (2.0, 5.0):
                held = space.holding(j, np.clip(best[0, j] + side * distance, *space.box[:, j]))
                point = newton_maximise_each(
                    data, held, point, search.SETTLE, _FIRST_STEPS // 3
                ).point
            starts.append(point)
    return newton_maximise_each(data, space, np.concatenate(starts), steps=_FIRST_STEPS)


def _finished(data: ScaledData, space: ParameterBounds, found: Maxima) -> Maxima:
    """Go on with the highest of the climbs that were cut short, one from each ridge."""
    for steps, most in ((4 * _FIRST_STEPS, 4), (MOST_STEPS, 2)):
        rising = np.flatnonzero(found.status == NO_MAXIMUM)
        rows = rising[np.unique(found.loglik[rising].round(2), return_index=True)[1][-most:]]
        further = newton_maximise_each(data, space, found.point[rows], steps=steps)
        is_higher = further.heights > found.heights[rows]
        found.put(rows[is_higher], further.rows(is_higher))
    return found


def spread(space: ParameterBounds) -> np.ndarray:
    """The plainest point, then others around it. Models with like coordinates get the same ones."""
    free, (low, high) = np.flatnonzero(space.free), space.box
    kinds = [*(coordinate.kind for coordinate in space.model.chart.coordinates), ""]
    size = 3 + 3 * (free.size - 1) ** 2
    points = np.tile(np.clip(0.0, low, high), (size, 1))
    for j, (share, normal) in zip(free, _draws(size, free.size), strict=True):
        points[1:, j] = {
            coordinates.SCALE: 0.5 * normal,
            coordinates.SHAPE: normal,
            coordinates.SHARE: low[j] + (high[j] - low[j]) * np.clip(1.2 * share - 0.1, 0, 1),
            coordinates.GROWTH: 3 * share**2,
            coordinates.END: 4 * share**2,
            "": np.expm1(3.5 * share),
        }[kinds[j]][1:]
    return points


@functools.cache
def _draws(size: int, coordinates: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each coordinate, fractions that cover (0, 1) evenly, and wider and wider normals."""
    rng, widths = np.random.default_rng(0), np.linspace(1.0, 3.5, size)
    return [
        ((rng.permutation(size) + 0.5) / size, rng.standard_normal(size) * widths)
        for _ in range(coordinates)
    ]


def _highest(
    data: ScaledData, space: ParameterBounds, found: Maxima, inside: list[Maxima]
) -> Highest:
    """The best that is not on its way to a spike, unless a sub-model fits better."""
    order = np.argsort(-(found.heights - _TIE * (found.status == NO_MAXIMUM)), kind="stable")
    floor, spike = max((one.heights[0] for one in inside), default=-np.inf) - 1e-4, None
    top = found.one(order[0])
    for row in order:
        if spike is not None and not found.loglik[row] > floor:
            break
        one = ridges.confirmed(data, space, found.one(row))
        times = ridges.spikes(data, space, one)
        if not times.size and (spike is None or one.status[0] != FAILED):
            spike = spike or ridges.spike_at_an_end(data, space, one.point[0])
            is_peak = (found.status == INTERIOR) & (found.looseness < ridges.LOOSE)
            lower = order[(is_peak & (found.loglik < one.loglik))[order]]
            is_shown = lower.size and one.status[0] == NO_MAXIMUM
            return Highest(one, spike, regular=found.one(lower[0]) if is_shown else None)
        if spike is None and 0 < times.size <= 2:
            top, spike = one, float(times[0])
    if spike is None:
        return Highest(newton_maximise_each(data, space, top.point * np.nan))
    return Highest(top._replace(status=np.array([NO_MAXIMUM], "U10")), spike, is_spike=True)
