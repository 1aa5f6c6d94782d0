PUBLISHED = {name: paper for name, paper in PAPERS.items() if not paper.manuscript}
MANUSCRIPTS = {name: paper for name, paper in PAPERS.items() if paper.manuscript}
SHIPPED_DATA = [name for paper in PUBLISHED.values() for name in paper.datasets]
WITH_STUDY = [name for name, paper in PAPERS.items() if paper.study]
# Of the papers whose pages the report writes: the published ones, and those added to be audited.
TITLES = {name: paper.title for name, paper in PUBLISHED.items()}
TITLES |= {name: entry["title"] for name, entry in SETTINGS["papers"].items()}
KERNELS = expand(paths.KERNELS, name=["formulas", "estimators"])


def any_of(names):
    """Return a wildcard constraint that only these names meet."""
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    paper=any_of(PAPERS),
    name=r"[\w-]+",
    first=r"\d+",
    stop=r"\d+",
    place=r"\d+",


def growing(amount):
    """Return a resource of which a job gets more each time that it is tried again."""
    return lambda wildcards, attempt: attempt * amount


def memory_for_data(wildcards, input, attempt):
    """Return the megabytes for fitting models to a user's file."""
    return attempt * int(900 + 40 * input.size_mb)


def minutes_for_data(wildcards, input, attempt):
    """Return the time limit for fitting models to a user's file."""
    return attempt * int(15 + input.size_mb)


def definitions(paper):
    """Return the configuration's own models, on which no published paper depends."""
    return SETTINGS["models"] if paper.manuscript else {}


def application(wildcards):
    """Return the configuration's entry for one of a manuscript's data sets."""
    entries = PAPERS[wildcards.paper].manuscript["applications"]
    if wildcards.name not in entries:
        raise refusal(f"the manuscript {wildcards.paper} has no application {wildcards.name}")
    return entries[wildcards.name]


def study_summary(paper):
    """Return the path of a paper's summary of its study in a list, which is empty if it has none."""
    return [paths.SUMMARY.format(paper=paper.name)] if paper.study else []


def item_inputs(paper, item):
    """Return the files that a table or figure is built from, by its step's names for them."""
    inputs = {"datasets": [], "fits": [], "tests": [], "summary": [], "after": []}
    if not paper.manuscript:  # whose data are stored with its fits
        inputs["datasets"] = expand(paths.DATASET, name=item.datasets)
    if item.source in (Source.FITS, Source.TESTED_FITS):
        inputs["fits"] = expand(paths.FITS, paper=paper.name, name=item.datasets)
    if item.source is Source.TESTED_FITS and paper.manuscript["bootstrap"]:
        (name,) = item.datasets
        places = range(1 + len(paper.manuscript["applications"][name]["rivals"]))
        inputs["tests"] = expand(paths.TEST_OF_FIT, paper=paper.name, name=name, place=places)
    if item.source is Source.STUDY:
        inputs["summary"] = study_summary(paper)
    if item.source is Source.MODEL:
        inputs["after"] = KERNELS
    return inputs


def item_outputs(paper, item):
    """Return an item's files by extension, marking those that Snakemake's own report shows."""
    outputs = paths.item_files(paper.name, item)
    shown = "md" if item.kind is ItemKind.TABLE else "png"
    outputs[shown] = report(outputs[shown], category=paper.name, labels={"item": item.name})
    return outputs


def item_rule(paper, item):
    """Return a name like gitifar2016_table2. A manuscript's table and figure may share a name."""
    if paper.manuscript:
        return f"{paper.name}.{item.kind}.{item.name}"
    return f"{paper.name}_{item.name}"


def item_step(item):
    """Return the step that builds an item."""
    if item.kind is ItemKind.TABLE:
        return steps.render_table
    return steps.render_hazard_plot if item.source is Source.HAZARD else steps.render_figure


def share(wildcards):
    """Return the numbers of the samples that a job of a study draws."""
    return range(int(wildcards.first), int(wildcards.stop))


def minutes_for_samples(wildcards, attempt):
    """Return the time limit for a job of a study."""
    return attempt * PAPERS[wildcards.paper].study.time_limit(len(share(wildcards)))


def records_of_study(wildcards):
    """Return the output of each job of a study, in order."""
    return [
        paths.SAMPLES.format(paper=wildcards.paper, first=share.start, stop=share.stop)
        for share in PAPERS[wildcards.paper].shares
    ]


def files_of_added_paper(wildcards):
    """Return what the audit of a paper in the configuration needs."""
    sources = paths.files_of_added_paper(SETTINGS["papers"][wildcards.name])
    return [*map(RUN.source, sources), *KERNELS]


def data_titles(wildcards):
    """Return the title of each of a manuscript's data sets, by its name."""
    entries = PAPERS[wildcards.paper].manuscript["applications"]
    return {name: entry["title"] or name for name, entry in entries.items()}
