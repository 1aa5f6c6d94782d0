import dataclasses
import math
import pickle

import lifelines
import numpy as np
import pandas as pd
import pytest
from exact import MODELS
from scipy import optimize, stats

from compoundlife import distribution, fit, fit_many

RNG = np.random.default_rng(11)
TIMES = RNG.weibull(1.6, 80) * 40


@pytest.mark.parametrize(
    ("model", "family", "convert"),
    [
        ("exponential", stats.expon, lambda _, scale: {"rate": 1 / scale}),
        ("rayleigh", stats.rayleigh, lambda _, scale: {"b": scale**-2}),
        ("weibull", stats.weibull_min, lambda c, _, scale: {"shape": c, "scale": scale}),
        ("gamma", stats.gamma, lambda a, _, scale: {"shape": a, "scale": scale}),
        ("lognormal", stats.lognorm, lambda s, _, scale: {"mu": math.log(scale), "sigma": s}),
    ],
)
def test_estimates_agree_with_scipy(model, family, convert):
    theirs, ours = family.fit(TIMES, floc=0), fit(TIMES, model)
    assert ours.parameters == pytest.approx(convert(*theirs), rel=1e-5)
    assert ours.loglik == pytest.approx(family.logpdf(TIMES, *theirs).sum(), abs=1e-7)
    assert ours.status == "interior"


@pytest.mark.parametrize("kind", ["right", "left", "interval", "entry"])
@pytest.mark.parametrize(
    ("model", "fitter", "names"),
    [
        ("weibull", lifelines.WeibullFitter, {"shape": "rho_", "scale": "lambda_"}),
        ("lognormal", lifelines.LogNormalFitter, {"mu": "mu_", "sigma": "sigma_"}),
    ],
)
def test_censored_fits_agree_with_lifelines(model, fitter, names, kind):
    if kind == "left":
        seen = TIMES > 15
        theirs = fitter().fit_left_censoring(np.maximum(TIMES, 15), seen)
        ours = fit(TIMES * seen, model, upper=np.maximum(TIMES, 15))
    elif kind == "interval":
        lower = np.floor(TIMES / 10) * 10 + 1
        theirs = fitter().fit_interval_censoring(lower, lower + 10)
        ours = fit(lower, model, upper=lower + 10)
    else:
        times, event = np.minimum(TIMES, 50), TIMES < 50
        entry = times * np.linspace(0, 0.5, 80) if kind == "entry" else None
        theirs, ours = (
            fitter().fit(times, event, entry=entry),
            fit(times, model, event=event, entry=entry),
        )
    assert ours.loglik == pytest.approx(theirs.log_likelihood_, abs=1e-6)
    for name, row in names.items():
        assert ours.parameters[name] == pytest.approx(theirs.summary["coef"][row], rel=1e-3)
        assert ours.standard_errors[name] == pytest.approx(
            theirs.summary["se(coef)"][row], rel=1e-3
        )


@pytest.mark.parametrize("model", [m for m in MODELS if m.startswith(("lfr", "weibull", "glfr"))])
def test_no_climb_from_a_random_start_beats_the_highest_peak(model):
    rng = np.random.default_rng(3)
    samples = np.vstack(
        [distribution(model, **MODELS[model]).rvs((3, 25), rng), rng.weibull(3, (3, 25))]
    )
    highest = fit_many(samples, model)
    assert "failed" not in highest.status
    for _ in range(6):
        start = {name: value * rng.lognormal() for name, value in MODELS[model].items()}
        if "geometric" in model or "logarithmic" in model:
            start["theta"] = -math.expm1(-rng.exponential(3))
        # Along a ridge with no maximum, the two searches end at different places.
        slack = np.where(highest.status == "no-maximum", 1e-3, 1e-6)
        assert not (fit_many(samples, model, start).loglik > highest.loglik + slack).any()


def lfrp_minus_loglik(logs, x):
    a, b, theta = np.exp(logs)
    total = a * x + b * x * x / 2
    return -np.sum(
        np.log(theta * (a + b * x) / -np.expm1(-theta)) - total + theta * np.expm1(-total)
    )


