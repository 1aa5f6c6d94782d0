"""The tables hold the values that an independent SciPy computation, or the paper itself, gives."""

import math
import re

import numpy as np
import pytest
from project import config, dataset
from scipy import stats

from compoundlife import distribution, fit
from compoundlife.papers.barretosouza2013 import tables as barreto
from compoundlife.papers.builders.descriptive_tables import summary_statistics
from compoundlife.papers.gitifar2016 import figures as gitifar_figures
from compoundlife.papers.gitifar2016 import tables as gitifar
from compoundlife.papers.mahmoudi2014 import figures as mahmoudi_figures
from compoundlife.papers.mahmoudi2014 import tables as mahmoudi
from compoundlife.papers.rahmouni2018 import formulas
from compoundlife.papers.rahmouni2018 import tables as rahmouni

THREE = [dataset(name) for name in ("patients", "hard_drives", "product_d2")]


def column(table, key, **where):
    return [row[key] for row in table.rows if key in row and where.items() <= row.items()]


def test_gitifar2016_data():
    assert [sum(d.values) for d in THREE] == pytest.approx(
        [50.6446, 70.101375, 43.538317], abs=1e-6
    )
    expected = [0.0053, 0.3977, 0.7770, 0.9304, 1.4040]
    assert column(summary_statistics(*THREE), "data_set_2") == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("lfr-poisson", (7.747, 42.043, -32.148)),
        ("lfr-poisson-parallel", (4.960, 38.849, -48.555)),
        ("weibull-poisson-parallel", (8.818, 43.848, -46.938)),
        ("genexp-poisson-parallel", (11.689, 47.407, -42.532)),
        ("lfr-geometric-parallel", (3.951, 36.553, -47.655)),
        ("genexp-geometric-parallel", (5.493, 39.100, -47.555)),
    ],
)
def test_gitifar2016_maxima(model, expected):
    assert [-fit(d.times, model).loglik for d in THREE] == pytest.approx(expected, abs=5e-4)


def test_gitifar2016_lfrp_row_is_the_parallel_system():
    (row,) = (row for row in gitifar.fits(THREE[0]).rows if row["distribution"] == "LFRP")
    keys = [f"{name}{end}" for end in ("", "_se") for name in ("lambda", "beta", "gamma")]
    assert [row[key] for key in keys] == pytest.approx(
        [1.894, 1.132, 5.591, 0.851, 0.661, 1.212], abs=5e-4
    )
    stated = distribution("lfr-poisson", theta=1.894, a=1.132, b=5.591)
    assert -stated.logpdf(THREE[0].times).sum() == pytest.approx(61.483, abs=5e-4)


def test_gitifar2016_lfrp_is_best_on_all_three_under_no_consistent_reading():
    """Only in parallel on product D2, where the better fits have no maximum."""
    gaps = [column(gitifar.corrected_fits(data), "aic_gap", distribution="LFRP") for data in THREE]
    assert [[gap > 1.99 for gap in row] for row in gaps] == [[True] * 3] * 2 + [[True, True, False]]
    assert gaps[0][2] == pytest.approx(2 * (4.960 - 3.951), abs=2e-3)


def test_parallel_lfrl_peaks_on_the_hard_drives_alone():
    patients, drives, product = (fit(d.times, "lfr-logarithmic-parallel") for d in THREE)
    assert (patients.status, drives.status, product.status) == (
        "no-maximum",
        "interior",
        "no-maximum",
    )
    assert (-patients.loglik, -drives.loglik) == pytest.approx((-5.66, 31.70), abs=5e-3)
    assert 8 < -math.log1p(-drives.parameters["theta"]) < 32


def test_gitifar2016_component_intervals():
    table = gitifar.components(*THREE, parallel=True)
    assert column(table, "lower") == pytest.approx([0.92, 1.08, 1.78], abs=5e-3)
    assert column(table, "upper") == pytest.approx([3.53, 3.16, 8.33], abs=5e-3)
    assert column(gitifar.likelihood_ratio_tests(*THREE, parallel=False), "p_value") == [1, 1, 1]


def test_mahmoudi2014_table5_and_6():
    table = mahmoudi.fits(dataset("leukemia"), negative_theta=True)
    assert column(table, "estimate", distribution="LFRG") == pytest.approx(
        [7.73e-4, 2.05e-6, -8.448], 2e-3
    )
    assert column(table, "se", distribution="LFRG")[2] == pytest.approx(9.5, abs=0.05)
    assert column(table, "estimate", distribution="EG")[1] == pytest.approx(-48.64, abs=5e-3)
    deviances = {row["distribution"]: row["minus_2_loglik"] for row in table.rows if "aic" in row}
    assert [deviances[m] for m in ("LFRG", "EG", "RG")] == pytest.approx(
        [603.97, 607.46, 605.21], abs=5e-3
    )
    assert column(table, "aicc", distribution="LFR") == pytest.approx([616.3], abs=0.05)
    tests = mahmoudi.likelihood_ratio_tests(dataset("leukemia"), negative_theta=True)
    assert column(tests, "statistic", distribution="RG") == pytest.approx(
        [605.21 - 603.97], abs=0.01
    )
    in_domain = mahmoudi.fits(dataset("leukemia"), negative_theta=False)
    assert column(in_domain, "estimate", distribution="LFRG", parameter="theta") == [0]


