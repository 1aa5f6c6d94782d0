"""The flags that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from compoundlife.data.read_options import ReadOptions

Define = Annotated[
    list[str] | None,
    typer.Option(
        metavar="'NAME: cdf = ...'",
        help="Add a model by its cdf, sf, cumhazard or pdf in x, or a generator in G. Domains "
        "follow, as in '; l in (-1, 1)'. Repeat for more.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with a flag for each field of `ReadOptions`, after its other flags.

    The command declares `*, read_options: ReadOptions`, and gets the flags' values in it.
    """
    flags = [
        inspect.Parameter(
            option.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                option.type,
                typer.Option(help=option.metadata["help"], metavar=option.metadata["metavar"]),
            ],
        )
        for option in dataclasses.fields(ReadOptions)
    ]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        read_options = ReadOptions(**{flag.name: given.pop(flag.name) for flag in flags})
        command(**given, read_options=read_options)

    signature = inspect.signature(command)
    parameters = [p for p in signature.parameters.values() if p.name != "read_options"] + flags
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def define(texts: list[str] | None) -> list[str]:
    """Define the models given with --define, and return the names of all but the generators."""
    if not texts:
        return []
    from compoundlife.distributions.definitions import define_from_text

    return [part.name for part in map(define_from_text, texts) if not part.is_generator]
