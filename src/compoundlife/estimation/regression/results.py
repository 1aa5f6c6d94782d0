"""A fitted regression: what a caller is given, and what it says of its own maximum."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions import coordinates, validity
from compoundlife.distributions.distribution import Distribution, at_point
from compoundlife.distributions.models import Model, by_name
from compoundlife.documents.quoting import clipped, listing
from compoundlife.errors import InputError
from compoundlife.estimation import diagnosis
from compoundlife.estimation.covariance import covariance_root
from compoundlife.estimation.mle import check_zero_allowed
from compoundlife.estimation.newton import BOUNDARY, FAILED, INTERIOR, NO_MAXIMUM
from compoundlife.estimation.regression import maximiser
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.likelihood import (
    Likelihood,
    Sample,
    likelihood_of,
    sample_of,
)
from compoundlife.estimation.regression.maximiser import Outcome, Peak
from compoundlife.estimation.regression.terms import TIME
from compoundlife.estimation.results import (
    Fit,
    FrozenDict,
    Solution,
    spread_of,
)


class Regressed(NamedTuple):
    likelihood: Likelihood
    point: np.ndarray
    root: np.ndarray  # R R' is the covariance of the coordinates; no columns if there is none


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression(Fit):
    """Its parameters and its distribution are those of a unit whose every term is 0."""

    _regressed: Regressed = field(repr=False)

    @property
    def distribution(self) -> Distribution:
        if self.status == FAILED:
            raise InputError(f"the {self.model} fit has no distribution: {self.message}")
        return self._at_origin(self._regressed.point)

    def _at_origin(self, point: np.ndarray) -> Distribution:
        layout = self._regressed.likelihood.layout
        return at_point(layout.model, *layout.unaccelerated(layout.origin.point(point)))

    @property
    def covariance(self) -> np.ndarray:
        """In the order of `parameters`, and then of `coefficients`."""
        root = _jacobian(*self._regressed[:2]) @ self._regressed.root
        exists = np.isfinite([*self.standard_errors.values(), *self.coefficient_errors.values()])
        return np.where(np.outer(exists, exists), root @ root.T, np.nan)

    def delta_method(self, quantity: Callable[[Distribution], float]) -> tuple[float, float]:
        likelihood, point, root = self._regressed
        error = spread_of(
            lambda at: quantity(self._at_origin(at)), point, root, likelihood.layout.box
        )
        return float(quantity(self.distribution)), error


def regressed(fit: Fit) -> Regressed:
    assert isinstance(fit, Regression)
    return fit._regressed


def regress(
    data: SurvivalData,
    design: Design,
    model: Model,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    sample: Sample | None = None,
) -> Regression:
    if start is not None:
        raise InputError("start does not go with covariates: the search finds its own")
    sample, held = sample or sample_of(data, design), model.check(by_name(fixed), partial=True)
    if sample.plain.has_zero:
        check_zero_allowed(model)
    likelihood = likelihood_of(sample, design, model, held)
    found = maximiser.highest(likelihood, data, held)
    reasons = list(_without_failures(data, design))
    if found.status != FAILED and any(is_certain for _, is_certain in reasons):
        found = found._replace(status=NO_MAXIMUM)
    if found.status in (INTERIOR, BOUNDARY) and validity.is_defined(model):
        layout = likelihood.layout
        validity.check_estimate(
            model, layout.model.values(layout.frame, layout.middle(found.peak.point))
        )
    message = "; ".join(text for text, _ in reasons) * (found.status == NO_MAXIMUM)
    return assemble(
        data, likelihood, held, found.peak, found.status, message or _message(likelihood, found)
    )


def _without_failures(data: SurvivalData, design: Design) -> Iterator[tuple[str, bool]]:
    """Each level in which no unit failed; and whether it has a time ratio of its own."""
    factors = design.factors(design.covariates) if design.levels else {}
    alone = {c.factors[0][0] for c in design.columns if c.target == TIME and len(c.factors) == 1}
    for text in {
        text: 0 for column in design.columns for text, _ in column.factors if text in design.levels
    }:
        levels = factors[text]
        failures = np.bincount(
            levels.codes, data.count * (data.upper < np.inf), len(levels.categories)
        )
        if empty := list(map(str, levels.categories[failures == 0])):
            yield (
                (
                    f"no unit with {clipped(text)} = {listing(empty)} has failed, so the "
                    "likelihood keeps rising with their lives. Leave them out, or merge them with "
                    "another level"
                ),
                text in alone,
            )


def _message(likelihood: Likelihood, found: Outcome) -> str:
    layout, (peak, status, direction) = likelihood.layout, found
    model, size, columns = layout.model, layout.model.size, layout.design.columns
    is_moving = np.abs(direction[size:]) > 0.1 * np.abs(direction).max()
    terms = [column.name for column, flag in zip(columns, is_moving, strict=True) if flag]
    if status == NO_MAXIMUM and terms:
        return (
            f"the likelihood keeps rising as the coefficient of {listing(terms)} runs away, as it "
            "does if a term sets apart units that have not failed, or that need no such parameter"
        )
    middle = layout.middle(peak.point)
    if status == NO_MAXIMUM and not peak.limit and _is_anchored(model):
        return "the likelihood keeps rising as an end of the support meets the data; fix that end"
    if status == NO_MAXIMUM:
        return peak.limit or diagnosis.limit(
            model, layout.frame, middle, direction[:size] + 1e-9 * middle
        )
    if terms:
        return f"no data can tell the effects of {listing(terms)} from the rest of the model"
    estimates = model.values(layout.frame, middle)
    free = {name: value for name, value in estimates.items() if name not in model.held}
    message = diagnosis.describe(
        layout.space, middle, status, free or estimates, not direction.any()
    )
    confounded = layout.space.confounded if status != FAILED else ()
    return (
        "; ".join([message, *[diagnosis.confounded(confounded)] * bool(confounded)])
        if confounded
        else message
    )


def _is_anchored(model: Model) -> bool:
    return any(one.kind == coordinates.END for one in model.holding(()).chart.coordinates)


@np.errstate(all="ignore")
def _jacobian(likelihood: Likelihood, point: np.ndarray) -> np.ndarray:
    """d parameter or coefficient (row) / d coordinate (column)."""
    layout, step = likelihood.layout, 1e-20
    own = layout.origin.point(point)
    moved = layout.unaccelerated(own[:, None] + 1j * step * np.eye(own.size))
    slopes = np.array([value.imag / step for value in layout.model.parameters(*moved).values()])
    coefficients = np.eye(point.size)[layout.model.size :] * layout.per_unit[:, None]
    return np.vstack([slopes @ layout.origin.jacobian(point), coefficients])


@np.errstate(all="ignore")
def assemble(
    data: SurvivalData,
    likelihood: Likelihood,
    held: dict[str, float],
    peak: Peak,
    status: str,
    message: str,
) -> Regression:
    layout, point = likelihood.layout, peak.point * (np.nan if status == FAILED else 1)
    model, root = layout.model, np.zeros((point.size, 0))
    if status in (INTERIOR, BOUNDARY):
        root = covariance_root(-peak.hessian, (layout.box[0] < point) & (point < layout.box[1]))
    errors = [math.hypot(*row) or math.nan for row in _jacobian(likelihood, point) @ root]
    parameters = model.values(*layout.unaccelerated(layout.origin.point(point))) | held
    without = {*held, *layout.space.confounded}
    names = [column.name for column in layout.design.columns]
    coefficients = dict(zip(names, (point[model.size :] * layout.per_unit).tolist(), strict=True))
    of_time = [column.name for column in layout.design.columns if column.target == TIME]
    return Regression(
        model=model.name,
        status=status,
        message=message,
        parameters=FrozenDict(parameters),
        standard_errors=FrozenDict(
            (name, math.nan if name in without else error)
            for name, error in zip(parameters, errors, strict=False)
        ),
        loglik=math.nan if status == FAILED else peak.loglik,
        n=data.n,
        failures=data.failures,
        fixed=FrozenDict(held),
        coefficients=FrozenDict(coefficients),
        coefficient_errors=FrozenDict(zip(names, errors[len(parameters) :], strict=True)),
        time_ratios=FrozenDict((name, float(np.exp(coefficients[name]))) for name in of_time),
        _solution=Solution(
            data, likelihood.sample.plain, layout.space, layout.middle(point), root[:0]
        ),
        _regressed=Regressed(likelihood, point, root),
    )
