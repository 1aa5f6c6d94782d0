"""The shapes that a model's failure rate can take, found by trying round parameters."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from compoundlife.distributions.distribution import Distribution, at_parameters
from compoundlife.distributions.domains import Domain
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.models import Model
from compoundlife.report import shapes

TAIL, LEAST_TURN = 0.001, 0.01  # a share of lifetimes; a change in the log of the failure rate
_MOST, _FAINT = 400, 0.05
_FAR = np.exp(np.geomspace(0.01, 200, 100))
_SIZES = (1.0, 2.0, 0.5, 5.0, 0.2, 10.0, 0.05)
_SHARES = (0.5, 0.8, 0.2, 0.95, 0.05, 0.99)


class Example(NamedTuple):
    setting: dict[str, float]
    curve: Distribution
    since: float  # above 0 if it takes a logarithmic axis to show the turns
    until: float
    clarity: float
    is_whole: bool  # whether the rate takes no further turn, however far out


def reach(curve: LifetimeDistribution, shares: float | list[float]) -> np.ndarray:
    """The time by which these shares have failed, of the units that ever do."""
    return curve.ppf(np.multiply(shares, curve.cdf(np.inf)))


def _values(domain: Domain) -> list[float]:
    low, high = domain.lower, domain.upper
    edges = [end for end in (low, high) if domain.has_edge(end)]
    if math.isfinite(high - low):
        return [round(low + share * (high - low), 10) for share in _SHARES] + edges
    if math.isinf(low) and math.isinf(high):
        return [0.0, 1.0, -1.0, 3.0, -3.0]
    return [low + size if math.isfinite(low) else high - size for size in _SIZES] + edges


def _settings(model: Model) -> list[dict[str, float]]:
    """Every combination, or a seeded choice of them. The plainest come first."""
    values = [_values(domain) for domain in model.domains.values()]
    sizes = list(map(len, values))
    if math.prod(sizes) <= _MOST:
        chosen = set(itertools.product(*map(range, sizes)))
    else:
        chosen = set(map(tuple, np.random.default_rng(0).integers(sizes, size=(_MOST, len(sizes)))))
    return [
        {name: own[at] for name, own, at in zip(model.domains, values, places, strict=True)}
        for places in sorted(chosen, key=lambda places: (sum(places), places))
    ]


@np.errstate(all="ignore")
def survey(model: Model) -> tuple[dict[str, Example], int]:
    """For each shape, the setting that shows it best; and how many settings were tried.

    A shape that would turn again out of view is left out, unless all would.
    """
    found, tried = dict[str, Example](), 0
    for setting in _settings(model):
        try:
            curve = at_parameters(model, setting)
        except ValueError:  # the values do not go together
            continue
        first, until, last = reach(curve, [TAIL, 0.99, 1 - TAIL])
        if not (first := max(first, 1e-12 * last)) < until <= last < np.inf:
            continue
        x = np.union1d(np.geomspace(first, last, 300), np.linspace(first, last, 300))
        if not np.isfinite(logs := curve.loghazard(x)).all():
            continue
        name, tried = shapes.named(turns := shapes.legs(logs, LEAST_TURN)), tried + 1
        # A turn is clear if it is a fair part of the picture's height, and not at its very edge.
        seen = curve.hazard(np.linspace(max(first, until / 50), until, 50))
        legs = shapes.legs(seen / seen.max(), LEAST_TURN)
        clarity = np.abs(legs).min(initial=0.4) * (shapes.named(legs) == name)
        far = curve.loghazard(np.concatenate([first / _FAR[::-1], x, last * _FAR]))
        is_whole = shapes.named(shapes.legs(far[np.isfinite(far)], LEAST_TURN)) == name
        if name not in found or (is_whole, clarity) > (found[name].is_whole, found[name].clarity):
            is_clear = clarity > _FAINT or len(turns) < 2
            since, until = (0.0, until) if is_clear else (first, last)
            found[name] = Example(setting, curve, since, until, clarity, is_whole)
    names = [name for name, one in found.items() if one.is_whole] or found
    return {name: found[name] for name in sorted(names, key=lambda n: (n.count("-"), n))}, tried
