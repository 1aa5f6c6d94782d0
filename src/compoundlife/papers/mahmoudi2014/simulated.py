"""Tables 1-4."""

from typing import Any

from compoundlife.papers.mahmoudi2014.study import NAMES, PAIRS
from compoundlife.presentation.tables import Column, Row, Table

_HATS = {"a": "a\u0302", "b": "b\u0302", "theta": "θ̂"}
SINGLE = {"ae": "AE", "bias": "Bias", "sim_std": "Sim.std", "em_std": "EM.std"}
PAIRED = {"sim_cov": "Sim.Cov", "em_cov": "EM.Cov"}


def em_table(model: str, half: int, summary: list[Row], design: dict[str, Any]) -> Table:
    """The smaller (half 0) or larger half of the sample sizes."""
    middle = (len(design["sizes"]) + 1) // 2
    sizes = design["sizes"][middle:] if half else design["sizes"][:middle]
    statistics = [
        (f"{key}_{name}", _HATS[name], group) for key, group in SINGLE.items() for name in NAMES
    ]
    statistics += [
        (f"{key}_{first}_{second}", f"({_HATS[first]}, {_HATS[second]})", group)
        for key, group in PAIRED.items()
        for first, second in PAIRS
    ]
    columns = [
        Column("n", "n", "d"),
        *(Column(name, name.replace("theta", "θ"), "g", "Parameter") for name in NAMES),
        *(Column(key, label, ".4f", group, f"{key}_mcse") for key, label, group in statistics),
        Column("boundary", "Edge", "d", "Samples"),
        Column("no_information", "No SE", "d", "Samples"),
        Column("failed", "Failed", "d", "Samples"),
    ]
    return Table(
        f"EM estimates for {'LFRG' if model == 'lfr-geometric' else 'LFRP'}, from "
        f"{design['replicates']:,} samples a row: their average (AE), bias, standard deviation "
        "and covariances, and the averages of Louis's standard errors and covariances.",
        columns,
        [row for row in summary if row["model"] == model and row["n"] in sizes],
        [
            "Monte Carlo standard errors are in brackets. EM starts at the true values and stops "
            f"when no parameter moves by {design['tolerance']:g}; that need not be a maximum.",
            "Edge: EM stopped at a = 0 or b = 0. No SE: Louis's information was not positive "
            "definite. Both kinds enter AE, Bias, Sim.std and Sim.Cov at their values; EM.std and "
            "EM.Cov average the samples in which the entry exists. Failed: EM did not stop, and "
            "the sample is left out.",
            "A nearly singular information matrix gives a huge variance, so a few samples "
            "dominate EM.std and EM.Cov. The study's summary file also has the median errors.",
        ],
    )
