"""The printed tables, and what each should hold."""

import dataclasses
import math
from collections.abc import Iterator
from itertools import product

from scipy.special import chdtrc

from compoundlife.audit.causes import (
    Cause,
    NumberLabel,
    RootError,
    Symptom,
    negative_theta,
    unexplained_error,
)
from compoundlife.audit.printed import Span
from compoundlife.audit.values import Expectations, Expected, MonteCarloMargins, Rival
from compoundlife.papers.audited import NOT_SIMULATED, Compared, PrintedFits, Sources
from compoundlife.papers.mahmoudi2014 import tables
from compoundlife.papers.mahmoudi2014.information import PARAMETERS
from compoundlife.papers.mahmoudi2014.simulated import PAIR_STATISTICS, PARAMETER_STATISTICS
from compoundlife.papers.mahmoudi2014.study import PAIRS
from compoundlife.report.csv_files import Row

REPLICATES = 1000  # in the paper's study
_FROM_INFORMATION = ("em_std", "em_cov")  # of the summary's statistics; the others are of estimates
_MISPRINTS = "equations (22) and (23) with five of their misprints"
# Each model's label, and how the paper computed its information matrix.
_AS_PRINTED = {
    "lfr-geometric": ("LFRG", f"It comes from {_MISPRINTS}."),
    "lfr-poisson": (
        "LFRP",
        f"It is given by {_MISPRINTS}, and two slips inferred from the numbers: E(Z | x) is not "
        "squared in the variance, and the last two terms of c₃₃ are at the true θ.",
    ),
}


def heading(group: str, *names: str) -> str:
    """Return the heading of a column of Tables 1-4, such as "Bias θ" or "EM.Cov (a,b)"."""
    entry = names[0] if len(names) == 1 else f"({','.join(names)})"
    return f"{group} {entry}".replace("theta", "θ")


def _study(model: str, sources: Sources) -> Expectations:
    """Return what one model's simulated tables should hold, by our own study."""
    grids = [sources.grid(f"table{i}") for i in (1, 2, 3, 4)]
    cells = sum(len(row[4:]) for grid in grids for row in grid[1:])
    return {
        tuple(f"{row[key]:g}" for key in ("n", *PARAMETERS)): dict(
            _row(row, MonteCarloMargins(row["replicates"], REPLICATES, cells))
        )
        for row in sources.summary()
        if row["model"] == model
    }


def _row(row: Row, margins: MonteCarloMargins) -> Iterator[tuple[str, Expected]]:
    """Yield the heading and the expectation of each cell, from one row of our study's summary."""
    label, _ = _AS_PRINTED[row["model"]]
    entries = [
        *product(PARAMETER_STATISTICS.items(), zip(PARAMETERS)),
        *product(PAIR_STATISTICS.items(), PAIRS),
    ]
    for (kind, group), names in entries:
        is_from_information = kind in _FROM_INFORMATION
        key = "_".join((kind, *names))
        spread = "em_std_median" if is_from_information else "sim_std"
        scale = math.prod(row[f"{spread}_{name}"] for name in names)
        expected = margins.expected(row[key], row[f"{key}_mcse"], scale)
        if is_from_information:
            expected = _from_information(expected, row, key, names, margins)
        what = "errors from the information" if is_from_information else "simulated estimates"
        error = RootError(
            (Symptom.UNEXPLAINED, label, spread),
            f"Some of {label}'s {what} differ, for no known cause.",
        )
        yield heading(group, *names), dataclasses.replace(expected, error=error)


