"""How often the bootstrap test of fit rejects at 5%, when the times are rounded."""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import compoundlife

SIZE, REPLICATES = 200, 39
VISITS = np.array([2, 5, 7, 10, 14, 20, 30])


def weibull(rng: np.random.Generator, shape: float = 3) -> np.ndarray:
    return 10 * rng.weibull(shape, SIZE)


def stopped(lives: np.ndarray, stops: np.ndarray | float, rounded: np.ufunc) -> tuple:
    return np.maximum(rounded(np.minimum(lives, stops)), 1), lives <= stops


# Each gives the times and events. A Weibull is fitted to all of them.
DESIGNS = {
    "shape 3, to the nearest 1": lambda rng: stopped(weibull(rng), np.inf, np.rint),
    "shape 3, to the nearest 3": lambda rng: stopped(weibull(rng) / 3, np.inf, np.rint),
    "shape 0.8, up to the next 1": lambda rng: stopped(weibull(rng, 0.8), np.inf, np.ceil),
    "shape 3, down to the last 1": lambda rng: stopped(weibull(rng), np.inf, np.floor),
    "shape 3, to the nearest 1, stopped at 10": lambda rng: stopped(weibull(rng), 10, np.rint),
    "shape 3, to the nearest 1, randomly censored": lambda rng: stopped(
        weibull(rng), rng.uniform(0, 25, SIZE), np.rint
    ),
    "shape 3, found at 7 uneven inspections": lambda rng: (
        VISITS[VISITS.searchsorted(weibull(rng))],
        None,
    ),
    "a lognormal, to the nearest 1 (a wrong model)": lambda rng: stopped(
        rng.lognormal(2, 0.5, SIZE), np.inf, np.rint
    ),
}


def trial(design: str, seed: int) -> list[bool]:
    times, event = DESIGNS[design](np.random.default_rng([1, seed]))
    fit = compoundlife.fit(times, "weibull", event=event)
    test = compoundlife.bootstrap_goodness_of_fit(fit, replicates=REPLICATES, seed=seed)
    return [p <= 0.05 for p in test.p_values.values()]


if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 400
    print(f"{samples} samples of {SIZE}: Kolmogorov-Smirnov, Anderson-Darling, Cramer-von Mises")
    with ProcessPoolExecutor() as pool:
        for design in DESIGNS:
            rates = np.mean(list(pool.map(trial, [design] * samples, range(samples))), axis=0)
            print(f"{design:48}", *(f"{rate:6.1%}" for rate in rates), flush=True)
