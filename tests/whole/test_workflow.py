"""The whole pipeline at the quick setting, in a folder whose name has a space."""

import csv
import hashlib
import json
import operator
import os
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import noise
import pytest
from project import ROOT, config
from workspace import Workspace

from compoundlife.papers.registry import all_papers
from compoundlife.pipeline import settings, verification

PAPERS = all_papers(settings.check(config()))
AUDIT = ("audit_paper", "collect_verdicts", "write_report", "write_manifest")
NUMBERED = {
    "gitifar2016": (4, 10),
    "mahmoudi2014": (6, 8),
    "rahmouni2018": (6, 2),
    "barretosouza2013": (4, 4),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("my project"))
    workspace.run("--cores", "8")
    return workspace


def test_all_44_items_are_built_and_a_second_run_does_nothing(built):
    assert sum(map(sum, NUMBERED.values())) == 44
    for paper, (tables, figures) in NUMBERED.items():
        names = [
            f"tables/table{i + 1}.{form}" for i in range(tables) for form in ("csv", "md", "tex")
        ]
        names += [
            f"figures/figure{i + 1}.{form}"
            for i in range(figures)
            for form in ("pdf", "png", "txt")
        ]
        assert all((built.folder / "results" / paper / name).stat().st_size > 50 for name in names)
    assert "Nothing to be done" in built.run()


def test_a_run_ends_with_the_headline_and_reproduce_says_little(built):
    (built.folder / "results/gitifar2016/tables/table1.md").unlink()
    assert built.run().count("Open results/index.html") == 1
    (built.folder / "results/gitifar2016/tables/table1.md").unlink()
    said = reproduce(built).stdout.splitlines()
    assert len(said) < 10
    assert said[0] == "Jobs to run: render 1, report 2."
    assert said[-2].startswith("Audit: of 2,626 printed numbers")
    assert reproduce(built).stdout.splitlines() == [
        "Everything asked for is up to date.",
        *said[-2:],
    ]
    assert "quick run" in said[-2]
    refused = reproduce(built, "sead=1").stderr.splitlines()
    assert len(refused) == 2
    assert "unknown key 'sead'" in refused[1]
    unknown = reproduce(built, "--forcerun", "results/gitifar2016/fits/absent.json")
    assert unknown.stderr == "Error: no job makes results/gitifar2016/fits/absent.json\n"


def reproduce(workspace, *more):
    command = [Path(sys.executable).with_name("compoundlife"), "reproduce", "--cores", "2"]
    return subprocess.run(
        [*command, "--config", *workspace.settings, *more],
        cwd=workspace.folder,
        env=workspace.environment,
        capture_output=True,
        text=True,
    )


def test_the_manifest_says_what_made_each_file(built):
    manifest = json.loads((built.folder / "results/manifest.json").read_text())
    assert manifest["made_by"].keys() == manifest["outputs"].keys()
    assert manifest["made_by"]["gitifar2016/fits/patients.json"]["rule"] == "fit_models"
    fits = json.loads((built.folder / "results/gitifar2016/fits/patients.json").read_text())["fits"]
    logliks = {one["model"]: one["loglik"] for one in fits}
    assert logliks["lfr-poisson-parallel"] == pytest.approx(-4.960, abs=5e-4)


def test_an_edit_to_an_audit_or_a_caption_reaches_neither_the_verdicts_nor_the_report(built):
    made = [
        built.folder / "results" / name for name in ("audit/cells.csv", "report/gitifar2016.html")
    ]
    right = [path.read_text() for path in made]
    for name in ("intermediate/audits/gitifar2016.json", "gitifar2016/figures/figure1.txt"):
        path = built.folder / "results" / name
        path.write_text(path.read_text().replace("explained", "reproduced").replace("Kaplan", "K"))
    for path in made:
        path.unlink()
    built.run()
    assert [path.read_text() for path in made] == right


@pytest.mark.parametrize(
    "manifest",
    sorted(ROOT.glob("tests/releases/*/results/manifest.json")),
    ids=lambda path: path.parts[-3],
)
def test_every_released_result_is_still_built_and_listed(built, manifest):
    released, now = (
        json.loads(path.read_text()) for path in (manifest, built.folder / "results/manifest.json")
    )
    assert released.keys() <= now.keys()
    assert released["outputs"].keys() <= now["outputs"].keys()
    assert all((built.folder / "results" / name).is_file() for name in released["outputs"])


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_every_latex_table_compiles(built, tmp_path, packages):
    tables = [path.read_text() for path in built.folder.glob("results/*/tables/*.tex")]
    assert len(tables) >= 20
    body = "\\clearpage\n".join(tables)
    preamble = rf"\documentclass{{article}}\usepackage{{{packages}}}"
    document = rf"{preamble}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-2000:]


