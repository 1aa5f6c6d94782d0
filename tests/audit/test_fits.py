import math

import numpy as np
import openpyxl
import pytest
from audit.fit_rows import AIR, audit, verdicts
from project import ROOT, dataset

from compoundlife import distribution, fit, fit_many, goodness_of_fit
from compoundlife.audit.fits import audit_fits
from compoundlife.audit.printed import printed
from compoundlife.audit.reading.table_files import read_tables
from compoundlife.audit.verdicts import root_errors
from compoundlife.data.survival_data import as_survival_data

WEIBULL = fit(AIR, "weibull")  # shape 0.8536 (0.119), scale 54.613 (12.4), log-likelihood -151.937


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("1.20", (1.1951, 1.2099), (1.194, 1.211)),
        ("-3.0e-2", (-0.0309, -0.0296), (-0.0311, -0.0294)),
        ("<0.001", (0, 0.0009), (0.002, -1)),
    ],
)
def test_a_printed_number_is_an_interval_that_allows_rounding_or_truncation(text, inside, outside):
    low, high = printed(text).span
    assert [low <= value <= high for value in (*inside, *outside)] == [True, True, False, False]


@pytest.mark.parametrize("gap", ["\t", " ", "   "])
def test_gitifar2016s_table_2_alone_shows_that_lfrp_and_wp_are_parallel(gap):
    text = (ROOT / "data/published/gitifar2016/table2.tsv").read_text().replace("-ln L", "−ln L")
    found = audit(text.replace("\t", gap), dataset("patients").times)
    by_row = {
        row: {(f.verdict, f.cause) for f in found.findings if f.row == row}
        for row in ("LFR", "LFRP", "WP", "GEP")
    }
    assert by_row["LFRP"] == by_row["WP"] == {("explained", "parallel-for-series")}
    assert by_row["LFR"] == by_row["GEP"] == {("reproduced", "")}
    assert "the table favours LFRP" in found.conclusions[0]
    assert any("-61.483" in note for note in found.notes)


@pytest.mark.parametrize(
    "text",
    [
        "Model\tshape\tSE\tscale\tSE\t-2 log L\nWeibull\t0.854\t0.119\t54.6\t12.4\t303.87",
        "Model,α̂,λ̂,SE(λ),SE(α),loglik\r\nW,0.854,54.6,12.4,0.119,−151.94",
        "Table 3: fits, in hours\n\nDistribution;Estimates;S.E.;AIC\nWeibull;(54,6; "
        "0,854);(12,4; 0,119);307,87",
        "| Model | $\\alpha$ | β | BIC |\n|---|---:|---:|---|\n| **Weibull** | 0.854 (0.119) | "
        "1.83×10^-2 (4.1×10⁻³) | 310.68 |",
        "\\begin{tabular}{lrrr}\\toprule % fits\nModel & $\\hat{\\alpha}$ & $\\hat\\lambda$ "
        "& $-\\log L$ \\\\ \\midrule\n"
        "$W(\\alpha, \\lambda)$ & 0.854 & $1.83 \\times 10^{-2}$ & 151.94 \\\\\n & (0.119) & "
        "(0.0041) & \\\\ \\bottomrule\\end{tabular}",
        "Model\tParameter\tEstimate\tSE\tCAIC\n"
        "Weibull\tshape\t0.854\t0.119\t308.32\n\tscale\t54.6\t12.4\t",
        "Distribution Estimates K-S statistic p-value AIC\nWeibull distribution (0.0183, "
        "0.8536) 0.1534 0.4372 307.87",
        "Model,MLEs,K-S (p-value),AIC\nweibull,(0.0183, 0.8536),0.1534 (0.480),307.87",
    ],
)
def test_a_correct_table_is_reproduced_however_it_is_laid_out(text):
    assert verdicts(audit(text)) == ["reproduced"] * 5


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Model", "shape", "scale"])
    book.active.append(["Weibull", 0.85, 54.6])
    book.active["B2"].number_format = "0.0000"
    book.save(tmp_path / "fits.xlsx")
    found = audit_fits(read_tables(tmp_path / "fits.xlsx", {}, {})[0], as_survival_data(AIR))
    assert [(f.printed, f.verdict) for f in found.findings] == [
        ("0.8500", "differs"),
        ("54.6", "reproduced"),
    ]


def test_a_convention_is_noted_unless_the_heading_contradicts_it():
    (rate, _) = audit("Model\tβ\tα\nWeibull\t0.0183\t0.854").findings
    assert (rate.verdict, "printed as a rate" in rate.description) == ("reproduced", True)
    assert verdicts(audit("Model\tscale\tshape\nWeibull\t0.0183\t0.854")) == [
        ("explained", "rate-for-scale"),
        "reproduced",
    ]
    assert (
        verdicts(audit("Model\tscale\tshape\nWeibull\t0.854\t54.6"))
        == [("explained", "swapped-columns")] * 2
    )
    assert "1 − theta" in audit("Model\tβ\tp\nEL\t0.0111\t0.1931").findings[1].description


