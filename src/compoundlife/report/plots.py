"""The plots that a caller can ask for, and those that a report has."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from compoundlife.distributions.models import THETA_COORDINATE
from compoundlife.errors import InputError
from compoundlife.estimation.methods import ML
from compoundlife.estimation.newton import FAILED
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference import nonparametric
from compoundlife.inference.forecasts import Forecast, Request
from compoundlife.inference.groups import Groups, Modes
from compoundlife.inference.ranking import Ranking, ranked
from compoundlife.report import diagnostics, overviews, residuals

_OF_RESIDUALS = {"residuals": residuals.cox_snell, "covariates": residuals.by_covariate}


def plot(
    fit: Fit | Ranking | Groups | Modes, kind: str = "survival", time_label: str = "Time"
) -> Figure:
    """A matplotlib figure: survival, hazard, density, probability, qq, ttt, profile or residuals.

    A regression has survival, residuals and covariates. A ranking's survival has a confidence band
    and the close rivals, and that of groups or modes has them all together.
    """
    if kind not in (kinds := [*diagnostics.CAPTIONS, *residuals.CAPTIONS]):
        raise InputError(f"kind must be one of {', '.join(kinds)}; got {kind!r}")
    if isinstance(fit, Groups | Modes):
        if kind != "survival":
            raise InputError(f"for {kind}, plot one of the rankings")
        each = {name: Forecast(ranking, Request()) for name, ranking in fit.rankings.items()}
        return overviews.together(each, fit.whole.fits[0], isinstance(fit, Modes), time_label)
    best = fit.fits[0] if isinstance(fit, Ranking) else fit
    if kind == "survival" and (best is not fit or best.coefficients or not best.failures):
        return overviews.overview(
            Forecast(fit if isinstance(fit, Ranking) else ranked([fit]), Request()), time_label
        )
    if not best.failures:
        raise InputError("no unit has failed, so there is only the survival plot")
    if kind in _OF_RESIDUALS:
        return _OF_RESIDUALS[kind](best)
    if best.coefficients:
        raise InputError(
            f"a regression's plots are survival, residuals and covariates; got {kind!r}"
        )
    if kind == "profile" and best.method != ML:
        raise InputError(f"a profile is of the likelihood, and this fit is by {best.method}")
    if kind == "profile" and not solution(best).space.free[THETA_COORDINATE]:
        raise InputError(f"{best.model} has no free theta to profile")
    return diagnostics.draw(best, kind, time_label, nonparametric.estimate(solution(best).data))


def checks(ranking: Ranking, time_label: str) -> Iterator[tuple[Figure, str]]:
    """Of the best fit against its data, each with its caption."""
    best = ranking.fits[0]
    if best.coefficients:
        yield from ((draw(best), residuals.CAPTIONS[kind]) for kind, draw in _OF_RESIDUALS.items())
    if best.coefficients or not best.failures:
        return
    steps = nonparametric.estimate(solution(best).data)
    compound = [
        fit
        for fit in ranking.fits
        if solution(fit).space.free[THETA_COORDINATE] and fit.status != FAILED
    ]
    for kind in (
        "hazard",
        "density",
        "qq",
        "ttt",
        *["profile"] * bool(compound and best.method == ML),
    ):
        fit = compound[0] if kind == "profile" else best
        yield diagnostics.draw(fit, kind, time_label, steps), diagnostics.CAPTIONS[kind]