def _from_information(
    louis: Expected, row: Row, key: str, names: tuple[str, ...], margins: MonteCarloMargins
) -> Expected:
    """Return the expectation by Louis's formulas, with the paper's own information as a rival."""
    allowed = louis.span
    as_printed = key.replace("em_", "as_printed_")
    if len(names) == 1:  # a few huge errors make Louis's average uncertain, but can only raise it
        floor = f"em_std_capped_{names[0]}"
        allowed = Span(
            max(allowed.low, row[floor] - margins.of(row[f"{floor}_mcse"])), allowed.high
        )
    scale = math.prod(row[f"as_printed_std_{name}"] for name in names)
    if margins.is_weak(row[f"{as_printed}_mcse"], scale):
        return dataclasses.replace(louis, allowed=allowed)
    label, detail = _AS_PRINTED[row["model"]]
    detail += " Louis's average is unsteady, as a few samples dominate it"
    detail += f"; his median is {row[f'em_std_median_{names[0]}']:.3g}." if len(names) == 1 else "."
    error = RootError(
        (Cause.WRONG_INFORMATION, label),
        f"{label}'s EM.std and EM.Cov come from a wrong information matrix.",
    )
    rival = Rival(
        row[as_printed],
        (Cause.WRONG_INFORMATION,),
        error,
        detail,
        margins.of(row[f"{as_printed}_mcse"]),
    )
    remark = f"The information as the paper computed it gives {row[as_printed]:.4f}."
    return dataclasses.replace(louis, allowed=allowed, rivals=[rival], remark=remark)


def geometric(sources: Sources) -> Expectations:
    """Return what Tables 1 and 2 should hold: the simulation of LFRG."""
    return _study("lfr-geometric", sources)


def poisson(sources: Sources) -> Expectations:
    """Return what Tables 3 and 4 should hold: the simulation of LFRP."""
    return _study("lfr-poisson", sources)


def ratio_tests(sources: Sources) -> Expectations:
    """Return what Table 6 should hold: the likelihood-ratio tests of LFRG's special cases."""
    data = sources.dataset("leukemia")
    _, *printed_lines = sources.grid("table6")
    header, *fits = sources.grid("table5")
    column = header.index("-2log L")
    deviance = {row[0]: float(row[column]) for row in fits if row[0]}
    expectations: dict[tuple[str, ...], dict[str, Expected]] = {}
    series, extended = (
        tables.likelihood_ratio_tests(data, negative_theta=side).rows for side in (False, True)
    )
    for stated, other, line in zip(series, extended, printed_lines, strict=True):
        label = stated["distribution"]
        carried = {
            "minus_loglik": deviance[label] / 2,
            "statistic": deviance[label] - deviance["LFRG"],
        }
        row = {
            name: Expected(
                value=stated[key],
                rivals=[
                    _with_negative_theta(other[key], label if key == "minus_loglik" else "LFRG"),
                    _from_table5(carried[key], label, deviance[label], 2 * other["minus_loglik"]),
                ],
            )
            for name, key in (("-log L", "minus_loglik"), ("Λ", "statistic"))
            if key in stated
        }
        if "df" in stated:
            tail = chdtrc(stated["df"], float(line[2]))
            row["df"] = Expected(value=stated["df"])
            row["P-value"] = Expected(
                value=stated["p_value_chi2"],
                rivals=[_with_negative_theta(other["p_value_chi2"], "LFRG")],
                remark=f"The printed Λ has a χ² tail of {tail:.2g}. "
                f"With θ allowed to be negative, the true one has {other['p_value_chi2']:.2g}.",
                error=RootError(
                    (Symptom.INCONSISTENT, "table6"),
                    "Table 6's p-values are not the χ² tails of its statistics.",
                ),
                p_value=other["p_value_chi2"],
            )
        expectations[(label,)] = row
    return expectations


def _with_negative_theta(value: float, label: str) -> Rival:
    detail = "It is the value with θ allowed to be negative."
    return Rival(value, (Cause.PARALLEL_FOR_SERIES,), negative_theta(label), detail)


def _from_table5(value: float, label: str, deviance: float, right: float) -> Rival:
    """Return the rival that a cell is computed from Table 5, whose `deviance` should be `right`."""
    if abs(deviance - right) > 0.1:
        error = unexplained_error(NumberLabel(label, "-2log L", f"{deviance:.1f}"))
    else:
        text = "Table 6 is computed from Table 5's rounded likelihoods."
        error = RootError((Cause.CARRIED_OVER, "table5"), text, is_harmless=True)
    return Rival(value, (Cause.CARRIED_OVER,), error, "It follows from Table 5 as printed.")


TABLES = [
    *(Compared(str(i), f"table{i}", 4, geometric, NOT_SIMULATED) for i in (1, 2)),
    *(Compared(str(i), f"table{i}", 4, poisson, NOT_SIMULATED) for i in (3, 4)),
    PrintedFits("5", "table5", "leukemia"),
    Compared("6", "table6", 1, ratio_tests),
]
