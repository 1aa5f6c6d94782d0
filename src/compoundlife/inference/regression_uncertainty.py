"""Intervals for a regression. Each quantity is a surface over its coordinates, for any method."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from compoundlife.distributions.distribution import Distribution
from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.errors import InputError
from compoundlife.estimation.derivatives import Derivatives, Surface
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.regression import layout as layouts
from compoundlife.estimation.regression import maximiser
from compoundlife.estimation.regression.likelihood import Likelihood
from compoundlife.estimation.regression.results import Regressed, regressed
from compoundlife.inference import quantities, regions
from compoundlife.inference.interval import End, Interval, ends_of, mapped
from compoundlife.inference.profile_limits import ProfileTrace, Region
from compoundlife.inference.quantities import Quantity
from compoundlife.inference.uncertainty import (
    CONFOUNDED,
    LOGS,
    NO_ERROR,
    Uncertainty,
    Unit,
)

_STEPS = np.array([0.5, 1, 2, 3, 4.5, 6, 8, 10, 12, 20, 40, 80])
_FARTHEST = 40.0  # a coefficient's coordinate, at which it is a factor of e^40 in the data's range


class RegressionUncertainty(Uncertainty):
    @property
    def _whole(self) -> Regressed:
        return regressed(self.fit)

    @property
    def _layout(self) -> layouts.Layout:
        return self._whole.likelihood.layout

    def _peak(self) -> tuple[Surface, np.ndarray, np.ndarray, np.ndarray]:
        return *self._whole, self._layout.box

    def parameters(self) -> dict[str, Interval]:
        """A term that has a parameter's name is listed as "time: name"."""
        names = [
            f"time: {name}" if name in self.fit.parameters else name
            for name in self.fit.coefficients
        ]
        return super().parameters() | dict(zip(names, self.coefficients.values(), strict=True))

    @functools.cached_property
    def coefficients(self) -> dict[str, Interval]:
        return {
            name: self._coefficient(at, value)
            for at, (name, value) in enumerate(self.fit.coefficients.items())
        }

    @np.errstate(all="ignore")
    def _coefficient(self, at: int, value: float) -> Interval:
        j, factor = self.model.size + at, self._layout.per_unit[at]

        def surface(points: np.ndarray) -> Derivatives:
            found = Derivatives(
                np.zeros((len(points), 1 + points.shape[1] * (1 + points.shape[1])))
            )
            found.value[:], found.gradient[:, j] = points[:, j], 1.0
            return found

        quantity = Quantity(surface, lambda own: own, (-_FARTHEST, _FARTHEST))
        ends = self._limits(quantity) if self.exists else [End()] * 2
        return self._interval(value, mapped(ends, lambda own: own * factor))

    @np.errstate(all="ignore")
    def _parameter(self, name: str) -> Interval:
        layout, law, ends = self._layout, self.model.count, [End()] * 2
        if not self.exists:
            pass
        elif name in layout.space.confounded:
            ends = CONFOUNDED
        elif name == "theta" and law:
            strengths = self._strengths_of(layout.origin)
            ends = mapped(strengths, lambda at: min(law.theta_at(at), law.domain.upper))
        else:
            own = quantities.stretched(
                layout.unit_space,
                layout.frame,
                name,
                lambda at: self.model.parameters(*layout.unaccelerated(at)),
            )
            ends = self._limits(own, layout.origin)
        return self._interval(self.fit.parameters[name], ends)

    def _strengths_of(self, unit: layouts.Unit) -> list[End]:
        if not self._layout.space.free[THETA_COORDINATE]:
            return [End(self.own.point[THETA_COORDINATE])] * 2
        ends = self._limits(quantities.strength(self._layout.unit_space), unit)
        return [end._replace(value=max(end.value, 0.0)) for end in ends]

    def _unit(self, unit: Unit) -> layouts.Unit:
        design = self._layout.design
        if unit is None:
            raise InputError(
                f"this fit has covariates, so give the unit's: {', '.join(design.covariates)}"
            )
        return self._layout.unit(unit)

    def _distribution(self, unit: Unit) -> Distribution:
        self.fit.distribution  # noqa: B018  (raises if the fit failed)
        return self._unit(unit).distribution(self._whole.point)

    def _log_limits(
        self, quantity: str, where: float, log_value: Callable[[Distribution], float], unit: Unit
    ) -> list[End]:
        layout, own = self._layout, self._unit(unit)
        if quantity == "mean_components":
            return self._components(self._strengths_of(own))
        if quantity == "hazard" and where == 0:
            return [End(reason="the hazard may jump at time 0, so ask for a time after it")] * 2
        return self._limits(
            quantities.prediction(layout.unit_space, layout.frame, quantity, where), own
        )

    def _limits(self, quantity: Quantity, unit: layouts.Unit | None = None) -> list[End]:
        surface = unit.composed(quantity.surface) if unit else quantity.surface
        if self.method == "profile":
            return self._profile(quantity._replace(surface=surface))
        if self.method == "bootstrap":
            values = surface(np.array(self.resamples)).value.tolist() if self.resamples else []
            ends = self._percentiles(values, LOGS)
        else:
            here = surface(self._whole.point[None])
            error = math.hypot(*(here.gradient[0] @ self._whole.root)) or math.nan
            ends = ends_of(here.value + self.z * error * np.array([-1, 1]), LOGS, NO_ERROR)
        return [end._replace(value=float(quantity.undo(end.value))) for end in ends]

    def _refit(self, rng: np.random.Generator) -> tuple[Any, bool]:
        """The peak nearest to the estimate."""
        data, whole = self.own.data, self._whole
        counts = data.resampled(rng)
        sample = whole.likelihood.sample.rows(counts > 0, counts / np.maximum(data.count, 1e-300))
        likelihood = Likelihood(self._layout, sample)
        with np.errstate(all="ignore"):
            found = maximiser.judged(likelihood, maximiser.climb(likelihood, whole.point))
        if found.status == FAILED:
            raise InputError("the resample could not be fitted")
        return found.peak.point, found.status != NO_MAXIMUM

    @functools.cached_property
    def region(self) -> Region:
        """With three parameters or more there may be ridges, so each shape's is walked."""
        layout, floor = self._layout, self.fit.loglik - self.z**2 / 2
        shapes = np.flatnonzero(layout.space.free)[1:]
        is_surveyed = (
            shapes.size > 1 or layout.space.free[THETA_COORDINATE]
        ) and self.fit.failures < 5000
        trails = [self._trail(int(j), floor) for j in shapes] if is_surveyed else []
        escapes = [
            way
            for one in trails
            for way in regions.ways_out(one, layout.walls[:, one.coordinate], floor)
        ]
        kept = ((one, one.logliks >= floor - 1) for one in trails)
        near = [
            ProfileTrace(one.coordinate, one.points[rows], one.logliks[rows])
            for one, rows in kept
            if rows.sum() > 1
        ]
        whole = self._whole
        return Region(
            whole.likelihood,
            whole.point,
            self.fit.loglik,
            floor,
            layout.box,
            layout.walls,
            near,
            escapes,
        )

    def _trail(self, j: int, floor: float) -> ProfileTrace:
        whole, sides = self._whole, []
        for side in (-1, 1):
            path = [(whole.point, self.fit.loglik)]
            values = (whole.point[j] + side * _STEPS).clip(*self._layout.box[:, j])
            for value in (value for value in dict.fromkeys(values) if value != whole.point[j]):
                before, last = path[max(len(path) - 2, 0)][0], path[-1][0]
                ahead = last + (last - before) * (value - last[j]) / (
                    last[j] - before[j] or math.inf
                )
                ahead[j] = value
                found = maximiser.climb(whole.likelihood, ahead, held=j)
                if not found.is_settled:
                    break
                path.append(found[:2])
                if found.loglik < floor - 3 or (
                    len(path) > 6 and abs(found.loglik - path[-2][1]) < 1e-4
                ):
                    break
            sides.append(path)
        points, logliks = zip(*sides[0][:0:-1], *sides[1], strict=True)
        return ProfileTrace(j, np.array(points), np.array(logliks))
