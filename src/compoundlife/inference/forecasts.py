"""What is asked of a ranking, and the intervals and predictions that answer it."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from compoundlife.estimation.fitting import fitted_design
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.averaging import Average, beyond_the_data
from compoundlife.inference.interval import Interval
from compoundlife.inference.predictions import uncertainty, units_of
from compoundlife.inference.ranking import Ranking
from compoundlife.inference.uncertainty import Uncertainty, Unit

_MOST_TO_PROFILE = 20_000  # rows of a regression; beyond that Wald's limits are the same
_MOST_UNITS = 12  # to predict for with profile limits, which take a second or so for each


@dataclass(frozen=True)
class Request:
    models: Sequence[str] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    interval: str = "profile"
    level: float = 0.95
    at: Sequence[float] = ()
    quantiles: Sequence[float] = (0.1, 0.5)
    test: bool = False
    replicates: int = 999
    seed: int = 0
    besides: Sequence[str] = ()  # to add to the default models
    formula: Any = None
    units: Any = None  # covariates to predict for
    method: str = ML

    def quantities(self, with_components: bool = False) -> Iterator[tuple[str, float | None]]:
        yield from (("quantile", q) for q in self.quantiles)
        yield from [("mean", None), *[("mean_components", None)] * with_components]
        for time in self.at:
            yield from ((name, time) for name in ("survival", "hazard", "mean_residual_life"))


class Prediction(NamedTuple):
    quantity: str
    at: float | None
    unit: Unit
    interval: Interval
    beyond: list[str]  # why it rests on the model alone, if it does


class Forecast:
    """Each part is computed on first use."""

    def __init__(self, ranking: Ranking, request: Request) -> None:
        self.ranking, self.request, self.best = ranking, request, ranking.fits[0]
        self.design = fitted_design(self.best)
        given = (
            request.units
            if request.units is not None or not self.design
            else self.design.examples()
        )
        self.units = units_of(self.best, given)[0]
        is_long = (
            solution(self.best).data.lower.size > _MOST_TO_PROFILE and self.best.failures > 1000
        )
        is_slow = (
            bool(self.design)
            and (is_long or len(self.units) > _MOST_UNITS)
            and request.interval == "profile"
        )
        self.method = "wald" if is_slow else request.interval
        self._known = functools.cache(self._uncertainty)

    def _uncertainty(self, fit: Fit, level: float) -> Uncertainty:
        return uncertainty(fit, self.method, level, self.request.replicates, self.request.seed)

    def uncertainty(self, fit: Fit) -> Uncertainty:
        return self._known(fit, self.request.level)

    @functools.cached_property
    def average(self) -> Average:
        return Average(self.ranking.fits, self.request.level, self._known)

    def each(
        self, predict: Callable[[str, Any, Unit], Interval], with_components: bool = False
    ) -> list[Prediction]:
        found = []
        for unit in self.units:
            for name, at in self.request.quantities(with_components):
                own = predict(name, at, unit)
                found.append(
                    Prediction(
                        name,
                        at,
                        unit,
                        own,
                        beyond_the_data(self.best, name, at, own.estimate, unit),
                    )
                )
        return found

    @functools.cached_property
    def predictions(self) -> list[Prediction]:
        """The best model's."""
        known = self.uncertainty(self.best)
        return self.each(known.predict, "theta" in self.best.parameters) if known.exists else []

    @functools.cached_property
    def averaged(self) -> list[Prediction]:
        """Empty if there was no choice of model."""
        has_choice = len(self.ranking.fits) > 1 and self.best.failures and self.best.method == ML
        return self.each(self.average.predict) if has_choice and self.predictions else []

    @property
    def leading(self) -> list[Prediction]:
        return self.averaged or self.predictions
