"""A manuscript's entry in the configuration, as a `Paper`. It imports nothing heavy."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from compoundlife.papers.paper import Item, Paper, Settings, Source, design_of, figure, table

# Rough seconds for one simulated time, which only set how a study is split into jobs.
_COSTS = {"ml": 1e-6, "percentile": 2e-5}
_COST_OF_OTHER_ESTIMATORS = 5e-6
_MULTISTART_SECONDS = 0.03  # for one sample
_JOB_SECONDS = 20
_MOST_SAMPLES_PER_JOB = 100_000


def paper(name: str, settings: Settings) -> Paper:
    """Return the manuscript that has this name in the configuration."""
    entry = settings["manuscripts"][name]
    title = entry["title"] or f"The {entry['model']} distribution"
    declared = Paper(name=name, title=title, items=items(entry), manuscript=entry)
    simulation = entry["simulation"]
    if not simulation:
        return declared
    from compoundlife.papers.manuscript.study import ManuscriptStudy

    study = ManuscriptStudy(
        name, design_of(simulation) | {"model": entry["model"]}, settings["seed"]
    )
    samples_per_job = simulation["samples_per_job"] or _samples_per_job(simulation)
    return replace(declared, study=study, samples_per_job=samples_per_job)


def items(entry: Mapping[str, Any]) -> list[Item]:
    """Return a manuscript's tables and figures, in the order in which it prints them."""
    sections = [("The model", _of_model(entry))]
    if entry["simulation"]:
        sections.append(("Simulation", _of_study(entry["simulation"]["truths"])))
    for name, application in entry["applications"].items():
        heading = f"Application: {application['title'] or name}"
        sections.append((heading, _of_application(name, application)))
    return [replace(item, section=heading) for heading, listed in sections for item in listed]


def _of_model(entry: Mapping[str, Any]) -> Iterator[Item]:
    """Yield the items that need only the model's formulas."""
    model = entry["model"]
    yield table("definition", "manuscript.model_tables.definition", Source.MODEL, model=model)
    if entry["curves"]:
        chosen = {"model": model, "settings": entry["curves"]}
        for name, kind in (("density", "pdf"), ("survival", "sf"), ("hazard", "hazard")):
            options = chosen | {"kind": kind, "until": entry["until"]}
            yield figure(name, "manuscript.figures.curves", Source.MODEL, **options)
        yield table("moments", "manuscript.model_tables.moments", Source.MODEL, **chosen)
    yield figure("hazard_shapes", "manuscript.figures.hazard_shapes", Source.MODEL, model=model)


def _of_study(truths: Iterable[dict[str, float]]) -> Iterator[Item]:
    """Yield a figure for each true setting, and the tables, which hold the figures' numbers."""
    for number, truth in enumerate(truths, 1):
        item = figure(f"simulation{number}", "manuscript.figures.trends", Source.STUDY, truth=truth)
        yield replace(item, has_numbers=False)
    yield table("simulation", "manuscript.study_tables.measures", Source.STUDY)
    yield table("simulation_outcomes", "manuscript.study_tables.outcomes", Source.STUDY)


def _of_application(name: str, application: Mapping[str, Any]) -> Iterator[Item]:
    """Yield the items about one data set."""
    yield table(f"{name}_data", "manuscript.application_tables.summary", Source.FITS, name)
    yield figure(f"{name}_data", "manuscript.figures.data", Source.FITS, name)
    yield table(name, "manuscript.application_tables.fits", Source.TESTED_FITS, name)
    yield table(f"{name}_tests", "manuscript.application_tables.ratio_tests", Source.FITS, name)
    if application["estimators"] != ["ml"]:
        yield table(
            f"{name}_estimators", "manuscript.application_tables.estimators", Source.FITS, name
        )
    yield figure(f"{name}_fits", "manuscript.figures.fitted", Source.FITS, name)
    yield figure(f"{name}_pp", "manuscript.figures.pp_plots", Source.FITS, name)


def _samples_per_job(simulation: Mapping[str, Any]) -> int:
    """Return the number of samples that should keep a job busy for about twenty seconds."""
    n = max(simulation["sizes"])
    search = _MULTISTART_SECONDS if simulation["peak"] == "highest" else 0.0
    costs = (_COSTS.get(method, _COST_OF_OTHER_ESTIMATORS) for method in simulation["estimators"])
    seconds = sum(n * cost + search for cost in costs)
    return min(max(int(_JOB_SECONDS / seconds), 1), _MOST_SAMPLES_PER_JOB)
