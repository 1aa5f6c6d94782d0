"""How well compound regressions recover simulated truths: the table in docs/covariates.md."""

import functools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy import special

import compoundlife as cl
from compoundlife.inference.predictions import uncertainty

SLOPE, EFFECT, TRIALS, UNITS = 0.3, 1.0, 200, 300
# The model, its parameters, and what the second covariate acts on.
SETTINGS = [
    ("weibull-poisson-parallel", {"shape": 1.5, "scale": 1, "theta": 3}, "time"),
    ("exponential-geometric", {"rate": 1, "theta": 0.7}, "theta"),
    ("exponential-poisson-parallel", {"rate": 1, "theta": 3}, "theta"),
    ("weibull-cure", {"shape": 2, "scale": 1, "cured": 0.25}, "cured"),
]


def trial(setting: int, seed: int) -> list[float]:
    """Each coefficient, and whether its interval holds the truth; nan if there is no maximum."""
    model, parameters, target = SETTINGS[setting]
    rng = np.random.default_rng([setting, seed])
    units, other = (
        pd.DataFrame({"x": rng.normal(size=UNITS), "z": np.arange(UNITS) % 2}),
        dict(parameters),
    )
    if target != "time":
        value = other[target]
        other[target] = (
            special.expit(special.logit(value) + EFFECT) if value < 1 else value * np.exp(EFFECT)
        )
    lives = np.choose(
        units["z"], [cl.distribution(model, **own).rvs(UNITS, rng) for own in (parameters, other)]
    )
    lives = lives * np.exp(SLOPE * units["x"] + EFFECT * units["z"] * (target == "time"))
    stop = min(np.quantile(lives, 0.85, method="lower"), 5)
    result = cl.fit(
        np.minimum(lives, stop),
        model,
        event=lives < stop,
        covariates=units,
        formula=["x", f"{target} ~ z"],
    )
    if result.status == "no-maximum":
        return [np.nan] * 4
    known = uncertainty(result, "profile", 0.95, 0, 0).coefficients.values()
    pairs = zip(known, (SLOPE, EFFECT), strict=True)
    return [
        part for one, truth in pairs for part in (one.estimate, one.lower <= truth <= one.upper)
    ]


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for at, (model, _, target) in enumerate(SETTINGS):
            found = np.array(
                [*pool.map(functools.partial(trial, at), range(TRIALS), chunksize=5)], float
            )
            kept = found[~np.isnan(found[:, 0])]
            cells = [f"{np.median(kept[:, j]):.3f} | {kept[:, j + 1].mean():.1%}" for j in (0, 2)]
            print(f"| `{model}` | {target} | {len(kept)} | {' | '.join(cells)} |", flush=True)
