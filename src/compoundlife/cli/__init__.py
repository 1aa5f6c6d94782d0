"""The `compoundlife` command. Each command imports its work when it runs, so --help is quick."""

import os
import sys
import traceback
from typing import Annotated

import typer

from compoundlife import __version__
from compoundlife.cli import (
    audit_command,
    fit_command,
    models_command,
    pipeline_commands,
    predict_command,
)
from compoundlife.cli.terminal import warn
from compoundlife.errors import FitError, InputError

BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(fit_command.fit)
app.command()(predict_command.predict)
app.command()(models_command.models)
app.command()(audit_command.audit)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(
    pipeline_commands.reproduce
)
app.command()(pipeline_commands.verify)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"compoundlife {__version__}")
        raise typer.Exit


@app.callback()
def before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Fit compound lifetime distributions, audit a published table, or regenerate four papers."""


def main() -> None:
    """Run the command. Bad input exits with 2, and a fault of our own with 70."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices here are small
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except (InputError, FitError) as error:
        warn(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        warn(f"Error: {error.filename or 'output'}: {error.strerror or error}")
        sys.exit(BAD_INPUT)
    except Exception:
        for line in traceback.format_exc().splitlines():
            warn(line)
        warn("This is a bug in compoundlife. Please report it, with the lines above.")
        sys.exit(os.EX_SOFTWARE)
