import math

import numpy as np
import pytest
from scipy import integrate, stats

from compoundlife import (
    distribution,
    expected_information,
    fit,
    fit_many,
    goodness_of_fit,
    likelihood_ratio_test,
)
from compoundlife.data.survival_data import as_survival_data
from compoundlife.inference.nonparametric import kaplan_meier, smooth_failure_rate
from compoundlife.report.observed import ObservedCurves

TIMES = np.random.default_rng(5).gamma(1.5, 2, 60)


def test_goodness_of_fit_agrees_with_scipy():
    d = fit(TIMES, "exponential").distribution
    goodness = goodness_of_fit(TIMES, d)
    exact = stats.kstest(TIMES, d.cdf, method="exact")
    assert (goodness.ks, goodness.ks_p_exact) == pytest.approx((exact.statistic, exact.pvalue))
    assert goodness.ks_p_asymptotic == pytest.approx(
        stats.kstest(TIMES, d.cdf, method="asymp").pvalue
    )
    assert goodness.cramer_von_mises == pytest.approx(stats.cramervonmises(TIMES, d.cdf).statistic)
    theirs = stats.anderson(TIMES, "expon", method="interpolate")
    assert goodness.anderson_darling == pytest.approx(theirs.statistic)


def test_an_interior_null_is_chi_square_and_an_edge_halves_the_p_value():
    null = fit(TIMES, "exponential")
    inside, edge = (likelihood_ratio_test(null, fit(TIMES, model)) for model in ("weibull", "lfr"))
    assert inside.p_value == pytest.approx(stats.chi2.sf(inside.statistic, 1))
    assert edge.p_value == pytest.approx(stats.chi2.sf(edge.statistic, 1) / 2)
    assert likelihood_ratio_test(null, fit(TIMES, "eg")).p_value == 1


def test_two_edges_have_the_weights_that_simulation_gives():
    samples = np.random.default_rng(9).exponential(size=(2000, 2000))
    start = {"a": 1, "b": 0, "theta": 0}
    estimates = fit_many(samples, "lfr-geometric-parallel", start).parameters
    off_edge = (estimates["b"] > 0).astype(int) + (estimates["theta"] > 0)
    test = likelihood_ratio_test(fit(TIMES, "exponential"), fit(TIMES, "lfr-geometric-parallel"))
    assert test.weights[2] < 0.15  # far from the 1/4 of uncorrelated estimates
    np.testing.assert_allclose(
        np.bincount(off_edge) / 2000, list(test.weights.values()), atol=0.035
    )


def test_models_must_be_nested_and_share_their_data():
    with pytest.raises(ValueError, match="gamma is not a special case of weibull"):
        likelihood_ratio_test(fit(TIMES, "gamma"), fit(TIMES, "weibull"))
    with pytest.raises(ValueError, match="not a special case"):
        likelihood_ratio_test(fit(TIMES, "exponential"), fit(TIMES, "egtl-k2"))
    with pytest.raises(ValueError, match="different data"):
        likelihood_ratio_test(fit(TIMES[1:], "exponential"), fit(TIMES, "weibull"))


def expectation(d, function):
    return integrate.quad(lambda x: function(x) * d.pdf(x), 0, d.isf(1e-18), epsrel=1e-11)[0]


def test_expected_information_of_lfrp_is_the_mean_of_gitifar2016s_observed_information():
    a, b, theta = 1.0, 2.0, 1.5
    d = distribution("lfrp", a=a, b=b, theta=theta)

    def observed(x):
        s, h = math.exp(-a * x - b * x * x / 2), a + b * x
        aa, ab, bb = (
            1 / h**2 - theta * x**2 * s,
            x / h**2 - theta * x**3 * s / 2,
            x**2 / h**2 - theta * x**4 * s / 4,
        )
        tt = theta**-2 - math.exp(theta) / math.expm1(theta) ** 2
        return [[aa, ab, x * s], [ab, bb, x * x * s / 2], [x * s, x * x * s / 2, tt]]

    expected = [
        [expectation(d, lambda x, i=i, j=j: observed(x)[i][j]) for j in range(3)] for i in range(3)
    ]
    np.testing.assert_allclose(expected_information(d), expected, rtol=1e-9)


def test_expected_information_of_epl_is_the_variance_of_barretosouza2013s_score():
    beta, theta = 0.01, 0.9
    d = distribution("epl", rate=beta, theta=theta)

    def score(x):
        s = math.exp(-beta * x)
        bracket = 1 / (3 + theta - s) - 3 / (1 + theta - s)
        constant = 2 * (1 + 2 * theta) / (theta * (1 + theta)) - (3 + 2 * theta) / (
            1 + 3 * theta + theta**2
        )
        return 1 / beta - x + x * s * bracket, constant + bracket

    expected = [
        [expectation(d, lambda x, i=i, j=j: score(x)[i] * score(x)[j]) for j in (0, 1)]
        for i in (0, 1)
    ]
    np.testing.assert_allclose(expected_information(d), expected, rtol=1e-9)


def test_information_on_a_is_infinite_at_zero():
    information = expected_information(distribution("lfr", a=0, b=2))
    np.testing.assert_allclose(information, [[np.inf, np.pi**0.5 / 4], [np.pi**0.5 / 4, 0.25]])


def test_raw_failure_rates_count_ties():
    np.testing.assert_allclose(
        kaplan_meier(np.array([1, 3, 3, 7.0])).failure_rates, [1 / 4, 1 / 3, 1 / 4]
    )


def test_the_smoothed_failure_rate_is_right_at_both_ends():
    d = distribution("lfr", a=1, b=2)
    times = d.ppf((np.arange(5000) + 0.5) / 5000)
    at = np.array([0, 1, times.max()])
    np.testing.assert_allclose(
        smooth_failure_rate(times, at, 0.2).rate[:2], d.hazard(at[:2]), rtol=0.04
    )
    # The end rests on the last few failures; a kernel average would give half.
    assert 0.9 < smooth_failure_rate(times, at, 0.4).rate[2] / d.hazard(at[2]) < 1.25


def test_total_time_on_test_by_hand():
    np.testing.assert_allclose(
        ObservedCurves(as_survival_data([4, 1, 5])).time_on_test()[1], [0, 0.3, 0.9, 1]
    )


def test_the_band_of_the_smoothed_failure_rate_covers_a_constant_rate():
    samples, at = np.random.default_rng(1).exponential(0.5, (300, 100)), np.array([0, 0.3, 0.9])
    bands = [smooth_failure_rate(times, at, 0.2) for times in samples]
    covered = np.mean([(band.lower < 2) & (band.upper > 2) for band in bands], axis=0)
    assert covered == pytest.approx([0.95] * 3, abs=0.04)
