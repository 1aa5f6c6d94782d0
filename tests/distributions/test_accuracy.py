"""Every function against mpmath, to 1e-10 relative."""

import mpmath as mp
import numpy as np
import pytest
from exact import BASELINES, MODELS, SYSTEMS, functions, generating

from compoundlife import distribution

EDGES = {
    "geometric": (1e-12, 1 - 1e-12),
    "poisson": (1e-12, 1e12),
    "logarithmic": (1e-12, 1 - 1e-12),
    "binomial5": (1e-12, 1e12),
    "lindley": (1e-12, 1e12),
    "twenty": (1e-12, 1.0, 1e12),
}
TAILS = np.array([1e-100, 1e-14, 1e-3, 0.4])


def assert_close(got, expected, what):
    if abs(expected) < 1e-300:
        assert abs(got) < 1e-299, what
    else:
        assert abs(mp.mpf(got) / expected - 1) < 1e-10, what


def assert_accurate(model, parameters, digits=260):
    d = distribution(model, **parameters)
    # The baseline's quantiles reach where the system's tails underflow and only their logs remain.
    baseline = distribution(
        model.split("-")[0], **{k: v for k, v in parameters.items() if k != "theta"}
    )
    points = [("cdf", q, d.ppf(q)) for q in TAILS] + [("sf", q, d.isf(q)) for q in TAILS]
    points += [("", 0, baseline.ppf(1e-20)), ("", 0, baseline.isf(1e-20))]
    with mp.workdps(digits):
        for tail, q, x in points:
            if x < 1e-300:
                continue
            pdf, cdf, sf = functions(model, parameters, x)
            if min(cdf, sf) < mp.mpf(10) ** (40 - digits):  # beyond the reference's own digits
                assert not tail
                continue
            total = -mp.log(sf)
            expected = {"pdf": pdf, "cdf": cdf, "sf": sf, "hazard": pdf / sf, "cumhazard": total}
            for name, value in expected.items():
                assert_close(getattr(d, name)(x), value, (name, x))
                if abs(mp.log(value)) > 1e-3 or name in ("cdf", "sf"):
                    assert_close(getattr(d, "log" + name)(x), mp.log(value), ("log" + name, x))
            if tail:  # the error in probability, as a relative error in time
                assert abs(expected[tail] - q) / (pdf * x) < 1e-10, (tail, q)


@pytest.mark.parametrize("model", MODELS)
def test_every_combination_is_accurate_in_both_tails(model):
    assert_accurate(model, MODELS[model])


@pytest.mark.parametrize("system", [*SYSTEMS, "-k2"])
@pytest.mark.parametrize(("count", "theta"), [(c, t) for c in EDGES for t in EDGES[c]])
@pytest.mark.parametrize("baseline", ["lfr", "weibull", "genexp"])
def test_theta_next_to_either_edge_is_accurate(baseline, count, theta, system):
    assert_accurate(f"{baseline}-{count}{system}", {**BASELINES[baseline], "theta": theta}, 420)


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("gamma", {"shape": 0.01, "scale": 1e-6}),
        ("gamma", {"shape": 5e4, "scale": 7.0}),
        ("weibull-poisson", {"shape": 80.0, "scale": 1e9, "theta": 3.0}),
        ("lognormal-geometric", {"mu": -40.0, "sigma": 6.0, "theta": 0.5}),
        ("genexp", {"shape": 1e9, "rate": 2.0}),
        ("genexp", {"shape": 0.4, "rate": 2.0}),
        ("lfr", {"a": 1e-25, "b": 3.0}),
        ("lfr", {"a": 3.0, "b": 1e-25}),
        ("exponential-logarithmic-k25", {"rate": 1.0, "theta": 0.9}),
        ("exponential-logarithmic-k25", {"rate": 1.0, "theta": 0.8}),
        ("exponential-poisson-k25", {"rate": 1.0, "theta": 24.0}),
        ("exponential-binomial300-k7", {"rate": 1.0, "theta": 0.2}),
    ],
)
def test_extreme_parameters_are_accurate(model, parameters):
    assert_accurate(model, parameters, 450)


def test_hazard_is_accurate_where_survival_has_long_underflowed():
    for model, parameters in [
        ("exponential-poisson", {"rate": 1.0, "theta": 1e12}),
        ("gamma", {"shape": 2.5, "scale": 1e-9}),
        ("lognormal", {"mu": -30.0, "sigma": 0.001}),
    ]:
        with mp.workdps(60):
            pdf, _, sf = functions(model, parameters, 1.5)
            assert_close(distribution(model, **parameters).hazard(1.5), pdf / sf, model)


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize(("count", "theta"), [(c, t) for c in EDGES for t in (*EDGES[c], 0.4)])
def test_mean_components_is_the_slope_of_the_generating_function(count, theta, k):
    d = distribution(f"exponential-{count}-k{k}", rate=1, theta=theta)
    with mp.workdps(400):
        assert_close(d.mean_components(), generating(count, mp.mpf(theta), k, 1, 1), count)


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("lfr-poisson", MODELS["lfr-poisson"]),
        ("gamma-lindley-parallel", MODELS["gamma-lindley-parallel"]),
        ("exponential-logarithmic-k3", {"rate": 2.0, "theta": 1 - 1e-12}),
        ("rayleigh-geometric-parallel", {"b": 2.0, "theta": 1 - 1e-12}),
        ("glfr-binomial5-k3", {**BASELINES["glfr"], "theta": 1e-12}),
    ],
)
def test_integrals_and_mode_are_accurate(model, parameters):
    d = distribution(model, **parameters)
    knots = [
        *np.log(d.ppf([1e-40, 1e-9, 0.01, 0.1, 0.3, 0.5])),
        *np.log(d.isf([0.1, 1e-3, 1e-9, 1e-45])),
    ]
    known = {}

    def at(x):
        if x not in known:
            with mp.workdps(110):
                known[x] = functions(model, parameters, x)
        return known[x]

    def expect(g, knots=knots):
        return mp.quad(lambda y: g(mp.exp(y)) * at(mp.exp(y))[0] * mp.exp(y), knots, maxdegree=5)

    with mp.workdps(16):
        mean = expect(lambda x: x)
        assert_close(d.mean(), mean, "mean")
        assert_close(d.moment(2.5), expect(lambda x: x**2.5), "moment")
        assert_close(d.var(), expect(lambda x: (x - mean) ** 2), "variance")
        assert_close(d.stats("s") * d.std() ** 3, expect(lambda x: (x - mean) ** 3), "skewness")
        assert_close(d.mgf(0.5), expect(lambda x: mp.exp(x / 2)), "mgf")
        assert_close(d.entropy(), -expect(lambda x: mp.log(at(x)[0])), "entropy")
        assert_close(d.renyi_entropy(1.2), -5 * mp.log(expect(lambda x: at(x)[0] ** 0.2)), "Renyi")
        age = mp.exp(knots[7])
        residual = expect(lambda x: x - age, knots[7:]) / at(age)[2]
        assert_close(d.mean_residual_life(float(age)), residual, "mean residual life")
        second_of_three = expect(lambda x: 6 * x * at(x)[1] * at(x)[2])
        assert_close(d.order_statistic(2, 3).mean(), second_of_three, "order statistic")
    with mp.workdps(110):
        x, step = mp.mpf(d.mode()), mp.mpf("1e-10")
        left, middle, right = (
            functions(model, parameters, x * (1 + i * step))[0] for i in (-1, 0, 1)
        )
        assert left < middle > right
