"""The models from their textbook definitions, in as many digits as it takes."""

import re

import mpmath as mp

BASELINES = {
    "exponential": {"rate": 1.7},
    "rayleigh": {"b": 0.6},
    "lfr": {"a": 0.4, "b": 2.5},
    "weibull": {"shape": 0.7, "scale": 3.0},
    "gamma": {"shape": 2.6, "scale": 0.5},
    "lognormal": {"mu": 0.3, "sigma": 0.8},
    "genexp": {"shape": 3.2, "rate": 0.9},
    "glfr": {"a": 0.5, "b": 1.2, "shape": 0.6},
}
THETAS = {
    "geometric": 0.6,
    "poisson": 2.5,
    "logarithmic": 0.8,
    "binomial5": 1.4,
    "lindley": 0.7,
}
SYSTEMS = ("", "-parallel", "-k3")
MODELS = dict(BASELINES) | {
    f"{baseline}-{count}{system}": {**parameters, "theta": theta}
    for baseline, parameters in BASELINES.items()
    for count, theta in THETAS.items()
    for system in SYSTEMS
}


def component(name, p, x):
    """Density and survival of a baseline."""
    if name == "weibull":
        z = (x / p["scale"]) ** p["shape"]
        return p["shape"] * z / x * mp.exp(-z), mp.exp(-z)
    if name == "gamma":
        z = x / p["scale"]
        density = z ** p["shape"] * mp.exp(-z) / x / mp.gamma(p["shape"])
        if z < p["shape"]:
            return density, 1 - mp.gammainc(p["shape"], 0, z, regularized=True)
        return density, mp.gammainc(p["shape"], z, regularized=True)
    if name == "lognormal":
        z = (mp.log(x) - p["mu"]) / p["sigma"]
        return mp.npdf(z) / x / p["sigma"], mp.ncdf(-z)
    a, b, shape = p.get("a", p.get("rate", 0)), p.get("b", 0), p.get("shape", 1)
    s = mp.exp(-a * x - b * x * x / 2)
    return shape * (a + b * x) * s * (1 - s) ** (shape - 1), 1 - (1 - s) ** shape


def derivative(count, theta, j, s):
    """The j-th derivative in s of the sum of P(N = n) s^n, up to a factor and a constant."""
    if count == "poisson":
        return theta**j * mp.exp(theta * s)
    if count == "geometric":
        return mp.factorial(j) * theta**j / (1 - theta * s) ** (j + 1)
    if count == "logarithmic":
        gap = 1 - theta * s
        return mp.factorial(j - 1) * (theta / gap) ** j if j else -mp.log(gap)
    if count == "lindley":
        gap = 1 + theta - s
        return mp.factorial(j) * (1 + (j + 1) / gap) / gap ** (j + 1)
    if count == "twenty":
        return sum(mp.ff(n, j) * theta**n * s ** (n - j) for n in (1, 20) if n >= j)
    m = int(count.removeprefix("binomial"))
    return mp.ff(m, j) * theta**j * (1 + theta * s) ** (m - j)


def generating(count, theta, k, j, s):
    """The j-th derivative of the generating function of N given N >= k."""

    def tail(j, s):
        head = (
            derivative(count, theta, n, 0) * s ** (n - j) / mp.factorial(n - j) for n in range(j, k)
        )
        return derivative(count, theta, j, s) - sum(head)

    return tail(j, s) / tail(0, mp.mpf(1))


def functions(model, parameters, x):
    """Density, distribution function and survival function, at the working precision."""
    p = {name: mp.mpf(value) for name, value in parameters.items()}
    baseline, count, system = re.fullmatch(r"(\w+)-?(\w*)-?(\w*)", model).groups()
    density, s = component(baseline, p, mp.mpf(x))
    u = 1 - s
    if not count:
        return density, u, s
    if system == "parallel":
        cdf = generating(count, p["theta"], 1, 0, u)
        return density * generating(count, p["theta"], 1, 1, u), cdf, 1 - cdf
    k = int(system[1:] or 1)
    terms = [u**j / mp.factorial(j) * generating(count, p["theta"], k, j, s) for j in range(k + 1)]
    return density * k * terms[k] / u, 1 - sum(terms[:k]), sum(terms[:k])
