"""The way into estimation: one model for one data set, whatever the data are like.

pandas and formulaic take a second to import, so `regression` is imported only for covariates.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from compoundlife.data.scipy_censored import is_censored_data
from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions.models import Model
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation import methods, objectives, scaled
from compoundlife.estimation.methods import ML
from compoundlife.estimation.mle import fit_without_covariates
from compoundlife.estimation.results import Fit, refused_fit, solution
from compoundlife.estimation.zero_failures import fit_without_failures

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

Formula = str | list[str] | Mapping[str, str] | None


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
    """Return a model's fit: the global maximum of its likelihood, or the peak nearest to `start`.

    Parameters
    ----------
    times : array_like or scipy.stats.CensoredData
        A time for each row.
    model : str
        The model's name, such as "weibull" or "lfr-poisson".
    event : array_like, optional
        1 if the unit failed at its time, and 0 if it was still running (right censoring).
    count : array_like, optional
        How many units the row stands for.
    upper : array_like, optional
        Interval censoring: the failure came between the time and this. It is inf or nan if the
        unit was still running.
    entry : array_like, optional
        Left truncation: the age at which the unit came under observation.
    start : mapping, optional
        A value for each free parameter, from which to find a local maximum.
    fixed : mapping, optional
        Parameters to hold at given values.
    weights : array_like, optional
        Like `count`, but they may be fractions.
    cutoff : array_like, optional
        Right truncation: the age by which the unit had to fail to be in the data.
    covariates : table, optional
        A data frame or a mapping of columns, with a row for each time.
    formula : str or mapping, optional
        The terms of an accelerated failure time model, as in "age + sex"; or terms by what they
        act on, as in {"time": "age", "theta": "site"}. By default, every column acts on time.
    method : str, default "ml"
        Maximum likelihood; or, for complete data, "mps" (product of spacings), "ls" or "wls"
        (least squares, plain or weighted), "percentile", "cvm" (Cramer-von Mises) or "ad"
        (Anderson-Darling).

    Returns
    -------
    Fit
        Its `status` says whether there is a maximum. A search that fails raises no error.

    Raises
    ------
    InputError
        If the data, the model or an option cannot be used.

    Examples
    --------
    >>> result = fit([2, 8, 9, 20, 20], "weibull", event=[1, 1, 1, 1, 0], count=[1, 9, 5, 10, 75])
    >>> print(result.status, f"{result.parameters['shape']:.4f} {result.loglik:.3f}")
    interior 1.8094 -128.274
    """
    data = as_survival_data(times, event, count, upper, entry, weights, cutoff)
    fitter = Fitter(data, design_for(data, times, covariates, formula), method)
    return fitter.fit(parse(model), start, fixed)


def design_for(
    data: SurvivalData, times: Any, covariates: Any, formula: Formula
) -> "Design | None":
    """Return the design that a caller's covariates and formula give, or None if it has no terms.

    `times` is the argument from which the data were made.
    """
    if covariates is None and formula is None:
        return None
    if is_censored_data(times):
        raise InputError("a CensoredData reorders its rows, so it cannot go with covariates")
    from compoundlife.estimation.regression.design import design_of

    design = design_of(covariates, formula, data.lower.size)
    if design and formula is None:
        for name, column in design.covariates.items():
            if column.dtype != "category" and (column.to_numpy() == data.lower).all():
                raise InputError(
                    f"the covariate {name!r} is the times themselves; give a formula without it"
                )
    return design


class Fitter:
    """A data set, with any design, checked and scaled once for any number of models."""

    def __init__(
        self, data: SurvivalData, design: "Design | None" = None, method: str = ML
    ) -> None:
        self.data = data
        self.design = design
        self.method = methods.check(method)
        if design and method != ML:
            raise methods.refusal(method, "covariates")
        objectives.check_data(method, data)
        if design:
            from compoundlife.estimation.regression.likelihood import regression_data

            self._regression_data = regression_data(data, design)
            self.sample = self._regression_data.sample
        else:
            self.sample = scaled.from_survival_data(data, needs_failures=False)

    def fit(
        self, model: Model, start: Mapping[str, float] | None, fixed: Mapping[str, float] | None
    ) -> Fit:
        """Return a model's fit to these data, as the function `fit` does."""
        if self.design:
            if start is not None:
                raise InputError("start does not go with covariates: the search finds its own")
            from compoundlife.estimation.regression.maximiser import fit_regression

            return fit_regression(self.data, self.design, self._regression_data, model, fixed)
        if not self.data.failures:
            return fit_without_failures(self.data, model, fixed)
        return fit_without_covariates(self.data, model, start, fixed, self.sample, self.method)

    def refused(self, model: Model, error: Exception) -> Fit:
        """Return the failed fit that stands for a model whose fit raised this error."""
        return refused_fit(self.data, self.sample, model, self.method, str(error))


def refit_without(fit: Fit, term: str) -> Fit:
    """Return the fit of the same model to the same data, less one term of a regression."""
    from compoundlife.estimation.regression.likelihood import RegressionLikelihood
    from compoundlife.estimation.regression.maximiser import fit_regression

    inside = solution(fit)
    likelihood, model = inside.likelihood, inside.model.holding(())
    assert isinstance(likelihood, RegressionLikelihood)
    design = likelihood.design
    kept = [j for j, column in enumerate(design.columns) if column.term != term]
    if not kept:
        return fit_without_covariates(inside.data, model, None, fit.fixed)
    scaled_data = likelihood.scaled_data.columns(kept)
    return fit_regression(inside.data, design.without(term), scaled_data, model, fit.fixed)
