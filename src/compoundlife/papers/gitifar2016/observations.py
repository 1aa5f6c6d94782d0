"""Section 3's seven observations on the simulation.

The paper describes a series system, but its fits are of the parallel one, so it may have simulated
either. An observation is decided only if both agree. Each fit climbs from the true values.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from compoundlife.audit.claims import Claim, Outcome, agreed, at_most, figures
from compoundlife.estimation.batches import fit_many
from compoundlife.estimation.newton import BOUNDARY, INTERIOR
from compoundlife.papers.gitifar2016.study import SYMBOLS
from compoundlife.simulation.design import Cell, Study
from compoundlife.simulation.sampling import draw

_TRUTH = dict.fromkeys(SYMBOLS, 1.0)
_SIZES = dict.fromkeys(range(10, 101, 10), 2000)  # and the number of samples of each
_LARGE = {1000: 400, 10_000: 100}
_LETTERS = "λβγ"
_SHARE = "at n = 10,000, as a share of that at n = 100,"


class Errors(NamedTuple):
    """A row for each size, and a column for each of λ, β and γ."""

    bias: np.ndarray
    mse: np.ndarray


def _simulate(model: str, sizes: dict[int, int]) -> Errors:
    rows = []
    for n, replicates in sizes.items():
        cell = Cell(model, _TRUTH, n)
        samples = draw(Study("gitifar2016", [cell], replicates, 1), cell, range(replicates))
        fits = fit_many(samples, model, _TRUTH)
        errors = np.array([fits.parameters[name] - _TRUTH[name] for name in SYMBOLS])
        errors = errors[:, np.isin(fits.status, [INTERIOR, BOUNDARY])]
        rows.append([errors.mean(axis=1), (errors**2).mean(axis=1)])
    return Errors(*np.transpose(rows, (1, 0, 2)))


def observations() -> Iterator[Claim]:
    systems = {"series": "lfr-poisson", "parallel": "lfr-poisson-parallel"}
    small, large = (
        {system: _simulate(model, sizes) for system, model in systems.items()}
        for sizes in (_SIZES, _LARGE)
    )
    tests: list[tuple[str, str, Callable[[Errors, Errors], tuple[Outcome, np.ndarray]]]] = [
        ("The biases are generally positive.", "share of sizes with a positive bias", _positive),
        (
            "The biases tend to 0 as n tends to infinity.",
            f"mean squared error, which bounds the squared bias, {_SHARE}",
            _vanishes,
        ),
        (
            "λ has the smallest bias.",
            "average size of the bias",
            lambda e, _: _leads(np.abs(e.bias), "λ", np.argmin),
        ),
        (
            "The mean squared errors tend to 0 as n tends to infinity.",
            f"mean squared error {_SHARE}",
            _vanishes,
        ),
        (
            "λ has the smallest mean squared error.",
            "average mean squared error",
            lambda e, _: _leads(e.mse, "λ", np.argmin),
        ),
        (
            "β has the largest mean squared error.",
            "average mean squared error",
            lambda e, _: _leads(e.mse, "β", np.argmax),
        ),
        (
            "From n = 60 the biases and mean squared errors are reasonably small.",
            "largest root mean squared error from n = 60, where the true values are 1,",
            _small,
        ),
    ]
    for number, (claim, measure, test) in enumerate(tests, 1):
        (first, series), (second, parallel) = (test(small[s], large[s]) for s in systems)
        evidence = (
            f"For λ, β and γ, the {measure} is {figures(series, '.2f')} in the series system that "
            f"the paper describes, and {figures(parallel, '.2f')} in the parallel one that it fits."
        )
        if first is not None and second is not None and first != second:
            evidence += f" So it holds for the {'series' if first else 'parallel'} system alone."
        yield Claim(f"Section 3, observation {number}", claim, agreed(first, second), evidence)


def _positive(errors: Errors, _: Errors) -> tuple[Outcome, np.ndarray]:
    shares = (errors.bias > 0).mean(axis=0)
    return at_most(1 - shares.min(), 0.25, 0.5), shares


def _vanishes(errors: Errors, large: Errors) -> tuple[Outcome, np.ndarray]:
    """No finite n can refute a limit, so at worst this is undecided."""
    falls = np.diff([errors.mse[-1], *large.mse], axis=0) < 0
    return bool(falls.all()) or None, large.mse[-1] / errors.mse[-1]


def _leads(values: np.ndarray, letter: str, pick: Callable) -> tuple[Outcome, np.ndarray]:
    """On average over the sizes, and at most of them."""
    index, averages = _LETTERS.index(letter), values.mean(axis=0)
    return agreed(pick(averages) == index, (pick(values, axis=1) == index).mean() > 0.5), averages


def _small(errors: Errors, _: Errors) -> tuple[Outcome, np.ndarray]:
    """Small beside the true values, or beside the largest error that the paper's figure shows."""
    late = errors.mse[np.array(list(_SIZES)) >= 60].max(axis=0)
    beside_figure = at_most(late.max() / errors.mse.max(), 0.1, 0.5)
    return agreed(at_most(np.sqrt(late.max()), 0.25, 1), beside_figure), np.sqrt(late)