def test_where_climb_and_highest_peak_differ_scipy_confirms_both_peaks():
    truth = {"a": 1, "b": 1, "theta": 1}
    samples = distribution("lfrp", **truth).rvs((400, 60), 1)
    climbs, highest = fit_many(samples, "lfrp", truth), fit_many(samples, "lfrp")
    inside = (climbs.status == "interior") & (highest.status == "interior")
    rows = np.flatnonzero(inside & (highest.loglik > climbs.loglik + 0.01))
    assert rows.size > 0
    for row in rows:
        for found in (climbs, highest):
            logs = np.log([values[row] for values in found.parameters.values()])
            polished = optimize.minimize(
                lfrp_minus_loglik,
                logs + 0.003,
                (samples[row],),
                "Nelder-Mead",
                options={"initial_simplex": logs + 0.01 * np.eye(4, 3), "fatol": 1e-10},
            )
            assert -polished.fun == pytest.approx(found.loglik[row], abs=1e-6)


@pytest.mark.parametrize("model", ["lfr-poisson-parallel", "gamma-geometric", "glfr", "egtl-k3"])
@pytest.mark.parametrize("factor", [1e-12, 3.6e6, 1e40])
def test_any_time_unit_gives_the_same_fit(model, factor):
    plain, rescaled = fit(TIMES, model), fit(TIMES * factor, model)
    assert rescaled.status == plain.status
    assert rescaled.loglik + 80 * math.log(factor) == pytest.approx(plain.loglik, abs=1e-7)
    median = np.array(plain.delta_method(lambda d: d.median())) * factor
    np.testing.assert_allclose(rescaled.delta_method(lambda d: d.median()), median, rtol=1e-5)


def test_grouped_and_expanded_data_give_the_same_fit():
    times, event, count = np.array([[2, 8, 9, 20, 20], [1, 1, 1, 1, 0], [1, 9, 5, 10, 75]])
    grouped = fit(pd.Series(times), "weibull", event=pd.array(event == 1), count=list(count))
    expanded = fit(times.repeat(count), "weibull", event=event.repeat(count))
    assert grouped.parameters == pytest.approx({"shape": 1.809364, "scale": 40.0725}, rel=2e-6)
    assert (grouped.n, grouped.failures, round(grouped.loglik, 5)) == (100, 25, -128.27424)
    assert (grouped.bic, grouped.aicc) == pytest.approx((expanded.bic, expanded.aicc))
    assert grouped.standard_errors == pytest.approx(expanded.standard_errors)


def test_an_edge_is_reached_exactly_and_has_no_standard_error():
    times = stats.weibull_min.ppf(np.linspace(0.02, 0.98, 30), 4)
    result, rayleigh = fit(times, "lfr-geometric"), fit(times, "rayleigh")
    assert result.status == "boundary"
    assert result.parameters["a"] == result.parameters["theta"] == 0
    assert np.isnan([result.standard_errors["a"], result.standard_errors["theta"]]).all()
    assert result.standard_errors["b"] == pytest.approx(rayleigh.parameters["b"] / math.sqrt(30))
    assert np.isnan(result.covariance).sum() == 8
    assert math.isnan(result.delta_method(lambda d: d.mean_components())[1])
    assert "collapsed to its baseline" in result.message


@pytest.mark.parametrize(
    ("times", "event", "model", "limit"),
    [
        ([78, 79, 120, 135, 138], [0, 0, 0, 0, 1], "weibull", "shape tends to infinity"),
        ([5], None, "weibull", "shape tends to infinity"),
        ([3, 3, 3], None, "lognormal", "sigma tends to 0"),
        ([1, 2, 3], None, "epl", "theta tends to infinity, where the model is plain exponential"),
        ([1, 2, 3, 4, 5], None, "exponential-logarithmic-parallel", "theta tends to 1"),
    ],
)
def test_a_likelihood_with_no_maximum_says_where_it_leads(times, event, model, limit):
    result = fit(times, model, event=event)
    assert result.status == "no-maximum"
    assert limit in result.message
    assert np.isnan(list(result.standard_errors.values())).all()
    assert fit(times, "exponential", event=event).status == "interior"


