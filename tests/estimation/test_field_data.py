"""Weights, cutoffs, no failures, groups, modes of failure and averages over models."""

import numpy as np
import pytest
from lifelines.statistics import logrank_test
from scipy import integrate, optimize, stats

import compoundlife as cl
from compoundlife.data.survival_data import as_survival_data
from compoundlife.inference import nonparametric
from compoundlife.inference.averaging import plausible_models
from compoundlife.inference.predictions import uncertainty

RNG = np.random.default_rng(8)
LIVES = 10 * RNG.weibull(1.8, 80)
TIMES, EVENT = np.minimum(LIVES, 11), LIVES < 11
TWO = ["weibull", "lognormal"]


def best_weibull(loglik):
    optimum = optimize.minimize(
        lambda p: -loglik(stats.weibull_min(np.exp(p[0]), scale=np.exp(p[1]))), [0.5, 2]
    )
    return pytest.approx([*np.exp(optimum.x), -optimum.fun], rel=1e-4)


def test_fractional_weights():
    weights = RNG.uniform(0.1, 2, 80)
    result = cl.fit(TIMES, "weibull", event=EVENT, weights=weights)
    expected = best_weibull(lambda d: weights @ np.where(EVENT, d.logpdf(TIMES), d.logsf(TIMES)))
    assert [*result.parameters.values(), result.loglik] == expected
    shape = cl.confidence_intervals(result, "bootstrap", replicates=40)["shape"]
    assert shape.lower < shape.estimate < shape.upper
    with pytest.raises(ValueError, match="neither fractional weights"):
        cl.bootstrap_goodness_of_fit(result)


@pytest.mark.parametrize("late", [0.0, 0.4])
def test_right_truncation(late, tmp_path):
    cutoff = np.linspace(8, 25, 80)
    times, cutoff = LIVES[cutoff > LIVES], cutoff[cutoff > LIVES]
    entry = late * times * (np.arange(times.size) % 2)
    result = cl.fit(times, "weibull", cutoff=cutoff, entry=entry)
    expected = best_weibull(
        lambda d: (d.logpdf(times) - np.log(d.cdf(cutoff) - d.cdf(entry))).sum()
    )
    assert [*result.parameters.values(), result.loglik] == expected
    cl.save_fit(result, tmp_path / "fit.json")
    assert cl.load_fit(tmp_path / "fit.json").standard_errors == pytest.approx(
        result.standard_errors
    )


def test_truncated_times_without_a_model_follow_lynden_bell():
    times, cutoff = np.array([1, 2, 3, 4, 6.0]), np.array([3.5, 7, 4.5, 7, 7])
    at_risk = ((times <= times[:, None]) & (times[:, None] <= cutoff)).sum(axis=1)
    expected = np.append(np.cumprod(1 - 1 / at_risk[:0:-1])[::-1], 1)
    np.testing.assert_allclose(
        nonparametric.estimate_cdf(as_survival_data(times, cutoff=cutoff)).cdf, expected, atol=1e-5
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cutoff": [5, 1]}, r"cutoff\[1\] is 1; it must be no earlier"),
        ({"cutoff": 5, "event": [1, 0]}, "inf for a unit still running"),
        ({"weights": [1, -1]}, r"weights\[1\] is -1"),
    ],
)
def test_a_cutoff_or_a_weight_that_makes_no_sense(options, words):
    with pytest.raises(ValueError, match=words):
        cl.fit([1, 2], "weibull", **options)


@pytest.mark.parametrize("level", [0.9, 0.95])
def test_no_failures_give_a_one_sided_bound(level, tmp_path):
    given = {"event": [0, 0], "count": [5, 3]}
    cl.save_fit(cl.fit([1000, 1500], "weibull", **given, fixed={"shape": 2}), tmp_path / "fit.json")
    result, least = cl.load_fit(tmp_path / "fit.json"), (11.75e6 / -np.log1p(-level)) ** 0.5
    scale = cl.confidence_intervals(result, level=level)["scale"]
    assert (scale.lower, scale.upper, scale.upper_open) == (pytest.approx(least), np.inf, True)
    survival = cl.predict(result, "survival", 500, level=level)
    assert (survival.lower, survival.upper) == pytest.approx((np.exp(-((500 / least) ** 2)), 1))
    rate = cl.confidence_intervals(cl.fit([1000, 1500], "exponential", **given), level=level)[
        "rate"
    ]
    assert (rate.lower, rate.upper) == pytest.approx((0, stats.chi2.ppf(level, 2) / (2 * 9500)))


