"""Profile likelihoods by brute force, to check the library's limits. It shares no code with it.

Every model is written out in its textbook form as a scale family. The quantity is held by solving
for the scale, and the shape and theta are searched on grids that zoom in.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

import compoundlife as cl

MODELS = (
    *("weibull", "lognormal", "gamma", "genexp", "lfr"),
    *("exponential-geometric", "exponential-logarithmic", "exponential-poisson-parallel"),
    *("weibull-geometric", "weibull-poisson", "weibull-geometric-parallel"),
    *("weibull-poisson-parallel", "lfr-poisson", "lfr-geometric-parallel", "lognormal-geometric"),
)
DROP = stats.chi2.ppf(0.95, 1) / 2
TOLERANCE = 0.01  # in log-likelihood
SHAPES = {"lfr": (-36, 36), "exponential": (0, 0), "gamma": (-9, 12), "genexp": (-12, 60)}


def log1mexp(x):
    """log(1 - exp(x))."""
    return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def failed_by(log_total):
    """log(1 - exp(-total))."""
    return np.where(log_total < -30, log_total, log1mexp(-np.exp(log_total)))


def total_for(log_p, log_q):
    """The inverse of `failed_by`, given log(1 - p) too."""
    return np.where(log_p < -30, log_p, np.log(-log_q))


def component(name, s, y):
    """log(t f), log F and log S at log time y, for scale 1. s is the log of the shape."""
    k = np.exp(s)
    if name == "lognormal":
        z = y / k
        return -z * z / 2 - s - math.log(2 * math.pi) / 2, special.log_ndtr(z), special.log_ndtr(-z)
    if name == "gamma":
        x, density = np.exp(y), k * y - np.exp(y) - special.gammaln(k)
        lower, upper = special.gammainc(k, x), special.gammaincc(k, x)
        log_lower = np.where(y < -40, density - s, np.log(lower))
        log_upper = np.where(upper > 1e-290, np.log(upper), density - np.log(x + 1 - k))
        return density, log_lower, np.where(y < -40, log1mexp(log_lower), log_upper)
    if name == "genexp":
        root = failed_by(y)
        upper = np.where(y > 6, s - np.exp(y), log1mexp(k * root))
        return s + y - np.exp(y) + (k - 1) * root, k * root, upper
    if name == "lfr":  # s is the logit of b / (a + b), and a + b = 1
        a, b = special.log_expit(-s) + y, special.log_expit(s) + 2 * y
        log_total, log_rate = np.logaddexp(a, b - math.log(2)), np.logaddexp(a, b)
    else:
        log_total, log_rate = k * y, s + k * y
    return log_rate - np.exp(log_total), failed_by(log_total), -np.exp(log_total)


def component_quantile(name, s, log_u, log_s):
    k = np.exp(s)
    if name == "lognormal":
        return k * np.where(log_u < log_s, special.ndtri_exp(log_u), -special.ndtri_exp(log_s))
    if name == "gamma":
        early = (log_u + special.gammaln(k + 1)) / k
        return np.where(early < -40, early, np.log(special.gammainccinv(k, np.exp(log_s))))
    if name == "genexp":
        return total_for(log_u / k, log1mexp(log_u / k))
    log_total = total_for(log_u, log_s)
    if name == "lfr":
        a, b = special.log_expit(-s), special.log_expit(s)
        root = np.logaddexp(2 * a, math.log(2) + b + log_total) / 2
        return math.log(2) + log_total - np.logaddexp(a, root)
    return log_total / k


def series(count, level, u, s):
    """log(f / f0), log F and log S. level is -log(1 - theta), or log(1 + theta) if Poisson."""
    if count == "poisson":
        theta, log_theta = np.expm1(level), level + log1mexp(-level)
        norm, spent = log1mexp(-theta), np.exp(log_theta + u)
        upper = failed_by(log_theta + s) - spent
        return log_theta - spent - norm, failed_by(log_theta + u) - norm, upper - norm
    gap = np.logaddexp(u, s - level)
    if count == "geometric":
        return -level - 2 * gap, u - gap, s - level - gap
    log_theta, norm = log1mexp(-level), np.log(level)
    odds = log_theta + level + u
    lower = np.where(odds < -30, odds, np.log(np.logaddexp(0, odds)))
    upper = np.where(s < -1, total_for(log_theta + s, log1mexp(log_theta + s)), np.log(-gap))
    return log_theta - gap - norm, lower - norm, upper - norm


def series_quantile(count, level, log_p, log_q):
    """The component's log F and log S, from the system's."""
    if count == "geometric":
        logit = log_p - log_q - level
        return special.log_expit(logit), special.log_expit(-logit)
    if count == "poisson":
        theta = np.expm1(level)
        norm, log_theta = log1mexp(-theta), level + log1mexp(-level)
        early = log_p + norm
        u = total_for(
            early, np.where(early < -1, log1mexp(early), np.logaddexp(log_q, log_p - theta))
        )
        u, s = u - log_theta, np.log(np.logaddexp(0, log_q + theta + norm)) - log_theta
    else:
        norm, norm_level = log1mexp(-level), np.log(level)
        u = failed_by(log_p + norm_level) - np.exp(log_q) * level - norm
        s = failed_by(log_q + norm_level) - norm
    return np.where(u < s, u, log1mexp(s)), np.where(u < s, log1mexp(u), s)


def zoom(function, low, high, points, rounds):
    """The highest value in each row's range, by grids that close in on their best point."""
    for _ in range(rounds):
        grid = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, points)
        values = np.nan_to_num(function(grid), nan=-np.inf, posinf=-np.inf, neginf=-np.inf)
        rows, best = np.arange(len(grid)), values.argmax(axis=1)
        low = grid[rows, np.maximum(best - 1, 0)]
        high, points = grid[rows, np.minimum(best + 1, points - 1)], 9
    return values.max(axis=1)


