"""Covariates, groups, modes and bounds, from the command line and from a configuration."""

import json

import pandas as pd
import pytest
from commands import run
from project import ROOT, config

import compoundlife as cl
from compoundlife.pipeline import settings, steps

FILE = ROOT / "examples/fleet.csv"
FLEET = [FILE, "--start-date", "Installed", "--end-date", "Failed on", "--as-of", "2024-06-30"]
UNITS = pd.read_csv(FILE)
LIVES = cl.durations(UNITS["Installed"], UNITS["Failed on"], "2024-06-30")
QUICKLY = ["--model", "weibull", "--model", "gamma", "--interval", "wald"]
HOSTILE = "<b>$\\frac{$\x1b[31m"


def fit(*arguments, **options):
    return json.loads(run("fit", *arguments, "--json", **options).stdout)


def test_a_regression_is_reported_saved_and_predicted_from(tmp_path):
    (tmp_path / "new.csv").write_text("New pumps;\ntemp;Supplier\n60,5;Borg\n95;Acme\n")
    outputs = ["--predict", "new.csv", "--save", "fit.json", "--report", "page.html"]
    report = fit(*FLEET, *QUICKLY, "--covariates", "Supplier + Temp", *outputs, cwd=tmp_path)
    best, expected = (
        report["fits"][0],
        cl.fit(**LIVES, model="weibull", covariates=UNITS, formula="Supplier + Temp"),
    )
    assert best["coefficients"] == pytest.approx(expected.coefficients)
    assert best["coefficient_errors"] == pytest.approx(expected.coefficient_errors)
    assert list(best["term_tests"]) == ["Supplier", "Temp"]
    b10 = [prediction for prediction in best["predictions"] if prediction["at"] == 0.1]
    assert [
        (prediction["covariates"]["Temp"], prediction["beyond_data"]) for prediction in b10
    ] == [
        (60.5, False),
        (95, True),
    ]
    unit = ["--for", "Supplier=Borg", "--for", "Temp=60.5"]
    again = run("predict", "fit.json", *unit, "--interval", "wald", "--json", cwd=tmp_path)
    assert json.loads(again.stdout)["predictions"][0]["lower"] == pytest.approx(b10[0]["lower"])
    page = (tmp_path / "page.html").read_text()
    assert (
        page.index("multiplies life by")
        < page.index("<img")
        < page.index("<table")
        < page.index("Cox-Snell")
    )


def test_a_configuration_gives_what_the_command_does(tmp_path):
    entry = {
        "file": str(FILE),
        "start_date": "Installed",
        "end_date": "Failed on",
        "as_of": "2024-06-30",
    }
    entry |= {"covariates": {"shape": "Temp"}, "by": "Supplier", "predict": [{"Temp": 50}]}
    entry |= {"models": ["weibull", "gamma"], "interval": "wald"}
    checked = settings.check(config() | {"datasets": {"fleet": entry}})["datasets"]["fleet"]
    outputs = str(tmp_path / "fit.json"), str(tmp_path / "page.html")
    steps.analyse_dataset.function(checked["file"], checked, {}, 0, *outputs)
    expected = fit(
        *FLEET, *QUICKLY, "--covariates", "shape ~ Temp", "--by", "Supplier", "--for", "Temp=50"
    )
    assert json.loads((tmp_path / "fit.json").read_text()) == expected
    with pytest.raises(ValueError, match="not allowed in a formula"):
        settings.check(config() | {"datasets": {"fleet": entry | {"covariates": "I(exit())"}}})


def test_a_coefficient_within_an_interaction_is_not_told_as_an_effect():
    said = fit(*FLEET, *QUICKLY, "--covariates", "Supplier * Temp")["answer"]
    assert said[0].startswith("No one ratio gives the effect of Supplier or Temp")


def test_groups_whose_names_stay_text(tmp_path):
    given = FILE.read_text().replace("Acme", HOSTILE).replace("Borg", "東芝")
    arguments = ["-", *FLEET[1:], *QUICKLY, "--by", "Supplier"]
    report = fit(*arguments, "--report", "page.html", given=given, cwd=tmp_path)
    expected = cl.compare_groups(**LIVES, groups=UNITS["Supplier"], models=["weibull", "gamma"])
    assert report["difference"]["p_values"] == pytest.approx(expected.p_values)
    assert [group["data"]["n"] for group in report["groups"].values()] == UNITS.groupby(
        "Supplier"
    ).size().tolist()
    assert "<b>" not in (tmp_path / "page.html").read_text()
    assert "\x1b" not in run("fit", *arguments, given=given).stdout


def test_a_column_of_modes_gives_a_fit_for_each_and_for_the_whole():
    report = fit(*FLEET, *QUICKLY)
    failures = {name: mode["data"]["failures"] for name, mode in report["modes"].items()}
    assert failures == UNITS["Failure mode"].value_counts().to_dict()
    assert report["combined"][1]["estimate"] == pytest.approx(
        report["fits"][0]["predictions"][1]["estimate"], rel=0.05
    )
    assert "modes" not in fit(*FLEET, *QUICKLY, "--modes", "none")


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        ("time,entry\n2,1\n3,1\n5,2\n8,1", "--model weibull", "entry from"),
        ("time,event,count\n1000,0,5\n1500,0,3", "--fix shape=2", "1,980 to ∞"),
        (
            "time,by\n1,9\n2,4\n3,9\n3.5,5\n4,8\n6,9",
            "--cutoff by --model gamma",
            "cutoff from 'by'",
        ),
        (
            "time,event\n1,1\n2,1\n3,1\n3.5,1\n20,0\n21,0\n22,0\n23,0\n24,0",
            "--model weibull-cure",
            "may be that fewer than half",
        ),
    ],
)
def test_a_report_on_other_kinds_of_data(given, options, words, tmp_path):
    said = run(
        "fit",
        "-",
        *options.split(),
        "--replicates",
        20,
        "--report",
        "page.html",
        given=given,
        cwd=tmp_path,
    )
    assert words in said.stdout
    assert (tmp_path / "page.html").read_text().count("<img") >= 1
