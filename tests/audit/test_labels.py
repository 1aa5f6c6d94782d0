"""Which model a row is, and how it writes its parameters. The numbers are SciPy's."""

import numpy as np
import pytest
from audit.fit_rows import AIR, audit, read, verdicts
from scipy import stats

from compoundlife import distribution, fit
from compoundlife.audit.reading.labels import meanings
from compoundlife.audit.reading.rivals import RIVALS
from compoundlife.distributions import validity

SHAPE, _, SCALE = stats.weibull_min.fit(AIR, floc=0)
LOGLIK = stats.weibull_min.logpdf(AIR, SHAPE, scale=SCALE).sum()
LIVES = distribution("exponentiated-weibull", shape=1.5, scale=3, a=2).rvs(200, 3)


@pytest.mark.parametrize(
    ("label", "model"),
    [
        ("EW", "exponentiated-weibull"),
        ("exp-W$(a,\\lambda,\\gamma)$", "exponentiated-weibull"),
        ("KwW", "kumaraswamy-weibull"),
        ("$\\beta-$W", "beta-weibull"),
        ("MOE-W", "marshallolkin-weibull"),
        ("Marshall–Olkin extended Lomax", "marshallolkin-lomax"),
        ("IED", "inverse-exponential"),
        ("lnorm", "lognormal"),
        ("1-mle-llogis", "loglogistic"),
        ("mlinvgauss(pumps$hours)", "inversegaussian"),
        ("Weibull_3P", "shifted-weibull"),
        ("Three-parameter gamma", "shifted-gamma"),
        ("Weibull_DS", "weibull-cure"),
        ("Generalised exponential (GE) [12]", "genexp"),
        ("Complementary Weibull geometric", "weibull-geometric-parallel"),
    ],
)
def test_a_label_names_its_model(label, model):
    assert [meaning.model.name for meaning in meanings(label) if meaning.is_sure] == [model]


@pytest.mark.parametrize(
    "label",
    ["$\\Gamma$-W", "$\\mystery$-W", "New modified Weibull", "Weibull-X", "Weibull (k = 2)"],
)
def test_a_label_that_is_partly_understood_is_not_taken_for_its_part(label):
    result = audit(f"Model\tAIC\n{label}\t300.11")
    assert (verdicts(result), result.rows[0].model) == (["unreadable"], None)
    assert "--define" in result.notes[-1]


@pytest.mark.parametrize(
    ("label", "law", "fixed", "model"),
    [
        ("Gumbel", stats.gumbel_r, {}, "gumbel"),
        ("Gumbel", stats.gumbel_l, {}, "gumbelmin"),
        ("Pareto", stats.lomax, {"floc": 0}, "lomax"),
        ("G", stats.gamma, {"floc": 0}, "gamma"),
    ],
)
def test_the_numbers_choose_among_a_labels_meanings(label, law, fixed, model):
    aic = 4 - 2 * law.logpdf(AIR, *law.fit(AIR, **fixed)).sum()
    result = audit(f"Model\tAIC\n{label}\t{aic:.2f}")
    assert (verdicts(result), result.rows[0].model) == (["reproduced"], model)
    assert f"its numbers fit {model}" in result.notes[-1]


def test_a_guess_that_the_numbers_do_not_bear_out_accuses_no_one():
    assert verdicts(audit("Model\tAIC\nGumbel\t377.77")) == ["unreadable"]
    rough = f"{4 - 2 * stats.gumbel_r.logpdf(AIR, *stats.gumbel_r.fit(AIR)).sum():.0f}"
    assert verdicts(audit(f"Model\tAIC\tK-S\nGumbel\t{rough}\t0.055")) == ["unreadable"] * 2


@pytest.mark.parametrize(
    "estimates",
    [
        (SCALE, SHAPE),
        (SHAPE, 1 / SCALE),
        (SCALE**-SHAPE, SHAPE),
        (SHAPE, SCALE**SHAPE),
        (np.log(SHAPE), np.log(SCALE)),
        (np.log(SCALE), 1 / SHAPE),
    ],
)
def test_parameters_are_matched_by_the_distribution_that_they_give(estimates):
    texts = "\t".join(f"{value:#.3g}" for value in estimates)
    assert (
        verdicts(audit(f"Model\tα\tβ\tlog L\nWeibull\t{texts}\t{LOGLIK:.2f}")) == ["reproduced"] * 3
    )


def test_estimates_short_of_the_maximum_are_matched_in_any_order_and_as_logarithms():
    loglik = stats.exponweib.logpdf(LIVES, 2.6, 1.3, scale=2.5).sum()
    result = audit(
        f"Model\tlog(λ)\ta\tlog(c)\tlog L\n"
        f"EW\t{-np.log(2.5):.5f}\t2.6000\t{np.log(1.3):.5f}\t{loglik:.3f}",
        LIVES,
    )
    assert {f.cause for f in result.findings} == {"short-of-maximum"}
    assert result.findings[0].computed == pytest.approx(
        -np.log(fit(LIVES, "EW").parameters["scale"])
    )


def test_estimates_in_a_form_that_is_not_known_are_not_accused():
    skew, loglik = 0.7, fit(AIR, "birnbaumsaunders").loglik
    result = audit(f"Model\tα\tβ\tlog L\nBS\t{skew}\t913.2\t{loglik:.3f}")
    assert verdicts(result) == ["inconclusive", "inconclusive", "reproduced"]


def test_estimates_that_match_nothing_are_corrected_by_name():
    result = audit("Model\tα\tβ\tlog L\nWeibull\t-77.0\t-3.1\t-190.55")
    assert {f.symbol: f.computed for f in result.findings[:2]} == pytest.approx(
        {"shape": SHAPE, "scale": SCALE}, rel=1e-4
    )


def test_a_key_says_what_an_acronym_means():
    (table,) = read("Model AIC BIC\nEW 1.5 2.5\nM2 1.5 2.5\nEW: extended Weibull, M2 = Lomax.")
    assert [row.meanings[0].model.name for row in table.rows] == ["marshallolkin-weibull", "lomax"]


@pytest.mark.parametrize("given", ["γ-w", "$\\gamma$ - W", "\\textbf{$\\gamma$-W}$(a, b)$"])
def test_a_told_label_matches_whatever_its_case_spaces_and_markup(given):
    (table,) = read("Model & AIC \\\\ $\\gamma$-W$(a,b)$ & 1.5 \\\\ W & 2.5", {given: "gengamma"})
    assert [row.meanings[0].model.name for row in table.rows] == ["gengamma", "weibull"]


@pytest.mark.parametrize("name", [name for name, part in RIVALS.items() if not part.changes_time])
def test_each_rival_is_a_distribution(name):
    assert validity.check_definition(RIVALS[name]) is None
