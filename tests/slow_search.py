"""The search for the highest peak against a slow one: SciPy's L-BFGS-B from random starts.

The two share the likelihood, which other tests hold to mpmath, and nothing of the search.
`python tests/slow_search.py FIRST STOP` checks the samples with those seeds.
"""

import collections
import dataclasses
import sys

import numpy as np
from scipy.optimize import minimize

import compoundlife as cl
from compoundlife.distributions import catalogue, validity
from compoundlife.distributions.names import parse
from compoundlife.estimation.mle import fit_without_covariates
from compoundlife.estimation.parameter_bounds import search_limits
from compoundlife.estimation.results import solution

COUNTS = ("geometric", "poisson", "logarithmic", "lindley", "binomial4")
STARTS, BELOW = 20, 0.01


def random_model(rng):
    while True:
        words = [
            rng.choice(catalogue.GENERATORS).name for _ in range(rng.choice(3, p=[0.25, 0.6, 0.15]))
        ]
        words.append(rng.choice(catalogue.BASELINES).name)
        if rng.random() < 0.35:
            words.append(rng.choice(COUNTS) + rng.choice(["", "", "-parallel", "-k2"]))
        try:
            if len((model := parse("-".join(words))).domains) <= 5:
                return model
        except ValueError:  # an inverse or a power of a model on the whole line
            continue


def random_sample(seed):
    """Lives from the model itself; half the samples are censored, and a third enter late."""
    rng = np.random.default_rng(seed)
    while True:
        model = random_model(rng)
        truth = {
            name: rng.uniform(own.lower, own.upper) if own.upper < np.inf else rng.lognormal(0, 0.5)
            for name, own in model.domains.items()
        }
        truth |= {"mu": 6.0} if model.baseline.takes_negatives else {}
        size = rng.choice([20, 50, 100])
        lives = cl.distribution(model.name, **truth).rvs(4 * size, rng)
        early = np.median(lives) * rng.random(lives.size) * (rng.random(lives.size) < 0.6)
        entry = np.maximum(early, 0) * (rng.random() < 1 / 3)
        stops = entry + rng.exponential(3 * abs(np.median(lives)), lives.size)
        stops = stops if rng.random() < 0.5 else np.inf + stops
        seen = np.flatnonzero(lives > entry)[:size]
        times, event = np.minimum(lives, stops)[seen], (lives < stops)[seen]
        if event.sum() >= 10 and times.min() > 1e-8 and times.max() < 1e8:
            return model, {"times": times, "event": event, "entry": entry[seen]}


def slow_highest(result, seed):
    sample, model, rng = solution(result).sample, parse(result.model), np.random.default_rng(seed)
    blocks, box = model.block(time_scale=sample.time_scale), search_limits(model).clip(-15, 15)

    def objective(point):
        found = sample.evaluate(model, point[None], blocks)
        is_finite = np.isfinite(found["value"][0])
        return (-found["value"][0], -found["gradient"][0]) if is_finite else (1e10, 0 * point)

    starts = rng.normal(0, 1.5, (STARTS, model.size))
    starts = np.where(box[0] == 0, np.abs(starts), starts).clip(*box)
    options = {"maxfun": 300, "ftol": 1e-11}
    ends = [minimize(objective, x, jac=True, bounds=box.T, options=options) for x in starts]
    return -min(end.fun for end in ends)


def nested(model):
    """The models with one generator, or the count, left out."""
    for at, part in enumerate(model.generators):
        if validity.identity_parameters(part):
            yield dataclasses.replace(
                model, generators=model.generators[:at] + model.generators[at + 1 :]
            )
    if model.count and model.k == 1:
        yield dataclasses.replace(model, count=None, parallel=False)


def check(seed):
    """The outcome, the fit, and by how much it is short."""
    model, data = random_sample(seed)
    result = cl.fit(model=model.name, **data)
    if result.status == "failed":
        return "failed", result, np.nan
    for smaller in nested(model):
        other = fit_without_covariates(solution(result).data, smaller)
        if other.loglik > result.loglik + BELOW and "no regular" not in other.message:
            return "below a nested model", result, other.loglik - result.loglik
    gap = slow_highest(result, seed) - result.loglik
    if gap > BELOW:
        return "below a spike" if "without bound" in result.message else "below", result, gap
    return "above" if gap < -BELOW else "level", result, gap


if __name__ == "__main__":
    tally = collections.Counter()
    for number in range(*map(int, sys.argv[1:])):
        outcome, fitted, short = check(number)
        tally[outcome] += 1
        if outcome in ("failed", "below", "below a nested model"):
            print(number, outcome, fitted.model, fitted.status, f"{short:.3g}", flush=True)
    print(dict(tally))
