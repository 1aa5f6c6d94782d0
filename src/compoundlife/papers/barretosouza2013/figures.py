"""Figures 1-4."""

from typing import Any

from compoundlife.data.datasets import Dataset
from compoundlife.distributions.distribution import distribution
from compoundlife.papers.barretosouza2013.models import COMPETITORS
from compoundlife.papers.builders.figures import against, grid, lettered
from compoundlife.papers.builders.fitted import fit_of
from compoundlife.report.figures import Plate

_IN_FULL = {"W": "Weibull", "G": "Gamma"}


def shapes(chosen: dict[str, Any]) -> Plate:
    lines = {f"θ = {at:g}": distribution("epl", rate=1, theta=at) for at in chosen["values"]}
    caption = (
        "(a) Density and (b) failure rate of EPL at β = 1, as in the paper. Its legend is lost, "
        "so the values of θ were chosen here."
    )
    return grid(lettered(["pdf", "hazard"], lines, until=chosen["until"]), caption, 2, 3.4)


def fitted_densities(*data: Dataset) -> Plate:
    titled = list(zip(("(a)", "(b)"), data, strict=True))
    each = [against(one, "pdf", {"EPL": fit_of(one, "epl").distribution}, at) for at, one in titled]
    key = " ".join(f"{at} {one.credit}" for at, one in titled)
    return grid(each, f"Histograms with the fitted EPL density. {key}", 2, 3.2)


def distribution_functions(data: Dataset) -> Plate:
    fitted = {
        _IN_FULL.get(name, name): fit_of(data, one.model) for name, one in COMPETITORS.items()
    }
    each = [against(data, "cdf", {"Fitted": fit.distribution}, at) for at, fit in fitted.items()]
    return grid(each, f"Empirical and fitted distribution functions. {data.credit}", 3, 4.8)
