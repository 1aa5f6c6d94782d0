"""Tables 1-4, and their companions."""

from typing import Any

from compoundlife.papers.mahmoudi2014.study import NAMES, PAIRS
from compoundlife.papers.mahmoudi2014.tables import HATS
from compoundlife.report.tables import Column, Row, Table

SINGLE = {"ae": "AE", "bias": "Bias", "sim_std": "Sim.std", "em_std": "EM.std"}
PAIRED = {"sim_cov": "Sim.Cov", "em_cov": "EM.Cov"}
_SETTING = [
    Column("n", "n", "d"),
    *(Column(name, name.replace("theta", "θ"), ".1f", "Parameter") for name in NAMES),
]
_COUNTS = {"boundary": "Edge", "no_information": "No SE", "failed": "Failed"}


def em_table(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> Table:
    statistics = _statistics(SINGLE, PAIRED)
    return Table(
        f"EM estimates for {_describe(model, half, design)}: their average (AE), bias, standard "
        "deviation and covariances, and the averages of Louis's standard errors and covariances.",
        [
            *_SETTING,
            *(c for one in statistics for c in (one, Column(f"{one.key}_mcse"))),
            *map(Column, _COUNTS),
        ],
        _rows(model, half, summary, design),
        [
            f"EM starts at the true values and stops when no parameter moves by "
            f"{design['tolerance']:.10f}".rstrip("0")
            + "; that need not be a maximum.",
            "EM.std and EM.Cov use Louis's formulas without the paper's misprints. A nearly "
            "singular information matrix gives a huge variance, so a few samples dominate them. "
            "The companion table has their medians, and the Monte Carlo errors.",
        ],
    )


def companion(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> Table:
    single = SINGLE | {"em_std_median": "Median EM.std", "as_printed_std": "EM.std as printed"}
    paired = PAIRED | {"as_printed_cov": "EM.Cov as printed"}
    slips = (
        ", and two slips inferred from its numbers: E(Z | x) is not squared in the variance, and "
        "the last two terms of c₃₃ are at the true θ"
    ) * (model == "lfr-poisson")
    return Table(
        f"Monte Carlo errors and further summaries of the EM estimates for "
        f"{_describe(model, half, design)}.",
        [
            *_SETTING,
            *_statistics(single, paired, with_errors=True),
            *(Column(key, label, "d", "Samples") for key, label in _COUNTS.items()),
        ],
        _rows(model, half, summary, design),
        [
            "Monte Carlo standard errors are in brackets.",
            f"As printed: from equations (22) and (23) with five of the paper's misprints{slips}. "
            "The matrices are averaged before the roots are taken; a negative average has none.",
            "Edge: EM stopped at a = 0 or b = 0. No SE: Louis's information was not positive "
            "definite. Both kinds enter AE, Bias, Sim.std and Sim.Cov at their values; EM.std and "
            "EM.Cov average the samples in which the entry exists. Failed: EM did not stop, and "
            "the sample is left out.",
        ],
    )


def _statistics(
    single: dict[str, str], paired: dict[str, str], with_errors: bool = False
) -> list[Column]:
    entries = [(f"{k}_{name}", HATS[name], group) for k, group in single.items() for name in NAMES]
    entries += [
        (f"{key}_{first}_{second}", f"({HATS[first]}, {HATS[second]})", group)
        for key, group in paired.items()
        for first, second in PAIRS
    ]
    return [
        Column(key, label, ".4f", group, f"{key}_mcse" * with_errors)
        for key, label, group in entries
    ]


def _sizes(half: int, design: dict[str, Any]) -> list[int]:
    """The smaller (half 0) or larger half of the sample sizes."""
    middle = (len(design["sizes"]) + 1) // 2
    return design["sizes"][middle:] if half else design["sizes"][:middle]


def _rows(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> list[Row]:
    return [row for row in summary if row["model"] == model and row["n"] in _sizes(half, design)]


def _describe(model: str, half: int, design: dict[str, Any]) -> str:
    sizes = ", ".join(map(str, _sizes(half, design)))
    label = "LFRG" if model == "lfr-geometric" else "LFRP"
    return f"{label} at n = {sizes}, from {design['replicates']:,} samples a row"
