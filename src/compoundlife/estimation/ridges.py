"""Whether a very flat peak is one, and whether a likelihood that keeps rising has any bound."""

import itertools

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.distribution import scaled_terms
from compoundlife.estimation.newton import (
    BOUNDARY,
    FAILED,
    INTERIOR,
    NO_MAXIMUM,
    Maxima,
    newton_maximise,
)
from compoundlife.estimation.parameter_bounds import ParameterBounds
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels.block import DENSITY, DISTRIBUTION, SURVIVAL

LOOSE = 1e4  # a variance at which a peak is not taken on trust
_LEVEL = 1e-5
_SPIKE = 5.0  # at an edge of the support the ratio is 2


def is_doubtful(found: Maxima) -> np.ndarray:
    is_loose = found.looseness > LOOSE
    return is_loose & np.isin(found.status, (INTERIOR, BOUNDARY)) if is_loose.any() else is_loose


def confirmed(data: ScaledData, space: ParameterBounds, found: Maxima, tries: int = 3) -> Maxima:
    """A peak stands if the profile falls on both sides of it, along its flattest direction."""
    if not is_doubtful(found)[0]:
        return found
    point, top, (low, high) = found.point[0], found.loglik[0], space.box
    free = np.flatnonzero((low < point) & (point < high))
    reach = 1 + np.abs(point[free]) / 4
    hessian = data.evaluate(space.model, point[None])["hessian"][0][np.ix_(free, free)]
    if not (free.size and np.isfinite(hessian).all()):
        return found
    flattest = np.linalg.eigh(hessian * np.outer(reach, reach))[1][:, -1]
    # The first coordinate only follows the others.
    lead = np.abs(flattest * np.where(free == 0, 1e-3, 1.0)).argmax()
    direction, j = np.zeros(point.size), free[lead]
    direction[free] = flattest * reach / (flattest * reach)[lead]

    def at(value: float) -> Maxima:
        value = np.clip(value, low[j], high[j])
        starts = [point + direction * (value - point[j]), point]
        return newton_maximise(data, space.holding(j, value), starts)

    outwards = 1.0 if point[j] > 0 else -1.0
    outer, inner = (at(point[j] + side * outwards * (1 + reach[lead])) for side in (1, -1))
    for probe in (inner, outer):
        is_on_bound = probe.point[0, j] in (low[j], high[j])
        if tries and probe.loglik[0] > top + (-1e-9 if is_on_bound else _LEVEL):
            further = newton_maximise(data, space, probe.point)
            if further.status[0] != FAILED:
                return confirmed(data, space, further, tries - 1)
    noise = 1e-13 * abs(top) + (2e-9 if found.looseness[0] < 1e8 else _LEVEL)
    if outer.loglik[0] < top - noise or abs(point[j]) < 3:
        return found
    plain = at(0.0)
    if (
        min(plain.loglik[0], inner.loglik[0]) > top - 1e-8
    ):  # a level ridge, all of whose points are maxima
        return plain._replace(status=found.status) if plain.status[0] == INTERIOR else found
    return found._replace(
        direction=direction[None] * outwards, status=np.array([NO_MAXIMUM], "U10")
    )


def spikes(data: ScaledData, space: ParameterBounds, found: Maxima) -> np.ndarray:
    """The failure times at which the density is far above the probability around them.

    At one or two, the likelihood is growing without bound. At more, it is rounding error.
    """
    model, point = space.model, found.point[0]
    for j, coordinate in enumerate(model.chart.coordinates):
        is_hugging = (
            coordinate.kind == coordinates.END
            and space.free[j]
            and point[j] > coordinates.HUGGING - 8
        )
        if (
            is_hugging
            and data.rows.starts[1]
            and data.evaluate(model, point[None])["gradient"][0, j] > 1e-3
        ):
            times, excess = _excess(data, space, point)
            return times[[excess.argmax()]]
    is_extreme = found.status[0] == NO_MAXIMUM or np.abs(point).max() > 12
    if found.status[0] == FAILED or not (is_extreme and data.rows.starts[1]):
        return np.zeros(0)
    times, excess = _excess(data, space, point)
    return times[excess > np.log(_SPIKE)]


def spike_at_an_end(data: ScaledData, space: ParameterBounds, point: np.ndarray) -> float | None:
    """The same, for an end of the support that some other shape would draw up to the data."""
    kinds = np.array([*(own.kind for own in space.model.chart.coordinates), ""])
    shapes = np.flatnonzero(space.free & np.isin(kinds, (coordinates.SHAPE, coordinates.SCALE)))
    for end in np.flatnonzero(space.free & (kinds == coordinates.END) & bool(data.rows.starts[1])):
        for j, value in itertools.product(shapes, (-3.0, 3.0)):
            tried = point.copy()
            tried[[end, j]] = coordinates.HUGGING, value
            state = data.evaluate(space.model, tried[None])
            if (
                np.isfinite(state["value"][0])
                and 0.1 < state["gradient"][0, end] <= data.rows.weight.sum()
            ):
                times, excess = _excess(data, space, tried)
                return float(times[excess.argmax()])
    return None


@np.errstate(all="ignore")
def _excess(
    data: ScaledData, space: ParameterBounds, point: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each failure time, and the log of its density over the mean density close around it."""
    times, rows = np.unique(data.rows.time[0, : data.rows.starts[1]], return_index=True)
    gaps = np.diff(times, prepend=0.0, append=np.inf)
    half = np.maximum(0.05 * np.minimum(gaps[:-1], gaps[1:]), 1e-7 * times)
    log_of, ends = (
        scaled_terms(space.model, data.frame, point),
        np.array([times - half, times + half]),
    )
    lower, upper = (log_of(term, ends, np.log(ends)) for term in (DISTRIBUTION, SURVIVAL))
    larger, smaller = np.where(lower[1] < upper[0], lower[::-1], upper)
    log_mean = larger + np.log(-np.expm1(smaller - larger) / (2 * half))
    excess = log_of(DENSITY, times, data.rows.log_time[0, rows]) - log_mean
    return times * data.frame.unit, np.nan_to_num(excess, nan=np.inf)
