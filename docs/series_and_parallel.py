"""Draws the README's picture. Run it after a change to the figures' style."""

from pathlib import Path

from compoundlife import fit
from compoundlife.papers.catalogue import shipped_dataset
from compoundlife.presentation.curves import against_data
from compoundlife.presentation.figures import house_style, legend_below, panels

data = shipped_dataset("patients")
models = {"Series, as defined": "lfr-poisson", "Parallel, as computed": "lfr-poisson-parallel"}
curves = {label: fit(data.times, model).distribution for label, model in models.items()}
with house_style():
    figure, (axes,) = panels(1, 1, 3.2, width=6)
    against_data(axes, data.times, curves, "pdf", data.axis_unit)
    axes.set_title("gitifar2016's LFRP on the patients")
    legend_below(axes, 3)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
