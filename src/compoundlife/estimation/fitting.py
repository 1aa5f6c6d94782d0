"""One model for one data set, whatever the data are like."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from compoundlife.data.survival_data import SurvivalData, as_survival_data, is_censored_data
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation import methods, objectives, scaled
from compoundlife.estimation.methods import ML
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.results import Fit
from compoundlife.estimation.zero_failures import fit_unfailed

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

Formula = str | Mapping[str, str] | None


def fit(
    times: ArrayLike,
    model: str,
    *,
    event: ArrayLike | None = None,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
    cutoff: ArrayLike | None = None,
    covariates: Any = None,
    formula: Formula = None,
    method: str = ML,
) -> Fit:
    """Fit a model: the highest peak of its likelihood, or the one nearest to `start`.

    times: numbers, or a `scipy.stats.CensoredData`.
    event: 1 if the unit failed at its time, 0 if it was still running.
    count: how many units the row stands for.
    upper: the failure came between the time and this; inf or nan if the unit was still running.
    entry: the age at which the unit came under observation.
    fixed: parameters to hold at given values.
    weights: like `count`, but they may be fractions.
    cutoff: the unit was seen only because it had failed by this age.
    covariates: a table, with a row for each time.
    formula: terms that multiply time, as in "age + sex", or by what they act on, as in
        {"time": "age", "theta": "site"}. By default, every column multiplies time.
    method: ml; or, for complete data, mps (spacings), ls or wls (least squares, plain or weighted),
        percentile, cvm (Cramer-von Mises) or ad (Anderson-Darling).

    >>> result = fit([2, 8, 9, 20, 20], "weibull", event=[1, 1, 1, 1, 0], count=[1, 9, 5, 10, 75])
    >>> print(result.status, f"{result.parameters['shape']:.4f} {result.loglik:.3f}")
    interior 1.8094 -128.274
    """
    data = as_survival_data(times, event, count, upper, entry, weights, cutoff)
    return Fitter(data, design_for(data, times, covariates, formula), method).fit(
        parse(model), start, fixed
    )


def design_for(
    data: SurvivalData, times: Any, covariates: Any, formula: Formula
) -> "Design | None":
    """pandas and formulaic take a second to import, so only a regression does."""
    if covariates is None and formula is None:
        return None
    if is_censored_data(times):
        raise InputError("a CensoredData reorders its rows, so it cannot go with covariates")
    from compoundlife.estimation.regression.design import design_of

    design = design_of(covariates, formula, data.lower.size)
    for name, column in design.covariates.items() if design and formula is None else ():
        if column.dtype != "category" and (column.to_numpy() == data.lower).all():
            raise InputError(
                f"the covariate {name!r} is the times themselves; give a formula without it"
            )
    return design


def fitted_design(fit: Fit) -> "Design | None":
    if not fit.coefficients:
        return None
    from compoundlife.estimation.regression.results import regressed

    return regressed(fit).likelihood.layout.design


class Fitter:
    """The data in the kernels' form, made once for any number of models."""

    def __init__(
        self, data: SurvivalData, design: "Design | None" = None, method: str = ML
    ) -> None:
        self.data, self.design, self.method = data, design, methods.check(method)
        if method != ML:
            if design:
                raise methods.refusal(method, "covariates")
            objectives.check_data(method, data)
        if design:
            from compoundlife.estimation.regression.likelihood import sample_of

            self._with_design = sample_of(data, design)
        self.sample = self._with_design.plain if design else scaled.from_survival_data(data, False)
        self.has_failures = data.failures > 0

    def fit(
        self, model: Model, start: Mapping[str, float] | None, fixed: Mapping[str, float] | None
    ) -> Fit:
        if self.design:
            from compoundlife.estimation.regression.results import regress

            return regress(self.data, self.design, model, start, fixed, self._with_design)
        if not self.has_failures:
            return fit_unfailed(self.data, model, fixed)
        return fit_record(self.data, model, start, fixed, self.sample, self.method)
