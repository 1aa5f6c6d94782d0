"""The closed schema of config.yaml."""

import contextlib
import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    model_validator,
)

from compoundlife.errors import InputError
from compoundlife.estimation.methods import Method
from compoundlife.papers.registry import PUBLISHED
from compoundlife.pipeline import manuscript_settings
from compoundlife.pipeline.manuscript_settings import FileName, ManuscriptEntry
from compoundlife.pipeline.paper_settings import AllCurves, Studies
from compoundlife.pipeline.schema import (
    Closed,
    DataFile,
    ModelName,
    Name,
    NearOneText,
    NonNegative,
    Number,
    Probability,
    Whole,
    as_file,
)

QUICK_REPLICATES, QUICK_SIZES = 20, 4
_FOLDERS = (*PUBLISHED, "audit", "datasets", "intermediate")  # under results


def _is_formula(formula: Any) -> Any:
    if formula is not None:
        from compoundlife.estimation.regression.terms import columns_in

        columns_in(formula)
    return formula


def _are_defined(models: dict[str, "Definition"]) -> dict[str, "Definition"]:
    if models:
        from compoundlife.distributions.definitions import define_all

        define_all({name: model.model_dump() for name, model in models.items()})
    return models


def _as_text(ends: Any) -> Any:
    """Return a domain's two ends as text, since JSON has no infinity."""
    return f"({', '.join(map(str, ends))})" if isinstance(ends, list | tuple) else ends


def _is_new(name: str) -> str:
    if name in _FOLDERS:
        raise InputError(f"the name {name!r} is taken")
    return name


class AddedDataset(DataFile):
    """An entry under `datasets`: a user's file, and what `compoundlife fit` is to do with it."""

    covariates: Annotated[str | dict[str, str] | None, AfterValidator(_is_formula)] = None
    predict: list[dict[str, float | str]] = []
    by: str | None = None
    modes: str | None = None
    models: list[ModelName] = []
    fixed: dict[str, Number | NearOneText] = {}
    method: Method = "ml"
    interval: Literal["profile", "wald", "bootstrap"] = "profile"
    level: Probability = 0.95
    at: list[NonNegative] = []
    quantiles: list[Probability] = [0.1, 0.5]


class PrintedTable(Closed):
    """One table of fits in an added paper, with its data and what its labels mean."""

    printed: str
    data: Annotated[DataFile, BeforeValidator(as_file)]
    models: dict[str, ModelName] = {}
    columns: dict[str, str] = {}
    sheet: str | None = None


class AddedPaper(Closed):
    """An entry under `papers`: a paper whose tables of fits are to be audited."""

    title: str = ""
    tables: Annotated[dict[str, PrintedTable], Field(min_length=1)]


class Definition(Closed):
    """An entry under `models`: the arguments of `compoundlife.define`."""

    cdf: str | None = None
    sf: str | None = None
    cumhazard: str | None = None
    pdf: str | None = None
    domains: dict[str, Annotated[Any, AfterValidator(_as_text)]] = {}


class Configuration(Closed):
    """The whole configuration. docs/pipeline.md describes every key."""

    quick: bool
    seed: Annotated[Whole, Field(ge=0)]
    studies: Studies
    curves: AllCurves
    models: Annotated[dict[str, Definition], AfterValidator(_are_defined)] = {}  # before its users
    datasets: dict[Name, Annotated[AddedDataset, BeforeValidator(as_file)]] = {}
    papers: dict[Annotated[Name, AfterValidator(_is_new)], AddedPaper] = {}
    manuscripts: dict[FileName, ManuscriptEntry] = {}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        """Return the settings, unless a manuscript's folder is another's but for capitals."""
        taken = {name.lower() for name in (*_FOLDERS, "report", "kernels", "audits", *self.papers)}
        for name in self.manuscripts:
            if name.lower() in taken:
                raise InputError(f"in manuscripts, the name {name!r} is taken")
            taken.add(name.lower())
        return self


def with_cleared(config: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the configuration with `poisson_by_size` emptied, if the user set it to `{}`.

    Snakemake merges mappings, so that an empty one would otherwise change nothing.
    """
    cleared = copy.deepcopy(dict(config))
    with contextlib.suppress(KeyError, TypeError):
        if overrides["studies"]["mahmoudi2014"]["poisson_by_size"] == {}:
            cleared["studies"]["mahmoudi2014"]["poisson_by_size"] = {}
    return cleared


def check(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the configuration as plain data, with spans expanded and `quick` applied.

    InputError lists everything that is wrong with a bad one.
    """
    try:
        settings = Configuration.model_validate(config).model_dump()
    except ValidationError as error:
        raise InputError(
            "\n".join(["Bad configuration:", *map(_describe, error.errors())])
        ) from None
    for name, entry in settings["manuscripts"].items():
        settings["manuscripts"][name] = manuscript_settings.completed(entry)
    if settings["quick"]:
        _shorten(settings)
    return settings


def _shorten(settings: dict[str, Any]) -> None:
    """Apply the quick setting: few replicates, at a few sizes that span each study's range."""
    designs = list(settings["studies"].values())
    for manuscript in settings["manuscripts"].values():
        manuscript["bootstrap"] = min(manuscript["bootstrap"], QUICK_REPLICATES - 1)
        if manuscript["simulation"]:
            designs.append(manuscript["simulation"])
    for design in designs:
        last = len(design["sizes"]) - 1
        kept = sorted({round(i * last / (QUICK_SIZES - 1)) for i in range(QUICK_SIZES)})
        design["sizes"] = [design["sizes"][i] for i in kept]
        design["replicates"] = min(design["replicates"], QUICK_REPLICATES)


def _describe(problem: Any) -> str:
    """Return a line for one of pydantic's errors: its place, its cause and the value given."""
    place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in problem["loc"])
    reason = problem["ctx"]["error"] if problem["type"] == "value_error" else problem["msg"]
    given = "" if isinstance(problem["input"], dict) else f" (got {problem['input']!r})"
    return f"  {place[1:] or 'top level'}: {reason}{given}"
