"""`compoundlife fit`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

from compoundlife.cli import options, terminal


def fit(
    context: typer.Context,
    file: Annotated[
        str, typer.Argument(help="CSV, TSV, a workbook or bare numbers; - reads standard input.")
    ],
    model: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A model to fit; repeat for more. Without it, a default set."),
    ] = None,
    define: options.Define = None,
    fix: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Hold a parameter at a value.")
    ] = None,
    at: Annotated[
        list[float] | None,
        Option(metavar="TIME", help="Predict survival, hazard and remaining life here."),
    ] = None,
    quantile: Annotated[
        list[float] | None,
        Option(
            metavar="P",
            help="Predict the time by which this fraction fails [default: 0.1 and 0.5].",
        ),
    ] = None,
    interval: Annotated[
        Literal["profile", "wald", "bootstrap"], Option(help="The kind of interval.")
    ] = "profile",
    level: Annotated[float, Option(help="The confidence level.")] = 0.95,
    gof: Annotated[
        bool, Option("--gof", help="Test the best model's fit by a parametric bootstrap.")
    ] = False,
    replicates: Annotated[int, Option(min=20, help="For either bootstrap.")] = 999,
    seed: Annotated[int, Option(min=0, help="For either bootstrap.")] = 0,
    as_json: options.Json = False,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a self-contained page with plots.")
    ] = None,
    save: Annotated[
        Path | None, Option(metavar="FILE.json", help="Save the best fit, with its data.")
    ] = None,
    time: options.Time = None,
    event: options.Event = None,
    censored: options.Censored = None,
    count: options.Count = None,
    lower: options.Lower = None,
    upper: options.Upper = None,
    entry: options.Entry = None,
    failed: options.Failed = None,
    running: options.Running = None,
    ignore: options.Ignore = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> None:
    """Fit models to failure times, rank them, and predict from the best."""
    terminal.check_outputs([report, save], [file])
    fixed = {name: _number(name, text) for name, text in terminal.pairs("--fix", fix).items()}
    for name, values, top in (
        ("--level", [level], 1.0),
        ("--quantile", quantile, 1.0),
        ("--at", at, float("inf")),
    ):
        for value in values or ():
            if not (0 < value < top or (name == "--at" and value == 0)):
                raise ValueError(f"{name} must be between 0 and {top:g}; got {value:g}")
    defined = options.define(define)
    reading = options.read(file, context.params)

    from compoundlife.estimation.storage import save_fit
    from compoundlife.presentation.analysis import Analysis, Request

    quantiles = quantile or Request.quantiles
    analysis = Analysis(
        reading,
        Request(
            model or (), fixed, interval, level, at or (), quantiles, gof, replicates, seed, defined
        ),
    )
    if report:
        report.write_text(analysis.page(), encoding="utf-8")
    if save:
        save_fit(analysis.best, save)
    if as_json:
        for line in (reading.describe(), *reading.notes):
            terminal.warn(line)
        terminal.print_json(analysis.record())
        return
    for section in analysis.sections(with_test=gof):
        if section.title:
            print()
            terminal.say(section.title)
        if section.rows:
            terminal.table(
                section.header, section.rows, left=(0, 1) if "Status" in section.header else (0,)
            )
        for remark in section.remarks:
            terminal.say(remark)


def _number(name: str, text: str) -> float:
    from compoundlife.distributions.domains import from_gap_text

    try:
        return float(text) if (value := from_gap_text(text)) is text else value
    except ValueError:
        raise ValueError(f"--fix {name}: {text!r} is not a number") from None
