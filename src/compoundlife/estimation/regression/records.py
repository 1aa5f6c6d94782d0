"""A regression's part of a saved fit. Its formula is checked again on loading."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.errors import InputError
from compoundlife.estimation.regression import covariates
from compoundlife.estimation.regression.design import design_of
from compoundlife.estimation.regression.likelihood import likelihood_of, sample_of
from compoundlife.estimation.regression.maximiser import Peak
from compoundlife.estimation.regression.results import Regression, assemble, regressed
from compoundlife.estimation.results import Fit


def to_record(fit: Fit) -> dict[str, Any]:
    likelihood, point, _ = regressed(fit)
    design = likelihood.layout.design
    columns = covariates.as_record(design.covariates)
    return {"formula": design.formulas, "covariates": columns, "point": point}


def from_record(
    record: Mapping[str, Any], data: SurvivalData, model: Model, fixed: dict[str, float]
) -> Regression:
    own = record["regression"]
    design = design_of(covariates.from_record(own["covariates"]), own["formula"], data.lower.size)
    if design is None:
        raise InputError("its formula has no terms")
    likelihood = likelihood_of(sample_of(data, design), design, model, fixed)
    point = np.array(own["point"], float).reshape(likelihood.layout.box.shape[1])
    here, loglik = (
        likelihood(point[None]),
        math.nan if record["loglik"] is None else record["loglik"],
    )
    if abs(here.value[0] - loglik) > 1e-3 + 1e-9 * abs(loglik):
        raise InputError("its covariates do not belong to this fit")
    peak = Peak(point, float(loglik), here.hessian[0], is_settled=True)
    return assemble(data, likelihood, fixed, peak, record["status"], record["message"])
