"""What each rule does. A step's arguments are its rule's inputs, outputs and params, by name.

A step imports what it needs inside its own body. That keeps the Snakefile quick to read, and it
is how `freshness` knows which code a result depends on.
"""

import dataclasses
import functools
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from compoundlife.papers.paper import Item, PaperAudit
from compoundlife.pipeline.files import write
from compoundlife.pipeline.jobs import Stage, Step
from compoundlife.simulation.study import Study

Entry = dict[str, Any]  # a part of the configuration
Paths = Sequence[str]


def step(stage: Stage, retires_worker: bool = False) -> Callable[[Callable[..., None]], Step]:
    """Return a decorator that makes a function a step of that stage."""
    return lambda function: Step(function, stage, retires_worker)


@step(Stage.INGEST)
def ingest_dataset(observations: str, description: str, dataset: str) -> None:
    """Check one of the papers' data sets against its description, and store it."""
    from compoundlife.data.datasets import read_dataset

    write(dataset, read_dataset(Path(observations), Path(description)).to_json())


@step(Stage.INGEST, retires_worker=True)  # the compiler does not give its memory back
def compile_kernels(half: str, marker: str) -> None:
    """Fill half of the compile cache, so that jobs that start together do not each compile it."""
    from compoundlife import distribution, fit, fit_bayes, fit_em
    from compoundlife.distributions.names import parse

    times = [1.0, 2.0, 4.0]
    if half == "formulas":
        for model in ("gamma-geometric", "weibull-poisson", "genexp-lindley", "lfr-binomial2"):
            parse(model).block()
        distribution("el", rate=1, theta=0.5).pdf(1.0)
        fit_em(times, "ep", {"rate": 1, "theta": 1})
    else:
        fit(times, "exponential")
        fit_bayes(times, "el", prior_shape=1, prior_rate=1)
    write(marker, "")


@step(Stage.FIT)
def fit_models(dataset: str, models: Sequence[str], fits: str) -> None:
    """Fit a published paper's models to one of its data sets."""
    from compoundlife import fit
    from compoundlife.data.datasets import from_json
    from compoundlife.papers.stored_fits import StoredFits

    times = from_json(Path(dataset)).times
    write(fits, StoredFits.of(fit(times, model) for model in models).to_json())


@step(Stage.FIT)
def fit_application(
    data: str,
    name: str,
    entry: Entry,
    model: str,
    nulls: list[Entry],
    definitions: Entry,
    fits: str,
) -> None:
    """Fit a manuscript's model, its rivals and its sub-models to a user's file."""
    from compoundlife.papers.manuscript import applications

    _define(definitions)
    write(fits, applications.fit_all(name, entry | {"file": data}, model, nulls).to_json())


@step(Stage.FIT)
def bootstrap_fit(fits: str, place: int, replicates: int, seed: int, test: str) -> None:
    """Test the fit of one of the models that an application compares."""
    from compoundlife.papers.manuscript import applications

    fit = applications.load(fits).fits[applications.COMPARED][place]
    write(test, json.dumps(applications.bootstrap(fit, replicates, seed)))


@step(Stage.FIT)
def analyse_dataset(
    data: str, entry: Entry, definitions: Entry, seed: int, record: str, page: str
) -> None:
    """Give a data set in the configuration what `compoundlife fit` would."""
    from compoundlife.data.survival_files import read_configured_file
    from compoundlife.inference.analysis import Analysis, formula_columns
    from compoundlife.inference.predictor import AnalysisRequest
    from compoundlife.report import reports

    _define(definitions)
    same_names = ("models", "fixed", "interval", "level", "at", "quantiles", "method")
    request = AnalysisRequest(
        **{name: entry[name] for name in same_names},
        formula=entry["covariates"],
        units=entry["predict"] or None,
        seed=seed,
    )
    lives = read_configured_file(entry | {"file": data}, formula_columns(entry["covariates"]))
    analysis = Analysis(lives, request)
    write(page, reports.page(analysis))
    write(record, json.dumps(reports.record(analysis), indent=2, allow_nan=False) + "\n")


@step(Stage.SIMULATE)
def time_study(study: Study, definitions: Entry, pilot: str) -> None:
    """Check a manuscript's study, compile what it needs, and time its first replicates."""
    _define(definitions)
    study.check()
    write(pilot, json.dumps({"seconds_a_sample": study.seconds_a_sample()}))


@step(Stage.SIMULATE)
def simulate_samples(study: Study, share: range, definitions: Entry, records: str) -> None:
    """Draw and fit one job's share of a study."""
    _define(definitions)
    write(records, study.run(share))


@step(Stage.SIMULATE)
def summarise_study(records: Paths, study: Study, definitions: Entry, summary: str) -> None:
    """Reduce the records of all a study's jobs to its summary."""
    from compoundlife.report.csv_files import to_csv

    _define(definitions)
    rows = study.summary([Path(path) for path in records])
    write(summary, to_csv(list(rows[0]), rows))


@step(Stage.RENDER)
def render_table(
    item: Item,
    design: Entry | None,
    definitions: Entry,
    datasets: Paths,
    fits: Paths,
    tests: Paths,
    summary: Paths,
    **files: str,
) -> None:
    """Build a table or figure from what it reads, and write its files, named by extension."""
    from compoundlife.report.csv_files import read_csv

    _define(definitions)
    options = dict(item.options)
    if summary:
        options |= {"summary": read_csv(Path(summary[0])), "design": design}
    built = item.builder.load()(*_load_data(datasets, fits, tests), **options).files()
    for extension, path in files.items():
        write(path, built[extension])


