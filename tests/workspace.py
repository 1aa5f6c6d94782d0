"""A copy of the project in which the pipeline can be run, and its files edited."""

import contextlib
import os
import re
import shutil
import subprocess
import sys

from project import ROOT


class Workspace:
    def __init__(self, folder):
        self.folder, self.settings = folder, ["quick=true"]
        for name in ("src", "workflow", "envs", "data", "profiles"):
            shutil.copytree(ROOT / name, folder / name)
        for name in ("Snakefile", "config.yaml"):
            shutil.copy(ROOT / name, folder)
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src")}

    def command(self, *arguments):
        return [sys.executable, "-m", "snakemake", *arguments, "--config", *self.settings]

    def run(self, *arguments, check=True):
        done = subprocess.run(
            self.command("--cores", "2", *arguments),
            cwd=self.folder,
            env=self.environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert (done.returncode == 0) == check, done.stdout
        return done.stdout

    def stale(self, *arguments):
        """The rules that would run."""
        planned = self.run(*arguments, "--dry-run")
        return set(re.findall(r"^ *(?:local)?rule ([\w.-]+):", planned, re.MULTILINE)) - {"all"}

    @contextlib.contextmanager
    def edited(self, name, old, new):
        path = self.folder / name
        content, times = path.read_text(), path.stat()
        assert old in content
        path.write_text(content.replace(old, new, 1))
        try:
            yield path
        finally:
            path.write_text(content)
            os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
