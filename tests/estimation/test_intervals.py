import json
import math
import shutil
import subprocess

import lifelines
import numpy as np
import pytest
from exact import MODELS
from scipy import optimize, stats

import compoundlife as cl
from compoundlife.data.survival_data import as_survival_data
from compoundlife.estimation.results import solution
from compoundlife.inference import nonparametric
from compoundlife.inference.ranking import DEFAULT_MODELS

LIVES = np.random.default_rng(4).weibull(1.7, 60) * 30
TIMES, EVENT = np.minimum(LIVES, 40), LIVES < 40
DROP = stats.chi2.ppf(0.95, 1) / 2


def weibull_loglik(shape, scale):
    d = stats.weibull_min(shape, scale=scale)
    return np.where(EVENT, d.logpdf(TIMES), d.logsf(TIMES)).sum()


@pytest.mark.parametrize(
    "model", [m for m in MODELS if m.count("-") == 0 or m.endswith("geometric-parallel")]
)
def test_a_fixed_parameter_gives_what_scipy_finds_over_the_rest(model):
    x = cl.distribution(model, **MODELS[model]).rvs(300, 1)
    for name, value in MODELS[model].items():
        held = cl.fit(x, model, fixed={name: value})
        assert (held.parameters[name], held.aic) == (
            value,
            pytest.approx(2 * len(MODELS[model]) - 2 - 2 * held.loglik),
        )
        assert math.isnan(held.standard_errors[name])
        assert held.distribution.parameters[name] == pytest.approx(value)
        others = [other for other in MODELS[model] if other != name]

        def loss(values, fixed={name: value}, others=others):  # noqa: B006
            try:
                return (
                    -cl.distribution(model, **fixed, **dict(zip(others, values, strict=True)))
                    .logpdf(x)
                    .sum()
                )
            except ValueError:
                return 1e9

        start = [MODELS[model][other] for other in others]
        best = optimize.minimize(loss, start, method="Nelder-Mead").fun if others else loss([])
        assert held.loglik >= -best - 1e-7
        if held.status != "no-maximum":
            assert held.loglik == pytest.approx(
                -loss([held.parameters[o] for o in others]), abs=1e-6
            )


def test_the_error_with_a_fixed_scale_is_the_curvature_in_the_shape():
    held = cl.fit(TIMES, "weibull", event=EVENT, fixed={"scale": 20})
    values = [weibull_loglik(held.parameters["shape"] + step, 20) for step in (-1e-3, 0, 1e-3)]
    assert held.standard_errors["shape"] == pytest.approx(
        (-np.diff(values, 2)[0] / 1e-6) ** -0.5, rel=1e-5
    )


@pytest.mark.parametrize(
    ("quantity", "at", "scale_for"),
    [
        ("scale", None, lambda value, shape: value),
        ("quantile", 0.1, lambda value, shape: value / (-math.log(0.9)) ** (1 / shape)),
        ("survival", 50, lambda value, shape: 50 / (-math.log(value)) ** (1 / shape)),
        ("hazard", 10, lambda value, shape: (shape * 10 ** (shape - 1) / value) ** (1 / shape)),
        ("mean", None, lambda value, shape: value / math.gamma(1 + 1 / shape)),
        ("mean_residual_life", 0, lambda value, shape: value / math.gamma(1 + 1 / shape)),
    ],
)
def test_the_profile_likelihood_at_each_limit_is_down_by_the_chi_square_point(
    quantity, at, scale_for
):
    result = cl.fit(TIMES, "weibull", event=EVENT)
    found = (
        cl.confidence_intervals(result)["scale"]
        if quantity == "scale"
        else cl.predict(result, quantity, at)
    )
    assert found.lower < found.estimate < found.upper
    for end in (found.lower, found.upper):
        best = optimize.minimize_scalar(
            lambda k, end=end: -weibull_loglik(k, scale_for(end, k)), bounds=(0.5, 5)
        )
        assert -best.fun == pytest.approx(result.loglik - DROP, abs=1e-4)


