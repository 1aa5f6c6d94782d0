"""Save a fit of each kind that this release can, in the folder given."""

import sys
from pathlib import Path

import numpy as np

import compoundlife as cl

cl.power_series("triples", {1: 1, 3: 2})
hours = np.array([410, 620, 770, 950, 1010, 1200, 1430, 1500, 1500, 1500])
failed, close = hours < 1500, [96.4, 98.7, 98.7, 99.0, 99.3, 99.4, 100.0, 102.4]
fits = {
    "censored": cl.fit(hours, "weibull", event=failed),
    "inspected": cl.fit([0, 2, 4, 6], "gamma", upper=[2, 4, 6, np.inf], count=[3, 8, 5, 4]),
    "truncated": cl.fit(hours, "lognormal", event=failed, entry=hours / 3),
    "fixed": cl.fit(hours, "weibull", event=failed, fixed={"scale": 1400}),
    "on_an_edge": cl.fit(hours, "lfr-poisson", event=failed),
    "theta_rounds_to_1": cl.fit(close, "exponential-geometric-parallel"),
    "power_series": cl.fit(hours, "exponential-triples-parallel", fixed={"theta": 2}),
    "no_maximum": cl.fit(hours, "exponential-lindley", event=failed),
}
assert fits["on_an_edge"].status == "boundary"
assert fits["theta_rounds_to_1"].parameters["theta"] == 1
assert fits["no_maximum"].status == "no-maximum"
for name, result in fits.items():
    cl.save_fit(result, Path(sys.argv[1], f"{name}.json"))
