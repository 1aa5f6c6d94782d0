"""The whole analysis of one file of failure times: what `compoundlife fit` computes."""

import contextlib
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from compoundlife.data.survival_data import SurvivalData
from compoundlife.data.survival_files import SurvivalFile
from compoundlife.errors import FitError, InputError
from compoundlife.estimation import methods
from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.fitting import design_for
from compoundlife.inference.bootstrap_tests import BootstrapTest, bootstrap_goodness_of_fit
from compoundlife.inference.competing_risks import CompetingRisks
from compoundlife.inference.groups import Groups, Modes, rank_groups, rank_modes
from compoundlife.inference.likelihood_ratio import LikelihoodRatio
from compoundlife.inference.predictor import AnalysisRequest, Prediction, Predictor
from compoundlife.inference.ranking import Ranking, default_models, rank
from compoundlife.inference.term_tests import term_tests

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design


def formula_columns(formula: str | Sequence[str] | Mapping[str, str] | None) -> dict[str, bool]:
    """Return the columns that a formula needs, each with whether it is taken as levels."""
    if not formula:
        return {}
    from compoundlife.estimation.regression.terms import columns_in

    return columns_in(formula)


@dataclass(frozen=True)
class Unavailable:
    """Stands for a part of an analysis that could not be computed, while the rest could."""

    error: InputError | FitError


class Analysis:
    """The models fitted to a file. Tests and predictions are computed when they are first used.

    Attributes
    ----------
    file
        The data, as they were read.
    request
        What was asked for.
    pooled
        The ranking and predictions for all the data together.
    strata
        The rankings of the groups or of the modes of failure, or None if the file has neither.
    by_stratum
        The ranking and predictions for each group or mode that could be fitted.
    """

    def __init__(self, file: SurvivalFile, request: AnalysisRequest) -> None:
        self.file = file
        self.request = request
        design = None
        if file.covariates:
            design = design_for(file.data, None, file.covariates, request.formula)
        if request.units is not None and design is None:
            raise InputError("there are units to predict for, but no covariates")
        self.strata = self._rank_strata(design)
        ranking = self.strata.whole if self.strata else self._rank(file.data, design)
        if ranking.fits[0].status == FAILED:
            raise FitError("; ".join(dict.fromkeys(fit.message for fit in ranking.fits)))
        self.pooled = Predictor(ranking, request)
        rankings = self.strata.rankings if self.strata else {}
        self.by_stratum = {name: self._predictor_of(each) for name, each in rankings.items()}

    def _rank(self, data: SurvivalData, design: "Design | None") -> Ranking:
        request = self.request
        models = request.models
        if not models:
            models = [*default_models(data, request.fixed, design), *request.extra_models]
        return rank(data, models, request.fixed, design, request.method)

    def _rank_strata(self, design: "Design | None") -> Groups | Modes | None:
        labels = self.file.labels
        if not labels:
            return None
        if self.request.method != methods.ML:
            raise methods.refusal(self.request.method, "groups or modes of failure")
        rank_strata = rank_modes if labels.are_modes else rank_groups
        return rank_strata(self.file.data, design, labels.values, self._rank)

    def _predictor_of(self, stratum: Ranking) -> Predictor:
        """Return a stratum's predictions, for the pooled fit's units if it has their levels."""
        if self.pooled.design and self.request.units is None:
            same_units = replace(self.request, units=self.pooled.design.examples())
            with contextlib.suppress(InputError, FitError):
                return Predictor(stratum, same_units)
        return Predictor(stratum, self.request)

    @functools.cached_property
    def modes_combined(self) -> list[Prediction] | Unavailable:
        """Return the predictions for a unit that fails by its first mode; none without modes."""
        if not isinstance(self.strata, Modes):
            return []
        try:
            return self.pooled.predictions_by(
                CompetingRisks(self.strata, self.request.level).predict
            )
        except (InputError, FitError) as error:
            return Unavailable(error)

    @functools.cached_property
    def term_tests(self) -> dict[str, LikelihoodRatio]:
        """Return the test of each term in the best model; none without covariates."""
        return term_tests(self.pooled.best) if self.pooled.design else {}

    @functools.cached_property
    def goodness_of_fit(self) -> BootstrapTest | Unavailable:
        """Return the parametric bootstrap test of the best model's fit."""
        try:
            return bootstrap_goodness_of_fit(
                self.pooled.best, replicates=self.request.replicates, seed=self.request.seed
            )
        except (InputError, FitError) as error:
            return Unavailable(error)
