"""Likelihood-ratio tests of a regression's terms."""

import dataclasses
import math

import numpy as np

from compoundlife.errors import InputError
from compoundlife.estimation.mle import fit_record
from compoundlife.estimation.newton import FAILED, NO_MAXIMUM
from compoundlife.estimation.regression.design import Design
from compoundlife.estimation.regression.results import regress, regressed
from compoundlife.estimation.results import Fit, FrozenDict, solution
from compoundlife.inference.likelihood_ratio import LikelihoodRatio, ratio_test


def term_tests(fit: Fit) -> dict[str, LikelihoodRatio]:
    """Each term against the same model without it. One that is part of an interaction has none."""
    if not fit.coefficients:
        raise InputError("the fit has no covariates, so there are no terms to test")
    if fit.status == FAILED:
        raise InputError(f"the {fit.model} fit failed: {fit.message}")
    terms = regressed(fit).likelihood.layout.design.outermost_terms()
    return FrozenDict({term: _test(fit, term) for term in terms})


def _test(fit: Fit, term: str) -> LikelihoodRatio:
    likelihood, data, model = regressed(fit).likelihood, solution(fit).data, solution(fit).model
    design, model = likelihood.layout.design, model.holding(())
    kept = [at for at, column in enumerate(design.columns) if column.term != term]
    if kept:
        null: Fit = regress(
            data, design.without(term), model, None, fit.fixed, likelihood.sample.columns(kept)
        )
    else:
        null = fit_record(data, model, None, fit.fixed)
    df = len(design.columns) - len(kept)
    if not null.loglik < fit.loglik + 1e-3:
        why = (
            "could not be fitted"
            if null.status == FAILED
            else "fits better, so this fit is not the best"
        )
        message = f"the model without the term {why}"
        return LikelihoodRatio(
            statistic=math.nan, df=df, p_value=math.nan, weights={df: 1.0}, message=message
        )
    doubt = ""
    if NO_MAXIMUM in (null.status, fit.status):
        doubt = "one of the likelihoods has no maximum"
    elif term.startswith("theta: ") and solution(null).point[-1] < 0.05:
        doubt = "without the term theta is on its edge, where the term could have no effect"
    message = f"the p-value is approximate: {doubt}" * bool(doubt)
    return ratio_test(min(null.loglik, fit.loglik), fit.loglik, df, 0, 0.0, message)


def added_coefficients(null: Fit, alternative: Fit) -> int:
    """If the null's columns are combinations of the alternative's, on the same rows."""
    if null.coefficients:
        columns = (vars(solution(one).data).values() for one in (null, alternative))
        if not all(map(np.array_equal, *columns)):
            raise InputError("two regressions must have the same rows in the same order")
        small = regressed(null).likelihood.layout.design
        large = (
            regressed(alternative).likelihood.layout.design if alternative.coefficients else None
        )
        for target in small.targets:
            own, basis = (
                _matrix(small, target),
                _matrix(large or dataclasses.replace(small, columns=[]), target),
            )
            rest = own - basis @ np.linalg.lstsq(basis, own)[0]
            if (rest.std(axis=0) > 1e-7 * np.abs(own).max(axis=0)).any():
                raise InputError(
                    f"the alternative lacks the null's terms on {target}; compare them by AIC"
                )
    return len(alternative.coefficients) - len(null.coefficients)


def _matrix(design: Design, target: str) -> np.ndarray:
    pairs = zip(design.columns, design.values(), strict=True)
    columns = [values / np.abs(values).max() for column, values in pairs if column.target == target]
    return np.column_stack([np.ones(len(next(iter(design.covariates.values())))), *columns])
