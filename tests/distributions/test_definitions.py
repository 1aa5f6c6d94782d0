import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import compoundlife as cl
from compoundlife.distributions import names
from compoundlife.distributions.definitions import define_from_text

RNG = np.random.default_rng(3)
LIVES, STOPS = 40 * RNG.weibull(1.6, 60), RNG.uniform(0, 120, 60)
TIMES, EVENT = np.minimum(LIVES, STOPS), LIVES < STOPS


@pytest.fixture(autouse=True)
def forget():
    yield
    names.DEFINED.clear()


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        ("cdf = 1 - exp(-lambda*x^beta)", "weibull"),
        ("pdf = k/s*(x/s)^(k - 1)*exp(-(x/s)^k)", "weibull"),
        ("pdf = r^a*x^(a - 1)*exp(-r*x)/gamma(a)", "gamma"),
        ("cdf = (1 + erf((log(x) - m)/(s*sqrt(2))))/2; m in (-inf, inf)", "lognormal"),
        ("cdf = 1/(1 + (x/s)^(-k))", "loglogistic"),
        (
            "pdf = exp(-((x - m)/s)^2/2)/(s*sqrt(2*pi)); m in (-inf, inf); x in (-inf, inf)",
            "normal",
        ),
        ("sf = exp(-((x - g)/s)^k); x in (g, inf); g in [0, inf)", "shifted-weibull"),
        ("cdf = (1 + l)*G - l*G^2; l in [-1, 1]", "transmuted-weibull"),
        ("cdf = G/(a + (1 - a)*G)", "marshallolkin-weibull"),
        ("pdf = a*G^(a - 1)", "exponentiated-weibull"),
    ],
)
def test_a_formula_fits_as_its_built_in_twin_does(text, twin):
    name = "mine-weibull" if define_from_text(f"mine: {text}").is_generator else "mine"
    ours, theirs = (cl.fit(TIMES, model, event=EVENT) for model in (name, twin))
    assert (ours.status, ours.loglik) == (theirs.status, pytest.approx(theirs.loglik, abs=1e-7))
    for tail in ("ppf", "isf"):
        x = getattr(theirs.distribution, tail)(np.array([1e-30, 1e-6, 0.3]))
        x = x[x - theirs.distribution.support()[0] > 1e-3 * np.abs(x)]
        for function in ("logcdf", "logsf", "loghazard"):
            values = [getattr(result.distribution, function)(x) for result in (ours, theirs)]
            np.testing.assert_allclose(*values, rtol=2e-3)
    for quantity, at in (("quantile", 0.3), ("mean", None)):
        first, second = (cl.predict(result, quantity, at) for result in (ours, theirs))
        assert (first.lower, first.upper) == pytest.approx((second.lower, second.upper), rel=2e-3)


def test_a_tail_that_the_formula_would_round_away_is_kept():
    cl.define("bent", cdf="G + l*G*(1 - G)", domains={"l": (-1, 1)})
    cl.define("erlang", cdf="1 - (1 + r*x)*exp(-r*x)")
    x = np.array([1e-60, 1e-8, 0.5, 50, 2000])
    for d, twin in [
        (
            cl.distribution("bent-exponential", rate=1, l=0.4),
            cl.distribution("transmuted-exponential", rate=1, l=0.4),
        ),
        (cl.distribution("erlang", r=1), cl.distribution("gamma", shape=2, scale=1)),
    ]:
        for function in ("logpdf", "logcdf", "logsf"):
            np.testing.assert_allclose(
                getattr(d, function)(x), getattr(twin, function)(x), 1e-9, 1e-300
            )


def test_a_density_whose_terms_cancel_is_multiplied_out():
    cl.define("akash", sf="(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)")
    t, x = 1e-9, np.array([1e-3, 1, 1e5, 1e10])
    expected = t**3 / (t * t + 2) * (1 + x * x) * np.exp(-t * x)
    np.testing.assert_allclose(cl.distribution("akash", t=t).pdf(x), expected, rtol=1e-11)


def test_a_formula_whose_tail_is_all_rounding_error_still_has_its_moments():
    cl.define("maxwell", cdf="erf(x/(sqrt(2)*a)) - sqrt(2/pi)*x*exp(-x^2/(2*a^2))/a")
    d, peer = cl.distribution("maxwell", a=3), stats.maxwell(scale=3)
    assert (d.mean(), d.cdf(1e-3)) == pytest.approx((peer.mean(), peer.cdf(1e-3)), rel=1e-7, abs=0)


