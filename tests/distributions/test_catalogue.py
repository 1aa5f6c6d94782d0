"""Every entry of the catalogue, by being listed, against mpmath's reading of its formula."""

import ast

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

from compoundlife import distribution
from compoundlife.data.survival_data import as_survival_data
from compoundlife.distributions import catalogue
from compoundlife.distributions.distribution import at_point
from compoundlife.distributions.names import parse
from compoundlife.estimation import scaled
from compoundlife.estimation.parameter_bounds import ParameterBounds, generic_point, search_limits
from compoundlife.formulas import arithmetic, syntax, typesetting

CHAINS = [
    *(part.name for part in catalogue.BASELINES),
    *(f"{part.name}-{inner}" for part in catalogue.GENERATORS for inner in ("weibull", "lomax")),
    "kumaraswamy-inverse-gamma",
    "inverse-shifted-exponentiated-lindley",
    "power-transmuted-oddloglogistic-gompertz",
    "beta-shifted-normal",
]
TAILS = (1e-100, 1e-14, 1e-5, 1e-3, 0.4)
DATA = as_survival_data(
    [0.3, 0.7, 2.5, 0.9, 3.0, 0.0, 0.2, 1.0],
    upper=[0.3, 0.7, 2.5, np.inf, np.inf, 0.4, 0.6, 2.0],
    count=[1, 2, 1, 3, 1, 2, 1, 2],
    entry=[0, 0.1, 0, 0.5, 0, 0, 0, 0.4],
)


def regularised_gamma(a, z):
    if z < a:
        return mp.gammainc(a, 0, z, regularized=True)
    return 1 - mp.gammainc(a, z, regularized=True)


class Exact(arithmetic.Evaluator):
    functions = {name: getattr(mp, name, None) for name in syntax.FUNCTIONS} | {
        "Phi": mp.ncdf,
        "gammainc": regularised_gamma,
        "betainc": lambda a, b, z: mp.betainc(a, b, 0, z, regularized=True),
    }

    def number(self, value):
        return +mp.pi if value == np.pi else mp.mpf(value)


def exact_cdf(model, parameters, x, depth=None):
    depth = len(model.parts) - 1 if depth is None else depth
    part = model.parts[depth]
    values_of_part = {name: mp.mpf(parameters[full]) for name, full in model.names[depth].items()}
    if part.changes_time:
        inner = exact_cdf(
            model, parameters, Exact(values_of_part | {"x": x}).value(part.trees["time"]), depth - 1
        )
        return 1 - inner if part.reverses else inner
    given = {"G": exact_cdf(model, parameters, x, depth - 1)} if depth else {"x": x}
    kind = next(kind for kind in part.trees if kind != "pdf")
    value = Exact(values_of_part | given).value(part.trees[kind])
    return {"cdf": value, "sf": 1 - value, "cumhazard": -mp.expm1(-value)}[kind]


def values(model, turn):
    sizes = np.roll([0.6, 2.3, 1.4, 0.8, 3.1], turn)
    return {
        name: 0.9 * (-1) ** turn if domain.upper == 1 else float(size)
        for (name, domain), size in zip(model.domains.items(), np.tile(sizes, 2), strict=False)
    }


@pytest.mark.parametrize("turn", [0, 1])
@pytest.mark.parametrize("name", CHAINS)
def test_both_tails_and_the_quantiles_are_accurate(name, turn):
    model = parse(name)
    d = distribution(name, **(parameters := values(model, turn)))
    low, high = d.support()
    for tail, q in [(tail, q) for tail in ("cdf", "sf") for q in TAILS]:
        x = float(d.ppf(q) if tail == "cdf" else d.isf(q))
        if not 1e-290 < abs(x) < 1e290 or min(x - low, high - x) < 1e-4 * abs(x):
            continue  # floats cannot say how near the end this is
        with mp.workdps(420 if q < 1e-20 else 90):
            at, step = mp.mpf(x), abs(x) * mp.mpf("1e-15")
            before, cdf, after = (exact_cdf(model, parameters, at + i * step) for i in (-1, 0, 1))
            pdf = (after - before) / (2 * step)
            expected = {"cdf": cdf, "sf": 1 - cdf, "pdf": pdf, "hazard": pdf / (1 - cdf)}
            for function, value in expected.items():
                if value > 1e-300:
                    assert abs(getattr(d, function)(x) / value - 1) < 1e-9, (function, x)
            assert abs(expected[tail] - q) < 1e-9 * pdf * max(abs(x), low < 0), (tail, q)


