"""How long a prediction with its profile limits takes on 100 units, for every kind of model."""

import itertools
import math
import time

import numpy as np

import compoundlife
from compoundlife.distributions.tuning import TUNINGS

COUNTS = ("geometric", "poisson", "logarithmic", "binomial5", "lindley")
ASKED = (
    ("quantile", 0.1),
    ("survival", 30),
    ("hazard", 30),
    ("mean", None),
    ("mean_residual_life", 30),
)

if __name__ == "__main__":
    rng, times, missing = np.random.default_rng(1), {}, 0
    for asked in ASKED:  # compiles and imports
        compoundlife.predict(compoundlife.fit([10, 20, 40], "gamma"), *asked)
    for parts in itertools.product(TUNINGS, COUNTS, ("", "-parallel", "-k2")):
        model, lives = "{}-{}{}".format(*parts), 30 * rng.weibull(rng.uniform(0.8, 3), 100)
        fit = compoundlife.fit(np.minimum(lives, 40), model, event=lives < 40)
        for quantity, at in ASKED if fit.status in ("interior", "boundary") else ():
            began = time.process_time()
            found = compoundlife.predict(fit, quantity, at)
            times[model, quantity] = time.process_time() - began
            missing += math.isnan(found.lower) + math.isnan(found.upper)
    seconds = np.array(list(times.values()))
    print(f"{seconds.size} predictions, {missing} limits missing, {(seconds > 1).sum()} over 1 s")
    print("Median, 90th percentile and slowest:", np.quantile(seconds, [0.5, 0.9, 1]).round(2))
    for case in sorted(times, key=times.get)[-8:]:
        print(f"{times[case]:.2f} s", *case)
