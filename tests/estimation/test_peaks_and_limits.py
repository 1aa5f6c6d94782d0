"""Likelihoods with several peaks, ridges, limits or no bound."""

import numpy as np
import pytest
import slow_search
from scipy import stats

import compoundlife as cl
from compoundlife.distributions.domains import log_gap

# Every start overflows; rounding stops a climb; a limit is confounded, or a sub-model's.
HARD = (1389, 1685, 1915, 1413, 3464, 3535)
QUANTILES = np.linspace(0.02, 0.98, 40)


def test_entry_times_hide_no_peak():
    times, entry = [77, 88, 97, 97, 104, 127, 138, 1420], [63, 65, 60, 55, 97, 92, 76, 1108]
    result = cl.fit(times, "weibull-geometric", entry=entry)
    assert (result.status, result.loglik) == ("interior", pytest.approx(-36.6967, abs=1e-4))
    assert -log_gap(result.parameters["theta"]) == pytest.approx(20.07, abs=0.01)


@pytest.mark.parametrize(
    ("model", "words"), [("weibull", "shape tends to 0"), ("lognormal", "mu tends to -inf")]
)
def test_a_pareto_limit_is_no_maximum(model, words):
    times = np.array([11, 12, 13, 15, 200])
    result = cl.fit(times, model, entry=[10] * 5)
    pareto = stats.pareto(1 / np.log(times / 10).mean(), scale=10).logpdf(times).sum()
    assert (result.status, result.loglik) == ("no-maximum", pytest.approx(pareto, abs=1e-4))
    assert words in result.message


@pytest.mark.parametrize("model", ["gamma-lindley", "exponentiated-lomax", "modifiedweibull"])
def test_the_status_does_not_depend_on_the_unit(model):
    for sample in np.random.default_rng(0).gamma(2, size=(40 if "lindley" in model else 4, 15)):
        assert len({cl.fit(sample * unit, model).status for unit in (1, 24, 1e-3, 3.6e6)}) == 1


def test_a_limit_is_named():
    result = cl.fit(times := stats.weibull_min(2).ppf(QUANTILES), "lomax")
    assert result.message.endswith("shape tends to infinity and scale tends to infinity")
    assert result.loglik == pytest.approx(cl.fit(times, "exponential").loglik, abs=1e-6)


def test_a_threshold_gives_the_regular_peak_and_says_that_there_is_no_bound():
    times = stats.weibull_min(2.2, 10, 5).ppf(QUANTILES)
    result, (shape, threshold, scale) = (
        cl.fit(times, "shifted-weibull"),
        stats.weibull_min.fit(times),
    )
    assert list(result.parameters.values()) == pytest.approx([shape, scale, threshold], rel=1e-3)
    assert result.status == "interior"
    assert (
        f"without bound, as the density becomes a spike at the failure time {times[0]:g}"
        in result.message
    )
    interval = cl.confidence_intervals(result)["threshold"]
    assert 0 < interval.lower < threshold < interval.upper <= times[0]


def test_a_threshold_with_no_regular_peak_and_one_that_meets_the_data():
    times = stats.weibull_min(0.6, 10, 5).ppf(QUANTILES)
    result = cl.fit(times, "shifted-weibull")
    assert (result.status, "no regular maximum" in result.message) == ("no-maximum", True)
    result = cl.fit(times, "shifted-exponential")
    assert (result.status, result.parameters["threshold"]) == ("boundary", pytest.approx(times[0]))
    assert result.parameters["rate"] == pytest.approx(1 / (times - times[0]).mean())
    assert np.isnan(result.standard_errors["threshold"])


@pytest.mark.parametrize(
    ("model", "same", "names"),
    [
        ("exponentiated-frechet", "frechet", ["scale", "a"]),
        ("loglogistic-geometric", "loglogistic", ["scale", "theta"]),
        ("shifted-normal", "normal", ["mu", "threshold"]),
    ],
)
def test_parameters_that_cannot_be_told_apart_are_named(model, same, names, tmp_path):
    times = stats.lognorm(0.4, scale=30).ppf(QUANTILES)
    cl.save_fit(cl.fit(times, model), tmp_path / "fit.json")
    result, plain = cl.load_fit(tmp_path / "fit.json"), cl.fit(times, same)
    assert result.loglik == pytest.approx(plain.loglik, abs=1e-8)
    assert result.message.count(f"no data can tell {' and '.join(names)} apart") == 1
    intervals = cl.confidence_intervals(result)
    for name, error in result.standard_errors.items():
        assert error == pytest.approx(
            np.nan if name in names else plain.standard_errors[name], 1e-5, nan_ok=True
        )
        assert np.isnan(intervals[name].lower) == (name in names)
    assert cl.predict(result, "quantile", 0.1).lower == pytest.approx(
        cl.predict(plain, "quantile", 0.1).lower, 1e-4
    )
    with pytest.raises(ValueError, match="cannot be told apart"):
        cl.likelihood_ratio_test(plain, result)


@pytest.mark.parametrize(
    ("small", "large", "weights"),
    [
        ("weibull", "kumaraswamy-weibull", {2: 1.0}),
        ("genexp", "exponentiated-weibull", {1: 1.0}),
        ("exponential", "gengamma", {2: 1.0}),
        ("weibull", "modifiedweibull", {0: 0.5, 1: 0.5}),
    ],
)
def test_nested_chains_are_recognised(small, large, weights):
    times = stats.gamma(3).ppf(QUANTILES)
    assert cl.likelihood_ratio_test(cl.fit(times, small), cl.fit(times, large)).weights == weights


def test_a_fixed_parameter_whose_unit_depends_on_another():
    times = 500 * stats.gompertz(0.2).ppf(QUANTILES)
    free = cl.fit(times, "modifiedweibull")
    held = cl.fit(times, "modifiedweibull", fixed={"rate": free.parameters["rate"]})
    assert held.parameters == pytest.approx(free.parameters, rel=1e-4)


def test_a_long_sample_is_explored_through_a_short_one():
    truth = {"shape": 0.9, "scale": 20, "a": 3}
    times = cl.distribution("EW", **truth).rvs(20_000, 1)
    result, near = cl.fit(times, "EW"), cl.fit(times, "EW", start=truth)
    assert (result.status, result.loglik) == ("interior", pytest.approx(near.loglik, abs=1e-6))


@pytest.mark.parametrize(
    "seed",
    [
        *range(2),
        *(pytest.param(seed, marks=pytest.mark.study) for seed in range(2, 14)),
        *(pytest.param(seed, marks=pytest.mark.slow) for seed in HARD),
    ],
)
def test_no_random_chain_ends_below_a_slow_search_or_a_nested_model(seed):
    assert slow_search.check(seed)[0] in ("level", "above", "below a spike")


@pytest.mark.parametrize(
    "formula",
    [
        {"cumhazard": "(x/a)^b + (x/c)^d"},  # one risk can become a spike at the last failure
        {"cdf": "(exp(t*(1 - exp(-(r*x)^k))/(1 - (1 - a)*exp(-(r*x)^k))) - 1)/(exp(t) - 1)"},
    ],
)
def test_neither_a_spike_nor_rounding_error_is_taken_for_a_fit(formula):
    cl.define("wild", **formula)
    for times in 30 * np.random.default_rng(0).weibull(1.8, (3, 80)):
        assert -1e-6 < cl.fit(times, "wild").loglik - cl.fit(times, "weibull").loglik < 8