def test_no_caption_or_footnote_shows_a_name_from_the_code(built):
    for path in (*built.folder.glob("results/*/*/*.md"), *built.folder.glob("results/*/*/*.txt")):
        prose = re.sub(r"\$`.*?`\$", "", path.read_text())
        assert not re.findall(r"theta|genexp|-parallel|-poisson|no-maximum|\w_\w|`", prose), path


def verdicts(workspace, name):
    with (workspace.folder / f"results/audit/{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_every_cell_has_a_verdict_and_the_docs_quote_them_truly(built):
    cells = verdicts(built, "cells")
    exact = [cell for cell in cells if cell["simulated"] == "False"]
    assert len(cells) > 2500
    assert sum(cell["verdict"] == "unreadable" for cell in cells) <= 90
    assert all(bool(cell["error"]) == (cell["severity"] != "none") for cell in cells)
    readme, account = ((ROOT / name).read_text() for name in ("README.md", "docs/findings.md"))
    for paper in PAPERS:
        counts = Counter(cell["verdict"] for cell in exact if cell["paper"] == paper)
        formulas = [row["verdict"] for row in verdicts(built, "formulas") if row["paper"] == paper]
        row = (
            f"| {counts['reproduced']} | {counts['explained']} | {counts['differs']} | "
            f"{counts['inconclusive']} | {formulas.count('fails')} of {len(formulas)} |"
        )
        assert f"| {paper} {row}" in readme
        assert f"| {paper} {row}" in account
    for cell in (cell for cell in exact if cell["verdict"] == "differs"):
        assert cell["printed"].replace("-", "−") in account
    # Every figure in bold is one that the audit computed.
    computed = " ".join(row["evidence"] for row in verdicts(built, "claims"))
    computed += " ".join(
        f"{float(cell[key]):.3f} {float(cell[key]):.1f} "
        for cell in exact
        for key in ("computed", "alternative")
        if cell[key]
    )
    quoted = re.findall(r"\*\*([\d.]+)\*\*", readme + account)
    assert len(quoted) > 10
    assert set(quoted) <= set(re.findall(r"\d+(?:\.\d+)?", computed))


def test_no_verdict_on_the_papers_depends_on_a_sentence(built, tmp_path):
    garbled = Workspace(tmp_path)
    noise.garble(tmp_path / "src")
    garbled.run("results/audit/cells.csv")
    facts = {
        "cells": "printed computed verdict cause alternative quantity severity",
        "claims": "paper verdict central",
        "formulas": "verdict printed_value reference_value corrected_value corrected_verdict basis",
    }
    for name, columns in facts.items():
        pick = operator.itemgetter(*columns.split())
        assert list(map(pick, verdicts(garbled, name))) == list(map(pick, verdicts(built, name)))
    assert verdicts(garbled, "claims") != verdicts(built, "claims")


def test_the_report_works_offline_and_snakemakes_report_builds(built):
    pages = [built.folder / "results/index.html", *built.folder.glob("results/report/*.html")]
    links = [
        (page, *link.partition("#")[::2])
        for page in pages
        for link in re.findall(r'(?:src|href)="(?!data:)(.*?)"', page.read_text())
    ]
    assert (len(pages), len(links) > 100) == (5, True)
    for page, path, anchor in links:
        assert (page.parent / path).is_file() if path else f'id="{anchor}"' in page.read_text()
    built.run("--report", "report.html")
    assert "gitifar2016" in (built.folder / "report.html").read_text()


def test_verify_names_what_differs(built, tmp_path):
    results = built.folder / "results"
    assert verification.check(results)[0] == []
    copy = shutil.copytree(results, tmp_path / "results")
    table = copy / "gitifar2016/tables/table1.csv"
    table.write_text(table.read_text().replace("0.9514", "0.9515"))
    (copy / "index.html").unlink()
    assert [line.rpartition("/")[2] for line in verification.check(copy)[0]] == [
        "table1.csv: its checksum is not the manifest's",
        "index.html: missing",
    ]
    (copy / "manifest.json").write_text((results / "manifest.json").read_text() + " ")
    assert "changed after the run" in verification.check(copy)[0][0]
    difference = "gitifar2016/tables/table1.csv: line 6, data_set_1: 0.9514 against 0.9515"
    assert difference in verification.compare(results, copy, 1e-6)[0]
    assert difference not in verification.compare(results, copy, 1e-3)[0]


def test_a_killed_run_resumes_on_one_core_to_the_same_bytes(built, tmp_path):
    workspace = Workspace(tmp_path)
    defaults = tmp_path / "config.yaml"  # smaller jobs, so that the kill comes part-way through
    defaults.write_text(defaults.read_text().replace("per_job: 12000", "per_job: 120"))
    command = workspace.command(
        "--cores", "8", "results/mahmoudi2014/simulation/summary.csv", "--resources", "mem_mb=1000"
    )
    process = subprocess.Popen(
        command,
        cwd=tmp_path,
        env=workspace.environment,
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
    )
    started = 0
    while started < 3:  # memory allows one simulation at a time, so two have finished
        line = process.stderr.readline()
        assert line
        started += "rule simulate_samples:" in line
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    kept = {
        path: path.stat().st_mtime_ns
        for path in tmp_path.glob("results/intermediate/mahmoudi2014/*.npy")
    }
    assert 2 <= len(kept) < 16
    # tests/cluster compares every result of two runs.
    targets = [
        f"results/mahmoudi2014/{name}" for name in ("tables/table3.md", "figures/figure7.pdf")
    ]
    workspace.run(*targets, "--cores", "1")
    assert sum(path.stat().st_mtime_ns == when for path, when in kept.items()) >= 2
    for name in (*targets, "results/mahmoudi2014/simulation/summary.csv"):
        assert (tmp_path / name).read_bytes() == (built.folder / name).read_bytes()


def test_own_data_and_an_added_paper_need_no_python_and_no_printed_tables(tmp_path):
    workspace = Workspace(tmp_path)
    shutil.move(tmp_path / "data/published/barretosouza2013/table3.tsv", tmp_path / "theirs.tsv")
    shutil.rmtree(tmp_path / "data/published")
    (tmp_path / "mine.yaml").write_text(
        "datasets: {pumps: {file: data/datasets/yarn.csv, models: [weibull, wg], at: [100]}}\n"
        "papers: {smith2020: {tables: {2: {printed: theirs.tsv, data: "
        "data/datasets/air_conditioning.csv}}}}\n"
    )
    planned = workspace.run("--dry-run", "--configfile", "mine.yaml")
    assert "rule gitifar2016_table2:" in planned
    assert "rule audit_paper:" not in planned
    targets = ("audit/cells.csv", "datasets/pumps/fit.json", "gitifar2016/tables/table2.csv")
    workspace.run(*(f"results/{name}" for name in targets), "--configfile", "mine.yaml")
    assert {(cell["paper"], cell["table"]) for cell in verdicts(workspace, "cells")} == {
        ("smith2020", "2")
    }
    assert (
        json.loads((tmp_path / "results/datasets/pumps/fit.json").read_text())["data"]["n"] == 100
    )


def test_an_edit_to_plotting_reruns_figures_alone(built):
    rules = (f"{name}_{item.name}" for name, paper in PAPERS.items() for item in paper.items)
    figures = {rule for rule in rules if "figure" in rule}
    with built.edited("src/compoundlife/report/style.mplstyle", "8.5", "9"):
        assert built.stale() == figures | {"write_report", "write_manifest"}


def test_an_edit_to_a_formula_reruns_the_simulations_and_fits(built):
    with built.edited("src/compoundlife/kernels/counts.py", "import math", "import math  # edited"):
        stale = built.stale()
    assert {"simulate_samples", "gitifar2016_table2", "gitifar2016_figure6"} <= stale
    assert "ingest_dataset" not in stale


def test_an_edit_to_the_configuration_reruns_what_it_sets(built):
    with built.edited("config.yaml", "rate: 0.1}", "rate: 0.2}"):
        assert built.stale() == {
            "simulate_samples",
            "summarise_study",
            "rahmouni2018_table3",
            "rahmouni2018_table3_companion",
            *AUDIT,
        }
    with built.edited("config.yaml", "[0.5, 1, 2, 10]", "[0.5, 1]"):
        assert built.stale() == {"barretosouza2013_figure1", "write_report", "write_manifest"}
    with built.edited("config.yaml", "seed:", "sead:"):
        assert "unknown key 'sead'" in built.run(check=False)


def test_an_edited_observation_is_refused_until_its_checksum_is_updated(built):
    table = built.folder / "results/barretosouza2013/tables/table4.csv"
    before, data = table.read_text(), "data/datasets/vinyl_chloride"
    old = hashlib.sha256((built.folder / f"{data}.csv").read_bytes()).hexdigest()
    with built.edited(f"{data}.csv", "5.1", "5.2") as path:
        users = {f"barretosouza2013_{name}" for name in ("table4", "figure2", "figure4")}
        assert built.stale() == {"ingest_dataset", "fit_models", *users, *AUDIT}
        failed = reproduce(built)
        job, log = failed.stderr.splitlines()[:2]
        assert failed.returncode == 1
        assert re.match("The job ingest_dataset vinyl_chloride failed: .* was edited", job)
        assert log.endswith("logs/ingest_dataset/vinyl_chloride.log")
        assert "Traceback" in (built.folder / "logs/ingest_dataset/vinyl_chloride.log").read_text()
        with built.edited(f"{data}.yaml", old, hashlib.sha256(path.read_bytes()).hexdigest()):
            built.run(str(table.relative_to(built.folder)))
    assert table.read_text() != before
