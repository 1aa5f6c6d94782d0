"""How often a manuscript's p-values reject the true model at 5%."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import compoundlife
from compoundlife.papers.manuscript.applications import bootstrap

SAMPLES, SIZE, REPLICATES = 400, 60, 39
WEIBULL = {"shape": 1.5, "scale": 10}
# The model, its parameters, and the times as they are recorded. Any past 100 are censored there.
DESIGNS = {
    "weibull-poisson": ("weibull-poisson", WEIBULL | {"theta": 2}, lambda x: x),
    "weibull, 27% censored": ("weibull", WEIBULL, lambda x: x * 100 / 12),
    "weibull, to the nearest 1": ("weibull", WEIBULL, lambda x: np.maximum(x.round(), 1)),
    "weibull, up to the next 2": ("weibull", WEIBULL, lambda x: 2 * np.ceil(x / 2)),
}


def trial(design: str, seed: int) -> list[bool]:
    model, truth, recorded = DESIGNS[design]
    times = recorded(compoundlife.distribution(model, **truth).rvs(SIZE, [1, seed]))
    fit = compoundlife.fit(np.minimum(times, 100), model, event=times < 100)
    p_values = bootstrap(fit, REPLICATES, seed).get("p_values")
    return [p <= 0.05 for p in p_values.values()] if p_values else []


if __name__ == "__main__":
    print(f"Samples of {SIZE}: Kolmogorov-Smirnov, Anderson-Darling, Cramer-von Mises")
    with ProcessPoolExecutor() as pool:
        for design in DESIGNS:
            found = list(filter(None, pool.map(trial, [design] * SAMPLES, range(SAMPLES))))
            rates = (f"{rate:6.1%}" for rate in np.mean(found, axis=0))
            print(f"{design:28}", *rates, f" of {len(found)} with a maximum", flush=True)
