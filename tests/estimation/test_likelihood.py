"""The compiled likelihood against the distributions' own functions."""

import numpy as np
import pytest
from exact import MODELS

from compoundlife.data.survival_data import as_survival_data
from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.names import parse
from compoundlife.estimation import scaled
from compoundlife.estimation.parameter_bounds import search_limits

# Exact, right-, left- and interval-censored rows, with counts and late entries.
DATA = as_survival_data(
    [0.05, 0.7, 2.5, 0.9, 3.0, 0.0, 0.2, 1.0],
    upper=[0.05, 0.7, 2.5, np.inf, np.inf, 0.3, 0.6, 4.0],
    count=[1, 2, 1, 3, 1, 2, 1, 2],
    entry=[0, 0.1, 0, 0.5, 0, 0, 0, 0.4],
)


@pytest.mark.parametrize("name", MODELS)
def test_value_gradient_and_hessian(name):
    model, sample = parse(name), scaled.from_survival_data(DATA)
    point = np.array(model.locate(sample.time_scale, MODELS[name]), dtype=float)
    state = {key: rows[0] for key, rows in sample.evaluate(model, point[None]).items()}
    d = at_point(model, sample.time_scale, point)
    assert d.parameters == pytest.approx(MODELS[name], rel=1e-12)
    exact = DATA.lower == DATA.upper
    with np.errstate(divide="ignore"):
        terms = np.where(exact, d.logpdf(DATA.lower), np.log(d.sf(DATA.lower) - d.sf(DATA.upper)))
    assert state["value"] == pytest.approx(DATA.count @ (terms - d.logsf(DATA.entry)), rel=1e-9)

    free = np.less(*search_limits(model))
    steps = 1e-5 * np.eye(model.size)[free]
    up, down = sample.evaluate(model, point + steps), sample.evaluate(model, point - steps)
    slope, curvature = ((up[key] - down[key]) / 2e-5 for key in ("value", "gradient"))
    np.testing.assert_allclose(state["gradient"][free], slope, rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(state["hessian"][free][:, free], curvature[:, free], 1e-6, 1e-6)


@pytest.mark.parametrize("count", ["geometric", "poisson", "logarithmic", "binomial5", "lindley"])
@pytest.mark.parametrize("system", ["", "-parallel", "-k3"])
def test_derivatives_on_the_edge_are_the_limit_of_those_inside(count, system):
    points = np.array([[0.1, 0.3, 0], [0.1, 0.3, 1e-9]])
    found = scaled.from_survival_data(DATA).evaluate(parse(f"lfr-{count}{system}"), points)
    np.testing.assert_allclose(*found["gradient"], atol=1e-6)
    np.testing.assert_allclose(*found["hessian"], atol=1e-5)


@pytest.mark.parametrize("strength", [50, 300, 400, 590])
def test_derivatives_hold_for_any_number_of_poisson_components(strength):
    model, sample = parse("weibull-poisson"), scaled.from_survival_data(DATA)
    point, steps = np.array([-strength, 0.1, strength]), 1e-5 * np.eye(3)
    state, up, down = (sample.evaluate(model, point + step) for step in (0 * steps, steps, -steps))
    slope, curvature = ((up[key] - down[key]) / 2e-5 for key in ("value", "gradient"))
    np.testing.assert_allclose(state["gradient"][0], slope, rtol=1e-6)
    np.testing.assert_allclose(state["hessian"][0], curvature, rtol=1e-6)
