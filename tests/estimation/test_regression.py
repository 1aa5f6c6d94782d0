"""Covariates. The numbers are survreg's, formulaic's, or those of a likelihood written out here."""

import json
import pickle
import shutil
import subprocess

import formulaic
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import compoundlife as cl
from compoundlife.estimation.regression import maximiser
from compoundlife.estimation.regression.design import design_of
from compoundlife.estimation.results import solution
from compoundlife.inference import residuals

RNG = np.random.default_rng(3)
UNITS = pd.DataFrame(
    {
        "age": RNG.uniform(40, 80, 150),
        "site": RNG.choice(list("ABC"), 150),
        "dose": RNG.integers(1, 4, 150),
    }
)
LIVES = 30 * np.exp(-0.02 * UNITS["age"] + 0.5 * (UNITS["site"] == "B")) * RNG.weibull(1.6, 150)
TIMES, EVENT = np.minimum(LIVES, 18).to_numpy(), (LIVES < 18).to_numpy()
SURVREG = """
library(survival)
l <- na.omit(lung[, c("time", "status", "age", "sex", "ph.ecog")]); kind <- seq_len(nrow(l)) %% 4
died <- l$status == 2; visit <- 90 * floor(l$time / 90)
sets <- list(
  lung = data.frame(lower = l$time, upper = ifelse(died, l$time, NA), w = 1,
    a = l$age, b = l$sex, c = l$ph.ecog),
  mixed = data.frame(
    lower = ifelse(died & kind == 0, NA, ifelse(died & kind == 1, visit + 0.5, l$time)),
    upper = ifelse(!died, NA, ifelse(kind < 2, visit + 90, l$time)), w = 0.5 + kind / 3,
    a = l$age, b = l$sex, c = l$ph.ecog),
  ovarian = with(ovarian, data.frame(
    lower = futime, upper = ifelse(fustat, futime, NA), w = 1, a = age, b = rx, c = ecog.ps)),
  imotor = with(imotor, data.frame(
    lower = time, upper = ifelse(status, time, NA), w = 1, a = 11604.5 / (temp + 273.15),
    b = seq_along(time) %% 3, c = seq_along(time) %% 2)))
for (name in names(sets)) {
  write.csv(sets[[name]], paste0(name, ".csv"))
  for (model in c("weibull", "lognormal", "loglogistic")) {
    f <- survreg(Surv(lower, upper, type = "interval2") ~ a + factor(b) + c,
      sets[[name]], w, dist = model)
    own <- 1 + seq_along(coef(f)[-1]); smaller <- update(f, . ~ . - factor(b))
    found <- c(f$loglik[2], coef(f), sqrt(diag(vcov(f)))[own],
      2 * (f$loglik[2] - smaller$loglik[2]))
    write(format(found, digits = 14), paste0(name, model))
  }
}
"""


def fit(formula="age + site", model="weibull", units=UNITS, **options):
    return cl.fit(TIMES, model, **{"event": EVENT} | options, covariates=units, formula=formula)


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    (folder / "fits.R").write_text(SURVREG)
    subprocess.run(["Rscript", "fits.R"], cwd=folder, check=True)
    return folder


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("name", ["lung", "mixed", "ovarian", "imotor"])
@pytest.mark.parametrize("model", ["weibull", "lognormal", "loglogistic"])
def test_it_agrees_with_survreg(model, name, from_r):
    d = pd.read_csv(from_r / f"{name}.csv")
    given = {"upper": d["upper"], "weights": d["w"], "covariates": d, "formula": "a + C(b) + c"}
    ours = cl.fit(d["lower"].fillna(0), model, **given)
    intercept = ours.parameters.get("mu") or np.log(ours.parameters["scale"])
    found = [ours.loglik, intercept, *ours.coefficients.values(), *ours.coefficient_errors.values()]
    found.append(cl.term_tests(ours)["C(b)"].statistic)
    expected = list(map(float, (from_r / f"{name}{model}").read_text().split()))
    assert found == pytest.approx(expected, rel=1e-5)


