"""The examples in the docs run as they are written, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from project import ROOT, config

from compoundlife.pipeline import settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [block for page in PAGES for block in pattern.findall(page.read_text())]


def run(command, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", sorted({line for block in blocks("sh") for line in block.splitlines()})
)
def test_a_command(line, tmp_path):
    done = run(["sh", "-c", line], tmp_path)
    assert done.returncode == (" audit " in line), done.stderr  # the audited tables have errors
    assert done.stdout
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: str(len(code)))
def test_a_program(code, tmp_path):
    done = run([sys.executable, "-W", "error::RuntimeWarning", "-c", code], tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("text", blocks("yaml"), ids=lambda text: text.partition(":")[0])
def test_a_configuration(text):
    given = yaml.safe_load(text)
    assert all(settings.check(config() | given)[key].keys() == given[key].keys() for key in given)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([\w./]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / path).exists()
        assert (
            not anchor
            or f"# {anchor.replace('-', ' ')}\n" in (page.parent / path).read_text().lower()
        )
