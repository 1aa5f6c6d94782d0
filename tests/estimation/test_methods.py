"""The estimators other than maximum likelihood, against their definitions and against peers."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from commands import run
from scipy import optimize, stats

import compoundlife as cl
from compoundlife.distributions.names import parse
from compoundlife.estimation import batches, scaled
from compoundlife.estimation.results import solution

OTHERS = ["mps", "ls", "wls", "percentile", "cvm", "ad"]
TIMES = 40 * np.random.default_rng(3).weibull(1.7, 45)
TIED = np.ceil(TIMES / 5) * 5


def loss(method, fitted, times):
    """Each as the textbooks write it."""
    x, n = np.sort(times), len(times)
    i, u = np.arange(1, n + 1), fitted.cdf(np.sort(times))
    return {
        "mps": lambda: -np.log(np.diff(u, prepend=0, append=1)).sum(),
        "ls": lambda: ((u - i / (n + 1)) ** 2).sum(),
        "wls": lambda: ((n + 1) ** 2 * (n + 2) / (i * (n - i + 1)) * (u - i / (n + 1)) ** 2).sum(),
        "percentile": lambda: ((x - fitted.ppf(i / (n + 1))) ** 2).sum(),
        "cvm": lambda: 1 / (12 * n) + ((u - (2 * i - 1) / (2 * n)) ** 2).sum(),
        "ad": lambda: -n - ((2 * i - 1) * (np.log(u) + np.log(1 - u[::-1]))).sum() / n,
    }[method]()


def least(function, start):
    options = {"xatol": 1e-9, "fatol": 1e-12}
    return optimize.minimize(function, start, method="Nelder-Mead", options=options).x


@pytest.mark.parametrize("method", OTHERS)
@pytest.mark.parametrize(
    ("model", "peer", "start"),
    [
        ("weibull", lambda p: stats.weibull_min(p[0], scale=p[1]), [1.7, 40]),
        ("normal", lambda p: stats.norm(*p), [35, 20]),
    ],
)
def test_each_estimate_minimises_its_textbook_formula(method, model, peer, start):
    expected = least(lambda p: loss(method, peer(p), TIMES), start)
    result = cl.fit(TIMES, model, method=method)
    assert list(result.parameters.values()) == pytest.approx(expected, rel=2e-6)
    assert (result.status, result.method) == ("interior", method)
    assert result.loglik == pytest.approx(peer(expected).logpdf(TIMES).sum())


@pytest.mark.parametrize("times", [TIMES, TIED, TIED * (1 + 1e-15 * np.arange(45))])
def test_spacings_agree_with_scipy_with_and_without_ties(times):
    def closely(objective, bounds, **_):
        return optimize.minimize(
            objective, [2, 0, 40], bounds=bounds, method="Nelder-Mead", tol=1e-11
        )

    box = {"c": (0.5, 5), "scale": (10, 100)}
    found = stats.fit(
        stats.weibull_min, times.round(9), box, method="mse", optimizer=closely
    ).params
    expected = pytest.approx([found.c, found.scale], rel=1e-6)
    assert list(cl.fit(times, "weibull", method="mps").parameters.values()) == expected
    many = cl.fit_many([TIMES + 1, times], "weibull", method="mps")
    assert [column[1] for column in many.parameters.values()] == expected


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_distances_agree_with_fitdistrplus():
    script = f"""if (!requireNamespace("fitdistrplus", quietly = TRUE)) quit(status = 3)
        x <- c({",".join(map(str, TIMES))}); tight <- list(reltol = 1e-14)
        for (gof in c("CvM", "AD"))
          cat(fitdistrplus::mgedist(x, "gamma", gof = gof, control = tight)$estimate, "")
        cat(fitdistrplus::msedist(x, "gamma", control = tight)$estimate)"""
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True)
    if done.returncode == 3:
        pytest.skip("needs fitdistrplus")
    rows = np.array(done.stdout.split(), float).reshape(3, 2)
    for method, (shape, rate) in zip(["cvm", "ad", "mps"], rows, strict=True):
        expected = {"shape": shape, "scale": 1 / rate}
        assert cl.fit(TIMES, "gamma", method=method).parameters == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", OTHERS)
@pytest.mark.parametrize(
    "model",
    ["lfr-poisson", "weibull-geometric-parallel", "el-k2", "weibull-cure", "shifted-weibull"],
)
def test_an_objective_has_the_derivatives_of_its_values(method, model):
    data = scaled.from_samples(TIMES[None] + 3).for_method(method)
    model, step = parse(model), 1e-5
    point = np.linspace(0.1, 0.5, model.size) * (0.03 if model.has_cure else 1)
    moves = step * np.eye(model.size)
    here, up, down = (data.evaluate(model, point + at) for at in (0 * moves[:1], moves, -moves))
    slopes = (up["value"] - down["value"]) / (2 * step)
    assert here["gradient"][0] == pytest.approx(slopes, rel=1e-5, abs=1e-6)
    curves = (up["gradient"] - down["gradient"]) / (2 * step)
    assert here["hessian"][0] == pytest.approx(curves, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("method", OTHERS)
@pytest.mark.parametrize("model", ["lfr-poisson", "exponentiated-weibull", "lindley-geometric"])
def test_no_other_estimate_does_better_by_a_methods_own_measure(method, model):
    losses = {
        own: loss(method, cl.fit(TIMES, model, method=own).distribution, TIMES)
        for own in ["ml", *OTHERS]
    }
    assert losses[method] <= min(losses.values()) + 1e-6


@pytest.mark.parametrize("method", ["ml", *OTHERS])
def test_a_batch_and_grouped_rows_give_what_one_fit_does(method):
    one = cl.fit(TIMES, "weibull-poisson", method=method)
    data = scaled.from_samples(np.array([TIMES[::-1] ** 1.1, TIMES]))
    many = batches.fit_together(data, solution(one).model, None, method, with_errors=True)
    assert many.values[:, 1] == pytest.approx(list(one.parameters.values()), rel=1e-5)
    errors = list(one.standard_errors.values())
    assert many.errors[:, 1] == pytest.approx(errors, rel=1e-4, nan_ok=True)
    assert (many.loglik[1], many.status[1]) == (pytest.approx(one.loglik), one.status)
    times, counts = np.unique(TIED, return_counts=True)
    grouped = cl.fit(times, "gamma", count=counts, method=method)
    assert grouped.parameters == pytest.approx(cl.fit(TIED, "gamma", method=method).parameters)


@pytest.mark.parametrize("method", OTHERS)
def test_standard_errors_are_the_spread_of_the_estimates(method):
    truth = {"shape": 2.5, "scale": 3}
    samples = cl.distribution("weibull", **truth).rvs((1000, 200), 5)
    found = batches.fit_together(
        scaled.from_samples(samples), parse("weibull"), truth, method, True
    )
    # Four Monte Carlo errors of a standard deviation from 1,000 samples are 9%.
    assert found.errors.mean(axis=1) == pytest.approx(found.values.std(axis=1), rel=0.09)


@pytest.mark.parametrize("method", OTHERS)
def test_a_long_sample_with_a_fixed_parameter_gives_the_truth(method):
    truth = {"shape": 1.5, "scale": 2, "a": 3}
    times = cl.distribution("exponentiated-weibull", **truth).rvs(3000, 1)
    result = cl.fit(times, "exponentiated-weibull", fixed={"shape": 1.5}, method=method)
    for name in ("scale", "a"):
        assert abs(result.parameters[name] - truth[name]) < 3 * result.standard_errors[name] < 1


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"event": [1, 1, 0, 1]}, "censored data"),
        ({"upper": [1, 3, 3, 4]}, "censored data"),
        ({"entry": [0, 1, 0, 0]}, "truncated data"),
        ({"weights": [1, 0.5, 1, 1]}, "not whole numbers"),
        ({"covariates": {"load": [1, 0, 0, 1]}}, "covariates"),
    ],
)
@pytest.mark.parametrize("method", ["mps", "cvm"])
def test_a_method_says_what_it_cannot_take(method, given, cause):
    with pytest.raises(ValueError, match=f"the method {method} .* cannot take .*{cause}; ml"):
        cl.fit([1, 2, 3, 4], "weibull", method=method, **given)


def test_what_rests_on_the_likelihoods_maximum_is_not_given_for_another_method(tmp_path):
    with pytest.raises(ValueError, match="method must be one of ml, mps"):
        cl.fit_many([TIMES], "weibull", method="mle")
    result = cl.fit(TIMES, "weibull", method="ls")
    with pytest.raises(ValueError, match="needs fits by ml"):
        cl.likelihood_ratio_test(cl.fit(TIMES, "exponential"), result)
    shape = cl.confidence_intervals(result)["shape"]
    assert (shape.method, "these are Wald's" in shape.message) == ("wald", True)
    cl.save_fit(result, tmp_path / "fit.json")
    assert repr(cl.load_fit(tmp_path / "fit.json")) == repr(result)


def test_a_bootstrap_refits_by_the_same_method():
    times = np.append(TIMES, 4000)  # the outlier moves the likelihood's estimate alone
    result = cl.fit(times, "exponential", method="cvm")
    rate = cl.confidence_intervals(result, "bootstrap", replicates=99)["rate"]
    assert cl.fit(times, "exponential").parameters["rate"] < rate.lower < rate.estimate


@pytest.mark.slow
def test_the_command_takes_a_method(tmp_path):
    options = ("--method", "ad", "--model", "weibull", "--model", "wp")
    given = " ".join(map(str, TIMES))
    done = run("fit", "-", *options, "--json", "--report", tmp_path / "a.html", given=given)
    found = json.loads(done.stdout)
    assert found["fits"][0]["parameters"] == cl.fit(TIMES, "weibull", method="ad").parameters
    assert "averaged" not in found
    assert "Anderson-Darling" in " ".join(found["answer"])
    refused = run("fit", "-", *options, given="time,event\n1,1\n2,0\n3,1\n", code=2)
    assert "cannot take censored data" in " ".join(refused.stderr.split())