def test_one_wrong_cell_does_not_condemn_its_neighbours():
    found = audit(
        "Model\tshape\tscale\t-log L\tAIC\tBIC\nWeibull\t0.854\t54.6\t151.937\t309.874\t310.676"
    )
    assert verdicts(found) == ["reproduced"] * 3 + ["differs", "reproduced"]
    assert "The row's -log L would give 307.87" in found.findings[3].detail


def test_a_number_that_follows_from_a_wrong_one_is_carried_over():
    assert verdicts(audit("Model\t-log L\tAIC\nWeibull\t157.13\t318.26")) == [
        "differs",
        ("explained", "carried-over"),
    ]


def test_estimates_off_the_maximum_beside_the_maximums_likelihood():
    found = audit("Model\tshape\tscale\tloglik\nWeibull\t0.8312\t52.17\t-151.9369")
    assert verdicts(found) == ["differs", "differs", "reproduced"]  # no one point gives all three
    assert "belongs to the maximum, not to its estimates" in found.findings[0].detail
    assert len(root_errors(found.findings)) == 1


def test_estimates_on_a_lower_peak():
    truth = {"a": 1, "b": 1, "theta": 1}
    samples = distribution("lfrp", **truth).rvs((200, 60), 1)
    climbs = fit_many(samples, "lfrp", truth)
    x = samples[
        np.argmax(
            (fit_many(samples, "lfrp").loglik - climbs.loglik) * (climbs.status == "interior")
        )
    ]
    peak = fit(x, "lfrp", start=truth)
    cells = "\t".join(f"{value:.4f}" for value in (*peak.parameters.values(), peak.aic))
    assert (
        verdicts(audit(f"Model\ta\tb\tθ\tAIC\nLFRP\t{cells}", x))
        == [("explained", "lower-peak")] * 4
    )


def test_statistics_taken_at_the_rounded_estimates():
    at = goodness_of_fit(AIR, distribution("weibull", shape=0.85, scale=55))
    found = audit(
        f"Model\tshape\tscale\tK-S\tAD\nWeibull\t0.85\t55\t{at.ks:.4f}\t{at.anderson_darling:.4f}"
    )
    assert verdicts(found)[2:] == [("explained", "rounded-estimates")] * 2


def test_adequacymodels_statistics():
    from scipy import stats

    y = stats.zscore(stats.norm.ppf(WEIBULL.distribution.cdf(AIR)), ddof=1)
    w = stats.cramervonmises(y, "norm").statistic * (1 + 0.5 / 30)
    a = stats.anderson(y, method="interpolate").statistic * (1 + 0.75 / 30 + 2.25 / 900)
    assert verdicts(audit(f"Model\tW*\tA*\nWeibull\t{w:.4f}\t{a:.4f}")) == ["reproduced"] * 2
    assert (
        verdicts(audit(f"Model\tCM\tAD\nWeibull\t{w:.4f}\t{a:.4f}"))
        == [("explained", "corrected-w-a")] * 2
    )


def test_a_changed_decision_is_said():
    assert "rejected as printed" in audit("Model\tK-S\tp\nWeibull\t0.1534\t0.0437").conclusions[0]


def test_unknown_rows_and_columns_are_reported_and_options_settle_them():
    text = "Model\tAIC\tScore\nKumaraswamy\t310.1\t3\nOurs\t307.87\t310.68\nWeibull\t307.87\tn.s."
    found = audit(text)
    assert verdicts(found) == ["unreadable"] * 4 + ["reproduced", "unreadable"]
    assert all(
        any(name in note for note in found.notes) for name in ("Score", "Kumaraswamy", "Ours")
    )
    assert (
        verdicts(audit(text, models={"ours": "weibull"}, columns={"score": "bic"}))[2:4]
        == ["reproduced"] * 2
    )
    with pytest.raises(ValueError, match="no row is labelled 'theirs'"):
        audit(text, models={"theirs": "weibull"})
    with pytest.raises(ValueError, match="found no header"):
        audit("1 2 3\n4 5 6")


def test_censored_data_and_wild_numbers():
    event = AIR < 100
    loglik = fit(AIR, "weibull", event=event).loglik
    found = audit(
        f"Model\tshape\tscale\tlog L\tK-S\nWeibull\t-1e200\t0\t{loglik:.3f}\t0.9", event=event
    )
    assert [f.verdict for f in found.findings] == ["differs", "differs", "reproduced", "unreadable"]
    assert math.isnan(found.findings[3].computed)


@pytest.mark.parametrize("gap", ["—", ""])
def test_a_parameter_with_no_estimate_is_not_taken_for_a_header(tmp_path, gap):
    lines = [
        "Model,Parameter,Estimate,SE,-log L,AIC",
        f"Lomax,shape,{gap},{gap},121.439,246.879",
        f",scale,{gap},{gap},,",
        "Gamma,shape,4.0282,1.142,113.027,230.054",
        ",scale,17.933,5.415,,",
    ]
    (tmp_path / "fits.csv").write_text("\n".join(lines))
    (table,) = read_tables(tmp_path / "fits.csv", {}, {})
    assert [(row.label, len(row.cells)) for row in table.rows] == [("Lomax", 2), ("Gamma", 6)]
