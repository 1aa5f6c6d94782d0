"""Table 3 and its companion: the simulation of three estimators of EGTL's parameters."""

from typing import Any

from compoundlife.papers.builders.descriptive_tables import with_errors_below, with_errors_in_csv
from compoundlife.report.csv_files import Row
from compoundlife.report.tables import Column, Table

METHODS = {"ml": "Maximum likelihood", "moments": "Method of moments", "bayes": "Bayesian method"}
STATISTICS = {
    "var_p": "var(p\u0302)",
    "var_theta": "var(θ̂)",
    "mse_p": "MSE(p\u0302)",
    "mse_theta": "MSE(θ̂)",
}
_SETTING_COLUMNS = [
    Column("n", "n", "d"),
    Column("k", "k", "d"),
    Column("p"),
    Column("theta"),
    Column(label="(p; θ)", form=lambda row: f"({row['p']:g}; {row['theta']:g})"),
]
_STATISTIC_COLUMNS = [
    Column(f"{method}_{key}", label, ".4f", group)
    for method, group in METHODS.items()
    for key, label in STATISTICS.items()
]
_COUNTS = {
    "ml_boundary": "At p = 0",
    "moments_no_solution": "No solution",
    "ml_no_maximum": "No maximum",
    "ml_failed": "Failed",
    "moments_left_out": "Too spread",
}


def estimator_table(summary: list[Row], design: dict[str, Any]) -> Table:
    """Return Table 3. The Monte Carlo errors and the counts of outcomes are in its CSV alone."""
    return Table(
        f"Variance and mean squared error of three estimators of EGTL's parameters, from "
        f"{design['replicates']:,} samples a row.",
        [*_SETTING_COLUMNS, *with_errors_in_csv(_STATISTIC_COLUMNS), *map(Column, _COUNTS)],
        summary,
        [
            "A sample less spread than the family allows has no moment estimate. It enters at "
            "p = 0, with the θ that matches its mean; the paper does not say how it treats these.",
            "Bayes estimates are posterior means, with p uniform on (0, 1) and θ gamma with shape "
            "{shape:g} and rate {rate:g}. The paper does not give its gamma prior; this one was "
            "chosen here.".format(**design["prior"]),
            "The companion table has the Monte Carlo errors, and how the samples ended.",
        ],
    )


def companion(summary: list[Row], design: dict[str, Any]) -> Table:
    """Return Table 3 again, printed with its Monte Carlo errors and the counts of outcomes."""
    counts = [Column(key, label, "d", "Samples") for key, label in _COUNTS.items()]
    return Table(
        f"Table 3 with its Monte Carlo standard errors, in brackets, and how the "
        f"{design['replicates']:,} samples of each row ended.",
        [*_SETTING_COLUMNS, *with_errors_below(_STATISTIC_COLUMNS), *counts],
        summary,
        [
            "At p = 0: the likelihood is highest on that edge, and the sample enters there. No "
            "solution: no p matches the sample's moments.",
            "Left out of a method's columns: likelihoods with no maximum, failed fits, and samples "
            "too spread for the method of moments.",
        ],
    )