@dataclass
class Sample:
    model: str
    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray

    def __post_init__(self):
        self.baseline, self.count, self.parallel = [*self.model.split("-"), "", ""][:3]

    def curves(self, s, level, y):
        density, u, rest = component(self.baseline, s, y)
        if not self.count:
            return density, u, rest
        if self.parallel:
            weight, rest, u = series(self.count, level, rest, u)
        else:
            weight, u, rest = series(self.count, level, u, rest)
        return density + weight, u, np.where(u < -1, log1mexp(u), rest)

    def quantile(self, s, level, logit):
        tails, order = (
            (special.log_expit(logit), special.log_expit(-logit)),
            -1 if self.parallel else 1,
        )
        if self.count:
            tails = series_quantile(self.count, level, *tails[::order])[::order]
        return component_quantile(self.baseline, s, *tails)

    def loglik(self, s, level, log_scale):
        s, level, log_scale = (np.asarray(a)[..., None] for a in (s, level, log_scale))
        first = self.curves(s, level, np.log(self.lower) - log_scale)
        terms = np.where(self.lower == self.upper, first[0] - np.log(self.lower), first[2])
        between = (self.lower < self.upper) & (self.upper < np.inf)
        if between.any():
            last = self.curves(s, level, np.log(self.upper) - log_scale)
            early = np.where(self.lower > 0, last[1] + log1mexp(first[1] - last[1]), last[1])
            late = np.where(self.lower > 0, first[2] + log1mexp(last[2] - first[2]), last[1])
            terms = np.where(between, np.where(last[1] < -1, early, late), terms)
        if self.entry.any():
            reached = self.curves(s, level, np.log(self.entry) - log_scale)[2]
            reached = np.where(reached < -1e8, np.nan, reached)  # all rounding error
            terms = terms - np.where(self.entry > 0, reached, 0)
        return terms.sum(axis=-1)

    def log_residual_life(self, s, level, y):
        """The trapezoid rule in log further time, stretched by sinh about a typical value."""
        s, level, y = (a[..., None] for a in np.broadcast_arrays(s, level, y))
        first, middle, last = (self.quantile(s, level, logit) for logit in (-1, 0, 1))
        density, _, reached = self.curves(s, level, y)
        centre = np.where(y > middle, y + reached - density, middle)
        width = np.where(y > middle, 1, np.minimum(last - first, 1))
        nodes, step = np.linspace(-7.5, 7.5, 241, retstep=True)
        further = centre + width * np.sinh(nodes)
        logs = further + self.curves(s, level, np.logaddexp(y, further))[2]
        logs = np.nan_to_num(logs, nan=-np.inf) + np.log(width * np.cosh(nodes) * step)
        return special.logsumexp(logs, axis=-1) - np.where(y > -np.inf, reached, 0)[..., 0]

    def ranged(self, s, level):
        """Among many components, lfr's a matters only if it is tiny; the grid follows it there."""
        return s + level / 2 if self.baseline == "lfr" and not self.parallel else s

    def log_scale(self, name, at, value, s, level):
        """The scale at which the quantity has the value. A survival is given by its logit."""
        if name in ("quantile", "survival"):
            time, logit = (value, special.logit(at)) if name == "quantile" else (at, -value)
            return np.log(time) - self.quantile(s, level, logit)
        if name == "mean":
            return np.log(value) - self.log_residual_life(s, level, -np.inf)
        if name in ("a", "b"):
            power, sign = (1, -1) if name == "a" else (2, 1)
            return (special.log_expit(sign * s) - np.log(value)) / power
        if name in ("scale", "rate", "mu"):
            return {"scale": np.log(value), "rate": -np.log(value), "mu": value}[name]
        first, middle, last = (self.quantile(s, level, logit) for logit in (-1, 0, 1))

        def excess(z):
            y = middle + (last - first) * np.sinh(z)
            density, _, reached = self.curves(s, level, y)
            if name == "hazard":
                gap = density - reached - np.log(at * value)
            else:
                gap = np.log(value / at) + y - self.log_residual_life(s, level, y)
            return y, np.where(reached > -1e9, gap, np.inf)

        low, high = np.full(middle.shape, -9.0), np.full(middle.shape, 9.0)
        for _ in range(32):
            guess = (low + high) / 2
            y, gap = excess(guess)
            low, high = np.where(gap < 0, guess, low), np.where(gap < 0, high, guess)
        return np.where(np.abs(gap) < 1e-4, np.log(at) - y, np.nan)

    @np.errstate(all="ignore")
    def profile(self, name, at, value, slices=33, poisson_up_to=600, zooms=4):
        """The highest log-likelihood at which the quantity has the value."""
        shapes = SHAPES.get(self.baseline, (-14, 12))
        levels = (
            1e-9,
            math.log1p(poisson_up_to if self.count == "poisson" else 1e5) * bool(self.count),
        )
        centre = np.log(self.upper[self.upper < np.inf]).mean()

        def by_median(s, level, z):
            s = self.ranged(s, level)
            return self.loglik(s, level, centre + np.sinh(z) - self.quantile(s, level, 0))

        def by_scale(level, s):
            level = np.expm1(level)
            s = self.ranged(s, level)
            return self.loglik(s, level, self.log_scale(name, at, value, s, level))

        if name == "level":
            function, outer, inner = lambda s, z: by_median(s, value, z), shapes, (-16, 16)
        elif name in ("shape", "sigma"):
            function = lambda level, z: by_median(np.log(value), np.expm1(level), z)  # noqa: E731
            outer, inner = levels, (-16, 16)
        else:
            function, outer, inner = by_scale, levels, shapes

        def best_inner(grid):
            column, ones = grid[0][:, None], np.ones(grid.size)
            size = (41, 9 + 4 * (name == "scale")) if inner[0] < inner[1] else (1, 1)
            return zoom(lambda g: function(column, g), inner[0] * ones, inner[1] * ones, *size)[
                None
            ]

        size = (slices, zooms) if outer[0] < outer[1] else (1, 1)
        return zoom(best_inner, np.array(outer[:1]), np.array(outer[1:]), *size)[0]

    def wider_profile(self, name, at, value):
        return self.profile(name, at, value, 200, 1e7, 12)

    @np.errstate(all="ignore")
    def finer_profile(self, name, at, value):
        """Several scales may give one hazard, so for that a constrained search is tried too."""
        found = [self.profile(name, at, value, 200)]

        def gap(x):
            density, _, reached = self.curves(x[0], x[1], np.log(at) - x[2])
            return density - reached - np.log(at * value)

        starts = itertools.product((0, 1, 2), (0.5, 3), np.log(self.lower.max()) + np.arange(2))
        for start in starts if name == "hazard" else ():
            x = optimize.minimize(
                lambda x: -self.loglik(*x),
                start,
                method="SLSQP",
                bounds=[(-9, 9), (1e-9, 50), (None, None)],
                constraints={"type": "eq", "fun": gap},
            ).x
            found += [self.loglik(*x)] if abs(gap(x)) < 1e-5 else []
        return np.nanmax(found)


