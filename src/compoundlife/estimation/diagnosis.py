"""What kind of maximum a fit has, or why it has none: first as facts, and then in words.

Code branches on a `Diagnosis`. `describe` makes a fit's message from it, and nothing reads that.
"""

import enum
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from compoundlife.distributions import coordinates
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import THETA_COORDINATE, Model
from compoundlife.distributions.transforms import TimeScale
from compoundlife.documents.quoting import clipped, listing
from compoundlife.estimation.methods import ML
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.prose import listed

INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED = "interior", "boundary", "no-maximum", "failed"
STATUSES = (INTERIOR, BOUNDARY, NO_MAXIMUM, FAILED)


class Obstacle(enum.StrEnum):
    """Why a fit has no estimates. Each member equals its text, as a status does."""

    # With the status `no-maximum`.
    RUNAWAY = "runaway"  # the likelihood keeps rising as parameters tend to their `limits`
    BASELINE_LIMIT = "baseline-limit"  # it rises to the plain baseline, as theta tends to infinity
    SINGULARITY = "singularity"  # it has no peak but the unbounded one at `spike`
    END_OF_SUPPORT = "end-of-support"  # it rises as an end of the support meets the data
    NO_FAILURES = "no-failures"  # no unit has failed
    LEVEL_WITHOUT_FAILURES = "level-without-failures"  # none has, at some level of a factor
    SEPARATION = "separation"  # the coefficients of `terms` run away
    # With the status `failed`.
    SEARCH_FAILED = "search-failed"  # no start led to a peak
    REFUSED = "refused"  # the model cannot take these data


class LocalMaximum(NamedTuple):
    """A regular peak of the objective, and its height. For `ml` that is the log-likelihood."""

    parameters: dict[str, float]
    height: float


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """The facts about a fit's maximum, from which its message is made.

    Attributes
    ----------
    status : str
        `interior`, `boundary`, `no-maximum` or `failed`, as `Fit.status`.
    obstacle : Obstacle or None
        Why there are no estimates, if the status is `no-maximum` or `failed`.
    edges : dict
        The estimates that lie on a closed edge of their domain, by name.
    ends_at_data : tuple of str
        The parameters that are ends of the support, and are estimated at the nearest time.
    has_collapsed : bool
        Whether the best system has a single component, so that the model is its baseline.
    is_determined : bool
        Whether something was estimated, and the data determine the maximum in every direction
        but those in `unidentifiable`.
    unidentifiable : tuple of str
        The parameters that no data could tell apart.
    limits : dict
        The value to which each runaway parameter tends. It is empty on a ridge that has none.
    terms : tuple of str
        The terms whose coefficients run away or, if there is a maximum, are not determined.
    levels_without_failures : dict
        For each factor, the levels at which no unit failed, if that leaves no maximum.
    spike : float or None
        A failure time at which the density, and so the likelihood, can grow without bound.
    local_maximum : LocalMaximum or None
        The highest regular peak, where the likelihood rises above it towards a limit.
    is_complete : bool
        False only for a loaded fit that failed, or whose search does not lead to the saved point
        again. A saved fit holds no diagnosis, so what only the search sees is then unknown:
        `obstacle`, `limits`, `terms`, `levels_without_failures`, `spike` and `local_maximum`.
    """

    status: str
    obstacle: Obstacle | None = None
    edges: dict[str, float] = field(default_factory=FrozenDict)
    ends_at_data: tuple[str, ...] = ()
    has_collapsed: bool = False
    is_determined: bool = False
    unidentifiable: tuple[str, ...] = ()
    limits: dict[str, float] = field(default_factory=FrozenDict)
    terms: tuple[str, ...] = ()
    levels_without_failures: dict[str, tuple[str, ...]] = field(default_factory=FrozenDict)
    spike: float | None = None
    local_maximum: LocalMaximum | None = None
    is_complete: bool = True

    @property
    def is_regular(self) -> bool:
        """Return whether the maximum is interior and determined, with no remark on it."""
        has_remark = self.spike is not None or bool(self.unidentifiable)
        return self.status == INTERIOR and self.is_determined and not has_remark

    @property
    def is_singular(self) -> bool:
        """Return whether the search found only a spike, where the likelihood has no bound."""
        return self.obstacle is Obstacle.SINGULARITY