def written_out(model, parameters, coefficients, data):
    """Unit by unit, from the plain distributions."""
    total, links = 0.0, {"theta": (np.log, np.exp), "shape": (np.log, np.exp), "mu": (float, float)}
    links |= {"cured": (special.logit, special.expit), "b": (np.log, np.exp)}
    links["theta"] = links["cured"] if "geometric" in model else links["theta"]
    for site in "ABC":
        rows, own = (UNITS["site"] == site).to_numpy(), dict(parameters)
        for name in own:
            if (shift := coefficients.get(f"{name}: site[T.{site}]")) is not None:
                own[name] = links[name][1](links[name][0](own[name]) + shift)
        d, ratio = (
            cl.distribution(model, **own),
            np.exp(coefficients["age"] * UNITS["age"][rows].to_numpy()),
        )
        lower, upper, entry, cutoff = (
            data[key][rows] / ratio for key in ("times", "upper", "entry", "cutoff")
        )

        def between(a, b, d=d):
            return np.log(np.where(a > 0, d.sf(a), 1) - np.where(b < np.inf, d.sf(b), 0))

        with np.errstate(divide="ignore"):
            terms = np.where(lower == upper, d.logpdf(lower) - np.log(ratio), between(lower, upper))
        total += data["weights"][rows] @ (terms - between(entry, cutoff))
    return total


KIND = np.arange(150) % 7
EVERY_KIND = {
    "times": np.where(EVENT & (KIND == 0), 0, np.where(EVENT & (KIND == 1), 0.8 * TIMES, TIMES)),
    "upper": np.where(EVENT, np.where(KIND < 2, 1.2 * TIMES, TIMES), np.inf),
    "entry": np.where(np.isin(KIND, (2, 3)), 0.3 * TIMES, 0),
    "cutoff": np.where(EVENT & np.isin(KIND, (3, 4)), 25, np.inf),
    "weights": 0.5 + KIND / 4,
}


