"""The global maximum of a regression's likelihood.

Given the time ratios, what is left is a plain fit to the adjusted times, whose search is thorough.
So that search alternates with a local one in every coordinate, until neither gains.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import validity
from compoundlife.distributions.models import THETA_COORDINATE, Model, parameters_by_name
from compoundlife.estimation import flat_peaks, global_search
from compoundlife.estimation.diagnosis import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.mle import check_zero_allowed, fit_without_covariates
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.likelihood import (
    RegressionData,
    RegressionLikelihood,
    observed_weights,
    preference,
    regression_likelihood,
)
from compoundlife.estimation.regression.terms import TIME
from compoundlife.estimation.results import Fit, fit_at, solution

SUBSAMPLE_ROWS = 10_000  # with over twice as many rows, the search is made on a sample of them
_THETA_COORDINATES = (0.4, 1.5, 4.0)  # at which the other coordinates are fitted afresh
_MOST_TURNS = 4


def fit_regression(
    data: SurvivalData,
    design: Design,
    scaled_data: RegressionData,
    model: Model,
    fixed: Mapping[str, float] | None,
) -> Fit:
    """Return a regression's fit by maximum likelihood. `scaled_data` is of this data and design."""
    fixed = model.check(parameters_by_name(fixed), partial=True)
    if scaled_data.sample.has_zero:
        check_zero_allowed(model)
    likelihood = regression_likelihood(scaled_data, design, model, fixed)
    optimum = _global_maximum(likelihood, data, fixed)
    if optimum.status == FAILED:
        optimum = Optimum.failed(optimum.point.size)
    elif design.factors_on_time & design.levels_without_failures(data).keys():
        optimum = replace(optimum, status=NO_MAXIMUM)  # that level's time ratio is unbounded
    if optimum.status in (INTERIOR, BOUNDARY) and validity.is_user_defined(model):
        middle = likelihood.model_point(optimum.point)
        parameters = likelihood.bounds.model.values(likelihood.sample.time_scale, middle)
        validity.check_estimate(model, parameters)
    return fit_at(data, likelihood, optimum, fixed)


@np.errstate(all="ignore")
def confirmed(likelihood: RegressionLikelihood, optimum: Optimum) -> Optimum:
    """Return an optimum with its final status, and the direction of any ridge that it is on."""
    if optimum.status == FAILED:
        return optimum
    if optimum.is_singular:
        return replace(optimum, status=NO_MAXIMUM)
    optimum = replace(flat_peaks.check_flat_peak(likelihood, optimum), adjusted=optimum.adjusted)
    if not (optimum.converged or optimum.direction.any()):  # it ran out of steps on a ridge
        if flattest := flat_peaks.flattest_direction(likelihood, optimum):
            _, direction = flattest
            return replace(optimum, direction=direction * np.sign(direction @ optimum.point))
    elif optimum.adjusted and optimum.status == BOUNDARY and not flat_peaks.is_flat(optimum):
        return replace(optimum, status=NO_MAXIMUM)  # the edge stands for the plain fit's limit
    return optimum


@np.errstate(all="ignore")
def _global_maximum(
    likelihood: RegressionLikelihood, data: SurvivalData, fixed: Mapping[str, float]
) -> Optimum:
    """Return the confirmed optimum. A long sample's is found on some rows, and refined on all."""
    if likelihood.scaled_data.sources.size <= 2 * SUBSAMPLE_ROWS:
        return confirmed(likelihood, _search(likelihood, data, fixed))
    rough = _search(_subsampled(likelihood, data), data, fixed)
    start = rough.point.copy()
    # A coefficient of which the subsample knows next to nothing, as a rare level's, starts at 0.
    is_unknown = np.ones(start.size, bool)
    if rough.hessian is not None:
        is_unknown = -rough.hessian.diagonal() < 1e-3 * data.n / SUBSAMPLE_ROWS
    is_unknown[: likelihood.bounds.model.size] = False
    start[is_unknown] = 0.0
    refined = likelihood.maximise([start])
    if rough.is_singular:
        refined = replace(refined, adjusted=rough.adjusted, is_singular=True)
    return confirmed(likelihood, refined)


def _subsampled(likelihood: RegressionLikelihood, data: SurvivalData) -> RegressionLikelihood:
    """Return the likelihood of a weighted random sample of the rows.

    It has about as many failures as survivors, so that a few failures are all kept.
    """
    has_failed = data.upper < np.inf
    shares = np.minimum(SUBSAMPLE_ROWS / 2 / np.bincount(has_failed, minlength=2).clip(1), 1.0)
    chances = shares[has_failed.view(np.int8)]
    kept = np.random.default_rng(0).random(has_failed.size, np.float32) < chances
    return replace(likelihood, scaled_data=likelihood.scaled_data.reweighted(kept, 1 / chances))


