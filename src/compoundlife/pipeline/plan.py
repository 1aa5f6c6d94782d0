"""Which files there are to make, and what each depends on. It imports nothing heavy."""

import functools
import importlib
import math
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from compoundlife.location import PROJECT
from compoundlife.papers import TITLES
from compoundlife.papers.items import Item
from compoundlife.pipeline import sources
from compoundlife.simulation.design import Study

PAPERS = tuple(TITLES)
WORK = "results/intermediate"
KERNELS = {"formulas": f"{WORK}/kernels/formulas", "estimators": f"{WORK}/kernels/estimators"}
_SECONDS_A_VALUE = {"gitifar2016": 6e-7, "mahmoudi2014": 1e-5, "rahmouni2018": 3e-5}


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


def layouts(paper: str, item: Item) -> list[str]:
    """A table as the report shows it."""
    return [f"{WORK}/{paper}/tables/{item.name}.json"] if item.kind == "tables" else []


@functools.cache
def code(*modules: str) -> str:
    """Jobs import their stages by name, so each rule lists the modules that it ends up running."""
    return sources.digest("pipeline.jobs", *modules)


def printed_tables(paper: str) -> list[str]:
    return sorted(map(str, (PROJECT / "data" / "published" / paper).glob("*.tsv")))


def datasets_of(paper: str) -> list[str]:
    names = dict.fromkeys(name for item in items(paper).values() for name in item.datasets)
    return [f"{WORK}/datasets/{name}.json" for name in names]


def summaries_of(paper: str) -> list[str]:
    return [summary_path(paper)] if any(item.simulated for item in items(paper).values()) else []


@dataclass(frozen=True)
class Plan:
    settings: dict[str, Any]

    def regenerated(self) -> list[str]:
        return [
            path
            for paper in PAPERS
            for item in items(paper).values()
            for path in outputs(paper, item)
        ]

    def shown(self) -> list[str]:
        """What the report reads of each item: a table's layout, or a figure's caption."""
        return [
            path
            for paper in PAPERS
            for item in items(paper).values()
            for path in (*layouts(paper, item), *outputs(paper, item))
            if path.endswith((".json", ".txt"))
        ]

    def pages(self) -> list[str]:
        return [f"results/report/{paper}.html" for paper in self.contents()["titles"]]

    def audits(self) -> list[str]:
        """A paper whose printed tables are absent is regenerated, but not audited."""
        shipped = [f"{WORK}/audits/{paper}.json" for paper in PAPERS if printed_tables(paper)]
        return shipped + [f"{WORK}/audits/added/{paper}.json" for paper in self.settings["papers"]]

    def added_files(self, paper: str) -> list[str]:
        tables = self.settings["papers"][paper]["tables"].values()
        return [path for table in tables for path in (table["printed"], table["data"]["file"])]

    def results(self) -> list[str]:
        """Every file that the manifest vouches for."""
        own = [
            f"results/datasets/{name}/{file}"
            for name in self.settings["datasets"]
            for file in ("fit.json", "report.html")
        ]
        verdicts = [f"results/audit/{name}.csv" for name in ("cells", "claims", "formulas")]
        summaries = [path for paper in PAPERS for path in summaries_of(paper)]
        return [
            *self.regenerated(),
            *summaries,
            *own,
            *(verdicts if self.audits() else ()),
            "results/index.html",
            *self.pages(),
        ]

    def source_files(self) -> list[str]:
        own = [dataset["file"] for dataset in self.settings["datasets"].values()]
        own += [path for paper in self.settings["papers"] for path in self.added_files(paper)]
        shipped = [path for path in sorted((PROJECT / "data").glob("*/**/*")) if path.is_file()]
        return list(dict.fromkeys([*map(str, shipped), *own]))

    def contents(self) -> dict[str, Any]:
        added = {name: paper["title"] for name, paper in self.settings["papers"].items()}
        return {
            "titles": TITLES | added,
            "datasets": list(self.settings["datasets"]),
            "quick": self.settings["quick"],
        }

    def minutes(self, paper: str, samples: int) -> int:
        """A job's time limit: five times what was measured, and time to start and compile."""
        size = max(self.settings["studies"][paper]["sizes"])
        return 5 + math.ceil(5 * samples * size * _SECONDS_A_VALUE[paper] / 60)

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