def test_a_support_with_two_ends():
    cl.define(
        "unit",
        pdf="gamma(a + b)/(gamma(a)*gamma(b))*x^(a - 1)*(1 - x)^(b - 1)",
        domains={"x": (0, 1)},
    )
    shares = stats.beta(2, 5).rvs(50, random_state=1)
    result = cl.fit(shares, "unit")
    peer = stats.beta(*stats.beta.fit(shares, floc=0, fscale=1))
    assert list(result.parameters.values()) == pytest.approx(peer.args[:2], rel=1e-5)
    d = result.distribution
    assert (d.mean(), d.ppf(0.9), d.cdf(2), d.pdf(2)) == pytest.approx(
        (peer.mean(), peer.ppf(0.9), 1, 0), 1e-5
    )
    assert "outside" in cl.compare([*shares, 1.5], ["unit"]).fits[0].message
    cl.define("flat", cdf="x/top", domains={"x": (0, "top")})
    result = cl.fit(shares, "flat")
    assert (result.status, result.parameters["top"]) == ("boundary", pytest.approx(shares.max()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cdf = 1 - exp(-a*x", "mine: cdf: at the end"),
        ("cdf = exp(-a*x)", "the cdf falls"),
        ("cdf = G + l*G*(1 - G)", "the cdf falls.*give its domain"),
        ("cdf = (1 - exp(-a*x))/2", "must run from 0 to 1, but it tends to 0.5 as x tends to inf"),
        ("cdf = Phi((x - m)/s)", "must run from 0 to 1.* as x tends to 0"),
        ("cdf = 1 - e^(-a*x)", "Here e is a parameter"),
        ("sf = exp(-(x - g)^k)", "is not a number at x ="),
        ("pdf = 2*a*exp(-a*x)", "the pdf integrates to 2, not to 1"),
        ("pdf = 1/(1 + x)", "the pdf integrates to inf"),
        ("pdf = (2 - x)*exp(-x)", "the pdf is negative"),
        ("pdf = a*exp(-a*x); cdf = 1 - exp(-x/a)", "the pdf and the cdf disagree"),
        ("cdf = 1 - exp(-a*x); sf = exp(-2*a*x)", "the cdf and the sf disagree"),
        ("pdf = exp(-sqrt((x - 1)^2))/2; x in (-inf, inf)", "must be smooth"),
        ("cdf = x*k/s; x in (0, s/k)", "a number, inf or one name"),
        ("cdf = a", "has x, which is time, or else G"),
        ("cdf = G^x", "has x, which is time, or else G"),
        ("cdf = gammainc(x, a)", "cannot vary"),
        ("cdf = G^a; b in (0, 1)", "'b' is not among its parameters: a"),
        ("cdf = G^a; a in (2, 1)", "must run from low to high"),
        ("cdf = G^a; a in 1", "must have two ends"),
        ("hazard = a*x", "cannot read 'hazard"),
        ("a in (0, 1)", "give a formula"),
        ("cumhazard = x*(a+b+c+d+f+g+h+i+j+k+l+m+n)", "13 parameters, and the most is 12"),
    ],
)
def test_a_bad_definition_gets_one_message(text, message):
    with pytest.raises(cl.InputError, match=message):
        define_from_text(f"mine: {text}")
    assert not names.DEFINED


def test_a_built_in_name_cannot_be_taken_and_a_misspelt_one_gets_a_suggestion():
    with pytest.raises(ValueError, match="built in"):
        cl.define("Lomax", sf="exp(-x)")
    with pytest.raises(ValueError, match="Did you mean 'kumaraswamy'"):
        cl.fit(TIMES, "kumaraswami-weibull")
    with pytest.raises(ValueError, match="A generator comes before the baseline"):
        cl.fit(TIMES, "weibull-exponentiated")


def test_a_formula_that_fails_only_at_its_estimate_is_refused():
    cl.define("bent", cdf="G + l/50*G*(1 - G)")
    with pytest.raises(ValueError, match="bent: the cdf"):
        cl.fit([1, 1.1, 1.2, 0.9], "bent-exponential", fixed={"rate": 0.1})


def test_a_defined_model_works_everywhere():
    cl.define("akash", sf="(1 + theta*x*(theta*x + 2)/(theta^2 + 2)) * exp(-theta*x)")
    result = cl.fit(TIMES, "akash-poisson", event=EVENT)
    assert list(result.parameters) == ["akash_theta", "theta"]
    interval = cl.confidence_intervals(result)["akash_theta"]
    assert interval.lower < result.parameters["akash_theta"] < interval.upper
    test = cl.likelihood_ratio_test(cl.fit(TIMES, "akash", event=EVENT), result)
    assert test.weights == {0: 0.5, 1: 0.5}
    samples = result.distribution.rvs((3, 30), 1)
    each = [cl.fit(sample, "akash-poisson").loglik for sample in samples]
    assert cl.fit_many(samples, "akash-poisson").loglik == pytest.approx(each, abs=1e-8)
    assert all(cl.plot(result, kind).axes[0].lines for kind in ("survival", "hazard", "profile"))
    assert cl.bootstrap_goodness_of_fit(result, replicates=9).replicates == 9
    assert np.linalg.eigvalsh(cl.expected_information(result.distribution)).min() > 0
    assert pickle.loads(pickle.dumps(result)).distribution.sf(9) == result.distribution.sf(9)


def test_a_pickled_fit_of_a_built_in_model_can_be_saved(tmp_path):
    cl.save_fit(pickle.loads(pickle.dumps(cl.fit(TIMES, "weibull"))), tmp_path / "fit.json")
    assert "definitions" not in (tmp_path / "fit.json").read_text()


def test_a_saved_fit_carries_its_formula_as_text(tmp_path):
    cl.define("bent", cdf="G + l*G*(1 - G)", domains={"l": "[-1, 1]"})
    result, path = cl.fit(TIMES, "bent-shifted-weibull", event=EVENT), tmp_path / "fit.json"
    cl.save_fit(result, path)
    code = "import sys, compoundlife as cl; print(cl.load_fit(sys.argv[1]).distribution.sf(30))"
    assert float(
        subprocess.check_output([sys.executable, "-c", code, path])
    ) == result.distribution.sf(30)
    cl.define("bent", cdf="G^l")
    assert cl.load_fit(path).distribution.sf(30) == result.distribution.sf(30)
    record = json.loads(path.read_text())
    record["definitions"]["bent"]["cdf"] = f"open({str(tmp_path / 'ran')!r}, 'w')"
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match=r"damaged.*open is not a function"):
        cl.load_fit(path)
    assert not (tmp_path / "ran").exists()


