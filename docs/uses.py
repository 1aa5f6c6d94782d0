"""Draw the README's picture. Run it after a change to the figures' style."""

from pathlib import Path

from compoundlife import fit
from compoundlife.data.survival_files import read_survival_file
from compoundlife.inference.ranking import rank
from compoundlife.papers.builders import figure_grids, trends
from compoundlife.papers.manuscript import wording
from compoundlife.papers.manuscript.study import ManuscriptStudy
from compoundlife.papers.standalone_audit import shipped_dataset
from compoundlife.report.curves import DataPlot
from compoundlife.report.figures import house_style
from compoundlife.report.panels import new_figure
from compoundlife.simulation.study import as_records

patients = shipped_dataset("patients")
models = {"As defined": "lfr-poisson", "As computed": "lfr-poisson-parallel"}
readings = {label: fit(patients.times, model).distribution for label, model in models.items()}

pumps = read_survival_file(Path(__file__).parents[1] / "examples/pumps.csv").data
ranking = rank(pumps, ["weibull", "exponential"], {})
fitted = {result.model: result.distribution for result in ranking.fits}

design = {"model": "gamma", "truths": [{"shape": 2.0, "scale": 1.0}], "sizes": [20, 35, 60, 100]}
design |= {"replicates": 4000, "estimators": ["ml", "mps", "cvm"], "peak": "nearest"}
design |= {"censored": 0, "censoring": "type1"}
study = ManuscriptStudy("picture", design, 1)
rows = []
for cell in study.plan.cells:
    records = as_records(study.replicate(cell, range(study.plan.replicates)))
    rows += [row for row in study.summarise(cell, records) if row["parameter"] == "shape"]

with house_style():
    figure, (left, middle, right) = new_figure(1, 3, 3.0, width=9)
    figure_grids.against(patients, "pdf", readings).draw(left)
    DataPlot("sf", fitted, pumps, time_label="Hours").draw(middle)
    for index, method in enumerate(design["estimators"]):
        trends.draw_trend(right, rows, method, "bias", wording.abbreviation(method), index)
    right.level_guide(0)
    right.axes.set_ylabel("Bias of a gamma's shape")
    titles = (
        "Rebuild and audit a paper's model",
        "Fit your censored data",
        "Study a model's estimators",
    )
    for panel, title in zip((left, middle, right), titles, strict=True):
        panel.legend_above(2, title)
        panel.axes.get_legend().get_title().set(weight="bold", size=9.5)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=120)
