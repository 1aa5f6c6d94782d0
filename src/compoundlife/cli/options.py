"""The flags that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from compoundlife.data.read_options import ReadOptions

if TYPE_CHECKING:
    from compoundlife.data.files import SurvivalFile


def _column(meaning: str) -> Any:
    return typer.Option(
        metavar="COLUMN", help=f"The column {meaning}: a heading, a number from 1, or none."
    )


Define = Annotated[
    list[str] | None,
    typer.Option(
        metavar="'NAME: cdf = ...'",
        help="Add a model by its cdf, sf, cumhazard or pdf in x, or a generator in G. Domains "
        "follow, as in '; l in (-1, 1)'. Repeat for more.",
    ),
]
Time = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="The column of times: a heading, a number from 1, or all."),
]
Event = Annotated[str | None, _column("in which 1 means failed")]
Censored = Annotated[str | None, _column("in which 1 means still running")]
Count = Annotated[str | None, _column("of units in each row")]
Lower = Annotated[str | None, _column("of intervals' starts")]
Upper = Annotated[str | None, _column("of intervals' ends")]
Entry = Annotated[str | None, _column("of ages at which units came under observation")]
Weights = Annotated[str | None, _column("of weights, which may be fractions")]
Cutoff = Annotated[str | None, _column("of ages by which a unit had to fail to be seen")]
StartDate = Annotated[str | None, _column("of dates on which lives began")]
EndDate = Annotated[str | None, _column("of dates on which they ended, empty if they have not")]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="The date on which units with no end were still running."),
]
Unit = Annotated[
    Literal["seconds", "minutes", "hours", "days", "weeks", "months", "years"] | None,
    typer.Option(help="The unit of the time between dates [default: days]."),
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    typer.Option(help="The order of day, month and year, if the dates do not show it."),
]
Failed = Annotated[
    str | None,
    typer.Option(metavar="CODES", help="The event codes that mean a failure, with commas between."),
]
Running = Annotated[
    str | None,
    typer.Option(
        metavar="CODES", help="The event codes that mean still running, in place of --failed."
    ),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN", help="A column that has no bearing on the fit; repeat for more."
    ),
]
Decimal = Annotated[
    Literal["point", "comma"] | None, typer.Option(help="The decimal mark, if it is not clear.")
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The workbook's sheet with the times.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text encoding, such as cp1251.")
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


def read(
    path: str, given: dict[str, Any], covariates: dict[str, bool] | None = None
) -> "SurvivalFile":
    """`given` is the command's own parameters."""
    from compoundlife.data.files import read_survival_file

    options = ReadOptions(**{f.name: given.get(f.name) for f in dataclasses.fields(ReadOptions)})
    return read_survival_file(
        path, options, covariates=covariates, by=given.get("by"), modes=given.get("modes")
    )


def define(texts: list[str] | None) -> list[str]:
    """The names of the models that can now be fitted as they stand."""
    if not texts:
        return []
    from compoundlife.distributions.definitions import define_from_text

    return [part.name for part in map(define_from_text, texts) if not part.is_generator]