def test_intervals_allow_for_an_estimated_end_of_the_support():
    cl.define("pareto", cdf="1 - (m/x)^a", domains={"x": ("m", "inf")})
    x = np.array([2.1, 2.5, 3, 3.3, 4, 5.5, 7, 12])
    result = cl.fit(x, "pareto")
    m, a = np.meshgrid(np.linspace(1.5, 2.1, 1500), np.linspace(0.3, 4, 1500))
    loglik = x.size * np.log(a * m**a) - (a + 1) * np.log(x).sum()
    m, a = (grid[loglik > result.loglik - 1.92073] for grid in (m, a))
    end = cl.confidence_intervals(result)["m"]
    assert (end.lower, end.upper) == pytest.approx((m.min(), 2.1), rel=1e-3)
    mean, alive = cl.predict(result, "mean"), cl.predict(result, "survival", 2)
    assert (mean.lower, mean.upper) == pytest.approx(((a * m / (a - 1))[a > 1].min(), np.inf), 2e-3)
    assert (alive.lower, alive.upper) == pytest.approx((((m / 2) ** a).min(), 1), rel=2e-3)
    assert "far too narrow" in cl.predict(result, "quantile", 0.01, "wald").message
    assert cl.fit(x, "power-pareto").loglik == pytest.approx(result.loglik)
    with pytest.raises(ValueError, match="the start leaves"):
        cl.fit(x, "pareto", start={"m": 3, "a": 1})


def test_both_ends_of_a_uniform_are_estimated():
    cl.define("flat", cdf="(x - a)/(b - a)", domains={"x": ("a", "b")})
    result = cl.fit([3, 4, 4.5, 6, 7], "flat")
    low, high = cl.confidence_intervals(result).values()
    spare = 4 * np.expm1(1.92073 / 5)
    assert (low.lower, low.upper, high.lower, high.upper) == pytest.approx(
        (3 - spare, 3, 7, 7 + spare), 1e-4
    )


def test_an_entropy_that_floats_cannot_give_is_refused():
    cl.define("unit", sf="(1 - x)^b", domains={"x": (0, 1)})
    assert cl.distribution("unit", b=0.7).entropy() == pytest.approx(stats.beta(1, 0.7).entropy())
    with pytest.raises(cl.FitError, match="nearer to an end"):
        cl.distribution("unit", b=0.1).entropy()
