"""How often each kind of 95% interval holds the truth, by model and number of units."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import compoundlife
from compoundlife.inference.uncertainty import METHODS, Uncertainty

SIZES, RESAMPLES = (5, 10, 20, 100), 79
# Each model's number of samples, and its true parameters.
TRUTHS = {
    "weibull": (1000, {"shape": 1.5, "scale": 1}),
    "exponential-geometric": (200, {"rate": 1, "theta": 0.7}),
    "weibull-poisson-parallel": (200, {"shape": 1.5, "scale": 1, "theta": 2}),
    "lfr-poisson": (200, {"a": 1, "b": 1, "theta": 1}),
}


def trial(model: str, size: int, seed: int) -> Counter:
    """A missing interval counts as a miss. Lives beyond the true 90% point are censored."""
    parameters = TRUTHS[model][1]
    truth = compoundlife.distribution(model, **parameters)
    lives, stop = truth.rvs(size, np.random.default_rng([size, seed])), truth.ppf(0.9)
    fit = compoundlife.fit(np.minimum(lives, stop), model, event=lives < stop)
    if fit.status not in ("interior", "boundary"):
        return Counter()
    tally, values = Counter(fitted=1), {**parameters, "B10": truth.ppf(0.1)}
    for method in METHODS:
        known = Uncertainty(fit, method, 0.95, RESAMPLES, seed)
        for name, found in (known.parameters() | {"B10": known.predict("quantile", 0.1)}).items():
            tally[name, method] += found.lower <= values[name] <= found.upper
    return tally


if __name__ == "__main__":
    print(f"Least and greatest coverage among the parameters and B10: {', '.join(METHODS)}")
    with ProcessPoolExecutor() as pool:
        for model, (samples, parameters) in TRUTHS.items():
            for size in SIZES:
                trials = pool.map(trial, [model] * samples, [size] * samples, range(samples))
                total, cells = sum(trials, Counter()), []
                for method in METHODS:
                    rates = [total[name, method] / total["fitted"] for name in (*parameters, "B10")]
                    cells.append(f"{min(rates):4.0%} to {max(rates):4.0%}")
                fitted = f"{total['fitted']} of {samples} with a maximum"
                print(f"{model:25} n = {size:3}", *cells, fitted, sep="  ", flush=True)
