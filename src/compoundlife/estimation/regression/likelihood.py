"""The `Likelihood` of a regression, and the data in the form that its kernel takes."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import components, coordinates
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError
from compoundlife.estimation import diagnosis, identifiability, scaled
from compoundlife.estimation.covariance import inverse_root
from compoundlife.estimation.derivatives import Derivatives, Objective
from compoundlife.estimation.diagnosis import (
    BOUNDARY,
    FAILED,
    INTERIOR,
    NO_MAXIMUM,
    Diagnosis,
    Obstacle,
)
from compoundlife.estimation.likelihood import UnitCovariates, diagnose_point
from compoundlife.estimation.optimum import Optimum
from compoundlife.estimation.parameter_bounds import ParameterBounds, is_inside, restricted
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.regression.coefficient_layout import (
    CoefficientLayout,
    absorbs_time,
    with_separate_coordinates,
)
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.terms import TIME
from compoundlife.estimation.scaled import ScaledData
from compoundlife.estimation.trust_region import trust_region_maximise
from compoundlife.formulas.complex_step import complex_step
from compoundlife.kernels import regression
from compoundlife.kernels.block import WIDTH
from compoundlife.kernels.likelihood import ObservationRows
from compoundlife.kernels.regression import LinearPredictors, RegressionWorkspace

_COLLINEAR = 1e-11  # the share of a column's variance that the earlier ones leave
_MOST_STEPS = 150
_TIE = 1e-6  # in log-likelihood


@dataclass(frozen=True, eq=False)
class RegressionData:
    """The lifetimes and the design in the kernels' order of rows, which every model can share."""

    sample: ScaledData
    sources: np.ndarray  # the row of the data behind each of the sample's
    matrix: np.ndarray  # a row for each of the design's columns, less its centre, over its scale
    centres: np.ndarray
    scales: np.ndarray

    def reweighted(self, kept: np.ndarray, factors: np.ndarray) -> "RegressionData":
        """Return the `kept` rows of the data, each with its weight multiplied by its factor."""
        rows = self.sample.rows
        chosen = np.flatnonzero(kept[self.sources])
        sources = self.sources[chosen]
        fewer = ObservationRows(
            rows.time[0, chosen][None],
            rows.log_time[0, chosen][None],
            rows.weight[chosen] * factors[sources],
            chosen.searchsorted(rows.starts),
        )
        sample = replace(self.sample, rows=fewer)
        return replace(self, sample=sample, sources=sources, matrix=self.matrix.take(chosen, 1))

    def columns(self, kept: list[int]) -> "RegressionData":
        """Return the same rows with only some of the design's columns."""
        return replace(
            self, matrix=self.matrix[kept], centres=self.centres[kept], scales=self.scales[kept]
        )


def regression_data(data: SurvivalData, design: Design) -> RegressionData:
    """Return the data and the design, scaled. A constant or collinear column is refused."""
    sample = scaled.from_survival_data(data)
    sources = np.concatenate([run.sources for run in scaled.runs(data)])
    matrix = np.empty((len(design.columns), sources.size))
    centres, scales = np.empty((2, len(matrix)))
    for j, (row, values) in enumerate(zip(matrix, design.values(), strict=True)):
        values.take(sources, out=row, mode="clip")
        low, high = row.min(), row.max()
        name = clipped(design.columns[j].name)
        if low == high:
            raise InputError(
                f"{name!r} is {low:g} for every unit, so its effect cannot be estimated"
            )
        with np.errstate(all="ignore"):
            centres[j] = row.mean()
            scales[j] = max(high - centres[j], centres[j] - low)
            if not 0 < 1 / scales[j] < np.inf:
                raise InputError(f"{name!r} is too large or too small to compute with; rescale it")
        row -= centres[j]
        row *= 1 / scales[j]
    for target in design.targets:
        places = [j for j, column in enumerate(design.columns) if column.target == target]
        part = matrix[places[0] : places[-1] + 1]
        _check_independent(part @ part.T, [design.columns[j].name for j in places])
    return RegressionData(sample, sources, matrix, centres, scales)


def _check_independent(products: np.ndarray, names: list[str]) -> None:
    """Raise `InputError` at the first column that is a combination of those before it."""
    sizes = np.sqrt(products.diagonal())
    correlations = products / np.outer(sizes, sizes)
    for j in range(1, len(names)):
        shares = np.linalg.solve(correlations[:j, :j], correlations[:j, j])
        if 1 - shares @ correlations[:j, j] < _COLLINEAR:
            others = [name for name, share in zip(names, shares, strict=False) if abs(share) > 1e-6]
            raise InputError(
                f"the term {clipped(names[j])!r} is collinear with {listing(others)}, so their "
                "effects cannot be told apart. Leave one out"
            )


