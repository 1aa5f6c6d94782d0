"""Where the pipeline's files are. Those outside `WORK` are results, whose paths are promised."""

from collections.abc import Mapping

from compoundlife.location import PROJECT
from compoundlife.papers.paper import Item, ItemKind, Paper, Settings

WORK = "results/intermediate"
INDEX = "results/index.html"
MANIFEST = "results/manifest.json"

# Patterns for the rules' outputs. `str.format` gives one file's path.
KERNELS = WORK + "/kernels/{name}"
DATASET = WORK + "/datasets/{name}.json"
FITS = "results/{paper}/fits/{name}.json"
TEST_OF_FIT = WORK + "/{paper}/tests/{name}/{place}.json"
PILOT = WORK + "/{paper}/pilot.json"
SAMPLES = WORK + "/{paper}/samples_{first}-{stop}.npy"
SUMMARY = "results/{paper}/simulation/summary.csv"
ANALYSIS = "results/datasets/{name}/fit.json"
ANALYSIS_PAGE = "results/datasets/{name}/report.html"
AUDIT = WORK + "/audits/{paper}.json"
ADDED_AUDIT = WORK + "/audits/added/{name}.json"
VERDICTS = {kind: f"results/audit/{kind}.csv" for kind in ("cells", "claims", "formulas")}
PAGE = "results/report/{paper}.html"
MANUSCRIPT = "results/{paper}/manuscript.tex"


def item_stem(paper: str, item: Item) -> str:
    """Return where an item's files are below `results`, without their extension."""
    return f"{paper}/{item.kind}s/{item.name}"


def item_files(paper: str, item: Item) -> dict[str, str]:
    """Return an item's files by extension. The JSON is a working file, from which pages show it."""
    forms = ["csv", "md", "tex"] if item.kind is ItemKind.TABLE else ["pdf", "png", "txt"]
    if item.has_numbers:
        forms.append("csv")
    stem = item_stem(paper, item)
    return {form: f"results/{stem}.{form}" for form in forms} | {"json": f"{WORK}/{stem}.json"}


def files_of_items(*papers: Paper) -> list[str]:
    """Return the files of every table and figure of some papers."""
    return [
        path
        for paper in papers
        for item in paper.items
        for path in item_files(paper.name, item).values()
    ]


def shipped_dataset(name: str, extension: str) -> str:
    """Return the path of a published paper's data set (csv) or of its description (yaml)."""
    return str(PROJECT / "data" / "datasets" / f"{name}.{extension}")


def printed_tables(paper: Paper) -> list[str]:
    """Return the files of a paper's printed numbers. A paper that has none is not audited."""
    if paper.audit is None:
        return []
    return sorted(map(str, (PROJECT / "data" / "published" / paper.name).glob("*.tsv")))


def audits(settings: Settings, papers: Mapping[str, Paper]) -> list[str]:
    """Return the audit of each published paper, and of each that the configuration adds."""
    shipped = [AUDIT.format(paper=name) for name, paper in papers.items() if printed_tables(paper)]
    return shipped + [ADDED_AUDIT.format(name=name) for name in settings["papers"]]


def sources(settings: Settings) -> list[str]:
    """Return every file that a run may read and that no job makes."""
    paths = [str(path) for path in sorted((PROJECT / "data").glob("*/**/*")) if path.is_file()]
    paths += [dataset["file"] for dataset in settings["datasets"].values()]
    for paper in settings["papers"].values():
        paths += files_of_added_paper(paper)
    for manuscript in settings["manuscripts"].values():
        paths += [application["file"] for application in manuscript["applications"].values()]
    return list(dict.fromkeys(paths))


def files_of_added_paper(paper: Settings) -> list[str]:
    """Return the printed tables and the data files that an entry under `papers` names."""
    tables = paper["tables"].values()
    return [path for table in tables for path in (table["printed"], table["data"]["file"])]


def results(settings: Settings, papers: Mapping[str, Paper]) -> list[str]:
    """Return every result of a whole run, but for the manifest that vouches for them."""
    paths = [INDEX, *(PAGE.format(paper=name) for name in (*papers, *settings["papers"]))]
    for paper in papers.values():
        paths += [FITS.format(paper=paper.name, name=name) for name in paper.datasets]
        paths += [path for path in files_of_items(paper) if not path.startswith(WORK)]
        if paper.study:
            paths.append(SUMMARY.format(paper=paper.name))
        if paper.manuscript:
            paths.append(MANUSCRIPT.format(paper=paper.name))
    for name in settings["datasets"]:
        paths += [ANALYSIS.format(name=name), ANALYSIS_PAGE.format(name=name)]
    if audits(settings, papers):
        paths += VERDICTS.values()
    return paths