def parameters_on_edge(model: Model, parameters: Mapping[str, float]) -> list[str]:
    """Return the names of those parameters whose values are on a closed edge of their domain."""
    return [name for name, value in parameters.items() if model.domains[name].has_edge(value)]


def ends_at_data(model: Model, point: np.ndarray) -> tuple[str, ...]:
    """Return the names of the ends of the support that have come up to the data at a point."""
    rows = zip(model.transform.owners, model.transform.coordinates, point, strict=False)
    return tuple(
        name
        for name, coordinate, value in rows
        if coordinate.kind == coordinates.END and value == coordinates.END_AT_DATA
    )


def runaway(
    model: Model, time_scale: TimeScale, point: np.ndarray, direction: np.ndarray
) -> tuple[Obstacle, dict[str, float]]:
    """Return the kind of limit to which a direction leads, and each runaway parameter's limit."""
    theta_coordinate = point[THETA_COORDINATE]
    if model.count is LINDLEY and theta_coordinate == 0 and not direction[:THETA_COORDINATE].any():
        return Obstacle.BASELINE_LIMIT, FrozenDict(theta=math.inf)
    if model.count and theta_coordinate > 5 and direction[THETA_COORDINATE] > 0:
        limit = 0.0 if model.count is LINDLEY else model.count.domain.upper
        return Obstacle.RUNAWAY, FrozenDict(theta=limit)
    return Obstacle.RUNAWAY, FrozenDict(_fastest_parameters(model, time_scale, point, direction))


@np.errstate(all="ignore")
def _fastest_parameters(
    model: Model, time_scale: TimeScale, point: np.ndarray, direction: np.ndarray
) -> dict[str, float]:
    """Return the parameters that move fastest along a direction, with the ends they move to.

    A parameter's speed is relative to its distance from the nearer end of its domain.
    """
    if not direction @ point > 0:  # on a plateau the last step is noise, but the way there is not
        direction = point * (np.abs(point) >= min(np.abs(point).max(), 5))
    step = 1e-3 * direction / np.abs(direction / (1 + np.abs(point))).max()
    here = model.parameters(time_scale, point)
    there = model.parameters(time_scale, point + step)
    speeds, ends = {}, {}
    for name, domain in model.domains.items():
        room = min(here[name] - domain.lower, domain.upper - here[name])
        velocity = (there[name] - here[name]) / (room if room < math.inf else 1 + abs(here[name]))
        ends[name] = domain.upper if velocity > 0 else domain.lower
        if math.isfinite(velocity):
            speeds[name] = abs(velocity)
        elif not domain.has_edge(here[name]) and (room == 0 or math.isinf(here[name])):
            speeds[name] = math.inf  # it has overflowed already
            ends[name] = float(here[name])
    fastest = max((speed for speed in speeds.values() if speed < math.inf), default=0.0)
    return {name: ends[name] for name, speed in speeds.items() if speed > min(0.2 * fastest, 5e-4)}


def describe(diagnosis: Diagnosis, model: Model, method: str, is_all_fixed: bool = False) -> str:
    """Return a fit's message: its diagnosis in words. A refusal's message is its error's."""
    subject = "the likelihood" if method == ML else "the objective"
    if diagnosis.status == FAILED:
        return f"the search found no point from which {subject} could be climbed to a peak"
    if clauses := _covariate_clauses(diagnosis):
        return "; ".join(clauses)
    if diagnosis.status == NO_MAXIMUM:
        clauses = [_limit_clause(diagnosis, model, subject)]
    elif is_all_fixed:
        clauses = ["every parameter is fixed"]
    else:
        clauses = [_maximum_clause(diagnosis, model)]
    if peak := diagnosis.local_maximum:
        where = ", ".join(f"{name} = {value:.4g}" for name, value in peak.parameters.items())
        height = f", with log L = {peak.height:.3f}" if method == ML else ""
        clauses.append(f"a lower, regular peak is at {where}{height}")
    if diagnosis.spike is not None and not diagnosis.is_singular:
        local = "" if diagnosis.status == NO_MAXIMUM else "this is the regular local maximum: "
        unbounded = "elsewhere the likelihood grows without bound"
        clauses.append(f"{local}{unbounded}, {_spike_clause(diagnosis)}")
    if diagnosis.unidentifiable:
        clauses.append(_unidentifiable_clause(diagnosis.unidentifiable))
    return "; ".join(clauses)


