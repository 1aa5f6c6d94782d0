"""The `compoundlife` command."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from compoundlife import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"compoundlife {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Compound lifetime distributions, and four papers on them regenerated from their data."""


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def reproduce(context: typer.Context) -> None:
    """Rebuild the papers' tables and figures into ./results.

    Options and targets go to Snakemake, as in: compoundlife reproduce --cores 8
    """
    package = Path(__file__).parent
    # A wheel carries the workflow inside the package; a checkout has it at the top.
    root = package / "project" if (package / "project").is_dir() else package.parents[1]
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile")]
    raise typer.Exit(subprocess.run([*command, *context.args], check=False).returncode)


def main() -> None:
    app()
