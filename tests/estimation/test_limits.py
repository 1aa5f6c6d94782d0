"""Profile limits are right, open or missing with a reason; never wrong."""

import math

import numpy as np
import pytest
import slow_profile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import compoundlife as cl
from compoundlife.estimation.derivatives import Derivatives, differentiated
from compoundlife.estimation.results import solution
from compoundlife.inference import estimands, profile_limits, uncertainty

DROP = stats.chi2.ppf(0.95, 1) / 2
BEARINGS = np.array([940, 1010, 870, 1120, 985, 1060, 905, 1030])
LIVES = np.random.default_rng(4).weibull(1.7, 30) * 30


def wrong_limits(seed):
    return [pair for pair in slow_profile.judge(seed) if pair[0] not in ("right", "open")]


@pytest.mark.study
@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_limits_agree_with_a_brute_force_profile(seed):
    assert wrong_limits(seed) == []


@pytest.mark.parametrize(
    "seed",
    [
        26,  # the limit is approached only as theta grows without bound
        94,  # the profile is convex, and nearly level at the cut-off
        806,  # the likelihood underflows just off the ridge
        # The mean is made by a tail beyond the range of floating point.
        pytest.param(2159, marks=pytest.mark.slow),
    ],
)
def test_hard_limits_agree_with_a_brute_force_profile(seed):
    assert wrong_limits(seed) == []


def test_the_brute_force_profile_notices_a_wrong_limit(monkeypatch):
    greatest = profile_limits.upper_limit
    monkeypatch.setattr(
        profile_limits,
        "upper_limit",
        lambda *given: profile_limits.ProfileLimit(greatest(*given).value - 0.02),
    )
    assert [verdict for verdict, _ in slow_profile.judge(0)] == ["wrong", "wrong"]


@pytest.mark.parametrize(
    ("times", "failures", "ends"),
    [
        ([18, 120, 191, 351, 352], 5, (55.603, 368.16)),
        ([30, 75, 140, 260, 200, 210, 300, 365], 4, (99.982, 1424.5)),
        ([139, 167, 213, 218, 241, 134, 248, 263, 278, 331], 5, (197.70, 406.93)),
    ],
)
def test_the_median_of_a_few_weibull_lives(times, failures, ends):
    result = cl.fit(times, "weibull", event=np.arange(len(times)) < failures)
    found = cl.predict(result, "quantile", 0.5)
    assert (found.lower, found.upper) == pytest.approx(ends, rel=5e-5)


def test_an_early_quantile_from_inspections():
    lower, upper = (
        [20, 20, 56.8, 19, 19, 30, 0, 20, 30, 19],
        [30, 30, np.inf, 20, 20, 40, 19, 30, 40, 20],
    )
    found = cl.predict(cl.fit(lower, "genexp", upper=upper), "quantile", 0.01)
    assert found.lower == pytest.approx(2.4615, rel=5e-5)


def test_a_profile_that_levels_off_above_the_cutoff_is_open():
    times, entry = (
        [0.0065131, 1.4256, 0.91329, 0.95382, 0.84271],
        [0.00529479, 0.00542005, 0.760019, 0.793747, 0.49056],
    )
    found = cl.confidence_intervals(cl.fit(times, "lognormal", entry=entry))
    assert (found["sigma"].upper, found["sigma"].upper_open) == (math.inf, True)
    assert (found["mu"].lower, found["mu"].lower_open) == (-math.inf, True)


@pytest.mark.parametrize("time", [400, 200, 2500])
def test_survival_far_in_either_tail(time):
    """With z = (log t - mu) / sigma held, the lognormal's profile has one variable left."""
    result, logs = cl.fit(BEARINGS, "lognormal"), np.log(BEARINGS)

    def height(z):
        def loss(sigma):
            return logs.sum() - stats.norm.logpdf(logs, math.log(time) - z * sigma, sigma).sum()

        best = optimize.minimize_scalar(loss, bounds=(0.01, 1), options={"xatol": 1e-10})
        return -best.fun - result.loglik + DROP

    centre = (math.log(time) - logs.mean()) / logs.std()
    low, high = (optimize.brentq(height, centre, centre + side * abs(centre)) for side in (-1, 1))
    found = cl.predict(result, "survival", time)
    assert (found.lower_open, found.upper_open) == (False, False)
    if centre < 0:
        gaps = [slow_profile.log_gap(end) for end in (found.upper, found.lower)]
        assert gaps == pytest.approx(special.log_ndtr([low, high]), rel=1e-5)
    else:
        assert np.log([found.upper, found.lower]) == pytest.approx(
            special.log_ndtr([-low, -high]), rel=1e-5
        )


@pytest.mark.parametrize("time", [1e-9, 1e3, 1e5, 1e9])
def test_the_hazard_far_in_either_tail(time):
    result = cl.fit(BEARINGS, "weibull")
    found = cl.predict(result, "hazard", time)
    for end in (found.lower, found.upper):

        def loss(k, end=end):
            log_totals = math.log(end * time / k) + k * np.log(BEARINGS / time)
            return np.exp(log_totals.clip(max=50)).sum() - (log_totals + np.log(k / BEARINGS)).sum()

        start = min(np.linspace(3, 30, 2000), key=loss)
        best = optimize.minimize_scalar(
            loss, bounds=(start - 0.1, start + 0.1), options={"xatol": 1e-9}
        )
        assert -best.fun == pytest.approx(result.loglik - DROP, abs=1e-4)


