"""The jobs of one entry under `manuscripts`. Like the plan, it imports nothing heavy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from compoundlife.papers.manuscript import contents
from compoundlife.papers.manuscript.contents import Entry
from compoundlife.pipeline.jobs import KERNELS, WORK, Job, item_paths, summary_path
from compoundlife.simulation.design import Cell, Study

# Rough seconds a value, which only set how a study is split. The pilot measures the real ones.
_COSTS = {"ml": 1e-6, "percentile": 2e-5}
_OTHER_COST, _SEARCH, _JOB_SECONDS = 5e-6, 0.03, 20


def study_of(name: str, design: dict[str, Any], seed: int) -> Study:
    cells = [Cell(design["model"], truth, n) for truth in design["truths"] for n in design["sizes"]]
    return Study(name, cells, design["replicates"], seed)


def pilot_path(name: str) -> str:
    return f"{WORK}/{name}/pilot.json"


def documents(name: str) -> dict[str, str]:
    return {"latex": f"results/{name}/manuscript.tex", "page": f"results/report/{name}.html"}


@dataclass(frozen=True)
class Manuscript:
    name: str
    settings: dict[str, Any]  # the whole configuration

    @property
    def _own(self) -> dict[str, Any]:
        return self.settings["manuscripts"][self.name]

    @property
    def title(self) -> str:
        return self._own["title"] or f"The {self._own['model']} distribution"

    def jobs(self) -> list[Job]:
        made = [job for name in self._own["applications"] for job in self._apply(name)]
        made += self._simulate() if self._own["simulation"] else ()
        entries = contents.entries(self._own)
        drawn = list(map(self._render, entries))
        return [*made, *drawn, self._assemble(entries, drawn)]

    def _fits(self, application: str) -> str:
        return f"results/{self.name}/fits/{application}.json"

    def _tests(self, application: str) -> list[str]:
        count = (1 + len(self._own["applications"][application]["rivals"])) * bool(
            self._own["bootstrap"]
        )
        return [f"{WORK}/{self.name}/tests/{application}/{at}.json" for at in range(count)]

    def _apply(self, name: str) -> Iterator[Job]:
        entry, fits = self._own["applications"][name], self._fits(name)
        given = {
            "name": name,
            "entry": entry,
            **{key: self._own[key] for key in ("model", "nulls")},
        }
        yield Job(
            stage="fit",
            rule="fit_application",
            wildcards=(self.name, name),
            function="drafting.fit_application",
            arguments={**given, "models": self.settings["models"], "output": fits},
            sources=[entry["file"]],
            inputs=list(KERNELS.values()),
            outputs=[fits],
        )
        drawn = {"replicates": self._own["bootstrap"], "seed": self.settings["seed"]}
        for place, output in enumerate(self._tests(name)):
            yield Job(
                stage="fit",
                rule="bootstrap_fit",
                wildcards=(self.name, name, str(place)),
                function="drafting.bootstrap",
                arguments={"fits": fits, "place": place, **drawn, "output": output},
                inputs=[fits],
                outputs=[output],
            )

    def _samples_per_job(self) -> int:
        design = self._own["simulation"]
        n, search = max(design["sizes"]), _SEARCH * (design["peak"] == "highest")
        seconds = sum(n * _COSTS.get(one, _OTHER_COST) + search for one in design["estimators"])
        return design["samples_per_job"] or min(max(int(_JOB_SECONDS / seconds), 1), 100_000)

    def _simulate(self) -> Iterator[Job]:
        given = {
            "name": self.name,
            "design": contents.design(self._own),
            "seed": self.settings["seed"],
        }
        shares, pilot = study_of(**given).jobs(self._samples_per_job()), pilot_path(self.name)
        given["models"] = self.settings["models"]
        yield Job(
            stage="simulate",
            rule="time_study",
            wildcards=(self.name,),
            function="studying.pilot",
            arguments={**given, "output": pilot},
            inputs=list(KERNELS.values()),
            outputs=[pilot],
        )
        parts = [f"{WORK}/{self.name}/samples_{one.start}-{one.stop}.npy" for one in shares]
        for share, part in zip(shares, parts, strict=True):
            yield Job(
                stage="simulate",
                rule="simulate_samples",
                wildcards=(self.name, str(share.start), str(share.stop)),
                function="studying.simulate",
                arguments={**given, "share": share, "output": part},
                inputs=[pilot],
                outputs=[part],
            )
        yield Job(
            stage="simulate",
            rule="summarise_study",
            wildcards=(self.name,),
            function="studying.summarise",
            arguments={**given, "parts": parts, "output": summary_path(self.name)},
            inputs=parts,
            outputs=[summary_path(self.name)],
        )

    def _render(self, entry: Entry) -> Job:
        read = {
            "summary": [summary_path(self.name)] * (entry.section == contents.STUDY),
            "fits": [self._fits(entry.application)] * bool(entry.application),
            "tests": self._tests(entry.application) if entry.is_tested else [],
        }
        builder, made = (
            f"papers.manuscript.{entry.builder}",
            item_paths(self.name, entry.kind, entry.name),
        )
        given = {"builder": builder, "keywords": entry.options, "models": self.settings["models"]}
        return Job(
            stage="render",
            rule=f"draft_{entry.kind[:-1]}",
            wildcards=(self.name, entry.name),
            function="rendering.render_own",
            arguments={**given, **read, "outputs": made},
            modules=[builder.rpartition(".")[0]],
            inputs=[*(path for paths in read.values() for path in paths), *KERNELS.values()],
            outputs=made,
        )

    def _assemble(self, entries: list[Entry], drawn: list[Job]) -> Job:
        pairs, made = list(zip(entries, drawn, strict=True)), documents(self.name)
        summary, applications = (
            [summary_path(self.name)] * bool(self._own["simulation"]),
            self._own["applications"],
        )
        return Job(
            stage="report",
            rule="assemble_manuscript",
            wildcards=(self.name,),
            function="assembling.assemble",
            arguments={
                "name": self.name,
                "title": self.title,
                "items": [(entry.section, job.outputs[-1]) for entry, job in pairs],
                "summary": summary,
                "compared": [
                    (applications[entry.name]["title"] or entry.name, job.outputs[0])
                    for entry, job in pairs
                    if entry.is_tested
                ],
                "quick": self.settings["quick"],
                "outputs": made,
            },
            inputs=[*summary, *(path for job in drawn for path in job.outputs)],
            outputs=list(made.values()),
        )
