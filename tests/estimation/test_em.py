import numpy as np
import pytest
from scipy.optimize import brentq

from compoundlife import distribution, fit, fit_em

CASES = {
    "lfr-geometric": {"a": 0.8, "b": 2.0, "theta": 0.8},
    "lfr-poisson": {"a": 0.8, "b": 2.0, "theta": 3.0},
    "lfr-logarithmic": {"a": 0.8, "b": 2.0, "theta": 0.9},
    "lfr-binomial5": {"a": 0.8, "b": 2.0, "theta": 1.0},
    "rayleigh-geometric": {"b": 2.0, "theta": 0.7},
    "egtl": {"rate": 1.5, "theta": 0.9},
    "egtl-k3": {"rate": 1.5, "theta": 0.7},
    "exponential-poisson-k2": {"rate": 1.5, "theta": 3.0},
    "exponential-geometric-k2": {"rate": 1.5, "theta": 0.6},
}


@pytest.mark.parametrize("model", CASES)
@pytest.mark.parametrize("factor", [1, 0.01, 100])
def test_the_likelihood_never_falls(model, factor):
    for times in distribution(model, **CASES[model]).rvs((4, 30), 4):
        at = {
            name: value * (1 if name == "theta" else factor) for name, value in CASES[model].items()
        }
        path = []
        for _ in range(40):
            path.append(distribution(model, **at).logpdf(times).sum())
            at = fit_em(times, model, at, max_iterations=1).parameters
        assert np.diff(path).min() > -1e-11
        assert path[-1] > path[0]


@pytest.mark.parametrize("model", CASES)
def test_em_reaches_the_maximum_where_louiss_information_is_the_observed_one(model):
    times = distribution(model, **CASES[model]).rvs(1500, 2)
    em, newton = (
        fit_em(times, model, CASES[model], tolerance=1e-11),
        fit(times, model, start=CASES[model]),
    )
    assert em.status == newton.status == "interior"
    assert em.parameters == pytest.approx(newton.parameters, rel=1e-5)
    np.testing.assert_allclose(em.information, np.linalg.inv(newton.covariance), rtol=1e-4)
    assert em.standard_errors == pytest.approx(newton.standard_errors, rel=1e-4)


def test_iterations_are_those_of_mahmoudi2014s_equations_and_stopping_rule():
    x, at, steps, change = distribution("lfrp", a=2, b=2, theta=0.8).rvs(50, 8), (2, 2, 0.8), 0, 1
    while change >= 1e-4:
        a, b, theta = at
        z = 1 + theta * np.exp(-a * x - b * x * x / 2)
        at = (
            brentq(lambda v, b=b, z=z: np.sum(1 / (v + b * x) - z * x), 0, 99),
            brentq(lambda v, a=a, z=z: np.sum(x / (a + v * x) - z * x * x / 2), 0, 99),
            brentq(lambda v, z=z: v + np.expm1(-v) * z.mean(), 1e-9, 99),
        )
        steps, change = steps + 1, np.abs(np.subtract(at, (a, b, theta))).max()
    found = fit_em(x, "lfrp", {"a": 2, "b": 2, "theta": 0.8}, tolerance=1e-4)
    assert (found.iterations, *found.parameters.values()) == pytest.approx((steps, *at), rel=1e-7)


def test_an_edge_has_no_standard_error_and_running_out_is_failure():
    start = {"a": 1, "b": 1, "theta": 0.5}
    found = fit_em([[0.9, 1, 1.1, 1.2]] * 2, "lfrg", start)
    assert list(found.status) == ["boundary"] * 2
    assert np.isnan(found.standard_errors["a"]).all()
    assert fit_em([0.1, 1, 5], "lfrg", start, max_iterations=2).status == "failed"


def test_a_model_without_em_is_refused():
    with pytest.raises(ValueError, match="no EM for weibull-poisson"):
        fit_em([1, 2], "wp", {"shape": 1, "scale": 1, "theta": 1})


@pytest.mark.parametrize("model", ["lfr-geometric", "lfr-poisson"])
def test_a_sample_gives_the_same_bits_whatever_shares_its_lanes(model):
    truth = {"a": 0.8, "b": 0.8, "theta": 0.8}
    samples = distribution(model, **truth).rvs((21, 30), 1)
    together = fit_em(samples, model, truth).parameters
    for row in (0, 9, 20):
        alone = fit_em(samples[row], model, truth).parameters
        assert alone == {name: values[row] for name, values in together.items()}
