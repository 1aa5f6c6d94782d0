"""Every job of a run: what it reads, what it calls and what it writes. It imports nothing heavy."""

import functools
import importlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from compoundlife.location import PROJECT
from compoundlife.papers import TITLES
from compoundlife.papers.builders.items import Item
from compoundlife.pipeline.jobs import KERNELS, WORK, Job, item_paths, summary_path
from compoundlife.pipeline.manuscript_jobs import Manuscript, documents
from compoundlife.simulation.design import Study

PAPERS = tuple(TITLES)
STAGES = ("ingest", "hazard plots", "fit", "simulate", "render", "audit", "report")
INDEX, MANIFEST = "results/index.html", "results/manifest.json"
_SECONDS_A_VALUE = {"gitifar2016": 6e-7, "mahmoudi2014": 1e-5, "rahmouni2018": 3e-5}


def module(paper: str, name: str) -> ModuleType:
    return importlib.import_module(f"compoundlife.papers.{paper}.{name}")


def items(paper: str) -> dict[str, Item]:
    return {item.name: item for item in module(paper, "contents").ITEMS}


def every_item() -> list[tuple[str, Item]]:
    return [(paper, item) for paper in PAPERS for item in items(paper).values()]


def study(paper: str, design: dict[str, Any], seed: int) -> Study:
    return Study(paper, module(paper, "study").cells(design), design["replicates"], seed)


def outputs(paper: str, item: Item) -> list[str]:
    return item_paths(paper, item.kind, item.name, item.simulated)


def printed_tables(paper: str) -> list[str]:
    return sorted(map(str, (PROJECT / "data" / "published" / paper).glob("*.tsv")))


def _data_of(paper: str) -> list[str]:
    return list(dict.fromkeys(name for item in items(paper).values() for name in item.datasets))


def _datasets(names: Sequence[str]) -> list[str]:
    return [f"{WORK}/datasets/{name}.json" for name in names]


def _fits(paper: str, names: Sequence[str]) -> list[str]:
    return [f"results/{paper}/fits/{name}.json" for name in names]