@pytest.mark.parametrize("model", DEFAULT_MODELS)
def test_no_fit_that_the_data_allow_lies_outside_the_profile_limits(model):
    result, rng = cl.fit(TIMES, model, event=EVENT), np.random.default_rng(0)
    intervals = {**cl.confidence_intervals(result), "b10": cl.predict(result, "quantile", 0.1)}
    if result.status == "no-maximum":
        assert all(math.isnan(i.lower) and "no estimate" in i.message for i in intervals.values())
        return
    points = np.tile(solution(result).point, (60, 1))
    for _ in range(150):  # a random walk that stays in the likelihood region
        tried = (points + rng.normal(size=points.shape) * 10 ** rng.uniform(-2, 0, (60, 1))).clip(
            *solution(result).bounds.box
        )
        allowed = (
            solution(result).sample.evaluate(solution(result).model, tried)["value"]
            >= result.loglik - DROP
        )
        points[allowed] = tried[allowed]
    values = solution(result).model.parameters(solution(result).time_scale, points.T)
    walked = (
        cl.distribution(model, **dict(zip(values, row, strict=True)))
        for row in zip(*values.values(), strict=True)
    )
    values["b10"] = np.array([d.ppf(0.1) for d in walked])
    for name, interval in intervals.items():
        assert (
            interval.lower - 1e-6
            <= values[name].min()
            <= values[name].max()
            <= interval.upper * (1 + 1e-6)
        ), name


def test_an_open_side_says_so_and_wald_has_nothing_on_an_edge():
    result = cl.fit(stats.weibull_min.ppf(np.linspace(0.02, 0.98, 30), 4), "lfr-poisson")
    theta = cl.confidence_intervals(result)["theta"]
    assert (theta.lower, theta.upper, theta.upper_open, theta.method) == (
        0,
        math.inf,
        True,
        "profile",
    )
    assert cl.predict(result, "mean_components").upper == math.inf
    wald = cl.confidence_intervals(result, "wald")["theta"]
    assert math.isnan(wald.upper)
    assert "no standard error" in wald.message


@pytest.mark.parametrize("method", ["profile", "wald", "bootstrap"])
def test_seconds_and_years_give_the_same_intervals(method):
    years, seconds = (
        cl.confidence_intervals(
            cl.fit(TIMES * unit, "lfr-poisson-parallel", event=EVENT), method, replicates=40
        )["b"]
        for unit in (1, 3.15e7)
    )
    assert (seconds.lower * 3.15e7**2, seconds.upper * 3.15e7**2) == pytest.approx(
        (years.lower, years.upper), rel=1e-4
    )


@pytest.mark.slow
def test_the_three_methods_agree_in_a_large_sample():
    result = cl.fit(np.random.default_rng(2).gamma(2, 3, 3000), "gamma")
    found = [
        cl.predict(result, "quantile", 0.1, method, replicates=600)
        for method in ("profile", "wald", "bootstrap")
    ]
    for other in found[1:]:
        assert (other.lower, other.upper) == pytest.approx(
            (found[0].lower, found[0].upper), rel=0.01
        )


def test_bootstrap_statistics_are_the_usual_ones_and_its_p_value_agrees_with_scipys():
    result = cl.fit(LIVES, "lognormal")
    ours, plain = (
        cl.bootstrap_goodness_of_fit(result, replicates=400),
        cl.goodness_of_fit(LIVES, result.distribution),
    )
    assert ours.statistics == pytest.approx(
        {name: getattr(plain, name) for name in ours.statistics}
    )
    theirs = stats.goodness_of_fit(stats.norm, np.log(LIVES), statistic="ks", rng=1)
    assert ours.p_values["ks"] == pytest.approx(theirs.pvalue, abs=0.05)
    assert ours.p_values["ks"] < plain.ks_p_exact / 2


@pytest.mark.study
def test_bootstrap_p_values_are_uniform_under_random_censoring():
    rng, found = np.random.default_rng(8), []
    for seed in range(80):
        lives, stops = rng.weibull(1.5, 40), rng.uniform(0, 2.5, 40)
        result = cl.fit(np.minimum(lives, stops), "weibull", event=lives < stops)
        found.append(
            cl.bootstrap_goodness_of_fit(result, replicates=49, seed=seed).p_values[
                "cramer_von_mises"
            ]
        )
    assert stats.kstest(np.array(found) - 0.01, "uniform").pvalue > 0.01


