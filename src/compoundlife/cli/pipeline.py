"""`compoundlife reproduce` and `compoundlife verify`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from compoundlife.cli import terminal
from compoundlife.location import PROJECT

_PROFILE_OPTIONS = ("--profile", "--workflow-profile")


def reproduce(context: typer.Context) -> None:
    """Rebuild the papers' tables, figures and audit into ./results.

    Options and targets go to Snakemake, as in: compoundlife reproduce --cores 8
    """
    arguments = list(context.args)
    for at, argument in enumerate(arguments[:-1]):  # the profiles that ship with the workflow
        shipped = PROJECT / "workflow" / "profiles" / Path(arguments[at + 1]).name
        if (
            argument in _PROFILE_OPTIONS
            and not Path(arguments[at + 1]).exists()
            and shipped.is_dir()
        ):
            arguments[at + 1] = str(shipped)
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *arguments,
        "--snakefile",
        str(PROJECT / "Snakefile"),
    ]
    os.execv(sys.executable, command)


def verify(
    results: Annotated[Path, typer.Argument(help="A results folder.")] = Path("results"),
    against: Annotated[Path | None, typer.Argument(help="Another run, to compare with.")] = None,
    tolerance: Annotated[
        float, typer.Option(min=0, help="The relative difference allowed between two runs.")
    ] = 1e-6,
) -> None:
    """Check a results folder against its manifest, or against another run.

    Exits with 0 if nothing differs, and with 1 if something does.
    """
    from compoundlife.pipeline import verification

    problems, summary = (
        verification.check(results)
        if against is None
        else verification.compare(results, against, tolerance)
    )
    for line in (*problems, summary):
        terminal.say(line)
    raise typer.Exit(bool(problems))
