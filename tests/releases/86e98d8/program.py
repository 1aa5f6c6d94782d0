"""A user's program, written against this release. It prints what every public name gave it."""

import contextlib
import io
import json
import pickle
import runpy
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import compoundlife as cl

with contextlib.redirect_stdout(io.StringIO()):
    earlier = runpy.run_path(Path(__file__).parents[1] / "996b2ff/program.py")
plain, refusal = earlier["plain"], earlier["refusal"]


def with_terms(fit):
    names = ("coefficients", "coefficient_errors", "time_ratios", "method")
    return plain(fit) | {name: getattr(fit, name) for name in names}


cl.define("akash", sf="(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)")
cl.define("bent", cdf="G + l*G*(1 - G)", domains={"l": (-1, 1)})
cl.define("rising", cumhazard="(r*x)^2")
cl.define("humped", pdf="r^2 * x * exp(-r*x)")
units = pd.DataFrame({"load": np.linspace(1, 2, 60), "site": ["north", "south"] * 30})
lives = cl.distribution("weibull", shape=1.5, scale=2).rvs(60, random_state=2)
stressed = lives / units["load"].to_numpy()
times, event = np.minimum(stressed, 2.5), stressed < 2.5
models, modes = ["exponential", "weibull"], np.where(event, ["seal", "shaft", "seal"] * 20, "")
regression = cl.fit(times, "weibull", event=event, covariates=units, formula="log(load) + site")
ranking = cl.compare(times, [*models, "gamma"], event=event)
groups = cl.compare_groups(times, units["site"], models, event=event)
competing = cl.compare_modes(times, modes, models)
levelled = np.where(np.arange(60) % 3, lives, 12.0)
unit = {"load": 1.2, "site": "south"}
with tempfile.TemporaryDirectory() as folder:
    cl.save_fit(groups, Path(folder, "groups.json"))
    north = cl.load_fit(Path(folder, "groups.json"), group="north")

results = {
    "define": {
        name: cl.fit(lives, name) for name in ("akash", "bent-exponential", "rising", "humped")
    },
    "durations": cl.durations(
        ["01/02/2024", "03/02/2024", "04/02/2024"],
        ["11/02/2024", None, "09/02/2024"],
        "01/03/2024",
        event=[1, 0, 0],
        unit="weeks",
        order="dmy",
    ),
    "methods": {
        method: with_terms(cl.fit(lives, "weibull", method=method))
        for method in ("ml", "mps", "ls", "wls", "percentile", "cvm", "ad")
    },
    "many_by_spacings": cl.fit_many(lives.reshape(2, 30), "gamma", method="mps"),
    "weights_and_cutoff": cl.compare(lives, models, weights=units["load"], cutoff=lives + 3),
    "cured": cl.fit(levelled, "weibull-cure", event=levelled < 12),
    "no_failures": cl.predict(
        cl.fit([10, 15], "weibull", event=[0, 0], fixed={"shape": 2}), "quantile", 0.1
    ),
    "regression": {
        "fit": with_terms(regression),
        "two_targets": with_terms(
            cl.fit(lives, "weibull", covariates=units, formula={"time": "load", "shape": "site"})
        ),
        "pickled": with_terms(pickle.loads(pickle.dumps(regression))),
        "delta_method": regression.delta_method(lambda d: d.ppf(0.1)),
        "compared": cl.compare(times, models, event=event, covariates=units, formula="load"),
        "intervals": [cl.confidence_intervals(regression, kind) for kind in ("profile", "wald")],
        "one_unit": cl.predict(regression, "quantile", 0.1, covariates=unit),
        "many_units": cl.predict(regression, "survival", [1, 2], "wald", covariates=units[:2]),
        "term_tests": cl.term_tests(regression),
        "nested": cl.likelihood_ratio_test(cl.fit(times, "weibull", event=event), regression),
    },
    "averaged": cl.predict(ranking, "quantile", [0.1, 0.5]),
    "groups": groups,
    "modes": competing,
    "first_mode": cl.predict(competing, "survival", 1),
    "saved_group": north,
    "plots": [
        type(cl.plot(*given)).__name__
        for given in ([ranking], [groups], [regression, "residuals"], [regression, "covariates"])
    ],
    "refusals": [
        refusal(lambda: cl.define("weibull", sf="exp(-x)")),
        refusal(lambda: cl.fit(times, "weibull", event=event, method="mps")),
        refusal(lambda: cl.fit(lives, "weibull", covariates=units, formula="absent")),
        refusal(lambda: cl.predict(groups, "mean")),
    ],
}
print(json.dumps(plain({"earlier": earlier["results"], **results})))