@pytest.mark.parametrize(("a", "b"), [(49, 51), (51, 51), (60, 4e5), (3, 4e5), (2e5, 7e5)])
def test_large_shapes_of_the_beta_and_gamma_functions(a, b):
    q = np.array([1e-200, 1e-9, 0.01, 0.45, 0.5])
    for d, peer in [
        (distribution("gamma", shape=a, scale=1), stats.gamma(a)),
        (distribution("beta-loglogistic", shape=1, scale=1, a=a, b=b), stats.betaprime(a, b)),
    ]:
        np.testing.assert_allclose(peer.cdf(d.ppf(q)), q, rtol=1e-8)
        np.testing.assert_allclose(peer.sf(d.isf(q)), q, rtol=1e-8)


@pytest.mark.parametrize("name", CHAINS)
def test_the_density_integrates_to_the_distribution_function(name):
    d = distribution(name, **values(parse(name), 0))
    shares = np.array([0.01, 0.1, 0.5, 0.8, 0.95])
    areas = integrate.tanhsinh(d.pdf, d.ppf(shares[:-1]), d.ppf(shares[1:]), rtol=1e-11).integral
    np.testing.assert_allclose(areas, np.diff(shares), rtol=1e-8)
    assert d.moment(0) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("count", ["", "-geometric-k2"])
@pytest.mark.parametrize("name", CHAINS)
def test_the_likelihood_and_its_derivatives(name, count):
    assert_likelihood(parse(name + count))


def test_derivatives_at_large_shapes():
    assert_likelihood(parse("beta-lognormal"), [0, -2.4, 4.4, 4.3, 0])
    assert_likelihood(parse("zografos-lomax"), [-8.6, 1.6, 4.3, 0])