def draw(seed):
    """A model, 5 to 20 lives under one of five schemes of observation, and a quantity."""
    rng = np.random.default_rng(seed)
    model, size = MODELS[seed % len(MODELS)], rng.choice([5, 6, 8, 10, 14, 20])
    unit, spread = 10 ** rng.uniform(-2, 4), 1 / rng.uniform(0.6, 4)
    lives = unit * (rng.exponential(size=size) if seed % 2 else rng.lognormal(size=size)) ** spread
    scheme, entry = rng.choice(["random", "time", "inspected", "mixed", "late"]), np.zeros(size)
    stops = np.quantile(lives, 0.7) if scheme == "time" else lives.max() * rng.uniform(0.2, 2, size)
    stops = np.where(lives <= np.sort(lives)[1], np.inf, stops)
    lower, upper = np.minimum(lives, stops), np.where(lives <= stops, lives, np.inf)
    if scheme in ("inspected", "mixed"):
        gap = lives.std() * rng.uniform(0.3, 0.8)
        chosen = (upper < np.inf) & (rng.random(size) < (1 if scheme == "inspected" else 0.5))
        lower = np.where(chosen, lives // gap * gap, lower)
        upper = np.where(chosen, lower + gap, upper)
    if scheme == "late":
        entry = lower * rng.uniform(0, 0.9, size) * (rng.random(size) < 0.7)
    sample, time = Sample(model, lower, upper, entry), np.median(lives) * 2 ** rng.normal()
    wanted = [("quantile", rng.choice([0.001, 0.01, 0.1, 0.5, 0.9])), ("survival", time)]
    wanted += [("hazard", time), ("mean", None), ("parameter", rng.integers(6))]
    wanted += [("mean_residual_life", time)] * (not sample.count) + wanted[-1:]
    return sample, *wanted[rng.integers(len(wanted))]


def log_gap(fraction):
    """log(1 - fraction). The library's values very near 1 carry it."""
    return fraction.log_gap if hasattr(fraction, "log_gap") else np.log1p(-fraction)


@np.errstate(all="ignore")
def judge(seed):
    """A verdict on each limit: right, open, missing or wrong. None if there is no estimate."""
    sample, name, at = draw(seed)
    fit = cl.fit(sample.lower, sample.model, upper=sample.upper, entry=sample.entry)
    if fit.status not in ("interior", "boundary"):
        return []
    if name == "parameter":
        name = list(fit.parameters)[at % len(fit.parameters)]
        found = cl.confidence_intervals(fit)[name]
    else:
        found = cl.predict(fit, name, at)
    values = found.estimate, found.lower, found.upper
    if name == "theta":
        name, values = (
            "level",
            [np.log1p(v) if sample.count == "poisson" else -log_gap(v) for v in values],
        )
    if name == "survival":
        values = [np.log(value) - log_gap(value) for value in values]
    scales = {"mu": (np.arcsinh, np.sinh), "survival": (np.array, np.array)}
    to, back = scales.get(name, (np.log, np.exp))
    centre, *ends = to(np.array(values, dtype=float))
    verdicts = []
    for side, end, is_open in zip((-1, 1), ends, (found.lower_open, found.upper_open), strict=True):

        def height(z, profile=sample.profile):
            return profile(name, at, back(z)) - (fit.loglik - DROP)

        if math.isnan(end):
            verdicts.append(("missing", f"{sample.model} {name}: {found.message}"))
        elif is_open or math.isinf(end):  # the latter, for a probability that rounds to 0 or 1
            start = centre if math.isfinite(centre) else -10 if side < 0 else 0
            reach = {"shape": 3, "sigma": 3, "mu": 3, "mean": 5}.get(name, 9)  # within the grids
            trials = [start + side * reach * times for times in (1, 2)]
            if name == "level":
                trials = [-20 if side < 0 else math.log(500)]
            is_right = math.isinf(centre) and centre == end
            for profile in (sample.profile, sample.wider_profile):
                is_right = is_right or any(height(z, profile) > -TOLERANCE for z in trials)
            verdicts.append(
                ("open" if is_right else "wrong", f"{sample.model} {name}: open {side}")
            )
        else:
            width = min(abs(end - centre), 3)
            here, *beyond = (height(end + side * width * share) for share in (0, 0.25, 1, 4))
            if here < -TOLERANCE:  # a grid can only fall short, as it does of a narrow peak
                here = max(here, height(end, sample.finer_profile))
            is_right = abs(here) < TOLERANCE and max(beyond) < TOLERANCE
            detail = f"{sample.model} {name}: {here:.3g} at the limit, {max(beyond):.3g} beyond"
            verdicts.append(("right" if is_right else "wrong", f"{detail} {side}"))
    return verdicts
