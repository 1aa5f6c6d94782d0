"""The printed tables, and what each should hold."""

import dataclasses
import math

from compoundlife.audit.causes import Cause, RootError, Symptom
from compoundlife.audit.printed import Span
from compoundlife.audit.values import Ceiling, Expectations, Expected, MonteCarloMargins
from compoundlife.papers.audited import NOT_SIMULATED, Compared, PrintedFits, Sources
from compoundlife.papers.rahmouni2018 import layout
from compoundlife.papers.rahmouni2018.tables import MODELS
from compoundlife.report.csv_files import Row

_REPLICATES = 1000  # in the paper's study
_UNPLACED = Expected(
    value=math.nan,
    remark="The extraction lost one of this method's four values, so this one has no column.",
    simulated=True,
    unreadable=True,
)


def study(sources: Sources) -> Expectations:
    """Return what Table 3 should hold: each method's variances and mean squared errors."""
    cells = sum(bool(text) for row in sources.grid("table3")[1:] for text in row[layout.KEYS :])
    unplaced = {name: _UNPLACED for method in layout.METHODS for name in layout.unplaced(method)}
    return {
        tuple(f"{row[key]:g}" for key in ("n", "k", "p", "theta")): unplaced
        | {
            heading: _expected(row, key, MonteCarloMargins(row["replicates"], _REPLICATES, cells))
            for key, heading in layout.HEADINGS.items()
        }
        for row in sources.summary()
    }


def _expected(row: Row, key: str, margins: MonteCarloMargins) -> Expected:
    """Return the expectation of one cell, from its key in a row of our study's summary."""
    method, _, statistic = key.partition("_")
    expected = margins.expected(row[key], row[f"{key}_mcse"], row[key])
    if method == "bayes":
        remark = "The paper does not give its prior, so the value computed here cannot refute it."
        expected = dataclasses.replace(
            expected, allowed=Span(-math.inf, math.inf), is_weak=True, remark=remark
        )
    elif method == "moments":
        expected = _any_treatment(expected, row, statistic, margins)
    error = RootError(
        (Symptom.UNEXPLAINED, method),
        f"Some values under {layout.METHODS[method]} differ from the study's, for no known cause.",
    )
    return dataclasses.replace(expected, ceiling=_ceiling(statistic, row["p"]), error=error)


def _any_treatment(
    at_edge: Expected, row: Row, statistic: str, margins: MonteCarloMargins
) -> Expected:
    """Return the expectation for the method of moments, however unsolvable samples were treated.

    The paper does not say what became of them, so they are allowed any p. By (24), theta then lies
    between 0 and its value at p = 0, which is where they enter `at_edge`.
    """
    symbol = statistic.partition("_")[2]
    share = row["moments_no_solution"] / row["replicates"]
    solved, squares = (
        margins.expected(row[key], row[f"{key}_mcse"], row[key]).span
        for key in (f"moments_solved_{statistic}", f"moments_solved_mse_{symbol}")
    )
    farthest = max(row["p"], 1 - row["p"]) if symbol == "p" else row["theta"]
    ends = ((1 - share) * solved.low, (1 - share) * squares.high + share * farthest**2)
    allowed = Span.of([*at_edge.span, *solved, *ends])
    remark = f"The range allows any p for the {share:.0%} of samples that have no solution."
    is_weak = not allowed.width <= at_edge.value
    return dataclasses.replace(at_edge, allowed=allowed, is_weak=is_weak, remark=remark)


def _ceiling(statistic: str, p: float) -> Ceiling | None:
    """Return the most that a statistic of estimates between 0 and 1 can be, or None for theta's."""
    if statistic == "var_p":
        what, most = "variances", 0.25 * _REPLICATES / (_REPLICATES - 1)
    elif statistic == "mse_p":
        what, most = "mean squared errors", max(p, 1 - p) ** 2
    else:
        return None
    text = f"Some {what} of p are larger than any estimate between 0 and 1 can have."
    return Ceiling(most, RootError((Cause.IMPOSSIBLE_VALUE, statistic), text))


TABLES = [
    Compared("3", "table3", layout.KEYS, study, NOT_SIMULATED, layout.recover),
    *(PrintedFits("6", f"table6_{name}", name, MODELS) for name in ("brakes", "yarn")),
]
