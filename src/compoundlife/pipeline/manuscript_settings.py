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
    Fraction,
    ModelName,
    Number,
    OwnFile,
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
        for method in self.estimators if self.censored else ():
            if method != ML:
                raise methods.refusal(method, "censored data")
        return self


class Application(OwnFile):
    title: str = ""
    time_label: str = ""
    rivals: list[ModelName] = []
    estimators: Some[Method] = []  # by default, the simulation's


class Manuscript(Closed):
    model: ModelName
    title: str = ""
    curves: list[Values] = []  # by default, the simulation's truths
    until: Positive | None = None
    simulation: Simulation | None = None
    applications: dict[FileName, Annotated[Application, BeforeValidator(as_file)]] = {}
    nulls: list[Annotated[Values, Field(min_length=1)]] = []
    bootstrap: Annotated[Whole, AfterValidator(_can_reject)] = 499

    @model_validator(mode="after")
    def _check(self) -> Self:
        completed(self.model_dump())
        return self


def completed(given: dict[str, Any]) -> dict[str, Any]:
    """With the defaults that come from other keys, full names, and parameters in their order."""
    from compoundlife.distributions.names import parse

    model, simulation = parse(given["model"]), given["simulation"]

    def checked(key: str, settings: list[Values], partial: bool = False) -> list[Values]:
        try:
            return [model.check(one, partial) for one in settings]
        except ValueError as error:
            raise InputError(f"in {key}, {error}") from None

    curves = checked("curves", given["curves"])
    if simulation:
        if not (truths := checked("simulation.truths", simulation["truths"]) or curves):
            example = ", ".join(f"{name}: ..." for name in model.domains)
            raise InputError(f"the simulation needs truths, as in [{{{example}}}]")
        simulation, curves = simulation | {"truths": truths}, curves or truths
    applications = {
        name: entry
        | {"estimators": entry["estimators"] or (simulation["estimators"] if simulation else [ML])}
        | {
            "rivals": [*dict.fromkeys(parse(one).name for one in (model.name, *entry["rivals"]))][
                1:
            ]
        }
        for name, entry in given["applications"].items()
    }
    found = given | {"model": model.name, "curves": curves, "simulation": simulation}
    found |= {"applications": applications, "nulls": checked("nulls", given["nulls"], partial=True)}
    names = Counter((entry.kind, entry.name.lower()) for entry in contents.entries(found))
    for (kind, name), count in names.items():
        if count > 1:
            raise InputError(f"two {kind} would be named {name!r}; rename the application")
    return found
