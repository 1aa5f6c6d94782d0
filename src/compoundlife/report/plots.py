"""The public `plot`, and the choice of diagnostic plots for a report."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from compoundlife.errors import InputError
from compoundlife.estimation.diagnosis import FAILED
from compoundlife.estimation.methods import ML
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric
from compoundlife.inference.groups import Groups, Modes
from compoundlife.inference.predictor import AnalysisRequest, Predictor
from compoundlife.inference.ranking import Ranking, ranked
from compoundlife.report import diagnostics, overviews, residual_plots

_CAPTIONS = diagnostics.CAPTIONS | residual_plots.CAPTIONS
_RESIDUAL_PLOTS = {
    "residuals": residual_plots.cox_snell_plot,
    "covariates": residual_plots.martingale_plot,
}


def plot(
    fit: Fit | Ranking | Groups | Modes, kind: str = "survival", time_label: str = "Time"
) -> Figure:
    """Return a matplotlib figure of a fit against its data.

    Parameters
    ----------
    fit
        A result of `fit`, `compare`, `compare_groups` or `compare_modes`. A ranking is plotted by
        its best fit, and its survival plot adds a confidence band and the close rivals. Groups and
        modes have only the survival plot, which shows them all together.
    kind
        One of the following. A regression has only survival, residuals and covariates.

        - "survival", "hazard" or "density": that function, over its nonparametric estimate.
        - "probability": a Weibull probability plot.
        - "qq": observed against fitted quantiles.
        - "ttt": the scaled total time on test.
        - "profile": the profile log-likelihood of the count law's theta.
        - "residuals": Cox-Snell residuals against their cumulative hazard.
        - "covariates": a regression's martingale residuals against each covariate.
    time_label
        The label of the time axis.

    Returns
    -------
    matplotlib.figure.Figure
        A figure that pyplot does not manage. Write it to a file with its `savefig`.

    Raises
    ------
    InputError
        If the kind is unknown, or the fit has no plot of that kind.

    Examples
    --------
    >>> import compoundlife
    >>> result = compoundlife.fit([12, 25, 31, 44, 58, 73, 90], "weibull")
    >>> figure = compoundlife.plot(result, "probability", time_label="Hours")
    >>> figure.axes[0].get_xlabel()
    'Hours'
    """
    if kind not in list(_CAPTIONS):
        raise InputError(f"kind must be one of {', '.join(_CAPTIONS)}; got {kind!r}")
    if isinstance(fit, Groups | Modes):
        if kind != "survival":
            raise InputError(f"for {kind}, plot one of the rankings")
        forecasts = {
            name: Predictor(ranking, AnalysisRequest()) for name, ranking in fit.rankings.items()
        }
        are_modes = isinstance(fit, Modes)
        return overviews.joint_overview(forecasts, fit.whole.fits[0], are_modes, time_label).figure
    if isinstance(fit, Ranking):
        if kind == "survival":
            return overviews.single_overview(Predictor(fit, AnalysisRequest()), time_label).figure
        return _plot_of_fit(fit.fits[0], kind, time_label)
    if kind == "survival" and (fit.coefficients or not fit.failures):
        return overviews.single_overview(
            Predictor(ranked([fit]), AnalysisRequest()), time_label
        ).figure
    return _plot_of_fit(fit, kind, time_label)


def _plot_of_fit(fit: Fit, kind: str, time_label: str) -> Figure:
    """Return a diagnostic or residual plot, or raise `InputError` if the fit has none such."""
    if not fit.failures:
        raise InputError("no unit has failed, so there is only the survival plot")
    if kind in _RESIDUAL_PLOTS:
        return _RESIDUAL_PLOTS[kind](fit)
    if fit.coefficients:
        raise InputError(
            f"a regression's plots are survival, residuals and covariates; got {kind!r}"
        )
    if kind == "profile" and fit.method != ML:
        raise InputError(f"a profile is of the likelihood, and this fit is by {fit.method}")
    if kind == "profile" and not solution(fit).has_free_theta:
        raise InputError(f"{fit.model} has no free theta to profile")
    steps = nonparametric.estimate_cdf(solution(fit).data)
    return diagnostics.diagnostic_plot(fit, kind, time_label, steps)


def diagnostic_figures(ranking: Ranking, time_label: str) -> Iterator[tuple[Figure, str]]:
    """Yield the plots with which a report checks the best fit, each with its caption.

    The profile of theta is that of the best compound model, which need not be the best of all.
    """
    best = ranking.fits[0]
    if best.coefficients:
        for kind, draw in _RESIDUAL_PLOTS.items():
            yield draw(best), _CAPTIONS[kind]
        return
    if not best.failures:
        return
    fits_by_kind = dict.fromkeys(("hazard", "density", "qq", "ttt"), best)
    compound = [
        fit for fit in ranking.fits if solution(fit).has_free_theta and fit.status != FAILED
    ]
    if compound and best.method == ML:
        fits_by_kind["profile"] = compound[0]
    steps = nonparametric.estimate_cdf(solution(best).data)
    for kind, fit in fits_by_kind.items():
        yield diagnostics.diagnostic_plot(fit, kind, time_label, steps), _CAPTIONS[kind]
