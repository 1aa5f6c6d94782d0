"""What a table's own numbers show. Every table here is for n = 50."""

import math

import pytest
from audit.fit_rows import AIR, audit
from scipy import stats

from compoundlife.audit.identify.edf_statistics import exact_p, p_value


def criteria(nll, k):
    return [f"{value:.2f}" for value in (nll, 2 * nll + 2 * k, 2 * nll + k * math.log(50))]


def table(header, *rows):
    return "\n".join("\t".join(row) for row in [["Model", *header.split(",")], *rows])


def wrong(text, **options):
    found = audit(text, **{"times": None} | options).findings
    return {(f.row, f.column): f for f in found if f.is_wrong}


RIGHT = [
    ["Ours", *criteria(100.11, 3)],
    ["Weibull", *criteria(104.5, 2)],
    ["Exp", *criteria(109, 1)],
]


def test_a_consistent_table_is_neither_accused_nor_confirmed():
    assert {f.verdict for f in audit(table("-log L,AIC,BIC", *RIGHT), None).findings} == {
        "inconclusive"
    }


@pytest.mark.parametrize("at", [1, 2, 3])
def test_the_one_criterion_that_disagrees_with_the_others_is_found(at):
    row = [*RIGHT[0][:at], f"{float(RIGHT[0][at]) + 0.7:.2f}", *RIGHT[0][at + 1 :]]
    (found,) = wrong(table("-log L,AIC,BIC", row, *RIGHT[1:])).values()
    assert (found.place, found.computed) == ((1, at), pytest.approx(float(RIGHT[0][at]), abs=0.02))


def test_a_penalty_for_the_wrong_number_of_parameters():
    found = wrong(
        table("k,-log L,AIC,BIC", ["Ours", "4", *RIGHT[0][1:]], ["Weibull", "2", *RIGHT[1][1:]])
    )
    assert {f.detail for f in found.values()} == {"Ours: the penalty counts 3 parameters, not 4."}


def test_arithmetic_settles_a_sign_and_finds_a_column():
    found = audit(table("ℓ,AIC,Score", *RIGHT), None)
    assert [f.quantity for f in found.findings[:3]] == ["minus_loglik", "aic", "bic"]
    assert {f.severity for f in wrong(table("Log-likelihood,AIC,BIC", *RIGHT)).values()} == {
        "minor"
    }
    assert {f.severity for f in wrong(table("-2 log L,AIC,BIC", *RIGHT)).values()} == {"material"}


def test_a_p_value_must_follow_from_its_statistic():
    rows = [
        [name, f"{ks:.4f}", f"{stats.kstwo.sf(ks, 50):.4f}"]
        for name, ks in zip("PQRS", (0.08, 0.1, 0.13, 0.2), strict=True)
    ]
    assert wrong(table("K-S,p-value", *rows)) == {}
    rows[3][2] = "0.3100"
    assert list(wrong(table("K-S,p-value", *rows))) == [("S", "p-value")]
    rough = [[name, ks.rstrip("0"), p] for name, ks, p in rows]  # now R could be the wrong one
    assert wrong(table("K-S,p-value", *rough)) == {}


def test_an_interval_must_follow_from_its_error_unless_it_is_of_another_kind():
    intervals = ("(1.020, 2.980)", "(1.225, 3.265)", "(1.31, 3.55)", "(1.500, 2.500)", "(2.1, 2.9)")
    rows = [[f"M{at}x", "2.000", "0.500", text] for at, text in enumerate(intervals)]
    assert {row for row, _ in wrong(table("Estimate,SE,95% CI", *rows))} == {"M3x", "M4x"}


def test_limits_may_be_at_196_errors():
    text = "   Estimate Std. Error Lower 95% Upper 95%\na 0.686589 0.980513 -1.235216 2.608394"
    found = audit(f"Model: Ours\n{text}\nAIC: 827.8", None)
    assert [f.column for f in found.findings if f.verdict == "inconclusive"][2:4] == [
        "Lower 95%",
        "Upper 95%",
    ]


def test_a_delta_beside_the_criteria_is_no_parameter():
    found = audit(table("AIC,delta", ["Weibull", "307.87", "0.61"], ["Exp", "307.26", "0.00"]))
    assert [(f.quantity, f.verdict) for f in found.findings[1::2]] == [
        ("difference", "reproduced")
    ] * 2


def test_a_number_outside_its_range():
    found = wrong(table("K-S,p-value,AD", ["Ours", "1.31", "-0.2", "0.4"]))
    assert [f.cause for f in found.values()] == ["impossible-value"] * 2


def test_a_model_cannot_fit_worse_than_its_special_case():
    found = wrong(table("-log L,AIC,BIC", ["EW", *criteria(105.2, 3)], *RIGHT[1:]))
    assert {(f.row, f.errors[0].text) for f in found.values()} == {
        ("EW", "EW fits worse than Weibull, which is a special case of it.")
    }


def test_differences_weights_and_ranks_follow_from_the_criteria():
    rows = [
        ["Ours", "206.2", "0.0", "0.832", "1"],
        ["P", "209.4", "3.2", "0.168", "2"],
        ["Q", "230.0", "23.8", "0.000", "3"],
    ]
    header = "AIC,ΔAIC,Weight,Rank"
    assert wrong(table(header, *rows)) == {}
    rows[1][2], rows[1][4], rows[2][4] = "2.3", "3", "2"
    assert list(wrong(table(header, *rows))) == [("P", "ΔAIC"), ("P", "Rank"), ("Q", "Rank")]


def test_a_slip_in_an_unknown_row_can_change_the_winner():
    text = table(
        "-log L,AIC,BIC",
        ["Ours", "151.50", "303.00", "313.20"],
        ["Weibull", "151.94", "307.87", "310.68"],
    )
    found = audit(text)
    assert [f.severity for f in found.findings[:3]] == ["none", "conclusion", "none"]
    assert "the best is Weibull" in found.conclusions[0]


def test_an_unknown_winner_is_not_unseated_by_a_worse_row():
    assert (
        audit(table("AIC", ["Ours", "290.00"], ["Gamma", "301.33"], ["W", "307.87"])).conclusions
        == []
    )


def test_counts_are_not_estimates():
    found = audit(table("n,k,df,AIC,Converged", ["Weibull", "30", "2", "28", "307.87", "yes"]))
    assert [(f.quantity, f.verdict) for f in found.findings] == [
        (q, "reproduced") for q in ("n", "k", "k", "aic")
    ]
    assert list(
        wrong(table("k,AIC", ["Weibull", "2", "307.87"], ["Exp", "2", "307.26"]), times=AIR)
    ) == [("Exp", "k")]


def test_the_p_values_match_their_published_points():
    assert [p_value("ad", x, 50) for x in (1.933, 2.492, 3.878)] == pytest.approx(
        [0.1, 0.05, 0.01], rel=2e-3
    )
    assert [p_value("cm", x, 50) for x in (0.11888, 0.46136)] == pytest.approx(
        [0.5, 0.05], rel=1e-4
    )
    for ks, n in ((0.07313, 128), (0.2211, 25), (0.0312, 2000)):
        assert exact_p(ks, n) == pytest.approx(stats.kstwo.sf(ks, n), rel=1e-6)