@pytest.mark.parametrize(
    ("model", "target"),
    [
        ("weibull", "shape"),
        ("weibull-poisson-parallel", "theta"),
        ("exponential-geometric-parallel", "theta"),
        ("gamma-lindley-k2", "theta"),
        ("lognormal-cure", "cured"),
        ("lfr", "b"),
        ("normal", "mu"),
        ("lindley", ""),
        ("shifted-weibull", ""),
        ("exponentiated-loglogistic", ""),
    ],
)
def test_the_likelihood_and_its_derivatives_are_those_written_out(model, target):
    formula = {"time": "age"} | ({target: "site"} if target else {})
    result = cl.fit(**EVERY_KIND, model=model, covariates=UNITS, formula=formula)
    assert result.loglik == pytest.approx(
        written_out(model, result.parameters, result.coefficients, EVERY_KIND), abs=1e-5
    )
    assert result.loglik > cl.fit(**EVERY_KIND, model=model).loglik - 1e-6
    likelihood, point = solution(result).likelihood.objective(), solution(result).optimum.point
    box = solution(result).likelihood.box
    point = (point.clip(-3, 3) + 0.05).clip(*box) * (0.2 if "shifted" in model else 1)
    free = np.flatnonzero(box[0] < box[1])
    steps, here = 1e-6 * np.eye(point.size)[free], likelihood(point[None])
    slopes = (likelihood(point + steps) - likelihood(point - steps)) * 5e5
    np.testing.assert_allclose(here.gradient[0, free], slopes.value, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(here.hessian[0, free], slopes.gradient, rtol=1e-5, atol=1e-4)


def test_terms_on_the_scale_are_terms_on_time():
    first, second = fit(), fit("scale ~ age + site")
    assert list(second.coefficients) == ["scale: age", "scale: site[T.B]", "scale: site[T.C]"]
    assert [*second.coefficients.values()] == pytest.approx(
        [*first.coefficients.values()], rel=1e-5
    )
    np.testing.assert_allclose(second.covariance, first.covariance, rtol=1e-4)
    assert first.time_ratios["age"] == pytest.approx(np.exp(first.coefficients["age"]))
    assert first.aic == pytest.approx(10 - 2 * first.loglik)


def test_a_compound_regression_recovers_its_truth():
    rng = np.random.default_rng(0)
    units = pd.DataFrame({"x": rng.normal(size=30_000), "weak": rng.integers(0, 2, 30_000)})
    thetas = special.expit(0.5 + 1.2 * units["weak"])
    lives = (
        5
        * np.exp(0.3 * units["x"])
        * rng.weibull(1.5, 30_000)
        * rng.geometric(1 - thetas) ** (-1 / 1.5)
    )
    result = cl.fit(
        lives, "weibull-geometric", covariates=units, formula={"time": "x", "theta": "weak"}
    )
    found, errors = (
        result.parameters | result.coefficients,
        result.standard_errors | result.coefficient_errors,
    )
    truth = {"shape": 1.5, "scale": 5, "theta": special.expit(0.5), "x": 0.3, "theta: weak": 1.2}
    assert all(
        abs(found[name] - value) < 3 * errors[name] < value / 2 for name, value in truth.items()
    )


def test_a_long_sample_gives_what_the_whole_search_does(monkeypatch):
    whole = fit()
    monkeypatch.setattr(maximiser, "SUBSAMPLE_ROWS", 30)
    assert fit().coefficients == pytest.approx(whole.coefficients, rel=1e-5)


def test_profile_limits_are_at_the_cut_off():
    result, ages, drop = fit("age"), UNITS["age"].to_numpy(), stats.chi2.ppf(0.95, 1) / 2
    slope = cl.confidence_intervals(result)["age"]
    b10 = cl.predict(result, "quantile", 0.1, covariates={"age": 90})

    def loglik(log_shape, log_b10, beta):
        shape = np.exp(log_shape)
        law = stats.weibull_min(
            shape, scale=np.exp(log_b10 + beta * (ages - 90)) / (-np.log(0.9)) ** (1 / shape)
        )
        return np.where(EVENT, law.logpdf(TIMES), law.logsf(TIMES)).sum()

    for beta, life in ((slope.lower, b10.lower), (slope.upper, b10.upper)):
        held = (
            lambda p, b=beta: -loglik(*p, b),
            lambda p, q=life: -loglik(p[0], np.log(q), p[1] / 100),
        )
        best = [-optimize.minimize(own, [0.4, -0.5]).fun for own in held]
        assert best == pytest.approx([result.loglik - drop] * 2, abs=1e-3)
    for method in ("wald", "bootstrap"):
        other = cl.predict(result, "quantile", 0.1, method, covariates={"age": 90}, replicates=99)
        assert (other.lower, other.upper) == pytest.approx((b10.lower, b10.upper), rel=0.2)


def test_predictions_have_a_row_for_each_unit():
    result, units = fit(), UNITS[:3]
    found = cl.predict(result, "survival", [2, 5], "wald", covariates=units)
    slopes = result.coefficients
    ratios = np.exp(
        slopes["age"] * units["age"] + [slopes.get(f"site[T.{s}]", 0) for s in units["site"]]
    )
    np.testing.assert_allclose(found.estimate, result.distribution.sf(np.outer(1 / ratios, [2, 5])))
    assert ((found.lower < found.estimate) & (found.estimate < found.upper)).all()


@pytest.mark.parametrize(
    "formula",
    [
        "age * site",
        "site:age + C(dose):site",
        "C(site, Treatment('B')) + np.log(age) + I(age**2 / 100)",
        "(age + site + C(dose))**2",
        "site / age + {dose + 1} + center(age):dose",
        "poly(age, 2) + bs(dose + age, df=3) + C(site, levels=['C', 'A', 'B'])",
    ],
)
def test_the_columns_and_their_names_are_formulaics(formula):
    design, theirs = design_of(UNITS, formula, 150), formulaic.model_matrix(formula, UNITS)
    assert [column.name for column in design.columns] == list(theirs.columns)[1:]
    np.testing.assert_allclose(np.transpose([*design.values()]), theirs.to_numpy()[:, 1:])
    new = design.values(design.new_rows(UNITS[:2]))
    np.testing.assert_allclose(np.transpose([*new]), theirs.to_numpy()[:2, 1:])


@pytest.mark.parametrize(
    "formula",
    [
        "{open('ran', 'w').close()}",
        "I(__import__('pathlib').Path('ran').touch())",
        "np.save('ran', age)",
        "C(site, open('ran', 'w'))",
        "I([open('ran', 'w') for _ in age])",
        "I(age.to_csv('ran'))",
        "poly(age, 10**9)",
        "(age + dose + site)**99",
    ],
)
def test_a_formula_is_never_run(formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="formula"):
        fit(formula)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("formula", "units", "words"),
    [
        ("age", UNITS.assign(age=UNITS["age"].mask(KIND == 3)), "'age' is missing in row 3"),
        (
            "age + twice",
            UNITS.assign(twice=2 * UNITS["age"] + 1),
            "'twice' is collinear with 'age'",
        ),
        ("age + one", UNITS.assign(one=1), "'one' is 1 for every unit"),
        ("log(dose - 1)", UNITS, "is not a finite number in row"),
        ("log(site)", UNITS, "needs numbers"),
        ("weight", UNITS, "'weight' is not among the covariates"),
        ("age + age**2", UNITS, r"write I\(x\*\*2\)"),
        (None, UNITS.assign(hours=TIMES), "'hours' is the times themselves"),
        ("age - 1", UNITS, "drops the intercept"),
        ("age +", UNITS, "cannot be read"),
        ("theta ~ age", UNITS, "a parameter of weibull"),
        ("age", UNITS[:9], "has 9 rows"),
        ("age", None, "a formula needs covariates"),
    ],
)
def test_what_is_wrong_is_named(formula, units, words):
    with pytest.raises(ValueError, match=words):
        fit(formula, units=units)


