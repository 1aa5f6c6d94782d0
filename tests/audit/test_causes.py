"""Causes, conventions and root errors are fields, and no verdict depends on their wording."""

import dataclasses
import json

import numpy as np
import pytest
from audit.fit_rows import AIR, audit, verdicts
from project import ROOT

from compoundlife import fit
from compoundlife.audit.causes import Cause, RootError
from compoundlife.audit.conventions import SENTENCES, Convention
from compoundlife.audit.identify import matching
from compoundlife.audit.verdicts import NOT_FOUND, Audit, Finding, Severity, Verdict, root_errors
from compoundlife.papers.gitifar2016.printed import by_its_density
from compoundlife.report import scorecards


def wrong(error):
    return Finding(
        row="W",
        column="AIC",
        printed="1",
        place=(1, 1),
        verdict=Verdict.DIFFERS,
        severity=Severity.MATERIAL,
        errors=(error,),
    )


def page_record(name, found):
    return json.loads(json.dumps({"table": name, **found.record(places=True)}))


def test_errors_are_grouped_by_their_keys_and_not_by_their_sentences():
    first, reworded, other = (
        RootError((Cause.LOWER_PEAK, row), text)
        for row, text in (("W", "Said so."), ("W", "Said otherwise."), ("G", "Said so."))
    )
    findings = list(map(wrong, (first, reworded, other)))
    assert [extent.cells for extent in root_errors(findings)] == [2, 1]
    tables = [page_record(str(at), Audit([], [finding])) for at, finding in enumerate(findings)]
    assert [len(error["tables"]) for error in scorecards.errors(tables)] == [2, 1]


def test_a_judged_row_and_an_unknown_one_with_the_same_wrong_sign_are_one_error():
    found = audit("Model\tLog-likelihood\tAIC\nWeibull\t151.94\t307.87\nOurs\t150.00\t306.00")
    ((_, severity, cells),) = root_errors(found.findings)
    assert (severity, cells) == (Severity.MINOR, 2)


def test_a_finding_names_the_convention_of_a_statistic_and_of_a_parameter():
    rate, shape, _, p = audit(
        "Model\tβ\tα\tK-S\tp\nWeibull\t0.0183\t0.854\t0.1534\t0.4372"
    ).findings
    assert rate.parameter[:2] == ("scale", Convention.POWER)
    assert shape.parameter[:2] == ("shape", None)
    assert (p.convention, p.detail) == (Convention.EXACT_P, SENTENCES[Convention.EXACT_P])


def test_gitifar2016s_complement_is_material_however_it_is_worded():
    theta = audit("Model\tβ\tλ\nEL\t0.0111\t0.1931").findings[1]
    reworded = dataclasses.replace(theta, row="WG", parameter=theta.parameter._replace(note="x"))
    revised = by_its_density(reworded)
    assert (revised.causes, revised.severity) == ((Cause.COMPLEMENT_FOR_PARAMETER,), "material")


def test_a_page_says_once_that_no_computation_was_found():
    found = audit("Model\tK-S\tAIC\nWeibull\t0.3\t300.11")
    assert [finding.says_not_found for finding in found.findings] == [True, False]
    ((_, *cells),) = scorecards.laid_out(page_record("", found))
    assert [scorecards.evidence(cell[1]).count(NOT_FOUND) for cell in cells] == [1, 1]


def test_the_json_has_plain_strings_and_no_field_that_is_only_for_pages():
    record = audit("Model\t-log L\tAIC\nWeibull\t157.13\t318.26").record()
    assert list(record) == ["cells", "rows", "counts", "errors", "conclusions", "notes"]
    cell = record["cells"][1]
    keys = (
        "row column printed computed verdict severity cause alternative detail quantity simulated"
    )
    assert list(cell) == [*keys.split(), "error"]
    assert {type(cell[key]) for key in ("verdict", "severity", "cause", "quantity")} == {str}


def test_every_cause_is_documented():
    docs = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    of_one_paper = {Cause.CANCELLATION, Cause.COMPLEMENT_FOR_PARAMETER, Cause.WRONG_INFORMATION}
    assert {cause for cause in Cause if cause not in docs} <= of_one_paper


def test_a_fault_of_our_own_does_not_pass_for_a_row_that_cannot_be_fitted(monkeypatch):
    monkeypatch.setattr(matching, "closest", lambda *_: int("a fault"))
    with pytest.raises(ValueError, match="a fault"):
        audit("Model\tAIC\nWeibull\t307.87")


def fitted_row(best):
    numbers = [*best.parameters.values(), *best.standard_errors.values(), best.loglik, best.bic]
    header = "Model\tshape\tscale\tSE(shape)\tSE(scale)\tlog L\tBIC\tAD"
    return f"{header}\nWeibull\t" + "\t".join(f"{value:.4f}" for value in numbers) + "\t0.512"


WEIGHTS = np.linspace(0.3, 2.9, AIR.size)


@pytest.mark.parametrize("data", [{"weights": WEIGHTS}, {"cutoff": 261.5}])
def test_a_right_row_is_reproduced_on_weighted_or_right_truncated_data(data):
    found = audit(fitted_row(fit(AIR, "weibull", **data)), **data)
    assert verdicts(found) == ["reproduced"] * 6 + ["unreadable"]


def test_another_treatment_of_the_weights_is_not_accused_but_a_wrong_estimate_is():
    best = fit(AIR, "weibull", weights=WEIGHTS / WEIGHTS.mean())
    found = audit(fitted_row(best), weights=WEIGHTS)
    assert verdicts(found)[:2] == ["reproduced"] * 2
    assert not any(finding.is_wrong for finding in found.findings)
    slip = fitted_row(best).replace(f"{best.parameters['shape']:.4f}", "3.1416")
    assert audit(slip, weights=WEIGHTS).findings[0].is_wrong
