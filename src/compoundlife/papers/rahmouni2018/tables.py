"""Table 6: EGTL at the first four failures, the gamma and the Weibull, fitted to two data sets."""

from compoundlife.data.datasets import Dataset
from compoundlife.estimation.diagnosis import BOUNDARY
from compoundlife.estimation.results import Fit
from compoundlife.papers.builders.fit_rows import (
    criteria,
    estimates,
    statistics_of_fit,
    status_notes,
)
from compoundlife.papers.stored_fits import fit_of
from compoundlife.report.csv_files import Row
from compoundlife.report.number_formats import number
from compoundlife.report.tables import Column, Table

MODELS = {
    "First order (k=1)": "egtl-k1",
    "Second order (k=2)": "egtl-k2",
    "Third order (k=3)": "egtl-k3",
    "Fourth order (k=4)": "egtl-k4",
    "Gamma": "gamma",
    "Weibull": "weibull",
}


def fits(brakes: Dataset, yarn: Dataset) -> Table:
    """Return Table 6, with a block of rows for each data set."""
    rows: list[Row] = []
    to_note = []
    for data, rate_per in ((brakes, 1000), (yarn, 100)):
        for label, model in MODELS.items():
            fit = fit_of(data, model)
            row = {"data": f"{data.title} (n = {len(data.values)})", "distribution": label}
            rows.append(
                row
                | _papers_parameters(fit, rate_per)
                | criteria(fit)
                | statistics_of_fit(fit, data.times)
            )
            if fit.status != BOUNDARY:  # which has a note of its own below
                to_note.append((f"{label} on {data.title}", fit))
    columns = [
        Column("distribution", "Distributions"),
        Column("p", "p\u0302", _p_or_pair),
        Column("theta", "θ̂", ".2e"),
        Column("ks", "K-S value", ".4f"),
        Column("ks_p", "p-value", ".4f"),
        *map(Column, ("scaled_rate", "shape", "minus_loglik", "model", "status")),
    ]
    notes = [
        "Gamma and Weibull show (rate; shape), with the rate per 1,000 hours for the brakes and "
        "per 100 cycles for the yarn.",
        "Where p is 0 the maximum is on that edge: the system has exactly k components.",
        "K-S is the two-sided statistic. Its p-value is asymptotic, and ignores that the "
        "parameters were estimated.",
        *status_notes(to_note),
    ]
    caption = "Maximum-likelihood fits and their distance from the data."
    return Table(caption, columns, rows, notes, section="data")


def _papers_parameters(fit: Fit, rate_per: float) -> dict[str, float]:
    """Return EGTL's p and θ; or a rival's shape, and its rate per `rate_per` units of time."""
    values = estimates(fit)
    if "theta" in values:
        return {"p": values["theta"], "theta": values["rate"]}
    return {"scaled_rate": rate_per / values["scale"], "shape": values["shape"]}


def _p_or_pair(row: Row) -> str:
    if "p" in row:
        return number(row["p"], ".4f")
    return f"({row['scaled_rate']:.3f}; {row['shape']:.3f})"