def cannot_tell_apart(names: tuple[str, ...]) -> str:
    """Return a clause which says that these parameters are not identifiable."""
    if len(names) == 1:
        return f"{names[0]} has no effect on the distribution"
    return f"no data can tell {listed(names)} apart"


def _unidentifiable_clause(names: tuple[str, ...]) -> str:
    """Return `cannot_tell_apart`, with what follows from it for the estimates."""
    clause = cannot_tell_apart(names)
    if len(names) > 1:
        clause += ", so these values are one choice among many, with no standard errors"
    return clause


def _covariate_clauses(diagnosis: Diagnosis) -> list[str]:
    """Return the whole message if the trouble is one that only a regression has, or else []."""
    terms = listing(list(diagnosis.terms))
    if diagnosis.obstacle is Obstacle.LEVEL_WITHOUT_FAILURES:
        return [
            f"no unit with {clipped(factor)} = {listing(list(levels))} has failed, so the "
            "likelihood keeps rising with their lives. Leave them out, or merge them with "
            "another level"
            for factor, levels in diagnosis.levels_without_failures.items()
        ]
    if diagnosis.obstacle is Obstacle.SEPARATION:
        return [
            f"the likelihood keeps rising as the coefficient of {terms} runs away, as it "
            "does if a term sets apart units that have not failed, or that need no such parameter"
        ]
    if diagnosis.obstacle is Obstacle.END_OF_SUPPORT:
        return ["the likelihood keeps rising as an end of the support meets the data; fix that end"]
    if diagnosis.terms:
        return [f"no data can tell the effects of {terms} from the rest of the model"]
    return []


def _maximum_clause(diagnosis: Diagnosis, model: Model) -> str:
    """Return the words that say where a maximum is."""
    clause = "the maximum is inside the parameters' domain"
    if diagnosis.status == BOUNDARY:
        places = [f"{name} = {value:g}" for name, value in diagnosis.edges.items()]
        places += [f"where {name} meets the data" for name in diagnosis.ends_at_data]
        clause = "the maximum is on the edge"
        if places:
            clause += f" {' and '.join(places)}"
        if diagnosis.has_collapsed:
            clause += f"; the model has collapsed to its baseline, {model.component_name}"
    if not diagnosis.is_determined:
        clause += ", but the data do not determine every parameter"
    return clause


def _limit_clause(diagnosis: Diagnosis, model: Model, subject: str) -> str:
    """Return the words that say how the objective rises, where it has no maximum."""
    if diagnosis.is_singular:
        spike = _spike_clause(diagnosis)
        return f"the likelihood grows without bound {spike}, and has no regular maximum"
    if diagnosis.obstacle is Obstacle.BASELINE_LIMIT:
        baseline = model.component_name
        return f"{subject} rises as theta tends to infinity, where the model is plain {baseline}"
    moves = [f"{name} tends to {_limit_text(limit)}" for name, limit in diagnosis.limits.items()]
    way = " and ".join(moves) if moves else "the parameters move along a ridge"
    rise = f"{subject} keeps rising as {way}"
    if diagnosis.obstacle is Obstacle.NO_FAILURES:
        return f"no unit has failed, so {rise}, and the data give only one-sided bounds"
    return rise


def _limit_text(limit: float) -> str:
    if math.isinf(limit):
        return "infinity" if limit > 0 else "-infinity"
    return f"{limit:g}"


def _spike_clause(diagnosis: Diagnosis) -> str:
    return f"as the density becomes a spike at the failure time {diagnosis.spike:g}"
