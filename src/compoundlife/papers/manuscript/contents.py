"""A manuscript's tables and figures, in order. It imports nothing heavy: the Snakefile reads it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

MODEL, STUDY = "The model", "Simulation"


@dataclass(frozen=True)
class Entry:
    """`builder` is `module.function` in this package, and is called with the `options`.

    It also gets the study's `summary` if it is of that section, or its fitted `application`.
    """

    section: str
    kind: Literal["tables", "figures"]
    name: str
    builder: str
    options: dict[str, Any] = field(default_factory=dict)
    application: str = ""
    is_tested: bool = False  # whether it needs the application's tests of fit


def design(manuscript: dict[str, Any]) -> dict[str, Any]:
    """The study's settings, less the split into jobs, on which no result depends."""
    own = {k: v for k, v in manuscript["simulation"].items() if k != "samples_per_job"}
    return own | {"model": manuscript["model"]}


def entries(manuscript: dict[str, Any]) -> list[Entry]:
    applications = manuscript["applications"].items()
    return [
        *_of_model(manuscript),
        *(_of_study(design(manuscript)) if manuscript["simulation"] else ()),
        *(entry for name, own in applications for entry in _of_application(name, own)),
    ]


def _of_model(manuscript: dict[str, Any]) -> Iterator[Entry]:
    model = {"model": manuscript["model"]}
    yield Entry(MODEL, "tables", "definition", "model_tables.definition", model)
    if manuscript["curves"]:
        chosen = model | {"settings": manuscript["curves"]}
        for name, kind in (("density", "pdf"), ("survival", "sf"), ("hazard", "hazard")):
            options = chosen | {"kind": kind, "until": manuscript["until"]}
            yield Entry(MODEL, "figures", name, "figures.curves", options)
        yield Entry(MODEL, "tables", "moments", "model_tables.moments", chosen)
    yield Entry(MODEL, "figures", "hazard_shapes", "figures.hazard_shapes", model)


def _of_study(design: dict[str, Any]) -> Iterator[Entry]:
    given = {"design": design}
    for at, truth in enumerate(design["truths"], 1):
        yield Entry(STUDY, "figures", f"simulation{at}", "figures.trends", given | {"truth": truth})
    yield Entry(STUDY, "tables", "simulation", "study_tables.measures", given)
    yield Entry(STUDY, "tables", "simulation_outcomes", "study_tables.outcomes", given)


def _of_application(name: str, application: dict[str, Any]) -> Iterator[Entry]:
    section = f"Application: {application['title'] or name}"
    yield Entry(section, "tables", f"{name}_data", "fit_tables.summary", {}, name)
    yield Entry(section, "figures", f"{name}_data", "figures.data", {}, name)
    yield Entry(section, "tables", name, "fit_tables.fits", {}, name, is_tested=True)
    yield Entry(section, "tables", f"{name}_tests", "fit_tables.ratio_tests", {}, name)
    if application["estimators"] != ["ml"]:
        yield Entry(section, "tables", f"{name}_estimators", "fit_tables.estimators", {}, name)
    yield Entry(section, "figures", f"{name}_fits", "figures.fitted", {}, name)
    yield Entry(section, "figures", f"{name}_pp", "figures.probabilities", {}, name)
