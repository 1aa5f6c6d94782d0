"""The paper's tables and figures."""

from compoundlife.papers.gitifar2016.study import GitifarStudy
from compoundlife.papers.paper import Paper, Settings, Source, figure, published, table

NAME = "gitifar2016"
TITLE = (
    "Gitifar, Rezaei and Nadarajah (2016). Compound distributions motivated by linear failure rate."
)
DATA = ("patients", "hard_drives", "product_d2")
MODELS = [
    *("lfr", "weibull", "gamma"),
    *(
        f"{baseline}-{count}{system}"
        for baseline in ("lfr", "weibull", "genexp")
        for count in ("geometric", "poisson", "logarithmic")
        for system in ("", "-parallel")
    ),
]


def paper(settings: Settings) -> Paper:
    """Return the paper, with the study and the curves that the configuration sets."""
    curves = settings["curves"][NAME]
    items = [table("table1", "builders.descriptive_tables.summary_statistics", Source.DATA, *DATA)]
    for suffix, builder in (("", "fits"), ("_corrected", "corrected_fits")):
        for number, data in enumerate(DATA, 2):
            name = f"table{number}{suffix}"
            items.append(table(name, f"{NAME}.tables.{builder}", Source.FITS, data))
    for name, builder in (
        ("components", "components"),
        ("likelihood_ratio", "likelihood_ratio_tests"),
    ):
        builder = f"{NAME}.tables.{builder}"
        items.append(table(name, builder, Source.FITS, *DATA, parallel=True))
        items.append(table(f"{name}_corrected", builder, Source.FITS, *DATA, parallel=False))
    items.append(table("simulation_outcomes", f"{NAME}.outcomes.outcomes", Source.STUDY))

    for suffix, builder in (("", "failure_rate"), ("_companion", "survival")):
        for number, data in enumerate(DATA, 1):
            name = f"figure{number}{suffix}"
            items.append(figure(name, f"builders.figure_grids.{builder}", Source.HAZARD, data))
    items += [
        figure("figure4", f"{NAME}.figures.densities", Source.MODEL, chosen=curves["figure4"]),
        figure("figure5", f"{NAME}.figures.hazards", Source.MODEL, chosen=curves["figure5"]),
        figure("figure6", f"{NAME}.simulated.errors_by_size", Source.STUDY, statistic="bias"),
        figure("figure6_companion", f"{NAME}.simulated.error_quantiles", Source.STUDY),
        figure("figure7", f"{NAME}.simulated.errors_by_size", Source.STUDY, statistic="mse"),
        figure("figure7_companion", f"{NAME}.simulated.squared_error_quantiles", Source.STUDY),
    ]
    for number, data in enumerate(DATA, 8):
        name = f"figure{number}"
        items.append(figure(name, f"{NAME}.figures.fitted_densities", Source.FITS, data))
    return published(NAME, TITLE, settings, items, MODELS, GitifarStudy)