def _search(
    likelihood: RegressionLikelihood, data: SurvivalData, fixed: Mapping[str, float]
) -> Optimum:
    """Return the best optimum from every start, before any test of whether it is a peak."""
    starts = list(_starts(likelihood, data, fixed))
    best = max((_alternate(likelihood, data, fixed, start) for start in starts), key=preference)
    if best.status == FAILED:
        return best
    others = [likelihood.maximise([start]) for start in _at_other_thetas(likelihood, best.point)]
    rival = max([best, *others], key=preference)
    if rival is best:
        return best
    return max([rival, _alternate(likelihood, data, fixed, rival.point)], key=preference)


def _starts(
    likelihood: RegressionLikelihood, data: SurvivalData, fixed: Mapping[str, float]
) -> Iterator[np.ndarray]:
    """Yield starts, of which only the coefficients matter.

    They are 0; and those of the baseline alone, or else of least squares on the log times.
    """
    design, scaled_data, model = likelihood.design, likelihood.scaled_data, likelihood.bounds.model
    no_effects = np.zeros(likelihood.box.shape[1])
    if TIME not in design.targets or scaled_data.sources.size < SUBSAMPLE_ROWS / 5:
        yield no_effects
    if TIME not in design.targets:
        return
    start = no_effects.copy()
    if model.count and "theta" not in (*fixed, *design.targets):
        baseline = replace(model, count=None, parallel=False, k=1)
        simpler = _search(regression_likelihood(scaled_data, design, baseline, fixed), data, fixed)
        start[model.size :] = simpler.point[baseline.size :]
    else:
        columns, rows = likelihood.layout.predictors[0].columns, likelihood.sample.rows
        roots = np.sqrt(observed_weights(rows))
        matrix = np.vstack([scaled_data.matrix[columns], np.ones(roots.size)]) * roots
        start[model.size :][columns] = np.linalg.lstsq(matrix.T, rows.log_time[0] * roots)[0][:-1]
    yield start


def _alternate(
    likelihood: RegressionLikelihood,
    data: SurvivalData,
    fixed: Mapping[str, float],
    start: np.ndarray,
) -> Optimum:
    """Return the optimum of turns between a plain fit to the adjusted times and a local search."""
    model = likelihood.bounds.model
    best = replace(Optimum.failed(start.size), point=start, converged=False)
    for _ in range(_MOST_TURNS):
        plain = fit_without_covariates(
            data, model.holding(()), None, fixed, likelihood.adjusted(best.point)
        )
        if plain.status == FAILED:
            break
        coefficients = best.point[model.size :]
        starts = [np.append(point, coefficients) for point in _located(likelihood, plain)]
        local = likelihood.maximise(starts)
        has_gained = local.height > best.height + 1e-6
        best = replace(
            local if has_gained else best,
            adjusted=plain.diagnosis if plain.status == NO_MAXIMUM else None,
            is_singular=plain.diagnosis.is_singular,
        )
        if not has_gained:
            break
    return best


def _located(likelihood: RegressionLikelihood, plain: Fit) -> Iterator[np.ndarray]:
    """Yield a plain fit in the regression's coordinates; and again, off any edge of a link."""
    layout, inside = likelihood.layout, solution(plain)
    point = inside.point.copy()
    if inside.model.held != layout.model.held:
        transform = layout.model.transform
        point[:THETA_COORDINATE] = transform.locate(layout.time_scale, plain.parameters)
    point = np.nan_to_num(point).clip(*layout.bounds.box)
    moderate = point.copy()
    for j, link in layout.links.items():
        point[j] = np.clip(link.predictor_at(point[j]), *link.limits)
        moderate[j] = link.moderate(point[j])
    yield point
    if (moderate != point).any():
        yield moderate


def _at_other_thetas(likelihood: RegressionLikelihood, point: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the best points with theta held at each of a few values, if it is free.

    The time ratios and the count can make up for one another, which turns would not find.
    """
    layout, bounds = likelihood.layout, likelihood.bounds
    if not bounds.free[THETA_COORDINATE]:
        return
    size = layout.model.size
    adjusted = likelihood.adjusted(point)
    for value in _THETA_COORDINATES:
        held = bounds.holding(THETA_COORDINATE, min(value, bounds.box[1, THETA_COORDINATE] / 2))
        start = np.append(global_search.quick_maximum(adjusted, held).point, point[size:])
        for j, link in layout.links.items():
            start[j] = link.moderate(link.predictor_at(start[j]))
        for predictor in layout.parameter_predictors:
            start[size:][predictor.columns] = 0.0
        if np.isfinite(start).all():
            yield likelihood.maximise([start], holding=(size - 1, start[size - 1])).point
