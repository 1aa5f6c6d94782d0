"""A survey of the shapes that a model's failure rate can take, at round parameter values."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from compoundlife.distributions.distribution import Distribution, at_parameters
from compoundlife.distributions.domains import Domain
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.distributions.models import Model
from compoundlife.errors import FitError, InputError
from compoundlife.report.shapes import Shape, moves

TAIL = 0.001  # the share of lifetimes at each end over which the shape is not judged
LEAST_TURN = 0.01  # the least change in the log of the failure rate that counts as a rise or fall
_MOST_SETTINGS = 400
_LEAST_CLARITY = 0.05  # with less, the turns need a logarithmic time axis to be seen
_FAR_FACTORS = np.exp(np.geomspace(0.01, 200, 100))  # by which times are moved into the tails
# The values that are tried, the plainest first: as distances from a domain's one finite end, as
# shares of the way across a bounded domain, and on the whole line.
_DISTANCES = (1.0, 2.0, 0.5, 5.0, 0.2, 10.0, 0.05)
_SHARES = (0.5, 0.8, 0.2, 0.95, 0.05, 0.99)
_REALS = (0.0, 1.0, -1.0, 3.0, -3.0)


class ShapeExample(NamedTuple):
    """A setting of the parameters at which the failure rate has a certain shape.

    Attributes
    ----------
    shape
        The shape over the central lifetimes.
    setting, distribution
        The parameters, and the model at them.
    since, until
        The range of time that shows the shape. If `since` is above 0, it takes a
        logarithmic axis.
    clarity
        The smallest rise or fall as a share of a linear plot's height, up to 0.4. It is 0
        if that plot would show another shape.
    is_whole
        Whether the rate takes no further turn, however far into the tails.
    """

    shape: Shape
    setting: dict[str, float]
    distribution: Distribution
    since: float
    until: float
    clarity: float
    is_whole: bool


class ShapeSurvey(NamedTuple):
    """The best example of each shape that was found, and how many settings were judged."""

    examples: list[ShapeExample]
    settings_tried: int


def survey_shapes(model: Model) -> ShapeSurvey:
    """Return the clearest example of each shape of the model's failure rate, the simplest first.

    A shape that would turn again out of view is left out, unless all of them would.
    """
    candidates = [
        example for setting in _round_settings(model) if (example := _examine(model, setting))
    ]
    shapes = sorted({example.shape for example in candidates}, key=lambda shape: shape.sort_key)
    best = [
        max(
            (example for example in candidates if example.shape == shape),
            key=lambda example: (example.is_whole, example.clarity),
        )
        for shape in shapes
    ]
    return ShapeSurvey([example for example in best if example.is_whole] or best, len(candidates))


def failure_quantiles(distribution: LifetimeDistribution, shares: list[float]) -> np.ndarray:
    """Return the times by which these shares have failed, of the units that ever do."""
    return distribution.ppf(np.multiply(shares, distribution.cdf(np.inf)))


@np.errstate(all="ignore")
def _examine(model: Model, setting: dict[str, float]) -> ShapeExample | None:
    """Return the failure rate's shape at this setting, or None if it cannot be computed there."""
    try:
        distribution = at_parameters(model, setting)
    except (InputError, FitError):  # the values do not go together
        return None
    first, until, last = failure_quantiles(distribution, [TAIL, 0.99, 1 - TAIL])
    first = max(first, 1e-12 * last)
    if not first < until <= last < np.inf:
        return None
    central = np.union1d(np.geomspace(first, last, 300), np.linspace(first, last, 300))
    logs = distribution.loghazard(central)
    if not np.isfinite(logs).all():
        return None
    shape = Shape.of_moves(moves(logs, LEAST_TURN))

    # A turn is clear if it is a fair part of a linear plot's height, and not at its very edge.
    plotted = distribution.hazard(np.linspace(max(first, until / 50), until, 50))
    visible = moves(plotted / plotted.max(), LEAST_TURN)
    clarity = np.abs(visible).min(initial=0.4) if Shape.of_moves(visible) == shape else 0.0

    everywhere = np.concatenate([first / _FAR_FACTORS[::-1], central, last * _FAR_FACTORS])
    logs = distribution.loghazard(everywhere)
    is_whole = Shape.of_moves(moves(logs[np.isfinite(logs)], LEAST_TURN)) == shape

    if clarity > _LEAST_CLARITY or len(shape.signs) < 2:
        return ShapeExample(shape, setting, distribution, 0.0, until, clarity, is_whole)
    return ShapeExample(shape, setting, distribution, first, last, clarity, is_whole)


def _round_settings(model: Model) -> list[dict[str, float]]:
    """Return every combination of round values, or a seeded choice of them, the plainest first."""
    values = {name: _round_values(domain) for name, domain in model.domains.items()}
    sizes = [len(options) for options in values.values()]
    if math.prod(sizes) <= _MOST_SETTINGS:
        choices = set(itertools.product(*map(range, sizes)))
    else:
        draws = np.random.default_rng(0).integers(sizes, size=(_MOST_SETTINGS, len(sizes)))
        choices = set(map(tuple, draws))
    return [
        {name: values[name][index] for name, index in zip(values, indices, strict=True)}
        for indices in sorted(choices, key=lambda indices: (sum(indices), indices))
    ]


def _round_values(domain: Domain) -> list[float]:
    """Return the values to try in a domain, the plainest first and any closed end last."""
    low, high = domain.lower, domain.upper
    if math.isinf(low) and math.isinf(high):
        return list(_REALS)
    if math.isfinite(high - low):
        inside = [round(low + share * (high - low), 10) for share in _SHARES]
    elif math.isfinite(low):
        inside = [low + distance for distance in _DISTANCES]
    else:
        inside = [high - distance for distance in _DISTANCES]
    return inside + [end for end in (low, high) if domain.has_edge(end)]
