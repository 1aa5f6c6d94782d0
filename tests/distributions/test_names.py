import math
import re

import numpy as np
import pytest

from compoundlife import InputError, distribution, fit, power_series
from compoundlife.distributions.names import parse


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("LFR-Poisson-PARALLEL", "lfr-poisson-parallel"),
        ("GEP", "genexp-poisson-parallel"),
        ("wl", "weibull-logarithmic"),
        ("EPL", "exponential-lindley"),
        ("EGTL-k3", "exponential-logarithmic-k3"),
        ("LFRB5", "lfr-binomial5"),
        ("LFRP-parallel", "lfr-poisson-parallel"),
    ],
)
def test_acronyms_and_letter_case(given, meant):
    assert parse(given).name == meant


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("weibul", "Did you mean 'weibull'"),
        ("lfr-poison", "Did you mean 'poisson'"),
        ("lfr-parallel", "'parallel' is not a count law"),
        ("LFRB", "number of trials"),
        ("lfr-binomial2-k3", "never reaches 3"),
        ("lfr-poisson-k0", "k must be a whole number from 1 to 100"),
        ("GEP-k2", "-parallel or by -kK"),
    ],
)
def test_a_bad_name_says_what_is_wrong(name, cause):
    with pytest.raises(InputError, match=cause):
        parse(name)


@pytest.mark.parametrize(
    ("model", "parameters", "cause"),
    [
        ("EG", {"rate": 1, "theta": 1}, "theta must be in [0, 1); got 1.0"),
        ("EP", {"rate": 1, "theta": -2}, "mean exponential-poisson-parallel"),
        ("EPL", {"rate": 1, "theta": 0}, "theta must be in (0, inf)"),
        ("weibull", {"shape": math.nan, "scale": 1}, "shape must be in (0, inf)"),
        ("weibull", {"shape": "2", "scale": 1}, "shape must be a single number in (0, inf)"),
        ("weibull", {"shape": 2, "rate": 1}, "'rate' is not one; scale is missing"),
        ("lfr", {"a": 0, "b": 0}, "cannot both be 0"),
    ],
)
def test_a_bad_parameter_is_named_with_its_domain(model, parameters, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        distribution(model, **parameters)


def test_a_polynomial_count_has_the_density_that_mahmoudi2014_gives_for_it():
    x, theta = np.array([0, 0.2, 1.0]), 1.05
    s = np.exp(-x - x * x)
    expected = (1 + 2 * x) * s * (1 + 20 * (theta * s) ** 19) / (1 + theta**19)
    np.testing.assert_allclose(distribution("lfr-twenty", a=1, b=2, theta=theta).pdf(x), expected)


@pytest.mark.parametrize(
    ("built_in", "coefficient", "theta"),
    [("poisson", lambda n: 1 / math.factorial(n), 3.0), ("logarithmic", lambda n: 1 / n, 0.9)],
)
def test_an_endless_series_matches_its_closed_form_and_refuses_what_it_cannot_sum(
    built_in, coefficient, theta
):
    power_series("mine", coefficient)
    mine, theirs = (
        distribution(f"exponential-{c}-k2", rate=1, theta=theta) for c in ("mine", built_in)
    )
    np.testing.assert_allclose(
        mine.logsf([1e-5, 0.1, 30]), theirs.logsf([1e-5, 0.1, 30]), rtol=1e-11
    )
    with pytest.raises(InputError, match="theta must be in"):
        distribution("exponential-mine", rate=1, theta=theta * 100)
    x, start = theirs.rvs(400, 3), theirs.parameters
    logliks = [fit(x, d.model, start=start).loglik for d in (mine, theirs)]
    assert logliks[0] == pytest.approx(logliks[1], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "coefficients", "cause"),
    [
        ("poisson", {1: 1}, "already has a meaning"),
        ("two-part", {1: 1}, "a letter, then"),
        ("bad", {0: 1, 1: 1}, "each power must be"),
        ("bad", {1: -1}, "coefficient of theta"),
        ("bad", {}, "at least one positive"),
    ],
)
def test_a_bad_power_series_is_refused(name, coefficients, cause):
    with pytest.raises(InputError, match=cause):
        power_series(name, coefficients)