def regression_likelihood(
    scaled_data: RegressionData, design: Design, model: Model, fixed: Mapping[str, float]
) -> "RegressionLikelihood":
    """Return a model's likelihood on the data, with its fixed and redundant coordinates held."""
    model = with_separate_coordinates(model, design, fixed)
    sample = scaled_data.sample
    bounds = restricted(model, sample, fixed, model.held)
    bounds = identifiability.reduced(bounds, sample.time_scale)
    if lost := [name for name in bounds.unidentifiable if name in design.targets]:
        raise ModelRefusal(
            model.name, lambda name: f"no data can tell {lost[0]} from other parameters of {name}"
        )
    centres = scaled_data.centres
    if not absorbs_time(model, {*fixed, *design.targets} - {TIME}):
        # The model holds as it is written only where the terms on time are 0, so they are not
        # centred.
        centres = np.where([column.target == TIME for column in design.columns], 0.0, centres)
    layout = CoefficientLayout(bounds, sample.time_scale, design, centres, scaled_data.scales)
    return RegressionLikelihood(layout, scaled_data)


def preference(optimum: Optimum) -> tuple[bool, bool, float]:
    """Return a sort key: a regular optimum beats a singularity, and convergence breaks a tie."""
    bonus = _TIE if optimum.converged else 0.0
    return optimum.status != FAILED, not optimum.is_singular, optimum.height + bonus