@step(Stage.RENDER)
def render_figure(**arguments: Any) -> None:
    """Do as `render_table` does, in the house style, on which no table should depend."""
    from compoundlife.report.figures import house_style

    with house_style():
        render_table.function(**arguments)


render_hazard_plot = dataclasses.replace(render_figure, stage=Stage.HAZARD_PLOTS)


@step(Stage.AUDIT)
def audit_paper(
    printed: Paths, datasets: Paths, fits: Paths, summary: Paths, declared: PaperAudit, audit: str
) -> None:
    """Judge a published paper's printed tables, claims and formulas."""
    from compoundlife.estimation.storage import as_json_value
    from compoundlife.papers import audited
    from compoundlife.report.csv_files import read_csv

    names = [Path(path).stem for path in datasets]
    data = dict(zip(names, _load_data(datasets, fits), strict=True))
    read_summary = functools.cache(lambda: read_csv(Path(summary[0])))
    sources = audited.Sources(Path(printed[0]).parent, data.__getitem__, read_summary)
    write(audit, json.dumps(as_json_value(audited.audit_paper(declared, sources))))


@step(Stage.AUDIT)
def audit_added_paper(entry: Entry, definitions: Entry, audit: str) -> None:
    """Judge the tables of fits of a paper that the configuration adds."""
    from compoundlife.audit.entry_point import audit_tables
    from compoundlife.audit.reading.table_files import read_tables
    from compoundlife.data.survival_files import read_configured_file

    _define(definitions)
    tables = []
    for name, table in entry["tables"].items():
        printed = read_tables(table["printed"], table["models"], table["columns"], table["sheet"])
        for part, judged in audit_tables(printed, [read_configured_file(table["data"])]):
            tables.append({"table": name, "part": part, **judged.record(places=True)})
    write(audit, json.dumps({"tables": tables, "claims": [], "formulas": []}))


@step(Stage.AUDIT)
def collect_verdicts(audits: Paths, **files: str) -> None:
    """Write the verdicts on all papers' cells, claims and formulas, as a CSV file for each kind."""
    from compoundlife.pipeline import site

    for kind, content in site.verdict_files(audits).items():
        write(files[kind], content)


@step(Stage.REPORT)
def assemble_manuscript(
    name: str,
    title: str,
    contents: Sequence[Item],
    data_titles: Mapping[str, str],
    quick: bool,
    summary: Paths,
    latex: str,
    page: str,
) -> None:
    """Put a manuscript's tables and figures together, as a LaTeX file and as a page."""
    from compoundlife.papers.manuscript import document
    from compoundlife.pipeline import site
    from compoundlife.report.pages import render

    findings = site.manuscript_findings(name, contents, data_titles, summary, quick)
    sections = site.manuscript_sections(name, contents)
    write(latex, document.to_latex(title, findings, sections))
    shown = {"name": name, "title": title, "findings": findings, "sections": sections}
    write(page, render("manuscript.html", **shown))


@step(Stage.REPORT)
def write_report(
    audits: Paths,
    titles: Mapping[str, str],
    contents: Mapping[str, Sequence[Item]],
    datasets: Sequence[str],
    manuscripts: Mapping[str, str],
    quick: bool,
    front_page: str,
    pages: Paths,
) -> None:
    """Write the report's front page, and a page for each paper in `titles`."""
    from compoundlife.pipeline import site
    from compoundlife.report.pages import render

    papers = site.paper_outlines(titles, contents, audits)
    ranked = sorted(papers, key=lambda paper: paper["score"].get("weight", ()), reverse=True)
    shared = {"papers": ranked, "quick": quick}
    write(front_page, render("index.html", datasets=datasets, manuscripts=manuscripts, **shared))
    for paper, page in zip(papers, pages, strict=True):
        write(page, render("paper.html", paper=paper, **shared))


@step(Stage.REPORT)
def write_manifest(
    sources: Paths,
    results: Paths,
    commit: str | None,
    code: str,
    configuration: Entry,
    manifest: str,
) -> None:
    """Record what the results were made from, and the checksum of each."""
    from compoundlife.pipeline.manifest import manifest_of

    facts = {
        "commit": commit,
        "code": code,
        "seed": configuration["seed"],
        "configuration": configuration,
    }
    record = manifest_of(Path(manifest).parent, sources, results, facts)
    write(manifest, json.dumps(record, indent=2) + "\n")


def _define(definitions: Entry) -> None:
    """Make the configuration's own models known to this process."""
    if definitions:
        from compoundlife.distributions.definitions import define_all

        define_all(definitions)


def _load_data(datasets: Paths, fits: Paths, tests: Paths = ()) -> list[Any]:
    """Return each data set as a builder takes it, with the paper's fits to it if they are given."""
    if fits and not datasets:
        from compoundlife.papers.manuscript import applications

        return [applications.load(path, tests) for path in fits]
    from compoundlife.data.datasets import from_json

    loaded = [from_json(Path(path)) for path in datasets]
    if not fits:
        return loaded
    from compoundlife.papers.stored_fits import DatasetWithFits, StoredFits

    pairs = zip(loaded, map(StoredFits.load, fits), strict=True)
    return [DatasetWithFits(**vars(data), stored=stored) for data, stored in pairs]
