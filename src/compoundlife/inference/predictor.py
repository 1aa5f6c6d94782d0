"""The intervals and predictions that a user asks of one ranking of models."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from compoundlife.estimation.likelihood import UnitCovariates
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.averaging import ModelAverage
from compoundlife.inference.extrapolation import Extrapolation, extrapolations
from compoundlife.inference.interval import Interval
from compoundlife.inference.predictions import uncertainty, units_of
from compoundlife.inference.ranking import Ranking
from compoundlife.inference.uncertainty import Uncertainty

if TYPE_CHECKING:
    from compoundlife.inference.regression_uncertainty import RegressionUncertainty

# A regression with more rows and failures than these has Wald limits as good as the profile's.
_MAX_ROWS_TO_PROFILE = 20_000
_MAX_FAILURES_TO_PROFILE = 1000
_MAX_UNITS_TO_PROFILE = 12  # the profile limits for each unit take a second or so


@dataclass(frozen=True, kw_only=True)
class AnalysisRequest:
    """What a user asks of an analysis. The options of `compoundlife fit` explain each."""

    models: Sequence[str] = ()  # if there are none, the default ones
    extra_models: Sequence[str] = ()  # to add to the default ones
    fixed: Mapping[str, float] = field(default_factory=dict)
    method: str = ML
    formula: Any = None  # as `fit` takes it, or a list of texts such as "theta ~ site"
    units: Any = None  # the covariates to predict for: one unit's mapping, or any kind of table
    at: Sequence[float] = ()
    quantiles: Sequence[float] = (0.1, 0.5)
    interval: str = "profile"
    level: float = 0.95
    tests_fit: bool = False
    replicates: int = 999
    seed: int = 0

    def quantities(self, with_components: bool = False) -> Iterator[tuple[str, float | None]]:
        """Yield each quantity to predict, with the probability or time at which it is taken."""
        for probability in self.quantiles:
            yield "quantile", probability
        yield "mean", None
        if with_components:
            yield "mean_components", None
        for time in self.at:
            for quantity in ("survival", "hazard", "mean_residual_life"):
                yield quantity, time


class Prediction(NamedTuple):
    """One predicted quantity of one unit."""

    quantity: str
    at: float | None  # the probability or time at which it is taken
    unit: UnitCovariates
    interval: Interval
    extrapolations: list[Extrapolation]  # why it rests on the model alone, if it does


class Predictor:
    """The intervals and predictions from a ranking, each computed when it is first used.

    Attributes
    ----------
    best
        The first fit of the ranking.
    design
        The design of its covariates, or None.
    units
        The covariates of each unit to predict for. Without covariates it is [None].
    interval_method
        The kind of interval that was asked for, or Wald's where a profile would be too slow.
    """

    def __init__(self, ranking: Ranking, request: AnalysisRequest) -> None:
        self.ranking = ranking
        self.request = request
        self.best = ranking.fits[0]
        self.design = solution(self.best).design
        covariates = request.units
        if covariates is None and self.design:
            covariates = self.design.examples()
        self.units = units_of(self.best, covariates)[0]
        self.interval_method = request.interval
        if request.interval == "profile" and self._is_slow_to_profile():
            self.interval_method = "wald"
        self._uncertainty_at = functools.cache(self._new_uncertainty)

    def _is_slow_to_profile(self) -> bool:
        is_long = (
            solution(self.best).data.lower.size > _MAX_ROWS_TO_PROFILE
            and self.best.failures > _MAX_FAILURES_TO_PROFILE
        )
        return bool(self.design) and (is_long or len(self.units) > _MAX_UNITS_TO_PROFILE)

    def _new_uncertainty(self, fit: Fit, level: float) -> Uncertainty:
        request = self.request
        return uncertainty(fit, self.interval_method, level, request.replicates, request.seed)

    def uncertainty(self, fit: Fit) -> Uncertainty:
        """Return the source of one fit's intervals, at the level that was asked for."""
        return self._uncertainty_at(fit, self.request.level)

    def coefficient_intervals(self, fit: Fit) -> dict[str, Interval]:
        """Return the interval of each coefficient of a regression, by its name."""
        return cast("RegressionUncertainty", self.uncertainty(fit)).coefficients

    @functools.cached_property
    def average(self) -> ModelAverage:
        """Return the average over the ranking's plausible models."""
        return ModelAverage(self.ranking.fits, self.request.level, self._uncertainty_at)

    def predictions_by(
        self,
        predict: Callable[[str, float | None, UnitCovariates], Interval],
        with_components: bool = False,
    ) -> list[Prediction]:
        """Return every quantity that was asked for, for every unit, as `predict` gives it."""
        predictions = []
        for unit in self.units:
            for quantity, at in self.request.quantities(with_components):
                interval = predict(quantity, at, unit)
                reasons = extrapolations(self.best, quantity, at, interval.estimate, unit)
                predictions.append(Prediction(quantity, at, unit, interval, reasons))
        return predictions

    @functools.cached_property
    def from_best(self) -> list[Prediction]:
        """Return the best model's predictions, or none if it has no estimates."""
        source = self.uncertainty(self.best)
        if not source.exists:
            return []
        return self.predictions_by(source.predict, "theta" in self.best.parameters)

    @functools.cached_property
    def averaged(self) -> list[Prediction]:
        """Return the predictions averaged over models, or none if there was no choice of model."""
        has_choice = len(self.ranking.fits) > 1 and self.best.failures and self.best.method == ML
        if not (has_choice and self.from_best):
            return []
        predict = self.average.predict_with_extrapolations
        return [
            Prediction(quantity, at, unit, *predict(quantity, at, unit))
            for unit in self.units
            for quantity, at in self.request.quantities()
        ]

    @property
    def headline(self) -> list[Prediction]:
        """Return the predictions to give first: the averaged ones, or else the best model's."""
        return self.averaged or self.from_best
