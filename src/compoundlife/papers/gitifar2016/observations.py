"""Section 3's seven observations on the simulation.

The paper describes a series system, but its fits are of the parallel one, so it may have simulated
either. An observation is decided only if both agree. Each fit starts at the true values.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from compoundlife.audit.claims import Claim, Outcome, agreed, at_most, figures
from compoundlife.estimation.batches import fit_many
from compoundlife.estimation.diagnosis import BOUNDARY, INTERIOR
from compoundlife.papers.gitifar2016.study import SYMBOLS
from compoundlife.simulation.sampling import draw
from compoundlife.simulation.sampling_plan import Cell, SamplingPlan

_TRUTH = dict.fromkeys(SYMBOLS, 1.0)
_SIZES = dict.fromkeys(range(10, 101, 10), 2000)  # and the number of samples of each
_LARGE = {1000: 400, 10_000: 100}
_LETTERS = "λβγ"
_SHARE = "at n = 10,000, as a share of that at n = 100,"


class _Accuracy(NamedTuple):
    """The estimates' errors, with a row for each sample size and a column for λ, β and γ."""

    bias: np.ndarray
    mse: np.ndarray


# An observation's outcome for one system, and the figure behind it for each parameter.
_Result = tuple[Outcome, np.ndarray]


def _simulate(model: str, sizes: dict[int, int]) -> _Accuracy:
    """Return the bias and mean squared error of the fits that have a maximum, at each size."""
    rows = []
    for n, replicates in sizes.items():
        cell = Cell(model, _TRUTH, n)
        samples = draw(SamplingPlan("gitifar2016", [cell], replicates, 1), cell, range(replicates))
        fits = fit_many(samples, model, _TRUTH)
        errors = np.array([fits.parameters[name] - _TRUTH[name] for name in SYMBOLS])
        errors = errors[:, np.isin(fits.status, [INTERIOR, BOUNDARY])]
        rows.append([errors.mean(axis=1), (errors**2).mean(axis=1)])
    return _Accuracy(*np.transpose(rows, (1, 0, 2)))


def observations() -> Iterator[Claim]:
    """Yield the seven observations, judged by a simulation of each system."""
    systems = {"series": "lfr-poisson", "parallel": "lfr-poisson-parallel"}
    small, large = (
        {system: _simulate(model, sizes) for system, model in systems.items()}
        for sizes in (_SIZES, _LARGE)
    )
    tests: list[tuple[str, str, Callable[[_Accuracy, _Accuracy], _Result]]] = [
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
        in_series, series = test(small["series"], large["series"])
        in_parallel, parallel = test(small["parallel"], large["parallel"])
        evidence = (
            f"For λ, β and γ, the {measure} is {figures(series, '.2f')} in the series system that "
            f"the paper describes, and {figures(parallel, '.2f')} in the parallel one that it fits."
        )
        if in_series is not None and in_parallel is not None and in_series != in_parallel:
            evidence += (
                f" So it holds for the {'series' if in_series else 'parallel'} system alone."
            )
        where = f"Section 3, observation {number}"
        yield Claim(where, claim, agreed(in_series, in_parallel), evidence)


def _positive(errors: _Accuracy, _: _Accuracy) -> _Result:
    """Return whether each bias is positive at most sizes, and the shares at which it is."""
    shares = (errors.bias > 0).mean(axis=0)
    return at_most(1 - shares.min(), 0.25, 0.5), shares


def _vanishes(errors: _Accuracy, large: _Accuracy) -> _Result:
    """Return whether the mean squared errors keep falling, and the share of each that is left.

    No finite n can refute a limit, so at worst this is undecided.
    """
    falls = np.diff([errors.mse[-1], *large.mse], axis=0) < 0
    return bool(falls.all()) or None, large.mse[-1] / errors.mse[-1]


def _leads(values: np.ndarray, letter: str, pick: Callable) -> _Result:
    """Return whether `pick` finds this parameter on average and at most sizes, and the means."""
    index, averages = _LETTERS.index(letter), values.mean(axis=0)
    return agreed(pick(averages) == index, (pick(values, axis=1) == index).mean() > 0.5), averages


def _small(errors: _Accuracy, _: _Accuracy) -> _Result:
    """Return whether the errors are small from n = 60, and their largest roots.

    That may mean small beside the true values, or beside the largest error in the paper's figure.
    """
    late = errors.mse[np.array(list(_SIZES)) >= 60].max(axis=0)
    beside_figure = at_most(late.max() / errors.mse.max(), 0.1, 0.5)
    return agreed(at_most(np.sqrt(late.max()), 0.25, 1), beside_figure), np.sqrt(late)