def test_an_unseen_level_is_named():
    with pytest.raises(ValueError, match="has the level 'D', which the fit has not seen"):
        cl.predict(fit(), "mean", covariates={"age": 50, "site": "D"})
    with pytest.raises(ValueError, match="give the unit's: age, site"):
        cl.predict(fit(), "mean")


@pytest.mark.parametrize(
    ("formula", "site", "words"),
    [
        ("age + site", "A", "no unit with site = 'A' has failed"),
        ("age + site", "C", "no unit with site = 'C' has failed"),
        ("age + I(site == 'B')", "B", "the coefficient of \"I(site == 'B')\" runs away"),
    ],
)
def test_units_that_never_fail_leave_no_maximum(formula, site, words):
    result = fit(formula, event=EVENT & (UNITS["site"] != site))
    assert (result.status, words in result.message) == ("no-maximum", True)


def test_nested_regressions_are_tested_and_others_refused():
    large, tests = fit("age * site"), cl.term_tests(fit("age * site"))
    assert list(tests) == ["age:site"]
    assert cl.likelihood_ratio_test(fit(), large).p_value == pytest.approx(
        tests["age:site"].p_value
    )
    assert cl.likelihood_ratio_test(cl.fit(TIMES, "exponential", event=EVENT), large).df == 6
    with pytest.raises(ValueError, match="lacks the null's terms"):
        cl.likelihood_ratio_test(fit("dose"), large)


def test_residuals_are_cumulative_hazards_that_sum_to_the_failures():
    result = fit("age")
    ratios = np.exp(result.coefficients["age"] * UNITS["age"].to_numpy())
    np.testing.assert_allclose(
        residuals.cox_snell(result).lower, result.distribution.cumhazard(TIMES / ratios)
    )
    truncated = cl.fit(**EVERY_KIND, model="weibull", covariates=UNITS, formula="age")
    assert residuals.martingale(truncated) @ EVERY_KIND["weights"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("formula", [None, {"time": "poly(age, 2)", "shape": "site"}])
def test_a_saved_regression_opens_whole(formula, tmp_path):
    result, path = (
        cl.fit(**EVERY_KIND, model="gamma", covariates=UNITS, formula=formula),
        tmp_path / "fit.json",
    )
    cl.save_fit(result, path)
    for again in (cl.load_fit(path), pickle.loads(pickle.dumps(result))):
        assert again.coefficient_errors == pytest.approx(result.coefficient_errors, rel=1e-4)
        means = [
            cl.predict(one, "mean", None, "wald", covariates=UNITS[:1]).upper
            for one in (result, again)
        ]
        assert means[0] == pytest.approx(means[1], rel=1e-4)
    record = json.loads(path.read_text())
    record["regression"]["formula"] = {"time": "I(print(age))"}
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match="not allowed in a formula"):
        cl.load_fit(path)


def test_a_flat_peak_stands_although_the_probe_beyond_it_has_no_likelihood():
    """The generalised gamma's profile falls by 0.004 on the way to its lognormal limit."""
    lower = np.array([137.006, 136.986, 143.295, 207.814, 332.387, 87.9318])
    lower = np.append(lower, [150.076, 106.026, 41.5053, 44.9424, 44.0576, 59.6557])
    upper = np.array([150.76, 171.055, 232.719, 374.333, 519.447, 127.952])
    upper = np.append(upper, [256.907, 147.165, 75.582, 86.4131, 52.77, 70.2214])
    x = np.array([1.49081, 1.55151, 1.19822, 1.944, 2.91233, 0.026916])
    x = np.append(x, [1.50198, 0.55042, -1.19175, -0.130347, -0.41724, -0.343709])

    def of_lognormal(point):
        limit = stats.norm(point[0] + point[1] * x, np.exp(point[2]))
        return -np.log(limit.cdf(np.log(upper)) - limit.cdf(np.log(lower))).sum()

    at_limit = -optimize.minimize(of_lognormal, [4.5, 0.5, -1.5]).fun
    result = cl.fit(lower, "gengamma", upper=upper, covariates={"x": x})
    assert result.loglik > at_limit + 0.003
    assert result.status == "interior"