def test_an_exponentials_residual_life_has_the_means_limits_at_any_age():
    result = cl.fit(LIVES, "exponential")
    mean, found = (
        cl.predict(result, "mean"),
        cl.predict(result, "mean_residual_life", [0, 30, 3e4, 3e12]),
    )
    np.testing.assert_allclose(
        [found.lower, found.upper], [[mean.lower] * 4, [mean.upper] * 4], 1e-5
    )


@pytest.mark.parametrize(
    "model", ["gamma-lindley-k2", "glfr-binomial3", "lognormal-logarithmic-parallel"]
)
@pytest.mark.parametrize(
    ("name", "at"),
    [
        ("survival", 40),
        ("hazard", 9),
        ("quantile", 0.02),
        ("quantile", 0.8),
        ("mean", None),
        ("mean_residual_life", 25),
    ],
)
def test_a_predictions_derivatives_are_those_of_the_distributions_own_value(model, name, at):
    result = cl.fit(LIVES, model)
    free, quantity = (
        solution(result).bounds.free,
        estimands.prediction(
            solution(result).bounds, solution(result).time_scale, name, at or math.nan
        ),
    )
    point, steps = (
        np.array([*[0.1, 0.4, 0.3][: free.size - 1], 1.2]) * free,
        1e-4 * np.eye(free.size)[free],
    )
    here, up, down = (quantity.objective(point + step) for step in (0 * steps[:1], steps, -steps))
    fitted = cl.distribution(
        model, **solution(result).model.values(solution(result).time_scale, point)
    )
    assert quantity.undo(here.value[0]) == pytest.approx(
        uncertainty.PREDICTIONS[name][1](fitted, at), abs=1e-8
    )
    np.testing.assert_allclose(here.gradient[0, free], (up.value - down.value) / 2e-4, atol=2e-6)
    np.testing.assert_allclose(
        here.hessian[0, free], (up.gradient - down.gradient) / 2e-4, atol=2e-5
    )


def test_a_limit_where_the_quantity_itself_is_least():
    """With the scale held, the mean is scale * Gamma(1 + 1 / shape), which dips at shape 2.17."""
    result = cl.fit(
        stats.weibull_min.ppf(np.linspace(0.1, 0.9, 6), 2), "weibull", fixed={"scale": 1}
    )
    shape, mean = cl.confidence_intervals(result)["shape"], cl.predict(result, "mean")
    assert mean.lower == pytest.approx(0.8856031944, rel=1e-6)
    assert mean.upper == pytest.approx(
        special.gamma(1 + 1 / np.array([shape.lower, shape.upper])).max()
    )


def test_at_time_zero():
    weibull, lfr = cl.fit(LIVES, "weibull"), cl.fit(LIVES, "lfr")
    alive, early = cl.predict(weibull, "survival", 0), cl.predict(weibull, "hazard", 0)
    assert (alive.lower, alive.upper, early.lower, early.upper) == (1, 1, 0, 0)
    assert cl.predict(cl.fit(LIVES[:3], "weibull"), "hazard", 0).upper == math.inf
    assert cl.predict(lfr, "hazard", 0).upper == pytest.approx(
        cl.confidence_intervals(lfr)["a"].upper, rel=1e-5
    )


def normal_region(precision, beyond=np.inf):
    """A quadratic log-likelihood, which cannot be computed past a value of the first coordinate."""

    def loglik(points):
        values = np.where(
            points[:, 0] > beyond, np.nan, -np.einsum("mi,ij,mj->m", points, precision, points) / 2
        )
        return Derivatives.of(
            values, -points @ precision, -precision * np.ones((len(points), 1, 1))
        )

    box = np.outer([-1e6, 1e6], np.ones(len(precision)))
    return profile_limits.LikelihoodRegion(
        loglik, np.zeros(len(precision)), 0.0, -DROP, box, box != 0
    )


@pytest.mark.parametrize("size", [1, 7, 15])
def test_any_number_of_parameters(size):
    rng = np.random.default_rng(size)
    root, weights = rng.normal(size=(2 * size, size)), rng.normal(size=size)
    region = normal_region(root.T @ root)
    found = profile_limits.upper_limit(
        region, differentiated(lambda x: np.sinh(x @ weights), region.box), 700
    )
    variance = weights @ np.linalg.solve(root.T @ root, weights)
    assert found.value == pytest.approx(math.sinh(math.sqrt(2 * DROP * variance)), rel=1e-6)


def test_a_limit_that_cannot_be_verified_is_missing_with_its_reason(monkeypatch):
    region = normal_region(np.eye(2), beyond=1)
    found = profile_limits.upper_limit(region, differentiated(lambda x: x[..., 0], region.box), 700)
    assert math.isnan(found.value)
    monkeypatch.setattr(profile_limits, "upper_limit", lambda *_: found)
    interval = cl.predict(cl.fit(LIVES, "weibull"), "mean")
    assert np.isnan([interval.lower, interval.upper]).all()
    assert interval.message.startswith("both limits are missing: the profile likelihood could not")


@pytest.mark.parametrize("method", uncertainty.METHODS)
def test_an_interval_warns_where_its_method_is_known_to_fall_short(method):
    few, many = (
        cl.predict(
            cl.fit(np.random.default_rng(1).weibull(2, size), "weibull"),
            "mean",
            None,
            method,
            replicates=20,
        )
        for size in (5, 200)
    )
    assert "too narrow" in few.message
    assert many.message == ""
