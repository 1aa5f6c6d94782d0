import importlib
import math

import pytest
from project import ROOT

from compoundlife.audit.comparison import compare, simulated
from compoundlife.audit.statements import check
from compoundlife.papers import TITLES
from compoundlife.papers.catalogue import audit_tables


@pytest.mark.parametrize("paper", TITLES)
def test_every_wrong_formula_has_a_correction_that_holds(paper):
    module = importlib.import_module(f"compoundlife.papers.{paper}.equations")
    for formula in module.FORMULAS:
        found = check(formula, module.NAMES, module.SETTING)
        expected = ("fails", "holds") if formula.corrected else ("holds", "")
        assert (found["verdict"], found["corrected_verdict"]) == expected, formula.name


def test_mahmoudi2014s_cramer_von_mises_column_and_swapped_row():
    ((_, found),) = audit_tables("mahmoudi2014", "5", ROOT / "absent")
    causes = {(f.row, f.column): f.cause for f in found.findings}
    assert "wrong-constant" in causes["EG", "CM"]
    assert "swapped-columns" in causes["Exp", "AD"]
    assert "swapped-columns" in causes["Exp", "CM"]
    assert causes["LFRG", "-2log L"] == "parallel-for-series"


def test_gitifar2016s_intervals_use_the_error_of_the_wrong_parameter():
    ((_, found),) = audit_tables("gitifar2016", "components", ROOT / "absent")
    assert all("error of γ" in f.detail for f in found.findings if f.column in ("Lower", "Upper"))


def test_a_simulated_table_asks_for_its_study():
    with pytest.raises(ValueError, match="first run: compoundlife reproduce"):
        audit_tables("mahmoudi2014", "1", ROOT / "absent")


def test_the_margin_has_both_studies_errors_and_grows_with_the_comparisons():
    assert simulated(1.0, 0.01, 1000, 1000, 1).margin == pytest.approx(
        1.959964 * 0.01 * math.sqrt(2)
    )
    for comparisons, verdict in ((1, "differs"), (1000, "reproduced")):
        expected = {("30",): {"mean": simulated(1.0, 0.01, 1000, 1000, comparisons)}}
        assert (
            compare([["n", "mean"], ["30", "1.0500"]], 1, expected).findings[0].verdict == verdict
        )


def test_only_the_audit_reads_printed_numbers():
    readers = {
        path.name
        for path in (ROOT / "src").rglob("*.py")
        if "published" in path.read_text().replace("published table", "")
    }
    assert readers == {"audited.py", "catalogue.py", "plan.py"}
