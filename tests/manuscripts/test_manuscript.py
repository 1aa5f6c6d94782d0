import contextlib
import json
import re
import shutil
from collections import defaultdict
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import yaml
from commands import run
from drafts import AKASH, build, compile_latex
from project import ROOT, config
from scipy import integrate, special, stats

import compoundlife as cl
from compoundlife.distributions.definitions import define_all
from compoundlife.distributions.names import DEFINED, parse
from compoundlife.papers.manuscript import applications, figures, hazards, model_tables
from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import paths, settings
from compoundlife.report.csv_files import read_csv

WAVE = "increasing-decreasing-increasing"
MODELS = {
    "akash": {"sf": AKASH},
    "unit": {"cdf": "x^a", "domains": {"x": [0, 1]}},
    "pareto": {"sf": "(b/x)^a", "domains": {"x": "(b, inf)"}},
}
HOSTILE = r"50% of <b>$x_1$ & \input{/etc/passwd} Wałęsa þ 日本 #1"


@pytest.fixture(scope="module", autouse=True)
def _own_formulas_are_forgotten():
    with mock.patch.dict(DEFINED):
        yield


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manuscript")
    for path in (
        "examples/pumps.csv",
        "data/datasets/vinyl_chloride.csv",
        "data/datasets/yarn.csv",
    ):
        shutil.copy(ROOT / path, folder)
    (folder / "seen.csv").write_text("lower,upper,count\n0,1,3\n1,2,8\n2,4,9\n4,7,4\n7,,2\n")
    entry = {
        "title": HOSTILE,
        "model": "akash-poisson",
        "curves": [{"t": 1, "theta": 0}, {"theta": 3, "t": 0.5}],
        "simulation": {"sizes": [20, 40], "replicates": 30, "estimators": ["ml", "ad"]},
        "nulls": [{"t": 1}],
        "bootstrap": 19,
        "applications": {
            "vinyl": {"file": "vinyl_chloride.csv", "title": HOSTILE, "time_label": HOSTILE}
            | {"rivals": ["weibull", "wp-parallel", "akash"]},
            "pumps": {"file": "pumps.csv", "rivals": ["weibull"]},
            "seen": "seen.csv",
            # One has no maximum, one cannot take the data, and one starts at the first time.
            "awkward": {"file": "yarn.csv", "rivals": ["lomax", "unit", "pareto", "gamma"]},
        },
    }
    with contextlib.chdir(folder):
        build(entry, MODELS)
    define_all(MODELS)
    return folder / "results/mine"


@pytest.mark.slow
def test_the_latex_and_the_page_hold_every_item_and_text_stays_text(built):
    latex, page = (
        (built / "manuscript.tex").read_text(),
        (built / "../report/mine.html").read_text(),
    )
    for kind, form in (("tables", "tex"), ("figures", "pdf")):
        files = [f"{kind}/{path.name}" for path in built.glob(f"{kind}/*.{form}")]
        assert len(files) > 12
        assert all(f"{{{path}}}" in latex and f'href="../mine/{path}"' in page for path in files)
    assert "<b>" not in page
    assert r"\input{/etc" not in latex + (built / "tables/vinyl.tex").read_text()
    assert "too large" not in compile_latex(built)


@pytest.mark.parametrize(
    ("table", "data"),
    [
        *((f"vinyl.{form}", "vinyl_chloride.csv") for form in ("csv", "md", "tex")),
        *((f"awkward.{form}", "yarn.csv") for form in ("csv", "md", "tex")),
        ("pumps.tex", "pumps.csv"),
        ("seen.md", "seen.csv"),
    ],
)
@pytest.mark.slow
def test_its_tables_pass_the_audit(built, table, data):
    given = built / "tables" / table, built.parents[1] / data
    found = json.loads(
        run("audit", *given, "--json").stdout
    )  # the formulas are defined here already
    assert len(found["cells"]) >= 7
    assert {cell["verdict"] for cell in found["cells"]} == {"reproduced"}


@pytest.mark.slow
def test_awkward_rivals_are_explained_and_get_no_numbers_that_do_not_exist(built):
    rows = {row["model"]: row for row in read_csv(built / "tables/awkward.csv")}
    assert "unit could not be fitted: the time" in (built / "tables/awkward.md").read_text()
    assert np.isnan([rows["lomax"]["estimate"], rows["pareto"]["a_star"]]).all()
    assert (rows["pareto"]["estimate"], "unit" in rows) == (pytest.approx(15), False)


def test_a_threshold_is_no_rise_and_a_logarithmic_axis_has_plain_labels():
    setting = {"rate": 1.0, "threshold": 2.0}
    assert "is: decreasing" in figures.curves("shifted-exponential", [setting], "pdf", 6).caption
    design = {"estimators": ["ml"], "sizes": [10, 20], "replicates": 2, "peak": "nearest"}
    rows = [
        defaultdict(float, truth="rate=1", parameter="rate", estimator="ml", n=n, mse=mse)
        for n, mse in ((10, 1e6), (20, 1e-2))
    ]
    plate = figures.trends(rows, design | {"censored": 0, "censoring": "type1"}, {"rate": 1.0})
    labels = [label.get_text() for label in plate.figure.axes[1].get_yticklabels()]
    assert "$" not in "".join(labels)
    assert any("10⁶" in label or "10⁴" in label for label in labels)


