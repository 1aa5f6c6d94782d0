"""The highest peak of a regression's likelihood.

Given the time ratios, what is left is a plain fit to adjusted times, whose search is thorough. So
that search and a climb in every coordinate take turns, until neither gains.
"""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.estimation import global_search
from compoundlife.estimation.covariance import covariance_root
from compoundlife.estimation.derivatives import Derivatives
from compoundlife.estimation.diagnosis import ONLY_A_SPIKE
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.newton import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.regression.likelihood import Likelihood, likelihood_of
from compoundlife.estimation.regression.terms import TIME
from compoundlife.estimation.results import Fit, solution
from compoundlife.estimation.ridges import LOOSE
from compoundlife.estimation.trust_region import trust_region_maximise

MOST_TO_EXPLORE = 10_000  # rows; beyond twice this, the search is made on a sample of them
_STRENGTHS = (0.4, 1.5, 4.0)
_MOST_STEPS, _MOST_TURNS = 150, 4


class Peak(NamedTuple):
    point: np.ndarray
    loglik: float
    hessian: np.ndarray
    is_settled: bool
    limit: str = ""  # what the plain fit to the adjusted times says, if that has no maximum


class Outcome(NamedTuple):
    peak: Peak
    status: str
    direction: np.ndarray  # in which the likelihood rises, or stays level; 0 if it does neither


def climb(likelihood: Likelihood, start: np.ndarray, held: int | None = None) -> Peak:
    box, seen = likelihood.layout.box.copy(), {}
    start = start.clip(*box)
    if held is not None:
        box[:, held] = start[held]

    def remembered(points: np.ndarray) -> Derivatives:
        seen[points.tobytes()] = found = likelihood(points)
        return Derivatives(found.rows.copy())

    tolerance = 1e-11 + 1e-16 * likelihood.sample.sources.size**2
    with np.errstate(all="ignore"):
        found = trust_region_maximise(
            remembered, start[None], box[:1], box[1:], tolerance, _MOST_STEPS
        )
    point, loglik, last = found.points[0], float(found.values[0]), seen[found.points.tobytes()]
    is_settled = bool(found.gains[0] < 1e-6 + tolerance)
    if is_settled and found.gains[0] > 1e-11:  # the last step of a long sample is taken on trust
        root = covariance_root(-last.hessian[0], (box[0] < point) & (point < box[1]))
        step = root @ (last.gradient[0] @ root)
        if np.abs(step).max() < 1e-3 and (point + step == (point + step).clip(*box)).all():
            point, loglik = point + step, loglik + float(step @ last.gradient[0]) / 2
    return Peak(point, loglik, last.hessian[0], is_settled)


@np.errstate(all="ignore")
def highest(likelihood: Likelihood, data: SurvivalData, fixed: Mapping[str, float]) -> Outcome:
    if likelihood.sample.sources.size <= 2 * MOST_TO_EXPLORE:
        return judged(likelihood, _search(likelihood, data, fixed))
    rough = _search(_thinned(likelihood, data), data, fixed)
    size, start = likelihood.layout.model.size, rough.point.copy()
    is_unknown = -rough.hessian.diagonal() < 1e-3 * data.n / MOST_TO_EXPLORE  # as a rare level is
    start[size:] *= ~is_unknown[size:]
    found = climb(likelihood, start)
    return judged(likelihood, found._replace(limit=rough.limit * (ONLY_A_SPIKE in rough.limit)))


def _thinned(likelihood: Likelihood, data: SurvivalData) -> Likelihood:
    """About as many failures as survivors, so that a few failures are all kept."""
    failed = data.upper < np.inf
    shares = np.minimum(MOST_TO_EXPLORE / 2 / np.bincount(failed, minlength=2).clip(1), 1.0)
    chances = shares[failed.view(np.int8)]
    kept = np.random.default_rng(0).random(failed.size, np.float32) < chances
    return Likelihood(likelihood.layout, likelihood.sample.rows(kept, 1 / chances))


def _search(likelihood: Likelihood, data: SurvivalData, fixed: Mapping[str, float]) -> Peak:
    starts = list(_starts(likelihood, data, fixed))
    peaks = [_in_turns(likelihood, data, fixed, start) for start in starts]
    best = max(peaks, key=_height)
    if best.loglik > -np.inf:
        peaks += [climb(likelihood, start) for start in _with_other_counts(likelihood, best.point)]
    if (other := max(peaks, key=_height)) is not best:
        best = max([other, _in_turns(likelihood, data, fixed, other.point)], key=_height)
    return best


def _height(peak: Peak) -> float:
    """A peak beats a climb that is no higher and has not ended, and any spike."""
    return peak.loglik + 1e-6 * peak.is_settled - 1e9 * (ONLY_A_SPIKE in peak.limit)


def _starts(
    likelihood: Likelihood, data: SurvivalData, fixed: Mapping[str, float]
) -> Iterator[np.ndarray]:
    """Only their coefficients matter: none, those of least squares, and the baseline's own."""
    layout, sample, model = likelihood.layout, likelihood.sample, likelihood.layout.model
    none = np.zeros(layout.box.shape[1])
    if TIME not in layout.design.targets or sample.sources.size < MOST_TO_EXPLORE / 5:
        yield none
    if TIME not in layout.design.targets:
        return
    columns, own = layout.predictors[0].columns, sample.plain.rows
    start = none.copy()
    if model.count and "theta" not in (*fixed, *layout.design.targets):
        alone = dataclasses.replace(model, count=None, parallel=False, k=1)
        simpler = _search(likelihood_of(sample, layout.design, alone, fixed), data, fixed)
        start[model.size :] = simpler.point[alone.size :]
    else:
        roots = np.sqrt(np.maximum(own.weight, 0) * (own.log_time[0] > -230))
        matrix = np.vstack([sample.matrix[columns], np.ones(roots.size)]) * roots
        start[model.size :][columns] = np.linalg.lstsq(matrix.T, own.log_time[0] * roots)[0][:-1]
    yield start


