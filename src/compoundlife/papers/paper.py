"""What a paper consists of, whether it is one of the four or a manuscript in the configuration.

The Snakefile reads these declarations at every start, so they import nothing heavy.
"""

import dataclasses
import enum
import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from compoundlife.simulation.study import Study

Settings = Mapping[str, Any]  # the whole configuration, after it has been checked


@dataclass(frozen=True)
class Reference:
    """The name of something in a module of `papers`, which is not imported until it is needed.

    The pipeline counts that module as part of the code of any job that is given the reference.
    """

    name: str  # such as "gitifar2016.tables.fits"

    @property
    def module(self) -> str:
        """Return the full name of the module that holds it."""
        return f"{__package__}.{self.name.rpartition('.')[0]}"

    def load_module(self) -> ModuleType:
        """Import the module, and return it."""
        return importlib.import_module(self.module)

    def load(self) -> Any:
        """Import the module, and return the thing named."""
        return getattr(self.load_module(), self.name.rpartition(".")[2])


class ItemKind(enum.StrEnum):
    """Whether an item is a table or a figure."""

    TABLE = "table"
    FIGURE = "figure"


class Source(enum.Enum):
    """What an item is computed from, which decides the files that its job reads."""

    MODEL = enum.auto()  # formulas alone, at chosen parameters
    DATA = enum.auto()  # the values in its data sets
    HAZARD = enum.auto()  # the same, drawn to show their failure rate before any model is fitted
    FITS = enum.auto()  # the paper's fits to its data sets
    TESTED_FITS = enum.auto()  # those fits, with bootstrap tests of each
    STUDY = enum.auto()  # the summary of the paper's simulation


@dataclass(frozen=True)
class Item:
    """One table or figure.

    Its builder is called with each of its data sets in turn, and then with `options` as keywords.
    If its source is the study, the builder also gets the keywords `summary` and `design`.
    """

    kind: ItemKind
    name: str
    builder: Reference
    source: Source
    datasets: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    section: str = ""  # of a manuscript
    has_numbers: bool = False  # whether a figure comes with a CSV file of what it plots


def table(name: str, builder: str, source: Source, *datasets: str, **options: Any) -> Item:
    """Return the declaration of a table. `builder` is the name for a `Reference`."""
    return Item(ItemKind.TABLE, name, Reference(builder), source, datasets, options)


def figure(name: str, builder: str, source: Source, *datasets: str, **options: Any) -> Item:
    """Return the declaration of a figure. One that is drawn from the study has its numbers too."""
    has_numbers = source is Source.STUDY
    reference = Reference(builder)
    return Item(ItemKind.FIGURE, name, reference, source, datasets, options, "", has_numbers)


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper's tables and figures, with the data, the fits and the study that they come from.

    A published paper fits `models` to data sets that ship with the project, and is audited by the
    modules in `audit`. A manuscript has `manuscript` instead: its entry in the configuration.
    """

    name: str
    title: str
    items: Sequence[Item]
    models: Sequence[str] = ()
    study: Study | None = None
    samples_per_job: int = 1  # of the study; no result depends on it
    audit: "PaperAudit | None" = None
    manuscript: Mapping[str, Any] | None = None

    @property
    def datasets(self) -> list[str]:
        """Return the names of the data sets that its items use, in order."""
        return list(dict.fromkeys(name for item in self.items for name in item.datasets))

    @property
    def shares(self) -> list[range]:
        """Return the numbers of the samples that each job of its study draws."""
        return self.study.plan.shares(self.samples_per_job) if self.study else []


@dataclass(frozen=True)
class PaperAudit:
    """Where a published paper's printed tables, claims and formulas are declared."""

    tables: Reference
    claims: Reference
    equations: Reference  # to the list of formulas, in a module that also has their notation

    @classmethod
    def of(cls, paper: str) -> "PaperAudit":
        """Return the references for a paper whose package has the usual three modules."""
        names = ("printed.TABLES", "claims.claims", "equations.FORMULAS")
        return cls(*(Reference(f"{paper}.{name}") for name in names))


def design_of(study: Mapping[str, Any]) -> dict[str, Any]:
    """Return a study's settings, less the split into jobs, on which no result depends."""
    return {key: value for key, value in study.items() if key != "samples_per_job"}


def published(
    name: str,
    title: str,
    settings: Settings,
    items: Sequence[Item],
    models: Sequence[str],
    study_type: Callable[[str, Mapping[str, Any], int], Study] | None = None,
) -> Paper:
    """Return one of the four papers, with its study as the configuration sets it."""
    paper = Paper(name=name, title=title, items=items, models=models, audit=PaperAudit.of(name))
    if study_type is None:
        return paper
    chosen = settings["studies"][name]
    study = study_type(name, design_of(chosen), settings["seed"])
    return dataclasses.replace(paper, study=study, samples_per_job=chosen["samples_per_job"])
