"""Censored Weibull fits beside their peers; the whole command; and growth with the rows."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import lifelines
import numpy as np
import surpyval
from rebuild import measure
from scipy import stats

import compoundlife

SURVREG = """
library(survival); d <- matrix(readBin("data", "double", file.size("data") / 8), ncol = 2)
seconds <- system.time(f <- survreg(Surv(d[, 1], d[, 2]) ~ 1))[["elapsed"]]
cat(seconds, 1 / f$scale)
"""
COMMAND = str(Path(sys.executable).with_name("compoundlife"))

# Each returns the shape, so that the answers are compared as well as the times.
FITTERS: dict[str, Callable[[np.ndarray, np.ndarray], float]] = {
    "compoundlife": lambda t, e: compoundlife.fit(t, "weibull", event=e).parameters["shape"],
    "SurPyval": lambda t, e: surpyval.Weibull.fit(t, c=(~e).astype(int)).params[1],
    "lifelines": lambda t, e: lifelines.WeibullFitter().fit(t, e).rho_,
    "SciPy": lambda t, e: stats.weibull_min.fit(stats.CensoredData.right_censored(t, ~e), floc=0)[
        0
    ],
}


def sample(size: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(1)
    lives, stops = 100 * rng.weibull(1.5, size), rng.uniform(0, 300, size)
    return np.minimum(lives, stops), lives < stops


def compare(size: int, rounds: int, folder: str) -> None:
    (times, event), found = sample(size), {}
    for name, fitter in FITTERS.items():
        fitter(*sample(100))
        runs = []
        for _ in range(rounds):
            began = time.perf_counter()
            shape = fitter(times, event)
            runs.append(time.perf_counter() - began)
        found[name] = float(np.median(runs)), shape
    if size > 1000:  # R's clock is too coarse for less
        np.concatenate([times, event]).tofile(Path(folder, "data"))
        seconds, shape = subprocess.check_output(["Rscript", "-e", SURVREG], cwd=folder).split()
        found["R survreg"] = float(seconds), float(shape)
    ours, our_shape = found["compoundlife"]
    print(f"\nCensored Weibull, n = {size:,}")
    for name, (seconds, shape) in found.items():
        print(
            f"{name:14}{seconds * 1e3:10.2f} ms{seconds / ours:8.1f} times ours   shape {shape:.5f}"
        )
        if abs(shape / our_shape - 1) > 1e-3:
            sys.exit(f"{name} disagrees")


def commands(folder: str) -> None:
    cache = os.environ.get("NUMBA_CACHE_DIR", "")
    print(f"\n--help: {measure([COMMAND, '--help'], folder, cache)[0]:.2f} s")
    runs = [
        (100, "filling the cache"),
        (100, "default comparison"),
        (10**4, "default comparison"),
        (10**6, "weibull"),
        (10**7, "weibull"),
    ]
    for size, what in runs:
        times, event = sample(size)
        with open(Path(folder, "data.csv"), "w") as stream:
            stream.write("time,event\n")
            stream.writelines(map("{:.9g},{:d}\n".format, times.tolist(), event.tolist()))
        del times, event
        models = ["--model", what] if size > 10**4 else []
        seconds, memory = measure([COMMAND, "fit", "data.csv", *models], folder, cache)
        print(f"fit, {size:,} rows, {what}: {seconds:.1f} s; {memory:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        commands(scratch)
        compare(100, 21, scratch)
        compare(1_000_000, 3, scratch)
