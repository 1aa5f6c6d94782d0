"""The six distributions that section 6 fits, with the parameters in which the paper gives them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Competitor(NamedTuple):
    """One of the paper's distributions: our model, and the paper's two parameters of it."""

    model: str
    symbols: str
    papers_parameters: Callable[[Mapping[str, float]], tuple[float, float]]  # from ours


def _rate_and_theta(parameters: Mapping[str, float]) -> tuple[float, float]:
    return parameters["rate"], parameters["theta"]


def _rate_and_complement(parameters: Mapping[str, float]) -> tuple[float, float]:
    return parameters["rate"], 1 - parameters["theta"]


def _rate_and_shape(parameters: Mapping[str, float]) -> tuple[float, float]:
    return 1 / parameters["scale"], parameters["shape"]


COMPETITORS = {
    "EPL": Competitor("exponential-lindley", "(β, θ)", _rate_and_theta),
    "EG": Competitor("exponential-geometric", "(β₁, p₁)", _rate_and_theta),
    "EP": Competitor("exponential-poisson", "(β₂, λ)", _rate_and_theta),
    "EL": Competitor("exponential-logarithmic", "(β₃, p₂)", _rate_and_complement),
    "W": Competitor("weibull", "(β₄, α)", _rate_and_shape),
    "G": Competitor("gamma", "(β₅, γ)", _rate_and_shape),
}
