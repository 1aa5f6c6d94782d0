"""What Python users pass, and what they expect back."""

import ast
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import compoundlife as cl
from compoundlife.report import estimate_text

LIVES = np.random.default_rng(4).weibull(1.7, 40) * 30
CLOSE = [96.4, 98.7, 98.7, 99.0, 99.3, 99.4, 100.0, 102.4]
DAYS = pd.Series(pd.date_range("2020-01-01", periods=4))


def test_scipys_censored_data_gives_scipys_likelihood():
    data = stats.CensoredData(LIVES, left=[4, 9], right=[50, 35], interval=[[10, 20], [5, np.inf]])
    result = cl.fit(data, "weibull")
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert result.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    assert (result.n, result.failures) == (46, 43)
    assert cl.compare(data, ["weibull"]).fits[0].loglik == result.loglik
    with pytest.raises(ValueError, match="reorders its rows"):
        cl.fit(data, "weibull", count=np.ones(46))
    with pytest.raises(ValueError, match="must be complete"):
        cl.goodness_of_fit(data, result.distribution)


@pytest.mark.parametrize("method", ["profile", "wald", "bootstrap"])
@pytest.mark.parametrize("at", [[5, 20], pd.Series([5, 20]), np.array([[5], [20]])], ids=type)
def test_an_array_of_times_gives_an_interval_of_arrays(at, method):
    result = cl.fit(LIVES, "weibull")
    found = cl.predict(result, "survival", at, method, replicates=20)
    each = [cl.predict(result, "survival", t, method, replicates=20) for t in (5, 20)]
    for name in ("estimate", "lower", "upper", "lower_open", "upper_open"):
        assert getattr(found, name).shape == np.shape(at)
        assert getattr(found, name).ravel().tolist() == [getattr(one, name) for one in each]
    with pytest.raises(ValueError, match="got -1"):
        cl.predict(result, "survival", [5, -1])


def test_a_series_serves_as_parameters():
    held, start = {"shape": 2}, {"rate": 0.03, "theta": 1}
    for call in (
        lambda form: cl.fit(LIVES, "weibull", fixed=form(held)),
        lambda form: cl.fit(LIVES, "ep", start=form(start)),
        lambda form: cl.compare(LIVES, pd.Series(["weibull", "gamma"]), fixed=form(held)).fits,
        lambda form: cl.fit_many([LIVES], "ep", form(start)),
        lambda form: cl.fit_em(LIVES, "ep", form(start)),
    ):
        assert repr(call(pd.Series)) == repr(call(dict))
    with pytest.raises(ValueError, match="given by name"):
        cl.fit(LIVES, "weibull", fixed=[2])


def test_a_likelihood_ratio_test_takes_the_same_data_in_any_order_or_grouping():
    times, count = LIVES.round(), 1 + np.arange(40) % 2
    null = cl.fit(times, "exponential", count=count, event=times < 40)
    same = cl.fit(times, "weibull", count=count, event=times < 40)
    listed = times.repeat(count)[::-1]
    other = cl.likelihood_ratio_test(null, cl.fit(listed, "weibull", event=listed < 40))
    assert other.statistic == pytest.approx(cl.likelihood_ratio_test(null, same).statistic)
    with pytest.raises(ValueError, match="different data"):
        cl.likelihood_ratio_test(null, cl.fit(listed, "weibull"))


@pytest.mark.parametrize(
    "dates",
    [
        DAYS,
        DAYS.dt.tz_localize("Europe/Paris"),
        DAYS.dt.tz_localize("UTC").to_frame(),
        pd.DatetimeIndex(DAYS, tz="UTC"),
        DAYS.dt.tz_localize("UTC").astype("category"),
        DAYS.dt.to_period("D"),
        np.array([np.timedelta64(1, "D"), 2.0], dtype=object),
    ],
    ids=range(7),
)
def test_dates_are_refused_in_any_wrapping(dates):
    with pytest.raises(ValueError, match="dates and durations have no single unit"):
        cl.fit(dates, "weibull")


def test_a_theta_that_rounds_to_one_rebuilds_the_model_from_what_is_printed(tmp_path):
    best = cl.fit(CLOSE, "exponential-geometric-parallel")
    assert best.parameters["theta"] == 1
    for parameters in (
        best.parameters,
        ast.literal_eval(str(best.parameters)),
        pickle.loads(pickle.dumps(best)).parameters,
    ):
        assert cl.distribution(best.model, **parameters).logpdf(CLOSE).sum() == pytest.approx(
            best.loglik
        )
    theta = cl.confidence_intervals(best)["theta"]
    assert theta.lower.log_gap > theta.estimate.log_gap > theta.upper.log_gap
    assert not theta.upper_open
    held = cl.fit(CLOSE, best.model, fixed={"theta": estimate_text.parameter_texts(best)["theta"]})
    cl.save_fit(held, tmp_path / "fit.json")
    assert cl.load_fit(tmp_path / "fit.json").distribution.logpdf(CLOSE).sum() == pytest.approx(
        best.loglik, abs=1e-6
    )


def test_parameters_are_printed_in_as_many_digits_as_the_model_needs():
    times = 1e6 + np.array(CLOSE)
    result = cl.fit(times, "lognormal")
    rebuilt = cl.distribution(
        "lognormal", **{k: float(v) for k, v in estimate_text.parameter_texts(result).items()}
    )
    assert rebuilt.logpdf(times).sum() == pytest.approx(result.loglik, abs=0.005)
    assert estimate_text.limits_text(cl.predict(result, "mean"), False) == "1,000,098 to 1,000,100"
