import functools
import importlib
import re

import numpy as np
import pytest
from project import ROOT

from compoundlife import distribution
from compoundlife.audit.verdicts import root_errors
from compoundlife.estimation.em import fit_em
from compoundlife.papers.audited import Sources, audit_formulas
from compoundlife.papers.gitifar2016.observations import observations
from compoundlife.papers.mahmoudi2014 import information
from compoundlife.papers.rahmouni2018 import layout
from compoundlife.papers.registry import PUBLISHED
from compoundlife.papers.standalone_audit import audit_tables, shipped_dataset
from compoundlife.report.pages import mathml
from compoundlife.simulation.sampling_plan import Cell


def sources(paper):
    return Sources(ROOT / "data/published" / paper, shipped_dataset, list)


@functools.cache
def formulas(paper):
    module = importlib.import_module(f"compoundlife.papers.{paper}.equations")
    found = audit_formulas(module, sources(paper))
    return list(zip(module.FORMULAS, found, strict=True))


@pytest.mark.parametrize("paper", PUBLISHED)
def test_every_wrong_formula_has_a_correction_that_holds_and_can_be_typeset(paper):
    for formula, found in formulas(paper):
        assert found["corrected_verdict"] == ("holds" if formula.corrected else ""), formula.name
        if formula.corrected:
            assert found["printed_latex"] != found["corrected_latex"]
            assert "\\" not in mathml(found["printed_latex"]) + mathml(found["corrected_latex"])


def test_five_misprints_of_the_information_show_in_mahmoudi2014s_own_numbers():
    shown = {f["formula"] for _, f in formulas("mahmoudi2014") if f["basis"] == "own numbers"}
    assert shown == set(information.MISPRINTS)


@pytest.mark.parametrize("model", information.SLIPS)
def test_without_its_slips_the_papers_information_is_louiss(model):
    truth = {"a": 0.8, "b": 0.8, "theta": 0.8}
    x = distribution(model, **truth).rvs((20, 200), 1)
    found = fit_em(x, model, truth)
    ours = information.covariances(Cell(model, truth, 200), x, found.parameters, ())
    regular = np.isfinite(found.covariance).all(axis=(1, 2)) & (found.parameters["theta"] > 0.1)
    assert regular.sum() > 5
    np.testing.assert_allclose(ours[regular], found.covariance[regular], rtol=1e-6)


def test_mahmoudi2014s_table_5():
    ((_, found),) = audit_tables("mahmoudi2014", "5", ROOT / "absent")
    causes = {(f.row, f.column): f.cause for f in found.findings}
    assert causes["LFR", "CM"] == causes["Rayleigh", "CM"] == "wrong-constant"
    assert "swapped-columns" in causes["Exp", "AD"]
    assert "swapped-columns" in causes["Exp", "CM"]
    assert causes["LFRG", "-2log L"] == "parallel-for-series"
    # The paper prints its negative θ openly, so only RG's likelihood changes a conclusion.
    grave = [e.error.text for e in root_errors(found.findings) if e.severity == "conclusion"]
    assert grave == ["RG, -2log L: 607.1 is wrong, for no known cause."]


def test_gitifar2016s_geg_on_product_d2_is_a_series_fit_far_from_its_limit():
    ((_, found),) = audit_tables("gitifar2016", "4", ROOT / "absent")
    row = {f.column: f for f in found.findings if f.row == "GEG"}
    assert (row["β"].verdict, row["-ln L"].cause) == (
        "differs",
        "series-for-parallel; carried-over",
    )
    assert not any("impossible" in finding.cause for finding in found.findings)


def test_gitifar2016s_wg_and_wl_print_the_complement_of_their_densities_parameter():
    ((_, found),) = audit_tables("gitifar2016", "2", ROOT / "absent")
    flipped = {f.row: f.computed for f in found.findings if "complement" in f.cause}
    assert (flipped.keys(), flipped["WG"], flipped["WL"]) == ({"WG", "WL", "GEG"}, 0, 1)


def test_gitifar2016s_intervals_use_the_error_of_the_wrong_parameter():
    ((_, found),) = audit_tables("gitifar2016", "components", ROOT / "absent")
    assert all("error of γ" in f.detail for f in found.findings if f.column in ("Lower", "Upper"))


def test_gitifar2016s_limits_hold_and_its_rankings_of_the_parameters_fail():
    assert [claim.holds for claim in observations()][1:6] == [True, False, True, False, False]


def test_rahmouni2018s_table_3_is_recovered():
    header, *rows = layout.recover(sources("rahmouni2018").grid("table3"))
    named = [{name: text for name, text in zip(header, row, strict=True) if text} for row in rows]
    assert [len(row) for row in named] == [4 + 11] * 27
    assert (named[1]["Moments MSE θ"], named[1]["Bayes var p"]) == ("1.0361", "0.2208")
    (odd,) = (row for row in named if "ML var p" in row)
    assert [odd[key] for key in ("n", "k", "p", "Moments, value 1 of 3")] == [
        "50",
        "3",
        "0.7",
        "0.1005",
    ]


def test_a_simulated_table_asks_for_its_study():
    with pytest.raises(ValueError, match="first run: compoundlife reproduce"):
        audit_tables("mahmoudi2014", "1", ROOT / "absent")


def test_only_the_audit_reads_printed_numbers():
    readers = {
        path.name
        for path in (ROOT / "src").rglob("*.py")
        if re.search(r"""["'/.]published\b""", path.read_text())
    }
    assert readers == {"audited.py", "standalone_audit.py", "paths.py"}
