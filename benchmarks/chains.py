"""A formula beside its built-in twin, and a five-parameter chain beside R's optim."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from rebuild import measure

import compoundlife

CHAIN, TRUTH = (
    "kumaraswamy-weibull-poisson",
    {"shape": 1.5, "scale": 2, "a": 2, "b": 0.7, "theta": 2},
)
SAMPLES = 9
OPTIM = """
x <- readBin("data", "double", 100); set.seed(1)
minus <- function(z) {
  p <- exp(z); H <- (x / p[2])^p[1]; lg <- log(-expm1(-H)); lr <- log(-expm1(p[3] * lg))
  own <- log(p[1] * p[3] * p[4] * H / x) - H + (p[3] - 1) * lg + (p[4] - 1) * lr
  total <- sum(own + log(p[5] / -expm1(-p[5])) + p[5] * expm1(p[4] * lr))
  if (is.finite(total) && max(H) < 25) -total else 1e10  # beyond that, rounding would be climbed
}
climb <- function(i) optim(rnorm(5), minus, method = "BFGS", control = list(maxit = 500))$value
seconds <- system.time(best <- min(sapply(1:20, climb)))[["elapsed"]]
cat(seconds, -best)
"""


def fastest(work: Callable[[], object], rounds: int = 5) -> float:
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def twins() -> None:
    compoundlife.define("mine", cdf="1 - exp(-(x/scale)^shape)")
    rng = np.random.default_rng(1)
    samples, (lives, stops) = rng.weibull(1.5, (20_000, 56)), rng.weibull(1.5, (2, 10**6))
    times, event = np.minimum(lives, stops), lives < stops
    for what, work in {
        "20,000 samples of 56": lambda model: compoundlife.fit_many(samples, model),
        "a million censored rows": lambda model: compoundlife.fit(times, model, event=event),
    }.items():
        ours, built_in = (fastest(lambda m=m, f=work: f(m)) for m in ("mine", "weibull"))
        print(f"A Weibull by its formula, {what}: {ours / built_in:.2f} of the built-in one's time")


def chain(folder: str) -> None:
    print(f"\n{CHAIN} on 100 units: seconds and log-likelihood, ours and then R's from 20 starts")
    rows = []
    for times in compoundlife.distribution(CHAIN, **TRUTH).rvs((SAMPLES, 100), 1):
        times.tofile(Path(folder, "data"))
        theirs = subprocess.check_output(["Rscript", "-e", OPTIM], cwd=folder).split()
        result = compoundlife.fit(times, CHAIN)
        seconds = fastest(lambda times=times: compoundlife.fit(times, CHAIN), 3)
        rows.append([seconds, result.loglik, *map(float, theirs)])
        print("{:8.3f}{:10.3f}{:8.3f}{:10.3f}".format(*rows[-1]), result.status)
    print("Medians: {0:.3f} s and {2:.3f} s".format(*np.median(rows, axis=0)))
    code = "import compoundlife, numpy; compoundlife.fit(numpy.fromfile('data'), '{}')"
    for what, models in (("an empty cache", [CHAIN]), ("the maximiser compiled", ["wp", CHAIN])):
        with tempfile.TemporaryDirectory() as cache:
            runs = [measure([sys.executable, "-c", code.format(m)], folder, cache) for m in models]
        print(f"The first time, in a new process, with {what}: {runs[-1][0]:.1f} s")


if __name__ == "__main__":
    twins()
    with tempfile.TemporaryDirectory() as scratch:
        chain(scratch)
