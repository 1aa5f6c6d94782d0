"""Data that come in groups, or with modes of failure: a ranking for each, and for the whole."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from compoundlife.data.descriptions import unify_mode_spellings
from compoundlife.data.scipy_censored import is_censored_data
from compoundlife.data.survival_data import SurvivalData, as_survival_data
from compoundlife.distributions.models import parameters_by_name
from compoundlife.documents.quoting import clipped
from compoundlife.errors import FitError, InputError
from compoundlife.estimation.diagnosis import FAILED, NO_MAXIMUM
from compoundlife.estimation.fitting import Formula, design_for
from compoundlife.estimation.read_only import FrozenDict
from compoundlife.estimation.results import Fit, solution
from compoundlife.inference.ranking import Ranking, rank

if TYPE_CHECKING:
    from compoundlife.estimation.regression.design import Design

MAX_GROUPS = 50
NOT_STATED = "(not stated)"  # the mode of a failure that was given none
_SIGNIFICANCE = 0.05
_FEW_FAILURES = 10  # in a group; with fewer, the likelihood ratio is not near its chi-square

# Fits the chosen models to some of the data, with their part of the design.
Ranker = Callable[[SurvivalData, "Design | None"], Ranking]


@dataclass(frozen=True, kw_only=True)
class _Strata:
    """The rankings for data that are divided by a label."""

    whole: Ranking  # of all the units together
    rankings: dict[str, Ranking]  # by label
    unfitted: dict[str, str]  # for each label that has no ranking, a message that says why
    remarks: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Groups(_Strata):
    """A ranking of models for each group, with tests of whether all have one distribution."""

    p_values: dict[str, float]  # of those tests that apply: `likelihood_ratio` and `log_rank`
    common_model: str  # of the likelihood-ratio test; empty if there is none


@dataclass(frozen=True, kw_only=True)
class Modes(_Strata):
    """A ranking of models for each mode of failure, as independent competing risks.

    `predict` takes it for the unit that fails by whichever mode comes first.
    """


def compare_groups(
    times: ArrayLike, groups: ArrayLike, models: Sequence[str] | None = None, **options: Any
) -> Groups:
    """Return a ranking of models for each group, with tests of whether the groups differ.

    Parameters
    ----------
    times : array_like
        The age at which each unit failed, or was last seen running.
    groups : array_like
        The group of each row. There may be from 2 to 50 groups.
    models : sequence of str, optional
        The models' names. Without it, a default set is fitted.
    **options
        The other arguments of `compare`.

    Returns
    -------
    Groups
        `rankings` has each group's `Ranking`, and `whole` that of all the units. `unfitted` says
        why any group has none. `p_values` has the `likelihood_ratio` test, made with
        `common_model`, and the `log_rank` test, where they apply. `remarks` puts them in words.

    Examples
    --------
    >>> import compoundlife
    >>> times, sites = [3, 5, 6, 8, 21, 25, 30, 38], ["north"] * 4 + ["south"] * 4
    >>> groups = compoundlife.compare_groups(times, sites, ["weibull"])
    >>> list(groups.rankings), groups.p_values["likelihood_ratio"] < 0.05
    (['north', 'south'], True)
    """
    data, design, ranker = _prepare(times, models, **options)
    labels = _as_labels("groups", groups, data)
    is_missing = labels == ""
    if is_missing.any():
        raise InputError(f"groups[{is_missing.argmax()}] is missing")
    return rank_groups(data, design, labels, ranker)


def compare_modes(
    times: ArrayLike, modes: ArrayLike, models: Sequence[str] | None = None, **options: Any
) -> Modes:
    """Return a ranking of models for each mode of failure, with the other failures as censored.

    Parameters
    ----------
    times : array_like
        The age at which each unit failed, or was last seen running.
    modes : array_like
        The mode by which each row failed. Without `event` or `upper`, a unit is still running if
        its mode is missing, 0, or a word such as Suspended.
    models : sequence of str, optional
        The models' names. Without it, a default set is fitted.
    **options
        The other arguments of `compare`, except `cutoff`.

    Returns
    -------
    Modes
        `rankings` has each mode's `Ranking`, and `whole` that of all failures together.
        `unfitted` says why any mode has none. Give the result to `predict` for a unit that fails
        by whichever mode comes first.

    Examples
    --------
    >>> import compoundlife
    >>> times, causes = [3, 5, 6, 8, 9, 12], ["seal", "shaft", "seal", "shaft", "seal", None]
    >>> modes = compoundlife.compare_modes(times, causes, ["exponential"])
    >>> {mode: ranking.fits[0].failures for mode, ranking in modes.rankings.items()}
    {'seal': 3, 'shaft': 2}
    """
    data, design, ranker = _prepare(times, models, **options)
    labels = unify_mode_spellings(_as_labels("modes", modes, data))
    if options.get("event") is None and options.get("upper") is None:
        data, design, ranker = _prepare(times, models, **options | {"event": labels != ""})
    return rank_modes(data, design, labels, ranker)


def _prepare(
    times: ArrayLike,
    models: Sequence[str] | None,
    *,
    fixed: Mapping[str, float] | None = None,
    covariates: Any = None,
    formula: Formula = None,
    **columns: Any,
) -> tuple[SurvivalData, "Design | None", Ranker]:
    """Return a caller's data and design, checked, and the function that ranks their models."""
    if is_censored_data(times):
        raise InputError("a CensoredData reorders its rows, so it cannot go with groups or modes")
    data = as_survival_data(times, **columns)

    def ranker(stratum: SurvivalData, design: "Design | None") -> Ranking:
        return rank(stratum, models, parameters_by_name(fixed), design)

    return data, design_for(data, times, covariates, formula), ranker


