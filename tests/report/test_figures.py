import json

import numpy as np
import pytest

from compoundlife import compare, distribution, fit
from compoundlife.data.survival_data import as_survival_data
from compoundlife.inference.predictor import AnalysisRequest, Predictor
from compoundlife.inference.ranking import ranked
from compoundlife.papers.manuscript import figures
from compoundlife.report import shapes
from compoundlife.report.curves import DataPlot
from compoundlife.report.figures import CaptionedFigure
from compoundlife.report.overviews import single_overview
from compoundlife.report.panels import new_figure

HOURS = [12, 25, 31, 44, 58, 73, 90]


def test_a_figure_stores_its_finding_apart_from_its_caption():
    figure, _ = new_figure(1, 1, 1, width=1)
    files = CaptionedFigure(figure, "Dr. Who. More.", finding="It rises.").files()
    assert json.loads(files["json"]) == {"caption": "Dr. Who. More.", "finding": "It rises."}
    assert files.keys() == {"txt", "json", "pdf", "png"}


def test_the_finding_of_the_hazard_shapes_opens_its_caption():
    figure = figures.hazard_shapes("weibull")
    assert (
        figure.finding == "The failure rate of weibull can be constant, decreasing or increasing."
    )
    assert figure.caption.startswith(figure.finding)


@pytest.mark.parametrize(
    ("model", "parameters", "expected"),
    [
        ("exponential", {"rate": 1}, shapes.CONSTANT),
        ("weibull", {"shape": 2, "scale": 1}, shapes.INCREASING),
        ("weibull", {"shape": 0.5, "scale": 1}, shapes.DECREASING),
        ("lognormal", {"mu": 0, "sigma": 0.5}, shapes.UNIMODAL),
    ],
)
def test_the_textbook_shapes_of_failure_rates(model, parameters, expected):
    assert shapes.shape_of(distribution(model, **parameters), "hazard", 20) == expected


def test_a_wiggle_below_the_least_move_is_no_turn():
    values = np.array([3.0, 1.0, 1.05, 0.0, 2.0])
    assert shapes.moves(values, 0.1) == [-3.0, 2.0]
    assert shapes.Shape.of_moves(shapes.moves(values, 0.01)).signs == (-1, 1, -1, 1)


def test_named_shapes_come_before_those_with_more_turns():
    longer = [shapes.Shape((-1, 1, -1)), shapes.Shape((1, -1, 1)), shapes.Shape((-1, 1, -1, 1))]
    expected = [shapes.BATHTUB, shapes.DECREASING, shapes.UNIMODAL, *longer]
    assert sorted(set(expected), key=lambda shape: shape.sort_key) == expected


def test_no_two_of_35_curves_have_the_same_stroke():
    _, (panel,) = new_figure(1, 1, 1)
    for index in range(35):
        panel.curve([0, 1], [0, index], index=index)
    strokes = {(line.get_color(), str(line._unscaled_dash_pattern)) for line in panel.axes.lines}
    assert len(strokes) == 35


def test_fits_that_coincide_share_a_curve_and_its_label():
    curves = {
        "A": distribution("exponential", rate=0.02),
        "B": distribution("weibull", shape=2, scale=50),
        "C": distribution("weibull", shape=1, scale=50),
    }
    _, (panel,) = new_figure(1, 1, 1)
    DataPlot("sf", curves, as_survival_data(HOURS)).draw(panel)
    assert panel.labels == ["Data", "A = C", "B"]


def test_an_overview_says_whether_it_shows_data():
    failed = single_overview(Predictor(compare(HOURS, ["weibull"]), AnalysisRequest()), "Hours")
    assert (failed.shows_data, failed.shows_band) == (True, True)
    running = fit(HOURS, "exponential", event=[0] * len(HOURS))
    assert not single_overview(Predictor(ranked([running]), AnalysisRequest()), "Hours").shows_data