def test_a_failure_at_time_zero_is_kept_or_refused_with_the_reason():
    assert fit([0, 1, 5], "exponential").parameters["rate"] == pytest.approx(0.5)
    assert fit_many([[1, 1, 1], [0, 1, 5]], "exponential").parameters["rate"] == pytest.approx(
        [1, 0.5]
    )
    with pytest.raises(ValueError, match="weibull cannot take a failure at time 0"):
        fit([0, 1, 5], "weibull")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"times": [1, -2, 3]}, r"times\[1\] is -2"),
        ({"times": [1, None, 3]}, r"times\[1\] is nan"),
        ({"times": np.ma.masked_equal([1, 2, 3], 2)}, r"times\[1\] is nan"),
        ({"times": ["1", "x"]}, "times must be an array of numbers"),
        ({"times": pd.to_timedelta([1, 2], "D")}, "no single unit"),
        ({"times": []}, "empty"),
        ({"times": [[1, 2], [3, 4]]}, "one column"),
        ({"times": [1, 2], "event": [1, 2]}, r"event\[1\] is 2"),
        ({"times": [1, 2], "event": [1]}, "event has 1 values"),
        ({"times": [1, 2], "event": [0, 0]}, "every unit is still running"),
        ({"times": [0, 0], "upper": [1, 2]}, "left-censored"),
        ({"times": [1, 2], "upper": [1, 1]}, "no earlier than"),
        ({"times": [1, 2], "count": [1, 0.5]}, "whole number"),
        ({"times": [1, 2], "entry": [0, 3]}, "no later than"),
        ({"times": [1, 2], "start": {"shape": 1}}, "scale is missing"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        fit(model="weibull", **arguments)


def test_delta_method_matches_the_formula_for_a_weibull_quantile():
    result = fit(TIMES, "weibull")
    (shape, scale), depth = result.parameters.values(), -math.log(0.9)
    b10 = scale * depth ** (1 / shape)
    gradient = np.array([-b10 * math.log(depth) / shape**2, b10 / scale])
    expected = b10, math.sqrt(gradient @ result.covariance @ gradient)
    assert result.delta_method(lambda d: d.ppf(0.1)) == pytest.approx(expected, rel=1e-7)


def test_a_result_cannot_be_changed_but_can_be_pickled():
    result = fit(TIMES, "weibull")
    with pytest.raises(TypeError):
        result.parameters["shape"] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.loglik = 0
    assert pickle.loads(pickle.dumps(result)).distribution.mean() == result.distribution.mean()


@pytest.mark.parametrize("model", list(MODELS)[::7])
def test_fit_many_gives_what_fit_gives(model):
    samples = distribution(model, **MODELS[model]).rvs((3, 131), 2)
    many = fit_many(samples, model)
    for row, times in enumerate(samples):
        one = fit(times, model)
        assert (many.status[row], many.loglik[row]) == (
            one.status,
            pytest.approx(one.loglik, abs=1e-5),
        )
        if one.status == "interior":
            assert one.distribution.logpdf(times).sum() == pytest.approx(one.loglik, abs=1e-7)
            assert {k: v[row] for k, v in many.parameters.items()} == pytest.approx(
                one.parameters, 1e-4
            )


def test_fit_many_names_a_bad_entry():
    with pytest.raises(ValueError, match=r"samples\[1, 0\] is inf"):
        fit_many([[1, 2], [math.inf, 2]], "weibull")
    with pytest.raises(ValueError, match="one row a sample"):
        fit_many([1, 2], "weibull")


def test_a_fit_whose_parameters_overflow_near_their_limit_gives_no_warning():
    result = fit([0, 261.24121031], "gamma-logarithmic", upper=[57.92929768, np.inf], count=[9, 1])
    assert result.loglik == pytest.approx(9 * np.log(0.9) + np.log(0.1), abs=0.2)
