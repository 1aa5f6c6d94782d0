"""A bug of ours shows as one: it is taken neither for bad input nor for a model that fails."""

import sys

import pytest
from project import ROOT

import compoundlife as cl
from compoundlife import cli
from compoundlife.estimation.fitting import Fitter

PUMPS, TABLE = (str(ROOT / "examples" / name) for name in ("pumps.csv", "fits.tsv"))


def broken(*_, **__):
    raise ValueError("operands could not be broadcast together")


@pytest.mark.parametrize("words", [["fit", PUMPS], ["audit", TABLE, PUMPS]], ids=lambda w: w[0])
def test_a_plain_value_error_inside_a_fit_exits_with_70(words, monkeypatch, capsys):
    monkeypatch.setattr("compoundlife.kernels.search.maximise", broken)
    monkeypatch.setattr(sys, "argv", ["compoundlife", *words])
    with pytest.raises(SystemExit) as stop:
        cli.main()
    said = capsys.readouterr().err
    assert stop.value.code == 70
    assert "operands could not" in said
    assert "This is a bug in compoundlife" in said


def test_a_ranking_does_not_hide_a_bug_as_a_failed_fit(monkeypatch):
    monkeypatch.setattr(Fitter, "fit", broken)
    with pytest.raises(ValueError, match="operands") as raised:
        cl.compare([1, 2, 4], ["weibull", "gamma"])
    assert not isinstance(raised.value, cl.InputError | cl.FitError)


def test_the_exported_types_are_those_of_the_results():
    ranking = cl.compare([1, 2, 4, 7], ["exponential"])
    fit = ranking.fits[0]
    results = ranking, fit, fit.distribution, cl.predict(fit, "mean")
    assert all(map(isinstance, results, (cl.Ranking, cl.Fit, cl.Distribution, cl.Interval)))
    assert issubclass(cl.InputError, ValueError)
    assert issubclass(cl.FitError, ValueError)
