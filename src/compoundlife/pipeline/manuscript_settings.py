"""The schema of an entry under `manuscripts`."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from compoundlife.errors import InputError
from compoundlife.estimation import methods
from compoundlife.estimation.methods import ML, Method
from compoundlife.papers.manuscript import contents
from compoundlife.pipeline.schema import (
    Closed,
    DataFile,
    Fraction,
    ModelName,
    Number,
    Positive,
    Sizes,
    Some,
    Whole,
    as_file,
)

# It goes into LaTeX's \input.
FileName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=80)]
Values = dict[str, Number]


def _can_reject(replicates: int) -> int:
    if replicates < 19 and replicates != 0:
        raise InputError("should be 0, or at least 19: with fewer, no p-value can reach 0.05")
    return replicates


class Simulation(Closed):
    """A manuscript's study. docs/manuscripts.md describes every key."""

    truths: Some[Values] = []  # by default, the curves'
    sizes: Sizes = [20, 50, 100, 200]
    replicates: Annotated[Whole, Field(ge=2)] = 1000
    estimators: Some[Method] = ["ml"]
    censored: Fraction = 0.0
    censoring: Literal["type1", "type2", "random"] = "type1"
    peak: Literal["nearest", "highest"] = "nearest"
    samples_per_job: Annotated[Whole, Field(ge=1, le=1_000_000)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for method in self.estimators:
            if self.censored and method != ML:
                raise methods.refusal(method, "censored data")
        return self


class ApplicationEntry(DataFile):
    """A data set to which a manuscript fits its model and some rivals."""

    title: str = ""
    time_label: str = ""
    rivals: list[ModelName] = []
    estimators: Some[Method] = []  # by default, the simulation's


class ManuscriptEntry(Closed):
    """A paper to be written about one model."""

    model: ModelName
    title: str = ""
    curves: list[Values] = []  # by default, the simulation's truths
    until: Positive | None = None
    simulation: Simulation | None = None
    applications: dict[FileName, Annotated[ApplicationEntry, BeforeValidator(as_file)]] = {}
    nulls: list[Annotated[Values, Field(min_length=1)]] = []
    bootstrap: Annotated[Whole, AfterValidator(_can_reject)] = 499

    @model_validator(mode="after")
    def _check(self) -> Self:
        completed(self.model_dump())
        return self


def completed(entry: dict[str, Any]) -> dict[str, Any]:
    """Return an entry with full model names, ordered parameters, and defaults from other keys."""
    from compoundlife.distributions.names import parse

    model = parse(entry["model"])

    def checked(key: str, settings: list[Values], partial: bool = False) -> list[Values]:
        try:
            return [model.check(setting, partial) for setting in settings]
        except InputError as error:
            raise InputError(f"in {key}, {error}") from None

    curves = checked("curves", entry["curves"])
    simulation = entry["simulation"]
    if simulation:
        truths = checked("simulation.truths", simulation["truths"]) or curves
        if not truths:
            example = ", ".join(f"{name}: ..." for name in model.domains)
            raise InputError(f"the simulation needs truths, as in [{{{example}}}]")
        simulation = simulation | {"truths": truths}
        curves = curves or truths
    estimators = simulation["estimators"] if simulation else [ML]
    applications = {}
    for name, application in entry["applications"].items():
        rivals = dict.fromkeys(parse(rival).name for rival in application["rivals"])
        applications[name] = application | {
            "estimators": application["estimators"] or estimators,
            "rivals": [rival for rival in rivals if rival != model.name],
        }
    entry = entry | {
        "model": model.name,
        "curves": curves,
        "simulation": simulation,
        "applications": applications,
        "nulls": checked("nulls", entry["nulls"], partial=True),
    }
    names = Counter((item.kind, item.name.lower()) for item in contents.items(entry))
    for (kind, name), count in names.items():
        if count > 1:
            raise InputError(f"two {kind}s would be named {name!r}; rename the application")
    return entry
