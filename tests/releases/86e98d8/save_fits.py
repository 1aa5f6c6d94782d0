"""Save a fit of each kind that this release can, in the folder given."""

import runpy
import sys
from pathlib import Path

import numpy as np

import compoundlife as cl

runpy.run_path(Path(__file__).parents[1] / "996b2ff/save_fits.py")
cl.define("akash", sf="(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)")
lives = cl.distribution("weibull", shape=1.5, scale=2).rvs(40, random_state=2)
units = {"load": np.linspace(1, 2, 40), "site": ["north", "south"] * 20}
levelled = np.where(np.arange(40) % 3, lives, 12.0)
fits = {
    "defined": cl.fit(lives, "akash"),
    "regression": cl.fit(lives, "weibull", covariates=units, formula="log(load) + site"),
    "two_targets": cl.fit(
        lives, "weibull", covariates=units, formula={"time": "load", "shape": "site"}
    ),
    "spacings": cl.fit(lives, "gamma", method="mps"),
    "weighted": cl.fit(lives, "weibull", weights=units["load"], cutoff=lives + 3),
    "cured": cl.fit(levelled, "weibull-cure", event=levelled < 12),
    "not_identifiable": cl.fit(lives, "exponentiated-frechet"),
    "groups": cl.compare_groups(lives, units["site"], ["weibull", "gamma"]),
}
for name, result in fits.items():
    cl.save_fit(result, Path(sys.argv[1], f"{name}.json"))