def test_the_bootstrap_test_refuses_intervals():
    with pytest.raises(ValueError, match="complete or right-censored"):
        cl.bootstrap_goodness_of_fit(cl.fit([1, 2, 4], "exponential", upper=[2, 3, 5]))


def test_kaplan_meier_and_turnbull_agree_with_lifelines():
    entry = TIMES * np.linspace(0, 0.3, 60)
    data = as_survival_data(TIMES, EVENT, entry=entry)
    theirs = lifelines.KaplanMeierFitter().fit(TIMES, EVENT, entry=entry)
    for steps in (nonparametric.estimate_cdf(data), nonparametric.turnbull(data)):
        np.testing.assert_allclose(
            1 - steps.cdf, theirs.survival_function_at_times(steps.end), atol=1e-4
        )
    # Two units in (0, 2], one in (1, 4] and one in (3, 5]: the likelihood is p^2 (1 - p).
    steps = nonparametric.estimate_cdf(
        as_survival_data([0, 1, 3], upper=[2, 4, 5], count=[2, 1, 1])
    )
    np.testing.assert_allclose(steps[:3], [[1, 3], [2, 4], [2 / 3, 1]], atol=1e-6)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("model", ["weibull", "lognormal"])
@pytest.mark.slow
def test_every_kind_of_censoring_agrees_with_survreg(model, tmp_path):
    lower = np.where(LIVES < 8, 0, np.where(np.arange(60) % 2, TIMES, np.floor(TIMES / 4) * 4))
    upper = np.where(
        LIVES < 8, 8, np.where(EVENT, np.where(np.arange(60) % 2, TIMES, lower + 4), np.inf)
    )
    count = 1 + np.arange(60) % 3
    np.savetxt(
        tmp_path / "d",
        np.column_stack([np.where(lower, lower, np.nan), np.where(EVENT, upper, np.nan), count]),
    )
    script = (
        "d <- read.table('d', na.strings='nan'); library(survival); f <- survreg(Surv(V1, "
        "V2, type='interval2') ~ 1,"
        f"d, weights=V3, dist='{model}'); cat(format(c(f$loglik[1], "
        "sqrt(diag(vcov(f)))), digits=12))"
    )
    done = subprocess.run(
        ["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    ours = cl.fit(lower, model, upper=upper, count=count)
    relative = {name: ours.standard_errors[name] / value for name, value in ours.parameters.items()}
    errors = (
        (relative["scale"], relative["shape"])
        if model == "weibull"
        else (ours.standard_errors["mu"], relative["sigma"])
    )
    assert (ours.loglik, *errors) == pytest.approx(
        [float(v) for v in done.stdout.split()], rel=1e-6
    )


def test_one_models_failure_does_not_stop_the_ranking():
    ranking = cl.compare(np.append(TIMES, 0), event=np.append(EVENT, True))
    statuses = {result.model: result.status for result in ranking.fits}
    assert (statuses["weibull"], statuses["lfr"]) == ("failed", "interior")
    assert np.nansum(list(ranking.weights.values())) == pytest.approx(1)
    assert (
        ranking.aic_gaps[ranking.fits[0].model] == 0 == np.nanmin(list(ranking.aic_gaps.values()))
    )
    assert all(
        any(words in remark for remark in ranking.remarks)
        for words in ("collapsed", "failure at time 0")
    )


@pytest.mark.parametrize(
    ("model", "fixed"),
    [("weibull", {"scale": 25}), ("lfr-twenty", {}), ("exponential-logarithmic-parallel", {})],
)
def test_a_saved_fit_opens_whole(tmp_path, model, fixed):
    result, path = cl.fit(TIMES, model, event=EVENT, fixed=fixed), tmp_path / "fit.json"
    cl.save_fit(result, path)
    loaded = cl.load_fit(path)
    assert repr(loaded) == repr(result)
    assert repr(cl.confidence_intervals(loaded)) == repr(cl.confidence_intervals(result))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 5}))
    with pytest.raises(ValueError, match="format version 5"):
        cl.load_fit(path)