def test_groups_are_fitted_apart_and_tested(tmp_path):
    labels = np.array(["old", "new"] * 40)
    times = TIMES * np.where(labels == "new", 1.4, 1)
    groups = cl.compare_groups(times, labels, ["weibull"], event=EVENT)
    each = [
        cl.fit(times[labels == name], "weibull", event=EVENT[labels == name])
        for name in groups.rankings
    ]
    statistic = 2 * (sum(fit.loglik for fit in each) - cl.fit(times, "weibull", event=EVENT).loglik)
    by_ranks = logrank_test(times[::2], times[1::2], EVENT[::2], EVENT[1::2]).p_value
    assert groups.p_values == pytest.approx(
        {"likelihood_ratio": stats.chi2.sf(statistic, 2), "log_rank": by_ranks}
    )
    cl.save_fit(groups, tmp_path / "fit.json")
    assert cl.load_fit(tmp_path / "fit.json", "new").parameters == pytest.approx(each[0].parameters)


def test_a_group_with_no_failures_is_named_and_still_tested():
    labels = np.where(EVENT | (np.arange(80) % 2 == 0), "plain", "sturdy")
    groups = cl.compare_groups(TIMES, labels, TWO, event=EVENT)
    assert "every unit is still running" in groups.unfitted["sturdy"]
    assert max(groups.p_values.values()) < 0.01


def test_modes_are_fitted_with_one_another_as_censoring():
    modes = np.where(EVENT, np.where(np.arange(80) % 3, "wear", "crack"), None)
    comparison = cl.compare_modes(TIMES, modes, TWO)
    assert (
        cl.compare_modes(TIMES, np.where(EVENT, modes, "Suspended"), TWO).whole.fits[0].failures
        == EVENT.sum()
    )
    each = [
        cl.compare(TIMES, TWO, event=modes == name).fits[0].distribution
        for name in ("crack", "wear")
    ]

    def survival(time):
        return each[0].sf(time) * each[1].sf(time)

    assert cl.predict(comparison, "survival", 6).estimate == pytest.approx(survival(6))
    assert survival(cl.predict(comparison, "quantile", 0.1).estimate) == pytest.approx(0.9)
    assert cl.predict(comparison, "mean").estimate == pytest.approx(
        integrate.quad(survival, 0, np.inf)[0]
    )
    # Exponential modes add up to an exponential, whose log rate has variance 1 / failures.
    mean = cl.predict(cl.compare_modes(TIMES, modes, ["exponential"]), "mean")
    assert np.log(mean.upper / mean.estimate) == pytest.approx(
        1.959964 / EVENT.sum() ** 0.5, rel=1e-4
    )


@pytest.fixture(scope="module")
def ranking():
    return cl.compare(TIMES, event=EVENT)


@pytest.mark.parametrize(("quantity", "at"), [("quantile", 0.01), ("mean", None), ("hazard", 3)])
def test_an_average_spans_each_plausible_models_own_profile(ranking, quantity, at):
    averaged, plausible = cl.predict(ranking, quantity, at), plausible_models(ranking.fits, 0.95)
    each = [
        uncertainty(member.fit, "profile", member.level, 0, 0).predict(quantity, at)
        for member in plausible
    ]
    ends = min(interval.lower for interval in each), max(interval.upper for interval in each)
    assert (averaged.lower, averaged.upper) == pytest.approx(ends, rel=1e-4)
    weights = [ranking.weights[member.fit.model] for member in plausible]
    assert averaged.estimate == pytest.approx(
        stats.gmean([interval.estimate for interval in each], weights=weights)
    )
    best = cl.predict(ranking.fits[0], quantity, at)
    assert averaged.lower < best.lower < best.upper < averaged.upper


def test_a_quantile_that_a_cure_may_put_out_of_reach_still_has_a_lower_limit():
    times, event = np.append(LIVES[:30], [40] * 34), np.arange(64) < 30
    result = cl.fit(times, "weibull-cure", event=event)
    median = cl.predict(result, "quantile", 0.5)
    assert (median.estimate, median.upper, median.upper_open) == (np.inf, np.inf, True)
    assert cl.predict(result, "survival", median.lower).lower == pytest.approx(0.5, abs=1e-3)
    assert cl.predict(result, "quantile", 0.9).lower == cl.predict(result, "mean").lower == np.inf
    averaged = cl.predict(
        cl.compare(times, ["weibull-cure", "lognormal-cure"], event=event), "quantile", 0.5
    )
    assert averaged.lower < median.lower < averaged.upper == np.inf


def test_flexibility_alone_earns_no_place(ranking):
    sizes = [len(member.fit.parameters) for member in plausible_models(ranking.fits, 0.95)]
    assert (len(ranking.fits[0].parameters), len(sizes) > 3, max(sizes)) == (2, True, 2)


@pytest.mark.parametrize(
    ("quantity", "at", "is_beyond"),
    [
        ("mean", None, True),
        ("quantile", 0.5, False),
        ("quantile", 0.95, True),
        ("quantile", 1e-4, True),
        ("survival", 12, True),
    ],
)
def test_an_answer_beyond_the_data_says_so(ranking, quantity, at, is_beyond):
    assert ("beyond the data" in cl.predict(ranking, quantity, at).message) == is_beyond
