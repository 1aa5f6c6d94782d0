"""A profile-likelihood limit: the most that a quantity can be, with the likelihood above a floor.

The profile is traced by maximising

    loglik - stiffness / 2 * (how far the quantity is short of a target)^2.

Wherever that spring comes to rest is an exact point of the profile, and its tension is the
profile's slope. Such points bracket the limit and close in on it. The same spring is then pulled
from fits all over the region. A point beyond the limit and above the floor would score higher than
the limit's own, so the limit stands only if none does.

Nothing here knows of a model, or of how many parameters it has.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compoundlife.estimation.derivatives import Derivatives, Surface
from compoundlife.estimation.trust_region import Peaks, axes, trust_region_maximise

_AT_CUTOFF = 2e-4  # in log-likelihood; the profile's slope then gives the rest
_SETTLED = 5e-4  # the most that a climb may have left to gain
_BEYOND_WALL = 0.05  # the most that a search e times wider may promise
_MOST_PULLS, _MOST_RESTARTS = 50, 8


class ProfileTrace(NamedTuple):
    """The best fit at each of a rising series of values of one coordinate."""

    coordinate: int
    points: np.ndarray
    logliks: np.ndarray


@dataclass(frozen=True)
class Region:
    """The fits that the data allow: those whose log-likelihood is at least `floor`."""

    loglik: Surface
    estimate: np.ndarray
    top: float
    floor: float
    box: np.ndarray  # lower and upper bounds; equal ones fix a coordinate
    walls: np.ndarray  # which bounds only end the search, and are not edges of the domain
    trails: Sequence[ProfileTrace] = ()
    # Three points each, on the way out along a trail that has levelled off above the floor.
    escapes: Sequence[np.ndarray] = ()


class Limit(NamedTuple):
    value: float  # infinite if the data set no limit; nan if it could not be verified
    reason: str = ""  # for a nan
    highest: float = -math.inf  # the highest log-likelihood met on the way


class _Rest(NamedTuple):
    """Where a spring came to rest."""

    point: np.ndarray
    value: float
    loglik: float
    tension: float = 0.0
    is_settled: bool = True
    beyond_wall: float = 0.0


class Penalty(NamedTuple):
    target: float
    give: float  # how far it stretches under the tension expected
    tension: float

    def height(self, rest: _Rest) -> float:
        return rest.loglik - self.tension / self.give * max(self.target - rest.value, 0) ** 2 / 2

    def score(self, loglik: Derivatives, quantity: Derivatives) -> Derivatives:
        stiffness, short = self.tension / self.give, self.target - quantity.value
        pull = quantity.chain(-stiffness * short**2 / 2, stiffness * short, -stiffness)
        return (loglik + pull).replaced(short <= 0, loglik)


@np.errstate(all="ignore")
def greatest(region: Region, quantity: Surface, end: float) -> Limit:
    """The upper limit of a quantity on a log-like scale. From `end` on, it counts as infinite."""
    search = _Search(region, quantity, end)
    found = search.run()
    return found._replace(highest=search.highest)


class _Search:
    def __init__(self, region: Region, quantity: Surface, end: float) -> None:
        self.region, self.quantity, self.end = region, quantity, end
        self.highest = max([region.top, *(trail.logliks.max() for trail in region.trails)])
        self.drop = region.top - region.floor
        self.noise = 1e-9 + 1e-13 * abs(region.top)  # a sum of millions of terms is no more exact
        self.passed: list[_Rest] = []  # above the floor, and clear of the walls
        self.origin, self.stride = 0.0, 1.0

    def run(self) -> Limit:
        for path in self.region.escapes:
            early, late = np.diff(self.quantity(path).value)
            if early > 0 and late > max(0.02, 0.9 * early):
                return Limit(math.inf)
        inner = self._outermost_known()
        if inner is None:
            return Limit(math.nan, "the quantity cannot be computed near the estimate")
        if inner.value >= self.end or inner.value == -math.inf:
            return Limit(math.inf if inner.value >= self.end else -math.inf)
        if not (self.region.box[0] < self.region.box[1]).any():
            return Limit(inner.value)
        self.origin, self.stride = inner.value, self._first_stride(inner.point)
        last = inner
        for _ in range(_MOST_RESTARTS):
            found = self._close_in(inner, last)
            if found is None or found.beyond_wall > _BEYOND_WALL:
                return Limit(math.inf) if self._has_levelled() else _unverified(found)
            if found.value >= self.end:
                return Limit(math.inf)
            rival = self._rival(found)
            if rival is None:
                return Limit(found.value + (found.loglik - self.region.floor) / found.tension)
            inner, last = found, rival
        return Limit(math.nan, "each search from other starting points moved it further out")

    def _outermost_known(self) -> _Rest | None:
        region = self.region
        points = np.vstack([region.estimate, *(trail.points for trail in region.trails)])
        logliks = np.hstack([region.top, *(trail.logliks for trail in region.trails)])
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
        return _Rest(points[best], values[best], logliks[best])

    def _first_stride(self, point: np.ndarray) -> float:
        """The Wald interval's half-width, cut short in directions that are flat."""
        region, at = self.region, point[None]
        model = axes(at, region.loglik(at), (region.box[0] < region.box[1])[None])
        slopes = self.quantity(at).gradient @ model.directions[0]
        stride = math.sqrt(2 * self.drop * (slopes**2 / (model.curvatures + 2 * self.drop)).sum())
        return min(stride, 2 + abs(self.origin) / 4) if stride > 1e-12 else 1e-3

    def _close_in(self, inner: _Rest, last: _Rest) -> _Rest | None:
        """Step out until the profile is below the floor, then narrow the bracket to the cut-off."""
        outer, floor, longest, insides = None, self.region.floor, self.stride, 0
        misses = [math.inf] * 2
        for _ in range(_MOST_PULLS):
            if self._is_limit(last):
                return last
            wanted, tension = self._aim(last)
            give, width = math.inf, outer.value - inner.value if outer else math.inf
            misses.append(abs(last.loglik - floor))
            is_converging = last.is_settled and misses[-1] < 0.7 * misses[-3]
            if outer is not None and not (inner.value < wanted < outer.value and is_converging):
                wanted, give = inner.value + width / 2, width / 4
                tension = (inner.loglik - max(outer.loglik, floor - 20)) / width
            elif outer is None and wanted > inner.value + longest:
                wanted, tension = inner.value + longest, 2 * self.drop / longest
            give = min(give, self._give(wanted, tension))
            starts = [inner.point, *([] if last is inner else [last.point])]
            spring = Penalty(wanted + give, give, tension)
            last = self._pull(spring, np.array(starts))
            if not last.is_settled:  # it is crawling along a curved ridge, which a trail has mapped
                last = self._survey(spring, last)
            if last.loglik >= floor:
                if last.is_settled and not last.beyond_wall:
                    self.passed.append(last)
                longest = max(longest, 2.5 * (last.value - inner.value))
                longest = min(longest, max(self.end - last.value, 0) + 1)
                inner, insides = last if last.value >= inner.value else inner, insides + 1
                # The point below the floor may have been on a poor peak, so it is soon dropped.
                if outer is not None and (insides > 3 or inner.value >= outer.value):
                    outer = None
            elif last.value > inner.value:
                outer, insides = last._replace(value=min(last.value, wanted + give)), 0
            else:
                last, longest = inner, longest / 4
        return None

    def _is_limit(self, rest: _Rest) -> bool:
        slack = rest.loglik - self.region.floor
        if slack >= 0 and rest.value >= self.end:
            return True
        if not (rest.is_settled and rest.tension > 0):
            return False
        if abs(slack) < _AT_CUTOFF + 10 * self.noise:
            return True
        # Or the quantity is as great as it can be anywhere, and no pull will move it.
        least = 1e-7 * min(self.stride, 1)
        if not 0 <= slack < least * rest.tension:
            return False
        lower, upper = self.region.box[:, None]
        return (
            trust_region_maximise(self.quantity, rest.point[None], lower, upper, least, 0).gains[0]
            < least
        )

    def _aim(self, rest: _Rest) -> tuple[float, float]:
        """Newton's step on the root of the deviance, which is nearly straight; the slope there."""
        slack = rest.loglik - self.region.floor
        if not rest.tension > 0:
            return math.inf, 0.0
        root = math.sqrt(max(1 - slack / self.drop, 0.0))
        share = max(2 * root / (1 + root), 0.3)
        return rest.value + share * slack / rest.tension, rest.tension * (2 / share - 1)

    def _give(self, value: float, tension: float) -> float:
        """Short beside the profile's own scale, and too short to slip back over a flat stretch."""
        width = max(value - self.origin, self.stride)
        return 0.1 * min(width, 2 * self.drop / tension, tension * width**2 / self.drop)

    def _climb(
        self, spring: Penalty, starts: np.ndarray, held: np.ndarray | bool, to_beat: float
    ) -> Peaks:
        lower, upper = (np.where(held, starts, bound) for bound in self.region.box)
        return trust_region_maximise(
            lambda points: spring.score(self.region.loglik(points), self.quantity(points)),
            starts,
            lower,
            upper,
            self._tolerance(spring),
            40,
            to_beat,
        )

    def _tolerance(self, spring: Penalty) -> float:
        return self.noise + 1e-11 * spring.tension * (1 + abs(spring.target))

    def _pull(self, spring: Penalty, starts: np.ndarray, to_beat: float = -math.inf) -> _Rest:
        region, peaks = self.region, self._climb(spring, starts, False, to_beat)
        best = int(peaks.values.argmax())
        point = peaks.points[best]
        value, loglik = (f(point[None]).value[0] for f in (self.quantity, region.loglik))
        self.highest = max(self.highest, loglik)
        on_wall = (region.walls & (point == region.box)).any(axis=0)
        return _Rest(
            point,
            value,
            loglik,
            spring.tension / spring.give * max(spring.target - value, 0.0),
            peaks.gains[best] < _SETTLED + 100 * self._tolerance(spring),
            np.abs(peaks.pressures[best] * point)[on_wall].sum(),
        )

    def _survey(self, spring: Penalty, known: _Rest) -> _Rest:
        """Pull every point of every trail with its coordinate held, then let the best ones go."""
        region, starts = self.region, [known.point[None], self.region.estimate[None]]
        if region.trails:
            points = np.vstack([trail.points for trail in region.trails])
            sizes = [len(trail.points) for trail in region.trails]
            coordinates = np.repeat([trail.coordinate for trail in region.trails], sizes)
            held = np.eye(points.shape[1], dtype=bool)[coordinates]
            peaks = self._climb(spring, points, held, spring.height(known))
            for trail in np.split(np.arange(len(points)), np.cumsum(sizes)[:-1]):
                values = np.pad(peaks.values[trail].round(6), 1, constant_values=-np.inf)
                crests = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])
                starts.append(peaks.points[trail[crests]])
        return self._pull(spring, np.vstack(starts), spring.height(known))

    def _rival(self, found: _Rest) -> _Rest | None:
        """Where the spring that holds `found` comes to a higher rest, if it does anywhere."""
        give = self._give(found.value, found.tension)
        for _ in range(4):
            spring = Penalty(found.value + give, give, found.tension)
            rest = self._survey(spring, found)
            if spring.height(rest) < spring.height(found) + _AT_CUTOFF + 100 * self._tolerance(
                spring
            ):
                return None
            if (rest.value - found.value) * rest.tension + rest.loglik > self.region.floor:
                break
            give /= 5  # it slipped back inside the region, where it proves nothing
        return rest

    def _has_levelled(self) -> bool:
        """Whether the profile was falling ever more slowly, towards a level above the floor."""
        spaced: list[_Rest] = []
        for rest in sorted(self.passed, key=lambda rest: -rest.value):
            if not spaced or rest.value < spaced[-1].value - 0.5:
                spaced.append(rest)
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


def _unverified(found: _Rest | None) -> Limit:
    if found is None:
        return Limit(math.nan, "the profile likelihood could not be followed down to the cut-off")
    return Limit(math.nan, "it lies beyond the range of parameters that can be computed")
