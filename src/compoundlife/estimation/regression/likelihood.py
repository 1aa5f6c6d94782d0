"""A regression's log-likelihood, as a surface over its coordinates."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import components
from compoundlife.distributions.models import Model
from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError
from compoundlife.estimation import identifiability, scaled
from compoundlife.estimation.derivatives import Derivatives
from compoundlife.estimation.parameter_bounds import restricted
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.layout import Layout, absorbs_time, with_own_coordinates
from compoundlife.estimation.regression.terms import TIME
from compoundlife.estimation.scaled import ScaledData
from compoundlife.kernels import regression
from compoundlife.kernels.block import WIDTH
from compoundlife.kernels.likelihood import Rows
from compoundlife.kernels.regression import Terms, Work

_COLLINEAR = 1e-11  # the share of a column's variance that the earlier ones leave


@dataclass(frozen=True, eq=False)
class Sample:
    """The data and the design in the kernels' order, which every model can share."""

    plain: ScaledData
    sources: np.ndarray  # the row of the data behind each
    matrix: np.ndarray  # a row for each column, less its centre, over its scale
    centres: np.ndarray
    scales: np.ndarray

    def rows(self, kept: np.ndarray, factors: np.ndarray) -> "Sample":
        """Some rows of the data, each with its weight times a factor."""
        chosen, own = np.flatnonzero(kept[self.sources]), self.plain.rows
        sources, starts = self.sources[chosen], chosen.searchsorted(own.starts)
        weight = own.weight[chosen] * factors[sources]
        thin = Rows(own.time[0, chosen][None], own.log_time[0, chosen][None], weight, starts)
        plain = dataclasses.replace(self.plain, rows=thin)
        return Sample(plain, sources, self.matrix.take(chosen, 1), self.centres, self.scales)

    def columns(self, kept: list[int]) -> "Sample":
        return Sample(
            self.plain, self.sources, self.matrix[kept], self.centres[kept], self.scales[kept]
        )


def sample_of(data: SurvivalData, design: Design) -> Sample:
    plain = scaled.from_survival_data(data)
    sources = np.concatenate([own for *_, own in scaled.runs(data)])
    matrix = np.empty((len(design.columns), sources.size))
    centres, scales = np.empty((2, len(matrix)))
    for j, (row, values) in enumerate(zip(matrix, design.values(), strict=True)):
        values.take(sources, out=row, mode="clip")
        centres[j], low, high = row.mean(), row.min(), row.max()
        if low == high:
            name = clipped(design.columns[j].name)
            raise InputError(
                f"{name!r} is {low:g} for every unit, so its effect cannot be estimated"
            )
        scales[j] = max(high - centres[j], centres[j] - low)
        row -= centres[j]
        row *= 1 / scales[j]
    for target in design.targets:
        own = [at for at, column in enumerate(design.columns) if column.target == target]
        part = matrix[own[0] : own[-1] + 1]
        _check_independent(part @ part.T, [design.columns[at].name for at in own])
    return Sample(plain, sources, matrix, centres, scales)


def _check_independent(products: np.ndarray, names: list[str]) -> None:
    sizes = np.sqrt(products.diagonal())
    products = products / np.outer(sizes, sizes)
    for j in range(1, len(names)):
        shares = np.linalg.solve(products[:j, :j], products[:j, j])
        if 1 - shares @ products[:j, j] < _COLLINEAR:
            others = [name for name, share in zip(names, shares, strict=False) if abs(share) > 1e-6]
            raise InputError(
                f"the term {clipped(names[j])!r} is collinear with {listing(others)}, so their "
                "effects cannot be told apart. Leave one out"
            )


