"""The whole analysis of one file of failure times."""

import contextlib
import functools
from dataclasses import replace
from typing import Any

from compoundlife.data.files import SurvivalFile
from compoundlife.data.survival_data import SurvivalData
from compoundlife.errors import InputError
from compoundlife.estimation import methods
from compoundlife.estimation.fitting import design_for
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import FAILED
from compoundlife.inference.bootstrap_tests import BootstrapTest, bootstrap_goodness_of_fit
from compoundlife.inference.competing import Competing
from compoundlife.inference.forecasts import Forecast, Prediction, Request
from compoundlife.inference.groups import Groups, Modes, rank_groups, rank_modes
from compoundlife.inference.likelihood_ratio import LikelihoodRatio
from compoundlife.inference.ranking import Ranking, defaults, rank


def columns_for(formula: Any) -> dict[str, bool]:
    """Those that the reader must keep, each with whether it is taken as levels."""
    if not formula:
        return {}
    from compoundlife.estimation.regression.terms import columns_in

    return columns_in(formula)


class Analysis:
    """The tests and predictions are computed on first use."""

    def __init__(self, reading: SurvivalFile, request: Request) -> None:
        self.reading, self.request, data = reading, request, reading.data
        design = (
            design_for(data, None, reading.covariates, request.formula)
            if reading.covariates
            else None
        )
        if request.units is not None and design is None:
            raise InputError("there are units to predict for, but no covariates")
        self.parts: Groups | Modes | None = None
        if labels := reading.labels:
            if request.method != ML:
                raise methods.refusal(request.method, "groups or modes of failure")
            self.parts = (rank_modes if labels.are_modes else rank_groups)(
                data, design, labels.values, self._rank
            )
        ranking = self.parts.whole if self.parts else self._rank(data, design)
        if ranking.fits[0].status == FAILED:
            raise InputError("; ".join(dict.fromkeys(fit.message for fit in ranking.fits)))
        self.whole = Forecast(ranking, request)
        rankings = self.parts.rankings if self.parts else {}
        self.each = {name: self._part(own) for name, own in rankings.items()}

    def _part(self, ranking: Ranking) -> Forecast:
        """For the same units as the whole, if it has their levels."""
        if self.whole.design and self.request.units is None:
            with contextlib.suppress(ValueError):
                return Forecast(ranking, replace(self.request, units=self.whole.design.examples()))
        return Forecast(ranking, self.request)

    def _rank(self, data: SurvivalData, design: Any) -> Ranking:
        asked = self.request
        return rank(
            data,
            asked.models or [*defaults(data, asked.fixed, design), *asked.besides],
            asked.fixed,
            design,
            asked.method,
        )

    @functools.cached_property
    def combined(self) -> list[Prediction] | str:
        """For a unit that fails by its first mode; or why there are none."""
        if not isinstance(self.parts, Modes):
            return []
        try:
            return self.whole.each(Competing(self.parts, self.request.level).predict)
        except ValueError as error:
            return f"The modes were not combined: {error}."

    @functools.cached_property
    def term_tests(self) -> dict[str, LikelihoodRatio]:
        if not self.whole.design:
            return {}
        from compoundlife.inference.terms import term_tests

        return term_tests(self.whole.best)

    @functools.cached_property
    def test(self) -> BootstrapTest | str:
        """Of the best model's fit; or why there is none."""
        asked = self.request
        try:
            return bootstrap_goodness_of_fit(
                self.whole.best, replicates=asked.replicates, seed=asked.seed
            )
        except ValueError as error:
            return f"Not tested: {error}."