def _in_turns(
    likelihood: Likelihood, data: SurvivalData, fixed: Mapping[str, float], start: np.ndarray
) -> Peak:
    layout = likelihood.layout
    best = Peak(start, -np.inf, np.zeros((start.size, start.size)), False)
    for _ in range(_MOST_TURNS):
        plain = fit_record(
            data, layout.model.holding(()), None, fixed, likelihood.adjusted(best.point)
        )
        if plain.status == FAILED:
            break
        limit = plain.message * (plain.status == NO_MAXIMUM)
        own, slopes = _located(likelihood, plain), best.point[layout.model.size :]
        found = max((climb(likelihood, np.append(one, slopes)) for one in own), key=_height)
        if not found.loglik > best.loglik + 1e-6:
            return best._replace(limit=limit)
        best = found._replace(limit=limit)
    return best


def _located(likelihood: Likelihood, plain: Fit) -> Iterator[np.ndarray]:
    """A plain fit in the regression's coordinates; and just inside any edge that a link has."""
    layout, own = likelihood.layout, solution(plain)
    point = own.point.copy()
    if own.model.held != layout.model.held:
        point[:THETA_COORDINATE] = layout.model.chart.locate(layout.frame, plain.parameters)
    point = np.nan_to_num(point).clip(*layout.space.box)
    inside = point.copy()
    for j, link in layout.links.items():
        point[j] = np.clip(link.undo(point[j]), *link.ends)
        inside[j] = link.moderate(point[j])
    yield point
    if (inside != point).any():
        yield inside


def _with_other_counts(likelihood: Likelihood, point: np.ndarray) -> Iterator[np.ndarray]:
    """The time ratios and the count can make up for one another, which turns would not find."""
    layout = likelihood.layout
    last, adjusted = layout.model.size - 1, likelihood.adjusted(point)
    for strength in _STRENGTHS if layout.space.free[THETA_COORDINATE] else ():
        space = layout.space.holding(
            THETA_COORDINATE, min(strength, layout.space.box[1, THETA_COORDINATE] / 2)
        )
        own = global_search.another(adjusted, space).point[0]
        for j, link in layout.links.items():
            own[j] = link.moderate(link.undo(own[j]))
        start = np.append(own, point[last + 1 :])
        for column in (one.columns for one in layout.predictors if one.target != TIME):
            start[last + 1 :][column] = 0.0
        if np.isfinite(start).all():
            yield climb(likelihood, start, held=last).point


def judged(likelihood: Likelihood, peak: Peak, tries: int = 3) -> Outcome:
    """A very flat peak stands only if the profile falls on both sides of it."""
    layout, point = likelihood.layout, peak.point
    (low, high), nowhere = layout.box, np.zeros(point.size)
    if not peak.loglik > -np.inf:
        return Outcome(peak, FAILED, nowhere)
    beyond = (layout.walls[1] & (point >= high)) * 1.0 - (layout.walls[0] & (point <= low))
    if beyond.any() or ONLY_A_SPIKE in peak.limit:
        return Outcome(peak, NO_MAXIMUM, beyond)
    free = (low < point) & (point < high)
    status = BOUNDARY if (~free & (low < high)).any() else INTERIOR
    root = covariance_root(-peak.hessian, free)
    if peak.is_settled and root.size and (root**2).sum(axis=1).max() < LOOSE:
        return Outcome(peak, NO_MAXIMUM if peak.limit and status == BOUNDARY else status, nowhere)
    direction, reach = nowhere.copy(), 1 + np.abs(point[free]) / 4
    with contextlib.suppress(np.linalg.LinAlgError):
        bends = peak.hessian[np.ix_(free, free)] * np.outer(reach, reach)
        direction[free] = np.linalg.eigh(bends)[1][:, -1] * reach
    lead = int(np.abs(direction / (1 + np.abs(point) / 4) * (np.arange(point.size) > 0)).argmax())
    if not (peak.is_settled and direction[lead]):
        return Outcome(peak, NO_MAXIMUM, direction * np.sign(direction @ point))
    direction *= np.copysign(2 + abs(point[lead]) / 4, point[lead]) / direction[lead]
    outer, inner = (climb(likelihood, point + side * direction, held=lead) for side in (1, -1))
    noise = 1e-7 + 1e-12 * abs(peak.loglik)
    for probe in (inner, outer):
        if tries and probe.loglik > peak.loglik + 1e-5:
            further = climb(likelihood, probe.point)._replace(limit=peak.limit)
            return judged(likelihood, further, tries - 1)
    if outer.loglik < peak.loglik - noise:
        return Outcome(peak, status, nowhere)
    plainest = climb(likelihood, point - direction * point[lead] / direction[lead], held=lead)
    is_level = min(inner.loglik, plainest.loglik) > peak.loglik - noise
    return Outcome(peak, status if is_level else NO_MAXIMUM, direction)