def _as_labels(argument: str, given: ArrayLike, data: SurvivalData) -> np.ndarray:
    """Return each row's label as text, which is empty where it is missing."""
    import pandas as pd

    values = np.asarray(given, object)
    if values.shape != data.lower.shape:
        raise InputError(
            f"{argument} has shape {values.shape}, but times has {data.lower.size} values"
        )
    try:
        texts = values.astype(str)
    except ValueError as error:  # a label is itself a list
        raise InputError(f"{argument} must have one label for each time: {error}") from None
    return np.where(pd.isna(values), "", texts)


def _distinct(labels: np.ndarray, plural: str) -> list[str]:
    """Return the distinct labels in order, which is numerical if they are all numbers."""
    names = np.unique(labels).tolist()
    if len(names) > MAX_GROUPS:
        raise InputError(
            f"there are {len(names):,} {plural}, and the limit is {MAX_GROUPS}. A measurement "
            "belongs among the covariates"
        )
    try:
        return sorted(names, key=float)
    except ValueError:
        return names


def _rank_each(
    names: Sequence[str], rank_stratum: Callable[[str], Ranking]
) -> tuple[dict[str, Ranking], dict[str, str]]:
    """Return the rankings of the strata that can be fitted, and why each other one cannot."""
    rankings, unfitted = {}, {}
    for name in names:
        try:
            ranking = rank_stratum(name)
        except (InputError, FitError) as error:
            unfitted[name] = str(error)
            continue
        if ranking.fits[0].status == FAILED:
            unfitted[name] = ranking.fits[0].message
        else:
            rankings[name] = ranking
    return FrozenDict(rankings), FrozenDict(unfitted)


def _not_fitted(unfitted: Mapping[str, str]) -> list[str]:
    return [f"{clipped(name)!r} was not fitted: {why}." for name, why in unfitted.items()]


def rank_groups(
    data: SurvivalData, design: "Design | None", labels: np.ndarray, ranker: Ranker
) -> Groups:
    """Return what `compare_groups` does, for data already checked.

    The first remark is always the conclusion on whether the groups differ.
    """
    names = _distinct(labels[data.count > 0], "groups")
    if len(names) < 2:
        raise InputError(
            f"every unit is in the group {clipped(names[0])!r}, so there is nothing to compare"
        )

    def rank_group(name: str) -> Ranking:
        rows = labels == name
        return ranker(data.rows(rows), design.of_rows(rows) if design else None)

    whole = ranker(data, design)
    rankings, unfitted = _rank_each(names, rank_group)

    p_values = {}
    common_model = ""
    with_failures = set(labels[(data.upper < np.inf) & (data.count > 0)].tolist())
    # Without covariates, a group with no failure adds to the test even though it has no fit.
    lacks_a_fit = bool(unfitted) if design else not with_failures.isdisjoint(unfitted)
    if data.failures and not lacks_a_fit:
        fitted = [ranking for name, ranking in rankings.items() if name in with_failures]
        if test := _likelihood_ratio(whole, fitted, len(names) - len(fitted)):
            common_model, p_values["likelihood_ratio"] = test
    if design is None and data.is_right_censored and not data.is_truncated and data.failures:
        p_values["log_rank"] = _log_rank(data, labels)
    return Groups(
        whole=whole,
        rankings=rankings,
        unfitted=unfitted,
        remarks=(*_conclusion(p_values, common_model, rankings), *_not_fitted(unfitted)),
        p_values=FrozenDict(p_values),
        common_model=common_model,
    )


