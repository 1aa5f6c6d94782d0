"""A profile-likelihood limit: the most that a quantity can be, with the likelihood above a floor.

The floor is the maximum of the log-likelihood less half the chi-squared quantile, on one degree of
freedom, at the confidence level.

The quantity's profile is traced by the quadratic penalty method, which maximises

    loglik - weight / 2 * (how far the quantity is short of a target)^2.

Each such maximum is an exact point of the profile, and the Lagrange multiplier there, the weight
times the shortfall, is the profile's slope. Such points bracket the limit and close in on it. The
same penalised likelihood is then maximised from fits all over the region. A point beyond the limit
and above the floor would score higher than the limit's own, so the limit stands only if none does.

`local_limits` is a far quicker way, for a likelihood that is trusted to have one plain peak.
Nothing here knows of a model, or of how many parameters it has.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compoundlife.estimation.derivatives import Derivatives, Objective
from compoundlife.estimation.trust_region import (
    TrustRegionResult,
    quadratic_model,
    trust_region_maximise,
)
from compoundlife.inference.interval import WhyMissing

_AT_FLOOR = 2e-4  # in log-likelihood; the profile's slope then gives the rest
_CONVERGED = 5e-4  # the most that a search may have left to gain
_GAIN_BEYOND_LIMITS = 0.05  # the most that a search e times wider may promise
_MOST_TARGETS, _MOST_RESTARTS = 50, 8
_MOST_LOCAL_STEPS = 16


class ProfileTrace(NamedTuple):
    """The best fit at each of a rising series of values of one coordinate."""

    coordinate: int
    points: np.ndarray
    logliks: np.ndarray


@dataclass(frozen=True)
class LikelihoodRegion:
    """A likelihood region: the fits whose log-likelihood is at least `floor`."""

    loglik: Objective
    estimate: np.ndarray
    top: float  # the log-likelihood at the estimate
    floor: float
    box: np.ndarray  # lower and upper bounds; equal ones hold a coordinate
    is_search_limit: np.ndarray  # which bounds only end the search, and are not edges of the domain
    traces: Sequence[ProfileTrace] = ()
    # Three points each, on the way out along a trace that has levelled off above the floor.
    escapes: Sequence[np.ndarray] = ()


class ProfileLimit(NamedTuple):
    """An upper limit of a quantity over a likelihood region."""

    value: float  # infinite if the data set no limit; nan if it could not be verified
    reason: WhyMissing | None = None  # for a nan
    highest: float = -math.inf  # the highest log-likelihood met on the way


class _ProfilePoint(NamedTuple):
    """A maximum of the penalised likelihood, which is a point of the quantity's profile."""

    point: np.ndarray
    value: float  # of the quantity
    loglik: float
    multiplier: float = 0.0  # minus the profile's slope
    converged: bool = True
    gain_beyond_limits: float = 0.0  # what it might gain if the search were e times wider


class _Penalty(NamedTuple):
    """A quadratic penalty on the quantity's falling short of a target.

    If the profile has the expected multiplier, the maximum is short by the expected shortfall.
    """

    target: float
    shortfall: float
    multiplier: float

    @property
    def weight(self) -> float:
        """Return the penalty's second derivative."""
        return self.multiplier / self.shortfall

    def score(self, at: _ProfilePoint) -> float:
        """Return the penalised log-likelihood at a point."""
        return at.loglik - self.weight * max(self.target - at.value, 0) ** 2 / 2

    def penalised(self, loglik: Derivatives, quantity: Derivatives) -> Derivatives:
        """Return the penalised log-likelihood with its derivatives, at many points."""
        weight = self.weight
        short = self.target - quantity.value
        penalty = quantity.chain(-weight * short**2 / 2, weight * short, -weight)
        return (loglik + penalty).replaced(short <= 0, loglik)


@np.errstate(all="ignore")
def upper_limit(region: LikelihoodRegion, quantity: Objective, end: float) -> ProfileLimit:
    """Return the greatest value over the region of a quantity on a log-like scale.

    From `end` on, the quantity counts as infinite.
    """
    search = _LimitSearch(region, quantity, end)
    limit = search.run()
    return limit._replace(highest=search.highest)


