"""`fit_many` beside R's optim and SciPy's L-BFGS-B, on the same samples, on one core."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import compoundlife

TRUTH, SIZE, SAMPLES, ROUNDS = {"a": 1, "b": 1, "theta": 1}, 56, 5000, 5
SAME = 1e-6  # in log-likelihood

Timing = tuple[float, np.ndarray]  # seconds a fit, and each log-likelihood


def with_r(samples: np.ndarray) -> Timing:
    if not shutil.which("Rscript"):
        sys.exit("The benchmark needs R: on Debian, apt-get install r-base-core")
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "samples"), Path(folder, "found")
        samples.tofile(given)
        script = Path(__file__).with_name("lfrp.R")
        subprocess.run(["Rscript", script, given, str(SIZE), found], check=True)
        numbers = np.fromfile(found)
    return numbers[0] / len(samples), numbers[1:]


def with_scipy(samples: np.ndarray) -> np.ndarray:
    def minus_loglik(p: np.ndarray, x: np.ndarray) -> float:
        total = p[0] * x + p[1] * x * x / 2
        density = (p[0] + p[1] * x) * p[2] / -np.expm1(-p[2])
        return -np.sum(np.log(density) - total + p[2] * np.expm1(-total))

    box = [(1e-8, None)] * 3
    fits = (minimize(minus_loglik, [1, 1, 1], (x,), "L-BFGS-B", bounds=box) for x in samples)
    return np.array([-found.fun for found in fits])


def timed(fitter: Callable[[np.ndarray], np.ndarray], samples: np.ndarray) -> Timing:
    fitter(samples[:2])
    began = time.perf_counter()
    logliks = fitter(samples)
    return (time.perf_counter() - began) / len(samples), logliks


def main() -> float:
    """Print the comparison, and return R's seconds a fit."""
    samples = compoundlife.distribution("lfrp", **TRUTH).rvs((SAMPLES, SIZE), 1)
    contenders: dict[str, Callable[[], Timing]] = {
        "R optim": lambda: with_r(samples),
        "SciPy L-BFGS-B": lambda: timed(with_scipy, samples[:500]),
        "fit_many, from the start": lambda: timed(
            lambda x: compoundlife.fit_many(x, "lfrp", TRUTH).loglik, samples
        ),
        "fit_many, highest peak": lambda: timed(
            lambda x: compoundlife.fit_many(x, "lfrp").loglik, samples
        ),
    }
    rounds = [{name: run() for name, run in contenders.items()} for _ in range(ROUNDS)]
    seconds = {name: float(np.median([one[name][0] for one in rounds])) for name in contenders}
    print(f"Series LFRP, {SAMPLES} samples of {SIZE}; median of {ROUNDS} rounds")
    print(f"{'':26}{'µs a fit':>10}{'times R':>9}{'above R':>9}{'below R':>9}")
    gaps = {
        name: found - rounds[0]["R optim"][1][: len(found)]
        for name, (_, found) in rounds[0].items()
    }
    for name, gap in gaps.items():
        print(
            f"{name:26}{seconds[name] * 1e6:10.1f}{seconds['R optim'] / seconds[name]:9.1f}"
            f"{np.mean(gap > SAME):9.1%}{np.mean(gap < -SAME):9.1%}"
        )
    if not (gaps["fit_many, highest peak"] >= -SAME).all():
        sys.exit("The highest peak is below R's answer for some samples")
    return seconds["R optim"]


if __name__ == "__main__":
    main()