class _SharedModel(NamedTuple):
    """One model's fit to all the groups together, and its fit to each."""

    pooled: Fit
    separate: list[Fit]

    def preference(self) -> tuple[bool, bool, float]:
        """Return a sort key: a count law is irregular, and a model with no shape is too stiff."""
        pooled = solution(self.pooled)
        parameters = pooled.n_estimated - len(self.pooled.coefficients) + len(self.pooled.fixed)
        return pooled.model.count is not None, parameters < 2, sum(f.aic for f in self.separate)


def _likelihood_ratio(
    whole: Ranking, rankings: Sequence[Ranking], groups_without_failures: int
) -> tuple[str, float] | None:
    """Return the model that suits all groups best, and its p-value that they are alike.

    The result is None if no model has a maximum in every group, or if the test is unsound.
    """
    fits_by_group = [{fit.model: fit for fit in ranking.fits} for ranking in rankings]
    candidates = []
    for pooled in whole.fits:
        if pooled.status in (FAILED, NO_MAXIMUM):
            continue
        separate = [fits[pooled.model] for fits in fits_by_group]
        if all(fit.status not in (FAILED, NO_MAXIMUM) for fit in separate):
            candidates.append(_SharedModel(pooled, separate))
    if not candidates:
        return None
    pooled, separate = min(candidates, key=_SharedModel.preference)
    # A group with no failure has likelihood 1 in the limit, whatever its shape.
    separate_size = sum(solution(fit).n_estimated for fit in separate) + groups_without_failures
    df = separate_size - solution(pooled).n_estimated
    statistic = 2 * (sum(fit.loglik for fit in separate) - pooled.loglik)
    if df < 1 or statistic < -1e-3:
        return None
    return pooled.model, float(special.chdtrc(df, max(statistic, 0.0)))


def _log_rank(data: SurvivalData, labels: np.ndarray) -> float:
    """Return the p-value of the log-rank test that the groups have one distribution."""
    from lifelines.statistics import multivariate_logrank_test

    seen = data.count > 0
    codes = np.unique(labels[seen], return_inverse=True)[1]
    with warnings.catch_warnings(action="ignore"):
        test = multivariate_logrank_test(
            data.lower[seen], codes, data.upper[seen] < np.inf, weights=data.count[seen]
        )
    return float(test.p_value)


def _conclusion(
    p_values: Mapping[str, float], common_model: str, rankings: Mapping[str, Ranking]
) -> Iterator[str]:
    """Yield a sentence on whether the groups differ, and then any warning about it."""
    known = {test: p for test, p in p_values.items() if not math.isnan(p)}
    if not known:
        yield "Whether the groups differ was not tested: no one model could be fitted to them all."
        return
    if max(known.values()) < _SIGNIFICANCE:
        conclusion = "The groups differ"
    elif min(known.values()) >= _SIGNIFICANCE:
        conclusion = "The data show no difference between the groups"
    else:
        conclusion = "The tests disagree on whether the groups differ"
    titles = {
        "likelihood_ratio": f"the likelihood-ratio test with {common_model}",
        "log_rank": "the log-rank test",
    }
    evidence = ", and ".join(f"p = {p:.2g} by {titles[test]}" for test, p in known.items())
    yield f"{conclusion}: {evidence}."
    if not common_model:
        return
    fewest = min(ranking.fits[0].failures for ranking in rankings.values())
    if fewest < _FEW_FAILURES:
        yield f"With {fewest} failure(s) in a group, the likelihood ratio's p tends to be too low."


def rank_modes(
    data: SurvivalData, design: "Design | None", labels: np.ndarray, ranker: Ranker
) -> Modes:
    """Return what `compare_modes` does, for data already checked."""
    if data.cutoff is not None:
        raise InputError("with a cutoff, the modes of failure cannot be fitted one at a time")
    labels = np.where(labels == "", NOT_STATED, labels)
    names = _distinct(labels[(data.upper < np.inf) & (data.count > 0)], "modes of failure")

    def rank_mode(name: str) -> Ranking:
        return ranker(replace(data, upper=np.where(labels == name, data.upper, np.inf)), design)

    whole = ranker(data, design)
    rankings, unfitted = _rank_each(names, rank_mode)
    remarks = [
        "Each mode is fitted with the other failures as censored, as if they were independent."
    ]
    if not data.is_right_censored:
        remarks.append(
            "A failure within an interval counts for the other modes only up to its start."
        )
    remarks += _not_fitted(unfitted)
    return Modes(whole=whole, rankings=rankings, unfitted=unfitted, remarks=tuple(remarks))
