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
from compoundlife.papers import TITLES
from compoundlife.pipeline import manuscript_settings
from compoundlife.pipeline.manuscript_settings import FileName, Manuscript
from compoundlife.pipeline.paper_settings import AllCurves, Studies
from compoundlife.pipeline.schema import (
    Closed,
    DataFile,
    ModelName,
    Name,
    NearOneText,
    NonNegative,
    Number,
    OwnFile,
    Probability,
    Whole,
    as_file,
)

QUICK_REPLICATES, QUICK_SIZES = 20, 4
_FOLDERS = (*TITLES, "audit", "datasets", "intermediate")  # under results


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
    """JSON has no infinity."""
    return f"({', '.join(map(str, ends))})" if isinstance(ends, list | tuple) else ends


def _is_new(name: str) -> str:
    if name in _FOLDERS:
        raise InputError(f"the name {name!r} is taken")
    return name


class OwnDataset(OwnFile):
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
    printed: str
    data: Annotated[DataFile, BeforeValidator(as_file)]
    models: dict[str, ModelName] = {}
    columns: dict[str, str] = {}
    sheet: str | None = None


class AddedPaper(Closed):
    title: str = ""
    tables: Annotated[dict[str, PrintedTable], Field(min_length=1)]


class Definition(Closed):
    cdf: str | None = None
    sf: str | None = None
    cumhazard: str | None = None
    pdf: str | None = None
    domains: dict[str, Annotated[Any, AfterValidator(_as_text)]] = {}


class Settings(Closed):
    quick: bool
    seed: Annotated[Whole, Field(ge=0)]
    studies: Studies
    curves: AllCurves
    models: Annotated[dict[str, Definition], AfterValidator(_are_defined)] = {}  # before its users
    datasets: dict[Name, Annotated[OwnDataset, BeforeValidator(as_file)]] = {}
    papers: dict[Annotated[Name, AfterValidator(_is_new)], AddedPaper] = {}
    manuscripts: dict[FileName, Manuscript] = {}

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        """Some file systems do not tell capitals from small letters."""
        taken = {name.lower() for name in (*_FOLDERS, "report", "kernels", "audits", *self.papers)}
        for name in self.manuscripts:
            if name.lower() in taken:
                raise InputError(f"in manuscripts, the name {name!r} is taken")
            taken.add(name.lower())
        return self


def with_cleared(config: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Snakemake merges mappings, so `{}` would change nothing. Here it clears `poisson_by_size`."""
    cleared = copy.deepcopy(dict(config))
    with contextlib.suppress(KeyError, TypeError):
        if overrides["studies"]["mahmoudi2014"]["poisson_by_size"] == {}:
            cleared["studies"]["mahmoudi2014"]["poisson_by_size"] = {}
    return cleared


def check(config: Mapping[str, Any]) -> dict[str, Any]:
    """The configuration as plain data, with spans expanded and the quick setting applied."""
    try:
        settings = Settings.model_validate(config).model_dump()
    except ValidationError as error:
        raise InputError(
            "\n".join(["Bad configuration:", *map(_describe, error.errors())])
        ) from None
    own = {
        name: manuscript_settings.completed(one) for name, one in settings["manuscripts"].items()
    }
    settings["manuscripts"] = own
    if settings["quick"]:
        _shorten(settings)
    return settings


def _shorten(settings: dict[str, Any]) -> None:
    own = settings["manuscripts"].values()
    for manuscript in own:
        manuscript["bootstrap"] = min(manuscript["bootstrap"], QUICK_REPLICATES - 1)
    for design in filter(
        None, [*settings["studies"].values(), *(one["simulation"] for one in own)]
    ):
        sizes, last = design["sizes"], QUICK_SIZES - 1
        kept = sorted({round(i * (len(sizes) - 1) / last) for i in range(QUICK_SIZES)})
        design["sizes"] = [sizes[i] for i in kept]
        design["replicates"] = min(design["replicates"], QUICK_REPLICATES)


def _describe(problem: Any) -> str:
    place = "".join(f"[{at}]" if isinstance(at, int) else f".{at}" for at in problem["loc"])
    given = "" if isinstance(problem["input"], dict) else f" (got {problem['input']!r})"
    return f"  {place[1:] or 'top level'}: {problem['msg'].removeprefix('Value error, ')}{given}"