class _LimitSearch:
    """The state of the search for one limit."""

    def __init__(self, region: LikelihoodRegion, quantity: Objective, end: float) -> None:
        self.region = region
        self.quantity = quantity
        self.end = end
        self.highest = max([region.top, *(trace.logliks.max() for trace in region.traces)])
        self.drop = region.top - region.floor
        self.noise = 1e-9 + 1e-13 * abs(region.top)  # a sum of millions of terms is no more exact
        self.passed: list[_ProfilePoint] = []  # above the floor, and clear of the search's limits
        self.origin = 0.0  # the quantity's value where the search starts
        self.stride = 1.0  # the first step from there

    def run(self) -> ProfileLimit:
        """Return the limit, once no search from another start gives a point beyond it."""
        for path in self.region.escapes:
            early, late = np.diff(self.quantity(path).value)
            if early > 0 and late > max(0.02, 0.9 * early):
                return ProfileLimit(math.inf)
        inner = self._outermost_known()
        if inner is None:
            return ProfileLimit(math.nan, WhyMissing.NOT_COMPUTABLE)
        if inner.value >= self.end:
            return ProfileLimit(math.inf)
        if inner.value == -math.inf or not (self.region.box[0] < self.region.box[1]).any():
            return ProfileLimit(inner.value)
        self.origin = inner.value
        self.stride = self._first_stride(inner.point)
        last = inner
        for _ in range(_MOST_RESTARTS):
            crossing = self._close_in(inner, last)
            if crossing is None:
                return self._open_or_missing(WhyMissing.PROFILE_NOT_FOLLOWED)
            if crossing.gain_beyond_limits > _GAIN_BEYOND_LIMITS:
                return self._open_or_missing(WhyMissing.BEYOND_SEARCH)
            if crossing.value >= self.end:
                return ProfileLimit(math.inf)
            rival = self._rival(crossing)
            if rival is None:
                slack = crossing.loglik - self.region.floor
                return ProfileLimit(crossing.value + slack / crossing.multiplier)
            inner, last = crossing, rival
        return ProfileLimit(math.nan, WhyMissing.NOT_SETTLED)

    def _open_or_missing(self, reason: WhyMissing) -> ProfileLimit:
        return ProfileLimit(math.inf) if self._has_levelled() else ProfileLimit(math.nan, reason)

    def _outermost_known(self) -> _ProfilePoint | None:
        """Return the traces' point in the region with the greatest quantity, if any has a value."""
        region = self.region
        points = np.vstack([region.estimate, *(trace.points for trace in region.traces)])
        logliks = np.hstack([region.top, *(trace.logliks for trace in region.traces)])
        points, logliks = points[logliks >= region.floor], logliks[logliks >= region.floor]
        values = self.quantity(points).value
        if not (values > -np.inf).any():  # as the log of a parameter that is estimated as 0
            steps = np.kron(10.0 ** -np.arange(1, 8, 2)[:, None], np.eye(points.shape[1]))
            points = (region.estimate + np.vstack([steps, -steps])).clip(*region.box)
            logliks = region.loglik(points).value
            values = np.where(logliks >= region.floor, self.quantity(points).value, np.nan)
        if np.isnan(values).all():
            return None
        best = np.nanargmax(np.maximum(values, -1e300))
        return _ProfilePoint(points[best], values[best], logliks[best])

    def _first_stride(self, point: np.ndarray) -> float:
        """Return the Wald interval's half-width, cut short in directions that are flat."""
        region, at = self.region, point[None]
        model = quadratic_model(at, region.loglik(at), (region.box[0] < region.box[1])[None])
        slopes = self.quantity(at).gradient @ model.directions[0]
        stride = math.sqrt(2 * self.drop * (slopes**2 / (model.curvatures + 2 * self.drop)).sum())
        return min(stride, 2.0) if stride > 1e-12 else 1e-3

    def _close_in(self, inner: _ProfilePoint, last: _ProfilePoint) -> _ProfilePoint | None:
        """Return where the profile crosses the floor, or None if that cannot be found.

        It steps out from `inner` until a point is below the floor, and then narrows the bracket,
        by Newton's steps from the `last` point where they converge and by bisection elsewhere.
        """
        floor = self.region.floor
        outer: _ProfilePoint | None = None
        longest_step = self.stride
        inside_in_a_row = 0
        misses = [math.inf] * 2
        for _ in range(_MOST_TARGETS):
            if self._is_limit(last):
                return last
            wanted, multiplier = self._newton_step(last)
            shortfall = math.inf
            misses.append(abs(last.loglik - floor))
            is_converging = last.converged and misses[-1] < 0.7 * misses[-3]
            if outer is None:
                if wanted > inner.value + longest_step:
                    wanted = inner.value + longest_step
                    multiplier = 2 * self.drop / longest_step
            elif not (inner.value < wanted < outer.value and is_converging):
                width = outer.value - inner.value
                wanted = inner.value + width / 2
                shortfall = width / 4
                multiplier = (inner.loglik - max(outer.loglik, floor - 20)) / width
            shortfall = min(shortfall, self._shortfall(wanted, multiplier))
            penalty = _Penalty(wanted + shortfall, shortfall, multiplier)
            starts = [inner.point] if last is inner else [inner.point, last.point]
            last = self._profile_point(penalty, np.array(starts))
            if not last.converged:  # it is crawling along a curved ridge, which a trace has mapped
                last = self._from_all_traces(penalty, last)

            if last.loglik >= floor:
                if last.converged and not last.gain_beyond_limits:
                    self.passed.append(last)
                longest_step = max(longest_step, 2.5 * (last.value - inner.value))
                longest_step = min(longest_step, max(self.end - last.value, 0) + 1)
                if last.value >= inner.value:
                    inner = last
                inside_in_a_row += 1
                # The point below the floor may have been on a poor peak, so it is soon dropped.
                if outer is not None and (inside_in_a_row > 3 or inner.value >= outer.value):
                    outer = None
            elif last.value > inner.value:
                outer = last._replace(value=min(last.value, penalty.target))
                inside_in_a_row = 0
            else:
                last = inner
                longest_step /= 4
        return None

    def _is_limit(self, at: _ProfilePoint) -> bool:
        """Return whether a point is on the floor, or has the quantity at its very greatest."""
        slack = at.loglik - self.region.floor
        if slack >= 0 and at.value >= self.end:
            return True
        if not (at.converged and at.multiplier > 0):
            return False
        if abs(slack) < _AT_FLOOR + 10 * self.noise:
            return True
        least = 1e-7 * min(self.stride, 1)
        if not 0 <= slack < least * at.multiplier:
            return False
        lower, upper = self.region.box[:, None]
        unpenalised = trust_region_maximise(self.quantity, at.point[None], lower, upper, least, 0)
        return unpenalised.gains[0] < least

    def _newton_step(self, at: _ProfilePoint) -> tuple[float, float]:
        """Return the value at which the profile should meet the floor, and the multiplier there.

        The step is taken on the root of the deviance, which is nearly straight.
        """
        if not at.multiplier > 0:
            return math.inf, 0.0
        slack = at.loglik - self.region.floor
        root = math.sqrt(max(1 - slack / self.drop, 0.0))
        share = max(2 * root / (1 + root), 0.3)
        return at.value + share * slack / at.multiplier, at.multiplier * (2 / share - 1)

    def _shortfall(self, value: float, multiplier: float) -> float:
        """Return a shortfall that is small on the profile's scale, even over a flat stretch."""
        width = max(value - self.origin, self.stride)
        return 0.1 * min(width, 2 * self.drop / multiplier, multiplier * width**2 / self.drop)

    def _maximise(
        self, penalty: _Penalty, starts: np.ndarray, held: np.ndarray | bool, to_beat: float
    ) -> TrustRegionResult:
        """Return the penalised maximum from each start, with its `held` coordinates unmoved."""
        lower, upper = (np.where(held, starts, bound) for bound in self.region.box)
        return trust_region_maximise(
            lambda points: penalty.penalised(self.region.loglik(points), self.quantity(points)),
            starts,
            lower,
            upper,
            self._tolerance(penalty),
            40,
            to_beat,
        )

    def _tolerance(self, penalty: _Penalty) -> float:
        return self.noise + 1e-11 * penalty.multiplier * (1 + abs(penalty.target))

    def _profile_point(
        self, penalty: _Penalty, starts: np.ndarray, to_beat: float = -math.inf
    ) -> _ProfilePoint:
        """Return the best penalised maximum from some starts."""
        region = self.region
        result = self._maximise(penalty, starts, False, to_beat)
        best = int(result.values.argmax())
        point = result.points[best]
        value = self.quantity(point[None]).value[0]
        loglik = region.loglik(point[None]).value[0]
        self.highest = max(self.highest, loglik)
        is_at_limit = (region.is_search_limit & (point == region.box)).any(axis=0)
        return _ProfilePoint(
            point,
            value,
            loglik,
            multiplier=penalty.weight * max(penalty.target - value, 0.0),
            converged=result.gains[best] < _CONVERGED + 100 * self._tolerance(penalty),
            gain_beyond_limits=np.abs(result.bound_slopes[best] * point)[is_at_limit].sum(),
        )

    def _from_all_traces(self, penalty: _Penalty, known: _ProfilePoint) -> _ProfilePoint:
        """Return the best penalised maximum from a known point, the estimate and every trace.

        Each point of a trace is first maximised with its coordinate held. Those that are higher
        than their neighbours are then let go.
        """
        traces = self.region.traces
        starts = [known.point[None], self.region.estimate[None]]
        if traces:
            points = np.vstack([trace.points for trace in traces])
            sizes = [len(trace.points) for trace in traces]
            coordinates = np.repeat([trace.coordinate for trace in traces], sizes)
            held = np.eye(points.shape[1], dtype=bool)[coordinates]
            result = self._maximise(penalty, points, held, penalty.score(known))
            for rows in np.split(np.arange(len(points)), np.cumsum(sizes)[:-1]):
                values = np.pad(result.values[rows].round(6), 1, constant_values=-np.inf)
                is_crest = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])
                starts.append(result.points[rows[is_crest]])
        return self._profile_point(penalty, np.vstack(starts), penalty.score(known))

    def _rival(self, crossing: _ProfilePoint) -> _ProfilePoint | None:
        """Return a higher maximum of the penalised likelihood that gave the crossing, if any."""
        shortfall = self._shortfall(crossing.value, crossing.multiplier)
        for _ in range(4):
            penalty = _Penalty(crossing.value + shortfall, shortfall, crossing.multiplier)
            rival = self._from_all_traces(penalty, crossing)
            to_beat = penalty.score(crossing) + _AT_FLOOR + 100 * self._tolerance(penalty)
            if penalty.score(rival) < to_beat:
                return None
            if (rival.value - crossing.value) * rival.multiplier + rival.loglik > self.region.floor:
                break
            shortfall /= 5  # it slipped back inside the region, where it proves nothing
        return rival

    def _has_levelled(self) -> bool:
        """Return whether the profile fell ever more slowly, towards a level above the floor."""
        spaced: list[_ProfilePoint] = []
        for passed in sorted(self.passed, key=lambda passed: -passed.value):
            if not spaced or passed.value < spaced[-1].value - 0.5:
                spaced.append(passed)
        if len(spaced) < 3:
            return False
        far, middle, near = spaced[:3]
        late = (middle.loglik - far.loglik) / (far.value - middle.value)
        early = (near.loglik - middle.loglik) / (middle.value - near.value)
        if abs(late) < 1e-6:
            return True
        if not 0 < late / early < 0.5:
            return False
        decay = math.log(early / late) / ((far.value - near.value) / 2)
        return 3 * late / decay < far.loglik - self.region.floor


