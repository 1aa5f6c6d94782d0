"""How often each kind of 95% interval holds the truth, for three compound models."""

import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import compoundlife
from compoundlife.estimation.intervals import METHODS, Uncertainty

SAMPLES, SIZE, RESAMPLES = 200, 100, 199
TRUTHS = {
    "exponential-geometric": {"rate": 1, "theta": 0.7},
    "weibull-poisson-parallel": {"shape": 1.5, "scale": 1, "theta": 2},
    "lfr-poisson": {"a": 1, "b": 1, "theta": 1},
}


def trial(model: str, seed: int) -> Counter:
    """A missing interval counts as a miss. The longest tenth of lives is censored."""
    truth = compoundlife.distribution(model, **TRUTHS[model])
    lives, stop = truth.rvs(SIZE, seed), truth.ppf(0.9)
    fit = compoundlife.fit(np.minimum(lives, stop), model, event=lives < stop)
    tally, values = (
        Counter({"no estimate": fit.status == "no-maximum"}),
        {**TRUTHS[model], "B10": truth.ppf(0.1)},
    )
    for method in METHODS:
        known = Uncertainty(fit, method, 0.95, RESAMPLES, seed)
        for name, found in (known.parameters() | {"B10": known.predict("quantile", 0.1)}).items():
            tally[name, method] += found.lower <= values[name] <= found.upper
    return tally


if __name__ == "__main__":
    print(
        f"{SAMPLES} samples of {SIZE}; Monte Carlo error "
        f"{math.sqrt(0.95 * 0.05 / SAMPLES):.1%} at 95%"
    )
    with ProcessPoolExecutor() as pool:
        for model, parameters in TRUTHS.items():
            total = sum(pool.map(trial, [model] * SAMPLES, range(SAMPLES)), Counter())
            print(f"{model}: {total['no estimate']} with no maximum; {', '.join(METHODS)}")
            for name in (*parameters, "B10"):
                print(
                    f"  {name:6}", *(f"{total[name, method] / SAMPLES:7.1%}" for method in METHODS)
                )
