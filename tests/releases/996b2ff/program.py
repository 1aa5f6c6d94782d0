"""A user's program, written against this release. It prints what every public name gave it."""

import dataclasses
import json
import math
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import compoundlife as cl

FIT = (
    *("model", "status", "message", "parameters", "standard_errors", "loglik", "n", "failures"),
    *("fixed", "aic", "aicc", "bic", "covariance"),
)
OF_TIME = (
    *("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "loghazard", "cumhazard"),
    *("logcumhazard", "mean_residual_life"),
)
PLOTS = ("survival", "hazard", "density", "probability", "qq", "ttt", "profile")


def plain(value):
    if hasattr(value, "delta_method"):
        return {name: plain(getattr(value, name)) for name in FIT}
    if dataclasses.is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)
        }
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else value


def described(d):
    found = {name: getattr(d, name)([0.3, 1.5]) for name in OF_TIME}
    found |= {name: getattr(d, name)([0.1, 0.9]) for name in ("ppf", "isf")}
    for name in ("mean", "var", "std", "median", "entropy", "support", "mode"):
        found[name] = getattr(d, name)()
    found |= {"moment": d.moment(2), "stats": d.stats("mvsk"), "interval": d.interval(0.9)}
    return found | {
        "mgf": d.mgf(-0.5),
        "renyi": d.renyi_entropy(2),
        "rvs": d.rvs(3, random_state=1),
    }


def refusal(call):
    try:
        call()
    except (ValueError, TypeError) as error:
        return "ValueError" if isinstance(error, ValueError) else "TypeError"


cl.power_series("pairs", {1: 1, 2: 3})
cl.power_series("halving", lambda n: 0.5**n)
system = cl.distribution("weibull-poisson-parallel", shape=1.5, scale=2, theta=2)
lives = system.rvs(80, random_state=3)
times, event = np.minimum(lives, 4), lives < 4
weibull = cl.fit(times, "weibull", event=event)
compound = cl.fit(pd.Series(times), "exponential-poisson-parallel", event=pd.Series(event))
egtl = cl.distribution("EGTL-k2", rate=1.5, theta=0.7)
samples = egtl.rvs((3, 60), random_state=1)
path = Path(tempfile.mkdtemp()) / "fit.json"
cl.save_fit(compound, path)

results = {
    "distribution": described(system)
    | {"model": system.model, "parameters": system.parameters, "N": system.mean_components()},
    "order_statistic": described(system.order_statistic(2, 5)),
    "power_series": [
        cl.distribution(f"lfr-{law}", a=1, b=2, theta=0.8).sf(0.5) for law in ("pairs", "halving")
    ],
    "fit": {
        "censored": weibull,
        "compound": compound,
        "grouped": cl.fit([2, 8, 9, 20], "gamma", event=[1, 1, 1, 0], count=[1, 9, 5, 75]),
        "inspected": cl.fit([0, 2, 4, 6], "lognormal", upper=[2, 4, 6, np.inf], count=[3, 8, 5, 4]),
        "truncated": cl.fit(times, "weibull", event=event, entry=times / 4),
        "started": cl.fit(lives, "LFRP", start={"a": 0.1, "b": 0.2, "theta": 0.5}),
        "fixed": cl.fit(lives, "weibull", fixed={"shape": 2}),
        "distribution": weibull.distribution.parameters,
        "delta_method": weibull.delta_method(lambda d: d.ppf(0.1)),
        "pickled": pickle.loads(pickle.dumps(weibull)),
    },
    "compare": cl.compare(times, ["exponential", "weibull", "gamma"], event=event),
    "confidence_intervals": {
        method: cl.confidence_intervals(compound, method, 0.9, replicates=40, seed=2)
        for method in ("profile", "wald", "bootstrap")
    },
    "predict": {
        f"{quantity} {method}": cl.predict(compound, quantity, at, method, replicates=40, seed=2)
        for method in ("profile", "wald", "bootstrap")
        for quantity, at in (
            *[("survival", 2), ("hazard", 2), ("mean_residual_life", 2), ("quantile", 0.1)],
            *[("mean", None), ("mean_components", None)],
        )
    },
    "goodness_of_fit": cl.goodness_of_fit(lives, system),
    "bootstrap_goodness_of_fit": cl.bootstrap_goodness_of_fit(weibull, replicates=39, seed=1),
    "likelihood_ratio_test": cl.likelihood_ratio_test(
        cl.fit(times, "exponential", event=event), compound
    ),
    "expected_information": cl.expected_information(egtl),
    "fit_many": cl.fit_many(samples, "EGTL-k2"),
    "fit_em": cl.fit_em(samples[0], "EGTL-k2", egtl.parameters, tolerance=1e-9),
    "fit_moments": cl.fit_moments(samples, "EGTL-k2"),
    "fit_bayes": cl.fit_bayes(samples[0], "EGTL-k2", prior_shape=1, prior_rate=0.1, level=0.9),
    "load_fit": cl.load_fit(path),
    "plot": [type(cl.plot(compound, kind, time_label="Years")).__name__ for kind in PLOTS],
    "refusals": [
        refusal(lambda: cl.fit([1, -2], "weibull")),
        refusal(lambda: cl.fit([1, 2], "weibul")),
        refusal(lambda: cl.predict(weibull, "quantile", 2)),
        refusal(lambda: weibull.parameters.update(shape=1)),
    ],
}
path.unlink()
path.parent.rmdir()
print(json.dumps(plain(results)))
