"""The twelve distributions of Tables 2-4: as the paper defines them, and as it computed them."""

from typing import NamedTuple


class Variant(NamedTuple):
    model: str
    complement: bool = False  # λ is 1 - theta


# Section 1. Its WL density has 1 - λ where the others have λ.
DEFINED = {
    "LFR": Variant("lfr"),
    "LFRG": Variant("lfr-geometric"),
    "LFRP": Variant("lfr-poisson"),
    "LFRL": Variant("lfr-logarithmic"),
    "WG": Variant("weibull-geometric"),
    "WP": Variant("weibull-poisson"),
    "WL": Variant("weibull-logarithmic", complement=True),
    "GEG": Variant("genexp-geometric-parallel"),
    "GEP": Variant("genexp-poisson-parallel"),
    "GEL": Variant("genexp-logarithmic-parallel"),
    "Weibull": Variant("weibull"),
    "Gamma": Variant("gamma"),
}

COMPUTED = DEFINED | {
    "LFRP": Variant("lfr-poisson-parallel"),
    "WG": Variant("weibull-geometric", complement=True),
    "WP": Variant("weibull-poisson-parallel"),
    "WL": Variant("weibull-logarithmic"),
    "GEG": Variant("genexp-geometric", complement=True),
    "GEL": Variant("genexp-logarithmic"),
}


def all_as(system: str) -> dict[str, Variant]:
    """The nine compound distributions, each with the suffix `system`."""
    return {
        label: Variant(reading.model.removesuffix("-parallel") + system)
        for label, reading in DEFINED.items()
        if "-" in reading.model
    }