def test_rahmouni2018_table6():
    table = rahmouni.fits(dataset("brakes"), dataset("yarn"))
    assert column(table, "minus_loglik")[:4] == pytest.approx(
        [921.587, 911.039, 913.758, 916.223], abs=5e-4
    )
    assert column(table, "p")[:3] + column(table, "p")[4:7] == pytest.approx(
        [0, 0, 0.5112, 0, 0, 0.2802], abs=5e-5
    )
    assert column(table, "theta")[2::4] == pytest.approx([7.256e-4, 7.452e-3], rel=1e-4)
    assert column(table, "scaled_rate", distribution="Weibull") == pytest.approx(
        [0.447, 0.403], abs=5e-4
    )


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize(
    ("table", "function"), [(formulas.reliability, "sf"), (formulas.failure_rate, "hazard")]
)
def test_rahmouni2018_formulas_agree_with_the_library(table, function, k):
    (formula,), x = column(table(), "formula", k=k), np.array([0.1, 1.0, 4.0])
    for p, theta in ((0.3, 2.0), (0.9, 0.5)):
        value = eval(formula, {"exp": np.exp, "ln": np.log, "p": p, "theta": theta, "x": x})
        d = distribution(f"egtl-k{k}", theta=p, rate=theta)
        np.testing.assert_allclose(value, getattr(d, function)(x), rtol=1e-9)


def test_barretosouza2013_tables():
    assert column(barreto.moments(), "cv") == pytest.approx(
        [2.107004, 1.572898, 1.109458, 1.052966], abs=5e-7
    )
    rows = {
        (row["i"], row["method"]): [row[f"r{r}"] for r in (1, 2, 3, 4)]
        for row in barreto.order_statistics().rows
    }
    assert rows[10, "Expression (9)"] == pytest.approx(
        [2.2813517, 4.9379771, 13.438528, 42.119681], 1e-7
    )
    assert rows[10, "Numerical"] == pytest.approx([2.056653, 4.899393, 13.42872, 42.11641], 4e-7)
    assert barreto.truncated_series(1, 1, last_j=400) == pytest.approx(
        rows[1, "Numerical"][0], 1e-10
    )
    epl = barreto.fits(dataset("air_conditioning")).rows[0]
    assert (epl["rate"], epl["second"]) == pytest.approx((0.01004, 0.8987), rel=4e-4)
    assert column(barreto.fits(dataset("vinyl_chloride")), "ks_p")[1:4] == pytest.approx(
        [0.9360, 0.9341, 0.9394], abs=5e-5
    )


def test_the_chosen_curves_show_every_shape_that_the_texts_name():
    curves = config()["curves"]
    caption = gitifar_figures.densities(curves["gitifar2016"]["figure4"]).caption
    assert all(shape in caption for shape in (" decreasing", " unimodal"))
    caption = gitifar_figures.hazards(curves["gitifar2016"]["figure5"]).caption
    assert all(shape in caption for shape in (" increasing,", " decreasing", " unimodal"))
    for number, count in enumerate(
        ("twenty", "geometric", "poisson", "binomial", "logarithmic"), 1
    ):
        caption = mahmoudi_figures.shapes(count, curves["mahmoudi2014"][f"figure{number}"]).caption
        for shape in (
            "increasing",
            "decreasing",
            "unimodal",
            "bathtub",
            "increasing-decreasing-increasing",
        ):
            assert f" {shape} (" in caption, (count, shape)


def test_gitifar2016s_geg_on_product_d2_tends_to_the_log_logistic():
    shape, _, median = stats.fisk.fit(THREE[2].times, floc=0)
    table = gitifar.fits(THREE[2])
    assert f"| → 0.000 | — | → {shape:.3f} | — | → 0.000 |" in table.to_markdown()
    assert any(f"median {median:.3f}" in note for note in table.notes)


def test_a_model_keeps_its_line_through_gitifar2016s_density_figures():
    strokes = {}
    for data in THREE:
        for line in gitifar_figures.fitted_densities(data).figure.axes[0].lines:
            stroke = line.get_color(), str(line._unscaled_dash_pattern)
            strokes.setdefault(re.match(r"\w+", line.get_label())[0], set()).add(stroke)
    assert [len(found) for found in strokes.values()] == [1] * 8
    assert len(set.union(*strokes.values())) == 8


def test_mahmoudi2014s_table_6_has_the_papers_columns_and_its_test():
    layout = mahmoudi.likelihood_ratio_tests(dataset("leukemia"), negative_theta=True).layout()
    assert layout["header"] == ["Model", "H₀", "−log L", "Λ", "df", "P-value"]
    rg = layout["blocks"][0][1][2]
    assert float(rg[-1]) == pytest.approx(stats.chi2.sf(605.21 - 603.97, 1), abs=1e-3)
