"""Several models fitted to one data set, and ranked by AIC."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions.models import Model, parameters_by_name
from compoundlife.distributions.names import parse
from compoundlife.distributions.refusals import ModelRefusal
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.batches import portions
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.fitting import Fitter, Formula, design_for
from compoundlife.estimation.methods import ML, TITLES
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.results import Fit

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

# No chain of generators: with four parameters or more, a model often wins by flexibility alone.
DEFAULT_MODELS = (
    *("exponential", "weibull", "gamma", "lognormal", "lfr", "genexp", "loglogistic", "gompertz"),
    *(
        f"{baseline}-{count}{system}"
        for baseline in ("exponential", "weibull", "lfr")
        for count in ("geometric", "poisson")
        for system in ("", "-parallel")
    ),
    *("exponential-logarithmic", "exponential-lindley", "exponential-logarithmic-k2"),
)
DEFAULT_REGRESSIONS = (
    *("exponential", "weibull", "gamma", "lognormal", "loglogistic"),
    *(
        f"weibull-{count}{system}"
        for count in ("geometric", "poisson")
        for system in ("", "-parallel")
    ),
)
CLOSE_AIC_GAP = 2.0  # the data cannot tell apart two models whose AICs differ by less
_AIC_TIE = 1e-6
_FAILURES_PER_PARAMETER = 5  # with fewer, large-sample theory is a rough guide


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """Several models' fits to one data set, in order of AIC. `compare` returns it.

    Give it to `predict` for a prediction that allows for the choice of model, or to `plot`.

    Attributes
    ----------
    fits : tuple of Fit
        The fits, best first. Those with no maximum follow the rest, and failed ones come last.
    aic_gaps : dict
        By each model's name, its AIC less the best. It is nan for a fit with no estimates.
    weights : dict
        By each model's name, its Akaike weight. It is nan for a fit with no estimates.
    remarks : tuple of str
        Sentences on close rivals, and on models that collapsed or could not be fitted.

    Examples
    --------
    >>> import compoundlife
    >>> ranking = compoundlife.compare([41, 52, 58, 63, 70, 84], ["exponential", "weibull"])
    >>> {model: round(weight, 2) for model, weight in ranking.weights.items()}
    {'weibull': 1.0, 'exponential': 0.0}
    """

    fits: tuple[Fit, ...]
    aic_gaps: dict[str, float]
    weights: dict[str, float]
    remarks: tuple[str, ...]


def compare(
    times: ArrayLike,
    models: Sequence[str] | None = None,
    *,
    event: ArrayLike | None = None,
    count: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    fixed: Mapping[str, float] | None = None,
    weights: ArrayLike | None = None,
    cutoff: ArrayLike | None = None,
    covariates: Any = None,
    formula: Formula = None,
) -> Ranking:
    """Return the fits of several models to the same data, ranked by AIC.

    Parameters
    ----------
    times : array_like or scipy.stats.CensoredData
        The age at which each unit failed, or was last seen running.
    models : sequence of str, optional
        The models' names. Without it, a default set is fitted.
    event, count, upper, entry, weights, cutoff : array_like, optional
        The censoring, truncation and weight of each row, as for `fit`.
    fixed : dict, optional
        Parameters to hold at given values, in every model that has them.
    covariates : table, optional
        A row for each time, as for `fit`.
    formula : str or dict, optional
        The terms that multiply time or act on parameters, as for `fit`.

    Returns
    -------
    Ranking
        The fits, best first. A model that cannot take the data is there as a failed fit.

    Examples
    --------
    >>> import compoundlife
    >>> ranking = compoundlife.compare([41, 52, 58, 63, 70, 84], ["exponential", "weibull"])
    >>> ranking.fits[0].model
    'weibull'
    """
    data = as_survival_data(times, event, count, upper, entry, weights, cutoff)
    return rank(
        data, models, parameters_by_name(fixed), design_for(data, times, covariates, formula)
    )


def default_models(
    data: SurvivalData, fixed: Mapping[str, float], design: "Design | None"
) -> list[str]:
    """Return the names of the models to fit when none is asked for.

    In a regression, they are those that have every parameter on which covariates act.
    """
    if not data.failures:
        return ["lognormal" if "sigma" in fixed and "shape" not in fixed else "weibull"]
    if design is None:
        return list(DEFAULT_MODELS)
    acted_on = set(design.targets) - {"time"}
    suffix = "-cure" if "cured" in acted_on else ""
    candidates = [name + suffix for name in DEFAULT_REGRESSIONS]
    names = [name for name in candidates if acted_on <= parse(name).domains.keys()]
    if not names:
        raise InputError(
            f"no default model has {' and '.join(sorted(acted_on))}; name a model that does"
        )
    return names


def rank(
    data: SurvivalData,
    names: Sequence[str] | None,
    fixed: Mapping[str, float],
    design: "Design | None" = None,
    method: str = ML,
) -> Ranking:
    """Return the ranking of the named models, or of the default ones, on data already checked."""
    if isinstance(names, str):
        names = [names]
    names = [] if names is None else list(names)
    parsed = map(parse, names or default_models(data, fixed, design))
    models = list({model.name: model for model in parsed}.values())  # an alias adds no model
    for name in fixed:
        if not any(name in model.domains for model in models):
            raise InputError(f"none of the models has a parameter {name!r} to fix")
    fitter = Fitter(data, design, method)
    attempts = [
        _attempt(fitter, models[step.start], fixed) for step in portions(len(models), 1, "Fitting")
    ]
    fits = [fit for fit, _ in attempts]
    if not data.failures and all(fit.status == FAILED for fit in fits):
        raise InputError(fits[0].message)
    return ranked(fits, {fit.model: refusal for fit, refusal in attempts if refusal})


class _Attempt(NamedTuple):
    """A fit, with the error that it stands for if that error names the model."""

    fit: Fit
    refusal: ModelRefusal | None = None


def attempt_fit(fitter: Fitter, model: Model, fixed: Mapping[str, float]) -> Fit:
    """Return the model's fit or, if it cannot take the data, a failed fit that says why.

    Those of `fixed` that the model does not have are ignored.
    """
    return _attempt(fitter, model, fixed).fit


def _attempt(fitter: Fitter, model: Model, fixed: Mapping[str, float]) -> _Attempt:
    """Return what `attempt` does, with the refusal behind it."""
    held = {name: value for name, value in fixed.items() if name in model.domains}
    try:
        return _Attempt(fitter.fit(model, None, held))
    except (InputError, FitError) as error:
        failed = fitter.refused(model, error)
        if isinstance(error, ModelRefusal) and error.model_name == model.name:
            return _Attempt(failed, error)
        return _Attempt(failed)


def ranked(fits: Sequence[Fit], refusals: Mapping[str, ModelRefusal] | None = None) -> Ranking:
    """Return the ranking of fits already made. `refusals` says why models failed, by name."""
    ordered = sorted(fits, key=_preference)
    gaps = {
        fit.model: math.nan if fit.status in (FAILED, NO_MAXIMUM) else fit.aic - ordered[0].aic
        for fit in ordered
    }
    odds = np.exp(-np.array(list(gaps.values())) / 2)
    weights = odds / (np.nansum(odds) or 1)
    return Ranking(
        fits=tuple(ordered),
        aic_gaps=FrozenDict(gaps),
        weights=FrozenDict(zip(gaps, weights.tolist(), strict=True)),
        remarks=tuple(_remarks(ordered, gaps, refusals or {})),
    )


def _preference(fit: Fit) -> tuple[bool, bool, float]:
    """Return a sort key. Rounding leaves a tie to the given order, which has the simpler first."""
    has_failed = fit.status == FAILED
    return has_failed, fit.status == NO_MAXIMUM, 0 if has_failed else round(fit.aic, 6)


def _remarks(
    fits: Sequence[Fit], gaps: Mapping[str, float], refusals: Mapping[str, ModelRefusal]
) -> Iterator[str]:
    """Yield the sentences that go under a table of the fits, which are in order."""
    best = fits[0]
    if best.method != ML:
        yield (
            f"The estimates are by {TITLES[best.method]}. log L and AIC are taken there, not at "
            "the likelihood's maximum."
        )
    collapsed = [fit.model for fit in fits if fit.diagnosis.has_collapsed]
    rivals = [
        fit.model
        for fit in fits[1:]
        if gaps[fit.model] < CLOSE_AIC_GAP - _AIC_TIE and fit.model not in collapsed
    ]
    if rivals:
        yield (
            f"The data cannot tell {best.model} from {', '.join(rivals)}: their AICs "
            f"are within {CLOSE_AIC_GAP:g}."
        )
    elif len(fits) > 1 and not math.isnan(gaps[fits[1].model]):
        yield f"{best.model} fits best, by {gaps[fits[1].model]:.1f} in AIC."
    if collapsed:
        yield (
            "These have collapsed to their baseline, since a single component fits best: "
            f"{', '.join(collapsed)}."
        )
    for fit in fits:
        if fit.status == NO_MAXIMUM and fit.model not in collapsed:
            remark = f"{fit.model} has no maximum: {fit.message}."
            if fit.aic < best.aic - _AIC_TIE:
                remark += " On the way its AIC beats the best above."
            yield remark
    yield from _not_fitted([fit for fit in fits if fit.status == FAILED], refusals)
    size = len(best.parameters) + len(best.coefficients)
    if 0 < best.failures < _FAILURES_PER_PARAMETER * size:
        yield (
            f"With {best.failures} failure(s), the ranking and the intervals are "
            "rough guides at best."
        )


def _not_fitted(failed: Sequence[Fit], refusals: Mapping[str, ModelRefusal]) -> list[str]:
    """Return a sentence for each reason for which fits failed, with the models that share it."""
    models_by_reason = defaultdict(list)
    for fit in failed:
        reason = refusals[fit.model].wording("it") if fit.model in refusals else fit.message
        models_by_reason[reason].append(fit.model)
    return [
        f"Not fitted: {', '.join(models)} ({reason})."
        for reason, models in models_by_reason.items()
    ]
