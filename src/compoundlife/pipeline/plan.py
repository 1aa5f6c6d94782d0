"""Which files there are to make, and what each depends on. It imports nothing heavy."""

import functools
import importlib
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from compoundlife.papers.items import Item
from compoundlife.pipeline import sources
from compoundlife.simulation.design import Study

PAPERS = ("gitifar2016", "mahmoudi2014", "rahmouni2018", "barretosouza2013")
WORK = "results/intermediate"
KERNELS = {"formulas": f"{WORK}/kernels/formulas", "estimators": f"{WORK}/kernels/estimators"}


def module(paper: str, name: str) -> ModuleType:
    return importlib.import_module(f"compoundlife.papers.{paper}.{name}")


def items(paper: str) -> dict[str, Item]:
    return {item.name: item for item in module(paper, "contents").ITEMS}


def study(paper: str, design: dict[str, Any], seed: int) -> Study:
    return Study(paper, module(paper, "study").cells(design), design["replicates"], seed)


def summary_path(paper: str) -> str:
    return f"results/{paper}/simulation/summary.csv"


def outputs(paper: str, item: Item) -> list[str]:
    forms = ["csv", "md", "tex"] if item.kind == "tables" else ["pdf", "png", "txt"]
    forms += ["csv"] if item.kind == "figures" and item.simulated else []
    return [f"results/{paper}/{item.kind}/{item.name}.{form}" for form in forms]


@functools.cache
def code(*modules: str) -> str:
    """Jobs import their stages by name, so each rule lists the modules that it ends up running."""
    return sources.digest("pipeline.jobs", *modules)


@dataclass(frozen=True)
class Plan:
    settings: dict[str, Any]

    def targets(self) -> list[str]:
        return [
            path
            for paper in PAPERS
            for item in items(paper).values()
            for path in outputs(paper, item)
        ]

    def design(self, paper: str) -> dict[str, Any]:
        """A study's settings, less the split into jobs, on which no result depends."""
        return {k: v for k, v in self.settings["studies"][paper].items() if k != "samples_per_job"}

    def parts(self, paper: str) -> list[str]:
        design = self.settings["studies"][paper]
        jobs = study(paper, design, self.settings["seed"]).jobs(design["samples_per_job"])
        return [f"{WORK}/{paper}/samples_{job.start}-{job.stop}.npy" for job in jobs]

    def inputs(self, paper: str, name: str) -> dict[str, list[str]]:
        item = items(paper)[name]
        return {
            "datasets": [f"{WORK}/datasets/{dataset}.json" for dataset in item.datasets],
            "summary": [summary_path(paper)] if item.simulated else [],
            "kernels": [] if item.simulated else list(KERNELS.values()),
        }

    def recipe(self, paper: str, name: str) -> dict[str, Any]:
        """All that an item depends on besides its input files."""
        item = items(paper)[name]
        keywords = dict(item.options)
        if item.settings:
            keywords["chosen"] = self.settings["curves"][paper][item.settings]
        if item.simulated:
            keywords["design"] = self.design(paper)
        builder = f"papers.{paper}.{item.builder}"
        version = code("pipeline.rendering", builder.rpartition(".")[0])
        return {"builder": builder, "keywords": keywords, "code": version}
