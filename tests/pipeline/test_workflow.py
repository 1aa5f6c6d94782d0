"""The whole pipeline at the quick setting, in a folder whose name has a space."""

import hashlib
import shutil
import subprocess

import pytest
from workspace import Workspace

from compoundlife.pipeline import plan

NUMBERED = {
    "gitifar2016": (4, 10),
    "mahmoudi2014": (6, 8),
    "rahmouni2018": (6, 2),
    "barretosouza2013": (4, 4),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("my project"))
    workspace.run()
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


def test_an_edit_to_plotting_reruns_figures_alone(built):
    figures = {f"{p}_{name}" for p in plan.PAPERS for name in plan.items(p) if "figure" in name}
    with built.edited("src/compoundlife/presentation/style.mplstyle", "8.5", "9"):
        assert built.stale() == figures


def test_an_edit_to_a_formula_reruns_the_simulations_and_fits(built):
    with built.edited("src/compoundlife/kernels/counts.py", "import math", "import math  # edited"):
        stale = built.stale()
    assert {"simulate_samples", "gitifar2016_table2", "gitifar2016_figure6"} <= stale
    assert "ingest_dataset" not in stale


def test_an_edit_to_the_configuration_reruns_what_it_sets(built):
    with built.edited("config.yaml", "rate: 0.1}", "rate: 0.2}"):
        assert built.stale() == {"simulate_samples", "summarise_study", "rahmouni2018_table3"}
    with built.edited("config.yaml", "[0.5, 1, 2, 10]", "[0.5, 1]"):
        assert built.stale() == {"barretosouza2013_figure1"}
    with built.edited("config.yaml", "seed:", "sead:"):
        assert "unknown key 'sead'" in built.run(check=False)


def test_an_edited_observation_is_refused_until_its_checksum_is_updated(built):
    table = built.folder / "results/barretosouza2013/tables/table4.csv"
    before, data = table.read_text(), "data/datasets/vinyl_chloride"
    old = hashlib.sha256((built.folder / f"{data}.csv").read_bytes()).hexdigest()
    with built.edited(f"{data}.csv", "5.1", "5.2") as path:
        users = {f"barretosouza2013_{name}" for name in ("table4", "figure2", "figure4")}
        assert built.stale() == {"ingest_dataset", *users}
        assert "vinyl_chloride.csv is damaged or was edited" in built.run(check=False)
        assert "Traceback" in (built.folder / "logs/ingest_dataset/vinyl_chloride.log").read_text()
        with built.edited(f"{data}.yaml", old, hashlib.sha256(path.read_bytes()).hexdigest()):
            built.run(str(table.relative_to(built.folder)))
    assert table.read_text() != before
