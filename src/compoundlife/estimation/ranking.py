"""Several models fitted to one data set, best first."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compoundlife.distributions.counts import LINDLEY
from compoundlife.distributions.models import STRENGTH, Model, by_name
from compoundlife.distributions.names import parse
from compoundlife.estimation.fitting import scaled
from compoundlife.estimation.fitting.batches import portions
from compoundlife.estimation.fitting.climbs import FAILED, NO_MAXIMUM
from compoundlife.estimation.fitting.results import Fit, FrozenDict, assemble, solution
from compoundlife.estimation.fitting.single import fit_record
from compoundlife.estimation.fitting.space import restricted
from compoundlife.lifetimes.record import Lifetimes, lifetimes

DEFAULT_MODELS = (
    *("exponential", "weibull", "gamma", "lognormal", "lfr", "genexp"),
    *(
        f"{baseline}-{count}{system}"
        for baseline in ("exponential", "weibull", "lfr")
        for count in ("geometric", "poisson")
        for system in ("", "-parallel")
    ),
    *("exponential-logarithmic", "exponential-lindley", "exponential-logarithmic-k2"),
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
) -> Ranking:
    """Fit each model, or a default set, and rank them by AIC. The arguments are those of `fit`.

    A fixed parameter is held in every model that has it.
    """
    return rank(lifetimes(times, event, count, upper, entry), models, by_name(fixed))


def rank(data: Lifetimes, names: Sequence[str] | None, fixed: Mapping[str, float]) -> Ranking:
    names = [names] if isinstance(names, str) else [] if names is None else list(names)
    models = list({model.name: model for model in map(parse, names or DEFAULT_MODELS)}.values())
    for name in fixed:
        if not any(name in model.domains for model in models):
            raise ValueError(f"none of the models has a parameter {name!r} to fix")
    sample = scaled.from_lifetimes(data)
    fits = [
        _attempt(data, sample, models[part.start], fixed)
        for part in portions(len(models), 1, "Fitting")
    ]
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


def _attempt(
    data: Lifetimes, sample: scaled.Scaled, model: Model, fixed: Mapping[str, float]
) -> Fit:
    try:
        return fit_record(
            data, model, None, {k: v for k, v in fixed.items() if k in model.domains}, sample
        )
    except ValueError as error:
        space = restricted(model, sample, {})
        return assemble(
            data, sample, space, {}, np.full(model.size, np.nan), math.nan, FAILED, str(error)
        )


def has_collapsed(fit: Fit) -> bool:
    """Whether the best system has a single component."""
    model = solution(fit).model
    is_single = bool(
        model.count and model.count.least(model.k) == 1 and solution(fit).point[STRENGTH] == 0
    )
    return (
        is_single
        and "theta" not in (*fit.fixed, *solution(fit).space.confounded)
        and (fit.status != NO_MAXIMUM or model.count is LINDLEY)
    )


def _remarks(fits: list[Fit], gaps: Mapping[str, float]) -> list[str]:
    best, remarks = fits[0], []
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
    if best.failures < 5 * len(best.parameters):
        remarks.append(
            f"With {best.failures} failure(s), the ranking and the intervals are "
            "rough guides at best."
        )
    return remarks
