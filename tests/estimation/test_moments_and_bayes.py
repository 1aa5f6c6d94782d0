import math

import numpy as np
import pytest

from compoundlife import distribution, fit_bayes, fit_moments

PRIOR = {"prior_shape": 2, "prior_rate": 0.5}


@pytest.mark.parametrize(
    ("model", "truth", "seed"),
    [
        ("egtl", {"rate": 0.002, "theta": 0.9}, 1),
        ("egtl-k2", {"rate": 3, "theta": 1 - 1e-4}, 1),
        ("egtl-k3", {"rate": 3, "theta": 0.8}, 1),
        ("lfr-poisson", {"a": 0.01, "b": 1e-4, "theta": 3}, 1),
    ],
)
def test_the_solution_has_the_samples_moments(model, truth, seed):
    samples = distribution(model, **truth).rvs((4, 400), seed)
    found = fit_moments(samples, model)
    solved = np.flatnonzero(found.status == "solved")
    assert solved.size >= 2
    for row in solved:
        d = distribution(model, **{name: values[row] for name, values in found.parameters.items()})
        for order in range(1, len(truth) + 1):
            assert d.moment(order) == pytest.approx(np.mean(samples[row] ** order), rel=1e-8)


@pytest.mark.parametrize("model", ["egtl-k2", "lfrp"])
def test_a_sample_too_narrow_for_the_family_has_no_solution(model):
    found = fit_moments([0.9, 1, 1.1], model)
    assert found.status == "no-solution"
    assert all(map(math.isnan, found.parameters.values()))


@pytest.mark.parametrize(
    ("k", "n", "theta"), [(1, 2, 0.5), (1, 20, 0.3), (2, 100, 0.999), (3, 3000, 0.7)]
)
def test_the_posterior_agrees_with_a_much_finer_rule(k, n, theta):
    samples = distribution(f"egtl-k{k}", rate=1.5, theta=theta).rvs((2, n), 6)
    usual, fine = (fit_bayes(samples, f"egtl-k{k}", **PRIOR, resolution=r) for r in (1, 6))
    for name in ("rate", "theta"):
        np.testing.assert_allclose(usual.parameters[name], fine.parameters[name], rtol=1e-7)
        np.testing.assert_allclose(usual.lower[name], fine.lower[name], rtol=1e-4)
        np.testing.assert_allclose(usual.upper[name], fine.upper[name], rtol=1e-4)


def test_the_posterior_agrees_with_a_plain_grid_on_rahmouni2018s_likelihood():
    x = distribution("egtl-k2", rate=1.5, theta=0.5).rvs(20, 3)
    p, rate = (np.arange(1000)[:, None] + 0.5) / 1000, (np.arange(1000) + 0.5) * 0.006
    log_posterior = np.log(rate) - 0.5 * rate
    for time in x:
        s = np.exp(-rate * time)
        log_posterior = log_posterior + np.log(
            rate * p**2 * s * (1 - s) / (1 - p * s) ** 2 / (-np.log1p(-p) - p)
        )
    mass = np.exp(log_posterior - log_posterior.max())
    found = fit_bayes(x, "egtl-k2", **PRIOR, level=0.9)
    for name, grid, margin in (
        ("theta", p[:, 0], mass.sum(axis=1)),
        ("rate", rate, mass.sum(axis=0)),
    ):
        assert found.parameters[name] == pytest.approx(np.average(grid, weights=margin), rel=1e-4)
        ends = np.interp([0.05, 0.95], margin.cumsum() / margin.sum(), grid + grid[0])
        assert (found.lower[name], found.upper[name]) == pytest.approx(ends, rel=1e-3)


def test_other_models_and_improper_priors_are_refused():
    with pytest.raises(ValueError, match="not weibull"):
        fit_moments([1, 2], "weibull")
    with pytest.raises(ValueError, match="not weibull"):
        fit_bayes([1, 2], "weibull", **PRIOR)
    with pytest.raises(ValueError, match="prior_rate must be in"):
        fit_bayes([1, 2], "egtl", prior_shape=1, prior_rate=0)