@dataclass(frozen=True, eq=False)
class RegressionLikelihood:
    """The `Likelihood` with covariates. Its kernel takes each row at that row's own point."""

    layout: CoefficientLayout
    scaled_data: RegressionData

    @property
    def sample(self) -> ScaledData:
        """Return the lifetimes, as the kernels take them."""
        return self.scaled_data.sample

    @property
    def bounds(self) -> ParameterBounds:
        """Return the plain model, and the bounds of its own coordinates."""
        return self.layout.bounds

    @property
    def design(self) -> Design:
        """Return the columns that the coefficients multiply."""
        return self.layout.design

    @property
    def box(self) -> np.ndarray:
        """Return the lower and the upper bounds of a point."""
        return self.layout.box

    @property
    def is_search_limit(self) -> np.ndarray:
        """Return which of those bounds only end the search."""
        return self.layout.is_search_limit

    @property
    def tolerance(self) -> float:
        """Return the gain at which `maximise` stops. It grows with a long sum's rounding error."""
        return 1e-11 + 1e-16 * self.scaled_data.sources.size**2

    def objective(self) -> Objective:
        """Return the log-likelihood as a function of points, with its two derivatives."""
        return lambda points: Derivatives(np.vstack([self._at(point).rows for point in points]))

    def maximise(
        self, starts: Sequence[np.ndarray], holding: tuple[int, float] | None = None
    ) -> Optimum:
        """Return the best local maximum from some starts, by the trust-region maximiser."""
        box = self.box.copy()
        if holding:
            coordinate, value = holding
            box[:, coordinate] = np.clip(value, *box[:, coordinate])
        return max((self._maximise_in(box, start) for start in starts), key=preference)

    @np.errstate(all="ignore")
    def _maximise_in(self, box: np.ndarray, start: np.ndarray) -> Optimum:
        """Return the local maximum in a box, with its status before any test of a flat peak."""
        evaluated = {}

        def remembered(points: np.ndarray) -> Derivatives:
            evaluated[points.tobytes()] = derivatives = self._at(points[0])
            return Derivatives(derivatives.rows.copy())

        result = trust_region_maximise(
            remembered, start.clip(*box)[None], box[:1], box[1:], self.tolerance, _MOST_STEPS
        )
        last = evaluated[result.points.tobytes()]
        point, loglik, gain = result.points[0], float(result.values[0]), result.gains[0]
        if loglik == -np.inf:
            return Optimum(point, np.nan, FAILED, np.zeros(point.size), converged=False)
        gradient, hessian = last.gradient[0], last.hessian[0]
        converged = bool(gain < 1e-6 + self.tolerance)
        root = inverse_root(-hessian, is_inside(box, point))
        if converged and gain > 1e-11:  # the last step of a long sample is taken on trust
            step = root @ (gradient @ root)
            if np.abs(step).max() < 1e-3 and (point + step == (point + step).clip(*box)).all():
                point = point + step
                loglik += float(step @ gradient) / 2

        is_low, is_high = (point == box) & (box[0] < box[1])
        low_is_limit, high_is_limit = self.is_search_limit
        outwards = (is_high & high_is_limit).astype(float) - (is_low & low_is_limit)
        if outwards.any() or not converged:
            status = NO_MAXIMUM
        else:
            status = BOUNDARY if (is_low | is_high).any() else INTERIOR
        largest_variance = (root**2).sum(axis=1).max() if root.size else np.inf
        return Optimum(point, loglik, status, outwards, largest_variance, converged, hessian)

    def hessian(self, optimum: Optimum) -> np.ndarray:
        """Return the second derivatives at an optimum, which its search has kept."""
        assert optimum.hessian is not None
        return optimum.hessian

    def covariance_root(self, optimum: Optimum, method: str) -> np.ndarray:
        """Return the root of the inverse of the observed information. The method is always `ml`."""
        return inverse_root(-self.hessian(optimum), is_inside(self.box, optimum.point))

    def model_point(self, point: np.ndarray) -> np.ndarray:
        """Return the plain model's coordinates, for a unit in the middle of the data."""
        return self.layout.middle(point)

    def estimates(self, point: np.ndarray) -> tuple[dict[str, float], dict[str, float]]:
        """Return the parameters, for a unit whose every term is 0, and the coefficients."""
        layout = self.layout
        parameters = layout.model.values(*layout.as_plain(layout.origin.point(point)))
        names = [column.name for column in layout.design.columns]
        coefficients = point[layout.model.size :] * layout.coefficient_factors
        return parameters, dict(zip(names, coefficients.tolist(), strict=True))

    @np.errstate(all="ignore")
    def jacobian(self, point: np.ndarray) -> np.ndarray:
        """Return the derivatives of those `estimates` (rows) in the coordinates (columns)."""
        layout = self.layout

        def parameters(unit_points: np.ndarray) -> list[np.ndarray]:
            return list(layout.model.parameters(*layout.as_plain(unit_points)).values())

        origin = layout.origin.point(point)
        by_unit = complex_step(parameters, origin[:, None], np.eye(origin.size))
        coefficients = np.eye(point.size)[layout.model.size :] * layout.coefficient_factors[:, None]
        return np.vstack([by_unit @ layout.origin.jacobian(point), coefficients])

    def distribution(self, point: np.ndarray, unit: UnitCovariates = None) -> Distribution:
        """Return a unit's lifetime distribution; by default, that of one whose terms are all 0."""
        layout = self.layout
        if unit is None:
            return at_point(layout.model, *layout.as_plain(layout.origin.point(point)))
        return layout.unit(unit).distribution(point)

    @np.errstate(all="ignore")
    def cumulative_hazards(self, point: np.ndarray, times: np.ndarray) -> np.ndarray:
        """Return each row's cumulative hazard, given a time for each row of the data."""
        logs = np.log(times / self.layout.time_scale.unit).clip(-700, 700)
        survivors = np.array([0, 0, *[times.size] * 4])  # every row is in the run that gives S
        rows = ObservationRows(times.copy(), logs, np.ones(times.size), survivors)
        centres, scales = self.scaled_data.centres[:, None], self.scaled_data.scales[:, None]
        matrix = (np.array(list(self.design.values())) - centres) / scales
        return -self._run_kernel(point, rows, matrix, times.size).values

    def adjusted(self, point: np.ndarray) -> ScaledData:
        """Return the sample with each time divided by its unit's time ratio at a point."""
        rows = self.sample.rows
        is_on_time = [column.target == TIME for column in self.design.columns]
        slopes = np.where(is_on_time, point[self.layout.model.size :], 0.0)
        log_ratios = slopes @ self.scaled_data.matrix + slopes @ self._shifts
        logs = (rows.log_time - log_ratios).clip(-700, 700)
        weights = observed_weights(rows)
        spread = np.sqrt(np.cov(logs[0], aweights=weights, ddof=0)) if weights.any() else 1.0
        moved = rows._replace(time=np.exp(logs), log_time=logs)
        return dataclasses.replace(self.sample, rows=moved, spread=np.clip([spread], 0.05, 100.0))

    def diagnose(
        self, optimum: Optimum, data: SurvivalData, fixed: Mapping[str, float], has_covariance: bool
    ) -> Diagnosis:
        """Return the facts about an optimum, with the terms or the levels that are to blame."""
        model, direction = self.layout.model, optimum.direction
        facts = diagnose_point(self, optimum, fixed, is_determined=not direction.any())
        is_moving = np.abs(direction[model.size :]) > 0.1 * np.abs(direction).max()
        terms = tuple(self.design.columns[j].name for j in np.flatnonzero(is_moving))
        if optimum.status != NO_MAXIMUM:
            return replace(facts, terms=terms)
        facts = replace(facts, terms=terms, is_determined=False)
        if levels := self.design.levels_without_failures(data):
            obstacle = Obstacle.LEVEL_WITHOUT_FAILURES
            return replace(facts, obstacle=obstacle, levels_without_failures=FrozenDict(levels))
        if terms:
            return replace(facts, obstacle=Obstacle.SEPARATION)
        if plain := optimum.adjusted:
            return replace(
                facts,
                obstacle=plain.obstacle,
                limits=plain.limits,
                spike=plain.spike,
                local_maximum=plain.local_maximum,
            )
        if any(each.kind == coordinates.END for each in model.holding(()).transform.coordinates):
            return replace(facts, obstacle=Obstacle.END_OF_SUPPORT)
        middle = self.model_point(optimum.point)
        way = direction[: model.size] + 1e-9 * middle  # outwards, if the search gave no direction
        obstacle, limits = diagnosis.runaway(model, self.layout.time_scale, middle, way)
        return replace(facts, obstacle=obstacle, limits=limits)

    @functools.cached_property
    def _shifts(self) -> np.ndarray:
        """Return what to add to the data's centred columns, where the layout's are not centred."""
        return (self.scaled_data.centres - self.layout.centres) / self.scaled_data.scales

    @functools.cached_property
    def _predictor_tables(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the linear predictors for the kernel: their places, and their links' bounds."""
        places, bounds = [], []
        for _, columns, place, link in self.layout.predictors:
            places.append((columns.start, columns.stop, place, link.kind))
            bounds.append((link.low, link.high))
        return np.array(places, np.int64), np.array(bounds, float)

    def _run_kernel(
        self, point: np.ndarray, rows: ObservationRows, matrix: np.ndarray, values: int = 0
    ) -> RegressionWorkspace:
        """Return the kernel's sums over the rows, and the first so many rows' own `values`."""
        layout = self.layout
        size, columns = layout.model.size, layout.scales.size
        jet_length = _second_derivative_rows(size + 1).max() + 1
        middle = np.zeros(size + 1)
        middle[layout.model_places] = point[:size]
        scratch_shapes = (columns,), (len(layout.predictors), 3), (jet_length,), (2,)
        sum_shapes = jet_length, (size + 2 + columns, columns), values
        work = RegressionWorkspace(
            *(np.empty((*shape, WIDTH)) for shape in scratch_shapes), *map(np.zeros, sum_shapes)
        )
        terms = LinearPredictors(
            matrix, self._shifts, point[size:].copy(), middle, *self._predictor_tables
        )
        block = layout.unit_model.block(components.JETS, layout.time_scale)
        regression.evaluate(block, rows, terms, work)
        return work

    def _at(self, point: np.ndarray) -> Derivatives:
        """Return the log-likelihood and its derivatives at a single point."""
        rows, places = self.sample.rows, self.layout.model_places
        rows = rows._replace(time=rows.time[0], log_time=rows.log_time[0])
        work = self._run_kernel(point, rows, self.scaled_data.matrix)
        size = places.size
        result = Derivatives.zeros(1, point.size)
        gradient, hessian = result.gradient[0], result.hessian[0]
        result.value[0] = work.totals[0] + self.sample.log_jacobian[0]
        gradient[:size] = work.totals[1 + places]
        gradient[size:] = work.sums[0]
        mixed, of_coefficients = work.sums[1 + places], work.sums[size + 2 :]
        hessian[:size, :size] = work.totals[_second_derivative_rows(size + 1)[places][:, places]]
        hessian[:size, size:] = mixed
        hessian[size:, :size] = mixed.T
        hessian[size:, size:] = np.where(of_coefficients == 0, of_coefficients.T, of_coefficients)
        held = self.box[0] == self.box[1]  # their derivatives may be infinite
        gradient[held] = hessian[held] = hessian[:, held] = 0.0
        return result


def observed_weights(rows: ObservationRows) -> np.ndarray:
    """Return the rows' weights, with 0 for truncation's rows and for failures at time 0."""
    return np.where(rows.log_time[0] > -230, np.maximum(rows.weight, 0), 0.0)


@functools.cache
def _second_derivative_rows(size: int) -> np.ndarray:
    """Return the place of each second derivative in a jet of so many coordinates."""
    low, high = np.sort(np.indices((size, size)), axis=0)
    return 1 + size + high * (high + 1) // 2 + low