@np.errstate(all="ignore")
def local_limits(
    loglik: Objective,
    estimate: np.ndarray,
    root: np.ndarray,
    box: np.ndarray,
    quantity: Objective,
    z: float,
) -> np.ndarray:
    """Return a quantity's lower and upper profile limits, by Newton's steps from Wald's.

    The steps solve the Lagrange conditions, and look for no second piece of the region. A limit is
    nan if it is not reached, or is not an extreme. R R' is the covariance, for R the `root`.
    """
    missing = np.full(2, np.nan)
    size = root.shape[1]
    sides = np.array([-z, z])
    slopes = quantity(estimate[None]).gradient[0] @ root
    floor = loglik(estimate[None]).value - z**2 / 2
    places = np.outer(sides, slopes / np.linalg.norm(slopes))  # in standard errors
    multipliers = sides / np.linalg.norm(slopes)
    if not np.isfinite(places).all():
        return missing
    for remaining in reversed(range(_MOST_LOCAL_STEPS)):
        points = estimate + places @ root.T
        likelihood, target = loglik(points.clip(*box)), quantity(points.clip(*box))
        system = np.zeros((2, size + 1, size + 1))
        hessian = likelihood.hessian + multipliers[:, None, None] * target.hessian
        system[:, :size, :size] = root.T @ hessian @ root
        system[:, :size, size] = target.gradient @ root
        system[:, size, :size] = likelihood.gradient @ root
        gradient = likelihood.gradient + multipliers[:, None] * target.gradient
        misses = np.column_stack([gradient @ root, likelihood.value - floor])
        is_lost = ~np.isfinite(system.sum(axis=(1, 2)) + misses.sum(axis=1) + target.value)
        system[is_lost] = np.eye(size + 1)
        misses[is_lost] = 0.0
        is_reached = np.abs(misses).max(axis=1) < 1e-5
        if is_reached.all() or not remaining:
            break
        try:
            steps = np.linalg.solve(system, -misses[:, :, None])[:, :, 0]
        except np.linalg.LinAlgError:
            return missing
        steps *= np.minimum(1, 0.6 * z / np.linalg.norm(steps[:, :size], axis=1, keepdims=True))
        places = places + steps[:, :size]
        multipliers = multipliers + steps[:, size]
    # At an extreme, the bordered Hessian has one positive eigenvalue.
    system[:, :size, size] = system[:, size, :size]
    is_extreme = ((np.linalg.eigvalsh(system) > 0).sum(axis=1) == 1) & (multipliers * sides > 0)
    is_inside = (points == points.clip(*box)).all(axis=1)
    return np.where(is_reached & is_extreme & is_inside & ~is_lost, target.value, np.nan)
