"""The twelve distributions of Tables 2-4: as the paper defines them, and as it computed them."""

from typing import NamedTuple

from compoundlife.distributions.names import parse


class PaperModel(NamedTuple):
    """One reading of one of the paper's distributions: our model, and what its λ stands for."""

    model: str
    complement: bool = False  # whether λ is 1 - theta, and not theta

    @property
    def is_compound(self) -> bool:
        """Return whether the model has a count law."""
        return parse(self.model).count is not None

    @property
    def system(self) -> str:
        """Return "parallel" or "series"."""
        return system_name(parse(self.model).parallel)


# Section 1. Its WL density has 1 - λ where the others have λ.
DEFINED = {
    "LFR": PaperModel("lfr"),
    "LFRG": PaperModel("lfr-geometric"),
    "LFRP": PaperModel("lfr-poisson"),
    "LFRL": PaperModel("lfr-logarithmic"),
    "WG": PaperModel("weibull-geometric"),
    "WP": PaperModel("weibull-poisson"),
    "WL": PaperModel("weibull-logarithmic", complement=True),
    "GEG": PaperModel("genexp-geometric-parallel"),
    "GEP": PaperModel("genexp-poisson-parallel"),
    "GEL": PaperModel("genexp-logarithmic-parallel"),
    "Weibull": PaperModel("weibull"),
    "Gamma": PaperModel("gamma"),
}

# The models whose fits are the paper's numbers.
COMPUTED = DEFINED | {
    "LFRP": PaperModel("lfr-poisson-parallel"),
    "WG": PaperModel("weibull-geometric", complement=True),
    "WP": PaperModel("weibull-poisson-parallel"),
    "WL": PaperModel("weibull-logarithmic"),
    "GEG": PaperModel("genexp-geometric", complement=True),
    "GEL": PaperModel("genexp-logarithmic"),
}


def compound_models(parallel: bool) -> dict[str, PaperModel]:
    """Return the nine compound distributions, all as parallel systems or all in series."""
    suffix = "-parallel" if parallel else ""
    return {
        label: PaperModel(defined.model.removesuffix("-parallel") + suffix)
        for label, defined in DEFINED.items()
        if defined.is_compound
    }


def system_name(parallel: bool) -> str:
    """Return the word for a system that fails with its last component, or with its first."""
    return "parallel" if parallel else "series"
