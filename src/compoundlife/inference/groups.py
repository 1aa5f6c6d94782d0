"""Data that come in groups, or with modes of failure: a ranking for each, and for the whole."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from compoundlife.data.descriptions import one_spelling
from compoundlife.data.survival_data import SurvivalData, as_survival_data, is_censored_data
from compoundlife.distributions.models import by_name
from compoundlife.documents.quoting import clipped
from compoundlife.errors import InputError
from compoundlife.estimation.fitting import Formula, design_for
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.results import Fit, FrozenDict, estimated, solution
from compoundlife.inference.ranking import Ranking, rank

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

MOST_GROUPS = 50
NOT_STATED = "(not stated)"
Ranker = Callable[[SurvivalData, "Design | None"], Ranking]


@dataclass(frozen=True, kw_only=True)
class _Parts:
    whole: Ranking  # of all the units together
    rankings: dict[str, Ranking]
    unfitted: dict[str, str]  # why, for each that has no ranking
    remarks: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Groups(_Parts):
    """`p_values` test that all have one distribution: `likelihood_ratio`, and `log_rank`."""

    p_values: dict[str, float]
    common_model: str  # of the likelihood-ratio test; empty if there is none


@dataclass(frozen=True, kw_only=True)
class Modes(_Parts):
    """`predict` takes it for the unit that fails by whichever mode comes first."""


def compare_groups(
    times: ArrayLike, groups: ArrayLike, models: Sequence[str] | None = None, **options: Any
) -> Groups:
    """`compare` for each group, with tests of whether they differ. The options are `compare`'s."""
    data, design, ranker = _given(times, models, **options)
    labels = _labels("groups", groups, data)
    if (labels == "").any():
        raise InputError(f"groups[{(labels == '').argmax()}] is missing")
    return rank_groups(data, design, labels, ranker)


def compare_modes(
    times: ArrayLike, modes: ArrayLike, models: Sequence[str] | None = None, **options: Any
) -> Modes:
    """`compare` for each mode of failure, with the other failures as censored.

    Without `event` or `upper`, a unit is still running if its mode is missing, 0, or a word such as
    Suspended. The options are `compare`'s.
    """
    data, design, ranker = _given(times, models, **options)
    labels = one_spelling(_labels("modes", modes, data))
    if options.get("event") is None and options.get("upper") is None:
        data, design, ranker = _given(times, models, **options | {"event": labels != ""})
    return rank_modes(data, design, labels, ranker)


def _given(
    times: ArrayLike,
    models: Sequence[str] | None,
    *,
    fixed: Mapping[str, float] | None = None,
    covariates: Any = None,
    formula: Formula = None,
    **columns: Any,
) -> tuple[SurvivalData, "Design | None", Ranker]:
    if is_censored_data(times):
        raise InputError("a CensoredData reorders its rows, so it cannot go with groups or modes")
    data = as_survival_data(times, **columns)
    design = design_for(data, times, covariates, formula)
    return data, design, lambda own, terms: rank(own, models, by_name(fixed), terms)


def _labels(name: str, given: ArrayLike, data: SurvivalData) -> np.ndarray:
    """As text, which is empty where one is missing."""
    import pandas as pd

    values = np.asarray(given, object)
    if values.shape != data.lower.shape:
        raise InputError(f"{name} has shape {values.shape}, but times has {data.lower.size} values")
    return np.where(pd.isna(values), "", values.astype(str))


def _names(labels: np.ndarray, what: str) -> list[str]:
    names = np.unique(labels).tolist()
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"there are {len(names):,} {what}, and the limit is {MOST_GROUPS}. A measurement "
            "belongs among the covariates"
        )
    try:
        return sorted(names, key=float)
    except ValueError:
        return names


def _each(parts: Mapping[str, Callable[[], Ranking]]) -> dict[str, Any]:
    rankings, unfitted = {}, {}
    for name, ranker in parts.items():
        try:
            ranking = ranker()
        except ValueError as error:
            unfitted[name] = str(error)
            continue
        if ranking.fits[0].status == FAILED:
            unfitted[name] = ranking.fits[0].message
        else:
            rankings[name] = ranking
    return {"rankings": FrozenDict(rankings), "unfitted": FrozenDict(unfitted)}


def _not_fitted(unfitted: Mapping[str, str]) -> list[str]:
    return [f"{clipped(name)!r} was not fitted: {why}." for name, why in unfitted.items()]


