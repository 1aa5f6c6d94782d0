"""`compoundlife reproduce` and `compoundlife verify`."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from compoundlife.cli import terminal
from compoundlife.location import PROJECT

if TYPE_CHECKING:
    from compoundlife.pipeline.progress import Progress

_PROFILE_OPTIONS = ("--profile", "--workflow-profile")
_LOG = Path("logs/snakemake.log")


def reproduce(context: typer.Context) -> None:
    """Rebuild the papers' tables, figures and audit into ./results.

    Options and targets go to Snakemake, as in: compoundlife reproduce --cores 8

    Snakemake's own output goes to logs/snakemake.log; --verbose shows it.
    """
    from compoundlife.pipeline.progress import Progress, describe_failures, ending, failures

    command = [sys.executable, "-m", "snakemake", *with_shipped_profiles(context.args)]
    command += ["--snakefile", str(PROJECT / "Snakefile")]
    if any(word.partition("=")[0] in ("--verbose", "--directory", "-d") for word in context.args):
        os.execv(sys.executable, command)
    progress = Progress()
    ended = _follow(with_our_logger(command), progress)
    if ended.code and progress.refusals:
        print("Error:", "\n".join(progress.refusals), file=sys.stderr)
        raise typer.Exit(ended.code)
    if not progress.has_started:  # Snakemake made a report, say, or refused an option
        sys.stderr.write(ended.output)
        raise typer.Exit(ended.code)
    _LOG.parent.mkdir(exist_ok=True)
    _LOG.write_text(ended.output, encoding="utf-8")
    if not ended.code:
        print(*ending(progress.due, progress.is_whole), sep="\n")
        return
    failed = failures(progress.due)
    if ended.was_stopped:
        lines = ["Stopped. The same command goes on from here."]
    else:
        lines = describe_failures(failed) or ended.output.splitlines()[-25:]
    print(*lines, f"Snakemake's own output is in {_LOG}", sep="\n", file=sys.stderr)
    is_bug = any(failure.is_bug for failure in failed.values())
    raise typer.Exit(os.EX_SOFTWARE if is_bug else ended.code)


class _Ended(NamedTuple):
    """How Snakemake's process ended."""

    code: int
    output: str  # all that it wrote to standard error
    was_stopped: bool  # by a signal to this process


def _follow(command: list[str], progress: "Progress") -> _Ended:
    """Run Snakemake, passing its events to `progress` as they come, and return how it ended."""
    from multiprocessing import Pipe

    from compoundlife.pipeline.events import PIPE_VARIABLE

    receiver, sender = Pipe(duplex=False)
    stopped = threading.Event()
    with tempfile.TemporaryFile("w+", errors="replace") as output, receiver:
        with sender:
            environment = os.environ | {PIPE_VARIABLE: str(sender.fileno())}
            snakemake = subprocess.Popen(
                command, stderr=output, env=environment, pass_fds=[sender.fileno()]
            )

        def stop(number: int, _: object) -> None:
            stopped.set()
            if number != signal.SIGINT:  # the terminal sends that to Snakemake as well
                snakemake.terminate()

        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        with contextlib.suppress(EOFError):
            while snakemake.poll() is None or receiver.poll():
                if receiver.poll(0.25):
                    progress.update(receiver.recv())
                progress.show_count()
        code = snakemake.wait()
        progress.erase_count()
        output.seek(0)
        return _Ended(code, output.read(), stopped.is_set())


def with_our_logger(command: list[str]) -> list[str]:
    """Return a Snakemake command with our logger plugin, beside any that the user asks for."""
    words = _split_at_equals(command, ["--logger"])
    if "--logger" not in words:
        return [*words, "--logger", "compoundlife"]
    after = words.index("--logger") + 1
    return [*words[:after], "compoundlife", *words[after:]]


def _split_at_equals(arguments: Sequence[str], options: Sequence[str]) -> list[str]:
    """Return the arguments, with `--option=value` as two words for each of these options."""
    words = []
    for argument in arguments:
        option, equals, value = argument.partition("=")
        words += [option, value] if equals and option in options else [argument]
    return words


def with_shipped_profiles(arguments: list[str]) -> list[str]:
    """Return the arguments, with the paths of our profiles in place of `slurm` and `generic`.

    A profile of the user's own that has such a name is preferred.
    """
    words = _split_at_equals(arguments, _PROFILE_OPTIONS)
    for place, name in enumerate(words[1:], 1):
        shipped = PROJECT / "workflow" / "profiles" / Path(name).name
        if words[place - 1] in _PROFILE_OPTIONS and shipped.is_dir():
            from compoundlife.pipeline.snakemake_patches import has_profile

            words[place] = name if has_profile(name) else str(shipped)
    return words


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
