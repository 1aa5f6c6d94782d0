"""The six distributions of section 6."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Competitor(NamedTuple):
    model: str
    symbols: str
    pair: Callable[[Mapping[str, float]], tuple[float, float]]  # in the paper's parameters


COMPETITORS = {
    "EPL": Competitor("exponential-lindley", "(β, θ)", lambda p: (p["rate"], p["theta"])),
    "EG": Competitor("exponential-geometric", "(β₁, p₁)", lambda p: (p["rate"], p["theta"])),
    "EP": Competitor("exponential-poisson", "(β₂, λ)", lambda p: (p["rate"], p["theta"])),
    "EL": Competitor("exponential-logarithmic", "(β₃, p₂)", lambda p: (p["rate"], 1 - p["theta"])),
    "W": Competitor("weibull", "(β₄, α)", lambda p: (1 / p["scale"], p["shape"])),
    "G": Competitor("gamma", "(β₅, γ)", lambda p: (1 / p["scale"], p["shape"])),
}
