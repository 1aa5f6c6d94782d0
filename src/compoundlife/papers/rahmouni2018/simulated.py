"""Table 3, and its companion."""

from typing import Any

from compoundlife.report.tables import Column, Row, Table

METHODS = {"ml": "Maximum likelihood", "moments": "Method of moments", "bayes": "Bayesian method"}
STATISTICS = {
    "var_p": "var(p\u0302)",
    "var_theta": "var(θ̂)",
    "mse_p": "MSE(p\u0302)",
    "mse_theta": "MSE(θ̂)",
}
_SETTING = [
    Column("n", "n", "d"),
    Column("k", "k", "d"),
    Column("p"),
    Column("theta"),
    Column(label="(p; θ)", form=lambda row: f"({row['p']:g}; {row['theta']:g})"),
]
_COUNTS = {
    "ml_boundary": "At p = 0",
    "moments_no_solution": "No solution",
    "ml_no_maximum": "No maximum",
    "ml_failed": "Failed",
    "moments_left_out": "Too spread",
}


def estimator_table(summary: list[Row], design: dict[str, Any]) -> Table:
    statistics = [c for one in _statistics(False) for c in (one, Column(f"{one.key}_mcse"))]
    return Table(
        f"Variance and mean squared error of three estimators of EGTL's parameters, from "
        f"{design['replicates']:,} samples a row.",
        [*_SETTING, *statistics, *map(Column, _COUNTS)],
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
    counts = [Column(key, label, "d", "Samples") for key, label in _COUNTS.items()]
    return Table(
        f"Table 3 with its Monte Carlo standard errors, in brackets, and how the "
        f"{design['replicates']:,} samples of each row ended.",
        [*_SETTING, *_statistics(True), *counts],
        summary,
        [
            "At p = 0: the likelihood is highest on that edge, and the sample enters there. No "
            "solution: no p matches the sample's moments.",
            "Left out of a method's columns: likelihoods with no maximum, failed fits, and samples "
            "too spread for the method of moments.",
        ],
    )


def _statistics(with_errors: bool) -> list[Column]:
    return [
        Column(f"{method}_{key}", label, ".4f", group, f"{method}_{key}_mcse" * with_errors)
        for method, group in METHODS.items()
        for key, label in STATISTICS.items()
    ]
