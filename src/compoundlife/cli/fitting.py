"""`compoundlife fit` and `compoundlife models`."""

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
    reading = options.read(file, context.params)

    from compoundlife.estimation.storage import save_fit
    from compoundlife.presentation.analysis import Analysis, Request

    quantiles = quantile or Request.quantiles
    analysis = Analysis(
        reading,
        Request(model or (), fixed, interval, level, at or (), quantiles, gof, replicates, seed),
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


def models() -> None:
    """List the models, their parameters and their acronyms."""
    from compoundlife.distributions.baselines import BASELINES
    from compoundlife.distributions.counts import count_law, count_names
    from compoundlife.distributions.models import ACRONYMS
    from compoundlife.estimation.ranking import DEFAULT_MODELS

    terminal.say(
        "A model's name is baseline[-count][-parallel | -kK], or an acronym. A system fails at "
        "the first failure of a component, the last (-parallel) or the K-th."
    )
    print()
    rows = [
        [name, ", ".join(f"{p} in {d}" for p, d in family.domains.items())]
        for name, family in BASELINES.items()
    ]
    terminal.table(["Baseline", "Parameters"], rows, left=(0, 1))
    print()
    laws = {name: count_law(name.replace("M", "2")) for name in count_names()}
    terminal.table(
        ["Count", "Parameter"],
        [[name, f"theta in {law.domain}"] for name, law in laws.items() if law],
        left=(0, 1),
    )
    print()
    hints = {"lfrb": "M (write LFRB5 for M = 5)", "egtl": "-kK (write EGTL-k3 for K = 3)"}
    named = {"lfr": "lfr", "glfr": "glfr", **ACRONYMS}
    terminal.table(
        ["Acronym", "Model"],
        [[a.upper(), name + hints.get(a, "")] for a, name in named.items()],
        left=(0, 1),
    )
    print()
    terminal.say(f"Without --model, fit tries: {', '.join(DEFAULT_MODELS)}.")
