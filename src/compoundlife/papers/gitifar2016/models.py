"""The twelve distributions of Tables 2-4: as the paper defines them, and as it computed them."""

from typing import NamedTuple


class Reading(NamedTuple):
    model: str
    complement: bool = False  # λ is 1 - theta


# Section 1. Its WL density has 1 - λ where the others have λ.
DEFINED = {
    "LFR": Reading("lfr"),
    "LFRG": Reading("lfr-geometric"),
    "LFRP": Reading("lfr-poisson"),
    "LFRL": Reading("lfr-logarithmic"),
    "WG": Reading("weibull-geometric"),
    "WP": Reading("weibull-poisson"),
    "WL": Reading("weibull-logarithmic", complement=True),
    "GEG": Reading("genexp-geometric-parallel"),
    "GEP": Reading("genexp-poisson-parallel"),
    "GEL": Reading("genexp-logarithmic-parallel"),
    "Weibull": Reading("weibull"),
    "Gamma": Reading("gamma"),
}

COMPUTED = DEFINED | {
    "LFRP": Reading("lfr-poisson-parallel"),
    "WG": Reading("weibull-geometric", complement=True),
    "WP": Reading("weibull-poisson-parallel"),
    "WL": Reading("weibull-logarithmic"),
    "GEG": Reading("genexp-geometric", complement=True),
    "GEL": Reading("genexp-logarithmic"),
}


def all_as(system: str) -> dict[str, Reading]:
    """The nine compound distributions, each with the suffix `system`."""
    return {
        label: Reading(reading.model.removesuffix("-parallel") + system)
        for label, reading in DEFINED.items()
        if "-" in reading.model
    }