def rank_groups(
    data: SurvivalData, design: "Design | None", labels: np.ndarray, ranker: Ranker
) -> Groups:
    names = _names(labels[data.count > 0], "groups")
    if len(names) < 2:
        raise InputError(
            f"every unit is in the group {clipped(names[0])!r}, so there is nothing to compare"
        )

    def ranked(name: str) -> Callable[[], Ranking]:
        rows = labels == name
        return lambda: ranker(data.rows(rows), design and design.of_rows(rows))

    whole, parts = ranker(data, design), _each({name: ranked(name) for name in names})
    failed = set(labels[(data.upper < np.inf) & (data.count > 0)].tolist())
    is_testable = (
        data.failures
        and not failed & parts["unfitted"].keys()
        and not (design and parts["unfitted"])
    )
    fitted = [ranking for name, ranking in parts["rankings"].items() if name in failed]
    model, p_values = (
        _by_likelihood(whole, fitted, len(names) - len(fitted)) if is_testable else ("", {})
    )
    if design is None and data.is_right_censored and not data.is_truncated and data.failures:
        p_values["log_rank"] = _log_rank(data, labels)
    remarks = [
        *_verdict(p_values, model, [*parts["rankings"].values()]),
        *_not_fitted(parts["unfitted"]),
    ]
    return Groups(
        whole=whole,
        p_values=FrozenDict(p_values),
        common_model=model,
        remarks=tuple(remarks),
        **parts,
    )


def _by_likelihood(
    whole: Ranking, rankings: list[Ranking], unfailed: int
) -> tuple[str, dict[str, float]]:
    """With the model that suits all groups best. One with a count law comes last, as irregular."""
    each = [{fit.model: fit for fit in ranking.fits} for ranking in rankings]
    options = [
        (pooled, [own[pooled.model] for own in each])
        for pooled in whole.fits
        if all(
            one.status not in (FAILED, NO_MAXIMUM)
            for one in (pooled, *(own[pooled.model] for own in each))
        )
    ]
    if not options:
        return "", {}

    def cost(option: tuple[Fit, list[Fit]]) -> tuple[bool, bool, float]:
        pooled, fits = option
        has_no_shape = estimated(pooled) - len(pooled.coefficients) + len(pooled.fixed) < 2
        return solution(pooled).model.count is not None, has_no_shape, sum(fit.aic for fit in fits)

    pooled, fits = min(options, key=cost)
    # A group with no failure has likelihood 1 in the limit, whatever its shape.
    df = sum(map(estimated, fits)) + unfailed - estimated(pooled)
    statistic = 2 * (sum(fit.loglik for fit in fits) - pooled.loglik)
    if df < 1 or statistic < -1e-3:
        return "", {}
    return pooled.model, {"likelihood_ratio": float(special.chdtrc(df, max(statistic, 0.0)))}


def _log_rank(data: SurvivalData, labels: np.ndarray) -> float:
    from lifelines.statistics import multivariate_logrank_test

    seen = data.count > 0
    codes = np.unique(labels[seen], return_inverse=True)[1]
    with warnings.catch_warnings(action="ignore"):
        found = multivariate_logrank_test(
            data.lower[seen], codes, data.upper[seen] < np.inf, weights=data.count[seen]
        )
    return float(found.p_value)


def _verdict(p_values: Mapping[str, float], model: str, rankings: list[Ranking]) -> Iterator[str]:
    names = {
        "likelihood_ratio": f"the likelihood-ratio test with {model}",
        "log_rank": "the log-rank test",
    }
    known = {names[test]: p for test, p in p_values.items() if not math.isnan(p)}
    if not known:
        yield "Whether the groups differ was not tested: no one model could be fitted to them all."
        return
    lead = "The tests disagree on whether the groups differ"
    if max(known.values()) < 0.05:
        lead = "The groups differ"
    elif min(known.values()) >= 0.05:
        lead = "The data show no difference between the groups"
    yield f"{lead}: " + ", and ".join(f"p = {p:.2g} by {name}" for name, p in known.items()) + "."
    if model and (least := min(ranking.fits[0].failures for ranking in rankings)) < 10:
        yield f"With {least} failure(s) in a group, the likelihood ratio's p tends to be too low."


def rank_modes(
    data: SurvivalData, design: "Design | None", labels: np.ndarray, ranker: Ranker
) -> Modes:
    if data.cutoff is not None:
        raise InputError("with a cutoff, the modes of failure cannot be fitted one at a time")
    failed = data.upper < np.inf
    labels = np.where(labels == "", NOT_STATED, labels)

    def ranked(name: str) -> Callable[[], Ranking]:
        return lambda: ranker(
            replace(data, upper=np.where(labels == name, data.upper, np.inf)), design
        )

    names = _names(labels[failed & (data.count > 0)], "modes of failure")
    whole, parts = ranker(data, design), _each({name: ranked(name) for name in names})
    remarks = [
        "Each mode is fitted with the other failures as censored, as if they were independent."
    ]
    if not data.is_right_censored:
        remarks.append(
            "A failure within an interval counts for the other modes only up to its start."
        )
    return Modes(whole=whole, remarks=(*remarks, *_not_fitted(parts["unfitted"])), **parts)