@pytest.mark.slow
def test_moments_are_the_formulas_integrals(built):
    row = read_csv(built / "tables/moments.csv")[0]

    def density(x):
        return (1 + x * x) * np.exp(-x) / 3

    entropy = integrate.quad(lambda x: special.entr(density(x)), 0, np.inf)[0]
    assert [row[key] for key in ("mean", "variance", "entropy")] == pytest.approx(
        [7 / 3, 26 / 3 - 49 / 9, entropy]
    )
    assert integrate.quad(density, 0, row["q3"])[0] == pytest.approx(0.75)


@pytest.mark.slow
def test_statistics_and_ratio_tests_are_those_of_scipy(built):
    times = np.loadtxt(built.parents[1] / "vinyl_chloride.csv", skiprows=1)
    rows = {row["model"]: row for row in read_csv(built / "tables/vinyl.csv")}
    peer = stats.weibull_min(*stats.weibull_min.fit(times, floc=0))
    scores = stats.zscore(stats.norm.ppf(peer.cdf(times)), ddof=1)
    w_star = stats.cramervonmises(scores, "norm").statistic * (1 + 0.5 / 34)
    expected = [stats.kstest(times, peer.cdf).statistic, w_star]
    assert [rows["weibull"][key] for key in ("ks", "w_star")] == pytest.approx(expected, rel=1e-3)
    tests = {row["null"]: row for row in read_csv(built / "tables/vinyl_tests.csv")}
    assert tests.keys() == {"akash", "t = 1"}
    ratio = 2 * (rows["akash"]["minus_loglik"] - rows["akash-poisson"]["minus_loglik"])
    assert tests["akash"]["p_value"] == pytest.approx(stats.chi2.sf(ratio, 1) / 2)
    assert tests["t = 1"]["p_value"] == pytest.approx(stats.chi2.sf(tests["t = 1"]["statistic"], 1))
    assert "cannot take censored data" in (built / "tables/pumps_estimators.md").read_text()


def test_a_p_value_allows_for_estimation_as_scipys_does():
    times = np.random.default_rng(4).weibull(1.4, 30)
    found = applications.bootstrap(cl.fit(times, "exponential"), 999, 1)["p_values"]["ks"]
    peer = stats.goodness_of_fit(stats.expon, times, known_params={"loc": 0}, statistic="ks", rng=1)
    assert abs(found - peer.pvalue) < 3 * np.sqrt(peer.pvalue * (1 - peer.pvalue) / 900)


@pytest.mark.parametrize(
    ("model", "shapes"),
    [
        ("weibull", {"constant", "increasing", "decreasing"}),
        ("loglogistic", {"decreasing", "unimodal"}),
        ("lfr-geometric", {"constant", "increasing", "decreasing", "bathtub", WAVE}),
        ("chen", {"increasing", "bathtub"}),
    ],
)
def test_the_shapes_of_a_failure_rate_are_the_known_ones(model, shapes):
    assert {
        str(example.shape) for example in hazards.survey_shapes(parse(model)).examples
    } == shapes


def test_the_models_one_step_simpler():
    names = {one.name for one in applications.sub_models(parse("kumaraswamy-weibull-poisson"))}
    assert names == {
        "kumaraswamy-weibull",
        "weibull-poisson",
        "exponentiated-weibull-poisson",
        "kumaraswamy-exponential-poisson",
        "kumaraswamy-rayleigh-poisson",
    }


def test_a_formula_is_typeset_under_the_models_names():
    cl.define("odd", cdf="gammainc(gamma, lambda*x^a_1)*gamma(2)")
    table = model_tables.definition("exponentiated-exponentiated-odd").to_latex()
    assert (
        r"\mathrm{gammainc}\left({\gamma}, {\lambda} \, {x}^{\mathit{a\_1}}\right) \, \Gamma"
        in table
    )
    assert r"{G}^{\mathit{exponentiated\_a}}" in table


def test_the_example_is_built_only_on_request():
    given = yaml.safe_load((ROOT / "examples/lfrp.yaml").read_text())
    both = settings.check(config()), settings.check(config() | given)
    default, asked = (paths.results(chosen, all_papers(chosen)) for chosen in both)
    assert not [path for path in default if "lfrp" in Path(path).parts]
    assert "results/lfrp/tables/product_d2_estimators.tex" in asked


@pytest.mark.parametrize(
    ("name", "entry", "message"),
    [
        ("mine", {"curves": [{"rat": 1}]}, "in curves, exponential takes rate: 'rat' is not one"),
        ("mine", {"simulation": {"truths": [{"rate": -1}]}}, "in simulation.truths, exponential"),
        ("mine", {"simulation": {}}, "the simulation needs truths"),
        ("mine", {"simulation": {"estimators": ["mle"]}}, "Input should be 'ml', 'mps'"),
        ("mine", {"simulation": {"estimators": ["ls"], "censored": 0.1}}, "cannot take censored"),
        ("mine", {"applications": {"a": "x", "A_data": "x"}}, "two tables would be named 'a_data'"),
        ("mine", {"applications": {"a": {"file": "x", "rival": []}}}, "did you mean rivals?"),
        ("mine", {"bootstrap": 9}, "should be 0, or at least 19"),
        ("Report", {}, "the name 'Report' is taken"),
    ],
)
def test_a_bad_entry_is_refused_by_name(name, entry, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        settings.check(config() | {"manuscripts": {name: {"model": "exponential"} | entry}})
