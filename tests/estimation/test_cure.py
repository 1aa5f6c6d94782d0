"""A fraction that never fails. The references are the mixture written out, with SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import compoundlife as cl
from compoundlife.estimation.results import solution

RNG = np.random.default_rng(4)
LIVES = np.where(RNG.random(200) < 0.3, np.inf, 10 * RNG.weibull(1.7, 200))
STOPS = RNG.uniform(5, 45, 200)
TIMES, FAILED = np.minimum(LIVES, STOPS), LIVES < STOPS


def loglik(shape, scale, cured):
    rest = stats.weibull_min(shape, scale=scale)
    survivors = np.log(cured + (1 - cured) * rest.sf(TIMES[~FAILED]))
    return (np.log1p(-cured) + rest.logpdf(TIMES[FAILED])).sum() + survivors.sum()


def highest(function, start):
    options = {"xatol": 1e-9, "fatol": 1e-11}
    return optimize.minimize(lambda p: -function(*p), start, method="Nelder-Mead", options=options)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("weibull", {"shape": 1.5, "scale": 3}),
        ("lfr-poisson-parallel", {"a": 0.2, "b": 0.1, "theta": 2}),
        ("shifted-gamma-geometric", {"shape": 2, "scale": 1, "threshold": 0.2, "theta": 0.5}),
    ],
)
def test_the_cure_acts_on_the_whole_system(name, parameters):
    rest, whole = (
        cl.distribution(name, **parameters),
        cl.distribution(f"{name}-cure", cured=0.25, **parameters),
    )
    x = np.array([0.0, 0.5, 2, 9, 1e3, np.inf])
    assert whole.sf(x) == pytest.approx(0.25 + 0.75 * rest.sf(x))
    assert whole.cdf(x) == pytest.approx(0.75 * rest.cdf(x))
    assert whole.hazard(x) == pytest.approx(0.75 * rest.pdf(x) / whole.sf(x))
    assert whole.ppf([0.3, 0.7, 0.8]) == pytest.approx([*rest.ppf([0.4, 0.7 / 0.75]), np.inf])
    assert (whole.mean(), whole.var(), whole.mean_residual_life(1)) == (np.inf,) * 3
    assert np.isinf(whole.rvs(4000, 1)).mean() == pytest.approx(0.25, abs=0.03)


def test_the_fit_is_the_mixtures_maximum():
    found, best = cl.fit(TIMES, "weibull-cure", event=FAILED), highest(loglik, [1.5, 9, 0.3])
    assert found.loglik == pytest.approx(-best.fun, abs=1e-8)
    assert list(found.parameters.values()) == pytest.approx(best.x, rel=1e-5)


@pytest.mark.parametrize(
    "name", ["weibull-cure", "genexp-poisson-cure", "lognormal-geometric-k2-cure"]
)
def test_every_kind_of_row_has_the_right_likelihood_and_derivatives(name):
    lower, upper = np.array([1, 2, 3, 0, 2, 4, 6.0]), np.array([1, 2, np.inf, 2, 5, 4, np.inf])
    entry, count = np.array([0, 1, 0, 0, 1, 3, 2.0]), [2, 1, 3, 1, 2, 1, 4]
    own = solution(cl.fit(lower, name, upper=upper, entry=entry, count=count))
    point = np.array([0.1, 0.3, 0.2, 0.7 * (name[7:] != "-cure")])
    steps = 1e-5 * np.eye(4)[: len(own.model.domains)]
    at, up, down = (
        own.sample.evaluate(own.model, p) for p in (point[None], point + steps, point - steps)
    )
    d = cl.distribution(name, **own.model.values(own.time_scale, point))
    mass = np.where(
        lower == upper, d.pdf(lower), d.sf(lower) - np.where(upper < np.inf, d.sf(upper), 0)
    )
    assert at["value"][0] == pytest.approx(count @ np.log(mass / d.sf(entry)))
    size = len(steps)
    assert at["gradient"][0, :size] == pytest.approx((up["value"] - down["value"]) / 2e-5, rel=1e-6)
    bends = (up["gradient"] - down["gradient"])[:, :size] / 2e-5
    assert at["hessian"][0, :size, :size] == pytest.approx(bends, rel=1e-5, abs=1e-6)


def test_profile_limits_lie_where_the_likelihood_has_fallen_by_the_cut_off():
    found = cl.fit(TIMES, "weibull-cure", event=FAILED)
    cured, median = cl.confidence_intervals(found)["cured"], cl.predict(found, "quantile", 0.5)

    def with_median(time):
        return lambda k, c: loglik(k, time / (-np.log1p(-0.5 / (1 - c))) ** (1 / k), c)

    profiles = [
        highest(lambda k, s, c=c: loglik(k, s, c), [1.5, 9]) for c in (cured.lower, cured.upper)
    ]
    profiles += [highest(with_median(time), [1.5, 0.3]) for time in (median.lower, median.upper)]
    assert [found.loglik + one.fun for one in profiles] == pytest.approx([1.92073] * 4, abs=1e-3)
    assert (
        cl.predict(found, "mean").estimate == cl.predict(found, "quantile", 0.9).estimate == np.inf
    )


def test_with_every_unit_failed_there_is_no_cure():
    found, plain = (cl.fit(TIMES[FAILED], name) for name in ("weibull-cure", "weibull"))
    assert (found.status, found.parameters["cured"]) == ("boundary", 0)
    assert found.loglik == pytest.approx(plain.loglik)


def test_it_is_tested_on_its_edge_saved_and_drawn(tmp_path):
    plain, found = (cl.fit(TIMES, name, event=FAILED) for name in ("weibull", "weibull-cure"))
    assert cl.likelihood_ratio_test(plain, found).weights == {0: 0.5, 1: 0.5}
    cl.save_fit(found, tmp_path / "fit.json")
    assert cl.load_fit(tmp_path / "fit.json").standard_errors == pytest.approx(
        found.standard_errors
    )
    assert cl.bootstrap_goodness_of_fit(found, replicates=20).left_out == 0
    for kind in ("survival", "hazard", "density", "probability", "qq", "ttt"):
        assert np.isfinite(cl.plot(found, kind).axes[0].axis()).all()


def test_cure_comes_last_in_a_name():
    with pytest.raises(ValueError, match="at the end"):
        cl.fit(TIMES, "weibull-cure-poisson")
