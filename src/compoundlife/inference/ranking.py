"""Several models fitted to one data set, best first."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import THETA_COORDINATE, Model, by_name
from compoundlife.distributions.names import parse
from compoundlife.errors import InputError
from compoundlife.estimation.batches import portions
from compoundlife.estimation.fitting import Fitter, Formula, design_for
from compoundlife.estimation.methods import ML, TITLES
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.parameter_bounds import restricted
from compoundlife.estimation.results import Fit, FrozenDict, assemble, solution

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
_CLOSE = 2.0  # in AIC


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """Fits with no maximum, and failed ones, come last and have nan for their gap and weight."""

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
    """Fit each model, or a default set, and rank them by AIC. The arguments are those of `fit`.

    A fixed parameter is held in every model that has it.
    """
    data = as_survival_data(times, event, count, upper, entry, weights, cutoff)
    return rank(data, models, by_name(fixed), design_for(data, times, covariates, formula))


def defaults(data: SurvivalData, fixed: Mapping[str, float], design: "Design | None") -> list[str]:
    """Those that have every parameter on which covariates act."""
    if not data.failures:
        return ["weibull" if "shape" in fixed or "sigma" not in fixed else "lognormal"]
    if design is None:
        return list(DEFAULT_MODELS)
    acted_on = {*design.targets} - {"time"}
    names = [name + "-cure" * ("cured" in acted_on) for name in DEFAULT_REGRESSIONS]
    if not (names := [name for name in names if acted_on <= parse(name).domains.keys()]):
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
    names = [names] if isinstance(names, str) else [] if names is None else list(names)
    models = list(
        {one.name: one for one in map(parse, names or defaults(data, fixed, design))}.values()
    )
    for name in fixed:
        if not any(name in model.domains for model in models):
            raise InputError(f"none of the models has a parameter {name!r} to fix")
    fitter = Fitter(data, design, method)
    fits = [
        attempt(fitter, models[part.start], fixed) for part in portions(len(models), 1, "Fitting")
    ]
    if not data.failures and all(fit.status == FAILED for fit in fits):
        raise InputError(fits[0].message)
    return ranked(fits)


def ranked(fits: list[Fit]) -> Ranking:
    # Rounding lets the order of the list settle exact ties, so the simpler model comes first.
    fits.sort(
        key=lambda f: (
            f.status == FAILED,
            f.status == NO_MAXIMUM,
            round(f.aic, 6) if f.status != FAILED else 0,
        )
    )
    gaps = {
        f.model: f.aic - fits[0].aic if f.status not in (FAILED, NO_MAXIMUM) else math.nan
        for f in fits
    }
    odds = np.exp(-np.array(list(gaps.values())) / 2)
    weights = dict(zip(gaps, (odds / (np.nansum(odds) or 1)).tolist(), strict=True))
    return Ranking(
        fits=tuple(fits),
        aic_gaps=FrozenDict(gaps),
        weights=FrozenDict(weights),
        remarks=tuple(_remarks(fits, gaps)),
    )


def attempt(fitter: Fitter, model: Model, fixed: Mapping[str, float]) -> Fit:
    """A model that cannot take the data gives a failed fit, which says why."""
    try:
        return fitter.fit(model, None, {k: v for k, v in fixed.items() if k in model.domains})
    except ValueError as error:
        data, sample, point = fitter.data, fitter.sample, np.full(model.size, np.nan)
        return assemble(
            data,
            sample,
            restricted(model, sample, {}),
            {},
            point,
            math.nan,
            FAILED,
            str(error),
            method=fitter.method,
        )


def has_collapsed(fit: Fit) -> bool:
    """Whether the best system has a single component."""
    model = solution(fit).model
    is_single = bool(
        model.count
        and model.count.least(model.k) == 1
        and solution(fit).point[THETA_COORDINATE] == 0
    )
    return (
        is_single
        and "theta" not in (*fit.fixed, *solution(fit).space.confounded)
        and (fit.status != NO_MAXIMUM or model.count is LINDLEY)
    )


def _remarks(fits: list[Fit], gaps: Mapping[str, float]) -> list[str]:
    best, remarks = fits[0], []
    if best.method != ML:
        remarks.append(
            f"The estimates are by {TITLES[best.method]}. log L and AIC are taken there, not at "
            "the likelihood's maximum."
        )
    rivals = [f.model for f in fits[1:] if gaps[f.model] < _CLOSE - 1e-6 and not has_collapsed(f)]
    if rivals:
        remarks.append(
            f"The data cannot tell {best.model} from {', '.join(rivals)}: their AICs "
            f"are within {_CLOSE:g}."
        )
    elif len(fits) > 1 and not math.isnan(gaps[fits[1].model]):
        remarks.append(f"{best.model} fits best, by {gaps[fits[1].model]:.1f} in AIC.")
    if collapsed := [f.model for f in fits if has_collapsed(f)]:
        remarks.append(
            "These have collapsed to their baseline, since a single component fits best: "
            f"{', '.join(collapsed)}."
        )
    for fit in fits:
        if fit.status == NO_MAXIMUM and not has_collapsed(fit):
            better = " On the way its AIC beats the best above." * (fit.aic < best.aic - 1e-6)
            remarks.append(f"{fit.model} has no maximum: {fit.message}.{better}")
    for message in dict.fromkeys(
        f.message.replace(f.model, "it", 1) for f in fits if f.status == FAILED
    ):
        names = [
            f.model
            for f in fits
            if f.status == FAILED and f.message.replace(f.model, "it", 1) == message
        ]
        remarks.append(f"Not fitted: {', '.join(names)} ({message}).")
    if 0 < best.failures < 5 * (len(best.parameters) + len(best.coefficients)):
        remarks.append(
            f"With {best.failures} failure(s), the ranking and the intervals are "
            "rough guides at best."
        )
    return remarks
