"""Tables 1-4 and their companions: the simulation of the paper's EM estimates.

Each model has two tables. `half` is 0 for the smaller sample sizes, and 1 for the larger.
"""

from typing import Any

from compoundlife.papers.builders.descriptive_tables import with_errors_below, with_errors_in_csv
from compoundlife.papers.mahmoudi2014.information import PARAMETERS
from compoundlife.papers.mahmoudi2014.models import HATS
from compoundlife.papers.mahmoudi2014.study import PAIRS
from compoundlife.report.csv_files import Row
from compoundlife.report.tables import Column, Table

# The paper's headings, by the summary's keys: for each parameter, and for each pair of them.
PARAMETER_STATISTICS = {"ae": "AE", "bias": "Bias", "sim_std": "Sim.std", "em_std": "EM.std"}
PAIR_STATISTICS = {"sim_cov": "Sim.Cov", "em_cov": "EM.Cov"}
_SETTING_COLUMNS = [
    Column("n", "n", "d"),
    Column("a", "a", ".1f", "Parameter"),
    Column("b", "b", ".1f", "Parameter"),
    Column("theta", "θ", ".1f", "Parameter"),
]
_COUNTS = {"boundary": "Edge", "no_information": "No SE", "failed": "Failed"}


def em_table(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> Table:
    """Return one of Tables 1-4. The Monte Carlo errors and the outcomes are in its CSV alone."""
    columns = [
        *_SETTING_COLUMNS,
        *with_errors_in_csv(_statistic_columns(PARAMETER_STATISTICS, PAIR_STATISTICS)),
        *map(Column, _COUNTS),
    ]
    tolerance = f"{design['tolerance']:.10f}".rstrip("0")
    notes = [
        f"EM starts at the true values and stops when no parameter moves by {tolerance}; that "
        "need not be a maximum.",
        "EM.std and EM.Cov use Louis's formulas without the paper's misprints. A nearly "
        "singular information matrix gives a huge variance, so a few samples dominate them. "
        "The companion table has their medians, and the Monte Carlo errors.",
    ]
    caption = (
        f"EM estimates for {_describe(model, half, design)}: their average (AE), bias, standard "
        "deviation and covariances, and the averages of Louis's standard errors and covariances."
    )
    return Table(caption, columns, _rows(model, half, summary, design), notes)


def companion(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> Table:
    """Return the same table with its Monte Carlo errors, and the misprinted formulas' values."""
    single = PARAMETER_STATISTICS | {
        "em_std_median": "Median EM.std",
        "as_printed_std": "EM.std as printed",
    }
    paired = PAIR_STATISTICS | {"as_printed_cov": "EM.Cov as printed"}
    columns = [
        *_SETTING_COLUMNS,
        *with_errors_below(_statistic_columns(single, paired)),
        *(Column(key, label, "d", "Samples") for key, label in _COUNTS.items()),
    ]
    slips = "five of the paper's misprints"
    if model == "lfr-poisson":
        slips += (
            ", and two slips inferred from its numbers: E(Z | x) is not squared in the variance, "
            "and the last two terms of c₃₃ are at the true θ"
        )
    notes = [
        "Monte Carlo standard errors are in brackets.",
        f"As printed: from equations (22) and (23) with {slips}. "
        "The matrices are averaged before the roots are taken; a negative average has none.",
        "Edge: EM stopped at a = 0 or b = 0. No SE: Louis's information was not positive "
        "definite. Both kinds enter AE, Bias, Sim.std and Sim.Cov at their values; EM.std and "
        "EM.Cov average the samples in which the entry exists. Failed: EM did not stop, and "
        "the sample is left out.",
    ]
    caption = (
        "Monte Carlo errors and further summaries of the EM estimates for "
        f"{_describe(model, half, design)}."
    )
    return Table(caption, columns, _rows(model, half, summary, design), notes)


def _statistic_columns(single: dict[str, str], paired: dict[str, str]) -> list[Column]:
    """Return a group of columns for each statistic: one for each parameter, or for each pair."""
    columns = [
        Column(f"{key}_{name}", HATS[name], ".4f", heading)
        for key, heading in single.items()
        for name in PARAMETERS
    ]
    columns += [
        Column(f"{key}_{first}_{second}", f"({HATS[first]}, {HATS[second]})", ".4f", heading)
        for key, heading in paired.items()
        for first, second in PAIRS
    ]
    return columns


def _sizes(half: int, design: dict[str, Any]) -> list[int]:
    middle = (len(design["sizes"]) + 1) // 2
    return design["sizes"][middle:] if half else design["sizes"][:middle]


def _rows(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> list[Row]:
    return [row for row in summary if row["model"] == model and row["n"] in _sizes(half, design)]


def _describe(model: str, half: int, design: dict[str, Any]) -> str:
    sizes = ", ".join(map(str, _sizes(half, design)))
    label = "LFRG" if model == "lfr-geometric" else "LFRP"
    return f"{label} at n = {sizes}, from {design['replicates']:,} samples a row"