@dataclass(frozen=True)
class Plan:
    settings: dict[str, Any]

    @functools.cached_property
    def jobs(self) -> list[Job]:
        """Each after those whose outputs it reads. The manifest's job is not among them."""
        made = [*self._ingest(), *self._fit(), *self._simulate(), *self._render(), *self._audit()]
        return [
            *made,
            *(job for one in self._manuscripts for job in one.jobs()),
            self._report(made),
        ]

    @property
    def _manuscripts(self) -> list[Manuscript]:
        return [Manuscript(name, self.settings) for name in self.settings["manuscripts"]]

    def results(self) -> list[str]:
        """Every file that the manifest vouches for."""
        return [path for job in self.jobs for path in job.outputs if not path.startswith(WORK)]

    def manifest_job(self, facts: dict[str, Any]) -> Job:
        shipped = [path for path in sorted((PROJECT / "data").glob("*/**/*")) if path.is_file()]
        read = [*map(str, shipped), *(path for job in self.jobs for path in job.sources)]
        sources, results = list(dict.fromkeys(read)), self.results()
        facts = facts | {"seed": self.settings["seed"], "configuration": self.settings}
        return Job(
            stage="report",
            rule="write_manifest",
            function="manifest.write_manifest",
            arguments={"inputs": sources, "outputs": results, "facts": facts, "path": MANIFEST},
            sources=sources,
            inputs=results,
            outputs=[MANIFEST],
        )

    def pages(self) -> list[str]:
        return [f"results/report/{paper}.html" for paper in (*PAPERS, *self.settings["papers"])]

    def minutes(self, paper: str, samples: int) -> int:
        """A job's time limit: five times what was measured, and time to start and compile."""
        if paper in self.settings["manuscripts"]:
            return 60  # a job takes about 20 s, but some formulas are a hundred times slower
        size = max(self.settings["studies"][paper]["sizes"])
        return 5 + math.ceil(5 * samples * size * _SECONDS_A_VALUE[paper] / 60)

    @property
    def _defined(self) -> dict[str, Any]:
        return {"models": self.settings["models"]}

    def _design(self, paper: str) -> dict[str, Any]:
        """A study's settings, less the split into jobs, on which no result depends."""
        return {k: v for k, v in self.settings["studies"][paper].items() if k != "samples_per_job"}

    def _ingest(self) -> Iterator[Job]:
        for name, marker in KERNELS.items():
            yield Job(
                stage="ingest",
                rule="compile_kernels",
                wildcards=(name,),
                function=f"compiling.{name}",
                arguments={"marker": marker},
                outputs=[marker],
            )
        for name in dict.fromkeys(name for paper in PAPERS for name in _data_of(paper)):
            files = [str(PROJECT / "data/datasets" / f"{name}.{form}") for form in ("csv", "yaml")]
            (output,) = _datasets([name])
            yield Job(
                stage="ingest",
                rule="ingest_dataset",
                wildcards=(name,),
                function="ingesting.ingest_dataset",
                arguments={"values": files[0], "description": files[1], "output": output},
                sources=files,
                outputs=[output],
            )

    def _fit(self) -> Iterator[Job]:
        for paper in PAPERS:
            for name in _data_of(paper):
                (dataset,), (output,) = _datasets([name]), _fits(paper, [name])
                models = module(paper, "contents").FITTED
                yield Job(
                    stage="fit",
                    rule="fit_models",
                    wildcards=(paper, name),
                    function="fitting.fit_models",
                    arguments={"dataset": dataset, "models": models, "output": output},
                    inputs=[dataset, *KERNELS.values()],
                    outputs=[output],
                )
        for name, dataset in self.settings["datasets"].items():
            made = {"record": f"results/datasets/{name}/fit.json"}
            made["page"] = f"results/datasets/{name}/report.html"
            yield Job(
                stage="fit",
                rule="analyse_dataset",
                wildcards=(name,),
                function="analysing.analyse",
                arguments={
                    "dataset": dataset,
                    "seed": self.settings["seed"],
                    **self._defined,
                    **made,
                },
                sources=[dataset["file"]],
                inputs=list(KERNELS.values()),
                outputs=list(made.values()),
            )

    def _simulate(self) -> Iterator[Job]:
        for paper, settings in self.settings["studies"].items():
            given = {"paper": paper, "design": self._design(paper), "seed": self.settings["seed"]}
            modules, parts = [f"papers.{paper}.study"], []
            for share in study(**given).jobs(settings["samples_per_job"]):
                parts.append(f"{WORK}/{paper}/samples_{share.start}-{share.stop}.npy")
                yield Job(
                    stage="simulate",
                    rule="simulate_samples",
                    wildcards=(paper, str(share.start), str(share.stop)),
                    function="simulating.simulate",
                    arguments={**given, "share": share, "output": parts[-1]},
                    modules=modules,
                    inputs=list(KERNELS.values()),
                    outputs=parts[-1:],
                )
            yield Job(
                stage="simulate",
                rule="summarise_study",
                wildcards=(paper,),
                function="summarising.summarise",
                arguments={**given, "parts": parts, "output": summary_path(paper)},
                modules=modules,
                inputs=parts,
                outputs=[summary_path(paper)],
            )

    def _render(self) -> Iterator[Job]:
        for paper, item in every_item():
            keywords, builder = dict(item.options), item.builder
            is_shared = builder.startswith("builders.")
            builder = f"papers.{builder}" if is_shared else f"papers.{paper}.{builder}"
            if item.settings:
                keywords["chosen"] = self.settings["curves"][paper][item.settings]
            if item.simulated:
                keywords["design"] = self._design(paper)
            read = {
                "datasets": _datasets(item.datasets),
                "fits": _fits(paper, item.datasets) if item.uses == "fits" else [],
                "summary": [summary_path(paper)] if item.simulated else [],
            }
            kernels = [] if item.simulated or item.uses != "fits" else list(KERNELS.values())
            made = outputs(paper, item)
            yield Job(
                stage="hazard plots" if item.uses == "hazard" else "render",
                rule=f"{paper}_{item.name}",
                function="rendering.render",
                arguments={"builder": builder, "keywords": keywords, **read, "outputs": made},
                modules=[builder.rpartition(".")[0]],
                inputs=[*(path for paths in read.values() for path in paths), *kernels],
                outputs=made,
            )

    def _audit(self) -> Iterator[Job]:
        """A paper whose printed tables are absent is regenerated, but not audited."""
        audits = []
        for paper in filter(printed_tables, PAPERS):
            audits.append(f"{WORK}/audits/{paper}.json")
            read = {
                "datasets": _datasets(_data_of(paper)),
                "fits": _fits(paper, _data_of(paper)),
                "summary": [summary_path(paper)] if paper in self.settings["studies"] else [],
            }
            printed = printed_tables(paper)
            yield Job(
                stage="audit",
                rule="audit_paper",
                wildcards=(paper,),
                function="auditing.audit_shipped",
                arguments={"paper": paper, "printed": printed, **read, "output": audits[-1]},
                modules=[f"papers.{paper}.{part}" for part in ("printed", "claims", "equations")],
                sources=printed,
                inputs=[*(path for paths in read.values() for path in paths), *KERNELS.values()],
                outputs=audits[-1:],
            )
        for name, added in self.settings["papers"].items():
            audits.append(f"{WORK}/audits/added/{name}.json")
            tables = added["tables"].values()
            yield Job(
                stage="audit",
                rule="audit_added_paper",
                wildcards=(name,),
                function="auditing.audit_added",
                arguments={"paper": added, **self._defined, "output": audits[-1]},
                sources=[path for one in tables for path in (one["printed"], one["data"]["file"])],
                inputs=list(KERNELS.values()),
                outputs=audits[-1:],
            )
        if audits:
            made = {name: f"results/audit/{name}.csv" for name in ("cells", "claims", "formulas")}
            yield Job(
                stage="audit",
                rule="collect_verdicts",
                function="reporting.collect_verdicts",
                arguments={"audits": audits, "outputs": made},
                inputs=audits,
                outputs=list(made.values()),
            )

    def _report(self, made: list[Job]) -> Job:
        audits = [job.outputs[0] for job in made if job.rule.startswith("audit_")]
        drawn = [path for job in made if job.function == "rendering.render" for path in job.outputs]
        added = {name: paper["title"] for name, paper in self.settings["papers"].items()}
        contents: dict[str, Any] = {
            "titles": TITLES | added,
            "datasets": list(self.settings["datasets"]),
        }
        contents["manuscripts"] = {one.name: one.title for one in self._manuscripts}
        linked = [documents(one.name)["page"] for one in self._manuscripts]
        return Job(
            stage="report",
            rule="write_report",
            function="reporting.write_report",
            arguments={
                "audits": audits,
                "items": [path for path in drawn if path.endswith((".json", ".txt"))],
                "contents": contents | {"quick": self.settings["quick"]},
                "index": INDEX,
                "pages": self.pages(),
            },
            inputs=[*audits, *drawn, *linked],
            outputs=[INDEX, *self.pages()],
        )