def assert_likelihood(model, shift=0.0):
    sample = scaled.from_survival_data(DATA)
    point = 0.2 * generic_point(space := ParameterBounds(model, search_limits(model))) + shift
    state = sample.evaluate(model, point[None])
    d = distribution(model.name, **at_point(model, sample.time_scale, point).parameters)
    start, exact = np.where(DATA.lower > 0, d.logsf(DATA.lower), 0.0), DATA.lower == DATA.upper
    terms = d.logpdf(DATA.lower)
    terms[~exact] = start[~exact] + np.log(-np.expm1((d.logsf(DATA.upper) - start)[~exact]))
    expected = DATA.count @ (terms - np.where(DATA.entry > 0, d.logsf(DATA.entry), 0.0))
    assert state["value"][0] == pytest.approx(expected, rel=1e-9)
    steps = 1e-5 * np.eye(model.size)[space.free]
    up, down = sample.evaluate(model, point + steps), sample.evaluate(model, point - steps)
    slope, curvature = ((up[key] - down[key]) / 2e-5 for key in ("value", "gradient"))
    np.testing.assert_allclose(state["gradient"][0, space.free], slope, rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(state["hessian"][0, space.free], curvature, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    "part", [*catalogue.BASELINES, *catalogue.GENERATORS], ids=lambda p: p.name
)
def test_a_formula_is_typeset_and_reads_back(part):
    for tree in part.trees.values():
        assert ast.dump(syntax.parse(ast.unparse(tree))) == ast.dump(tree)
        latex = typesetting.typeset(tree)
        assert latex.count("{") == latex.count("}")
        assert "*" not in latex


IN_SCIPY = [
    ("exponential", {"rate": 2}, stats.expon(scale=0.5)),
    ("rayleigh", {"b": 4}, stats.rayleigh(scale=0.5)),
    ("weibull", {"shape": 2, "scale": 3}, stats.weibull_min(2, scale=3)),
    ("gamma", {"shape": 2, "scale": 3}, stats.gamma(2, scale=3)),
    ("lognormal", {"mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=np.e)),
    ("loglogistic", {"shape": 5, "scale": 3}, stats.fisk(5, scale=3)),
    ("lomax", {"shape": 5, "scale": 3}, stats.lomax(5, scale=3)),
    ("burr", {"c": 2, "k": 4, "scale": 3}, stats.burr12(2, 4, scale=3)),
    ("frechet", {"shape": 5, "scale": 3}, stats.invweibull(5, scale=3)),
    ("gompertz", {"rate": 0.3, "growth": 2}, stats.gompertz(0.15, scale=0.5)),
    ("gengamma", {"shape": 2, "power": 1.5, "scale": 3}, stats.gengamma(2, 1.5, scale=3)),
    ("inversegaussian", {"mean": 2, "shape": 5}, stats.invgauss(0.4, scale=5)),
    ("birnbaumsaunders", {"shape": 0.5, "scale": 3}, stats.fatiguelife(0.5, scale=3)),
    ("chen", {"rate": 1, "shape": 2}, stats.exponpow(2)),
    ("halfnormal", {"sigma": 3}, stats.halfnorm(scale=3)),
    ("normal", {"mu": -1, "sigma": 3}, stats.norm(-1, 3)),
    ("logistic", {"mu": 2, "sigma": 3}, stats.logistic(2, 3)),
    ("gumbel", {"mu": 2, "sigma": 3}, stats.gumbel_r(2, 3)),
    ("EW", {"shape": 2, "scale": 3, "a": 4}, stats.exponweib(4, 2, scale=3)),
    ("inverse-gamma", {"shape": 6, "scale": 0.5}, stats.invgamma(6, scale=2)),
    ("shifted-weibull", {"shape": 2, "scale": 3, "threshold": 5}, stats.weibull_min(2, 5, 3)),
    ("shifted-exponential", {"rate": 2, "threshold": 5}, stats.expon(5, 0.5)),
    ("exponentiated-logistic", {"mu": 2, "sigma": 3, "a": 4}, stats.genlogistic(4, 2, 3)),
]


@pytest.mark.parametrize(("name", "parameters", "peer"), IN_SCIPY, ids=[row[0] for row in IN_SCIPY])
def test_a_family_that_scipy_has_agrees_with_it(name, parameters, peer):
    d, x = distribution(name, **parameters), peer.ppf([1e-4, 0.1, 0.5, 0.9, 0.9999])
    for function in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(d, function)(x), getattr(peer, function)(x), rtol=1e-9)
    assert d.support() == peer.support()
    assert (*d.stats("mvs"), d.entropy()) == pytest.approx(
        (*peer.stats("mvs"), peer.entropy()), rel=1e-6, abs=1e-8
    )
    further = peer.expect(lambda t: t - x[3], lb=x[3], ub=d.isf(1e-16), conditional=True)
    assert d.mean_residual_life(x[3]) == pytest.approx(further, rel=1e-6)
    assert d.pdf(d.mode()) >= peer.pdf(peer.ppf(np.linspace(1e-6, 0.99, 999))).max() * (1 - 1e-9)
    assert d.order_statistic(1, 3).sf(x[2]) == pytest.approx(0.125)


def test_a_heavy_tail_has_no_moments_past_its_index():
    d = distribution("lomax", shape=1.5, scale=1)
    assert d.mean() == pytest.approx(2)
    assert d.var() == d.mgf(0.1) == distribution("frechet", shape=1, scale=1).std() == np.inf


def test_a_name_that_is_taken_gets_its_parts_name():
    assert list(parse("kumaraswamy-lfr-poisson").domains) == [
        *("a", "b", "kumaraswamy_a", "kumaraswamy_b", "theta")
    ]