def likelihood_of(
    sample: Sample, design: Design, model: Model, fixed: Mapping[str, float]
) -> "Likelihood":
    model, frame = with_own_coordinates(model, design, fixed), sample.plain.frame
    space = identifiability.reduced(restricted(model, sample.plain, fixed, model.held), frame)
    if lost := [name for name in space.confounded if name in design.targets]:
        raise InputError(f"no data can tell {lost[0]} from other parameters of {model.name}")
    centres = sample.centres
    if not absorbs_time(model, {*fixed, *design.targets} - {TIME}):
        # The model holds as it is written only where the terms are 0.
        centres = centres * [column.target != TIME for column in design.columns]
    return Likelihood(Layout(space, frame, design, centres, sample.scales), sample)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A `Surface`."""

    layout: Layout
    sample: Sample

    def __call__(self, points: np.ndarray) -> Derivatives:
        return Derivatives(np.array([self._at(point) for point in points]))

    @functools.cached_property
    def _shifts(self) -> np.ndarray:
        """What the sample's columns lack, where the layout's are not centred."""
        return (self.sample.centres - self.layout.centres) / self.sample.scales

    def log_ratios(self, point: np.ndarray) -> np.ndarray:
        is_of_time = [column.target == TIME for column in self.layout.design.columns]
        slopes = point[self.layout.model.size :] * is_of_time
        return slopes @ self.sample.matrix + slopes @ self._shifts

    def adjusted(self, point: np.ndarray) -> ScaledData:
        """The sample with each time divided by its unit's time ratio."""
        plain = self.sample.plain
        logs = (plain.rows.log_time - self.log_ratios(point)).clip(-700, 700)
        weights = np.maximum(plain.rows.weight, 0) * (plain.rows.log_time[0] > -230)
        spread = np.sqrt(np.cov(logs[0], aweights=weights, ddof=0)) if weights.any() else 1.0
        moved = plain.rows._replace(time=np.exp(logs), log_time=logs)
        return dataclasses.replace(plain, rows=moved, spread=np.clip([spread], 0.05, 100.0))

    @functools.cached_property
    def _predictors(self) -> tuple[np.ndarray, np.ndarray]:
        found = self.layout.predictors
        places = [(one.columns.start, one.columns.stop, one.place, one.link.kind) for one in found]
        return np.array(places, np.int64), np.array([one.link[1:] for one in found], float)

    def _run(self, point: np.ndarray, rows: Rows, matrix: np.ndarray, values: int = 0) -> Work:
        layout = self.layout
        own, size, length = (
            layout.model.size,
            layout.scales.size,
            _seconds(layout.model.size + 1).max() + 1,
        )
        middle = np.zeros(own + 1)
        middle[layout.own_places] = point[:own]
        shapes = (size,), (len(layout.predictors), 3), (length,), (2,)
        work = Work(
            *(np.empty((*shape, WIDTH)) for shape in shapes),
            *map(np.zeros, (length, (own + 2 + size, size), values)),
        )
        terms = Terms(matrix, self._shifts, point[own:].copy(), middle, *self._predictors)
        regression.evaluate(
            layout.unit_model.block(components.JETS, layout.frame), rows, terms, work
        )
        return work

    def _at(self, point: np.ndarray) -> np.ndarray:
        plain, kept = self.sample.plain, self.layout.own_places
        rows = plain.rows._replace(time=plain.rows.time[0], log_time=plain.rows.log_time[0])
        work, own = self._run(point, rows, self.sample.matrix), kept.size
        found = np.empty(1 + point.size * (1 + point.size))
        gradient, hessian = (
            found[1 : 1 + point.size],
            found[1 + point.size :].reshape(point.size, -1),
        )
        found[0] = work.totals[0] + plain.log_jacobian[0]
        gradient[:own], gradient[own:] = work.totals[1 + kept], work.sums[0]
        across, within = work.sums[1 + kept], work.sums[own + 2 :]
        hessian[:own, :own] = work.totals[_seconds(own + 1)[kept][:, kept]]
        hessian[:own, own:], hessian[own:, :own] = across, across.T
        hessian[own:, own:] = np.where(within == 0, within.T, within)
        fixed = self.layout.box[0] == self.layout.box[1]  # their derivatives may be infinite
        gradient[fixed] = hessian[fixed] = hessian[:, fixed] = 0.0
        return found

    @np.errstate(all="ignore")
    def cumhazards(self, point: np.ndarray, times: np.ndarray) -> np.ndarray:
        """At a time for each row of the data."""
        sample, logs = self.sample, np.log(times / self.layout.frame.unit).clip(-700, 700)
        rows = Rows(times.copy(), logs, np.ones(times.size), np.array([0, 0, *[times.size] * 4]))
        matrix = (
            np.array([*self.layout.design.values()]) - sample.centres[:, None]
        ) / sample.scales[:, None]
        return -self._run(point, rows, matrix, times.size).values


@functools.cache
def _seconds(size: int) -> np.ndarray:
    """The row of each second derivative in a jet."""
    low, high = np.sort(np.indices((size, size)), axis=0)
    return 1 + size + high * (high + 1) // 2 + low
